//! A conjunction of comparisons as polynomials: inequalities, and equations as rules.

use super::algebra::{Algebra, Rule};
use super::signs::Signs;
use crate::graph::{Id, Node, Number};
use crate::rewrite::{Monomial, Polynomial, degree};
use boxprune_kernel::plan::Relation;
use boxprune_kernel::{Binary, Unary};
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The bound of an atom that varies is rounded outward to a multiple of this, which keeps the fractions short.
const GRID: f64 = 1.0 / 1024.0;

/// A call of a function is compared with so many others.
const MOST_COMPARED: usize = 2;

/// A polynomial that is not negative, or positive if it is strict.
#[derive(Clone)]
pub struct Inequality {
    pub polynomial: Polynomial,
    pub is_strict: bool,
}

impl Inequality {
    pub fn one() -> Self {
        Self { polynomial: Polynomial::one(), is_strict: true }
    }

    /// 0 > 0
    fn absurd() -> Self {
        Self { polynomial: Polynomial::default(), is_strict: true }
    }

    /// `None` if the signs are of both sides.
    fn with_signs(polynomial: Polynomial, signs: Signs) -> Option<Self> {
        let is_strict = !signs.meets(Signs::ZERO);
        match (signs.meets(Signs::NEGATIVE), signs.meets(Signs::POSITIVE)) {
            (true, true) => None,
            (true, false) => Some(Self { polynomial: polynomial.negated(), is_strict }),
            (false, false) if is_strict => Some(Self::absurd()),
            (false, _) => Some(Self { polynomial, is_strict }),
        }
    }
}

/// All of it holds at each point of the ranges at which the comparisons do.
#[derive(Default)]
pub struct Premises {
    /// The comparisons, and the signs of their atoms.
    pub essential: Vec<Inequality>,
    /// The ends of the ranges, and the bounds and tangents of functions.
    pub further: Vec<Inequality>,
    /// The monomials of those whose signs are known. A rule may hide one in what it leaves.
    pub monomials: Vec<Inequality>,
    pub rules: Vec<Rule>,
    /// The highest among the comparisons.
    pub degree: u32,
    atom_signs: BTreeMap<Id, Signs>,
}

/// Why the signs of a polynomial are known. The first is the most important.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Comparison,
    Domain,
    Bound,
}

struct Literal {
    /// It is monic.
    polynomial: Polynomial,
    signs: Signs,
    source: Source,
}

/// Collects the literals.
struct Reader<'a, 'g> {
    algebra: &'a mut Algebra<'g>,
    literals: Vec<Literal>,
    atoms: BTreeSet<Id>,
    /// For each function, arguments with their values.
    calls: HashMap<Unary, Vec<[Polynomial; 2]>>,
}

impl Premises {
    /// A comparison that is too large to multiply out is left out.
    pub fn new(algebra: &mut Algebra<'_>, comparisons: &[(Id, Relation)]) -> Option<Self> {
        let mut reader =
            Reader { algebra, literals: Vec::new(), atoms: BTreeSet::new(), calls: HashMap::new() };
        for &(expr, relation) in comparisons {
            reader.add_expr(expr, Signs::allowed_by(relation), Source::Comparison);
        }
        let mut described = BTreeSet::new();
        while let Some(&atom) = reader.atoms.difference(&described).next() {
            described.insert(atom);
            reader.describe(atom)?;
            reader.compare(atom)?;
        }
        // A call that was multiplied out, such as sin(x − y), is no atom.
        let exprs: Vec<_> = comparisons.iter().map(|own| own.0).collect();
        let graph = &*reader.algebra.graph;
        for id in graph.below(&exprs, |id| graph.facts(id).has_variables) {
            if !described.contains(&id) {
                reader.compare(id);
            }
        }
        let literals = reader.literals;

        let mut premises = Self::default();
        for Literal { polynomial, signs, .. } in &literals {
            if let Some(&[(atom, 1)]) = polynomial.as_monomial().map(Vec::as_slice) {
                premises.atom_signs.insert(atom, *signs);
            }
        }
        premises.monomials = premises.signed_monomials(literals.iter().map(|own| &own.polynomial));

        let (equations, others): (Vec<_>, Vec<_>) =
            literals.into_iter().partition(|own| own.signs == Signs::ZERO);
        for equation in equations {
            let reduced =
                algebra.times_under(&equation.polynomial, &Polynomial::one(), &premises.rules)?;
            premises.degree = premises.degree.max(reduced.degree());
            premises.add_equation(algebra, reduced);
        }
        for Literal { polynomial, signs, source } in others {
            let polynomial =
                algebra.times_under(&polynomial, &Polynomial::one(), &premises.rules)?;
            if source == Source::Comparison {
                premises.degree = premises.degree.max(polynomial.degree());
            }
            let list = if source == Source::Bound {
                &mut premises.further
            } else {
                &mut premises.essential
            };

            list.extend(Inequality::with_signs(polynomial, signs));
        }
        for own in &mut premises.monomials {
            own.polynomial =
                algebra.times_under(&own.polynomial, &Polynomial::one(), &premises.rules)?;
        }
        Some(premises)
    }

