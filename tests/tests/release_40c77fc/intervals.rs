//! `Interval`: its bounds, arithmetic, printing and conversions.

use crate::support::{is_near, reaches};
use boxprune::Interval;
use serde_json::json;
use std::collections::HashSet;

/// Each function of one argument: its name, a point, the function of intervals, and that of floats.
pub const FUNCTIONS: [(&str, f64, fn(Interval) -> Interval, fn(f64) -> f64); 22] = [
    ("sqrt", 0.625, Interval::sqrt, f64::sqrt),
    ("cbrt", -0.625, Interval::cbrt, f64::cbrt),
    ("exp", 0.625, Interval::exp, f64::exp),
    ("ln", 0.625, Interval::ln, f64::ln),
    ("log2", 0.625, Interval::log2, f64::log2),
    ("log10", 0.625, Interval::log10, f64::log10),
    ("sin", 0.625, Interval::sin, f64::sin),
    ("cos", 0.625, Interval::cos, f64::cos),
    ("tan", 0.625, Interval::tan, f64::tan),
    ("asin", 0.625, Interval::asin, f64::asin),
    ("acos", 0.625, Interval::acos, f64::acos),
    ("atan", 0.625, Interval::atan, f64::atan),
    ("sinh", 0.625, Interval::sinh, f64::sinh),
    ("cosh", 0.625, Interval::cosh, f64::cosh),
    ("tanh", 0.625, Interval::tanh, f64::tanh),
    ("asinh", 0.625, Interval::asinh, f64::asinh),
    ("acosh", 1.625, Interval::acosh, f64::acosh),
    ("atanh", 0.625, Interval::atanh, f64::atanh),
    ("abs", -0.625, Interval::abs, f64::abs),
    ("sign", -0.625, Interval::sign, f64::signum),
    ("floor", 1.625, Interval::floor, f64::floor),
    ("ceil", 1.625, Interval::ceil, f64::ceil),
];

#[track_caller]
fn assert_encloses(result: Interval, lo: f64, hi: f64) {
    assert!(Interval::new(lo, hi).is_subset(result), "{result} misses some of [{lo}, {hi}]");
    assert!(result.is_subset(Interval::new(lo - 1e-9, hi + 1e-9)), "{result} is too wide");
}

#[test]
fn an_interval_knows_its_bounds_and_its_points() {
    let x = Interval::new(-3.0, 1.0);
    assert_eq!((x.lo(), x.hi(), x.mid(), x.magnitude()), (-3.0, 1.0, -1.0, 3.0));
    assert!((4.0..4.000001).contains(&x.width()));
    assert!(x.is_bounded() && !x.is_empty());
    assert!(x.contains(-3.0) && x.contains(1.0) && !x.contains(1.5));
    assert!(x.is_subset(x) && Interval::ZERO.is_subset(x) && !x.is_subset(Interval::ZERO));
    assert_eq!(x.intersect(Interval::new(0.0, 5.0)), Interval::new(0.0, 1.0));
    assert_eq!(x.intersect(Interval::point(5.0)), Interval::EMPTY);
    assert_eq!(x.hull(Interval::point(5.0)), Interval::new(-3.0, 5.0));
}

#[test]
fn the_constants_are_what_they_say() {
    let (empty, entire, pi) = (Interval::EMPTY, Interval::ENTIRE, std::f64::consts::PI);
    assert_eq!((empty.lo(), empty.hi()), (f64::INFINITY, f64::NEG_INFINITY));
    assert_eq!((empty.width(), empty.magnitude()), (0.0, 0.0));
    assert!(empty.is_empty() && empty.mid().is_nan());
    assert_eq!((entire.lo(), entire.hi()), (f64::NEG_INFINITY, f64::INFINITY));
    assert!(!entire.is_bounded() && entire.mid().is_finite());
    assert_eq!(Interval::ZERO, Interval::point(0.0));
    assert_eq!(Interval::PI, Interval::new(pi, pi.next_up()));
}

