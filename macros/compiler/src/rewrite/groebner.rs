//! Buchberger's algorithm in the graded reverse lexicographic order, with the sugar strategy (Giovini
//! and others, *"One sugar cube, please"*, 1991), and with a budget.
//!
//! Every polynomial that it makes is a combination of the given ones, so it may stop at any time. It
//! runs modulo a prime first, and then repeats exactly only the steps that led to a wanted polynomial.

use super::budget::Budget;
use super::field::{Field, Residue};
use crate::graph::Number;
use std::collections::{BTreeMap, BTreeSet, HashMap};

pub const MOST_VARIABLES: usize = 15;
pub const MOST_DEGREE: u32 = 40;

/// A monomial: a byte for each exponent, the last variable's highest, and the degree above them.
/// No byte reaches 128.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Powers(u128);

impl Powers {
    const EXPONENTS: u128 = u128::MAX >> 8;
    const HIGH_BITS: u128 = u128::from_le_bytes([0x80; 16]);

    /// The exponents must add up to less than 128.
    pub fn new(exponents: [u8; MOST_VARIABLES]) -> Self {
        let mut bytes = [exponents.iter().sum(); 16];
        bytes[..MOST_VARIABLES].copy_from_slice(&exponents);
        Self(u128::from_le_bytes(bytes))
    }

    pub fn exponent(self, variable: usize) -> u8 {
        self.0.to_le_bytes()[variable]
    }

    pub fn degree(self) -> u32 {
        (self.0 >> 120) as u32
    }

    /// No byte borrows from its high bit exactly if each exponent is at most the other's.
    fn divides(self, other: Self) -> bool {
        ((other.0 | Self::HIGH_BITS) - self.0) & Self::HIGH_BITS == Self::HIGH_BITS
    }

    fn least_multiple(self, other: Self) -> Self {
        Self::new(std::array::from_fn(|at| self.exponent(at).max(other.exponent(at))))
    }

    /// Monomials compare as these numbers do.
    fn rank(self) -> u128 {
        self.0 ^ Self::EXPONENTS
    }
}

/// The leading term first. No coefficient is zero.
pub type Terms<F> = Vec<(Powers, F)>;

/// Where a polynomial of the basis comes from, before it is reduced.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Origin {
    Given(usize),
    /// The S-polynomial of two earlier ones.
    Pair(usize, usize),
}

struct Element {
    terms: Terms<Residue>,
    origin: Origin,
    /// The earlier ones that it was reduced by, in order.
    reducers: Vec<usize>,
    /// The degree that it would have if no leading terms had cancelled.
    sugar: u32,
    /// Whether it, or one that it was made of, has a lower degree than its sugar.
    has_fallen: bool,
}

impl Element {
    fn lead(&self) -> Powers {
        self.terms[0].0
    }
}

/// An element of the basis in whose making leading terms have cancelled.
pub struct Fallen {
    pub index: usize,
    pub degree: u32,
    /// Its number of terms.
    pub length: usize,
}

/// A polynomial that is being reduced, by the ranks of its monomials.
struct Sum<F>(BTreeMap<u128, F>);

impl<F: Field> Sum<F> {
    /// Adds the multiple of `terms` that has the leading monomial `lead`, times a factor, without that term.
    fn add_tail(
        &mut self,
        factor: &F,
        lead: Powers,
        terms: &Terms<F>,
        budget: &mut Budget,
    ) -> Option<()> {
        let shift = lead.0 - terms[0].0.0;
        for (powers, coefficient) in &terms[1..] {
            let added = factor.times(coefficient);
            let own = self.0.entry(Powers(powers.0 + shift).rank());
            let work = added.work();
            budget.spend(
                work.max(own.and_modify(|own| *own = own.plus(&added)).or_insert(added).work()),
            )?;
        }
        Some(())
    }

    fn start<'a>(
        origin: Origin,
        given: &[Terms<Number>],
        element: impl Fn(usize) -> Option<&'a Terms<F>>,
        budget: &mut Budget,
    ) -> Option<Self>
    where
        F: 'a,
    {
        match origin {
            Origin::Given(index) => {
                let mut sum = Self(BTreeMap::new());
                sum.0.extend(
                    given[index].iter().map(|(powers, number)| (powers.rank(), F::of(number))),
                );
                Some(sum)
            }
            Origin::Pair(a, b) => {
                let a = element(a)?;
                let b = element(b)?;
                let mut sum = Self(BTreeMap::new());
                let lead = a[0].0.least_multiple(b[0].0);
                let one = F::of(&Number::ONE);
                sum.add_tail(&one, lead, a, budget)?;
                sum.add_tail(&one.negated(), lead, b, budget)?;
                Some(sum)
            }
        }
    }

    /// The monic normal form. `reducer` gives a monic polynomial whose lead divides a monomial.
    fn reduced<'a>(
        mut self,
        mut reducer: impl FnMut(Powers) -> Option<&'a Terms<F>>,
        budget: &mut Budget,
    ) -> Option<Terms<F>>
    where
        F: 'a,
    {
        let mut rest: Terms<F> = Vec::new();
        while let Some((rank, coefficient)) = self.0.pop_last() {
            let powers = Powers(rank ^ Powers::EXPONENTS);
            if coefficient.is_zero() {
                continue;
            }
            match reducer(powers) {
                Some(terms) => self.add_tail(&coefficient.negated(), powers, terms, budget)?,
                None => rest.push((powers, coefficient)),
            }
        }
        let Some(scale) = rest.first().map(|(_, leading)| leading.inverse()) else {
            return Some(rest);
        };
        budget.spend(rest.len() * scale.work())?;
        Some(
            rest.into_iter()
                .map(|(powers, coefficient)| (powers, coefficient.times(&scale)))
                .collect(),
        )
    }
}

