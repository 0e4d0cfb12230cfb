//! One box of a report.

use crate::{Interval, Variables};
use std::sync::Arc;

/// What is proved of a box.
///
/// With an uncertain constant or an interval param, the claim holds for each of its values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Kind {
    /// It holds exactly one solution, and no other `Unique` box holds that one.
    Unique,
    /// It holds exactly one root of the equations, which may lie just outside a domain or an
    /// inequality.
    Boundary,
    /// It holds at least one solution.
    Exists,
    /// Every point in it is a solution.
    Inner,
    /// It is neither proved nor excluded, though narrowed as far as was asked or is possible.
    Unknown,
    /// It was not explored, because a limit stopped the search.
    Pending,
}

impl Kind {
    /// Stored files number these in this order.
    pub(crate) const ALL: [Self; 6] =
        [Self::Unique, Self::Boundary, Self::Exists, Self::Inner, Self::Unknown, Self::Pending];

    /// The name in JSON, such as `unique`.
    pub fn name(self) -> &'static str {
        ["unique", "boundary", "exists", "inner", "unknown", "pending"][self as usize]
    }

    /// Whether a box of this kind certainly holds a solution.
    pub fn holds_a_solution(self) -> bool {
        matches!(self, Self::Unique | Self::Exists | Self::Inner)
    }
}

impl std::fmt::Display for Kind {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.name())
    }
}

/// A box, and what is proved of it. Each variable is a field, as in `solution.x`.
#[derive(Clone, PartialEq)]
pub struct Solution<V> {
    kind: Kind,
    bounds: Box<[Interval]>,
    names: Arc<[String]>,
    fields: V,
}

impl<V: Variables> Solution<V> {
    pub(crate) fn new(kind: Kind, bounds: &[Interval], names: &Arc<[String]>) -> Self {
        Self {
            kind,
            bounds: bounds.into(),
            names: Arc::clone(names),
            fields: V::take(&mut &*bounds),
        }
    }
}

impl<V> Solution<V> {
    /// What is proved of it.
    pub fn kind(&self) -> Kind {
        self.kind
    }

    /// The intervals of all variables, in declared order and with arrays flattened.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// The interval of a variable, by a name such as `x` or `q[2]`.
    pub fn get(&self, name: &str) -> Option<Interval> {
        self.names.iter().position(|own| own == name).map(|index| self.bounds[index])
    }
}

impl<V> std::ops::Deref for Solution<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.fields
    }
}

impl<V> std::fmt::Debug for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} ", self.kind)?;
        formatter.debug_map().entries(self.names.iter().zip(&self.bounds)).finish()
    }
}

/// `unique: x = [1, 1.1], y = [2, 2.1]`, rounded outward to the format's precision.
impl<V> std::fmt::Display for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = formatter.precision().unwrap_or(super::table::DIGITS);
        let cells: Vec<_> = self
            .names
            .iter()
            .zip(&self.bounds)
            .map(|(name, bound)| format!("{name} = {bound:.digits$}"))
            .collect();
        write!(formatter, "{}: {}", self.kind, cells.join(", "))
    }
}
