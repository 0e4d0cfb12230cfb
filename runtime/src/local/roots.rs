//! Newton's method in floats, from another starting point in each lane.
//!
//! A step solves the linearized equations, and the inequalities that are violated, by damped least squares, so it serves a
//! system of any shape. It is halved while it makes the residual larger. A lane that has ended can start again at once, and
//! the others go on. A step costs one run of each gradient, and one [factorisation](LeastSquares).

use crate::contract::Context;
use crate::model::{Block, Class, Form, Machine, OnLanes, Structure};
use crate::newton::LeastSquares;
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Interval, Intervals, LaneSet, Lanes, vectorized};
use std::ops::Range;

/// The damping is this share of the residual, which counts as at most 1, and no less than the second.
const DAMPING: f64 = 0.01;
const LEAST_DAMPING: f64 = 1e-13;
/// A smaller residual is a root's, also where rounding would allow less.
const NEGLIGIBLE: f64 = 1e-60;
/// So is one below this that a whole step does not lower.
const NEARLY_NOTHING: f64 = 1e-10;
/// Where solutions are not isolated, a point keeps this share of its size from the edges of domains and inequalities.
const MARGIN: f64 = 1e-7;
/// The work of a step for each unknown and each entry of the Jacobian, beside the gradients and the factorisation.
const WORK_FOR_EACH: usize = 12;

/// How long a lane goes on.
#[derive(Clone, Copy, Default)]
pub(crate) struct Patience {
    steps: u32,
    /// Of one step.
    halvings: u32,
}

impl Patience {
    const WITH_A_GUESS: Self = Self { steps: 500, halvings: 60 };
    /// Such a point is easily replaced. From 25 to 150 steps, and from 1 to 8 halvings, the roots that are found change little.
    const WITH_A_SEEDED_POINT: Self = Self { steps: 50, halvings: 4 };
}

/// Looks for solutions of all of a model's constraints but its formulas, on whatever back end.
pub(crate) trait RootFinder: Send {
    fn lanes(&self) -> usize;

    /// Starts a lane at a point of the domains. Integers and fixed variables stay as they are.
    fn start(&mut self, lane: usize, point: &[f64], patience: Patience);

    /// Ends all lanes.
    fn stop(&mut self);

    /// The lanes that have started, and not ended.
    fn running(&self) -> LaneSet;

    /// Returns the lanes that have ended at a root.
    fn step(&mut self, context: &mut Context<'_>) -> LaneSet;

    /// Where a lane is.
    fn point(&self, lane: usize) -> Vec<f64>;
}

impl dyn RootFinder {
    /// Starts each lane that is not running, at a seeded point. `point` is scratch space.
    pub fn fill(&mut self, point: &mut Vec<f64>, draw: &mut dyn FnMut(&mut Vec<f64>)) {
        for lane in 0..self.lanes() {
            if self.running() >> lane & 1 == 0 {
                draw(point);
                self.start(lane, point, Patience::WITH_A_SEEDED_POINT);
            }
        }
    }

