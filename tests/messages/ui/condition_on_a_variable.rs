fn main() {
    let model = boxprune::constraints! {
        var x[3];
        sum(j in 0..3 if x[j] > 0, x[j]) == 1;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
