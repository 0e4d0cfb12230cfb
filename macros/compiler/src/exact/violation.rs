//! Measures in floats how far a point is from satisfying a condition, with `<` taken for `<=`.

use crate::graph::{Condition, Graph, Id, Node};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Interval, Unary};

/// A node, with the positions of its operands among the steps.
enum Step {
    Constant(f64),
    Variable(usize),
    Sum(f64, Vec<(f64, usize)>),
    Product(Vec<usize>),
    Quotient(usize, usize),
    Power(usize, u32),
    Unary(Unary, usize),
    Binary(Binary, usize, usize),
    Branch([usize; 3]),
}

pub struct Violation<'c> {
    condition: &'c Condition,
    /// In order, with a step for each.
    nodes: Vec<Id>,
    steps: Vec<Step>,
    /// For each node, a usual size of its values.
    scales: Vec<f64>,
    /// As a share of its scale, each inequality is to hold by the size of this. Each equation is moved toward its side.
    pub margin: f64,
    /// The steps that it has taken.
    pub work: usize,
}

impl<'c> Violation<'c> {
    /// The scales are taken from some points. `None` if the condition has a param or a table.
    pub fn new(
        graph: &Graph,
        condition: &'c Condition,
        variables: &[Id],
        points: &[Vec<f64>],
    ) -> Option<Self> {
        let nodes = graph.below(&condition.exprs(), |_| true);
        let at = |id: &Id| nodes.binary_search(id).expect("all operands are listed");
        let step = |id: &Id| {
            Some(match (&graph[*id], graph.facts(*id).enclosure) {
                (_, Some(value)) => Step::Constant(value.mid()),
                (Node::Sum(constant, terms), _) => {
                    let terms =
                        terms.iter().map(|(factor, term)| (factor.enclosure().mid(), at(term)));
                    Step::Sum(constant.enclosure().mid(), terms.collect())
                }
                (Node::Product(factors), _) => Step::Product(factors.iter().map(at).collect()),
                (Node::Quotient(a, b), _) => Step::Quotient(at(a), at(b)),
                (Node::Power(base, exponent), _) => Step::Power(at(base), *exponent),
                (Node::Unary(function, a), _) => Step::Unary(*function, at(a)),
                (Node::Binary(function, a, b), _) => Step::Binary(*function, at(a), at(b)),
                (Node::Branch(test, a, b), _) => Step::Branch([test, a, b].map(at)),
                _ => Step::Variable(variables.iter().position(|own| own == id)?),
            })
        };
        let steps = nodes.iter().map(step).collect::<Option<_>>()?;

        let mut violation =
            Self { condition, nodes, steps, scales: Vec::new(), margin: 0.0, work: 0 };
        let samples: Vec<_> = points.iter().map(|point| violation.values(point)).collect();
        let median = |node: usize| {
            let mut sizes: Vec<_> = samples
                .iter()
                .map(|values| values[node].abs())
                .filter(|size| size.is_normal())
                .collect();
            sizes.sort_by(f64::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
        };
        violation.scales = (0..violation.nodes.len()).map(median).collect();
        Some(violation)
    }

    /// NaN stands for a value that is undefined.
    fn values(&mut self, point: &[f64]) -> Vec<f64> {
        let mut values: Vec<f64> = Vec::with_capacity(self.steps.len());
        for step in &self.steps {
            let interval = |at: usize| Interval::new(values[at], values[at]);
            self.work += if matches!(step, Step::Unary(..) | Step::Binary(..)) { 8 } else { 1 };
            values.push(match *step {
                Step::Constant(value) => value,
                Step::Variable(at) => point[at],
                Step::Sum(constant, ref terms) => {
                    terms.iter().fold(constant, |sum, &(factor, at)| sum + factor * values[at])
                }
                Step::Product(ref factors) => factors.iter().map(|&at| values[at]).product(),
                Step::Quotient(a, b) => values[a] / values[b],
                Step::Power(base, exponent) => values[base].powi(exponent as i32),
                Step::Unary(function, a) => interval(a).unary(function).mid(),
                Step::Binary(function, a, b) => interval(a).binary(function, interval(b)).mid(),
                Step::Branch([test, a, b]) => values[if values[test] > 0.0 { a } else { b }],
            });
        }
        values
    }

    /// The length of the scaled residuals, with the nearest of each set of alternatives.
    pub fn at(&mut self, point: &[f64]) -> f64 {
        let values = self.values(point);
        length(&self.residuals(self.condition, &values))
    }

    /// Its gradient, by central differences of these widths. A variable with the width zero has none.
    pub fn gradient(&mut self, point: &[f64], widths: &[f64]) -> Vec<f64> {
        let values = self.values(point);
        let residuals = self.residuals(self.condition, &values);
        let total = length(&residuals);
        let slope = |(at, &width): (usize, &f64)| {
            // The length has a kink where it is zero, but this has none.
            let mut weighted = |offset: f64| {
                let mut near = point.to_vec();
                near[at] += offset;
                let values = self.values(&near);
                residuals
                    .iter()
                    .map(|&(node, residual)| residual / total * values[node] / self.scales[node])
                    .sum::<f64>()
            };
            let slope = if width > 0.0 {
                (weighted(width) - weighted(-width)) / (2.0 * width)
            } else {
                0.0
            };
            if slope.is_finite() { slope } else { 0.0 }
        };
        widths.iter().enumerate().map(slope).collect()
    }

    /// The comparisons that fail, each as its node and by how much.
    fn residuals(&self, condition: &Condition, values: &[f64]) -> Vec<(usize, f64)> {
        match condition {
            Condition::Known(_) => Vec::new(),
            Condition::Atom(expr, relation) => {
                let node = self.nodes.binary_search(expr).expect("all comparisons are listed");
                let margin = match relation.closed() {
                    Relation::AtMost => -self.margin.abs(),
                    Relation::AtLeast => self.margin.abs(),
                    // A moved equation must not make up for the margin of an inequality.
                    _ => 1e-3 * self.margin,
                };
                let value = values[node] / self.scales[node] - margin;
                let holds = *relation != Relation::Equal && relation.target().contains(value);
                if holds {
                    Vec::new()
                } else {
                    vec![(node, if value.is_nan() { f64::INFINITY } else { value })]
                }
            }
            Condition::All(parts) => {
                parts.iter().flat_map(|part| self.residuals(part, values)).collect()
            }
            Condition::Any(parts) => {
                let each = parts.iter().map(|part| self.residuals(part, values));
                each.min_by(|a, b| length(a).total_cmp(&length(b))).unwrap_or_default()
            }
        }
    }
}

fn length(residuals: &[(usize, f64)]) -> f64 {
    residuals.iter().map(|(_, residual)| residual * residual).sum::<f64>().sqrt()
}
