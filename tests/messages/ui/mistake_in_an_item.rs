boxprune::constraints! {
    pub model Root {
        param a;
        var x;
        x^2 == b;
    }
}

fn main() {
    let report = boxprune::Solver::new().solve(&Root::new(2.0)).unwrap();
    println!("{}", report.solutions()[0].x);
}
