//! The forward pass of an expression: its value, as a list of binary and unary operations.
//!
//! Whatever has no variable in it is gathered into single constants. Long sums and products become
//! balanced trees, in an order that depends only on their structure, so that shapes match.

use super::Builder;
use super::tables::Tables;
use crate::graph::{Graph, Id, Node, Number, Term};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Fraction, Interval};
use std::collections::HashMap;

/// A constant that cannot be computed until the params are known.
pub enum Deferred {
    Sum(Number, Vec<Term>),
    Product(Vec<Id>),
}

pub enum Source {
    /// An enclosure, and the exact value if that is a small fraction.
    Known(Interval, Option<Fraction>),
    Deferred(Deferred),
}

impl Source {
    pub fn of(graph: &Graph, id: Id) -> Self {
        Self::product(graph, vec![id])
    }

    /// Appends it to some constants. One that waits for the params is the whole line until then.
    pub fn add_to(
        self,
        values: &mut Vec<Interval>,
        fractions: &mut Vec<(u32, Fraction)>,
        deferred: &mut Vec<(Deferred, u32)>,
    ) {
        let index = values.len() as u32;
        match self {
            Self::Known(value, exact) => {
                fractions.extend(exact.filter(|_| value.width() > 0.0).map(|exact| (index, exact)));
                values.push(value);
            }
            Self::Deferred(own) => {
                deferred.push((own, index));
                values.push(Interval::ENTIRE);
            }
        }
    }

    fn number(number: &Number) -> Self {
        Self::Known(number.enclosure(), number.to_fraction())
    }

    fn product(graph: &Graph, factors: Vec<Id>) -> Self {
        let known = factors.iter().try_fold(Interval::point(1.0), |product, &id| {
            Some(product * graph.facts(id).enclosure?)
        });
        // The graph has multiplied its numbers together.
        let exact = match factors[..] {
            [only] => graph.as_number(only).and_then(Number::to_fraction),
            _ => None,
        };
        known.map_or(Self::Deferred(Deferred::Product(factors)), |value| Self::Known(value, exact))
    }

    fn sum(graph: &Graph, constant: &Number, terms: Vec<Term>) -> Self {
        let add =
            |sum, (factor, id): &Term| Some(sum + factor.enclosure() * graph.facts(*id).enclosure?);
        match terms.iter().try_fold(constant.enclosure(), add) {
            Some(value) => Self::Known(value, constant.to_fraction().filter(|_| terms.is_empty())),
            None => Self::Deferred(Deferred::Sum(constant.clone(), terms)),
        }
    }
}

/// A register, and whether its negation is meant.
type Signed = (bool, Register);

pub struct Forward<'a> {
    graph: &'a Graph,
    tables: &'a mut Tables,
    /// In the setup program the params are the inputs. Elsewhere the variables are.
    is_setup: bool,
    done: HashMap<Id, Register>,
    pub builder: Builder,
    /// The variable of each input slot.
    pub slots: Vec<u32>,
    pub constants: Vec<Source>,
}

impl<'a> Forward<'a> {
    pub fn new(graph: &'a Graph, tables: &'a mut Tables, is_setup: bool) -> Self {
        Self {
            graph,
            tables,
            is_setup,
            done: HashMap::new(),
            builder: Builder::default(),
            slots: Vec::new(),
            constants: Vec::new(),
        }
    }

    /// Lowers an expression, and returns the register of its value. In a program with only this root, that is the last.
    pub fn root(&mut self, id: Id) -> Register {
        self.node(id)
    }

    pub fn deferred(&mut self, deferred: &Deferred) -> Register {
        match deferred {
            Deferred::Sum(constant, terms) => self.sum(constant, terms),
            Deferred::Product(factors) => self.product(factors),
        }
    }

    fn is_constant(&self, id: Id) -> bool {
        let facts = self.graph.facts(id);
        if self.is_setup { facts.enclosure.is_some() } else { !facts.has_variables }
    }

    fn constant(&mut self, source: Source) -> Register {
        self.constants.push(source);
        self.builder.push(Instruction::Constant(self.constants.len() as u32 - 1))
    }

