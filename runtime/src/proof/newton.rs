//! The interval Newton test: a box holds exactly one root of a block of equations.
//!
//! **Theorem** (Hansen and Sengupta 1981; Neumaier, *Interval Methods for Systems of Equations*,
//! 5.1.8). Let f be Lipschitz on a box X, J enclose its generalised Jacobian there, and c lie in X.
//! If the image of X under the step on J·(x − c) = −f(c) lies in the interior of X, then f has
//! exactly one root in X, and that lies in the image.
//!
//! The test is made on a slightly inflated box, since contraction leaves a root on the edge of its
//! box, and a root on a split plane is on the edge of two.

use crate::contract::{Context, Empty, Narrowed};
use crate::model::{Block, Structure};
use crate::newton::Newton;
use boxprune_kernel::{Backend, Interval};

/// At 1: work × 1.25 on 63 models, 1 is lost, and some roots are not proved. From 3 to 30, hardly any change.
const MOST_INFLATIONS: usize = 8;
/// The shares of its width by which a box grows on each side: at first, and after a failed try.
/// At a tenth of either, or four times, the mean work changes by under 1%.
const FIRST_INFLATION: f64 = 0.5;
const LATER_INFLATION: f64 = 0.25;
/// A root is refined while some unknown loses this share of its width, for at most so many steps.
/// From a share of 0.02 to 0.9, the mean work changes by under 1%.
const REFINEMENT_GAIN: f64 = 0.25;
const MOST_REFINEMENTS: usize = 40;
/// A root's box is widened again by at most this share of its size, or of one.
const ROOM: f64 = 1e-12;

pub(super) struct NewtonTest {
    pub newton: Newton,
    /// For each unknown, its interval before any test.
    given: Vec<Interval>,
    /// For each unknown: what the proof must cover, and then where the root is proved to be alone.
    covered: Vec<Interval>,
}

/// Wider on each side by a share of its width, and by a few ulps.
pub(super) fn inflated(domain: Interval, share: f64) -> Interval {
    const AT_ZERO: f64 = 1e-280;
    let margin = share * domain.width() + 4.0 * f64::EPSILON * domain.magnitude() + AT_ZERO;
    Interval::new(domain.lo() - margin, domain.hi() + margin)
}

impl NewtonTest {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self { newton: Newton::new(backend, structure), given: Vec::new(), covered: Vec::new() }
    }

    /// Proves a block's root for every value of the block's other variables. In a block with spare
    /// unknowns those act as parameters too, and are not inflated.
    ///
    /// If it returns true, the box now encloses a root. No other lies in the box as it was, and this
    /// one may not. If it returns false, the box means nothing.
    ///
    /// If `may_sharpen`, a test that fails is made again on Taylor forms.
    pub fn prove(
        &mut self,
        block: &Block,
        may_sharpen: bool,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        self.given.clear();
        self.given.extend(block.unknowns.iter().map(|&variable| bounds[variable as usize]));
        if self.test(block, bounds, context)? {
            return Ok(true);
        } else if !may_sharpen
            || context.instance.is_thick
            || !self.newton.has_polynomials(block, context.structure)
        {
            return Ok(false);
        }

        // Rounding and overestimation may be all that was in the way.
        // Off: 3 of 45 models have roots that are not proved unique, though work × 0.83 on 37.
        for (&variable, &bound) in block.unknowns.iter().zip(&self.given) {
            bounds[variable as usize] = bound;
        }
        self.newton.is_sharp = true;
        let result = self.test(block, bounds, context);
        self.newton.is_sharp = false;
        result
    }

    fn test(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<bool, Empty> {
        self.remember(block, bounds);
        for &variable in block.unknowns.iter().filter(|_| block.rows.len() >= block.unknowns.len())
        {
            bounds[variable as usize] = inflated(bounds[variable as usize], FIRST_INFLATION);
        }

        for _ in 0..MOST_INFLATIONS {
            if !self.newton.solve_with_jacobian(block, bounds, context)? {
                return Ok(false);
            }
            if self.maps_into_the_interior(block, bounds) {
                self.remember(block, bounds);
                for (column, image) in self.newton.images() {
                    bounds[block.unknowns[column] as usize] = image;
                }
                self.refine(block, bounds, context)?;
                return Ok(true);
            }
            for (column, image) in self.newton.images() {
                // Never shrinking a side keeps what earlier rounds have settled.
                let domain = &mut bounds[block.unknowns[column] as usize];
                *domain = domain.hull(inflated(image.hull(self.covered[column]), LATER_INFLATION));
            }
        }
        Ok(false)
    }

    fn remember(&mut self, block: &Block, bounds: &[Interval]) {
        self.covered.clear();
        self.covered.extend(block.unknowns.iter().map(|&variable| bounds[variable as usize]));
    }

    /// The theorem's condition, for as many unknowns as can be solved for.
    fn maps_into_the_interior(&self, block: &Block, bounds: &[Interval]) -> bool {
        let is_inside = |&(column, image): &(usize, Interval)| {
            let domain = bounds[block.unknowns[column] as usize];
            domain.lo() < image.lo() && image.hi() < domain.hi()
        };
        self.newton.images().filter(is_inside).count() == block.rows.len().min(block.unknowns.len())
    }

    /// Narrows the enclosure of a root as far as the arithmetic allows.
    fn refine(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        for _ in 0..MOST_REFINEMENTS {
            let step = self.newton.step(block, bounds, context)?;
            if step.gain < REFINEMENT_GAIN || step.is_rounding_bound {
                break;
            }
        }

        // A box as narrow as one arithmetic allows could not be confirmed by another.
        for (&variable, &isolating) in block.unknowns.iter().zip(&self.covered) {
            let root = &mut bounds[variable as usize];
            let margin = (0.5 * root.width()).min(ROOM * root.magnitude().max(1.0));
            *root = isolating.intersect(*root + Interval::new(-margin, margin));
        }
        Ok(())
    }
}
