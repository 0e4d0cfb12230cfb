//! Taylor forms in double-double arithmetic, for where cancellation or a nearly singular Jacobian stops
//! Newton's method.
//!
//! All equations but one are solved for all unknowns but one, z, as series in z. That is the reduction
//! of Lyapunov and Schmidt. What is left is one polynomial in z, whose Bernstein form narrows z. It
//! sees a root of any multiplicity as sharply as a simple one, if the Jacobian loses only one rank.

mod ball;
mod expansion;
mod series;
mod span;

pub(crate) use expansion::Pivot;

use super::ROUNDING_BOUND;
use super::linearization::Linearization;
use crate::contract::{Context, Empty, narrow};
use crate::model::{Block, Structure};
use crate::ranking::Ranking;
use boxprune_kernel::Interval;
use expansion::{Expansion, Layout};
use series::Series;
use span::Span;
use std::collections::HashMap;

/// The degree of the series, where there are several unknowns.
const ORDER: usize = 6;
/// The series are improved at most so often, and while one halves its spread.
const MOST_ROUNDS: usize = 8;
/// The work of a product and a sum of spans.
const SPAN_WORK: usize = 3;

#[derive(Default)]
pub(super) struct Taylor {
    /// By the block's first row, and its number of rows.
    layouts: HashMap<(usize, usize), Option<Layout>>,
}

/// What one reduction of a box shows.
pub(crate) struct Reduced {
    /// The equation and the unknown z that are left.
    pub rest: Pivot,
    /// The values of that equation wherever the others hold.
    pub values: Interval,
    /// The Newton map of the others takes the box into itself, for each z.
    pub maps_into_itself: bool,
    /// Splitting the box would tell no more.
    pub is_rounding_bound: bool,
}

impl Taylor {
    pub fn layout_exists(&mut self, block: &Block, structure: &Structure) -> bool {
        self.layout(block, structure).is_some()
    }

    fn layout(&mut self, block: &Block, structure: &Structure) -> Option<&Layout> {
        let key = (*block.rows.first()?, block.rows.len());
        self.layouts.entry(key).or_insert_with(|| Layout::new(block, structure)).as_ref()
    }

    /// Narrows the values and the slopes of the polynomial equations in a usable linearization.
    pub fn sharpen(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        linearization: &mut Linearization,
        context: &mut Context<'_>,
    ) {
        let Some(layout) = self.layout(block, context.structure) else { return };
        let expansion = layout.expand(block, bounds, linearization, context);

        for (row, value) in linearization
            .values
            .iter_mut()
            .enumerate()
            .filter(|(row, _)| layout.is_polynomial(*row))
        {
            *value = value.intersect(expansion.rows[row][0].enclosure());
        }

        for (at, entry) in block
            .entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| layout.is_polynomial(entry.row as usize))
        {
            let slope = expansion
                .slope(layout, Pivot { row: entry.row as usize, unknown: entry.column as usize });
            linearization.jacobian[at] = linearization.jacobian[at].intersect(slope);
            linearization.slopes[at] = linearization.slopes[at].intersect(slope);
        }
        context.meter.spend(SPAN_WORK * block.entries.len() * layout.monomials.len());
    }

    /// Narrows a box, of which `linearization` is usable. If `spared` is given, that is the equation and
    /// the unknown to leave, and the box keeps every point at which the other equations hold.
    pub fn reduce(
        &mut self,
        block: &Block,
        bounds: &mut [Interval],
        linearization: &Linearization,
        spared: Option<Pivot>,
        context: &mut Context<'_>,
    ) -> Result<Option<Reduced>, Empty> {
        let Some(layout) = self.layout(block, context.structure) else { return Ok(None) };
        let mut expansion = layout.expand(block, bounds, linearization, context);
        let pivots = expansion.eliminate(spared, context);
        if spared.is_none() && !expansion.may_be_zero() {
            return Err(Empty);
        }
        let mut other_rows =
            (0..block.rows.len()).filter(|&row| pivots.iter().all(|pivot| pivot.row != row));
        let other_unknowns = (0..block.unknowns.len())
            .filter(|&unknown| pivots.iter().all(|pivot| pivot.unknown != unknown));
        let widest = other_unknowns.greatest_by(|&unknown| expansion.offsets[unknown].width());
        let own =
            other_rows.clone().next().zip(widest).map(|(row, unknown)| Pivot { row, unknown });
        let Some(rest) = spared.or(own) else { return Ok(None) };

        // The other unknowns as series in z, and then the other equations.
        let mut reduction = Reduction::new(layout, &expansion, rest.unknown);
        let maps_into_itself = pivots.len() + 1 == block.unknowns.len()
            && pivots.iter().all(|&pivot| reduction.maps_into_itself(pivot));
        reduction.solve(&pivots, context);
        let mut z = expansion.offsets[rest.unknown];
        let left = reduction.row(rest.row, None);
        let values = left.on(z);
        let is_rounding_bound =
            values.width() <= 2.0 * ROUNDING_BOUND * expansion.rows[rest.row][0].radius;
        while let Some(row) = other_rows.next().filter(|_| spared.is_none() && !z.is_empty()) {
            z = reduction.row(row, None).zeros(z);
        }

        for ((&variable, series), &centre) in
            block.unknowns.iter().zip(&reduction.unknowns).zip(&linearization.centre)
        {
            narrow(&mut bounds[variable as usize], series.on(z) + centre)?;
        }
        Ok(Some(Reduced { rest, values, maps_into_itself, is_rounding_bound }))
    }
}

