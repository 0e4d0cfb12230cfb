fn main() {
    let _varying = boxprune::constraints! {
        var x in [0, 1];
        forall t in [0, x] { x <= t; }
    };
    let _empty = boxprune::constraints! {
        var x in [0, 1];
        exists t in [1, 0] { x <= t; }
    };
    let _outside = boxprune::constraints! {
        var x in [0, 1];
        exists t in [0, 1] { x <= t; }
        x >= t;
    };
}
