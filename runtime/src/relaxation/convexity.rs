//! Bounds a cost that is convex on a box, or nearly, by one tangent plane. It ends the cluster of boxes around a minimum.
//!
//! After Adjiman, Dallwig, Floudas and Neumaier, *A global optimization method, αBB* (1998). In variables tⱼ that are scaled to
//! [−1, 1], g = f + α·Σ (tⱼ² − 1)/2 is at most the cost f. It is convex if the cost's Hessian on the box plus α·I is positive definite,
//! and is then above its tangent plane at any point. Newton's steps on the conditions of optimality find the point at which that plane
//! is level, where the bound is the least value of g. The constraints play no part.

use super::cholesky::{cholesky, inverse_factor};
use super::hessian::Derivatives;
use crate::contract::{Context, Narrowed, narrow};
use crate::local::Quadratic;
use crate::model::{Form, Structure};
use boxprune_kernel::Interval;

/// A larger cost would take too long, or too much memory.
const MOST_VARIABLES: usize = 100;
const MOST_SLOPES: usize = 2_000_000;
const MOST_STEPS: usize = 5;
const MOST_STEPS_ON_THE_DOMAINS: usize = 60;
/// α is found to within 2⁻¹⁰ of an upper bound on it.
const BISECTIONS: usize = 10;
/// With no cut, a plane is level enough if it falls by this share of the cost.
const LEVEL: f64 = 1e-13;
const UNIT: Interval = Interval::new(-1.0, 1.0);

pub(crate) struct Convexity<'m> {
    cost: &'m Form,
    derivatives: Derivatives,
    program: Quadratic,
    /// The bound on all the domains, once that has been sought.
    floor: Option<f64>,
}

/// An α with which every symmetric matrix of an enclosure is positive definite.
///
/// With Q its middle and R its radius, tᵀHt ≥ tᵀQt − Σᵢ (Σⱼ Rᵢⱼ)·tᵢ². So one matrix of floats stands for all.
fn convexifying(hessian: &[Interval], size: usize) -> Option<f64> {
    let middle =
        |row: usize, column: usize| hessian[row.max(column) * size + row.min(column)].mid();
    let mut least: Vec<_> =
        (0..size * size).map(|at| Interval::point(middle(at / size, at % size))).collect();
    for row in 0..size {
        let radius = |column: usize| {
            Interval::point((hessian[row * size + column] - middle(row, column)).magnitude())
        };
        least[row * size + row] =
            (0..size).fold(least[row * size + row], |rest, column| rest - radius(column));
    }
    let floats: Vec<_> = least.iter().map(|own| own.mid()).collect();
    let norm =
        floats.chunks(size).map(|row| row.iter().map(|own| own.abs()).sum()).fold(0.0, f64::max);
    if cholesky(&least, size, 0.0).is_some() {
        return Some(0.0);
    }
    let bisect = |[lo, hi]: [f64; 2], _| {
        if cholesky(&floats, size, 0.5 * (lo + hi)).is_some() {
            [lo, 0.5 * (lo + hi)]
        } else {
            [0.5 * (lo + hi), hi]
        }
    };
    let [lo, hi] = (0..BISECTIONS).fold([0.0, norm], bisect);
    let alpha = hi + 0.1 * (hi - lo);
    cholesky(&least, size, alpha).map(|_| alpha)
}

impl<'m> Convexity<'m> {
    /// `None` if the cost is linear or too large.
    pub fn new(structure: &'m Structure) -> Option<Self> {
        Self::of(&structure.objective.as_ref()?.substituted)
    }

    /// The same, with any form as the cost.
    pub fn of(cost: &'m Form) -> Option<Self> {
        let count = cost.variables.len();
        let is_small = count <= MOST_VARIABLES
            && count * cost.evaluate.table.instructions.len() <= MOST_SLOPES;
        (is_small && count > 0 && !cost.is_linear).then(|| Self {
            cost,
            derivatives: Derivatives::default(),
            program: Quadratic::default(),
            floor: None,
        })
    }

    /// A lower bound on all the domains. If the cost is convex there, it rules out all boxes at once.
    pub fn floor(&mut self, context: &mut Context<'_>) -> f64 {
        let floor = self.floor.unwrap_or_else(|| {
            let domains = context.instance.outer.clone();
            self.least(
                &domains,
                f64::INFINITY,
                MOST_STEPS_ON_THE_DOMAINS,
                &mut vec![0.0; domains.len()],
                context,
            )
            .unwrap_or(f64::NEG_INFINITY)
        });
        *self.floor.insert(floor)
    }

