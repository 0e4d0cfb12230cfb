//! The primal simplex method on [`Rows`]. It goes from each optimum on to the next objective.
//!
//! It only guesses multipliers, so nothing here needs to be rigorous. A *quantity* is a row or an
//! unknown. With n unknowns, n quantities are *nonbasic*: fixed at their values. Each has an *edge*: the direction that changes
//! it by one, and leaves the other nonbasic ones as they are. A step moves along an edge until a quantity
//! meets a bound, and that one then becomes nonbasic in its place. Only the edges are dense, so a step costs n²
//! and the nonzeros of the rows.

use super::rows::Rows;
use super::wide::{Largest, Wide};
use crate::contract::Empty;
use crate::meter::Meter;
use boxprune_kernel::{Lanes, Vector, vectorized};

/// A bound is not pursued once a feasible point shows that it can move no further than this. The
/// whole range is 2.
/// Off: work × 1.02 on 302 models.
const NOT_WORTH_IT: f64 = 0.1;
/// A minimisation ends once its bound is within this share of what is left of the range, or of 1.
/// At 0.001: work × 1.02 on 190 models.
const CLOSE_ENOUGH: f64 = 0.05;
/// The same for a cost, whose multipliers are of use too.
/// At 0.05: work × 1.05 on 108 models.
const CLOSE_ENOUGH_FOR_A_COST: f64 = 1e-3;
/// The artificial unknown need only be shown positive, so its bound may be this share below its value.
/// At 0.05: work × 1.01 on 164 models.
const ENOUGH_TO_REFUTE: f64 = 0.9;
/// A step may pass a bound by this much. So of the quantities at their bounds the fastest blocks it,
/// which makes a good pivot, and one that moves by rounding alone does not.
const OVERSHOOT: f64 = 1e-9;
/// An edge that promises less than this is not worth a step.
const SMALLEST_STEP: f64 = 1e-7;
/// A point counts as feasible once the artificial unknown is down to this.
const FEASIBLE: f64 = 1e-9;
/// A row that the centre violates starts inside its range: by a quarter of that, or by this.
const START_MARGIN: f64 = 0.03;
/// One minimisation takes at most so many steps.
const STEPS_FOR_EACH_UNKNOWN: usize = 3;
const STEPS_WITH_A_COST: usize = 12;
const SPARE_STEPS: usize = 20;
/// The work of a step, beside its loops.
const STEP_WORK: usize = 60;

/// `sign` times an unknown is at least `least`.
pub(super) struct Bound {
    pub unknown: usize,
    pub sign: f64,
    pub least: f64,
}

/// How far some quantities can fall and rise.
#[derive(Clone, Copy)]
struct Room<L> {
    down: L,
    up: L,
}

impl<L: Lanes> Room<L> {
    /// The reciprocal of the step at which each meets a bound.
    #[inline(always)]
    fn urgency(self, rates: L) -> L {
        let room = L::select(L::splat(0.0).below(rates), self.up, self.down);
        rates.abs() / (room.greater(L::splat(0.0)) + L::splat(OVERSHOOT))
    }
}

/// A vector of unknowns.
#[derive(Clone, Copy)]
struct Unknowns<L> {
    values: L,
    lo: L,
    hi: L,
    /// The least values of them, and of their negatives, at the feasible points so far. It is −1 for
    /// a bound that is not wanted.
    reached: [L; 2],
}

pub(super) struct Simplex<L> {
    pub rows: Rows<L>,
    unknowns: Vec<Unknowns<L>>,
    /// For each band: the values of its rows at the current point, and their rates along the direction.
    values: Vec<Wide<L>>,
    rates: Vec<Wide<L>>,
    /// For each [`Wide`] of edges, and in that for each unknown: its rate along those edges.
    edges: Vec<Wide<L>>,
    /// For each vector of edges, of their quantities.
    rooms: Vec<Room<L>>,
    /// The quantity of each edge. The rows are numbered first, band by band, and then the unknowns.
    nonbasic: Vec<usize>,
    /// The edge of the current step, or its negative.
    direction: Vec<f64>,
}

impl<L> Default for Simplex<L> {
    fn default() -> Self {
        Self {
            rows: Rows::default(),
            unknowns: Vec::new(),
            values: Vec::new(),
            rates: Vec::new(),
            edges: Vec::new(),
            rooms: Vec::new(),
            nonbasic: Vec::new(),
            direction: Vec::new(),
        }
    }
}

impl<L: Lanes> Simplex<L> {
    const WIDE: usize = Wide::<L>::WIDTH;

