//! The work queue: which reduction function runs next.

use super::function::Functions;
use super::options::{Propagation, Schedule};
use crate::ranking::Ranking;
use std::collections::VecDeque;
use std::hint::select_unpredictable;

/// The functions that wait. It is empty between two propagations, and remembers nothing of them.
pub(super) trait Queue: Send {
    /// What the wakes of one revision add up to, kept out of memory until they end.
    type Wakes: Default;

    fn wake_all(&mut self);
    /// Queues the functions that read a variable, if it `has_changed`.
    fn wake(&mut self, wakes: &mut Self::Wakes, variable: usize, has_changed: bool);
    fn end_waking(&mut self, _wakes: Self::Wakes) {}
    /// The function to run. It counts as waiting until it is `done`.
    fn next(&mut self) -> Option<usize>;
    /// Ends a function's turn. An idempotent one is not queued `again` by its own changes.
    fn done(&mut self, function: usize, again: bool);
    fn clear(&mut self);

    /// About the work of a turn's bookkeeping, where that grows with the queue.
    fn overhead(&self) -> usize {
        0
    }

    /// Whether the gain of each revision is to be measured.
    fn wants_gains(&self) -> bool {
        false
    }
    /// Notes a function's gain for each unit of work.
    fn credit(&mut self, _function: usize, _rate: f64) {}
}

/// One of the two queues. Only the inner loop of propagation is compiled for each.
pub(super) enum AnyQueue {
    Cyclic(Cyclic),
    Agenda(Agenda),
}

impl AnyQueue {
    /// The faster one, unless gains are wanted or the functions are too many for it.
    pub fn new(functions: &Functions<'_>, options: &Propagation, is_measured: bool) -> Self {
        let wants_gains = is_measured || options.min_gain > 0.0;
        let is_plain = options.schedule == Schedule::Cyclic && !wants_gains;
        match Cyclic::new(functions).filter(|_| is_plain) {
            Some(queue) => Self::Cyclic(queue),
            None => Self::Agenda(Agenda::new(functions, options.schedule, wants_gains)),
        }
    }
}

/// A queue of at most 128 functions in one register. It goes in rounds, each over the functions that
/// waited at its start. So the processor knows the next function before a revision has ended.
pub(super) struct Cyclic {
    readers: Vec<u128>,
    all: u128,
    waiting: u128,
    /// What is left of this round.
    ahead: u128,
}

impl Cyclic {
    pub fn new(functions: &Functions<'_>) -> Option<Self> {
        let all = u128::MAX
            .checked_shr(128u32.checked_sub(functions.list.len().try_into().ok()?)?)
            .unwrap_or(0);
        let mut readers = vec![0; functions.intermediates.end + 1];
        for (index, function) in functions.list.iter().enumerate() {
            for &variable in function.reads.iter() {
                readers[variable as usize] |= 1 << index;
            }
        }
        Some(Self { readers, all, waiting: 0, ahead: 0 })
    }
}

impl Queue for Cyclic {
    type Wakes = u128;

    #[inline(always)]
    fn wake_all(&mut self) {
        self.waiting = self.all;
    }

    #[inline(always)]
    fn wake(&mut self, wakes: &mut u128, variable: usize, has_changed: bool) {
        // The last entry is empty. Choosing an index keeps the optimiser from making a branch.
        *wakes |= self.readers[select_unpredictable(has_changed, variable, self.readers.len() - 1)];
    }

    #[inline(always)]
    fn end_waking(&mut self, wakes: u128) {
        self.waiting |= wakes;
    }

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        if self.ahead == 0 {
            self.ahead = self.waiting;
            if self.ahead == 0 {
                return None;
            }
        }
        let next = self.ahead.trailing_zeros() as usize;
        self.ahead &= self.ahead - 1;
        Some(next)
    }

    #[inline(always)]
    fn done(&mut self, function: usize, again: bool) {
        self.waiting &= !(u128::from(!again) << function);
    }

    #[inline(always)]
    fn clear(&mut self) {
        self.waiting = 0;
        self.ahead = 0;
    }
}

