//! Where boxes are split, as users choose it.

mod splitter;

pub(crate) use splitter::{Candidates, Splitter, halves};

use crate::contract::GapSearch;
use crate::error::{Error, Preset, find_preset};

/// Where a box is split. A preset parses from its name.
///
/// ```
/// use boxprune::{GapRules, GapSplitting, Split};
///
/// let preset: Split = "smear".parse()?;
/// let own = Split::round_robin().at_gaps(GapRules::new().splitting(GapSplitting::ThreeDomains));
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Split {
    pub(crate) bisection: Bisection,
    pub(crate) search: GapSearch,
    pub(crate) rules: GapRules,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bisection {
    Auto,
    RoundRobin,
    Largest,
    Smear,
}

/// Which gaps to split at, and how. A gap is a part inside a domain that holds no solution.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct GapRules {
    pub(crate) validation: GapValidation,
    pub(crate) selection: GapSelection,
    pub(crate) splitting: GapSplitting,
}

/// Which gaps count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapValidation {
    /// AllGaps: every one.
    All,
    /// Hansen's rule: not those that lie within an outer quarter of the domain.
    Hansen,
    /// LargeGaps: those of at least a tenth of the domain.
    Large,
    /// Those that pass both.
    HansenAndLarge,
}

/// Which domain with a gap is split.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapSelection {
    /// LW: the one with the widest gap.
    LargestWidth,
    /// SW: the one with the narrowest gap.
    SmallestWidth,
    /// LRW: the one whose gap is the largest share of it.
    LargestRelativeWidth,
    /// SRW: the one whose gap is the smallest share of it.
    SmallestRelativeWidth,
    /// LTW: the one whose gaps are widest together.
    LargestTotalWidth,
    /// STW: the one whose gaps are narrowest together.
    SmallestTotalWidth,
}

/// How many gaps one split uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapSplitting {
    /// B1G: one gap, for two boxes.
    OneGap,
    /// BkG: all k gaps of one domain, for k + 1 boxes.
    AllGaps,
    /// M3G: one gap in each of up to three domains, for up to eight boxes.
    ThreeDomains,
}

impl Default for GapRules {
    fn default() -> Self {
        Self::new()
    }
}

impl GapRules {
    /// The paper's defaults: AllGaps, LW and B1G.
    pub const fn new() -> Self {
        Self {
            validation: GapValidation::All,
            selection: GapSelection::LargestWidth,
            splitting: GapSplitting::OneGap,
        }
    }

    /// Which gaps count.
    pub const fn validation(self, validation: GapValidation) -> Self {
        Self { validation, ..self }
    }

    /// Which domain is split.
    pub const fn selection(self, selection: GapSelection) -> Self {
        Self { selection, ..self }
    }

    /// How many gaps one split uses.
    pub const fn splitting(self, splitting: GapSplitting) -> Self {
        Self { splitting, ..self }
    }
}

const BEST_RULES: GapRules = GapRules::new()
    .validation(GapValidation::HansenAndLarge)
    .selection(GapSelection::LargestRelativeWidth);

const PRESETS: [Preset<Split>; 5] = [
    ("auto", Split::auto),
    ("round-robin", Split::round_robin),
    ("largest", Split::largest),
    ("smear", Split::smear),
    ("gaps", || Split::auto().at_gaps(BEST_RULES)),
];

impl Default for Split {
    fn default() -> Self {
        Self::auto()
    }
}

impl Split {
    const fn new(bisection: Bisection) -> Self {
        Self { bisection, search: GapSearch::Off, rules: BEST_RULES }
    }

    /// The default. It solves a block-triangular system block by block, splits at large gaps that
    /// cost nothing to find, and otherwise goes by smear.
    pub const fn auto() -> Self {
        Self { search: GapSearch::Free, ..Self::new(Bisection::Auto) }
    }

    /// Each variable in turn.
    pub const fn round_robin() -> Self {
        Self::new(Bisection::RoundRobin)
    }

    /// The variable that is widest, compared with its precision.
    pub const fn largest() -> Self {
        Self::new(Bisection::Largest)
    }

    /// The variable that changes the equations most across the box.
    pub const fn smear() -> Self {
        Self::new(Bisection::Smear)
    }

    /// Looks for gaps in every way, and splits at them. With no gap, it splits as before.
    pub const fn at_gaps(self, rules: GapRules) -> Self {
        Self { search: GapSearch::All, rules, ..self }
    }

    /// The names of the presets.
    pub fn presets() -> impl Iterator<Item = &'static str> {
        PRESETS.iter().map(|(name, _)| *name)
    }
}

impl std::str::FromStr for Split {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        find_preset("split", name, &PRESETS)
    }
}
