//! Tries a few points of a box as solutions, one in each lane.

use super::Common;
use crate::contract::Context;
use crate::local::{Random, moderate, simplest};
use crate::model::{Sampler, Value};
use boxprune_kernel::Interval;

pub(super) struct Probes {
    /// One for each lane.
    pub points: Vec<Vec<f64>>,
    pub random: Random,
}

impl Probes {
    pub fn new(lanes: usize) -> Self {
        Self { points: vec![Vec::new(); lanes], random: Random::default() }
    }

    /// Puts the suggestion, the centre, the simplest point and random ones in the lanes.
    pub fn place(
        &mut self,
        bounds: &[Interval],
        suggested: &[f64],
        sampler: &mut dyn Sampler,
        common: &Common<'_>,
    ) {
        let problem = common.problem;
        // Of each four lanes one takes the centre and one the simplest point. With fewer lanes, chance picks which.
        let turn = self.random.next() as usize;
        for lane in 0..self.points.len() {
            let mut probe = std::mem::take(&mut self.points[lane]);
            probe.clear();
            for (variable, &suggested) in suggested.iter().enumerate() {
                let limit = problem.limit(variable, bounds[variable], &common.exact);
                let near = moderate(limit);
                let value = match (lane, (lane + turn) % 4) {
                    (0, _) if !suggested.is_nan() => suggested,
                    (0, _) | (_, 0) => near.mid(),
                    // Nothing else hits an optimum at a cusp. Off: such problems stall, though work × 0.86 on 165 others.
                    (_, 1) => simplest(near),
                    _ => self.random.within(near),
                };
                let value =
                    if problem.structure.is_integer[variable] { value.round() } else { value };
                probe.push(value.clamp(limit.lo(), limit.hi()));
            }
            sampler.set_point(lane, &probe);
            self.points[lane] = probe;
        }
    }

    /// The lanes that seem to satisfy the constraints with a cost below `wanted`, the best first.
    pub fn better_than(
        &self,
        wanted: f64,
        sampler: &mut dyn Sampler,
        common: &Common<'_>,
        context: &mut Context<'_>,
    ) -> Vec<usize> {
        // The cost alone rules most of them out.
        let problem = common.problem;
        let cost = &common.problem.objective.substituted;
        sampler.run(&[], cost, &context.instance, &mut context.meter);
        let cost_in = |value: Value| {
            if value.is_defined { value.range.hi() } else { f64::INFINITY }
        };
        if (0..self.points.len()).all(|lane| cost_in(sampler.value(0, lane)) >= wanted) {
            return Vec::new();
        }

        if problem.cost_row() > 0 {
            sampler.run(
                &problem.structure.constraints,
                cost,
                &context.instance,
                &mut context.meter,
            );
        }
        let holds = |&lane: &usize| {
            let mut constraints = problem
                .constraints()
                .filter(|(row, _)| !problem.objective.is_carried_through(*row));
            constraints.all(|(row, form)| problem.holds(form, sampler.value(row, lane)))
        };

        let costs = (0..self.points.len())
            .filter(holds)
            .map(|lane| (cost_in(sampler.value(problem.cost_row(), lane)), lane));
        let mut better: Vec<_> = costs.filter(|(cost, _)| *cost < wanted).collect();
        better.sort_by(|a, b| a.0.total_cmp(&b.0));
        better.into_iter().map(|(_, lane)| lane).collect()
    }
}
