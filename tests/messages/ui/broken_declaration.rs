fn main() {
    let model = boxprune::constraints! {
        var x in (0, 1);
        x^2 == 0.5;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
