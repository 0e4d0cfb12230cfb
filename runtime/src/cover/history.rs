//! What a search for all solutions has learnt on the way to a box. It travels with the box.

use crate::contract::Memory;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct History {
    /// What the contractors and the splitter have learnt.
    pub memory: Memory,
    pub singularities: Singularities,
}

impl History {
    /// For a box of which nothing is known, and which stands for `share` of the search.
    pub fn with_share(share: f64) -> Self {
        Memory { share, ..Memory::default() }.into()
    }

    /// For a box from a checkpoint or another rank, which has lost all that had been learnt. It may have been
    /// deferred, so it must be split before it is deferred again.
    pub fn of_a_pending_box(share: f64) -> Self {
        let probing = if share < 1.0 { Probing::AtOnce } else { Probing::Periodic };
        let deferral = Deferral::AfterSplits(1);
        Self::with_share(share).with(Singularities { probing, deferral, ..Default::default() })
    }

    pub fn never_deferred() -> Self {
        Self::default().with(Singularities { deferral: Deferral::Never, ..Default::default() })
    }

    /// For a box that was deferred beside a cluster, and is now explored again.
    pub fn taken_up(deferral: Deferral) -> Self {
        let cluster = Cluster::Beside;
        Self::default().with(Singularities { cluster, deferral, ..Default::default() })
    }

    fn with(self, singularities: Singularities) -> Self {
        Self { singularities, ..self }
    }
}

impl From<Memory> for History {
    fn from(memory: Memory) -> Self {
        Self { memory, singularities: Singularities::default() }
    }
}

/// What is known of roots that Newton's method cannot prove.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Singularities {
    pub cluster: Cluster,
    pub probing: Probing,
    pub deferral: Deferral,
}

/// A cluster is a root that is isolated but not regular, or several that are too close to tell apart.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Cluster {
    #[default]
    /// The last probe, if there was one, has found none.
    NotInSight,
    /// The last probe has found one.
    Beside,
}

/// When a box with a singular Jacobian is probed for a cluster or a continuum.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Probing {
    /// After every so many splits.
    #[default]
    Periodic,
    /// At the next chance, and periodically from then on.
    AtOnce,
    /// At every node, since a continuum has been seen on the way here.
    AlongAContinuum,
}

/// When a small box beside a cluster may be put off until all else is done.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Deferral {
    AfterSplits(u8),
    Never,
}

impl Deferral {
    pub const NOW: Self = Self::AfterSplits(0);

    pub fn after_a_split(self) -> Self {
        match self {
            Self::AfterSplits(splits) => Self::AfterSplits(splits.saturating_sub(1)),
            Self::Never => Self::Never,
        }
    }
}

impl Default for Deferral {
    fn default() -> Self {
        Self::NOW
    }
}
