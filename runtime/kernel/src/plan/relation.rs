//! The comparisons of a plan.

use crate::Interval;

/// How an expression compares with zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Relation {
    Equal,
    AtMost,
    Below,
    AtLeast,
    Above,
}

impl Relation {
    /// The closed hull of the allowed values.
    #[inline]
    pub const fn target(self) -> Interval {
        match self {
            Self::Equal => Interval::ZERO,
            Self::AtMost | Self::Below => Interval::new(f64::NEG_INFINITY, 0.0),
            Self::AtLeast | Self::Above => Interval::new(0.0, f64::INFINITY),
        }
    }

    /// The same, with zero allowed.
    pub const fn closed(self) -> Self {
        match self {
            Self::Below => Self::AtMost,
            Self::Above => Self::AtLeast,
            closed => closed,
        }
    }

    /// The relation that holds where this one fails. An equation has none.
    pub const fn opposite(self) -> Option<Self> {
        match self {
            Self::Equal => None,
            Self::AtMost => Some(Self::Above),
            Self::Below => Some(Self::AtLeast),
            Self::AtLeast => Some(Self::Below),
            Self::Above => Some(Self::AtMost),
        }
    }

    /// Whether every number of a nonempty `value` is allowed.
    pub fn always_holds(self, value: Interval) -> bool {
        let strict = matches!(self, Self::Below | Self::Above);
        !value.is_empty() && value.is_subset(self.target()) && !(strict && value.contains(0.0))
    }

    /// Whether no number of `value` is allowed.
    pub fn never_holds(self, value: Interval) -> bool {
        let allowed = value.intersect(self.target());
        allowed.is_empty()
            || (matches!(self, Self::Below | Self::Above) && allowed == Interval::ZERO)
    }

    /// The operator in a model.
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::AtMost => "<=",
            Self::Below => "<",
            Self::AtLeast => ">=",
            Self::Above => ">",
        }
    }
}
