//! What the compiler made of a model, for people.

use crate::check::Outputs;
use crate::check::{Field, System};
use crate::graph::{Condition, FIRST_BOUND, Formula, Id, Node};
use crate::occurrences::counts;
use crate::rewrite::{Cost, Rewritten};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::FIRST_ABSCISSA;
use boxprune_kernel::plan::{Cuts, Plan, PlannedForm, Quantifier, Sense, Trend};
use std::collections::BTreeSet;
use std::fmt::Write;

/// A longer expression is cut off.
const LINE_BYTES: usize = 2_000;
/// A list of constraints that is longer ends with a count, since it is stored in the user's binary.
const LISTED: usize = 500;

struct Explainer<'a> {
    system: &'a System,
    params: Vec<String>,
    text: String,
}

pub fn explain(system: &System, rewritten: &Rewritten, plan: &Plan) -> String {
    let of_the_cuts = (1..=Cuts::params_of(plan.cuts())).map(|number| format!("σ{number}"));
    let params: Vec<_> =
        system.params.iter().flat_map(Field::element_names).chain(of_the_cuts).collect();
    let mut explainer = Explainer { system, params, text: String::new() };
    let variables = plan.variables.len();
    let constraints = plan.written_constraints();
    explainer.line(format_args!(
        "{variables} variables, {} constraints, {} shapes",
        constraints + plan.formulas.len(),
        plan.shapes.len()
    ));

    // Each constraint, as written and as rewritten.
    for (index, constraint) in plan.constraints.iter().enumerate().take(constraints.min(LISTED)) {
        let written = system.constraints[index].expr;
        let form = rewritten.constraints[index];
        let symbol = constraint.form.relation.symbol();
        explainer.line(format_args!(
            "\n{}: {} {symbol} 0",
            constraint.name,
            explainer.expr(written)
        ));
        if constraint.is_redundant {
            explainer.line(format_args!("  follows from the other constraints"));
        }
        if explainer.expr(form) != explainer.expr(written) {
            explainer.line(format_args!("  rewritten:   {} {symbol} 0", explainer.expr(form)));
        }
        explainer.details(written, form, &constraint.form);
    }
    explainer.rest(constraints);
    for (formula, findings) in rewritten.formulas.iter().zip(&system.findings).take(LISTED) {
        explainer.line(format_args!(""));
        if matches!(formula, Formula::Quantified(Quantifier::Exists, _, body) if matches!(**body, Formula::Plain(Condition::Known(false))))
        {
            let (keyword, missing) = if findings.is_negated {
                ("forall", "counterexample")
            } else {
                ("exists", "example")
            };
            explainer.line(format_args!(
                "exact arithmetic shows that this `{keyword}` has no {missing}"
            ));
            continue;
        }
        if findings.is_negated {
            explainer.line(format_args!("it is false that"));
        }
        explainer.formula(formula, usize::from(findings.is_negated));
        if let Some(example) = &findings.example {
            explainer
                .line(format_args!("  exact arithmetic finds such a value in {}", bounds(example)));
        }
        for hole in &findings.holes {
            explainer.line(format_args!("  exact arithmetic excludes {}", bounds(hole)));
        }
    }
    explainer.rest(rewritten.formulas.len());
    rewritten.cost.iter().for_each(|cost| explainer.cost(cost));

    explainer.outputs();

    if !rewritten.auxiliaries.is_empty() {
        explainer.line(format_args!("\nshared subexpressions:"));
    }
    for (index, &expr) in rewritten.auxiliaries.iter().enumerate().take(LISTED) {
        explainer.line(format_args!(
            "  {} = {}",
            explainer.variable(variables + index),
            explainer.expr(expr)
        ));
    }
    explainer.rest(rewritten.auxiliaries.len());

    // The reductions that are not simply a constraint.
    let is_own = |index: usize, expr: Id| rewritten.constraints[index] == expr;
    let derived: Vec<_> = rewritten
        .reductions
        .iter()
        .filter(|reduction| {
            !reduction.constraint.is_some_and(|index| is_own(index, reduction.expr))
        })
        .collect();
    if !derived.is_empty() {
        explainer.line(format_args!("\npropagation uses:"));
    }
    for reduction in derived.iter().take(LISTED) {
        let name = reduction
            .constraint
            .map_or("derived".to_owned(), |index| system.constraint_name(index));
        explainer.line(format_args!(
            "  {name}: {} {} 0",
            explainer.expr(reduction.expr),
            reduction.relation.symbol()
        ));
    }
    explainer.rest(derived.len());

    if !rewritten.choices.is_empty() {
        explainer.line(format_args!("\nthe search splits on these choices:"));
    }
    for choice in rewritten.choices.iter().take(LISTED) {
        let part = |&part: &u32| format!("{} == 0", explainer.variable(part as usize));
        let factor = |parts: &Vec<u32>| parts.iter().map(part).collect::<Vec<_>>().join(" && ");
        let factors = choice.factors.iter().map(factor).collect::<Vec<_>>().join(" || ");
        explainer.line(format_args!(
            "  {}: {factors}",
            system.constraint_name(choice.constraint as usize)
        ));
    }
    explainer.rest(rewritten.choices.len());
    explainer.text
}

