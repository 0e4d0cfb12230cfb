//! The bound for a *fit*: a cost that is a sum of squares of many *residuals* in few variables.
//!
//! Affine arithmetic makes each residual nearly linear on the box, and `rows` solves the linear problem of least squares with their
//! errors. That is off by the square of the box's width, and narrows the box to an ellipsoid. A box costs about four evaluations.

mod elimination;
mod lanes;
mod rows;

use super::Affine;
use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::model::{Fit, Instance, OnLanes, RunOnBox, Structure};
use boxprune_kernel::{Backend, Interval};
use elimination::Elimination;
use lanes::{Linearize, Symbol};
use rows::Rows;

/// A wider variable has no symbol.
const WIDEST: f64 = 1e50;
/// The linear variables are eliminated while one has this share of its domain.
const STILL_WIDE: f64 = 0.2;

enum Residuals {
    Apart(Box<dyn Linearize>),
    /// They are the steps of a recurrence, or share as much in another way.
    Together(Box<Affine>),
}

pub(crate) struct LeastSquares<'m> {
    fit: &'m Fit,
    residuals: Residuals,
    elimination: Elimination<'m>,
    /// What the cost has beside the squares.
    constant: Interval,
    symbols: Vec<Symbol>,
    rows: Rows,
    /// For each variable of the fit, about how much of the last bound's error is due to its width.
    blame: Vec<f64>,
}

impl<'m> LeastSquares<'m> {
    /// `None` unless the cost is a fit.
    pub fn new(backend: Backend, structure: &'m Structure, instance: &Instance) -> Option<Self> {
        let fit = structure.objective.as_ref()?.fit.as_ref()?;
        let mut machine = <dyn RunOnBox>::on(backend, structure);
        let (constant, _) =
            machine.evaluate(fit.constant.call(&fit.constant.evaluate), instance, &[]);
        let residuals = match &fit.together {
            Some(program) => Residuals::Together(Affine::for_a_program(program, structure).into()),
            None => Residuals::Apart(<dyn Linearize>::on(
                backend,
                (&fit.residuals[..], &fit.variables[..], instance),
            )),
        };
        let elimination = Elimination::new(fit, machine, instance);
        Some(Self {
            fit,
            residuals,
            elimination,
            constant,
            symbols: Vec::new(),
            rows: Rows::default(),
            blame: vec![0.0; fit.variables.len()],
        })
    }

    pub fn is_linear(&self, variable: usize) -> bool {
        self.fit.linear.contains(&(variable as u32))
    }

    /// Raises a box's lower bound, narrows its variables, and suggests values for them. Returns the shares of their widths that they
    /// have lost, added up.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        point: &mut [f64],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        let cost = context.structure.variables();
        let most = bounds[cost] - self.constant;
        let most = if self.fit.is_a_norm {
            Interval::new(0.0, most.hi().max(0.0)).powi(2).hi()
        } else {
            most.hi()
        };
        (most >= 0.0).then_some(()).ok_or(Empty)?;
        let is_wide = |&at: &u32| {
            bounds[at as usize].width() >= STILL_WIDE * context.instance.outer[at as usize].width()
        };
        if most.is_finite() && self.fit.linear.iter().any(is_wide) {
            let least = self.elimination.narrow(bounds, most, context)?;
            self.raise(&mut bounds[cost], least)?;
        }

        self.linearize(bounds, context)?;
        let least = self.rows.bound(most, &mut context.meter)?;
        self.raise(&mut bounds[cost], least)?;
        let mut gain = 0.0;
        for ((symbol, &allowed), best) in
            self.symbols.iter().zip(&self.rows.symbols).zip(&self.rows.best)
        {
            if symbol.radius > 0.0 {
                narrow(&mut bounds[symbol.variable], allowed * symbol.radius + symbol.centre)?;
                point[symbol.variable] = symbol.centre + symbol.radius * best;
                gain += 1.0 - 0.5 * allowed.width();
            }
        }
        Ok(gain)
    }

    fn raise(&self, cost: &mut Interval, least_sum: f64) -> Narrowed {
        let allowed = Interval::new(least_sum.max(0.0), f64::INFINITY);
        narrow(cost, if self.fit.is_a_norm { allowed.sqrt() } else { allowed } + self.constant)
    }

    fn linearize(&mut self, bounds: &[Interval], context: &mut Context<'_>) -> Narrowed {
        let symbol = |&variable: &u32| {
            let range = bounds[variable as usize];
            let radius = (range - range.mid()).magnitude();
            Symbol {
                variable: variable as usize,
                range,
                centre: range.mid(),
                radius: if range.magnitude() < WIDEST { radius } else { 0.0 },
            }
        };
        self.symbols.clear();
        self.symbols.extend(self.fit.variables.iter().map(symbol));
        self.rows.reset(self.symbols.len());
        self.blame.fill(0.0);
        match &mut self.residuals {
            Residuals::Apart(lanes) => lanes.linearize(
                &self.symbols,
                &context.instance,
                &mut self.rows,
                &mut self.blame,
                &mut context.meter,
            ),
            Residuals::Together(affine) => {
                let program = self.fit.together.as_ref().expect("that is why they are together");
                let variables = self
                    .symbols
                    .iter()
                    .map(|own| (own.variable, own.range, own.centre, own.radius));
                affine.outputs(program, variables, context, &mut |slopes, rest, range| {
                    self.rows.push(|at| slopes.get(at).copied().unwrap_or(0.0), rest, range)
                })?;
                for (blame, slopes) in self.blame.iter_mut().zip(&self.rows.slopes) {
                    *blame = rows::dot(slopes, slopes).sqrt();
                }
            }
        }
        Ok(())
    }

    /// Gives each variable a score for splitting it, after the box has been narrowed.
    ///
    /// While some variable is unbounded, errors tell nothing. Then each nonlinear one has its turn, by its width beside its size.
    pub fn score(&self, bounds: &[Interval], scores: &mut [f64]) {
        scores.fill(0.0);
        let is_bounded = self.symbols.iter().all(|own| own.range.magnitude() < WIDEST);
        let total: f64 = self.blame.iter().sum();
        for (symbol, blame) in self.symbols.iter().zip(&self.blame) {
            let bound = bounds[symbol.variable];
            let relative = if bound.is_bounded() {
                bound.width() / (bound.magnitude() + 0.01)
            } else {
                2.0 / (1.0 + bound.abs().lo().ln_1p())
            };
            let is_linear = self.is_linear(symbol.variable);
            scores[symbol.variable] = match is_bounded && total > 0.0 && total < WIDEST {
                true => {
                    (blame / total + 1e-3 * relative) * bound.width()
                        / (2.0 * symbol.radius).max(f64::MIN_POSITIVE)
                }
                false => relative * if is_linear { 1e-6 } else { 1.0 },
            };
        }
    }
}
