//! Damped linear least squares in floats, with one problem in each lane. It proves nothing.
//!
//! Each row is rotated into a triangular factor as it comes (George and Heath, *Solution of sparse linear least squares problems
//! using Givens rotations*, 1980). That needs no pivots, so all lanes take the same steps, and it serves a system of any shape.
//! A dense one costs O(n³). In a band of width b, rows that come in the order of their first columns cost O(b²) each.

use boxprune_kernel::Lanes;

/// A factor with more entries in its band is given up, since it would take too much memory.
const MOST_ENTRIES: usize = 4_000_000;

pub(crate) struct LeastSquares<L> {
    /// For each column of the band, its row of the factor: from the diagonal to the last entry in the band.
    band: Vec<Vec<L>>,
    entries: usize,
    /// The columns after the band are the *border*, in which any row may have entries. This has those of each row of the
    /// factor, with its right side last.
    border: Vec<L>,
    /// The row that is being added, with its right side last. It is zero between rows, and the solution after the last.
    row: Vec<L>,
    /// The operations on vectors since the last reset.
    pub work: usize,
}

impl<L: Lanes> LeastSquares<L> {
    /// For so many columns, of which the first `band` lie in a band.
    pub fn new(columns: usize, band: usize) -> Self {
        Self {
            band: vec![Vec::new(); band],
            entries: 0,
            border: vec![L::splat(0.0); columns * (columns - band + 1)],
            row: vec![L::splat(0.0); columns + 1],
            work: 0,
        }
    }

    #[inline(always)]
    fn border_width(&self) -> usize {
        self.row.len() - self.band.len()
    }

    /// Starts on a new problem, which is to minimise |A·x − b|² + |damping · x|². The damping must be positive.
    #[inline(always)]
    pub fn reset(&mut self, damping: L) {
        for row in &mut self.band {
            row.clear();
            row.push(damping);
        }
        self.entries = 0;
        self.border.fill(L::splat(0.0));
        self.row.fill(L::splat(0.0));
        let width = self.border_width();
        for offset in 0..width - 1 {
            self.border[(self.band.len() + offset) * width + offset] = damping;
        }
        self.work = self.border.len();
    }

    /// Adds a row of A, as columns with their entries, and its part of b. Returns false if the factor has grown too large.
    #[inline(always)]
    pub fn add_row(&mut self, entries: &[(usize, L)], right_side: L) -> bool {
        let first_of_the_border = self.band.len();
        let width = self.border_width();
        let mut column = first_of_the_border;
        let mut end = 0;
        for &(own, entry) in entries {
            self.row[own] = entry;
            column = column.min(own);
            end = if own < first_of_the_border { end.max(own + 1) } else { end };
        }
        let (in_the_band, in_the_border) = self.row.split_at_mut(first_of_the_border);
        in_the_border[width - 1] = right_side;

        while column < end {
            let factor = &mut self.band[column];
            if let Some(rotation) = Rotation::that_clears(in_the_band[column], factor[0]) {
                end = end.max(column + factor.len());
                self.entries += end - column - factor.len();
                factor.resize(end - column, L::splat(0.0));
                rotation.apply(factor, &mut in_the_band[column..end]);
                rotation.apply(&mut self.border[column * width..][..width], in_the_border);
                self.work += Rotation::<L>::WORK + end - column + width;
            }
            in_the_band[column] = L::splat(0.0);
            column += 1;
        }

        for offset in 0..width - 1 {
            let factor = &mut self.border[(first_of_the_border + offset) * width..][offset..width];
            if let Some(rotation) = Rotation::that_clears(in_the_border[offset], factor[0]) {
                rotation.apply(factor, &mut in_the_border[offset..]);
                self.work += Rotation::<L>::WORK + width - offset;
            }
        }
        in_the_border.fill(L::splat(0.0));
        self.entries <= MOST_ENTRIES
    }

    /// The x of each column, by substitution. It ends the problem.
    #[inline(always)]
    pub fn solve(&mut self) -> &[L] {
        let first_of_the_border = self.band.len();
        let width = self.border_width();
        let columns = self.row.len() - 1;
        // Unknowns that have not been reached are still zero, so each row may be taken whole.
        for column in (0..columns).rev() {
            let border = &self.border[column * width..][..width];
            let mut rest = border[width - 1];
            for (&entry, &known) in border.iter().zip(&self.row[first_of_the_border..columns]) {
                rest = rest - entry * known;
            }
            let band = self.band.get(column).map_or(&[][..], Vec::as_slice);
            for (&entry, &known) in band.iter().zip(&self.row[column..]) {
                rest = rest - entry * known;
            }
            let diagonal =
                if band.is_empty() { border[column - first_of_the_border] } else { band[0] };
            self.row[column] = rest / diagonal;
        }
        &self.row[..columns]
    }
}

#[derive(Clone, Copy)]
struct Rotation<L> {
    cosine: L,
    sine: L,
}

impl<L: Lanes> Rotation<L> {
    /// Of a square root and a division that wait for each other.
    const WORK: usize = 16;

    /// The one that moves an entry into a diagonal, which is positive. `None` if the entry is zero in all lanes.
    #[inline(always)]
    fn that_clears(entry: L, diagonal: L) -> Option<Self> {
        if L::set_of(entry.equals(L::splat(0.0))) == L::ALL {
            return None;
        }
        let scale = L::splat(1.0) / entry.mul_add(entry, diagonal * diagonal).sqrt();
        Some(Self { cosine: diagonal * scale, sine: entry * scale })
    }

    #[inline(always)]
    fn apply(self, factor: &mut [L], row: &mut [L]) {
        for (upper, lower) in factor.iter_mut().zip(row) {
            let rotated = upper.mul_add(self.cosine, *lower * self.sine);
            *lower = lower.mul_add(self.cosine, -(*upper * self.sine));
            *upper = rotated;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::LeastSquares;

    #[test]
    fn the_solution_satisfies_the_normal_equations_for_any_shape_and_border() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let columns = random.usize(1..12);
            let damping = 0.01 + random.f64();
            let mut problem = LeastSquares::<f64>::new(columns, random.usize(0..=columns));
            problem.reset(damping);
            let mut rows = Vec::new();
            for _ in 0..random.usize(0..16) {
                let mut entries: Vec<_> = (0..columns).map(|at| (at, random.f64() - 0.5)).collect();
                entries.retain(|_| random.usize(0..3) == 0);
                let right_side = random.f64();
                assert!(problem.add_row(&entries, right_side));
                rows.push((entries, right_side));
            }

            let x = problem.solve();
            let mut gradient: Vec<_> = x.iter().map(|x| damping * damping * x).collect();
            for (entries, right_side) in &rows {
                let value: f64 = entries.iter().map(|&(at, entry)| entry * x[at]).sum();
                for &(at, entry) in entries {
                    gradient[at] += entry * (value - right_side);
                }
            }
            assert!(gradient.iter().all(|slope| slope.abs() < 1e-12), "{gradient:?}");
        }
    }
}
