//! A node of a system with isolated roots: prune, prove the one root, or else split.

use super::clusters::is_to_be_deferred;
use super::history::{Cluster, Deferral, Probing, Singularities};
use super::node::{Action, Examine, Node};
use super::probe::{self, Continuum, Probe, Sighting};
use crate::boxes::{Boxes, Kind, Label, Reason};
use crate::contract::Empty;
use crate::meter::bits_gained;
use crate::model::{Block, Structure};
use crate::newton::NewtonStep;
use crate::proof::Root;
use boxprune_kernel::{Backend, Interval};

/// The nodes that a box at the precision gets, to be settled after all. Distinct roots can be
/// closer than the precision.
const TRIAL_NODES: u32 = 32;
/// A straddling root is paved with boxes of about 2 to minus this power of its volume. With many
/// unknowns even a coarse precision would take far more.
const PAVING_BITS: f64 = 12.0;

/// A box is probed after so many splits, and then after every so many more.
const FIRST_PROBE: u8 = 8;
const PROBE_PERIOD: u8 = 12;

pub(super) struct Roots(Probe);

impl Roots {
    pub fn new(backend: Backend, structure: &Structure) -> Self {
        Self(Probe::new(backend, structure))
    }

    /// What to do with a box that would be split in a block, unless a continuum or a cluster is in it.
    fn split_or_stop(
        &mut self,
        node: &mut Node<'_>,
        block: &Block,
        bounds: &[Interval],
        found: &mut Boxes,
    ) -> Action {
        let is_default = node.precision.is_default;
        let is_searched_in_full = node.singularities.deferral == Deferral::Never && !is_default;
        let sighting = if is_searched_in_full { None } else { self.probe(node, block, bounds) };

        let label = match sighting {
            Some(Sighting::Continuum(continuum)) => {
                node.candidates = coarse_candidates(node, block, bounds, &continuum);
                if !node.candidates.is_empty() {
                    return Action::Split { by_smear: false };
                }
                // A precision that the user has set is met, once the isolated roots have been found.
                if is_default { Label::from(Reason::Continuum) } else { Kind::Pending.into() }
            }
            Some(Sighting::Cluster) if is_to_be_deferred(block, bounds, node) => {
                Kind::Pending.into()
            }
            // Where it takes Taylor forms, the slopes say little of which split helps. Off: work × 1.7 on 2 models.
            _ => return Action::Split { by_smear: !node.has_used_taylor_forms },
        };
        found.push(label, bounds);
        Action::Settled
    }

    /// Probes a box if that is due, and notes in its history what was seen, for its parts.
    fn probe(
        &mut self,
        node: &mut Node<'_>,
        block: &Block,
        bounds: &[Interval],
    ) -> Option<Sighting> {
        let is_due = is_due_for_a_probe(node, block, bounds);
        if node.singularities.probing == Probing::AtOnce {
            node.singularities.probing = Probing::Periodic;
        }
        if !is_due
            || node.context.instance.is_thick
            || !node.prover.evaluator.integers_are_whole(bounds)
        {
            return None;
        }

        node.singularities.cluster = Cluster::NotInSight;
        let mut sighting = self.0.find(block, bounds, &mut node.context)?;
        // Where another branch of solutions meets a continuum, every search ends at that point.
        if let (Sighting::Cluster, Probing::AlongAContinuum) =
            (&sighting, node.singularities.probing)
        {
            return Some(Sighting::Continuum(self.0.as_a_curve(bounds)));
        }
        // In floats, rounding can make a root that is ill-conditioned look like a continuum.
        if let Sighting::Continuum(continuum) = &mut sighting
            && node.is_refuted_sharply(block, &mut continuum.sample)
        {
            sighting = Sighting::Cluster;
        }
        match sighting {
            Sighting::Cluster => node.singularities.cluster = Cluster::Beside,
            Sighting::Continuum(_) | Sighting::ContinuumNearby => {
                node.singularities.probing = Probing::AlongAContinuum;
            }
        }
        Some(sighting)
    }
}

fn is_due_for_a_probe(node: &Node<'_>, block: &Block, bounds: &[Interval]) -> bool {
    let Singularities { probing, cluster, .. } = node.singularities;
    let comes_round = node.context.memory.depth % PROBE_PERIOD == FIRST_PROBE;
    match (probing, cluster) {
        (Probing::AtOnce | Probing::AlongAContinuum, _) => true,
        (Probing::Periodic, Cluster::NotInSight) => comes_round,
        // A box is deferred only if a probe of that very box finds the cluster.
        (Probing::Periodic, Cluster::Beside) => {
            comes_round || is_to_be_deferred(block, bounds, node)
        }
    }
}

/// The unknowns that are too wide for a box of a continuum, in its block and in the others.
fn coarse_candidates(
    node: &Node<'_>,
    block: &Block,
    bounds: &[Interval],
    continuum: &Continuum,
) -> Vec<u32> {
    let is_wide = |&variable: &u32| {
        let enough = match block.unknowns.binary_search(&variable) {
            Ok(column) => continuum.widths[column],
            Err(_) => probe::size(variable as usize, bounds, &node.context) / continuum.cells,
        };
        bounds[variable as usize].width() > enough && node.is_wide(variable, bounds)
    };
    node.context.structure.whole.unknowns.iter().copied().filter(is_wide).collect()
}

