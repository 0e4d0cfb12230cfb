//! Takes a box off the frontier, has it examined, and acts on the verdict.

use super::frontier::{Order, Waiting};
use super::node::{Examine, Node, Verdict};
use crate::boxes::{Boxes, Kind, Reason};
use crate::contract::{Empty, Memory};
use crate::meter::Meter;
use crate::search::{Explore, Frontier};
use boxprune_kernel::Interval;
use std::mem::take;

/// The nodes of the trial of a box on which a constraint overflows.
const OVERFLOW_TRIAL_NODES: u32 = 256;

pub(crate) struct Explorer<'m> {
    pub node: Node<'m>,
    class: Box<dyn Examine>,
    bounds: Vec<Interval>,
    /// The frontier and the box of a *trial*: a small search of one box, below the precision, whose
    /// results count only if it settles all of that box.
    trial_frontier: Waiting,
    trial_bounds: Vec<Interval>,
}

impl Explore<Waiting> for Explorer<'_> {
    fn explore(&mut self, frontier: &mut Waiting, found: &mut Boxes) -> bool {
        let Some(memory) = frontier.pop(&mut self.bounds) else { return true };
        let mut bounds = take(&mut self.bounds);
        let is_done = match self.examine(&mut bounds, memory, found) {
            Err(Empty) | Ok(Verdict::Settled) => true,
            Ok(Verdict::Split { by_smear }) => {
                self.node.split(&bounds, by_smear, frontier);
                true
            }
            Ok(Verdict::Leaf { trial_nodes }) => self.report(&mut bounds, trial_nodes, found),
            Ok(Verdict::Overflowing) => self.report_overflow(&bounds, found),
            Ok(Verdict::Interrupted) => false,
        };
        if !is_done {
            frontier.push(&bounds, memory);
        }
        self.bounds = bounds;
        is_done
    }

    fn meter(&mut self) -> &mut Meter {
        &mut self.node.context.meter
    }
}

impl<'m> Explorer<'m> {
    pub(super) fn new(node: Node<'m>, class: Box<dyn Examine>) -> Self {
        let trial_frontier = Waiting::new(node.context.structure.size(), Order::DepthFirst);
        Self { node, class, bounds: Vec::new(), trial_frontier, trial_bounds: Vec::new() }
    }

    fn examine(
        &mut self,
        bounds: &mut [Interval],
        memory: Memory,
        found: &mut Boxes,
    ) -> Result<Verdict, Empty> {
        self.node.context.memory = memory;
        self.node.context.meter.nodes += 1;
        self.node.begin(bounds)?;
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
        self.trial_frontier.push(bounds, Memory { block: 0, ..self.node.context.memory });
        let (mut part, first) = (take(&mut self.trial_bounds), found.len());

        self.node.is_in_trial = true;
        let mut is_settled = false;
        for _ in 0..nodes {
            let Some(memory) = self.trial_frontier.pop(&mut part) else {
                is_settled = true;
                break;
            };
            match self.examine(&mut part, memory, found) {
                Err(Empty) | Ok(Verdict::Settled) => {}
                Ok(Verdict::Split { .. } | Verdict::Overflowing) => {
                    self.node.context.memory.block = memory.block;
                    self.node.split(&part, false, &mut self.trial_frontier);
                }
                Ok(Verdict::Leaf { .. } | Verdict::Interrupted) => break,
            }
        }
        (self.node.is_in_trial, self.trial_bounds) = (false, part);

        is_settled &= (first..found.len()).all(|index| found.get(index).0 != Kind::Unknown);
        if !is_settled {
            found.truncate(first);
        }
        is_settled
    }
}
