//! What is met exactly at the end of a range, in any formula: the edge of a function's domain, or a bound.

use super::algebra::Algebra;
use super::conditions::{is_excluded, outside_the_domain};
use super::signs::Signs;
use super::survey::Survey;
use super::{FOR_FORMS, Flat, ranges, with_one_quantifier};
use crate::check::System;
use crate::graph::{Condition, FIRST_BOUND, Id, Node};
use crate::rewrite::Budget;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Quantifier;

/// The most operations of a formula whose domains are surveyed.
const MOST_OPERATIONS: usize = 8;
/// An operand that stays this far inside its domain is left as it is.
const ROOM: f64 = 1e-9;
/// Every formula pays for this, so it is small.
const FOR_THE_ENDS: Budget = Budget(20_000);

/// Where an operand is proved to stay in a closed domain, says so to intervals: √(1 − t²) on [0, 1] becomes √max(1 − t², 0).
pub fn hold_operands_in_their_domains(system: &mut System, index: usize) {
    let graph = &system.graph;
    let mut partial = graph.below(&system.formulas[index].exprs(), |id| graph.facts(id).is_partial);
    partial.retain(|&id| system.variables_of(id).iter().all(|&own| own >= FIRST_BOUND as usize));
    partial.retain(|&id| system.graph.facts(id).has_variables && system.graph.clamped(id) != id);
    partial.truncate(MOST_OPERATIONS);
    partial.retain(|&id| only_exact_arithmetic_sees_it_defined(system, id));
    if partial.is_empty() {
        return;
    }

    let graph = &mut system.graph;
    system.formulas[index] =
        system.formulas[index].mapped(&mut |expr, relation| {
            let clamped = graph.transformed(expr, |graph, old, new| {
                if partial.contains(&old) { graph.clamped(new) } else { new }
            });
            Condition::Atom(clamped, relation)
        });
}

fn only_exact_arithmetic_sees_it_defined(system: &mut System, id: Id) -> bool {
    let variables: Vec<_> = system.variables_of(id).into_iter().map(|own| own as u32).collect();
    let ranges = ranges(system, &variables);
    let outside = outside_the_domain(&mut system.graph, id);
    let mut algebra = Algebra::new(&mut system.graph, ranges, &outside.exprs(), FOR_FORMS);
    // A back end may round more widely than the compiler does. A variable itself is not rounded at all.
    let is_a_variable = matches!(algebra.graph[algebra.graph[id].operands()[0]], Node::Variable(_));
    let rounding = if is_a_variable { Interval::ZERO } else { Interval::new(-ROOM, ROOM) };
    if is_excluded(&outside, &mut |expr| Signs::of_interval(algebra.enclosure(expr) + rounding)) {
        return false;
    }
    match algebra.survey(&outside) {
        Survey::Nowhere => true,
        Survey::At(_) => false,
        Survey::Open { holes, .. } => {
            !holes.is_empty() && algebra.is_excluded_around(&outside, &holes)
        }
    }
}

/// See [`Findings::settled_ends`](boxprune_kernel::plan::Findings::settled_ends).
pub fn settled_ends(system: &mut System, index: usize) -> Vec<(bool, bool)> {
    let Some(Flat { quantifier, variables, body }) = with_one_quantifier(&system.formulas[index])
    else {
        return Vec::new();
    };
    let ranges = ranges(system, &variables);
    let mut algebra = Algebra::new(&mut system.graph, ranges.clone(), &body.exprs(), FOR_THE_ENDS);
    let decisive = if quantifier == Quantifier::ForAll { algebra.negation(&body) } else { body };

    let mut is_settled = |variable: Id, end: Option<Id>| {
        end.is_some_and(|end| {
            let mut forms = algebra.forms_with([(variable, end)]);
            is_excluded(&decisive, &mut |expr| algebra.signs_at(expr, &mut forms))
        })
    };
    ranges
        .iter()
        .map(|own| (is_settled(own.variable, own.ends[0]), is_settled(own.variable, own.ends[1])))
        .collect()
}
