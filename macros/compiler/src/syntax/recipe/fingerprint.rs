//! Identifies a recipe. Saved searches depend on this, so it must never change.

use super::{Operation, Recipe};
use crate::syntax::ast::{NumberSet, Operator};
use boxprune_kernel::hash::Fnv;

/// Hashes the steps that the model needs. Where they were made does not count.
pub(super) fn of(recipe: &Recipe<'_>) -> u128 {
    let mut hash = Fnv::default().with(b"recipe");
    let mut numbers = vec![0; recipe.steps.len()];
    for (number, (index, step)) in (0u64..).zip(recipe.needed()) {
        numbers[index] = number;
        hash = hash.with(word(&step.operation).as_bytes()).with(b"(");
        if let Operation::Number(value) | Operation::Rounded(value) = &step.operation {
            hash = value.hashed(hash);
        }
        hash = step
            .operands
            .iter()
            .fold(hash, |hash, &operand| hash.with(&numbers[operand].to_le_bytes()));
    }
    hash.0
}

fn word(operation: &Operation) -> String {
    let declared = |word: &str, name: &str, length: &Option<usize>| {
        format!("{word} {name} {}", length.unwrap_or(0))
    };
    let word = match operation {
        Operation::Variable(name, length, NumberSet::Reals) => {
            return declared("var", name, length);
        }
        Operation::Variable(name, length, NumberSet::Integers) => {
            return declared("int", name, length);
        }
        Operation::Variable(name, length, NumberSet::Complex) => {
            return declared("complex", name, length);
        }
        Operation::Param(name, length) => return declared("param", name, length),
        Operation::Element(index) => return format!("[{index}]"),
        Operation::Require(label) => return format!("{}:", label.as_deref().unwrap_or("")),
        Operation::Bind(quantifier, name) => return declared(quantifier.name(), name, &None),
        Operation::Output(name) => return declared("output", name, &None),
        Operation::List => "[]",
        Operation::Call(function) => function,
        Operation::End => "}",
        Operation::Objective(sense) => sense.name(),
        Operation::Number(_) | Operation::Rounded(_) => "number",
        Operation::Infinity => "inf",
        Operation::Pi => "pi",
        Operation::ImaginaryUnit => "1i",
        Operation::Truth(true) => "true",
        Operation::Truth(false) => "false",
        Operation::Negate => "negate",
        Operation::Not => "!",
        Operation::Infix(operator) => symbol(*operator),
        Operation::Power => "^",
        Operation::Unary(function) => function.name(),
        Operation::Binary(function) => function.name(),
        Operation::Re => "re",
        Operation::Im => "im",
        Operation::Conjugate => "conj",
        Operation::If => "if",
        Operation::Mistake(..) => "",
    };
    word.to_owned()
}

fn symbol(operator: Operator) -> &'static str {
    match operator {
        Operator::Add => "+",
        Operator::Subtract => "-",
        Operator::Multiply => "*",
        Operator::Divide => "/",
        Operator::MultiplyEach => ".*",
        Operator::DivideEach => "./",
        Operator::Remainder => "%",
        Operator::Equal => "==",
        Operator::NotEqual => "!=",
        Operator::AtMost => "<=",
        Operator::Below => "<",
        Operator::AtLeast => ">=",
        Operator::Above => ">",
        Operator::And => "&&",
        Operator::Or => "||",
    }
}
