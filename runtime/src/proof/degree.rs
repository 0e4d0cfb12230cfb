//! The claim `exists` for a root of odd multiplicity, at which the Jacobian loses one rank.
//!
//! **Theorem.** Let a square system be continuous on a box Y × [a, b], where z is the last unknown. Let
//! the Newton map of all equations but one take Y into itself, for each z. By Browder's fixed point
//! theorem (1960), those equations then hold on a connected set that joins z = a to z = b. If the last
//! equation has one sign on that set at a, and the other at b, it is zero somewhere on it. Its
//! topological degree is then not zero.

use super::Prover;
use super::evaluation::Truth;
use crate::boxes::hull_into;
use crate::contract::Context;
use crate::newton::{Newton, Pivot};
use boxprune_kernel::Interval;

/// The shares of a variable's size, or of one, by which a box grows in one try after another.
/// With only the first, 4 of 9 test models lose a proof. With only the last, none does.
const MARGINS: [f64; 6] = [1e-12, 1e-9, 1e-7, 1e-6, 1e-5, 1e-4];
/// The other unknowns get this many times as much room as z, so that they can follow it.
/// Off: 1 of 9 test models loses a proof.
const ROOM: f64 = 30.0;
/// The reductions that narrow Y at an end.
/// At 1, one of 9 test models loses its proofs. At 16: no change.
const END_STEPS: usize = 4;

impl<'m> Prover<'m> {
    /// Whether a box, which may grow a little, is proved to hold a solution.
    pub(super) fn has_a_degree(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> bool {
        let whole = &context.structure.whole;
        let Some(test) =
            self.newton.as_mut().filter(|_| whole.is_square() && !whole.rows.is_empty())
        else {
            return false;
        };
        let mut original = Vec::new();
        context.structure.extend(bounds, &mut original);

        for margin in MARGINS {
            match context.on_part(|context| ends(&mut test.newton, &original, margin, context)) {
                Some(Ends::Opposite(root)) if self.evaluator.conditions(&root) == Truth::Always => {
                    hull_into(bounds, &root);
                    return true;
                }
                None if !context.meter.is_interrupted => {}
                // A larger box would show no more.
                _ => break,
            }
        }
        false
    }
}

/// The signs of the last equation at the two ends of the connected set.
enum Ends {
    /// This box holds a root.
    Opposite(Vec<Interval>),
    Alike,
}

/// The signs, if the theorem applies to `bounds` with this margin and they can be told.
fn ends(
    newton: &mut Newton,
    bounds: &[Interval],
    margin: f64,
    context: &mut Context<'_>,
) -> Option<Ends> {
    let whole = &context.structure.whole;
    let grown = |z: Option<usize>| {
        let mut grown = bounds.to_vec();
        for (unknown, &variable) in whole.unknowns.iter().enumerate() {
            let own = &mut grown[variable as usize];
            // z grows by the margin. Each other unknown grows by `ROOM` times that, and by about its width.
            let room = if z.is_some_and(|z| z != unknown) { ROOM } else { 1.0 };
            *own = *own
                + Interval::new(-room, room)
                    * (margin * own.magnitude().max(1.0) + own.width() * (room - 1.0) / ROOM);
        }
        grown
    };

    // Pivoting finds the equation and the unknown that are singular.
    let rest: Pivot = newton.reduce(whole, &mut grown(None), context).ok()??.rest;
    let mut curve = grown(Some(rest.unknown));
    let z = whole.unknowns[rest.unknown] as usize;
    let values = [curve[z].lo(), curve[z].hi()];
    newton.reduce_sparing(rest, whole, &mut curve, context)?.maps_into_itself.then_some(())?;

    let [first, last] = values.map(|end| {
        let mut slice = curve.clone();
        slice[z] = Interval::point(end);
        let steps =
            (0..END_STEPS).map_while(|_| newton.reduce_sparing(rest, whole, &mut slice, context));
        steps
            .map(|reduced| reduced.values)
            .find(|values| !values.contains(0.0) && !values.is_empty())
    });
    Some(if (first?.lo() > 0.0) == (last?.lo() > 0.0) {
        Ends::Alike
    } else {
        Ends::Opposite(curve)
    })
}
