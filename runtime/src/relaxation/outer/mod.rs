//! Outer approximation: one sparse linear program for the whole search, which learns the model's shape from its own solutions.
//!
//! Each nonlinear term has a column. Where the program's solution violates a term's definition, a plane cuts it off, after Kelley
//! (1960), and Tawarmalani and Sahinidis, *A polyhedral branch-and-cut approach to global optimization* (2005). The planes of a
//! convex term touch it and hold on every box, so a convex problem needs no split. A box costs a few steps of the dual simplex method.

mod atom;
mod cones;
mod curve;
mod cuts;
mod lifted;
mod polynomial;
mod reading;
mod squares;
mod unbounded;

use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::linear::{Certificate, Ending, Program};
use crate::meter::Meter;
use crate::model::Instance;
use atom::Operation;
use boxprune_kernel::Interval;
use cuts::{Cuts, Target};
use lifted::Lifted;
use reading::Cost;

/// A cut must pass the program's solution by this share of its norm.
const LEAST_DEPTH: f64 = 1e-8;
/// The work for the bounds of the unbounded variables.
const UNBOUNDED_WORK: u64 = 200_000_000;

/// How long cuts are added on a box.
#[derive(Clone, Copy)]
pub(crate) struct Patience {
    pub rounds: usize,
    /// It ends after so many rounds in a row that each close less than this share of the gap.
    pub idle_rounds: usize,
    pub least_gain: f64,
    /// No further round starts after so much.
    pub work: u64,
}

pub(crate) struct Outer {
    lifted: Lifted,
    cost: Cost,
    variables: usize,
    /// For each column, whether planes below it can raise the bound, and whether planes above it can.
    needs: Vec<[bool; 2]>,
    program: Program,
    /// The quantity of the cost's terms, which is bounded only while other objectives are minimised.
    cost_row: usize,
    cuts: Cuts,
    certificate: Certificate,
    /// Of the columns on the box at hand.
    ranges: Vec<Interval>,
    /// The program's solution.
    pub point: Vec<f64>,
}

/// Going by the signs with which the cost, the rows and the atoms depend on each column. Any answer would be sound.
fn needs(lifted: &Lifted, cost: &Cost) -> Vec<[bool; 2]> {
    let mut needs = vec![[false; 2]; lifted.ranges.len()];
    // What gains from a low value needs a bound from below.
    let pass_on =
        |needs: &mut [[bool; 2]], [below, above]: [bool; 2], column: u32, trend: Interval| {
            let (rises, falls) = (trend.hi() > 0.0, trend.lo() < 0.0);
            let old = needs[column as usize];
            needs[column as usize] = [
                old[0] || (below && rises) || (above && falls),
                old[1] || (above && rises) || (below && falls),
            ];
            needs[column as usize] != old
        };
    let cost = (&cost.terms, Interval::new(f64::NEG_INFINITY, 0.0));
    for (terms, allowed) in lifted.rows.iter().map(|own| (&own.0, own.1)).chain([cost]) {
        for &(column, factor) in terms {
            pass_on(
                &mut needs,
                [allowed.hi().is_finite(), allowed.lo().is_finite()],
                column,
                factor,
            );
        }
    }
    for mean in lifted.atoms.iter().filter(|atom| atom.is_a_mean()) {
        needs[mean.column as usize][0] = true;
    }
    let trends: Vec<_> = lifted.atoms.iter().map(|atom| atom.trends(&lifted.ranges)).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (atom, trends) in lifted.atoms.iter().zip(&trends).rev() {
            let own = needs[atom.column as usize];
            for (operand, &trend) in atom.operands().zip(trends) {
                has_changed |= pass_on(&mut needs, own, operand, trend);
            }
        }
    }
    needs
}

impl Outer {
    /// `None` if the model is too large. Every solution must lie in the box `root`.
    pub fn new(root: &[Interval], instance: &Instance, context: &mut Context<'_>) -> Option<Self> {
        let (mut lifted, cost) =
            reading::lift(context.structure, instance, root, &mut context.meter)?;
        (!lifted.ranges.iter().any(|own| own.is_empty())).then_some(())?;
        let needs = needs(&lifted, &cost);
        lifted.atoms.retain(|atom| needs[atom.column as usize] != [false; 2]);

        let size = |range: &Interval| match range.magnitude() {
            size if size > 1.0 && size.is_finite() => size.sqrt().min(1e4),
            size if size > 1e-6 => size.min(1.0),
            _ => 1.0,
        };
        let mut program = Program::new(&lifted.ranges.iter().map(size).collect::<Vec<_>>());
        for (terms, allowed) in &lifted.rows {
            program.add_row(terms, *allowed);
        }
        for atom in &lifted.atoms {
            if let Operation::Sum(terms, constant) = &atom.operation {
                program.add_row(
                    &[&terms[..], &[(atom.column, Interval::point(-1.0))]].concat(),
                    -*constant,
                );
            }
        }
        let cost_row = program.quantities();
        (program.add_row(&cost.terms, Interval::ENTIRE) && program.set_objective(&cost.terms))
            .then_some(())?;
        Some(Self {
            variables: context.structure.variables(),
            needs,
            program,
            cost_row,
            cuts: Cuts::default(),
            certificate: Certificate::default(),
            ranges: lifted.ranges.clone(),
            point: vec![0.0; lifted.ranges.len()],
            lifted,
            cost,
        })
    }

