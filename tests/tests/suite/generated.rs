//! The generated Rust, against the tables that the same models give when they are loaded.

mod revisions;
mod routines;

use crate::{assert_same_roots, kinds};
use boxprune::{Backend, Interval, Kind, Loader, Solver, Status, constraints};
use fastrand::Rng;

/// A compiled model with the params `c` and `p`, and its text.
macro_rules! twice {
    ($name:ident, $text:ident: $($model:tt)*) => {
        constraints! { model $name { $($model)* } }
        const $text: &str = stringify!($($model)*);
    };
}

twice! { Rational, RATIONAL:
    param c[3][5];
    param p[3];
    var x[3] in [-2, 2];
    fn f(i, u, v, w) = c[i][0] * u^2 + c[i][1] * u * v + c[i][2] * w^3 + c[i][3] * v / (3 + w) + c[i][4] * sqrt(u + 2.5) + 0.3 * u;
    for i in 0..3 {
        f(i, x[i], x[(i + 1) % 3], x[(i + 2) % 3]) == f(i, p[i], p[(i + 1) % 3], p[(i + 2) % 3]);
    }
}

twice! { Transcendental, TRANSCENDENTAL:
    param c[3][5];
    param p[3];
    var x[3] in [-2, 2];
    fn f(u, v, w) = c[0][0] * sin(u + v) + c[0][1] * cos(w) * u + exp(c[0][2] * v) + atan(u * w);
    fn g(u, v, w) = c[1][0] * ln(3 + u) + c[1][1] * (v + 3)^w + max(u, c[1][2] * w) + tanh(v) - (u - w)^4;
    fn h(u, v, w) = c[2][0] * abs(u - v) + c[2][1] * atan2(w, 3 + v) + sinh(u) * (u + v)^2 + w / (u + v + 5);
    f(x[0], x[1], x[2]) == f(p[0], p[1], p[2]);
    g(x[0], x[1], x[2]) == g(p[0], p[1], p[2]);
    h(x[0], x[1], x[2]) == h(p[0], p[1], p[2]);
}

fn check<V: boxprune::Variables>(
    compile: impl Fn([[f64; 5]; 3], [f64; 3]) -> boxprune::Model<V>,
    text: &str,
) {
    let (mut random, loader, mut proved) = (Rng::with_seed(7), Loader::text(text), 0);
    for round in 0..40 {
        let c = [(); 3].map(|()| [(); 5].map(|()| random.f64() * 4.0 - 2.0));
        let p = [(); 3].map(|()| random.f64() * 3.8 - 1.9);
        let (compiled, loaded) =
            (compile(c, p), loader.clone().param("c", c).param("p", p).load().unwrap());
        let bounds = p.map(|x| Interval::new(x - 0.1, x + 0.1));
        assert_eq!(compiled.evaluate(&bounds).unwrap(), loaded.evaluate(&bounds).unwrap());
        assert_eq!(compiled.jacobian(&bounds).unwrap(), loaded.jacobian(&bounds).unwrap());
        for backend in Backend::available() {
            let strategy = ["auto", "hc4", "3bcid-hc4", "3bcid-mohc"][round % 4].parse().unwrap();
            let solver = Solver::new().backend(backend).strategy(strategy);
            let report = solver.solve(&compiled).unwrap();
            assert_eq!(report.status(), Status::Complete);
            assert!(
                report.solutions().iter().any(|solution| solution
                    .bounds()
                    .iter()
                    .zip(p)
                    .all(|(bound, x)| bound.contains(x))),
                "{backend} lost {p:?}"
            );
            assert_same_roots(&report, &solver.solve(&loaded).unwrap());
            proved += kinds(&report).iter().filter(|kind| **kind == Kind::Unique).count();
        }
    }
    assert!(proved >= 40);
}

#[test]
fn generated_code_keeps_planted_roots_and_agrees_with_tables() {
    // This package turns debug assertions off, without which the macro would run tables too.
    const { assert!(!cfg!(debug_assertions)) };
    check(|c, p| (*Rational::new(c, p)).clone(), RATIONAL);
    check(|c, p| (*Transcendental::new(c, p)).clone(), TRANSCENDENTAL);
}
