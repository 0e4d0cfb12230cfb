//! f_min and f_max: a form with each monotonic occurrence at the end of its domain that makes the
//! value least, or greatest.
//!
//! The generated programs have an input slot for each occurrence, so these are the form's own
//! programs on other inputs. The inputs of repeated variables are scratch intervals of the batch.

use super::grouping::{DECREASING, INCREASING, Weights, group};
use crate::contract::{Batch, Context, UnionMachine};
use crate::model::{Call, Form, Machine, Repeated, Structure};
use crate::propagate::unions::project_on_unions;
use boxprune_kernel::plan::Trend;
use boxprune_kernel::{Interval, Intervals, LaneSet, Lanes, vectorized};
use std::ops::Range;

/// The work of grouping one occurrence.
const GROUPING_WORK: usize = 8;

/// f_min, which must not be above the target, or f_max, which must not be below it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extreme {
    Min,
    Max,
}

impl Extreme {
    /// The extremes that a form's relation constrains.
    pub fn of(form: &Form) -> &'static [Self] {
        let target = form.relation.target();
        match (target.lo().is_finite(), target.hi().is_finite()) {
            (true, true) => &[Self::Min, Self::Max],
            (true, false) => &[Self::Max],
            (false, _) => &[Self::Min],
        }
    }

    pub fn other(self) -> Self {
        if self == Self::Min { Self::Max } else { Self::Min }
    }

    /// The group that sits at its variable's upper bound in this extreme.
    pub fn upper_group(self) -> usize {
        if self == Self::Min { DECREASING } else { INCREASING }
    }

    /// How far a value is on the allowed side of zero.
    #[inline(always)]
    pub fn slack<L: Lanes>(self, value: Intervals<L>) -> Intervals<L> {
        if self == Self::Max { value } else { -value }
    }
}

/// A form in which some variable repeats.
pub(super) struct Subject<'m> {
    pub form: &'m Form,
    /// The form's slots, with each repeated occurrence turned to a scratch interval of the batch.
    pub slots: Vec<u32>,
    /// Whether ρ < τ at this node.
    pub is_promising: bool,
}

impl<'m> Subject<'m> {
    pub fn all(structure: &'m Structure) -> Vec<Self> {
        let subject = |form: &'m Form| {
            let mut slots = form.slots.clone();
            let repeated = form.repeated.iter().flat_map(|repeated| &repeated.slots);
            for (scratch, &slot) in (structure.size() as u32..).zip(repeated) {
                slots[slot as usize] = scratch;
            }
            Self { form, slots, is_promising: true }
        };
        structure.reductions.iter().filter(|form| !form.repeated.is_empty()).map(subject).collect()
    }
}

/// The positions of a variable's occurrences among all repeated ones of its form.
#[inline(always)]
pub(super) fn occurrences(form: &Form, repeated: &Repeated) -> Range<usize> {
    // The gradient gives the value, then a derivative for each variable, and then these.
    let first = repeated.first_output - 1 - form.variables.len();
    first..first + repeated.slots.len()
}

/// A repeated variable, as the gradient saw it.
#[derive(Clone, Copy)]
pub(super) struct Grouped<L> {
    pub domain: Intervals<L>,
    /// For each group, the size of the derivative by it.
    pub slopes: [Intervals<L>; 2],
    /// For each group, the lanes in which it has any weight.
    pub lanes: [LaneSet; 2],
}

/// The extremes of the form at hand.
pub(super) struct Extremes<L> {
    machine: Machine<L>,
    /// Only if projections are made on unions.
    unions: Option<UnionMachine>,
    /// Where the scratch intervals start in a batch.
    pub first_scratch: usize,
    /// Whether the node's box lies in the declared domains, where the compiler's signs hold.
    pub is_inside: bool,
    /// For each repeated variable.
    pub grouped: Vec<Grouped<L>>,
    /// For each repeated occurrence.
    pub weights: Vec<Weights<L>>,
    /// For each repeated occurrence, where it lies in each extreme.
    pub places: Vec<[Intervals<L>; 2]>,
}

impl<L: Lanes> Extremes<L> {
    pub fn new(structure: &Structure, scratch: usize, keeps_unions: bool) -> Self {
        Self {
            machine: Machine::new(structure),
            unions: keeps_unions.then(|| UnionMachine::new(structure.size() + scratch)),
            first_scratch: structure.size(),
            is_inside: false,
            grouped: Vec::new(),
            weights: vec![[L::splat(0.0); 2]; scratch],
            places: vec![[Intervals::splat(Interval::ENTIRE); 2]; scratch],
        }
    }

    /// HC4-Revise. Returns the value before it.
    #[inline(always)]
    pub fn project(
        &mut self,
        call: Call<'_>,
        batch: &mut Batch<L>,
        context: &mut Context<'_>,
    ) -> Intervals<L> {
        if let Some(unions) = &mut self.unions {
            return project_on_unions(unions, call, batch, context);
        }
        batch.run(&mut self.machine, call, &context.instance);
        self.machine.outputs[0]
    }

    /// A subject's value, with its occurrences where they were last put.
    #[inline(always)]
    pub fn evaluate(
        &mut self,
        subject: &Subject<'_>,
        batch: &mut Batch<L>,
        context: &mut Context<'_>,
    ) -> Intervals<L> {
        let Subject { form, slots, .. } = subject;
        context.meter.spend(form.evaluate.work);
        batch.run(
            &mut self.machine,
            Call { slots, ..form.call(&form.evaluate) },
            &context.instance,
        );
        self.machine.outputs[0]
    }

