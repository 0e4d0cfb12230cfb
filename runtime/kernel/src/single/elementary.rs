//! Short polynomials for `exp`, `ln`, `sin`, `cos`, `tanh` and roots, and the intervals that they give.
//!
//! Each error is derived here. The program `single-precision` in `tests` checks the intervals on every `f32`.

use super::bounds::{Bounds, U, raised};
use crate::SingleVector;
use std::f32::consts::{FRAC_1_PI, LN_2, LOG2_E, PI};

/// 2²³: a float's bits grow by this much as it doubles.
const OCTAVE: f32 = (1 << 23) as f32;
/// ln 2 in 9 bits, whose products with an exponent are exact, and the rest.
const LN_2_PARTS: [f32; 2] = [355.0 / 512.0, (std::f64::consts::LN_2 - 355.0 / 512.0) as f32];
/// Between these, exp is a normal number.
const EXP_RANGE: [f32; 2] = [-87.0, 88.0];
/// Up to so many half turns, a whole number of them and a half are exact.
const MOST_TURNS: f32 = (1 << 20) as f32;

/// Σ cⱼzʲ by Horner's rule. Term j goes through 2j + 1 roundings, and one more for its coefficient.
#[inline(always)]
fn polynomial<S: SingleVector, const TERMS: usize>(z: S, coefficients: [f32; TERMS]) -> S {
    let mut sum = S::splat(coefficients[TERMS - 1]);
    for &coefficient in coefficients[..TERMS - 1].iter().rev() {
        sum = sum.mul_add(z, S::splat(coefficient));
    }
    sum
}

/// For |x| ≤ 2²².
#[inline(always)]
fn nearest_integer<S: SingleVector>(x: S) -> S {
    let shift = S::splat(1.5 * OCTAVE);
    (x + shift) - shift
}

/// The mask of the whole numbers that are odd.
#[inline(always)]
fn is_odd<S: SingleVector>(k: S) -> S {
    let half = k * S::splat(0.5);
    S::splat(0.25).below((half - nearest_integer(half)).abs())
}

/// `size`, with the sign of `x`.
#[inline(always)]
fn with_sign_of<S: SingleVector>(x: S, size: S) -> S {
    size | (x & S::splat(-0.0))
}

/// The image of an interval under an odd function that increases, from an upper bound of it.
macro_rules! odd_image {
    ($x:expr, $upper_bound:ident $(, $argument:expr)*) => {
        Bounds { neg_lo: $upper_bound($x.neg_lo $(, $argument)*), hi: $upper_bound($x.hi $(, $argument)*) }
    };
}

/// exp x to 9U, with x moved into [`EXP_RANGE`] first.
///
/// It is 2ᵏ exp r, with |r| < 0.347 right to 0.4U. Taylor's remainder after r⁶ is below 2.9U of the result, and the roundings
/// add (exp |r| + 2|r| exp |r| + r²)U / exp r < 4.5U.
#[inline(always)]
fn exp_nearly<S: SingleVector>(x: S) -> S {
    let x = x.greater(S::splat(EXP_RANGE[0])).lesser(S::splat(EXP_RANGE[1]));
    let k = nearest_integer(x * S::splat(LOG2_E));
    let r = k.mul_add(S::splat(-LN_2_PARTS[1]), k.mul_add(S::splat(-LN_2_PARTS[0]), x));
    let power_of_two = ((k + S::splat(127.0)) * S::splat(OCTAVE)).number_as_bits();
    polynomial(r, [1.0, 1.0, 1.0 / 2.0, 1.0 / 6.0, 1.0 / 24.0, 1.0 / 120.0, 1.0 / 720.0])
        * power_of_two
}

/// Below the range, TINY takes the lower bound under zero.
#[inline(always)]
pub(super) fn exp<S: SingleVector>(x: Bounds<S>) -> Bounds<S> {
    let overflows = S::splat(EXP_RANGE[1]).below(x.hi);
    Bounds {
        neg_lo: raised(-exp_nearly(-x.neg_lo), 10.0).lesser(S::splat(0.0)),
        hi: S::select(overflows, S::splat(f32::INFINITY), raised(exp_nearly(x.hi), 10.0)),
    }
}

