//! Makes nodes, folding constants exactly. Nothing here changes an expression's domain, or how
//! often a variable occurs in it, beyond dropping what is multiplied by zero.

use super::{Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, Unary};
use std::collections::HashMap;

impl Graph {
    pub fn number(&mut self, number: Number) -> Id {
        self.insert(Node::Number(number))
    }

    pub fn variable(&mut self, index: usize) -> Id {
        self.insert(Node::Variable(index as u32))
    }

    /// A node as a rational multiple of another.
    pub fn as_term(&self, id: Id) -> Term {
        match &self[id] {
            Node::Sum(constant, terms) if constant.is_zero() && terms.len() == 1 => {
                terms[0].clone()
            }
            _ => (Number::ONE, id),
        }
    }

    pub fn sum(&mut self, mut constant: Number, terms: impl IntoIterator<Item = Term>) -> Id {
        let mut kept = Vec::new();
        for (outer, id) in terms {
            if let Some(number) = self.as_number(id) {
                constant = &constant + &(&outer * number);
                continue;
            }
            let (inner, id) = self.as_term(id);
            let factor = &outer * &inner;
            if !factor.is_zero() || self.facts(id).is_partial {
                kept.push((factor, id));
            }
        }
        match &kept[..] {
            [] => self.number(constant),
            [(factor, id)] if factor.is_one() && constant.is_zero() => *id,
            _ => self.insert(Node::Sum(constant, kept)),
        }
    }

    /// The value of one expression, but undefined wherever another is.
    pub fn only_where_defined(&mut self, value: Id, other: Id) -> Id {
        self.sum(Number::ZERO, [(Number::ONE, value), (Number::ZERO, other)])
    }

    pub fn scaled(&mut self, factor: Number, id: Id) -> Id {
        if factor.is_one() { id } else { self.sum(Number::ZERO, [(factor, id)]) }
    }

    pub fn difference(&mut self, left: Id, right: Id) -> Id {
        self.sum(Number::ZERO, [(Number::ONE, left), (Number::MINUS_ONE, right)])
    }

    pub fn product(
        &mut self,
        mut coefficient: Number,
        factors: impl IntoIterator<Item = Id>,
    ) -> Id {
        let mut kept = Vec::new();
        for id in factors {
            if let Some(number) = self.as_number(id) {
                coefficient = &coefficient * number;
            } else {
                let (factor, id) = self.as_term(id);
                coefficient = &coefficient * &factor;
                kept.push(id);
            }
        }
        let id = match kept[..] {
            [] => return self.number(coefficient),
            [id] => id,
            _ => self.insert(Node::Product(kept)),
        };
        self.scaled(coefficient, id)
    }

    pub fn quotient(&mut self, dividend: Id, divisor: Id) -> Id {
        match self.as_number(divisor) {
            Some(number) if !number.is_zero() => self.scaled(number.reciprocal(), dividend),
            _ => self.insert(Node::Quotient(dividend, divisor)),
        }
    }

    /// A whole power, of a size within the limit.
    pub fn power(&mut self, base: Id, exponent: i64) -> Id {
        let exact = self.as_number(base).filter(|number| exponent >= 0 || !number.is_zero());
        if let Some(number) = exact.and_then(|number| number.power(exponent)) {
            return self.number(number);
        }
        match exponent {
            0 => self.sum(Number::ONE, [(Number::ZERO, base)]),
            1 => base,
            2.. => self.insert(Node::Power(base, exponent as u32)),
            _ => {
                let one = self.number(Number::ONE);
                let divisor = self.power(base, -exponent);
                self.quotient(one, divisor)
            }
        }
    }

    pub fn unary(&mut self, function: Unary, operand: Id) -> Id {
        let exact = self.as_number(operand).and_then(|number| match function {
            Unary::Abs => Some(number.abs()),
            Unary::Floor => Some(number.floor()),
            Unary::Ceil => Some(-&(-number).floor()),
            Unary::Sign => Some(Number::integer(number.cmp(&Number::ZERO) as i64)),
            _ => None,
        });
        self.insert(exact.map_or(Node::Unary(function, operand), Node::Number))
    }

    pub fn binary(&mut self, function: Binary, left: Id, right: Id) -> Id {
        match (function, self.as_number(left).zip(self.as_number(right))) {
            (Binary::Min | Binary::Max, _) if left == right => left,
            (Binary::Min | Binary::Max, Some((a, b))) if (a < b) == (function == Binary::Min) => {
                left
            }
            (Binary::Min | Binary::Max, Some(_)) => right,
            _ => self.insert(Node::Binary(function, left, right)),
        }
    }

    /// The expression with some of its variables replaced.
    pub fn substituted(&mut self, expr: Id, values: &HashMap<Id, Id>) -> Id {
        self.transformed(expr, |graph, old, new| match (values.get(&old), &graph[new]) {
            (Some(&value), _) => value,
            // A constant exponent may be whole, and then takes any base.
            (_, &Node::Binary(Binary::Pow, base, exponent)) if new != old => {
                graph.any_power(base, exponent)
            }
            _ => new,
        })
    }

    /// Rebuilds the nodes that have a variable, from the bottom up. `change` gets each as it was and as it is rebuilt, and returns
    /// what takes its place.
    pub fn transformed(&mut self, expr: Id, mut change: impl FnMut(&mut Self, Id, Id) -> Id) -> Id {
        let mut changed = HashMap::new();
        let nodes = self.below(&[expr], |id| self.facts(id).has_variables);
        self.visits += 4 * nodes.len() as u64;
        for id in nodes {
            let new =
                self.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand));
            changed.insert(id, change(self, id, new));
        }
        changed.get(&expr).copied().unwrap_or(expr)
    }

    /// The same operation on other operands.
    pub fn rebuilt(&mut self, id: Id, mut operand: impl FnMut(&mut Self, Id) -> Id) -> Id {
        match *self.shared(id) {
            Node::Sum(ref constant, ref terms) => {
                let terms: Vec<_> =
                    terms.iter().map(|(factor, id)| (factor.clone(), operand(self, *id))).collect();
                self.sum(constant.clone(), terms)
            }
            Node::Product(ref factors) => {
                let factors: Vec<_> = factors.iter().map(|id| operand(self, *id)).collect();
                self.product(Number::ONE, factors)
            }
            Node::Quotient(a, b) => {
                let (a, b) = (operand(self, a), operand(self, b));
                self.quotient(a, b)
            }
            Node::Power(a, exponent) => {
                let a = operand(self, a);
                self.power(a, exponent.into())
            }
            Node::Unary(function, a) => {
                let a = operand(self, a);
                self.unary(function, a)
            }
            Node::Binary(function, a, b) => {
                let (a, b) = (operand(self, a), operand(self, b));
                self.binary(function, a, b)
            }
            Node::Branch(test, a, b) => {
                let [test, a, b] = [test, a, b].map(|id| operand(self, id));
                self.branch_on_sign(test, a, b)
            }
            Node::Lookup(points, part, a) => {
                let a = operand(self, a);
                self.lookup(points, part, a)
            }
            Node::Number(_)
            | Node::Pi
            | Node::Uncertain(..)
            | Node::Param(_)
            | Node::List(_)
            | Node::Variable(_) => id,
        }
    }
}
