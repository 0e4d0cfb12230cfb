//! Finds the equations that are exact linear combinations of others, by sparse elimination with each
//! monomial as an unknown of its own.

use super::expand::Expansion;
use super::field::{Field, Residue};
use super::polynomial::Monomial;
use crate::graph::Number;
use std::collections::{BTreeMap, HashMap, HashSet};

/// The work of each of the two eliminations. The equations that it does not reach are kept.
const BUDGET: usize = 1_000_000;

/// The rarest monomial comes first, so that a row with one of its own needs no elimination.
type Column = (usize, usize);
type Row<F> = BTreeMap<Column, F>;

/// The positions of the equations that hold wherever the remaining ones do. Each is a combination of
/// earlier ones, and is defined wherever the remaining ones are.
pub fn redundant(equations: &[&Expansion]) -> Vec<usize> {
    let mut columns: HashMap<&Monomial, Column> = HashMap::new();
    for monomial in equations.iter().flat_map(|equation| equation.polynomial.0.keys()) {
        let next = columns.len();
        columns.entry(monomial).or_insert((0, next)).0 += 1;
    }

    let Some(&last) = dependent::<Residue>(equations, &columns).last() else { return Vec::new() };
    let mut found = dependent::<Number>(&equations[..=last], &columns);

    let remaining = (0..equations.len()).filter(|index| found.binary_search(index).is_err());
    let defined: HashSet<_> = remaining.flat_map(|index| &equations[index].partial).collect();
    found.retain(|&index| equations[index].partial.iter().all(|atom| defined.contains(atom)));
    found
}

/// The rows that earlier ones reduce to zero, in order.
fn dependent<F: Field>(
    equations: &[&Expansion],
    columns: &HashMap<&Monomial, Column>,
) -> Vec<usize> {
    let mut pivots = HashMap::<Column, Row<F>>::new();
    let mut found = Vec::new();
    let mut budget = BUDGET;
    for (index, equation) in equations.iter().enumerate() {
        let terms = equation
            .polynomial
            .0
            .iter()
            .map(|(monomial, number)| (columns[monomial], F::of(number)));
        let mut row = Row::new();
        row.extend(terms.filter(|(_, value)| !value.is_zero()));

        while let Some((column, leading)) = row.first_key_value()
            && let Some(pivot) = pivots.get(column)
        {
            let factor = leading.times(&pivot[column].inverse()).negated();
            let Some(left) = budget.checked_sub(pivot.len() * factor.work()) else { return found };
            budget = left;
            for (column, value) in pivot {
                let added = factor.times(value);
                let sum = row.remove(column).map_or_else(|| added.clone(), |own| own.plus(&added));
                row.extend((!sum.is_zero()).then_some((*column, sum)));
            }
        }

        match row.first_key_value() {
            Some((&column, _)) => _ = pivots.insert(column, row),
            None => found.push(index),
        }
    }
    found
}
