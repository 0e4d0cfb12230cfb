//! A bad setting, param or argument is an error that names it.

use crate::load;
use boxprune::*;

#[test]
fn a_bad_setting_is_named() {
    let with = |strategy: Propagation| Solver::new().strategy(strategy.into());
    let cases = [
        (Solver::new().precision(-1.0), "the precision must be finite and not negative, but is -1"),
        (Solver::new().precision(f64::NAN), "but is NaN"),
        (Solver::new().relative_precision(f64::INFINITY), "the relative precision"),
        (Solver::new().precision_of("x", -1.0), "the precision of `x`"),
        (Solver::new().precision_of("z", 1.0), "`z`, but the model has no such variable"),
        (Solver::new().threads(0), "the number of threads"),
        (with(Propagation::hc4().ratio(1.0)), "the ratio of a propagation"),
        (with(Propagation::hc4().simplify_cycles(true)), "Schedule::Simultaneous"),
        (with(Propagation::mohc(Mohc::new().epsilon(f64::NAN))), "Mohc's epsilon"),
        (Solver::new().strategy(Strategy::auto().refute(0.0)), "the share of a refuted slice"),
    ];
    for (solver, cause) in cases {
        let error = solver.solve(&load("var x; x == 1;")).unwrap_err();
        assert!(error.kind() == ErrorKind::Setting && error.to_string().contains(cause), "{error}");
    }
    assert!(
        "3bcid"
            .parse::<Strategy>()
            .unwrap_err()
            .to_string()
            .starts_with("there is no strategy `3bcid`; the presets are auto, hc4")
    );
    assert!("".parse::<Split>().unwrap_err().to_string().contains("round-robin"));
}

constraints! { model Scaled { param top, a[2][2]; var x in [0, top]; a[0][0] * x == a[1][0]; } }

#[test]
fn a_bad_param_is_named() {
    let good = [[1.0, 2.0], [3.0, 4.0]];
    let cases = [
        (Scaled::new(f64::NAN, good), "the param `top` is NaN"),
        (Scaled::new(Interval::new(2.0, 1.0), good), "the param `top` is an empty interval"),
        (Scaled::new(9, [[1.0, 2.0], [f64::INFINITY, 4.0]]), "the param `a[1][0]` is infinite"),
        (Scaled::new(9, [1, 2, 3]), "the param `a[2][2]` is given 3 values"),
        (
            Scaled::new(9, vec![vec![1], vec![2, 3, 4]]),
            "the param `a[2][2]` is given rows of other lengths",
        ),
        (Scaled::new(-1, good), "the domain of `x` is empty with these params"),
    ];
    for (model, message) in cases {
        let error = Solver::new().solve(&model).unwrap_err();
        assert_eq!((error.kind(), error.to_string().as_str()), (ErrorKind::Param, message));
    }
}

#[test]
fn a_bad_box_is_named() {
    let model = load("var x, y; x == y;");
    assert_eq!(
        model.evaluate(&[1.0]).unwrap_err().to_string(),
        "the model has 2 variables, but the box has 1"
    );
    assert_eq!(
        model.jacobian(&[1.0, f64::NAN]).unwrap_err().to_string(),
        "the value of `y` is empty, infinite or NaN"
    );
    assert_eq!(model.contract(&mut []).unwrap_err().kind(), ErrorKind::Argument);
}
