//! Recognises a multiple root, or a curve or a surface of solutions where roots should be isolated.
//!
//! It finds a root in floating point, moves a little way off, and finds a root again. An isolated root
//! draws the second search back to itself, and a continuum does not. All this only decides how finely
//! and when a box is split, and no claim rests on it.

use crate::contract::Context;
use crate::model::{Block, Structure};
use crate::newton::{Descent, dot, take_out};
use boxprune_kernel::{Backend, Interval};

/// A larger block is not probed, since each step is dense.
const MOST_UNKNOWNS: usize = 40;
/// A variable's size is that of its value, but at least this, and at most its domain's width.
/// At 1: work × 1.3 on 47 test models. At 100: × 0.97 on 31.
const LEAST_SIZE: f64 = 10.0;
/// About the boxes that cover a continuum, and the fewest and the most along one variable's size.
const BOXES: f64 = 2_000.0;
const FEWEST_CELLS: f64 = 4.0;
const MOST_CELLS: f64 = 200.0;
/// A variable that is constant along it gets so many times the cells, which parts roots beside it.
const FINER_ACROSS: f64 = 256.0;
/// How far the second search starts from the first root, as a share of each size.
/// At 0.03: work × 1.2 on 16 test models, and some continua are missed.
const DISPLACEMENT: f64 = 1e-3;
/// The same for a first look, which tells a continuum from many roots close together: a share of each
/// size or of the least, and a share of the value, so that floats can tell the move.
/// At 1e-3: work × 1.08 on 18 test models.
const TINY_DISPLACEMENT: f64 = 1e-7;
const VISIBLE: f64 = 1e-12;
/// A root has moved if it is this share of that away, and in a new direction if as much of its move is.
/// At 0.3: work × 1.4 on 16 test models, and some continua are missed. At 0.005: × 0.99.
const MOVED: f64 = 0.05;
/// The displacements that are tried.
/// At 2, one of 20 test models is lost. At 32: work × 1.6 on 18, and 2 are lost.
const SAMPLES: usize = 8;
/// A root is beside a box if it is within so many of its widths, and within this share of each size.
/// Off: work × 1.05 on 39 test models. At 100 widths: × 2.3 on 3.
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
    descent: Descent,
    /// The point of the first search, and its limits. Most probes end there, and allocate nothing.
    point: Vec<f64>,
    limits: Vec<Interval>,
}

