//! Why a box is unknown.

use super::Kind;

/// Why a box of the kind [`Kind::Unknown`] is neither proved nor excluded.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(
    feature = "serde",
    derive(serde::Serialize, serde::Deserialize),
    serde(rename_all = "snake_case")
)]
#[non_exhaustive]
pub enum Reason {
    /// An unbounded variable is larger there than the search has reached.
    TooFar,
    /// The Jacobian may be singular there, as at a multiple root.
    Singular,
    /// There are more equations than unknowns, and they all nearly hold there.
    Overdetermined,
    /// A constraint may jump there, be undefined or have an infinite slope.
    NotSmooth,
    /// A curve or a surface of solutions seems to pass through it, or near it.
    Continuum,
    /// It lies on the edge of a region.
    Edge,
    /// Uncertain constants decide whether it holds a solution.
    Uncertain,
    /// A value there is too large or too small for a float.
    Overflow,
    /// It may hold a global optimiser.
    NearOptimal,
    /// It comes from a stored report that has no reasons.
    Unrecorded,
}

impl Reason {
    /// Stored files number these in this order.
    const RECORDED: [Self; 9] = [
        Self::TooFar,
        Self::Singular,
        Self::Overdetermined,
        Self::NotSmooth,
        Self::Continuum,
        Self::Edge,
        Self::Uncertain,
        Self::Overflow,
        Self::NearOptimal,
    ];

    /// The name in JSON, such as `too_far`.
    pub fn name(self) -> &'static str {
        self.names().0
    }

    /// For programs, and for people.
    fn names(self) -> (&'static str, &'static str) {
        match self {
            Self::TooFar => ("too_far", "too far out"),
            Self::Singular => ("singular", "singular"),
            Self::Overdetermined => ("overdetermined", "more equations than unknowns"),
            Self::NotSmooth => ("not_smooth", "not smooth"),
            Self::Continuum => ("continuum", "part of a continuum"),
            Self::Edge => ("edge", "edge of a region"),
            Self::Uncertain => ("uncertain", "uncertain constants"),
            Self::Overflow => ("overflow", "overflow"),
            Self::NearOptimal => ("near_optimal", "may hold an optimiser"),
            Self::Unrecorded => ("unrecorded", "no reason recorded"),
        }
    }
}

/// In words, such as `too far out`.
impl std::fmt::Display for Reason {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(self.names().1)
    }
}

/// A box's kind, and its reason if and only if it is unknown.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Label {
    kind: Kind,
    reason: Option<Reason>,
}

impl Label {
    pub fn kind(self) -> Kind {
        self.kind
    }

    pub fn reason(self) -> Option<Reason> {
        self.reason
    }

    /// Its number in stored files: the kinds come first, and then the recorded reasons.
    pub fn code(self) -> u8 {
        match self.reason {
            None | Some(Reason::Unrecorded) => self.kind as u8,
            Some(reason) => Kind::ALL.len() as u8 + reason as u8,
        }
    }

    pub fn from_code(code: u8) -> Option<Self> {
        match usize::from(code).checked_sub(Kind::ALL.len()) {
            None => Some(Kind::ALL[usize::from(code)].into()),
            Some(reason) => Reason::RECORDED.get(reason).map(|&reason| reason.into()),
        }
    }
}

impl From<Kind> for Label {
    fn from(kind: Kind) -> Self {
        Self { kind, reason: (kind == Kind::Unknown).then_some(Reason::Unrecorded) }
    }
}

impl From<Reason> for Label {
    fn from(reason: Reason) -> Self {
        Self { kind: Kind::Unknown, reason: Some(reason) }
    }
}

/// As in `unique`, or `unknown (singular)`.
impl std::fmt::Display for Label {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{}", self.kind)?;
        self.reason.iter().try_for_each(|reason| write!(formatter, " ({reason})"))
    }
}
