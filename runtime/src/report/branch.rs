//! A branch of a curve of solutions.

use super::{Named, Report};
use crate::boxes::Path;
use crate::model::Variables;
use boxprune_kernel::Interval;

/// A curve of solutions, as points in order along it. A *stretch* goes from each point to the next, and on a closed branch from the
/// last to the first.
#[derive(Clone, Debug, PartialEq)]
pub struct Branch<F> {
    points: Vec<Named<f64, F>>,
    is_closed: bool,
    proved: Vec<bool>,
}

impl<F> Branch<F> {
    /// The points, with an `f64` in each field. They are solutions as nearly as floats can tell.
    pub fn points(&self) -> &[Named<f64, F>] {
        &self.points
    }

    /// Whether it comes back to its first point.
    pub fn is_closed(&self) -> bool {
        self.is_closed
    }

    /// For each stretch, whether it is proved: a small box around it holds one piece of a curve of solutions, which passes both
    /// its points, and no other solution. Proved stretches that follow each other are proved to join.
    ///
    /// There is no proof where curves cross, or at a corner.
    pub fn proved(&self) -> &[bool] {
        &self.proved
    }
}

impl<V: Variables> Report<V> {
    /// The curves of a complete search, if the model has one equation less than unknowns. A branch goes straight on where it
    /// crosses another. Branches show the shape of the solutions, and it is the boxes that cover them all.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let report = Solver::new().solve(&constraints! { var x, y in [-2, 2]; y^2 == x^3 - x; })?;
    /// let [oval, arm] = &report.branches()[..] else { panic!("two branches") };
    /// assert!(oval.is_closed() && oval.points().iter().all(|point| point.x < 1e-9));
    /// assert!(!arm.is_closed() && arm.proved().iter().all(|&is_proved| is_proved));
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn branches(&self) -> Vec<Branch<V::Midpoint>> {
        let columns = self.outcome.columns();
        let named = |path: &Path, at: usize| {
            let point = path.points[at].iter().copied().map(Interval::point);
            let all: Vec<_> =
                point.chain(path.outputs.get(at).into_iter().flatten().copied()).collect();
            let outputs = all[path.points[at].len()..].iter().map(|own| own.mid());
            let values = path.points[at].iter().copied().chain(outputs).collect();
            Named::new(values, path.points[at].len(), &columns, V::take_midpoint(&mut &all[..]))
        };
        let branch = |path: &Path| Branch {
            points: (0..path.points.len()).map(|at| named(path, at)).collect(),
            is_closed: path.closed,
            proved: path.proved.clone(),
        };
        self.outcome.branches.iter().map(branch).collect()
    }
}