/// A queue of any size, in any order.
pub(super) struct Agenda {
    schedule: Schedule,
    readers: Vec<Vec<u32>>,
    ranks: Vec<usize>,
    waiting: VecDeque<u32>,
    is_waiting: Vec<bool>,
    /// Each function's last gain for its cost. One that has not run yet promises the most.
    rates: Vec<f64>,
    /// Weaker functions than this are not queued any more.
    lowest_rank: usize,
    turns: u64,
    wants_gains: bool,
}

impl Agenda {
    /// Under [`Schedule::Gain`], every so many turns go to the function that has waited longest.
    const FAIR_TURN: u64 = 4;

    pub fn new(functions: &Functions<'_>, schedule: Schedule, wants_gains: bool) -> Self {
        let count = functions.list.len();
        Self {
            schedule,
            readers: functions.readers(),
            ranks: functions.list.iter().map(|function| function.rank).collect(),
            waiting: VecDeque::with_capacity(count),
            is_waiting: vec![false; count],
            rates: vec![f64::INFINITY; if schedule == Schedule::Gain { count } else { 0 }],
            lowest_rank: 0,
            turns: 0,
            wants_gains: wants_gains || schedule == Schedule::Gain,
        }
    }

    #[inline(always)]
    fn push(&mut self, function: u32) {
        let index = function as usize;
        if !self.is_waiting[index] && self.ranks[index] >= self.lowest_rank {
            self.is_waiting[index] = true;
            self.waiting.push_back(function);
        }
    }

    /// The position in `waiting` of the function to run.
    fn choice(&self) -> usize {
        let positions = 0..self.waiting.len();
        let rate = |position: &usize| self.rates[self.waiting[*position] as usize];
        match self.schedule {
            Schedule::WeakFirst => positions.min_by_key(|&position| self.waiting[position]),
            Schedule::Gain if !self.turns.is_multiple_of(Self::FAIR_TURN) => {
                positions.least_by(|position| -rate(position))
            }
            Schedule::Random(seed) => {
                let mixed = (seed ^ self.turns.wrapping_mul(0x9E37_79B9_7F4A_7C15))
                    .wrapping_mul(0xBF58_476D_1CE4_E5B9);
                ((mixed >> 32) as usize).checked_rem(positions.end)
            }
            _ => None,
        }
        .unwrap_or(0)
    }
}

impl Queue for Agenda {
    type Wakes = ();

    fn wake_all(&mut self) {
        for function in 0..self.ranks.len() as u32 {
            self.push(function);
        }
    }

    #[inline(always)]
    fn wake(&mut self, (): &mut (), variable: usize, has_changed: bool) {
        if has_changed && self.schedule == Schedule::Rigid {
            // A whole sweep follows, in the fixed order.
            let count = self.ranks.len() as u32;
            let last = self.waiting.back().map_or(0, |last| last + 1);
            for function in (last..count).chain(0..last) {
                self.push(function);
            }
        } else if has_changed {
            for position in 0..self.readers[variable].len() {
                self.push(self.readers[variable][position]);
            }
        }
    }

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        self.turns += 1;
        let next = if matches!(self.schedule, Schedule::Cyclic | Schedule::Fifo) {
            self.waiting.pop_front()
        } else {
            self.waiting.remove(self.choice())
        };
        match next {
            Some(function) if self.schedule == Schedule::WeakFirst => {
                self.lowest_rank = self.ranks[function as usize]
            }
            Some(_) => {}
            None => {
                self.lowest_rank = 0;
                self.turns = 0;
                self.rates.fill(f64::INFINITY);
            }
        }
        next.map(|function| function as usize)
    }

    #[inline(always)]
    fn done(&mut self, function: usize, again: bool) {
        self.is_waiting[function] = false;
        if again {
            self.push(function as u32);
        }
    }

    fn clear(&mut self) {
        for function in self.waiting.drain(..) {
            self.is_waiting[function as usize] = false;
        }
    }

    #[inline(always)]
    fn overhead(&self) -> usize {
        if matches!(self.schedule, Schedule::Cyclic | Schedule::Fifo) {
            0
        } else {
            self.ranks.len()
        }
    }

    #[inline(always)]
    fn wants_gains(&self) -> bool {
        self.wants_gains
    }

    fn credit(&mut self, function: usize, rate: f64) {
        if let Some(own) = self.rates.get_mut(function) {
            *own = rate;
        }
    }
}
