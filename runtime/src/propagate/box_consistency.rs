//! The reduction functions N, N\*, LIBC, LIBC′ and IBC, each for one variable of one constraint.
//!
//! After Monfroy, *Chaotic Iteration for Polynomial Constraints*, section 4. Each searches for the
//! outermost zeros of a univariate interval function, by Newton steps and local splits. The search
//! branches, so the lanes of a batch are narrowed one after the other.

use super::effect::Effect;
use super::options::{Extension, Narrowing};
use super::univariate::{Projection, Sampler, Univariate};
use crate::contract::{Batch, Context, Union};
use crate::model::Structure;
use boxprune_kernel::{Arithmetic, Interval, Lanes};

/// N\* has reached its fixpoint when a step gains less than this share.
const SETTLED: f64 = 0.01;
/// The local splits for one bound. Overestimation can make their number explode.
const MOST_SPLITS: u32 = 200;

/// The narrowest part that LIBC splits, as a share of the domain.
const LIMITED_FINEST: f64 = 1e-6;

pub(super) struct BoxNarrower<L>(Univariate<L>);

/// The narrowing of one domain.
struct ZeroSearch<'a, 'm> {
    function: &'a mut dyn Sampler,
    context: &'a mut Context<'m>,
    projection: Projection<'m>,
    /// The domain at the start.
    whole: Interval,
    /// Splitting stops where Newton gains less than this ratio.
    least_gain: f64,
    /// Splitting stops at this width.
    finest: f64,
    splits_left: u32,
}

impl<L: Lanes> BoxNarrower<L> {
    pub fn new(structure: &Structure, extension: Extension, pre_evaluates: bool) -> Self {
        Self(Univariate::new(structure, extension, pre_evaluates))
    }

    /// Narrows a projection's variable. If a stronger function `is_followed` on it, a small
    /// reduction by LIBC is kept but wakes nothing.
    pub fn revise<'m>(
        &mut self,
        projection: Projection<'m>,
        narrowing: Narrowing,
        is_followed: bool,
        batch: &mut Batch<L>,
        context: &mut Context<'m>,
    ) -> Effect {
        let Self(function) = self;
        let variable = projection.variable();
        let (least_gain, share) = match narrowing {
            Narrowing::Limited(ratio) | Narrowing::LimitedSplitFirst(ratio) => {
                (ratio, LIMITED_FINEST)
            }
            Narrowing::BoxConsistency(share) => (0.0, share),
            Narrowing::Newton | Narrowing::NewtonFixpoint => (0.0, 0.0),
        };

        let mut is_announced = !is_followed || least_gain == 0.0;
        for lane in batch.live_lanes() {
            let whole = batch.domains[variable].lane(lane);
            function.prepare(projection, batch, lane, &context.instance);
            let finest = (share * whole.width().min(1e30)).max(context.floor);
            let narrowed = ZeroSearch {
                function,
                context,
                projection,
                whole,
                least_gain,
                finest,
                splits_left: 0,
            }
            .narrow(narrowing);
            is_announced |= whole.width() > narrowed.width() * (1.0 + least_gain);
            batch.domains[variable].set_lane(lane, narrowed);
        }

        // The Taylor form changes with the box, so nothing on it is idempotent.
        let is_idempotent =
            matches!(narrowing, Narrowing::NewtonFixpoint | Narrowing::BoxConsistency(_))
                && function.extension != Extension::Taylor;
        Effect {
            may_gain_again: !is_idempotent && is_announced,
            announced: if is_announced { L::ALL } else { 0 },
        }
    }
}

impl ZeroSearch<'_, '_> {
    fn narrow(&mut self, narrowing: Narrowing) -> Interval {
        match narrowing {
            Narrowing::Newton => self.newton(self.whole),
            Narrowing::NewtonFixpoint => self.newton_fixpoint(self.whole),
            Narrowing::LimitedSplitFirst(_) => self.both_ends(true),
            Narrowing::Limited(_) | Narrowing::BoxConsistency(_) => self.both_ends(false),
        }
    }

