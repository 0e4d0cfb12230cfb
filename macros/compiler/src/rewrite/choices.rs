//! A product that is zero is a *choice*: one of its factors is zero. So is a complex product, whose factors have two parts each.
//!
//! Each part of a factor gets an interval of the box, which is its own if it is a variable. The search then splits on the choice
//! by making one factor zero in each new box, and propagation works on that factor alone.

use super::Reduction;
use super::forms::Forms;
use super::share::Auxiliaries;
use crate::check::Constraint;
use crate::graph::{Graph, Id, Node, Number};
use boxprune_kernel::plan::{Choice, Relation};
use std::collections::{HashMap, HashSet};

/// Finds the choices. The reduction of a real one becomes the product of its intervals, and one more defines each auxiliary.
pub fn choices(
    graph: &mut Graph,
    forms: &mut Forms,
    constraints: &[Constraint],
    reductions: &mut Vec<Reduction>,
    auxiliaries: &mut Auxiliaries,
) -> Vec<Choice> {
    let mut intervals =
        Intervals { auxiliaries, of_a_part: HashMap::new(), definitions: Vec::new() };
    let mut choices = Vec::new();
    // The first equation of two products in each four expressions. A second one in the same four may be its imaginary part.
    let mut real_parts = HashMap::new();
    for reduction in reductions.iter_mut().filter(|own| own.relation == Relation::Equal) {
        let Some(index) = reduction.constraint else { continue };
        let written = forms.restructured(graph, constraints[index].expr);
        // A common factor may have been multiplied into each term.
        let both = [written, forms.best(graph, written)].map(|expr| real_factors(graph, expr));

        let factors = if let Some(real) = both.into_iter().find(|own| own.len() > 1) {
            let factors: Vec<_> = real.iter().map(|&own| intervals.of(graph, forms, own)).collect();
            let variables: Vec<_> =
                factors.iter().map(|&own| graph.variable(own as usize)).collect();
            reduction.expr = graph.product(Number::ONE, variables);
            factors.into_iter().map(|own| vec![own]).collect()
        } else if let Some(part) = TwoProducts::of(graph, written)
            && let Some(other) = real_parts.insert(part.operands(), written)
            && let complex @ [_, _, ..] = &complex_factors(graph, [other, written])[..]
        {
            let parts = |factor: &[Id; 2]| factor.map(|own| intervals.of(graph, forms, own)).into();
            complex.iter().map(parts).collect()
        } else {
            continue;
        };
        choices.push(Choice { constraint: index as u32, factors });
    }
    reductions.extend(intervals.definitions);
    choices
}

struct Intervals<'a> {
    auxiliaries: &'a mut Auxiliaries,
    of_a_part: HashMap<Id, u32>,
    definitions: Vec<Reduction>,
}

impl Intervals<'_> {
    fn of(&mut self, graph: &mut Graph, forms: &mut Forms, part: Id) -> u32 {
        if let Node::Variable(own) = graph[part] {
            return own;
        }
        *self.of_a_part.entry(part).or_insert_with(|| {
            let best = forms.best(graph, part);
            let variable = self.auxiliaries.add(graph, best);
            let expr = graph.difference(best, variable);
            self.definitions.push(Reduction { expr, relation: Relation::Equal, constraint: None });
            (self.auxiliaries.first + self.auxiliaries.expressions.len() - 1) as u32
        })
    }
}

/// Expressions of which one is zero wherever this one is. There are none if a constant among them may be.
fn real_factors(graph: &Graph, expr: Id) -> Vec<Id> {
    let mut factors = Vec::new();
    let mut seen = HashSet::new();
    let mut open = vec![expr];
    while let Some(id) = open.pop() {
        let facts = graph.facts(id);
        let (scale, inner) = graph.as_term(id);
        let may_be_zero = facts.enclosure.is_none_or(|value| value.contains(0.0));
        match graph[inner] {
            _ if scale.is_zero() || (!facts.has_variables && may_be_zero) => return Vec::new(),
            _ if !facts.has_variables || !seen.insert(inner) => {}
            Node::Product(ref parts) => open.extend(parts),
            Node::Power(part, _) | Node::Quotient(part, _) => open.push(part),
            _ => factors.push(inner),
        }
    }
    factors.sort_unstable();
    factors
}

/// k·a·c + l·b·d, in four different expressions that have variables, with k and l not zero.
struct TwoProducts {
    pairs: [[Id; 2]; 2],
    /// Whether k·l is.
    is_negative: bool,
}

impl TwoProducts {
    fn of(graph: &Graph, expr: Id) -> Option<Self> {
        let (scale, inner) = graph.as_term(expr);
        let Node::Sum(constant, terms) = &graph[inner] else { return None };
        let [(k, first), (l, second)] = &terms[..] else { return None };
        (constant.is_zero() && [&scale, k, l].iter().all(|own| !own.is_zero())).then_some(())?;
        let pair = |id: Id| match &graph[id] {
            Node::Product(factors) => <[Id; 2]>::try_from(&factors[..]).ok(),
            _ => None,
        };
        let own = Self {
            pairs: [pair(*first)?, pair(*second)?],
            is_negative: k.is_negative() != l.is_negative(),
        };
        let operands = own.operands();
        let all_vary = operands.iter().all(|&id| graph.facts(id).has_variables);
        (all_vary && operands.is_sorted_by(|a, b| a < b)).then_some(own)
    }

    fn operands(&self) -> [Id; 4] {
        let [[a, c], [b, d]] = self.pairs;
        let mut operands = [a, b, c, d];
        operands.sort_unstable();
        operands
    }

    fn partner_of(&self, operand: Id) -> Option<Id> {
        let pair = self.pairs.iter().find(|pair| pair.contains(&operand))?;
        pair.iter().copied().find(|&own| own != operand)
    }
}

/// Pairs of expressions of which one pair is zero wherever both of these are.
///
/// The equations k·a·c + l·b·d = 0 and m·a·d + n·b·c = 0 are linear in a and b, with the determinant k·n·c² − l·m·d². If
/// k·l·m·n is negative, that is zero only where c and d are. Anywhere else a and b are.
fn complex_factors(graph: &Graph, parts: [Id; 2]) -> Vec<[Id; 2]> {
    let split = |parts: [Id; 2]| {
        let [first, second] = parts.map(|part| TwoProducts::of(graph, part));
        let (first, second) = first.zip(second)?;
        let a = first.pairs[0][0];
        let c = first.pairs[0][1];
        let d = second.partner_of(a).filter(|&d| d != c)?;
        let b = first.partner_of(d)?;
        let is_definite = first.is_negative != second.is_negative;
        (first.operands() == second.operands() && is_definite).then_some([[a, b], [c, d]])
    };
    let mut factors = Vec::new();
    let mut seen = HashSet::new();
    let mut open = vec![parts];
    while let Some(pair) = open.pop() {
        match split(pair) {
            _ if !seen.insert(pair) => {}
            Some(halves) => open.extend(halves),
            None => factors.push(pair),
        }
    }
    factors
}
