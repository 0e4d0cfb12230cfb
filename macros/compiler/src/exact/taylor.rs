//! Excludes a condition around the origin, where the sides of some comparisons touch.
//!
//! By Taylor's theorem f(h) = Σ f⁽ᵅ⁾(0)·h^α/α! over |α| < k, and the same terms for |α| = k with the derivatives taken
//! somewhere between 0 and h. Exact arithmetic shows which of the former are zero, intervals enclose the others, and
//! [`dominance`](super::dominance) finds the sign of the sum.

use super::algebra::{Algebra, Forms};
use super::conditions::is_excluded;
use super::dominance::{HIGHEST_ORDER, Offset, Term, signs_around_zero};
use super::enclosures::Enclosures;
use super::signs::Signs;
use crate::graph::{Condition, Id, Number};
use crate::rewrite::Polynomial;
use boxprune_kernel::Interval;
use std::collections::HashMap;

/// An expansion has at most so many terms of one order.
const MOST_TERMS: usize = 250;
/// The two sides of the point are taken apart in at most so many variables.
const MOST_SIDES: usize = 3;

/// The values that a variable takes in a neighbourhood.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    /// Zero alone.
    Fixed,
    /// Those near zero that have these signs.
    Moves(Signs),
    /// All of its range.
    Free,
}

/// Its *centre* is where all variables but the free ones are zero.
pub struct Neighbourhood<'c> {
    condition: &'c Condition,
    /// For each variable, an enclosure of its value or of its range.
    centre: Vec<Interval>,
    /// Positions among the variables, each with the signs that its offset may have.
    moving: Vec<(usize, Signs)>,
    at_the_centre: Forms,
    expansions: HashMap<Id, Option<Expansion>>,
}

/// The derivatives of one expression that are not zero everywhere, order by order.
struct Expansion(Vec<Vec<Derivative>>);

struct Derivative {
    exponents: Vec<u32>,
    /// It is divided by the factorials of the exponents.
    form: Polynomial,
    at_the_centre: Interval,
}

impl Algebra<'_> {
    pub fn forms_at_the_centre(&mut self, roles: &[Role]) -> Forms {
        let zero = self.graph.number(Number::ZERO);
        let at_zero = self.ranges.iter().zip(roles).filter(|(_, role)| **role != Role::Free);
        self.forms_with(at_zero.map(|(own, _)| (own.variable, zero)).collect::<Vec<_>>())
    }

    /// A power of two: about a variable's range or 1, whichever is less, halved `size` times.
    pub fn radius(&self, at: usize, size: i32) -> f64 {
        let width = self.ranges[at].outer(self.graph).width().clamp(1e-30, 1.0);
        2f64.powi(width.log2().floor() as i32 - size)
    }
}

impl<'c> Neighbourhood<'c> {
    /// The origin must lie in the ranges.
    pub fn new(algebra: &mut Algebra<'_>, condition: &'c Condition, roles: Vec<Role>) -> Self {
        let at_the_centre = algebra.forms_at_the_centre(&roles);
        let mut centre = vec![Interval::ZERO; roles.len()];
        let mut moving = Vec::new();
        for (at, role) in roles.into_iter().enumerate() {
            match role {
                Role::Fixed => {}
                Role::Moves(signs) => moving.push((at, signs)),
                Role::Free => centre[at] = algebra.ranges[at].outer(algebra.graph),
            }
        }
        Self { condition, centre, moving, at_the_centre, expansions: HashMap::new() }
    }

    pub fn is_excluded_at_the_centre(&mut self, algebra: &mut Algebra<'_>) -> bool {
        is_excluded(self.condition, &mut |expr| algebra.signs_at(expr, &mut self.at_the_centre))
    }

    /// The first of some rising sizes for which the condition is false all around the centre, within the [radii](Algebra::radius).
    pub fn excluded_size(&mut self, algebra: &mut Algebra<'_>, sizes: &[i32]) -> Option<i32> {
        let narrowest = *sizes.last()?;
        let order = (1..=HIGHEST_ORDER)
            .find(|&order| self.is_excluded_within(algebra, narrowest, order))?;
        // With one order more, the remainder no longer blurs the terms that decide.
        let orders = order..=HIGHEST_ORDER.min(order + 1);
        sizes
            .iter()
            .copied()
            .find(|&size| orders.clone().any(|order| self.is_excluded_within(algebra, size, order)))
    }

    fn is_excluded_within(&mut self, algebra: &mut Algebra<'_>, size: i32, order: u32) -> bool {
        let offset =
            |&(at, signs): &(usize, Signs)| Offset { radius: algebra.radius(at, size), signs };
        let offsets = self.moving.iter().map(offset).collect();
        self.is_excluded_on(algebra, offsets, order)
    }

