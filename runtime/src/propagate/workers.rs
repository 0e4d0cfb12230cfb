//! Applies reduction functions to the boxes of a batch.

use super::box_consistency::BoxNarrower;
use super::effect::Effect;
use super::function::{Functions, ReductionFunction, Reviser};
use super::mohc::MohcReviser;
use super::options::{Propagation, Revision};
use super::unions::project_on_unions;
use crate::contract::{Batch, Context, Custom, Narrowed, UnionMachine};
use crate::model::{Machine, Structure};
use boxprune_kernel::{Interval, Lanes};

/// The working memory of each kind of function.
pub(super) struct Workers<'m, L> {
    machine: Machine<L>,
    unions: UnionMachine,
    mohc: Option<MohcReviser<'m, L>>,
    narrower: Option<BoxNarrower<L>>,
    custom: Vec<Custom<'m>>,
}

impl<'m, L: Lanes> Workers<'m, L> {
    pub fn new(options: &'m Propagation, structure: &'m Structure) -> Self {
        let mut workers = Self {
            machine: Machine::new(structure),
            unions: UnionMachine::default(),
            mohc: None,
            narrower: None,
            custom: Custom::all(&options.custom, structure.variables()),
        };
        match options.method {
            Revision::Hc4 { keeps_unions: true } => {
                workers.unions = UnionMachine::new(structure.size())
            }
            Revision::Mohc(mohc) => workers.mohc = Some(MohcReviser::new(mohc, structure)),
            Revision::Narrowings(_, extension) => {
                workers.narrower =
                    Some(BoxNarrower::new(structure, extension, options.pre_evaluation));
            }
            Revision::Hc4 { keeps_unions: false } | Revision::Primitive => {}
        }
        workers
    }

    /// How many intervals a batch needs beyond those of a box.
    pub fn scratch(&self, functions: &Functions<'_>) -> usize {
        functions.intermediates.len() + self.mohc.as_ref().map_or(0, MohcReviser::scratch)
    }

    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.mohc.as_mut().map_or(Ok(()), |mohc| mohc.begin(bounds, context))
    }

    /// Applies a function to every live lane. The caller looks for empty domains.
    #[inline(always)]
    pub fn revise(
        &mut self,
        function: &ReductionFunction<'m>,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) -> Effect {
        let Reviser::Hc4(form) = function.reviser else {
            return self.revise_otherwise(function, batch, context);
        };
        batch.run(&mut self.machine, form.call(&form.project), &context.instance);
        Effect::new(!form.repeated.is_empty())
    }

    fn revise_otherwise(
        &mut self,
        function: &ReductionFunction<'m>,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) -> Effect {
        const MADE: &str = "the workers are made from the same options as the functions";
        match function.reviser {
            Reviser::Hc4(form) | Reviser::Hc4OnUnions(form) => {
                project_on_unions(&mut self.unions, form.call(&form.project), batch, context);
                Effect::new(!form.repeated.is_empty())
            }
            Reviser::Mohc(index) => self.mohc.as_mut().expect(MADE).revise(index, batch, context),
            Reviser::Narrowing(projection, narrowing) => {
                let is_followed = function.rank != usize::MAX;
                self.narrower.as_mut().expect(MADE).revise(
                    projection,
                    narrowing,
                    is_followed,
                    batch,
                    context,
                )
            }
            Reviser::Primitive(ref primitive) => {
                batch.run(&mut self.machine, primitive.call(), &context.instance);
                Effect::new(primitive.has_repeat)
            }
            Reviser::Custom(index) => {
                batch.touch_all();
                batch.for_each_box(&mut |bounds| {
                    self.custom[index].apply(bounds, &mut context.meter)
                });
                Effect::MAY_GAIN_AGAIN
            }
        }
    }
}
