//! A search over the ranks of an MPI communicator.
//!
//! Rank 0 owns the search, and explores too. It lends boxes to each rank that asks, and keeps a copy
//! for its checkpoints. A rank answers with what it found and what it has not explored, when it runs
//! out, when it is recalled, or after a second. Messages have the format of a saved report.

use crate::report::Outcome;
use crate::search::{Frontier, Search, Timetable};
use crate::{Error, ErrorKind, Model, Report, Solver, Status, Variables, clock};
use mpi::collective::SystemOperation;
use mpi::traits::{Communicator, CommunicatorCollectives, Destination, Source};
use std::time::Duration;

/// How long a rank explores between two looks at its messages.
const ROUND: Duration = Duration::from_millis(2);
/// How long a rank keeps its boxes, and so how much a checkpoint can lag.
const LOAN: Duration = Duration::from_secs(1);

/// The tags of the messages.
const BOXES: i32 = 1;
const RECALL: i32 = 2;
const STOP: i32 = 3;

impl Solver {
    /// Finds every solution on all ranks of a communicator, each using its threads.
    ///
    /// Every rank must call it with the same model and settings, from the thread that initialised
    /// MPI. Rank 0 gets the report, and the others `None`. On rank 0, `earlier` is a report to go on
    /// from, and the progress callback and the checkpoints work as they do on one machine. Limits on
    /// counts are checked when ranks report, so they can be passed by a little.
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
        let search = match earlier.filter(|_| ranks.rank() == 0) {
            Some(earlier) => self.resumed(model, earlier),
            None => self.started(model),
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

fn decode(bytes: &[u8]) -> Result<Outcome, Error> {
    Outcome::decode(bytes).map_err(|reason| {
        Error::new(ErrorKind::File, format!("a message from another rank {reason}"))
    })
}

/// Explores what rank 0 lends, until it says to stop.
fn serve(ranks: &impl Communicator, search: &mut Search<'_>) -> Result<(), Error> {
    let leader = ranks.process_at_rank(0);
    loop {
        let (bytes, envelope) = leader.receive_vec::<u8>();
        match envelope.tag() {
            STOP => return Ok(()),
            BOXES => search.restore(&decode(&bytes)?),
            // A recall that crossed this rank's answer.
            _ => continue,
        }
        let (due, mut status) = (clock::after(LOAN), Status::Running);
        while status == Status::Running
            && !clock::has_come(due)
            && leader.immediate_probe().is_none()
        {
            search.round(clock::after(ROUND), usize::MAX)?;
            status = search.status().unwrap_or(Status::Running);
        }
        leader.send_with_tag(&search.outcome(status, search.found.clone()).encode()[..], BOXES);
    }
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
    fn send(&self, other: usize, tag: i32, bytes: &[u8]) {
        self.ranks.process_at_rank(other as i32 + 1).send_with_tag(bytes, tag);
    }

    fn is_lending(&self) -> bool {
        self.lent.iter().any(|boxes| !boxes.is_empty())
    }

    fn lead(&mut self) -> Result<Status, Error> {
        let mut timetable = Timetable::starting(self.search.solver);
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
            timetable.attend(&self.search, &self.lent)?;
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
                self.send(other, BOXES, &task.encode());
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
            self.send(other, RECALL, &[]);
        }
    }

    fn receive(&mut self) -> Result<(), Error> {
        let (bytes, envelope) = self.ranks.any_process().receive_vec::<u8>();
        let other = envelope.source_rank() as usize - 1;
        self.lent[other].clear();
        self.is_recalled[other] = false;
        let answer = decode(&bytes)?;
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
        (0..self.lent.len()).for_each(|other| self.send(other, STOP, &[]));
    }
}