impl Examine for Roots {
    fn examine(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
        found: &mut Boxes,
    ) -> Result<Action, Empty> {
        let step = prune(node, bounds)?;
        if !node.end_contraction(bounds)? {
            return Ok(Action::Interrupted);
        }

        // Under uncertain constants a root is as wide as they make it, so no block ever gets narrow.
        let is_thick = node.context.instance.is_thick;
        let is_solved = node.context.block().is_none();
        if is_solved || (is_thick && step.is_regular) {
            let is_ill_conditioned = node.has_used_taylor_forms || step.is_rounding_bound;
            match node.prover.isolate(
                bounds,
                &node.precision,
                is_ill_conditioned,
                &mut node.context,
            )? {
                Root::Isolated(label, root) => {
                    found.push(label, root);
                    // A user's contractor may not have seen so small a box yet.
                    let may_refute = node.prover.evaluator.has_own_constraints()
                        && !label.kind().holds_a_solution();
                    if may_refute && node.contract(bounds).is_err() {
                        found.truncate(found.len() - 1);
                    }
                    return Ok(Action::Settled);
                }
                Root::Straddling(root) if !node.is_in_trial => {
                    let root = root.to_vec();
                    return Ok(pave(node, bounds, &root));
                }
                Root::Straddling(_) | Root::Unproved => {}
            }
        }

        let may_gain = node.has_newton() && (is_thick || !step.is_rounding_bound);
        let leaf = Action::Leaf { trial_nodes: if may_gain { TRIAL_NODES } else { 0 } };
        let action = node.split_or(bounds, Action::Split { by_smear: true }, leaf)?;
        let is_singular = node.has_newton() && !node.is_in_trial && !step.is_regular;
        Ok(match (action, node.context.block()) {
            (Action::Split { .. }, Some(block)) if is_singular => {
                self.split_or_stop(node, block, bounds, found)
            }
            _ => action,
        })
    }

    fn label_of_leaf(
        &mut self,
        node: &mut Node<'_>,
        bounds: &mut [Interval],
    ) -> Result<Label, Empty> {
        let whole = &node.context.structure.whole;
        let reason = if node.context.instance.is_thick {
            Reason::Uncertain
        } else if !node.prover.evaluator.is_lipschitz(&whole.rows, bounds) {
            Reason::NotSmooth
        } else if whole.rows.len() > whole.unknowns.len() || whole.rows.is_empty() {
            Reason::Overdetermined
        } else {
            Reason::Singular
        };
        Ok(reason.into())
    }
}

/// The strategy and Newton steps, on one block after another while each gets solved. Returns the
/// last step.
fn prune(node: &mut Node<'_>, bounds: &mut [Interval]) -> Result<NewtonStep, Empty> {
    let is_open = |node: &Node<'_>, block: &Block, bounds: &[Interval]| {
        block.unknowns.iter().any(|&variable| node.is_wide(variable, bounds))
    };
    let mut step = NewtonStep::default();
    node.has_used_taylor_forms = false;
    node.contract(bounds)?;
    while let Some(block) = node.context.block() {
        step = node.newton_steps(block, bounds, node.context.floor)?;
        if is_open(node, block, bounds)
            || (!step.is_regular && (step.is_rounding_bound || node.is_in_trial))
        {
            // Taylor forms may see through the rounding that bounds Newton's step.
            step.is_rounding_bound &= node.taylor_steps(block, bounds, step)? != Some(false);
        }
        let is_as_narrow_as_it_gets = step.is_rounding_bound
            && (step.is_regular || !node.context.instance.is_thick)
            && node.prover.evaluator.integers_are_whole(bounds);
        if node.context.meter.is_interrupted
            || (!is_as_narrow_as_it_gets && is_open(node, block, bounds))
        {
            break;
        }

        node.context.memory.block += 1;
        // A block that propagation has already solved needs none of its own.
        if node.context.block().is_some_and(|next| is_open(node, next, bounds)) {
            node.contract(bounds)?;
        }
    }
    Ok(step)
}

/// Goes on, in all unknowns at once, with a box that holds a part of a straddling root.
fn pave(node: &mut Node<'_>, bounds: &[Interval], root: &[Interval]) -> Action {
    let unknowns = node.context.structure.whole.unknowns.iter().copied();
    node.candidates = unknowns.filter(|&variable| node.is_wide(variable, bounds)).collect();
    let bits = |&variable: &u32| {
        let index = variable as usize;
        let inside = root[index].intersect(node.context.instance.outer[index]);
        bits_gained(inside.width(), bounds[index].width())
    };
    if node.candidates.is_empty() || node.candidates.iter().map(bits).sum::<f64>() >= PAVING_BITS {
        return Action::Leaf { trial_nodes: 0 };
    }
    node.context.memory.block = 0;
    Action::Split { by_smear: false }
}
