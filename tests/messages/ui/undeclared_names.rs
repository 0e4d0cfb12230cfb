fn main() {
    const N: usize = 3;
    let model = boxprune::constraints! {
        var x, q[N];
        x == e;
        x == y;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
