//! Mohc-Revise, LazyMohc and the monotonicity test, on lanes.
//!
//! After Araya, Neveu and Trombettoni, *An Interval Constraint Propagation Algorithm Exploiting
//! Monotonicity*. A revision is HC4-Revise, a gradient, two more projections, and a few
//! evaluations for each monotonic variable. The generated programs have an input slot for each
//! occurrence, so f_min and f_max are those same programs on other inputs.

use super::function::{Effect, project_on_unions};
use super::grouping::{Weights, group};
use super::options::Mohc;
use crate::contract::{Batch, Context, Empty, Filter, Narrowed, UnionMachine};
use crate::model::{Call, Form, Repeated, Routine};
use boxprune_kernel::plan::Trend;
use boxprune_kernel::{Interval, Intervals, LaneSet, Lanes};

/// The dichotomy halves its interval in each step, so this bounds it only for ε = 0.
const MOST_STEPS: usize = 60;

/// f_min, which must not be above the target, or f_max, which must not be below it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Extreme {
    Min,
    Max,
}

impl Extreme {
    /// The extremes that a target constrains.
    fn of(target: Interval) -> impl Iterator<Item = Self> {
        [(Self::Min, target.hi()), (Self::Max, target.lo())]
            .into_iter()
            .filter(|(_, bound)| bound.is_finite())
            .map(|(extreme, _)| extreme)
    }

    /// The group that sits at its variable's upper bound in this extreme: 0 is the increasing one.
    fn upper_group(self) -> usize {
        usize::from(self == Self::Min)
    }

    /// How far a value is on the allowed side of zero.
    #[inline(always)]
    fn slack<L: Lanes>(self, value: Intervals<L>) -> Intervals<L> {
        if self == Self::Max { value } else { -value }
    }
}

/// A form in which some variable repeats.
struct Subject<'m> {
    form: &'m Form,
    /// The form's slots, with each repeated occurrence turned to a scratch interval of the batch.
    slots: Vec<u32>,
    /// Whether ρ < τ at this node.
    is_promising: bool,
}

/// A repeated variable, as the gradient saw it.
#[derive(Clone, Copy)]
struct Grouped<L> {
    domain: Intervals<L>,
    /// For each group, the size of the derivative by it.
    slopes: [Intervals<L>; 2],
    /// For each group, the lanes in which it has any weight.
    lanes: [LaneSet; 2],
}

pub(super) struct MohcReviser<'m, L> {
    options: Mohc,
    subjects: Vec<Subject<'m>>,
    /// The size of a box. The scratch intervals follow it.
    size: usize,
    /// Whether the node's box lies in the declared domains, where the compiler's signs hold.
    is_inside: bool,
    grouped: Vec<Grouped<L>>,
    /// For each repeated occurrence of the form at hand.
    weights: Vec<Weights<L>>,
    unions: UnionMachine,
    node: Option<Batch<L>>,
}

impl<L> Default for MohcReviser<'_, L> {
    fn default() -> Self {
        Self {
            options: Mohc::new(),
            subjects: Vec::new(),
            size: 0,
            is_inside: false,
            grouped: Vec::new(),
            weights: Vec::new(),
            unions: UnionMachine::default(),
            node: None,
        }
    }
}

/// The positions of a variable's occurrences among all repeated ones of its form.
#[inline(always)]
fn occurrences(form: &Form, repeated: &Repeated) -> std::ops::Range<usize> {
    let first = repeated.first_output - 1 - form.variables.len();
    first..first + repeated.slots.len()
}

