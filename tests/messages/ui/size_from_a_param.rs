fn main() {
    let n = 3;
    let model = boxprune::constraints! {
        param n;
        var x[n];
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
