fn main() {
    let model = boxprune::constraints! {
        var x, y;
        2x == 1;
        3(x + y) == 1;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
