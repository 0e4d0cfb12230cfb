fn main() {
    let model = boxprune::constraints! {
        var a[65][65];
        det(a) == 0;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
