//! Intervals as a centre and a radius, in floats that round to nearest. A product and a sum take a tenth of
//! the time that exactly rounded ends do, and series need very many.

use boxprune_kernel::Interval;

/// Covers what underflow can take from one step.
pub(super) const UNDERFLOW: f64 = 1e-290;
/// Covers the few roundings in the sum of a radius.
pub(super) const ROUND_UP: f64 = 1.0 + 8.0 * f64::EPSILON;

/// The numbers within `radius` of `centre`. After an overflow one of the two is not finite.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Span {
    pub centre: f64,
    pub radius: f64,
}

impl From<Interval> for Span {
    fn from(interval: Interval) -> Self {
        Self { centre: interval.mid(), radius: (interval - interval.mid()).magnitude() }
    }
}

impl Span {
    pub const ONE: Self = Self { centre: 1.0, radius: 0.0 };

    pub fn is_zero(self) -> bool {
        self == Self::default()
    }

    pub fn magnitude(self) -> f64 {
        (self.centre.abs() + self.radius) * ROUND_UP
    }

    /// c + a·b, with the radius r(c) + |a|·r(b) + r(a)·(|b| + r(b)) and the two roundings of the centre.
    #[must_use]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        if a.is_zero() || b.is_zero() {
            return self;
        }
        let product = a.centre * b.centre;
        let centre = self.centre + product;
        let spread = a.centre.abs() * b.radius + a.radius * (b.centre.abs() + b.radius);
        let rounding = f64::EPSILON * (product.abs() + centre.abs()) + UNDERFLOW;
        Self { centre, radius: (self.radius + spread + rounding) * ROUND_UP }
    }

    /// The whole line after an overflow.
    pub fn enclosure(self) -> Interval {
        match (self.centre + self.radius).is_finite() {
            true => Interval::new(-self.radius, self.radius) + self.centre,
            false => Interval::ENTIRE,
        }
    }
}