    /// Where one guess leads, if that is to a root.
    pub fn root_from(&mut self, guess: &[f64], context: &mut Context<'_>) -> Option<Vec<f64>> {
        self.stop();
        self.start(0, guess, Patience::WITH_A_GUESS);
        while self.running() != 0 {
            if self.step(context) != 0 {
                return Some(self.point(0));
            }
        }
        None
    }
}

/// An unknown, in each lane.
#[derive(Clone, Copy)]
struct Unknown<L> {
    /// Its value at the last point that was accepted, and the step from there.
    base: L,
    step: L,
    /// The unit in which it is measured.
    size: L,
    /// 0 once it has met the end of its domain with unknowns to spare, and else 1.
    freedom: L,
}

/// A constraint that has an unknown.
struct Row<L> {
    constraint: usize,
    /// Its part of the block's entries.
    entries: Range<usize>,
    /// The reciprocal of the length of its gradient, at the last point that was accepted.
    scale: L,
}

#[derive(Clone, Copy, Default)]
struct Lane {
    patience: Patience,
    halvings: u32,
}

struct Newtons<L> {
    /// The equations and the inequalities.
    block: Block,
    /// In the order of their first columns in the band.
    rows: Vec<Row<L>>,
    machine: Machine<L>,
    /// The point that is tried, for each variable.
    trial: Vec<Intervals<L>>,
    unknowns: Vec<Unknown<L>>,
    /// The length of the scaled residuals at the last point that was accepted.
    residual: L,
    lanes: Vec<Lane>,
    running: LaneSet,
    linear: LeastSquares<L>,
    /// At the trial, for each of the block's entries: its column in the band's order, and its scaled value.
    slopes: Vec<(usize, L)>,
    /// At the trial, for each row: its scaled residual, and that scale.
    right_sides: Vec<(L, L)>,
    margin: f64,
}

/// What is seen at the trial.
struct Reading<L> {
    /// The length of the residuals with the scales of the last point, and with their own.
    old_scales: L,
    own_scales: L,
    /// The lanes in which rounding explains all residuals, and those in which all are defined.
    are_noise: LaneSet,
    are_defined: LaneSet,
}

impl OnLanes<&Structure> for dyn RootFinder {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        let (block, rows) = rows_in_order(structure);
        let zero = L::splat(0.0);
        let row = |(constraint, entries)| Row { constraint, entries, scale: zero };
        let unknown = Unknown { base: zero, step: zero, size: zero, freedom: zero };
        Box::new(Newtons::<L> {
            machine: Machine::new(structure),
            trial: vec![Intervals::point(zero); structure.variables()],
            unknowns: vec![unknown; block.unknowns.len()],
            residual: zero,
            lanes: vec![Lane::default(); L::WIDTH],
            running: 0,
            linear: LeastSquares::new(block.unknowns.len(), block.band()),
            slopes: vec![(0, zero); block.entries.len()],
            right_sides: vec![(zero, zero); rows.len()],
            margin: if structure.class == Class::Points { 0.0 } else { MARGIN },
            rows: rows.into_iter().map(row).collect(),
            block,
        })
    }
}

/// The block of all constraints, and each of its rows with its entries.
fn rows_in_order(structure: &Structure) -> (Block, Vec<(usize, Range<usize>)>) {
    let whole = &structure.whole;
    let all = whole.rows.iter().chain(&structure.conditions).copied().collect();
    let block = Block::new(&structure.constraints, all, whole.unknowns.clone());

    let mut rows = Vec::new();
    let mut start = 0;
    for entries in block.entries.chunk_by(|a, b| a.row == b.row) {
        let first_rank = entries.iter().map(|entry| block.ranks[entry.column as usize]).min();
        rows.push((first_rank, block.rows[entries[0].row as usize], start, entries.len()));
        start += entries.len();
    }
    rows.sort_unstable();
    let rows = rows.into_iter().map(|(_, row, start, count)| (row, start..start + count));
    (block, rows.collect())
}

impl<L: Lanes> RootFinder for Newtons<L> {
    fn lanes(&self) -> usize {
        L::WIDTH
    }

    fn start(&mut self, lane: usize, point: &[f64], patience: Patience) {
        for (trial, &value) in self.trial.iter_mut().zip(point) {
            trial.set_lane(lane, Interval::point(value));
        }
        for (unknown, &variable) in self.unknowns.iter_mut().zip(&self.block.unknowns) {
            unknown.base.lanes_mut()[lane] = point[variable as usize];
            unknown.step.lanes_mut()[lane] = 0.0;
            unknown.freedom.lanes_mut()[lane] = 1.0;
        }
        for row in &mut self.rows {
            row.scale.lanes_mut()[lane] = 0.0;
        }
        self.residual.lanes_mut()[lane] = f64::INFINITY;
        self.lanes[lane] = Lane { patience, halvings: 0 };
        self.running |= 1 << lane;
    }

