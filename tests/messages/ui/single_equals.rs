fn main() {
    let model = boxprune::constraints! {
        var x;
        x^2 = 2;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
