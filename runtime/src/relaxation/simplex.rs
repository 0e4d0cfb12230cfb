//! A small dense linear program over the cube [−1, 1]ⁿ, with rigorous bounds.
//!
//! The primal simplex method, with bounded variables and the rows in the lanes, goes from each
//! optimum on to the next objective. It only guesses multipliers. A bound follows from any
//! multipliers, with a bound on the rounding of that one sum (Neumaier and Shcherbina, *Safe bounds
//! in linear and mixed-integer linear programming*, 2004).

use crate::contract::{Empty, Narrowed};
use crate::matrix::{Columns, Factors};
use crate::meter::Meter;
use boxprune_kernel::{Interval, Lanes, Vector};
use std::hint::select_unpredictable;
use std::ops::Range;

/// A bound is not pursued once a feasible point shows that it can move no further than this. The
/// whole range is 2.
const NOT_WORTH_IT: f64 = 0.1;
/// A basic variable that moves more slowly than this does not block a step.
const SMALLEST_PIVOT: f64 = 1e-9;
/// A column that promises less than this is not worth a step.
const SMALLEST_STEP: f64 = 1e-7;
/// A point counts as feasible once the artificial variable is down to this.
const FEASIBLE: f64 = 1e-9;
/// Outside this range of norms, scaling a row could overflow or underflow.
const SAFE_NORMS: Range<f64> = 1e-150..1e150;
/// One minimisation takes at most so many steps.
const STEPS_FOR_EACH_COLUMN: usize = 3;
const SPARE_STEPS: usize = 20;
/// The work of a step; for each of its columns, beside the pivoting; and of a bound, for each unknown.
const STEP_WORK: usize = 60;
const PRICING_WORK: usize = 5;
const BOUND_WORK: usize = 8;

/// `lo ≤ Σ coefficient · x ≤ hi`, scaled so that the sum lies in about [−1, 1].
struct Row {
    entries: Range<usize>,
    lo: f64,
    hi: f64,
}

impl Row {
    /// The row's value at the first point: zero, as at the centre, if its range allows. Otherwise a
    /// little inside the range, by a margin that varies with `index`, so that few steps tie.
    #[inline(always)]
    fn start(&self, index: usize) -> f64 {
        const MARGINS: [f64; 7] = [0.1, 0.11, 0.12, 0.13, 0.14, 0.15, 0.16];
        let margin = 0.25 * (self.hi - self.lo).min(MARGINS[index % MARGINS.len()]);
        if self.lo > 0.0 {
            self.lo + margin
        } else if self.hi < 0.0 {
            self.hi - margin
        } else {
            0.0
        }
    }
}

/// Where a variable stands in the tableau.
#[derive(Clone, Copy)]
enum Place {
    Basic { row: usize },
    Nonbasic { column: usize },
}

/// A variable outside the basis. The unknowns come first, then the artificial one, then the rows.
#[derive(Clone, Copy)]
struct Nonbasic {
    variable: usize,
    value: f64,
    lo: f64,
    hi: f64,
}

/// The columns of `basis`.
const VALUE: usize = 0;
const LO: usize = 1;
const HI: usize = 2;

pub(super) struct Simplex<L> {
    unknowns: usize,
    rows: Vec<Row>,
    entries: Vec<(usize, f64)>,
    /// Each basic variable in terms of the nonbasic ones.
    tableau: Columns<L>,
    /// The value and the bounds of each basic variable.
    basis: Columns<L>,
    /// The variable of each row of the tableau.
    basic: Vec<usize>,
    nonbasic: Vec<Nonbasic>,
    /// Of each unknown and of the artificial variable.
    places: Vec<Place>,
    /// The least value of each unknown, and of its negative, at the feasible points met so far.
    reached: Vec<[f64; 2]>,
    residuals: Vec<f64>,
    multipliers: Vec<L>,
}

impl<L> Default for Simplex<L> {
    fn default() -> Self {
        Self {
            unknowns: 0,
            rows: Vec::new(),
            entries: Vec::new(),
            tableau: Columns::default(),
            basis: Columns::default(),
            basic: Vec::new(),
            nonbasic: Vec::new(),
            places: Vec::new(),
            reached: Vec::new(),
            residuals: Vec::new(),
            multipliers: Vec::new(),
        }
    }
}

