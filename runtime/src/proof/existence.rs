//! The claim `exists`: a box holds at least one solution.

use super::evaluation::Truth;
use super::{PROOF_WORK, Prover};
use crate::boxes::{Boxes, Kind, Label, Reason, hull_into, is_within, meet};
use crate::contract::{Context, Empty};
use crate::model::Structure;
use boxprune_kernel::Interval;

/// A box grows to at most this many times its width, to hold a curve that passes just outside.
/// Off: a fifth as many boxes are proved, on 15 test models. At 8, 1 is lost.
const MOST_GROWTH: f64 = 2.0;

fn exists_or(unknown: Label, is_proved: bool) -> Label {
    if is_proved { Kind::Exists.into() } else { unknown }
}

impl<'m> Prover<'m> {
    /// The label of a box of a system with unknowns to spare. The box may grow a little.
    pub fn label_on_a_curve(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<Label, Empty> {
        Ok(exists_or(
            Reason::Continuum.into(),
            self.curve_crosses(bounds, context)?
                || self.curve_passes_the_centre(bounds, context)
                || self.has_an_evident_solution(bounds, context.structure),
        ))
    }

    /// The label and the box for `hull`, which holds the unproved or `exists` boxes `members`. If `cover`
    /// is given, so many of the first boxes cover every solution.
    ///
    /// **Theorem.** A box holds a solution if a part of it does. It also does if a larger box does, and
    /// that meets no part of the cover but the members.
    pub fn label_of_a_cluster(
        &mut self,
        boxes: &Boxes,
        members: &[usize],
        hull: Vec<Interval>,
        cover: Option<usize>,
        context: &mut Context<'m>,
    ) -> (Label, Vec<Interval>) {
        let work = PROOF_WORK + self.evaluator.work_of_an_exact_root();
        if members.iter().any(|&index| boxes.get(index).0.holds_a_solution())
            || (context.meter.spend(work) && self.has_an_evident_solution(&hull, context.structure))
        {
            return (Kind::Exists.into(), hull);
        }

        // The last reason in order is the most particular one.
        let unknown = members
            .iter()
            .map(|&index| boxes.label(index))
            .max()
            .unwrap_or(Reason::Singular.into());
        let mut larger = hull.clone();
        if unknown.reason() != Some(Reason::Singular) || !self.has_a_degree(&mut larger, context) {
            return (unknown, hull);
        }
        let is_alone = cover.is_some_and(|cover| {
            context.meter.spend(cover)
                && (0..cover).filter(|&index| meet(boxes.bounds(index), &larger)).count()
                    == members.len()
        });
        (Kind::Exists.into(), if is_alone { hull } else { larger })
    }

    /// **Theorem** (the parametric Newton test). If the test succeeds for some unknowns, with the
    /// others as interval parameters, then the enclosure holds a root for each of their values. It is
    /// a solution if the conditions hold on all of the enclosure.
    fn curve_crosses(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<bool, Empty> {
        let floor = context.floor;
        let is_near = |(root, bound): (&Interval, &Interval)| {
            root.hull(*bound).width() <= MOST_GROWTH * bound.width() + floor
        };
        let crosses = self.test_blocks(bounds, false, context)?
            && self.root.iter().zip(&*bounds).all(is_near)
            && self.evaluator.conditions(&self.root) == Truth::Always;
        if crosses {
            hull_into(&mut bounds[..context.structure.variables()], &self.root);
        }
        Ok(crosses)
    }

    /// The same test, with the parameters at the box's centre. The root must lie inside the box.
    fn curve_passes_the_centre(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> bool {
        let mut centre = std::mem::take(&mut self.centre);
        centre.clear();
        centre.extend(bounds.iter().map(|bound| Interval::point(bound.mid())));
        let is_proved = self.test_blocks(&centre, false, context) == Ok(true);
        self.centre = centre;
        is_proved
            && is_within(&self.root[..context.structure.variables()], bounds)
            && self.evaluator.conditions(&self.root) == Truth::Always
    }

    /// A point at which every constraint is seen to hold exactly, or else a change of sign.
    fn has_an_evident_solution(&mut self, bounds: &[Interval], structure: &Structure) -> bool {
        match self.evaluator.exact_root(bounds) {
            Some(root) => root.conditions == Truth::Always && is_within(&root.enclosure, bounds),
            None => self.changes_sign(bounds, structure),
        }
    }

    /// **Theorem** (Bolzano). A function of one unknown that is continuous on an interval, and has
    /// opposite signs at its ends, has a root in it.
    fn changes_sign(&mut self, bounds: &[Interval], structure: &Structure) -> bool {
        let (&[row], &[variable]) = (&structure.whole.rows[..], &structure.whole.unknowns[..])
        else {
            return false;
        };
        let form = &structure.constraints[row];
        let domain = bounds[variable as usize];
        if !domain.is_bounded()
            || self.evaluator.conditions(bounds) != Truth::Always
            || self.evaluator.evaluate(form, bounds).1.non_lipschitz != 0
        {
            return false;
        }

        let mut end = bounds.to_vec();
        let mut value_at = |place: f64| {
            end[variable as usize] = Interval::point(place);
            self.evaluator.evaluate(form, &end).0
        };
        let (first, last) = (value_at(domain.lo()), value_at(domain.hi()));
        (first.hi() <= 0.0 && last.lo() >= 0.0) || (first.lo() >= 0.0 && last.hi() <= 0.0)
    }
}
