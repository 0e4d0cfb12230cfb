//! The sets of intervals and of reductions that propagation in rounds keeps.

/// Indices, as one bit each.
pub(super) struct BitSet(Vec<u64>);

#[inline(always)]
fn all_bits_if(condition: bool) -> u64 {
    u64::from(condition).wrapping_neg()
}

impl BitSet {
    pub fn new(size: usize) -> Self {
        Self(vec![0; size.div_ceil(64)])
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }

    #[inline(always)]
    pub fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub fn contains(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Adds a set that [`words_of`](crate::contract::words_of) made, if it `is_wanted`. It takes no branch on that.
    #[inline(always)]
    pub fn insert_all(&mut self, words: &[(usize, u64)], is_wanted: bool) {
        for &(word, bits) in words {
            self.0[word] |= bits & all_bits_if(is_wanted);
        }
    }

    /// The same, without the indices in `exempt` if they `are_exempt`.
    #[inline(always)]
    pub fn insert_all_but(
        &mut self,
        words: &[(usize, u64)],
        is_wanted: bool,
        exempt: &Self,
        are_exempt: bool,
    ) {
        for &(word, bits) in words {
            self.0[word] |=
                bits & all_bits_if(is_wanted) & !(exempt.0[word] & all_bits_if(are_exempt));
        }
    }

    /// The same, for those of the indices that `other` has too.
    #[inline(always)]
    pub fn insert_common(&mut self, words: &[(usize, u64)], is_wanted: bool, other: &Self) {
        for &(word, bits) in words {
            self.0[word] |= bits & all_bits_if(is_wanted) & other.0[word];
        }
    }

    /// Takes the indices out, in rising order. If that is left unfinished, the set must be cleared.
    #[inline(always)]
    pub fn drain(&mut self) -> Drain<'_> {
        Drain { words: self.0.iter_mut().enumerate(), first: 0, bits: 0 }
    }
}

pub(super) struct Drain<'a> {
    words: std::iter::Enumerate<std::slice::IterMut<'a, u64>>,
    /// What is left of the word at hand, and the index of its lowest bit.
    bits: u64,
    first: usize,
}

impl Iterator for Drain<'_> {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        while self.bits == 0 {
            let (word, bits) = self.words.next()?;
            self.first = 64 * word;
            self.bits = std::mem::take(bits);
        }
        let index = self.first + self.bits.trailing_zeros() as usize;
        self.bits &= self.bits - 1;
        Some(index)
    }
}
