//! Tries a few points of a box as solutions, one in each lane.

use super::Common;
use crate::contract::Context;
use crate::model::{Sampler, Value};
use crate::proof::simplest;
use boxprune_kernel::Interval;

/// A domain is very wide above this many times its least size, or 1. A probe then stays within `NEAR` times that.
/// Off: work × 1.13 on 34 models.
const VERY_WIDE: f64 = 1e6;
const NEAR: f64 = 10.0;

pub(super) struct Probes {
    /// One for each lane.
    pub points: Vec<Vec<f64>>,
    random: u64,
}

impl Probes {
    pub fn new(lanes: usize) -> Self {
        Self { points: vec![Vec::new(); lanes], random: 0 }
    }

    /// SplitMix64, by Steele, Lea and Flood (2014).
    pub fn next_random(&mut self) -> u64 {
        self.random = self.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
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
        let turn = self.next_random() as usize;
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
                    _ => near.lo() + near.width() * (self.next_random() as f64 / u64::MAX as f64),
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

/// The part of a very wide domain in which people expect solutions.
fn moderate(limit: Interval) -> Interval {
    let nearest = 0f64.clamp(limit.lo(), limit.hi());
    let size = nearest.abs().max(1.0);
    let near = Interval::new(nearest - NEAR * size, nearest + NEAR * size);
    if limit.width() > VERY_WIDE * size { limit.intersect(near) } else { limit }
}
