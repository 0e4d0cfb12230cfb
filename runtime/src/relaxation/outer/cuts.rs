//! The *cuts*: the planes of atoms that are rows of the program for as long as they are of use.

use super::atom::{Atom, Plane};
use crate::linear::{Program, Terms, retain};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// A cut is dropped once so many boxes in a row have not held it.
const OLD_AGE: u32 = 10;
/// A cut that holds everywhere is bounded up to so many times the size of the box's ranges, which keeps its rounding small.
const FURTHEST: f64 = 1e4;
/// The work of a plane of a curve.
const PLANE_WORK: usize = 600;

struct Cut {
    atom: usize,
    /// Its plane, and the ranges of the operands for which its bound holds. A cut without them always holds.
    local: Option<(Plane, [Interval; 2])>,
    age: u32,
}

/// They are the last rows of the program.
#[derive(Default)]
pub(super) struct Cuts {
    list: Vec<Cut>,
    is_kept: Vec<bool>,
}

/// A point to cut off.
#[derive(Clone, Copy)]
pub(super) struct Target<'a> {
    pub point: &'a [f64],
    /// A cut must pass it by more than this share of its norm.
    pub enough: f64,
    /// The ranges of the columns on its box, and on all solutions.
    pub own: &'a [Interval],
    pub widest: &'a [Interval],
}

fn of_the_operands(atom: &Atom, ranges: &[Interval]) -> [Interval; 2] {
    let mut operands = atom.operands().map(|column| ranges[column as usize]);
    [(); 2].map(|()| operands.next().unwrap_or(Interval::ZERO))
}

fn at_least(least: f64) -> Interval {
    Interval::new(least, f64::INFINITY)
}

impl Cuts {
    /// The quantity of each cut, with its atom.
    pub fn rows(&self, program: &Program) -> impl Iterator<Item = (usize, usize)> {
        (program.quantities() - self.list.len()..).zip(self.list.iter().map(|cut| cut.atom))
    }

    /// Makes all cuts hold on new ranges. One that the vertex holds is moved outward for that, and any other is dropped.
    pub fn adapt(
        &mut self,
        atoms: &[Atom],
        ranges: &[Interval],
        program: &mut Program,
        meter: &mut Meter,
    ) {
        let first = program.quantities() - self.list.len();
        self.is_kept.clear();
        self.is_kept.resize(first, true);
        for (quantity, cut) in (first..).zip(&mut self.list) {
            let is_held = program.is_held(quantity);
            cut.age = if is_held { 0 } else { cut.age + 1 };
            if let Some((plane, valid)) = &mut cut.local {
                let now = of_the_operands(&atoms[cut.atom], ranges);
                if !(now[0].is_subset(valid[0]) && now[1].is_subset(valid[1])) {
                    let least = if is_held {
                        atoms[cut.atom].least(*plane, now)
                    } else {
                        f64::NEG_INFINITY
                    };
                    program.allow(quantity, at_least(least));
                    meter.spend(if is_held { PLANE_WORK } else { 0 });
                    *valid = now;
                    cut.age = if is_held { 0 } else { OLD_AGE };
                }
            }
            self.is_kept.push(cut.age < OLD_AGE);
        }
        meter.spend(5 * self.list.len());

        // Removing rows rebuilds all columns, so it waits until many can go.
        let old = self.is_kept.iter().filter(|&&own| !own).count();
        if old > 10 + self.is_kept.len() / 10 {
            program.retain(&self.is_kept);
            retain(&mut self.list, &self.is_kept[first..]);
            meter.spend(10 * self.is_kept.len());
        }
    }

    /// Adds the plane on one side of an atom that passes a point by most. Returns false if none does by enough.
    pub fn add(
        &mut self,
        (index, atom): (usize, &Atom),
        side: f64,
        Target { point, enough, own: ranges, widest }: Target<'_>,
        program: &mut Program,
        meter: &mut Meter,
    ) -> bool {
        let mut best: Option<(Terms, f64, Option<Plane>)> = None;
        let mut deepest = enough;
        let mut offer = |terms: Terms, least: f64, plane: Option<Plane>| {
            let value: f64 = terms
                .iter()
                .map(|&(column, factor)| factor.raw().centre() * point[column as usize])
                .sum();
            let depth = (least - value) / program.norm(&terms);
            meter.spend(PLANE_WORK);
            if depth > deepest && least.is_finite() {
                deepest = depth;
                best = Some((terms, least, plane));
            }
        };
        let own = of_the_operands(atom, ranges);
        atom.planes(side, point, ranges, &mut |plane| {
            offer(atom.terms(plane), atom.least(plane, own), Some(plane))
        });
        atom.tangents_of_a_mean(point, ranges, &mut |terms, least| offer(terms, least, None));
        let Some((terms, mut least, plane)) = best else { return false };

        // A plane that is as good on far wider ranges serves other boxes too.
        let local = plane.map(|plane| {
            let widest = of_the_operands(atom, widest);
            let wide = [0, 1].map(|at| {
                widest[at]
                    .intersect(
                        Interval::new(-FURTHEST, FURTHEST) * own[at].magnitude().clamp(1.0, 1e100),
                    )
                    .hull(own[at])
            });
            let anywhere = atom.least(plane, wide);
            let is_as_good = least - anywhere <= 0.01 * deepest.max(1e-9) * program.norm(&terms);
            least = if is_as_good { anywhere } else { least };
            (plane, if is_as_good { wide } else { own })
        });
        let is_added = program.add_row(&terms, at_least(least));
        self.list.extend(is_added.then_some(Cut { atom: index, local, age: 0 }));
        is_added
    }
}
