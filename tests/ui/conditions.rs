fn main() {
    let model = boxprune::constraints! {
        var x;
        (x > 0) + 1 == x;
        (if x { 1 } else { 2 }) == x;
        (if sin(pi) > 0 { 1 } else { 2 }) == x;
        (if x > 0 { [1, 2] } else { [1, 2, 3] }) == x;
        1 > 2 || 3 > 4;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