    /// With c the centre, a solution x has slope · (x − c) ∈ target − f(c).
    fn newton(&mut self, domain: Interval) -> Interval {
        let centre = domain.mid();
        let target = self.projection.form.relation.target();
        let sample =
            self.function.sample(self.projection, domain, Interval::point(centre), self.context);
        if sample.image.intersect(target).is_empty() {
            return Interval::EMPTY;
        }
        let Some(slope) = sample.slope else { return domain };
        let wanted = target - sample.at_point;
        if domain == self.whole {
            let variable = self.projection.variable();
            self.context.gaps.restrict_by_slope(variable, domain, centre, slope, wanted);
        }
        domain.intersect(
            Interval::from_raw((domain - centre).raw().mul_reverse(slope.raw(), wanted.raw()))
                + centre,
        )
    }

    fn newton_fixpoint(&mut self, mut domain: Interval) -> Interval {
        loop {
            let before = domain;
            domain = self.newton(before);
            let has_gained = domain.width() < before.width() * (1.0 - SETTLED) - self.context.floor;
            if !has_gained || domain.is_empty() || self.context.meter.is_interrupted {
                return domain;
            }
        }
    }

    fn both_ends(&mut self, splits_first: bool) -> Interval {
        let mut domain = self.whole;
        for mirrored in [false, true] {
            self.splits_left = MOST_SPLITS;
            let found = if splits_first {
                self.split(domain, mirrored)
            } else {
                self.push(domain, mirrored)
            };
            if found.is_empty() {
                return found;
            }
            domain = if mirrored {
                Interval::new(domain.lo(), found.hi())
            } else {
                Interval::new(found.lo(), domain.hi())
            };
        }
        domain
    }

    /// The paper's `limited_pushleft` or, `mirrored`, `limited_pushright`: a part of `domain` with
    /// no zero on its outer side.
    fn push(&mut self, domain: Interval, mirrored: bool) -> Interval {
        let narrowed = self.newton_fixpoint(domain);
        if narrowed.is_empty() {
            return narrowed;
        }
        self.note_gap(domain, narrowed, mirrored);
        let end = if mirrored { narrowed.hi().min(f64::MAX) } else { narrowed.lo().max(f64::MIN) };
        let outermost = Interval::new(end.next_down(), end.next_up()).intersect(narrowed);
        let at_end =
            self.function.sample(self.projection, narrowed, outermost, self.context).at_point;
        let gains_little =
            self.least_gain > 0.0 && domain.width() < narrowed.width() * (1.0 + self.least_gain);
        if gains_little || !at_end.intersect(self.projection.form.relation.target()).is_empty() {
            return narrowed;
        }
        self.split(narrowed, mirrored)
    }

    fn split(&mut self, domain: Interval, mirrored: bool) -> Interval {
        let centre = domain.mid();
        let is_splittable =
            domain.width() > self.finest && domain.lo() < centre && centre < domain.hi();
        if !is_splittable || self.splits_left == 0 || self.context.meter.is_interrupted {
            return domain;
        }
        self.splits_left -= 1;
        let mut halves = [Interval::new(domain.lo(), centre), Interval::new(centre, domain.hi())];
        halves.rotate_left(mirrored.into());
        let outer = self.push(halves[0], mirrored);
        if outer.is_empty() { self.push(halves[1], mirrored) } else { outer }
    }

    /// What Newton removes from the inner side of a part is a gap of the whole domain.
    fn note_gap(&mut self, part: Interval, narrowed: Interval, mirrored: bool) {
        let (from, to) =
            if mirrored { (part.lo(), narrowed.lo()) } else { (narrowed.hi(), part.hi()) };
        if from < to {
            let variable = self.projection.variable();
            let sides = [Interval::new(self.whole.lo(), from), Interval::new(to, self.whole.hi())];
            self.context.gaps.restrict(variable, Union::from_iter(sides));
        }
    }
}
