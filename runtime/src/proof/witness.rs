//! The *witness* of an optimum: a small box that holds a solution, with an upper bound on its cost.
//!
//! **Theorem.** Let some equations be solved for as many unknowns, with all other variables given, and let
//! the Newton test show a root of them in a box. If every other constraint holds on all of that box, and the
//! cost is defined there, then the root is a solution, and its cost is at most the cost's upper bound on the
//! box. With no equation to solve, the box is a point. The pair e ≤ 0, e ≥ 0 counts as the equation e = 0.

use super::evaluation::Truth;
use super::implied::{Linear, Solved};
use super::{PROOF_WORK, Prover};
use crate::boxes::{Kind, Label};
use crate::contract::Context;
use crate::local::Problem;
use crate::matrix::Columns;
use crate::model::{Block, EXACT_WORK, Exact, Instance, Sample, Structure};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::cell::OnceCell;
use std::collections::{BTreeMap, HashMap};

/// An equation that holds at the point may fail on the root's box. It is then solved too, in a further round.
/// At 1: work × 2.3 on 1 test model. At 10: no change.
const MOST_ROUNDS: usize = 3;
/// An unknown this near the end of its domain, beside its size, is not solved for: its box would cross that.
const AT_THE_END: f64 = 1e-13;
/// A smaller pivot, in a row of size one, shows that the equation depends on the others.
const SMALLEST_PIVOT: f64 = 1e-11;
/// An exact root is looked for within these shares of each variable's size.
/// Off: work × 1.4 on 13 models, and 1 stalls. With only the first: × 1.16 on 11.
const NEIGHBOURHOODS: [f64; 2] = [1e-11, 1e-5];
/// A value is taken for zero, or for a whole number, within this share of its size.
const AT_A_VERTEX: f64 = 1e-10;
/// The root is looked for within this share.
const NEAR_A_VERTEX: f64 = 1e-7;
/// More equations are not solved: choosing their unknowns would take too much memory.
const MOST_ENTRIES: usize = 4_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Witness {
    pub bounds: Vec<Interval>,
    /// It holds the cost of the solution.
    pub cost: Interval,
}

impl Witness {
    pub fn label(&self) -> Label {
        Kind::Exists.into()
    }
}

impl<'m> Prover<'m> {
    /// Proves a solution at or near a point. `sample` has the constraints there, and only guides the choice of
    /// unknowns. The context must have exact equations.
    pub fn witness_near(
        &mut self,
        point: &[f64],
        sample: &Sample,
        problem: Problem<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let mut start: Vec<_> = point.iter().map(|&value| Interval::point(value)).collect();
        context.instance.restore_fixed(problem.structure, &mut start);
        let mut bounds = start.clone();
        // The equations that have not held on some box so far, each with the round in which that was first seen.
        let mut unsettled = Vec::new();
        let mut first_rounds = HashMap::new();
        // Those of them that Newton's test has solved, in order.
        let mut solved: Vec<usize> = Vec::new();
        let written = problem.structure.plan.written_constraints();

        for round in 0..=MOST_ROUNDS {
            let known = unsettled.len();
            context.meter.spend(PROOF_WORK);
            // The cuts follow from the formulas.
            for (index, form) in problem.constraints().filter(|(index, _)| *index < written) {
                let equation = problem.structure.equation_of(index);
                if equation.is_some_and(|equation| solved.binary_search(&equation).is_ok()) {
                    continue;
                }
                context.meter.spend(2 * form.evaluate.work).then_some(())?;
                if !self.holds(index, &bounds, problem) {
                    // Solving cannot mend a plain inequality, or an equation that it has left out before.
                    match first_rounds.insert(equation?, round) {
                        None => unsettled.extend(equation),
                        Some(first) if first < round => return None,
                        Some(_) => {}
                    }
                }
            }
            if unsettled.len() == known {
                let is_inside = self.evaluator.surroundings_hold(&bounds)
                    && self.evaluator.formulas(&bounds) == Truth::Always;
                return is_inside.then(|| self.with_its_cost(bounds, problem))?;
            }

            (round < MOST_ROUNDS).then_some(())?;
            let block = square_block(&[&unsettled], point, &|_| false, sample, context)?;
            bounds.clone_from(&start);
            let newton = self.newton.as_mut()?;
            let is_proved =
                context.on_part(|context| newton.prove(&block, false, &mut bounds, context));
            (is_proved == Ok(true)).then_some(())?;
            solved = block.rows;
        }
        None
    }

