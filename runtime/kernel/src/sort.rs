//! Sorts, with little code to compile.
//!
//! Each instance of one of std's sorts takes a fifth of a second to compile. These functions share
//! one instance, at the price of an indirect call for each comparison. Only those of indices do not allocate,
//! so code that must not allocate at a node uses them. A sorted vector also stands in for a B-tree, which costs twice as much.

use std::cmp::Ordering;

/// Sorts indices in place, with no allocation. Of two that compare equal, the smaller comes first.
pub fn indices(indices: &mut [u32], compare: &mut dyn FnMut(u32, u32) -> Ordering) {
    indices.sort_unstable_by(|&a, &b| compare(a, b).then(a.cmp(&b)));
}

/// Sorts indices by their own values, with no allocation.
pub fn indices_by_value(values: &mut [u32]) {
    indices(values, &mut |_, _| Ordering::Equal);
}

/// For each place in turn, the place to swap it with so that so many items end up sorted.
fn swaps(count: usize, compare: &mut dyn FnMut(u32, u32) -> Ordering) -> Vec<u32> {
    let count = u32::try_from(count).expect("the limits keep every list shorter");
    let mut sources: Vec<_> = (0..count).collect();
    indices(&mut sources, compare);
    for place in 0..sources.len() {
        // An item that stood in an earlier place has been swapped away from it. Each swap moves one
        // item on, so all these walks together take no more steps than there are items.
        while (sources[place] as usize) < place {
            sources[place] = sources[sources[place] as usize];
        }
    }
    sources
}

/// As a slice's `sort_by`.
pub fn by<T>(items: &mut [T], mut compare: impl FnMut(&T, &T) -> Ordering) {
    let swaps = swaps(items.len(), &mut |a, b| compare(&items[a as usize], &items[b as usize]));
    for (place, &source) in swaps.iter().enumerate() {
        items.swap(place, source as usize);
    }
}

/// As a slice's `sort_by_key`.
pub fn by_key<T, K: Ord>(items: &mut [T], mut key: impl FnMut(&T) -> K) {
    by(items, |a, b| key(a).cmp(&key(b)));
}

/// As a slice's `sort`.
pub fn ascending<T: Ord>(items: &mut [T]) {
    by(items, T::cmp);
}

/// The items in order, each once, as a `BTreeSet` would have them.
pub fn distinct<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items = items.collect::<Vec<_>>();
    ascending(&mut items);
    items.dedup();
    items
}

/// The items in order, each once and with how often it occurs.
pub fn counted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<(T, usize)> {
    let (mut items, mut counts) = (items.collect::<Vec<_>>(), Vec::new());
    ascending(&mut items);
    for item in items {
        match counts.last_mut() {
            Some((last, count)) if *last == item => *count += 1,
            _ => counts.push((item, 1)),
        }
    }
    counts
}

#[cfg(test)]
mod tests {

    #[test]
    fn equal_items_keep_their_order() {
        for count in 0..200 {
            let mut own = (0..count).map(|at| ((at * at + count) % 13, at)).collect::<Vec<_>>();
            let mut expected = own.clone();
            super::by_key(&mut own, |item| item.0);
            expected.sort_by_key(|item| item.0);
            assert_eq!(own, expected);
        }
    }
}