impl<L: Lanes> Simplex<L> {
    pub fn reset(&mut self, unknowns: usize) {
        self.unknowns = unknowns;
        self.rows.clear();
        self.entries.clear();
    }

    /// Adds a row, unless the cube implies it.
    #[inline(always)]
    pub fn add_row(
        &mut self,
        row: impl ExactSizeIterator<Item = (usize, f64)> + Clone,
        allowed: Interval,
    ) -> Narrowed {
        let norm: f64 = row.clone().map(|(_, coefficient)| coefficient.abs()).sum();
        if !SAFE_NORMS.contains(&norm) {
            return Ok(());
        }

        // With cⱼ the rounded scale·aⱼ, and n entries:
        //     Σ aⱼxⱼ ∈ allowed  ⟹  Σ cⱼxⱼ ∈ scale·allowed ± (n + 8)ε,  and  Σ |cⱼ| ≤ 1 + (n + 8)ε.
        // A bound beyond ±2 holds on all the cube, and is cut so that its own rounding is small.
        let (scale, slack) = (1.0 / norm, (row.len() + 8) as f64 * f64::EPSILON);
        let lo = (allowed.lo() * scale).max(-2.0) - slack;
        let hi = (allowed.hi() * scale).min(2.0) + slack;
        if lo > 1.0 + slack || hi < -1.0 - slack {
            return Err(Empty);
        }

        if lo > NOT_WORTH_IT - 1.0 || hi < 1.0 - NOT_WORTH_IT {
            let start = self.entries.len();
            self.entries.extend(row.map(|(column, coefficient)| (column, coefficient * scale)));
            self.rows.push(Row { entries: start..self.entries.len(), lo, hi });
        }
        Ok(())
    }

    /// Finds a feasible point, or proves that there is none. Returns false if it does neither.
    ///
    /// It starts at the centre, with an artificial variable that makes up for each row's violation
    /// there, and drives that variable to zero.
    #[inline(always)]
    pub fn find_vertex(&mut self, meter: &mut Meter) -> Result<bool, Empty> {
        if self.rows.is_empty() {
            return Ok(false);
        }
        self.start_at_the_centre();

        let artificial = self.unknowns;
        if !self.minimize(artificial, 1.0, FEASIBLE, meter) {
            return if self.bound(artificial, 1.0) > 0.0 { Err(Empty) } else { Ok(false) };
        }

        // From here on it stays at zero.
        match self.places[artificial] {
            Place::Basic { row } => self.basis.set(row, HI, FEASIBLE),
            Place::Nonbasic { column } => self.nonbasic[column].hi = 0.0,
        }
        self.reached.clear();
        self.reached.resize(self.unknowns, [1.0, 1.0]);
        self.note_point();
        Ok(true)
    }

    /// The first tableau: the rows are basic, the unknowns 0, and the artificial variable 1.
    #[inline(always)]
    fn start_at_the_centre(&mut self) {
        let (artificial, count) = (self.unknowns, self.rows.len());
        self.tableau.reset(count, artificial + 1);
        self.basis.reset(count, [VALUE, LO, HI].len());
        for (index, row) in self.rows.iter().enumerate() {
            for &(column, coefficient) in &self.entries[row.entries.clone()] {
                self.tableau.set(index, column, coefficient);
            }
            let start = row.start(index);
            self.tableau.set(index, artificial, start);
            for (column, value) in [(VALUE, start), (LO, row.lo), (HI, row.hi)] {
                self.basis.set(index, column, value);
            }
        }
        self.basic.clear();
        self.basic.extend(artificial + 1..artificial + 1 + count);

        let centred = |variable| Nonbasic { variable, value: 0.0, lo: -1.0, hi: 1.0 };
        self.nonbasic.clear();
        self.nonbasic.extend((0..artificial).map(centred));
        self.nonbasic.push(Nonbasic { variable: artificial, value: 1.0, lo: 0.0, hi: 1.0 });
        self.places.clear();
        self.places.extend((0..=artificial).map(|column| Place::Nonbasic { column }));
    }

