//! Conditions under quantifiers, with each quantifier moved to where it is easiest to decide.

use super::{Condition, Graph, Id, Node, Term};
use boxprune_kernel::Unary;
use boxprune_kernel::plan::{Quantifier, Relation};
use std::collections::BTreeSet;

/// The variables of quantifiers are numbered from here, above all of the model's.
pub const FIRST_BOUND: u32 = 1 << 30;

#[derive(Clone, Debug)]
pub enum Formula {
    /// It has no quantifier.
    Plain(Condition),
    All(Vec<Self>),
    /// The two ways of an `if`, each with the condition under which it is taken, and whether one always is.
    Either(Box<[(Condition, Self); 2]>, bool),
    /// A body, and the variables that are bound in it.
    Quantified(Quantifier, Vec<u32>, Box<Self>),
}

impl Formula {
    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        let mut plain = Vec::new();
        let mut others = Vec::new();
        for part in parts.into_iter().flat_map(Self::conjuncts) {
            match part {
                Self::Plain(condition) => plain.push(condition),
                _ => others.push(part),
            }
        }
        if others.is_empty() || !plain.is_empty() {
            others.insert(0, Self::Plain(Condition::all(plain)));
        }
        if others.len() == 1 { others.remove(0) } else { Self::All(others) }
    }

    /// The formulas that must all hold.
    pub fn conjuncts(self) -> Vec<Self> {
        match self {
            Self::All(parts) => parts.into_iter().flat_map(Self::conjuncts).collect(),
            Self::Plain(Condition::All(parts)) => parts.into_iter().map(Self::Plain).collect(),
            _ => vec![self],
        }
    }

    /// The conditions that it is made of.
    pub fn conditions(&self) -> Vec<&Condition> {
        match self {
            Self::Plain(condition) => vec![condition],
            Self::All(parts) => parts.iter().flat_map(Self::conditions).collect(),
            Self::Either(ways, _) => ways
                .iter()
                .flat_map(|(way, then)| [vec![way], then.conditions()])
                .flatten()
                .collect(),
            Self::Quantified(.., body) => body.conditions(),
        }
    }

    pub fn exprs(&self) -> Vec<Id> {
        self.conditions().into_iter().flat_map(Condition::exprs).collect()
    }

    pub fn has_an_equation(&self) -> bool {
        self.conditions().into_iter().any(Condition::has_an_equation)
    }

    /// The same with each comparison changed.
    pub fn mapped(&self, atom: &mut dyn FnMut(Id, Relation) -> Condition) -> Self {
        match self {
            Self::Plain(condition) => Self::Plain(condition.mapped(usize::MAX, atom)),
            Self::All(parts) => Self::All(parts.iter().map(|part| part.mapped(atom)).collect()),
            Self::Either(ways, is_exhaustive) => {
                let way = |(way, then): &(Condition, Self)| {
                    (way.mapped(usize::MAX, atom), then.mapped(atom))
                };
                Self::Either(ways.each_ref().map(way).into(), *is_exhaustive)
            }
            Self::Quantified(quantifier, variables, body) => {
                Self::Quantified(*quantifier, variables.clone(), body.mapped(atom).into())
            }
        }
    }

    /// Its levels of quantifiers and connectives, and the number of all its bound variables.
    pub fn depth_and_variables(&self) -> (usize, usize) {
        let together = |a: (usize, usize), b: (usize, usize)| (a.0.max(b.0), a.1 + b.1);
        let (depth, variables) = match self {
            Self::Plain(condition) => return (condition.depth(), 0),
            Self::All(parts) => parts.iter().map(Self::depth_and_variables).fold((0, 0), together),
            Self::Either(ways, _) => ways
                .iter()
                .flat_map(|(way, then)| [(way.depth(), 0), then.depth_and_variables()])
                .fold((0, 0), together),
            Self::Quantified(_, variables, body) => {
                together((0, variables.len()), body.depth_and_variables())
            }
        };
        (depth + 1, variables)
    }
}

