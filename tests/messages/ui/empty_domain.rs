fn main() {
    let model = boxprune::constraints! {
        var x in [2, 1];
        int k in [0.2, 0.8];
        x == k;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
