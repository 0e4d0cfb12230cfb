//! Chooses the forms in which constraints are compiled.
//!
//! Every rewrite keeps an expression's domain and its exact value. All work is counted against
//! budgets, and what does not fit stays as it was written.

mod combine;
mod derive;
mod expand;
mod factor;
mod forms;
mod polynomial;
mod share;

use crate::check::{Constraint, System};
use crate::graph::{Id, Number};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::Relation;
use derive::{implied_equations, share_sums};
use expand::Expansion;
use factor::{Style, write};
use forms::Forms;

use share::{Auxiliaries, share};
use std::collections::HashSet;

/// The terms that multiplying out and factoring may handle.
const FORMS_BUDGET: usize = 5_000_000;
/// It grows with the constraints, so that the last rows of a large system are treated as its first.
const FORMS_BUDGET_FOR_EACH: usize = 3_000;
/// A larger model gets no distributed forms, and its constraints are not combined.
const MOST_DISTRIBUTED: usize = 200;
const MOST_COMBINED: usize = 128;

/// A consequence of the constraints that propagation works on.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    pub expr: Id,
    pub relation: Relation,
    /// The constraint that it stands for, if it stands for one.
    pub constraint: Option<usize>,
}

#[derive(Debug, Default)]
pub struct Rewritten {
    /// For each constraint, an expression with the same domain and the same exact value.
    pub constraints: Vec<Id>,
    /// For each constraint, its expression multiplied out, where that is another and not too large.
    pub distributed: Vec<Option<Id>>,
    /// For each constraint, whether an earlier one says the same.
    pub repeats: Vec<bool>,
    /// What each auxiliary variable stands for. They are numbered after the model's own.
    pub auxiliaries: Vec<Id>,
    pub reductions: Vec<Reduction>,
}

pub fn rewrite(system: &mut System) -> Rewritten {
    let System { graph, constraints, as_written, .. } = system;
    let (mut rewritten, mut forms, mut seen) = (
        Rewritten::default(),
        Forms::new(FORMS_BUDGET.max(FORMS_BUDGET_FOR_EACH * constraints.len())),
        HashSet::new(),
    );
    let mut rows = Vec::new();
    for (index, &Constraint { expr, relation, .. }) in constraints.iter().enumerate() {
        let best = if *as_written { expr } else { forms.best(graph, expr) };
        let (collected, expanded) =
            (forms.expand(graph, expr, false), forms.expand(graph, expr, true));
        let distributed = expanded
            .as_ref()
            .filter(|_| constraints.len() <= MOST_DISTRIBUTED)
            .map(|expanded| write(graph, expanded, Style::Distributed));
        // An equation says the same as any multiple of it.
        let scale_free = |expansion: &Expansion| Expansion {
            polynomial: expansion.polynomial.monic(),
            partial: expansion.partial.clone(),
        };
        let meaning = expanded.as_ref().filter(|_| relation == Relation::Equal).map(scale_free);
        let is_new = seen.insert(meaning.ok_or((best, relation)));
        rewritten.constraints.push(best);
        rewritten.distributed.push(distributed.filter(|&distributed| distributed != best));
        rewritten.repeats.push(!is_new);
        if is_new {
            rewritten.reductions.push(Reduction { expr: best, relation, constraint: Some(index) });
            let mut loses_nothing = |expanded: &Expansion| {
                collected.as_ref() == Some(expanded) || {
                    let written = forms.write(graph, expanded);
                    forms.cost(graph, written).0 <= forms.cost(graph, best).0
                }
            };
            let is_combined = !*as_written && constraints.len() <= MOST_COMBINED;
            rows.push(
                expanded
                    .filter(|expanded| is_combined && loses_nothing(expanded))
                    .or(collected)
                    .unwrap_or_default(),
            );
        }
    }
    if !*as_written {
        let mut auxiliaries =
            Auxiliaries { first: system.variables.len(), expressions: Vec::new() };
        if constraints.len() <= MOST_COMBINED {
            let implied = implied_equations(graph, &mut forms, &rewritten.reductions, &rows);
            share_sums(graph, &mut forms, &mut rewritten.reductions, rows, &mut auxiliaries);
            rewritten.reductions.extend(implied);
        }
        share(graph, &mut rewritten.reductions, &mut auxiliaries);
        rewritten.auxiliaries = auxiliaries.expressions;
    }
    rewritten.reductions.extend(integrality(system));
    rewritten
}

/// `0 * whole(k) == 0` is defined, and so holds, exactly at the integers.
fn integrality(system: &mut System) -> Vec<Reduction> {
    let graph = &mut system.graph;
    let integers = system.variables.iter().enumerate().filter(|(_, variable)| variable.is_integer);
    let reduction = |(index, _)| {
        let variable = graph.variable(index);
        let whole = graph.unary(Unary::Whole, variable);
        Reduction {
            expr: graph.scaled(Number::ZERO, whole),
            relation: Relation::Equal,
            constraint: None,
        }
    };
    integers.map(reduction).collect()
}