    /// Solves an equation for an atom that is in one linear term alone, or else for its highest monomial.
    fn add_equation(&mut self, algebra: &Algebra<'_>, mut equation: Polynomial) {
        let rank = |monomial: &Monomial| {
            let is_solvable = matches!(monomial[..], [(atom, 1)]
                if algebra.graph.facts(atom).has_variables && equation.atoms().filter(|&own| own == atom).count() == 1);
            (is_solvable, degree(monomial), Vec::from_iter(monomial.iter().rev().copied()))
        };
        let lead = equation.0.keys().max_by_key(|monomial| rank(monomial)).cloned();
        match lead.and_then(|lead| equation.0.remove_entry(&lead)) {
            None => {}
            Some((lead, _)) if lead.is_empty() => self.essential.push(Inequality::absurd()),
            Some((lead, coefficient)) => {
                self.rules.push((lead, equation.scaled(&-&coefficient.reciprocal())))
            }
        }
    }

    /// An inequality for each monomial of some polynomials whose sign follows from those of its atoms.
    pub fn signed_monomials<'a>(
        &self,
        polynomials: impl Iterator<Item = &'a Polynomial>,
    ) -> Vec<Inequality> {
        let monomials: BTreeSet<_> = polynomials.flat_map(|own| own.0.keys()).collect();
        let signed = |monomial: &Monomial| {
            let of_a_power = |(atom, power): &(Id, u32)| {
                self.atom_signs.get(atom).unwrap_or(&Signs::ANY).power(*power)
            };
            let signs = monomial.iter().map(of_a_power).fold(Signs::POSITIVE, |all, own| all * own);
            Inequality::with_signs(Polynomial::term(monomial.clone(), Number::ONE), signs)
        };
        monomials.into_iter().filter_map(signed).collect()
    }

    /// 1, and the products of some inequalities, up to a degree and a number. Those of few factors come first.
    pub fn products(
        &self,
        algebra: &mut Algebra<'_>,
        inequalities: &[Inequality],
        degree: u32,
        most: usize,
    ) -> Option<Vec<Inequality>> {
        // Beside each product stand the degrees of its factors together, and the position of the last.
        let mut products = vec![(Inequality::one(), 0, 0)];
        let mut next = 0;
        while let Some((product, so_far, last)) = products.get(next).cloned() {
            for (position, factor) in inequalities.iter().enumerate().skip(last) {
                let together = so_far + factor.polynomial.degree().max(1);
                if together <= degree.max(1) && products.len() < most {
                    let polynomial = algebra.times_under(
                        &product.polynomial,
                        &factor.polynomial,
                        &self.rules,
                    )?;
                    let is_strict = product.is_strict && factor.is_strict;
                    products.push((Inequality { polynomial, is_strict }, together, position));
                }
            }
            next += 1;
        }
        Some(products.into_iter().map(|own| own.0).collect())
    }
}

impl Reader<'_, '_> {
    fn add_expr(&mut self, expr: Id, signs: Signs, source: Source) -> Option<()> {
        let form = self.algebra.form(expr)?;
        self.add(form, signs, source)
    }

    fn add(&mut self, form: Polynomial, signs: Signs, source: Source) -> Option<()> {
        self.atoms.extend(form.atoms());
        let numerator = self.algebra.numerator(form)?;
        self.algebra.budget.spend(1 + self.literals.len() / 8)?;
        self.atoms.extend(numerator.atoms());

        let last = numerator
            .0
            .last_key_value()
            .map_or(Signs::POSITIVE, |(_, last)| Signs::of_number(last));
        let new = Literal { polynomial: numerator.monic(), signs: signs * last, source };
        match self.literals.iter_mut().find(|own| own.polynomial == new.polynomial) {
            Some(known) => {
                known.signs = known.signs & new.signs;
                known.source = known.source.min(source);
            }
            None => self.literals.push(new),
        }
        Some(())
    }