    /// Finds a feasible point, or proves that there is none. Returns false if it does neither.
    ///
    /// It starts at the centre, with an artificial unknown that makes up for each row's violation
    /// there, and drives that unknown to zero.
    #[inline(always)]
    pub fn find_vertex(&mut self, meter: &mut Meter) -> Result<bool, Empty> {
        if self.rows.bands.is_empty() {
            return Ok(false);
        }
        self.make_up_for_the_centre();
        self.make_the_unknowns_nonbasic();

        let artificial = self.rows.unknowns - 1;
        if !self.minimize(artificial, 1.0, FEASIBLE, CLOSE_ENOUGH, meter) {
            return if self.bound(artificial, 1.0, meter) > 0.0 { Err(Empty) } else { Ok(false) };
        }

        // From here on it stays at zero.
        self.unknowns[artificial / L::WIDTH].hi.lanes_mut()[artificial % L::WIDTH] = 0.0;
        if let Some(edge) =
            self.nonbasic.iter().position(|&nonbasic| nonbasic == self.row_count() + artificial)
        {
            self.rooms[edge / L::WIDTH].up.lanes_mut()[edge % L::WIDTH] = 0.0;
        }
        for own in &mut self.unknowns {
            own.reached = [L::splat(-1.0); 2];
        }
        Ok(true)
    }

    #[inline(always)]
    fn row_count(&self) -> usize {
        self.values.len() * Self::WIDE
    }

    /// Gives the artificial unknown the coefficients with which each row holds at the centre.
    #[inline(always)]
    fn make_up_for_the_centre(&mut self) {
        let zero = L::splat(0.0);
        self.values.clear();
        for band in &self.rows.bands {
            let artificial = &mut self.rows.coefficients[band.entries.start];
            for part in 0..Wide::<L>::PARTS {
                let (lo, hi) = (band.lo.0[part], band.hi.0[part]);
                let margin = ((hi - lo) * L::splat(0.25)).lesser(L::splat(START_MARGIN));
                let if_not_above = L::select(hi.below(zero), hi - margin, zero);
                artificial.0[part] = L::select(zero.below(lo), lo + margin, if_not_above);
            }
            self.values.push(*artificial);
        }
        self.rates.resize(self.values.len(), Wide::splat(0.0));
    }

    /// The artificial one starts at 1 in [0, 1], and the others at 0.
    #[inline(always)]
    fn make_the_unknowns_nonbasic(&mut self) {
        let count = self.rows.unknowns;
        let zero = L::splat(0.0);
        let one = L::splat(1.0);
        self.unknowns.clear();
        self.rooms.clear();
        for first in (0..count).step_by(L::WIDTH) {
            let is_artificial = L::mask_of(1 << (count - 1 - first).min(L::WIDTH) & L::ALL);
            let values = L::select(is_artificial, one, zero);
            self.unknowns.push(Unknowns { values, lo: values - one, hi: one, reached: [one; 2] });
            self.rooms.push(Room { down: one, up: one - values });
        }

        self.edges.clear();
        self.edges.resize(count.div_ceil(Self::WIDE) * count, Wide::splat(0.0));
        for unknown in 0..count {
            self.edges[unknown / Self::WIDE * count + unknown].set(unknown, 1.0);
        }
        self.nonbasic.clear();
        self.nonbasic.extend(self.row_count()..self.row_count() + count);
        self.direction.clear();
        self.direction.resize(count.next_multiple_of(L::WIDTH), 0.0);
    }

    /// Goes from a feasible point to the least value of an unknown, and returns a rigorous bound on that.
    pub fn least(&mut self, unknown: usize, meter: &mut Meter) -> f64 {
        self.minimize(unknown, 1.0, -1.0, CLOSE_ENOUGH_FOR_A_COST, meter);
        self.bound(unknown, 1.0, meter)
    }

    /// The nonbasic rows, each with the rate of an unknown along its edge.
    #[inline(always)]
    pub fn multipliers(&self, unknown: usize) -> impl Iterator<Item = (usize, f64)> {
        let nonbasic_rows =
            self.nonbasic.iter().enumerate().filter(|(_, nonbasic)| **nonbasic < self.row_count());
        nonbasic_rows.map(move |(edge, &row)| {
            (row, self.edges[edge / Self::WIDE * self.rows.unknowns + unknown].get(edge))
        })
    }

    /// Asks for both bounds of an unknown, once there is a feasible point.
    #[inline(always)]
    pub fn want(&mut self, unknown: usize) {
        let value = self.value(unknown);
        for (reached, value) in
            self.unknowns[unknown / L::WIDTH].reached.iter_mut().zip([value, -value])
        {
            reached.lanes_mut()[unknown % L::WIDTH] = value;
        }
    }

