//! The counts of a search's work.

use boxprune_kernel::plan::Plan;
use std::collections::BTreeMap;

/// The counts of a search's work. A resumed search includes those of its earlier runs.
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Statistics {
    /// The time of the search.
    pub seconds: f64,
    /// The boxes that the search contracted.
    pub nodes: u64,
    /// The boxes that it split.
    pub splits: u64,
    /// Those of the splits that were at a gap.
    pub gap_splits: u64,
    /// The calls to a constraint's narrowing function. One call serves all lanes.
    pub revisions: u64,
    /// About the number of interval additions that would take as long. Unlike the time, it repeats exactly.
    pub work: u64,
    /// The name of the back end.
    pub backend: String,
    /// With [`Solver::profile`](crate::Solver::profile): the revisions of each constraint. `derived`
    /// stands for those that the compiler or the user's contractors added.
    pub constraints: Vec<(String, Account)>,
    /// With [`Solver::profile`](crate::Solver::profile): the calls of each contractor on a whole box,
    /// with all that it called in turn.
    pub contractors: Vec<(String, Account)>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) tally: Tally,
}

/// The work of one constraint or contractor, and the information that it gained.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(default))]
#[non_exhaustive]
pub struct Account {
    /// How often it ran.
    pub calls: u64,
    /// Its share of [`Statistics::work`].
    pub work: u64,
    /// For a constraint, the lanes that were alive, summed over its calls.
    pub lanes: u64,
    /// How often it emptied its box.
    pub refutations: u64,
    /// What its other calls gained. One bit halves a box's volume.
    pub bits: f64,
}

impl Account {
    /// Records a call that gained so many bits, or emptied its box.
    pub(crate) fn record(&mut self, work: u64, bits: Option<f64>) {
        self.add(Self {
            calls: 1,
            work,
            lanes: 0,
            refutations: bits.is_none().into(),
            bits: bits.unwrap_or(0.0),
        });
    }

    pub(crate) fn add(&mut self, other: Self) {
        self.calls += other.calls;
        self.work += other.work;
        self.lanes += other.lanes;
        self.refutations += other.refutations;
        self.bits += other.bits;
    }
}

impl Statistics {
    /// Adds the counts of another thread or rank.
    pub(crate) fn absorb(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.splits += other.splits;
        self.gap_splits += other.gap_splits;
        self.revisions += other.revisions;
        self.work += other.work;
        self.tally.absorb(other.tally);
    }

    pub(crate) fn name_accounts(&mut self, plan: &Plan) {
        let name = |index: Option<usize>| {
            index.map_or("derived", |index| &plan.constraints[index].name).to_owned()
        };
        self.constraints = self
            .tally
            .constraints
            .iter()
            .map(|(&index, &account)| (name(index), account))
            .collect();
        self.contractors = self
            .tally
            .contractors
            .iter()
            .map(|(&name, &account)| (name.to_owned(), account))
            .collect();
    }
}

/// Accounts, when the user asks for them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    /// By constraint. `None` is for the derived ones.
    pub constraints: BTreeMap<Option<usize>, Account>,
    pub contractors: BTreeMap<&'static str, Account>,
}

impl Tally {
    pub fn absorb(&mut self, other: Self) {
        other
            .constraints
            .into_iter()
            .for_each(|(key, account)| self.constraints.entry(key).or_default().add(account));
        other
            .contractors
            .into_iter()
            .for_each(|(key, account)| self.contractors.entry(key).or_default().add(account));
    }
}
