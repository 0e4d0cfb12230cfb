//! The expression graph. Equal subexpressions are one node, and rational constants are exact.

mod branch;
mod build;
mod condition;
mod derivative;
mod display;
mod formula;
mod fraction;
mod guard;
mod lookup;
mod number;
mod power;

pub use branch::Test;
pub use condition::{Condition, Connective, LISTED_DEPTH, Lowered};
pub use derivative::AtKinks;
pub use formula::{FIRST_BOUND, Formula};
pub use lookup::Points;
pub use number::Number;

use boxprune_kernel::{Arithmetic, Binary, Interval, Part, Unary};
use std::collections::{HashMap, HashSet};
use std::sync::Arc;

/// A node. Its operands always have smaller ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(u32);

/// A rational multiple of a node.
pub type Term = (Number, Id);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Number(Number),
    Pi,
    /// An uncertain constant. The serial tells two with equal bounds apart.
    Uncertain(u32, Interval),
    Param(u32),
    Variable(u32),
    /// A constant plus terms. A term with the coefficient zero is there for its domain.
    Sum(Number, Vec<Term>),
    Product(Vec<Id>),
    Quotient(Id, Id),
    /// The exponent is at least two.
    Power(Id, u32),
    Unary(Unary, Id),
    Binary(Binary, Id, Id),
    /// The second where the first is positive, and else the third. All three must be defined.
    Branch(Id, Id, Id),
    /// A part of an interpolant, at an argument.
    Lookup(Points, Part, Id),
    /// The knots or the values of one. It is no number, and has no variable.
    List(Vec<Id>),
}

impl Node {
    pub fn operands(&self) -> Vec<Id> {
        match self {
            Self::Sum(_, terms) => terms.iter().map(|term| term.1).collect(),
            Self::Product(factors) | Self::List(factors) => factors.clone(),
            Self::Quotient(a, b) | Self::Binary(_, a, b) => vec![*a, *b],
            Self::Power(a, _) | Self::Unary(_, a) => vec![*a],
            Self::Lookup(points, _, a) => vec![*a, points.knots, points.values],
            Self::Branch(test, a, b) => vec![*test, *a, *b],
            _ => Vec::new(),
        }
    }
}

/// What is known of a node from its operands.
#[derive(Clone, Copy, Debug, Default)]
pub struct Facts {
    pub has_variables: bool,
    pub has_params: bool,
    pub has_uncertain_constants: bool,
    /// It may be undefined somewhere, so dropping it would add solutions.
    pub is_partial: bool,
    /// Its derivative's formula may be undefined somewhere.
    pub is_steep: bool,
    /// It has a branch whose test depends on a variable.
    pub has_branches: bool,
    pub depth: u32,
    /// For a constant that is certainly defined, its value; if certainly undefined, empty.
    pub enclosure: Option<Interval>,
    /// A hash of its structure that ignores which variables and constants it has.
    pub outline: u64,
}

#[derive(Debug, Default)]
pub struct Graph {
    nodes: Vec<(Arc<Node>, Facts)>,
    ids: HashMap<Arc<Node>, Id>,
    /// The exact bounds of each uncertain constant.
    uncertain: Vec<[Option<Id>; 2]>,
    /// The constants of the interpolants whose points are known.
    interpolants: HashMap<Points, Vec<Interval>>,
    /// Some exponent may be whole by its value, though its enclosure is no single float.
    pub has_hidden_whole_exponent: bool,
    /// The nodes that no rewrite multiplies out, since their terms would cancel badly.
    pub kept_whole: HashSet<Id>,
    /// The nodes that were visited for cases and derivatives, which the checker counts against its limit.
    pub visits: u64,
    /// The work of all surveys in exact arithmetic so far, which has one limit for a model.
    pub surveyed: usize,
}

impl std::ops::Index<Id> for Graph {
    type Output = Node;
    fn index(&self, id: Id) -> &Node {
        &self.nodes[id.0 as usize].0
    }
}

impl Graph {
    /// A new uncertain constant, if its bounds are known at build time. `None` is infinite.
    pub fn uncertain(&mut self, bounds: [Option<Id>; 2]) -> Option<Id> {
        let [lo, hi] =
            bounds.map(|bound| bound.map_or(Some(Interval::ENTIRE), |id| self.facts(id).enclosure));
        let node = Node::Uncertain(self.uncertain.len() as u32, Interval::new(lo?.lo(), hi?.hi()));
        self.uncertain.push(bounds);
        Some(self.insert(node))
    }

    pub fn uncertain_bounds(&self, serial: u32) -> [Option<Id>; 2] {
        self.uncertain[serial as usize]
    }

    pub fn facts(&self, id: Id) -> Facts {
        self.nodes[id.0 as usize].1
    }

    /// The node, for use while the graph grows.
    pub fn shared(&self, id: Id) -> Arc<Node> {
        Arc::clone(&self.nodes[id.0 as usize].0)
    }

    pub fn as_number(&self, id: Id) -> Option<&Number> {
        match &self[id] {
            Node::Number(number) => Some(number),
            _ => None,
        }
    }