    /// The same for a point at which inequalities leave no room, as those do that a choice of integers has made a pair. Each
    /// constraint that is about zero there is solved as an equation, or is implied by the linear ones that are.
    pub fn witness_at_a_vertex(
        &mut self,
        point: &[f64],
        sample: &Sample,
        problem: Problem<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        let structure = problem.structure;
        let instance = std::sync::Arc::clone(&context.instance);
        let settled: Vec<_> = point
            .iter()
            .enumerate()
            .map(|(variable, &value)| exact_value(variable, value, structure, &instance))
            .collect();
        let start = |(&value, exact): (&f64, &Option<Exact>)| {
            exact.map_or(Interval::point(value), |own| own.enclosure)
        };
        let mut bounds: Vec<_> = point.iter().zip(&settled).map(start).collect();
        instance.restore_fixed(structure, &mut bounds);

        // Of the constraints that are about zero, the linear ones are solved first, since only they can imply others.
        let constraints =
            || problem.constraints().filter(|own| own.0 < structure.plan.written_constraints());
        let mut linear = BTreeMap::new();
        let mut groups = [Vec::new(), Vec::new()];
        for (index, form) in constraints() {
            let size: f64 = sample
                .slopes(index, form)
                .map(|(at, slope)| (slope.mid() * point[at]).abs())
                .filter(|own| own.is_finite())
                .sum();
            if form.relation == Relation::Equal
                || sample.values[index].range.magnitude() <= AT_A_VERTEX * size.max(1.0)
            {
                context
                    .meter
                    .spend(EXACT_WORK * form.evaluate.table.instructions.len())
                    .then_some(())?;
                linear.extend(
                    Linear::of(form, &|variable| settled[variable], structure, &instance)
                        .map(|own| (index, own)),
                );
                let may_be_zero = form.relation.closed() == form.relation;
                groups[usize::from(!linear.contains_key(&index))]
                    .extend(may_be_zero.then_some(index));
            }
        }

        let block = square_block(
            &[&groups[0], &groups[1]],
            point,
            &|variable| settled[variable].is_some(),
            sample,
            context,
        );
        if let Some(block) = &block {
            for &unknown in &block.unknowns {
                let bound = &mut bounds[unknown as usize];
                *bound = *bound
                    + Interval::new(-NEAR_A_VERTEX, NEAR_A_VERTEX) * bound.magnitude().max(1.0);
            }
            let newton = self.newton.as_mut()?;
            let is_proved =
                context.on_part(|context| newton.prove(block, false, &mut bounds, context));
            (is_proved == Ok(true)).then_some(())?;
        }
        let solved = block.map_or(Vec::new(), |own| own.rows);
        let equations = OnceCell::new();
        for (index, form) in constraints().filter(|own| solved.binary_search(&own.0).is_err()) {
            context.meter.spend(2 * form.evaluate.work).then_some(())?;
            if !self.holds(index, &bounds, problem) {
                let forms = solved.iter().filter_map(|row| linear.get(row));
                let equations = equations.get_or_init(|| {
                    Solved::new(forms, |variable| {
                        settled[variable].is_none() && bounds[variable].width() > 0.0
                    })
                });
                equations.imply(form, linear.get(&index)?, &bounds).then_some(())?;
            }
        }
        let is_in_its_domain = |variable: usize| {
            settled[variable].is_some() || bounds[variable].is_subset(instance.inner[variable])
        };
        let is_inside = (0..point.len()).all(is_in_its_domain)
            && self.evaluator.holds_but_for_the_domains(&bounds)
            && self.evaluator.formulas(&bounds) == Truth::Always;
        is_inside.then(|| self.with_its_cost(bounds, problem))?
    }

    /// A point of simple floats or fractions near this one, at which all constraints are seen to hold exactly.
    /// That needs no regular Jacobian and no room inside the inequalities.
    pub fn exact_witness_near(
        &mut self,
        point: &[f64],
        problem: Problem<'m>,
        context: &mut Context<'m>,
    ) -> Option<Witness> {
        for share in NEIGHBOURHOODS {
            context.meter.spend(PROOF_WORK + self.evaluator.work_of_an_exact_root());
            let around = |(&value, domain): (&f64, &Interval)| {
                let radius = share * value.abs().max(domain.width().min(1.0));
                Interval::new(value - radius, value + radius).intersect(*domain)
            };
            let bounds: Vec<_> = point.iter().zip(&context.instance.outer).map(around).collect();
            if !bounds.contains(&Interval::EMPTY)
                && let Some(root) = self.evaluator.exact_root(&bounds)
                && root.conditions == Truth::Always
                && let Some(witness) = self.with_its_cost(root.enclosure, problem)
            {
                return Some(witness);
            }
        }
        None
    }