/// Encloses each offset, and each monomial, by a series in z, wherever the pivot rows are zero.
struct Reduction<'a> {
    layout: &'a Layout,
    expansion: &'a Expansion,
    z: Interval,
    order: usize,
    unknowns: Vec<Series>,
    monomials: Vec<Series>,
}

impl<'a> Reduction<'a> {
    /// At first nothing is known of an offset but its interval.
    fn new(layout: &'a Layout, expansion: &'a Expansion, z: usize) -> Self {
        let mut unknowns: Vec<_> =
            expansion.offsets.iter().map(|&offset| Series(vec![offset.into()])).collect();
        unknowns[z] = Series(vec![Span::default(), Span::ONE]);
        let order = if unknowns.len() == 1 { layout.monomials.len() } else { ORDER };
        let mut reduction = Self {
            layout,
            expansion,
            z: expansion.offsets[z],
            order,
            unknowns,
            monomials: vec![Series::default(); layout.monomials.len()],
        };
        reduction.multiply_out();
        reduction
    }

    fn multiply_out(&mut self) {
        let z = self.z.into();
        for (at, divisors) in self.layout.divisors.iter().enumerate() {
            let (earlier, later) = self.monomials.split_at_mut(at);
            let own = &mut later[0];
            if let Some(&(unknown, lower)) = divisors.first() {
                own.set_product(&earlier[lower], &self.unknowns[unknown], self.order, z);
            }
            // A constant's range knows that an even power is not negative.
            if own.0.len() <= 1 {
                own.0.clear();
                own.0.push(self.expansion.ranges[at]);
            }
        }
    }

    /// A row's value, without one of its terms.
    fn row(&self, row: usize, skipped: Option<usize>) -> Series {
        let mut sum = Series(vec![Span::default()]);
        for (at, coefficient) in self.expansion.rows[row].iter().enumerate() {
            if Some(at) != skipped && !coefficient.is_zero() {
                sum.add_multiple(&self.monomials[at], coefficient.span());
            }
        }
        sum
    }

    /// With a the centre of the pivot's coefficient A, whether d − row/a = (1 − A/a)·d − rest/a lies in
    /// the interval of d. It is asked before any series is improved.
    fn maps_into_itself(&self, Pivot { row, unknown }: Pivot) -> bool {
        let coefficient = self.expansion.rows[row][1 + unknown];
        let offset = self.expansion.offsets[unknown];
        let rest = self.row(row, Some(1 + unknown)).on(self.z);
        let image =
            (1.0 - coefficient.enclosure() / coefficient.head) * offset - rest / coefficient.head;
        // The offsets were rounded outward, so the image must keep away from their ends.
        !image.is_empty() && image.is_subset(offset * 0.99)
    }

    /// Where a pivot row is zero, its unknown is −rest/A. Each round puts the last one's series in the rest.
    fn solve(&mut self, pivots: &[Pivot], context: &mut Context<'_>) {
        for _ in 0..MOST_ROUNDS {
            let mut has_halved = false;
            for &Pivot { row, unknown } in pivots {
                let coefficient = self.expansion.rows[row][1 + unknown].enclosure();
                if coefficient.contains(0.0) {
                    continue;
                }
                let mut solved = Series::default();
                solved.add_multiple(&self.row(row, Some(1 + unknown)), (-1.0 / coefficient).into());
                let (new, old) = (solved.spread(self.z), self.unknowns[unknown].spread(self.z));
                if new < old {
                    self.unknowns[unknown] = solved;
                    has_halved = has_halved || new < 0.5 * old;
                }
            }
            self.multiply_out();

            // If one unknown does not follow z, the Jacobian has lost more than one rank.
            let follows = |pivot: &Pivot| {
                self.unknowns[pivot.unknown].spread(self.z)
                    <= 0.5 * self.expansion.offsets[pivot.unknown].width()
            };
            has_halved &= pivots.iter().all(follows);
            let terms: usize = self.monomials.iter().map(|series| series.0.len()).sum();
            if !context.meter.spend(SPAN_WORK * terms * (pivots.len() + ORDER)) || !has_halved {
                return;
            }
        }
    }
}