fn bounds(sides: &[Interval]) -> String {
    sides.iter().map(Interval::to_string).collect::<Vec<_>>().join(" × ")
}

impl Explainer<'_> {
    fn line(&mut self, line: std::fmt::Arguments<'_>) {
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{line}");
    }

    fn outputs(&mut self) {
        let Outputs { fields, values, matrices } = &self.system.outputs;
        if !values.is_empty() {
            self.line(format_args!("\noutputs:"));
        }
        for (name, &expr) in fields.iter().flat_map(Field::element_names).zip(values).take(LISTED) {
            self.line(format_args!("  {name} = {}", self.expr(expr)));
        }
        self.rest(values.len());
        for (number, matrix) in (1..).zip(matrices).take(LISTED) {
            self.line(format_args!("  matrix {number} has {} rows", matrix.len().isqrt()));
        }
    }

    fn rest(&mut self, count: usize) {
        if count > LISTED {
            self.line(format_args!("\n… and {} more", count - LISTED));
        }
    }

    fn variable(&self, index: usize) -> String {
        let variables = &self.system.variables;
        match (variables.get(index), index.checked_sub(FIRST_BOUND as usize)) {
            (Some(variable), _) => variable.name.clone(),
            (_, Some(bound)) => self.system.bound[bound].name.clone(),
            _ if index >= FIRST_ABSCISSA as usize => {
                format!("abscissa(matrix {})", index + 1 - FIRST_ABSCISSA as usize)
            }
            _ => format!("${}", index - variables.len() + 1),
        }
    }

    /// The slacks of the equations follow the params.
    fn param(&self, index: usize) -> String {
        let slack = || format!("ε{}", index - self.params.len() + 1);
        self.params.get(index).map_or_else(slack, Clone::clone)
    }

    /// One line for each part, indented by its level.
    fn formula(&mut self, formula: &Formula, level: usize) {
        let indent = "  ".repeat(level);
        match formula {
            Formula::Plain(Condition::All(parts)) => {
                parts
                    .iter()
                    .take(LISTED)
                    .for_each(|part| self.line(format_args!("{indent}{}", self.condition(part))));
            }
            Formula::Plain(condition) => {
                self.line(format_args!("{indent}{}", self.condition(condition)))
            }
            Formula::All(parts) => {
                parts.iter().take(LISTED).for_each(|part| self.formula(part, level))
            }
            Formula::Either(ways, _) => {
                for (way, then) in ways.iter() {
                    self.line(format_args!("{indent}where {}:", self.condition(way)));
                    self.formula(then, level + 1);
                }
            }
            Formula::Quantified(quantifier, variables, body) => {
                let names: Vec<_> =
                    variables.iter().map(|&own| self.variable(own as usize)).collect();
                self.line(format_args!("{indent}{} {}:", quantifier.name(), names.join(", ")));
                self.formula(body, level + 1);
            }
        }
    }

    fn condition(&self, condition: &Condition) -> String {
        condition.text(&|expr| self.expr(expr))
    }

    fn cost(&mut self, cost: &Cost) {
        let sign = if cost.sense == Sense::Maximize { ", the objective's negative" } else { "" };
        self.line(format_args!("\nminimize {}{sign}", self.expr(cost.substituted)));
        if let Some((variable, _)) = cost.carrier {
            self.line(format_args!("  substituted: {}", self.variable(variable as usize)));
        }
        if !cost.independent.is_empty() {
            self.line(format_args!("  independent: {} terms", cost.independent.len()));
        }
        if !cost.cuts.is_empty() {
            self.line(format_args!("  each σ places or tightens a cut: a `forall` at one value"));
        }
        if cost.slacks > 0 {
            self.line(format_args!("  each ε is a number within the tolerance on equations"));
        }
    }

    fn expr(&self, expr: Id) -> String {
        let graph = &self.system.graph;
        let names = |id: Id| match graph[id] {
            Node::Variable(index) => Some(self.variable(index as usize)),
            Node::Param(index) => Some(self.param(index as usize)),
            _ => None,
        };
        graph.display(expr, &names, LINE_BYTES)
    }

    fn details(&mut self, written: Id, rewritten: Id, form: &PlannedForm) {
        let [before, after] = [written, rewritten].map(|expr| counts(&self.system.graph, expr));
        let occurrences = BTreeSet::from_iter(before).into_iter().map(|(variable, before)| {
            let name = self.variable(variable as usize);
            match after.get(&variable).copied().unwrap_or(0) {
                after if after == before => format!("{name} {before}"),
                after => format!("{name} {before} → {after}"),
            }
        });
        let occurrences = occurrences.collect::<Vec<_>>().join(", ");
        self.line(format_args!("  occurrences: {occurrences}"));
        let monotonic =
            form.variables.iter().zip(&form.trends).filter(|(_, trend)| **trend != Trend::Unknown);
        let describe = |(&variable, trend): (&u32, &Trend)| {
            format!("{} {}", self.variable(variable as usize), format!("{trend:?}").to_lowercase())
        };
        let monotonic = monotonic.map(describe).collect::<Vec<_>>().join(", ");
        if !monotonic.is_empty() {
            self.line(format_args!("  monotonic:   {monotonic}"));
        }
        self.line(format_args!("  shape:       {}", form.shape));
    }
}