    /// A lower bound of `sign` times an unknown, if one is found that is worth having.
    #[inline(always)]
    pub fn least(&mut self, unknown: usize, sign: f64, meter: &mut Meter) -> Option<f64> {
        let enough = NOT_WORTH_IT - 1.0;
        if self.reached[unknown][usize::from(sign < 0.0)] <= enough || meter.is_interrupted {
            return None;
        }
        let is_in_vain = self.minimize(unknown, sign, enough, meter);
        self.note_point();
        meter.spend(BOUND_WORK * self.unknowns);
        if is_in_vain {
            None
        } else {
            Some(self.bound(unknown, sign)).filter(|&least| least > -1.0)
        }
    }

    #[inline(always)]
    fn value(&self, variable: usize) -> f64 {
        match self.places[variable] {
            Place::Basic { row } => self.basis.get(row, VALUE),
            Place::Nonbasic { column } => self.nonbasic[column].value,
        }
    }

    #[inline(always)]
    fn note_point(&mut self) {
        for unknown in 0..self.unknowns {
            let (value, [lowest, neg_highest]) = (self.value(unknown), self.reached[unknown]);
            self.reached[unknown] = [value.min(lowest), (-value).min(neg_highest)];
        }
    }

    /// How a variable changes with the nonbasic variable of a column.
    #[inline(always)]
    fn cost(&self, variable: usize, column: usize) -> f64 {
        match self.places[variable] {
            Place::Basic { row } => self.tableau.get(row, column),
            Place::Nonbasic { column: own } => f64::from(u8::from(own == column)),
        }
    }

    /// Lowers `sign` times a variable. Returns whether it got down to `enough`.
    #[inline(always)]
    fn minimize(&mut self, variable: usize, sign: f64, enough: f64, meter: &mut Meter) -> bool {
        // Nothing else stops the method from cycling, and any basis gives a valid bound.
        let most_steps = STEPS_FOR_EACH_COLUMN * self.nonbasic.len() + SPARE_STEPS;
        let column_work = PRICING_WORK + 3 * self.tableau.height / 2;
        let step_work = STEP_WORK + self.nonbasic.len() * column_work;
        for _ in 0..most_steps {
            if sign * self.value(variable) <= enough {
                return true;
            }
            let Some(column) = self.best_column(variable, sign) else { break };
            self.advance(column, -(sign * self.cost(variable, column)).signum());
            if !meter.spend(step_work) {
                break;
            }
        }
        false
    }

    /// The nonbasic variable that would lower `sign` times a variable most, if nothing blocked it.
    #[inline(always)]
    fn best_column(&self, variable: usize, sign: f64) -> Option<usize> {
        const NONE: usize = usize::MAX;
        let row = match self.places[variable] {
            Place::Basic { row } => row,
            Place::Nonbasic { column } => return Some(column),
        };

        let (mut best, mut column) = (SMALLEST_STEP, NONE);
        let costs = self.tableau.chunks.chunks_exact(self.tableau.height);
        for (index, (nonbasic, costs)) in self.nonbasic.iter().zip(costs).enumerate() {
            let cost = sign * costs[row / L::WIDTH].lanes()[row % L::WIDTH];
            let promise = (cost * (nonbasic.value - nonbasic.lo))
                .greater(cost * (nonbasic.value - nonbasic.hi));
            column = select_unpredictable(promise > best, index, column);
            best = promise.greater(best);
        }
        (column != NONE).then_some(column)
    }

    /// Moves a nonbasic variable until it, or a basic one, meets a bound.
    #[inline(always)]
    fn advance(&mut self, column: usize, direction: f64) {
        let (step, blocking) = self.ratio_test(column, direction);
        let values = self.basis.column_mut(VALUE).iter_mut();
        for (value, &rates) in values.zip(self.tableau.column(column)) {
            *value = rates.mul_add(L::splat(direction * step), *value);
        }
        self.nonbasic[column].value += direction * step;
        if let Some(row) = blocking {
            self.exchange(row, column);
        }
    }

