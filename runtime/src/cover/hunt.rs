//! The *hunt*: a local search for solutions beside the exhaustive one, so that a search that a limit stops has some to show.
//!
//! It starts from the user's guesses, the centre, and seeded points of the waiting boxes, and reports what `proof` confirms.
//! What it finds in a given time depends on the threads. A complete search has found all of it again, so there it is left out.

use super::node::Node;
use super::stack::Stack;
use crate::boxes::{Boxes, Label, Seen};
use crate::contract::Context;
use crate::local::{Random, RootFinder, choose_a_point};
use crate::model::{Class, OnLanes};
use crate::search::Frontier;
use boxprune_kernel::{Backend, Interval, LaneSet};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// The hunt's work, as a share of the search's: at least, and at most.
const LEAST_SHARE: f64 = 0.02;
const MOST_SHARE: f64 = 0.5;
/// A search that has settled less than this part of its domain makes no progress, or less than the second while the hunt is hopeful.
/// The share then grows with its work, and is at its most from about a second on.
const PROGRESS: f64 = 0.01;
const PROGRESS_WHILE_HOPEFUL: f64 = 0.1;
const LONG_SEARCH: f64 = 1e9;
/// The hunt is hopeful until there is a solution, and until it has spent so many times the work that its latest one took.
const HOPE: f64 = 4.0;
/// The hunt starts once its share has come to this much work, and this much more for each variable. So a short search pays neither
/// for setting it up nor for its first step.
const FIRST_WORK: f64 = 50_000.0;
const FIRST_WORK_FOR_EACH: f64 = 1_000.0;

/// A point is taken for a known root if it is within this share of its size, or of 1.
const SAME: f64 = 1e-9;
/// The work of a start, for each variable and each box that it is drawn from.
const START_WORK: usize = 8;
/// The points at which proofs were tried are forgotten once they have so many values. A continuum has no end of them.
const MOST_TRIED: usize = 1_000_000;

/// What the threads of a search have in common.
pub(super) struct Catch {
    /// The user waits for the first few solutions.
    is_urgent: bool,
    seeds: AtomicU64,
    locked: Mutex<Locked>,
}

struct Locked {
    /// Those that no thread has tried yet.
    guesses: std::vec::IntoIter<Vec<f64>>,
    /// The solutions that a complete search leaves out.
    boxes: Boxes,
    /// A small box around each point at which a proof has been tried.
    tried: Seen,
}

impl Locked {
    /// Whether no proof has been tried in a small box. From now on one has.
    fn is_new(&mut self, around: &[Interval]) -> bool {
        if self.tried.len() * around.len() > MOST_TRIED {
            self.tried = Seen::new(around.len());
        }
        self.tried.insert(around).is_none()
    }
}

impl Catch {
    pub fn new(variables: usize, guesses: Vec<Vec<f64>>, is_urgent: bool) -> Self {
        let guesses = guesses.into_iter();
        let locked = Locked { guesses, boxes: Boxes::new(variables), tried: Seen::new(variables) };
        Self { is_urgent, seeds: 0.into(), locked: locked.into() }
    }

    fn lock(&self) -> MutexGuard<'_, Locked> {
        self.locked.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The boxes of a complete search, without those of the hunt.
    pub fn taken_out_of(&self, found: Boxes) -> Boxes {
        found.without(&self.lock().boxes)
    }
}

/// One thread's hunt.
pub(super) struct Hunt {
    backend: Backend,
    /// It is made when first needed.
    finder: Option<Box<dyn RootFinder>>,
    point: Vec<f64>,
    part: Vec<Interval>,
    catch: Arc<Catch>,
    state: State,
}

/// What each search starts anew.
#[derive(Default)]
struct State {
    random: Random,
    has_no_guess_left: bool,
    starts_at_the_centre: bool,
    /// The lanes that have ended at a root, and wait for its proof.
    at_a_root: LaneSet,
    has_a_solution: bool,
    /// The work that the search has done on this thread, and the part of the domain that it has settled.
    work: f64,
    settled: f64,
    /// The work that the hunt may do now.
    credit: f64,
    /// The work that it has done, and that it had done at its latest solution.
    spent: f64,
    spent_at_a_catch: f64,
}

impl Hunt {
    pub fn new(backend: Backend, catch: &Arc<Catch>) -> Self {
        let catch = Arc::clone(catch);
        Self {
            backend,
            finder: None,
            point: Vec::new(),
            part: Vec::new(),
            catch,
            state: State::default(),
        }
    }

    /// For a new search.
    pub fn prepare(&mut self, catch: &Arc<Catch>) {
        if let Some(finder) = &mut self.finder {
            finder.stop();
        }
        self.catch = Arc::clone(catch);
        let seed = catch.seeds.fetch_add(1, Relaxed);
        self.state = State {
            random: Random(Random(seed).next()),
            starts_at_the_centre: seed == 0,
            credit: -FIRST_WORK - FIRST_WORK_FOR_EACH * catch.lock().boxes.variables as f64,
            ..State::default()
        };
    }

