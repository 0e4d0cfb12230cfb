//! A block's equations as polynomials in the offsets d of a box from its centre.
//!
//! A polynomial equation is shifted to the centre in double-double arithmetic, so what cancels there
//! does cancel. Any other equation gives its mean value form, which is of the first degree. Either way,
//! each point of the box has coefficients in the balls that make a row the equation's value there.

use super::super::linearization::Linearization;
use super::ball::Ball;
use super::span::{ROUND_UP, Span, UNDERFLOW};
use crate::contract::Context;
use crate::model::{Block, Structure};
use boxprune_kernel::Interval;
use std::collections::HashMap;

/// A larger block is not expanded.
const MOST_UNKNOWNS: usize = 24;
const MOST_MONOMIALS: usize = 1_000;
/// The work of a step on balls.
const BALL_WORK: usize = 6;

/// An exponent for each unknown.
type Exponents = Vec<u32>;

/// The monomials of a block: 1, then each unknown, then the others, each after all its divisors.
pub(super) struct Layout {
    pub monomials: Vec<Exponents>,
    /// For each monomial, and each unknown in it: that unknown, and the monomial without one such factor.
    pub divisors: Vec<Vec<(usize, usize)>>,
    /// For each row, the monomial of each of its equation's terms.
    places: Vec<Vec<usize>>,
    /// The steps of a Taylor shift: coefficient[to] += centre[unknown] · coefficient[from].
    shifts: Vec<Shift>,
}

#[derive(Clone, Copy)]
struct Shift {
    to: usize,
    from: usize,
    unknown: usize,
}

impl Layout {
    /// `None` if the block is too large.
    pub fn new(block: &Block, structure: &Structure) -> Option<Self> {
        let count = block.unknowns.len();
        (count <= MOST_UNKNOWNS && (count..=2 * MOST_UNKNOWNS).contains(&block.rows.len()))
            .then_some(())?;
        let mut layout = Self {
            monomials: Vec::new(),
            divisors: Vec::new(),
            places: Vec::new(),
            shifts: Vec::new(),
        };
        let mut known = HashMap::new();
        for unknown in 0..count {
            layout
                .place((0..count).map(|other| u32::from(other == unknown)).collect(), &mut known)?;
        }

        for &row in &block.rows {
            let mut places = Vec::new();
            for term in &structure.plan.constraints[row].monomials {
                let exponent = |unknown: &u32| {
                    term.powers.iter().find(|power| power.0 == *unknown).map_or(0, |power| power.1)
                };
                places
                    .push(layout.place(block.unknowns.iter().map(exponent).collect(), &mut known)?);
            }
            layout.places.push(places);
        }
        for unknown in 0..count {
            layout.add_shifts(unknown);
        }
        Some(layout)
    }

    /// The index of a monomial, which is added with its divisors if it is new.
    fn place(
        &mut self,
        exponents: Exponents,
        known: &mut HashMap<Exponents, usize>,
    ) -> Option<usize> {
        const MOST_DEGREE: u32 = 60;
        if let Some(&index) = known.get(&exponents) {
            return Some(index);
        }
        (known.len() < MOST_MONOMIALS && exponents.iter().sum::<u32>() <= MOST_DEGREE)
            .then_some(())?;
        let mut divisors = Vec::new();
        for unknown in (0..exponents.len()).filter(|&unknown| exponents[unknown] > 0) {
            let mut lower = exponents.clone();
            lower[unknown] -= 1;
            divisors.push((unknown, self.place(lower, known)?));
        }
        known.insert(exponents.clone(), self.monomials.len());
        self.monomials.push(exponents);
        self.divisors.push(divisors);
        Some(self.monomials.len() - 1)
    }

    /// Horner's scheme, repeated: pass k runs from the highest power of the unknown down to its k-th.
    fn add_shifts(&mut self, unknown: usize) {
        let exponent = |shift: &Shift| self.monomials[shift.from][unknown];
        let shift = |(from, divisors): (usize, &Vec<(usize, usize)>)| {
            divisors.iter().find(|divisor| divisor.0 == unknown).map(|&(_, to)| Shift {
                to,
                from,
                unknown,
            })
        };
        let steps: Vec<_> = self.divisors.iter().enumerate().rev().filter_map(shift).collect();
        for pass in 1..=steps.iter().map(exponent).max().unwrap_or(0) {
            self.shifts.extend(steps.iter().filter(|shift| exponent(shift) >= pass));
        }
    }

    pub fn is_polynomial(&self, row: usize) -> bool {
        !self.places[row].is_empty()
    }

    /// The rows for a box, of which `linearization` is usable.
    pub fn expand(
        &self,
        block: &Block,
        bounds: &[Interval],
        linearization: &Linearization,
        context: &mut Context<'_>,
    ) -> Expansion {
        let Linearization { centre, values, jacobian, .. } = linearization;
        let mut rows = vec![vec![Ball::default(); self.monomials.len()]; block.rows.len()];
        for (index, row) in rows.iter_mut().enumerate() {
            if self.is_polynomial(index) {
                self.load(index, block, bounds, row, context);
                for &Shift { to, from, unknown } in &self.shifts {
                    row[to] = row[to].plus_multiple(row[from], centre[unknown]);
                }
            } else {
                row[0] = Ball::new(0.0, values[index]);
            }
        }
        for (entry, &slope) in block
            .entries
            .iter()
            .zip(jacobian)
            .filter(|(entry, _)| !self.is_polynomial(entry.row as usize))
        {
            rows[entry.row as usize][1 + entry.column as usize] = Ball::new(0.0, slope);
        }
        context
            .meter
            .spend(BALL_WORK * rows.len() * (self.shifts.len() / 2 + self.monomials.len()));

        let offset = |(&variable, &centre): (&u32, &f64)| bounds[variable as usize] - centre;
        let offsets: Vec<_> = block.unknowns.iter().zip(centre).map(offset).collect();
        Expansion { ranges: self.ranges(&offsets), rows, offsets }
    }

