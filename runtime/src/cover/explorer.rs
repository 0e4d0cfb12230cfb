//! Takes a box off the frontier, has it examined, and acts on the result.

use super::far::bound_far_out;
use super::history::History;
use super::hunt::Hunt;
use super::node::{Action, Examine, Node};
use super::stack::{Order, Stack};
use crate::boxes::{Boxes, Kind, Reason};
use crate::contract::Empty;
use crate::quantify::Pieces;
use crate::search::Frontier;
use boxprune_kernel::{Backend, Interval};
use std::mem::take;

/// The nodes of the trial of a box on which a constraint overflows.
const OVERFLOW_TRIAL_NODES: u32 = 256;

pub(crate) struct Explorer<'m> {
    pub node: Node<'m>,
    class: Box<dyn Examine>,
    pub(super) hunt: Hunt,
    /// The part of the search that the last box stood for, unless it was split.
    pub(super) settled: f64,
    backend: Backend,
    bounds: Vec<Interval>,
    /// The frontier and the box of a *trial*: a small search of one box, below the precision, whose
    /// results count only if it settles all of that box.
    trial_frontier: Stack,
    trial_bounds: Vec<Interval>,
}

impl<'m> Explorer<'m> {
    pub(super) fn new(
        node: Node<'m>,
        class: Box<dyn Examine>,
        hunt: Hunt,
        backend: Backend,
    ) -> Self {
        let trial_frontier = Stack::new(node.context.structure.size(), Order::DepthFirst);
        Self {
            node,
            class,
            hunt,
            settled: 0.0,
            backend,
            bounds: Vec::new(),
            trial_frontier,
            trial_bounds: Vec::new(),
        }
    }

    pub(super) fn work(&self) -> u64 {
        self.node.context.meter.work
    }

    pub(super) fn is_interrupted(&self) -> bool {
        self.node.context.meter.is_interrupted
    }

    /// Explores the next box of a stack. Returns false if it was interrupted, and the box is back.
    pub(super) fn explore_next(&mut self, stack: &mut Stack, found: &mut Boxes) -> bool {
        self.explore_or_hold(stack, found, &mut |_, _| false)
    }

    /// The same, but `holds` may take a box that is not settled.
    pub(super) fn explore_or_hold(
        &mut self,
        stack: &mut Stack,
        found: &mut Boxes,
        holds: &mut dyn FnMut(&[Interval], History) -> bool,
    ) -> bool {
        let Some((history, pieces)) = stack.pop_with(&mut self.bounds) else { return true };
        let mut bounds = take(&mut self.bounds);
        let waiting = stack.len();
        let is_done = match self.examine(&mut bounds, history, pieces.clone(), found) {
            Err(Empty) | Ok(Action::Settled) => true,
            Ok(Action::Interrupted) => false,
            Ok(_) if holds(&bounds, history) => {
                self.bounds = bounds;
                self.settled = 0.0;
                return true;
            }
            Ok(Action::Split { by_smear }) => {
                self.node.split(&bounds, by_smear, stack);
                true
            }
            Ok(Action::Leaf { trial_nodes }) => self.report(&mut bounds, trial_nodes, found),
            Ok(Action::Overflowing) => self.report_overflow(&bounds, found),
        };
        if !is_done {
            stack.push_with(&bounds, history, pieces);
        }
        self.settled = if stack.len() == waiting { history.memory.share } else { 0.0 };
        self.bounds = bounds;
        is_done
    }

    /// Whether so much work settles a stack, with at most so many boxes and all of them proved. Its
    /// boxes count as work, and not as nodes.
    pub(super) fn settles_uncounted(
        &mut self,
        stack: &mut Stack,
        work: u64,
        most_boxes: usize,
        found: &mut Boxes,
    ) -> bool {
        let last_work = self.work() + work;
        let nodes = self.node.context.meter.nodes;
        let mut is_hopeful = true;
        while is_hopeful && !stack.is_empty() {
            let first = found.len();
            is_hopeful = self.explore_next(stack, found)
                && self.work() <= last_work
                && found.len() <= most_boxes
                && (first..found.len()).all(|index| found.get(index).0 != Kind::Unknown);
        }
        self.node.context.meter.nodes = nodes;
        is_hopeful
    }