    /// Takes note of a step of the search: its work, the part of the domain that it has settled, and whether it has proved a
    /// solution.
    pub fn note(&mut self, work: u64, settled: f64, has_a_solution: bool) {
        let state = &mut self.state;
        state.work += work as f64;
        state.settled += settled;
        state.has_a_solution |= has_a_solution;
        let is_hopeful = !state.has_a_solution || state.spent < HOPE * state.spent_at_a_catch;
        let progress = if is_hopeful { PROGRESS_WHILE_HOPEFUL } else { PROGRESS };
        let share = if self.catch.is_urgent {
            MOST_SHARE
        } else if state.settled < progress {
            (MOST_SHARE * state.work / LONG_SEARCH).clamp(LEAST_SHARE, MOST_SHARE)
        } else {
            LEAST_SHARE
        };
        state.credit += share * work as f64;
    }

    /// Tries the next guess. Returns whether there was one.
    pub fn try_a_guess(&mut self, node: &mut Node<'_>, found: &mut Boxes) -> bool {
        let guess =
            if self.state.has_no_guess_left { None } else { self.catch.lock().guesses.next() };
        self.state.has_no_guess_left = guess.is_none();
        let Some(guess) = guess else { return false };
        if let Some((label, bounds)) = self.solution_from(&guess, node) {
            // A complete search leaves out a point of a continuum. It keeps a root, which may lie further out than it has gone.
            if !label.kind().is_root() {
                self.catch.lock().boxes.push(label, &bounds);
            }
            found.push(label, &bounds);
        }
        true
    }

    /// The proved solution that Newton's method comes to from a point, if there is one.
    pub fn solution_from(
        &mut self,
        guess: &[f64],
        node: &mut Node<'_>,
    ) -> Option<(Label, Vec<Interval>)> {
        let new = || <dyn RootFinder>::on(self.backend, node.context.structure);
        let point = self.finder.get_or_insert_with(new).root_from(guess, &mut node.context)?;
        node.prover.solution_near(&point, &mut node.context)
    }

    /// Goes on for as long as its credit lasts, or until it has a new solution.
    pub fn run(&mut self, waiting: &Stack, node: &mut Node<'_>, found: &mut Boxes) {
        // Where solutions are not isolated, one is enough. With no Newton test, none could be proved.
        let is_over = self.state.has_a_solution && node.context.structure.class != Class::Points;
        if is_over || waiting.is_empty() || !node.has_newton() {
            return;
        }
        let work =
            |node: &Node<'_>| node.context.meter.work + node.prover.evaluator.work_on_formulas();
        let known = found.len();
        let start = (self.state.credit > 0.0 && node.context.meter.tally.is_some())
            .then(|| node.context.meter.start(&[]));
        while self.state.credit > 0.0 && found.len() == known && !node.context.meter.is_interrupted
        {
            let since = work(node);
            if let Some(point) = self.advance(waiting, &mut node.context) {
                self.prove(&point, node, found);
            }
            let spent = (work(node) - since) as f64;
            self.state.credit -= spent;
            self.state.spent += spent;
        }
        node.context.meter.record("local search", start, Some(&[]));
    }

    /// Gives the point of a lane that has ended at a root, or else takes a step in all lanes.
    fn advance(&mut self, waiting: &Stack, context: &mut Context<'_>) -> Option<Vec<f64>> {
        let structure = context.structure;
        let finder =
            self.finder.get_or_insert_with(|| <dyn RootFinder>::on(self.backend, structure));
        let state = &mut self.state;
        if state.at_a_root != 0 {
            let lane = state.at_a_root.trailing_zeros() as usize;
            state.at_a_root &= state.at_a_root - 1;
            return Some(finder.point(lane));
        }

        finder.fill(&mut self.point, &mut |point| {
            let drawn_from = waiting.len().min(Stack::DRAWN_FROM);
            context.meter.spend(START_WORK * (structure.variables() + drawn_from));
            let domain = &context.instance.outer;
            if std::mem::take(&mut state.starts_at_the_centre) {
                choose_a_point(domain, structure, Interval::mid, point);
            } else {
                waiting.copy_one(state.random.share(), &mut self.part);
                state.random.start(&self.part, domain, structure, point);
            }
        });
        state.at_a_root = finder.step(context);
        None
    }

    /// Reports the solution at a point, if it is new and can be proved.
    fn prove(&mut self, point: &[f64], node: &mut Node<'_>, found: &mut Boxes) {
        let around = |&value: &f64| Interval::new(-SAME, SAME) * value.abs().max(1.0) + value;
        let around: Vec<_> = point.iter().map(around).collect();
        if !self.catch.lock().is_new(&around) {
            return;
        }
        if let Some((label, bounds)) = node.prover.solution_near(point, &mut node.context) {
            self.catch.lock().boxes.push(label, &bounds);
            found.push(label, &bounds);
            self.state.has_a_solution = true;
            self.state.spent_at_a_catch = self.state.spent;
        }
    }
}
