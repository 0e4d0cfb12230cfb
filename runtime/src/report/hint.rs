//! What a report leaves open, and what the user can do about it.

use super::Outcome;
use crate::boxes::{Label, Reason};
use crate::status::Status;
use boxprune_kernel::Interval;

const AT_THE_BOX_LIMIT: &str = "the solutions need more boxes than the limit allows, as a curve or a \
    region does at a fine precision: set a coarser precision, narrow the domains, or raise the box limit";

const ON_A_CURVE: &str = "the solutions are curves, and the unknown boxes lie where those end, cross or come close: a finer \
    precision makes them smaller";

impl Outcome {
    /// How many boxes have each label, in the order of the labels.
    pub(super) fn counts(&self) -> Vec<(Label, usize)> {
        let mut counts: Vec<(Label, usize)> = Vec::new();
        for (label, _) in self.boxes.labelled() {
            match counts.binary_search_by_key(&label, |(own, _)| *own) {
                Ok(at) => counts[at].1 += 1,
                Err(at) => counts.insert(at, (label, 1)),
            }
        }
        counts
    }

    pub(super) fn reach(&self) -> Option<f64> {
        let distance = |bounds: &[Interval]| {
            let unbounded = bounds.iter().filter(|bound| !bound.is_bounded());
            unbounded.map(|bound| bound.lo().max(-bound.hi())).fold(0.0, f64::max)
        };
        let far = self.boxes.labelled().filter(|(label, _)| label.reason() == Some(Reason::TooFar));
        far.map(|(_, bounds)| distance(bounds)).reduce(f64::min)
    }

    pub(super) fn hint(&self) -> Option<&'static str> {
        if self.status == Status::BoxLimit {
            return Some(AT_THE_BOX_LIMIT);
        }
        let reasons =
            self.counts().into_iter().filter_map(|(label, count)| Some((count, label.reason()?)));
        match reasons.max()?.1 {
            Reason::Continuum if !self.branches.is_empty() => Some(ON_A_CURVE),
            reason => advice(reason),
        }
    }
}

fn advice(reason: Reason) -> Option<&'static str> {
    Some(match reason {
        Reason::TooFar => {
            "give each variable a domain if you know one, or ask for a larger reach (`Solver::reach`, `--reach`)"
        }
        Reason::Singular => {
            "a singular box may hold a multiple root, several close roots or none: a finer precision may \
             part close roots, and a repeated factor is better written once"
        }
        Reason::Overdetermined => {
            "with more equations than unknowns, only a rational root can be proved: drop the equations that \
             follow from the others, or give measured ones a tolerance, as in `f in [-0.01, 0.01]`"
        }
        Reason::NotSmooth => {
            "no root can be proved at a jump, a pole or the end of a function's domain: multiply \
             denominators out, or solve each side of that point as a model of its own"
        }
        Reason::Continuum => {
            "the solutions there are not isolated: add an equation to pick one of them, or an inequality to \
             exclude them"
        }
        Reason::Edge => {
            "the unknown boxes are the edge of the region: a finer precision makes it thinner"
        }
        Reason::Uncertain => {
            "the roots move, meet or vanish as the uncertain constants vary: narrow those, or solve for a few \
             of their values"
        }
        Reason::Overflow => {
            "a value leaves the range of floats: narrow the domains, scale the variables, or take logarithms"
        }
        Reason::NearOptimal | Reason::Unrecorded => return None,
    })
}