    /// Whether one node settles a box. Otherwise what is left of it stays in `bounds`.
    pub(super) fn settles_alone(&mut self, bounds: &mut [Interval], found: &mut Boxes) -> bool {
        // The step that comes here has counted its node.
        let action = self.examine(bounds, History::never_deferred(), Pieces::default(), found);
        self.node.context.meter.nodes -= 1;
        matches!(action, Err(Empty) | Ok(Action::Settled))
    }

    /// Whether contraction shows that a box is empty.
    pub(super) fn refutes(&mut self, bounds: &mut [Interval]) -> bool {
        self.node.context.meter.nodes += 1;
        bounds.contains(&Interval::EMPTY) || self.node.contract_alone(bounds).is_err()
    }

    /// Narrows a box to what the far model allows, with so much work.
    pub(super) fn bound_far_out(&mut self, bounds: &mut [Interval], radius: f64, work: u64) {
        bound_far_out(bounds, radius, work, self.backend, &mut self.node.context);
    }

    fn examine(
        &mut self,
        bounds: &mut [Interval],
        history: History,
        pieces: Pieces,
        found: &mut Boxes,
    ) -> Result<Action, Empty> {
        self.node.recall(history);
        self.node.context.meter.nodes += 1;
        self.node.begin_with(bounds, pieces)?;
        self.class.examine(&mut self.node, bounds, found)
    }

    /// Reports a box that is not to be split. Returns false if it was interrupted.
    fn report(&mut self, bounds: &mut [Interval], trial_nodes: u32, found: &mut Boxes) -> bool {
        if trial_nodes > 0 && self.settles_in_a_trial(bounds, trial_nodes, found) {
            return true;
        }
        let label = self.class.label_of_leaf(&mut self.node, bounds);
        let is_done = !self.node.context.meter.is_interrupted;
        if let (true, Ok(label)) = (is_done, label) {
            found.push(label, bounds);
        }
        is_done
    }

    /// The same for a box on which a constraint overflows.
    fn report_overflow(&mut self, bounds: &[Interval], found: &mut Boxes) -> bool {
        if self.settles_in_a_trial(bounds, OVERFLOW_TRIAL_NODES, found) {
            return true;
        }
        let is_done = !self.node.context.meter.is_interrupted;
        if is_done {
            found.push(Reason::Overflow, bounds);
        }
        is_done
    }

    fn settles_in_a_trial(&mut self, bounds: &[Interval], nodes: u32, found: &mut Boxes) -> bool {
        self.trial_frontier.clear();
        let mut whole = self.node.history();
        whole.memory.block = 0;
        self.trial_frontier.push(bounds, whole);
        let mut part = take(&mut self.trial_bounds);
        let first = found.len();

        self.node.is_in_trial = true;
        let mut is_settled = false;
        for _ in 0..nodes {
            let Some((history, pieces)) = self.trial_frontier.pop_with(&mut part) else {
                is_settled = true;
                break;
            };
            match self.examine(&mut part, history, pieces, found) {
                Err(Empty) | Ok(Action::Settled) => {}
                Ok(Action::Split { .. } | Action::Overflowing) => {
                    self.node.context.memory.block = history.memory.block;
                    self.node.split(&part, false, &mut self.trial_frontier);
                }
                Ok(Action::Leaf { .. } | Action::Interrupted) => break,
            }
        }
        self.node.is_in_trial = false;
        self.trial_bounds = part;

        is_settled &= (first..found.len()).all(|index| found.get(index).0 != Kind::Unknown);
        if !is_settled {
            found.truncate(first);
        }
        is_settled
    }
}
