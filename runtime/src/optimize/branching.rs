//! Which variable to split.
//!
//! A relaxation of a constraint is off by about the spread of its slopes times the widths, and that costs the
//! lower bound this error times the constraint's multiplier. So each variable is scored by its part in those
//! errors, after Araya and Neveu, *lsmear: a variable selection strategy for interval branch and bound
//! solvers* (2018). Its share of each constraint's own error counts too, since multipliers come and go.

use super::Common;
use crate::local::Problem;
use crate::model::{Form, Sample};
use crate::precision::Precision;
use crate::ranking::sort_by_falling_score;
use crate::split::halves;
use boxprune_kernel::{Interval, Vector};

/// Slopes and widths are capped, so that unbounded ones still compare.
const LARGEST: f64 = 1e100;
const TINY: f64 = 1e-300;
/// Of the errors times their multipliers, beside the shares of each row's own error.
/// Off: work × 1.03 on 83 models, and 1 is lost.
const WEIGHT_OF_THE_DUALS: f64 = 2.0;
/// The relaxation sees through what is linear, so that counts little within a row. At 1: work × 1.15 on 10 of the corpus.
const WEIGHT_OF_A_CHANGE: f64 = 0.01;
/// So does a whole row that is linear. At 1: 2 of 185 models are lost.
const WEIGHT_OF_A_LINEAR_ROW: f64 = 1e-4;
/// Above the score of any bounded variable.
const UNBOUNDED_SCORE: f64 = 1e6;

pub(super) struct Branching {
    /// The variables that can be split, the best first.
    pub order: Vec<u32>,
    /// The variables of the formulas that are undecided on the box.
    pub in_open_formulas: Vec<usize>,
    /// For each variable: its shares of the rows' errors, and those errors times their multipliers.
    scores: Vec<f64>,
    weighted: Vec<f64>,
    /// Whether the cost or a constraint has it. The user's own contractors may have any.
    occurs: Vec<bool>,
}

impl Branching {
    pub fn new(common: &Common<'_>) -> Self {
        let Problem { structure, objective, .. } = common.problem;
        let count = structure.variables();
        let mut occurs = vec![common.settings.strategy.has_own_constraints(); count];
        for form in structure.constraints.iter().chain([&objective.substituted]) {
            for &variable in &form.variables {
                occurs[variable as usize] = true;
            }
        }
        for &own in structure.formulas.iter().flat_map(|formula| &formula.free) {
            occurs[own] = true;
        }
        Self {
            order: Vec::new(),
            in_open_formulas: Vec::new(),
            scores: vec![0.0; count],
            weighted: vec![0.0; count],
            occurs,
        }
    }

    /// Orders the variables that are wider than a precision. `sample` has the slopes on about this box.
    pub fn rank(
        &mut self,
        bounds: &[Interval],
        precision: &Precision,
        sample: &Sample,
        duals: &[f64],
        common: &Common<'_>,
    ) {
        let structure = common.problem.structure;
        let rows = self.add_up_the_errors(bounds, sample, duals, common)
            + self.add_the_formulas(bounds, common);

        // Errors that are small beside the cost's range do not explain why the box is still there.
        let range = bounds[structure.variables()].raw().width().lesser(LARGEST);
        let total = self.weighted.iter().sum::<f64>().greater(0.5 * range).greater(TINY);
        for ((score, weighted), bound) in self.scores.iter_mut().zip(&self.weighted).zip(bounds) {
            *score = match bound.is_bounded() {
                _ if *score == 0.0 => 0.0,
                true => *score / rows + WEIGHT_OF_THE_DUALS * weighted / total,
                // Of several unbounded domains, the one whose finite end is nearest: each gets its turn.
                false => UNBOUNDED_SCORE * (1.0 + 1.0 / (1.0 + bound.abs().lo().ln_1p())),
            };
        }

        self.sort(bounds, precision, common);
    }

    /// The same, by scores that the caller writes.
    pub fn rank_by(
        &mut self,
        score: impl FnOnce(&mut [f64]),
        bounds: &[Interval],
        precision: &Precision,
        common: &Common<'_>,
    ) {
        score(&mut self.scores);
        self.sort(bounds, precision, common);
    }

