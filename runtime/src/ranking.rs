//! Orders items by scores that are floats, which std's `max_by_key` and `sort_by_key` do not take.

/// `max_by_key` and `min_by_key`, in the order of [`f64::total_cmp`].
pub(crate) trait Ranking: Iterator + Sized {
    /// The item with the greatest score, and of several the last.
    fn greatest_by(self, mut score: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        let scored = self.map(|item| (score(&item), item));
        scored.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
    }

    /// The item with the least score, and of several the first.
    fn least_by(self, mut score: impl FnMut(&Self::Item) -> f64) -> Option<Self::Item> {
        let scored = self.map(|item| (score(&item), item));
        scored.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, item)| item)
    }
}

impl<I: Iterator> Ranking for I {}

/// Of two indices with the same score, the smaller comes first. A stable sort would allocate, which a node must not.
pub(crate) fn sort_by_falling_score(indices: &mut [u32], scores: &[f64]) {
    let score = |index: &u32| scores[*index as usize];
    indices.sort_unstable_by(|a, b| score(b).total_cmp(&score(a)).then(a.cmp(b)));
}
