//! The dual simplex method. Nothing here is rigorous.
//!
//! With n columns, n quantities are *held* at one of their bounds, each in a *place*. That fixes a vertex, and the objective is a
//! combination of their rows, whose weights are the *multipliers*. Each is held on the side that its multiplier's sign asks for, so
//! the vertex is optimal once no other quantity is outside its bounds. A step holds the worst of those, and lets one go. Changed
//! bounds and new rows leave the multipliers as they are, so a few steps mend them.
//!
//! It has Devex weights (Harris 1973) and the long steps of Koberstein, *The Dual Simplex Method* (2005).

use super::{Program, retain};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// Stands for a bound that is infinite.
const FAR: f64 = 1e9;
/// A quantity may be so far outside its bounds, and a multiplier so far on the wrong side.
const FEASIBLE: f64 = 1e-9;
const OPTIMAL: f64 = 1e-10;
/// A held quantity with a smaller weight in the entering one is not let go.
const SMALLEST_PIVOT: f64 = 1e-9;
/// The factors are made anew after so many changes.
const MOST_CHANGES: usize = 40;
const NOWHERE: u32 = u32::MAX;

/// How a solve has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Ending {
    Optimal,
    /// The objective has risen above what is of interest.
    Enough,
    Infeasible,
    /// It has run out of steps or of time. The multipliers still give a bound.
    Stopped,
}

#[derive(Clone, Copy)]
pub(super) struct Held {
    pub quantity: usize,
    pub multiplier: f64,
    is_at_the_top: bool,
}

#[derive(Clone, Default)]
pub(super) struct Vertex {
    pub held: Vec<Held>,
    /// For each quantity: its place if it is held, its value, and the square of about its length in terms of the held ones.
    places: Vec<u32>,
    values: Vec<f64>,
    lengths: Vec<f64>,
}

impl Vertex {
    pub fn of_bounds(columns: usize) -> Self {
        Self {
            held: (0..columns)
                .map(|quantity| Held { quantity, multiplier: 0.0, is_at_the_top: false })
                .collect(),
            places: (0..columns as u32).collect(),
            values: vec![0.0; columns],
            lengths: vec![1.0; columns],
        }
    }

    pub fn add_a_quantity(&mut self) {
        self.places.push(NOWHERE);
        self.values.push(0.0);
        self.lengths.push(1.0);
    }

    pub fn retain(&mut self, is_kept: &[bool]) {
        assert!(self.held.iter().all(|own| is_kept[own.quantity]), "a held row cannot be removed");
        retain(&mut self.places, is_kept);
        retain(&mut self.values, is_kept);
        retain(&mut self.lengths, is_kept);
        for (quantity, &place) in self.places.iter().enumerate().filter(|own| *own.1 != NOWHERE) {
            self.held[place as usize].quantity = quantity;
        }
    }

    fn hold(&mut self, place: usize, new: Held) {
        self.places[self.held[place].quantity] = NOWHERE;
        self.places[new.quantity] = place as u32;
        self.held[place] = new;
    }
}

/// A held quantity whose multiplier shrinks as the entering one's grows.
#[derive(Clone, Copy)]
struct Candidate {
    place: usize,
    /// The entering multiplier at which its own is zero.
    ratio: f64,
    weight: f64,
}

pub(super) struct Scratch {
    /// An entry for each column, and one for each place.
    by_column: Vec<f64>,
    by_place: Vec<f64>,
    /// The entering row as a combination of the held ones.
    pub weights: Vec<f64>,
    /// The entering quantity, and 1 if it must rise or −1 if it must fall.
    pub entering: (usize, f64),
    /// How each quantity changes along a step.
    rates: Vec<f64>,
    candidates: Vec<Candidate>,
    saved: Vertex,
    is_factored: bool,
}

impl Scratch {
    pub fn new(columns: usize) -> Self {
        Self {
            by_column: vec![0.0; columns],
            by_place: vec![0.0; columns],
            weights: vec![0.0; columns],
            entering: (0, 1.0),
            rates: Vec::new(),
            candidates: Vec::new(),
            saved: Vertex::default(),
            is_factored: false,
        }
    }
}

