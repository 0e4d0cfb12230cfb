//! Excludes a condition around a point at which the sides of some comparisons touch.
//!
//! By Taylor's theorem f(p + h) = Σ f⁽ᵅ⁾(p)·h^α/α! over |α| < k, and the same terms for |α| = k with the derivatives taken
//! somewhere between p and p + h. Exact arithmetic shows which of the former are zero, intervals enclose the others, and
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

/// A point, and the variables that move away from it. Each of the others is fixed, or takes all of its range.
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

impl<'c> Neighbourhood<'c> {
    /// The point must lie in the ranges. It has a value for each variable that is fixed or moves.
    pub fn new(
        algebra: &mut Algebra<'_>,
        condition: &'c Condition,
        point: &[Option<Id>],
        moving: Vec<(usize, Signs)>,
    ) -> Self {
        let variables: Vec<_> = algebra.ranges.iter().map(|own| own.variable).collect();
        let centre = point
            .iter()
            .zip(&variables)
            .map(|(value, &own)| algebra.enclosure(value.unwrap_or(own)))
            .collect();
        let at_the_centre = algebra.forms_with(
            variables.iter().zip(point).filter_map(|(&own, &value)| Some((own, value?))),
        );
        Self { condition, centre, moving, at_the_centre, expansions: HashMap::new() }
    }

    pub fn is_excluded_at_the_centre(&mut self, algebra: &mut Algebra<'_>) -> bool {
        is_excluded(self.condition, &mut |expr| algebra.signs_at(expr, &mut self.at_the_centre))
    }

    /// The first of some falling shares for which the condition is false all around the centre, within the [radii](Self::radius).
    pub fn excluded_share(&mut self, algebra: &mut Algebra<'_>, shares: &[f64]) -> Option<f64> {
        let smallest = *shares.last()?;
        let order =
            (1..=HIGHEST_ORDER).find(|&order| self.is_excluded_within(algebra, smallest, order))?;
        // With one order more, the remainder no longer blurs the terms that decide.
        let orders = order..=HIGHEST_ORDER.min(order + 1);
        shares.iter().copied().find(|&share| {
            orders.clone().any(|order| self.is_excluded_within(algebra, share, order))
        })
    }

    /// A share of a variable's range, or of 1. It is a power of two if the share is.
    pub fn radius(algebra: &Algebra<'_>, at: usize, share: f64) -> f64 {
        let width = algebra.ranges[at].outer(algebra.graph).width().clamp(1e-30, 1.0);
        share * 2f64.powi(width.log2().floor() as i32)
    }

    fn is_excluded_within(&mut self, algebra: &mut Algebra<'_>, share: f64, order: u32) -> bool {
        let offset = |&(at, signs): &(usize, Signs)| Offset {
            radius: Self::radius(algebra, at, share),
            signs,
        };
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
            bounds[at] = (bounds[at] + Interval::new(-down, up))
                .intersect(algebra.ranges[at].outer(algebra.graph));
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
