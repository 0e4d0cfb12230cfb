//! A search over the ranks of an MPI communicator.
//!
//! Rank 0 owns the search, and explores too. It hands out boxes to each rank that asks, and keeps a copy
//! for its checkpoints. A rank answers with what it found and what it has not explored, when it runs
//! out, when it is recalled, or after a second.

mod message;

use super::goal::{Frontier, Goal};
use super::run::Search;
use crate::boxes::Boxes;
use crate::clock;
use crate::error::{Error, ErrorKind};
use crate::report::Outcome;
use crate::statistics::Statistics;
use crate::status::Status;
use message::{Message, RECALL};
use mpi::Threading;
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use std::time::Duration;

/// How long a rank explores between two looks at its messages.
const ROUND: Duration = Duration::from_millis(2);
/// How long a rank keeps its boxes, and so how much a checkpoint can lag.
const LONGEST_JOB: Duration = Duration::from_secs(1);

/// Whether MPI has granted a rank more than its own thread.
pub(crate) fn allows_threads() -> bool {
    mpi::environment::threading_support() >= Threading::Funneled
}

/// Runs a search that has been started on each rank. Only rank 0 gets the outcome.
pub(crate) fn run_on_cluster<G: Goal>(
    ranks: &impl Communicator,
    search: Result<Search<'_, G>, Error>,
) -> Result<Option<Outcome>, Error> {
    // A communicator of its own keeps these messages apart from the user's.
    let ranks = ranks.duplicate();
    let mut search = agree(&ranks, search)?;
    if ranks.rank() != 0 {
        return serve(&ranks, &mut search).map(|()| None);
    }

    let others = ranks.size() as usize - 1;
    let mut leader = Leader {
        assigned: (0..others).map(|_| search.goal.frontier()).collect(),
        is_recalled: vec![false; others],
        ranks: &ranks,
        search,
        stop: None,
    };
    let status = leader.lead();
    leader.dismiss();
    leader.search.finish(status?).map(Some)
}

/// Checks that every rank has started, and on the same model.
fn agree<'a, G: Goal>(
    ranks: &impl Communicator,
    search: Result<Search<'a, G>, Error>,
) -> Result<Search<'a, G>, Error> {
    let own =
        search.as_ref().map_or(0, |search| job(search, &search.goal.frontier()).fingerprint as u64);
    // With its complement, the largest fingerprint also gives the smallest.
    let mut largest = [0u64; 3];
    ranks.all_reduce_into(
        &[u64::from(search.is_err()), own, !own][..],
        &mut largest[..],
        SystemOperation::max(),
    );
    if search.is_ok() && largest != [0, own, !own] {
        let message = "another rank has failed to start, or has another model or other params";
        return Err(Error::new(ErrorKind::Argument, message));
    }
    search
}

/// Some pending boxes, as a search of their own that has done no work.
fn job<G: Goal>(search: &Search<'_, G>, assigned: &G::Frontier) -> Outcome {
    let mut boxes = Boxes::new(search.goal.variables());
    assigned.copy_to(&mut boxes);
    search.goal.outcome(Status::Running, boxes, Statistics::default(), 1.0 - assigned.share())
}

