//! Mohc-Revise, LazyMohc and the monotonicity test, on lanes.
//!
//! After Araya, Neveu and Trombettoni, *An Interval Constraint Propagation Algorithm Exploiting
//! Monotonicity*. A revision is HC4-Revise, a gradient, two more projections, and a few
//! evaluations for each monotonic variable whose bound can move.

mod box_narrow;
mod extremes;
mod grouping;

use super::effect::Effect;
use super::options::Mohc;
use crate::boxes::is_within;
use crate::contract::{Batch, Context, Empty, Filter, Narrowed};
use crate::model::{Call, Form, OnLanes, Structure};
use box_narrow::MonotonicBoxNarrow;
use boxprune_kernel::{Interval, Intervals, Lanes, vectorized};
use extremes::{Extreme, Extremes, Subject, occurrences};

/// A revision is worth repeating if it leaves a repeated variable less than this share of its width.
const WORTH_REPEATING: f64 = 0.9;

pub(super) struct MohcReviser<'m, L> {
    options: Mohc,
    subjects: Vec<Subject<'m>>,
    extremes: Extremes<L>,
    /// For the node's own box. It is made when first needed.
    node: Option<Batch<L>>,
}

impl<'m, L: Lanes> MohcReviser<'m, L> {
    pub fn new(options: Mohc, structure: &'m Structure) -> Self {
        let subjects = Subject::all(structure);
        let scratch = subjects.iter().map(|subject| subject.slots.len()).max().unwrap_or(0);
        Self {
            options,
            subjects,
            extremes: Extremes::new(structure, scratch, options.keeps_unions),
            node: None,
        }
    }

    pub fn scratch(&self) -> usize {
        self.extremes.weights.len()
    }

    /// The monotonicity test of each form, once for each node.
    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        if self.subjects.is_empty() {
            return Ok(());
        }
        self.extremes.is_inside = is_within(bounds, &context.instance.outer);
        let mut batch =
            self.node.take().unwrap_or_else(|| Batch::new(bounds.len(), self.scratch()));
        batch.load(bounds);
        batch.live = 1;
        let result = (0..self.subjects.len())
            .try_for_each(|index| self.mono_test(index, &mut batch, context));
        self.node = Some(batch);
        result
    }

    /// MonoTest: the image [f_min, f_max] must meet the target. It also notes whether ρ, the ratio of
    /// that image's width to the natural one's, is below τ.
    fn mono_test(
        &mut self,
        index: usize,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) -> Narrowed {
        let extremes = &mut self.extremes;
        let subject = &mut self.subjects[index];
        let has_groups = extremes.extract_monotonic_vars(subject.form, batch, context);
        let natural = extremes.natural_image();
        let mut value_of = |extreme| {
            extremes.place(subject.form, extreme, batch);
            extremes.evaluate(subject, batch, context).lane(0)
        };
        let image = match has_groups {
            true => Interval::new(value_of(Extreme::Min).lo(), value_of(Extreme::Max).hi()),
            false => natural,
        };

        subject.is_promising =
            self.options.tau > 1.0 || image.width() < self.options.tau * natural.width();
        if has_groups && subject.form.relation.never_holds(image) { Err(Empty) } else { Ok(()) }
    }

    /// Mohc-Revise, on the form of this index among those in which a variable repeats.
    pub fn revise(
        &mut self,
        index: usize,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) -> Effect {
        let options = self.options;
        let extremes = &mut self.extremes;
        let subject = &self.subjects[index];
        let form = subject.form;
        vectorized!(L, || {
            // The two extremes do nearly all that HC4-Revise does, and in a slice the rest does not pay.
            let is_lean = context.is_on_part && subject.is_promising && !options.is_lazy;
            if !is_lean {
                hc4_revise(form, extremes, batch, context);
            }
            if batch.live == 0 || !subject.is_promising {
                return Effect::MAY_GAIN_AGAIN;
            }
            if !extremes.extract_monotonic_vars(form, batch, context) {
                if is_lean {
                    hc4_revise(form, extremes, batch, context);
                }
                return Effect::MAY_GAIN_AGAIN;
            }

            // An extreme that an inequality leaves free has slack.
            let mut slacks = [Intervals::splat(Interval::point(1.0)); 2];
            for &extreme in Extreme::of(form) {
                slacks[extreme as usize] =
                    min_max_revise(subject, extreme, extremes, batch, context);
            }
            MonotonicBoxNarrow { options, subject, extremes, slacks, batch, context }.run();

            // Variables that occur once are now as narrow as this constraint can make them.
            Effect::new(!is_lean && has_narrowed_a_repeated_variable(form, batch))
        })
    }
}

