//! Recognises a multiple root, or a curve or a surface of solutions where roots should be isolated.
//!
//! It finds a root in floating point, moves a little way off, and finds a root again. An isolated root
//! draws the second search back to itself, and a continuum does not. All this only decides how finely
//! and when a box is split, and no claim rests on it.

use crate::contract::Context;
use crate::model::{Block, BoxMachine, RunOnBox, Structure};
use boxprune_kernel::{Interval, Lanes};

/// A larger block is not probed, since each step is dense.
const MOST_UNKNOWNS: usize = 40;
/// A variable's size is that of its value, but at least this, and at most its domain's width.
const LEAST_SIZE: f64 = 10.0;
/// About the boxes that cover a continuum, and the fewest and the most along one variable's size.
const BOXES: f64 = 2_000.0;
const FEWEST_CELLS: f64 = 4.0;
const MOST_CELLS: f64 = 200.0;
/// A variable that is constant along it gets so many times the cells, which parts roots beside it.
const FINER_ACROSS: f64 = 256.0;
/// How far the second search starts from the first root, as a share of each size.
const DISPLACEMENT: f64 = 1e-3;
/// The same for a first look, which tells a continuum from many roots close together: a share of each
/// size or of the least, and a share of the value, so that floats can tell the move.
const TINY_DISPLACEMENT: f64 = 1e-7;
const VISIBLE: f64 = 1e-12;
/// A root has moved if it is this share of that away, and in a new direction if as much of its move is.
const MOVED: f64 = 0.05;
const SAMPLES: usize = 8;

/// A search ends after so many steps, or once one leaves more than this share of the least residual.
const MOST_STEPS: usize = 70;
const STALLED: f64 = 0.8;
/// Near a singular root the residual does not fall at each step, so below this some may stall.
const SMALL_RESIDUAL: f64 = 1e-4;
const MOST_STALLS: usize = 6;
/// After a step of at most this share of each size, a value that is as small is taken for zero.
const NEGLIGIBLE: f64 = 1e-10;
/// The Jacobian is regular if its scaled columns stay this far from each other's span.
const REGULAR: f64 = 1e-6;
/// So many steps that leave this share of a small residual show the slow convergence to a multiple root.
const SLOW_STEPS: usize = 4;
const SLOW: f64 = 0.15;
/// A root is beside a box if it is within so many of its widths, and within this share of each size.
const BESIDE: f64 = 10.0;
const BESIDE_SHARE: f64 = 5e-3;

pub(super) enum Sighting {
    /// A root at which the Jacobian is singular, or nearly so.
    Cluster,
    Continuum(Continuum),
    /// A continuum that may miss the box.
    ContinuumNearby,
}

/// What is seen of a continuum.
pub(super) struct Continuum {
    /// For each unknown of the block, the width that is enough to cover it with.
    pub widths: Vec<f64>,
    /// The parts into which that cuts a variable's size.
    pub cells: f64,
    /// A small box around one of its points, other than the first that was found.
    pub sample: Vec<Interval>,
}

/// The size that a variable's coarse width is a share of.
pub(super) fn size(variable: usize, bounds: &[Interval], context: &Context<'_>) -> f64 {
    let nearest = bounds[variable].lo().max(-bounds[variable].hi());
    nearest.max(LEAST_SIZE).min(context.instance.outer[variable].width())
}

pub(super) struct Probe {
    machine: Box<dyn RunOnBox>,
    /// The box, with a point for each unknown.
    point: Vec<Interval>,
    sizes: Vec<f64>,
    /// The columns of the damped Jacobian, and then the residuals.
    columns: Vec<f64>,
    step: Vec<f64>,
    /// For each unknown, whether it has met a limit. It then stays there, so that the others converge.
    is_held: Vec<bool>,
    /// The slow steps of the last search.
    slow_steps: usize,
}

impl Probe {
    pub fn new<L: Lanes>(structure: &Structure) -> Self {
        let machine = Box::new(BoxMachine::<L>::new(structure));
        Self {
            machine,
            point: Vec::new(),
            sizes: Vec::new(),
            columns: Vec::new(),
            step: Vec::new(),
            is_held: Vec::new(),
            slow_steps: 0,
        }
    }