fn end(allowed: Interval, is_at_the_top: bool) -> f64 {
    match (is_at_the_top, allowed.lo(), allowed.hi()) {
        (true, lo, f64::INFINITY) => FAR + lo.max(0.0),
        (false, f64::NEG_INFINITY, hi) => -FAR + hi.min(0.0),
        (true, _, hi) => hi,
        (false, lo, _) => lo,
    }
}

impl Program {
    /// Of a quantity, at the vertex.
    pub fn value(&self, quantity: usize) -> f64 {
        self.vertex.values[quantity] / self.rows[quantity].scale
    }

    pub fn is_held(&self, quantity: usize) -> bool {
        self.vertex.places[quantity] != NOWHERE
    }

    /// How much the objective changes with the bound of a quantity.
    pub fn multiplier(&self, quantity: usize) -> f64 {
        let held = self.vertex.held.get(self.vertex.places[quantity] as usize);
        held.map_or(0.0, |own| own.multiplier * self.rows[quantity].scale / self.objective.scale)
    }

    /// The objective at the vertex, which is about a lower bound.
    pub fn objective(&self) -> f64 {
        let terms = self
            .objective
            .entries
            .iter()
            .map(|&(column, factor)| factor * self.vertex.values[column as usize]);
        terms.sum::<f64>() / self.objective.scale
    }

    /// Goes on from the last vertex, until the objective is least or is above `enough`.
    pub fn solve(&mut self, enough: f64, meter: &mut Meter) -> Ending {
        let most_steps = 100 + 3 * self.quantities();
        for _ in 0..most_steps.div_ceil(MOST_CHANGES) {
            if !self.scratch.is_factored || self.factors.changes() >= MOST_CHANGES {
                self.factor(meter);
            }
            self.find_the_vertex(meter);
            match self.iterate(enough, MOST_CHANGES, meter) {
                Ending::Stopped if !meter.is_interrupted => {}
                ending => return ending,
            }
        }
        Ending::Stopped
    }

    /// The objective after a few steps with other bounds on a column, or infinity if it seems to pass `enough`. All stays as it is.
    pub fn probe(
        &mut self,
        column: usize,
        allowed: Interval,
        enough: f64,
        steps: usize,
        meter: &mut Meter,
    ) -> f64 {
        let before = self.allowed[column];
        let changes = self.factors.changes();
        let Vertex { held, places, values, lengths } = &mut self.scratch.saved;
        held.clone_from(&self.vertex.held);
        places.clone_from(&self.vertex.places);
        values.clone_from(&self.vertex.values);
        lengths.clone_from(&self.vertex.lengths);

        self.allow(column, allowed);
        let objective = match self.iterate(enough, steps, meter) {
            Ending::Optimal | Ending::Stopped => self.objective(),
            Ending::Enough | Ending::Infeasible => f64::INFINITY,
        };
        self.allowed[column] = before;
        self.factors.undo(changes);
        std::mem::swap(&mut self.vertex, &mut self.scratch.saved);
        objective
    }

    fn factor(&mut self, meter: &mut Meter) {
        let held = self.vertex.held.iter().map(|own| &self.rows[own.quantity].entries[..]);
        let replaced = self.factors.factor(held);
        meter.spend(20 * self.factors.size());
        if !replaced.is_empty() {
            // A column that is held has a pivot, unless rounding has gone far wrong. Then all starts anew.
            if replaced.iter().any(|&(_, column)| self.is_held(column)) {
                let quantities = self.quantities();
                self.vertex = Vertex::of_bounds(self.columns());
                (self.columns()..quantities).for_each(|_| self.vertex.add_a_quantity());
            } else {
                for (place, quantity) in replaced {
                    self.vertex
                        .hold(place, Held { quantity, multiplier: 0.0, is_at_the_top: false });
                }
            }
            return self.factor(meter);
        }
        self.scratch.is_factored = true;
    }

