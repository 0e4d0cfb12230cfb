fn main() {
    let model = boxprune::constraints! {
        var x;
        for i in 0..1000000000 {
            x >= -i;
        }
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
