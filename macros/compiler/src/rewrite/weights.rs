//! Bounds a weighted sum by its extreme terms, where an equation fixes the total of the weights.
//!
//! Mole fractions are such weights. With Σ xᵢ = c, and for any k,
//!
//! ```text
//! Σ aᵢ·xᵢ = c·aₖ + Σ (aᵢ − aₖ)·xᵢ.
//! ```
//!
//! If no weight is negative and aₖ is the least, no term on the right is, so intervals see that the sum is at least c·aₖ. The
//! greatest gives the other bound. Both forms become reductions, and the sum then gets an auxiliary.

use super::Reduction;
use super::polynomial::Polynomial;
use crate::check::Variable;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// Shaving one of two weights fixes the other, so they gain nothing.
const FEWEST_WEIGHTS: usize = 3;

/// Variables that are not negative, and their total.
struct Weights {
    variables: BTreeSet<Id>,
    total: Number,
}

impl Weights {
    fn of(equation: &Polynomial, graph: &Graph, ranges: &Ranges) -> Option<Self> {
        let mut weights = Self { variables: BTreeSet::new(), total: Number::ZERO };
        for (monomial, factor) in &equation.monic().0 {
            match monomial[..] {
                [] => weights.total = -factor,
                [(atom, 1)] if factor.is_one() && matches!(graph[atom], Node::Variable(_)) => {
                    ranges.get(&atom).filter(|range| range.lo() >= 0.0)?;
                    weights.variables.insert(atom);
                }
                _ => return None,
            }
        }
        (weights.variables.len() >= FEWEST_WEIGHTS).then_some(weights)
    }

    /// A term as a weight and what that is multiplied by, if it is one.
    fn split(&self, graph: &mut Graph, (factor, id): &Term) -> Option<(Id, Id)> {
        let mut others = match &graph[*id] {
            Node::Product(factors) => factors.clone(),
            _ => vec![*id],
        };
        let weight = others.remove(others.iter().position(|own| self.variables.contains(own))?);
        let below = graph.below(&others, |own| graph.facts(own).has_variables);
        let is_linear = !below.iter().any(|own| self.variables.contains(own));
        is_linear.then(|| (weight, graph.product(factor.clone(), others)))
    }

    /// The two other forms of a sum, if most weights have a term in it, and their factors are not all the same.
    fn forms_of(
        &self,
        graph: &mut Graph,
        sum: Id,
        ranges: &mut Ranges,
        domains: &[Variable],
    ) -> Option<[Id; 2]> {
        let Node::Sum(constant, terms) = &*graph.shared(sum) else { return None };
        (2 * terms.len() > self.variables.len()).then_some(())?;
        let mut factors = BTreeMap::new();
        let mut rest = Vec::new();
        for term in terms {
            match self.split(graph, term).filter(|(weight, _)| !factors.contains_key(weight)) {
                Some((weight, factor)) => _ = factors.insert(weight, factor),
                None => rest.push(term.clone()),
            }
        }
        let are_alike = factors.values().all(|factor| Some(factor) == factors.values().next());
        (2 * factors.len() > self.variables.len() && !are_alike).then_some(())?;

        let zero = graph.number(Number::ZERO);
        let factor_of = |weight: &Id| factors.get(weight).copied().unwrap_or(zero);
        let all: Vec<_> = self.variables.iter().map(factor_of).collect();
        add_ranges(graph, &all, domains, ranges);
        let middles = all.iter().map(|own| Some((ranges.get(own)?.mid(), *own)));
        let mut middles = middles.collect::<Option<Vec<_>>>()?;
        middles.sort_by(|a, b| a.0.total_cmp(&b.0));

        Some([middles[0].1, middles[middles.len() - 1].1].map(|extreme| {
            let mut terms = rest.clone();
            terms.push((self.total.clone(), extreme));
            for (&weight, &factor) in
                self.variables.iter().zip(&all).filter(|(_, own)| **own != extreme)
            {
                let excess = graph.difference(factor, extreme);
                terms.push((Number::ONE, graph.product(Number::ONE, [excess, weight])));
            }
            graph.sum(constant.clone(), terms)
        }))
    }
}

/// For some nodes, an interval that holds their values on the domains.
type Ranges = HashMap<Id, Interval>;

fn add_ranges(graph: &Graph, roots: &[Id], domains: &[Variable], ranges: &mut Ranges) {
    for id in graph.below(roots, |id| !ranges.contains_key(&id)) {
        let range = match graph[id] {
            Node::Variable(index) => domains.get(index as usize).and_then(|variable| {
                let end = |bound: Option<Id>| {
                    bound.map_or(Some(Interval::ENTIRE), |own| graph.facts(own).enclosure)
                };
                Some(Interval::new(end(variable.bounds[0])?.lo(), end(variable.bounds[1])?.hi()))
            }),
            ref node => graph.enclose(node, &|operand| ranges.get(operand).copied()),
        };
        ranges.extend(range.filter(|own| !own.is_empty()).map(|range| (id, range)));
    }
}

/// The reductions for each weighted sum in those so far. `equations` are the model's.
pub fn weighted_sums(
    graph: &mut Graph,
    variables: &[Variable],
    equations: &[Polynomial],
    reductions: &[Reduction],
) -> Vec<Reduction> {
    let mut ranges = Ranges::new();
    let mut all_weights = Vec::new();
    for equation in equations.iter().filter(|own| own.degree() == 1) {
        add_ranges(graph, &Vec::from_iter(equation.atoms()), variables, &mut ranges);
        all_weights.extend(Weights::of(equation, graph, &ranges));
    }
    if all_weights.is_empty() {
        return Vec::new();
    }

    // The relaxation already combines a linear constraint with the total.
    let roots: Vec<_> = reductions.iter().map(|reduction| reduction.expr).collect();
    let nodes = graph.below(&roots, |id| graph.facts(id).has_variables);
    let nonlinear = nodes.iter().filter(|&&id| !matches!(graph[id], Node::Sum(..)));
    let operands: BTreeSet<_> =
        nonlinear.flat_map(|&id| graph[id].operands()).map(|id| graph.as_term(id).1).collect();

    let mut derived = Vec::new();
    for sum in operands {
        for weights in &all_weights {
            for form in weights.forms_of(graph, sum, &mut ranges, variables).into_iter().flatten() {
                let expr = graph.difference(form, sum);
                derived.push(Reduction { expr, relation: Relation::Equal, constraint: None });
            }
        }
    }
    derived
}
