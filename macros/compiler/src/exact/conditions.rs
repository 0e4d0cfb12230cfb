//! Rewrites conditions. Here, as everywhere, a comparison is false where it is undefined.

use super::algebra::{Algebra, Range};
use super::signs::Signs;
use crate::graph::{Condition, Graph, Id, Node, Number};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Domain, Part, Unary};
use std::collections::{HashMap, HashSet};

/// A comparison is taken apart at so many kinks at most, for up to 2⁵ cases.
const MOST_KINKS: u32 = 5;

/// Whether a condition is false wherever each expression that is defined has one of the signs that are given for it.
pub fn is_excluded(condition: &Condition, signs: &mut dyn FnMut(Id) -> Signs) -> bool {
    match condition {
        Condition::Known(holds) => !holds,
        Condition::Atom(expr, relation) => !signs(*expr).meets(Signs::allowed_by(*relation)),
        Condition::All(parts) => parts.iter().any(|part| is_excluded(part, signs)),
        Condition::Any(parts) => parts.iter().all(|part| is_excluded(part, signs)),
    }
}

/// The parts of a condition that must all hold.
pub fn conjuncts(condition: Condition) -> Vec<Condition> {
    match condition {
        Condition::All(parts) => parts,
        other => vec![other],
    }
}

/// The same with an expression in place of the variable of each range.
pub fn with_values(
    graph: &mut Graph,
    condition: &Condition,
    ranges: &[Range],
    values: &[Id],
) -> Condition {
    let value_of = |id: Id| ranges.iter().position(|own| own.variable == id).map(|at| values[at]);
    condition.mapped(usize::MAX, &mut |expr, relation| {
        Condition::Atom(
            graph.transformed(expr, |_, old, new| value_of(old).unwrap_or(new)),
            relation,
        )
    })
}

/// Whether each node has one value at a point, in a domain that comparisons can describe. The slope at a kink has many.
pub fn are_ordinary(graph: &Graph, exprs: &[Id]) -> bool {
    let nodes = graph.below(exprs, |id| !matches!(graph[id], Node::List(_)));
    nodes.into_iter().all(|id| match graph[id] {
        Node::Unary(function, _) => {
            let domain = function.definition().domain;
            function != Unary::AbsSlope
                && !matches!(domain, Domain::Integers | Domain::OffGammaPoles)
        }
        Node::Lookup(_, part, _) => part == Part::Derivative(0),
        _ => true,
    })
}

/// It holds exactly where the operation of an [ordinary](are_ordinary) node gets operands that are outside its domain.
pub fn outside_the_domain(graph: &mut Graph, id: Id) -> Condition {
    use Condition::Atom;
    match graph[id] {
        Node::Quotient(_, divisor) => Atom(divisor, Relation::Equal),
        Node::Binary(Binary::Pow, base, exponent) => {
            let at_zero =
                Condition::all([Atom(base, Relation::Equal), Atom(exponent, Relation::AtMost)]);
            Condition::any([Atom(base, Relation::Below), at_zero])
        }
        Node::Binary(Binary::Atan2, y, x) => {
            Condition::all([Atom(y, Relation::Equal), Atom(x, Relation::Equal)])
        }
        Node::Unary(function, x) => {
            let (ends, relations) = match function.definition().domain {
                Domain::Closed(ends) => (ends, [Relation::Below, Relation::Above]),
                Domain::Open(ends) => (ends, [Relation::AtMost, Relation::AtLeast]),
                Domain::WhereNotZero(other) => return Atom(graph.unary(other, x), Relation::Equal),
                Domain::Everywhere => return Condition::Known(false),
                Domain::Integers | Domain::OffGammaPoles => unreachable!("the node is ordinary"),
            };
            let beyond = |(end, relation): (f64, Relation)| {
                Some(Atom(graph.sum(Number::from_float(-end)?, [(Number::ONE, x)]), relation))
            };
            Condition::any([ends.lo(), ends.hi()].into_iter().zip(relations).filter_map(beyond))
        }
        _ => Condition::Known(false),
    }
}

/// What the conditions around one say.
#[derive(Clone, Default)]
struct Known {
    /// By the [key](Algebra::key) of an expression.
    signs: HashMap<Id, Signs>,
    defined: HashSet<Id>,
}

