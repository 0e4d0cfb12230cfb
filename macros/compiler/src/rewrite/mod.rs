//! Chooses the forms in which constraints are compiled.
//!
//! Every rewrite keeps an expression's domain and its exact value. All work is counted against
//! budgets, and what does not fit stays as it was written.

mod budget;
mod chains;
mod choices;
mod coercive;
mod combine;
mod consequences;
mod derive;
mod entropy;
mod expand;
mod factor;
mod field;
mod forms;
mod groebner;
mod implicit_equations;
mod pieces;
mod polynomial;
mod products;
mod ratios;
mod redundant;
mod separable;
mod share;
mod tally;
mod weights;

pub use budget::Budget;
pub use coercive::coercive_minorant;
pub use entropy::{with_bounded_entropies, with_entropies};
pub use polynomial::{Monomial, Polynomial, degree, divide, multiply, weight};
pub use products::cost_with_products;

use crate::check::{Constraint, System};
use crate::graph::{Condition, Formula, Graph, Id, LISTED_DEPTH, Node, Number, Test};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::{Choice, Cuts, FitSample, Relation, Sense};
use consequences::{Consequence, consequences, is_plain, simple_consequences};
use derive::{implied_equations, share_sums};
use expand::Expansion;
use factor::{Style, write};
use forms::Forms;
use implicit_equations::ImplicitEquations;

use ratios::ratios;
use separable::separable_consequences;
use share::{Auxiliaries, share};
use std::collections::HashSet;

/// The terms that multiplying out and factoring may handle.
const FORMS_BUDGET: usize = 5_000_000;
/// It grows with the constraints, so that the last rows of a large system are treated as its first.
const FORMS_BUDGET_FOR_EACH: usize = 3_000;
/// A larger model gets no distributed forms, and its constraints are not combined.
const MOST_DISTRIBUTED: usize = 200;
const MOST_COMBINED: usize = 128;
/// The most terms of all polynomial equations together.
const MOST_POLYNOMIAL_TERMS: usize = 3_000;

/// A consequence of the constraints that propagation works on.
#[derive(Clone, Copy, Debug)]
pub struct Reduction {
    pub expr: Id,
    pub relation: Relation,
    /// The constraint that it stands for, if it stands for one.
    pub constraint: Option<usize>,
}

/// A term of a polynomial in the variables.
#[derive(Debug)]
pub struct Term {
    pub factor: Number,
    /// The product of its constants that are not rational numbers.
    pub constant: Id,
    /// Variables, each with its exponent.
    pub powers: Vec<(u32, u32)>,
}

#[derive(Debug, Default)]
pub struct Rewritten {
    /// For each constraint, an expression with the same domain and the same exact value.
    pub constraints: Vec<Id>,
    /// For each constraint, its expression multiplied out, where that is another and not too large.
    pub distributed: Vec<Option<Id>>,
    /// For each constraint, its terms, if it is a polynomial equation and there is room for them.
    pub polynomials: Vec<Vec<Term>>,
    /// For each constraint, whether it follows from those that do not.
    pub redundant: Vec<bool>,
    /// For each constraint, its [`implicit_equation`](boxprune_kernel::plan::Constraint::implicit_equation).
    pub implicit_equations: Vec<Option<u32>>,
    /// What each auxiliary variable stands for. They are numbered after the model's own.
    pub auxiliaries: Vec<Id>,
    pub reductions: Vec<Reduction>,
    pub cases: Vec<Condition>,
    pub choices: Vec<Choice>,
    pub formulas: Vec<Formula>,
    pub cost: Option<Cost>,
}

impl Rewritten {
    /// For a system that has only so many of the constraints. The others live on in their reductions.
    pub fn for_the_first(mut self, constraints: usize) -> Self {
        self.constraints.truncate(constraints);
        self.distributed.truncate(constraints);
        self.polynomials.truncate(constraints);
        self.redundant.truncate(constraints);
        self.implicit_equations.truncate(constraints);
        for reduction in &mut self.reductions {
            reduction.constraint = reduction.constraint.filter(|&index| index < constraints);
        }
        self
    }
}

/// See [`Objective`](boxprune_kernel::plan::Objective).
#[derive(Debug)]
pub struct Cost {
    pub sense: Sense,
    pub written: Id,
    pub substituted: Id,
    pub carrier: Option<(u32, u32)>,
    pub independent: Vec<(Id, u32)>,
    pub groups: u32,
    pub slacks: u32,
    pub cuts: Vec<Cuts>,
    pub is_whole: bool,
    pub fit: Option<Fit>,
}

