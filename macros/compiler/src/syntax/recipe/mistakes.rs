//! The mistakes that a recipe can have and a text cannot.

use super::{Operation, Recipe};
use crate::builtin::Symbol;
use crate::diagnostic::{Diagnostics, Place};
use crate::syntax::lexer;

pub(super) fn report(recipe: &Recipe<'_>, diagnostics: &mut Diagnostics) {
    let mut has_rounding = vec![false; recipe.steps.len()];
    for (index, step) in recipe.needed() {
        let place = recipe.places[index];
        has_rounding[index] = !step.operation.is_statement()
            && step.operands.iter().any(|&operand| has_rounding[operand]);
        match &step.operation {
            Operation::Mistake(message, help) => _ = diagnostics.error(place, message, *help),
            Operation::Variable(name, ..)
            | Operation::Param(name, _)
            | Operation::Require(Some(name)) => check_name(name, place, diagnostics),
            Operation::Rounded(_) => has_rounding[index] = true,
            // Only a whole exponent takes a negative base, so the answer would hang on the rounding.
            Operation::Power if has_rounding[step.operands[1]] => {
                let help = "start it from `Builder::constant`, which computes exactly";
                diagnostics.error(
                    place,
                    "this exponent was computed from plain numbers, with rounding",
                    help,
                );
            }
            _ => {}
        }
    }
}

fn check_name(name: &str, place: Place, diagnostics: &mut Diagnostics) {
    if !lexer::is_word(name) {
        let help = "use letters, digits and `_`, with no digit first. For an array, use `vars`";
        diagnostics.error(place, format!("{name:?} cannot be a name"), help);
    } else if Symbol::named(name, false).is_some() {
        diagnostics.error(
            place,
            format!("`{name}` is the name of a constant"),
            "choose another name",
        );
    }
}
