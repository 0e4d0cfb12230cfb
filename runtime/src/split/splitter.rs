//! Chooses where a box is split, and makes its parts.

use super::{Bisection, GapRules, GapSelection, GapSplitting, GapValidation, Split};
use crate::contract::{Context, Memory, Union};
use crate::model::{Block, Class};
use crate::newton::Smear;
use crate::precision::Precision;
use crate::ranking::Ranking;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::{Choice, VERY_WIDE};

/// Off the middle, so that the round numbers at which roots tend to lie are not on a split plane.
const SPLIT_AT: f64 = 0.47;

/// Below this, every whole number and the next are floats.
const EXACT_INTEGERS: f64 = 9e15;
/// Above the score of any bounded domain, which is the logarithm of a float.
const UNBOUNDED_SCORE: f64 = 2e3;

/// A domain that reaches beyond [`VERY_WIDE`], and whose ends differ by this ratio, is split by magnitude.
const UNEVEN_RATIO: f64 = 1e4;
/// Of the halves of a domain that reaches beyond this, the one nearer to zero is explored first.
const WIDE: f64 = 100.0;

/// The two parts of a domain, if it can be split.
pub(crate) fn halves(domain: Interval, is_integer: bool) -> Option<[Interval; 2]> {
    let (lo, hi) = (domain.lo(), domain.hi());
    let outward = |start: f64| {
        if start < 0.0 { -start } else { (start * start).max(2.0 * start + 1.0).min(f64::MAX) }
    };
    let nearest = lo.max(-hi).max(1.0);
    let furthest = domain.magnitude();
    let cut = match (lo.is_finite(), hi.is_finite()) {
        (true, true) if furthest > VERY_WIDE.max(UNEVEN_RATIO * nearest) => {
            match lo < -1.0 && hi > 1.0 {
                true => -SPLIT_AT,
                false => (nearest.sqrt() * furthest.sqrt()).copysign(lo + hi),
            }
        }
        (true, true) => lo * (1.0 - SPLIT_AT) + hi * SPLIT_AT,
        (true, false) => outward(lo),
        (false, true) => -outward(-hi),
        (false, false) => -SPLIT_AT,
    };

    let cut = if lo < cut && cut < hi { cut } else { domain.mid() };
    if is_integer && domain.magnitude() < EXACT_INTEGERS && lo.ceil() < hi.floor() {
        let cut = cut.floor().clamp(lo.ceil(), hi.floor() - 1.0);
        return Some([Interval::new(lo.ceil(), cut), Interval::new(cut + 1.0, hi.floor())]);
    }
    (lo < cut && cut < hi).then(|| [Interval::new(lo, cut), Interval::new(cut, hi)])
}

pub(crate) struct Splitter {
    pub split: Split,
    smear: Smear,
    part: Vec<Interval>,
    /// The variables to split, each with its parts.
    chosen: Vec<(usize, Union)>,
    scores: Vec<f64>,
}

/// What the choice of a variable depends on.
pub(crate) struct Candidates<'a> {
    pub bounds: &'a [Interval],
    /// The variables that may be split.
    pub variables: &'a [u32],
    pub precision: &'a Precision,
    /// A block and its Jacobian on about this box.
    pub jacobian: Option<(&'a Block, &'a [Interval])>,
}

impl Splitter {
    pub fn new(split: Split) -> Self {
        Self {
            split,
            smear: Smear::default(),
            part: Vec::new(),
            chosen: Vec::with_capacity(4),
            scores: Vec::with_capacity(4),
        }
    }

    pub fn wants_jacobian(&self) -> bool {
        matches!(self.split.bisection, Bisection::Auto | Bisection::Smear)
    }