    /// Each monomial is at most the product of its factors' sizes. With even exponents it is not negative.
    fn ranges(&self, offsets: &[Interval]) -> Vec<Span> {
        let mut sizes = vec![1.0];
        for &(unknown, lower) in self.divisors.iter().filter_map(|divisors| divisors.first()) {
            sizes.push(sizes[lower] * offsets[unknown].magnitude() * ROUND_UP + UNDERFLOW);
        }
        let range = |(exponents, size): (&Exponents, f64)| match exponents
            .iter()
            .all(|exponent| exponent % 2 == 0)
        {
            true => Span { centre: 0.5 * size, radius: 0.5 * size },
            false => Span { centre: 0.0, radius: size },
        };
        [Span::ONE].into_iter().chain(self.monomials.iter().zip(sizes).map(range).skip(1)).collect()
    }

    /// An equation's coefficients at the origin, with all but the block's unknowns taken into them.
    fn load(
        &self,
        index: usize,
        block: &Block,
        bounds: &[Interval],
        row: &mut [Ball],
        context: &Context<'_>,
    ) {
        let terms = &context.structure.plan.constraints[block.rows[index]].monomials;
        for (term, &place) in terms.iter().zip(&self.places[index]) {
            let mut value = Ball::new(term.head, term.tail);
            if let Some(constant) = term.constant {
                value = value.times(context.instance.constants[constant as usize]);
            }
            for &(variable, exponent) in
                term.powers.iter().filter(|power| block.given.binary_search(&power.0).is_ok())
            {
                value = value.times(bounds[variable as usize].powi(exponent as i32));
            }
            row[place] = row[place].plus_multiple(value, 1.0);
        }
    }
}

pub(super) struct Expansion {
    /// For each equation, a coefficient for each monomial of the layout.
    pub rows: Vec<Vec<Ball>>,
    /// For each unknown, where its offset lies.
    pub offsets: Vec<Interval>,
    /// For each monomial, its values on the box.
    pub ranges: Vec<Span>,
}

/// A row and an unknown, by their positions in the block.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Pivot {
    pub row: usize,
    pub unknown: usize,
}

impl Expansion {
    /// Whether the values of each row hold zero.
    pub fn may_be_zero(&self) -> bool {
        let add = |sum: Span, (coefficient, range): (&Ball, &Span)| {
            sum.plus_product(coefficient.span(), *range)
        };
        self.rows.iter().all(|row| {
            row.iter().zip(&self.ranges).fold(Span::default(), add).enclosure().contains(0.0)
        })
    }

    /// The derivative of a polynomial row by an unknown, on the box.
    pub fn slope(&self, layout: &Layout, at: Pivot) -> Interval {
        let mut sum = Span::default();
        for (index, coefficient) in self.rows[at.row].iter().enumerate() {
            if let Some(&(_, lower)) =
                layout.divisors[index].iter().find(|divisor| divisor.0 == at.unknown)
            {
                let exponent =
                    Span { centre: layout.monomials[index][at.unknown].into(), radius: 0.0 };
                sum = sum.plus_product(
                    Span::default().plus_product(coefficient.span(), exponent),
                    self.ranges[lower],
                );
            }
        }
        sum.enclosure()
    }

    /// Gauss–Jordan elimination with full pivoting, of all unknowns but one. Only multiples of pivot
    /// rows are added to others, so the rows keep their common zeros. `spared` gets no pivot.
    pub fn eliminate(&mut self, spared: Option<Pivot>, context: &mut Context<'_>) -> Vec<Pivot> {
        let mut pivots: Vec<Pivot> = Vec::new();
        while pivots.len() + 1 < self.offsets.len()
            && let Some(pivot) = self.best_pivot(pivots.iter().chain(&spared))
        {
            let source = self.rows[pivot.row].clone();
            let column = 1 + pivot.unknown;
            for (_, row) in
                self.rows.iter_mut().enumerate().filter(|(index, _)| *index != pivot.row)
            {
                let factor = -row[column].head / source[column].head;
                if factor != 0.0 && factor.is_finite() {
                    for (own, &other) in row.iter_mut().zip(&source) {
                        *own = own.plus_multiple(other, factor);
                    }
                }
            }
            pivots.push(pivot);
            context.meter.spend(BALL_WORK * self.rows.len() * source.len());
        }
        pivots
    }

    /// The linear term that makes up the largest share of its row's change across the box.
    fn best_pivot<'a>(&self, taken: impl Iterator<Item = &'a Pivot> + Clone) -> Option<Pivot> {
        let mut best = None;
        let mut best_share = 0.0;
        for (index, row) in self
            .rows
            .iter()
            .enumerate()
            .filter(|(index, _)| taken.clone().all(|pivot| pivot.row != *index))
        {
            let size = |at: usize| self.ranges[at].magnitude().max(f64::MIN_POSITIVE);
            let change: f64 =
                (1..row.len()).map(|at| (row[at].head.abs() + row[at].radius) * size(at)).sum();
            for unknown in (0..self.offsets.len())
                .filter(|&unknown| taken.clone().all(|pivot| pivot.unknown != unknown))
            {
                let share = (row[1 + unknown].head.abs() - row[1 + unknown].radius)
                    * size(1 + unknown)
                    / change;
                if share > best_share {
                    best = Some(Pivot { row: index, unknown });
                    best_share = share;
                }
            }
        }
        best
    }
}
