//! Decides formulas: the constraints that have `forall` or `exists`.
//!
//! Both sides of a formula are contracted. What is outside its true side is removed, and what is outside its
//! false side is proved. `pieces` has what a box remembers, `clause` the two contractions, `divide` the splitting
//! of pieces, and `equations` the proof of a root. A round costs a few evaluations of the body for each piece.

mod atom;
mod clause;
mod closed;
mod divide;
mod elimination;
mod equations;
mod lanes;
mod mean_value;
mod pass;
mod pieces;
mod ranges;
mod sides;
mod worst;

pub(crate) use closed::Closed;
pub(crate) use pieces::{Piece, Pieces};
pub(crate) use sides::{MOST_ROUNDS, ROUNDS_BETWEEN_ROOTS};

use crate::boxes::{hull_into, intersect_into};
use crate::contract::{Empty, Narrowed};
use crate::meter::Meter;
use crate::model::{Formula, Instance, OnLanes, Structure, THIN};
use boxprune_kernel::{Backend, Interval};
use lanes::Runner;
use pass::Pass;
use pieces::Undecided;
use sides::{Sides, State};
use std::sync::Arc;

/// The limits on one formula and one box.
#[derive(Clone, Copy)]
struct Effort {
    /// Of one quantifier, and of all that are nested.
    most_pieces: usize,
    most_nested: f64,
    work: u64,
}

/// The parts of a node's box go on from where it stops. A single claim has only one chance.
/// With 64 pieces: work × 0.5 on 3 test models. With 4,096: × 1.5 on 1.
const AT_A_NODE: Effort = Effort { most_pieces: 512, most_nested: 4096.0, work: 20_000_000 };
/// With the effort of a node, 1 of 61 test models has a root that is not proved.
const FOR_A_CLAIM: Effort =
    Effort { most_pieces: 1 << 15, most_nested: 262_144.0, work: 200_000_000 };
/// The most intervals of the boxes of all pieces of a quantifier.
const MOST_INTERVALS: usize = 1 << 21;
/// A box that is wide or unbounded counts as this coarse.
/// Off: work × 0.96 on 18 test models, but 1 leaves boxes too far out. At 0.03: × 1.3 on 21.
const COARSEST: f64 = 0.25;

/// Tells the points at which the formulas hold from those at which they do not.
pub(crate) struct Separator<'m> {
    structure: &'m Structure,
    runner: Box<dyn Runner>,
    /// Of the box at hand. Whoever starts on another box must set them.
    pub pieces: Pieces,
    /// It holds each point of the last box at which some formula may be false.
    doubtful: Vec<Interval>,
}

impl<'m> Separator<'m> {
    /// `None` for a model without formulas.
    pub fn new(backend: Backend, structure: &'m Structure) -> Option<Self> {
        (!structure.formulas.is_empty()).then(|| Self {
            structure,
            runner: <dyn Runner>::on(backend, structure),
            pieces: Pieces::default(),
            doubtful: Vec::new(),
        })
    }

    /// Narrows a box to where the formulas may hold, and its pieces to what is still undecided.
    pub fn contract(
        &mut self,
        bounds: &mut [Interval],
        instance: &Instance,
        meter: &mut Meter,
    ) -> Narrowed {
        let pieces = std::mem::take(&mut self.pieces);
        self.pieces = self.separate(bounds, pieces, AT_A_NODE, instance, meter)?;
        Ok(())
    }

    /// The hull of the points at which a formula may be false, in a part of the box that was last contracted.
    pub fn doubtful(&self, bounds: &[Interval]) -> Option<Vec<Interval>> {
        let mut doubtful = self.doubtful.clone();
        intersect_into(&mut doubtful, bounds).then_some(doubtful)
    }

    /// Whether the formulas hold on all of any box, or on none of it. `None` if neither is proved.
    pub fn truth(
        &mut self,
        bounds: &[Interval],
        instance: &Instance,
        meter: &mut Meter,
    ) -> Option<bool> {
        self.truth_from(bounds, Pieces::default(), FOR_A_CLAIM, instance, meter)
    }

