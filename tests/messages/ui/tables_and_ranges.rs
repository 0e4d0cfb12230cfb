use boxprune::constraints;

fn main() {
    let _ = constraints! {
        const X = [0, 1, 2];
        param p = 1;
        var x, v[2] in [0, 1];
        interp(x, [0, 2, 1], X) == 0;
        spline(x, [0, 1], X) == 0;
        interp(x, [0], [1]) == 0;
        interp(x, [0, 1], v) == 0;
        interp(x, [0, 1], [0, interp(p, X, X)]) == 0;
        interp(3, X, X) == x;
        spline(x, X, X, -1) == 0;
        spline(x, X) == 0;
        interp(x, x, X, [0, 1], [X, X]) == 0;
        X[floor(x)] == 1;
        len(x) == 1;
        float(pi) == x;
        max(i in 0..0, x) == 0;
        fold(i in 0..3, x + 1) == 0;
        v .* X == 0;
        v^2 == 0;
    };
}
