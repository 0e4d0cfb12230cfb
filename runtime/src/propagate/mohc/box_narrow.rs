//! MonotonicBoxNarrow: narrows each monotonic group of a form from each end.
//!
//! The paper has four mirror images: LeftNarrowFmax, RightNarrowFmax and the same for f_min. Here
//! they are one procedure, in terms of the *distance* d by which a group moves away from the end at
//! which it sits in an extreme, and that extreme's *slack* s(d), which is f_max or −f_min. The
//! slack falls as d grows, and a solution needs s(d) ≥ 0.

use super::extremes::{Extreme, Extremes, Grouped, Subject, occurrences};
use crate::contract::{Batch, Context};
use crate::propagate::options::Mohc;
use boxprune_kernel::{Intervals, LaneSet, Lanes};

/// The dichotomy halves its interval in each step, so this bounds it only for ε = 0.
const MOST_STEPS: usize = 60;
const MOST_LANES: usize = 8;

/// One group of one variable, in one extreme.
#[derive(Clone, Copy)]
struct Group {
    /// Among the form's repeated variables.
    repeated: usize,
    /// `INCREASING` or `DECREASING`.
    trend: usize,
    extreme: Extreme,
}

/// The paper's applyFmin or applyFmax. Once one extreme is seen to reach zero inside a variable's
/// domain, the other extreme can move no bound of any *other* variable.
struct Applies {
    /// The lanes in which the extreme is still of use for every variable.
    lanes: LaneSet,
    /// For each other lane, the one variable for which it is.
    exception: [usize; MOST_LANES],
}

impl Applies {
    fn to(&self, position: usize) -> LaneSet {
        let is_exception = |lane: usize| LaneSet::from(self.exception[lane] == position) << lane;
        (0..MOST_LANES).fold(self.lanes, |lanes, lane| lanes | is_exception(lane))
    }

    /// In these lanes, the other extreme has a zero in this variable.
    fn restrict(&mut self, lanes: LaneSet, position: usize) {
        for lane in (0..MOST_LANES).filter(|lane| (lanes & self.lanes) >> lane & 1 == 1) {
            self.exception[lane] = position;
        }
        self.lanes &= !lanes;
    }
}

/// One run of the procedure.
pub(super) struct MonotonicBoxNarrow<'a, 'm, L> {
    pub options: Mohc,
    pub subject: &'a Subject<'m>,
    pub extremes: &'a mut Extremes<L>,
    /// s(0) of each extreme.
    pub slacks: [Intervals<L>; 2],
    pub batch: &'a mut Batch<L>,
    pub context: &'a mut Context<'m>,
}

impl<L: Lanes> MonotonicBoxNarrow<'_, '_, L> {
    #[inline(always)]
    pub fn run(&mut self) {
        let form = self.subject.form;
        let mut applies = [const { Applies { lanes: L::ALL, exception: [0; MOST_LANES] } }; 2];
        for &extreme in Extreme::of(form) {
            let own = extreme as usize;
            let other = extreme.other() as usize;
            // f_min ≤ s(d) for f_max, and likewise the other way round. So s(d) ≥ −(the other's slack)
            // for every d, and a bound can move only if that slack is positive.
            let is_needed = L::set_of(self.slacks[other].neg_lo.below(L::splat(0.0)));
            self.extremes.place(form, extreme, self.batch);

            for index in 0..2 * form.repeated.len() {
                let group = Group { repeated: index / 2, trend: index % 2, extreme };
                let lanes = self.may_cut(group) & self.batch.live & is_needed;
                let lanes = if lanes == 0 { 0 } else { lanes & applies[own].to(group.repeated) };
                if lanes != 0 && !self.context.meter.is_interrupted {
                    let has_zero = self.narrow_group(group, lanes);
                    applies[other].restrict(has_zero, group.repeated);
                }
            }
        }
    }

    /// The lanes in which a group has some weight, and the slack could be used up within the domain.
    #[inline(always)]
    fn may_cut(&self, group: Group) -> LaneSet {
        let Grouped { domain, slopes, lanes } = &self.extremes.grouped[group.repeated];
        let most_used = slopes[group.trend].hi * domain.width();
        lanes[group.trend] & L::set_of(self.slacks[group.extreme as usize].hi.below(most_used))
    }

