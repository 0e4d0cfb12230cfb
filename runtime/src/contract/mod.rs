//! Contractors: operations that shrink a box without losing a solution.

mod batch;
mod cases;
mod combinators;
mod context;
mod gaps;
mod prediction;
mod refutation;
mod shaving;
mod union;

pub(crate) use batch::{Batch, words_of};
pub(crate) use cases::Cases;
pub(crate) use combinators::{Custom, Fixpoint, Hull, LaneByLane, Measured, Sequence};
pub(crate) use context::{Context, MOST_STEPS, Memory};
pub(crate) use gaps::GapSearch;
pub(crate) use prediction::Predictor;
pub(crate) use refutation::Refutation;
pub(crate) use shaving::{Shaver, ShavingFilter, ThreeBCid, can_shave};
pub(crate) use union::{Union, UnionMachine};

use boxprune_kernel::{Interval, Lanes};

/// A constraint of your own, given by how it narrows a box.
///
/// Use one for what has no formula, such as a lookup table. It joins the propagation queue through
/// [`Propagation::with`](crate::Propagation::with), or becomes a whole step through
/// [`Strategy::custom`](crate::Strategy::custom). A closure over `&mut [Interval]` is one too.
///
/// ```
/// use boxprune::{Interval, Propagation, Strategy, constraints};
///
/// let model = constraints! { var x, y in [-9, 9]; y == 2 * x; };
/// let at_least_one = |bounds: &mut [Interval]| bounds[0] = bounds[0].intersect((1.0..=9.0).into());
/// let strategy = Strategy::from(Propagation::hc4().with(at_least_one));
/// let mut bounds = model.domains()?;
/// model.contractor(&strategy)?.contract(&mut bounds)?;
/// assert!(bounds[1].lo() > 1.999);
/// # Ok::<(), boxprune::Error>(())
/// ```
pub trait Contractor: Send + Sync {
    /// Narrows a box, which has an interval for each of the model's variables, and keeps every
    /// point that satisfies the constraint. To say that none does, make any interval empty.
    /// Widening has no effect.
    fn contract(&self, bounds: &mut [Interval]);

    /// The indices of the variables that it reads or narrows, so that the queue calls it only when
    /// one of them has changed. By default, all.
    fn variables(&self) -> Option<Vec<usize>> {
        None
    }

    /// Whether every point of a box satisfies the constraint. Unless this says so, a root is
    /// reported as [`Kind::Boundary`](crate::Kind::Boundary) at best, and no box is inner.
    fn holds(&self, _bounds: &[Interval]) -> bool {
        false
    }
}

impl<F: Fn(&mut [Interval]) + Send + Sync> Contractor for F {
    fn contract(&self, bounds: &mut [Interval]) {
        self(bounds);
    }
}

/// The box holds no solution. Its intervals then mean nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Empty;

pub(crate) type Narrowed = Result<(), Empty>;

/// Intersects a domain with an interval.
#[inline(always)]
pub(crate) fn narrow(domain: &mut Interval, allowed: Interval) -> Narrowed {
    *domain = domain.intersect(allowed);
    if domain.is_empty() { Err(Empty) } else { Ok(()) }
}

/// Whether some interval has lost more than `ratio` of its width, or an infinite end.
pub(crate) fn has_shrunk(before: &[Interval], after: &[Interval], ratio: f64, floor: f64) -> bool {
    before.iter().zip(after).any(|(old, new)| {
        if ratio == 0.0 && floor == 0.0 {
            old != new
        } else if old.is_bounded() {
            new.raw().width() < old.raw().width() * (1.0 - ratio) - floor
        } else {
            (old.lo().is_finite(), old.hi().is_finite())
                != (new.lo().is_finite(), new.hi().is_finite())
        }
    })
}

/// One of the solver's own contractors, with its working memory.
///
/// It keeps nothing from one node to the next, so that a search does not depend on which thread
/// takes which box. When the meter is interrupted it returns early, with a valid box.
pub(crate) trait Filter<'m>: Send {
    /// Narrows a box of the variables and the auxiliaries.
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed;

    /// Looks once at a node's box, before the node's first call of `contract`.
    fn begin(&mut self, _bounds: &[Interval], _context: &mut Context<'m>) -> Narrowed {
        Ok(())
    }
}

pub(crate) type BoxedFilter<'m> = Box<dyn Filter<'m> + 'm>;

/// A filter that can also narrow a box in each of the lanes `L`, as shaving asks.
pub(crate) trait LaneFilter<'m, L: Lanes>: Filter<'m> {
    /// How many intervals it needs in a batch, beyond those of a box.
    fn scratch(&self) -> usize;

    /// Puts a box in every lane, as far as this filter reads it.
    fn load(&self, batch: &mut Batch<L>, bounds: &[Interval], _context: &Context<'m>) {
        batch.load(bounds);
    }

    /// Narrows the box in each live lane. All may be taken as contracted already, but for the
    /// variable `changed`.
    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        changed: Option<usize>,
        context: &mut Context<'m>,
    );
}

pub(crate) type BoxedLaneFilter<'m, L> = Box<dyn LaneFilter<'m, L> + 'm>;
