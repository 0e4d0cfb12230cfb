//! Proves `exists` over equations, for all points of a box at once: the parametric Newton test.
//!
//! After Goldsztejn and Jaulin, *Inner and outer approximations of existentially quantified equality
//! constraints* (2006). Let f(x, t) = 0 be solved for as many of the t as it has equations, with the others
//! fixed. Let c be a point of the box X × T, C any matrix, and S hold the mean of f's Jacobian along each
//! segment from c into that box. Then t − C·f(x, t) lies in
//!
//! ```text
//! K = cₜ − C·f(c) − (C·Sₓ)·(X − cₓ) + (I − C·Sₜ)·(T − cₜ).
//! ```
//!
//! **Theorem** (Brouwer; Krawczyk). If K lies in the interior of T, then C is regular, and each x in X has a root in K.
//!
//! The mean spreads about half as much as the Jacobian on all of the box. That halves the strip along the
//! edge of a workspace that cannot be proved.

use super::atom::centre;
use super::lanes::Rows;
use super::mean_value::{combination, of_a_column};
use super::pass::{Part, Pass};
use super::pieces::Piece;
use crate::boxes::intersect_into;
use crate::matrix::Inverse;
use crate::model::{Disjunct, Scope};
use boxprune_kernel::Interval;

/// Newton's method in floats starts from so many pieces, and takes at most so many steps.
/// With 1 start, 1 of 17 test models is lost. With 3 steps: work × 2.6 on 10. With 24: × 1.07 on 6.
const MOST_STARTS: usize = 4;
const MOST_STEPS: usize = 8;
/// It ends at a step of this share of the box's coarseness.
/// Off: work × 1.06 on 13 test models.
const NEAR_ENOUGH: f64 = 0.05;
/// The mean is taken over so many stretches of a segment, one in each lane. It is a power of two.
/// Off: work × 1.6 on 12 test models.
const STRETCHES: usize = 8;
/// Each T is so many times as wide as the last K.
/// With only the first: work × 1.3 on 12 test models.
const INFLATIONS: [f64; 3] = [1.3, 1.25, 1.1];
/// If K outgrows T by this factor in each variable, a larger T would be outgrown more.
/// Off: work × 1.05 on 10 test models.
const HOPELESS_GROWTH: f64 = 1.2;
/// The rounds that the quantifiers inside the body get at a root.
/// Off: work × 2.8 on 1 test model.
const INNER_ROUNDS: usize = 24;

/// A point near a root, with the box's centre for the variables around it.
struct Guess {
    point: Vec<Interval>,
    /// The equations' values there.
    values: Vec<Interval>,
    /// Of the Jacobian's columns that are solved for.
    inverse: Inverse,
}

