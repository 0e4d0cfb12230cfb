fn main() {
    let model = boxprune::constraints! {
        var x, y in [0, 1];
        x + z == 1;
        y**2 == x;
        cos(x, y) <= 1;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
