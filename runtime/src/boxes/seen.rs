//! The roots that a running search has met, so that one on a split plane counts once.
//!
//! A tree of boxes cannot grow, so there are several, and two of one size are rebuilt as one
//! (Bentley and Saxe's logarithmic method).

use super::kind::Kind;
use super::tree::BoxTree;
use super::{Boxes, meet};
use crate::meter::Meter;
use boxprune_kernel::Interval;

/// The newest roots are in no tree until there are this many.
const SMALLEST_TREE: usize = 32;
/// Rebuilding a larger tree would keep a search from its deadline.
const LARGEST_TREE: usize = 32_768;

#[derive(Debug)]
pub(crate) struct Seen {
    roots: Boxes,
    /// Each over the next so many roots, the oldest first.
    trees: Vec<BoxTree>,
    in_trees: usize,
}

impl Seen {
    pub fn new(variables: usize) -> Self {
        Self { roots: Boxes::new(variables), trees: Vec::new(), in_trees: 0 }
    }

    pub fn len(&self) -> usize {
        self.roots.len()
    }

    /// Adds a root's box, unless it meets an earlier one. That one is returned.
    pub fn insert(&mut self, bounds: &[Interval]) -> Option<&[Interval]> {
        let roots = &self.roots;
        let count = self.roots.len();
        let earlier = (self.in_trees..count)
            .find(|&index| meet(roots.bounds(index), bounds))
            .or_else(|| self.trees.iter().find_map(|tree| tree.find(roots, bounds)));
        if let Some(index) = earlier {
            return Some(self.roots.bounds(index));
        }

        self.roots.push(Kind::Unknown, bounds);
        if self.roots.len() == self.in_trees + SMALLEST_TREE {
            let mut size = SMALLEST_TREE;
            while self.trees.pop_if(|last| last.len() == size && size < LARGEST_TREE).is_some() {
                size *= 2;
            }
            self.in_trees = self.roots.len();
            let members: Vec<_> = (self.in_trees - size..self.in_trees).collect();
            self.trees.extend(BoxTree::new(&self.roots, members, &mut Meter::default()));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use super::super::overlap::tests::random_boxes;
    use super::*;

    #[test]
    fn a_box_is_new_only_if_it_meets_none_that_was() {
        for seed in 0..300 {
            let boxes = random_boxes(&mut fastrand::Rng::with_seed(seed));
            let mut seen = Seen::new(boxes.variables);
            let mut kept = Vec::new();
            for (_, bounds) in boxes.iter() {
                let is_new = kept.iter().all(|other: &&[Interval]| !meet(other, bounds));
                let earlier = seen.insert(bounds);
                assert!(earlier.map_or(is_new, |earlier| meet(earlier, bounds)), "seed {seed}");
                kept.extend(is_new.then_some(bounds));
            }
        }
    }
}
