fn main() {
    let model = boxprune::constraints! {
        var x, y;
        const x = 2;
        x == y;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
