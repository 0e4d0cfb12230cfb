//! Comparisons that are joined by `&&` and `||`, and how they become ordinary constraints.

use super::{Graph, Id, Node, Number, Test};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

/// The branches of an expression are listed as alternatives while those have at most so many times
/// its nodes together, and some more.
const LISTED_GROWTH: usize = 3;
const LISTED_EXTRA: usize = 200;
/// Alternatives are nested no deeper, since the runtime goes through them by recursion.
pub const LISTED_DEPTH: usize = 100;

#[derive(Clone, Debug)]
pub enum Condition {
    Known(bool),
    /// An expression, compared with zero.
    Atom(Id, Relation),
    /// Each has at least two parts, none of them known.
    All(Vec<Self>),
    Any(Vec<Self>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
}

impl Connective {
    /// The answer that one part can give alone.
    pub fn decisive(self) -> bool {
        self == Self::Or
    }

    pub fn is_decided_by(self, part: &Condition) -> bool {
        matches!(*part, Condition::Known(holds) if holds == self.decisive())
    }
}

impl Condition {
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Connective::And)
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::joined(parts, Connective::Or)
    }

    /// A decisive part drops the others, which is right only for a constraint. See [`Graph::in_order`].
    fn joined(parts: impl IntoIterator<Item = Self>, connective: Connective) -> Self {
        let mut kept = Vec::new();
        for part in parts {
            match (part, connective) {
                (part, _) if connective.is_decided_by(&part) => return part,
                (Self::Known(_), _) => {}
                (Self::Any(inner), Connective::Or) | (Self::All(inner), Connective::And) => {
                    kept.extend(inner)
                }
                (part, _) => kept.push(part),
            }
        }
        match (kept.len(), connective) {
            (0 | 1, _) => kept.pop().unwrap_or(Self::Known(!connective.decisive())),
            (_, Connective::Or) => Self::Any(kept),
            (_, Connective::And) => Self::All(kept),
        }
    }

    /// The opposite, wherever the expressions are defined.
    pub fn negated(&self) -> Self {
        match *self {
            Self::Known(holds) => Self::Known(!holds),
            Self::Atom(expr, relation) => match relation.opposite() {
                Some(opposite) => Self::Atom(expr, opposite),
                None => Self::Any(
                    [Relation::Below, Relation::Above].map(|side| Self::Atom(expr, side)).into(),
                ),
            },
            Self::All(ref parts) => Self::any(parts.iter().map(Self::negated)),
            Self::Any(ref parts) => Self::all(parts.iter().map(Self::negated)),
        }
    }

    /// The same with each atom changed, and with what lies deeper than `depth` taken to hold.
    pub fn mapped(&self, depth: usize, atom: &mut dyn FnMut(Id, Relation) -> Self) -> Self {
        match *self {
            Self::Known(holds) => Self::Known(holds),
            Self::Atom(expr, relation) => atom(expr, relation),
            _ if depth == 0 => Self::Known(true),
            Self::All(ref parts) => {
                Self::all(parts.iter().map(|part| part.mapped(depth - 1, atom)))
            }
            Self::Any(ref parts) => {
                Self::any(parts.iter().map(|part| part.mapped(depth - 1, atom)))
            }
        }
    }

    /// The expressions of its comparisons.
    pub fn exprs(&self) -> Vec<Id> {
        match self {
            Self::Known(_) => Vec::new(),
            Self::Atom(expr, _) => vec![*expr],
            Self::All(parts) | Self::Any(parts) => parts.iter().flat_map(Self::exprs).collect(),
        }
    }

    pub fn has_an_equation(&self) -> bool {
        match self {
            Self::Known(_) => false,
            Self::Atom(_, relation) => *relation == Relation::Equal,
            Self::All(parts) | Self::Any(parts) => parts.iter().any(Self::has_an_equation),
        }
    }

    /// In the macro's language.
    pub fn text(&self, show: &dyn Fn(Id) -> String) -> String {
        let part = |part: &Self| match part {
            Self::Any(_) => format!("({})", part.text(show)),
            _ => part.text(show),
        };
        match self {
            Self::Known(holds) => format!("0 == {}", u8::from(!holds)),
            Self::Atom(expr, relation) => format!("{} {} 0", show(*expr), relation.symbol()),
            Self::All(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" && "),
            Self::Any(parts) => parts.iter().map(part).collect::<Vec<_>>().join(" || "),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Self::Known(_) | Self::Atom(..) => 0,
            Self::All(parts) | Self::Any(parts) => {
                1 + parts.iter().map(Self::depth).max().unwrap_or(0)
            }
        }
    }

    pub fn size(&self) -> u64 {
        match self {
            Self::Known(_) | Self::Atom(..) => 1,
            Self::All(parts) | Self::Any(parts) => 1 + parts.iter().map(Self::size).sum::<u64>(),
        }
    }
}

