//! One suite for every back end: against inari, and against the oracle.

use crate::samples::seeds;
use boxprune_kernel::{Binary, Interval, Side, Unary};
use boxprune_tests::lanes::{Operation, around, float, on_every_backend, ulps_outside};
use boxprune_tests::oracle::{self, Real, holds, near, real};
use fastrand::Rng;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, SQRT_2};

fn interval(random: &mut Rng) -> Interval {
    around(float(random), random)
}

#[test]
fn basic_operations_enclose_inaris_to_a_few_ulps() {
    let mut random = Rng::with_seed(1);
    for lane in 0..100_000 {
        let operands = [interval(&mut random), interval(&mut random)];
        let [a, b] = operands.map(inari::Interval::from);
        let cases = [
            (Operation::Neg, -a),
            (Operation::Add, a + b),
            (Operation::Sub, a - b),
            (Operation::Mul, a * b),
            (Operation::Div, a / b),
            (Operation::Power(2), a.sqr()),
            (Operation::Unary(Unary::Sqrt), a.sqrt()),
            (Operation::Unary(Unary::Abs), a.abs()),
            (Operation::Unary(Unary::Sign), a.sign()),
            (Operation::Unary(Unary::Floor), a.floor()),
            (Operation::Unary(Unary::Ceil), a.ceil()),
            (Operation::Binary(Binary::Min), a.min(b)),
            (Operation::Binary(Binary::Max), a.max(b)),
        ];
        let is_factor = b.inf() > 0.0 && b.is_common_interval();
        for (operation, expected) in
            cases.into_iter().chain(is_factor.then_some((Operation::Scale, a * b)))
        {
            for (backend, result) in on_every_backend(operation, &operands, lane) {
                let is_tight =
                    result == expected.into() || ulps_outside(result, expected.into(), 1e-307) <= 4;
                assert!(
                    Interval::from(expected).is_subset(result) && is_tight,
                    "{backend}: {operation:?} {operands:?} gives {result:?}, not {expected:?}"
                );
            }
        }
    }
}

/// Propagation draws much from a sign, and from a bound that is exactly zero.
#[test]
fn products_and_powers_keep_the_sign_of_each_bound() {
    let mut random = Rng::with_seed(9);
    for lane in 0..100_000 {
        let operands = [interval(&mut random), interval(&mut random)];
        let [a, b] = operands.map(inari::Interval::from);
        let exponent = random.u32(2..12);
        let power = if exponent.is_multiple_of(2) { a.sign().sqr() } else { a.sign() };
        let cases = [(Operation::Mul, a.sign() * b.sign()), (Operation::Power(exponent), power)];
        let is_factor = b.inf() > 0.0 && b.is_common_interval();
        for (operation, signs) in
            cases.into_iter().chain(is_factor.then_some((Operation::Scale, a.sign())))
        {
            for (backend, result) in on_every_backend(operation, &operands, lane) {
                assert!(
                    (result.lo() < 0.0, result.hi() > 0.0)
                        == (signs.inf() < 0.0, signs.sup() > 0.0),
                    "{backend}: {operation:?} {operands:?} gives {result:?}"
                );
            }
        }
    }
}

#[test]
fn extended_division_matches_inaris() {
    let mut random = Rng::with_seed(2);
    for lane in 0..200_000 {
        let operands = [(); 3].map(|()| interval(&mut random));
        let [x, other, result] = operands.map(inari::Interval::from);
        let pieces = other.mul_rev_to_pair(result);
        let [tight, loose] = [0.0, 1e-14].map(|slack| {
            let widened = |piece: Interval| {
                if slack == 0.0 {
                    return piece;
                }
                piece * Interval::new(1.0 - slack, 1.0 + slack)
                    + Interval::new(-slack, slack) * 1e-290
            };
            pieces.iter().fold(Interval::EMPTY, |hull, &piece| {
                hull.hull(widened(piece.into()).intersect(x.into()))
            })
        });
        for (backend, narrowed) in on_every_backend(Operation::MulReverse, &operands, lane) {
            // Where a quotient overflows or the divisor is zero, a bound may stay at the last float.
            let is_tight = narrowed.is_subset(loose)
                || narrowed.abs().lo() > 1e308
                || narrowed.magnitude() > 1e308;
            assert!(
                tight.is_subset(narrowed) && is_tight,
                "{backend}: {operands:?} gives {narrowed:?}, not {tight:?}"
            );
        }
    }
}

/// The two floats around a number.
fn enclosure(value: &Real) -> Interval {
    let nearest = near(value).clamp(f64::MIN, f64::MAX);
    Interval::new(nearest.next_down(), nearest.next_up())
}

