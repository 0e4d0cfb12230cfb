//! The preconditioned Gauss–Seidel step, with the rows of the matrices in the lanes.
//!
//! Gauss–Jordan elimination on the midpoint matrix guesses a preconditioner C. It serves a system
//! of any shape: an unknown without a pivot acts as a parameter, and a row without one is a test.
//! C·A is enclosed as midpoint and radius, with the standard bound γ = (m + 4)ε for a dot product's
//! rounding (Higham, *Accuracy and Stability of Numerical Algorithms*, chapter 3).

use super::{Image, Linear, ROUNDING_BOUND};
use crate::contract::{Empty, Narrowed};
use crate::matrix::Columns;
use crate::meter::Meter;
use crate::model::OnLanes;
use boxprune_kernel::{Arithmetic, Interval, Lanes, Vector, vectorized};

/// Covers underflow in the entries of C·A, which is near the identity, and in those of C·b.
const TINY_SLOPE: f64 = 1e-100;
const TINY_VALUE: f64 = 1e-290;
/// Outside this range, a pivot's inverse could overflow or underflow.
const SMALLEST_PIVOT: f64 = 1e-150;
const LARGEST_PIVOT: f64 = 1e150;
/// Unknowns that are points still rank by their slopes.
const SMALLEST_OFFSET: f64 = 1e-100;

struct Dense<L> {
    /// The midpoint matrix, and after it the identity, which becomes C.
    work: Columns<L>,
    /// C·A, with C·b as its last column.
    mid: Columns<L>,
    radius: Columns<L>,
    /// One column: 1 in the rows that have no pivot yet.
    free: Columns<L>,
    multipliers: Vec<L>,
    /// Rows, each with the unknown that it is solved for.
    pivots: Vec<(usize, usize)>,
    /// The columns of `work` that elimination must still update.
    active: Vec<usize>,
    /// The magnitude of each offset, as it shrinks.
    sizes: Vec<f64>,
}

impl OnLanes<()> for dyn Precondition {
    fn on_lanes<L: Lanes>((): ()) -> Box<Self> {
        Box::new(Dense::<L> {
            work: Columns::default(),
            mid: Columns::default(),
            radius: Columns::default(),
            free: Columns::default(),
            multipliers: Vec::new(),
            pivots: Vec::new(),
            active: Vec::new(),
            sizes: Vec::new(),
        })
    }
}

/// Solves by preconditioning, on whatever back end.
pub(super) trait Precondition: Send {
    fn solve(&mut self, system: Linear<'_>, image: &mut Image, meter: &mut Meter) -> Narrowed;
}

impl<L: Lanes> Precondition for Dense<L> {
    fn solve(&mut self, system: Linear<'_>, image: &mut Image, meter: &mut Meter) -> Narrowed {
        vectorized!(L, || {
            if !self.precondition(system, meter) || !self.multiply(system, meter) {
                return Ok(());
            }
            self.gauss_seidel(system, image)
        })
    }
}

impl<L: Lanes> Dense<L> {
    /// The largest entry of a column among the rows without a pivot, and its row.
    #[inline(always)]
    fn best_pivot(&self, column: usize) -> (f64, usize) {
        let mut best = 0.0;
        let mut row = 0;
        for (chunk, (&values, &free)) in
            self.work.column(column).iter().zip(self.free.column(0)).enumerate()
        {
            let sizes = (values.abs() * free).greater(L::splat(0.0));
            let largest = sizes.largest();
            if largest > best {
                best = largest;
                row = chunk * L::WIDTH
                    + L::set_of(sizes.equals(L::splat(largest))).trailing_zeros() as usize;
            }
        }
        (best, row)
    }

    /// Guesses C. Returns false if it was interrupted.
    #[inline(always)]
    fn precondition(&mut self, system: Linear<'_>, meter: &mut Meter) -> bool {
        let rows = system.values.len();
        let unknowns = system.offsets.len();

        // Start from (mid A | I).
        self.work.reset(rows, unknowns + rows);
        self.free.reset(rows, 1);
        for (entry, value) in system.block.entries.iter().zip(system.matrix) {
            self.work.set(entry.row as usize, entry.column as usize, value.raw().centre());
        }
        for row in 0..rows {
            self.work.set(row, unknowns + row, 1.0);
            self.free.set(row, 0, 1.0);
        }

        // Eliminate one unknown after the other.
        self.pivots.clear();
        self.active.clear();
        self.active.extend(0..unknowns);
        for taken in 0..unknowns {
            if rows < unknowns {
                // With unknowns to spare, solve for those that move the values most.
                // A closure here would be compiled without the back end's instructions.
                let mut best = taken;
                let mut most = f64::NEG_INFINITY;
                for at in taken..unknowns {
                    let column = self.active[at];
                    let offset = system.offsets[column].magnitude().max(SMALLEST_OFFSET);
                    let effect = self.best_pivot(column).0 * offset;
                    // The first is taken even if its effect is NaN, which may rank below −∞.
                    if at == taken || effect.total_cmp(&most).is_ge() {
                        best = at;
                        most = effect;
                    }
                }
                self.active.swap(taken, best);
            }
            let column = self.active[taken];
            let (size, row) = self.best_pivot(column);
            if size > SMALLEST_PIVOT && size < LARGEST_PIVOT {
                self.active.push(unknowns + row);
                self.eliminate(row, column, taken + 1);
            }
            if !meter.spend(unknowns * self.work.height / 4) {
                return false;
            }
            if self.pivots.len() == rows {
                break;
            }
        }
        true
    }

