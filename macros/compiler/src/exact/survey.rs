//! Finds out what exact arithmetic can of where a condition holds on the ranges.

use super::FOR_FORMS;
use super::algebra::{Algebra, Range};
use super::conditions::{conjuncts, is_excluded, with_values};
use super::enclosures::Enclosures;
use super::origin::Nearby;
use super::points::Search;
use super::refutation::Certificates;
use super::signs::Signs;

use crate::graph::{Condition, Graph, Id, Number};
use crate::rewrite::Budget;
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;
use std::collections::HashSet;

/// The budgets of the stages. A unit takes about 0.1 µs, and 2 µs in a macro, which runs unoptimised.
const FOR_LINEAR_CERTIFICATES: usize = 100_000;
const FOR_A_POINT: usize = 150_000;
const FOR_ALL_POINTS: usize = 500_000;
/// Certificates get less as the runtime is more likely to decide the claim without one.
const FOR_A_LINE: usize = 3_000_000;
const FOR_UNBOUNDED_RANGES: usize = 600_000;
const FOR_A_CLAIM_WITH_ROOM: usize = 50_000;

/// No survey starts once all together have taken this much.
const FOR_A_MODEL: usize = 5_000_000;
/// The most boxes that [`Algebra::is_excluded_around`] looks at.
const MOST_BOXES: usize = 1_000;

pub enum Survey {
    /// It holds nowhere.
    Nowhere,
    /// It holds at this point, which has a constant for each variable.
    At(Vec<Id>),
    Open {
        /// Boxes in which it is false, around points at which rounding would hide that.
        holes: Vec<Vec<Interval>>,
        /// A point with no hole, at which sides touch.
        touching: Option<Vec<Interval>>,
    },
}

impl Algebra<'_> {
    pub fn survey(&mut self, condition: &Condition) -> Survey {
        if self.graph.surveyed > FOR_A_MODEL {
            return Survey::Open { holes: Vec::new(), touching: None };
        }
        let ranges = self.ranges_within(condition);
        let mut algebra = Algebra::new(self.graph, ranges, &condition.exprs(), FOR_FORMS);
        algebra.graph.surveyed += FOR_FORMS.0 - algebra.budget.0;
        algebra.survey_the_ranges(condition)
    }

    /// Runs a stage on a budget of its own, and counts what it has used.
    fn with_budget<T>(&mut self, budget: usize, stage: impl FnOnce(&mut Self) -> T) -> T {
        self.budget = Budget(budget);
        let result = stage(self);
        self.graph.surveyed += budget - self.budget.0;
        result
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
        let (cases, opposite) = self.with_budget(FOR_LINEAR_CERTIFICATES, |algebra| {
            let opposite = algebra.negation(condition);
            (algebra.without_kinks(condition), algebra.without_kinks(&opposite))
        });
        if self.with_budget(FOR_LINEAR_CERTIFICATES, |algebra| {
            algebra.refutes(&cases, Certificates::Linear)
        }) {
            return Survey::Nowhere;
        }

        let mut holes: Vec<Vec<Interval>> = Vec::new();
        let mut touching = None;
        let mut seen = HashSet::new();
        let last = self.graph.surveyed + FOR_ALL_POINTS;
        let mut has_a_point_without_a_hole = false;
        let mut search = Search::new(self.graph, &cases, &self.ranges);
        while let Some(point) = search
            .as_mut()
            .filter(|_| self.graph.surveyed < last)
            .and_then(|own| own.next_point(self.graph))
        {
            let bounds: Vec<_> = point.iter().map(|&value| self.enclosure(value)).collect();
            if !seen.insert(point.clone()) || holes.iter().any(|hole| is_within(&bounds, hole)) {
                continue;
            }
            match self
                .with_budget(FOR_A_POINT, |algebra| algebra.survey_near(&point, &cases, &opposite))
            {
                Nearby::Example(offsets) => {
                    return Survey::At(
                        point
                            .into_iter()
                            .zip(offsets)
                            .map(|(a, b)| sum(self.graph, a, b))
                            .collect(),
                    );
                }
                Nearby::Hole(radii) => {
                    holes.push(bounds.into_iter().zip(radii).map(within).collect())
                }
                other => {
                    has_a_point_without_a_hole = true;
                    touching = touching.or(matches!(other, Nearby::Touching).then_some(bounds));
                }
            }
        }

        if search.as_ref().is_some_and(|own| own.has_found_room) {
            // Then there is no certificate, and the runtime is likely to prove an example.
            return Survey::Open { holes, touching: None };
        }
        let is_bounded = self.ranges.iter().all(|own| own.ends.iter().all(Option::is_some));
        let is_explained = |point: &Vec<f64>| {
            holes.iter().any(|hole| hole.iter().zip(point).all(|(side, &own)| side.contains(own)))
        };
        let may_touch_along_a_line = has_a_point_without_a_hole
            || search.is_some_and(|own| !own.near_misses.iter().all(is_explained));
        let budget = match (may_touch_along_a_line, is_bounded) {
            (true, _) => FOR_A_LINE,
            (false, false) => FOR_UNBOUNDED_RANGES,
            (false, true) => FOR_A_CLAIM_WITH_ROOM,
        };
        if self.with_budget(budget, |algebra| algebra.refutes(&cases, Certificates::All)) {
            Survey::Nowhere
        } else {
            Survey::Open { holes, touching }
        }
    }

    /// With the point as the origin the forms have fewer constants, whose relations would have to be found again.
    fn survey_near(&mut self, point: &[Id], cases: &Condition, opposite: &Condition) -> Nearby {
        let graph = &mut *self.graph;
        let moved: Vec<_> = self
            .ranges
            .iter()
            .zip(point)
            .map(|(own, &value)| sum(graph, own.variable, value))
            .collect();
        let [cases, opposite] =
            [cases, opposite].map(|own| with_values(graph, own, &self.ranges, &moved));
        let shifted = |(own, &value): (&Range, &Id)| Range {
            ends: own.ends.map(|end| Some(graph.difference(end?, value))),
            ..*own
        };
        let ranges = self.ranges.iter().zip(point).map(shifted).collect();

        let mut algebra = Algebra::new(graph, ranges, &cases.exprs(), Budget(self.budget.0));
        let survey = algebra.survey_the_origin(&cases, &opposite);
        self.budget = algebra.budget;
        survey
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

fn sum(graph: &mut Graph, a: Id, b: Id) -> Id {
    graph.sum(Number::ZERO, [(Number::ONE, a), (Number::ONE, b)])
}

/// The numbers that are within a radius of each number of an interval. Both ends are rounded inward.
fn within((centre, radius): (Interval, f64)) -> Interval {
    if radius.is_infinite() {
        Interval::ENTIRE
    } else {
        Interval::new((centre - radius).hi(), (centre + radius).lo())
    }
}

fn is_within(bounds: &[Interval], hole: &[Interval]) -> bool {
    bounds.iter().zip(hole).all(|(own, side)| own.is_subset(*side))
}
