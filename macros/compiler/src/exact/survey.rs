//! Finds out what exact arithmetic can of where a condition holds on the ranges.

use super::FOR_FORMS;
use super::algebra::{Algebra, Range};
use super::conditions::{conjuncts, is_excluded};
use super::enclosures::Enclosures;
use super::points::Search;
use super::refutation::Certificates;
use super::signs::Signs;
use super::taylor::Neighbourhood;
use crate::graph::{Condition, Id, Number};
use crate::rewrite::Budget;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::collections::HashSet;

/// The budgets of the stages. A unit takes about 0.1 µs, and 2 µs in a macro, which runs unoptimised.
const FOR_LINEAR_CERTIFICATES: usize = 100_000;
const FOR_A_POINT: usize = 150_000;
const FOR_ALL_POINTS: usize = 500_000;
/// The runtime is likely to decide a claim that has room to spare and bounded ranges, so that gets less.
const FOR_CERTIFICATES: usize = 3_000_000;
const FOR_CERTIFICATES_WITH_ROOM: usize = 100_000;

/// The radii of a hole are one of these shares of the ranges, as exponents of 1/2. Intervals cannot close in on a smaller one.
const HOLE_SIZES: [i32; 10] = [0, 1, 2, 3, 4, 6, 8, 11, 15, 20];
/// The same for the distance of an example from a point at which the sides touch.
const DISTANCES: [i32; 12] = [2, 5, 10, 15, 20, 30, 40, 50, 70, 100, 150, 300];
/// The sides of a comparison count as touching if they are nearer than this.
const TOUCHING: f64 = 1e-9;
/// The most boxes that [`Algebra::is_excluded_around`] looks at.
const MOST_BOXES: usize = 1_000;

pub enum Survey {
    /// It holds nowhere.
    Nowhere,
    /// It holds at this point, which has a constant for each variable.
    At(Vec<Id>),
    /// It is false in each of these *holes*: boxes around points at which rounding would hide that.
    Open(Vec<Vec<Interval>>),
}

fn shares(exponents: &[i32]) -> Vec<f64> {
    exponents.iter().map(|&exponent| 0.5f64.powi(exponent)).collect()
}

