//! Studies a formula of a theorem that has one quantifier, or none. Its question is whether some value is *decisive*: an example
//! of an `exists`, or a counterexample of a `forall`.

use super::algebra::Algebra;
use super::survey::Survey;
use super::{FOR_FORMS, Flat, ranges};
use crate::check::System;
use crate::graph::{Condition, Formula};
use boxprune_kernel::plan::Quantifier;

/// Writes it as an `exists` whose body holds at just the decisive values. The search then has the equations among its hypotheses
/// to solve.
pub fn study(system: &mut System, index: usize, Flat { quantifier, variables, body }: Flat) {
    let ranges = ranges(system, &variables);
    let mut algebra = Algebra::new(&mut system.graph, ranges, &body.exprs(), FOR_FORMS);
    let findings = &mut system.findings[index];

    findings.is_negated = quantifier == Quantifier::ForAll;
    let decisive = if findings.is_negated { algebra.negation(&body) } else { body };
    let decisive = algebra.without_repeated_factors(&decisive);
    let mut decisive = algebra.simplified(&decisive);
    match algebra.survey(&decisive) {
        Survey::Nowhere => decisive = Condition::Known(false),
        Survey::At(point) => {
            findings.example =
                Some(point.into_iter().map(|value| algebra.enclosure(value)).collect())
        }
        Survey::Open { holes, touching } => {
            findings.holes = holes;
            findings.touching = touching;
        }
    }
    system.formulas[index] =
        Formula::Quantified(Quantifier::Exists, variables, Formula::Plain(decisive).into());
}
