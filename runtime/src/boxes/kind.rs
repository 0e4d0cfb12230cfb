//! The kinds of box.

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
    /// It is neither proved nor excluded, though narrowed as far as was asked or is possible. It
    /// has a [`Reason`](crate::Reason).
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

    /// Whether a box of this kind holds exactly one root of the equations.
    pub(crate) fn is_root(self) -> bool {
        matches!(self, Self::Unique | Self::Boundary)
    }

    /// Whether all of a box of this kind is a part of a region.
    pub(crate) fn is_inner(self) -> bool {
        self == Self::Inner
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
