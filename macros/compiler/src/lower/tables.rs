//! The tables of `interp` and `spline` in a plan, and its outputs.

use super::Lowering;
use super::forward::Source;
use crate::check::{Field, Outputs};
use crate::graph::{Graph, Points};
use boxprune_kernel::plan::{self, Table};
use std::collections::HashMap;

/// The tables that the programs so far look values up in.
#[derive(Default)]
pub struct Tables {
    /// In the order of their distances from the end of the constants.
    points: Vec<Points>,
    distances: HashMap<Points, usize>,
    size: usize,
}

impl Tables {
    pub fn distance_of(&mut self, points: Points, graph: &Graph) -> usize {
        *self.distances.entry(points).or_insert_with(|| {
            self.points.push(points);
            self.size += points.interpolation.size(graph.list(points.knots).len());
            self.size
        })
    }
}

impl Lowering<'_> {
    /// Once all programs are made.
    pub(super) fn planned_tables(&mut self) -> plan::Tables {
        let graph = self.graph;
        let mut planned = plan::Tables::default();
        let mut deferred = Vec::new();
        for points in &self.tables.points {
            let [knots, values] = [points.knots, points.values].map(|list| graph.list(list));
            let (first, distance) =
                (planned.entries.len() as u32, self.tables.distances[points] as u32);
            planned.tables.push(Table {
                interpolation: points.interpolation,
                first,
                knots: knots.len() as u32,
                distance,
            });
            for &entry in knots.iter().chain(values) {
                Source::of(graph, entry).add_to(
                    &mut planned.entries,
                    &mut planned.fractions,
                    &mut deferred,
                );
            }
        }
        planned.setup = self.setup(&deferred, &[]);
        planned
    }

    pub(super) fn outputs(&mut self, outputs: &Outputs) -> plan::Outputs {
        let first_constant = self.plan.constants.len() as u32;
        let mut all =
            |exprs: &Vec<_>| exprs.iter().map(|&expr| self.written(expr)).collect::<Vec<_>>();
        plan::Outputs {
            names: outputs.fields.iter().flat_map(Field::element_names).collect(),
            values: all(&outputs.values),
            matrices: outputs.matrices.iter().map(all).collect(),
            first_constant,
        }
    }
}
