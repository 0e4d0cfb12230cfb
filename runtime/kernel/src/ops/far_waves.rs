//! `sin` and `cos` of one number of any size, and of an interval too far out for the vector form.
//!
//! A large argument is reduced as Payne and Hanek do it: only those bits of 1/2π are multiplied in
//! that give neither whole turns nor a negligible part of one.

use super::function::UNIT;
use super::series::{MARGIN, within};
use super::trigonometric::{REDUCIBLE, wave_nearly};
use crate::Interval;
use std::f64::consts::FRAC_PI_2;

/// 1/2π in words of 64 bits, from the word before the point.
const TURNS_PER_RADIAN: [u64; 20] = [
    0x0000_0000_0000_0000,
    0x28BE_60DB_9391_054A,
    0x7F09_D5F4_7D4D_3770,
    0x36D8_A566_4F10_E410,
    0x7F94_58EA_F7AE_F158,
    0x6DC9_1B8E_9093_74B8,
    0x0192_4BBA_8274_6487,
    0x3F87_7AC7_2C4A_69CF,
    0xBA20_8D7D_4BAE_D121,
    0x3A67_1C09_AD17_DF90,
    0x4E64_758E_60D4_CE7D,
    0x2721_17E2_EF7E_4A0E,
    0xC7FE_25FF_F781_6603,
    0xFBCB_C462_D682_9B47,
    0xDB4D_9FB3_C9F2_C26D,
    0xD3D1_8FD9_A797_FA8B,
    0x5D49_EEB1_FAF9_7C5E,
    0xCF41_CE7D_E294_A4BA,
    0x9AFE_D7EC_47E3_5742,
    0x1580_CC11_BF1E_DAEA,
];

/// Covers the absolute error of a reduction, 2⁻¹²⁴ here and 2⁻¹⁰⁰ in the vector form.
pub(super) const SLACK: Interval = Interval::new(-1e-30, 1e-30);

/// A finite x ≥ 1 as n · π/2 + r, but for whole turns. Returns n, and r to 2.4u|r| + 2⁻¹²⁴.
fn quarter_turns(x: f64) -> (u32, f64) {
    // x = m · 2ᵉ, where e is the stored exponent less 1075. The first e bits of 1/2π give whole turns.
    // The next 192 give the part of a turn to 2⁻¹²⁷. They are counted from the table's word of zeros.
    let mantissa = u128::from(x.to_bits() & ((1 << 52) - 1) | 1 << 52);
    let first_bit = (x.to_bits() >> 52) as usize + 64 - 1075;
    let [high, middle, low] = [0, 1, 2].map(|offset| {
        let word = first_bit / 64 + offset;
        let pair =
            u128::from(TURNS_PER_RADIAN[word]) << 64 | u128::from(TURNS_PER_RADIAN[word + 1]);
        let next_64_bits = pair << (first_bit % 64) >> 64;
        mantissa * next_64_bits
    });
    // In units of 2⁻¹²⁸ turns, so whole turns wrap away.
    let part_of_a_turn = (high << 64).wrapping_add(middle).wrapping_add(low >> 64);

    // With an eighth of a turn added, the top two bits count the nearest quarter. The others, as a
    // signed number, are the way from there, in units of 2⁻¹²⁸ quarters.
    let quarters = part_of_a_turn.wrapping_add(1 << 125) >> 126;
    let rest = (part_of_a_turn << 2).cast_signed() as f64;
    (quarters as u32, rest * (FRAC_PI_2 / (1u128 << 127) as f64 / 2.0))
}

/// The sine and the cosine of any finite number, each to 19.4u of itself plus [`SLACK`].
pub(super) fn sin_cos_nearly(x: f64) -> [f64; 2] {
    let (quarters, r) = if x.abs() <= REDUCIBLE { (0, x.abs()) } else { quarter_turns(x.abs()) };
    let [sine, cosine] = [0.0, 0.5].map(|shift| wave_nearly(r, shift).0);
    let [sine, cosine] = match quarters {
        0 => [sine, cosine],
        1 => [cosine, -sine],
        2 => [-sine, -cosine],
        _ => [-cosine, sine],
    };
    [if x < 0.0 { -sine } else { sine }, cosine]
}

/// The sine and the cosine of a finite number.
pub(super) fn sin_cos(x: f64) -> [Interval; 2] {
    sin_cos_nearly(x).map(|value| within(value, MARGIN) + SLACK)
}

/// The sine or cosine of a bounded interval.
#[cold]
pub(super) fn far_wave(x: Interval, cosine: bool) -> Interval {
    if x.width() > 3.0 {
        let mid = x.mid();
        if mid <= x.lo() || x.hi() <= mid {
            return UNIT;
        }
        let halves = [Interval::new(x.lo(), mid), Interval::new(mid, x.hi())];
        return far_wave(halves[0], cosine).hull(far_wave(halves[1], cosine));
    }

    let value_and_slope = |x: f64| {
        let [sin, cos] = sin_cos(x);
        if cosine { (cos, -sin) } else { (sin, cos) }
    };
    let (left, first) = value_and_slope(x.lo());
    let (right, last) = value_and_slope(x.hi());

    // Less than π wide, it holds at most one extremum, where the slope changes sign.
    let ends = left.hull(right);
    let lo = if first.lo() <= 0.0 && last.hi() >= 0.0 { -1.0 } else { ends.lo() };
    let hi = if first.hi() >= 0.0 && last.lo() <= 0.0 { 1.0 } else { ends.hi() };
    Interval::new(lo, hi)
}

#[cfg(test)]
mod tests;
