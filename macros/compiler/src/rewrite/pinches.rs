//! Finds the equations that are written as inequalities, as in `e <= 0; 2 * e >= 0;`.
//!
//! A *pinch* is a set of inequalities, none strict, that compare rational multiples of one expression with zero
//! from both sides. Together they hold exactly at its roots.

use super::expand::Expansion;
use boxprune_kernel::CollectVec;
use boxprune_kernel::plan::Relation;
use std::collections::HashMap;

/// The inequalities on the multiples of one expression.
struct Family {
    first: u32,
    /// Whether one bounds the expression from below, and whether one does from above.
    sides: [bool; 2],
}

#[derive(Default)]
pub struct Pinches {
    families: Vec<Family>,
    family_of_expression: HashMap<Expansion, usize>,
    family_of_constraint: Vec<Option<usize>>,
}

impl Pinches {
    /// Takes each constraint in turn, with its expansion if it has one.
    pub fn add(&mut self, relation: Relation, expansion: Option<&Expansion>) {
        let is_weak = matches!(relation, Relation::AtMost | Relation::AtLeast);
        let index = self.family_of_constraint.len() as u32;
        let family = expansion.filter(|_| is_weak).and_then(|own| self.join(index, relation, own));
        self.family_of_constraint.push(family);
    }

    fn join(&mut self, index: u32, relation: Relation, expansion: &Expansion) -> Option<usize> {
        let (_, leading) = expansion.polynomial.0.last_key_value()?;
        let next = self.families.len();
        let family = *self.family_of_expression.entry(expansion.monic()).or_insert(next);
        if family == next {
            self.families.push(Family { first: index, sides: [false; 2] });
        }
        let is_from_above = (relation == Relation::AtMost) != leading.is_negative();
        self.families[family].sides[usize::from(is_from_above)] = true;
        Some(family)
    }

    /// For each constraint that is in a pinch, the first of that pinch.
    pub fn firsts(&self) -> Vec<Option<u32>> {
        let first = |family: &Option<usize>| {
            let family = &self.families[(*family)?];
            (family.sides == [true; 2]).then_some(family.first)
        };
        self.family_of_constraint.iter().map(first).collect_vec()
    }
}