impl Probe {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self { descent: Descent::new(backend, structure), point: Vec::new(), limits: Vec::new() }
    }

    /// Looks for a root of a block that is not regular, in a box or beside it.
    pub fn find(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Option<Sighting> {
        let first = self.singular_root(block, bounds, context)?;

        let tiny = |(value, size): (&f64, &f64)| {
            TINY_DISPLACEMENT * size.min(LEAST_SIZE) + VISIBLE * value.abs()
        };
        let tiny: Vec<_> = first.iter().zip(&self.descent.sizes).map(tiny).collect();
        let usual: Vec<_> = self.descent.sizes.iter().map(|size| DISPLACEMENT * size).collect();
        let seen = self
            .directions(&first, &tiny, block, context)
            .and_then(|_| self.directions(&first, &usual, block, context))
            .filter(|(_, second)| self.has_a_root_between(&first, second, block, context));
        let Some((directions, second)) = seen else { return Some(Sighting::Cluster) };

        let is_near = |(&variable, value): (&u32, &f64)| {
            let own = bounds[variable as usize];
            let margin = 0.5 * own.width() + VISIBLE * value.abs();
            (own + Interval::new(-margin, margin)).contains(*value)
        };
        Some(match block.unknowns.iter().zip(&first).all(is_near) {
            true => Sighting::Continuum(self.continuum(&directions, &second, block, bounds)),
            false => Sighting::ContinuumNearby,
        })
    }

    fn singular_root(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Option<Vec<f64>> {
        let intervals = || block.unknowns.iter().map(|&variable| bounds[variable as usize]);
        if block.unknowns.len() > MOST_UNKNOWNS || !intervals().all(Interval::is_bounded) {
            return None;
        }
        self.descent.start(
            bounds,
            block.unknowns.iter().map(|&variable| size(variable as usize, bounds, context)),
        );

        let widest = intervals()
            .zip(&self.descent.sizes)
            .map(|(own, size)| own.width() / size)
            .fold(0.0, f64::max);
        let share = (BESIDE * widest).min(BESIDE_SHARE);
        let beside =
            |(own, size): (Interval, &f64)| own + Interval::new(-share * size, share * size);
        self.limits.clear();
        self.limits.extend(intervals().zip(&self.descent.sizes).map(beside));
        self.point.clear();
        self.point.extend(intervals().map(Interval::mid));
        self.descent.move_to_a_root(&mut self.point, &self.limits, block, context)?;
        (!self.descent.has_found_a_regular_root(block)).then(|| self.point.clone())
    }

    /// How to cover a continuum that has these directions, and passes through `point`.
    fn continuum(
        &self,
        directions: &[Vec<f64>],
        point: &[f64],
        block: &Block,
        bounds: &[Interval],
    ) -> Continuum {
        let cells = BOXES.powf(1.0 / directions.len() as f64).clamp(FEWEST_CELLS, MOST_CELLS);
        let width = |(at, size): (usize, &f64)| {
            let is_constant =
                directions.iter().all(|direction| direction[at].abs() < 1.0 / FINER_ACROSS);
            size / if is_constant { FINER_ACROSS * cells } else { cells }
        };

        let mut sample = bounds.to_vec();
        for ((&variable, &value), size) in block.unknowns.iter().zip(point).zip(&self.descent.sizes)
        {
            sample[variable as usize] =
                Interval::new(-1.0, 1.0) * (0.5 * MOVED * DISPLACEMENT * size) + value;
        }
        Continuum {
            widths: self.descent.sizes.iter().enumerate().map(width).collect(),
            cells,
            sample,
        }
    }

    /// What `find` has last looked at, taken for a curve in no particular direction.
    pub fn as_a_curve(&self, bounds: &[Interval]) -> Continuum {
        let widths: Vec<_> = self.descent.sizes.iter().map(|size| size / MOST_CELLS).collect();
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
        let mut directions = Vec::<Vec<f64>>::new();
        let mut second = None;
        for sample in 0..SAMPLES {
            let displaced =
                |(at, (value, size)): (usize, (&f64, &f64))| value + size * scattered(sample, at);
            let mut root: Vec<_> =
                first.iter().zip(displacement).enumerate().map(displaced).collect();
            let is_back = |point: &[f64]| {
                point
                    .iter()
                    .zip(first)
                    .zip(displacement)
                    .all(|((own, first), unit)| (own - first).abs() < MOVED * unit / 4.0)
            };
            if self
                .descent
                .move_to_a_root_unless(&is_back, &mut root, &[], block, context)
                .is_none()
            {
                continue;
            }

            let mut moved = move_between(first, &root, displacement);
            let distance = dot(&moved, &moved).sqrt();
            for direction in &directions {
                take_out(direction, &mut moved);
            }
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
        let mut middle: Vec<_> = a.iter().zip(b).map(|(a, b)| 0.6 * a + 0.4 * b).collect();
        if self.descent.move_to_a_root(&mut middle, &[], block, context).is_none() {
            return false;
        }
        let squared_distance = |from: &[f64], to: &[f64]| {
            let step = move_between(from, to, &self.descent.sizes);
            dot(&step, &step)
        };
        let whole = squared_distance(a, b);
        (0.1..0.5).contains(&(squared_distance(a, &middle) / whole))
            && (0.1..0.5).contains(&(squared_distance(&middle, b) / whole))
    }
}

fn move_between(from: &[f64], to: &[f64], units: &[f64]) -> Vec<f64> {
    from.iter().zip(to).zip(units).map(|((from, to), unit)| (to - from) / unit).collect()
}

/// A number from 0.3 to 1 in size that follows no pattern of a model. Each odd sample is the opposite
/// of the one before, so that one of the two points into the domain.
fn scattered(sample: usize, unknown: usize) -> f64 {
    const GOLDEN: f64 = 0.618_033_988_749_895;
    let turn = (((1 + sample / 2 * MOST_UNKNOWNS + unknown) as f64).powi(2) * GOLDEN).fract() - 0.5;
    (0.3f64.copysign(turn) + 1.4 * turn) * if sample.is_multiple_of(2) { 1.0 } else { -1.0 }
}