    fn sort(&mut self, bounds: &[Interval], precision: &Precision, common: &Common<'_>) {
        let Problem { structure, objective, .. } = common.problem;
        let can_be_split = |&variable: &u32| {
            let index = variable as usize;
            let bound = bounds[variable as usize];
            bound.width() > precision.of(index, bound)
                && self.occurs[index]
                && !structure.is_fixed[index]
                && !objective.is_carried_by(index)
                && halves(bound, false).is_some()
        };
        self.order.clear();
        self.order.extend((0..structure.variables() as u32).filter(can_be_split));
        sort_by_falling_score(&mut self.order, &self.scores);
    }

    /// Orders the variables again, with further scores that have this weight together.
    pub fn add(&mut self, further: &[f64], weight: f64) {
        let total = further.iter().sum::<f64>().greater(TINY);
        for (score, own) in self.scores.iter_mut().zip(further) {
            *score += weight * own / total;
        }
        sort_by_falling_score(&mut self.order, &self.scores);
    }

    /// They count as one row, which their variables share by relative width. Returns its weight.
    fn add_the_formulas(&mut self, bounds: &[Interval], common: &Common<'_>) -> f64 {
        let share =
            |&variable: &usize| relative_width(bounds[variable], common.exact.outer[variable]);
        let total = self.in_open_formulas.iter().map(share).sum::<f64>().greater(TINY);
        for variable in &self.in_open_formulas {
            self.scores[*variable] += share(variable) / total;
        }
        f64::from(u8::from(!self.in_open_formulas.is_empty()))
    }

    /// Over the cost and the constraints that may be violated. Returns the weight of those rows together.
    fn add_up_the_errors(
        &mut self,
        bounds: &[Interval],
        sample: &Sample,
        duals: &[f64],
        common: &Common<'_>,
    ) -> f64 {
        let Problem { structure, objective, .. } = common.problem;
        self.scores.fill(0.0);
        self.weighted.fill(0.0);

        let mut rows = 0.0;
        for (row, form) in structure.constraints.iter().chain([&objective.substituted]).enumerate()
        {
            let value = sample.values[row];
            let is_the_cost = row == common.problem.cost_row();
            let is_inactive = value.is_defined && form.relation.always_holds(value.range);
            if !is_the_cost && (is_inactive || objective.is_carried_through(row)) {
                continue;
            }

            let errors = errors(row, form, sample, bounds, &common.exact.outer);
            let part = |Contribution { variable, curved, change }| {
                curved
                    + change * if structure.is_integer[variable] { 1.0 } else { WEIGHT_OF_A_CHANGE }
            };
            let total = errors.clone().map(part).sum::<f64>().greater(TINY);
            let dual = if is_the_cost {
                1.0
            } else {
                duals.get(row).map_or(0.0, |dual| dual.lesser(LARGEST))
            };
            let weight = if form.is_linear { WEIGHT_OF_A_LINEAR_ROW } else { 1.0 };
            rows += weight;
            for error in errors {
                let weight = if structure.is_integer[error.variable] { 1.0 } else { weight };
                self.scores[error.variable] += weight * part(error) / total;
                self.weighted[error.variable] += dual * error.curved;
            }
        }
        rows
    }
}

/// A variable's part in the error of a form's relaxation, and in the form's change across the box.
#[derive(Clone, Copy)]
struct Contribution {
    variable: usize,
    curved: f64,
    change: f64,
}

/// At a jump or a pole slopes tell nothing, so each variable gets a part of the form's range by its relative width.
fn errors<'a>(
    row: usize,
    form: &'a Form,
    sample: &'a Sample,
    bounds: &'a [Interval],
    domains: &'a [Interval],
) -> impl Iterator<Item = Contribution> + Clone {
    let value = sample.values[row];
    sample.slopes(row, form).map(move |(variable, slope)| {
        let width = bounds[variable].raw().width().lesser(LARGEST);
        if !value.is_lipschitz {
            let change = value.range.width().clamp(TINY.sqrt(), LARGEST)
                * relative_width(bounds[variable], domains[variable]);
            return Contribution { variable, curved: change, change };
        }
        let size = slope.magnitude().lesser(LARGEST);
        Contribution {
            variable,
            curved: (0.5 * slope.raw().width()).lesser(size) * width,
            change: size * width,
        }
    })
}

/// A width, as a share of its domain's or of its own size.
fn relative_width(bound: Interval, domain: Interval) -> f64 {
    let size = domain.raw().width().lesser(bound.magnitude().greater(1.0));
    bound.raw().width().lesser(LARGEST) / size.clamp(TINY, LARGEST)
}
