//! A goal that shares nothing with `cover` runs on the same search: a small optimiser, with a
//! best-first frontier and a bound that its threads share.

use super::goal::{Conclusion, Explore, Frontier, Goal};
use super::run::Search;
use super::settings::Control;
use crate::boxes::{Boxes, Kind};
use crate::meter::{Deadline, Meter};
use crate::report::{Diagnosis, Outcome, Outputs};
use crate::statistics::Statistics;
use crate::status::Status;
use boxprune_kernel::Interval;
use std::sync::{Arc, Mutex};

/// Its least value on [−9, 9] is 0, at 2.5 alone.
fn objective(x: Interval) -> Interval {
    (x - 2.5).powi(2) * (2.0 + (7.0 * x).sin()) + (x + -x)
}

/// The least value that the objective is known to take.
type Bound = Arc<Mutex<f64>>;

fn lower(bound: &Bound, x: Interval) -> f64 {
    let mut bound = bound.lock().unwrap();
    *bound = bound.min(objective(Interval::point(x.mid())).hi());
    *bound
}

/// Intervals with their shares, the one with the lowest objective last.
#[derive(Default)]
struct BestFirst(Vec<(Interval, f64)>);

impl Frontier for BestFirst {
    fn len(&self) -> usize {
        self.0.len()
    }
    fn is_wide(&self) -> bool {
        true
    }
    fn share(&self) -> f64 {
        self.0.iter().map(|(_, share)| share).sum()
    }
    fn add_pending(&mut self, bounds: &[Interval], share: f64) {
        let least = objective(bounds[0]).lo();
        let at = self.0.partition_point(|(other, _)| objective(*other).lo() > least);
        self.0.insert(at, (bounds[0], share));
    }
    fn copy_to(&self, boxes: &mut Boxes) {
        self.0.iter().for_each(|(x, _)| boxes.push(Kind::Pending, &[*x]));
    }
    fn split_off(&mut self, count: usize) -> Self {
        Self(self.0.drain(..count).collect())
    }
    fn append(&mut self, other: &mut Self) {
        other.0.drain(..).for_each(|(x, share)| self.add_pending(&[x], share));
    }
    fn clear(&mut self) {
        self.0.clear();
    }
}

struct Bisector(Bound, Meter);

impl Explore<BestFirst> for Bisector {
    fn explore(&mut self, frontier: &mut BestFirst, found: &mut Boxes) -> bool {
        let (x, share) = frontier.0.pop().unwrap();
        self.1.nodes += 1;
        self.1.spend(10_000);
        if objective(x).lo() > lower(&self.0, x) {
            return true;
        }
        match x.width() < 1e-6 {
            true => found.push(Kind::Unknown, &[x]),
            false => [(x.lo(), x.mid()), (x.mid(), x.hi())]
                .iter()
                .for_each(|&(lo, hi)| frontier.add_pending(&[Interval::new(lo, hi)], share / 2.0)),
        }
        true
    }
    fn meter(&mut self) -> &mut Meter {
        &mut self.1
    }
}

struct Minimum(Bound);

impl Goal for Minimum {
    type Frontier = BestFirst;
    type Explorer = Bisector;

    fn variables(&self) -> usize {
        1
    }
    fn frontier(&self) -> BestFirst {
        BestFirst::default()
    }
    fn explorer(&self) -> Bisector {
        Bisector(Arc::clone(&self.0), Meter::default())
    }
    fn prepare(&self, explorer: &mut Bisector, deadline: &Deadline) {
        explorer.1 = Meter::new(deadline.clone(), None);
    }
    fn conclude(&self, _: &mut Bisector, boxes: Boxes, _: bool, _: &Deadline) -> Conclusion {
        Conclusion { boxes, pending: Boxes::new(1), is_cut_short: false }
    }
    fn outcome(
        &self,
        status: Status,
        boxes: Boxes,
        statistics: Statistics,
        settled: f64,
    ) -> Outcome {
        Outcome {
            status,
            variables: ["x".to_owned()].into(),
            boxes,
            statistics,
            settled,
            fingerprint: 0,
            standing: None,
            branches: Vec::new(),
            diagnosis: Diagnosis::default(),
            outputs: Outputs::default(),
        }
    }
    fn learn(&self, outcome: &Outcome) {
        outcome.boxes.iter().for_each(|(_, bounds)| _ = lower(&self.0, bounds[0]));
    }
}

fn minimise(control: &Control, earlier: Option<&Outcome>) -> (Outcome, f64) {
    let mut search = Search::new(Minimum(Arc::new(f64::INFINITY.into())), control);
    search.start(|_, _, _| Ok(Some(vec![Interval::new(-9.0, 9.0)]))).unwrap();
    earlier.into_iter().for_each(|earlier| search.restore(earlier));
    let outcome = search.run().unwrap();
    (outcome, *search.goal.0.lock().unwrap())
}

#[test]
fn an_optimiser_runs_on_threads_stops_at_a_limit_and_resumes() {
    for threads in [Some(1), Some(3)] {
        let control = Control { threads, ..Control::default() };
        let (stopped, _) = minimise(&Control { node_limit: Some(200), ..control.clone() }, None);
        assert_eq!((stopped.status, stopped.statistics.nodes), (Status::NodeLimit, 200));

        let (outcome, bound) =
            minimise(&control, Some(&Outcome::decode(&stopped.encode()).unwrap()));
        assert!(outcome.status == Status::Complete && (0.0..1e-11).contains(&bound), "{bound}");
        assert!(outcome.boxes.iter().any(|(_, bounds)| bounds[0].contains(2.5)));
        assert!(outcome.boxes.iter().all(|(_, bounds)| (bounds[0] - 2.5).magnitude() < 1e-2));
    }
}
