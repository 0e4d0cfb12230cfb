//! Sequential quadratic programming.
//!
//! After Powell, *A fast algorithm for nonlinearly constrained optimization calculations* (1978). Each step
//! minimises a quadratic model of the cost under the linearized constraints, at O(n³). The model's curvature
//! is learnt by damped BFGS updates. Several lengths of the step are tried at once, one in each lane.

use super::problem::{Problem, finite};
use super::quadratic::{Quadratic, add_multiple};
use crate::contract::Context;
use crate::model::{Sample, Sampler, Value};
use crate::newton::dot;
use crate::ranking::Ranking;
use boxprune_kernel::Interval;

/// With more free variables, the matrices would take too much memory.
const MOST_FREE: usize = 2_000;
/// The first step changes the variables by about this share of their sizes.
const FIRST_STEP: f64 = 0.3;
/// The ratio of two lengths of a step that are tried, and the shortest.
const SHORTER: f64 = 0.3;
const SHORTEST: f64 = 1e-7;
/// If the linearized constraints have no solution, a step removes only these shares of the violations.
const SHARES_REMOVED: [f64; 3] = [1.0, 0.3, 0.03];
/// A constraint nearly holds if a change of the variables by this share of their sizes would do.
const NEARLY: f64 = 1e-8;
const MOST_POLISHING_STEPS: usize = 8;
/// A variable is put on a limit that is within this share of its size.
const SNAP: f64 = 1e-14;

/// What a search is worth.
#[derive(Clone, Copy)]
pub(crate) struct Ambition {
    /// A smaller gain is of no use.
    pub gain: f64,
    pub steps: usize,
}

pub(crate) struct LocalSearch<'m> {
    problem: Problem<'m>,
    pub sampler: Box<dyn Sampler>,
    pub point: Vec<f64>,
    /// The constraints and the cost there.
    pub sample: Sample,
    limits: Vec<Interval>,
    /// The variables that move, each with the unit in which it is measured, and each variable's position there.
    free: Vec<(usize, f64)>,
    columns: Vec<Option<usize>>,
    program: Quadratic,
    /// The columns of J, where J·Jᵀ is the inverse of the model's Hessian.
    factor: Vec<f64>,
    gradient: Vec<f64>,
    /// For each constraint, the weight of its violation in the *merit*, which a step must lower.
    penalties: Vec<f64>,
    multipliers: Vec<f64>,
    trial: Vec<f64>,
    /// The Hessian times the last step, and the change of the Lagrangian's gradient along it.
    predicted: Vec<f64>,
    observed: Vec<f64>,
}

impl<'m> LocalSearch<'m> {
    pub fn new(problem: Problem<'m>, sampler: Box<dyn Sampler>) -> Self {
        Self {
            problem,
            sampler,
            point: Vec::new(),
            sample: Sample::default(),
            limits: Vec::new(),
            free: Vec::new(),
            columns: Vec::new(),
            program: Quadratic::default(),
            factor: Vec::new(),
            gradient: Vec::new(),
            penalties: Vec::new(),
            multipliers: Vec::new(),
            trial: Vec::new(),
            predicted: Vec::new(),
            observed: Vec::new(),
        }
    }

    /// Keeps the next steps from `point` within a box. Integers stay as they are.
    pub fn confine(&mut self, bounds: &[Interval], context: &mut Context<'_>) {
        self.limits.clear();
        self.free.clear();
        self.columns.clear();
        for (variable, value) in self.point.iter_mut().enumerate() {
            let limit = self.problem.limit(variable, bounds[variable], &context.instance);
            *value = value.clamp(limit.lo(), limit.hi());
            let is_free =
                limit.lo() < limit.hi() && !self.problem.structure.is_given(variable as u32);
            self.limits.push(limit);
            self.columns.push(is_free.then_some(self.free.len()));
            self.free.extend(is_free.then(|| (variable, limit.width().min(value.abs().max(1.0)))));
        }
        if self.free.len() > MOST_FREE {
            self.free.clear();
        }
        self.evaluate(context);
    }

    pub fn cost(&self) -> f64 {
        self.sample.values[self.problem.cost_row()].range.hi()
    }

    /// How much the cost would rise if some constraints were all tightened by one, going by the last descent.
    pub fn price_of(&self, rows: std::ops::Range<usize>) -> f64 {
        let all = self.problem.constraints().zip(&self.multipliers);
        all.filter(|((row, _), _)| rows.contains(row)).map(|(_, multiplier)| multiplier.abs()).sum()
    }

