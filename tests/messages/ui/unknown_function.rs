fn main() {
    let model = boxprune::constraints! {
        var x;
        sqtr(x) == log(x);
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
