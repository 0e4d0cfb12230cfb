//! Decides which costly steps run at a node, in which order and how often.
//!
//! A step's *gain* adds up the shares of their widths that variables lose. Its *rate* is its gain for each unit of work.
//! Work is counted and never timed, so a run repeats exactly.

use crate::contract::{Context, Empty, MOST_STEPS, Narrowed};
use boxprune_kernel::Interval;

/// A gain below this is not worth a costly step.
pub(super) const GOOD_GAIN: f64 = 0.6;
/// A step keeps up if its rate is at least this share of the best other step's.
/// With no step left out: work × 1.10 on 126 models.
const KEEPS_UP: f32 = 0.3;
/// Steps have stalled if they have gained less than this for each variable.
const STALLED: f64 = 0.1;
/// A step that can repeat does so after a gain of this much, or of this much for each variable.
/// With no repeats: work × 1.07 on 207 models.
const WORTH_A_REPEAT: f64 = 1.5;
const WORTH_A_REPEAT_FOR_EACH: f64 = 0.5;
const MOST_REPEATS: usize = 20;

/// What the steps of one node work on.
pub(super) trait Aim<'m> {
    /// The number of variables that the steps try to narrow.
    fn variables(&self) -> usize;

    /// Whether the box is so narrow that the costly steps have nothing left to do.
    fn is_met(&self, _bounds: &[Interval], _context: &Context<'m>) -> bool {
        false
    }

    /// Cheap narrowing that goes before each run of a step.
    fn prepare(&mut self, _bounds: &mut [Interval], _context: &mut Context<'m>) -> Narrowed {
        Ok(())
    }

    /// Passes on what a step has gained, before it is repeated.
    fn propagate(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed;
}

/// Narrows a box, and returns the gain.
type Contract<'m, A> = fn(&mut A, &mut [Interval], &mut Context<'m>) -> Result<f64, Empty>;

/// A costly contractor, with the rule for its use.
pub(super) struct Step<'m, A> {
    /// In a profile.
    name: &'static str,
    contract: Contract<'m, A>,
    when: When,
    most_runs: usize,
}

/// The nodes at which a step runs.
#[derive(Clone, Copy)]
pub(super) enum When {
    Always,
    /// After its rate has fallen far behind another step's, it is left out at the next few nodes.
    WhileItKeepsUp,
    /// After it has gained little, it is left out at the next few nodes.
    WhileItGains,
    /// Only once the steps before it have stalled, and a split has not helped. After it has stalled too, it is left
    /// out for long.
    AsALastResort,
}

impl<'m, A: Aim<'m>> Step<'m, A> {
    pub fn new(name: &'static str, contract: Contract<'m, A>, when: When) -> Self {
        Self { name, contract, when, most_runs: 1 }
    }

    /// For a step that gains more once the box has shrunk.
    pub fn repeated(self) -> Self {
        Self { most_runs: MOST_REPEATS, ..self }
    }

    /// Returns the gain of all its runs.
    fn run(
        &self,
        aim: &mut A,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        let enough = WORTH_A_REPEAT.min(WORTH_A_REPEAT_FOR_EACH * aim.variables() as f64);
        let mut total = 0.0;
        for run in 1..=self.most_runs {
            let gain = (self.contract)(aim, bounds, context)?;
            total += gain;
            if gain <= enough || run == self.most_runs || aim.is_met(bounds, context) {
                break;
            }
            aim.propagate(bounds, context)?;
            aim.prepare(bounds, context)?;
            if aim.is_met(bounds, context) {
                break;
            }
        }
        Ok(total)
    }
}

/// Runs the steps that are due: those that always run in the order of the list, and then the others by their rates.
/// Returns whether they have gained enough to be worth another round.
///
/// A box remembers how each step has paid by its place in the list. So lists that may follow one another in a search
/// should have the same step in the same place.
pub(super) fn run_round<'m, A: Aim<'m>, const STEPS: usize>(
    steps: &[Step<'m, A>; STEPS],
    aim: &mut A,
    bounds: &mut [Interval],
    context: &mut Context<'m>,
) -> Result<bool, Empty> {
    const {
        assert!(
            STEPS <= MOST_STEPS,
            "raise `MOST_STEPS`: a box has no room for the payoffs of so many steps"
        )
    };
    let rate_of = |place: usize, context: &Context<'_>| context.memory.payoffs[place].rate;
    let priority = |place: usize| match steps[place].when {
        When::Always => f32::INFINITY,
        When::WhileItKeepsUp | When::WhileItGains => rate_of(place, context),
        When::AsALastResort => f32::NEG_INFINITY,
    };
    let mut order: [usize; STEPS] = std::array::from_fn(|place| place);
    // In the order of the list: work × 1.09 on 63 models.
    order.sort_by(|&a, &b| priority(b).total_cmp(&priority(a)));

    let stalled = STALLED * aim.variables() as f64;
    let mut total = 0.0;
    for place in order {
        let step = &steps[place];
        aim.prepare(bounds, context)?;
        if aim.is_met(bounds, context) {
            break;
        }
        let memory = &mut context.memory;
        let is_due = match step.when {
            When::Always => true,
            When::WhileItKeepsUp | When::WhileItGains => memory.payoffs[place].is_due(),
            When::AsALastResort => {
                total < stalled && memory.depth > 0 && memory.payoffs[place].is_due()
            }
        };
        if !is_due {
            continue;
        }

        let since = context.meter.work;
        let gain = context
            .recorded(step.name, bounds, |bounds, context| step.run(aim, bounds, context))?;
        let as_a_rate = |gain: f64| (gain / (context.meter.work - since + 1) as f64) as f32;
        total += gain;

        let others = (0..STEPS).filter(|&other| other != place);
        let best_other = others.map(|other| rate_of(other, context)).fold(0.0, f32::max);
        let (rate, good_rate) = (as_a_rate(gain), as_a_rate(GOOD_GAIN));
        let payoff = &mut context.memory.payoffs[place];
        match step.when {
            When::WhileItKeepsUp => payoff.learn(rate, KEEPS_UP * best_other),
            When::WhileItGains => payoff.learn(rate, good_rate),
            When::AsALastResort if gain < stalled => payoff.rest(),
            When::AsALastResort => {}
            When::Always => payoff.note(rate),
        }
    }
    Ok(total >= stalled)
}
