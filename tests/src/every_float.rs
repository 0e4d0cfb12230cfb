//! Holds each function that single precision has a polynomial for against double precision, at one `f32` after another.
//!
//! Double precision is rigorous and far sharper, so its intervals must lie inside those of single precision.

use boxprune_kernel::single::{Bounds, Frame, LARGEST, Revised, SHORT_FUNCTIONS};
use boxprune_kernel::{
    Arithmetic, Backend, Interval, Intervals, LaneSet, Lanes, SingleTask, Singles, Task, Unary,
    vectorized,
};

/// The floats that are checked together, and the most lanes of any back end.
const BATCH: usize = 1 << 11;
const LANES: usize = 8;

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
        SHORT_FUNCTIONS.map(Self::Unary).into_iter().chain([2, 3, 4].map(Self::Power)).collect()
    }

    /// Checks the floats whose bits are multiples of `stride`, on each back end of this machine. Returns how many were
    /// arguments, or the first that fails.
    pub fn check(self, stride: u32) -> Result<usize, String> {
        // `avx512` has the single precision of `avx2`.
        let backends: Vec<_> =
            Backend::available().filter(|&backend| backend != Backend::Avx512).collect();
        let mut count = 0;
        for first in (0..1u64 << 32).step_by(BATCH * stride as usize) {
            let floats = || {
                (0..BATCH as u64).map(|at| f32::from_bits((first + at * u64::from(stride)) as u32))
            };
            for (role, allowed) in [(Role::Argument, self.domain()), (Role::Result, self.range())] {
                let mut points: Vec<_> =
                    floats().filter(|&float| allowed.contains(float.into())).collect();
                count += if role == Role::Argument { points.len() } else { 0 };
                points.resize(points.len().next_multiple_of(LANES), 1.0);
                let case = Case { function: self, role, points: &points };
                let exact = &backends[0].run(case).expect("it is available");
                for backend in &backends {
                    if let Some(point) =
                        backend.run_single(Check { case, exact }).expect("it is available")
                    {
                        return Err(format!(
                            "{self:?} fails on {backend} with the {role:?} {point:e}"
                        ));
                    }
                }
            }
        }
        Ok(count)
    }

    /// What a reverse narrows. It has each value of a wave once or twice.
    fn wide_argument(self) -> Bounds<f32> {
        let is_periodic = matches!(self, Self::Unary(Unary::Sin | Unary::Cos));
        Bounds::around(if is_periodic { Interval::new(-1.6, 3.2) } else { self.domain() })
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

/// What a float is to a function.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Role {
    Argument,
    Result,
}

#[derive(Clone, Copy)]
struct Case<'a> {
    function: Function,
    role: Role,
    points: &'a [f32],
}

/// The image of each argument, or the reverse of each result, from double precision and rounded outward.
struct Exact {
    neg_lo: Vec<f32>,
    hi: Vec<f32>,
}

impl Task for Case<'_> {
    type Output = Exact;

    fn run<L: Lanes>(self) -> Exact {
        let mut exact =
            Exact { neg_lo: vec![0.0; self.points.len()], hi: vec![0.0; self.points.len()] };
        let wide = self.function.wide_argument().to_interval();
        vectorized!(L, || {
            for first in (0..self.points.len()).step_by(L::WIDTH) {
                let mut points = L::splat(0.0);
                for (lane, &point) in points.lanes_mut().iter_mut().zip(&self.points[first..]) {
                    *lane = point.into();
                }
                let intervals = match self.role {
                    Role::Argument => self.function.in_double(Intervals::point(points)),
                    Role::Result => self
                        .function
                        .reverse_in_double(Intervals::splat(wide), Intervals::point(points)),
                };
                for lane in 0..L::WIDTH {
                    let Bounds { neg_lo, hi } = Bounds::around(intervals.lane(lane));
                    (exact.neg_lo[first + lane], exact.hi[first + lane]) = (neg_lo, hi);
                }
            }
        });
        exact
    }
}

struct Check<'a> {
    case: Case<'a>,
    exact: &'a Exact,
}

impl SingleTask for Check<'_> {
    /// The first point that fails.
    type Output = Option<f32>;

    fn run<S: Singles>(self) -> Option<f32> {
        let Case { function, role, points } = self.case;
        let wide = function.wide_argument();
        vectorized!(S::Doubles, || {
            for first in (0..points.len()).step_by(S::WIDTH) {
                let point: S = vector_of(&points[first..]);
                let point = Bounds { neg_lo: -point, hi: point };
                let exact = Bounds {
                    neg_lo: vector_of(&self.exact.neg_lo[first..]),
                    hi: vector_of(&self.exact.hi[first..]),
                };
                let wrong = match role {
                    Role::Argument => wrong_arguments(function, point, exact),
                    Role::Result => {
                        S::set_of(exact.is_inhabited())
                            & outside(exact, function.reverse_in_single(Bounds::splat(wide), point))
                    }
                };
                if wrong != 0 {
                    return Some(points[first + wrong.trailing_zeros() as usize]);
                }
            }
            None
        })
    }
}

#[inline(always)]
fn vector_of<S: Singles>(floats: &[f32]) -> S {
    let mut vector = S::splat(0.0);
    vector.lanes_mut().copy_from_slice(&floats[..S::WIDTH]);
    vector
}

/// The lanes in which `inner` is not inside `outer`.
#[inline(always)]
fn outside<S: Singles>(inner: Bounds<S>, outer: Bounds<S>) -> LaneSet {
    !S::set_of(inner.neg_lo.at_most(outer.neg_lo) & inner.hi.at_most(outer.hi))
}

/// The image of a point must hold its value, and the reverse of that value must keep the point at the end of an interval.
#[inline(always)]
fn wrong_arguments<S: Singles>(function: Function, x: Bounds<S>, value: Bounds<S>) -> LaneSet {
    let image = function.in_single(x);
    let one = S::splat(1.0);
    let above = function.reverse_in_single(Bounds { hi: x.hi + one, ..x }, value);
    let below = function.reverse_in_single(Bounds { neg_lo: x.neg_lo + one, ..x }, value);
    // A revision gives up on a value that is out of range.
    let is_in_range = S::set_of(image.magnitude().at_most(S::splat(LARGEST)));
    (outside(value, image) | outside(x, above) | outside(x, below)) & is_in_range
}
