//! Decides in exact arithmetic what rounding would hide from the runtime: where the two sides of a comparison touch, or a
//! strict one fails by nothing. It works under budgets, and what it leaves open goes to the search as before.
//!
//! | job | files |
//! |---|---|
//! | normal forms and signs | `algebra`, `functions`, `waves`, `signs`, `enclosures`, `conditions` |
//! | certificates that a condition holds nowhere | `refutation`, `premises`, `tableau`, `squares`, `gram` |
//! | simple points, and what holds around them | `points`, `violation`, `simple`, `taylor`, `dominance` |
//! | all of those on one condition | `survey` |
//! | what is done with a model | `theorem`, `ends`, `strict` |

mod algebra;
mod conditions;
mod dominance;
mod enclosures;
mod ends;
mod functions;
mod gram;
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
use crate::graph::{FIRST_BOUND, Node};
use crate::rewrite::Budget;
use algebra::Range;
use boxprune_kernel::plan::Findings;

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
        if !(system.variables.is_empty()
            && system.objective.is_none()
            && theorem::study(system, index))
        {
            ends::hold_operands_in_their_domains(system, index);
        }
        system.findings[index].settled_ends = ends::settled_ends(system, index);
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
