//! The special functions: their enclosures, reverses and derivatives, and models that use them.

use crate::samples::{seeds, strategies};
use crate::{assert_roots, kinds, load, refusal, solve};
use boxprune::{Backend, ErrorKind, Interval, Kind, Solver, Status, constraints};
use boxprune_kernel::Unary::{self, BesselJ0, BesselJ1, Erf, Erfc, Gamma, Sinc};
use boxprune_tests::lanes::{Operation, float, on_every_backend};
use boxprune_tests::oracle::{self, Real, holds, near, real};
use fastrand::Rng;
use std::f64::consts::PI;

const SPECIAL: [Unary; 6] = [Erf, Erfc, Gamma, Sinc, BesselJ0, BesselJ1];
const INFINITY: f64 = f64::INFINITY;

fn value(function: Unary, x: f64) -> Option<Real> {
    oracle::unary(function.name(), &real(x))
}

/// A difference quotient, whose step is far below the distance to any pole.
fn slope(function: Unary, x: f64) -> Option<Real> {
    let step = real(x.abs().clamp(1e-30, 1.0)) >> 130;
    let at = |x: Real| oracle::unary(function.name(), &x);
    value(function, x)?;
    Some((at(real(x) + &step)? - at(real(x) - &step)?) / (step << 1))
}

fn encloses(interval: Interval, value: &Real) -> bool {
    holds(interval, value, &(value * value.signum() * real(1e-90)))
}

/// The point in a bracket at which a function changes its sign, to a float.
fn sign_change(mut bracket: [f64; 2], function: impl Fn(f64) -> Real) -> f64 {
    let is_positive = |x: f64| function(x) > real(0.0);
    let at_the_end = is_positive(bracket[1]);
    assert_ne!(is_positive(bracket[0]), at_the_end, "{bracket:?} is no bracket");
    while bracket[0].next_up() < bracket[1] {
        let middle = bracket[0].midpoint(bracket[1]);
        bracket[usize::from(is_positive(middle) == at_the_end)] = middle;
    }
    bracket[0]
}

/// A point of any size, often at or beside a multiple of ½.
fn argument(random: &mut Rng) -> f64 {
    let half = f64::from(random.i32(-360..360) >> random.u32(..7)) / 2.0;
    match random.u8(..6) {
        0 => float(random),
        1 => half,
        2 => half + (random.f64() - 0.5) * 0.1f64.powi(random.i32(0..17)),
        3 => random.f64() * 380.0 - 190.0,
        _ => random.f64() * 24.0 - 12.0,
    }
}

/// An interval that holds `x`, of any width. Its ends are often whole, as the poles are.
fn surroundings(x: f64, random: &mut Rng) -> Interval {
    let size = [1e-12, 1e-6, 0.01, 0.3, 1.0, 5.0, 40.0, 1e9, INFINITY][random.usize(..9)];
    let mut reach = || if random.u8(..6) == 0 { 0.0 } else { size * (1.0 - random.f64()) };
    let (lo, hi) = (x - reach(), x + reach());
    if random.u8(..5) == 0 { Interval::new(lo.floor(), hi.ceil()) } else { Interval::new(lo, hi) }
}

fn images(function: Unary, x: Interval, lane: usize) -> Vec<(&'static str, Interval)> {
    on_every_backend(Operation::Unary(function), &[x], lane)
}

fn reversed(function: Unary, x: Interval, result: Interval) -> Vec<(&'static str, Interval)> {
    on_every_backend(Operation::UnaryReverse(function), &[x, result], 1)
}

/// The widest image of a point that docs/guarantees.md allows.
fn stated_width(function: Unary, x: f64, value: f64) -> f64 {
    match function {
        BesselJ0 | BesselJ1 => 1e-14 / (1.0 + x.abs()).sqrt(),
        Gamma => (6e-15 + 2.3e-16 * x.abs()) * value.abs() + 1e-320,
        Sinc => 1e-14 * value.abs() + 1e-29 / (1.0 + x.abs()) + 1e-320,
        _ => 1e-14 * value.abs() + 1e-320,
    }
}

