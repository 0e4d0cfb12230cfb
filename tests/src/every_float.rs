//! Holds each function that single precision has a polynomial for against double precision, at one `f32` after another.
//!
//! Double precision is rigorous and far sharper, so its intervals must lie inside those of single precision.

use boxprune_kernel::single::{Bounds, Frame, LARGEST, Revised, SHORT_FUNCTIONS};
use boxprune_kernel::{
    Arithmetic, Backend, Interval, Intervals, SingleTask, Singles, Unary, Vector, vectorized,
};

/// A function of one argument.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Function {
    Unary(Unary),
    Power(u32),
}

impl Function {
    /// Those that are not left to double precision, with the powers that take each way to a root.
    pub fn all() -> Vec<Self> {
        SHORT_FUNCTIONS.map(Self::Unary).into_iter().chain([2, 3, 4, 6].map(Self::Power)).collect()
    }

    /// Checks the floats whose bits are multiples of `stride`. Returns how many were in range, or the first that fails.
    pub fn check(self, backend: Backend, stride: u32) -> Result<u64, String> {
        backend
            .run_single(Check { function: self, stride })
            .expect("the processor has the back end")
    }

    fn domain(self) -> Interval {
        let domain =
            if let Self::Unary(function) = self { function.domain() } else { Interval::ENTIRE };
        domain.intersect(Interval::new((-LARGEST).into(), LARGEST.into()))
    }

    /// Where a result may lie that a reverse is given.
    fn range(self) -> Interval {
        let range = if let Self::Unary(function) = self {
            function.definition().range
        } else {
            Interval::ENTIRE
        };
        range.intersect(Interval::new((-LARGEST).into(), LARGEST.into()))
    }

    #[inline(always)]
    fn in_double<A: Arithmetic>(self, x: A) -> A {
        match self {
            Self::Unary(function) => x.unary(function),
            Self::Power(exponent) => x.power(exponent),
        }
    }

    #[inline(always)]
    fn reverse_in_double<A: Arithmetic>(self, x: A, result: A) -> A {
        match self {
            Self::Unary(function) => x.unary_reverse(function, result),
            Self::Power(exponent) => x.power_reverse(exponent, result),
        }
    }

    #[inline(always)]
    fn in_single<S: Singles>(self, x: Bounds<S>) -> Bounds<S> {
        let exponent = match self {
            Self::Unary(function) => return S::unary(function, x),
            Self::Power(exponent) => exponent,
        };
        let mut power = x;
        let mut frame = Frame {
            domains: &mut [],
            variables: &[],
            numbers: &[],
            target: x,
            live: x.hi,
            value: x,
        };
        frame.run(
            #[inline(always)]
            |pass| {
                power = pass.power(&x, exponent);
                Revised::Unchanged
            },
        );
        power
    }

    #[inline(always)]
    fn reverse_in_single<S: Singles>(self, mut x: Bounds<S>, result: Bounds<S>) -> Bounds<S> {
        match self {
            Self::Unary(function) => x.narrow_argument(function, &result),
            Self::Power(2) => x.narrow_squared(&result),
            Self::Power(exponent) => x.narrow_base(exponent, &result),
        }
        x
    }
}

struct Check {
    function: Function,
    stride: u32,
}

impl SingleTask for Check {
    type Output = Result<u64, String>;

    fn run<S: Singles>(self) -> Self::Output {
        vectorized!(S::Doubles, || {
            let Self { function, stride } = self;
            let mut count = 0;
            for first in (0..1u64 << 32).step_by(S::WIDTH * stride as usize) {
                let mut floats = S::splat(0.0);
                for (lane, float) in (0..).zip(floats.lanes_mut()) {
                    *float = f32::from_bits((first + lane * u64::from(stride)) as u32);
                }
                if let Some(arguments) = within(function.domain(), floats) {
                    check_arguments(function, arguments)?;
                    count += S::WIDTH as u64;
                }
                if let Some(results) = within(function.range(), floats) {
                    check_results(function, results)?;
                }
            }
            Ok(count)
        })
    }
}

