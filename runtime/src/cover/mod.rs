//! The goal of `solve`: to cover every solution with boxes, by branch and prune.
//!
//! What happens at a node depends on the model's class: see `roots`, `curves` and `regions`. They
//! share the steps of `node`, and `explorer` acts on their verdicts. Unbounded domains are left to
//! `outside`, in a later stage. Beside all that, `hunt` looks for solutions with a local method.

mod branches;
mod clusters;
mod curves;
mod diagnosis;
mod explorer;
mod far;
mod frontier;
mod history;
mod hunt;
mod merge;
mod node;
mod outside;
mod probe;
mod refine;
mod regions;
mod roots;
mod sides;
mod stack;
mod taylor_steps;

pub use stack::Order;

pub(crate) use explorer::Explorer;
pub(crate) use far::bound_far_out;
pub(crate) use merge::ROOT_GRACE;
pub(crate) use node::Node;

use crate::boxes::{Boxes, Kind, Label, Reason};
use crate::error::Error;
use crate::local::Guess;
use crate::meter::{Deadline, Meter};
use crate::model::{Class, Instance, Structure};
use crate::precision::{Precision, PrecisionSettings, is_paved};
use crate::report::{Diagnosis, Outcome, Outputs};
use crate::search::{ANNOTATION_GRACE, Conclusion, Frontier, Goal};
use crate::split::Split;
use crate::statistics::{Statistics, Tally};
use crate::status::Status;
use crate::strategy::Strategy;
use boxprune_kernel::{Backend, Interval};
use curves::Curves;
use frontier::Waiting;
use hunt::{Catch, Hunt};
use merge::merge;
use node::Examine;
use outside::{Outside, Setting};
use regions::Regions;
use roots::Roots;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

/// How boxes are contracted, split and ordered, as the user has set it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Choices {
    pub precision: PrecisionSettings,
    pub strategy: Strategy,
    pub split: Split,
    pub order: Order,
    pub reach: f64,
    pub is_measured: bool,
    pub guesses: Vec<Guess>,
    /// The search is to stop after some solutions.
    pub wants_the_first: bool,
}

pub(crate) struct Cover<'m> {
    method: &'m Choices,
    pub structure: &'m Structure,
    backend: Backend,
    pub instance: Arc<Instance>,
    precision: Arc<Precision>,
    /// The work of the earlier runs of a resumed search, if they had left only what lies far out.
    earlier_work: AtomicU64,
    catch: Arc<Catch>,
}

impl<'m> Cover<'m> {
    /// The processor must have the back end.
    pub fn new(
        method: &'m Choices,
        structure: &'m Structure,
        instance: &Arc<Instance>,
        backend: Backend,
    ) -> Self {
        Self {
            method,
            structure,
            backend,
            instance: Arc::clone(instance),
            precision: Arc::default(),
            earlier_work: 0.into(),
            catch: Arc::new(Catch::new(structure.variables(), Vec::new(), false)),
        }
    }

    /// Takes a model value, with the default precision for solutions anywhere in its domains.
    pub fn set_instance(&mut self, instance: &Arc<Instance>) -> Result<(), Error> {
        self.instance = Arc::clone(instance);
        self.set_precision(&instance.outer)
    }

    /// Takes a model value for a new search, and returns the box to search.
    pub fn aim(
        &mut self,
        instance: &Arc<Instance>,
        explorer: &mut Explorer<'m>,
        deadline: &Deadline,
    ) -> Result<Option<Vec<Interval>>, Error> {
        self.set_instance(instance)?;
        self.earlier_work = 0.into();
        let guesses = Guess::points(&self.method.guesses, self.structure, instance);
        self.catch = Arc::new(Catch::new(self.variables(), guesses, self.method.wants_the_first));
        if instance.is_undefined {
            return Ok(None);
        }

        // One contraction tells how large a curve or a region is.
        if is_paved(self.structure, instance) && self.method.precision.absolute.is_none() {
            let mut extent = Vec::new();
            self.structure.extend(&instance.outer, &mut extent);
            self.prepare(explorer, deadline);
            if explorer.node.contract_alone(&mut extent).is_ok() {
                self.set_precision(&extent)?;
            }
        }
        Ok(Some(instance.outer.clone()))
    }

    /// The proved solution that Newton's method comes to from a guess, with no search.
    pub fn verify(
        &mut self,
        instance: &Arc<Instance>,
        guess: &Guess,
        explorer: &mut Explorer<'m>,
        deadline: &Deadline,
    ) -> Result<Option<(Label, Vec<Interval>)>, Error> {
        guess.check(self.structure)?;
        self.set_instance(instance)?;
        self.prepare(explorer, deadline);
        let point = guess.point(self.structure, instance);
        Ok(explorer
            .hunt
            .solution_from(&point, &mut explorer.node)
            .filter(|_| !instance.is_undefined))
    }

    fn refines(&self) -> bool {
        self.precision.is_default && self.structure.class != Class::Points
    }

    /// Tells which new boxes a later stage or the merging may change, given how many are kept already.
    pub fn may_change(&self) -> impl Fn(Label, usize) -> bool + use<> {
        let class = self.structure.class;
        let refines = self.refines();
        move |label, kept| {
            class == Class::Points
                || label.reason() == Some(Reason::TooFar)
                || (refines
                    && refine::may_be_refined(label, class)
                    && kept <= 2 * refine::MOST_REFINED)
        }
    }