impl Algebra<'_> {
    /// It holds exactly where an expression is undefined: there its first operation that fails has operands that are defined.
    fn undefined(&mut self, expr: Id) -> Condition {
        let partial = self.graph.below(&[expr], |id| self.graph.facts(id).is_partial);
        let parts: Vec<_> =
            partial.into_iter().map(|id| outside_the_domain(self.graph, id)).collect();
        Condition::any(
            parts.into_iter().filter(|part| !is_excluded(part, &mut |own| self.signs_of(own))),
        )
    }

    /// It holds at exactly those points of the ranges at which the condition does not.
    pub fn negation(&mut self, condition: &Condition) -> Condition {
        match condition {
            Condition::Known(_) => condition.negated(),
            Condition::Atom(expr, _) => {
                Condition::any([condition.negated(), self.undefined(*expr)])
            }
            Condition::All(parts) => Condition::any(parts.iter().map(|part| self.negation(part))),
            Condition::Any(parts) => Condition::all(parts.iter().map(|part| self.negation(part))),
        }
    }

    /// It holds wherever the condition does, and has a case for each side of a kink or a jump.
    pub fn without_kinks(&mut self, condition: &Condition) -> Condition {
        let cases = self.in_cases(condition, MOST_KINKS);
        self.simplified(&cases)
    }

    fn in_cases(&mut self, condition: &Condition, kinks: u32) -> Condition {
        condition.mapped(usize::MAX, &mut |expr, relation| {
            let nodes = self.graph.below(&[expr], |id| self.graph.facts(id).has_variables);
            let may_split = kinks > 0 && self.budget.spend(4 * nodes.len()).is_some();
            // The first kink has none below it, and so has a smooth test.
            let first = nodes
                .into_iter()
                .filter(|_| may_split)
                .find_map(|id| Some((id, sides(self.graph, id)?)));
            let Some((kink, sides)) = first else { return Condition::Atom(expr, relation) };
            Condition::any(sides.into_iter().map(|(test, value)| {
                if is_excluded(&test, &mut |own| self.signs_by_intervals(own)) {
                    return Condition::Known(false);
                }
                let smooth = self
                    .graph
                    .transformed(expr, |_, old, new| if old == kink { value } else { new });
                Condition::all([test, self.in_cases(&Condition::Atom(smooth, relation), kinks - 1)])
            }))
        })
    }

    /// It has the same truth at each point of the ranges. It has no comparison that the ranges, an identity or a comparison of
    /// the same two sides decides, and `e <= 0 && e >= 0` has become an equation.
    pub fn simplified(&mut self, condition: &Condition) -> Condition {
        self.simplified_under(condition, &Known::default())
    }

    fn simplified_under(&mut self, condition: &Condition, known: &Known) -> Condition {
        if self.budget.spend(1).is_none() {
            return condition.clone();
        }
        match condition {
            Condition::Known(_) => condition.clone(),
            Condition::Atom(expr, relation) => self.simplified_atom(*expr, *relation, known),
            Condition::Any(parts) => {
                Condition::any(parts.iter().map(|part| self.simplified_under(part, known)))
            }
            // Each part may rest on those before it. So the second pass goes backward, and turns the order round again.
            Condition::All(parts) => {
                let forward = self.simplified_in_turn(parts.clone(), known);
                Condition::all(self.simplified_in_turn(forward, known))
            }
        }
    }

    /// Simplifies the comparisons, and then the other parts, each under what has been learnt. Returns them last first.
    fn simplified_in_turn(&mut self, mut parts: Vec<Condition>, known: &Known) -> Vec<Condition> {
        let mut known = known.clone();
        let mut order: Vec<_> = (0..parts.len()).collect();
        order.sort_by_key(|&at| !matches!(parts[at], Condition::Atom(..)));
        for at in order {
            parts[at] = self.simplified_under(&parts[at], &known);
            self.learn(&parts[at], &mut known);
        }
        parts.into_iter().flat_map(conjuncts).rev().collect()
    }

    fn simplified_atom(&mut self, expr: Id, relation: Relation, known: &Known) -> Condition {
        let allowed = Signs::allowed_by(relation);
        let (key, sign) = self.key(expr);
        let told = known.signs.get(&key).map_or(Signs::ANY, |&signs| signs * sign);
        let possible = told & self.signs_of(expr);
        if !possible.meets(allowed) {
            Condition::Known(false)
        } else if possible.is_within(allowed) && self.is_defined(expr, known) {
            Condition::Known(true)
        } else if told & allowed == Signs::ZERO {
            Condition::Atom(expr, Relation::Equal)
        } else {
            Condition::Atom(expr, relation)
        }
    }

    fn is_defined(&mut self, expr: Id, known: &Known) -> bool {
        known.defined.contains(&expr) || matches!(self.undefined(expr), Condition::Known(false))
    }

    fn learn(&mut self, condition: &Condition, known: &mut Known) {
        let (expr, signs) = match *condition {
            Condition::Atom(expr, relation) => (expr, Signs::allowed_by(relation)),
            Condition::All(ref parts) => {
                return parts.iter().for_each(|part| self.learn(part, known));
            }
            Condition::Any(ref parts) => match parts[..] {
                [Condition::Atom(a, one), Condition::Atom(b, other)] if a == b => {
                    (a, Signs::allowed_by(one) | Signs::allowed_by(other))
                }
                _ => return,
            },
            Condition::Known(_) => return,
        };
        let (key, sign) = self.key(expr);
        let so_far = known.signs.entry(key).or_insert(Signs::ANY);
        *so_far = *so_far & (signs * sign);
        known.defined.insert(expr);
    }

    /// A node that stands for all multiples of an expression, and the factor that turns its sign into the expression's.
    fn key(&mut self, expr: Id) -> (Id, Signs) {
        let numerator = self.form(expr).and_then(|form| self.numerator(form)).unwrap_or_default();
        match numerator.0.last_key_value() {
            Some((_, last)) => (self.written(&numerator.monic()), Signs::of_number(last)),
            None => (expr, Signs::POSITIVE),
        }
    }
}

/// If a node has a kink or a jump: the condition for each of its sides, and its value there.
fn sides(graph: &mut Graph, id: Id) -> Option<Vec<(Condition, Id)>> {
    use Relation::*;
    let (test, sides) = match graph[id] {
        Node::Unary(Unary::Abs, u) => (u, vec![(AtLeast, u), (AtMost, graph.negated(u))]),
        Node::Unary(Unary::Sign, u) => {
            let sides = [(Below, -1), (Equal, 0), (Above, 1)];
            (u, sides.map(|(side, value)| (side, graph.number(Number::integer(value)))).to_vec())
        }
        Node::Binary(Binary::Max, a, b) => {
            (graph.difference(a, b), vec![(AtLeast, a), (AtMost, b)])
        }
        Node::Binary(Binary::Min, a, b) => {
            (graph.difference(a, b), vec![(AtLeast, b), (AtMost, a)])
        }
        Node::Branch(test, then, otherwise) => (test, vec![(Above, then), (AtMost, otherwise)]),
        _ => return None,
    };
    Some(
        sides
            .into_iter()
            .map(|(relation, value)| (Condition::Atom(test, relation), value))
            .collect(),
    )
}
