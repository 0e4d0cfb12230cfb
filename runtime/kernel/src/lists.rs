//! Fills vectors, with little code to compile.
//!
//! std's `collect` and `extend` come to a dozen functions for each type of iterator, and every
//! closure makes a new type. Each method here is one plain loop.

/// What `collect` does for a vector.
pub trait CollectVec: Iterator + Sized {
    /// The items, in order.
    #[inline]
    fn collect_vec(self) -> Vec<Self::Item> {
        let mut list = Vec::with_capacity(self.size_hint().0);
        for item in self {
            list.push(item);
        }
        list
    }

    /// The values, or the first error.
    #[inline]
    fn collect_ok<T, E>(self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut list = Vec::new();
        for item in self {
            list.push(item?);
        }
        Ok(list)
    }

    /// The values, unless one is missing.
    #[inline]
    fn collect_some<T>(self) -> Option<Vec<T>>
    where
        Self: Iterator<Item = Option<T>>,
    {
        let mut list = Vec::new();
        for item in self {
            list.push(item?);
        }
        Some(list)
    }
}

impl<I: Iterator> CollectVec for I {}

/// What `extend` does for a vector. That is still the faster in a hot loop of known length.
pub trait PushAll<T> {
    /// Appends the items, in order.
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    #[inline]
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}
