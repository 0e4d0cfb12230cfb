fn main() {
    let model = boxprune::constraints! {
        var x;
        x == 9^9^9;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