/// The floats as intervals, with 1 in place of each that is outside. `None` if all are.
#[inline(always)]
fn within<S: Singles>(interval: Interval, floats: S) -> Option<Bounds<S>> {
    let is_inside = S::splat(interval.lo() as f32).at_most(floats)
        & floats.at_most(S::splat(interval.hi() as f32));
    let floats = S::select(is_inside, floats, S::splat(1.0));
    (S::set_of(is_inside) != 0).then_some(Bounds { neg_lo: -floats, hi: floats })
}

/// So many lanes as double precision has, from `first` on.
#[inline(always)]
fn doubled<S: Singles>(bounds: Bounds<S>, first: usize) -> Intervals<S::Doubles> {
    let mut doubles = Intervals::<S::Doubles>::splat(Interval::ZERO);
    for lane in 0..S::Doubles::WIDTH {
        doubles.neg_lo.lanes_mut()[lane] = bounds.neg_lo.lanes()[first + lane].into();
        doubles.hi.lanes_mut()[lane] = bounds.hi.lanes()[first + lane].into();
    }
    doubles
}

/// The image of a point holds its value, and the reverse of that value keeps the point at either end of an interval.
#[inline(always)]
fn check_arguments<S: Singles>(function: Function, x: Bounds<S>) -> Result<(), String> {
    let image = function.in_single(x);
    // A revision gives up on a value that is out of range.
    let is_in_range = image.magnitude().at_most(S::splat(LARGEST));
    let mut value = image;
    let mut wrong = 0;
    for first in (0..S::WIDTH).step_by(S::Doubles::WIDTH) {
        let exact = function.in_double(doubled(x, first));
        wrong |= S::Doubles::set_of(!exact.is_within(doubled(image, first))) << first;
        for lane in 0..S::Doubles::WIDTH {
            let Bounds { neg_lo, hi } = Bounds::around(exact.lane(lane));
            value.neg_lo.lanes_mut()[first + lane] = neg_lo;
            value.hi.lanes_mut()[first + lane] = hi;
        }
    }
    let one = S::splat(1.0);
    for around in [Bounds { hi: x.hi + one, ..x }, Bounds { neg_lo: x.neg_lo + one, ..x }] {
        let left = function.reverse_in_single(around, value);
        wrong |= !S::set_of(x.neg_lo.at_most(left.neg_lo) & x.hi.at_most(left.hi));
    }
    report(wrong & S::set_of(is_in_range), x, function, "argument")
}

/// The reverse of a point keeps all that it does in double precision.
#[inline(always)]
fn check_results<S: Singles>(function: Function, result: Bounds<S>) -> Result<(), String> {
    let is_periodic = matches!(function, Function::Unary(Unary::Sin | Unary::Cos));
    let x = Bounds::splat(Bounds::around(if is_periodic {
        Interval::new(-1.6, 3.2)
    } else {
        function.domain()
    }));
    let left = function.reverse_in_single(x, result);
    let mut wrong = 0;
    for first in (0..S::WIDTH).step_by(S::Doubles::WIDTH) {
        let exact = function.reverse_in_double(doubled(x, first), doubled(result, first));
        wrong |= S::Doubles::set_of(!(exact.is_within(doubled(left, first)) | exact.is_empty()))
            << first;
    }
    report(wrong, result, function, "result")
}

#[inline(always)]
fn report<S: Singles>(
    wrong: u32,
    floats: Bounds<S>,
    function: Function,
    role: &str,
) -> Result<(), String> {
    if wrong == 0 {
        return Ok(());
    }
    Err(format!(
        "{function:?} fails with the {role} {:e}",
        floats.hi.lanes()[wrong.trailing_zeros() as usize]
    ))
}
