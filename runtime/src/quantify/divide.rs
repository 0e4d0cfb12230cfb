//! Makes pieces smaller: by monotonicity, and by splitting.
//!
//! If no comparison of the body moves away from the decisive value as a variable rises across a piece, then a
//! decisive point stays so at the piece's upper end, and the piece shrinks to that end. If that is an end of the range at which the
//! compiler has found no value to be decisive, the piece has none.
//!
//! A piece is split while its width blurs some comparison more than the box around it does. Near a smooth
//! extreme the slopes are small, so few pieces are needed.

use super::atom::{centre, is_never};
use super::lanes::Rows;
use super::pass::Pass;
use super::pieces::Piece;
use super::ranges;
use crate::model::{Form, Scope, Value};
use crate::ranking::Ranking;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

/// A piece is split while it blurs this share of what the box does.
/// At 0.125: work × 1.4 on 37 test models, and 1 is lost. At 2: × 0.98 on 40, with more boxes.
const BALANCE: f64 = 0.5;
/// The share of the spread of its slopes that counts as the blur of an eliminated equation.
/// At 0.05, 1 of 16 test models is lost. At 0.7: work × 1.05 on 9.
const NONLINEAR: f64 = 0.18;
/// A piece is never split below this share of its range.
/// Off: work × 2.5 on 8 test models.
const FINEST: f64 = 1e-13;

/// What the comparisons say of one variable in one piece.
#[derive(Clone, Copy)]
struct Advice {
    /// Whether it may go to its lower end, and whether to its upper end.
    may_move: [bool; 2],
    /// How much a split would help, or zero.
    score: f64,
}

/// One comparison on one piece.
struct Reading<'a> {
    form: &'a Form,
    value: Value,
    slopes: &'a [Interval],
    /// The width of the value that is due to the box around the piece.
    blur: f64,
}

impl Reading<'_> {
    /// The position of each of the scope's variables that the comparison has, and the slope by it.
    fn own_slopes(&self, scope: &Scope) -> impl Iterator<Item = (usize, Interval)> {
        let own = scope.own();
        let variables = self.form.variables.iter().map(|&variable| variable as usize);
        let slopes = variables.zip(self.slopes.iter().copied());
        let first = own.start;
        slopes
            .filter(move |(variable, _)| own.contains(variable))
            .map(move |(variable, slope)| (variable - first, slope))
    }

    /// Forbids each move that may take the comparison away from the decisive value.
    ///
    /// g ≤ 0 stays true under a move whose slope is ≤ 0, which is to say in the relation's target, and so for the other
    /// relations. It stays false under a move if it stays true under the opposite one.
    fn forbid_moves(&self, scope: &Scope, advice: &mut [Advice]) {
        let stays_true = |slope: Interval| {
            self.value.is_lipschitz
                && !slope.is_empty()
                && slope.is_subset(self.form.relation.target())
        };
        for (at, slope) in self.own_slopes(scope) {
            let upward = if scope.decisive { slope } else { -slope };
            let [down, up] = &mut advice[at].may_move;
            (*down, *up) = (*down && stays_true(-upward), *up && stays_true(upward));
        }
    }
}