/// A condition as expressions that are defined everywhere. It holds where each of the equations is
/// zero and the test holds.
pub struct Lowered {
    pub equations: Vec<Id>,
    pub test: Test,
}

/// Joins neighbours until one is left, so that the result is not deep.
fn balanced<T>(mut items: Vec<T>, mut join: impl FnMut(T, T) -> T) -> Option<T> {
    while items.len() > 1 {
        let mut rest = std::mem::take(&mut items).into_iter();
        while let Some(first) = rest.next() {
            items.push(match rest.next() {
                Some(second) => join(first, second),
                None => first,
            });
        }
    }
    items.pop()
}

impl Graph {
    /// Parts that are read from the left. One that is known may decide the answer, but it does not make
    /// up for an earlier one that is undefined.
    pub fn in_order(&mut self, mut parts: Vec<Condition>, connective: Connective) -> Condition {
        if let Some(last) = parts.iter().position(|part| connective.is_decided_by(part))
            && !self.partial_exprs(&parts[..last]).is_empty()
        {
            parts.truncate(last);
            let (expr, relation) = self.as_comparison(connective.decisive());
            parts.push(Condition::Atom(expr, relation));
        }
        Condition::joined(parts, connective)
    }

    /// The same single comparisons, each undefined wherever one of them is.
    pub fn defined_together(&mut self, parts: Vec<Condition>) -> Vec<Condition> {
        let partial = self.partial_exprs(&parts);
        if partial.is_empty() {
            return parts;
        }
        let zero = self.sum(Number::ZERO, partial.into_iter().map(|expr| (Number::ZERO, expr)));
        let with_zero = |part: Condition| {
            let (expr, relation) = match part {
                Condition::Known(holds) => self.as_comparison(holds),
                Condition::Atom(expr, relation) => (expr, relation),
                Condition::All(_) | Condition::Any(_) => {
                    unreachable!("each is a single comparison")
                }
            };
            Condition::Atom(
                self.sum(Number::ZERO, [(Number::ONE, expr), (Number::ONE, zero)]),
                relation,
            )
        };
        parts.into_iter().map(with_zero).collect()
    }

    fn partial_exprs(&self, parts: &[Condition]) -> Vec<Id> {
        parts
            .iter()
            .flat_map(Condition::exprs)
            .filter(|&expr| self.facts(expr).is_partial)
            .collect()
    }

    /// `1 > 0` or `1 < 0`
    fn as_comparison(&mut self, holds: bool) -> (Id, Relation) {
        (self.number(Number::ONE), if holds { Relation::Above } else { Relation::Below })
    }

    /// The condition of an `if`. As in Rust, a part need be defined only where those before it leave
    /// the answer open.
    pub fn test_of(&mut self, condition: &Condition) -> Test {
        let (parts, is_any) = match *condition {
            Condition::Known(holds) => return Test::Known(holds),
            Condition::Atom(expr, relation) => return self.test(expr, relation),
            Condition::All(ref parts) => (parts, false),
            Condition::Any(ref parts) => (parts, true),
        };
        let tests: Vec<_> = parts.iter().map(|part| self.test_of(part)).collect();
        balanced(tests, |a, b| if is_any { self.or_else(a, b) } else { self.and_then(a, b) })
            .unwrap_or(Test::Known(!is_any))
    }

    fn and_then(&mut self, first: Test, second: Test) -> Test {
        let second = self.guarded_test(second, first);
        self.and(first, second)
    }

    fn or_else(&mut self, first: Test, second: Test) -> Test {
        let is_open = self.not(first);
        let second = self.guarded_test(second, is_open);
        self.or(first, second)
    }

    /// A condition as a constraint, in which a comparison is false where it is undefined. `is_solved_for`
    /// tells the equations that Newton's method can use from those that are only tested.
    pub fn lowered(
        &mut self,
        condition: &Condition,
        is_solved_for: &dyn Fn(&Self, Id) -> bool,
    ) -> Lowered {
        let (parts, is_any) = match *condition {
            Condition::Known(holds) => {
                return Lowered { equations: Vec::new(), test: Test::Known(holds) };
            }
            Condition::Atom(expr, relation) => {
                let (total, is_defined) = self.made_total(expr);
                if relation == Relation::Equal && is_solved_for(self, expr) {
                    return Lowered { equations: vec![total], test: is_defined };
                }
                let holds = self.test(total, relation);
                return Lowered { equations: Vec::new(), test: self.and(is_defined, holds) };
            }
            Condition::All(ref parts) => (parts, false),
            Condition::Any(ref parts) => (parts, true),
        };

        // Intervals cannot always see that a guarded part is defined, so it is looked at last.
        let mut parts: Vec<_> =
            parts.iter().map(|part| self.lowered(part, is_solved_for)).collect();
        parts.sort_by_key(|part| part.test.expr().is_some_and(|expr| self.facts(expr).is_partial));
        balanced(parts, |a, b| if is_any { self.either(a, b) } else { self.both(a, b) })
            .unwrap_or(Lowered { equations: Vec::new(), test: Test::Known(!is_any) })
    }