    fn node(&mut self, id: Id) -> Register {
        if self.is_constant(id) {
            return self.constant(Source::of(self.graph, id));
        }
        if let Some(&register) = self.done.get(&id) {
            return register;
        }
        let register = match self.graph[id] {
            // Each occurrence has a slot of its own, so a variable is never `done`.
            Node::Variable(variable) => {
                self.slots.push(variable);
                return self.builder.push(Instruction::Input(self.slots.len() as u32 - 1));
            }
            Node::Sum(ref constant, ref terms) => self.sum(constant, terms),
            Node::Product(ref factors) => self.product(factors),
            ref other => {
                let instruction = match *other {
                    Node::Param(index) => Instruction::Input(index),
                    Node::Quotient(a, b) => Instruction::Div(self.node(a), self.node(b)),
                    Node::Power(a, exponent) => Instruction::Power(self.node(a), exponent),
                    Node::Unary(function, a) => Instruction::Unary(function, self.node(a)),
                    Node::Binary(function, a, b) => {
                        Instruction::Binary(function, self.node(a), self.node(b))
                    }
                    Node::Branch(test, a, b) => {
                        Instruction::Branch(self.node(test), self.node(a), self.node(b))
                    }
                    Node::Lookup(points, part, a) => Instruction::Lookup(
                        self.node(a),
                        part.code(self.tables.distance_of(points, self.graph)),
                    ),
                    _ => unreachable!("a literal is a constant"),
                };
                self.builder.push(instruction)
            }
        };
        self.done.insert(id, register);
        register
    }

    fn scaled(&mut self, source: Source, (negated, register): Signed) -> Signed {
        if let Source::Known(factor, exact) = source {
            let size = factor.abs();
            if size == Interval::point(1.0) {
                return (negated != (factor.hi() < 0.0), register);
            }
            if size.lo() > 1e-300 && size.hi() < 1e300 {
                let exact =
                    exact.map(|exact| if exact.is_negative() { exact.negated() } else { exact });
                self.constants
                    .extend([Source::Known(size, exact), Source::Known(1.0 / size, None)]);
                let scaled = self
                    .builder
                    .push(Instruction::Scale(register, self.constants.len() as u32 - 2));
                return (negated != (factor.hi() < 0.0), scaled);
            }
        }
        let factor = self.constant(source);
        (negated, self.builder.push(Instruction::Mul(factor, register)))
    }

    fn unsigned(&mut self, (negated, register): Signed) -> Register {
        if negated { self.builder.push(Instruction::Neg(register)) } else { register }
    }

    fn add_all(&mut self, parts: &[Signed]) -> Signed {
        if let [only] = parts {
            return *only;
        }
        let (left, right) = parts.split_at(parts.len().div_ceil(2));
        let (a_negated, a) = self.add_all(left);
        let (b_negated, b) = self.add_all(right);
        let instruction = match (a_negated, b_negated) {
            (false, true) => Instruction::Sub(a, b),
            (true, false) => Instruction::Sub(b, a),
            _ => Instruction::Add(a, b),
        };
        (a_negated && b_negated, self.builder.push(instruction))
    }

    fn sum(&mut self, constant: &Number, terms: &[Term]) -> Register {
        let (fixed, mut varying): (Vec<_>, Vec<_>) =
            terms.iter().cloned().partition(|(_, id)| self.is_constant(*id));
        varying.sort_by_key(|(factor, id)| (self.graph.facts(*id).outline, factor.is_negative()));
        // Terms with a common factor are added first, and scaled once.
        let mut groups = Vec::<(Number, Vec<Signed>)>::new();
        let mut positions = HashMap::new();
        for (factor, id) in varying {
            let position = *positions.entry(factor.abs()).or_insert(groups.len());
            if position == groups.len() {
                groups.push((factor.abs(), Vec::new()));
            }
            let register = self.node(id);
            groups[position].1.push((factor.is_negative(), register));
        }
        let mut parts = Vec::new();
        for (size, members) in groups {
            let total = self.add_all(&members);
            parts.push(self.scaled(Source::number(&size), total));
        }
        if !fixed.is_empty() || !constant.is_zero() {
            parts.push((false, self.constant(Source::sum(self.graph, constant, fixed))));
        }
        let total = self.add_all(&parts);
        self.unsigned(total)
    }

    fn multiply_all(&mut self, factors: &[Id]) -> Register {
        if let [only] = factors {
            return self.node(*only);
        }
        let (left, right) = factors.split_at(factors.len().div_ceil(2));
        let instruction = Instruction::Mul(self.multiply_all(left), self.multiply_all(right));
        self.builder.push(instruction)
    }

    fn product(&mut self, factors: &[Id]) -> Register {
        let (fixed, mut varying): (Vec<_>, Vec<_>) =
            factors.iter().partition(|id| self.is_constant(**id));
        varying.sort_by_key(|id| self.graph.facts(*id).outline);
        let product = self.multiply_all(&varying);
        let scaled = self.scaled(Source::product(self.graph, fixed), (false, product));
        self.unsigned(scaled)
    }
}
