//! The reduction functions of a propagation, and how each is applied.

use super::box_consistency::BoxNarrower;
use super::mohc::MohcReviser;
use super::options::{Extension, Method, Narrowing, Propagation};
use super::primitive::{Primitive, decompose};
use crate::contract::{Batch, Context, Custom, Narrowed, UnionMachine, words_of};
use crate::model::{Call, Form, Structure};
use boxprune_kernel::{Interval, Intervals, LaneSet, Lanes};
use std::borrow::Cow;
use std::ops::Range;

pub(super) enum Reviser<'m> {
    Hc4(&'m Form),
    Hc4OnUnions(&'m Form),
    /// The form of this index in the Mohc reviser.
    Mohc(usize),
    /// A narrowing of the variable at this position in the form.
    Narrowing(&'m Form, usize, Narrowing),
    Primitive(Box<Primitive>),
    Custom(usize),
}

pub(crate) struct ReductionFunction<'m> {
    pub(super) reviser: Reviser<'m>,
    /// The variables whose change makes it worth another call.
    pub reads: Cow<'m, [u32]>,
    /// Which of those it may narrow.
    written: Range<usize>,
    /// Those it reads, as words of a batch's set of touched intervals.
    pub touches: Vec<(usize, u64)>,
    /// Weak functions have low ranks.
    pub rank: usize,
    /// Its least cost, in the meter's units.
    pub work: usize,
    pub constraint: Option<usize>,
}

impl<'m> ReductionFunction<'m> {
    fn new(
        reviser: Reviser<'m>,
        reads: Cow<'m, [u32]>,
        work: usize,
        constraint: Option<usize>,
    ) -> Self {
        Self {
            reviser,
            written: 0..reads.len(),
            touches: words_of(&reads),
            reads,
            rank: usize::MAX,
            work,
            constraint,
        }
    }

    fn whole(reviser: Reviser<'m>, form: &'m Form) -> Self {
        Self::new(
            reviser,
            Cow::Borrowed(&form.variables),
            form.project.work + 3 * form.variables.len(),
            form.constraint,
        )
    }

    #[inline(always)]
    pub fn writes(&self) -> &[u32] {
        &self.reads[self.written.clone()]
    }
}

/// What the queue should know of a revision, beyond the new domains.
#[derive(Clone, Copy)]
pub(super) struct Effect {
    /// The function is not idempotent here.
    pub may_gain_again: bool,
    /// The lanes whose changes other functions should hear of.
    pub announced: LaneSet,
}

impl Effect {
    pub const fn new(may_gain_again: bool) -> Self {
        Self { may_gain_again, announced: LaneSet::MAX }
    }
}

/// The working memory of the functions.
pub(super) struct Workers<'m, L> {
    mohc: MohcReviser<'m, L>,
    narrower: BoxNarrower<L>,
    unions: UnionMachine,
    custom: Vec<Custom<'m>>,
}

pub(crate) struct Functions<'m, L> {
    pub(super) list: Vec<ReductionFunction<'m>>,
    pub(super) workers: Workers<'m, L>,
    /// The intervals of a batch that stand for the results of primitive constraints.
    pub intermediates: Range<usize>,
    /// How many intervals a batch needs beyond those of a box.
    pub scratch: usize,
}

impl<'m, L: Lanes> Functions<'m, L> {
    pub fn new(options: &'m Propagation, structure: &'m Structure) -> Self {
        let (size, variables) = (structure.size(), structure.variables());
        let mut workers = Workers {
            mohc: MohcReviser::default(),
            narrower: BoxNarrower::new(options.pre_evaluation),
            unions: UnionMachine::default(),
            custom: Vec::new(),
        };
        let (forms, mut intermediates) = (structure.reductions.iter(), size..size);
        let hc4 = |form| ReductionFunction::whole(Reviser::Hc4(form), form);
        let mut list: Vec<_> = match &options.method {
            Method::Hc4 { keeps_unions: false } => forms.map(hc4).collect(),
            Method::Hc4 { keeps_unions: true } => {
                workers.unions = UnionMachine::new(size);
                forms
                    .map(|form| ReductionFunction::whole(Reviser::Hc4OnUnions(form), form))
                    .collect()
            }
            Method::Mohc(mohc) => {
                workers.mohc = MohcReviser::new(*mohc, &structure.reductions, size);
                let mut indices = 0..;
                let index =
                    |form: &Form| if form.repeated.is_empty() { None } else { indices.next() };
                forms
                    .clone()
                    .map(index)
                    .zip(forms)
                    .map(|(index, form)| {
                        index.map_or(hc4(form), |index| {
                            ReductionFunction::whole(Reviser::Mohc(index), form)
                        })
                    })
                    .collect()
            }
            Method::Narrowings(narrowings, extension) => {
                workers.narrower.extension = *extension;
                // These work on the constraints themselves, and HC4 only keeps integers whole.
                let is_integrality = |form: &&Form| {
                    form.constraint.is_none()
                        && matches!(form.variables[..], [only] if structure.is_integer.get(only as usize) == Some(&true))
                };
                narrowing_functions(structure, narrowings, *extension)
                    .into_iter()
                    .chain(forms.filter(is_integrality).map(hc4))
                    .collect()
            }
            Method::Primitive => {
                let primitives = forms.flat_map(|form| {
                    decompose(form, &mut intermediates.end)
                        .into_iter()
                        .map(move |primitive| (primitive, form))
                });
                let function = |(primitive, form): (Primitive, &Form)| {
                    let (reads, work) =
                        (Cow::Owned(primitive.slots.clone()), primitive.routine.work);
                    ReductionFunction::new(
                        Reviser::Primitive(Box::new(primitive)),
                        reads,
                        work,
                        form.constraint,
                    )
                };
                primitives.map(function).collect()
            }
        };
        for (index, contractor) in options.custom.iter().enumerate() {
            let reads = contractor.variables().unwrap_or_else(|| (0..variables).collect());
            let reads = reads.into_iter().map(|variable| variable as u32).collect();
            list.push(ReductionFunction::new(
                Reviser::Custom(index),
                Cow::Owned(reads),
                Custom::WORK,
                None,
            ));
            workers.custom.push(Custom::new(&**contractor, variables));
        }
        let scratch = intermediates.len() + workers.mohc.scratch();
        Self { list, workers, intermediates, scratch }
    }

