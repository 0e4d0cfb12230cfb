fn main() {
    let model = boxprune::constraints! {
        var x;
        if x > 0 {
            x == 1;
        }
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
