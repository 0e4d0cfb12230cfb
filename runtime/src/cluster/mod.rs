//! A search over the ranks of an MPI communicator.
//!
//! Rank 0 owns the search, and explores too. It lends boxes to each rank that asks, and keeps a copy
//! for its checkpoints. A rank answers with what it found and what it has not explored, when it runs
//! out, when it is recalled, or after a second.

mod message;

use crate::clock;
use crate::cover::Frontier;
use crate::error::{Error, ErrorKind};
use crate::model::{Model, Variables};
use crate::report::{Outcome, Report};
use crate::search::{Search, Timers};
use crate::solver::Solver;
use crate::status::Status;
use message::{Message, RECALL};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use std::time::Duration;

/// How long a rank explores between two looks at its messages.
const ROUND: Duration = Duration::from_millis(2);
/// How long a rank keeps its boxes, and so how much a checkpoint can lag.
const LOAN: Duration = Duration::from_secs(1);

impl Solver {
    /// Finds every solution on all ranks of a communicator, each using its threads.
    ///
    /// Every rank must call it with the same model and settings, from the thread that initialised
    /// MPI. Rank 0 gets the report, and the others `None`. On rank 0, `earlier` is a report to go on
    /// from, and the progress callback and the checkpoints work as they do on one machine. Limits on
    /// counts are checked when ranks report, so they can be passed by a little. If MPI has granted
    /// less than `Threading::Funneled`, a rank uses one thread.
    ///
    /// # Errors
    /// As for [`solve`](Self::solve) and [`resume`](Self::resume), or if the ranks' models differ.
    pub fn solve_on_cluster<V: Variables>(
        &self,
        ranks: &impl Communicator,
        model: &Model<V>,
        earlier: Option<&Report<V>>,
    ) -> Result<Option<Report<V>>, Error> {
        // A communicator of its own keeps these messages apart from the user's.
        let ranks = ranks.duplicate();
        let allows_threads = mpi::environment::threading_support() >= Threading::Funneled;
        let solver = if allows_threads { self.clone() } else { self.clone().threads(1) };
        let search = match earlier.filter(|_| ranks.rank() == 0) {
            Some(earlier) => solver.resumed(model, earlier),
            None => solver.started(model),
        };

        // With its complement, the largest fingerprint also gives the smallest.
        let own = model.instance().map_or(0, |instance| instance.fingerprint as u64);
        let mut largest = [0u64; 3];
        ranks.all_reduce_into(
            &[u64::from(search.is_err()), own, !own][..],
            &mut largest[..],
            SystemOperation::max(),
        );
        let mut search = search?;
        if largest != [0, own, !own] {
            return Err(Error::new(
                ErrorKind::Argument,
                "another rank has failed to start, or has another model or other params",
            ));
        }

        if ranks.rank() != 0 {
            serve(&ranks, &mut search)?;
            return Ok(None);
        }
        let others = ranks.size() as usize - 1;
        let mut leader = Leader {
            lent: vec![Frontier::new(model.structure.size()); others],
            is_recalled: vec![false; others],
            ranks: &ranks,
            search,
            stop: None,
        };
        let status = leader.lead();
        leader.dismiss();
        leader.search.finish(status?).map(|outcome| Some(Report::new(outcome)))
    }
}

