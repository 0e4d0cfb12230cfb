//! Proves that a box holds at most one root, and encloses it.
//!
//! If the Newton image of a box lies in its interior, the box holds exactly one root. The proof is
//! made on a slightly inflated box, since contraction leaves a root on the edge of its box, and a
//! root on a split plane is on the edge of two.

use super::Newton;
use crate::contract::{Context, Empty};
use crate::model::Block;
use boxprune_kernel::Interval;

const INFLATIONS: usize = 8;
const MOST_REFINEMENTS: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proof {
    /// The box now encloses a root. No other lies in the box as it was, and this one may not.
    Root,
    /// The box means nothing.
    Failed,
}

/// Wider on each side by a share of its width, and by a few ulps.
fn inflated(domain: Interval, share: f64) -> Interval {
    let margin = share * domain.width() + 4.0 * f64::EPSILON * domain.magnitude() + 1e-280;
    Interval::new(domain.lo() - margin, domain.hi() + margin)
}

impl Newton {
    /// Proves a block's root for every value of the block's other variables. In a block with spare
    /// unknowns those act as parameters too, and are not inflated.
    pub fn prove(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<Proof, Empty> {
        self.covered.clear();
        self.covered.extend(block.unknowns.iter().map(|&variable| bounds[variable as usize]));
        for &variable in block.unknowns.iter().filter(|_| block.rows.len() >= block.unknowns.len())
        {
            bounds[variable as usize] = inflated(bounds[variable as usize], 0.5);
        }
        for _ in 0..INFLATIONS {
            self.linearize(block, bounds, context)?;
            if !self.linearization.is_usable {
                return Ok(Proof::Failed);
            }
            self.solve(block, true, bounds, context)?;
            if !self.image.is_regular {
                return Ok(Proof::Failed);
            }
            let image =
                |column: usize| self.image.offsets[column] + self.linearization.centre[column];
            let solved = block
                .unknowns
                .iter()
                .enumerate()
                .filter(|&(column, _)| self.image.offsets[column] != Interval::ENTIRE);
            let is_inside = |&(column, &variable): &(usize, &u32)| {
                let (new, old) = (image(column), bounds[variable as usize]);
                old.lo() < new.lo() && new.hi() < old.hi()
            };
            if solved.clone().filter(is_inside).count()
                == block.rows.len().min(block.unknowns.len())
            {
                self.covered
                    .iter_mut()
                    .zip(&block.unknowns)
                    .for_each(|(covered, &variable)| *covered = bounds[variable as usize]);
                solved.for_each(|(column, &variable)| bounds[variable as usize] = image(column));
                return self.refine(block, bounds, context);
            }
            for (column, &variable) in solved {
                // Never shrinking a side keeps what earlier rounds have settled.
                let domain = &mut bounds[variable as usize];
                *domain = domain.hull(inflated(image(column).hull(self.covered[column]), 0.25));
            }
        }
        Ok(Proof::Failed)
    }

    /// Narrows the enclosure of a root as far as the arithmetic allows.
    fn refine(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<Proof, Empty> {
        for _ in 0..MOST_REFINEMENTS {
            let step = self.step(block, bounds, context)?;
            if step.gain < 0.25 || step.is_rounding_bound {
                break;
            }
        }
        // A box as narrow as one arithmetic allows could not be confirmed by another.
        for (&variable, &isolating) in block.unknowns.iter().zip(&self.covered) {
            let root = &mut bounds[variable as usize];
            let margin = (0.5 * root.width()).min(1e-12 * root.magnitude().max(1.0));
            *root = isolating.intersect(*root + Interval::new(-margin, margin));
        }
        Ok(Proof::Root)
    }
}