impl Graph {
    /// The two ways of an `if`. Under a quantifier a piece of the range often lies on both sides of the test, so
    /// there this also says that it is enough if both blocks hold. That is so where the test is defined.
    pub fn conditional(
        &self,
        ways: [(Condition, Formula); 2],
        is_under_a_quantifier: bool,
    ) -> Formula {
        const MOST_REPEATED: u64 = 16;
        let is_exhaustive = ways[0].0.exprs().into_iter().all(|expr| !self.facts(expr).is_partial);
        let [(holds, Formula::Plain(then)), (fails, Formula::Plain(otherwise))] = ways else {
            return Formula::Either(ways.into(), is_exhaustive);
        };

        let may_ignore_the_test = is_under_a_quantifier && is_exhaustive;
        let both = (may_ignore_the_test && then.size() + otherwise.size() <= MOST_REPEATED)
            .then(|| [then.clone(), otherwise.clone()]);
        Formula::Plain(match (then, otherwise) {
            (then, Condition::Known(true)) if may_ignore_the_test => Condition::any([fails, then]),
            (Condition::Known(true), otherwise) if may_ignore_the_test => {
                Condition::any([holds, otherwise])
            }
            (then, otherwise) => Condition::any(
                [[holds, then], [fails, otherwise]].into_iter().chain(both).map(Condition::all),
            ),
        })
    }

    /// The variables of a formula, the bound ones too, in order.
    pub fn variables_in(&self, formula: &Formula) -> Vec<u32> {
        let nodes = self.below(&formula.exprs(), |id| self.facts(id).has_variables);
        let variable =
            |id: Id| if let Node::Variable(index) = self[id] { Some(index) } else { None };
        Vec::from_iter(BTreeSet::from_iter(nodes.into_iter().filter_map(variable)))
    }

    /// A body under a quantifier. No range is empty, so these hold, where A has no t:
    ///
    /// | written | kept as | why |
    /// |---|---|---|
    /// | Qt (A ∧ B) | A ∧ Qt B | A is then an ordinary constraint |
    /// | ∀t (B ∧ C) | ∀t B ∧ ∀t C | each has its own worst values |
    /// | Qt Qu B | Qt,u B | one search does for both |
    /// | ∃t (B ∧ ∃u C) | ∃t,u (B ∧ C) | only if C has equations, which may need t too |
    pub fn quantified(
        &mut self,
        quantifier: Quantifier,
        variables: &[u32],
        body: Formula,
    ) -> Formula {
        let mut outside = Vec::new();
        let mut inside = Vec::new();
        for part in body.conjuncts() {
            let own = self.variables_in(&part);
            self.visits += (own.len() + variables.len() + part.exprs().len()) as u64;
            let is_bound = variables.iter().any(|variable| own.binary_search(variable).is_ok());
            if is_bound { &mut inside } else { &mut outside }.push(part);
        }

        let joined = |parts: Vec<Formula>| {
            let mut variables = variables.to_vec();
            let is_alone = parts.len() == 1;
            let opened = |part: Formula| match part {
                Formula::Quantified(inner, more, body)
                    if inner == quantifier && (is_alone || body.has_an_equation()) =>
                {
                    variables.extend(more);
                    *body
                }
                _ => part,
            };
            let body = Formula::all(parts.into_iter().map(opened));
            Formula::Quantified(quantifier, variables, body.into())
        };
        match quantifier {
            Quantifier::ForAll => outside.extend(inside.into_iter().map(|part| joined(vec![part]))),
            Quantifier::Exists => outside.extend((!inside.is_empty()).then(|| joined(inside))),
        }
        Formula::all(outside)
    }

    /// An inequality that limits one |g| from above, as the two smooth ones on g and on −g.
    pub fn without_its_abs(&mut self, expr: Id, relation: Relation) -> Condition {
        let node = self.shared(expr);
        let Node::Sum(constant, terms) = &*node else { return Condition::Atom(expr, relation) };
        let is_from_below = matches!(relation, Relation::AtLeast | Relation::Above);
        let limited = terms.iter().enumerate().find_map(|(at, (factor, id))| match self[*id] {
            Node::Unary(Unary::Abs, inner) if factor.is_negative() == is_from_below => {
                Some((at, inner))
            }
            _ => None,
        });
        let Some((at, inner)) = limited.filter(|_| relation != Relation::Equal) else {
            return Condition::Atom(expr, relation);
        };

        let mut with = |term: Option<Term>| {
            let others = terms
                .iter()
                .enumerate()
                .filter(|(index, _)| *index != at)
                .map(|(_, own)| own.clone());
            self.sum(constant.clone(), others.chain(term))
        };
        let sides = [terms[at].0.clone(), -&terms[at].0].map(|factor| with(Some((factor, inner))));
        let rest = with(None);

        // Neither side alone shows that the limit is not negative.
        let variables = self.variables_in(&Formula::Plain(Condition::Atom(rest, relation)));
        let is_free = variables.last().is_some_and(|&last| last < FIRST_BOUND);
        Condition::all(
            sides
                .into_iter()
                .chain(is_free.then_some(rest))
                .map(|expr| Condition::Atom(expr, relation)),
        )
    }
}