    /// Looks for a root of a block that is not regular, in a box or beside it.
    pub fn find(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Option<Sighting> {
        let variables = || block.unknowns.iter().map(|&variable| variable as usize);
        (block.unknowns.len() <= MOST_UNKNOWNS
            && variables().all(|variable| bounds[variable].is_bounded()))
        .then_some(())?;
        bounds.clone_into(&mut self.point);
        self.sizes.clear();
        self.sizes.extend(variables().map(|variable| size(variable, bounds, context)));

        let shares =
            variables().zip(&self.sizes).map(|(variable, size)| bounds[variable].width() / size);
        let widest = shares.fold(0.0, f64::max);
        let near = |(variable, size): (usize, &f64)| {
            let margin = (BESIDE * widest * size).min(BESIDE_SHARE * size);
            bounds[variable] + Interval::new(-margin, margin)
        };
        let near: Vec<_> = variables().zip(&self.sizes).map(near).collect();
        let first = self.root_from(
            variables().map(|variable| bounds[variable].mid()).collect(),
            &near,
            block,
            context,
        )?;
        (self.slow_steps >= SLOW_STEPS || self.solve(block.rows.len(), 0.0) < REGULAR)
            .then_some(())?;

        let tiny = |(value, size): (&f64, &f64)| {
            TINY_DISPLACEMENT * size.min(LEAST_SIZE) + VISIBLE * value.abs()
        };
        let tiny: Vec<_> = first.iter().zip(&self.sizes).map(tiny).collect();
        let usual: Vec<_> = self.sizes.iter().map(|size| DISPLACEMENT * size).collect();
        let seen = self
            .directions(&first, &tiny, block, context)
            .and_then(|_| self.directions(&first, &usual, block, context))
            .filter(|(_, second)| self.has_a_root_between(&first, second, block, context));
        let Some((directions, second)) = seen else { return Some(Sighting::Cluster) };
        let is_near = |(variable, value): (usize, &f64)| {
            let margin = 0.5 * bounds[variable].width() + NEGLIGIBLE * value.abs();
            (bounds[variable] + Interval::new(-margin, margin)).contains(*value)
        };
        if !variables().zip(&first).all(is_near) {
            return Some(Sighting::ContinuumNearby);
        }
        let cells = BOXES.powf(1.0 / directions.len() as f64).clamp(FEWEST_CELLS, MOST_CELLS);
        let width = |(at, size): (usize, &f64)| {
            let is_constant =
                directions.iter().all(|direction| direction[at].abs() < 1.0 / FINER_ACROSS);
            size / if is_constant { FINER_ACROSS * cells } else { cells }
        };
        let mut sample = bounds.to_vec();
        for ((variable, value), size) in variables().zip(second).zip(&self.sizes) {
            sample[variable] =
                Interval::new(-1.0, 1.0) * (0.5 * MOVED * DISPLACEMENT * size) + value;
        }
        let widths = self.sizes.iter().enumerate().map(width).collect();
        Some(Sighting::Continuum(Continuum { widths, cells, sample }))
    }

    /// What `find` has last looked at, taken for a curve in no particular direction.
    pub fn as_a_curve(&self, bounds: &[Interval]) -> Continuum {
        let widths = self.sizes.iter().map(|size| size / MOST_CELLS).collect();
        Continuum { widths, cells: MOST_CELLS, sample: bounds.to_vec() }
    }

    /// An orthonormal basis of the moves from a root to its neighbours, and one of those, if it has any.
    fn directions(
        &mut self,
        first: &[f64],
        displacement: &[f64],
        block: &Block,
        context: &mut Context<'_>,
    ) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
        let (mut directions, mut second) = (Vec::<Vec<f64>>::new(), None);
        for sample in 0..SAMPLES {
            let displaced =
                |(at, (value, size)): (usize, (&f64, &f64))| value + size * scattered(sample, at);
            let start = first.iter().zip(displacement).enumerate().map(displaced).collect();
            let is_back = |point: &[f64]| {
                point
                    .iter()
                    .zip(first)
                    .zip(displacement)
                    .all(|((own, first), unit)| (own - first).abs() < MOVED * unit / 4.0)
            };
            let Some(root) = self.root_unless(&is_back, start, &[], block, context) else {
                continue;
            };

            let mut moved = move_between(first, &root, displacement);
            let distance = dot(&moved, &moved).sqrt();
            directions.iter().for_each(|direction| _ = take_out(direction, &mut moved));
            let length = dot(&moved, &moved).sqrt();
            if length > MOVED * distance.max(1.0) {
                directions.push(moved.iter().map(|value| value / length).collect());
                second.get_or_insert(root);
            }
        }
        Some((directions, second?))
    }

