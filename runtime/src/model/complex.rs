//! The field of a complex unknown.

use super::Variables;
use boxprune_kernel::Interval;

/// A complex unknown in a solution: a rectangle of the plane.
///
/// ```
/// use boxprune::{Solver, constraints};
///
/// let report = Solver::new().solve(&constraints! { complex z in [0, 9]; z^2 == 2i; })?;
/// let z = report.solutions()[0].z;
/// assert!(z.re.contains(1.0) && z.im.contains(1.0));
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Complex<T = Interval> {
    /// The real part.
    pub re: T,
    /// The imaginary part.
    pub im: T,
}

#[doc(hidden)]
impl Variables for Complex {
    type Midpoint = Complex<f64>;

    fn take(bounds: &mut &[Interval]) -> Self {
        Self { re: Interval::take(bounds), im: Interval::take(bounds) }
    }

    fn take_midpoint(bounds: &mut &[Interval]) -> Complex<f64> {
        let Self { re, im } = Self::take(bounds);
        Complex { re: re.mid(), im: im.mid() }
    }
}

/// `[1, 2] + [3, 4]i`
impl<T: std::fmt::Display> std::fmt::Display for Complex<T> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.re.fmt(formatter)?;
        formatter.write_str(" + ")?;
        self.im.fmt(formatter)?;
        formatter.write_str("i")
    }
}
