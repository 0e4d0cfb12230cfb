fn main() {
    let model = boxprune::constraints! {
        var x[3];
        x[3 / 2] == x[x[0]];
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