impl Pass<'_> {
    /// Narrows a box to where no root is proved to be decisive. Returns whether there is such a place.
    pub fn solve(&mut self, scope: &Scope, pieces: &[Piece], bounds: &mut [Interval]) -> bool {
        scope.disjuncts.iter().all(|disjunct| self.keep_unsolved(scope, disjunct, pieces, bounds))
    }

    fn keep_unsolved(
        &mut self,
        scope: &Scope,
        disjunct: &Disjunct,
        pieces: &[Piece],
        bounds: &mut [Interval],
    ) -> bool {
        let mut variables = disjunct.equations.iter().flat_map(|form| &form.variables);
        if !self.has_work()
            || variables
                .any(|&own| (own as usize) < scope.first && !bounds[own as usize].is_bounded())
        {
            return true;
        }

        for guess in self.guesses(scope, disjunct, pieces, bounds) {
            let Some(root) = self.root(scope, disjunct, &guess, bounds) else { continue };
            // The root may lie outside every piece, so nothing that is known of those applies.
            let mut inner = Piece::whole(scope, self.instance).inner;
            for (own, pieces) in scope.inner.iter().zip(&mut inner) {
                for _ in 0..INNER_ROUNDS {
                    if !self.prune(own, pieces, &mut root.clone())
                        || !self.divide(own, pieces, &root, self.coarseness)
                    {
                        break;
                    }
                }
            }

            let mut parts = [Part::new(root.clone(), &inner)];
            self.keep(scope, &disjunct.rest, false, &mut parts);
            if !parts[0].is_alive || !intersect_into(&mut bounds[..scope.first], &parts[0].bounds) {
                root[scope.own()].clone_into(&mut self.example);
                return false;
            }
        }
        true
    }

    /// The distinct points at which Newton's method arrives from some of the pieces.
    fn guesses(
        &mut self,
        scope: &Scope,
        disjunct: &Disjunct,
        pieces: &[Piece],
        bounds: &[Interval],
    ) -> Vec<Guess> {
        let around: Vec<_> = bounds.iter().map(|&bound| centre(bound)).collect();
        let count = pieces.len().min(MOST_STARTS);
        let length = scope.variables.len();
        let start = |index: usize| {
            self.at_a_sample(scope, &pieces[(2 * index + 1) * pieces.len() / (2 * count)], &around)
        };
        let mut points: Vec<_> = (0..count).map(start).collect();
        let tolerance = (NEAR_ENOUGH * self.coarseness).max(1e-12);

        let mut guesses: Vec<Guess> = Vec::new();
        for _ in 0..MOST_STEPS {
            let rows = |form| Rows::of(form, points.iter().map(Vec::as_slice), |_, bound| bound);
            let all: Vec<_> =
                disjunct.equations.iter().map(|form| self.enclose(form, &rows(form))).collect();
            for (index, point) in std::mem::take(&mut points).into_iter().enumerate() {
                let mut jacobian = vec![0.0; all.len() * length];
                for ((form, own), row) in
                    disjunct.equations.iter().zip(&all).zip(jacobian.chunks_mut(length))
                {
                    for (&variable, slope) in form.variables.iter().zip(own.slopes.row(index)) {
                        if let Some(at) = (variable as usize).checked_sub(scope.first) {
                            row[at] =
                                if own.values[index].is_lipschitz { slope.mid() } else { f64::NAN };
                        }
                    }
                }
                let Some(inverse) = Inverse::of(&jacobian, &self.room_to_move(scope, &point))
                else {
                    continue;
                };
                let values: Vec<_> = all.iter().map(|own| own.values[index].range).collect();
                if !self.meter.spend((40 + all.len()) * all.len() * length) {
                    return Vec::new();
                }

                let guess = Guess { point, values, inverse };
                let (next, step) = self.step(scope, &guess);
                let is_known =
                    |other: &[Interval]| self.distance(scope, other, &next) <= 4.0 * tolerance;
                if guesses.iter().any(|other| is_known(&other.point)) {
                    continue;
                }
                if step <= tolerance {
                    guesses.push(guess);
                } else if self.distance(scope, &guess.point, &next) > 0.0 {
                    points.push(next);
                }
            }
            if points.is_empty() {
                break;
            }
        }
        guesses
    }

    /// For each own variable, the distance to the nearer end of its range. One with much room is best solved for.
    /// Off: work × 1.8 on 2 test models.
    fn room_to_move(&self, scope: &Scope, point: &[Interval]) -> Vec<f64> {
        let room = |(at, value): (usize, &Interval)| {
            let mut range = scope.inner_range(at, &self.instance.constants);
            if !scope.outer_range(at, &self.instance.constants).is_bounded() {
                let near = *value + Interval::new(-1.0, 1.0) * value.magnitude().max(1.0);
                range = range.intersect(near);
            }
            (value.lo() - range.lo())
                .min(range.hi() - value.hi())
                .max(1e-3 * range.raw().width())
                .max(0.0)
        };
        point[scope.own()].iter().enumerate().map(room).collect()
    }

    /// The largest difference of two points, as a share of its range.
    fn distance(&self, scope: &Scope, a: &[Interval], b: &[Interval]) -> f64 {
        let pairs = a[scope.own()].iter().zip(&b[scope.own()]).enumerate();
        pairs
            .map(|(at, (a, b))| if a == b { 0.0 } else { self.share(scope, at, a.hull(*b)) })
            .fold(0.0, f64::max)
    }

    /// The next point, which stays in the ranges, and the size of the step if it did not.
    fn step(&self, scope: &Scope, guess: &Guess) -> (Vec<Interval>, f64) {
        let mut next = guess.point.clone();
        let mut size = 0f64;
        for (at, weights) in guess.inverse.rows() {
            let change: f64 =
                weights.iter().zip(&guess.values).map(|(weight, value)| weight * value.mid()).sum();
            let range = scope.inner_range(at, &self.instance.constants);
            let value = &mut next[scope.first + at];
            if !change.is_finite() {
                return (guess.point.clone(), f64::INFINITY);
            }
            *value = Interval::point((value.lo() - change).clamp(range.lo(), range.hi()));
            size = size.max(self.share(scope, at, Interval::new(0.0, change.abs())));
        }
        (next, size)
    }

    /// The box, with an enclosure in the ranges that holds a root for each of its points.
    fn root(
        &mut self,
        scope: &Scope,
        disjunct: &Disjunct,
        guess: &Guess,
        bounds: &[Interval],
    ) -> Option<Vec<Interval>> {
        // The offsets of X × T from c. An earlier root may have narrowed X, and c must still be in it.
        let mut offsets = vec![Interval::ZERO; scope.own().end];
        for (variable, offset) in offsets[..scope.first].iter_mut().enumerate() {
            *offset = (bounds[variable] - guess.point[variable]).hull(Interval::ZERO);
        }
        let solved = || guess.inverse.rows().map(|(at, _)| (at, scope.first + at));

        let mut image = self.image(scope, disjunct, guess, &offsets)?;
        for inflation in INFLATIONS {
            for ((_, variable), offset) in solved().zip(&image) {
                let radius = inflation * offset.magnitude()
                    + 4.0 * f64::EPSILON * guess.point[variable].magnitude()
                    + 1e-290;
                offsets[variable] = Interval::new(-radius, radius);
            }
            image = self.image(scope, disjunct, guess, &offsets)?;
            if solved()
                .zip(&image)
                .all(|((_, variable), offset)| offset.magnitude() < offsets[variable].hi())
            {
                let mut root = bounds.to_vec();
                root[scope.own()].copy_from_slice(&guess.point[scope.own()]);
                for ((_, variable), &offset) in solved().zip(&image) {
                    root[variable] = root[variable] + offset;
                }
                let is_in_range = |(at, variable): (usize, usize)| {
                    root[variable].is_subset(scope.inner_range(at, &self.instance.constants))
                };
                return solved().all(is_in_range).then_some(root);
            }
            let mut growths = solved()
                .zip(&image)
                .map(|((_, variable), offset)| offset.magnitude() / offsets[variable].hi());
            if growths.all(|growth| growth >= HOPELESS_GROWTH) {
                return None;
            }
        }
        None
    }

    /// K − cₜ, for each variable that is solved for. `None` if f may not be Lipschitz on the box.
    fn image(
        &mut self,
        scope: &Scope,
        disjunct: &Disjunct,
        guess: &Guess,
        offsets: &[Interval],
    ) -> Option<Vec<Interval>> {
        // The rows of S. The i-th stretch of each segment lies in c + (i / STRETCHES) · offsets.
        let mut means = vec![Interval::ZERO; disjunct.equations.len() * offsets.len()];
        for (form, row) in disjunct.equations.iter().zip(means.chunks_mut(offsets.len())) {
            let mut boxes =
                Rows::of(form, [&guess.point[..]; STRETCHES].into_iter(), |_, centre| centre);
            for stretch in 0..STRETCHES {
                let share = (stretch + 1) as f64 / STRETCHES as f64;
                for (bound, &variable) in boxes.row_mut(stretch).iter_mut().zip(&form.variables) {
                    *bound = combination(
                        [(1.0, *bound), (share, offsets[variable as usize])].into_iter(),
                    );
                }
            }
            let own = self.enclose(form, &boxes);
            own.values.iter().all(|value| value.is_lipschitz).then_some(())?;
            for (position, &variable) in form.variables.iter().enumerate() {
                let slopes =
                    (0..STRETCHES).map(|at| (1.0 / STRETCHES as f64, own.slopes.row(at)[position]));
                row[variable as usize] = combination(slopes);
            }
            self.meter
                .spend(10 * form.variables.len() * (2 * STRETCHES + disjunct.equations.len()));
        }

        let component = |(at, weights): (usize, &[f64])| {
            let term = |(variable, &offset): (usize, &Interval)| {
                let identity = f64::from(u8::from(variable == scope.first + at));
                (of_a_column(weights, &means[variable..], offsets.len()) - identity) * offset
            };
            let offset = -offsets
                .iter()
                .enumerate()
                .map(term)
                .fold(of_a_column(weights, &guess.values, 1), |sum, term| sum + term);
            (!offset.is_empty() && self.share(scope, at, offset) < 1.0).then_some(offset)
        };
        guess.inverse.rows().map(component).collect()
    }
}