    /// Two isolated roots have no third between them.
    fn has_a_root_between(
        &mut self,
        a: &[f64],
        b: &[f64],
        block: &Block,
        context: &mut Context<'_>,
    ) -> bool {
        let start = a.iter().zip(b).map(|(a, b)| 0.6 * a + 0.4 * b).collect();
        let Some(middle) = self.root_from(start, &[], block, context) else { return false };
        let [whole, first, second] = [(a, b), (a, &middle), (&middle, b)]
            .map(|(from, to)| move_between(from, to, &self.sizes));
        [first, second]
            .iter()
            .all(|part| (0.1..0.5).contains(&(dot(part, part) / dot(&whole, &whole))))
    }

    /// A point, within the domains and any further limits, at which the equations hold as nearly as floats can tell. It takes steps of
    /// Levenberg and Marquardt, damped by the residual, which converge also where roots are not isolated
    /// (Yamashita and Fukushima, 2001).
    fn root_from(
        &mut self,
        point: Vec<f64>,
        limits: &[Interval],
        block: &Block,
        context: &mut Context<'_>,
    ) -> Option<Vec<f64>> {
        self.root_unless(&|_| false, point, limits, block, context)
    }

    /// The same, unless the steps come to a point that is of no interest.
    fn root_unless(
        &mut self,
        is_of_no_interest: &dyn Fn(&[f64]) -> bool,
        mut point: Vec<f64>,
        limits: &[Interval],
        block: &Block,
        context: &mut Context<'_>,
    ) -> Option<Vec<f64>> {
        let (mut least, mut stalls, mut is_settling) = (f64::INFINITY, 0, false);
        self.is_held.clear();
        self.is_held.resize(point.len(), false);
        self.slow_steps = 0;
        for _ in 0..MOST_STEPS {
            for (at, (value, &variable)) in point.iter_mut().zip(&block.unknowns).enumerate() {
                let is_zero = is_settling && value.abs() < 10.0 * NEGLIGIBLE * self.sizes[at];
                let domain = context.instance.outer[variable as usize];
                let limit = limits.get(at).map_or(domain, |limit| limit.intersect(domain));
                self.is_held[at] |= !limit.contains(*value);
                *value = if is_zero { 0.0 } else { *value }.max(limit.lo()).min(limit.hi());
                self.point[variable as usize] = Interval::point(*value);
            }
            (point.iter().all(|value| value.is_finite()) && !is_of_no_interest(&point))
                .then_some(())?;
            let residual = self.linearize(block, &point, context)?;
            if residual == 0.0 {
                return Some(point);
            }
            stalls += usize::from(residual >= STALLED * least);
            self.slow_steps +=
                usize::from(least < 10.0 * SMALL_RESIDUAL && residual > SLOW * least);
            least = least.min(residual);
            (stalls == 0 || (least < SMALL_RESIDUAL && stalls <= MOST_STALLS)).then_some(())?;

            self.solve(block.rows.len(), residual);
            is_settling = self.step.iter().all(|step| step.abs() < NEGLIGIBLE);
            context.meter.spend(self.columns.len() * point.len() / 2);
            point
                .iter_mut()
                .zip(&self.step)
                .zip(&self.sizes)
                .for_each(|((value, step), size)| *value -= step * size);
        }
        None
    }

