//! The roots that a running search has met, so that one on a split plane counts once.

use super::overlap::{meet, shadow};
use boxprune_kernel::Interval;
use std::collections::BTreeMap;

#[derive(Debug, Default)]
pub(super) struct Seen {
    /// By the lower end of each root's shadow.
    roots: BTreeMap<(i64, usize), Vec<Interval>>,
    widest_shadow: f64,
}

/// An integer with the order of a float.
fn ordered(value: f64) -> i64 {
    let bits = value.to_bits().cast_signed();
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Seen {
    /// Adds a root's box, unless it meets an earlier one. That one is returned.
    pub fn insert(&mut self, bounds: &[Interval]) -> Option<&[Interval]> {
        let own = shadow(bounds);
        let near = (ordered((own - self.widest_shadow.min(f64::MAX)).lo()), 0)
            ..=(ordered(own.hi()), usize::MAX);
        if let Some(key) =
            self.roots.range(near).find(|(_, other)| meet(bounds, other)).map(|(key, _)| *key)
        {
            return self.roots.get(&key).map(Vec::as_slice);
        }
        self.widest_shadow = self.widest_shadow.max(own.width());
        self.roots.insert((ordered(own.lo()), self.roots.len()), bounds.to_vec());
        None
    }
}
