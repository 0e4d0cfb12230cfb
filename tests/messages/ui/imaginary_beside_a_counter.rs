#![deny(deprecated)]

fn main() {
    let model = boxprune::constraints! {
        var x[2];
        for i in 0..2 { x[i] == abs(2i); }
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
