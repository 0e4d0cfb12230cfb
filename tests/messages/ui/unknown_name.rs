fn main() {
    let model = boxprune::constraints! {
        var theta in [0, 1];
        sin(thata) == 0.5;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