#[test]
fn an_image_holds_each_value_and_a_reverse_keeps_its_argument() {
    let mut narrowed = 0;
    for (seed, mut random, _) in seeds(9_000) {
        let (function, x) = (SPECIAL[seed as usize % 6], argument(&mut random));
        let Some(value) = value(function, x) else { continue };
        let nearest = near(&value).clamp(f64::MIN, f64::MAX);
        let tight = Interval::new(nearest.next_down(), nearest.next_up());

        let context = format!("seed {seed}: {function:?} at {x:?}");
        for (backend, image) in images(function, Interval::point(x), seed as usize) {
            let is_sharp =
                image.width() <= stated_width(function, x, nearest) || !tight.is_bounded();
            assert!(encloses(image, &value) && is_sharp, "{context}, {backend}: {image:?}");
        }

        for _ in 0..4 {
            let operand = surroundings(x, &mut random);
            for (backend, image) in images(function, operand, random.usize(..)) {
                assert!(encloses(image, &value), "{context}, {backend}: {operand:?}, {image:?}");
            }
            let result =
                if random.bool() { tight } else { tight.hull(surroundings(nearest, &mut random)) };
            for (backend, kept) in reversed(function, operand, result) {
                assert!(
                    kept.contains(x),
                    "{context}, {backend}: {operand:?}, {result:?}, {kept:?}"
                );
                narrowed +=
                    usize::from(backend == "scalar" && kept.width() < operand.width() / 2.0);
            }
        }
    }
    assert!(narrowed > 9_000, "only {narrowed} operands were narrowed");
}

#[test]
fn a_derivative_holds_each_slope_and_is_sharp_at_a_point() {
    let models = SPECIAL.map(|function| load(&format!("var x; {}(x) == 0.5;", function.name())));
    let internal = [
        (Erf, Unary::ErfSlope),
        (Sinc, Unary::SincSlope),
        (BesselJ1, Unary::BesselJ1Slope),
        (Gamma, Unary::Digamma),
    ];
    for (seed, mut random, _) in seeds(3_000) {
        let (index, x) = (seed as usize % 6, argument(&mut random));
        let function = SPECIAL[index];
        // The oracle cannot take a step at a huge point, nor one across the pole at a tiny one.
        let is_in_reach = x.abs() < 1e20 && (function != Gamma || x.abs() > 1e-30);
        let Some(slope) = is_in_reach.then(|| slope(function, x)).flatten() else { continue };
        let at_x = value(function, x).unwrap();
        let error = (&slope * slope.signum() + &at_x * at_x.signum()) * real(1e-24) + real(1e-50);

        let (context, wide) =
            (format!("seed {seed}: {function:?} at {x:?}"), surroundings(x, &mut random));
        let [at_the_point, around] =
            [Interval::point(x), wide].map(|x| models[index].jacobian(&[x]).unwrap()[0][0]);
        assert!(holds(at_the_point, &slope, &error), "{context}: {at_the_point:?}");
        assert!(holds(around, &slope, &error), "{context}: {wide:?}, {around:?}");
        let allowed = 1e-12 * near(&slope).abs() + 1e-14;
        assert!(at_the_point.width() <= allowed || !at_the_point.is_bounded(), "{context}");

        for (_, own) in internal.into_iter().filter(|(of, _)| *of == function) {
            let factor = if function == Gamma { at_x.clone() } else { real(1.0) };
            let (wanted, error) = (
                &slope / &factor,
                (&slope / &factor).signum() * &slope / &factor * real(1e-24) + real(1e-24),
            );
            for (backend, image) in images(own, wide, random.usize(..)) {
                assert!(holds(image, &wanted, &error), "{context}, {backend}: {wide:?}, {image:?}");
            }
        }
    }
}

#[test]
fn the_waves_are_right_beside_their_zeros() {
    for (function, shift) in [(Sinc, 0.0), (BesselJ0, -0.25), (BesselJ1, 0.25)] {
        for count in (1..28).chain([100, 10_000, 1_000_000_000]) {
            let guess = (f64::from(count) + shift) * PI;
            let zero = sign_change([guess - 0.2, guess + 0.2], |x| value(function, x).unwrap());
            for x in [zero, zero.next_up(), -zero] {
                let image = Interval::point(x).unary(function);
                let value = value(function, x).unwrap();
                assert!(
                    encloses(image, &value)
                        && image.width() < stated_width(function, x, near(&value)),
                    "{function:?} at {x:?}: {image:?}"
                );
            }
        }
    }
}