    fn run(&mut self, context: &mut Context<'_>) {
        let Problem { structure, objective, .. } = self.problem;
        self.sampler.run(
            &structure.constraints,
            &objective.written,
            &context.instance,
            &mut context.meter,
        );
    }

    /// Takes the sample at the point.
    pub fn evaluate(&mut self, context: &mut Context<'_>) {
        self.sampler.set_point(0, &self.point);
        self.run(context);
        self.sampler.read(0, &mut self.sample);
        self.carry(context);
    }

    /// Gives a carrier the value that its equation asks for, which no step along a tangent finds.
    fn carry(&mut self, context: &mut Context<'_>) {
        let Some(carrier) = self.problem.objective.carrier else { return };
        let form = &self.problem.structure.constraints[carrier.constraint];
        let value = self.sample.values[carrier.constraint];
        let slope =
            self.sample.slopes(carrier.constraint, form).find(|own| own.0 == carrier.variable);
        let slope = slope.map_or(0.0, |own| finite(own.1));
        let limit = self.limits[carrier.variable];
        let violation = self.problem.violation(form, value);
        let moved = self.point[carrier.variable] - violation.copysign(value.range.hi()) / slope;
        if violation > 0.0 && moved.is_finite() {
            self.point[carrier.variable] = moved.clamp(limit.lo(), limit.hi());
            self.sampler.set_point(0, &self.point);
            self.run(context);
            self.sampler.read(0, &mut self.sample);
        }
    }

    fn is_defined(&self) -> bool {
        self.sample.values.iter().all(|value| value.is_defined && value.range.is_bounded())
    }

