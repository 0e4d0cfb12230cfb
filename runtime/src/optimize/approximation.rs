//! The outer approximation in the search: when it is made, and for how long it runs on a box.
//!
//! While a box leaves integers open it *leads*, and runs on each. Otherwise it follows the other contractors, on credit.

use super::Common;
use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::relaxation::{Outer, Patience};
use crate::strategy::Bounding;
use crate::strategy::Credit;
use boxprune_kernel::Interval;

/// A search that ends within so much work does not make the program.
const FIRST_WORK: u64 = 3_000_000;
const FIRST_WORK_WITH_INTEGERS: u64 = 300_000;
/// Without integers, a run ends after half of all work so far, or of this.
const LEAST_RUN: u64 = 20_000_000;
/// With no solution yet, nothing bounds the variables that only the cost holds down, and no certificate holds. So a box with such
/// variables is split at this cost.
pub(super) const CEILING: f64 = 1e8;
/// A value this near a whole number counts as one.
const WHOLE: f64 = 1e-6;

/// While some integer has a fraction, a split gains more than further cuts, but for the first few boxes.
const THOROUGH_DEPTH: u8 = 2;
const BRIEF: Patience = Patience { rounds: 3, idle_rounds: 1, least_gain: 0.05, work: u64::MAX };
const THOROUGH: Patience =
    Patience { rounds: 100, idle_rounds: 4, least_gain: 0.02, work: u64::MAX };

enum State {
    NotMade,
    TooLarge,
    /// No solution is left anywhere.
    Refuted,
    Ready(Box<Outer>),
}

pub(super) struct Approximation {
    state: State,
    pub credit: Credit,
    /// The state holds for all solutions up to this cost: the cut, or with none the ceiling or infinity. It is NaN at first. A box that
    /// may have dearer solutions needs a new state.
    cut: f64,
    has_passed_the_ceiling: bool,
    /// About the program's least cost on the box at hand, if it has been solved there.
    pub least: Option<f64>,
    /// The integers that have a fraction at its solution, with their values.
    pub fractional: Vec<(usize, f64)>,
}

impl Approximation {
    pub fn new() -> Self {
        Self {
            state: State::NotMade,
            credit: Credit::default(),
            cut: f64::NAN,
            has_passed_the_ceiling: false,
            least: None,
            fractional: Vec::new(),
        }
    }

    pub fn outer(&mut self) -> Option<&mut Outer> {
        if let State::Ready(outer) = &mut self.state { Some(outer) } else { None }
    }

    pub fn leads(&self, bounds: &[Interval], context: &Context<'_>) -> bool {
        context.structure.plan.integers.iter().any(|&at| bounds[at as usize].width() >= 1.0)
            && context.meter.work >= FIRST_WORK_WITH_INTEGERS
            && !matches!(self.state, State::TooLarge)
    }

    pub fn may_follow(&self, context: &Context<'_>) -> bool {
        context.meter.work >= FIRST_WORK && self.credit.is_left(&context.meter)
    }

    /// For a new box.
    pub fn forget(&mut self) {
        self.least = None;
        self.fractional.clear();
    }

    /// Makes a program that holds on a box, and tells it of a better solution.
    pub fn prepare<'m>(
        &mut self,
        bounds: &[Interval],
        cut: f64,
        contractors: &mut Bounding<'m>,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) {
        let is_under_the_ceiling =
            bounds[context.structure.variables()].hi() <= CEILING && !self.has_passed_the_ceiling;
        let cut = if is_under_the_ceiling && cut == f64::INFINITY { CEILING } else { cut };
        if cut == self.cut || matches!(self.state, State::TooLarge) {
            return;
        } else if cut > self.cut {
            // The program has left out the solutions above the ceiling.
            self.state = State::NotMade;
            self.has_passed_the_ceiling = true;
        }
        let is_due =
            matches!(self.state, State::NotMade) || [CEILING, f64::INFINITY].contains(&self.cut);
        self.cut = cut;
        if is_due && self.confine(contractors, common, context).is_err() {
            self.state = State::Refuted;
        }
        if let Some((outer, witness)) = self.outer().zip(common.shared.witness()) {
            outer.touch(&witness.bounds, &mut context.meter);
            // If that is the optimum of a convex problem, this rules out all boxes at once.
            let mut root = [outer.root(), &[Interval::new(f64::NEG_INFINITY, cut)]].concat();
            let may_be_convex = context.structure.plan.integers.is_empty();
            if may_be_convex
                && outer
                    .narrow(&mut root, Patience { work: LEAST_RUN, ..THOROUGH }, &mut context.meter)
                    .is_err()
            {
                self.state = State::Refuted;
            }
        }
    }

    /// Gives the program a box that holds all solutions below the cut.
    fn confine<'m>(
        &mut self,
        contractors: &mut Bounding<'m>,
        common: &Common<'m>,
        context: &mut Context<'m>,
    ) -> Narrowed {
        let mut root = Vec::new();
        context.structure.extend(&context.instance.outer, &mut root);
        root[context.structure.variables()] = Interval::new(f64::NEG_INFINITY, self.cut);
        context.on_part(|context| contractors.propagate(&mut root, context))?;
        if matches!(self.state, State::NotMade) {
            self.state = Outer::new(&root, &common.relaxed, context)
                .map_or(State::TooLarge, |own| State::Ready(own.into()));
        }
        self.outer().map_or(Ok(()), |outer| {
            outer.confine(&root, Patience { work: LEAST_RUN, ..THOROUGH }, &mut context.meter)
        })
    }

    /// Raises a box's lower bound, and suggests a point in it.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        point: &mut [f64],
        context: &mut Context<'_>,
    ) -> Narrowed {
        self.forget();
        let outer = match &mut self.state {
            State::Ready(outer) => outer,
            State::Refuted => return Err(Empty),
            State::NotMade | State::TooLarge => return Ok(()),
        };
        bounds.iter_mut().zip(outer.root()).try_for_each(|(bound, root)| narrow(bound, *root))?;
        let integers = &context.structure.plan.integers;
        let is_brief = !integers.is_empty() && context.memory.depth > THOROUGH_DEPTH;
        let work =
            if integers.is_empty() { context.meter.work.max(LEAST_RUN) / 2 } else { u64::MAX };
        for patience in is_brief.then_some(BRIEF).into_iter().chain([Patience { work, ..THOROUGH }])
        {
            self.least = outer.narrow(bounds, patience, &mut context.meter)?;
            if self.least.is_none() {
                return Ok(());
            }
            let values = integers.iter().map(|&at| (at as usize, outer.point[at as usize]));
            self.fractional.extend(values.filter(|&(at, value)| {
                (value - value.round()).abs() > WHOLE
                    && bounds[at].contains(value.floor())
                    && bounds[at].contains(value.ceil())
            }));
            if !self.fractional.is_empty() {
                break;
            }
        }
        point.copy_from_slice(&outer.point[..point.len()]);
        Ok(())
    }
}