    /// Finds the next wanted bound that is worth having.
    #[inline(always)]
    pub fn next_bound(&mut self, meter: &mut Meter) -> Option<Bound> {
        while !meter.is_interrupted {
            let (unknown, side) = self.nearest_bound()?;
            let sign = [1.0, -1.0][side];
            let is_in_vain = self.minimize(unknown, sign, NOT_WORTH_IT - 1.0, CLOSE_ENOUGH, meter);
            self.unknowns[unknown / L::WIDTH].reached[side].lanes_mut()[unknown % L::WIDTH] = -1.0;

            let least = if is_in_vain { -1.0 } else { self.bound(unknown, sign, meter) };
            if least > -1.0 {
                return Some(Bound { unknown, sign, least });
            }
        }
        None
    }

    /// Of the bounds that are still open, the one that the current point is nearest to, since that takes
    /// the fewest steps. Its side is 0 for a lower bound.
    #[inline(always)]
    fn nearest_bound(&self) -> Option<(usize, usize)> {
        let mut nearest = Largest::new();
        for own in &self.unknowns {
            for (reached, values) in own.reached.into_iter().zip([own.values, -own.values]) {
                let is_open = L::splat(NOT_WORTH_IT - 1.0).below(reached);
                nearest.offer(L::select(is_open, L::splat(2.0) - values, L::splat(0.0)));
            }
        }
        let (nearness, position) = nearest.found();
        let vector = position / L::WIDTH;
        let lane = position % L::WIDTH;
        (nearness > 0.0).then_some((vector / 2 * L::WIDTH + lane, vector % 2))
    }

    #[inline(always)]
    pub fn value(&self, unknown: usize) -> f64 {
        self.unknowns[unknown / L::WIDTH].values.lanes()[unknown % L::WIDTH]
    }

    /// Lowers `sign` times an unknown. Returns whether it got down to `enough`.
    ///
    /// This and [`bound`](Self::bound) are long, so they are compiled once and not into each caller.
    fn minimize(
        &mut self,
        unknown: usize,
        sign: f64,
        enough: f64,
        closeness: f64,
        meter: &mut Meter,
    ) -> bool {
        let count = self.rows.unknowns;
        let step_work =
            STEP_WORK + 2 * (self.edges.len() + self.rows.columns.len()) + 10 * self.values.len();
        // Nothing else stops the method from cycling, and any edges give a valid bound.
        let for_each =
            if self.rows.has_a_cost { STEPS_WITH_A_COST } else { STEPS_FOR_EACH_UNKNOWN };
        vectorized!(L, || {
            for _ in 0..for_each * count + SPARE_STEPS {
                let value = sign * self.value(unknown);
                if value <= enough {
                    return true;
                }

                // The multipliers at hand give the bound `value − promises`, which may already do.
                let (edge, promises) = self.price(unknown, sign);
                let tolerance = if unknown == count - 1 {
                    ENOUGH_TO_REFUTE * value
                } else {
                    closeness * (1.0 - value).lesser(1.0)
                };
                if !(promises > tolerance.greater(SMALLEST_STEP) && meter.spend(step_work)) {
                    break;
                }

                let rates = &self.edges[edge / Self::WIDE * count..][..count];
                let forward = 1f64.copysign(-sign * rates[unknown].get(edge));
                for (direction, rates) in self.direction.iter_mut().zip(rates) {
                    *direction = forward * rates.get(edge);
                }
                let blocking = self.advance();
                self.hold(blocking, edge);
            }
            false
        })
    }

    /// What each edge would take off the objective if nothing else blocked it: the best edge, and the sum.
    #[inline(always)]
    fn price(&self, unknown: usize, sign: f64) -> (usize, f64) {
        let mut best = Largest::new();
        let mut sum = L::splat(0.0);
        let parts = Wide::<L>::PARTS;
        for (vector, room) in self.rooms.iter().enumerate() {
            let costs = self.edges[vector / parts * self.rows.unknowns + unknown].0[vector % parts]
                * L::splat(sign);
            let promises = (costs * room.down).greater(-costs * room.up);
            best.offer(promises);
            sum = sum + promises;
        }
        (best.found().1, sum.lanes().iter().sum())
    }

