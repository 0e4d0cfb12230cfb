fn main() {
    let model = boxprune::constraints! {
        var x;
        x.sin() == 0.5;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
