//! The rows `lo ≤ Σ coefficient · x ≤ hi` of a linear program over the cube [−1, 1]ⁿ, and the
//! rigorous bound that any multipliers of them give.
//!
//! The rows in one [`Wide`] make a *band*, which stores only the columns that they use. The bound follows Neumaier
//! and Shcherbina, *Safe bounds in linear and mixed-integer linear programming* (2004).

use super::wide::Wide;
use crate::contract::{Empty, Narrowed};
use boxprune_kernel::{Intervals, LaneSet, Lanes};
use std::ops::Range;

/// A row must cut at least this much off the range of its sum, which is 2. In a program with a cost,
/// whose optimum is at a corner, a slight cut counts too.
/// Off: work × 1.00 on 100 models, and 1.09 on the worst. At 0.5: × 1.01 on 150.
const LEAST_CUT: f64 = 0.1;
const LEAST_CUT_WITH_A_COST: f64 = 1e-4;
/// Outside this range of norms, scaling a row could overflow or underflow.
const SAFE_NORMS: Range<f64> = 1e-150..1e150;
/// A bound that no point of the cube reaches.
pub(super) const BEYOND: f64 = 2.0;

pub(super) struct Band<L> {
    pub lo: Wide<L>,
    pub hi: Wide<L>,
    /// The first is in the last column, which is the artificial unknown's.
    pub entries: Range<usize>,
}

/// Every row is scaled so that its sum lies in about [−1, 1].
pub(super) struct Rows<L> {
    pub bands: Vec<Band<L>>,
    /// The column and the coefficients of each entry.
    pub columns: Vec<u32>,
    pub coefficients: Vec<Wide<L>>,
    /// With the artificial one.
    pub unknowns: usize,
    /// The vectors of the last band that hold a row, and the free lanes in the last of those.
    parts: usize,
    free: LaneSet,
    /// For each column, its latest entry.
    latest: Vec<usize>,
    /// Scratch space of [`bound`](Self::bound).
    residuals: Vec<L>,
    multipliers: Vec<Wide<L>>,
    pub has_a_cost: bool,
    /// Only with a cost, for each row: the constraint that it comes from, and what it was scaled by.
    pub origins: Vec<(Option<usize>, f64)>,
}

impl<L> Default for Rows<L> {
    fn default() -> Self {
        Self {
            bands: Vec::new(),
            columns: Vec::new(),
            coefficients: Vec::new(),
            unknowns: 0,
            parts: 0,
            free: 0,
            latest: Vec::new(),
            residuals: Vec::new(),
            multipliers: Vec::new(),
            has_a_cost: false,
            origins: Vec::new(),
        }
    }
}

impl<L: Lanes> Rows<L> {
    /// Starts with no row, in so many unknowns and an artificial one.
    #[inline(always)]
    pub fn reset(&mut self, unknowns: usize) {
        self.unknowns = unknowns + 1;
        self.bands.clear();
        self.columns.clear();
        self.coefficients.clear();
        self.latest.clear();
        self.latest.resize(self.unknowns, 0);
        self.parts = Wide::<L>::PARTS;
        self.free = 0;
    }

    #[inline(always)]
    pub fn entries(&self, band: &Band<L>) -> impl Iterator<Item = (usize, &Wide<L>)> {
        let columns = self.columns[band.entries.clone()].iter().map(|&column| column as usize);
        columns.zip(&self.coefficients[band.entries.clone()])
    }

    /// A column's coefficients in the last band.
    #[inline(always)]
    fn entry(&mut self, column: usize) -> &mut Wide<L> {
        let last = self.bands.len() - 1;
        let entries = &mut self.bands[last].entries;
        if self.latest[column] <= entries.start {
            self.latest[column] = entries.end;
            entries.end += 1;
            self.columns.push(column as u32);
            self.coefficients.push(Wide::splat(0.0));
        }
        &mut self.coefficients[self.latest[column]]
    }

    /// Adds the row in each of some lanes, unless the cube nearly implies it.
    #[inline(always)]
    pub fn add(
        &mut self,
        entries: &[(usize, L)],
        allowed: Intervals<L>,
        lanes: LaneSet,
        constraint: Option<usize>,
    ) -> Narrowed {
        let mut norm = L::splat(0.0);
        for (_, coefficients) in entries {
            norm = norm + coefficients.abs();
        }
        let is_safe = L::splat(SAFE_NORMS.start).below(norm) & norm.below(L::splat(SAFE_NORMS.end));
        let lanes = lanes & L::set_of(is_safe);

        // With cⱼ the rounded scale·aⱼ, and n entries:
        //     Σ aⱼxⱼ ∈ allowed  ⟹  Σ cⱼxⱼ ∈ scale·allowed ± (n + 8)ε,  and  Σ |cⱼ| ≤ 1 + (n + 8)ε.
        // A bound that is more than 2 outward holds on all the cube, and is cut so that its own rounding is
        // small. One that is far inward proves the box empty.
        let scale = L::splat(1.0) / norm;
        let slack = L::splat((entries.len() + 8) as f64 * f64::EPSILON);
        let neg_lo = (allowed.neg_lo * scale).lesser(L::splat(BEYOND)) + slack;
        let hi = (allowed.hi * scale).lesser(L::splat(BEYOND)) + slack;
        let reach = neg_lo.lesser(hi);
        if lanes & L::set_of(reach.below(L::splat(-1.0) - slack)) != 0 {
            return Err(Empty);
        }

        let least_cut = if self.has_a_cost { LEAST_CUT_WITH_A_COST } else { LEAST_CUT };
        let lanes = lanes & L::set_of(reach.below(L::splat(1.0 - least_cut)));

        let bounds = Intervals { neg_lo, hi };
        let each_lane = (0..L::WIDTH).filter(|lane| lanes >> lane & 1 == 1);
        if lanes.count_ones() > self.free.count_ones() {
            self.fill_a_vector(entries, scale, bounds, lanes);
            for lane in each_lane {
                self.note_origin(lane, constraint, scale.lanes()[lane]);
            }
        } else {
            for lane in each_lane {
                self.note_origin(
                    self.free.trailing_zeros() as usize,
                    constraint,
                    scale.lanes()[lane],
                );
                self.fill_a_lane(entries, scale, bounds, lane);
            }
        }
        Ok(())
    }