    /// Gives the program a box's ranges.
    fn load(&mut self, bounds: &[Interval], meter: &mut Meter) -> Narrowed {
        self.ranges.copy_from_slice(&self.lifted.ranges);
        self.ranges
            .iter_mut()
            .zip(&bounds[..self.variables])
            .try_for_each(|(range, bound)| narrow(range, *bound))?;
        for atom in &self.lifted.atoms {
            let range = atom.range(&self.ranges);
            narrow(&mut self.ranges[atom.column as usize], range)?;
            meter.spend(match &atom.operation {
                Operation::Sum(terms, _) | Operation::Error(terms) => 8 * terms.len(),
                Operation::Curve(..) => 100,
                _ => 10,
            });
        }
        for (column, &range) in self.ranges.iter().enumerate() {
            self.program.allow(column, range);
        }
        meter.spend(5 * self.ranges.len());
        self.cuts.adapt(&self.lifted.atoms, &self.ranges, &mut self.program, meter);
        Ok(())
    }

    /// Adds the planes that touch the atoms at a solution. If that is the optimum of a convex problem, they are all that it needs.
    pub fn touch(&mut self, solution: &[Interval], meter: &mut Meter) {
        let mut values = self.lifted.ranges.clone();
        values[..self.variables].copy_from_slice(&solution[..self.variables]);
        for atom in &self.lifted.atoms {
            values[atom.column as usize] =
                values[atom.column as usize].intersect(atom.range(&values));
        }
        let inside = |(value, range): (&Interval, &Interval)| {
            if value.is_empty() { range.mid() } else { value.mid().clamp(range.lo(), range.hi()) }
        };
        let point: Vec<_> = values.iter().zip(&self.lifted.ranges).map(inside).collect();
        let target = Target {
            point: &point,
            enough: -1e-6,
            own: &self.lifted.ranges,
            widest: &self.lifted.ranges,
        };
        for (index, atom) in self.lifted.atoms.iter().enumerate() {
            let sides =
                [1.0, -1.0].into_iter().zip(self.needs[atom.column as usize]).filter(|own| own.1);
            // A mean has planes on one side only, whichever is asked for.
            for (side, _) in sides.take(if atom.is_a_mean() { 1 } else { 2 }) {
                self.cuts.add((index, atom), side, target, &mut self.program, meter);
            }
        }
    }

    /// Whether the rows alone must bound some variable.
    pub fn has_unbounded_variables(&self) -> bool {
        !self.lifted.ranges[..self.variables]
            .iter()
            .zip(&self.needs)
            .all(|(range, needs)| range.is_bounded() || *needs == [false; 2])
    }

    /// From now on, only the solutions in a box count, which has the cost after the variables. Bounds those that it leaves unbounded.
    pub fn confine(
        &mut self,
        root: &[Interval],
        patience: Patience,
        meter: &mut Meter,
    ) -> Narrowed {
        self.load(root, meter)?;
        if self.has_unbounded_variables() {
            self.converge(f64::INFINITY, patience, meter);
            let most = (root[self.variables] - self.cost.constant).hi();
            self.program.allow(self.cost_row, Interval::new(f64::NEG_INFINITY, most));
            unbounded::narrow(
                &mut self.ranges,
                self.variables,
                &mut self.program,
                UNBOUNDED_WORK,
                meter,
            );
            self.program.allow(self.cost_row, Interval::ENTIRE);
            self.program.set_objective(&self.cost.terms);
        }
        self.lifted
            .ranges
            .iter_mut()
            .zip(&self.ranges)
            .try_for_each(|(widest, range)| narrow(widest, *range))
    }

    /// Holds the variables of all solutions that count.
    pub fn root(&self) -> &[Interval] {
        &self.lifted.ranges[..self.variables]
    }