    fn stop(&mut self) {
        self.running = 0;
    }

    fn running(&self) -> LaneSet {
        self.running
    }

    fn step(&mut self, context: &mut Context<'_>) -> LaneSet {
        context.meter.spend(WORK_FOR_EACH * (self.slopes.len() + self.unknowns.len()));
        vectorized!(L, || {
            self.place_the_trial(context);
            let reading = self.linearize(context);
            let is_lower = L::set_of(reading.old_scales.below(self.residual));
            let accepted = self.running & reading.are_defined & is_lower;
            let is_small = L::set_of(reading.own_scales.below(L::splat(NEARLY_NOTHING)));
            let is_nothing = L::set_of(reading.own_scales.below(L::splat(NEGLIGIBLE)));
            let at_a_root = self.running
                & reading.are_defined
                & (reading.are_noise | is_nothing | (is_small & !accepted));

            let is_solved = self.choose_the_steps(accepted, reading.own_scales, context);
            let in_vain = if is_solved { self.count_the_step(accepted) } else { self.running };
            self.running &= !(at_a_root | in_vain);
            at_a_root
        })
    }

    fn point(&self, lane: usize) -> Vec<f64> {
        self.trial.iter().map(|value| value.lane(lane).hi()).collect()
    }
}

impl<L: Lanes> Newtons<L> {
    /// Takes the step from the base, as far as the domains allow.
    #[inline(always)]
    fn place_the_trial(&mut self, context: &Context<'_>) {
        for (unknown, &variable) in self.unknowns.iter_mut().zip(&self.block.unknowns) {
            let domain = context.instance.outer[variable as usize];
            let wanted = unknown.base - unknown.step;
            let width = L::splat(domain.raw().width());
            unknown.size = unknown.base.abs().greater(L::splat(1.0)).lesser(width);
            let margin = unknown.size * L::splat(self.margin);
            let lo = L::splat(domain.lo().max(f64::MIN)) + margin;
            let hi = L::splat(domain.hi().min(f64::MAX)) - margin;
            // NaN becomes the lower end.
            let value = wanted.greater(lo).lesser(hi);
            if self.margin > 0.0 {
                let is_free = value.equals(wanted) | unknown.step.equals(L::splat(0.0));
                unknown.freedom = L::select(is_free, unknown.freedom, L::splat(0.0));
            }
            self.trial[variable as usize] = Intervals::point(value);
        }
    }

    /// Fills in the slopes and the right sides. Each row is scaled to the length one, with each unknown in its own unit.
    #[inline(always)]
    fn linearize(&mut self, context: &mut Context<'_>) -> Reading<L> {
        let zero = L::splat(0.0);
        let infinity = L::splat(f64::INFINITY);
        let mut reading =
            Reading { old_scales: zero, own_scales: zero, are_noise: L::ALL, are_defined: L::ALL };
        for (row, right_side) in self.rows.iter().zip(&mut self.right_sides) {
            let form = &context.structure.constraints[row.constraint];
            let call = form.call(&form.gradient);
            let faults = self.machine.run(call, &context.instance, &mut self.trial, L::ALL);
            context.meter.spend(form.gradient.work);
            let value = self.machine.outputs[0];
            reading.are_defined &= !faults.dead & L::set_of(value.magnitude().below(infinity));

            let slopes = &mut self.slopes[row.entries.clone()];
            let mut length = L::splat(f64::MIN_POSITIVE);
            let mut noise = value.width();
            for (entry, stored) in self.block.entries[row.entries.clone()].iter().zip(&mut *slopes)
            {
                let column = entry.column as usize;
                let slope = self.machine.outputs[entry.output as usize];
                // A slope that is infinite tells nothing of how far to go.
                let slope = L::select(slope.magnitude().below(infinity), slope.centre(), zero);
                let at = self.trial[self.block.unknowns[column] as usize].hi;
                noise = (slope * at).abs().mul_add(L::splat(2.0 * f64::EPSILON), noise);
                let unknown = &self.unknowns[column];
                length = (slope * unknown.size).abs().greater(length);
                *stored =
                    (self.block.ranks[column] as usize, slope * unknown.size * unknown.freedom);
            }

            let margin = length * L::splat(self.margin);
            let (residual, counts) = residual(form, value.centre(), margin);
            // Where the gradient vanishes, the residual itself gives the scale.
            let scale = L::splat(1.0) / (residual.abs() * L::splat(1e-30)).greater(length);
            for (_, slope) in slopes {
                *slope = L::select(counts, *slope * scale, zero);
            }
            *right_side = (residual * scale, scale);

            let allowed = if form.relation == Relation::Equal { zero } else { margin };
            reading.are_noise &=
                L::set_of(residual.abs().at_most(allowed.mul_add(L::splat(0.5), noise)));
            let old = residual * row.scale;
            reading.old_scales = old.mul_add(old, reading.old_scales);
            reading.own_scales = right_side.0.mul_add(right_side.0, reading.own_scales);
        }
        reading.old_scales = reading.old_scales.sqrt();
        reading.own_scales = reading.own_scales.sqrt();
        reading
    }

