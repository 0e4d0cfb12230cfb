//! The steps of an optimisation. They contract a box under the constraints and the cut on the cost, which raises its
//! lower bound.

use super::scheduler::{Aim, GOOD_GAIN, Step, When, run_round};
use super::shaving::{Effort, shave};
use super::small::Small;
use crate::contract::{BoxedFilter, Cases, Context, Empty, Filter, Narrowed, ShavingFilter};
use crate::model::Structure;
use crate::propagate::hc4_with_shaving;
use crate::relaxation::{Affine, Guide, Relaxation};
use boxprune_kernel::{Backend, Interval};

/// Less than in solving, since the relaxation does most of the work here. With no shaving: work × 1.07 on 218 models.
const SHAVING: Effort =
    Effort { good_gain: GOOD_GAIN, most_idle_in_a_row: 2, most_shaves_in_a_row: 1, most_sweeps: 1 };
/// The relaxation bounds at most so many variables, since each takes several steps of the simplex method.
/// Off: work × 1.07 on 2 models.
const MOST_BOUNDED: usize = 60;

/// The contractors of a node of an optimisation.
pub(crate) struct Bounding<'m> {
    propagation: Propagation<'m>,
    cases: Option<Cases>,
    relaxation: Relaxation,
    affine: Option<Affine>,
}

enum Propagation<'m> {
    /// That of `auto`, which is shaved too.
    Hc4(Box<dyn ShavingFilter<'m> + 'm>),
    /// The user's strategy, which takes the place of both.
    Chosen(BoxedFilter<'m>),
}

impl<'m> Propagation<'m> {
    fn filter(&mut self) -> &mut dyn Filter<'m> {
        match self {
            Self::Hc4(hc4) => &mut **hc4,
            Self::Chosen(chosen) => &mut **chosen,
        }
    }
}

impl<'m> Bounding<'m> {
    pub fn new(
        chosen: Option<BoxedFilter<'m>>,
        backend: Backend,
        structure: &'m Structure,
        is_measured: bool,
    ) -> Self {
        let hc4 = || hc4_with_shaving(backend, structure, is_measured);
        Self {
            propagation: chosen.map_or_else(|| Propagation::Hc4(hc4()), Propagation::Chosen),
            cases: Cases::new(structure),
            relaxation: Relaxation::new(backend, structure),
            affine: Affine::for_a_deep_model(structure),
        }
    }

    /// Looks once at a node's box.
    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        context.gaps.clear();
        self.propagation.filter().begin(bounds, context)
    }

    /// The cheap contractors, or the user's strategy.
    pub fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let filter = self.propagation.filter();
        match &mut self.cases {
            Some(cases) => cases.take_turns(bounds, context, &mut |bounds, context| {
                filter.contract(bounds, context)
            }),
            None => filter.contract(bounds, context),
        }
    }

    /// The costly steps. `order` has the variables, the most promising first.
    pub fn tighten(
        &mut self,
        order: &[u32],
        bounds: &mut [Interval],
        guide: &mut Guide,
        context: &mut Context<'m>,
    ) -> Narrowed {
        let shaving = Step::new("3bcid", Tightening::shave, When::Always);
        let relaxation = Step::new("relaxation", Tightening::relax, When::Always).repeated();
        let is_shaved = matches!(self.propagation, Propagation::Hc4(_));
        let aim = &mut Tightening { contractors: self, order, guide };
        if is_shaved && aim.contractors.affine.is_some() {
            let affine =
                Step::new("affine", Tightening::keep_dependence, When::WhileItKeepsUp).repeated();
            let shaving = Step::new("3bcid", Tightening::shave, When::WhileItKeepsUp);
            let relaxation = Step::new("relaxation", Tightening::relax, When::Always).repeated();
            run_round(&[affine, shaving, relaxation], aim, bounds, context)?;
        } else if is_shaved {
            run_round(&[shaving, relaxation], aim, bounds, context)?;
        } else {
            run_round(&[relaxation], aim, bounds, context)?;
        }
        Ok(())
    }
}

/// What the costly steps of one node work with.
struct Tightening<'a, 'm> {
    contractors: &'a mut Bounding<'m>,
    order: &'a [u32],
    guide: &'a mut Guide,
}

impl<'m> Tightening<'_, 'm> {
    fn shave(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Result<f64, Empty> {
        let Propagation::Hc4(hc4) = &mut self.contractors.propagation else {
            unreachable!("a user's strategy is not shaved")
        };
        shave(&mut **hc4, self.order, SHAVING, Small::AT_THE_PRECISION, bounds, context)
    }

    fn keep_dependence(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        self.contractors.affine.as_mut().map_or(Ok(0.0), |affine| affine.narrow(bounds, context))
    }

    fn relax(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Result<f64, Empty> {
        let wanted = &self.order[..self.variables()];
        let relaxation = &mut self.contractors.relaxation;
        if !relaxation.bound_the_cost(bounds, self.guide, context)? {
            return Ok(0.0);
        }
        relaxation.narrow_columns(wanted, bounds, &mut context.meter)
    }
}

impl<'m> Aim<'m> for Tightening<'_, 'm> {
    fn variables(&self) -> usize {
        self.order.len().min(MOST_BOUNDED)
    }

    fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.contractors.propagate(bounds, context)
    }
}
