//! Narrows a box to where a formula is true, or to where it is false.
//!
//! After Ratschan, *Efficient solving of quantified inequality constraints over the real numbers* (2006). Under
//! `forall` the two sides are found in these ways, and under `exists` they swap:
//!
//! | side | it lies within | so take |
//! |---|---|---|
//! | true | the body's true side at any one value of the ranges | the intersection, over a *sample* of each piece |
//! | false | the body's false side on some piece | the hull, over all pieces |

use super::pass::{Part, Pass};
use super::pieces::Piece;
use super::ranges::middle;
use crate::boxes::{hull_into, intersect_into, is_within};
use crate::model::{Clause, Scope};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

/// Makes `bounds` the hull of the parts that are alive. Returns whether there is one.
fn take_hull<'a>(parts: impl Iterator<Item = &'a Part<'a>>, bounds: &mut [Interval]) -> bool {
    let mut alive = parts.filter(|part| part.is_alive);
    let Some(first) = alive.next() else { return false };
    bounds.copy_from_slice(&first.bounds[..bounds.len()]);
    for part in alive {
        hull_into(bounds, &part.bounds);
    }
    true
}

impl Pass<'_> {
    /// Narrows each part to where a clause of the scope's body may have a truth value.
    pub fn keep(&mut self, scope: &Scope, clause: &Clause, truth: bool, parts: &mut [Part<'_>]) {
        match (clause, truth) {
            // Elimination follows, with the mean value form.
            (Clause::Atom(form), true)
                if form.relation == Relation::Equal && scope.equations().len() > 1 =>
            {
                self.project(form, parts);
            }
            (Clause::Atom(form), _) => self.revise(form, truth, parts),
            (&Clause::Inner(index), _) => {
                let inner = &scope.inner[index];
                for Part { bounds, inner: pieces, is_alive } in
                    parts.iter_mut().filter(|part| part.is_alive)
                {
                    *is_alive = match truth == inner.decisive {
                        true => take_hull(
                            self.cover(inner, &pieces[index], bounds).iter(),
                            &mut bounds[..inner.first],
                        ),
                        false => {
                            self.sample(inner, &pieces[index], bounds)
                                && self.solve(inner, &pieces[index], bounds)
                        }
                    };
                }
            }
            (Clause::All(clauses), true) | (Clause::Any(clauses), false) => {
                for clause in clauses {
                    self.keep(scope, clause, truth, parts);
                }
            }
            (Clause::All(clauses) | Clause::Any(clauses), _) => {
                self.keep_any(scope, clauses, truth, parts)
            }
        }
    }

    /// The same, for where at least one of some clauses may have it.
    fn keep_any(&mut self, scope: &Scope, clauses: &[Clause], truth: bool, parts: &mut [Part<'_>]) {
        let wholes = parts.to_vec();
        for part in parts.iter_mut() {
            part.is_alive = false;
        }
        for clause in clauses {
            let mut narrowed = wholes.clone();
            self.meter.spend(narrowed.iter().map(|part| part.bounds.len()).sum());
            self.keep(scope, clause, truth, &mut narrowed);
            for (part, own) in parts.iter_mut().zip(narrowed).filter(|(_, own)| own.is_alive) {
                match part.is_alive {
                    true => hull_into(&mut part.bounds, &own.bounds),
                    false => *part = own,
                }
            }
        }
    }

    /// For each piece, where in it and in the box a value may be decisive.
    fn cover<'p>(
        &mut self,
        scope: &Scope,
        pieces: &'p [Piece],
        bounds: &[Interval],
    ) -> Vec<Part<'p>> {
        let part = |piece: &'p Piece| Part::new(piece.within(scope, bounds), &piece.inner);
        let mut parts: Vec<_> = pieces.iter().map(part).collect();
        self.meter.spend(pieces.len() * bounds.len());
        self.keep(scope, &scope.body, scope.decisive, &mut parts);
        self.eliminate(scope, &mut parts);
        parts
    }

    /// Narrows the pieces, and those inside them, to what may be decisive. Narrows the box to where one may be,
    /// and returns whether there is such a place.
    pub fn prune(
        &mut self,
        scope: &Scope,
        pieces: &mut Vec<Piece>,
        bounds: &mut [Interval],
    ) -> bool {
        for piece in pieces.iter_mut() {
            for (index, inner) in scope.inner.iter().enumerate() {
                let mut around = piece.within(scope, bounds);
                self.prune(inner, &mut piece.inner[index], &mut around);
            }
        }

        let parts = self.cover(scope, pieces, bounds);
        let is_left = take_hull(parts.iter(), &mut bounds[..scope.first]);
        let narrowed: Vec<_> =
            parts.into_iter().map(|part| part.is_alive.then_some(part.bounds)).collect();
        let mut narrowed = narrowed.into_iter();
        pieces.retain_mut(|piece| {
            let own = narrowed.next().flatten();
            own.map(|own| piece.bounds.copy_from_slice(&own[scope.own()])).is_some()
        });
        is_left
    }

    /// Narrows a box to where none of some chosen values is decisive. Returns whether there is such a place.
    pub fn sample(&mut self, scope: &Scope, pieces: &[Piece], bounds: &mut [Interval]) -> bool {
        // Equations hardly ever hold at one value for all of a box.
        // Off: work × 1.06 on 13 test models.
        if scope.is_a_conjunction && self.coarseness > 0.0 {
            return true;
        }
        let mut parts = Vec::with_capacity(pieces.len());
        for piece in pieces {
            let point = self.at_a_sample(scope, piece, bounds);
            // The pieces inside a piece are valid only there.
            if scope.inner.is_empty() || is_within(&point[scope.own()], &piece.bounds) {
                parts.push(Part::new(point, &piece.inner));
            }
        }
        self.meter.spend(pieces.len() * bounds.len());
        let samples: Vec<_> =
            parts.iter().flat_map(|part| &part.bounds[scope.own()]).copied().collect();
        self.keep(scope, &scope.body, !scope.decisive, &mut parts);

        for (index, part) in parts.iter().enumerate() {
            if !part.is_alive || !intersect_into(&mut bounds[..scope.first], &part.bounds) {
                let length = scope.variables.len();
                samples[index * length..][..length].clone_into(&mut self.example);
                return false;
            }
        }
        true
    }

    /// A box whose own variables hold a point of the ranges: the piece's middle, if they are sure to have that.
    pub fn at_a_sample(&self, scope: &Scope, piece: &Piece, around: &[Interval]) -> Vec<Interval> {
        let mut bounds = piece.within(scope, around);
        for (at, bound) in bounds[scope.own()].iter_mut().enumerate() {
            let sure = scope.inner_range(at, &self.instance.constants);
            let middle = middle(*bound, scope.outer_range(at, &self.instance.constants));
            *bound = match sure.is_empty() {
                true => scope.ends(at, &self.instance.constants)[0],
                // Unlike `clamp`, this makes a point of the range even of NaN. An empty sample would count as decisive.
                false => Interval::point(middle.max(sure.lo()).min(sure.hi())),
            };
        }
        bounds
    }
}