/// Explores what rank 0 lends, until it says to stop. It answers each loan, also after an error.
fn serve(ranks: &impl Communicator, search: &mut Search<'_>) -> Result<(), Error> {
    let mut result = Ok(());
    loop {
        let loan = match Message::receive(ranks, 0) {
            Message::Stop => return result,
            Message::Boxes(loan) => Ok(loan),
            Message::Failed(error) => Err(error),
        };
        let mut recall = Some(ranks.process_at_rank(0).immediate_receive_with_tag::<u8>(RECALL));
        let is_recalled = || {
            recall = recall.take().and_then(|recall| recall.r#try().err());
            recall.is_none()
        };

        let answer = match loan.and_then(|loan| explore_loan(search, &loan, is_recalled)) {
            Ok(outcome) => Message::Boxes(outcome.into()),
            Err(error) => {
                result = Err(error.clone());
                Message::Failed(error)
            }
        };
        answer.send(ranks, 0);
        if let Some(recall) = recall {
            recall.get();
        }
    }
}

fn explore_loan(
    search: &mut Search<'_>,
    loan: &Outcome,
    mut is_recalled: impl FnMut() -> bool,
) -> Result<Outcome, Error> {
    search.restore(loan);
    let (due, mut status) = (clock::after(LOAN), search.status());
    while status.is_none() && !clock::has_come(due) && !is_recalled() {
        search.round(clock::after(ROUND), usize::MAX)?;
        status = search.status();
    }
    Ok(search.outcome(status.unwrap_or(Status::Running), search.found.clone()))
}

struct Leader<'a, 'm, C> {
    ranks: &'a C,
    search: Search<'m>,
    /// For each other rank, the boxes that it is exploring.
    lent: Vec<Frontier>,
    is_recalled: Vec<bool>,
    /// A limit that another rank has met first.
    stop: Option<Status>,
}

impl<C: Communicator> Leader<'_, '_, C> {
    fn is_lending(&self) -> bool {
        self.lent.iter().any(|boxes| !boxes.is_empty())
    }

    fn lead(&mut self) -> Result<Status, Error> {
        let mut timers = Timers::starting(self.search.solver);
        loop {
            while self.ranks.any_process().immediate_probe().is_some() {
                self.receive()?;
            }
            if self.search.frontier.is_empty() && !self.is_lending() {
                return Ok(Status::Complete);
            }
            if let Some(limit) = self.search.limit().or(self.stop) {
                self.collect()?;
                return Ok(if self.search.frontier.is_empty() { Status::Complete } else { limit });
            }
            self.lend();
            if self.search.frontier.is_empty() {
                std::thread::sleep(ROUND / 10);
            }
            self.search.round(clock::after(ROUND), usize::MAX)?;
            timers.attend(&self.search, &self.lent)?;
        }
    }

    /// Gives each idle rank some of the oldest boxes, and recalls loans if there are too few.
    fn lend(&mut self) {
        let mut wanted = usize::from(self.search.frontier.is_empty());
        for other in 0..self.lent.len() {
            let waiting = self.search.frontier.len();
            if self.lent[other].is_empty() && waiting > 1 {
                let boxes = self
                    .search
                    .frontier
                    .split_off_oldest(waiting.div_ceil(2 * (self.lent.len() + 1)));
                let mut task = Outcome {
                    settled: 1.0 - boxes.share(),
                    ..self.search.blank_outcome(Status::Running)
                };
                boxes.copy_to(&mut task.boxes);
                Message::Boxes(task.into()).send(self.ranks, other as i32 + 1);
                self.lent[other] = boxes;
            }
            wanted += usize::from(self.lent[other].is_empty());
        }
        // The largest loans are the likeliest to come back as many boxes.
        let mut busy: Vec<_> =
            (0..self.lent.len()).filter(|&other| !self.lent[other].is_empty()).collect();
        busy.sort_by(|&a, &b| self.lent[b].share().total_cmp(&self.lent[a].share()));
        busy.into_iter().take(wanted).for_each(|other| self.recall(other));
    }

    fn recall(&mut self, other: usize) {
        if !self.lent[other].is_empty() && !std::mem::replace(&mut self.is_recalled[other], true) {
            self.ranks.process_at_rank(other as i32 + 1).send_with_tag(&0u8, RECALL);
        }
    }

    fn receive(&mut self) -> Result<(), Error> {
        let rank = self.ranks.any_process().probe().source_rank();
        let (message, other) = (Message::receive(self.ranks, rank), rank as usize - 1);
        self.recall(other);
        self.lent[other].clear();
        self.is_recalled[other] = false;

        let answer = match message {
            Message::Boxes(answer) => *answer,
            Message::Failed(error) => return Err(error),
            Message::Stop => unreachable!("only rank 0 says to stop"),
        };
        self.search.add(&answer.boxes, 1.0 - answer.settled);
        self.search.statistics.absorb(answer.statistics);
        self.stop =
            self.stop.or(matches!(answer.status, Status::Cancelled | Status::TimeLimit)
                .then_some(answer.status));
        Ok(())
    }

    /// Takes back every loan.
    fn collect(&mut self) -> Result<(), Error> {
        (0..self.lent.len()).for_each(|other| self.recall(other));
        while self.is_lending() {
            self.receive()?;
        }
        Ok(())
    }

    /// Ends the other ranks' calls, also after an error here.
    fn dismiss(&mut self) {
        while self.collect().is_err() {}
        (1..self.ranks.size()).for_each(|rank| Message::Stop.send(self.ranks, rank));
    }
}