    /// Whether a constraint holds on all of a box: an equation to within the tolerance.
    fn holds(&mut self, index: usize, bounds: &[Interval], problem: Problem<'m>) -> bool {
        let form = &problem.structure.constraints[index];
        if form.relation == Relation::Equal && problem.tolerance > 0.0 {
            let (value, faults) = self.evaluator.evaluate(form, bounds);
            return faults.partial == 0
                && !value.is_empty()
                && value.is_subset(problem.allowed(form));
        }
        self.evaluator.constraint(index, bounds) == Truth::Always
    }

    fn with_its_cost(&mut self, bounds: Vec<Interval>, problem: Problem<'m>) -> Option<Witness> {
        let (cost, faults) = self.evaluator.evaluate(&problem.objective.written, &bounds);
        let is_defined = faults.partial == 0 && !cost.is_empty() && cost.hi() < f64::INFINITY;
        is_defined.then_some(Witness { bounds, cost })
    }
}

/// The value of the domain that a variable seems to have exactly: its only one, an end, or a whole number.
fn exact_value(
    variable: usize,
    value: f64,
    structure: &Structure,
    instance: &Instance,
) -> Option<Exact> {
    let domain = instance.inner[variable];
    let is_near = |other: f64| {
        (value - other).abs() <= AT_A_VERTEX * value.abs().max(domain.width().min(1.0))
    };
    let end = |side: usize| Exact::constant(2 * variable + side, structure, instance);
    if structure.is_fixed[variable] {
        Some(end(0))
    } else if is_near(value.round()) && domain.contains(value.round()) {
        Some(Interval::point(value.round()).into())
    } else {
        let side = [domain.lo(), domain.hi()].into_iter().position(is_near)?;
        Some(end(side)).filter(|own| own.enclosure.is_bounded() && !domain.is_empty())
    }
}

/// As many of some equations as are independent, each with an unknown to solve it for. It is chosen by
/// elimination with complete pivoting, in one group after the other, and any choice would be sound.
fn square_block(
    groups: &[&[usize]],
    point: &[f64],
    is_settled: &dyn Fn(usize) -> bool,
    sample: &Sample,
    context: &mut Context<'_>,
) -> Option<Block> {
    let structure = context.structure;
    let count = point.len();
    let equations = groups.concat();
    (equations.len() * count <= MOST_ENTRIES).then_some(())?;
    let weight = |variable: usize| {
        let domain = context.instance.inner[variable];
        let value = point[variable];
        let room = (value - domain.lo()).min(domain.hi() - value);
        let can_move = room > AT_THE_END * value.abs()
            && !structure.is_given(variable as u32)
            && !is_settled(variable);
        if can_move { room.min(value.abs().max(1.0)).max(1e-6 * value.abs()) } else { 0.0 }
    };

    // Each row is scaled to the size one.
    let mut matrix = Columns::<f64>::default();
    matrix.reset(equations.len(), count);
    for (row, &index) in equations.iter().enumerate() {
        let slopes = sample.slopes(index, &structure.constraints[index]);
        let usable = slopes.filter(|(_, slope)| slope.is_bounded() && !slope.is_empty());
        let entries = usable.map(|(variable, slope)| (variable, slope.mid() * weight(variable)));
        let size =
            entries.clone().fold(f64::MIN_POSITIVE, |size, (_, entry)| entry.abs().max(size));
        for (variable, entry) in entries {
            matrix.set(row, variable, entry / size);
        }
    }

    let mut rows = Vec::new();
    let mut unknowns = Vec::new();
    let mut all = 0..equations.len();
    for group in groups {
        let mut open: Vec<_> = all.by_ref().take(group.len()).collect();
        while context.meter.spend(open.len() * count) {
            let Some((at, column)) = largest_entry(&matrix, &open, count) else { break };
            let row = open.swap_remove(at);
            matrix.eliminate(row, column);
            rows.push(equations[row]);
            unknowns.push(column as u32);
        }
    }
    rows.sort_unstable();
    unknowns.sort_unstable();
    (!rows.is_empty()).then(|| Block::new(&structure.constraints, rows, unknowns))
}

/// The place among `rows` and the column of their largest entry, if it reaches [`SMALLEST_PIVOT`]. Of several, the last.
fn largest_entry(matrix: &Columns<f64>, rows: &[usize], columns: usize) -> Option<(usize, usize)> {
    let mut place = None;
    let mut largest = SMALLEST_PIVOT;
    for column in 0..columns {
        let entries = matrix.column(column);
        for (at, &row) in rows.iter().enumerate() {
            if entries[row].abs() >= largest {
                place = Some((at, column));
                largest = entries[row].abs();
            }
        }
    }
    place
}
