//! The goal of `prove`: to decide a model that has no variable, by searching the ranges of its outermost
//! quantifiers for a *decisive* value: a counterexample of a `forall`, or an example of an `exists`.

mod explorer;
mod frontier;
mod hunt;
mod recast;
mod step;

use crate::boxes::{Boxes, sorted};
use crate::meter::{Deadline, Meter};
use crate::model::{FormulaBox, Instance, Structure};
use crate::report::{Diagnosis, Outcome, Outputs};
use crate::search::{Conclusion, Goal};
use crate::statistics::Statistics;
use crate::status::Status;
use crate::strategy::FarSearch;
use boxprune_kernel::{Backend, Interval};
use explorer::Explorer;
use frontier::Waiting;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};

/// What the threads of one search have in common.
struct Common<'m> {
    structure: &'m Structure,
    instance: Arc<Instance>,
    /// For each formula, whether its boxes no longer matter.
    is_done: Vec<AtomicBool>,
    /// For each formula, its nodes that were in vain: those that are near, and those that are far out.
    vain_nodes: Vec<[AtomicUsize; 2]>,
    /// The next seed of a local search.
    seeds: AtomicU64,
    backend: Backend,
    far_search: FarSearch,
}

impl Common<'_> {
    /// Takes note of a decisive value. A counterexample of one formula refutes the model.
    fn decide(&self, formula: usize) {
        let is_an_example = self.structure.formulas[formula].wants_an_example();
        let done = if is_an_example { &self.is_done[formula..=formula] } else { &self.is_done };
        for is_done in done {
            is_done.store(true, Relaxed);
        }
    }
}

pub(crate) struct Theorem<'m> {
    common: Arc<Common<'m>>,
}

impl<'m> Theorem<'m> {
    /// The processor must have the back end.
    pub fn new(
        structure: &'m Structure,
        instance: &Arc<Instance>,
        backend: Backend,
        far_search: FarSearch,
    ) -> Self {
        let common = Common {
            structure,
            instance: Arc::clone(instance),
            is_done: structure.formulas.iter().map(|_| false.into()).collect(),
            vain_nodes: structure.formulas.iter().map(|_| Default::default()).collect(),
            seeds: 0.into(),
            backend,
            far_search,
        };
        Self { common: Arc::new(common) }
    }

    /// The box of all formulas and all their ranges, if there is anything to search.
    pub fn root(&self) -> Option<Vec<Interval>> {
        FormulaBox::stored_root(&self.common.structure.formulas)
    }
}

impl<'m> Goal for Theorem<'m> {
    type Frontier = Waiting<'m>;
    type Explorer = Explorer<'m>;

    fn variables(&self) -> usize {
        FormulaBox::stored_size(&self.common.structure.formulas)
    }

    fn frontier(&self) -> Waiting<'m> {
        Waiting::new(&self.common.structure.formulas, &self.common.instance)
    }

    fn explorer(&self) -> Explorer<'m> {
        Explorer::new(&self.common)
    }

    fn prepare(&self, explorer: &mut Explorer<'m>, deadline: &Deadline) {
        explorer.meter = Meter::new(deadline.clone(), None);
    }

    fn conclude(&self, _: &mut Explorer<'m>, found: Boxes, _: bool, _: &Deadline) -> Conclusion {
        let boxes = sorted(&found, 0..found.len());
        let pending = Boxes::new(found.variables);
        Conclusion { boxes, pending, is_cut_short: false }
    }

    fn outcome(
        &self,
        status: Status,
        boxes: Boxes,
        mut statistics: Statistics,
        settled: f64,
    ) -> Outcome {
        statistics.backend = self.common.backend.name().to_owned();
        let matters = |index: usize| {
            let (kind, bounds) = boxes.get(index);
            let is_done = self.common.is_done.get(FormulaBox::from_stored(bounds).formula);
            kind.holds_a_solution() || is_done.is_some_and(|is_done| !is_done.load(Relaxed))
        };
        let is_decided = self.common.is_done.iter().all(|is_done| is_done.load(Relaxed));
        Outcome {
            status: if is_decided && status != Status::Running { Status::Complete } else { status },
            variables: (0..self.variables()).map(|index| format!("({index})")).collect(),
            boxes: boxes.filtered(matters).with_the_pending_last(),
            statistics,
            settled,
            fingerprint: self.common.instance.fingerprint,
            standing: None,
            branches: Vec::new(),
            diagnosis: Diagnosis::default(),
            outputs: Outputs::default(),
        }
    }

    fn learn(&self, outcome: &Outcome) {
        let decisive = outcome.boxes.iter().filter(|(kind, _)| kind.holds_a_solution());
        let formulas = decisive.map(|(_, bounds)| FormulaBox::from_stored(bounds).formula);
        for own in formulas.filter(|&formula| formula < self.common.is_done.len()) {
            self.common.decide(own);
        }
    }
}
