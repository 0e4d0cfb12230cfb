fn main() {
    let model = boxprune::constraints! {
        var x;
        x == if x > 0 { 1 };
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
