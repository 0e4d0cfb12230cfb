//! The ratio of two expressions that differ in their constants, in a form that stays narrow where both vanish or overflow.
//!
//! exp(−3b) / exp(−2b) is exp(−b). So the shape of a fit's curve is known on a box that reaches to infinity, though its size is not.

use crate::graph::{Graph, Id, Node, Number};
use crate::rewrite::simplest_form;
use boxprune_kernel::{Binary, Unary};

/// An expression ρ with a = ρ·b, wherever all three are defined.
pub fn ratio(graph: &mut Graph, a: Id, b: Id) -> Id {
    let ((above, a), (below, b)) = (graph.as_term(a), graph.as_term(b));
    if below.is_zero() {
        let [one, zero] = [Number::ONE, Number::ZERO].map(|own| graph.number(own));
        return graph.quotient(one, zero);
    }
    let rest = by_their_form(graph, a, b).unwrap_or_else(|| {
        let reciprocal = reciprocal(graph, b);
        graph.product(Number::ONE, [a, reciprocal])
    });
    graph.scaled(&above * &below.reciprocal(), rest)
}

/// It has no division where an exponential would seem to be zero.
fn reciprocal(graph: &mut Graph, id: Id) -> Id {
    match graph[id] {
        Node::Unary(Unary::Exp, exponent) => {
            let negated = graph.negated(exponent);
            graph.unary(Unary::Exp, negated)
        }
        _ => graph.power(id, -1),
    }
}

fn difference(graph: &mut Graph, a: Id, b: Id) -> Id {
    let difference = graph.difference(a, b);
    simplest_form(graph, difference)
}

fn by_their_form(graph: &mut Graph, a: Id, b: Id) -> Option<Id> {
    if a == b {
        return Some(graph.number(Number::ONE));
    }
    (graph.facts(a).has_variables && graph.facts(b).has_variables).then_some(())?;
    let [a, b] = [a, b].map(|own| as_a_logistic(graph, own).unwrap_or(own));
    Some(match (&*graph.shared(a), &*graph.shared(b)) {
        (Node::Product(above), Node::Product(below)) if above.len() == below.len() => {
            let ratios: Vec<_> =
                above.iter().zip(below).map(|(&a, &b)| ratio(graph, a, b)).collect();
            graph.product(Number::ONE, ratios)
        }
        (&Node::Quotient(a, c), &Node::Quotient(b, d)) => {
            let ratios = [ratio(graph, a, b), ratio(graph, d, c)];
            graph.product(Number::ONE, ratios)
        }
        (&Node::Power(a, m), &Node::Power(b, n)) if m == n => {
            let base = ratio(graph, a, b);
            graph.power(base, m.into())
        }
        (&Node::Unary(Unary::Exp, a), &Node::Unary(Unary::Exp, b)) => {
            let exponent = difference(graph, a, b);
            graph.unary(Unary::Exp, exponent)
        }
        (&Node::Binary(Binary::Pow, a, p), &Node::Binary(Binary::Pow, b, q)) if p == q => {
            let base = ratio(graph, a, b);
            graph.binary(Binary::Pow, base, p)
        }
        (Node::Sum(c, above), Node::Sum(d, below)) => match (&above[..], &below[..]) {
            // (c + k·g)/(c + k·h) = 1 + (g/h − 1)/(1 + c/(k·h))
            ([(k, g)], [(l, h)])
                if c == d && k == l && !k.is_zero() && !matches!(graph[*h], Node::Variable(_)) =>
            {
                let inner = ratio(graph, *g, *h);
                let change = graph.sum(Number::MINUS_ONE, [(Number::ONE, inner)]);
                let reciprocal = reciprocal(graph, *h);
                let divisor = graph.sum(Number::ONE, [(c * &k.reciprocal(), reciprocal)]);
                one_plus(graph, change, divisor)
            }
            _ => {
                let change = difference(graph, a, b);
                one_plus(graph, change, b)
            }
        },
        _ => return None,
    })
}

fn one_plus(graph: &mut Graph, dividend: Id, divisor: Id) -> Id {
    let quotient = graph.quotient(dividend, divisor);
    graph.sum(Number::ONE, [(Number::ONE, quotient)])
}

/// c ± c·tanh(z) = 2c/(1 + exp(∓2z))
fn as_a_logistic(graph: &mut Graph, id: Id) -> Option<Id> {
    let node = graph.shared(id);
    let Node::Sum(constant, terms) = &*node else { return None };
    let [(factor, term)] = &terms[..] else { return None };
    let Node::Unary(Unary::Tanh, z) = graph[*term] else { return None };
    (factor.abs() == constant.abs()).then_some(())?;
    let exponent = graph.scaled(Number::integer(if factor == constant { -2 } else { 2 }), z);
    let power = graph.unary(Unary::Exp, exponent);
    let divisor = graph.sum(Number::ONE, [(Number::ONE, power)]);
    let dividend = graph.number(constant + constant);
    Some(graph.quotient(dividend, divisor))
}
