//! The counts of a search's work.

use boxprune_kernel::plan::Plan;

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
        let names = ["derived"].into_iter().chain(plan.constraints.iter().map(|own| &own.name[..]));
        let used = names.zip(&self.tally.constraints).filter(|(_, account)| account.calls > 0);
        self.constraints = used.map(|(name, &account)| (name.to_owned(), account)).collect();
        self.contractors = self
            .tally
            .contractors
            .iter()
            .map(|&(name, account)| (name.to_owned(), account))
            .collect();
    }
}

/// Accounts, when the user asks for them.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Tally {
    /// That of the derived reductions, and then that of each constraint.
    constraints: Vec<Account>,
    /// In the order of their names.
    contractors: Vec<(&'static str, Account)>,
}

impl Tally {
    /// The account of a constraint, or that of the derived reductions.
    pub fn constraint(&mut self, index: Option<usize>) -> &mut Account {
        let position = index.map_or(0, |index| index + 1);
        self.constraints.resize(self.constraints.len().max(position + 1), Account::default());
        &mut self.constraints[position]
    }

    pub fn contractor(&mut self, name: &'static str) -> &mut Account {
        let position = self.contractors.partition_point(|(own, _)| *own < name);
        if self.contractors.get(position).is_none_or(|(own, _)| *own != name) {
            self.contractors.insert(position, (name, Account::default()));
        }
        &mut self.contractors[position].1
    }

    fn absorb(&mut self, other: Self) {
        for (position, &account) in other.constraints.iter().enumerate() {
            self.constraint(position.checked_sub(1)).add(account);
        }
        for &(name, account) in &other.contractors {
            self.contractor(name).add(account);
        }
    }
}