impl<'m, L: Lanes> MohcReviser<'m, L> {
    pub fn new(options: Mohc, forms: &'m [Form], size: usize) -> Self {
        let subject = |form: &'m Form| {
            let mut slots = form.slots.clone();
            let repeated = form.repeated.iter().flat_map(|repeated| &repeated.slots);
            (size as u32..)
                .zip(repeated)
                .for_each(|(scratch, &slot)| slots[slot as usize] = scratch);
            Subject { form, slots, is_promising: true }
        };
        let subjects: Vec<_> =
            forms.iter().filter(|form| !form.repeated.is_empty()).map(subject).collect();
        let scratch = subjects.iter().map(|subject| subject.slots.len()).max().unwrap_or(0);
        let unions = UnionMachine::new(if options.keeps_unions { size + scratch } else { 0 });
        Self {
            options,
            subjects,
            size,
            weights: vec![[L::splat(0.0); 2]; scratch],
            unions,
            ..Self::default()
        }
    }

    pub fn scratch(&self) -> usize {
        self.weights.len()
    }

    /// The monotonicity test, and the ratio ρ of each form, once for each node.
    pub fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        if self.subjects.is_empty() {
            return Ok(());
        }
        self.is_inside = bounds
            .iter()
            .zip(&context.instance.outer)
            .all(|(bound, domain)| bound.is_subset(*domain));
        let mut batch = self.node.take().unwrap_or_else(|| Batch::new(self.size, self.scratch()));
        let result = L::vectorized(
            #[inline(always)]
            || {
                batch.load(bounds);
                batch.live = 1;
                for index in 0..self.subjects.len() {
                    self.test(index, &mut batch, context)?;
                }
                Ok(())
            },
        );
        self.node = Some(batch);
        result
    }

    #[inline(always)]
    fn test(
        &mut self,
        index: usize,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Narrowed {
        let form = self.subjects[index].form;
        let is_grouped = self.analyse(form, batch, context);
        let natural = context.machine.outputs[0].lane(0);
        let mut image = [natural; 2];
        for (extreme, value) in
            [Extreme::Min, Extreme::Max].into_iter().zip(&mut image).filter(|_| is_grouped)
        {
            self.place(form, extreme, batch);
            *value = self.run(index, &form.evaluate, Interval::ENTIRE, batch, context).lane(0);
        }
        let image = Interval::new(image[0].lo(), image[1].hi());
        self.subjects[index].is_promising =
            self.options.tau > 1.0 || image.width() < self.options.tau * natural.width();
        if is_grouped && form.relation.never_holds(image) { Err(Empty) } else { Ok(()) }
    }

    /// Runs a program of a subject with its occurrences apart, and returns the value.
    #[inline(always)]
    fn run(
        &mut self,
        index: usize,
        routine: &Routine,
        target: Interval,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Intervals<L> {
        let Subject { form, slots, .. } = &self.subjects[index];
        let call = Call { slots, target, ..form.call(routine) };
        context.meter.spend(routine.work);
        if self.options.keeps_unions && target != Interval::ENTIRE {
            project_on_unions(&mut self.unions, call, batch, context);
        } else {
            batch.live &= !context.machine.run(call, &mut batch.domains, batch.live).dead;
        }
        context.machine.outputs[0]
    }

    /// The gradient and occurrence grouping. Returns whether any live lane has a monotonic group.
    #[inline(always)]
    fn analyse(&mut self, form: &Form, batch: &mut Batch<L>, context: &mut Context<'m, L>) -> bool {
        let faults = context.machine.run(form.call(&form.gradient), &mut batch.domains, batch.live);
        context.meter.spend(form.gradient.work + 8 * form.slots.len());
        let (zero, one, outputs) = (L::splat(0.0), L::splat(1.0), &context.machine.outputs);
        let mut any = 0;
        self.grouped.clear();
        for repeated in &form.repeated {
            let (domain, slope) = (
                batch.domains[form.variables[repeated.position] as usize],
                outputs[1 + repeated.position],
            );
            let usable = L::mask_of(batch.live & !faults.non_lipschitz)
                & domain.width().below(L::splat(f64::INFINITY));
            let (rises, falls) = match repeated.trend {
                Trend::Increasing if self.is_inside => (usable, L::mask_of(0)),
                Trend::Decreasing if self.is_inside => (L::mask_of(0), usable),
                _ => (
                    usable & slope.neg_lo.at_most(zero),
                    usable & zero.below(slope.neg_lo) & slope.hi.at_most(zero),
                ),
            };
            let (weights, mixed) =
                (&mut self.weights[occurrences(form, repeated)], usable & !(rises | falls));
            let mut slopes = [slope, -slope];
            if L::set_of(mixed) != 0 {
                let grouped = group(&outputs[repeated.first_output..][..weights.len()], weights);
                slopes = [
                    Intervals::select(mixed, grouped[0], slope),
                    Intervals::select(mixed, grouped[1], -slope),
                ];
            }
            let mut lanes = [0; 2];
            for weights in weights {
                for (side, is_whole) in [rises, falls].into_iter().enumerate() {
                    weights[side] = L::select(mixed, weights[side], L::select(is_whole, one, zero));
                    lanes[side] |= L::set_of(zero.below(weights[side]));
                }
            }
            any |= lanes[0] | lanes[1];
            self.grouped.push(Grouped { domain, slopes, lanes });
        }
        any != 0
    }

    /// Where an occurrence lies in an extreme: its groups at the ends of the domain, and the rest
    /// of it anywhere between.
    #[inline(always)]
    fn placed(domain: Intervals<L>, weights: Weights<L>, extreme: Extreme) -> Intervals<L> {
        let (upper, lower) = (weights[extreme.upper_group()], weights[1 - extreme.upper_group()]);
        let (neg_width, one) = ((-domain.hi).add_up(domain.lo()), L::splat(1.0));
        Intervals {
            neg_lo: L::select(
                upper.equals(one),
                -domain.hi,
                domain.neg_lo.add_up(upper.mul_up(neg_width)),
            ),
            hi: L::select(
                lower.equals(one),
                domain.lo(),
                domain.hi.add_up(lower.mul_up(neg_width)),
            ),
        }
    }

    /// Puts every repeated occurrence where it lies in an extreme.
    #[inline(always)]
    fn place(&self, form: &Form, extreme: Extreme, batch: &mut Batch<L>) {
        for (repeated, grouped) in form.repeated.iter().zip(&self.grouped) {
            for at in occurrences(form, repeated) {
                batch.domains[self.size + at] = grouped.domain.intersect(Self::placed(
                    grouped.domain,
                    self.weights[at],
                    extreme,
                ));
            }
        }
    }

    pub fn revise(
        &mut self,
        index: usize,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Effect {
        L::vectorized(
            #[inline(always)]
            || {
                let (form, is_promising) =
                    (self.subjects[index].form, self.subjects[index].is_promising);
                if self.options.keeps_unions {
                    project_on_unions(&mut self.unions, form.call(&form.project), batch, context);
                } else {
                    batch.live &= !context
                        .machine
                        .run(form.call(&form.project), &mut batch.domains, batch.live)
                        .dead;
                }
                Self::drop_empty_lanes(form, batch);
                if batch.live == 0 || !is_promising || !self.analyse(form, batch, context) {
                    return Effect::new(true);
                }
                let mut slacks = [Intervals::splat(Interval::point(1.0)); 2];
                for extreme in Extreme::of(form.relation.target()) {
                    slacks[extreme as usize] = self.min_max_revise(index, extreme, batch, context);
                }
                self.monotonic_box_narrow(index, slacks, batch, context);
                // Variables that occur once are now as narrow as this constraint can make them.
                let mut has_shrunk = 0;
                for repeated in &form.repeated {
                    let variable = form.variables[repeated.position] as usize;
                    has_shrunk |= L::set_of(
                        batch.domains[variable]
                            .width()
                            .below(batch.announced[variable] * L::splat(0.9)),
                    );
                }
                Effect::new(has_shrunk & batch.live != 0)
            },
        )
    }

    #[inline(always)]
    fn drop_empty_lanes(form: &Form, batch: &mut Batch<L>) {
        for &variable in &form.variables {
            batch.live &= !L::set_of(batch.domains[variable as usize].is_empty());
        }
    }

    /// HC4-Revise on f_min ≤ 0 or f_max ≥ 0. Returns that extreme's slack.
    #[inline(always)]
    fn min_max_revise(
        &mut self,
        index: usize,
        extreme: Extreme,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> Intervals<L> {
        let form = self.subjects[index].form;
        self.place(form, extreme, batch);
        let not_negative = Interval::new(0.0, f64::INFINITY);
        let value = self.run(
            index,
            &form.project,
            if extreme == Extreme::Max { not_negative } else { -not_negative },
            batch,
            context,
        );
        for repeated in &form.repeated {
            let variable = form.variables[repeated.position] as usize;
            for at in occurrences(form, repeated) {
                let (narrowed, domain) = (batch.domains[self.size + at], batch.domains[variable]);
                batch.live &= !L::set_of(narrowed.is_empty());
                // An occurrence that is in no group is the variable itself.
                let is_free = (self.weights[at][0] + self.weights[at][1]).equals(L::splat(0.0));
                batch.domains[variable] =
                    Intervals::select(is_free, domain.intersect(narrowed), domain);
            }
        }
        Self::drop_empty_lanes(form, batch);
        extreme.slack(value)
    }

    /// Narrows each group from each end, as far as f_min and f_max allow.
    #[inline(always)]
    fn monotonic_box_narrow(
        &mut self,
        index: usize,
        slacks: [Intervals<L>; 2],
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) {
        let form = self.subjects[index].form;
        // The paper's applyFmin and applyFmax: the lanes in which an extreme is still of use, and
        // the variable that showed the others to be none.
        let (mut applies, mut shown_by) = ([L::ALL; 2], [0; 8]);
        for extreme in Extreme::of(form.relation.target()) {
            let (own, other) = (extreme as usize, 1 - extreme as usize);
            // If even the other extreme can be on this one's side of zero, no bound can move.
            let is_needed = L::set_of(slacks[other].neg_lo.below(L::splat(0.0)));
            self.place(form, extreme, batch);
            for (position, side) in
                (0..form.repeated.len()).flat_map(|position| [(position, 0), (position, 1)])
            {
                let exempt = (0..L::WIDTH)
                    .filter(|&lane| shown_by[lane] == position)
                    .fold(0, |set, lane| set | 1 << lane);
                let lanes = self.grouped[position].lanes[side]
                    & batch.live
                    & is_needed
                    & (applies[own] | exempt);
                if lanes != 0 {
                    let has_zero = self.narrow_group(
                        (index, position, side),
                        (extreme, slacks[own].hi),
                        lanes,
                        batch,
                        context,
                    );
                    (0..L::WIDTH)
                        .filter(|lane| (has_zero & applies[other]) >> lane & 1 == 1)
                        .for_each(|lane| shown_by[lane] = position);
                    applies[other] &= !has_zero;
                }
            }
        }
    }

    /// The paper's LeftNarrowFmax and its three mirror images, in terms of the distance by which a
    /// group moves away from its end in the extreme. The slack falls with that distance, and a
    /// solution needs it not negative. Returns the lanes in which the extreme has a zero.
    #[inline(always)]
    fn narrow_group(
        &mut self,
        (index, position, side): (usize, usize, usize),
        (extreme, slack): (Extreme, L),
        lanes: LaneSet,
        batch: &mut Batch<L>,
        context: &mut Context<'m, L>,
    ) -> LaneSet {
        let (form, zero) = (self.subjects[index].form, L::splat(0.0));
        let (repeated, Grouped { domain, slopes, .. }) =
            (&form.repeated[position], self.grouped[position]);
        let (gentlest, steepest) = (slopes[side].lo().greater(zero), slopes[side].hi.greater(zero));
        let (is_upper, width) = (side == extreme.upper_group(), domain.hi.add_up(domain.neg_lo));
        // Every solution is within `far`. `near` only steers the dichotomy.
        let mut far = slack.div_up(gentlest).lesser(width);
        let (mut near, mut open, mut has_zero) = (zero, L::mask_of(lanes), 0);
        let scratch = self.size + occurrences(form, repeated).start
            ..self.size + occurrences(form, repeated).end;
        for step in 0..if self.options.is_lazy { 0 } else { MOST_STEPS } {
            open = open
                & (width * L::splat(self.options.epsilon)).below(far - near)
                & zero.below(steepest);
            if L::set_of(open) & batch.live == 0 {
                break;
            }
            // The first step is the existence test at the far end.
            let distance =
                L::select(open, if step == 0 { far } else { (near + far) * L::splat(0.5) }, zero);
            let distance = distance.lesser(-(-domain.hi).add_up(domain.lo())).greater(zero);
            let moved = Intervals::point(if is_upper { -distance } else { distance });
            for (at, target) in occurrences(form, repeated).zip(scratch.clone()) {
                let place = Self::placed(domain, self.weights[at], extreme)
                    + moved.times(self.weights[at][side]);
                batch.domains[target] = domain.intersect(place);
            }
            let live = batch.live;
            let slack =
                extreme.slack(self.run(index, &form.evaluate, Interval::ENTIRE, batch, context));
            batch.live = live;
            let is_short = slack.hi.below(zero);
            let reach = distance.add_up(slack.hi.div_up(L::select(is_short, steepest, gentlest)));
            far = L::select(open, reach.lesser(far), far);
            near = L::select(
                open,
                (distance + slack.hi / L::select(is_short, gentlest, steepest)).greater(near),
                near,
            );
            has_zero |= L::set_of(open & zero.at_most(slack.neg_lo));
        }
        for (at, target) in occurrences(form, repeated).zip(scratch) {
            batch.domains[target] =
                domain.intersect(Self::placed(domain, self.weights[at], extreme));
        }
        let everything = L::splat(f64::INFINITY);
        let far = L::select(L::mask_of(lanes), far, everything);
        let allowed = match is_upper {
            true => Intervals { neg_lo: (-domain.hi).add_up(far), hi: everything },
            false => Intervals { neg_lo: everything, hi: domain.lo().add_up(far) },
        };
        let variable = &mut batch.domains[form.variables[repeated.position] as usize];
        *variable = variable.intersect(allowed);
        has_zero
    }
}

/// The monotonicity-based existence test alone: MonoTest.
pub(crate) struct MonotonicityTest<'m, L>(MohcReviser<'m, L>);

impl<'m, L: Lanes> MonotonicityTest<'m, L> {
    pub fn new(forms: &'m [Form], size: usize) -> Self {
        Self(MohcReviser::new(Mohc::new(), forms, size))
    }
}

impl<'m, L: Lanes> Filter<'m, L> for MonotonicityTest<'m, L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.0.begin(bounds, context)
    }
}