    /// Finds the multipliers, holds each quantity on its multiplier's side, and finds the values of the others.
    fn find_the_vertex(&mut self, meter: &mut Meter) {
        let Scratch { by_column, by_place, .. } = &mut self.scratch;
        by_column.fill(0.0);
        for &(column, factor) in &self.objective.entries {
            by_column[column as usize] = factor;
        }
        self.factors.weights(by_column, by_place);

        for (held, slot) in self.vertex.held.iter_mut().zip(by_place.iter_mut()) {
            let allowed = self.allowed[held.quantity];
            held.multiplier = *slot;
            held.is_at_the_top = match (allowed.lo().is_finite(), allowed.hi().is_finite()) {
                (true, false) => held.multiplier < -100.0 * OPTIMAL,
                (false, true) => held.multiplier < 100.0 * OPTIMAL,
                _ if held.multiplier.abs() > OPTIMAL => held.multiplier < 0.0,
                _ => held.is_at_the_top,
            };
            // A free quantity that the objective does not push may stay anywhere.
            let is_idle = allowed == Interval::ENTIRE && held.multiplier.abs() <= OPTIMAL;
            *slot = if is_idle { 0.0 } else { end(allowed, held.is_at_the_top) };
        }
        self.find_rates(meter);
        self.vertex.values.clone_from(&self.scratch.rates);
        for length in &mut self.vertex.lengths {
            *length = 1.0;
        }
    }

    /// Finds how all quantities change, if the held ones change by what `by_place` says.
    fn find_rates(&mut self, meter: &mut Meter) {
        let Scratch { by_column, by_place, rates, .. } = &mut self.scratch;
        self.factors.point(by_place, by_column);
        rates.clear();
        rates.resize(self.rows.len(), 0.0);
        let mut work = self.factors.size() + rates.len();
        for (users, &change) in self.users.iter().zip(&*by_column).filter(|own| own.1.abs() > 1e-25)
        {
            work += users.len();
            for &(quantity, factor) in users {
                rates[quantity as usize] += factor * change;
            }
        }
        meter.spend(work);
    }

    fn iterate(&mut self, enough: f64, steps: usize, meter: &mut Meter) -> Ending {
        for _ in 0..steps {
            if self.objective() > enough {
                return Ending::Enough;
            }
            let Some((quantity, excess)) = self.most_violated() else { return Ending::Optimal };
            self.scratch.entering = (quantity, -excess.signum());
            let Scratch { by_column, weights, .. } = &mut self.scratch;
            by_column.fill(0.0);
            for &(column, factor) in &self.rows[quantity].entries {
                by_column[column as usize] = factor;
            }
            self.factors.weights(by_column, weights);

            let Some((leaving, passed)) = self.ratio_test(excess.abs()) else {
                return Ending::Infeasible;
            };
            self.change_sides(passed, meter);
            self.exchange(leaving, meter);
            if !meter.spend(self.factors.size() + 2 * self.quantities()) {
                break;
            }
        }
        Ending::Stopped
    }

    /// A quantity outside its bounds, and by how much it is above them.
    fn most_violated(&self) -> Option<(usize, f64)> {
        let Vertex { values, lengths, places, .. } = &self.vertex;
        let mut worst = None;
        let mut greatest = 0.0;
        for (quantity, ((&value, allowed), &length)) in
            values.iter().zip(&self.allowed).zip(lengths).enumerate()
        {
            let (below, above) = (allowed.lo() - value, value - allowed.hi());
            let miss = if below > above { below } else { above };
            if miss > FEASIBLE
                && miss * miss > greatest * length
                && miss > 1e-3 * FEASIBLE * value.abs()
                && places[quantity] == NOWHERE
            {
                greatest = miss * miss / length;
                worst = Some((quantity, miss.copysign(above)));
            }
        }
        worst
    }

