fn main() {
    let model = boxprune::constraints! {
        var x[3];
        for i in 0..3 {
            x[i] == 1 / (i - 1);
        }
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