    /// For each interval of a batch, the functions that read it.
    pub(super) fn readers(&self) -> Vec<Vec<u32>> {
        let mut readers = vec![Vec::new(); self.intermediates.end];
        for (index, function) in (0..).zip(&self.list) {
            function.reads.iter().for_each(|&variable| readers[variable as usize].push(index));
        }
        readers
    }

    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.workers.mohc.begin(bounds, context)
    }
}

/// Sorted as Monfroy picks them: weak before strong, and then the most frequent variable first.
fn narrowing_functions<'m>(
    structure: &'m Structure,
    narrowings: &[Narrowing],
    extension: Extension,
) -> Vec<ReductionFunction<'m>> {
    let mut frequency = vec![0usize; structure.variables()];
    structure
        .constraints
        .iter()
        .flat_map(|form| &form.slots)
        .for_each(|&variable| frequency[variable as usize] += 1);
    let mut functions = Vec::new();
    for (natural, distributed) in structure.constraints.iter().zip(&structure.distributed) {
        let form =
            distributed.as_ref().filter(|_| extension == Extension::Distributed).unwrap_or(natural);
        for (rank, &narrowing) in narrowings.iter().enumerate() {
            let function = |position: usize| ReductionFunction {
                written: position..position + 1,
                rank,
                ..ReductionFunction::whole(Reviser::Narrowing(form, position, narrowing), form)
            };
            functions.extend((0..form.variables.len()).map(function));
        }
    }
    functions.sort_by_key(|function| {
        (function.rank, std::cmp::Reverse(frequency[function.writes()[0] as usize]))
    });
    // The strongest is never left out.
    functions
        .iter_mut()
        .filter(|function| function.rank + 1 == narrowings.len())
        .for_each(|function| function.rank = usize::MAX);
    functions
}

impl<'m, L: Lanes> Workers<'m, L> {
    /// Applies a function to every live lane. The caller looks for empty domains.
    #[inline(always)]
    pub fn revise(
        &mut self,
        function: &ReductionFunction<'m>,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Effect {
        let Reviser::Hc4(form) = function.reviser else {
            return self.revise_otherwise(function, batch, context);
        };
        batch.live &=
            !context.machine.run(form.call(&form.project), &mut batch.domains, batch.live).dead;
        Effect::new(!form.repeated.is_empty())
    }

    #[inline(never)]
    fn revise_otherwise(
        &mut self,
        function: &ReductionFunction<'m>,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Effect {
        match function.reviser {
            Reviser::Hc4(form) | Reviser::Hc4OnUnions(form) => {
                project_on_unions(&mut self.unions, form.call(&form.project), batch, context);
                Effect::new(!form.repeated.is_empty())
            }
            Reviser::Mohc(index) => self.mohc.revise(index, batch, context),
            Reviser::Narrowing(form, position, narrowing) => {
                let is_followed = function.rank != usize::MAX;
                self.narrower.revise((form, position, narrowing), is_followed, batch, context)
            }
            Reviser::Primitive(ref primitive) => {
                batch.live &=
                    !context.machine.run(primitive.call(), &mut batch.domains, batch.live).dead;
                Effect::new(primitive.has_repeat)
            }
            Reviser::Custom(index) => {
                batch.touch_all();
                batch.for_each_box(|bounds| self.custom[index].apply(bounds, &mut context.meter));
                Effect::new(true)
            }
        }
    }
}

/// Runs a projection on unions, lane by lane, and leaves its value in the machine's first output.
pub(super) fn project_on_unions<L: Lanes>(
    unions: &mut UnionMachine,
    call: Call<'_>,
    batch: &mut Batch<L>,
    context: &mut Context<'_, L>,
) {
    let mut values = Intervals::splat(Interval::ENTIRE);
    for lane in batch.live_lanes() {
        call.slots.iter().for_each(|&slot| {
            unions.domains[slot as usize] = batch.domains[slot as usize].lane(lane).into()
        });
        context.meter.spend(UnionMachine::WORK * call.routine.work);
        let Some(value) = unions.project(call, &context.machine.constants) else {
            batch.live &= !(1 << lane);
            continue;
        };
        values.set_lane(lane, value);
        call.slots.iter().for_each(|&slot| {
            batch.domains[slot as usize].set_lane(lane, unions.domains[slot as usize].hull())
        });
    }
    context.machine.outputs[0] = values;
}
