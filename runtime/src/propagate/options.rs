//! The settings of propagation, as users see them.

use crate::contract::Contractor;
use crate::error::{Error, check_share, check_size};
use std::sync::Arc;

/// Chaotic iteration: which reduction functions to apply, in which order, and when to stop.
///
/// It converts into a [`Strategy`](crate::Strategy).
///
/// ```
/// use boxprune::{Mohc, Propagation, Schedule, Solver, Strategy};
///
/// let propagation = Propagation::mohc(Mohc::new().tau(0.7)).schedule(Schedule::Gain);
/// let solver = Solver::new().strategy(Strategy::from(propagation).shave());
/// ```
#[derive(Clone)]
#[must_use]
pub struct Propagation {
    pub(super) method: Revision,
    pub(super) custom: Vec<Arc<dyn Contractor>>,
    pub(super) schedule: Schedule,
    pub(super) ratio: f64,
    pub(super) min_gain: f64,
    pub(super) max_revisions: u64,
    pub(super) pre_evaluation: bool,
    pub(super) simplify_cycles: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Revision {
    Hc4 { keeps_unions: bool },
    Mohc(Mohc),
    Narrowings(Vec<Narrowing>, Extension),
    Primitive,
}

/// The order in which waiting reduction functions run. All are fair.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Schedule {
    /// In rounds, passing over those whose variables have not changed. The fastest.
    Cyclic,
    /// First in, first out.
    Fifo,
    /// Monfroy's: weak functions before strong ones, and the most frequent variable first.
    WeakFirst,
    /// The function with the best recent gain for its cost, unless another has waited long.
    Gain,
    /// All in a fixed order, changed or not, until a whole sweep gains nothing.
    Rigid,
    /// At random, from a seed.
    Random(u64),
    /// All on the same box, and then the intersection: Lebbah and Lhomme's 2B operator.
    Simultaneous,
}

/// Monfroy's reduction functions, each for one variable of one constraint, from weak to strong.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Narrowing {
    /// N: one interval Newton step.
    Newton,
    /// N\*: Newton steps until they gain nothing.
    NewtonFixpoint,
    /// LIBC: box consistency that stops splitting where Newton gains less than this ratio.
    Limited(f64),
    /// LIBC′: the same, but it splits before its first Newton step.
    LimitedSplitFirst(f64),
    /// IBC: box consistency, to within this share of the domain's width.
    BoxConsistency(f64),
}

/// The interval extension that a [`Narrowing`] evaluates.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Extension {
    /// The expression as it was compiled.
    Natural,
    /// The expression multiplied out, where that is not too large.
    Distributed,
    /// The first-order Taylor form around the centre of the box.
    Taylor,
}

/// The settings of Mohc, which exploits monotonicity in variables that occur several times.
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Mohc {
    pub(super) epsilon: f64,
    pub(super) tau: f64,
    pub(super) is_lazy: bool,
    pub(super) keeps_unions: bool,
}

impl Default for Mohc {
    fn default() -> Self {
        Self::new()
    }
}

impl Mohc {
    /// ε = 0.1 and τ = 0.99.
    pub const fn new() -> Self {
        Self { epsilon: 0.1, tau: 0.99, is_lazy: false, keeps_unions: false }
    }

    /// The precision ε of a bound, as a share of its domain's width.
    pub const fn epsilon(self, epsilon: f64) -> Self {
        Self { epsilon, ..self }
    }

    /// Monotonicity is used at a node if it makes a constraint's image narrower than τ times the
    /// natural one. Above 1 it is always used.
    pub const fn tau(self, tau: f64) -> Self {
        Self { tau, ..self }
    }

    /// LazyMohc: one cheap Newton step for each bound, and no dichotomy.
    pub const fn lazy(self, is_lazy: bool) -> Self {
        Self { is_lazy, ..self }
    }

    /// Projects on unions of intervals, which reaches the hull in more cases and is far slower.
    pub const fn unions(self, keeps_unions: bool) -> Self {
        Self { keeps_unions, ..self }
    }
}

impl Propagation {
    const fn new(method: Revision, schedule: Schedule) -> Self {
        Self {
            method,
            custom: Vec::new(),
            schedule,
            ratio: 0.1,
            min_gain: 0.0,
            max_revisions: u64::MAX,
            pre_evaluation: true,
            simplify_cycles: false,
        }
    }

    /// HC4-Revise on each constraint.
    pub const fn hc4() -> Self {
        Self::new(Revision::Hc4 { keeps_unions: false }, Schedule::Cyclic)
    }

