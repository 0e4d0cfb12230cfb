fn main() {
    let _two = boxprune::constraints! {
        var x in [0, 1];
        minimize x;
        maximize x^2;
    };
    let _conditional = boxprune::constraints! {
        var x in [-1, 1];
        if x > 0 { minimize x; }
    };
    let _array = boxprune::constraints! {
        var x[2] in [0, 1];
        minimize x;
    };
}
