//! Finds the equations that are written as inequalities, as in `e <= 0; 2 * e >= 0;`.
//!
//! An *implicit equation* is a set of inequalities, none strict, that compare rational multiples of one expression with zero
//! from both sides. Together they hold exactly at its roots.

use super::expand::Expansion;
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

/// A *family* is the inequalities on the multiples of one expression. It goes by the index of its first.
#[derive(Default)]
pub struct ImplicitEquations {
    family_of_expression: HashMap<Expansion, u32>,
    family_of_constraint: Vec<Option<u32>>,
    /// At each family's index, whether it bounds its expression from below, and whether from above.
    sides: Vec<[bool; 2]>,
}

impl ImplicitEquations {
    /// Takes each constraint in turn, with its expansion if it has one.
    pub fn add(&mut self, relation: Relation, expansion: Option<&Expansion>) {
        let is_weak = matches!(relation, Relation::AtMost | Relation::AtLeast);
        let index = self.sides.len() as u32;
        self.sides.push([false; 2]);
        let family = expansion.filter(|_| is_weak).and_then(|own| self.join(index, relation, own));
        self.family_of_constraint.push(family);
    }

    fn join(&mut self, index: u32, relation: Relation, expansion: &Expansion) -> Option<u32> {
        let (_, leading) = expansion.polynomial.0.last_key_value()?;
        let family = *self.family_of_expression.entry(expansion.monic()).or_insert(index);
        let is_from_above = (relation == Relation::AtMost) != leading.is_negative();
        self.sides[family as usize][usize::from(is_from_above)] = true;
        Some(family)
    }

    /// For each constraint that is part of an implicit equation, the first inequality of that.
    pub fn firsts(&self) -> Vec<Option<u32>> {
        let is_two_sided = |family: &u32| self.sides[*family as usize] == [true; 2];
        self.family_of_constraint.iter().map(|family| family.filter(is_two_sided)).collect()
    }
}