#[test]
fn an_image_reaches_an_extremum_and_little_further() {
    let waves = [(Sinc, 4.5), (Sinc, 7.7), (BesselJ0, 3.8), (BesselJ0, 98.2), (BesselJ1, 1.8)];
    let branches = [1.46, -0.5, -1.57, -2.6, -9.7, -49.8, -149.8].map(|near| (Gamma, near));
    for (function, guess) in waves.into_iter().chain(branches) {
        let turn = sign_change([guess - 0.1, guess + 0.1], |x| slope(function, x).unwrap());
        let extremum = value(function, turn).unwrap();
        for radius in [0.1, 1e-3, 1e-6, 1e-12] {
            let image = Interval::new(turn - radius, turn + radius / 2.0).unary(function);
            let allowed =
                near(&extremum).abs() * (40.0 * radius * radius + 3e-14 + 1e-14 * turn.abs());
            assert!(
                encloses(image, &extremum) && image.width() < allowed,
                "{function:?} within {radius} of {turn}: {image:?}"
            );
        }
    }
}

#[test]
fn a_reverse_reaches_the_outermost_solutions() {
    let cases = [
        (Erf, [-INFINITY, INFINITY], 0.5, [0.4, 0.5], [0.4, 0.5]),
        (Erfc, [-INFINITY, INFINITY], 1e-200, [21.0, 22.0], [21.0, 22.0]),
        (Erfc, [-9.0, 9.0], 1.75, [-1.0, 0.0], [-1.0, 0.0]),
        (Gamma, [0.0, INFINITY], 3.0, [0.2, 0.4], [3.0, 4.0]),
        (Gamma, [1.0, 1e300], 1e100, [70.0, 72.0], [70.0, 72.0]),
        (Gamma, [-3.0, 0.1], 3.0, [-1.8, -1.7], [-1.4, -1.2]),
        (Sinc, [-INFINITY, INFINITY], 0.5, [-2.0, -1.8], [1.8, 2.0]),
        (BesselJ0, [0.0, 50.0], 0.0, [2.0, 3.0], [49.0, 50.0]),
        (BesselJ1, [-1e8, 1e8], 0.3, [-6.0, -5.4], [3.0, 3.2]),
    ];
    for (function, [lo, hi], level, first, last) in cases {
        let [first, last] = [first, last]
            .map(|bracket| sign_change(bracket, |x| value(function, x).unwrap() - real(level)));
        for (backend, kept) in reversed(function, Interval::new(lo, hi), Interval::point(level)) {
            let (below, above) = (first - kept.lo(), kept.hi() - last);
            assert!(
                (0.0..1e-12).contains(&below) && (0.0..1e-12).contains(&above),
                "{backend}: {function:?} gives {kept:?}, not [{first}, {last}]"
            );
        }
    }
}

#[test]
fn the_inverse_error_functions_are_sharp_at_every_level() {
    for (seed, mut random, _) in seeds(2_000) {
        let size = 0.5f64.powf(random.f64() * [2.0, 53.0, 1000.0][random.usize(..3)]);
        let (function, level) =
            [(Erf, size), (Erf, size - 1.0), (Erfc, size), (Erfc, 2.0 - size)][seed as usize % 4];
        for (backend, kept) in reversed(function, Interval::ENTIRE, Interval::point(level)) {
            let context = format!("{backend}: {function:?} is {level:?} in {kept:?}");
            if level == -1.0 || level == 2.0 {
                assert!(kept.is_empty(), "{context}");
                continue;
            }
            let [first, last] =
                [kept.lo(), kept.hi()].map(|x| value(function, x).unwrap() - real(level));
            assert!(
                first * last <= real(0.0) && kept.width() <= 1e-13 * kept.magnitude(),
                "{context}"
            );
        }
    }
}

