//! `Builder`, with its `Expr`, `Condition` and `Domain`.

use crate::language::SPECIAL;
use crate::support::*;
use boxprune::{Builder, ErrorKind, Expr, Interval, Loader, Solver};
use std::f64::consts::{E, PI};

/// The value of an expression in which x is one half.
fn value(expression: impl for<'b> Fn(&'b Builder, Expr<'b>) -> Expr<'b>) -> Interval {
    let builder = Builder::default();
    builder.constrain(expression(&builder, builder.var("x", ..)).equals(0));
    builder.build().unwrap().evaluate(&[0.5]).unwrap()[0]
}

#[test]
fn variables_have_names_and_domains_and_are_found_in_a_solution() {
    let builder = Builder::new();
    let x = builder.var("x", -builder.pi()..=builder.pi());
    let q = builder.vars("q", 2, 0.0..);
    let k = builder.int("k", ..=9);
    let n = builder.ints("n", 1, 0..=9);
    let z = builder.complex("z", Interval::new(0.0, 9.0));
    builder.constrain_as("first", x.equals(builder.decimal("0.1") + builder.constant(2) / 5));
    for (left, right) in [(q[0], 2 * x), (q[1], q[0] + 1), (k, (-3).into()), (n[0], -k)] {
        builder.constrain(left.equals(right));
    }
    builder.constrain(z.conj().pow(2).equals(3 - 4 * builder.i()));

    let model = builder.build().unwrap();
    assert_eq!(model.variables(), ["x", "q[0]", "q[1]", "k", "n[0]", "z.re", "z.im"]);
    assert_eq!(model.constraints()[0], "first");
    let domains = model.domains().unwrap();
    assert!(reaches(domains[0], -PI) && domains[0].width() < 7.0);
    assert_eq!(domains[1], Interval::new(0.0, f64::INFINITY));
    assert_eq!(domains[3], Interval::new(f64::NEG_INFINITY, 9.0));

    let report = solve(&model);
    assert_roots(&report, &[[0.5, 1.0, 2.0, -3.0, 3.0, 2.0, 1.0]]);
    let root = &report.solutions()[0];
    for (variable, name) in [(q[1], "q[1]"), (k, "k"), (z.re(), "z.re"), (z.im(), "z.im")] {
        assert_eq!(root.of(variable), Some(root.get(name).unwrap()));
        assert_eq!(root.midpoint().of(variable), root.get(name).map(Interval::mid));
    }
    assert_eq!(root.of(x + 1), None);
}

#[test]
fn expressions_have_the_operators_and_functions_of_the_macro() {
    macro_rules! like_floats {
        ($($name:ident)*) => {$(
            assert!(is_near(value(|_, x| x.$name()), 0.5f64.$name()), stringify!($name));
        )*};
    }
    like_floats!(sqrt cbrt exp ln log2 log10 sin cos tan asin acos atan sinh cosh tanh asinh atanh);
    like_floats!(abs floor ceil);
    let special = [
        value(|_, x| x.erf()),
        value(|_, x| x.erfc()),
        value(|_, x| x.gamma()),
        value(|_, x| x.sinc()),
        value(|_, x| x.bessel_j0()),
        value(|_, x| x.bessel_j1()),
    ];
    assert!(special.iter().zip(SPECIAL).all(|(bound, (.., at))| is_near(*bound, at)));
    assert!(is_near(value(|_, x| (x + 1).acosh() + (-x).sign()), 1.5f64.acosh() - 1.0));
    assert!(is_near(value(|_, x| x.atan2(-2) + x.pow(x)), 0.5f64.atan2(-2.0) + 0.5f64.sqrt()));
    assert!(is_near(value(|_, x| x.min(3) - x.max(3.0)), -2.5));
    assert!(is_near(value(|_, x| [x, x + 1].iter().sum::<Expr>()), 2.0));
    assert!(is_near(value(|_, x| [x, x + 1].into_iter().product::<Expr>()), 0.75));
    let assigned = value(|_, mut x| {
        x += 1;
        x *= 4.0;
        x -= 1usize;
        x /= 2u32;
        x
    });
    assert!(is_near(assigned, 2.5));
    let uncertain = value(|builder, x| x * builder.constant(Interval::new(2.0, 4.0)));
    assert!(Interval::new(1.0, 2.0).is_subset(uncertain));
}

#[test]
fn conditions_combine() {
    let builder = Builder::new();
    let x = builder.var("x", -9..=9);
    builder.constrain(x.above(0).if_else(x.ln(), x + 2).equals(1) | x.abs().equals(5));
    builder.constrain(x.at_least(-3) & x.at_most(6) & !x.below(-2));
    assert_roots(&solve(&builder.build().unwrap()), &[[-1.0], [E], [5.0]]);
}

#[test]
fn its_loader_sets_params_warns_and_prints() {
    let builder = Builder::new();
    let (r, p, x) = (builder.param("r"), builder.params("p", 2), builder.var("x", 0..=9));
    builder.constrain(x.pow(2).equals(r * p[0] + p[1]));
    let printed = Loader::text(&builder.loader().to_macro().unwrap());
    for loader in [builder.loader(), printed] {
        let model = loader.param("r", 2.5).param("p", [2, 4]).load().unwrap();
        assert_roots(&solve(&model), &[[3.0]]);
    }
    assert!(builder.build().is_err());
    let _ = builder.var("unused", 0..=1);
    assert!(!builder.loader().check().unwrap().is_empty());
}

#[test]
fn it_has_quantifiers_and_objectives() {
    for (is_least, expected) in [(true, 0.5), (false, 2.0)] {
        let builder = Builder::new();
        let x = builder.var("x", -9..=9);
        builder.forall("t", 0..=1, |t| builder.constrain((x - t).abs().at_most(2)));
        builder.exists("s", 0.5..=7.0, |s| builder.constrain(x.at_least(s)));
        assert_paves(&solve(&builder.build().unwrap()), 0.5, 2.0);
        if is_least {
            builder.minimize(x)
        } else {
            builder.maximize(x)
        }
        let optimum = Solver::new().optimize(&builder.build().unwrap()).unwrap();
        assert!(is_near(optimum.value(), expected), "{optimum}");
    }
}

#[test]
fn a_mistake_is_reported_with_the_place_of_its_call() {
    let builder = Builder::new();
    let (line, number) = (line!(), builder.decimal("one"));
    builder.constrain(builder.var("x", ..).equals(number));
    let error = builder.build().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Model);
    let message = error.to_string();
    assert!(message.contains("builder.rs") && message.contains(&line.to_string()), "{message}");
}
