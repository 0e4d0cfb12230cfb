fn main() {
    let model = boxprune::constraints! {
        complex z;
        z < 1;
        z^0.5 == 1;
        sqrt(z) == 1;
        z % 2 == 1;
        max(z, 1) == 1;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