/// A run modulo the prime.
pub struct Trace<'a> {
    given: &'a [Terms<Number>],
    basis: Vec<Element>,
    /// By sugar, and then by the rank of the lead.
    waiting: BTreeSet<(u32, u128, Origin)>,
}

impl<'a> Trace<'a> {
    pub fn new(given: &'a [Terms<Number>], budget: &mut Budget) -> Self {
        let entry = |(index, terms): (usize, &Terms<Number>)| {
            let lead =
                terms.iter().map(|(powers, _)| *powers).max_by_key(|powers| powers.rank())?;
            Some((lead.degree(), lead.rank(), Origin::Given(index)))
        };
        let mut trace = Self { given, basis: Vec::new(), waiting: BTreeSet::new() };
        trace.waiting.extend(given.iter().enumerate().filter_map(entry));
        while let Some((sugar, _, origin)) = trace.waiting.pop_first()
            && trace.add(origin, sugar, budget).is_some()
        {}
        trace
    }

    /// Whether no later lead divides this element's.
    pub fn is_minimal(&self, index: usize) -> bool {
        !self.basis[index + 1..].iter().any(|later| later.lead().divides(self.basis[index].lead()))
    }

    fn add(&mut self, origin: Origin, sugar: u32, budget: &mut Budget) -> Option<()> {
        let basis = &self.basis;
        let mut reducers = Vec::new();
        let reducer = |powers: Powers| {
            let index = basis.iter().rposition(|element| element.lead().divides(powers))?;
            reducers.push(index);
            Some(&basis[index].terms)
        };
        let sum = Sum::start(origin, self.given, |index| Some(&basis[index].terms), budget)?;
        let terms = sum.reduced(reducer, budget)?;
        let Some(&(lead, _)) = terms.first() else { return Some(()) };

        if let Origin::Pair(a, b) = origin {
            reducers.extend([a, b]);
        }
        reducers.sort_unstable();
        reducers.dedup();
        let has_fallen =
            lead.degree() < sugar || reducers.iter().any(|&index| basis[index].has_fallen);
        budget.spend(self.waiting.len() + basis.len() * basis.len() / 8)?;
        self.update_pairs(lead, sugar);
        self.basis.push(Element { terms, origin, reducers, sugar, has_fallen });
        Some(())
    }

    /// The pairs with a new element, thinned by the criteria of Gebauer and Möller (1988).
    fn update_pairs(&mut self, lead: Powers, sugar: u32) {
        let basis = &self.basis;
        let with_new = |index: usize| basis[index].lead().least_multiple(lead);
        self.waiting.retain(|&(_, rank, origin)| {
            let (Origin::Pair(a, b), multiple) = (origin, Powers(rank ^ Powers::EXPONENTS)) else {
                return true;
            };
            !lead.divides(multiple) || with_new(a) == multiple || with_new(b) == multiple
        });

        let mut pairs: Vec<_> = (0..basis.len())
            .filter(|&index| self.is_minimal(index))
            .map(|index| (with_new(index), index))
            .collect();
        let is_coprime =
            |&(multiple, index): &(Powers, usize)| multiple.0 == lead.0 + basis[index].lead().0;
        pairs.sort_by_key(|pair| (pair.0.degree(), !is_coprime(pair)));
        for (at, pair @ &(multiple, index)) in pairs.iter().enumerate() {
            let is_covered = pairs[..at].iter().any(|(earlier, _)| earlier.divides(multiple));
            if !is_covered && !is_coprime(pair) && multiple.degree() <= MOST_DEGREE {
                let excess = (sugar - lead.degree().min(sugar))
                    .max(basis[index].sugar.saturating_sub(basis[index].lead().degree()));
                self.waiting.insert((
                    multiple.degree() + excess,
                    multiple.rank(),
                    Origin::Pair(index, basis.len()),
                ));
            }
        }
    }

    /// The elements that say something new at infinity, in the order in which they were found.
    pub fn fallen(&self) -> impl Iterator<Item = Fallen> {
        let elements = self.basis.iter().enumerate().filter(|(_, element)| element.has_fallen);
        elements.map(|(index, element)| Fallen {
            index,
            degree: element.lead().degree(),
            length: element.terms.len(),
        })
    }

    /// Repeats in exact arithmetic the steps that led to an element. `exact` keeps what has been made.
    pub fn replay(
        &self,
        wanted: usize,
        exact: &mut HashMap<usize, Terms<Number>>,
        budget: &mut Budget,
    ) -> Option<()> {
        let mut is_needed = vec![false; wanted + 1];
        is_needed[wanted] = true;
        for index in (0..=wanted).rev() {
            for &reducer in &self.basis[index].reducers {
                is_needed[reducer] |= is_needed[index];
            }
        }

        for (index, &is_needed) in is_needed.iter().enumerate() {
            if !is_needed || exact.contains_key(&index) {
                continue;
            }
            let Element { origin, reducers, .. } = &self.basis[index];
            let reducer = |powers: Powers| {
                reducers
                    .iter()
                    .rev()
                    .map(|index| &exact[index])
                    .find(|terms| terms[0].0.divides(powers))
            };
            let sum = Sum::start(*origin, self.given, |index| exact.get(&index), budget)?;
            // An unlucky prime shows as another lead.
            let is_as_traced = |terms: &Terms<Number>| {
                terms.first().is_some_and(|term| term.0 == self.basis[index].lead())
            };
            let terms = sum.reduced(reducer, budget).filter(is_as_traced)?;
            exact.insert(index, terms);
        }
        Some(())
    }
}
