//! Linear algebra on the constraints, with each nonlinear term as an unknown of its own: sums that
//! several constraints have in common, and combinations of equations that have fewer terms.

use super::polynomial::{Monomial, Polynomial};
use super::tally::tally;
use crate::graph::{Graph, Number};

/// A common sum has at least this many terms.
const SHORTEST_SUM: usize = 3;

pub struct Combiner<'a> {
    pub graph: &'a Graph,
    /// The work that is left, in terms looked at.
    pub budget: &'a mut usize,
}

impl Combiner<'_> {
    fn varies(&self, monomial: &Monomial) -> bool {
        monomial.iter().any(|&(atom, _)| self.graph.facts(atom).has_variables)
    }

    /// The number of terms with a variable.
    pub fn length(&self, row: &Polynomial) -> usize {
        row.0.keys().filter(|monomial| self.varies(monomial)).count()
    }

    /// The λ for which `row − λ·other` loses most terms, how many cancel, and how many are shared.
    fn best_multiple(
        &mut self,
        row: &Polynomial,
        other: &Polynomial,
    ) -> Option<(Number, usize, usize)> {
        *self.budget = self.budget.checked_sub(1 + other.len())?;
        let shared: Vec<_> = other
            .0
            .iter()
            .filter_map(|(monomial, own)| {
                Some((row.0.get(monomial).filter(|_| self.varies(monomial))?, own))
            })
            .collect();
        *self.budget = self.budget.checked_sub(4 * shared.len())?;
        tally(shared.iter().map(|&(a, b)| a * &b.reciprocal()))
            .into_iter()
            .max_by_key(|(_, count)| *count)
            .map(|(factor, count)| (factor, count, shared.len()))
    }

    /// `row − λ·other`, if that has at least `gain` fewer terms. Returns λ too.
    pub fn shortened(
        &mut self,
        row: &Polynomial,
        other: &Polynomial,
        gain: usize,
    ) -> Option<(Polynomial, Number)> {
        let (factor, cancelled, shared) = self.best_multiple(row, other)?;
        let is_shorter = cancelled >= self.length(other) - shared + gain;
        is_shorter
            .then(|| (row.clone().plus(&-&factor, other), factor))
            .filter(|(row, _)| row.is_tame())
    }

    /// The sum that saves most terms when the rows use a variable for it.
    pub fn common_sum(&mut self, rows: &[Polynomial]) -> Option<Polynomial> {
        // The pair of rows that share most terms, up to a factor.
        let mut longest: Option<(usize, usize, Number, usize)> = None;
        for (i, j) in (0..rows.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            let to_beat = longest.as_ref().map_or(SHORTEST_SUM - 1, |best| best.3);
            if rows[i].len().min(rows[j].len()) > to_beat
                && let Some((factor, count, _)) =
                    self.best_multiple(&rows[i], &rows[j]).filter(|found| found.1 > to_beat)
            {
                longest = Some((i, j, factor, count));
            }
        }
        let (i, j, factor, count) = longest?;

        let is_common = |(monomial, own): &(&Monomial, &Number)| {
            self.varies(monomial) && rows[i].0.get(*monomial) == Some(&(&factor * own))
        };
        let common = rows[j].0.iter().filter(is_common);
        let seed = Polynomial::of(common.map(|(monomial, own)| (monomial.clone(), own.clone())));

        // The two rows may each differ from the common sum in a term. The majority decides.
        let users: Vec<_> = rows
            .iter()
            .filter_map(|row| {
                Some((row, self.best_multiple(row, &seed).filter(|found| 2 * found.1 > count)?.0))
            })
            .collect();
        let mut votes = Vec::new();
        for (row, factor) in &users {
            let terms = row.0.iter().filter(|(monomial, _)| self.varies(monomial));
            votes.extend(terms.map(|(monomial, own)| (monomial, own * &factor.reciprocal())));
        }
        let votes = tally(votes);
        let elected = votes.into_iter().filter(|(_, count)| 2 * count > users.len());
        let sum = Polynomial::of(
            elected.map(|((monomial, coefficient), _)| (monomial.clone(), coefficient)),
        );

        [sum, seed].into_iter().find(|sum| {
            sum.len() >= SHORTEST_SUM
                && rows.iter().filter(|row| self.shortened(row, sum, 2).is_some()).count() >= 2
        })
    }

    /// Replaces equations by shorter combinations with the others, while there are any.
    pub fn sparsify(&mut self, rows: &mut [Polynomial]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for (i, j) in (0..rows.len())
                .flat_map(|i| (0..rows.len()).map(move |j| (i, j)))
                .collect::<Vec<_>>()
            {
                if let Some((shorter, _)) =
                    (i != j).then(|| self.shortened(&rows[i], &rows[j], 1)).flatten()
                {
                    rows[i] = shorter;
                    has_changed = true;
                }
            }
        }
    }

    /// Gauss–Jordan elimination of the terms that `is_pivot` accepts, the commonest first.
    pub fn eliminate(
        &mut self,
        rows: &mut [Polynomial],
        is_pivot: impl Fn(&Monomial) -> bool,
    ) -> Option<()> {
        let mut free: Vec<usize> = (0..rows.len()).collect();
        loop {
            let terms = free
                .iter()
                .flat_map(|&row| rows[row].0.keys())
                .filter(|monomial| self.varies(monomial) && is_pivot(monomial));
            let Some(pivot) = tally(terms)
                .into_iter()
                .max_by_key(|(_, count)| *count)
                .map(|(monomial, _)| monomial.clone())
            else {
                return Some(());
            };

            let holders = (0..free.len()).filter(|&at| rows[free[at]].0.contains_key(&pivot));
            let source = free.remove(holders.min_by_key(|&at| rows[free[at]].len())?);
            let unit =
                Polynomial::default().plus(&rows[source].0[&pivot].reciprocal(), &rows[source]);

            for (_, row) in rows.iter_mut().enumerate().filter(|(index, _)| *index != source) {
                if let Some(factor) = row.0.get(&pivot).map(|factor| -factor) {
                    *self.budget =
                        self.budget.checked_sub((4 + factor.bits() as usize / 4) * unit.len())?;
                    *row = Some(std::mem::take(row).plus(&factor, &unit))
                        .filter(Polynomial::is_tame)?;
                }
            }
        }
    }
}