#[test]
fn values_at_zero_and_factorials_are_exact() {
    let zero = Interval::ZERO;
    let values = [zero.erf(), zero.erfc(), zero.sinc(), zero.bessel_j0(), zero.bessel_j1()];
    assert_eq!(values, [0.0, 1.0, 1.0, 1.0, 0.0].map(Interval::point));

    let mut factorial = 1u128;
    for n in 1..=23 {
        let image = Interval::point(n as f64).gamma();
        assert_eq!([image.lo() as u128, image.hi() as u128], [factorial; 2]);
        factorial *= n;
    }

    assert_roots(&solve("int n in [-5, 20]; gamma(n) == 720;"), &[&[7.0]]);
    assert_roots(&solve("var x in [0, 1]; erf(x) + bessel_j1(x) == 0;"), &[&[0.0]]);
    assert_eq!(kinds(&solve("var x in [-1, 2]; sinc(x) == 1;")), [Kind::Exists]);
}

#[test]
fn unbounded_and_empty_operands_have_the_right_images() {
    let (right, far) = (Interval::new(1.0, INFINITY), Interval::new(1e300, INFINITY));
    assert_eq!(Interval::ENTIRE.erf(), Interval::new(-1.0, 1.0));
    assert_eq!(Interval::ENTIRE.erfc(), Interval::new(0.0, 2.0));
    assert_eq!(Interval::ENTIRE.gamma(), Interval::ENTIRE);
    assert!((0.8856..0.8857).contains(&right.gamma().lo()) && !right.gamma().is_bounded());
    assert!(far.gamma().lo() > 1e308 && !far.gamma().is_empty());
    for image in [far.erfc(), far.sinc(), far.bessel_j0(), (-far).bessel_j1()] {
        assert!(image.contains(0.0) && image.width() > 0.0 && image.magnitude() < 1e-150);
    }

    // Where the oracle does not reach, the value is below every float, and only its sign is known.
    for (x, sign) in [(-400.5, -1.0), (-1e15 - 1.5, 1.0)] {
        let size = Interval::new(x - 0.25, x + 0.25).gamma() * sign;
        assert!(size.lo() == 0.0 && 0.0 < size.hi() && size.hi() < 1e-320, "{x}: {size:?}");
    }

    for function in SPECIAL {
        assert!(Interval::EMPTY.unary(function).is_empty());
        for (backend, kept) in reversed(function, right, Interval::EMPTY) {
            assert!(kept.is_empty(), "{backend}: {function:?}");
        }
    }
}

#[test]
fn gamma_is_undefined_at_its_poles() {
    for pole in [0.0, -1.0, -170.0, -1e15, -1e300] {
        for (backend, image) in images(Gamma, Interval::point(pole), 1) {
            assert!(image.is_empty(), "{backend}: {pole}");
        }
        let across = Interval::new(pole.next_down(), pole.next_up());
        assert_eq!(across.gamma(), Interval::ENTIRE, "{pole}");
    }
    // Between these neighbours lies a pole that is no float.
    assert_eq!(Interval::new(-1e16 - 2.0, -1e16).gamma(), Interval::ENTIRE);
    assert!(refusal("var x; x == gamma(-2);").contains("undefined"));

    // Each changes its sign at a pole, or would have a root there if the pole were ignored.
    for text in ["1 / gamma(x) == 0", "x + 2 + 0 * gamma(x) == 0", "x * gamma(x) == 1 + x"] {
        let report = solve(&format!("var x in [-2.25, 0.25]; {text};"));
        let claims = report.solutions().iter().filter(|own| own.kind() != Kind::Unknown);
        let poles = claims.filter(|own| own.bounds()[0].lo().ceil() <= own.bounds()[0].hi());
        assert_eq!(poles.count(), 0, "{text}\n{report}");
    }
    let region = solve("var x in [-3.5, 0.5]; gamma(x)^2 >= 0;");
    let inner: Vec<_> = region.solutions().iter().filter(|own| own.kind() == Kind::Inner).collect();
    assert!(inner.len() >= 5 && inner.iter().all(|own| own.bounds()[0].gamma().is_bounded()));
}

#[test]
fn a_value_that_is_only_approached_is_no_solution() {
    for text in ["gamma(x) == 0", "erf(x) == 1", "erf(x) == -1", "erfc(x) == 0", "erfc(x) == 2"] {
        let report = solve(&format!("var x; {text};"));
        // A back end that steps outward blurs any level but zero, and then cannot tell.
        let is_open = |kind: &Kind| *kind == Kind::Unknown && !text.ends_with("== 0");
        assert!(crate::kinds(&report).iter().all(is_open), "{text}\n{report}");
    }
}