    /// Counts, with the names of the back end and of the accounts.
    pub fn named(&self, mut statistics: Statistics) -> Statistics {
        statistics.backend = self.backend.name().to_owned();
        statistics.name_accounts(&self.structure.plan);
        statistics
    }

    fn set_precision(&mut self, extent: &[Interval]) -> Result<(), Error> {
        self.precision = Arc::new(Precision::new(
            &self.method.precision,
            self.structure,
            &self.instance,
            extent,
        )?);
        Ok(())
    }
}

impl<'m> Goal for Cover<'m> {
    type Frontier = Waiting;
    type Explorer = Explorer<'m>;

    fn variables(&self) -> usize {
        self.structure.variables()
    }

    fn frontier(&self) -> Waiting {
        Waiting::new(self.structure.size(), self.method.order)
    }

    fn explorer(&self) -> Explorer<'m> {
        let backend = self.backend;
        let structure = self.structure;
        let class: Box<dyn Examine> = match structure.class {
            Class::Points => Box::new(Roots::new(backend, structure)),
            Class::Manifold => Box::new(Curves),
            Class::Region => Box::new(Regions::new(backend, structure)),
        };
        let Choices { strategy, split, is_measured, .. } = self.method;
        let node = Node::new(backend, structure, &self.instance, strategy, *split, *is_measured);
        Explorer::new(node, class, Hunt::new(backend, &self.catch), backend)
    }

    fn prepare(&self, explorer: &mut Explorer<'m>, deadline: &Deadline) {
        let meter = Meter::new(deadline.clone(), self.method.is_measured.then(Tally::default));
        explorer.node.prepare(&self.instance, &self.precision, meter);
        explorer.hunt.prepare(&self.catch);
    }

    fn next_stage(&self, explorer: &mut Explorer<'m>, frontier: &mut Waiting, found: &mut Boxes) {
        if frontier.outside.as_ref().is_none_or(|outside| outside.is_done()) {
            let setting = Setting {
                structure: self.structure,
                domains: &self.instance.outer,
                reach: self.method.reach,
                earlier_work: self.earlier_work.load(Relaxed),
            };
            frontier.outside =
                Outside::new(&mut frontier.held, &mut frontier.ready, &setting).map(Box::new);
        }
        if let Some(outside) = &mut frontier.outside {
            outside.has_seen_solutions |= found.len() > 0;
            frontier.is_outside_due = frontier.ready.is_empty();
        } else if self.refines() {
            refine::refine(found, &mut frontier.ready, self.structure, &self.instance);
        } else {
            clusters::take_up(found, &mut frontier.ready, &mut explorer.node);
        }
    }

    fn learn(&self, outcome: &Outcome) {
        let mut pending =
            outcome.boxes.iter().filter(|(kind, _)| *kind == Kind::Pending).peekable();
        if pending.peek().is_some()
            && pending
                .all(|(_, bounds)| outside::lies_beyond_the_core(bounds, &self.instance.outer))
        {
            self.earlier_work.fetch_max(outcome.statistics.work, Relaxed);
        }
    }

    fn conclude(
        &self,
        explorer: &mut Explorer<'m>,
        found: Boxes,
        is_complete: bool,
        deadline: &Deadline,
    ) -> Conclusion {
        let found = if is_complete { self.catch.taken_out_of(found) } else { found };
        merge(&mut explorer.node, found, is_complete, deadline)
    }

    fn annotate(
        &self,
        explorer: &mut Explorer<'m>,
        outcome: &mut Outcome,
        deadline: &Deadline,
    ) -> bool {
        let mut meter = Meter::with_grace(deadline.clone(), ANNOTATION_GRACE);
        let is_whole = explorer.node.metered(&mut meter, |prover, context| match outcome.status {
            Status::Complete if self.structure.has_curves() && !self.instance.is_thick => {
                let traced = branches::branches(&outcome.boxes, self.backend, prover, context);
                traced.map(|traced| outcome.branches = traced).is_some()
            }
            Status::TimeLimit | Status::NodeLimit | Status::Cancelled => {
                let text = diagnosis::diagnosis(
                    &outcome.boxes,
                    outcome.settled,
                    &mut prover.evaluator,
                    context,
                );
                outcome.diagnosis = Diagnosis { text, stall: None };
                true
            }
            _ => true,
        });
        outcome.enclose_outputs(
            self.structure,
            &self.instance,
            &mut Meter::with_grace(deadline.clone(), ANNOTATION_GRACE),
        ) && is_whole
    }

    fn outcome(
        &self,
        status: Status,
        boxes: Boxes,
        statistics: Statistics,
        settled: f64,
    ) -> Outcome {
        let boxes = boxes.with_the_pending_last();
        let variables = Arc::clone(&self.structure.names);
        let fingerprint = self.instance.fingerprint;
        Outcome {
            status,
            variables,
            boxes,
            statistics: self.named(statistics),
            settled,
            fingerprint,
            standing: None,
            branches: Vec::new(),
            diagnosis: Diagnosis::default(),
            outputs: Outputs::default(),
        }
    }
}
