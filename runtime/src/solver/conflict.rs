//! Finds a few constraints that have no solution together, by leaving the others out.
//!
//! It is Chinneck and Dravnieks's deletion filter (1991), on groups of constraints that halve in size. With k constraints of n in
//! the conflict, that takes about 2k·log₂(n/k) searches.

use super::{Solver, start};
use crate::clock;
use crate::cover::Cover;
use crate::error::Error;
use crate::model::{BareModel, Instance, Model, Structure};
use crate::report::Outcome;
use crate::search::{Control, Search};
use crate::status::Status;
use std::sync::Arc;
use std::time::Instant;

/// A search of some constraints gets so many times the nodes of that of all, and at least the second number.
const NODES_FOR_EACH: u64 = 20;
const FEWEST_NODES: u64 = 5_000;
/// It gives up once it has so many boxes that it cannot exclude.
const MOST_BOXES: usize = 2_000;

/// Constraints that are proved to have no solution together, within the domains.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Conflict {
    constraints: Vec<String>,
    is_irreducible: bool,
}

impl Conflict {
    /// Their names, as in [`Model::constraints`]. There are none if the domains and the quantifiers alone have no solution.
    pub fn constraints(&self) -> &[String] {
        &self.constraints
    }

    /// Whether the others are proved to have a solution without any one of them.
    pub fn is_irreducible(&self) -> bool {
        self.is_irreducible
    }
}

impl std::fmt::Display for Conflict {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.constraints.is_empty() {
            return write!(
                formatter,
                "the domains, the params and the quantifiers allow no solution"
            );
        }
        write!(
            formatter,
            "no point of the domains satisfies all of: {}",
            self.constraints.join(", ")
        )?;
        match self.is_irreducible {
            true => write!(formatter, "\nwithout any one of them, some point does"),
            false => write!(formatter, "\nsome of them may not be needed"),
        }
    }
}

/// What a search has shown of some constraints.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    NoSolution,
    ASolution,
    Neither,
}

impl Finding {
    fn of(outcome: &Outcome) -> Self {
        if outcome.boxes.iter().any(|(kind, _)| kind.holds_a_solution()) {
            Self::ASolution
        } else if outcome.status == Status::Complete && outcome.boxes.len() == 0 {
            Self::NoSolution
        } else {
            Self::Neither
        }
    }
}

impl Solver {
    /// Names a small set of constraints that has no solution. `None` if the model has one, or is not shown to have none. An
    /// objective plays no part, and domains and quantifiers always count.
    ///
    /// A time limit or the cancel flag ends the call with the smallest set so far.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let model = constraints! {
    ///     var x, y in [-9, 9];
    ///     reach: x^2 + y^2 <= 1;
    ///     slope: y <= 2 * x;
    ///     wall: x + y >= 2;
    /// };
    /// let conflict = Solver::new().conflict(&model)?.expect("there is no solution");
    /// assert_eq!(conflict.constraints(), ["reach", "wall"]);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a setting or a param is bad, or the model is a theorem.
    pub fn conflict<V>(&self, model: &Model<V>) -> Result<Option<Conflict>, Error> {
        self.conflict_of(&model.bare)
    }

    fn conflict_of(&self, model: &BareModel) -> Result<Option<Conflict>, Error> {
        self.goal(model)?;
        let filter = Filter { solver: self, model, started: clock::now() };
        let structure = &model.structure;
        let mut kept: Vec<_> = (0..structure.plan.written_constraints()).collect();
        let all = match structure.objective {
            None => filter.search(structure, model.instance()?, self.control.node_limit)?,
            Some(_) => filter.search_some(&kept, self.control.node_limit)?,
        };
        if Finding::of(&all) != Finding::NoSolution {
            return Ok(None);
        }

        let nodes = all.statistics.nodes.saturating_mul(NODES_FOR_EACH).max(FEWEST_NODES);
        let is_irreducible = filter.leave_out(&mut kept, nodes)?;
        let name = |index: usize| structure.plan.constraints[index].name.clone();
        Ok(Some(Conflict { constraints: kept.into_iter().map(name).collect(), is_irreducible }))
    }
}

struct Filter<'a> {
    solver: &'a Solver,
    model: &'a BareModel,
    started: Option<Instant>,
}

impl Filter<'_> {
    /// Takes out of a conflict what it does not need. Returns whether all that is left is proved to be needed.
    fn leave_out(&self, kept: &mut Vec<usize>, nodes: u64) -> Result<bool, Error> {
        let deadline = self.solver.control.deadline(self.started);
        let mut size = kept.len();
        loop {
            size = size.div_ceil(2).min(kept.len()).max(1);
            let mut is_irreducible = true;
            let mut start = 0;
            while start < kept.len() {
                if deadline.has_passed() {
                    return Ok(false);
                }
                let others = [&kept[..start], &kept[(start + size).min(kept.len())..]].concat();
                match Finding::of(&self.search_some(&others, Some(nodes))?) {
                    Finding::NoSolution => *kept = others,
                    finding => {
                        is_irreducible &= finding == Finding::ASolution;
                        start += size;
                    }
                }
            }
            if size == 1 {
                return Ok(is_irreducible);
            }
        }
    }

    fn search_some(&self, constraints: &[usize], nodes: Option<u64>) -> Result<Outcome, Error> {
        let needs_all_variables = self.solver.method.strategy.has_own_constraints();
        let (structure, instance) =
            self.model.structure.subset(constraints, self.model.instance()?, needs_all_variables);
        self.search(&structure, &Arc::new(instance), nodes)
    }

    /// Until the first solution, and on one thread, so that the answer repeats.
    fn search(
        &self,
        structure: &Structure,
        instance: &Arc<Instance>,
        node_limit: Option<u64>,
    ) -> Result<Outcome, Error> {
        let own = &self.solver.control;
        let control = Control {
            time_limit: own
                .time_limit
                .map(|limit| limit.saturating_sub(clock::since(self.started))),
            box_limit: Some(MOST_BOXES),
            solution_limit: Some(1),
            cancel: own.cancel.clone(),
            threads: Some(1),
            node_limit,
            ..Control::default()
        };
        let method = self.solver.clone().solution_limit(1).method;
        let goal = Cover::new(&method, structure, instance, self.solver.check(self.model)?);
        let mut search = Search::new(goal, &control);
        start(&mut search, instance)?;
        search.run()
    }
}
