fn main() {
    let model = boxprune::constraints! {
        var x;
        (x > 0) + 1 == x;
        (if x { 1 } else { 2 }) == x;
        (if sin(pi) > 0 { 1 } else { 2 }) == x;
        (if x > 0 { [1, 2] } else { [1, 2, 3] }) == x;
        1 > 2 || 3 > 4;
        [x, 1] != [0, 0];
        x == 1 or x == 2;
        x == 1 | x == 2;
    };
    boxprune::Solver::new().solve(&model).unwrap();
}