    fn both(&mut self, mut a: Lowered, b: Lowered) -> Lowered {
        a.equations.extend(b.equations);
        Lowered { equations: a.equations, test: self.and_then(a.test, b.test) }
    }

    /// With the equations f and the test A on one side, and g and B on the other:
    ///
    /// (f = 0 ∧ A) ∨ (g = 0 ∧ B)  ⇔  (if A ∧ (¬B ∨ ‖f‖ ≤ ‖g‖) { f } else { g }) = 0 ∧ (A ∨ B)
    ///
    /// Around a root of just one side, these are that side's own equations, so it is proved as usual.
    /// If one side has more equations, its last ones join its test.
    fn either(&mut self, mut a: Lowered, mut b: Lowered) -> Lowered {
        let count = a.equations.len().min(b.equations.len());
        for side in [&mut a, &mut b] {
            if side.equations.len() > count {
                let size = self.sum_of_sizes(&side.equations.split_off(count));
                let holds = self.test(size, Relation::AtMost);
                side.test = self.and(side.test, holds);
            }
        }
        let test = self.or_else(a.test, b.test);
        if count == 0 {
            return Lowered { equations: Vec::new(), test };
        }

        let [f, g] = [&a, &b].map(|side| self.sum_of_sizes(&side.equations));
        let is_nearer = Test::NotNegative(self.difference(g, f));
        let is_alone = self.not(b.test);
        let is_better = self.or(is_alone, is_nearer);
        let takes_a = self.and(a.test, is_better);
        let pairs = a.equations.into_iter().zip(b.equations);
        Lowered { equations: pairs.map(|(f, g)| self.branch(takes_a, f, g)).collect(), test }
    }

    fn sum_of_sizes(&mut self, exprs: &[Id]) -> Id {
        let sizes: Vec<_> =
            exprs.iter().map(|&expr| (Number::ONE, self.unary(Unary::Abs, expr))).collect();
        self.sum(Number::ZERO, sizes)
    }

    /// A comparison as alternatives, one for each way through its branches, as far as that stays small.
    pub fn alternatives(&mut self, expr: Id, relation: Relation) -> Condition {
        if !self.facts(expr).has_branches {
            return Condition::Atom(expr, relation);
        }
        let room = LISTED_GROWTH * self.size(expr) + LISTED_EXTRA;
        self.alternatives_within(expr, relation, room, LISTED_DEPTH / 2)
    }

    fn size(&mut self, expr: Id) -> usize {
        let size = self.below(&[expr], |id| self.facts(id).has_variables).len();
        self.visits += size as u64;
        size
    }

    fn alternatives_within(
        &mut self,
        expr: Id,
        relation: Relation,
        room: usize,
        depth: usize,
    ) -> Condition {
        let nodes = self.below(&[expr], |id| self.facts(id).has_branches);
        let outermost = nodes.iter().rev().find_map(|&id| match self[id] {
            Node::Branch(test, ..) if self.facts(test).has_variables => Some(test),
            _ => None,
        });
        let Some(test) = outermost.filter(|_| depth > 0) else {
            return Condition::Atom(expr, relation);
        };

        // Each arm repeats the test. The room that is left goes to the arms in proportion to their sizes.
        let arms = [true, false].map(|is_positive| self.assuming(&nodes, test, is_positive));
        let sizes = arms.map(|arm| self.size(arm));
        let total = sizes[0] + sizes[1];
        let Some(room) = room.checked_sub(2 * self.size(test)).filter(|&room| total <= room) else {
            return Condition::Atom(expr, relation);
        };
        Condition::any([Relation::Above, Relation::AtMost].into_iter().enumerate().map(
            |(arm, sign)| {
                let inner = self.alternatives_within(
                    arms[arm],
                    relation,
                    room * sizes[arm] / total.max(1),
                    depth - 1,
                );
                Condition::all([Condition::Atom(test, sign), inner])
            },
        ))
    }

    /// The last of `nodes`, with one arm in place of each branch on `test` among them.
    fn assuming(&mut self, nodes: &[Id], test: Id, is_positive: bool) -> Id {
        let mut changed = HashMap::new();
        let mut last = test;
        for &id in nodes {
            let new = |operand: Id| changed.get(&operand).copied().unwrap_or(operand);
            last = match self[id] {
                Node::Branch(own, then, otherwise) if own == test => {
                    new(if is_positive { then } else { otherwise })
                }
                _ => self.rebuilt(id, |_, operand| new(operand)),
            };
            changed.insert(id, last);
        }
        last
    }
}