#[test]
fn bounds_that_hold_no_number_give_the_empty_interval() {
    assert_eq!(Interval::new(2.0, 1.0), Interval::EMPTY);
    assert_eq!(Interval::new(f64::NAN, 1.0), Interval::EMPTY);
    assert_eq!(Interval::point(f64::INFINITY), Interval::EMPTY);
}

#[test]
fn equal_intervals_hash_alike() {
    let set = HashSet::from([Interval::ZERO, Interval::point(-0.0), Interval::PI]);
    assert_eq!(set.len(), 2);
}

#[test]
fn operators_enclose_every_result() {
    let (x, y) = (Interval::new(1.0, 2.0), Interval::new(4.0, 8.0));
    assert_encloses(-x, -2.0, -1.0);
    assert_encloses(x + y, 5.0, 10.0);
    assert_encloses(x - y, -7.0, -2.0);
    assert_encloses(x * y, 4.0, 16.0);
    assert_encloses(x / y, 0.125, 0.5);
    assert_encloses(x + 4.0, 5.0, 6.0);
    assert_encloses(x - 4.0, -3.0, -2.0);
    assert_encloses(x * 4.0, 4.0, 8.0);
    assert_encloses(x / 4.0, 0.25, 0.5);
    assert_encloses(4.0 + x, 5.0, 6.0);
    assert_encloses(4.0 - x, 2.0, 3.0);
    assert_encloses(4.0 * x, 4.0, 8.0);
    assert_encloses(4.0 / x, 2.0, 4.0);
}

#[test]
fn functions_enclose_their_values() {
    for (name, at, of_interval, of_float) in FUNCTIONS {
        assert!(is_near(of_interval(Interval::point(at)), of_float(at)), "{name}");
        assert!(reaches(of_interval(Interval::ENTIRE), of_float(at)), "{name}");
    }
    let (x, y) = (Interval::new(-1.0, 2.0), Interval::new(1.0, 4.0));
    assert_encloses(x.powi(2), 0.0, 4.0);
    assert_encloses(x.powi(0), 1.0, 1.0);
    assert_encloses(y.powi(-1), 0.25, 1.0);
    assert_encloses(y.pow(Interval::point(1.5)), 1.0, 8.0);
    assert_encloses(x.min(y), -1.0, 2.0);
    assert_encloses(x.max(y), 1.0, 4.0);
    assert_encloses(Interval::new(-1.0, 4.0).sqrt(), 0.0, 2.0);
    assert!(is_near(Interval::point(1.0).atan2(Interval::point(-2.0)), 1f64.atan2(-2.0)));
}

#[test]
fn display_rounds_outward_and_debug_reads_back() {
    let third = Interval::point(1.0) / 3.0;
    assert!(third.lo() < third.hi());
    assert_eq!(format!("{third:.3}"), "[0.333, 0.334]");
    let debug = format!("{third:?}");
    assert!([third.lo(), third.hi()].iter().all(|bound| debug.contains(&format!("{bound:?}"))));
}

#[test]
fn it_converts_from_floats_and_ranges_and_to_and_from_inari() {
    assert_eq!(Interval::from(2.5), Interval::point(2.5));
    assert_eq!(Interval::from(1.0..=2.0), Interval::new(1.0, 2.0));
    for own in [Interval::PI, Interval::ENTIRE, Interval::EMPTY] {
        let theirs = inari::Interval::from(own);
        assert_eq!((theirs.inf(), theirs.sup()), (own.lo(), own.hi()));
        assert_eq!(Interval::from(theirs), own);
    }
}

#[test]
fn serde_gives_a_pair_of_bounds() {
    let pairs =
        [(Interval::new(0.1, 2.5), json!([0.1, 2.5])), (Interval::ENTIRE, json!(["-inf", "inf"]))];
    for (interval, pair) in pairs {
        assert_eq!(serde_json::to_value(interval).unwrap(), pair);
        assert_eq!(serde_json::from_value::<Interval>(pair).unwrap(), interval);
    }
}