    fn is_excluded_on(
        &mut self,
        algebra: &mut Algebra<'_>,
        offsets: Vec<Offset>,
        order: u32,
    ) -> bool {
        let mut bounds = self.centre.clone();
        for (&(at, _), &Offset { radius, signs }) in self.moving.iter().zip(&offsets) {
            let [down, up] = [Signs::NEGATIVE, Signs::POSITIVE]
                .map(|side| if signs.meets(side) { radius } else { 0.0 });
            bounds[at] =
                Interval::new(-down, up).intersect(algebra.ranges[at].outer(algebra.graph));
        }
        let mut on_the_box =
            Enclosures::on(algebra.ranges.iter().map(|own| own.variable).zip(bounds));
        let is_excluded = is_excluded(self.condition, &mut |expr| {
            let signs = Signs::of_interval(on_the_box.of(algebra.graph, expr));
            let terms =
                signs.meets(Signs::ZERO).then(|| self.terms(algebra, expr, order, &mut on_the_box));
            terms.flatten().map_or(signs, |terms| signs & signs_around_zero(&terms, &offsets))
        });
        if is_excluded || algebra.budget.spend(4 * on_the_box.work()).is_none() {
            return is_excluded;
        }

        let both_sides = offsets.iter().position(|own| own.signs == Signs::ANY);
        both_sides.filter(|_| offsets.len() <= MOST_SIDES).is_some_and(|at| {
            [Signs::NOT_NEGATIVE, Signs::NOT_POSITIVE].into_iter().all(|side| {
                let mut offsets = offsets.clone();
                offsets[at].signs = side;
                self.is_excluded_on(algebra, offsets, order)
            })
        })
    }

    /// The Taylor polynomial of an expression, with its remainder of an order.
    fn terms(
        &mut self,
        algebra: &mut Algebra<'_>,
        expr: Id,
        order: u32,
        on_the_box: &mut Enclosures,
    ) -> Option<Vec<Term>> {
        let expansion = self.expansions.remove(&expr).unwrap_or(Some(Expansion(Vec::new())));
        let expansion = expansion.and_then(|own| self.extended(algebra, expr, own, order));
        let Expansion(orders) = self.expansions.entry(expr).or_insert(expansion).as_ref()?;
        orders[0].iter().all(|own| on_the_box.is_smooth(algebra.graph, &own.form)).then_some(())?;

        let exact = orders[..order as usize]
            .iter()
            .flatten()
            .map(|own| (own.exponents.clone(), own.at_the_centre));
        let mut terms: Vec<_> = exact.filter(|term| term.1 != Interval::ZERO).collect();
        for Derivative { exponents, form, .. } in &orders[order as usize] {
            algebra.budget.spend(form.weight())?;
            terms.push((exponents.clone(), on_the_box.of_polynomial(algebra.graph, form)));
        }
        algebra.budget.spend(4 * terms.len())?;
        terms.iter().all(|term| !term.1.is_empty()).then_some(terms)
    }

    fn extended(
        &mut self,
        algebra: &mut Algebra<'_>,
        expr: Id,
        Expansion(mut orders): Expansion,
        order: u32,
    ) -> Option<Expansion> {
        while orders.len() <= order as usize {
            let forms = match orders.last() {
                None => vec![(vec![0; self.moving.len()], algebra.form(expr)?)],
                Some(last) => self.next_order(algebra, last)?,
            };
            let with_its_value = |(exponents, form): (Vec<u32>, Polynomial)| {
                let written = algebra.written(&form);
                let value = algebra.form_at(written, &mut self.at_the_centre)?;
                let written = algebra.written(&value);
                let is_zero = algebra.signs(&value) == Signs::ZERO;
                let at_the_centre =
                    if is_zero { Interval::ZERO } else { algebra.enclosure(written) };
                Some(Derivative { exponents, form, at_the_centre })
            };
            orders.push(forms.into_iter().map(with_its_value).collect::<Option<_>>()?);
        }
        Some(Expansion(orders))
    }

    /// A derivative is taken only by its last variable or a later one, so that each is made once.
    fn next_order(
        &self,
        algebra: &mut Algebra<'_>,
        last: &[Derivative],
    ) -> Option<Vec<(Vec<u32>, Polynomial)>> {
        let mut next = Vec::new();
        for Derivative { exponents, form, .. } in last {
            let first = exponents.iter().rposition(|&power| power > 0).unwrap_or(0);
            for (position, &(at, _)) in self.moving.iter().enumerate().skip(first) {
                let mut exponents = exponents.clone();
                exponents[position] += 1;
                let derivative = algebra.derivative(form, algebra.ranges[at].variable)?;
                let divided = derivative.scaled(&Number::ratio(1, exponents[position].into()));
                next.extend((divided != Polynomial::default()).then_some((exponents, divided)));
            }
        }
        (next.len() <= MOST_TERMS).then_some(next)
    }
}
