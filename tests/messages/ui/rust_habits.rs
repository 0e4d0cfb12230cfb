fn main() {
    let model = boxprune::constraints! {
        var x;
        x == t.len();
        x == cfg.r;
        x == cfg.radius();
        x == std::f64::consts::PI;
        x == limits::MOST;
        x == double(1);
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
