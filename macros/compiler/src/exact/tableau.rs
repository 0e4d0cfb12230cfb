//! Homogeneous linear equations in exact arithmetic, and the simplex method on them.

use super::premises::Inequality;
use crate::graph::Number;
use crate::rewrite::{Budget, Monomial, Polynomial, weight};
use std::collections::BTreeMap;

/// The coefficients that are not zero, by their columns.
pub type Row = BTreeMap<usize, Number>;

/// For each monomial of some polynomials, the equation that says that it cancels in a weighted sum of them.
pub fn rows_of<'a>(
    polynomials: impl Iterator<Item = &'a Polynomial>,
) -> BTreeMap<&'a Monomial, Row> {
    let mut rows = BTreeMap::<_, Row>::new();
    for (column, polynomial) in polynomials.enumerate() {
        for (monomial, coefficient) in &polynomial.0 {
            rows.entry(monomial).or_default().insert(column, coefficient.clone());
        }
    }
    rows
}

/// Equations that are each solved for a *basic* column, which has the coefficient 1 in its own row and is in no other.
#[derive(Default)]
pub struct Tableau(pub Vec<(usize, Row)>);

impl Tableau {
    /// Takes the basic columns out of a row.
    pub fn reduce(&self, row: &mut Row, budget: &mut Budget) -> Option<()> {
        self.0.iter().try_for_each(|(basic, own)| eliminate(row, *basic, own, budget))
    }

    /// Adds a reduced row, and solves it for one of its columns.
    pub fn add(&mut self, mut row: Row, basic: usize, budget: &mut Budget) -> Option<()> {
        let factor = row[&basic].reciprocal();
        for coefficient in row.values_mut() {
            *coefficient = &*coefficient * &factor;
        }
        budget.spend(row.len() + self.0.len() / 8)?;
        self.0.iter_mut().try_for_each(|(_, other)| eliminate(other, basic, &row, budget))?;
        self.0.push((basic, row));
        Some(())
    }
}

fn eliminate(row: &mut Row, basic: usize, solved: &Row, budget: &mut Budget) -> Option<()> {
    let Some(factor) = row.get(&basic).map(|own| -own) else { return Some(()) };
    for (&column, coefficient) in solved {
        let sum = row.get(&column).unwrap_or(&Number::ZERO) + &(&factor * coefficient);
        budget.spend(weight(&sum))?;
        if sum.is_zero() {
            row.remove(&column);
        } else {
            row.insert(column, sum);
        }
    }
    Some(())
}

/// Looks for weights that are not negative, and positive for some strict inequality, with which all terms cancel.
pub fn have_a_contradiction(inequalities: &[Inequality], budget: &mut Budget) -> Option<()> {
    budget.spend(inequalities.iter().map(|own| own.polynomial.len()).sum())?;
    let mut rows: Vec<_> =
        rows_of(inequalities.iter().map(|own| &own.polynomial)).into_values().collect();
    let mut gains: Row = (0..inequalities.len())
        .filter(|&at| inequalities[at].is_strict)
        .map(|at| (at, Number::ONE))
        .collect();

    // A monomial that has one sign in all its terms cannot cancel, so those inequalities have no weight.
    let is_one_sided =
        |row: &Row| row.values().all(Number::is_negative) || !row.values().any(Number::is_negative);
    while let Some(at) = rows.iter().position(is_one_sided) {
        let unused = rows.swap_remove(at);
        budget.spend(rows.len() * unused.len() / 8)?;
        for row in rows.iter_mut().chain([&mut gains]) {
            row.retain(|column, _| !unused.contains_key(column));
        }
    }

    let weights = ray(rows, gains, budget)?;
    // The claim rests on this sum alone, and not on how its weights were found.
    let add = |sum: Polynomial, (&at, weight): (&usize, &Number)| {
        sum.plus(weight, &inequalities[at].polynomial)
    };
    let cancels = weights.iter().fold(Polynomial::default(), add) == Polynomial::default();
    let is_positive = weights.keys().any(|&at| inequalities[at].is_strict)
        && weights.values().all(|own| *own > Number::ZERO);
    (cancels && is_positive).then_some(())
}

/// A solution of the equations that has no negative value, and a positive gain. Every vertex is the origin, so it takes Bland's
/// rule, which cannot cycle.
fn ray(mut rows: Vec<Row>, mut gains: Row, budget: &mut Budget) -> Option<Row> {
    let mut tableau = Tableau::default();
    rows.sort_by_key(Row::len);
    for mut row in rows {
        tableau.reduce(&mut row, budget)?;
        if let Some(&basic) = row.keys().next_back() {
            tableau.add(row, basic, budget)?;
        }
    }
    loop {
        tableau.reduce(&mut gains, budget)?;
        let entering = *gains.iter().find(|(_, gain)| !gain.is_negative())?.0;
        let blocks =
            |&at: &usize| tableau.0[at].1.get(&entering).is_some_and(|own| !own.is_negative());
        let Some(leaving) = (0..tableau.0.len()).filter(blocks).min_by_key(|&at| tableau.0[at].0)
        else {
            let basic =
                tableau.0.iter().filter_map(|(basic, row)| Some((*basic, -row.get(&entering)?)));
            return Some(basic.chain([(entering, Number::ONE)]).collect());
        };
        let (_, row) = tableau.0.swap_remove(leaving);
        tableau.add(row, entering, budget)?;
    }
}