    /// Adds what holds of an atom wherever it is defined.
    fn describe(&mut self, id: Id) -> Option<()> {
        let atom = Polynomial::atom(id);
        let node = self.algebra.graph.shared(id);
        if let Node::Quotient(_, divisor) = *node {
            return self.add_expr(divisor, Signs::NOT_ZERO, Source::Domain);
        }
        let signs = self.algebra.signs_by_intervals(id);
        self.add(atom.clone(), signs, Source::Domain)?;
        for (end, signs) in
            self.ends(id).into_iter().zip([Signs::NOT_NEGATIVE, Signs::NOT_POSITIVE])
        {
            if let Some(end) = end {
                self.add(atom.clone().minus(&end), signs, Source::Bound)?;
            }
        }

        match *node {
            Node::Unary(Unary::Sqrt, u) | Node::Binary(Binary::Pow, u, _) => {
                self.add_expr(u, Signs::NOT_NEGATIVE, Source::Domain)
            }
            Node::Unary(Unary::Exp, _) => self.add(atom, Signs::POSITIVE, Source::Domain),
            Node::Unary(function @ (Unary::Atan | Unary::Erf), _) => {
                let limit = if function == Unary::Erf {
                    Polynomial::one()
                } else {
                    self.algebra.times_pi(Number::ratio(1, 2))
                };
                self.add(atom.clone().plus(&Number::ONE, &limit), Signs::POSITIVE, Source::Bound)?;
                self.add(atom.minus(&limit), Signs::NEGATIVE, Source::Bound)
            }
            Node::Unary(Unary::Ln, u) => self.add_expr(u, Signs::POSITIVE, Source::Domain),
            _ => Some(()),
        }
    }

    /// Compares a call of a function with its value at a simple argument, and with the calls before it.
    fn compare(&mut self, id: Id) -> Option<()> {
        let Node::Unary(function, argument) = self.algebra.graph[id] else { return Some(()) };
        let (zero, one) = (Polynomial::default(), Polynomial::one());
        let simple = match function {
            Unary::Exp | Unary::Cos => [zero, one],
            Unary::Ln => [one, zero],
            Unary::Sin | Unary::Atan => [zero.clone(), zero],
            _ => return Some(()),
        };
        let own = [self.algebra.form(argument)?, self.algebra.form(id)?];
        let earlier = self.calls.entry(function).or_insert_with(|| vec![simple]);
        if earlier.contains(&own) {
            return Some(());
        }
        let others: Vec<_> = earlier.iter().take(MOST_COMPARED).cloned().collect();
        earlier.push(own.clone());

        for [[u, of_u], [v, of_v]] in others.iter().flat_map(|other| [[&own, other], [other, &own]])
        {
            let (run, rise) = (u.clone().minus(v), of_u.clone().minus(of_v));
            let algebra = &mut *self.algebra;
            let room = match function {
                // exp u − exp v ≥ (u − v)·exp v
                Unary::Exp => rise.minus(&algebra.times(&run, of_v)?),
                // u − v ≥ (ln u − ln v)·v
                Unary::Ln => run.minus(&algebra.times(&rise, v)?),
                // cos u − cos 0 ≥ −u²/2
                Unary::Cos if *v == Polynomial::default() => {
                    rise.plus(&Number::ratio(1, 2), &algebra.times(&run, &run)?)
                }
                // No slope is above 1 in size.
                _ => algebra.times(&run, &run)?.minus(&algebra.times(&rise, &rise)?),
            };
            self.add(room, Signs::NOT_NEGATIVE, Source::Bound)?;
        }
        Some(())
    }

    /// Those of a variable are exact.
    fn ends(&mut self, atom: Id) -> [Option<Polynomial>; 2] {
        let algebra = &mut *self.algebra;
        if let Some(range) = algebra.ranges.iter().find(|own| own.variable == atom) {
            return range.ends.map(|end| algebra.form(end?));
        }
        let values = algebra.enclosure(atom);
        let ends = match algebra.graph.facts(atom).has_variables {
            true => [(values.lo() / GRID).floor() * GRID, (values.hi() / GRID).ceil() * GRID],
            false => [values.lo(), values.hi()],
        };
        ends.map(|end| Number::from_float(end).map(Polynomial::constant))
    }
}
