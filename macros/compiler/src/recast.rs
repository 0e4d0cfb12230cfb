//! Writes the decisive values of a theorem's formula as the solutions of an ordinary model, its *recast*. So the search of a
//! theorem gets all that `solve` has: rewriting, shaving, the relaxation, the local search and the far model.

use crate::check::{Constraint, System, Variable};
use crate::diagnostic::Place;
use crate::graph::{Condition, FIRST_BOUND, Formula, Graph, Id, LISTED_DEPTH, Node, Test};
use boxprune_kernel::plan::{Plan, Quantifier, Relation};

/// Of a theorem with more formulas, the rest have no recast.
const MOST_RECASTS: usize = 16;

/// Gives a recast to each formula that is an `exists` over comparisons, and that is still open.
pub fn add_recasts(system: &mut System, compile: fn(&mut System) -> Plan) {
    if !system.variables.is_empty() || system.objective.is_some() || system.as_written {
        return;
    }
    let mut count = 0;
    for (index, formula) in system.formulas.clone().into_iter().enumerate() {
        let Formula::Quantified(Quantifier::Exists, variables, body) = formula else { continue };
        let Formula::Plain(body) = *body else { continue };
        let is_open = system.findings[index].example.is_none()
            && !system.graph.variables_in(&Formula::Plain(body.clone())).is_empty();
        if is_open && count < MOST_RECASTS {
            count += 1;
            let mut recast = recast(system, &variables, &body);
            system.findings[index].recast = Some(Box::new(compile(&mut recast)));
            system.graph = recast.graph;
        }
    }
}

/// It takes the graph out of the system.
fn recast(system: &mut System, variables: &[u32], body: &Condition) -> System {
    let free = |&variable: &u32| {
        let bound = &system.bound[(variable - FIRST_BOUND) as usize];
        Variable { name: bound.name.clone(), bounds: bound.range, is_integer: false }
    };
    let mut recast = System {
        variables: variables.iter().map(free).collect(),
        params: system.params.clone(),
        graph: std::mem::take(&mut system.graph),
        ..System::default()
    };

    let body = body.mapped(usize::MAX, &mut |expr, relation| {
        Condition::Atom(renumbered(&mut recast.graph, expr, variables), relation)
    });
    for part in Formula::Plain(body).conjuncts() {
        let Formula::Plain(condition) = part else { unreachable!("the body has no quantifier") };
        let lowered = match condition {
            Condition::Atom(expr, relation) => vec![(expr, relation)],
            _ => {
                let lowered = recast.lowered(&condition);
                let test = match lowered.test {
                    Test::Known(_) => None,
                    Test::Positive(expr) => Some((expr, Relation::Above)),
                    Test::NotNegative(expr) => Some((expr, Relation::AtLeast)),
                };
                lowered
                    .equations
                    .into_iter()
                    .map(|expr| (expr, Relation::Equal))
                    .chain(test)
                    .collect()
            }
        };
        for (expr, relation) in lowered {
            recast.constraints.push(bounded_from_above(&mut recast.graph, expr, relation));
        }

        let listed = condition
            .mapped(LISTED_DEPTH, &mut |expr, relation| recast.graph.alternatives(expr, relation));
        recast.cases.extend(matches!(listed, Condition::Any(_)).then_some(listed));
    }
    recast
}

/// Then each inequality is refuted by a lower bound, as an optimiser finds them.
fn bounded_from_above(graph: &mut Graph, expr: Id, relation: Relation) -> Constraint {
    let (expr, relation) = match relation {
        Relation::AtLeast => (graph.negated(expr), Relation::AtMost),
        Relation::Above => (graph.negated(expr), Relation::Below),
        _ => (expr, relation),
    };
    Constraint { label: None, expr, relation, place: Place::default() }
}

/// An expression with some variables numbered from zero.
fn renumbered(graph: &mut Graph, expr: Id, variables: &[u32]) -> Id {
    graph.transformed(expr, |graph, old, new| {
        if graph.kept_whole.contains(&old) {
            graph.kept_whole.insert(new);
        }
        let position = variables.iter().position(|&own| graph[old] == Node::Variable(own));
        position.map_or(new, |at| graph.variable(at))
    })
}