    /// Finds a distance `far` that no solution exceeds, and cuts the domain there. Returns the lanes
    /// in which the extreme has a zero.
    ///
    /// With the size of the derivative in [g, G], the mean value theorem gives for every d′ with
    /// s(d′) ≥ 0, from a sample at d:
    ///
    /// d′ ≤ d + s(d)/g  if s(d) ≥ 0,    d′ ≤ d + s(d)/G  if s(d) < 0.
    ///
    /// Both take the upper bound of s(d), and round upward. LazyMohc has only the sample at d = 0.
    #[inline(always)]
    fn narrow_group(&mut self, group: Group, lanes: LaneSet) -> LaneSet {
        let Grouped { domain, slopes, .. } = self.extremes.grouped[group.repeated];
        let zero = L::splat(0.0);
        let slope = slopes[group.trend];
        let gentlest = slope.lo().greater(zero);
        let steepest = slope.hi.greater(zero);
        let (width, width_down) =
            (domain.hi.add_up(domain.neg_lo), -(-domain.hi).add_up(domain.lo()));
        let mut far = self.slacks[group.extreme as usize].hi.div_up(gentlest).lesser(width);

        // The dichotomy between `near`, which only steers it, and `far`. Often s(0) is so large that they
        // meet at once, and nothing is evaluated.
        let mut near = (self.slacks[group.extreme as usize].hi / steepest).greater(zero);
        let mut open = L::mask_of(lanes);
        let mut has_zero = 0;
        let mut has_moved = false;
        for step in 0..if self.options.is_lazy { 0 } else { MOST_STEPS } {
            open = open
                & (width * L::splat(self.options.epsilon)).below(far - near)
                & zero.below(steepest);
            if L::set_of(open) & self.batch.live == 0 {
                break;
            }
            // The first step is the existence test at the far end.
            let wanted = if step == 0 { far } else { (near + far) * L::splat(0.5) };
            let distance = L::select(open, wanted, zero).lesser(width_down).greater(zero);
            let slack = self.slack_at(group, distance);
            has_moved = true;

            let is_negative = slack.hi.below(zero);
            let reach =
                distance.add_up(slack.hi.div_up(L::select(is_negative, steepest, gentlest)));
            // s is not negative up to d + s(d)/G if s(d) ≥ 0, and up to d + s(d)/g otherwise.
            let sure = distance + slack.hi / L::select(is_negative, gentlest, steepest);
            far = L::select(open, reach.lesser(far), far);
            near = L::select(open, sure.greater(near), near);
            has_zero |= L::set_of(open & zero.at_most(slack.neg_lo));
        }

        if has_moved {
            self.put_back(group);
        }
        self.cut(group, L::select(L::mask_of(lanes), far, L::splat(f64::INFINITY)));
        has_zero
    }

    /// s(distance). An occurrence moves by the distance times its weight in the group.
    #[inline(always)]
    fn slack_at(&mut self, group: Group, distance: L) -> Intervals<L> {
        let form = self.subject.form;
        let domain = self.extremes.grouped[group.repeated].domain;
        let shift = Intervals::point(if group.is_at_upper_end() { -distance } else { distance });
        for at in occurrences(form, &form.repeated[group.repeated]) {
            let moved = self.extremes.places[at][group.extreme as usize]
                + shift.times(self.extremes.weights[at][group.trend]);
            self.batch.domains[self.extremes.first_scratch + at] = domain.intersect(moved);
        }
        // A sample says nothing of whether a lane's box is empty.
        let live = self.batch.live;
        let value = self.extremes.evaluate(self.subject, self.batch, self.context);
        self.batch.live = live;
        group.extreme.slack(value)
    }

    /// Puts a variable's occurrences where they lie in the extreme again.
    #[inline(always)]
    fn put_back(&mut self, group: Group) {
        let form = self.subject.form;
        for at in occurrences(form, &form.repeated[group.repeated]) {
            self.batch.domains[self.extremes.first_scratch + at] =
                self.extremes.places[at][group.extreme as usize];
        }
    }

    /// In [a, b], keeps x ≥ b − far for a group at the upper end, and x ≤ a + far for one at the lower.
    #[inline(always)]
    fn cut(&mut self, group: Group, far: L) {
        let form = self.subject.form;
        let domain = self.extremes.grouped[group.repeated].domain;
        let unbounded = L::splat(f64::INFINITY);
        let allowed = match group.is_at_upper_end() {
            true => Intervals { neg_lo: (-domain.hi).add_up(far), hi: unbounded },
            false => Intervals { neg_lo: unbounded, hi: domain.lo().add_up(far) },
        };
        let repeated = &form.repeated[group.repeated];
        let variable = form.variables[repeated.position] as usize;
        self.batch.domains[variable] = self.batch.domains[variable].intersect(allowed);
    }
}

impl Group {
    fn is_at_upper_end(self) -> bool {
        self.trend == self.extreme.upper_group()
    }
}