    /// Raises the lower bound of a box's cost, and narrows its variables. Returns about the least cost of the program, if it has
    /// found that and its [`point`](Self::point).
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        patience: Patience,
        meter: &mut Meter,
    ) -> Result<Option<f64>, Empty> {
        self.load(bounds, meter)?;
        let constant = self.cost.constant;
        let most = (bounds[self.variables] - constant).hi();
        let mut ending = self.converge(most + 1e-9 * most.abs(), patience, meter);
        if ending == Ending::Enough {
            self.program.certify(&mut self.certificate, meter);
            if self.certificate.bound() > most {
                return Err(Empty);
            }
            ending = self.converge(f64::INFINITY, patience, meter);
        }
        if ending == Ending::Infeasible && self.program.is_refuted(&mut self.certificate, meter) {
            return Err(Empty);
        }

        self.program.certify(&mut self.certificate, meter);
        let least = self.certificate.bound();
        narrow(&mut bounds[self.variables], Interval::new(least, f64::INFINITY) + constant)?;
        if least.is_finite() && most.is_finite() {
            self.narrow_by_the_residuals(bounds, (Interval::point(most) - least).hi())?;
        }
        Ok((ending == Ending::Optimal).then(|| self.program.objective() + constant.mid()))
    }

    /// The certificate has counted the least of each rⱼ·xⱼ. No solution has one that exceeds its least by more than the gap.
    fn narrow_by_the_residuals(&self, bounds: &mut [Interval], gap: f64) -> Narrowed {
        for ((bound, &range), &residual) in
            bounds[..self.variables].iter_mut().zip(&self.ranges).zip(&self.certificate.residuals)
        {
            if !residual.contains(0.0) && residual.magnitude() * range.raw().width() > gap {
                let most = (Interval::point((residual * range).lo()) + gap).hi();
                narrow(bound, range.intersect(Interval::new(f64::NEG_INFINITY, most) / residual))?;
            }
        }
        Ok(())
    }

    /// Solves the program and cuts its solution off, in turns.
    fn converge(&mut self, enough: f64, patience: Patience, meter: &mut Meter) -> Ending {
        let mut last = f64::NEG_INFINITY;
        let mut idle_rounds = 0;
        let since = meter.work;
        for round in 0.. {
            let ending = self.program.solve(enough, meter);
            if ending != Ending::Optimal {
                return ending;
            }
            for (column, (value, range)) in self.point.iter_mut().zip(&self.ranges).enumerate() {
                *value = self.program.value(column).clamp(range.lo(), range.hi());
            }
            let objective = self.program.objective();
            let gap = if enough.is_finite() { enough - objective } else { objective.abs() };
            idle_rounds =
                if objective - last > patience.least_gain * gap { 0 } else { idle_rounds + 1 };
            last = objective;
            if round == patience.rounds
                || idle_rounds == patience.idle_rounds
                || meter.work - since > patience.work
                || !self.cut_off(meter)
            {
                break;
            }
        }
        Ending::Optimal
    }

    /// The side on which the point violates an atom, and by how much, if that matters.
    fn violation(&self, atom: &atom::Atom) -> Option<(f64, f64)> {
        let excess = atom.excess(&self.point);
        let is_needed =
            self.needs[atom.column as usize][usize::from(excess > 0.0)] || atom.is_a_mean();
        let least = LEAST_DEPTH * self.program.norm(&[(atom.column, Interval::point(1.0))]);
        (is_needed && excess.abs() > least).then(|| (-excess.signum(), excess.abs()))
    }

    /// Returns whether it has added a cut.
    fn cut_off(&mut self, meter: &mut Meter) -> bool {
        let mut has_cut = false;
        for (index, atom) in self.lifted.atoms.iter().enumerate() {
            if let Some((side, _)) = self.violation(atom) {
                let target = Target {
                    point: &self.point,
                    enough: LEAST_DEPTH,
                    own: &self.ranges,
                    widest: &self.lifted.ranges,
                };
                has_cut |= self.cuts.add((index, atom), side, target, &mut self.program, meter);
            }
        }
        meter.spend(20 * self.lifted.atoms.len());
        has_cut
    }

    /// About the least cost with a variable in a part of its range, from a few steps. It is infinite if that seems to pass `most`.
    pub fn probe(
        &mut self,
        variable: usize,
        part: Interval,
        most: f64,
        steps: usize,
        meter: &mut Meter,
    ) -> f64 {
        let constant = self.cost.constant.mid();
        self.program.probe(variable, part, most - constant, steps, meter) + constant
    }

    /// For each variable, how much of the gap seems to be due to its width: each atom's violation, times the multipliers of its cuts,
    /// goes to its operands by their widths as shares of their widest.
    pub fn blame(&self) -> Vec<f64> {
        let mut prices = vec![0.0; self.lifted.atoms.len()];
        for (quantity, atom) in self.cuts.rows(&self.program) {
            prices[atom] += self.program.multiplier(quantity).abs();
        }
        let mut scores = vec![0.0; self.ranges.len()];
        let share = |column: u32| {
            let (own, widest) = (self.ranges[column as usize], self.lifted.ranges[column as usize]);
            own.width().min(1e30) / widest.width().clamp(1e-30, 1e30)
        };
        for (atom, price) in self.lifted.atoms.iter().zip(prices).rev() {
            let column = atom.column as usize;
            let price = price
                + self.program.multiplier(column).abs()
                + 1e-6 / self.ranges[column].width().clamp(1e-9, 1e30);
            let own = self.violation(atom).map_or(0.0, |(_, size)| size.min(1e30) * price);
            let score = own
                + if column < self.variables { 0.0 } else { std::mem::take(&mut scores[column]) };
            let total = atom.operands().map(share).sum::<f64>().max(1e-300);
            atom.operands()
                .for_each(|operand| scores[operand as usize] += score * share(operand) / total);
        }
        scores.truncate(self.variables);
        scores
    }
}
