//! A model that a program has built, as a list of steps. It stands in for a text.

mod fingerprint;
mod mistakes;
mod tree;

use super::ast::{Model, NumberSet, Operator};
use super::given::Given;
use crate::diagnostic::{Diagnostics, Place, Site};
use boxprune_kernel::plan::{Quantifier, Sense};
use boxprune_kernel::{Binary, Unary};
use std::collections::HashMap;

/// One operation of a recipe, on the values of earlier steps.
#[derive(Clone, Debug)]
pub struct Step {
    /// What it does.
    pub operation: Operation,
    /// The indices of earlier steps, as many as the operation takes.
    pub operands: Vec<usize>,
    /// The call that made it.
    pub site: Site,
}

/// What a step does.
#[derive(Clone, Debug)]
pub enum Operation {
    /// A number, which may be uncertain.
    Number(Given),
    /// The enclosure of a constant that was computed with rounding.
    Rounded(Given),
    /// Plus infinity, for a domain.
    Infinity,
    /// π
    Pi,
    /// The square root of −1.
    ImaginaryUnit,
    /// A condition that is known.
    Truth(bool),
    /// Declares an unknown, or an array of so many, between two bounds.
    Variable(String, Option<usize>, NumberSet),
    /// Declares a param, or an array of so many.
    Param(String, Option<usize>),
    /// An element of an array.
    Element(usize),
    /// `-a`
    Negate,
    /// `!a`
    Not,
    /// `a + b`, `a == b` and the like.
    Infix(Operator),
    /// `a^b`
    Power,
    /// A function of one argument.
    Unary(Unary),
    /// `atan2`, `min` or `max`.
    Binary(Binary),
    /// The real part.
    Re,
    /// The imaginary part.
    Im,
    /// The complex conjugate.
    Conjugate,
    /// `if a { b } else { c }`
    If,
    /// An array of its operands.
    List,
    /// A built-in function of the language, on its operands.
    Call(&'static str),
    /// Declares an output.
    Output(String),
    /// Makes a condition a constraint, with its label.
    Require(Option<String>),
    /// Binds a variable between two bounds, in the statements up to the matching [`End`](Self::End).
    Bind(Quantifier, String),
    /// Ends the block of a quantifier.
    End,
    /// Makes a value the objective.
    Objective(Sense),
    /// A value that could not be made: the cause and the fix.
    Mistake(String, &'static str),
}

impl Operation {
    /// Whether it is part of the model even if no other step uses it.
    fn is_statement(&self) -> bool {
        matches!(
            self,
            Self::Variable(..)
                | Self::Param(..)
                | Self::Require(_)
                | Self::Output(_)
                | Self::Objective(_)
                | Self::Bind(..)
                | Self::End
        )
    }
}

/// The steps that the model needs.
struct Recipe<'a> {
    steps: &'a [Step],
    /// For each step, how often such steps use it.
    uses: Vec<usize>,
    /// For each step, where messages point. The steps of one call share a place, so that a mistake
    /// in a loop is reported once.
    places: Vec<Place>,
    /// For each step, the last step that binds a variable which its value depends on.
    binders: Vec<Option<usize>>,
}

impl Recipe<'_> {
    fn needed(&self) -> impl Iterator<Item = (usize, &Step)> {
        let is_needed =
            |(index, step): &(usize, &Step)| self.uses[*index] > 0 || step.operation.is_statement();
        self.steps.iter().enumerate().filter(is_needed)
    }
}

/// The syntax tree of a recipe. A fault of the whole is reported at `origin`.
pub(crate) fn parse(steps: &[Step], origin: Site, diagnostics: &mut Diagnostics) -> Model {
    let mut uses = vec![0; steps.len()];
    for (index, step) in steps.iter().enumerate().rev() {
        if uses[index] > 0 || step.operation.is_statement() {
            step.operands.iter().for_each(|&operand| uses[operand] += 1);
        }
    }

    let place = diagnostics.add_site(origin);
    let mut known = HashMap::new();
    let mut place_of =
        |step: &Step| *known.entry(step.site).or_insert_with(|| diagnostics.add_site(step.site));
    let places: Vec<_> = steps.iter().map(&mut place_of).collect();
    let mut binders: Vec<Option<usize>> = Vec::with_capacity(steps.len());
    for (index, step) in steps.iter().enumerate() {
        binders.push(match step.operation {
            Operation::Bind(..) => Some(index),
            _ => step.operands.iter().filter_map(|&operand| binders[operand]).max(),
        });
    }
    let recipe = Recipe { steps, uses, places, binders };

    mistakes::report(&recipe, diagnostics);
    let statements = if diagnostics.has_errors() { Vec::new() } else { tree::statements(&recipe) };
    Model { statements, fingerprint: fingerprint::of(&recipe), place, ..Model::default() }
}