/// ln x to 20U, with x moved into [2⁻¹²⁶, 2¹²⁶] first.
///
/// It is k ln 2 + 2 atanh s, where x = 2ᵏm, m is within [¾, 1½] but for 2⁻¹⁵, and s = (m − 1)/(m + 1) is at most 0.201 and right to 2U.
/// The remainder after s⁷ is below 5.2U of the series, and the roundings add 2.2U. The two parts are at most 2.5 and 1.5 times
/// the result, so its error is below (2.5 · 1.1 + 1.5 · 9.5 + 1)U.
#[inline(always)]
fn ln_nearly<S: SingleVector>(x: S) -> S {
    let one = S::splat(1.0);
    let x = x.greater(S::splat(f32::MIN_POSITIVE)).lesser(S::splat(1.0 / f32::MIN_POSITIVE));
    let k = nearest_integer(x.bits_as_number().mul_add(S::splat(1.0 / OCTAVE), S::splat(-127.0)));
    let m = x * ((S::splat(127.0) - k) * S::splat(OCTAVE)).number_as_bits();
    let s = (m - one) / (m + one);
    k.mul_add(S::splat(LN_2), s * polynomial(s * s, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0]))
}

/// Of an interval whose upper end is at most 2¹²⁶.
#[inline(always)]
pub(super) fn ln<S: SingleVector>(x: Bounds<S>) -> Bounds<S> {
    let is_near_zero = S::splat(-f32::MIN_POSITIVE).below(x.neg_lo);
    Bounds {
        neg_lo: S::select(
            is_near_zero,
            S::splat(f32::INFINITY),
            raised(-ln_nearly(-x.neg_lo), 21.0),
        ),
        hi: raised(ln_nearly(x.hi), 21.0),
    }
}

/// An upper bound of sign(v) · |v|^(1/n), for n ≥ 3 and |v| ≤ 2¹²⁶.
///
/// It is exp y, where y = (ln |v|)/n is right to 22U|y|. A size below 2⁻¹²⁶ counts as that, and as positive.
#[inline(always)]
fn root_up<S: SingleVector>(value: S, degree: u32) -> S {
    let y = ln_nearly(value.abs()) * S::splat(1.0 / degree as f32);
    let size = exp_nearly(y);
    let margin = y.abs().mul_add(S::splat(24.0 * U), S::splat(12.0 * U));
    size.mul_add(margin, S::select(value.at_most(S::splat(-f32::MIN_POSITIVE)), -size, size))
}

/// The real roots of an odd degree. For an even one, the part below zero means nothing.
#[inline(always)]
pub(super) fn root<S: SingleVector>(x: Bounds<S>, degree: u32) -> Bounds<S> {
    odd_image!(x, root_up, degree)
}

/// An upper bound of tanh x = 1 − 2/(exp 2x + 1). The error of exp moves it by at most 4.5U, and the four roundings by 6U.
#[inline(always)]
fn tanh_up<S: SingleVector>(x: S) -> S {
    let one = S::splat(1.0);
    (S::splat(1.0 + 12.0 * U) - S::splat(2.0) / (exp_nearly(x + x) + one)).lesser(one)
}

#[inline(always)]
pub(super) fn tanh<S: SingleVector>(x: Bounds<S>) -> Bounds<S> {
    odd_image!(x, tanh_up)
}

/// An upper bound of atanh v = ½ ln((1 + v)/(1 − v)), for |v| ≤ 1. The quotient is right to 3U, which moves the result by 1.5U.
#[inline(always)]
fn atanh_up<S: SingleVector>(value: S) -> S {
    let one = S::splat(1.0);
    let nearly = ln_nearly((one + value) / (one - value)).mul_add(S::splat(0.5), S::splat(2.0 * U));
    S::select(value.below(one), raised(nearly, 22.0), S::splat(f32::INFINITY))
}

#[inline(always)]
pub(super) fn atanh<S: SingleVector>(x: Bounds<S>) -> Bounds<S> {
    odd_image!(x, atanh_up)
}

/// The sine or the cosine, as sin πt of the *half turns* t = x/π + shift. On branch k, where |t − k| ≤ ½, it is
/// (−1)ᵏ sin π(t − k), which is monotonic.
#[derive(Clone, Copy)]
pub(super) struct Wave {
    shift: f32,
}

impl Wave {
    pub const SINE: Self = Self { shift: 0.0 };
    pub const COSINE: Self = Self { shift: 0.5 };

    /// The quotient is right to 2U|x/π| ≤ 2U|t| + 2U·shift, and the sum adds U|t|. All that follows from t is exact up to the
    /// polynomials.
    #[inline(always)]
    fn half_turns<S: SingleVector>(self, x: Bounds<S>) -> Bounds<S> {
        let room = 4.0 * U * self.shift;
        let neg_lo = x.neg_lo.mul_add(S::splat(FRAC_1_PI), S::splat(room - self.shift));
        let hi = x.hi.mul_add(S::splat(FRAC_1_PI), S::splat(room + self.shift));
        Bounds { neg_lo, hi }.widened(3.0)
    }