    /// Adds a node as it is. The methods of `build` simplify first.
    pub fn insert(&mut self, node: Node) -> Id {
        if let Some(&id) = self.ids.get(&node) {
            return id;
        }
        let facts = self.derive_facts(&node);
        // A constant whose enclosure is one point, such as `floor(pi)`, is known exactly.
        let point = facts
            .enclosure
            .filter(|value| value.lo() == value.hi() && !matches!(node, Node::Number(_)));
        if let Some(number) = point.and_then(|value| Number::from_float(value.lo())) {
            return self.insert(Node::Number(number));
        }
        let id = Id(self.nodes.len() as u32);
        let node = Arc::new(node);
        self.nodes.push((Arc::clone(&node), facts));
        self.ids.insert(node, id);
        id
    }

    /// The nodes under `roots` that `enters` accepts, each once and after its operands.
    pub fn below(&self, roots: &[Id], enters: impl Fn(Id) -> bool) -> Vec<Id> {
        let mut seen = std::collections::BTreeSet::new();
        let mut open = roots.to_vec();
        while let Some(id) = open.pop() {
            if enters(id) && seen.insert(id) {
                open.extend(self[id].operands());
            }
        }
        seen.into_iter().collect()
    }

    /// The operands of all nodes of an expression that have a variable. Its programs are about that long.
    pub fn length(&self, expr: Id) -> usize {
        let nodes = self.below(&[expr], |id| self.facts(id).has_variables);
        nodes.into_iter().map(|id| self[id].operands().len()).sum()
    }

    fn derive_facts(&self, node: &Node) -> Facts {
        let mix = |hash: u64, more: u64| {
            (hash ^ more).wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29)
        };

        // What the operands pass on.
        let mut facts = Facts::default();
        for operand in node.operands() {
            let inner = self.facts(operand);
            facts.has_variables |= inner.has_variables;
            facts.has_params |= inner.has_params;
            facts.has_uncertain_constants |= inner.has_uncertain_constants;
            facts.is_partial |= inner.is_partial;
            facts.is_steep |= inner.is_steep;
            facts.has_branches |= inner.has_branches;
            facts.depth = facts.depth.max(inner.depth + 1);
            facts.outline = facts.outline.wrapping_add(mix(1, inner.outline));
        }

        // What the node adds. The tag is its part of the outline.
        let (tag, is_partial) = match *node {
            Node::Quotient(_, divisor) => {
                (1, self.facts(divisor).enclosure.is_none_or(|value| value.contains(0.0)))
            }
            Node::Unary(function, _) => (100 + function as u64, function.is_partial()),
            Node::Binary(function, ..) => (200 + function as u64, function.is_partial()),
            Node::Power(_, exponent) => (300 + u64::from(exponent), false),
            Node::Product(_) => (2, false),
            Node::Branch(..) => (4, false),
            Node::Lookup(..) => (5, false),
            _ => (3, false),
        };
        facts.is_steep |=
            facts.has_variables && matches!(*node, Node::Unary(function, _) if function.is_steep());
        facts.has_branches |=
            matches!(*node, Node::Branch(test, ..) if self.facts(test).has_variables);
        facts.has_variables |= matches!(node, Node::Variable(_));
        facts.has_params |= matches!(node, Node::Param(_));
        facts.has_uncertain_constants |= matches!(node, Node::Uncertain(..));
        facts.outline = if facts.has_variables { mix(facts.outline, tag) } else { 0 };

        // A constant has an enclosure, which says whether it is defined.
        if !facts.has_variables && !facts.has_params {
            facts.enclosure = self.enclose(node, &|id| self.facts(*id).enclosure);
        }
        facts.is_partial =
            facts.enclosure.map_or(facts.is_partial || is_partial, Interval::is_empty);
        facts
    }

    /// A node's value from those of its operands, unless it may be undefined.
    pub fn enclose(&self, node: &Node, of: &dyn Fn(&Id) -> Option<Interval>) -> Option<Interval> {
        let (value, doubtful) = match node {
            Node::Number(number) => (number.enclosure(), 0),
            Node::Pi => (Interval::PI, 0),
            Node::Uncertain(_, value) => (*value, 0),
            Node::Param(_) | Node::Variable(_) | Node::List(_) => return None,
            Node::Sum(constant, terms) => {
                let add = |sum, (factor, id): &Term| Some(sum + factor.enclosure() * of(id)?);
                (terms.iter().try_fold(constant.enclosure(), add)?, 0)
            }
            Node::Product(factors) => (
                factors
                    .iter()
                    .try_fold(Interval::point(1.0), |product, id| Some(product * of(id)?))?,
                0,
            ),
            Node::Quotient(a, b) => (of(a)? / of(b)?, of(b)?.raw().divisor_faults().partial),
            Node::Power(a, exponent) => (of(a)?.powi(*exponent as i32), 0),
            Node::Unary(function, a) => {
                (of(a)?.unary(*function), of(a)?.raw().unary_faults(*function).partial)
            }
            Node::Binary(function, a, b) => (
                of(a)?.binary(*function, of(b)?),
                of(a)?.raw().binary_faults(*function, of(b)?.raw()).partial,
            ),
            Node::Lookup(points, part, a) => (self.interpolant(*points, *part)?.range(of(a)?), 0),
            Node::Branch(test, a, b) => match [of(test)?, of(a)?, of(b)?] {
                operands if operands.contains(&Interval::EMPTY) => (Interval::EMPTY, 0),
                [test, a, b] => (Interval::from_raw(test.raw().branch(a.raw(), b.raw())), 0),
            },
        };
        (value.is_empty() || doubtful == 0).then_some(value)
    }
}
