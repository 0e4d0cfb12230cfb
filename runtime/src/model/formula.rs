//! A constraint with quantifiers, arranged for deciding it.

use super::form::Form;

use boxprune_kernel::Interval;
use boxprune_kernel::plan::{self, Quantifier, Relation};
use std::ops::Range;

/// The equations of a body are listed for at most so many of its disjuncts.
const MOST_DISJUNCTS: usize = 16;
/// More are not solved: the matrices are dense, and no limit can interrupt an inversion.
const MOST_EQUATIONS: usize = 300;

/// See [`plan::Formula`].
#[derive(Debug)]
pub(crate) struct Formula {
    pub free: Vec<usize>,
    pub size: usize,
    /// What has no quantifier on its outside is a `forall` of no variable.
    pub root: Scope,
    /// See [`plan::Findings`], also for the three that follow.
    pub is_negated: bool,
    pub example: Option<Vec<Interval>>,
    pub holes: Vec<Vec<Interval>>,
    pub touching: Option<Vec<Interval>>,
}

impl Formula {
    /// Whether a decisive value is an example, which makes it true as it was written. Otherwise that is a counterexample.
    pub fn wants_an_example(&self) -> bool {
        self.root.decisive != self.is_negated
    }
}

/// A quantifier with its body.
#[derive(Debug)]
pub(crate) struct Scope {
    /// The truth value that one point of the ranges can decide: true for `exists`, and false for `forall`.
    pub decisive: bool,
    /// The number of its first variable. Those of the scopes around it are lower.
    pub first: usize,
    pub variables: Vec<plan::BoundVariable>,
    /// See [`plan::Findings::settled_ends`].
    pub settled_ends: Vec<(bool, bool)>,
    pub body: Clause,
    /// The quantifiers that stand directly in the body.
    pub inner: Vec<Scope>,
    /// For `exists`: the disjuncts of the body, in disjunctive normal form, that have equations in its variables.
    pub disjuncts: Vec<Disjunct>,
    /// The body has one such disjunct and no other, so its equations hold at each decisive value.
    pub is_a_conjunction: bool,
}

#[derive(Clone, Debug)]
pub(crate) enum Clause {
    Atom(Box<Form>),
    All(Vec<Self>),
    Any(Vec<Self>),
    /// An index in [`Scope::inner`].
    Inner(usize),
}

/// Equations to solve, and what must hold at their root.
#[derive(Debug)]
pub(crate) struct Disjunct {
    pub equations: Vec<Form>,
    pub rest: Clause,
}

/// Makes forms, and finds bound variables.
pub(super) struct Reader<'a> {
    pub form: &'a dyn Fn(&plan::PlannedForm) -> Form,
    pub bound: &'a [plan::BoundVariable],
}

impl Reader<'_> {
    pub fn formula(&self, planned: &plan::Formula) -> Formula {
        let mut root = match &planned.clause {
            plan::Clause::Quantified(quantifier, first, variables, body) => {
                self.scope(*quantifier, *first, variables, body)
            }
            clause => self.scope(Quantifier::ForAll, planned.free.len() as u32, &[], clause),
        };
        let free: Vec<_> = planned.free.iter().map(|&variable| variable as usize).collect();
        let plan::Findings { settled_ends, is_negated, example, holes, touching, .. } =
            planned.findings.clone();
        root.settled_ends = settled_ends;

        Formula { free, size: planned.size as usize, root, is_negated, example, holes, touching }
    }

    fn scope(&self, quantifier: Quantifier, first: u32, own: &[u32], body: &plan::Clause) -> Scope {
        let mut inner = Vec::new();
        let mut scope = Scope {
            decisive: quantifier == Quantifier::Exists,
            first: first as usize,
            variables: own.iter().map(|&index| self.bound[index as usize].clone()).collect(),
            settled_ends: Vec::new(),
            body: self.clause(body, &mut inner),
            inner,
            disjuncts: Vec::new(),
            is_a_conjunction: false,
        };
        if scope.decisive {
            let all = scope.body.disjuncts();
            let disjuncts: Vec<_> = all.iter().filter_map(|parts| scope.disjunct(parts)).collect();
            scope.is_a_conjunction = all.len() == 1 && disjuncts.len() == 1;
            scope.disjuncts = disjuncts;
        }
        scope
    }

    fn clause(&self, planned: &plan::Clause, inner: &mut Vec<Scope>) -> Clause {
        let mut all =
            |parts: &[plan::Clause]| parts.iter().map(|part| self.clause(part, inner)).collect();
        match planned {
            plan::Clause::Atom(form) => Clause::Atom((self.form)(form).into()),
            plan::Clause::All(parts) => Clause::All(all(parts)),
            plan::Clause::Any(parts) => Clause::Any(all(parts)),
            plan::Clause::Quantified(quantifier, first, variables, body) => {
                inner.push(self.scope(*quantifier, *first, variables, body));
                Clause::Inner(inner.len() - 1)
            }
        }
    }
}

