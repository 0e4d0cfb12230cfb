//! The claims on a model with no free variable: that a box holds a *decisive* value, which is a counterexample of a
//! `forall` or an example of an `exists`, and that the whole model is true or false.

use super::evaluation::Truth;
use crate::boxes::{Boxes, Kind, Label, Reason};
use crate::meter::Meter;
use crate::model::{
    Clause, EXACT_WORK, Exact, ExactMachine, Formula, FormulaBox, Instance, Scope, Structure,
};
use crate::quantify::{Closed, Piece};
use boxprune_kernel::Interval;

/// Where a decisive value is looked for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Candidates {
    Samples,
    /// Roots of the body's equations cost more, but no sample would satisfy an equation.
    SamplesAndRoots,
}

/// A box in one of the pieces that holds a decisive value.
///
/// **Theorem.** Let a box hold a point of the ranges, at which the body's equations hold if it has some. If contracting
/// the box to where the rest of the body is not decisive leaves nothing, that point is decisive, since a contractor
/// removes no point that it is asked to keep.
pub(crate) fn decisive_box(
    formula: &mut Closed<'_>,
    pieces: &[Piece],
    candidates: Candidates,
) -> Option<(Label, Vec<Interval>)> {
    let mut found = formula.emptied_sample(pieces);
    if found.is_none() && candidates == Candidates::SamplesAndRoots {
        found = formula.emptied_root(pieces);
    }
    Some((Kind::Exists.into(), found?))
}

/// The box in which the compiler has proved a value to be decisive, in exact arithmetic.
pub(crate) fn exactly_decisive_box(formula: &Formula) -> Option<(Label, Vec<Interval>)> {
    Some((Kind::Exists.into(), formula.example.clone()?))
}

/// Evaluates the body of an `exists` in fractions, which settles a tie in each variable that is one float.
pub(crate) struct ExactBody<'a> {
    pub structure: &'a Structure,
    pub instance: &'a Instance,
    pub scope: &'a Scope,
}

impl ExactBody<'_> {
    /// The box, if it is an example.
    pub fn decisive_box(
        &self,
        bounds: &[Interval],
        meter: &mut Meter,
    ) -> Option<(Label, Vec<Interval>)> {
        let is_in_range = |(at, bound): (usize, &Interval)| {
            bound.is_subset(self.scope.inner_range(at, &self.instance.constants))
        };
        let is_one = bounds.iter().enumerate().all(is_in_range)
            && self.truth(&self.scope.body, bounds, meter) == Truth::Always;
        is_one.then(|| (Kind::Exists.into(), bounds.to_vec()))
    }

    pub fn has_no_decisive_value(&self, bounds: &[Interval], meter: &mut Meter) -> bool {
        self.truth(&self.scope.body, bounds, meter) == Truth::Never
    }

    fn truth(&self, clause: &Clause, bounds: &[Interval], meter: &mut Meter) -> Truth {
        let mut of_a_part = |part| self.truth(part, bounds, meter);
        match clause {
            _ if !self.scope.decisive => Truth::Perhaps,
            Clause::Inner(_) => Truth::Perhaps,
            Clause::All(parts) => parts.iter().map(&mut of_a_part).min().unwrap_or(Truth::Always),
            Clause::Any(parts) => parts.iter().map(&mut of_a_part).max().unwrap_or(Truth::Never),
            Clause::Atom(form) => {
                meter.spend(EXACT_WORK * form.evaluate.table.instructions.len());
                let mut machine = ExactMachine::default();
                let value = |variable: usize| Exact::unknown(bounds[variable]);
                let faults = machine.run(
                    form.exact_call(&form.evaluate),
                    self.structure,
                    self.instance,
                    &value,
                );
                Truth::of(form.relation, machine.outputs[0], faults)
            }
        }
    }
}

/// What is proved of all formulas together.
pub(crate) enum Decision<'a> {
    /// With an example of each `exists`.
    True(Vec<FormulaBox<'a>>),
    /// With a counterexample, unless an `exists` has no example.
    False(Option<FormulaBox<'a>>),
    /// With a box that is left open, unless only a constant is in doubt.
    Undecided(Option<Open<'a>>),
}

/// A box that is left open.
#[derive(Clone, Copy)]
pub(crate) struct Open<'a> {
    pub place: FormulaBox<'a>,
    /// It has none if it is pending.
    pub reason: Option<Reason>,
}

impl Open<'_> {
    /// The lower, the more it tells of why there is no verdict.
    fn rank(&self) -> u8 {
        match self.reason {
            Some(Reason::TooFar) => 1,
            Some(Reason::Unrecorded) => 2,
            Some(_) => 0,
            None => 3,
        }
    }
}

/// What the boxes of a search say of one formula.
#[derive(Clone, Copy, Default)]
struct Finding<'a> {
    decisive: Option<FormulaBox<'a>>,
    open: Option<Open<'a>>,
}

impl Finding<'_> {
    fn holds(self, formula: &Formula) -> Option<bool> {
        let is_an_exists = formula.wants_an_example();
        match (self.decisive, self.open) {
            (Some(_), _) => Some(is_an_exists),
            (None, Some(_)) => None,
            (None, None) => Some(!is_an_exists),
        }
    }
}

/// Decides a model from all the boxes that its search has left, the pending ones too.
///
/// **Theorem.** If a formula has a decisive value, one lies in a box of it, since no step on a piece removes the
/// last such value. So with no box left, a `forall` is true and an `exists` false, and a decisive box proves the opposite. The model is false if
/// one formula is, and true if all are and no constant may be undefined.
pub(crate) fn decide<'a>(
    boxes: &'a Boxes,
    formulas: &'a [Formula],
    instance: &Instance,
) -> Decision<'a> {
    let mut findings = vec![Finding::default(); formulas.len()];
    for (label, stored) in boxes.labelled() {
        let own = FormulaBox::from_stored(stored);
        let Some(finding) = findings.get_mut(own.formula) else { continue };
        if label.kind().holds_a_solution() {
            finding.decisive.get_or_insert(own);
        } else {
            let new = match (label.reason(), &formulas[own.formula].touching) {
                // The search has given this box up, and the compiler knows where the trouble is.
                (Some(Reason::Unrecorded), Some(bounds)) => {
                    Open { place: FormulaBox { bounds, ..own }, reason: Some(Reason::Edge) }
                }
                (reason, _) => Open { place: own, reason },
            };
            finding.open = finding.open.into_iter().chain([new]).min_by_key(Open::rank);
        }
    }

    let mut decisive = findings.iter().filter_map(|finding| finding.decisive);
    let mut truths = findings.iter().zip(formulas).map(|(finding, formula)| finding.holds(formula));
    // A counterexample ends the search, and the boxes of the other formulas are dropped. So it is looked for first.
    if truths.any(|truth| truth == Some(false)) {
        return Decision::False(decisive.find(|own| !formulas[own.formula].wants_an_example()));
    }
    let undecided = findings.iter().filter(|finding| finding.decisive.is_none());
    match undecided.filter_map(|finding| finding.open).min_by_key(Open::rank) {
        None if !instance.is_doubtful => Decision::True(decisive.collect()),
        open => Decision::Undecided(open),
    }
}
