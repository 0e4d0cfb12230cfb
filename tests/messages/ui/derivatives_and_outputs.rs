use boxprune::constraints;

fn main() {
    let _ = constraints! {
        var x, v[2] in [0, 1];
        int k in [0, 3];
        complex z in [0, 1];
        param p = 1;
        diff(x^2, 2 * x) == 0;
        diff(x^2, 3) == 0;
        diff(x * p, p) == 0;
        diff(x * k, k) == 0;
        diff(z^2, z) == 0;
        diff(x^2, v) == 0;
        gradient(v, v) == 0;
        diff(gamma(x), x) == 0;
        output power = x^2;
        power <= 1;
        abscissa([[x, 1], [0, x]]) < 0;
        output tall = abscissa(v);
        output large = abscissa(array(i in 0..101, array(j in 0..101, x)));
        output slope = diff(abscissa([[x, 1], [0, x]]), x);
        for i in 0..2 { output inner = x; }
    };
    let _ = constraints! { forall t in [0, 1] { t <= 1; } output one = 1; };
}