    /// Makes a column a unit vector, and applies the same row operations to the active columns from
    /// position `first` on.
    #[inline(always)]
    fn eliminate(&mut self, row: usize, column: usize, first: usize) {
        self.work.multipliers(row, column, &mut self.multipliers);
        for &other in &self.active[first..] {
            Columns::pivot(self.work.column_mut(other), row, &self.multipliers);
        }
        self.free.set(row, 0, 0.0);
        self.pivots.push((row, column));
    }

    /// Encloses C·A and C·b. Returns false if it was interrupted.
    #[inline(always)]
    fn multiply(&mut self, system: Linear<'_>, meter: &mut Meter) -> bool {
        let rows = system.values.len();
        let unknowns = system.offsets.len();
        let gamma = (rows + 4) as f64 * f64::EPSILON;
        self.mid.reset(rows, unknowns + 1);
        self.radius.reset(rows, unknowns + 1);

        // With A within centre ± r, and ĈA the rounded product of C and the centres:
        //     |C·A − ĈA| ≤ |C|·(r + γ·|centre|).
        let entries =
            system.block.entries.iter().map(|entry| (entry.row as usize, entry.column as usize));
        let places = entries.chain((0..rows).map(|row| (row, unknowns)));
        for ((row, column), value) in places.zip(system.matrix.iter().chain(system.values)) {
            let centre = value.raw().centre();
            // The last term is for a product with γ that underflows.
            let radius = (value.hi() - centre).greater(centre - value.lo())
                + gamma * centre.abs()
                + centre.abs().lesser(f64::MIN_POSITIVE);
            let targets =
                self.mid.column_mut(column).iter_mut().zip(self.radius.column_mut(column));
            for ((mid, spread), &weights) in targets.zip(self.work.column(unknowns + row)) {
                *mid = weights.mul_add(L::splat(centre), *mid);
                *spread = weights.abs().mul_add(L::splat(radius), *spread);
            }
            if !meter.spend(1 + self.work.height / 2) {
                return false;
            }
        }

        // The sums of the radii were rounded too.
        let values_start = unknowns * self.radius.height;
        for (at, spread) in self.radius.chunks.iter_mut().enumerate() {
            *spread = spread.mul_add(
                L::splat(1.0 + gamma),
                L::splat(if at < values_start { TINY_SLOPE } else { TINY_VALUE }),
            );
        }
        true
    }

    /// An upper bound of Σ |(C·A)ᵢⱼ|·|dⱼ| over the unknowns other than `skipped`. Those entries are
    /// centred near zero, so their signs are worth nothing.
    #[inline(always)]
    fn others(&self, row: usize, skipped: usize) -> f64 {
        let mut sum = 0.0;
        for (column, size) in self.sizes.iter().enumerate() {
            let term = (self.mid.get(row, column).abs() + self.radius.get(row, column)) * size;
            sum += if column == skipped { 0.0 } else { term };
        }
        sum * (1.0 + (self.sizes.len() + 4) as f64 * f64::EPSILON) + TINY_VALUE
    }

    /// Solves each row of (C·A)·d = −C·b for its unknown j, with the newest d of the others:
    ///
    /// ```text
    /// dⱼ ∈ (−(C·b)ᵢ ± others) / (C·A)ᵢⱼ
    /// ```
    #[inline(always)]
    fn gauss_seidel(&mut self, system: Linear<'_>, image: &mut Image) -> Narrowed {
        let rows = system.values.len();
        let unknowns = system.offsets.len();
        let around = |centre: f64, radius: f64| {
            Interval::new(-(-centre).add_up(radius), centre.add_up(radius))
        };
        self.sizes.clear();
        self.sizes.extend(system.offsets.iter().map(|offset| offset.magnitude()));
        image.is_regular = self.pivots.len() == rows.min(unknowns);
        image.is_rounding_bound = true;

        // A row without a pivot gets the column `unknowns`, which is none.
        let tests =
            (0..rows).filter(|&row| self.free.get(row, 0) != 0.0).map(|row| (row, unknowns));
        for (row, column) in self.pivots.iter().copied().chain(tests) {
            let value = self.mid.get(row, unknowns);
            let noise = self.radius.get(row, unknowns);
            let others = self.others(row, column);
            let (diagonal, spread) = if column < unknowns {
                (self.mid.get(row, column), self.radius.get(row, column))
            } else {
                (0.0, 0.0)
            };
            if !(value + noise + others + diagonal + spread).is_finite() {
                image.is_regular = false;
                image.is_rounding_bound = false;
                continue;
            }

            // The row says pivot · dⱼ ∈ wanted.
            let wanted = around(-value, noise.add_up(others));
            let pivot = around(diagonal, spread);
            let own = self.sizes.get(column).map_or(0.0, |size| size * pivot.magnitude());
            image.is_rounding_bound &= own + others <= ROUNDING_BOUND * noise;
            let Some(&offset) = system.offsets.get(column) else {
                if wanted.contains(0.0) { continue } else { return Err(Empty) }
            };

            // A pivot that may be zero needs extended division, which can leave a gap.
            image.offsets[column] = if pivot.contains(0.0) {
                image.is_regular = false;
                if !wanted.contains(0.0) {
                    image.gaps.push((column, pivot, wanted));
                }
                Interval::from_raw(offset.raw().mul_reverse(pivot.raw(), wanted.raw()))
            } else {
                wanted / pivot
            };
            let narrowed = offset.intersect(image.offsets[column]);
            if narrowed.is_empty() {
                return Err(Empty);
            }
            self.sizes[column] = narrowed.magnitude();
        }
        Ok(())
    }
}
