#![deny(deprecated)]

fn main() {
    let model = boxprune::constraints! {
        var x, y[2] in [0, 1];
        x^2 == y[0];
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