    /// The slopes of a row of the sample by the free variables, in their units.
    fn scaled_slopes<'a>(
        (problem, sample, row): (Problem<'a>, &'a Sample, usize),
        free: &'a [(usize, f64)],
        columns: &'a [Option<usize>],
    ) -> impl Iterator<Item = (usize, f64)> + 'a {
        let form = problem.structure.constraints.get(row).unwrap_or(&problem.objective.written);
        sample.slopes(row, form).filter_map(|(variable, slope)| {
            columns[variable].and_then(|column| Some((column, finite(slope) * free.get(column)?.1)))
        })
    }

    fn slopes(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        Self::scaled_slopes((self.problem, &self.sample, row), &self.free, &self.columns)
    }

    /// Whether every constraint holds, or would after a tiny move or without rounding.
    pub fn nearly_holds(&self) -> bool {
        self.sample.values[self.problem.cost_row()].is_defined
            && self.problem.constraints().all(|(row, form)| {
                let violation = self.problem.violation(form, self.sample.values[row]);
                let steepness: f64 = self.slopes(row).map(|(_, slope)| slope.abs()).sum();
                let rounding = self.sample.values[row].range.width();
                violation == 0.0
                    || (violation.is_finite() && violation <= NEARLY * steepness + rounding)
            })
    }

    /// Moves toward a local minimum.
    pub fn descend(&mut self, ambition: Ambition, context: &mut Context<'_>) {
        if self.free.is_empty() || !self.is_defined() {
            return;
        }
        self.find_gradient();
        let steepness = dot(&self.gradient, &self.gradient).sqrt().max(ambition.gain).max(1e-100);
        self.reset_factor((FIRST_STEP / steepness).sqrt());
        self.penalties.clear();
        self.penalties.resize(self.problem.cost_row(), 0.0);

        let mut earlier_merit = f64::NEG_INFINITY;
        let mut timid_steps = 0;
        for step in 0..ambition.steps {
            let Some(share) =
                SHARES_REMOVED.into_iter().find(|&share| self.find_step(share, 0.0, context))
            else {
                return;
            };
            timid_steps += usize::from(share < 1.0);
            self.update_penalties();

            // What the step would take off the merit if the model were true.
            let cost = self.cost();
            let merit = self.merit(&|row| self.sample.values[row]);
            let expected = share * (merit - cost) - dot(&self.gradient, &self.program.solution);
            let is_done = step > 0 && expected < ambition.gain && self.nearly_holds();
            if is_done || 4 * timid_steps > ambition.steps {
                return;
            }

            // A full step along a curved constraint may raise the merit for once.
            let enough = merit.max(earlier_merit.min(merit + expected));
            let Some((lane, length)) = self.find_length(merit, enough, context) else { return };
            earlier_merit = merit;
            self.take_step(lane, length, step == 0, context);
        }
    }

    /// Takes the shortest steps to where each constraint holds with `margin` times its noise to spare.
    pub fn polish(&mut self, margin: f64, context: &mut Context<'_>) {
        self.gradient.clear();
        self.gradient.resize(self.free.len(), 0.0);
        self.reset_factor(1.0);
        for _ in 0..MOST_POLISHING_STEPS {
            let is_there = |(row, _)| {
                let aim = self.aim(row, 0.5 * margin);
                let value = self.sample.values[row].range;
                let noise = self.problem.noise(row, &self.sample, &self.point);
                (aim.contains(value.mid())
                    && (margin == 0.0 || value.is_subset(self.aim(row, 0.0))))
                    || (aim.width() == 0.0 && value.magnitude() <= 2.0 * noise)
            };
            if self.free.is_empty()
                || !self.is_defined()
                || self.problem.constraints().all(is_there)
                || !self.find_step(1.0, margin, context)
            {
                return;
            }
            self.find_trial(1.0);
            std::mem::swap(&mut self.point, &mut self.trial);
            self.evaluate(context);
        }
    }

    /// The same with no margin, and to where the equations hold exactly, whatever their tolerance.
    pub fn polish_exactly(&mut self, context: &mut Context<'_>) {
        let tolerance = std::mem::take(&mut self.problem.tolerance);
        self.polish(0.0, context);
        self.problem.tolerance = tolerance;
    }

    /// The allowed values of a constraint, less a margin. An equation has at least zero.
    fn aim(&self, row: usize, margin: f64) -> Interval {
        let allowed = self.problem.allowed(&self.problem.structure.constraints[row]);
        if margin == 0.0 {
            return allowed;
        }
        let room = margin * self.problem.noise(row, &self.sample, &self.point) + 1e-200;
        let aim = Interval::new(allowed.lo() + room, allowed.hi() - room);
        if aim.is_empty() { Interval::ZERO } else { aim }
    }

    fn find_gradient(&mut self) {
        let mut gradient = std::mem::take(&mut self.gradient);
        gradient.clear();
        gradient.resize(self.free.len(), 0.0);
        for (column, slope) in self.slopes(self.problem.cost_row()) {
            gradient[column] = slope;
        }
        self.gradient = gradient;
    }

    fn reset_factor(&mut self, diagonal: f64) {
        let count = self.free.len();
        self.factor.clear();
        self.factor.resize(count * count, 0.0);
        for entry in self.factor.iter_mut().step_by(count + 1) {
            *entry = diagonal;
        }
    }

    /// Solves for the step that removes a share of each violation. The program's rows are the constraints
    /// and then the limits.
    fn find_step(&mut self, share: f64, margin: f64, context: &mut Context<'_>) -> bool {
        self.program.clear_rows();
        for (row, _) in self.problem.constraints() {
            let aim = self.aim(row, margin);
            let value = self.sample.values[row].range.raw().centre();
            let (lo, hi) = (aim.lo() - value, aim.hi() - value);
            let spared = (1.0 - share) * 0f64.clamp(lo, hi);
            let slopes =
                Self::scaled_slopes((self.problem, &self.sample, row), &self.free, &self.columns);
            self.program.add_row(slopes, lo - spared, hi - spared);
        }
        for (column, &(variable, unit)) in self.free.iter().enumerate() {
            let limit = self.limits[variable];
            let value = self.point[variable];
            let entry = std::iter::once((column, 1.0));
            self.program.add_row(entry, (limit.lo() - value) / unit, (limit.hi() - value) / unit);
        }
        self.program.solve(&self.factor, &self.gradient, &mut context.meter)
    }

    /// Each penalty stays above its multiplier, and falls slowly.
    fn update_penalties(&mut self) {
        self.multipliers.clear();
        self.multipliers.resize(self.problem.cost_row() + self.free.len(), 0.0);
        for (row, multiplier) in self.program.multipliers() {
            self.multipliers[row] = multiplier;
        }
        for ((row, _), multiplier) in self.problem.constraints().zip(&self.multipliers) {
            let least = 1.1 * multiplier.abs();
            self.penalties[row] = least.max(0.5 * (self.penalties[row] + least));
        }
    }

    /// The cost, plus each violation times its penalty. It is infinite where something is undefined.
    fn merit(&self, value: &dyn Fn(usize) -> Value) -> f64 {
        let cost = value(self.problem.cost_row());
        let violations = self.problem.constraints().map(|(row, form)| {
            self.penalties[row].max(1e-300) * self.problem.violation(form, value(row))
        });
        if cost.is_defined { cost.range.hi() + violations.sum::<f64>() } else { f64::INFINITY }
    }

    /// The point after a share of the step.
    fn find_trial(&mut self, length: f64) {
        self.trial.clone_from(&self.point);
        for (&(variable, unit), step) in self.free.iter().zip(&self.program.solution) {
            let limit = self.limits[variable];
            let change = length * step * unit;
            let moved = self.point[variable] + change;
            let near = SNAP * unit.min(1e3 * change.abs());
            self.trial[variable] = match moved {
                _ if moved < limit.lo() + near => limit.lo(),
                _ if moved > limit.hi() - near => limit.hi(),
                _ => moved,
            };
        }
    }

    /// The lane and the length of the best step that lowers the merit, or of a full one that is `enough`.
    fn find_length(
        &mut self,
        merit: f64,
        enough: f64,
        context: &mut Context<'_>,
    ) -> Option<(usize, f64)> {
        let lanes = self.sampler.lanes();
        let mut longest = 1.0;
        while longest > SHORTEST {
            let length = |lane: usize| longest * SHORTER.powi(lane as i32);
            for lane in 0..lanes {
                self.find_trial(length(lane));
                self.sampler.set_point(lane, &self.trial);
            }
            self.run(context);

            let merit_in = |lane: usize| self.merit(&|row| self.sampler.value(row, lane));
            if longest == 1.0 && merit_in(0) < enough {
                return Some((0, 1.0));
            }
            let best = (0..lanes).map(|lane| (merit_in(lane), lane)).least_by(|&(merit, _)| merit);
            if let Some((_, lane)) = best.filter(|best| best.0 < merit) {
                return Some((lane, length(lane)));
            }
            longest = length(lanes);
        }
        None
    }

    fn take_step(&mut self, lane: usize, length: f64, is_first: bool, context: &mut Context<'_>) {
        // H·d = Σ λ·a − g, by the program's conditions of optimality.
        self.predicted.clear();
        self.predicted.extend(self.gradient.iter().map(|slope| -length * slope));
        for (row, multiplier) in self.program.multipliers() {
            for &(column, factor) in self.program.entries(row) {
                self.predicted[column] += length * multiplier * factor;
            }
        }
        self.observed.clear();
        self.observed.resize(self.free.len(), 0.0);
        self.observe(-1.0);

        self.find_trial(length);
        std::mem::swap(&mut self.point, &mut self.trial);
        self.sampler.read(lane, &mut self.sample);
        self.carry(context);
        self.find_gradient();
        self.observe(1.0);

        self.trial.clear();
        self.trial.extend(self.program.solution.iter().map(|step| length * step));
        self.update_factor(is_first);
        context.meter.spend(self.factor.len());
    }

    /// Adds the Lagrangian's gradient at the point, with a sign.
    fn observe(&mut self, sign: f64) {
        let mut observed = std::mem::take(&mut self.observed);
        add_multiple(&mut observed, sign, &self.gradient);
        for ((row, _), &multiplier) in self.problem.constraints().zip(&self.multipliers) {
            if multiplier != 0.0 {
                for (column, slope) in self.slopes(row) {
                    observed[column] -= sign * multiplier * slope;
                }
            }
        }
        self.observed = observed;
    }

    /// With the step s in `trial`, and y observed, BFGS is J ← (I + s·uᵀ)·J for u = Hs/√(sᵀy · sᵀHs) − y/sᵀy.
    fn update_factor(&mut self, is_first: bool) {
        let Self { trial: step, predicted, observed, factor, .. } = self;
        let mut expected = dot(step, predicted);
        let curvature = dot(step, observed);
        if !(expected > 0.0 && curvature.is_finite()) {
            return;
        }
        if is_first && curvature > 0.0 {
            let scale = curvature / expected;
            for entry in factor.iter_mut() {
                *entry /= scale.sqrt();
            }
            for entry in predicted.iter_mut() {
                *entry *= scale;
            }
            expected = curvature;
        }

        // Powell's damping keeps the model convex.
        let kept =
            if curvature < 0.2 * expected { 0.8 * expected / (expected - curvature) } else { 1.0 };
        let curvature = kept * curvature + (1.0 - kept) * expected;
        let root = (curvature * expected).sqrt();
        for (own, &predicted) in observed.iter_mut().zip(&*predicted) {
            *own = predicted / root - (kept * *own + (1.0 - kept) * predicted) / curvature;
        }
        for column in factor.chunks_mut(step.len()) {
            add_multiple(column, dot(observed, column), step);
        }
    }
}
