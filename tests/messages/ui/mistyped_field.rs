fn main() {
    let model = boxprune::constraints! { var angle; angle == 1; };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions()[0].angel);
}