    /// Makes the trial the base of a new step in some lanes, and halves the step in the others. Returns false if the system is
    /// too large.
    #[inline(always)]
    fn choose_the_steps(
        &mut self,
        accepted: LaneSet,
        residual: L,
        context: &mut Context<'_>,
    ) -> bool {
        let is_accepted = L::mask_of(accepted);
        let damping = residual.lesser(L::splat(1.0)) * L::splat(DAMPING);
        self.linear.reset(damping.greater(L::splat(LEAST_DAMPING)));
        for (row, &(right_side, scale)) in self.rows.iter_mut().zip(&self.right_sides) {
            row.scale = L::select(is_accepted, scale, row.scale);
            let fits = self.linear.add_row(&self.slopes[row.entries.clone()], right_side);
            if !(fits && context.meter.spend(std::mem::take(&mut self.linear.work))) {
                return false;
            }
        }

        let steps = self.linear.solve();
        for (column, unknown) in self.unknowns.iter_mut().enumerate() {
            let at = self.trial[self.block.unknowns[column] as usize].hi;
            let new = steps[self.block.ranks[column] as usize] * unknown.size;
            unknown.step = L::select(is_accepted, new, (unknown.base - at) * L::splat(0.5));
            unknown.base = L::select(is_accepted, at, unknown.base);
        }
        self.residual = L::select(is_accepted, residual, self.residual);
        true
    }

    /// Returns the lanes whose patience has run out.
    fn count_the_step(&mut self, accepted: LaneSet) -> LaneSet {
        let mut ended = 0;
        for (index, lane) in self.lanes.iter_mut().enumerate() {
            lane.halvings = if accepted >> index & 1 == 1 { 0 } else { lane.halvings + 1 };
            lane.patience.steps = lane.patience.steps.saturating_sub(1);
            let has_no_base = self.residual.lanes()[index] == f64::INFINITY;
            if has_no_base || lane.patience.steps == 0 || lane.halvings > lane.patience.halvings {
                ended |= 1 << index;
            }
        }
        ended & self.running
    }
}

/// How far a value is from satisfying its constraint, and the lanes in which that counts. An inequality is to hold by a margin.
#[inline(always)]
fn residual<L: Lanes>(form: &Form, value: L, margin: L) -> (L, L::Mask) {
    let zero = L::splat(0.0);
    let residual = match form.relation {
        Relation::Equal => return (value, L::mask_of(L::ALL)),
        Relation::AtMost | Relation::Below => (value + margin).greater(zero),
        Relation::AtLeast | Relation::Above => (value - margin).lesser(zero),
    };
    (residual, !residual.equals(zero))
}