#[inline(always)]
fn hc4_revise<L: Lanes>(
    form: &Form,
    extremes: &mut Extremes<L>,
    batch: &mut Batch<L>,
    context: &mut Context<'_>,
) {
    extremes.project(form.call(&form.project), batch, context);
    drop_empty_lanes(form, batch);
}

/// MinMaxRevise: HC4-Revise on f_min ≤ 0 or on f_max ≥ 0. Returns that extreme's slack.
#[inline(always)]
fn min_max_revise<L: Lanes>(
    Subject { form, slots, .. }: &Subject<'_>,
    extreme: Extreme,
    extremes: &mut Extremes<L>,
    batch: &mut Batch<L>,
    context: &mut Context<'_>,
) -> Intervals<L> {
    let not_negative = Interval::new(0.0, f64::INFINITY);
    let target = if extreme == Extreme::Max { not_negative } else { -not_negative };
    extremes.place(form, extreme, batch);
    context.meter.spend(form.project.work);
    let value =
        extremes.project(Call { slots, target, ..form.call(&form.project) }, batch, context);

    if L::set_of(extreme.slack(value).neg_lo.at_most(L::splat(0.0))) & batch.live == batch.live {
        // It holds wherever it is defined, so only a function's domain can have cut anything.
        return extreme.slack(value);
    }

    // An occurrence that is in no group is the variable itself, which so shares what it has lost.
    for repeated in &form.repeated {
        let variable = form.variables[repeated.position] as usize;
        for at in occurrences(form, repeated) {
            let narrowed = batch.domains[extremes.first_scratch + at];
            let domain = batch.domains[variable];
            let [increasing, decreasing] = extremes.weights[at];
            let is_ungrouped = (increasing + decreasing).equals(L::splat(0.0));
            batch.live &= !L::set_of(narrowed.is_empty());
            batch.domains[variable] =
                Intervals::select(is_ungrouped, domain.intersect(narrowed), domain);
        }
    }
    drop_empty_lanes(form, batch);
    extreme.slack(value)
}

#[inline(always)]
fn drop_empty_lanes<L: Lanes>(form: &Form, batch: &mut Batch<L>) {
    for &variable in &form.variables {
        batch.live &= !L::set_of(batch.domains[variable as usize].is_empty());
    }
}

#[inline(always)]
fn has_narrowed_a_repeated_variable<L: Lanes>(form: &Form, batch: &Batch<L>) -> bool {
    let mut lanes = 0;
    for repeated in &form.repeated {
        let variable = form.variables[repeated.position] as usize;
        let enough = batch.announced[variable] * L::splat(WORTH_REPEATING);
        lanes |= L::set_of(batch.domains[variable].width().below(enough));
    }
    lanes & batch.live != 0
}

/// The monotonicity-based existence test alone, on the constraints of a model: MonoTest.
pub(crate) struct MonotonicityTest<'m>(pub &'m Structure);

struct LaneMonotonicityTest<'m, L>(MohcReviser<'m, L>);

impl<'m> OnLanes<MonotonicityTest<'m>> for dyn Filter<'m> + 'm {
    fn on_lanes<L: Lanes>(MonotonicityTest(structure): MonotonicityTest<'m>) -> Box<Self> {
        Box::new(LaneMonotonicityTest::<L>(MohcReviser::new(Mohc::new(), structure)))
    }
}

impl<'m, L: Lanes> Filter<'m> for LaneMonotonicityTest<'m, L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.0.begin(bounds, context)
    }
}
