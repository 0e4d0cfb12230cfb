//! The mean value form on one box, in floats with a bound on their rounding. That is several times as quick as
//! interval operations without lanes.

use boxprune_kernel::Interval;

/// With more variables, the form only bounds a value, and narrows none of them.
/// At 0: work × 1.13 on 24 test models. At 1,000: no change.
const MOST_NARROWED: usize = 12;

/// Bounds the error of a sum of so many products, each of a rounded difference too, whose sizes add up to `size`:
/// it is below (n + 1)·u·size and the underflows, with u = ε/2. The rest covers adding this bound.
fn error(terms: usize, size: f64) -> f64 {
    (terms + 3) as f64 * f64::EPSILON * size + if size > 0.0 { 1e-300 } else { 0.0 }
}

/// The size of a product. It is zero only if a factor is, so that [`error`] covers an underflow.
fn size_of(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 { 0.0 } else { (a * b).abs().max(f64::MIN_POSITIVE) }
}

/// Encloses Σ weightᵢ · valueᵢ. No value may be empty.
pub(super) fn combination(terms: impl Iterator<Item = (f64, Interval)>) -> Interval {
    let mut lo = 0.0;
    let mut hi = 0.0;
    let mut size = 0.0;
    let mut count = 0;
    for (weight, value) in terms.filter(|(weight, _)| *weight != 0.0) {
        let (a, b) = (weight * value.lo(), weight * value.hi());
        (lo, hi) = (lo + a.min(b), hi + a.max(b));
        size += size_of(weight, value.magnitude());
        count += 1;
    }
    let error = error(count, size);
    if size < 1e300 { Interval::new(lo - error, hi + error) } else { Interval::ENTIRE }
}

/// The same for a column of a matrix: `entries` starts in it, and a row has `length` entries.
pub(super) fn of_a_column(weights: &[f64], entries: &[Interval], length: usize) -> Interval {
    combination(weights.iter().copied().zip(entries.iter().step_by(length).copied()))
}

/// f(x) ∈ f(c) + Σ slopeⱼ · (xⱼ − cⱼ) on a box with the centre c.
pub(super) struct MeanValue<'a> {
    pub at_the_centre: Interval,
    pub slopes: &'a [Interval],
    pub bounds: &'a [Interval],
}

fn radius(bound: Interval) -> f64 {
    let centre = bound.mid();
    (bound.hi() - centre).max(centre - bound.lo())
}

impl MeanValue<'_> {
    pub fn range(&self) -> Interval {
        self.without(usize::MAX)
    }

    /// f(c) ± Σ |slopeⱼ| · radiusⱼ, over all variables but one.
    fn without(&self, spared: usize) -> Interval {
        let terms = self.slopes.iter().zip(self.bounds).enumerate().filter(|(at, _)| *at != spared);
        let size: f64 =
            terms.map(|(_, (slope, &bound))| size_of(slope.magnitude(), radius(bound))).sum();
        let change = size + error(self.bounds.len(), size);
        self.at_the_centre + Interval::new(-change, change)
    }

    /// Where a variable must lie for f to be in `target`: in cⱼ + (target − the other terms) / slopeⱼ.
    pub fn allowed(&self, at: usize, target: Interval) -> Interval {
        let slope = self.slopes[at];
        let bound = self.bounds[at];
        if slope.contains(0.0) || bound.lo() == bound.hi() || self.bounds.len() > MOST_NARROWED {
            return Interval::ENTIRE;
        }
        let wanted = target - self.without(at);
        let least_change = slope.abs().lo() * radius(bound);
        let can_gain = wanted.lo() > -least_change || wanted.hi() < least_change;
        if can_gain { wanted / slope + bound.mid() } else { Interval::ENTIRE }
    }
}
