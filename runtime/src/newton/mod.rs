//! The interval Newton method: it contracts a box, and gives the image on which proofs are made.
//!
//! After Hansen and Sengupta, *Bounding solutions of systems of equations using interval analysis*
//! (1981). A small system is preconditioned, at O(n³). A large sparse one is eliminated in interval
//! arithmetic, at the cost of its fill, or for a proof bounded by its least singular value.

mod dense;
mod descent;
mod least_squares;
mod linearization;
mod singular_value;
mod smear;
mod sparse;
mod taylor;
mod tube;

pub(crate) use descent::{Descent, dot, take_out};
pub(crate) use least_squares::LeastSquares;
pub(crate) use linearization::{Linearization, Linearize};
pub(crate) use smear::Smear;
pub(crate) use taylor::{Pivot, Reduced};
pub(crate) use tube::{Tube, tangent};

use crate::boxes::intersect_into;
use crate::contract::{Context, Empty, Filter, Narrowed, narrow};
use crate::model::{Block, OnLanes, Structure};
use boxprune_kernel::{Backend, Interval};
use dense::Precondition;
use singular_value::bound_the_offsets;
use sparse::Sparse;
use taylor::Taylor;

/// A sparse system with more unknowns is eliminated first. At 0: work × 0.93 on 16 models, but a root under an uncertain
/// constant can lose its proof, which preconditioning would have found.
const SPARSE_ABOVE: usize = 64;
/// Up to here, preconditioning follows whenever elimination gains little.
const ALWAYS_DENSE_UP_TO: usize = 256;
/// A system with more unknowns is never preconditioned: one step would take many seconds.
const DENSE_UP_TO: usize = 1_500;
/// Rounding bounds a box once the change of the values across it is at most so many times their error.
const ROUNDING_BOUND: f64 = 4.0;

/// The system A·d = −b, in the offsets d of a box from its centre.
#[derive(Clone, Copy)]
struct Linear<'a> {
    block: &'a Block,
    /// A's entries, as the block lists them.
    matrix: &'a [Interval],
    values: &'a [Interval],
    offsets: &'a [Interval],
}

/// What solving a linear system showed.
#[derive(Default)]
struct Image {
    /// For each unknown, where its offset lies. It is not intersected with the box, and is the
    /// whole line for one that was not solved for.
    offsets: Vec<Interval>,
    /// Each equation was solved for an unknown of its own, by a pivot that does not hold zero.
    is_regular: bool,
    /// The error of the values at the centre outweighs their change across the box.
    is_rounding_bound: bool,
    /// Pivots that hold zero: the unknown, the pivot, and what their product must be.
    gaps: Vec<(usize, Interval, Interval)>,
}

/// The outcome of one step on a box that may hold a root.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct NewtonStep {
    /// The largest share of its width that an unknown lost.
    pub gain: f64,
    pub is_regular: bool,
    /// Splitting the box would tell no more.
    pub is_rounding_bound: bool,
}

pub(crate) struct Newton {
    /// The last that was made.
    pub linearization: Linearization,
    /// Whether polynomial equations are linearized from their Taylor forms too, which is far slower.
    pub is_sharp: bool,
    taylor: Taylor,
    linearizer: Box<dyn Linearize>,
    dense: Box<dyn Precondition>,
    sparse: Sparse,
    offsets: Vec<Interval>,
    image: Image,
}