/// See [`plan::Fit`](boxprune_kernel::plan::Fit).
#[derive(Debug)]
pub struct Fit {
    pub residuals: Vec<Id>,
    pub are_shared: bool,
    pub constant: Id,
    pub is_a_norm: bool,
    pub linear: Vec<u32>,
    pub samples: Vec<FitSample<Id>>,
}

/// The form of a short expression in which its variables occur least often.
pub fn simplest_form(graph: &mut Graph, expr: Id) -> Id {
    Forms::new(FORMS_BUDGET_FOR_EACH).best(graph, expr)
}

/// For each constraint, whether it follows from those that do not.
pub fn redundant_constraints(system: &mut System) -> Vec<bool> {
    let mut rewritten = Rewritten::default();
    let readings = choose_forms(system, &mut Forms::new(FORMS_BUDGET), &mut rewritten);
    mark_combinations(system, &readings, &mut rewritten);
    rewritten.redundant
}

/// Gives some expressions the forms that they would get as constraints.
pub fn choose_forms_of<'a>(system: &mut System, exprs: impl IntoIterator<Item = &'a mut Id>) {
    let mut forms = Forms::new(FORMS_BUDGET);
    for expr in exprs.into_iter().filter(|_| !system.as_written) {
        *expr = forms.best_of_a_whole(&mut system.graph, *expr);
    }
}

pub fn rewrite(system: &mut System) -> Rewritten {
    let mut forms = Forms::new(FORMS_BUDGET.max(FORMS_BUDGET_FOR_EACH * system.constraints.len()));
    let mut rewritten = Rewritten::default();
    if !system.as_written {
        forms.replacements =
            chains::in_halves(&mut system.graph, &mut forms, &system.matrix_products);
    }
    let readings = choose_forms(system, &mut forms, &mut rewritten);
    mark_combinations(system, &readings, &mut rewritten);
    if !system.as_written {
        combine(system, &mut forms, readings, &mut rewritten);
    }
    rewritten.reductions.extend(integrality(system));
    let implied = |&expr: &Id| Reduction { expr, relation: Relation::AtLeast, constraint: None };
    rewritten.reductions.extend(system.implied.iter().map(implied));

    let System { graph, cases, formulas, as_written, .. } = system;
    let cases: Vec<_> = cases.iter().filter(|case| !forms.pieces.supersede(case)).collect();
    let mut best = |expr, relation| {
        Condition::Atom(
            if *as_written { expr } else { forms.best_of_a_whole(graph, expr) },
            relation,
        )
    };
    rewritten.cases = cases.iter().map(|case| case.mapped(LISTED_DEPTH, &mut best)).collect();
    let formulas: Vec<_> = formulas.iter().map(|formula| formula.mapped(&mut best)).collect();
    let mut total = |expr, relation| with_total_constants(graph, expr, relation);
    rewritten.formulas = formulas.iter().map(|formula| formula.mapped(&mut total)).collect();
    rewritten
}

/// The same comparison, with no constant that the params can make undefined. A formula must know
/// where each of its comparisons is undefined, and only the operations on variables tell that when they run.
fn with_total_constants(graph: &mut Graph, expr: Id, relation: Relation) -> Condition {
    let partial = graph.below(&[expr], |id| graph.facts(id).is_partial);
    if partial.into_iter().all(|id| graph.facts(id).has_variables) {
        return Condition::Atom(expr, relation);
    }
    let (total, is_defined) = graph.made_total(expr);
    let is_defined = match is_defined {
        Test::Known(holds) => Condition::Known(holds),
        Test::Positive(test) => Condition::Atom(test, Relation::Above),
        Test::NotNegative(test) => Condition::Atom(test, Relation::AtLeast),
    };
    Condition::all([is_defined, Condition::Atom(total, relation)])
}

/// A constraint that repeats no other, as a polynomial, where that is not too large.
struct Reading {
    constraint: usize,
    /// With like terms collected.
    collected: Option<Expansion>,
    /// Multiplied out too.
    expanded: Option<Expansion>,
}