impl Pass<'_> {
    /// Divides the pieces, and those inside them. `coarseness` is that of the box. Returns whether one has changed.
    pub fn divide(
        &mut self,
        scope: &Scope,
        pieces: &mut Vec<Piece>,
        bounds: &[Interval],
        coarseness: f64,
    ) -> bool {
        if !self.has_work() {
            return false;
        }
        let mut has_changed = false;
        if !scope.variables.is_empty() {
            let mut advice = self.advice(scope, pieces, bounds, coarseness);
            for (piece, advice) in pieces.iter_mut().zip(advice.chunks_mut(scope.variables.len())) {
                has_changed |= self.move_to_the_ends(scope, piece, advice);
            }
            has_changed |= self.split(scope, pieces, &advice);
            pieces.retain(|piece| !piece.bounds.contains(&Interval::EMPTY));
            pieces.dedup_by(|a, b| a.bounds == b.bounds);
        }

        for piece in pieces.iter_mut().filter(|_| !scope.inner.is_empty()) {
            let shares =
                piece.bounds.iter().enumerate().map(|(at, &own)| self.share(scope, at, own));
            let coarseness = shares.fold(coarseness, f64::max);
            let around = piece.within(scope, bounds);
            for (inner, own) in scope.inner.iter().zip(&mut piece.inner) {
                has_changed |= self.divide(inner, own, &around, coarseness);
            }
        }
        has_changed
    }

    /// The share of its range that an interval of a variable takes.
    pub fn share(&self, scope: &Scope, at: usize, bound: Interval) -> f64 {
        ranges::share(bound, scope.outer_range(at, &self.instance.constants))
    }

    /// For each piece, and in it for each variable.
    fn advice(
        &mut self,
        scope: &Scope,
        pieces: &[Piece],
        bounds: &[Interval],
        coarseness: f64,
    ) -> Vec<Advice> {
        // A quantifier inside that has no piece left keeps empty intervals: its truth no longer varies.
        let with_the_inner = |piece: &Piece| {
            let mut all = piece.within(scope, bounds);
            all[scope.own().end..].fill(Interval::EMPTY);
            piece.add_inner_hulls(scope, &mut all);
            all
        };
        let boxes: Vec<_> = pieces.iter().map(with_the_inner).collect();
        let length = scope.variables.len();
        let mut advice = vec![Advice { may_move: [true; 2], score: 0.0 }; pieces.len() * length];

        for form in scope.atoms() {
            let mut variables = form.variables.iter().map(|&variable| variable as usize);
            let has_pieces = |&index: &usize| {
                form.variables.iter().all(|&own| !boxes[index][own as usize].is_empty())
            };
            if !variables.any(|variable| scope.own().contains(&variable)) {
                continue;
            }
            let open: Vec<_> = (0..pieces.len()).filter(has_pieces).collect();
            let chosen = || open.iter().map(|&index| &boxes[index][..]);
            let whole = self.enclose(form, &Rows::of(form, chosen(), |_, bound| bound));
            let outer_alone =
                |variable, bound| if variable < scope.first { bound } else { centre(bound) };
            let blurs = self.enclose(form, &Rows::of(form, chosen(), outer_alone)).values;

            for (row, &index) in open.iter().enumerate() {
                let value = whole.values[row];
                let slopes = whole.slopes.row(row);
                if !is_never(true, form.relation, value) && !is_never(false, form.relation, value) {
                    let reading = Reading { form, value, slopes, blur: blurs[row].range.width() };
                    let own = &mut advice[index * length..][..length];
                    reading.forbid_moves(scope, own);
                    self.score(scope, &reading, &pieces[index], coarseness, own);
                }
            }
        }
        advice
    }

    /// Adds how much an undecided comparison would gain from a split in each variable.
    fn score(
        &self,
        scope: &Scope,
        reading: &Reading<'_>,
        piece: &Piece,
        coarseness: f64,
        advice: &mut [Advice],
    ) {
        let Reading { form, value, blur, .. } = *reading;
        // Elimination sees through what is linear.
        // Off: work × 1.7 on 10 test models, and at least 4 are lost.
        let is_eliminated = form.relation == Relation::Equal && scope.is_a_conjunction;
        let smear = |(at, slope): (usize, Interval)| {
            piece.bounds[at].raw().width()
                * if is_eliminated { NONLINEAR * slope.width() } else { slope.magnitude() }
        };
        let total: f64 = reading.own_slopes(scope).map(smear).sum();

        let is_smooth = value.is_lipschitz && total.is_finite() && blur.is_finite();
        let has_outer_variables =
            form.variables.iter().any(|&variable| (variable as usize) < scope.first);
        let share_of = |at: usize| self.share(scope, at, piece.bounds[at]);
        let widest = reading.own_slopes(scope).map(|(at, _)| share_of(at)).fold(0.0, f64::max);
        for (at, slope) in reading.own_slopes(scope) {
            // Where slopes cannot tell, pieces keep pace with the box, and the widest variable goes first.
            let share = share_of(at);
            let is_behind = share > BALANCE * coarseness;
            let weight = match is_smooth {
                true if total > BALANCE * blur && (has_outer_variables || is_behind) => {
                    smear((at, slope)) / total
                }
                false if is_behind => share / widest,
                _ => 0.0,
            };
            advice[at].score += if share > FINEST { weight } else { 0.0 };
        }
    }

    /// Returns whether the piece has shrunk. One that has no decisive value gets an empty interval, and is dropped after the splits.
    /// A variable that has moved is not to be split.
    /// Off: work × 1.8 on 45 test models, and 268 on the worst.
    fn move_to_the_ends(&self, scope: &Scope, piece: &mut Piece, advice: &mut [Advice]) -> bool {
        let mut has_shrunk = false;
        for (at, (bound, advice)) in piece.bounds.iter_mut().zip(advice).enumerate() {
            // The point must stay in the range, whose end may be anywhere in its enclosure.
            let [first, last] = scope.ends(at, &self.instance.constants);
            let is_settled = scope.settled_ends.get(at).copied().unwrap_or_default();
            let end = match advice.may_move {
                [true, _] if is_settled.0 && bound.lo() <= first.lo() => Interval::EMPTY,
                [_, true] if is_settled.1 && bound.hi() >= last.hi() => Interval::EMPTY,
                [true, _] if bound.lo().is_finite() => {
                    Interval::new(bound.lo(), bound.lo().max(first.hi()))
                }
                [_, true] if bound.hi().is_finite() => {
                    Interval::new(bound.hi().min(last.lo()), bound.hi())
                }
                _ => continue,
            };
            has_shrunk |= !bound.is_subset(end);
            *bound = bound.intersect(end);
            advice.score = 0.0;
        }
        has_shrunk
    }

    /// Halves the pieces with the highest scores, as far as there is room. Returns whether there was one.
    fn split(&self, scope: &Scope, pieces: &mut Vec<Piece>, advice: &[Advice]) -> bool {
        let middle =
            |at, bound| ranges::middle(bound, scope.outer_range(at, &self.instance.constants));
        let best = |(index, piece): (usize, &Piece)| {
            let own = advice[index * piece.bounds.len()..].iter().zip(&piece.bounds).enumerate();
            let own = own.filter(|&(at, (advice, &bound))| {
                let cut = middle(at, bound);
                advice.score > 0.0 && bound.lo() < cut && cut < bound.hi()
            });
            own.map(|(at, (advice, _))| (advice.score, index, at)).greatest_by(|&(score, ..)| score)
        };
        let mut chosen: Vec<_> = pieces.iter().enumerate().filter_map(best).collect();
        let room = self.most_pieces.saturating_sub(pieces.len());
        if chosen.len() > room {
            chosen.sort_by(|a, b| b.0.total_cmp(&a.0));
            chosen.truncate(room);
            chosen.sort_by_key(|&(_, index, _)| index);
        }
        if chosen.is_empty() {
            return false;
        }

        let wholes = std::mem::replace(pieces, Vec::with_capacity(pieces.len() + chosen.len()));
        let mut chosen = chosen.into_iter().peekable();
        for (index, mut piece) in wholes.into_iter().enumerate() {
            if let Some((.., at)) = chosen.next_if(|own| own.1 == index) {
                let mut lower = piece.clone();
                let whole = piece.bounds[at];
                let cut = middle(at, whole);
                lower.bounds[at] = Interval::new(whole.lo(), cut);
                piece.bounds[at] = Interval::new(cut, whole.hi());
                pieces.push(lower);
            }
            pieces.push(piece);
        }
        true
    }
}
