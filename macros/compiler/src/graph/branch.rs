//! Branches, and the tests that they make: any condition is one expression's sign.

use super::{Connective, Graph, Id, Node, Number};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Known(bool),
    Positive(Id),
    NotNegative(Id),
}

impl Test {
    pub fn expr(self) -> Option<Id> {
        match self {
            Self::Known(_) => None,
            Self::Positive(expr) | Self::NotNegative(expr) => Some(expr),
        }
    }
}

impl Graph {
    pub fn negated(&mut self, id: Id) -> Id {
        self.scaled(Number::MINUS_ONE, id)
    }

    /// Whether `expr` has this relation to zero.
    pub fn test(&mut self, expr: Id, relation: Relation) -> Test {
        match relation {
            Relation::Above => Test::Positive(expr),
            Relation::AtLeast => Test::NotNegative(expr),
            Relation::Below => Test::Positive(self.negated(expr)),
            Relation::AtMost => Test::NotNegative(self.negated(expr)),
            Relation::Equal => {
                let size = self.unary(Unary::Abs, expr);
                Test::NotNegative(self.negated(size))
            }
        }
    }

    pub fn not(&mut self, test: Test) -> Test {
        match test {
            Test::Known(holds) => Test::Known(!holds),
            Test::Positive(expr) => Test::NotNegative(self.negated(expr)),
            Test::NotNegative(expr) => Test::Positive(self.negated(expr)),
        }
    }

    pub fn and(&mut self, a: Test, b: Test) -> Test {
        self.joined(a, b, Connective::And)
    }

    pub fn or(&mut self, a: Test, b: Test) -> Test {
        self.joined(a, b, Connective::Or)
    }

    fn joined(&mut self, a: Test, b: Test, connective: Connective) -> Test {
        use Test::*;
        let decisive = connective.decisive();
        let function = if decisive { Binary::Max } else { Binary::Min };
        match (a, b) {
            (Known(holds), other) | (other, Known(holds)) => {
                if holds == decisive {
                    Known(holds)
                } else {
                    other
                }
            }
            _ if a == b => a,
            (Positive(a), Positive(b)) => Positive(self.binary(function, a, b)),
            (NotNegative(a), NotNegative(b)) => NotNegative(self.binary(function, a, b)),
            // The strict test becomes ±1, of which the other kind of test says the same.
            (Positive(strict), NotNegative(other)) | (NotNegative(other), Positive(strict)) => {
                let [one, minus_one] =
                    [Number::ONE, Number::MINUS_ONE].map(|sign| self.number(sign));
                // A first test must be defined. That stays visible when the branch is printed as an `if`.
                let first =
                    a.expr().filter(|&first| first == other).map(|first| (Number::ZERO, first));
                let strict =
                    self.sum(Number::ZERO, [(Number::ONE, strict)].into_iter().chain(first));
                let (then, otherwise) = if decisive { (one, other) } else { (other, minus_one) };
                NotNegative(self.branch_on_sign(strict, then, otherwise))
            }
        }
    }

    /// `then` where the test holds, and else `otherwise`. See [`Graph::guarded`] for an arm that may
    /// be undefined.
    pub fn branch(&mut self, test: Test, then: Id, otherwise: Id) -> Id {
        match test {
            Test::Known(holds) => {
                if holds {
                    then
                } else {
                    otherwise
                }
            }
            Test::Positive(expr) => self.branch_on_sign(expr, then, otherwise),
            Test::NotNegative(expr) => {
                let negated = self.negated(expr);
                self.branch_on_sign(negated, otherwise, then)
            }
        }
    }

    pub fn branch_on_sign(&mut self, test: Id, then: Id, otherwise: Id) -> Id {
        let is_total = [test, then, otherwise].iter().all(|&id| !self.facts(id).is_partial);
        match self.facts(test).enclosure {
            _ if is_total && then == otherwise => then,
            Some(value) if is_total && value.lo() > 0.0 => then,
            Some(value) if is_total && value.hi() <= 0.0 => otherwise,
            _ => self.insert(Node::Branch(test, then, otherwise)),
        }
    }
}
