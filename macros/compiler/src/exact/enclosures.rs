//! Interval arithmetic on the graph.

use crate::graph::{Graph, Id, Node};
use crate::rewrite::Polynomial;
use boxprune_kernel::{Arithmetic, Binary, Interval, Unary};
use std::collections::HashMap;

/// The values of nodes on one box, where they are defined. A param, or a variable that the box lacks, may be any number.
#[derive(Default)]
pub struct Enclosures(HashMap<Id, Interval>);

impl Enclosures {
    pub fn on(bounds: impl IntoIterator<Item = (Id, Interval)>) -> Self {
        Self(bounds.into_iter().collect())
    }

    /// The number of the nodes that it has evaluated.
    pub fn work(&self) -> usize {
        self.0.len()
    }

    pub fn of(&mut self, graph: &Graph, id: Id) -> Interval {
        if let Some(value) = graph.facts(id).enclosure.or_else(|| self.0.get(&id).copied()) {
            return value;
        }
        let value = match graph[id] {
            Node::Quotient(a, b) => self.of(graph, a) / self.of(graph, b),
            Node::Unary(function, a) => self.of(graph, a).unary(function),
            Node::Binary(function, a, b) => self.of(graph, a).binary(function, self.of(graph, b)),
            Node::List(_) => Interval::ENTIRE,
            ref node => {
                let operand = |own: Id| (own, self.of(graph, own));
                let operands: HashMap<_, _> = node.operands().into_iter().map(operand).collect();
                graph.enclose(node, &|own| operands.get(own).copied()).unwrap_or(Interval::ENTIRE)
            }
        };
        self.0.insert(id, value);
        value
    }

    pub fn of_polynomial(&mut self, graph: &Graph, polynomial: &Polynomial) -> Interval {
        let mut sum = Interval::ZERO;
        for (monomial, coefficient) in &polynomial.0 {
            let powers =
                monomial.iter().map(|&(atom, power)| self.of(graph, atom).powi(power as i32));
            sum = sum + powers.fold(coefficient.enclosure(), |product, power| product * power);
        }
        sum
    }

    /// Whether a polynomial has derivatives of every order on all of the box. That rests on the kernel's faults, which mark each
    /// end of a domain, also where the first derivative is finite, as that of x^2.5 is at 0.
    pub fn is_smooth(&mut self, graph: &Graph, polynomial: &Polynomial) -> bool {
        let atoms: Vec<_> = polynomial.atoms().collect();
        graph.below(&atoms, |id| graph.facts(id).has_variables).into_iter().all(|id| {
            let mut raw = |operand: Id| self.of(graph, operand).raw();
            let faults = match graph[id] {
                Node::Unary(Unary::Abs, _)
                | Node::Binary(Binary::Min | Binary::Max, ..)
                | Node::Branch(..)
                | Node::Lookup(..) => return false,
                Node::Quotient(_, divisor) => raw(divisor).divisor_faults(),
                Node::Unary(function, a) => raw(a).unary_faults(function),
                Node::Binary(function, a, b) => raw(a).binary_faults(function, raw(b)),
                _ => return true,
            };
            faults.non_lipschitz == 0
        })
    }
}
