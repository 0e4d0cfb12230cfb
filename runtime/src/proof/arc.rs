//! The claim that the solutions of the equations in a box are one *arc*: a piece of a curve, with one point for each value of one
//! unknown. Its parts are `exists`, and a chain of arcs is a proved stretch of a branch.
//!
//! **Theorem.** Let a [`Tube`] be made on a box X, and lie in the interior of X in all unknowns but its parameter. For each value of
//! the parameter in X, that is the [Newton test](super::newton) on that slice of X, around the point of the tube's line. So X has
//! exactly one root for each value, and that lies in the tube. The root depends continuously on the value, since the Jacobian is
//! regular.

use super::evaluation::Truth;
use super::newton::inflated;
use super::{PROOF_WORK, Prover};
use crate::boxes::{Boxes, Kind, hull_into, intersect_into, is_within};
use crate::contract::{Context, Empty};
use crate::newton::Tube;
use crate::precision::Precision;
use boxprune_kernel::Interval;

/// The tries at an arc, between which its box grows around the last tube by a share of the width.
const MOST_TRIES: usize = 3;
const INFLATION: f64 = 0.1;
/// An arc is cut into at most so many boxes, so that one node cannot pass a limit by far.
const MOST_PIECES: f64 = 64.0;
/// A tube may take this share of the precision. Its slope takes the rest.
const THICKEST: f64 = 0.5;
/// The Newton steps that narrow a point of an arc.
const POINT_STEPS: usize = 3;

pub(crate) struct Arc {
    pub tube: Tube,
    /// The box in which it has all roots.
    pub region: Vec<Interval>,
}

impl<'m> Prover<'m> {
    /// The arc of a box that holds this one, in a model with one unknown to spare. `units` has the size of a step in each unknown.
    pub fn arc_around(
        &mut self,
        bounds: &[Interval],
        units: &[f64],
        context: &mut Context<'m>,
    ) -> Result<Option<Arc>, Empty> {
        let block = &context.structure.whole;
        let Some(test) = self.newton.as_mut().filter(|_| self.evaluator.integers_are_whole(bounds))
        else {
            return Ok(None);
        };
        let mut region = bounds[..context.structure.variables()].to_vec();
        context.instance.restore_fixed(context.structure, &mut region);
        for &variable in &block.unknowns {
            region[variable as usize] = inflated(region[variable as usize], INFLATION);
        }

        let mut parameter = None;
        for _ in 0..MOST_TRIES {
            context.meter.spend(PROOF_WORK);
            let tube = context
                .on_part(|context| test.newton.tube(block, &region, units, parameter, context));
            let Some(tube) = tube? else { return Ok(None) };
            parameter = Some(tube.parameter);
            let along = block.unknowns[tube.parameter] as usize;
            // The theorem holds for each value of the parameter alone, so it needs no margin there.
            region[along] = bounds[along];

            let mut is_inside = true;
            for (column, &variable) in
                block.unknowns.iter().enumerate().filter(|own| own.0 != tube.parameter)
            {
                let values = tube.values(column, bounds[along]);
                let own = &mut region[variable as usize];
                if !(own.lo() < values.lo() && values.hi() < own.hi()) {
                    *own = own.hull(inflated(values, 2.0 * INFLATION));
                    is_inside = false;
                }
            }
            if is_inside {
                return Ok(Some(Arc { tube, region }));
            }
        }
        Ok(None)
    }

    /// Whether all of an arc between two values of its parameter is solutions.
    pub fn is_solutions(&mut self, arc: &Arc, parameters: Interval, context: &Context<'m>) -> bool {
        let mut part = arc.region.clone();
        arc.tube.enclose(parameters, &context.structure.whole, &mut part);
        self.evaluator.pin_exact_values(&mut part);
        self.evaluator.conditions(&part) == Truth::Always
    }

    /// Reports boxes that cover the part of an arc in a box, each within the precision and proved to hold a solution. If it cannot,
    /// it reports none and returns false.
    pub fn cover_an_arc(
        &mut self,
        arc: &Arc,
        bounds: &[Interval],
        precision: &Precision,
        context: &mut Context<'m>,
        found: &mut Boxes,
    ) -> bool {
        let block = &context.structure.whole;
        let parameters = arc.tube.parameters_in(bounds, block);
        if parameters.is_empty() {
            return true;
        }
        let mut pieces: f64 = 1.0;
        for (column, &variable) in block.unknowns.iter().enumerate() {
            let own = bounds[variable as usize];
            let allowed = precision.of(variable as usize, own);
            let thickness = arc.tube.offsets[column].width();
            if own.width() > allowed {
                let travel = arc.tube.direction[column].abs() * parameters.width();
                let is_thin = thickness < THICKEST * allowed;
                pieces = pieces.max(if is_thin {
                    travel / (allowed - thickness)
                } else {
                    f64::INFINITY
                });
            }
        }
        if pieces >= MOST_PIECES {
            return false;
        }

        let count = pieces.ceil() as usize;
        let end = |at: usize| match at < count {
            true => (parameters.lo() + parameters.width() * at as f64 / count as f64)
                .min(parameters.hi()),
            false => parameters.hi(),
        };
        let known = found.len();
        let is_covered = (0..count).all(|at| {
            self.cover_a_piece(arc, Interval::new(end(at), end(at + 1)), bounds, context, found)
        });
        if !is_covered {
            found.truncate(known);
        }
        is_covered
    }

    /// Reports the part of a box that a piece of an arc may pass, unless that has no solution. It grows to hold a point of the arc that
    /// is one. Returns false if no such point is found.
    fn cover_a_piece(
        &mut self,
        arc: &Arc,
        parameters: Interval,
        bounds: &[Interval],
        context: &mut Context<'m>,
        found: &mut Boxes,
    ) -> bool {
        let mut piece = arc.region.clone();
        arc.tube.enclose(parameters, &context.structure.whole, &mut piece);
        context.meter.spend(PROOF_WORK);
        if !intersect_into(&mut piece, bounds) {
            return true;
        }
        for parameter in [parameters.mid(), parameters.lo(), parameters.hi()] {
            let point = self.point_of(arc, parameter, &piece, context);
            if self.evaluator.conditions(&point) == Truth::Always {
                hull_into(&mut piece, &point);
                found.push(Kind::Exists, &piece);
                return true;
            }
        }
        self.evaluator.refutes(&piece)
    }

    /// Holds the point of an arc at one value of its parameter. It is narrowed until it lies in a box, if it can be.
    pub fn point_of(
        &mut self,
        arc: &Arc,
        parameter: f64,
        within: &[Interval],
        context: &mut Context<'m>,
    ) -> Vec<Interval> {
        let block = &context.structure.whole;
        let mut point = arc.region.clone();
        arc.tube.enclose(Interval::point(parameter), block, &mut point);
        for _ in 0..POINT_STEPS {
            let Some(test) = self.newton.as_mut().filter(|_| !is_within(&point, within)) else {
                return point;
            };
            let mut narrowed = point.clone();
            if context.on_part(|context| test.newton.step(block, &mut narrowed, context)).is_ok() {
                point = narrowed;
            }
        }
        // A curve may lie on a face of the domain.
        self.evaluator.pin_exact_values(&mut point);
        point
    }
}