    /// Fills in the Jacobian and the residuals, with each row scaled to length one. Returns the length of
    /// the residuals that are more than rounding.
    fn linearize(
        &mut self,
        block: &Block,
        point: &[f64],
        context: &mut Context<'_>,
    ) -> Option<f64> {
        let height = block.rows.len() + point.len();
        self.columns.clear();
        self.columns.resize(height * (point.len() + 1), 0.0);
        let mut squares = 0.0;
        for entries in block.entries.chunk_by(|a, b| a.row == b.row) {
            let row = entries[0].row as usize;
            let form = &context.structure.constraints[block.rows[row]];
            let (value, _) =
                self.machine.evaluate(form.call(&form.gradient), &context.instance, &self.point);
            context.meter.spend(form.gradient.work);
            (value.is_bounded() && !value.is_empty()).then_some(())?;

            let (mut length, mut rounding) = (0.0f64, 0.0);
            for entry in entries {
                let (column, slope) =
                    (entry.column as usize, self.machine.output(entry.output as usize));
                let slope = if slope.is_bounded() && !slope.is_empty() { slope.mid() } else { 0.0 };
                self.columns[column * height + row] =
                    if self.is_held[column] { 0.0 } else { slope * self.sizes[column] };
                length = length.max((slope * self.sizes[column]).abs());
                rounding += 4.0 * f64::EPSILON * (slope * point[column]).abs();
            }
            let scale = 1.0 / length.max(value.magnitude()).max(1e-280);
            entries
                .iter()
                .for_each(|entry| self.columns[entry.column as usize * height + row] *= scale);
            self.columns[point.len() * height + row] = value.mid() * scale;
            if value.lo().max(-value.hi()) > rounding {
                squares += (value.mid() * scale).powi(2).max(f64::MIN_POSITIVE);
            }
        }
        Some(squares.sqrt())
    }

    /// The step that minimises |J·step − r|² + |damping · step|², by Gram–Schmidt on J above damping · I.
    /// Returns the least distance of a column from the span of the earlier ones.
    fn solve(&mut self, rows: usize, damping: f64) -> f64 {
        let (count, height) = (self.sizes.len(), rows + self.sizes.len());
        let mut triangle = vec![0.0; count * (count + 1)];
        let mut independence = f64::INFINITY;
        for column in 0..count {
            let (own, later) = self.columns[column * height..].split_at_mut(height);
            // The rows below are still zero in this column.
            let own = &mut own[..=rows + column];
            own[rows + column] = damping.max(f64::EPSILON);
            let length = dot(own, own).sqrt();
            own.iter_mut().for_each(|value| *value /= length);
            independence = independence.min(length);

            let factors = &mut triangle[column * (count + 1)..][column..=count];
            factors[0] = length;
            factors[1..]
                .iter_mut()
                .zip(later.chunks_mut(height))
                .for_each(|(factor, other)| *factor = take_out(own, other));
        }

        self.step.clear();
        self.step.resize(count, 0.0);
        for (column, factors) in triangle.chunks(count + 1).enumerate().rev() {
            self.step[column] = (factors[count] - dot(factors, &self.step)) / factors[column];
        }
        independence
    }
}

fn move_between(from: &[f64], to: &[f64], units: &[f64]) -> Vec<f64> {
    from.iter().zip(to).zip(units).map(|((from, to), unit)| (to - from) / unit).collect()
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes the part along a unit vector out of another, and returns its length.
fn take_out(unit: &[f64], vector: &mut [f64]) -> f64 {
    let along = dot(unit, vector);
    vector.iter_mut().zip(unit).for_each(|(value, unit)| *value -= along * unit);
    along
}

/// A number from 0.3 to 1 in size that follows no pattern of a model. Each odd sample is the opposite
/// of the one before, so that one of the two points into the domain.
fn scattered(sample: usize, unknown: usize) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let turn = (((1 + sample / 2 * MOST_UNKNOWNS + unknown) as f64).powi(2) * GOLDEN).fract() - 0.5;
    (0.3f64.copysign(turn) + 1.4 * turn) * if sample.is_multiple_of(2) { 1.0 } else { -1.0 }
}
