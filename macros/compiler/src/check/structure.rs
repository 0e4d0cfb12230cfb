//! Warnings from the incidence of constraints and variables.

use super::System;
use crate::diagnostic::Diagnostics;
use boxprune_kernel::matching::Matching;
use boxprune_kernel::plan::Relation;
use std::collections::BTreeSet;

/// How many names a message lists.
const LISTED: usize = 8;

fn list(names: impl ExactSizeIterator<Item = String>) -> String {
    let more = names.len().saturating_sub(LISTED);
    let shown = names.take(LISTED).map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ");
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}

pub fn warn(system: &System, diagnostics: &mut Diagnostics) {
    let incidence: Vec<_> =
        system.constraints.iter().map(|constraint| system.variables_of(constraint.expr)).collect();
    let mut used = vec![false; system.variables.len()];
    for &variable in incidence.iter().flatten() {
        used[variable] = true;
    }
    let constrained = used.iter().filter(|used| **used).count();
    let in_the_objective = system.objective.iter().flat_map(|&(_, expr)| system.variables_of(expr));
    for variable in in_the_objective {
        used[variable] = true;
    }
    for (used, also) in used.iter_mut().zip(system.is_in_a_formula()) {
        *used |= also;
    }
    unused(system, &used, diagnostics);
    singular(system, &incidence, constrained, diagnostics);
}

fn unused(system: &System, used: &[bool], diagnostics: &mut Diagnostics) {
    let mut used = used.iter();
    for field in &system.fields {
        let names = field.element_names().into_iter().zip(&mut used);
        let unused: Vec<_> = names.filter(|(_, used)| !**used).map(|(name, _)| name).collect();
        if !unused.is_empty() {
            let message = format!("no constraint uses {}", list(unused.into_iter()));
            diagnostics.warn(
                field.name.place,
                message,
                "no solution can be isolated while a variable is free: remove it, or constrain it",
            );
        }
    }
}

/// Finds equations that have fewer unknowns between them than their number, in a system that has
/// unknowns to spare elsewhere.
fn singular(system: &System, incidence: &[Vec<usize>], used: usize, diagnostics: &mut Diagnostics) {
    let is_equation = |&index: &usize| {
        system.constraints[index].relation == Relation::Equal && !incidence[index].is_empty()
    };
    let equations: Vec<_> = (0..incidence.len()).filter(is_equation).collect();
    let rows: Vec<_> = equations.iter().map(|&index| &incidence[index][..]).collect();
    let matching = Matching::new(&rows, system.variables.len());
    let Some(crowded) =
        matching.crowded_rows(&rows).filter(|_| matching.size() < used.min(rows.len()))
    else {
        return;
    };
    let unknowns = BTreeSet::from_iter(crowded.iter().flat_map(|&row| rows[row]));
    let message = format!(
        "the system is structurally singular: the {} equations {} have only {} between them",
        crowded.len(),
        list(crowded.iter().map(|&row| system.constraint_name(equations[row]))),
        list(unknowns.iter().map(|&&variable| system.variables[variable].name.clone())),
    );
    let place = system.constraints[equations[crowded[crowded.len() - 1]]].place;
    diagnostics.warn(
        place,
        message,
        "other unknowns then lack an equation: look for a mistyped name or index",
    );
}