/// Explores what rank 0 hands out, until it says to stop. It answers each job, also after an error.
fn serve<G: Goal>(ranks: &impl Communicator, search: &mut Search<'_, G>) -> Result<(), Error> {
    let mut result = Ok(());
    loop {
        let job = match Message::receive(ranks, 0) {
            Message::Stop => return result,
            Message::Boxes(job) => Ok(job),
            Message::Failed(error) => Err(error),
        };
        let mut recall = Some(ranks.process_at_rank(0).immediate_receive_with_tag::<u8>(RECALL));
        let is_recalled = || {
            recall = recall.take().and_then(|recall| recall.r#try().err());
            recall.is_none()
        };

        let answer = match job.and_then(|job| explore_job(search, &job, is_recalled)) {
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

fn explore_job<G: Goal>(
    search: &mut Search<'_, G>,
    job: &Outcome,
    mut is_recalled: impl FnMut() -> bool,
) -> Result<Outcome, Error> {
    search.restore(job);
    let due = clock::after(LONGEST_JOB);
    let mut status = search.status_of_the_stage();
    while status.is_none() && !clock::has_come(due) && !is_recalled() {
        search.round(clock::after(ROUND), usize::MAX)?;
        status = search.status_of_the_stage();
    }
    Ok(search.outcome(status.unwrap_or(Status::Running), search.found.clone(), &[]))
}

struct Leader<'a, 'm, C, G: Goal> {
    ranks: &'a C,
    search: Search<'m, G>,
    /// For each other rank, the boxes that it is exploring.
    assigned: Vec<G::Frontier>,
    is_recalled: Vec<bool>,
    /// A limit that another rank has met first.
    stop: Option<Status>,
}

impl<C: Communicator, G: Goal> Leader<'_, '_, C, G> {
    fn is_lending(&self) -> bool {
        self.assigned.iter().any(|boxes| !boxes.is_empty())
    }

    fn lead(&mut self) -> Result<Status, Error> {
        loop {
            while self.ranks.any_process().immediate_probe().is_some() {
                self.receive()?;
            }
            if !self.is_lending() && self.search.status() == Some(Status::Complete) {
                return Ok(Status::Complete);
            }
            if let Some(limit) = self.search.limit().or(self.stop) {
                self.collect()?;
                return Ok(self
                    .search
                    .status()
                    .filter(|status| *status == Status::Complete)
                    .unwrap_or(limit));
            }
            self.hand_out_jobs();
            if self.search.frontier.is_empty() {
                std::thread::sleep(ROUND / 10);
            }
            self.search.round(clock::after(ROUND), usize::MAX)?;
            self.search.attend_to_timers(&self.assigned)?;
        }
    }

    /// Gives each idle rank some boxes, and recalls jobs if there are too few.
    fn hand_out_jobs(&mut self) {
        let mut wanted = usize::from(self.search.frontier.is_empty());
        for other in 0..self.assigned.len() {
            let waiting = self.search.frontier.len();
            if self.assigned[other].is_empty() && waiting > 1 {
                let boxes =
                    self.search.frontier.split_off(waiting.div_ceil(2 * (self.assigned.len() + 1)));
                Message::Boxes(job(&self.search, &boxes).into()).send(self.ranks, other as i32 + 1);
                self.assigned[other] = boxes;
            }
            wanted += usize::from(self.assigned[other].is_empty());
        }
        // The largest jobs are the likeliest to come back as many boxes.
        let mut busy: Vec<_> =
            (0..self.assigned.len()).filter(|&other| !self.assigned[other].is_empty()).collect();
        busy.sort_by(|&a, &b| self.assigned[b].share().total_cmp(&self.assigned[a].share()));
        busy.into_iter().take(wanted).for_each(|other| self.recall(other));
    }

    fn recall(&mut self, other: usize) {
        if !self.assigned[other].is_empty()
            && !std::mem::replace(&mut self.is_recalled[other], true)
        {
            self.ranks.process_at_rank(other as i32 + 1).send_with_tag(&0u8, RECALL);
        }
    }

    fn receive(&mut self) -> Result<(), Error> {
        let rank = self.ranks.any_process().probe().source_rank();
        let message = Message::receive(self.ranks, rank);
        let other = rank as usize - 1;
        self.recall(other);
        self.assigned[other].clear();
        self.is_recalled[other] = false;

        let answer = match message {
            Message::Boxes(answer) => *answer,
            Message::Failed(error) => return Err(error),
            Message::Stop => unreachable!("only rank 0 says to stop"),
        };
        self.search.add(&answer);
        self.search.statistics.absorb(answer.statistics);
        self.stop =
            self.stop.or(matches!(answer.status, Status::Cancelled | Status::TimeLimit)
                .then_some(answer.status));
        Ok(())
    }

    /// Takes back every job.
    fn collect(&mut self) -> Result<(), Error> {
        (0..self.assigned.len()).for_each(|other| self.recall(other));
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