/// Gives each constraint its form, and each that repeats no other a reduction and a reading.
fn choose_forms(system: &mut System, forms: &mut Forms, rewritten: &mut Rewritten) -> Vec<Reading> {
    let System { graph, constraints, as_written, objective, .. } = system;
    let mut readings = Vec::new();
    let mut seen = HashSet::new();
    let mut room = MOST_POLYNOMIAL_TERMS;
    let mut implicit_equations = ImplicitEquations::default();
    for (index, &Constraint { expr, relation, .. }) in constraints.iter().enumerate() {
        let expr = if *as_written { expr } else { forms.restructured(graph, expr) };
        let best = if *as_written { expr } else { forms.best(graph, expr) };
        let collected = forms.expand(graph, expr, false);
        let expanded = forms.expand(graph, expr, true);
        let distributed = expanded
            .as_ref()
            .filter(|_| constraints.len() <= MOST_DISTRIBUTED)
            .map(|expanded| write(graph, expanded, Style::Distributed));
        rewritten.constraints.push(best);
        rewritten.distributed.push(distributed.filter(|&distributed| distributed != best));

        // Only the witness of an optimum uses implicit equations.
        let expansion = expanded.as_ref().or(collected.as_ref());
        implicit_equations.add(relation, expansion.filter(|_| objective.is_some()));

        let equation = expanded.as_ref().filter(|_| relation == Relation::Equal);
        let fits = |expansion: &&Expansion| expansion.polynomial.len() <= room;
        let terms =
            equation.filter(fits).and_then(|expansion| terms(graph, expansion)).unwrap_or_default();
        room -= terms.len();
        rewritten.polynomials.push(terms);

        // An equation says the same as any multiple of it.
        let meaning = equation.map(Expansion::monic);
        let is_new = seen.insert(meaning.ok_or((best, relation)));
        rewritten.redundant.push(!is_new);
        if is_new {
            rewritten.reductions.push(Reduction { expr: best, relation, constraint: Some(index) });
            readings.push(Reading { constraint: index, collected, expanded });
        }
    }
    rewritten.implicit_equations = implicit_equations.firsts();
    readings
}

/// The terms of an expansion whose atoms are all variables or constants.
fn terms(graph: &mut Graph, expansion: &Expansion) -> Option<Vec<Term>> {
    let term = |(monomial, factor): (&Monomial, &Number)| {
        let mut powers = Vec::new();
        let mut constants = Vec::new();
        for &(atom, exponent) in monomial {
            match graph[atom] {
                Node::Variable(variable) => powers.push((variable, exponent)),
                _ if graph.facts(atom).has_variables => return None,
                _ => constants.push(graph.power(atom, exponent.into())),
            }
        }
        Some(Term {
            factor: factor.clone(),
            constant: graph.product(Number::ONE, constants),
            powers,
        })
    };
    expansion.polynomial.0.iter().map(term).collect()
}

/// Marks the equations that are linear combinations of others. They keep their reductions.
fn mark_combinations(system: &System, readings: &[Reading], rewritten: &mut Rewritten) {
    let mut equations: Vec<_> = readings
        .iter()
        .filter(|reading| system.constraints[reading.constraint].relation == Relation::Equal)
        .filter_map(|reading| {
            Some((reading.constraint, reading.expanded.as_ref().or(reading.collected.as_ref())?))
        })
        .collect();
    // The later ones are marked, and only one with a real unknown is in the way of a proof.
    if system.variables.iter().any(|variable| variable.is_integer) {
        let is_real = |variable: &usize| !system.variables[*variable].is_integer;
        let (real, integer): (Vec<_>, Vec<_>) = equations.iter().partition(|(index, _)| {
            system.variables_of(system.constraints[*index].expr).iter().any(is_real)
        });
        equations = [integer, real].concat();
    }
    let expansions: Vec<_> = equations.iter().map(|(_, expansion)| *expansion).collect();
    for position in redundant::redundant(&expansions) {
        rewritten.redundant[equations[position].0] = true;
    }
}

