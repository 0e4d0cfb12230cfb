//! Looks for a decisive value of a theorem's `exists` over `forall`s, or of its `forall` over an `exists`.
//!
//! Such a value must meet some *demands*, each for all values of its own variables. A candidate is chosen that meets them at a few
//! samples. Either it is proved to meet them everywhere, or a point at which it fails becomes one more sample. That is
//! counterexample-guided synthesis. If no value meets the samples, none is decisive.

use super::algebra::{Algebra, Range};
use super::conditions::with_values;
use super::survey::Survey;
use super::{FOR_FORMS, Flat, ranges, with_one_quantifier};
use crate::check::System;
use crate::graph::{Condition, Formula};
use boxprune_kernel::plan::Quantifier;

const MOST_CANDIDATES: usize = 16;
/// Constants are put in exactly, and each level of an expression may double their digits.
const MOST_DEPTH: u32 = 20;
const MOST_DEMANDS: usize = 8;

/// A decisive value satisfies the condition for all values of the ranges.
struct Demand {
    ranges: Vec<Range>,
    condition: Condition,
}

pub fn study(system: &mut System, index: usize) -> Option<()> {
    let Formula::Quantified(quantifier, variables, body) = system.formulas[index].clone() else {
        return None;
    };
    body.exprs()
        .into_iter()
        .all(|expr| system.graph.facts(expr).depth <= MOST_DEPTH)
        .then_some(())?;
    let outer = ranges(system, &variables);
    let demands = demands(system, quantifier, &outer, *body)?;

    let graph = &mut system.graph;
    let mut at_the_samples = Condition::Known(true);
    for _ in 0..MOST_CANDIDATES {
        let mut algebra = Algebra::new(graph, outer.clone(), &at_the_samples.exprs(), FOR_FORMS);
        let candidate = match algebra.survey(&at_the_samples) {
            Survey::At(candidate) => candidate,
            Survey::Open { .. } => return None,
            Survey::Nowhere => {
                let never = Formula::Plain(Condition::Known(quantifier == Quantifier::ForAll));
                system.formulas[index] = Formula::Quantified(quantifier, variables, never.into());
                return Some(());
            }
        };
        let example = candidate.iter().map(|&value| algebra.enclosure(value)).collect();

        let mut new = Vec::new();
        for Demand { ranges, condition } in &demands {
            let own = with_values(graph, condition, &outer, &candidate);
            let mut algebra = Algebra::new(graph, ranges.clone(), &own.exprs(), FOR_FORMS);
            let failure = algebra.negation(&own);
            match algebra.survey(&failure) {
                Survey::Nowhere => {}
                Survey::At(sample) => new.push(with_values(graph, condition, ranges, &sample)),
                Survey::Open { holes, .. } => {
                    algebra.is_excluded_around(&failure, &holes).then_some(())?
                }
            }
        }
        if new.is_empty() {
            system.findings[index].example = Some(example);
            return Some(());
        }
        at_the_samples = Condition::all(new.into_iter().chain([at_the_samples]));
    }
    None
}

fn demands(
    system: &mut System,
    outermost: Quantifier,
    outer: &[Range],
    body: Formula,
) -> Option<Vec<Demand>> {
    let parts = body.conjuncts();
    // A body that is false in one of several parts has no single demand.
    (parts.len() <= if outermost == Quantifier::Exists { MOST_DEMANDS } else { 1 }).then_some(())?;
    let demand = |part: &Formula| {
        let Flat { variables, body, .. } =
            with_one_quantifier(part).filter(|own| own.quantifier != outermost)?;
        let ranges = ranges(system, &variables);
        let condition = match outermost {
            Quantifier::Exists => body,
            Quantifier::ForAll => {
                Algebra::new(&mut system.graph, [outer, &ranges].concat(), &[], FOR_FORMS)
                    .negation(&body)
            }
        };
        Some(Demand { ranges, condition })
    };
    parts.iter().map(demand).collect()
}