impl Newton {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self {
            linearization: Linearization::default(),
            is_sharp: false,
            taylor: Taylor::default(),
            linearizer: <dyn Linearize>::on(backend, structure),
            dense: <dyn Precondition>::on(backend, ()),
            sparse: Sparse::default(),
            offsets: Vec::new(),
            image: Image::default(),
        }
    }

    pub fn linearize(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        self.linearizer.linearize(block, bounds, &mut self.linearization, context)?;
        if self.is_sharp && self.linearization.is_usable {
            self.taylor.sharpen(block, bounds, &mut self.linearization, context);
        }
        Ok(())
    }

    /// Whether Taylor forms can tell more of a block than its linearization.
    pub fn has_polynomials(&mut self, block: &Block, structure: &Structure) -> bool {
        block.rows.iter().any(|&row| !structure.plan.constraints[row].monomials.is_empty())
            && self.taylor.layout_exists(block, structure)
    }

    /// Narrows a box by its reduction to one equation in one unknown, where that can be made.
    pub fn reduce(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<Option<Reduced>, Empty> {
        self.linearizer.linearize(block, bounds, &mut self.linearization, context)?;
        match self.linearization.is_usable {
            true => self.taylor.reduce(block, bounds, &self.linearization, None, context),
            false => Ok(None),
        }
    }

    /// The same, but `spared` is the equation and the unknown that are left, and the box keeps every point
    /// at which the other equations hold.
    pub fn reduce_sparing(
        &mut self,
        spared: Pivot,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Option<Reduced> {
        self.linearization.may_miss_zero = true;
        let made = self.linearizer.linearize(block, bounds, &mut self.linearization, context);
        self.linearization.may_miss_zero = false;
        (made.is_ok() && self.linearization.is_usable).then_some(())?;
        self.taylor.reduce(block, bounds, &self.linearization, Some(spared), context).ok()?
    }

    /// Finds the box's offsets from the centre of the last linearization, and forgets the last image.
    fn centre_the_box(&mut self, block: &Block, bounds: &[Interval]) {
        let offset = |(&variable, &centre): (&u32, &f64)| {
            Interval::from_raw(bounds[variable as usize].raw() - Interval::point(centre).raw())
        };
        self.offsets.clear();
        self.offsets.extend(block.unknowns.iter().zip(&self.linearization.centre).map(offset));
        self.image.reset(block.unknowns.len());
    }

    /// Solves the system of the last linearization, with the whole Jacobian or Hansen's matrix.
    fn solve(
        &mut self,
        block: &Block,
        is_for_proof: bool,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        self.centre_the_box(block, bounds);
        let Linearization { values, slopes, jacobian, .. } = &self.linearization;
        let system = Linear {
            block,
            matrix: if is_for_proof { jacobian } else { slopes },
            values,
            offsets: &self.offsets,
        };

        let unknowns = block.unknowns.len();
        if unknowns > SPARSE_ABOVE && block.is_sparse() {
            self.sparse.solve(system, &mut self.image, &mut context.meter);
            let is_inside = |(new, old): (&Interval, &Interval)| new.is_subset(*old);
            if is_for_proof
                && unknowns > ALWAYS_DENSE_UP_TO
                && !self.image.offsets.iter().zip(&self.offsets).all(is_inside)
                && let Some(offsets) = bound_the_offsets(system, &mut context.meter)
            {
                self.image.is_regular = true;
                return intersect_into(&mut self.image.offsets, &offsets)
                    .then_some(())
                    .ok_or(Empty);
            }

            // Preconditioning succeeds more often, and is worth its cost on a small box.
            let is_small = self.offsets.iter().all(|offset| offset.magnitude() < 1e-2);
            let halves = |(new, old): (&Interval, &Interval)| new.width() < 0.5 * old.width();
            if !(is_small || unknowns <= ALWAYS_DENSE_UP_TO)
                || self.image.is_rounding_bound
                || self.image.offsets.iter().zip(&self.offsets).any(halves)
            {
                return Ok(());
            }
        }

        if unknowns.max(block.rows.len()) > DENSE_UP_TO {
            return Ok(());
        }
        self.image.reset(unknowns);
        self.dense.solve(system, &mut self.image, &mut context.meter)
    }

    /// A step with the whole Jacobian that leaves the box as it is. Returns whether every equation
    /// has been solved for an unknown of its own.
    pub fn solve_with_jacobian(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        self.linearize(block, bounds, context)?;
        if !self.linearization.is_usable {
            return Ok(false);
        }
        self.solve(block, true, bounds, context)?;
        Ok(self.image.is_regular)
    }

    /// The column of each unknown that was last solved for, and its image.
    pub fn images(&self) -> impl Iterator<Item = (usize, Interval)> {
        let offsets = self.image.offsets.iter().zip(&self.linearization.centre).enumerate();
        let solved = offsets.filter(|(_, (offset, _))| **offset != Interval::ENTIRE);
        solved.map(|(column, (&offset, &centre))| (column, offset + centre))
    }

    /// One step on a block. It does nothing where the mean value theorem may not hold.
    pub fn step(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<NewtonStep, Empty> {
        self.step_if(block, bounds, context, None)
    }

    /// The same, unless the [nonlinearity](Linearization::nonlinearity) is above a limit.
    pub fn step_if(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
        most_nonlinearity: Option<f64>,
    ) -> Result<NewtonStep, Empty> {
        self.linearize(block, bounds, context)?;
        let is_hopeless = |most| self.linearization.nonlinearity(block, bounds) > most;
        if !self.linearization.is_usable || most_nonlinearity.is_some_and(is_hopeless) {
            return Ok(NewtonStep::default());
        }

        self.solve(block, false, bounds, context)?;
        let centre = &self.linearization.centre;
        for &(column, pivot, wanted) in &self.image.gaps {
            let variable = block.unknowns[column] as usize;
            context.gaps.restrict_by_slope(
                variable,
                bounds[variable],
                centre[column],
                pivot,
                wanted,
            );
        }
        Ok(NewtonStep {
            gain: self.narrow_to_the_image(block, bounds)?,
            is_regular: self.image.is_regular,
            is_rounding_bound: self.image.is_rounding_bound,
        })
    }

    /// A step on a square block by sparse elimination alone, which costs little more than the
    /// linearization. Returns its [gain](NewtonStep::gain).
    pub fn eliminate(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        self.linearize(block, bounds, context)?;
        if !self.linearization.is_usable {
            return Ok(0.0);
        }
        self.centre_the_box(block, bounds);
        let Linearization { values, slopes, .. } = &self.linearization;
        let system = Linear { block, matrix: slopes, values, offsets: &self.offsets };
        self.sparse.solve(system, &mut self.image, &mut context.meter);
        self.narrow_to_the_image(block, bounds)
    }

    fn narrow_to_the_image(&self, block: &Block, bounds: &mut [Interval]) -> Result<f64, Empty> {
        let mut gain = 0.0f64;
        let centre = &self.linearization.centre;
        for ((&variable, &offset), &centre) in
            block.unknowns.iter().zip(&self.image.offsets).zip(centre)
        {
            let domain = &mut bounds[variable as usize];
            let before = domain.raw().width();
            narrow(domain, offset + centre)?;
            gain = gain.max(1.0 - domain.raw().width() / before);
        }
        Ok(gain)
    }
}

impl Image {
    fn reset(&mut self, unknowns: usize) {
        self.offsets.clear();
        self.offsets.resize(unknowns, Interval::ENTIRE);
        self.is_regular = false;
        self.is_rounding_bound = false;
        self.gaps.clear();
    }
}

/// One step on the whole system, as a part of a strategy.
impl<'m> Filter<'m> for Newton {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.step(&context.structure.whole, bounds, context).map(drop)
    }
}
