//! Double-double numbers with a bound on their error: about 32 digits, from pairs of floats.
//!
//! The error-free sum is Knuth's, and the product Dekker's (*A floating-point technique for extending
//! the available precision*, 1971). Both need rounding to nearest. An overflow shows as NaN or infinity.

use super::span::{ROUND_UP, Span, UNDERFLOW};
use boxprune_kernel::Interval;

/// With u = 2⁻⁵³, one step below loses at most 12u² of the sum of its operands' sizes. This is 64u².
const STEP_ERROR: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

/// The numbers within `radius` of `head + tail`. The tail is at most u times the head.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Ball {
    pub head: f64,
    tail: f64,
    pub radius: f64,
}

/// a + b, as its nearest float and the exact rest.
fn two_sum(a: f64, b: f64) -> (f64, f64) {
    let sum = a + b;
    let of_b = sum - a;
    (sum, (a - (sum - of_b)) + (b - of_b))
}

/// a · b, likewise.
fn two_product(a: f64, b: f64) -> (f64, f64) {
    const SPLITTER: f64 = 134_217_729.0;
    let halves = |value: f64| {
        let scaled = SPLITTER * value;
        let high = scaled - (scaled - value);
        (high, value - high)
    };
    let product = a * b;
    let (a_high, a_low) = halves(a);
    let (b_high, b_low) = halves(b);
    (product, ((a_high * b_high - product) + a_high * b_low + a_low * b_high) + a_low * b_low)
}

impl Ball {
    pub fn new(head: f64, tail: Interval) -> Self {
        let Span { centre, radius } = tail.into();
        let (head, tail) = two_sum(head, centre);
        Self { head, tail, radius }
    }

    pub fn is_zero(self) -> bool {
        self.head == 0.0 && self.radius == 0.0
    }

    /// self + other · factor
    #[must_use]
    pub fn plus_multiple(self, other: Self, factor: f64) -> Self {
        if other.is_zero() {
            return self;
        }
        let (product, product_rest) = two_product(other.head, factor);
        let (sum, sum_rest) = two_sum(self.head, product);
        // Four roundings, each of at most u times a value of at most 3u·(|self| + |product|).
        let (head, tail) =
            two_sum(sum, ((other.tail * factor + product_rest) + self.tail) + sum_rest);
        let error = STEP_ERROR * (self.head.abs() + product.abs()) + UNDERFLOW;
        Self { head, tail, radius: (self.radius + other.radius * factor.abs() + error) * ROUND_UP }
    }

    /// self · (c ± r) ⊆ self · c ± |self| · r
    #[must_use]
    pub fn times(self, factor: Interval) -> Self {
        let Span { centre, radius } = factor.into();
        let product = Self::default().plus_multiple(self, centre);
        let size = (self.head.abs() + self.radius) * ROUND_UP;
        Self { radius: (product.radius + size * radius) * ROUND_UP, ..product }
    }

    pub fn span(self) -> Span {
        Span { centre: self.head, radius: (self.tail.abs() + self.radius) * ROUND_UP }
    }

    pub fn enclosure(self) -> Interval {
        self.span().enclosure()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_ball_holds_the_exact_value_of_a_sum_that_cancels() {
        for seed in 0..5_000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let terms: Vec<_> =
                (0..8).map(|_| [(); 3].map(|()| random.i64(-1 << 40..1 << 40))).collect();
            let rest = random.i64(-1 << 30..1 << 30);

            let mut sum = Ball::new(rest as f64, Interval::ZERO);
            for (sign, order) in [(1.0, [0, 1, 2]), (-1.0, [2, 0, 1])] {
                for term in &terms {
                    let [a, b, c] = order.map(|at| term[at] as f64);
                    sum = sum.plus_multiple(
                        Ball::new(a, Interval::ZERO).times(Interval::point(b)),
                        sign * c,
                    );
                }
            }
            // The terms reach 2¹²⁰, of which a float would keep nothing below 2⁶⁷.
            let enclosure = sum.enclosure();
            assert!(
                enclosure.contains(rest as f64) && enclosure.width() < 2f64.powi(30),
                "seed {seed}: {enclosure}"
            );
        }
    }

    #[test]
    fn an_overflow_gives_the_whole_line() {
        assert_eq!(
            Ball::new(1e300, Interval::ZERO).times(Interval::point(1e300)).enclosure(),
            Interval::ENTIRE
        );
    }
}
