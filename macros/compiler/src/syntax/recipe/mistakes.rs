//! The mistakes that a recipe can have and a text cannot.

use super::{Operation, Recipe};
use crate::builtin::Symbol;
use crate::diagnostic::{Diagnostics, Place};
use crate::limits;
use crate::syntax::lexer;

pub(super) fn report(recipe: &Recipe<'_>, diagnostics: &mut Diagnostics) {
    check_blocks(recipe, diagnostics);
    let mut has_rounding = vec![false; recipe.steps.len()];
    for (index, step) in recipe.needed() {
        let place = recipe.places[index];
        has_rounding[index] = !step.operation.is_statement()
            && step.operands.iter().any(|&operand| has_rounding[operand]);
        match &step.operation {
            Operation::Mistake(message, help) => _ = diagnostics.error(place, message, *help),
            Operation::Variable(name, ..)
            | Operation::Param(name, _)
            | Operation::Bind(_, name)
            | Operation::Output(name)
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

/// Finds the bound variables that are used outside their blocks, and blocks that have not ended.
fn check_blocks(recipe: &Recipe<'_>, diagnostics: &mut Diagnostics) {
    let mut open = Vec::new();
    for (index, step) in recipe.needed() {
        let mut binders = step.operands.iter().filter_map(|&operand| recipe.binders[operand]);
        let ended = binders.find(|binder| open.binary_search(binder).is_err());
        if let Some(Operation::Bind(quantifier, name)) =
            ended.map(|binder| &recipe.steps[binder].operation)
        {
            let message =
                format!("`{name}` is used outside the block of its `{}`", quantifier.name());
            diagnostics.error(recipe.places[index], message, "move this into the closure");
        }

        match step.operation {
            Operation::Bind(..) => open.push(index),
            Operation::End => _ = open.pop(),
            _ => {}
        }
        if open.len() > limits::FORMULA_DEPTH {
            let message =
                format!("quantifiers are nested more than {} deep", limits::FORMULA_DEPTH);
            diagnostics.error(recipe.places[index], message, "make the blocks flatter");
            return;
        }
    }

    if let Some(&binder) = open.last() {
        diagnostics.error(
            recipe.places[binder],
            "this block has not ended",
            "build the model after the closure",
        );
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