    /// Whether they are quickly seen to hold at a point, which should lie in the box at hand. It is no proof.
    pub fn seem_to_hold(&mut self, point: &[f64], instance: &Instance, meter: &mut Meter) -> bool {
        let bounds: Vec<_> = point.iter().copied().map(Interval::point).collect();
        self.truth_from(&bounds, self.pieces.clone(), AT_A_NODE, instance, meter) == Some(true)
    }

    /// The variables of the formulas that may be false in the box at hand, some perhaps twice.
    pub fn open_variables(&self) -> impl Iterator<Item = usize> {
        let is_open =
            |index: usize| self.pieces.0.as_ref().is_none_or(|own| own.formulas[index].is_some());
        let open =
            self.structure.formulas.iter().enumerate().filter(move |(index, _)| is_open(*index));
        open.flat_map(|(_, formula)| formula.free.iter().copied())
    }

    fn truth_from(
        &mut self,
        bounds: &[Interval],
        pieces: Pieces,
        effort: Effort,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Option<bool> {
        let mut kept = bounds.to_vec();
        let of_the_node = std::mem::take(&mut self.doubtful);
        let is_left = self.separate(&mut kept, pieces, effort, instance, meter).is_ok();
        let doubtful = std::mem::replace(&mut self.doubtful, of_the_node);
        match is_left {
            true => {
                (kept == bounds && doubtful.iter().all(|bound| bound.is_empty())).then_some(true)
            }
            false => Some(false),
        }
    }

    fn separate(
        &mut self,
        bounds: &mut [Interval],
        pieces: Pieces,
        effort: Effort,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Result<Pieces, Empty> {
        let structure = self.structure;
        let whole = |formula: &Formula| Some(vec![Piece::whole(&formula.root, instance)]);
        let mut formulas = match pieces.0 {
            Some(undecided) => Arc::unwrap_or_clone(undecided).formulas,
            None => structure.formulas.iter().map(whole).collect(),
        };
        self.doubtful.clear();
        self.doubtful.resize(structure.variables(), Interval::EMPTY);

        for (formula, undecided) in structure.formulas.iter().zip(&mut formulas) {
            let Some(pieces) = undecided else { continue };
            let mut sides = Sides::new(formula, bounds, structure, instance);
            let mut pass = self.pass(formula, effort, instance, meter);
            pass.coarseness = coarseness(formula, bounds, instance);
            let state = sides.narrow(pieces, &mut pass);
            if state == State::Fails {
                return Err(Empty);
            }

            // Only the box as a whole may say that a fixed variable has no value left.
            let own = formula
                .free
                .iter()
                .enumerate()
                .filter(|(_, variable)| !structure.is_fixed[**variable]);
            for (at, &variable) in own.clone() {
                bounds[variable] = sides.may_hold[at];
            }
            if state == State::Open {
                let mut doubtful = bounds[..structure.variables()].to_vec();
                for (at, &variable) in own {
                    doubtful[variable] = sides.may_fail[at];
                }
                hull_into(&mut self.doubtful, &doubtful);
            } else {
                *undecided = None;
            }
        }

        let count = formulas.iter().flatten().flatten().map(Piece::count).sum();
        Ok(Pieces(Some(Arc::new(Undecided { formulas, count }))))
    }

    fn pass<'a>(
        &'a mut self,
        formula: &Formula,
        effort: Effort,
        instance: &'a Instance,
        meter: &'a mut Meter,
    ) -> Pass<'a> {
        let each =
            effort.most_nested.powf(1.0 / formula.root.levels().max(1) as f64).round() as usize;
        Pass {
            runner: &mut *self.runner,
            instance,
            last_work: meter.work + effort.work,
            meter,
            most_pieces: each.min(effort.most_pieces).min(MOST_INTERVALS / formula.size.max(1)),
            coarseness: 0.0,
            example: Vec::new(),
        }
    }
}

/// The largest width of a formula's free variables, each as a share of its domain or its size.
fn coarseness(formula: &Formula, bounds: &[Interval], instance: &Instance) -> f64 {
    let share = |&variable: &usize| {
        let bound = bounds[variable];
        let domain = instance.outer[variable];
        let size = domain.width().min(bound.abs().lo().max(1.0));
        if bound.width() > THIN * bound.magnitude() { bound.width() / size } else { 0.0 }
    };
    formula.free.iter().map(share).fold(0.0, f64::max).min(COARSEST)
}