/// Adds the reductions that come from several constraints together, and their auxiliaries.
fn combine(
    system: &mut System,
    forms: &mut Forms,
    readings: Vec<Reading>,
    rewritten: &mut Rewritten,
) {
    let graph = &mut system.graph;
    let mut auxiliaries = Auxiliaries { first: system.variables.len(), expressions: Vec::new() };
    let mut totals = Vec::new();
    if system.constraints.len() <= MOST_COMBINED {
        let equations = readings
            .iter()
            .filter(|own| system.constraints[own.constraint].relation == Relation::Equal);
        totals.extend(equations.filter_map(|own| Some(own.collected.as_ref()?.polynomial.clone())));
        let derived = derived_polynomials(graph, &system.constraints, &readings);

        let row = |Reading { constraint, collected, expanded }| {
            let loses_nothing = |expanded: &Expansion| {
                collected.as_ref() == Some(expanded) || {
                    let written = forms.write(graph, expanded);
                    forms.cost(graph, written).0
                        <= forms.cost(graph, rewritten.constraints[constraint]).0
                }
            };
            expanded.filter(loses_nothing).or(collected).unwrap_or_default()
        };
        let rows: Vec<_> = readings.into_iter().map(row).collect();
        let implied = implied_equations(graph, forms, &rewritten.reductions, &rows, derived);
        // Off: work × 1.3 on 79 models.
        share_sums(graph, forms, &mut rewritten.reductions, rows, &mut auxiliaries);
        rewritten.reductions.extend(implied);
    }
    // Off: work × 1.5 on 2 arms of the corpus, and 5 on the pose of an arm with six joints.
    chains::add_cuts(
        graph,
        forms,
        &system.matrix_products,
        &system.constraints,
        &mut rewritten.reductions,
    );
    // With its slack, no equation of an optimisation is a product. Off: a grid of 9 buses takes 7 times the nodes.
    if system.objective.is_none() {
        rewritten.choices = choices::choices(
            graph,
            forms,
            &system.constraints,
            &mut rewritten.reductions,
            &mut auxiliaries,
        );
    }
    // Off: work × 5.7 on 1 model, and the azeotropes of five liquids are lost.
    let weighted = weights::weighted_sums(graph, &system.variables, &totals, &rewritten.reductions);
    rewritten.reductions.extend(weighted);
    // Off: work × 1.15 on 99 models, and 155 on the worst.
    share(graph, &mut rewritten.reductions, &mut auxiliaries);
    rewritten.auxiliaries = auxiliaries.expressions;
}

/// What follows from the equations that are polynomials in the variables.
fn derived_polynomials(
    graph: &Graph,
    constraints: &[Constraint],
    readings: &[Reading],
) -> Vec<Polynomial> {
    let equations = readings
        .iter()
        .filter(|reading| constraints[reading.constraint].relation == Relation::Equal);
    let expanded = equations.filter_map(|reading| Some(&reading.expanded.as_ref()?.polynomial));
    let plain: Vec<_> = expanded.filter(|equation| is_plain(graph, equation)).collect();

    // Off: work × 2.3 on 4 models, and 1 is lost.
    let ratios = ratios(&plain);
    let all: Vec<_> = plain.into_iter().chain(&ratios).collect();
    // Off: work × 2.0 on 19 models, and 2 are lost.
    let mut derived = separable_consequences(graph, &all);
    derived.extend(ratios);
    derived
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

/// Adds reductions that remove solutions at infinity of the polynomial equations. Returns all that it has
/// found: for a model that is searched far out, also those that are too long for a reduction.
pub fn add_consequences(
    system: &mut System,
    rewritten: &mut Rewritten,
    is_bounded: bool,
) -> Vec<Id> {
    let System { graph, constraints, .. } = system;
    if is_bounded && constraints.len() > MOST_COMBINED {
        return Vec::new();
    }
    let mut forms = Forms::new(FORMS_BUDGET);
    let equations = constraints.iter().filter(|constraint| constraint.relation == Relation::Equal);
    let expansions = equations.filter_map(|equation| forms.expand(graph, equation.expr, true));
    let polynomials: Vec<_> = expansions.map(|expansion| expansion.polynomial).collect();
    let plain: Vec<_> = polynomials.iter().filter(|equation| is_plain(graph, equation)).collect();

    // Without the simple ones: work × 1.5 on 26 models. Without the others: work × 3.1 on 22, and 12 are lost.
    let find = if is_bounded { simple_consequences } else { consequences };
    let found = find(graph, &mut forms, &plain);
    for &Consequence { expr, is_short } in &found {
        if is_short && rewritten.reductions.iter().all(|known| known.expr != expr) {
            rewritten.reductions.push(Reduction {
                expr,
                relation: Relation::Equal,
                constraint: None,
            });
        }
    }
    found.into_iter().map(|consequence| consequence.expr).collect()
}