/// The roots of f(x) = level in a domain, from a scan by the oracle that steps over the poles.
fn roots_by_scan(function: Unary, level: f64, [lo, hi]: [i32; 2]) -> Vec<[f64; 1]> {
    let excess = |x: f64| value(function, x).unwrap() - real(level);
    let cells =
        (8 * lo..8 * hi).map(|at| [f64::from(at) / 8.0 + 1e-9, f64::from(at + 1) / 8.0 - 1e-9]);
    let brackets = cells.filter(|&[a, b]| excess(a).signum() != excess(b).signum());
    brackets.map(|bracket| [sign_change(bracket, excess)]).collect()
}

#[test]
fn every_root_is_proved_on_every_backend() {
    let cases = [
        (Erf, 0.875, [-9, 9], 1),
        (Erfc, 0.0009765625, [-9, 9], 1),
        (Gamma, 3.0, [-6, 9], 8),
        (Gamma, -0.5, [-6, 9], 2),
        (Sinc, 0.0625, [-20, 20], 10),
        (BesselJ0, 0.0, [0, 50], 16),
        (BesselJ1, -0.125, [-20, 20], 12),
    ];
    for (function, level, [lo, hi], count) in cases {
        let roots = roots_by_scan(function, level, [lo, hi]);
        assert_eq!(roots.len(), count, "{function:?}");
        let model = load(&format!("var x in [{lo}, {hi}]; {}(x) == {level};", function.name()));
        for backend in Backend::available() {
            let report = Solver::new().backend(backend).solve(&model).unwrap();
            assert_roots(&report, &roots.iter().map(|root| &root[..]).collect::<Vec<_>>());
        }
    }
}

#[test]
fn every_strategy_keeps_the_root_of_a_system_of_all_six() {
    let model = load(
        "var x, y in [0.1, 3];
         fn f(a, b) = erf(a * b) + gamma(a + b) - sinc(3 * a);
         fn g(a, b) = bessel_j0(4 * a) * erfc(b - a) + bessel_j1(a - 2 * b);
         f(x, y) == f(0.75, 1.5); g(x, y) == g(0.75, 1.5);",
    );
    for strategy in strategies() {
        let solver = Solver::new().strategy(strategy).threads(1).precision(1e-4).node_limit(200);
        let report = solver.solve(&model).unwrap();
        let mut boxes = report.solutions().iter().chain(report.pending());
        let is_kept =
            boxes.any(|own| own.bounds()[0].contains(0.75) && own.bounds()[1].contains(1.5));
        assert!(is_kept, "{solver:?}\n{report}");
    }
    assert!(
        Solver::new()
            .solve(&model)
            .unwrap()
            .solutions()
            .iter()
            .all(|own| own.kind() == Kind::Unique)
    );
}

#[test]
fn the_envelope_settles_an_unbounded_domain() {
    let model = constraints! { var x; bessel_j0(x) == 0.25; };
    let roots = roots_by_scan(BesselJ0, 0.25, [-11, 11]);
    let report = Solver::new().solve(&model).unwrap();
    assert_eq!((report.status(), roots.len()), (Status::Complete, 6));
    assert_roots(&report, &roots.iter().map(|root| &root[..]).collect::<Vec<_>>());
}

#[test]
fn a_model_may_take_the_names_for_its_own() {
    let report = solve("fn erf(a) = a + 1; let sinc = 3; var gamma in [0, 9]; erf(gamma) == sinc;");
    assert_roots(&report, &[&[2.0]]);
}

#[test]
fn recheck_refuses_them_and_advises_no_feature() {
    for name in SPECIAL.map(Unary::name) {
        let text = format!("var x, y in [0.1, 1]; sin(y) == 0.5; {name}(x) == y;");
        let error = solve(&text).recheck(&load(&text)).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported);
        let message = error.to_string();
        assert!(message.contains(&format!("`{name}`")) && !message.contains("gmp"), "{message}");
    }
}