    /// Of the row in a lane of the last vector.
    #[inline(always)]
    fn note_origin(&mut self, lane: usize, constraint: Option<usize>, scale: f64) {
        if self.has_a_cost {
            let first = (self.bands.len() - 1) * Wide::<L>::WIDTH;
            self.origins.resize(first + Wide::<L>::WIDTH, (None, 0.0));
            self.origins[first + (self.parts - 1) * L::WIDTH + lane] = (constraint, scale);
        }
    }

    #[inline(always)]
    fn fill_a_vector(
        &mut self,
        entries: &[(usize, L)],
        scale: L,
        bounds: Intervals<L>,
        lanes: LaneSet,
    ) {
        if self.parts == Wide::<L>::PARTS {
            let start = self.columns.len();
            self.bands.push(Band {
                lo: Wide::splat(-BEYOND),
                hi: Wide::splat(BEYOND),
                entries: start..start + 1,
            });
            self.columns.push(self.unknowns as u32 - 1);
            self.coefficients.push(Wide::splat(0.0));
            self.parts = 0;
        }
        let last = self.bands.len() - 1;
        let part = self.parts;
        let is_used = L::mask_of(lanes);
        self.parts = part + 1;
        self.free = L::ALL & !lanes;

        self.bands[last].lo.0[part] = L::select(is_used, bounds.lo(), L::splat(-BEYOND));
        self.bands[last].hi.0[part] = L::select(is_used, bounds.hi, L::splat(BEYOND));
        for &(column, coefficients) in entries {
            self.entry(column).0[part] = L::select(is_used, coefficients * scale, L::splat(0.0));
        }
    }

    #[inline(always)]
    fn fill_a_lane(&mut self, entries: &[(usize, L)], scale: L, bounds: Intervals<L>, lane: usize) {
        let last = self.bands.len() - 1;
        let place = (self.parts - 1) * L::WIDTH + self.free.trailing_zeros() as usize;
        self.free &= self.free - 1;

        self.bands[last].lo.set(place, bounds.lane(lane).lo());
        self.bands[last].hi.set(place, bounds.lane(lane).hi());
        for &(column, coefficients) in entries {
            self.entry(column).set(place, (coefficients * scale).lanes()[lane]);
        }
    }

    /// A rigorous lower bound of `sign` times an unknown, from a multiplier λ for each of at most
    /// n + 1 rows. For the artificial unknown the objective is taken as 0, so a positive bound proves
    /// that no point satisfies the rows.
    ///
    /// The objective is Σ λᵢ·rowᵢ + r·x, with r the residual. Since each |xⱼ| ≤ 1,
    ///
    /// ```text
    /// objective ≥ Σ min(λᵢ·loᵢ, λᵢ·hiᵢ) − Σ |rⱼ|.
    /// ```
    #[inline(always)]
    pub fn bound(
        &mut self,
        unknown: usize,
        sign: f64,
        multipliers: impl Iterator<Item = (usize, f64)>,
    ) -> f64 {
        let zero = L::splat(0.0);
        self.multipliers.clear();
        self.multipliers.resize(self.bands.len(), Wide::splat(0.0));
        // `size` is 1 + Σ |λᵢ|.
        let mut size = 1.0;
        for (row, multiplier) in multipliers {
            self.multipliers[row / Wide::<L>::WIDTH].set(row, multiplier);
            size += multiplier.abs();
        }

        // Each lane has its own part of the bound, and of each residual's negative.
        let mut residuals = std::mem::take(&mut self.residuals);
        residuals.clear();
        residuals.resize(self.unknowns, zero);
        residuals[unknown] = L::select(L::mask_of(1), L::splat(-sign), zero);
        let mut bounds = zero;
        for (band, multipliers) in self.bands.iter().zip(&self.multipliers) {
            for part in 0..Wide::<L>::PARTS {
                let multiplier = multipliers.0[part];
                bounds =
                    bounds + (multiplier * band.lo.0[part]).lesser(multiplier * band.hi.0[part]);
            }
            for (column, coefficients) in self.entries(band) {
                let mut sum = residuals[column];
                for part in 0..Wide::<L>::PARTS {
                    sum = multipliers.0[part].mul_add(coefficients.0[part], sum);
                }
                residuals[column] = sum;
            }
        }

        // Each sum has at most n + 2 terms that are not zero, and all terms together are below 4·size.
        let rounding = 8.0 * (self.unknowns + 4) as f64 * f64::EPSILON * size;
        let total = |vector: &L| vector.lanes().iter().sum::<f64>();
        let loss: f64 =
            residuals[..self.unknowns - 1].iter().map(|residual| total(residual).abs()).sum();
        self.residuals = residuals;
        total(&bounds) - loss - rounding
    }
}