    /// Pushes the parts of a box. There must be a candidate. Returns whether the split is at a gap.
    pub fn split(
        &mut self,
        candidates: &Candidates<'_>,
        context: &Context<'_>,
        push: &mut dyn FnMut(&[Interval], Memory),
    ) -> bool {
        assert!(!candidates.variables.is_empty(), "a box with no variable to split would be lost");
        candidates.bounds.clone_into(&mut self.part);
        if let Some(choice) = self.open_choice(context) {
            self.split_on(choice, candidates.bounds, context.memory, push);
            return false;
        }
        // With no splits at gaps: work × 1.06 on 121 models.
        self.choose_gaps(candidates, context.gaps.found());
        let is_at_gap = !self.chosen.is_empty();
        if is_at_gap {
            self.split_at_gaps(context.memory, push);
        } else {
            self.bisect(candidates, context, push);
        }
        is_at_gap
    }

    /// A choice of the block that is being solved, of which no factor is known to be zero.
    fn open_choice<'m>(&self, context: &Context<'m>) -> Option<&'m Choice> {
        let structure = context.structure;
        let is_wanted = self.split.bisection == Bisection::Auto && structure.class == Class::Points;
        let rows = &context.block().filter(|_| is_wanted)?.rows;
        let is_zero =
            |factor: &Vec<u32>| factor.iter().all(|&at| self.part[at as usize] == Interval::ZERO);
        structure.plan.choices.iter().find(|choice| {
            !choice.factors.iter().any(is_zero)
                && rows.binary_search(&(choice.constraint as usize)).is_ok()
        })
    }

    /// One part for each factor that may be zero, in which it is. They share the solutions at which several are.
    fn split_on(
        &mut self,
        choice: &Choice,
        bounds: &[Interval],
        memory: Memory,
        push: &mut dyn FnMut(&[Interval], Memory),
    ) {
        let may_be_zero =
            |factor: &&Vec<u32>| factor.iter().all(|&at| bounds[at as usize].contains(0.0));
        let factors = choice.factors.iter().filter(may_be_zero);
        let share = memory.share / factors.clone().count() as f64;
        for factor in factors.rev() {
            self.part.copy_from_slice(bounds);
            for &at in factor {
                self.part[at as usize] = Interval::ZERO;
            }
            push(&self.part, Memory { share, ..memory });
        }
    }

    /// One part for each combination of the chosen variables' pieces, the last first.
    fn split_at_gaps(&mut self, memory: Memory, push: &mut dyn FnMut(&[Interval], Memory)) {
        let count: usize = self.chosen.iter().map(|(_, parts)| parts.pieces().len()).product();
        for mut combination in (0..count).rev() {
            for (variable, parts) in &self.chosen {
                self.part[*variable] = parts.pieces()[combination % parts.pieces().len()];
                combination /= parts.pieces().len();
            }
            push(&self.part, Memory { share: memory.share / count as f64, ..memory });
        }
    }

    fn bisect(
        &mut self,
        candidates: &Candidates<'_>,
        context: &Context<'_>,
        push: &mut dyn FnMut(&[Interval], Memory),
    ) {
        let memory = context.memory;
        let structure = context.structure;
        let variable = self.choose_variable(candidates, memory.next_split, &structure.is_integer);
        let next_split = ((variable + 1) % structure.variables()) as u32;
        let domain = self.part[variable];
        let [lower, upper] =
            halves(domain, structure.is_integer[variable]).expect("a candidate can be split");
        let is_upper_first = domain.magnitude() > WIDE && lower.hi() < 0.0;
        for half in if is_upper_first { [lower, upper] } else { [upper, lower] } {
            self.part[variable] = half;
            push(&self.part, Memory { share: memory.share / 2.0, next_split, ..memory });
        }
    }

    fn choose_variable(
        &mut self,
        candidates: &Candidates<'_>,
        next: u32,
        is_integer: &[bool],
    ) -> usize {
        let Candidates { bounds, variables, precision, jacobian } = *candidates;
        let best = |score: &dyn Fn(u32) -> f64| {
            variables.iter().copied().least_by(|&variable| -score(variable))
        };
        let excess = |variable: u32| {
            let index = variable as usize;
            let domain = bounds[variable as usize];
            // An integer is done at a width below one, and nothing is proved before that.
            domain.width()
                / if is_integer[index] { 1e-30 } else { precision.absolute[index].max(1e-30) }
        };
        let is_plain = |&variable: &u32| {
            bounds[variable as usize].is_bounded() && !is_integer[variable as usize]
        };
        let chosen = match (self.split.bisection, jacobian) {
            (Bisection::RoundRobin, _) => {
                variables.iter().copied().find(|&variable| variable >= next)
            }
            (Bisection::Auto | Bisection::Smear, Some((block, jacobian)))
                if variables.iter().all(is_plain) =>
            {
                let scores = self.smear.split_scores(block, jacobian, bounds);
                best(&|variable| {
                    block.unknowns.binary_search(&variable).map_or(0.0, |column| scores[column])
                })
            }
            // Of several unbounded domains, the one whose finite end is nearest: each gets its turn.
            _ => best(&|variable| match bounds[variable as usize] {
                domain if domain.is_bounded() => excess(variable).min(1e300).ln(),
                domain => {
                    UNBOUNDED_SCORE
                        - (1.0 + domain.abs().lo()).ln()
                        - f64::from(u8::from(domain != Interval::ENTIRE))
                }
            }),
        };
        chosen.unwrap_or(variables[0]) as usize
    }

    fn choose_gaps(&mut self, candidates: &Candidates<'_>, found: &[(usize, Union)]) {
        let rules = self.split.rules;
        let most = if rules.splitting == GapSplitting::ThreeDomains { 3 } else { 1 };
        self.chosen.clear();
        self.scores.clear();
        for (variable, allowed) in found
            .iter()
            .filter(|(variable, _)| candidates.variables.binary_search(&(*variable as u32)).is_ok())
        {
            if let Some((score, parts)) = rules.rate(allowed) {
                let rank = self.scores.partition_point(|&other| other >= score);
                self.scores.insert(rank, score);
                self.chosen.insert(rank, (*variable, parts));
                self.scores.truncate(most);
                self.chosen.truncate(most);
            }
        }
    }
}