    /// HC4-Revise on unions of intervals: exact where each variable occurs once, and far slower.
    pub const fn hc4_on_unions() -> Self {
        Self::new(Revision::Hc4 { keeps_unions: true }, Schedule::Cyclic)
    }

    /// Mohc-Revise on each constraint in which a variable repeats, and HC4-Revise on the others.
    pub const fn mohc(options: Mohc) -> Self {
        Self::new(Revision::Mohc(options), Schedule::Cyclic)
    }

    /// Each of these functions for each variable of each constraint. List them from weak to strong.
    pub fn narrowings(
        narrowings: impl IntoIterator<Item = Narrowing>,
        extension: Extension,
    ) -> Self {
        Self::new(
            Revision::Narrowings(narrowings.into_iter().collect(), extension),
            Schedule::WeakFirst,
        )
    }

    /// One primitive constraint for each operation, with its optimal contraction.
    pub const fn primitive() -> Self {
        Self::new(Revision::Primitive, Schedule::Fifo)
    }

    /// Adds a contractor of your own to the queue.
    pub fn with(mut self, contractor: impl Contractor + 'static) -> Self {
        self.custom.push(Arc::new(contractor));
        self
    }

    /// The order of the functions.
    pub const fn schedule(mut self, schedule: Schedule) -> Self {
        self.schedule = schedule;
        self
    }

    /// A variable wakes its constraints once it has lost this share of its width. The default is
    /// 0.1; with 0 the iteration reaches its fixpoint.
    pub const fn ratio(mut self, ratio: f64) -> Self {
        self.ratio = ratio;
        self
    }

    /// Stops once recent revisions gain fewer bits each than this. A bit halves the box's volume.
    pub const fn min_gain(mut self, bits: f64) -> Self {
        self.min_gain = bits;
        self
    }

    /// Stops after so many revisions. The box is valid at any time.
    pub const fn max_revisions(mut self, revisions: u64) -> Self {
        self.max_revisions = revisions;
        self
    }

    /// Whether a [`Narrowing`] computes only once what does not depend on its variable. It does by
    /// default.
    pub const fn pre_evaluation(mut self, is_on: bool) -> Self {
        self.pre_evaluation = is_on;
        self
    }

    /// Under [`Schedule::Simultaneous`], detects a slowly converging cycle, iterates only the
    /// functions that drive it, and postpones the rest.
    pub const fn simplify_cycles(mut self, is_on: bool) -> Self {
        self.simplify_cycles = is_on;
        self
    }

    /// The smallest loss of width that wakes a function. A ratio of zero asks for the fixpoint itself.
    pub(super) fn floor(&self, usual: f64) -> f64 {
        if self.ratio == 0.0 { 0.0 } else { usual }
    }

    pub(crate) fn contractors(&self) -> &[Arc<dyn Contractor>] {
        &self.custom
    }

    pub(crate) fn name(&self) -> &'static str {
        match self.method {
            Revision::Hc4 { .. } => "hc4",
            Revision::Mohc(_) => "mohc",
            Revision::Narrowings(..) => "box",
            Revision::Primitive => "primitive",
        }
    }

    pub(crate) fn check(&self, variables: usize) -> Result<(), Error> {
        check_share("the ratio of a propagation", self.ratio)?;
        check_size("the least gain of a propagation", self.min_gain)?;
        if self.simplify_cycles && self.schedule != Schedule::Simultaneous {
            return Err(Error::setting("`simplify_cycles` needs `Schedule::Simultaneous`"));
        }
        for contractor in &self.custom {
            let named = contractor.variables().unwrap_or_default();
            if let Some(index) = named.iter().find(|&&index| index >= variables) {
                return Err(Error::setting(format!(
                    "a contractor names variable {index}, but the model has {variables}"
                )));
            }
        }

        match &self.method {
            Revision::Mohc(mohc) => {
                check_share("Mohc's epsilon", mohc.epsilon).and(check_size("Mohc's tau", mohc.tau))
            }
            Revision::Narrowings(narrowings, _) => {
                narrowings.iter().try_for_each(|narrowing| match *narrowing {
                    Narrowing::Newton | Narrowing::NewtonFixpoint => Ok(()),
                    Narrowing::Limited(ratio)
                    | Narrowing::LimitedSplitFirst(ratio)
                    | Narrowing::BoxConsistency(ratio) => {
                        check_share("the ratio of a narrowing", ratio)
                    }
                })
            }
            Revision::Hc4 { .. } | Revision::Primitive => Ok(()),
        }
    }
}

impl std::fmt::Debug for Propagation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Propagation");
        fields
            .field("method", &self.method)
            .field("schedule", &self.schedule)
            .field("ratio", &self.ratio)
            .finish_non_exhaustive()
    }
}
