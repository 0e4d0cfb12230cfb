//! Where local searches start.

use crate::model::Structure;
use boxprune_kernel::Interval;

/// A domain is very wide above this many times its least size, or 1. A start then stays within `NEAR` times that.
/// Off: work × 1.13 on 34 optimisation problems.
const VERY_WIDE: f64 = 1e6;
const NEAR: f64 = 10.0;
/// This share of the seeded points lies along the diagonal of the domain, within the second share of each width. Like variables
/// tend to have like values. Off: 1 root in place of 18 on two load flows, in the same time.
const ON_THE_DIAGONAL: f64 = 0.25;
const BESIDE_THE_DIAGONAL: f64 = 0.1;
/// Half of the others are drawn toward zero, by a factor of up to this, since domains tend to be far too wide.
/// Off: half as many roots on two models, in the same time.
const MOST_SHRINKING: f64 = 30.0;

/// Seeded random numbers: SplitMix64, by Steele, Lea and Flood (2014).
#[derive(Default)]
pub(crate) struct Random(pub u64);

impl Random {
    pub fn next(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// A number from 0 to 1.
    pub fn share(&mut self) -> f64 {
        self.next() as f64 / u64::MAX as f64
    }

    /// A number of a bounded interval.
    pub fn within(&mut self, interval: Interval) -> f64 {
        interval.lo() + interval.width() * self.share()
    }

    /// Draws a point from which to look for a root. It is most often in a part of the domain.
    pub fn start(
        &mut self,
        part: &[Interval],
        domain: &[Interval],
        structure: &Structure,
        point: &mut Vec<f64>,
    ) {
        if self.share() < ON_THE_DIAGONAL {
            let shares = Interval::new(-1.0, 1.0) * BESIDE_THE_DIAGONAL + self.share();
            let value = |near: Interval| near.lo() + near.width() * self.within(shares);
            return choose_a_point(domain, structure, value, point);
        }
        let shrinking = MOST_SHRINKING.powf(1.0 - 2.0 * self.share()).min(1.0);
        let value = |near: Interval| {
            let anchor = 0f64.clamp(near.lo(), near.hi());
            anchor + shrinking * (self.within(near) - anchor)
        };
        choose_a_point(part, structure, value, point);
    }
}

/// Makes a point of a box, with each value chosen from the [`moderate`] part of its interval.
pub(crate) fn choose_a_point(
    bounds: &[Interval],
    structure: &Structure,
    mut choose: impl FnMut(Interval) -> f64,
    point: &mut Vec<f64>,
) {
    let value = |(&bound, &is_integer)| nearest(choose(moderate(bound)), bound, is_integer);
    point.clear();
    point.extend(bounds.iter().zip(&structure.is_integer).map(value));
}

/// The value of a domain that is nearest to a number. For an integer it is whole, and may lie outside a domain that has none.
pub(super) fn nearest(value: f64, domain: Interval, is_integer: bool) -> f64 {
    let (lo, hi) = (domain.lo().max(f64::MIN), domain.hi().min(f64::MAX));
    if is_integer { value.round().max(lo.ceil()).min(hi.floor()) } else { value.max(lo).min(hi) }
}

/// The part of a very wide domain in which people expect solutions.
pub(crate) fn moderate(limit: Interval) -> Interval {
    let nearest = 0f64.clamp(limit.lo(), limit.hi());
    let size = nearest.abs().max(1.0);
    let near = Interval::new(nearest - NEAR * size, nearest + NEAR * size);
    if limit.width() > VERY_WIDE * size { limit.intersect(near) } else { limit }
}

/// The float of an interval with the fewest significant bits.
pub(crate) fn simplest(interval: Interval) -> f64 {
    if interval.contains(0.0) {
        return 0.0;
    }
    let size = interval.abs();
    let (low, high) = (size.lo().to_bits(), size.hi().min(f64::MAX).to_bits());
    // Of the bits in which the ends differ, keep the highest.
    let dropped = ((low - 1) ^ high).ilog2();
    f64::from_bits(high >> dropped << dropped).copysign(interval.lo())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_simplest_point_has_the_fewest_bits() {
        let cases = [
            (0.999, 1.001, 1.0),
            (-2.51, -2.4, -2.5),
            (3.0, 3.0, 3.0),
            (1.0, 1.3, 1.0),
            (-1.0, 7.0, 0.0),
        ];
        for (lo, hi, simple) in cases {
            assert_eq!(simplest(Interval::new(lo, hi)), simple);
        }
    }
}