    /// The natural image of the form that was grouped last, until another program runs.
    pub fn natural_image(&self) -> Interval {
        self.machine.outputs[0].lane(0)
    }

    /// The paper's GradientCalculation, OccurrenceGrouping and ExtractMonotonicVars. Returns whether
    /// any live lane has a monotonic group.
    pub fn extract_monotonic_vars(
        &mut self,
        form: &Form,
        batch: &mut Batch<L>,
        context: &mut Context<'_>,
    ) -> bool {
        let call = form.call(&form.gradient);
        let faults = self.machine.run(call, &context.instance, &mut batch.domains, batch.live);
        context.meter.spend(form.gradient.work + GROUPING_WORK * form.slots.len());
        vectorized!(L, || {
            let mut any = 0;
            self.grouped.clear();
            for repeated in &form.repeated {
                let domain = batch.domains[form.variables[repeated.position] as usize];
                let is_bounded = domain.width().below(L::splat(f64::INFINITY));
                let usable = L::mask_of(batch.live & !faults.non_lipschitz) & is_bounded;
                let grouped = self.group_variable(form, repeated, domain, usable);
                any |= grouped.lanes[INCREASING] | grouped.lanes[DECREASING];
                self.grouped.push(grouped);
            }
            any != 0
        })
    }

    /// Sets the weights of one variable's occurrences. Outside the `usable` lanes they are zero.
    #[inline(always)]
    fn group_variable(
        &mut self,
        form: &Form,
        repeated: &Repeated,
        domain: Intervals<L>,
        usable: L::Mask,
    ) -> Grouped<L> {
        let zero = L::splat(0.0);
        let one = L::splat(1.0);
        let outputs = &self.machine.outputs;
        let weights = &mut self.weights[occurrences(form, repeated)];
        let places = &mut self.places[occurrences(form, repeated)];

        // Where the variable is monotonic as a whole, all of it is in one group.
        let slope = outputs[1 + repeated.position];
        let (rises, falls) = match repeated.trend {
            Trend::Increasing if self.is_inside => (usable, L::mask_of(0)),
            Trend::Decreasing if self.is_inside => (L::mask_of(0), usable),
            _ => (
                usable & slope.neg_lo.at_most(zero),
                usable & zero.below(slope.neg_lo) & slope.hi.at_most(zero),
            ),
        };

        let (lower, upper) = (Intervals::point(domain.lo()), Intervals::point(domain.hi));
        let whole = [L::select(rises, one, zero), L::select(falls, one, zero)];
        let mixed = usable & !(rises | falls);
        if L::set_of(mixed) == 0 {
            weights.fill(whole);
            places.fill([
                Intervals::select(rises, lower, Intervals::select(falls, upper, domain)),
                Intervals::select(rises, upper, Intervals::select(falls, lower, domain)),
            ]);
            let lanes = [L::set_of(rises), L::set_of(falls)];
            return Grouped { domain, slopes: [slope, -slope], lanes };
        }

        // Elsewhere its occurrences are grouped.
        let sizes = group(&outputs[repeated.first_output..][..weights.len()], weights);
        let mut lanes = [0; 2];
        for (weights, places) in weights.iter_mut().zip(places) {
            for trend in [INCREASING, DECREASING] {
                weights[trend] = L::select(mixed, weights[trend], whole[trend]);
                lanes[trend] |= L::set_of(zero.below(weights[trend]));
            }
            *places = placed(domain, *weights);
        }
        let slopes = [
            Intervals::select(mixed, sizes[INCREASING], slope),
            Intervals::select(mixed, sizes[DECREASING], -slope),
        ];
        Grouped { domain, slopes, lanes }
    }

    /// Puts every repeated occurrence where it lies in an extreme.
    #[inline(always)]
    pub fn place(&self, form: &Form, extreme: Extreme, batch: &mut Batch<L>) {
        let count = form.repeated.last().map_or(0, |last| occurrences(form, last).end);
        for (scratch, places) in
            batch.domains[self.first_scratch..].iter_mut().zip(&self.places[..count])
        {
            *scratch = places[extreme as usize];
        }
    }
}

/// Where an occurrence lies in f_min and in f_max. With the weight u at the upper end of [a, b], the
/// weight l at the lower, and the rest anywhere between,
///
/// a + u·(b − a) ≤ occurrence ≤ b − l·(b − a).
///
/// Both bounds move outward as b − a is rounded down. A weight of 1 gives the end itself.
#[inline(always)]
fn placed<L: Lanes>(domain: Intervals<L>, weights: Weights<L>) -> [Intervals<L>; 2] {
    let neg_width = (-domain.hi).add_up(domain.lo());
    let one = L::splat(1.0);
    let shifts = [weights[0].mul_up(neg_width), weights[1].mul_up(neg_width)];
    let mut places = [domain; 2];
    for extreme in [Extreme::Min, Extreme::Max] {
        let (upper, lower) = (extreme.upper_group(), extreme.other().upper_group());
        places[extreme as usize] = domain.intersect(Intervals {
            neg_lo: L::select(
                weights[upper].equals(one),
                -domain.hi,
                domain.neg_lo.add_up(shifts[upper]),
            ),
            hi: L::select(weights[lower].equals(one), domain.lo(), domain.hi.add_up(shifts[lower])),
        });
    }
    places
}
