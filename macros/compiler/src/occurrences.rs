//! Occurrence analysis: which variables an expression has, which of them repeat, and in which of
//! those it is monotonic on the declared domains.

use crate::graph::{Graph, Id, Node};
use boxprune_kernel::plan::{Plan, PlannedForm, Trend};
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Interval};
use std::collections::HashMap;

pub struct Occurrences {
    /// Each variable once, in the order of first occurrence.
    pub variables: Vec<u32>,
    /// For each occurrence, the position of its variable in `variables`.
    pub slot_variables: Vec<u32>,
}

impl Occurrences {
    pub fn of(slots: &[u32]) -> Self {
        let mut variables = Vec::new();
        let mut positions = HashMap::new();
        let position = |&variable: &u32| {
            *positions.entry(variable).or_insert_with(|| {
                variables.push(variable);
                variables.len() as u32 - 1
            })
        };
        let slot_variables: Vec<_> = slots.iter().map(position).collect();
        Self { variables, slot_variables }
    }
}

/// The slots of the variables that occur more than once, grouped by variable.
pub fn repeated_slots(slot_variables: &[u32]) -> Vec<u32> {
    let mut slots: Vec<u32> = (0..slot_variables.len() as u32).collect();
    slots.sort_by_key(|&slot| slot_variables[slot as usize]);
    let groups = slots.chunk_by(|&a, &b| slot_variables[a as usize] == slot_variables[b as usize]);
    groups.filter(|group| group.len() > 1).flatten().copied().collect()
}

/// How often each variable occurs in an expression when it is written out.
pub fn counts(graph: &Graph, expr: Id) -> HashMap<u32, u64> {
    let mut uses = HashMap::from([(expr, 1u64)]);
    let mut counts = HashMap::new();
    for id in graph.below(&[expr], |id| graph.facts(id).has_variables).into_iter().rev() {
        let own = uses[&id];
        if let Node::Variable(variable) = graph[id] {
            counts.insert(variable, own);
        }
        for operand in graph[id].operands() {
            let count = uses.entry(operand).or_default();
            *count = count.saturating_add(own);
        }
    }
    counts
}

/// The sign of the derivative by each variable, where it is fixed on `domains`. It is worked out
/// only for a form that Mohc can use it in.
pub fn trends(plan: &Plan, form: &PlannedForm, domains: &[Interval]) -> Vec<Trend> {
    let shape = &plan.shapes[form.shape as usize];
    let unknown = vec![Trend::Unknown; form.variables.len()];
    if shape.repeated_slots.is_empty() || plan.programs[shape.evaluate as usize].has_a_lookup() {
        return unknown;
    }

    // The gradient over the whole domain.
    let mut own: Vec<_> =
        form.variables.iter().map(|&variable| domains[variable as usize].raw()).collect();
    let mut outputs = vec![Interval::ZERO.raw(); 1 + own.len() + shape.repeated_slots.len()];
    let mut frame = Frame {
        domains: &mut own,
        slots: &shape.slot_variables,
        constants: &plan.constants[form.constants as usize..],
        outputs: &mut outputs,
        target: Interval::ENTIRE,
        live: 1,
        faults: Faults::default(),
    };
    plan.programs[shape.gradient as usize].run(&mut frame, &mut Vec::new());
    if frame.faults != Faults::default() {
        return unknown;
    }

    let trend = |slope: &boxprune_kernel::Intervals<f64>| match (slope.lo() >= 0.0, slope.hi <= 0.0)
    {
        (true, _) => Trend::Increasing,
        (_, true) => Trend::Decreasing,
        _ => Trend::Unknown,
    };
    outputs[1..=form.variables.len()].iter().map(trend).collect()
}
