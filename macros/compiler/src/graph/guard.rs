//! Makes an expression defined where it is not needed.
//!
//! Every later stage takes it that each operation of a constraint is defined at a solution. So an
//! operation that may be undefined gets a harmless operand at the points where its value is not used:
//! `if x > 0 { ln(x) } else { 0 }` has `ln(if x > 0 { x } else { 1/2 })` in it.

use super::{Graph, Id, Node, Number, Test};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Arithmetic, Binary, Domain, Faults, Unary};
use std::collections::HashMap;

impl Graph {
    /// The same value wherever `test` holds, and defined with a finite slope wherever it does not. What
    /// the test itself computes must be defined anyway, and stays as it is.
    pub fn guarded(&mut self, expr: Id, test: Test) -> Id {
        if !self.is_fragile(expr) {
            return expr;
        }
        let tested = self.below(test.expr().as_slice(), |id| self.is_fragile(id));
        self.visits += tested.len() as u64;
        self.with_fragile_parts(expr, &tested, |graph, id| graph.with_guard(id, test))
    }

    /// A test that is defined wherever `guard` does not hold.
    pub fn guarded_test(&mut self, test: Test, guard: Test) -> Test {
        match test {
            Test::Known(_) => test,
            Test::Positive(expr) => Test::Positive(self.guarded(expr, guard)),
            Test::NotNegative(expr) => Test::NotNegative(self.guarded(expr, guard)),
        }
    }

    /// An expression that is defined everywhere, and a test of where the given one is. There they
    /// have the same value.
    pub fn made_total(&mut self, expr: Id) -> (Id, Test) {
        let mut is_defined = Test::Known(true);
        let total = self.with_fragile_parts(expr, &[], |graph, id| {
            let (own, clamped) = graph.domain_test(id);
            is_defined = graph.and(is_defined, own);
            graph.with_guard(clamped, own)
        });
        (total, is_defined)
    }

    /// A node with its operand held inside its domain, if that is closed.
    pub fn clamped(&mut self, id: Id) -> Id {
        self.domain_test(id).1
    }

    /// Whether an operation in it may need a guard.
    fn is_fragile(&self, id: Id) -> bool {
        self.facts(id).is_partial || self.facts(id).is_steep
    }

    /// Changes each fragile node from the bottom up, but for those in the sorted list `spared`.
    fn with_fragile_parts(
        &mut self,
        expr: Id,
        spared: &[Id],
        mut change: impl FnMut(&mut Self, Id) -> Id,
    ) -> Id {
        let mut changed = HashMap::new();
        let nodes =
            self.below(&[expr], |id| self.is_fragile(id) && spared.binary_search(&id).is_err());
        self.visits += nodes.len() as u64;
        for id in nodes {
            let new =
                self.rebuilt(id, |_, operand| changed.get(&operand).copied().unwrap_or(operand));
            changed.insert(id, change(self, new));
        }
        changed.get(&expr).copied().unwrap_or(expr)
    }

    pub(super) fn is_positive(&self, id: Id) -> bool {
        self.facts(id).enclosure.is_some_and(|value| value.lo() > 0.0)
    }

    /// The node, with a harmless operand wherever `test` does not hold.
    fn with_guard(&mut self, id: Id, test: Test) -> Id {
        let or_else = |graph: &mut Self, operand: Id, harmless: Number| {
            let harmless = graph.number(harmless);
            let guarded = graph.branch(test, operand, harmless);
            // `operand` is one arm of the new branch, and cannot be an arm of itself. So an arm that
            // both have is the harmless one, and the operand already has this guard.
            match (&graph[guarded], &graph[operand]) {
                (&Node::Branch(new, a, b), &Node::Branch(old, c, d))
                    if new == old && (a == c || b == d) =>
                {
                    operand
                }
                _ => guarded,
            }
        };
        let is_nonzero =
            |id: Id| self.facts(id).enclosure.is_some_and(|value| !value.contains(0.0));
        let guarded = match self[id] {
            Node::Quotient(a, b) if !is_nonzero(b) => {
                Node::Quotient(a, or_else(self, b, Number::ONE))
            }
            Node::Unary(function, a) if function.is_steep() => {
                Node::Unary(function, or_else(self, a, harmless_operand(function)))
            }
            Node::Binary(Binary::Pow, a, b) if !self.is_positive(a) => {
                Node::Binary(Binary::Pow, or_else(self, a, Number::ONE), b)
            }
            Node::Binary(Binary::Atan2, y, x) if !self.is_positive(x) => {
                Node::Binary(Binary::Atan2, y, or_else(self, x, Number::ONE))
            }
            _ => return id,
        };
        self.insert(guarded)
    }