/// The forward operation encloses `value`, and the reverse ones keep the point that gives it.
fn check_point(
    forward: Operation,
    reverses: &[Operation],
    point: &[f64],
    value: &Real,
    random: &mut Rng,
) {
    let error = value * value.signum() * real(1e-90);
    let is_tight = random.bool();
    let mut operands: Vec<_> = point
        .iter()
        .map(|&x| if is_tight { Interval::point(x) } else { around(x, random) })
        .collect();
    for (backend, result) in on_every_backend(forward, &operands, random.usize(..)) {
        assert!(
            holds(result, value, &error),
            "{backend}: {forward:?} {operands:?} gives {result:?}, without {}",
            near(value)
        );
        let is_sharp = result.width() <= 1e-11 * near(value).abs() + 1e-27 || !result.is_bounded();
        assert!(
            !is_tight || is_sharp || matches!(forward, Operation::Binary(Binary::Pow)),
            "{backend}: {forward:?} {operands:?} gives {result:?}"
        );
    }
    operands = point.iter().map(|&x| around(x, random)).collect();
    operands.push(if random.bool() {
        enclosure(value)
    } else {
        enclosure(value).hull(interval(random))
    });
    for (&reverse, &x) in reverses.iter().zip(point) {
        for (backend, result) in on_every_backend(reverse, &operands, random.usize(..)) {
            assert!(
                result.contains(x),
                "{backend}: {reverse:?} {operands:?} gives {result:?}, without {x:?}"
            );
        }
    }
}

fn check_unary(function: Unary, x: f64, value: &Real, random: &mut Rng) {
    check_point(
        Operation::Unary(function),
        &[Operation::UnaryReverse(function)],
        &[x],
        value,
        random,
    );
}

#[test]
fn unary_functions_enclose_the_oracle_and_keep_their_arguments() {
    let mut random = Rng::with_seed(3);
    for &function in Unary::CALLABLE {
        for _ in 0..1_500 {
            let x = float(&mut random);
            if let Some(value) = oracle::unary(function.name(), &real(x)) {
                check_unary(function, x, &value, &mut random);
            }
        }
    }
}

#[test]
fn the_sine_is_right_beside_multiples_of_half_pi() {
    let mut random = Rng::with_seed(4);
    for _ in 0..3_000 {
        let turns = f64::from(random.i32(..) >> random.u32(8..31));
        let x = f64::from_bits((turns * FRAC_PI_2).to_bits() + random.u64(..3));
        for function in [Unary::Sin, Unary::Cos, Unary::Tan] {
            let value = oracle::unary(function.name(), &real(x)).unwrap();
            check_unary(function, x, &value, &mut random);
        }
    }
}

/// Where a function changes its formula, or starts to overflow or underflow.
const SEAMS: [(Unary, &[f64]); 14] = [
    (Unary::Sin, &[1.5e6, 5.319372648326541e255]),
    (Unary::Cos, &[1.5e6, 5.319372648326541e255]),
    (Unary::Tan, &[FRAC_PI_2, 1.5e6, 5.319372648326541e255]),
    (Unary::Atan, &[SQRT_2 - 1.0, 1.0, SQRT_2 + 1.0, 1e16]),
    (Unary::Acos, &[FRAC_1_SQRT_2, 1.0]),
    (Unary::Sinh, &[LN_2 / 2.0, 37.0, 693.5, 710.4758600739439, 750.0]),
    (Unary::Cosh, &[1e-162, 1e-8, LN_2 / 2.0, 693.5, 710.4758600739439]),
    (Unary::Tanh, &[LN_2 / 4.0, 19.0, 40.0]),
    (Unary::Asinh, &[1.1e-16, 4.5e15, 1e100, 1e154]),
    (Unary::Acosh, &[1.0, 4.5e15, 1e100, 1e154]),
    (Unary::Atanh, &[5.5e-17, 1.0]),
    (Unary::Erf, &[0.4769362762044699, 1.0, 6.0]),
    (Unary::Erfc, &[0.4769362762044699, 0.5, 1.0, 6.0, 26.55, 27.3]),
    (Unary::Gamma, &[5.6e-309, 0.5, 100.5, 171.6243769563027, 177.5, 200.0]),
];

