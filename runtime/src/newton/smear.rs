//! Which unknowns matter most to the equations on a box.

use crate::model::Block;
use crate::ranking::sort_by_falling_score;
use boxprune_kernel::{Interval, Vector};

/// In the score for a split, the weight of a slope's centre beside that of its radius.
/// At 1: work × 1.04 on 54 models.
const LINEAR_WEIGHT: f64 = 0.15;

/// How much each unknown changes the equations across a box: its share of each equation's change,
/// summed. That is the "smear sum relative" of Trombettoni, Araya, Neveu and Chabert (2011).
#[derive(Default)]
pub(crate) struct Smear {
    scores: Vec<f64>,
}

impl Smear {
    /// Sorts columns of the block, the highest score first.
    pub fn sort(
        &mut self,
        columns: &mut [u32],
        block: &Block,
        jacobian: &[Interval],
        bounds: &[Interval],
    ) {
        let scores = self.scores(block, jacobian, bounds, 1.0);
        sort_by_falling_score(columns, scores);
    }

    /// The score of each of the block's unknowns for a split. Newton's step and the relaxation see
    /// through what is linear, so it is mostly the change of a slope that calls for one.
    pub fn split_scores(
        &mut self,
        block: &Block,
        jacobian: &[Interval],
        bounds: &[Interval],
    ) -> &[f64] {
        self.scores(block, jacobian, bounds, LINEAR_WEIGHT)
    }

    /// A slope counts with its radius, and with `linear_weight` times the size of its centre.
    fn scores(
        &mut self,
        block: &Block,
        jacobian: &[Interval],
        bounds: &[Interval],
        linear_weight: f64,
    ) -> &[f64] {
        self.scores.clear();
        self.scores.resize(block.unknowns.len(), 0.0);
        let mut slopes = jacobian;
        for row in block.entries.chunk_by(|a, b| a.row == b.row) {
            let own = slopes.split_off(..row.len()).unwrap_or_default();
            // Capped, so that an unbounded slope or domain still compares.
            let changes = row.iter().zip(own).map(|(entry, slope)| {
                let size = slope.magnitude().lesser(1e150);
                let radius = (0.5 * slope.raw().width()).lesser(size);
                let width = bounds[block.unknowns[entry.column as usize] as usize].raw().width();
                (radius + linear_weight * (size - radius)) * width.lesser(1e150)
            });
            let scale = 1.0 / changes.clone().sum::<f64>().greater(1e-300);
            for (entry, change) in row.iter().zip(changes) {
                self.scores[entry.column as usize] += change * scale;
            }
        }
        &self.scores
    }
}