    /// How far a nonbasic variable can move, and the row that stops it, unless its own bound does.
    #[inline(always)]
    fn ratio_test(&self, column: usize, direction: f64) -> (f64, Option<usize>) {
        let (nonbasic, zero) = (self.nonbasic[column], L::splat(0.0));
        let whole_way = if direction > 0.0 {
            nonbasic.hi - nonbasic.value
        } else {
            nonbasic.value - nonbasic.lo
        };

        // In each lane: the shortest step so far, and its chunk.
        let (mut shortest, mut chunks, mut chunk) = (L::splat(whole_way), zero, zero);
        let limits = self.basis.column(LO).iter().zip(self.basis.column(HI));
        for ((&rates, &values), (&lo, &hi)) in
            self.tableau.column(column).iter().zip(self.basis.column(VALUE)).zip(limits)
        {
            let rates = rates * L::splat(direction);
            let room = ((L::select(zero.below(rates), hi, lo) - values) / rates).greater(zero);
            let blocks = L::splat(SMALLEST_PIVOT).below(rates.abs()) & room.below(shortest);
            (shortest, chunks) =
                (L::select(blocks, room, shortest), L::select(blocks, chunk, chunks));
            chunk = chunk + L::splat(1.0);
        }

        // The shortest of all lanes.
        let step = -(-shortest).largest();
        let lane = L::set_of(shortest.equals(L::splat(step))).trailing_zeros() as usize % L::WIDTH;
        (step, (step < whole_way).then(|| chunks.lanes()[lane] as usize * L::WIDTH + lane))
    }

    /// Makes the variable of a column basic, in place of that of a row.
    #[inline(always)]
    fn exchange(&mut self, row: usize, column: usize) {
        // Solve the row for the entering variable, and substitute that in the other rows.
        let inverse = 1.0 / self.tableau.get(row, column);
        let factors = Factors { others: inverse, own: inverse };
        self.tableau.multipliers(row, column, factors, &mut self.multipliers);
        for other in self.tableau.chunks.chunks_exact_mut(self.tableau.height) {
            Columns::pivot(other, row, -1.0, &self.multipliers);
        }
        self.tableau.column_mut(column).copy_from_slice(&self.multipliers);

        // The two swap their values and bounds.
        let entering = self.nonbasic[column];
        let [value, lo, hi] = [VALUE, LO, HI].map(|column| self.basis.get(row, column));
        let leaving = std::mem::replace(&mut self.basic[row], entering.variable);
        self.nonbasic[column] =
            Nonbasic { variable: leaving, value: value.max(lo).min(hi), lo, hi };
        for (column, value) in [(VALUE, entering.value), (LO, entering.lo), (HI, entering.hi)] {
            self.basis.set(row, column, value);
        }

        // Nobody asks for the place of a row's variable.
        for (variable, place) in
            [(entering.variable, Place::Basic { row }), (leaving, Place::Nonbasic { column })]
        {
            if let Some(own) = self.places.get_mut(variable) {
                *own = place;
            }
        }
    }

    /// A rigorous lower bound of `sign` times an unknown. For the artificial variable the objective
    /// is taken as 0, so a positive bound proves that no point satisfies the rows.
    ///
    /// For any λ, the objective is Σ λᵢ·rowᵢ + r·x, with r the residual. Since each |xⱼ| ≤ 1,
    ///
    /// ```text
    /// objective ≥ Σ min(λᵢ·loᵢ, λᵢ·hiᵢ) − Σ |rⱼ|.
    /// ```
    #[inline(always)]
    fn bound(&mut self, variable: usize, sign: f64) -> f64 {
        self.residuals.clear();
        self.residuals.resize(self.unknowns + 1, 0.0);
        self.residuals[variable] = sign;

        // λ is the reduced cost of each row that is at a bound. `size` is 1 + Σ |λᵢ|.
        let (mut bound, mut size) = (0.0, 1.0);
        for (column, nonbasic) in self.nonbasic.iter().enumerate() {
            let Some(row) =
                nonbasic.variable.checked_sub(self.unknowns + 1).map(|row| &self.rows[row])
            else {
                continue;
            };
            let multiplier = sign * self.cost(variable, column);
            bound += multiplier * if multiplier > 0.0 { row.lo } else { row.hi };
            size += multiplier.abs();
            for &(unknown, coefficient) in &self.entries[row.entries.clone()] {
                self.residuals[unknown] -= multiplier * coefficient;
            }
        }

        // Each sum has at most n + 2 terms, and all terms together are below 4·size.
        let rounding = 8.0 * (self.unknowns + 4) as f64 * f64::EPSILON * size;
        bound
            - self.residuals[..self.unknowns].iter().map(|residual| residual.abs()).sum::<f64>()
            - rounding
    }
}
