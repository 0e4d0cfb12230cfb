//! The Rust values that can be given for a `param`.

use boxprune_kernel::Interval;

/// A value for a `param`: a float, an integer, an [`Interval`] or a range of floats, or an array,
/// slice or vector of those. With the feature `nalgebra`, so are its vectors, matrices and points.
///
/// A float stands for exactly its binary value. An interval stands for any number in it.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be a param of a model",
    label = "expected a number, an `Interval`, or an array of them",
    note = "nalgebra's vectors and matrices need boxprune's feature `nalgebra`; their `as_slice()` would transpose a matrix"
)]
pub trait Param {
    #[doc(hidden)]
    fn append_to(&self, values: &mut Values);
}

/// The numbers of one param, and its array lengths.
#[derive(Clone, Debug, Default)]
pub struct Values {
    /// Each as an interval, or what is wrong with it.
    pub(super) numbers: Vec<Result<Interval, &'static str>>,
    /// For each array met: how deep it lies, and its length.
    pub(super) lengths: Vec<(usize, usize)>,
    depth: usize,
    /// By position, the numbers that are known more exactly than their intervals say.
    #[cfg(feature = "load")]
    pub(super) exact: std::collections::BTreeMap<usize, boxprune_compiler::Given>,
}

impl Values {
    pub(super) fn of(param: &dyn Param) -> Self {
        let mut values = Self::default();
        param.append_to(&mut values);
        values
    }
}

impl Param for Interval {
    fn append_to(&self, values: &mut Values) {
        values.numbers.push(if self.is_empty() { Err("an empty interval") } else { Ok(*self) });
    }
}

impl Param for f64 {
    fn append_to(&self, values: &mut Values) {
        let fault = if self.is_nan() { "NaN" } else { "infinite" };
        values.numbers.push(if self.is_finite() { Ok(Interval::point(*self)) } else { Err(fault) });
    }
}

impl Param for f32 {
    fn append_to(&self, values: &mut Values) {
        f64::from(*self).append_to(values);
    }
}

impl Param for std::ops::RangeInclusive<f64> {
    fn append_to(&self, values: &mut Values) {
        Interval::from(self.clone()).append_to(values);
    }
}

#[cfg(feature = "inari")]
impl Param for inari::Interval {
    fn append_to(&self, values: &mut Values) {
        Interval::from(*self).append_to(values);
    }
}

macro_rules! integers {
    ($($type:ty),*) => {$(
        impl Param for $type {
            fn append_to(&self, values: &mut Values) {
                // Both halves are floats, and their sum rounds outward.
                let (high, low) = ((*self as i128 >> 32 << 32) as f64, f64::from(*self as u32));
                (Interval::point(high) + low).append_to(values);
            }
        }
    )*};
}
integers!(i8, i16, i32, i64, isize, u8, u16, u32, u64, usize);

impl<T: Param> Param for [T] {
    fn append_to(&self, values: &mut Values) {
        values.lengths.push((values.depth, self.len()));
        values.depth += 1;
        for element in self {
            element.append_to(values);
        }
        values.depth -= 1;
    }
}

impl<T: Param, const N: usize> Param for [T; N] {
    fn append_to(&self, values: &mut Values) {
        self[..].append_to(values);
    }
}

impl<T: Param> Param for Vec<T> {
    fn append_to(&self, values: &mut Values) {
        self[..].append_to(values);
    }
}

impl<T: Param + ?Sized> Param for &T {
    fn append_to(&self, values: &mut Values) {
        T::append_to(self, values);
    }
}
