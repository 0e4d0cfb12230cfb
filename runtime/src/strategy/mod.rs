//! How boxes are contracted and split, as users choose it.

mod auto;
mod credit;
mod filters;
mod presets;

pub(crate) use auto::Bounding;
use auto::Solving;
pub(crate) use credit::Credit;

use crate::contract::{BoxedFilter, Context, Contractor};
use crate::error::{Error, check_share};
use crate::model::Structure;
use crate::propagate::Propagation;
use boxprune_kernel::{Backend, Interval};
use filters::FilterMaker;
use std::sync::Arc;

/// How a box is contracted before it is split.
///
/// A preset parses from its name, and the methods here build any other from contractors. Newton's
/// step and its proofs follow under every strategy, unless it is [`without_newton`](Self::without_newton).
///
/// ```
/// use boxprune::{Propagation, Strategy};
///
/// let preset: Strategy = "3bcid-hc4".parse()?;
/// let the_same = Strategy::from(Propagation::hc4()).shave();
/// let stronger = Strategy::monotonicity_test().then(the_same).fixpoint(0.2);
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Strategy {
    step: Composition,
    is_without_newton: bool,
}

/// How Newton's method follows a strategy.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum NewtonUse {
    Never,
    AtEachNode,
    /// It is left out where it would gain nothing, and Taylor forms may follow it.
    WhereItPays,
}

#[derive(Clone, Debug, Default)]
enum Composition {
    #[default]
    Auto,
    Propagation(Propagation),
    Newton,
    Relaxation,
    MonotonicityTest,
    Custom(Opaque),
    Sequence(Vec<Composition>),
    Union(Box<[Composition; 2]>),
    Fixpoint(Box<Composition>, f64),
    Shave(Box<Composition>),
    Refute {
        inner: Box<Composition>,
        share: f64,
        is_fast: bool,
    },
}

#[derive(Clone)]
struct Opaque(Arc<dyn Contractor>);

impl std::fmt::Debug for Opaque {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str("Contractor")
    }
}

impl From<Propagation> for Strategy {
    fn from(propagation: Propagation) -> Self {
        Self::of(Composition::Propagation(propagation))
    }
}

impl Strategy {
    fn of(step: Composition) -> Self {
        Self { step, is_without_newton: false }
    }

    fn wrapped(self, wrap: impl FnOnce(Box<Composition>) -> Composition) -> Self {
        Self { step: wrap(Box::new(self.step)), ..self }
    }

    /// The default. It picks its methods, and their effort, from how they pay on this model.
    pub fn auto() -> Self {
        Self::default()
    }

    /// One interval Newton step on all equations: the Taylor projection, preconditioned.
    pub fn newton() -> Self {
        Self::of(Composition::Newton)
    }

    /// Encloses each constraint between planes, and bounds each variable by linear programming.
    pub fn linear_relaxation() -> Self {
        Self::of(Composition::Relaxation)
    }

    /// Discards a box on which some constraint's monotonic extension misses zero, and narrows none.
    pub fn monotonicity_test() -> Self {
        Self::of(Composition::MonotonicityTest)
    }

    /// A contractor of your own.
    pub fn custom(contractor: impl Contractor + 'static) -> Self {
        Self::of(Composition::Custom(Opaque(Arc::new(contractor))))
    }

    /// This, and then `next`.
    pub fn then(self, next: impl Into<Self>) -> Self {
        self.joined(next.into(), |first, next| match first {
            Composition::Sequence(steps) => {
                Composition::Sequence(steps.into_iter().chain([next]).collect())
            }
            first => Composition::Sequence(vec![first, next]),
        })
    }

    /// Keeps a point if this or `other` keeps it. With two custom contractors that is "or".
    pub fn union(self, other: impl Into<Self>) -> Self {
        self.joined(other.into(), |first, second| Composition::Union(Box::new([first, second])))
    }

    fn joined(
        self,
        other: Self,
        join: impl FnOnce(Composition, Composition) -> Composition,
    ) -> Self {
        Self {
            step: join(self.step, other.step),
            is_without_newton: self.is_without_newton || other.is_without_newton,
        }
    }

    /// This again, while some interval loses more than `ratio` of its width.
    pub fn fixpoint(self, ratio: f64) -> Self {
        self.wrapped(|inner| Composition::Fixpoint(inner, ratio))
    }

    /// 3BCID: this on the box, and then on the slices of each variable in turn.
    pub fn shave(self) -> Self {
        self.wrapped(Composition::Shave)
    }

