//! Looks for the value at which a `forall` over one inequality is worst, at a point of the free variables.
//!
//! It is a small branch and bound, level by level. Nothing rests on its answer, since any value gives a valid cut.

use super::atom::centre;
use super::lanes::Rows;
use super::pieces::Piece;
use super::{AT_A_NODE, Separator};
use crate::meter::Meter;
use crate::model::{Clause, Form, Formula, Instance, Scope};
use boxprune_kernel::Interval;

/// At 10: work × 2.9 on 7 test models.
const MOST_LEVELS: usize = 100;
/// Of more pieces, those with the lowest bounds are dropped.
const MOST_PIECES: usize = 2_048;
/// A value will do if no other passes the caller's bar by this share more.
/// Off: work × 1.7 on 6 test models.
const NEAR_ENOUGH: f64 = 0.01;

impl Separator<'_> {
    /// The worst value, if the inequality is violated there by more than `bar`. Each variable is given by its place
    /// in its range, from 0 to 1.
    pub fn worst(
        &mut self,
        formula: &Formula,
        point: &[f64],
        bar: f64,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Option<Vec<f64>> {
        let scope = &formula.root;
        let Clause::Atom(form) = &scope.body else { return None };
        let mut around: Vec<_> =
            formula.free.iter().map(|&own| Interval::point(point[own])).collect();
        around.resize(formula.size, Interval::ZERO);
        let mut pass = self.pass(formula, AT_A_NODE, instance, meter);

        let mut boxes = vec![Piece::whole(scope, instance).within(scope, &around)];
        let mut most = bar;
        let mut worst = None;
        for _ in 0..MOST_LEVELS {
            let rows = |map: fn(usize, Interval) -> Interval| {
                Rows::of(form, boxes.iter().map(Vec::as_slice), map)
            };
            let wholes = rows(|_, bound| bound);
            let centres = rows(|_, bound| centre(bound));
            let centred = pass.centred(form, &wholes, Some(&centres));
            for (bounds, value) in boxes.iter().zip(&centred.at_the_centres) {
                let own = if value.range.is_empty() {
                    f64::INFINITY
                } else {
                    form.violations(value.range).lo()
                };
                if own > most {
                    most = own;
                    worst = Some(bounds[scope.own()].to_vec());
                }
            }

            let bound_of = |index: usize| (form.violations(centred.value(index).range).hi(), index);
            let mut open: Vec<_> = (0..boxes.len()).map(bound_of).collect();
            open.retain(|&(bound, _)| bound > most + NEAR_ENOUGH * (most - bar));
            open.sort_by(|a, b| b.0.total_cmp(&a.0));
            open.truncate(MOST_PIECES / 2);

            let parts = |&(_, index): &(f64, usize)| {
                let slopes = centred.mean_value(index).map(|own| own.slopes);
                parts_of(&boxes[index], slopes, form, scope)
            };
            let mut next = Vec::new();
            for own in &open {
                next.append(&mut parts(own));
            }
            boxes = next;
            if boxes.is_empty() || !pass.has_work() {
                break;
            }
        }

        let place = |(at, bound): (usize, &Interval)| {
            let from_the_start =
                Interval::new(scope.outer_range(at, &instance.constants).lo(), bound.mid());
            pass.share(scope, at, from_the_start).clamp(0.0, 1.0)
        };
        Some(worst?.iter().enumerate().map(place).collect())
    }
}

/// The face of a box on which the violation is largest, if the slopes tell that, or else its two halves.
/// Without the faces: work × 1.3 on 8 test models.
fn parts_of(
    bounds: &[Interval],
    slopes: Option<&[Interval]>,
    form: &Form,
    scope: &Scope,
) -> Vec<Vec<Interval>> {
    let mut part = bounds.to_vec();
    let mut widest = None;
    for (position, variable) in form.variables.iter().map(|&own| own as usize).enumerate() {
        let slope =
            slopes.map_or(Interval::new(-1.0, 1.0), |slopes| form.violations(slopes[position]));
        let bound = bounds[variable];
        let smear = slope.magnitude() * bounds[variable].width();
        if variable < scope.first {
            continue;
        }
        if slope.lo() >= 0.0 || slope.hi() <= 0.0 {
            part[variable] =
                Interval::point(if slope.lo() >= 0.0 { bound.hi() } else { bound.lo() });
        } else if bound.lo() < bound.mid()
            && bound.mid() < bound.hi()
            && widest.is_none_or(|(most, _)| smear > most)
        {
            widest = Some((smear, variable));
        }
    }

    match widest {
        _ if part != bounds => vec![part],
        None => Vec::new(),
        Some((_, variable)) => {
            let whole = part[variable];
            let mut upper = part.clone();
            part[variable] = Interval::new(whole.lo(), whole.mid());
            upper[variable] = Interval::new(whole.mid(), whole.hi());
            vec![part, upper]
        }
    }
}
