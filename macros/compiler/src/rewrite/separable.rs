//! Consequences of quadratic equations in which no two variables are multiplied.
//!
//! Such an equation is a sum of squares, each in one variable, so propagation loses nothing on it. It
//! may be a sphere, which bounds all variables at once. A linear equation times a variable has
//! products too, and lets more of them cancel, as substituting it into the others would.

use super::combine::Combiner;
use super::polynomial::{Monomial, Polynomial};
use crate::graph::Graph;
use std::collections::BTreeSet;

/// The terms that the elimination may handle.
const BUDGET: usize = 100_000;

/// The equations must be polynomials in the variables.
pub fn separable_consequences(graph: &Graph, equations: &[&Polynomial]) -> Vec<Polynomial> {
    let is_product = |monomial: &Monomial| monomial.len() > 1;
    let of_degree = |degree| equations.iter().copied().filter(move |row| row.degree() == degree);
    let products = of_degree(2).flat_map(|row| row.0.keys()).filter(|term| is_product(term));
    let factors = BTreeSet::from_iter(products.flatten().map(|&(atom, _)| atom));
    let linear_terms: usize = of_degree(1).map(Polynomial::len).sum();
    if linear_terms == 0 || factors.is_empty() || linear_terms * factors.len() >= BUDGET {
        return Vec::new();
    }

    // An equation that has no product would only come out again.
    let mut rows: Vec<_> =
        of_degree(2).filter(|row| row.0.keys().any(is_product)).cloned().collect();
    for linear in of_degree(1).filter(|row| row.atoms().count() > 1) {
        rows.extend(factors.iter().map(|&atom| linear.times(&Polynomial::atom(atom))));
    }

    // Any row is a consequence, so what an elimination that ends early leaves is of use too.
    let mut combiner = Combiner { graph, budget: &mut BUDGET.clone() };
    _ = combiner.eliminate(&mut rows, is_product);
    rows.retain(|row| row.degree() == 2 && !row.0.keys().any(is_product));
    rows
}