    /// Raises a box's lower bound, and suggests values for the cost's variables if it is convex there.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        point: &mut [f64],
        context: &mut Context<'_>,
    ) -> Narrowed {
        let cost = context.structure.variables();
        let least = self
            .least(bounds, bounds[cost].hi(), MOST_STEPS, point, context)
            .unwrap_or(f64::NEG_INFINITY);
        narrow(&mut bounds[cost], Interval::new(least, f64::INFINITY))
    }

    /// Whether the cost is positive on all of a box.
    pub fn is_positive(&mut self, bounds: &[Interval], context: &mut Context<'_>) -> bool {
        self.least(bounds, 0.0, MOST_STEPS, &mut vec![0.0; bounds.len()], context)
            .is_some_and(|least| least > 0.0)
    }

    /// A lower bound. It stops trying to raise that once it is above `most`, or cannot get there.
    fn least(
        &mut self,
        bounds: &[Interval],
        most: f64,
        steps: usize,
        point: &mut [f64],
        context: &mut Context<'_>,
    ) -> Option<f64> {
        let Context { instance, meter, .. } = context;
        let ranges: Vec<_> = self.cost.variables.iter().map(|&at| bounds[at as usize]).collect();
        ranges.iter().all(|own| own.magnitude() < 1e50).then_some(())?;
        let size = ranges.len();
        let centres: Vec<_> = ranges.iter().map(|own| own.mid()).collect();
        let radii: Vec<_> =
            ranges.iter().zip(&centres).map(|(&own, &centre)| (own - centre).magnitude()).collect();

        // A variable that is a point has no part in the Hessian, and any positive diagonal element will do for it.
        self.derivatives.first(self.cost, &ranges, instance, meter)?;
        let mut hessian = self.derivatives.second(meter);
        for (at, element) in hessian.iter_mut().enumerate() {
            let is_a_point = at / size == at % size && radii[at % size] == 0.0;
            *element = if is_a_point {
                Interval::point(1e-100)
            } else {
                *element * radii[at / size] * radii[at % size]
            };
        }
        (hessian.iter().all(|own| !own.is_empty() && own.magnitude() < 1e100)
            && meter.spend(8 * size.pow(3)))
        .then_some(())?;
        let alpha = convexifying(&hessian, size)?;
        let middles: Vec<_> = hessian.iter().map(|own| own.mid()).collect();
        let factor = inverse_factor(&cholesky(&middles, size, alpha)?, size);

        let mut best = f64::NEG_INFINITY;
        let mut scaled = vec![0.0; size];
        for _ in 0..steps {
            let place = |at: usize| {
                (centres[at] + radii[at] * scaled[at]).clamp(ranges[at].lo(), ranges[at].hi())
            };
            let places: Vec<_> = (0..size).map(|at| Interval::point(place(at))).collect();
            let (mut value, slopes) =
                self.derivatives.first(self.cost, &places, instance, meter)?;

            // g(t) ≥ g(s) + ∇g(s)·(t − s), at the s that the place has exactly.
            let mut fall = Interval::ZERO;
            let mut gradient = vec![0.0; size];
            for at in (0..size).filter(|&at| radii[at] > 0.0) {
                let own = (places[at] - centres[at]) / radii[at];
                let slope = slopes[at] * radii[at] + own * alpha;
                value = value + (own.powi(2) - 1.0) * alpha * 0.5;
                fall = fall + slope * (UNIT - own);
                gradient[at] = slope.mid();
            }
            best = Some(value + fall).filter(|own| !own.is_empty())?.lo().max(best);
            for (&variable, place) in
                self.cost.variables.iter().zip(&places).filter(|_| alpha == 0.0)
            {
                point[variable as usize] = place.lo();
            }
            // Once g is below the cut, no step can rule the box out.
            let spare =
                if most.is_finite() { most - value.hi() } else { LEVEL * value.magnitude() };
            if best > most || -fall.lo() <= spare {
                break;
            }

            self.program.clear_rows();
            for (at, own) in scaled.iter().enumerate() {
                self.program.add_row([(at, 1.0)].into_iter(), -1.0 - own, 1.0 - own);
            }
            if !self.program.solve(&factor, &gradient, meter) {
                break;
            }
            scaled.iter_mut().zip(&self.program.solution).for_each(|(own, step)| *own += step);
        }
        Some(best)
    }
}