impl GapRules {
    /// How good a domain's gaps are to split at, the higher the better, and the parts that it gives.
    fn rate(self, allowed: &Union) -> Option<(f64, Union)> {
        use GapSelection::*;
        let domain = allowed.hull();
        let width = domain.width().min(f64::MAX);

        // Validation: the gaps that are worth a split.
        let is_central =
            |gap: &Interval| (domain.hi() - gap.lo()).min(gap.hi() - domain.lo()) >= 0.25 * width;
        let is_large = |gap: &Interval| gap.width() >= 0.1 * width;
        let gaps =
            allowed.pieces().windows(2).map(|pair| Interval::new(pair[0].hi(), pair[1].lo()));
        let gaps = gaps.filter(|gap| match self.validation {
            GapValidation::All => true,
            GapValidation::Hansen => is_central(gap),
            GapValidation::Large => is_large(gap),
            GapValidation::HansenAndLarge => is_central(gap) && is_large(gap),
        });

        // Selection: the best of them, and the score.
        let sign =
            if matches!(self.selection, LargestWidth | LargestRelativeWidth | LargestTotalWidth) {
                1.0
            } else {
                -1.0
            };
        let best = gaps.clone().greatest_by(|gap| sign * gap.width())?;
        let size = match self.selection {
            LargestWidth | SmallestWidth => best.width(),
            LargestRelativeWidth | SmallestRelativeWidth => best.width() / width,
            LargestTotalWidth | SmallestTotalWidth => gaps.clone().map(Interval::width).sum(),
        };

        // Splitting: the parts between the gaps that are used.
        let used = gaps.filter(|gap| *gap == best || self.splitting == GapSplitting::AllGaps);
        let mut parts = Union::from(Interval::EMPTY);
        let mut start = domain.lo();
        for gap in used {
            parts.insert(Interval::new(start, gap.lo()));
            start = gap.hi();
        }
        parts.insert(Interval::new(start, domain.hi()));
        Some((sign * size, parts))
    }
}