    /// Moves along the direction until a quantity meets a bound, and returns that quantity.
    #[inline(always)]
    fn advance(&mut self) -> usize {
        let mut soonest = Largest::new();
        let direction = &self.direction[..];
        for ((band, values), stored) in
            self.rows.bands.iter().zip(&self.values).zip(&mut self.rates)
        {
            let mut rates = Wide::splat(0.0);
            for (column, coefficients) in self.rows.entries(band) {
                rates.add_multiple(direction[column], coefficients);
            }
            for part in 0..Wide::<L>::PARTS {
                let room = Room {
                    down: values.0[part] - band.lo.0[part],
                    up: band.hi.0[part] - values.0[part],
                };
                soonest.offer(room.urgency(rates.0[part]));
                stored.0[part] = rates.0[part];
            }
        }
        for (own, rates) in self.unknowns.iter().zip(direction.chunks_exact(L::WIDTH)) {
            soonest.offer(
                Room { down: own.values - own.lo, up: own.hi - own.values }
                    .urgency(vector_of(rates)),
            );
        }

        let (urgency, quantity) = soonest.found();
        let step = 1.0 / urgency;
        for (own, rates) in self.unknowns.iter_mut().zip(direction.chunks_exact(L::WIDTH)) {
            own.values = vector_of::<L>(rates).mul_add(L::splat(step), own.values);
            own.reached = [own.values.lesser(own.reached[0]), (-own.values).lesser(own.reached[1])];
        }
        for (values, rates) in self.values.iter_mut().zip(&self.rates) {
            values.add_multiple(step, rates);
        }
        quantity
    }

    /// Holds the quantity that has met its bound, in place of the one whose edge was taken.
    ///
    /// With α its rate along an edge e, and ρ its rate along the direction d, that edge becomes
    /// e − (α/ρ)·d, which leaves it as it is. The edge that was taken becomes d/ρ.
    #[inline(always)]
    fn hold(&mut self, quantity: usize, edge: usize) {
        let band = self.rows.bands.get(quantity / Self::WIDE);
        let unknown = quantity.wrapping_sub(self.row_count());
        let (rate, range) = match band {
            Some(band) => (
                self.rates[quantity / Self::WIDE].get(quantity),
                band.hi.get(quantity) - band.lo.get(quantity),
            ),
            None => {
                let own = &self.unknowns[unknown / L::WIDTH];
                (self.direction[unknown], (own.hi - own.lo).lanes()[unknown % L::WIDTH])
            }
        };

        let mut rest = &mut self.edges[..];
        let mut first = 0;
        while let Some(edges) = rest.split_off_mut(..self.rows.unknowns) {
            let mut rates = Wide::splat(0.0);
            rates.add_multiple(-1.0, &Wide::unit(edge.wrapping_sub(first)));
            match band {
                Some(band) => {
                    for (column, coefficients) in self.rows.entries(band) {
                        rates.add_multiple(coefficients.get(quantity), &edges[column]);
                    }
                }
                None => rates.add_multiple(1.0, &edges[unknown]),
            }
            let mut multipliers = Wide::splat(0.0);
            multipliers.add_multiple(-1.0 / rate, &rates);
            if !multipliers.is_zero() {
                for (edges, &direction) in edges.iter_mut().zip(&self.direction) {
                    edges.add_multiple(direction, &multipliers);
                }
            }
            first += Self::WIDE;
        }

        // `greater` keeps the optimiser from a masked store, which is slow on some processors.
        let down = range * f64::from(u8::from(rate > 0.0));
        let room = &mut self.rooms[edge / L::WIDTH];
        let taken = L::mask_of(1 << (edge % L::WIDTH));
        let zero = L::splat(0.0);
        room.down = L::select(taken, L::splat(down), room.down).greater(zero);
        room.up = L::select(taken, L::splat(range - down), room.up).greater(zero);
        self.nonbasic[edge] = quantity;
    }

    /// See [`Rows::bound`]. The multiplier of a nonbasic row is the objective's rate along its edge.
    fn bound(&mut self, unknown: usize, sign: f64, meter: &mut Meter) -> f64 {
        let count = self.rows.unknowns;
        let rows = self.row_count();
        meter.spend(count * (self.rows.columns.len() / self.values.len()));
        let nonbasic_rows =
            self.nonbasic.iter().enumerate().filter(|(_, nonbasic)| **nonbasic < rows);
        let multiplier =
            |edge: usize| sign * self.edges[edge / Self::WIDE * count + unknown].get(edge);
        let multipliers = nonbasic_rows.map(|(edge, &row)| (row, multiplier(edge)));
        vectorized!(L, || self.rows.bound(unknown, sign, multipliers))
    }
}

#[inline(always)]
fn vector_of<L: Lanes>(values: &[f64]) -> L {
    let mut vector = L::splat(0.0);
    vector.lanes_mut().copy_from_slice(values);
    vector
}

#[cfg(test)]
mod tests;
