//! Which unknowns matter most to the equations on a box.

use crate::model::Block;
use boxprune_kernel::{Interval, Vector};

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
        columns: &mut [usize],
        block: &Block,
        jacobian: &[Interval],
        bounds: &[Interval],
    ) {
        let scores = self.scores(block, jacobian, bounds);
        columns.sort_unstable_by(|&a, &b| scores[b].total_cmp(&scores[a]));
    }

    /// The score of each of the block's unknowns.
    pub fn scores(&mut self, block: &Block, jacobian: &[Interval], bounds: &[Interval]) -> &[f64] {
        self.scores.clear();
        self.scores.resize(block.unknowns.len(), 0.0);
        let mut slopes = jacobian;
        for row in block.entries.chunk_by(|a, b| a.row == b.row) {
            let own = slopes.split_off(..row.len()).unwrap_or_default();
            // Capped, so that an unbounded slope or domain still compares.
            let changes = row.iter().zip(own).map(|(entry, slope)| {
                slope.magnitude().lesser(1e150)
                    * bounds[block.unknowns[entry.column as usize] as usize]
                        .raw()
                        .width()
                        .lesser(1e150)
            });
            let scale = 1.0 / changes.clone().sum::<f64>().greater(1e-300);
            row.iter()
                .zip(changes)
                .for_each(|(entry, change)| self.scores[entry.column as usize] += change * scale);
        }
        &self.scores
    }
}