    /// The candidate to let go, and how many of the first ones change sides, which takes up a part of the violation. `None` if all
    /// of them together cannot take it up.
    fn ratio_test(&mut self, violation: f64) -> Option<(Candidate, usize)> {
        let Scratch { weights, candidates, entering: (_, direction), .. } = &mut self.scratch;
        let Vertex { held, values, .. } = &self.vertex;
        candidates.clear();
        let mut left = violation;
        for (place, &weight) in
            weights.iter().enumerate().filter(|own| own.1.abs() > SMALLEST_PIVOT)
        {
            let Held { quantity, multiplier, is_at_the_top } = held[place];
            let allowed = self.allowed[quantity];
            let side = if is_at_the_top { -1.0 } else { 1.0 };
            let is_idle = allowed == Interval::ENTIRE && values[quantity].abs() < 0.5 * FAR;
            if (side * *direction * weight > 0.0 || is_idle) && allowed.lo() < allowed.hi() {
                let ratio = (side * multiplier).max(0.0) / weight.abs();
                candidates.push(Candidate { place, ratio, weight: weight.abs() });
            }
        }
        candidates.sort_unstable_by(|a, b| {
            a.ratio.total_cmp(&b.ratio).then(a.weight.total_cmp(&b.weight))
        });

        let passed = candidates.iter().position(|own| {
            left -= own.weight * self.allowed[held[own.place].quantity].raw().width();
            left <= FEASIBLE
        })?;
        // Of those that block at about the same time, the largest weight keeps the factors accurate.
        let mut best = candidates[passed];
        let mut limit = f64::INFINITY;
        for own in &candidates[passed..] {
            if own.ratio > limit {
                break;
            }
            limit = limit.min(own.ratio + OPTIMAL / own.weight);
            best = if own.weight > best.weight { *own } else { best };
        }
        // One whose multiplier stays about zero need not change sides.
        let is_clearly_passed = |own: &Candidate| (best.ratio - own.ratio) * own.weight > OPTIMAL;
        let mut changing = 0;
        for at in 0..passed {
            if is_clearly_passed(&candidates[at]) {
                candidates.swap(changing, at);
                changing += 1;
            }
        }
        Some((best, changing))
    }

    fn change_sides(&mut self, count: usize, meter: &mut Meter) {
        if count == 0 {
            return;
        }
        self.scratch.by_place.fill(0.0);
        for own in &self.scratch.candidates[..count] {
            let held = &mut self.vertex.held[own.place];
            held.is_at_the_top = !held.is_at_the_top;
            self.scratch.by_place[own.place] = end(self.allowed[held.quantity], held.is_at_the_top)
                - self.vertex.values[held.quantity];
        }
        self.find_rates(meter);
        for (value, rate) in self.vertex.values.iter_mut().zip(&self.scratch.rates) {
            *value += rate;
        }
    }

    /// Holds the entering quantity in the place of another.
    fn exchange(&mut self, leaving: Candidate, meter: &mut Meter) {
        self.scratch.by_place.fill(0.0);
        self.scratch.by_place[leaving.place] = 1.0;
        self.find_rates(meter);

        let Scratch { weights, rates, entering: (quantity, direction), .. } = &self.scratch;
        let pivot = weights[leaving.place];
        let is_at_the_top = *direction < 0.0;
        let step =
            (end(self.allowed[*quantity], is_at_the_top) - self.vertex.values[*quantity]) / pivot;
        let stretch = self.vertex.lengths[*quantity] / (pivot * pivot);
        for ((value, length), rate) in
            self.vertex.values.iter_mut().zip(&mut self.vertex.lengths).zip(rates)
        {
            *value += step * rate;
            let through_the_pivot = rate * rate * stretch;
            *length = if through_the_pivot > *length { through_the_pivot } else { *length };
        }
        self.vertex.lengths[self.vertex.held[leaving.place].quantity] = stretch.max(1.0);

        let multiplier = direction * leaving.ratio;
        for (held, weight) in self.vertex.held.iter_mut().zip(weights) {
            held.multiplier -= multiplier * weight;
        }
        self.vertex.hold(leaving.place, Held { quantity: *quantity, multiplier, is_at_the_top });
        self.factors.change(leaving.place, weights);
    }
}