    /// The next level of kB(w): removes the slices at the ends of each domain that this empties.
    /// The thinnest slice, w, is `share` of the domain. Over a propagation it is 3B; twice, 4B.
    pub fn refute(self, share: f64) -> Self {
        self.wrapped(|inner| Composition::Refute { inner, share, is_fast: false })
    }

    /// Fast-kB(w): as [`refute`](Self::refute), but it gives up a slice that Aitken's Δ² predicts
    /// to survive. Predictions come from an inner `refute`, or from
    /// [`Schedule::Simultaneous`](crate::Schedule::Simultaneous).
    pub fn refute_fast(self, share: f64) -> Self {
        self.wrapped(|inner| Composition::Refute { inner, share, is_fast: true })
    }

    /// Leaves out the Newton step that follows contraction, and with it the proofs of roots.
    pub fn without_newton(self) -> Self {
        Self { is_without_newton: true, ..self }
    }

    pub(crate) fn newton_use(&self) -> NewtonUse {
        match self.step {
            _ if self.is_without_newton => NewtonUse::Never,
            Composition::Auto => NewtonUse::WhereItPays,
            _ => NewtonUse::AtEachNode,
        }
    }

    /// Whether it has a contractor of the user's, and so a constraint that the model does not show.
    pub(crate) fn has_own_constraints(&self) -> bool {
        self.step.has_own_constraints()
    }

    pub(crate) fn check(&self, variables: usize) -> Result<(), Error> {
        self.step.check(variables)
    }

    /// Whether the users' own constraints hold on all of a box.
    pub(crate) fn holds(&self, bounds: &[Interval]) -> bool {
        self.step.holds(bounds)
    }

    pub(crate) fn build<'m>(
        &'m self,
        backend: Backend,
        structure: &'m Structure,
        is_measured: bool,
    ) -> BoxedFilter<'m> {
        FilterMaker { backend, structure, is_measured }.filter(&self.step)
    }

    /// `auto`, for a model that is expected to have no solution.
    pub(crate) fn build_for_a_theorem<'m>(
        backend: Backend,
        structure: &'m Structure,
    ) -> BoxedFilter<'m> {
        Box::new(Solving::new(backend, structure, false).expecting_no_solution())
    }

    /// The same for an optimisation, where the relaxation follows any strategy.
    pub(crate) fn build_for_a_cost<'m>(
        &'m self,
        backend: Backend,
        structure: &'m Structure,
        is_measured: bool,
    ) -> Bounding<'m> {
        let is_chosen = !matches!(self.step, Composition::Auto);
        let chosen = is_chosen.then(|| self.build(backend, structure, is_measured));
        Bounding::new(chosen, backend, structure, is_measured)
    }
}

/// Narrows a box to what the far model allows beyond a radius, with so much work. That takes a search for all solutions of the far
/// model, so the caller provides it to the other goals.
pub(crate) type FarSearch = fn(&mut [Interval], f64, u64, Backend, &mut Context<'_>);

impl Composition {
    fn parts(&self) -> &[Self] {
        match self {
            Self::Sequence(steps) => steps,
            Self::Union(pair) => &pair[..],
            Self::Fixpoint(inner, _) | Self::Shave(inner) | Self::Refute { inner, .. } => {
                std::slice::from_ref(inner)
            }
            _ => &[],
        }
    }

    fn check(&self, variables: usize) -> Result<(), Error> {
        match *self {
            Self::Propagation(ref propagation) => propagation.check(variables)?,
            Self::Fixpoint(_, ratio) => check_share("the ratio of a fixpoint", ratio)?,
            Self::Refute { share: 0.0, .. } => {
                return Err(Error::setting("the share of a refuted slice must be above 0"));
            }
            Self::Refute { share, .. } => check_share("the share of a refuted slice", share)?,
            _ => {}
        }
        self.parts().iter().try_for_each(|part| part.check(variables))
    }

    fn has_own_constraints(&self) -> bool {
        match self {
            Self::Propagation(propagation) => !propagation.contractors().is_empty(),
            Self::Custom(_) => true,
            _ => self.parts().iter().any(Self::has_own_constraints),
        }
    }

    fn holds(&self, bounds: &[Interval]) -> bool {
        match self {
            Self::Propagation(propagation) => {
                propagation.contractors().iter().all(|contractor| contractor.holds(bounds))
            }
            Self::Custom(Opaque(contractor)) => contractor.holds(bounds),
            Self::Union(pair) => pair.iter().any(|part| part.holds(bounds)),
            _ => self.parts().iter().all(|part| part.holds(bounds)),
        }
    }
}