impl Algebra<'_> {
    pub fn survey(&mut self, condition: &Condition) -> Survey {
        let ranges = self.ranges_within(condition);
        Algebra::new(self.graph, ranges, &condition.exprs(), FOR_FORMS).survey_the_ranges(condition)
    }

    /// The ranges, cut down to what comparisons of one variable with a constant allow.
    fn ranges_within(&mut self, condition: &Condition) -> Vec<Range> {
        self.budget = FOR_FORMS;
        let mut ranges = self.ranges.clone();
        for part in conjuncts(condition.clone()) {
            let Some((at, end, side)) = self.as_an_end(&part) else { continue };
            let [lo, hi] = ranges[at].ends;
            let mut is_above = |a: Option<Id>, b: Option<Id>| {
                let difference = a.zip(b).map(|(a, b)| self.graph.difference(a, b));
                difference.is_none_or(|own| self.signs_of(own).is_within(Signs::NOT_NEGATIVE))
            };
            if is_above(Some(end), lo) && is_above(hi, Some(end)) {
                ranges[at].ends[side] = Some(end);
            }
        }
        ranges
    }

    /// The position of the variable, the constant, and 0 for a lower end or 1 for an upper.
    fn as_an_end(&mut self, condition: &Condition) -> Option<(usize, Id, usize)> {
        let Condition::Atom(expr, relation) = *condition else { return None };
        let form = self.form(expr).filter(|_| relation != Relation::Equal)?;
        let at =
            self.ranges.iter().position(|own| form.atoms().any(|atom| atom == own.variable))?;
        let [rest, slope] = &form.coefficients_of(self.ranges[at].variable)[..] else {
            return None;
        };
        let slope = slope.as_constant()?;
        let end = self.written(&rest.scaled(&-&slope.reciprocal()));
        let is_upper = (relation.closed() == Relation::AtMost) != slope.is_negative();
        self.graph.facts(end).enclosure.filter(|own| own.is_bounded() && !own.is_empty())?;
        Some((at, end, usize::from(is_upper)))
    }

    fn survey_the_ranges(&mut self, condition: &Condition) -> Survey {
        self.budget = Budget(FOR_LINEAR_CERTIFICATES);
        let cases = self.without_kinks(condition);
        let opposite = self.negation(condition);
        let opposite = self.without_kinks(&opposite);
        self.budget = Budget(FOR_LINEAR_CERTIFICATES);
        if self.refutes(&cases, Certificates::Linear) {
            return Survey::Nowhere;
        }

        let mut holes: Vec<Vec<Interval>> = Vec::new();
        let mut seen = HashSet::new();
        let mut left = FOR_ALL_POINTS;
        let mut has_a_point_without_a_hole = false;
        let mut search = Search::new(self.graph, &cases, &self.ranges);
        while let Some(point) =
            search.as_mut().filter(|_| left > 0).and_then(|own| own.next_point(self.graph))
        {
            let bounds: Vec<_> = point.iter().map(|&value| self.enclosure(value)).collect();
            if !seen.insert(point.clone()) || holes.iter().any(|hole| is_within(&bounds, hole)) {
                continue;
            }
            let granted = left.min(FOR_A_POINT);
            self.budget = Budget(granted);
            match self.survey_near(point, &cases, &opposite) {
                Survey::Open(own) if own.is_empty() => has_a_point_without_a_hole = true,
                Survey::Open(own) => holes.extend(own),
                decided => return decided,
            }
            left -= granted - self.budget.0;
        }

        let is_bounded = self.ranges.iter().all(|own| own.ends.iter().all(Option::is_some));
        let is_explained = |point: &Vec<f64>| {
            holes.iter().any(|hole| hole.iter().zip(point).all(|(side, &own)| side.contains(own)))
        };
        let has_room = is_bounded
            && !has_a_point_without_a_hole
            && search.is_some_and(|own| own.near_misses.iter().all(is_explained));
        self.budget = Budget(if has_room { FOR_CERTIFICATES_WITH_ROOM } else { FOR_CERTIFICATES });
        if self.refutes(&cases, Certificates::All) { Survey::Nowhere } else { Survey::Open(holes) }
    }

    fn survey_near(&mut self, point: Vec<Id>, cases: &Condition, opposite: &Condition) -> Survey {
        let Some(directions) = self.directions(&point) else { return Survey::Open(Vec::new()) };
        let values: Vec<_> = point.iter().copied().map(Some).collect();
        if Neighbourhood::new(self, opposite, &values, Vec::new()).is_excluded_at_the_centre(self) {
            return Survey::At(point);
        }
        if let Some(hole) = self.hole(cases, values.clone(), &directions) {
            return Survey::Open(vec![hole]);
        }
        self.example_beside(&point, opposite, &directions)
            .map_or(Survey::Open(Vec::new()), Survey::At)
    }

    /// For each variable, the signs of the offsets from a point that may stay in its range. `None` unless the point is proved to
    /// lie in the ranges.
    fn directions(&mut self, point: &[Id]) -> Option<Vec<Signs>> {
        let ranges = self.ranges.clone();
        let of_one = |(Range { ends, .. }, &value): (Range, &Id)| {
            let mut directions = Signs::ANY;
            for (end, inward) in ends.into_iter().zip([Signs::NOT_NEGATIVE, Signs::NOT_POSITIVE]) {
                let Some(end) = end else { continue };
                let offset = self.graph.difference(value, end);
                match self.signs_of(offset) {
                    Signs::ZERO => directions = directions & inward,
                    signs if signs.is_within(inward) => {}
                    _ => return None,
                }
            }
            Some(directions)
        };

        ranges.into_iter().zip(point).map(of_one).collect()
    }

    fn hole(
        &mut self,
        cases: &Condition,
        mut point: Vec<Option<Id>>,
        directions: &[Signs],
    ) -> Option<Vec<Interval>> {
        // Where the sides touch all along a variable, the hole takes all of its range.
        let touching: Vec<_> =
            cases.exprs().into_iter().filter(|&expr| self.touches(expr, &point)).collect();
        for at in 0..point.len() {
            let value = point[at].take();
            if touching.is_empty() || !touching.iter().all(|&expr| self.touches(expr, &point)) {
                point[at] = value;
            }
        }

        let moving =
            (0..point.len()).filter(|&at| point[at].is_some()).map(|at| (at, directions[at]));
        let mut neighbourhood = Neighbourhood::new(self, cases, &point, moving.collect());
        neighbourhood.is_excluded_at_the_centre(self).then_some(())?;
        let share = neighbourhood.excluded_share(self, &shares(&HOLE_SIZES))?;
        let side = |(at, value): (usize, Option<Id>)| {
            let Some(value) = value.map(|own| self.enclosure(own)) else { return Interval::ENTIRE };
            let radius = Neighbourhood::radius(self, at, share);
            // Both ends are rounded inward.
            Interval::new((value - radius).hi(), (value + radius).lo())
        };
        Some(point.into_iter().enumerate().map(side).collect())
    }

    /// Whether an expression is all but zero, with values for some variables and whatever the others are.
    fn touches(&mut self, expr: Id, point: &[Option<Id>]) -> bool {
        let values: Vec<_> = self
            .ranges
            .iter()
            .zip(point)
            .filter_map(|(own, &value)| Some((own.variable, value?)))
            .collect();
        let mut forms = self.forms_with(values);
        self.form_at(expr, &mut forms).is_some_and(|form| {
            let written = self.written(&form);
            self.signs(&form) == Signs::ZERO || self.enclosure(written).magnitude() < TOUCHING
        })
    }

    /// A point at which the opposite of the condition is false, a small step away in one variable.
    fn example_beside(
        &mut self,
        point: &[Id],
        opposite: &Condition,
        directions: &[Signs],
    ) -> Option<Vec<Id>> {
        let values: Vec<_> = point.iter().copied().map(Some).collect();
        let sides = [(Signs::NOT_NEGATIVE, 1.0), (Signs::NOT_POSITIVE, -1.0)];
        let steps = (0..point.len()).flat_map(|at| sides.map(|(side, sign)| (at, side, sign)));
        steps.filter(|&(at, side, _)| side.is_within(directions[at])).find_map(
            |(at, side, sign)| {
                let share = Neighbourhood::new(self, opposite, &values, vec![(at, side)])
                    .excluded_share(self, &shares(&DISTANCES))?;
                let step = Number::from_float(sign * Neighbourhood::radius(self, at, share))?;
                let mut example = point.to_vec();
                example[at] = self.graph.sum(step, [(Number::ONE, point[at])]);
                self.directions(&example).map(|_| example)
            },
        )
    }

    /// Whether plain bisection shows that a condition is false outside some holes.
    pub fn is_excluded_around(&mut self, condition: &Condition, holes: &[Vec<Interval>]) -> bool {
        let whole: Vec<_> = self.ranges.iter().map(|own| own.outer(self.graph)).collect();
        let mut open = vec![whole];
        for _ in 0..MOST_BOXES {
            let Some(mut bounds) = open.pop() else { return true };
            let mut on_the_box =
                Enclosures::on(self.ranges.iter().map(|own| own.variable).zip(bounds.clone()));
            if holes.iter().any(|hole| is_within(&bounds, hole))
                || is_excluded(condition, &mut |expr| {
                    Signs::of_interval(on_the_box.of(self.graph, expr))
                })
            {
                continue;
            }
            let widest =
                (0..bounds.len()).max_by(|&a, &b| bounds[a].width().total_cmp(&bounds[b].width()));
            let Some(at) = widest else { return false };
            let whole = bounds[at];
            for half in
                [Interval::new(whole.lo(), whole.mid()), Interval::new(whole.mid(), whole.hi())]
            {
                bounds[at] = half;
                open.push(bounds.clone());
            }
        }
        false
    }
}

fn is_within(bounds: &[Interval], hole: &[Interval]) -> bool {
    bounds.iter().zip(hole).all(|(own, side)| own.is_subset(*side))
}
