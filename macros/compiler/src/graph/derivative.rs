//! Derivatives as expressions, for Minibex's `diff`, and the substitution that it needs.

use super::{Graph, Id, Node, Number};
use boxprune_kernel::{Binary, Rule, Unary};
use std::collections::HashMap;

impl Graph {
    /// The derivative by a variable, which is defined only where the expression is. It applies the
    /// chain rule to each operation, and so ignores jumps.
    ///
    /// # Errors
    /// A function whose derivative no model can write.
    pub fn derivative(&mut self, expr: Id, variable: Id) -> Result<Id, Unary> {
        let mut slopes = HashMap::from([(variable, self.number(Number::ONE))]);
        for id in self.varying_parts(expr) {
            if self[id].operands().iter().any(|operand| slopes.contains_key(operand)) {
                slopes.insert(id, self.chain_rule(id, &slopes)?);
            }
        }
        let slope = slopes.get(&expr).map(|&slope| (Number::ONE, slope));
        Ok(self.sum(Number::ZERO, slope.into_iter().chain([(Number::ZERO, expr)])))
    }

    /// The expression with some of its variables replaced.
    pub fn substituted(&mut self, expr: Id, values: &HashMap<Id, Id>) -> Id {
        let mut changed = HashMap::new();
        for id in self.varying_parts(expr) {
            let new =
                self.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand));
            let new = match self[new] {
                // A constant exponent may be whole, and then takes any base.
                Node::Binary(Binary::Pow, base, exponent) if new != id => {
                    self.any_power(base, exponent)
                }
                _ => new,
            };
            changed.insert(id, values.get(&id).copied().unwrap_or(new));
        }
        changed.get(&expr).copied().unwrap_or(expr)
    }

    fn varying_parts(&mut self, expr: Id) -> Vec<Id> {
        let nodes = self.below(&[expr], |id| self.facts(id).has_variables);
        self.visits += 4 * nodes.len() as u64;
        nodes
    }

    /// A node's slope from those of its operands. One that is missing is zero.
    fn chain_rule(&mut self, id: Id, slopes: &HashMap<Id, Id>) -> Result<Id, Unary> {
        let node = self.shared(id);
        if let Node::Branch(test, then, otherwise) = *node {
            let zero = self.number(Number::ZERO);
            let [then, otherwise] =
                [then, otherwise].map(|arm| slopes.get(&arm).copied().unwrap_or(zero));
            return Ok(self.branch_on_sign(test, then, otherwise));
        }

        let mut terms = Vec::new();
        for (position, operand) in node.operands().into_iter().enumerate() {
            if let Some(&slope) = slopes.get(&operand) {
                let partial = self.partial(id, position)?;
                terms.push((Number::ONE, self.product(Number::ONE, [partial, slope])));
            }
        }
        Ok(self.sum(Number::ZERO, terms))
    }

    /// The derivative of a node by its operand at a position.
    fn partial(&mut self, id: Id, position: usize) -> Result<Id, Unary> {
        Ok(match *self.shared(id) {
            Node::Sum(_, ref terms) => self.number(terms[position].0.clone()),
            Node::Product(ref factors) => {
                self.visits += factors.len() as u64;
                self.product(Number::ONE, [&factors[..position], &factors[position + 1..]].concat())
            }
            Node::Quotient(_, divisor) => {
                let dividend =
                    if position == 0 { self.number(Number::ONE) } else { self.negated(id) };
                self.quotient(dividend, divisor)
            }
            Node::Power(base, exponent) => {
                let lower = self.power(base, i64::from(exponent) - 1);
                self.scaled(Number::integer(exponent.into()), lower)
            }
            Node::Unary(function, x) => {
                self.by_rule(&function.definition().slope, [x, x, id]).ok_or(function)?
            }
            Node::Binary(function, x, y) => self
                .by_rule(&function.slopes()[position], [x, y, id])
                .expect("its rules call no internal function"),
            _ => unreachable!("a leaf has no operand, and a branch has a rule of its own"),
        })
    }

    /// A formula in a function's two arguments and its value.
    fn by_rule(&mut self, rule: &Rule, site @ [x, y, value]: [Id; 3]) -> Option<Id> {
        let mut of = |rule: &Rule| self.by_rule(rule, site);
        Some(match *rule {
            Rule::X => x,
            Rule::Y => y,
            Rule::Value => value,
            Rule::Integer(whole) => self.number(Number::integer(whole.into())),
            Rule::Neg(a) => of(a).map(|a| self.negated(a))?,
            Rule::Add(a, b) => of(a)
                .zip(of(b))
                .map(|(a, b)| self.sum(Number::ZERO, [(Number::ONE, a), (Number::ONE, b)]))?,
            Rule::Sub(a, b) => of(a).zip(of(b)).map(|(a, b)| self.difference(a, b))?,
            Rule::Mul(a, b) => of(a).zip(of(b)).map(|(a, b)| self.product(Number::ONE, [a, b]))?,
            Rule::Div(a, b) => of(a).zip(of(b)).map(|(a, b)| self.quotient(a, b))?,
            Rule::Power(a, exponent) => of(a).map(|a| self.power(a, exponent.into()))?,
            Rule::Call(Unary::AbsSlope, a) => of(a).map(|a| self.unary(Unary::Sign, a))?,
            Rule::Call(function, _) if !Unary::CALLABLE.contains(&function) => return None,
            Rule::Call(function, a) => of(a).map(|a| self.unary(function, a))?,
            Rule::Call2(function, a, b) => {
                of(a).zip(of(b)).map(|(a, b)| self.binary(function, a, b))?
            }
        })
    }
}