impl Scope {
    /// The numbers of its variables.
    pub fn own(&self) -> Range<usize> {
        self.first..self.first + self.variables.len()
    }

    /// The enclosures of the two ends of a variable's range. `at` counts its own variables from 0.
    pub fn ends(&self, at: usize, constants: &[Interval]) -> [Interval; 2] {
        let first = self.variables[at].ends as usize;
        [constants[first], constants[first + 1]]
    }

    /// An interval that holds a variable's range.
    pub fn outer_range(&self, at: usize, constants: &[Interval]) -> Interval {
        let [lo, hi] = self.ends(at, constants);
        Interval::new(lo.lo(), hi.hi())
    }

    /// An interval that the range holds. It may be empty.
    pub fn inner_range(&self, at: usize, constants: &[Interval]) -> Interval {
        let [lo, hi] = self.ends(at, constants);
        Interval::new(lo.hi(), hi.lo())
    }

    /// The equations in its variables that hold at each decisive value.
    pub fn equations(&self) -> &[Form] {
        if self.is_a_conjunction { &self.disjuncts[0].equations } else { &[] }
    }

    /// The most quantifiers inside one another.
    pub fn levels(&self) -> usize {
        usize::from(!self.variables.is_empty())
            + self.inner.iter().map(Self::levels).max().unwrap_or(0)
    }

    /// All comparisons of the body, also those under its quantifiers.
    pub fn atoms(&self) -> Vec<&Form> {
        let mut atoms = Vec::new();
        self.body.add_atoms(&mut atoms);
        atoms.extend(self.inner.iter().flat_map(Self::atoms));
        atoms
    }

    /// `None` unless the parts have equations, and no more than there are variables to solve for.
    fn disjunct(&self, parts: &[&Clause]) -> Option<Disjunct> {
        let mut equations = Vec::new();
        let mut rest = Vec::new();
        let is_own = |&variable: &u32| self.own().contains(&(variable as usize));
        for &part in parts {
            match part {
                Clause::Atom(form)
                    if form.relation == Relation::Equal && form.variables.iter().any(is_own) =>
                {
                    equations.push(Form::clone(form));
                }
                _ => rest.push(part.clone()),
            }
        }
        let can_be_solved =
            (1..=self.variables.len().min(MOST_EQUATIONS)).contains(&equations.len());
        can_be_solved.then_some(Disjunct { equations, rest: Clause::All(rest) })
    }
}

impl Clause {
    fn add_atoms<'a>(&'a self, atoms: &mut Vec<&'a Form>) {
        match self {
            Self::Atom(form) => atoms.push(form),
            Self::All(parts) | Self::Any(parts) => {
                for part in parts {
                    part.add_atoms(atoms);
                }
            }
            Self::Inner(_) => {}
        }
    }

    /// Lists of parts, each of which implies it. Only alternatives that have equations are taken apart.
    fn disjuncts(&self) -> Vec<Vec<&Self>> {
        let mut atoms = Vec::new();
        self.add_atoms(&mut atoms);
        match self {
            _ if atoms.iter().all(|form| form.relation != Relation::Equal) => vec![vec![self]],
            Self::Atom(_) | Self::Inner(_) => vec![vec![self]],
            Self::Any(parts) => {
                let mut disjuncts = Vec::new();
                for part in parts {
                    if disjuncts.len() < MOST_DISJUNCTS {
                        disjuncts.append(&mut part.disjuncts());
                    }
                }
                disjuncts.truncate(MOST_DISJUNCTS);
                disjuncts
            }
            Self::All(parts) => {
                let mut disjuncts = vec![Vec::new()];
                for part in parts {
                    let ends = part.disjuncts();
                    for start in std::mem::take(&mut disjuncts) {
                        for end in ends.iter().take(MOST_DISJUNCTS - disjuncts.len()) {
                            disjuncts.push([&start[..], end].concat());
                        }
                    }
                }
                disjuncts
            }
        }
    }
}
