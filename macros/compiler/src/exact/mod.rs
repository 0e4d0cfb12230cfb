//! Decides in exact arithmetic what rounding would hide from the runtime: where the two sides of a comparison touch, or a
//! strict one fails by nothing. It works under budgets, and what it leaves open goes to the search as before.
//!
//! | job | files |
//! |---|---|
//! | normal forms and signs | `algebra`, `functions`, `waves`, `signs`, `enclosures`, `conditions`, `factors` |
//! | certificates that a condition holds nowhere | `refutation`, `premises`, `tableau`, `squares`, `gram` |
//! | simple points, and what holds around them | `points`, `violation`, `simple`, `origin`, `taylor`, `dominance` |
//! | all of those on one condition | `survey` |
//! | what is done with a model | `theorem`, `alternation`, `ends`, `strict` |

mod algebra;
mod alternation;
mod conditions;
mod dominance;
mod enclosures;
mod ends;
mod factors;
mod functions;
mod gram;
mod origin;
mod points;
mod premises;
mod refutation;
mod signs;
mod simple;
mod squares;
mod strict;
mod survey;
mod tableau;
mod taylor;
mod theorem;
mod violation;
mod waves;

use crate::check::System;
use crate::graph::{Condition, FIRST_BOUND, Formula, Node};
use crate::rewrite::Budget;
use algebra::Range;
use boxprune_kernel::plan::{Findings, Quantifier};

/// The budget for the normal forms of one formula.
const FOR_FORMS: Budget = Budget(200_000);
/// Of a model with more formulas, the rest go to the runtime as they are.
const MOST_FORMULAS: usize = 64;

/// Rewrites a system's formulas, and adds what it finds.
pub fn study(system: &mut System) {
    system.findings = vec![Findings::default(); system.formulas.len()];
    if system.as_written {
        return;
    }
    strict::add_consequences(system);
    for index in 0..system.formulas.len().min(MOST_FORMULAS) {
        if !conditions::are_ordinary(&system.graph, &system.formulas[index].exprs()) {
            continue;
        }
        let is_a_theorem = system.variables.is_empty() && system.objective.is_none();
        match with_one_quantifier(&system.formulas[index]).filter(|_| is_a_theorem) {
            Some(parts) => theorem::study(system, index, parts),
            None => {
                if is_a_theorem {
                    alternation::study(system, index);
                }
                ends::hold_operands_in_their_domains(system, index);
            }
        }
        system.findings[index].settled_ends = ends::settled_ends(system, index);
    }
}

/// A quantifier over comparisons.
struct Flat {
    quantifier: Quantifier,
    variables: Vec<u32>,
    body: Condition,
}

/// A formula with no quantifier is a `forall` of no variable.
fn with_one_quantifier(formula: &Formula) -> Option<Flat> {
    match formula {
        Formula::Plain(body) => {
            Some(Flat { quantifier: Quantifier::ForAll, variables: Vec::new(), body: body.clone() })
        }
        Formula::Quantified(quantifier, variables, inside) => match &**inside {
            Formula::Plain(body) => Some(Flat {
                quantifier: *quantifier,
                variables: variables.clone(),
                body: body.clone(),
            }),
            _ => None,
        },
        Formula::All(_) | Formula::Either(..) => None,
    }
}

/// Those of some bound variables.
fn ranges(system: &mut System, variables: &[u32]) -> Vec<Range> {
    let range = |&variable: &u32| Range {
        variable: system.graph.insert(Node::Variable(variable)),
        ends: system.bound[(variable - FIRST_BOUND) as usize].range,
    };
    variables.iter().map(range).collect()
}
