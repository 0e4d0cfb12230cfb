fn main() {
    let model = boxprune::constraints! {
        const N = 3;
        var x;
        x == 1;
        N < 2;
        sin(1) > 1;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