    /// Where a node's own operation is defined. Also the node, with its operand held inside a closed
    /// domain, so that it is seen to be defined on a box that lies across the edge.
    fn domain_test(&mut self, id: Id) -> (Test, Id) {
        let nonzero = |graph: &mut Self, id: Id| Test::Positive(graph.unary(Unary::Abs, id));
        let test = match self[id] {
            Node::Quotient(_, divisor) => nonzero(self, divisor),
            Node::Unary(function, x) => match function.definition().domain {
                Domain::Everywhere => Test::Known(true),
                Domain::Closed(_) => {
                    let (test, clamped) = self.between_the_ends(function, x, Test::NotNegative);
                    return (test, self.unary(function, clamped));
                }
                Domain::Open(_) => self.between_the_ends(function, x, Test::Positive).0,
                Domain::WhereNotZero(other) => {
                    let other = self.unary(other, x);
                    nonzero(self, other)
                }
                Domain::Integers => {
                    let fraction = self.fractional_part(x);
                    self.test(fraction, Relation::AtMost)
                }
                Domain::OffGammaPoles => {
                    let fraction = self.fractional_part(x);
                    self.or(Test::Positive(x), Test::Positive(fraction))
                }
            },
            Node::Binary(Binary::Pow, base, exponent) if self.is_positive(exponent) => {
                let zero = self.number(Number::ZERO);
                let clamped = self.binary(Binary::Max, base, zero);
                return (Test::NotNegative(base), self.binary(Binary::Pow, clamped, exponent));
            }
            Node::Binary(Binary::Pow, base, exponent) => {
                let at_zero = self.and(Test::NotNegative(base), Test::Positive(exponent));
                self.or(Test::Positive(base), at_zero)
            }
            Node::Binary(Binary::Atan2, y, x) => {
                let (y, x) = (nonzero(self, y), nonzero(self, x));
                self.or(y, x)
            }
            _ => Test::Known(true),
        };
        (test, id)
    }

    /// Whether `x` lies between the finite ends of a function's domain, and `x` held between them.
    pub(super) fn between_the_ends(
        &mut self,
        function: Unary,
        x: Id,
        sign: fn(Id) -> Test,
    ) -> (Test, Id) {
        let domain = function.domain();
        let mut test = Test::Known(true);
        let mut clamped = x;
        for (end, clamp) in [(domain.lo(), Binary::Max), (domain.hi(), Binary::Min)] {
            let Some(end) = Number::from_float(end).map(|end| self.number(end)) else { continue };
            let room = if clamp == Binary::Max {
                self.difference(x, end)
            } else {
                self.difference(end, x)
            };
            test = self.and(test, sign(room));
            clamped = self.binary(clamp, clamped, end);
        }
        (test, clamped)
    }

    pub(super) fn fractional_part(&mut self, x: Id) -> Id {
        let floor = self.unary(Unary::Floor, x);
        self.difference(x, floor)
    }
}

/// A number at which a function is defined, with a finite slope.
fn harmless_operand(function: Unary) -> Number {
    let half = Number::integer(2).reciprocal();
    if half.enclosure().raw().unary_faults(function) == Faults::default() {
        half
    } else {
        Number::integer(2)
    }
}