#[test]
fn functions_are_right_on_both_sides_of_each_seam() {
    let bessel = [Unary::BesselJ0, Unary::BesselJ1].map(|own| (own, &[0.5, 1.5, 20.5, 1.5e6][..]));
    let functions = [&SEAMS[..], &bessel, &[(Unary::Sinc, &[1.0, 1.5e6])]].concat();
    for (seed, mut random, _) in seeds(6_000) {
        let (function, seams) = functions[seed as usize % functions.len()];
        let offset = (random.f64() - 0.5) * 0.1f64.powi(random.i32(0..19));
        let sign = if random.bool() { 1.0 } else { -1.0 };
        let x = sign * seams[random.usize(..seams.len())] * (1.0 + offset);
        if let Some(value) = oracle::unary(function.name(), &real(x)) {
            check_unary(function, x, &value, &mut random);
        }
    }
}

/// Each exponent takes other bits of 1/2π.
#[test]
fn the_sine_is_right_at_every_exponent() {
    let mut random = Rng::with_seed(6);
    for exponent in 19..1024 {
        let x = (1.0 + random.f64()) * 2f64.powi(exponent);
        check_unary(Unary::Sin, x, &real(x).sin(), &mut random);
    }
}

#[test]
fn elementary_functions_are_sharp_to_their_stated_ulps() {
    use Unary::*;
    let limits = [(Tan, 100), (Atan, 40), (Acos, 45), (Sinh, 45), (Cosh, 45), (Tanh, 40)];
    let limits = [&limits[..], &[(Asinh, 45), (Acosh, 45), (Atanh, 45)]].concat();
    for (seed, mut random, _) in seeds(9_000) {
        let ((function, most), x) = (limits[seed as usize % limits.len()], float(&mut random));
        let Some(value) = oracle::unary(function.name(), &real(x)) else { continue };
        for (backend, image) in on_every_backend(Operation::Unary(function), &[x.into()], 1) {
            let ulps = ulps_outside(image, enclosure(&value), 1e-300);
            assert!(ulps <= most, "{backend}: {function:?} at {x:?} is {ulps} ulps too wide");
        }
    }
}

#[test]
fn elementary_functions_are_exact_at_their_rational_values() {
    use Unary::*;
    let at_zero = [Tan, Atan, Sinh, Tanh, Asinh, Atanh].map(|function| (function, 0.0, 0.0));
    let others = [(Cosh, 0.0, 1.0), (Acos, 1.0, 0.0), (Acosh, 1.0, 0.0)];
    for (function, x, value) in at_zero.into_iter().chain(others) {
        for (backend, image) in on_every_backend(Operation::Unary(function), &[x.into()], 1) {
            assert_eq!(image, value.into(), "{backend}: {function:?}");
        }
    }
}

#[test]
fn powers_and_binary_functions_enclose_the_oracle_and_keep_their_arguments() {
    let mut random = Rng::with_seed(5);
    for _ in 0..4_000 {
        let ([a, b], exponent) = ([float(&mut random), float(&mut random)], random.u32(1..12));
        let value = oracle::power(&real(a), exponent as i32).unwrap();
        check_point(
            Operation::Power(exponent),
            &[Operation::PowerReverse(exponent)],
            &[a],
            &value,
            &mut random,
        );
        for function in [Binary::Pow, Binary::Atan2, Binary::Min, Binary::Max] {
            if let Some(value) = oracle::binary(function.name(), &real(a), &real(b)) {
                let reverses =
                    [Side::Left, Side::Right].map(|side| Operation::BinaryReverse(function, side));
                check_point(Operation::Binary(function), &reverses, &[a, b], &value, &mut random);
            }
        }
    }
}

#[test]
fn zero_times_infinity_is_zero_and_zeros_stay_exact() {
    let (half_line, unit) = (Interval::new(1.0, f64::INFINITY), Interval::new(0.0, 1.0));
    for (backend, product) in
        on_every_backend(Operation::Mul, &[Interval::ZERO, Interval::ENTIRE], 1)
    {
        assert_eq!(product, Interval::ZERO, "{backend}");
    }
    for operation in
        [Operation::Mul, Operation::Div, Operation::Power(3), Operation::Unary(Unary::Sin)]
    {
        for (backend, result) in on_every_backend(operation, &[unit, half_line], 0) {
            assert_eq!(result.lo(), 0.0, "{backend}: {operation:?}");
        }
    }
}

#[test]
fn an_empty_interval_stays_empty() {
    let (empty, one) = (Interval::EMPTY, Interval::point(1.0));
    let results = [
        empty + one,
        one * empty,
        one / Interval::ZERO,
        empty.exp(),
        empty.powi(0),
        (-one).sqrt(),
        Interval::ZERO.ln(),
    ];
    assert_eq!(results, [empty; 7]);
    assert_eq!(
        [Interval::new(2.0, 1.0), Interval::point(f64::NAN), Interval::point(f64::INFINITY)],
        [empty; 3]
    );
}