    #[inline(always)]
    pub fn image<S: SingleVector>(self, x: Bounds<S>) -> Bounds<S> {
        let one = S::splat(1.0);
        let turns = self.half_turns(x);
        let first = nearest_integer(-turns.neg_lo);
        let last = nearest_integer(turns.hi);
        let left = sine_nearly(-turns.neg_lo, first);
        let right = sine_nearly(turns.hi, last);
        let ends = Bounds { neg_lo: -left.lesser(right), hi: left.greater(right) }.widened(14.0);

        // An odd branch ends in a trough, and an even one in a crest.
        let is_full = (first + one).below(last) | S::splat(MOST_TURNS).below(turns.magnitude());
        let turning = first.below(last);
        let is_falling = is_odd(first);
        let has_trough = is_full | (turning & is_falling);
        let has_crest = is_full | S::select(is_falling, S::splat(0.0), turning);
        Bounds {
            neg_lo: S::select(has_trough, one, ends.neg_lo.lesser(one)),
            hi: S::select(has_crest, one, ends.hi.lesser(one)),
        }
    }

    /// Narrows `x` to where the wave lies in `result`, which is inside [−1, 1].
    #[inline(always)]
    pub fn reverse<S: SingleVector>(self, result: Bounds<S>, x: Bounds<S>) -> Bounds<S> {
        let turns = self.half_turns(x);
        let offsets = odd_image!(result, asin_up);
        // The upper bound is the lower one of −t, whose sine is the negative.
        let allowed = Bounds {
            neg_lo: first_allowed(turns.neg_lo, offsets, self.shift),
            hi: first_allowed(turns.hi, -offsets, -self.shift),
        };
        // A difference has been rounded, and so are π and the product.
        let narrowed = x.meet(allowed.scaled(PI).widened(3.0));
        Bounds::select(turns.magnitude().at_most(S::splat(MOST_TURNS)), narrowed, x)
    }
}

/// The coefficient of r²ʲ⁺¹ in sin πr.
const fn sine_coefficients<const TERMS: usize>() -> [f32; TERMS] {
    let pi = std::f64::consts::PI;
    let mut coefficients = [0.0; TERMS];
    let mut coefficient = pi;
    let mut j = 0;
    while j < TERMS {
        coefficients[j] = coefficient as f32;
        coefficient *= -pi * pi / ((2 * j + 2) * (2 * j + 3)) as f64;
        j += 1;
    }
    coefficients
}

/// sin πt to 13U, for a t on a given branch. The offset r is exact. Taylor's remainder after r¹¹ is below U, and with
/// a = π|r| the roundings add Σ (3j + 3)a²ʲ⁺¹/(2j + 1)! / sin a < 9.5U.
#[inline(always)]
fn sine_nearly<S: SingleVector>(turns: S, branch: S) -> S {
    let r = turns - branch;
    let sine = r * polynomial(r * r, const { sine_coefficients::<6>() });
    S::select(is_odd(branch), -sine, sine)
}

/// The coefficient of v²ʲ⁺¹ in (asin v)/π.
const fn asin_coefficients<const TERMS: usize>() -> [f32; TERMS] {
    let mut coefficients = [0.0; TERMS];
    let mut product = std::f64::consts::FRAC_1_PI;
    let mut j = 0;
    while j < TERMS {
        coefficients[j] = (product / (2 * j + 1) as f64) as f32;
        product *= (2 * j + 1) as f64 / (2 * j + 2) as f64;
        j += 1;
    }
    coefficients
}

/// An upper bound of (asin v)/π, for |v| ≤ 1.
///
/// Up to ½, the series has positive terms in z = v² ≤ ¼. Seven of them leave 18U, and the roundings add 3.5U. Above, it is
/// ½ − 2(asin √z)/π with z = (1 − v)/2 exact. The part that is taken away is at most twice the result, which so is right to 46U.
#[inline(always)]
fn asin_up<S: SingleVector>(value: S) -> S {
    let half = S::splat(0.5);
    let size = value.abs();
    let is_small = size.at_most(half);
    let z = S::select(is_small, size * size, size.mul_add(-half, half));
    let series = polynomial(z, const { asin_coefficients::<7>() });
    let large = (z.sqrt() * series).mul_add(S::splat(-2.0), half);
    raised(with_sign_of(value, S::select(is_small, size * series, large)), 47.0)
}

/// For t ≥ −`neg_lo`: the least t − shift whose offset from its branch's centre lies in `offsets` on an even branch, or in their
/// negatives on an odd one. It is negated, and has one rounding.
#[inline(always)]
fn first_allowed<S: SingleVector>(neg_lo: S, offsets: Bounds<S>, shift: f32) -> S {
    let branch = nearest_integer(-neg_lo);
    let own = Bounds::select(is_odd(branch), -offsets, offsets);
    let is_past = own.hi.below(-neg_lo - branch);
    let centre = branch - S::splat(shift);
    S::select(is_past, own.hi - (centre + S::splat(1.0)), own.neg_lo - centre)
}
