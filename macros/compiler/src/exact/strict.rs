//! What follows from the strict inequalities among a model's constraints. Intervals are closed, so to them `x > y` and `x <= y`
//! leave all of the line x = y.

use super::algebra::{Algebra, Range};
use super::conditions::are_ordinary;
use super::refutation::Certificates;
use crate::check::System;
use crate::graph::{Condition, Id, Node, Number};
use crate::rewrite::{Budget, Polynomial};
use boxprune_kernel::plan::Relation;

/// Every model with a strict inequality pays for this, so it is small.
const FOR_THE_MODEL: Budget = Budget(50_000);

pub fn add_consequences(system: &mut System) {
    let all = Condition::all(comparisons(system));
    let mut has_a_strict_one = false;
    all.mapped(usize::MAX, &mut |expr, relation| {
        has_a_strict_one |= relation != relation.closed();
        Condition::Atom(expr, relation)
    });
    if !has_a_strict_one {
        return;
    }

    let System { graph, variables, constraints, implied, .. } = system;
    let ranges: Vec<_> = variables
        .iter()
        .enumerate()
        .map(|(at, own)| Range { variable: graph.variable(at), ends: own.bounds })
        .collect();
    let mut algebra = Algebra::new(graph, ranges, &[], FOR_THE_MODEL);
    let is_an_integer =
        |node: &Node| matches!(*node, Node::Variable(at) if variables[at as usize].is_integer);
    let strict = constraints.iter().filter(|own| own.relation != own.relation.closed());
    implied.extend(
        strict.filter_map(|own| {
            between_integers(&mut algebra, own.expr, own.relation, &is_an_integer)
        }),
    );

    let tightened = implied.iter().map(|&expr| Condition::Atom(expr, Relation::AtLeast));
    if algebra.refutes(&Condition::all(tightened.chain([all])), Certificates::Linear) {
        *implied = vec![algebra.graph.number(Number::MINUS_ONE)];
    }
}

/// The constraints, with each `||` as it was written. Under an objective a tolerance may relax the equations, so they are left out.
fn comparisons(system: &System) -> impl Iterator<Item = Condition> {
    let mut is_lowered = vec![false; system.constraints.len()];
    for (_, own) in &system.disjunctions {
        is_lowered[own.clone()].fill(true);
    }
    let plain = system.constraints.iter().zip(is_lowered).filter(|(_, is_lowered)| !is_lowered);
    let plain = plain.map(|(own, _)| Condition::Atom(own.expr, own.relation));
    let all = plain.chain(system.disjunctions.iter().map(|(alternatives, _)| alternatives.clone()));
    all.filter(|own| {
        !(system.objective.is_some() && own.has_an_equation())
            && are_ordinary(&system.graph, &own.exprs())
    })
}

/// For a strict inequality on several integers, an expression that is then not negative: k > m gives k − m − 1.
fn between_integers(
    algebra: &mut Algebra<'_>,
    expr: Id,
    relation: Relation,
    is_an_integer: &dyn Fn(&Node) -> bool,
) -> Option<Id> {
    let form = algebra.form(expr)?;
    let is_whole = form.atoms().all(|atom| is_an_integer(&algebra.graph[atom]));
    (is_whole && form.atoms().count() > 1).then_some(())?;

    let mut positive = if relation == Relation::Above { form } else { form.negated() };
    while let Some((_, fraction)) =
        positive.0.iter().find(|(monomial, own)| !monomial.is_empty() && !own.is_integer())
    {
        positive = positive.scaled(&Number::integer(fraction.to_ratio()?.1));
    }
    // A whole number that is above −c is at least ⌊−c⌋ + 1.
    let constant = positive.0.remove(&Vec::new()).unwrap_or(Number::ZERO);
    let least = &(-&constant).floor() + &Number::ONE;
    Some(algebra.written(&positive.minus(&Polynomial::constant(least))))
}
