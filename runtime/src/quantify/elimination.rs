//! Narrows the pieces of an `exists` by its equations together: a step of the interval Newton method.
//!
//! Any combination of the equations is zero at each root. The inverse of their slopes gives combinations that have
//! one bound variable each, or none where the slopes are singular, as they are on the edge of a workspace. The mean
//! value form of those is off by only the square of a piece's width, so pieces can stay large.

use super::atom::{Centred, centre};
use super::lanes::Rows;
use super::mean_value::{MeanValue, of_a_column};
use super::pass::{Part, Pass};
use crate::matrix::Inverse;
use crate::model::Scope;
use boxprune_kernel::Interval;

impl Pass<'_> {
    /// Off: 1 of 8 test models is lost, though work × 0.85 on the others.
    pub fn eliminate(&mut self, scope: &Scope, parts: &mut [Part<'_>]) {
        let equations = scope.equations();
        let mut open: Vec<_> = parts.iter_mut().filter(|part| part.is_alive).collect();
        if equations.len() < 2 || !self.has_work() {
            return;
        }

        let rows = |map: fn(usize, Interval) -> Interval| -> Vec<_> {
            equations
                .iter()
                .map(|form| Rows::of(form, open.iter().map(|part| &part.bounds[..]), map))
                .collect()
        };
        let boxes = rows(|_, bound| bound);
        let centres = rows(|_, bound| centre(bound));
        let all: Vec<_> = (0..equations.len())
            .map(|at| self.centred(&equations[at], &boxes[at], Some(&centres[at])))
            .collect();
        for (index, part) in open.iter_mut().enumerate() {
            if !self.meter.spend((100 + 2 * equations.len()) * equations.len() * scope.own().end) {
                return;
            }
            part.is_alive =
                narrow(scope, &all, index, &mut part.bounds[..scope.own().end]) != Some(false);
        }
    }
}

/// Whether anything is left of a box, on which `all` have the equations at `index`. `None` if no step can be made.
fn narrow(
    scope: &Scope,
    all: &[Centred<'_>],
    index: usize,
    bounds: &mut [Interval],
) -> Option<bool> {
    let mut values = Vec::new();
    let mut slopes = vec![Interval::ZERO; all.len() * bounds.len()];
    for ((form, own), row) in scope.equations().iter().zip(all).zip(slopes.chunks_mut(bounds.len()))
    {
        let own = own.mean_value(index)?;
        values.push(own.at_the_centre);
        for (&variable, &slope) in form.variables.iter().zip(own.slopes) {
            row[variable as usize] = slope;
        }
    }
    let mut middle = Vec::new();
    for row in slopes.chunks(bounds.len()) {
        middle.extend(row[scope.first..].iter().map(|slope| slope.mid()));
    }
    let widths: Vec<_> =
        bounds[scope.first..].iter().map(|bound| bound.raw().width().max(1e-100)).collect();
    let inverse = Inverse::of(&middle, &widths)?;

    // The forms are around the centre of the box as it was.
    let whole = bounds.to_vec();
    let mut combined = Vec::new();
    for (_, weights) in inverse.rows() {
        combined.clear();
        combined.extend(
            (0..whole.len()).map(|variable| of_a_column(weights, &slopes[variable..], whole.len())),
        );
        let form = MeanValue {
            at_the_centre: of_a_column(weights, &values, 1),
            slopes: &combined,
            bounds: &whole,
        };
        if !form.range().contains(0.0) {
            return Some(false);
        }
        for (variable, bound) in bounds.iter_mut().enumerate() {
            *bound = bound.intersect(form.allowed(variable, Interval::ZERO));
        }
    }
    Some(!bounds.contains(&Interval::EMPTY))
}
