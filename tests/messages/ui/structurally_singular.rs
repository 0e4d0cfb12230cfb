#![deny(deprecated)]

fn main() {
    let model = boxprune::constraints! {
        var x, y, z;
        first: x + y == 1;
        second: x - y == 0;
        third: x * y == 0.25;
        z >= 0;
    };
    let report = boxprune::Solver::new().solve(&model).unwrap();
    println!("{}", report.solutions().len());
}
