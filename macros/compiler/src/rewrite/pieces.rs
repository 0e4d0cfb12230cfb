//! Reads `if`s that compare one expression with numbers as a function in pieces.
//!
//! A sum of such `if`s, or a chain of them, is how a table is written. As it stands, each term may add its whole range, and the
//! sum may jump at every test. Here the numbers cut the line into *cells*: the open stretches between them, and the numbers
//! themselves. Each test has one answer on a cell. Linear cells that join up become one broken line, and a balanced tree of
//! branches picks among what is left.

use super::budget::Budget;
use crate::graph::{Condition, Graph, Id, Node, Number, Term};
use boxprune_kernel::{Binary, Unary};
use std::cmp::Ordering;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

/// With fewer numbers, the `if`s stay as they are.
const FEWEST_CUTS: usize = 4;
/// With no more tests, the lists of alternatives are kept, since they cost little and can refute a box at a jump.
const MOST_KEPT_TESTS: usize = 8;
/// The nodes that may be visited, in all of a model.
const BUDGET: usize = 3_000_000;

/// A function `slope · u + offset` of the *argument* u, which is the expression that the tests compare.
#[derive(Clone, PartialEq)]
struct Line {
    slope: Number,
    offset: Number,
}

impl Line {
    fn at(&self, place: &Number) -> Number {
        &(&self.slope * place) + &self.offset
    }
}

/// What a function is on a cell.
#[derive(Clone)]
struct Piece {
    expr: Id,
    line: Option<Line>,
}

pub struct Pieces {
    done: HashMap<Id, Id>,
    /// The tests of the branches that have been replaced.
    tests: HashSet<Id>,
    budget: Budget,
}

impl Pieces {
    pub fn new() -> Self {
        Self { done: HashMap::new(), tests: HashSet::new(), budget: Budget(BUDGET) }
    }

    /// Whether a list of alternatives goes by a test that has been replaced, and so is no longer worth having.
    pub fn supersede(&self, case: &Condition) -> bool {
        self.tests.len() > MOST_KEPT_TESTS
            && case.exprs().iter().any(|expr| self.tests.contains(expr))
    }

    /// The same function, with the same domain.
    pub fn rewritten(&mut self, graph: &mut Graph, id: Id) -> Id {
        if !graph.facts(id).has_branches {
            return id;
        } else if let Some(&done) = self.done.get(&id) {
            return done;
        }
        let joined = match *graph.shared(id) {
            Node::Sum(ref constant, ref terms) => self.sum(graph, constant, terms),
            Node::Branch(..) => self.sum(graph, &Number::ZERO, &[(Number::ONE, id)]),
            _ => None,
        };
        let new = joined
            .unwrap_or_else(|| graph.rebuilt(id, |graph, operand| self.rewritten(graph, operand)));
        self.done.insert(id, new);
        new
    }

    /// A sum, with the terms that test one argument joined. `None` if it has none to join.
    fn sum(&mut self, graph: &mut Graph, constant: &Number, terms: &[Term]) -> Option<Id> {
        let mut groups = BTreeMap::<Id, Vec<(usize, BTreeSet<Number>)>>::new();
        for (position, &(_, id)) in terms.iter().enumerate() {
            // A term that has a whole table inside it is taken apart first, or all else in it would enter each piece.
            if let Some((argument, cuts)) = self.cuts_of(graph, id)
                && (cuts.len() < FEWEST_CUTS || matches!(graph[id], Node::Branch(..)))
            {
                groups.entry(argument).or_default().push((position, cuts));
            }
        }

        let mut is_joined = vec![false; terms.len()];
        let mut joined = Vec::new();
        for (argument, group) in groups {
            let members: Vec<_> = group.iter().map(|(at, cuts)| (&terms[*at], cuts)).collect();
            if let Some(function) = self.function(graph, argument, &members) {
                joined.push((Number::ONE, function));
                group.iter().for_each(|&(position, _)| is_joined[position] = true);
            }
        }
        (!joined.is_empty()).then_some(())?;
        for ((factor, id), _) in terms.iter().zip(is_joined).filter(|(_, is_joined)| !is_joined) {
            joined.push((factor.clone(), self.rewritten(graph, *id)));
        }
        Some(graph.sum(constant.clone(), joined))
    }

    /// The one argument that all tests in an expression compare, and the numbers that they compare it with. An expression that
    /// may be undefined has none, since each arm of the new branches must be defined everywhere.
    fn cuts_of(&mut self, graph: &Graph, id: Id) -> Option<(Id, BTreeSet<Number>)> {
        (graph.facts(id).has_branches && !graph.facts(id).is_partial).then_some(())?;
        self.budget.spend(1)?;
        let mut open = tests_in(graph, id);
        let mut seen = HashSet::new();
        let mut argument = None;
        let mut cuts = BTreeSet::new();
        while let Some(test) = open.pop() {
            self.budget.spend(1)?;
            match Sign::of(graph, test) {
                _ if !seen.insert(test) => {}
                Sign::Known(_) => {}
                Sign::Compared { argument: own, cut, .. } => {
                    let is_plain = graph.facts(own).has_variables && !graph.facts(own).has_branches;
                    (is_plain && *argument.get_or_insert(own) == own).then_some(())?;
                    cuts.insert(cut);
                }
                Sign::Combined => open.extend(graph[test].operands()),
            }
        }
        Some((argument?, cuts))
    }

    /// The sum of some terms, each with its cuts.
    fn function(
        &mut self,
        graph: &mut Graph,
        argument: Id,
        terms: &[(&Term, &BTreeSet<Number>)],
    ) -> Option<Id> {
        let all: BTreeSet<_> = terms.iter().flat_map(|(_, cuts)| cuts.iter().cloned()).collect();
        let cuts = Vec::from_iter(all);
        let are_apart = |pair: &[Number]| pair[0].enclosure().hi() < pair[1].enclosure().lo();
        (cuts.len() >= FEWEST_CUTS && cuts.windows(2).all(are_apart)).then_some(())?;

        // Cell 2k + 1 is cut k. A term is the same on all cells between two of its own cuts.
        let mut cells = vec![Vec::new(); 2 * cuts.len() + 1];
        for ((factor, id), own) in terms {
            let own_cells = own.iter().map(|cut| 2 * cuts.partition_point(|other| other < cut) + 1);
            let mut ends: Vec<_> = own_cells.flat_map(|cell| [cell, cell + 1]).collect();
            ends.push(cells.len());
            let mut start = 0;
            for end in ends {
                let cell = Cell { index: start, cuts: &cuts };
                let value = cell.resolved(graph, *id, &mut HashMap::new(), &mut self.budget)?;
                if !graph.as_number(value).is_some_and(Number::is_zero) {
                    self.budget.spend(end - start)?;
                    cells[start..end].iter_mut().for_each(|own| own.push((factor.clone(), value)));
                }
                start = end;
            }
        }
        let piece = |terms: Vec<Term>| {
            let expr = graph.sum(Number::ZERO, terms);
            Piece { expr, line: line_in(graph, expr, argument, &mut self.budget) }
        };
        let pieces: Vec<_> = cells.into_iter().map(piece).collect();

        self.tests.extend(terms.iter().flat_map(|((_, id), _)| tests_in(graph, *id)));
        Function { argument, cuts: &cuts, pieces: &pieces }.written(graph)
    }
}

/// Those that depend on a variable.
fn tests_in(graph: &Graph, expr: Id) -> Vec<Id> {
    let test = |id: Id| match graph[id] {
        Node::Branch(test, ..) if graph.facts(test).has_variables => Some(test),
        _ => None,
    };
    graph.below(&[expr], |id| graph.facts(id).has_branches).into_iter().filter_map(test).collect()
}

/// What decides the sign of a test.
enum Sign {
    Known(Ordering),
    /// It is that of `argument − cut`, or the opposite.
    Compared {
        argument: Id,
        cut: Number,
        is_opposite: bool,
    },
    /// The signs of its operands.
    Combined,
}

impl Sign {
    fn of(graph: &Graph, test: Id) -> Self {
        let is_combined = |id: Id| {
            matches!(
                graph[id],
                Node::Binary(Binary::Min | Binary::Max, ..)
                    | Node::Unary(Unary::Abs, _)
                    | Node::Branch(..)
            )
        };
        if let Some(number) = graph.as_number(test) {
            return Self::Known(number.cmp(&Number::ZERO));
        } else if is_combined(graph.as_term(test).1) {
            return Self::Combined;
        }

        let mut line = Line { slope: Number::ONE, offset: Number::ZERO };
        let mut argument = test;
        while let Node::Sum(constant, terms) = &graph[argument]
            && let [(factor, inner)] = &terms[..]
        {
            line = Line { slope: &line.slope * factor, offset: line.at(constant) };
            argument = *inner;
        }
        let cut = -&(&line.offset * &line.slope.reciprocal());
        Self::Compared { argument, cut, is_opposite: line.slope.is_negative() }
    }
}

#[derive(Clone, Copy)]
struct Cell<'a> {
    index: usize,
    cuts: &'a [Number],
}

impl Cell<'_> {
    /// The sign of a test on all of this cell.
    fn sign(self, graph: &Graph, test: Id, budget: &mut Budget) -> Option<Ordering> {
        budget.spend(1)?;
        let mut of = |id: Id| self.sign(graph, id, budget);
        let opposite_if = |sign: Ordering, is_so: bool| if is_so { sign.reverse() } else { sign };
        Some(match (Sign::of(graph, test), &graph[test]) {
            (Sign::Known(sign), _) => sign,
            (Sign::Compared { cut, is_opposite, .. }, _) => {
                let own = 2 * self.cuts.binary_search(&cut).ok()? + 1;
                opposite_if(self.index.cmp(&own), is_opposite)
            }
            (_, Node::Sum(_, terms)) => opposite_if(of(terms[0].1)?, terms[0].0.is_negative()),
            (_, &Node::Binary(Binary::Min, a, b)) => of(a)?.min(of(b)?),
            (_, &Node::Binary(Binary::Max, a, b)) => of(a)?.max(of(b)?),
            (_, &Node::Unary(Unary::Abs, a)) => of(a).map(|sign| sign.max(sign.reverse()))?,
            (_, &Node::Branch(inner, then, otherwise)) => {
                let arm = if of(inner)?.is_gt() { then } else { otherwise };
                of(arm)?
            }
            _ => return None,
        })
    }

    /// An expression on this cell, with the arm that each branch takes there.
    fn resolved(
        self,
        graph: &mut Graph,
        id: Id,
        done: &mut HashMap<Id, Id>,
        budget: &mut Budget,
    ) -> Option<Id> {
        if !graph.facts(id).has_branches {
            return Some(id);
        } else if let Some(&known) = done.get(&id) {
            return Some(known);
        }
        let new = match graph[id] {
            Node::Branch(test, then, otherwise) if graph.facts(test).has_variables => {
                let arm = if self.sign(graph, test, budget)?.is_gt() { then } else { otherwise };
                self.resolved(graph, arm, done, budget)?
            }
            _ => {
                for operand in graph[id].operands() {
                    budget.spend(1)?;
                    self.resolved(graph, operand, done, budget)?;
                }
                graph.rebuilt(id, |_, operand| done.get(&operand).copied().unwrap_or(operand))
            }
        };
        done.insert(id, new);
        Some(new)
    }
}

/// An expression as a line in the argument, if it is one with rational coefficients.
fn line_in(graph: &Graph, expr: Id, argument: Id, budget: &mut Budget) -> Option<Line> {
    budget.spend(1)?;
    match &graph[expr] {
        _ if expr == argument => Some(Line { slope: Number::ONE, offset: Number::ZERO }),
        Node::Number(number) => Some(Line { slope: Number::ZERO, offset: number.clone() }),
        Node::Sum(constant, terms) => {
            let start = Line { slope: Number::ZERO, offset: constant.clone() };
            terms.iter().try_fold(start, |sum, (factor, term)| {
                let own = line_in(graph, *term, argument, budget)?;
                Some(Line {
                    slope: &sum.slope + &(factor * &own.slope),
                    offset: &sum.offset + &(factor * &own.offset),
                })
            })
        }
        _ => None,
    }
}

/// A function, as a piece for each cell.
struct Function<'a> {
    argument: Id,
    cuts: &'a [Number],
    pieces: &'a [Piece],
}

impl Function<'_> {
    /// Whether a cell and the next are parts of one expression, or of one broken line.
    fn joins_the_next(&self, cell: usize) -> bool {
        let (own, next) = (&self.pieces[cell], &self.pieces[cell + 1]);
        let cut = &self.cuts[cell / 2];
        let lines = own.line.as_ref().zip(next.line.as_ref());
        own.expr == next.expr || lines.is_some_and(|(own, next)| own.at(cut) == next.at(cut))
    }

    fn written(&self, graph: &mut Graph) -> Option<Id> {
        let cells: Vec<_> = (0..self.pieces.len()).collect();
        let runs = cells.chunk_by(|&cell, _| self.joins_the_next(cell));
        let runs =
            runs.map(|run| Some((run[0], self.run(graph, run)?))).collect::<Option<Vec<_>>>()?;
        Some(self.tree(graph, &runs))
    }

    /// Cells that join up.
    fn run(&self, graph: &mut Graph, cells: &[usize]) -> Option<Id> {
        let stretches = cells.iter().filter(|&cell| cell % 2 == 0);
        let lines: Vec<_> = stretches
            .clone()
            .filter_map(|&cell| Some((cell, self.pieces[cell].line.as_ref()?)))
            .collect();
        let knots = lines
            .windows(2)
            .filter(|pair| pair[0].1 != pair[1].1)
            .map(|pair| (&self.cuts[pair[1].0 / 2 - 1], pair[1].1));
        let mut points: Vec<_> = knots.map(|(knot, line)| [knot.clone(), line.at(knot)]).collect();
        let (Some(first), Some(last)) = (points.first(), points.last()) else {
            return Some(
                self.pieces[*stretches.chain(cells).next().expect("a run has a cell")].expr,
            );
        };

        // One more point on each side gives the slopes beyond the outer knots.
        let room = |knot: &Number| &knot.abs() + &Number::ONE;
        let before = &first[0] + &-&room(&first[0]);
        let after = &last[0] + &room(&last[0]);
        points.insert(0, [before.clone(), lines[0].1.at(&before)]);
        points.push([after.clone(), lines[lines.len() - 1].1.at(&after)]);
        graph.broken_line(&points, self.argument)
    }

    /// Picks among some runs, each with its first cell.
    fn tree(&self, graph: &mut Graph, runs: &[(usize, Id)]) -> Id {
        if let [(_, only)] = runs {
            return *only;
        }
        let (below, above) = runs.split_at(runs.len() / 2);
        let first_above = above[0].0;
        let [below, above] = [below, above].map(|half| self.tree(graph, half));
        let excess = graph.sum(-&self.cuts[(first_above - 1) / 2], [(Number::ONE, self.argument)]);
        if first_above % 2 == 0 {
            graph.branch_on_sign(excess, above, below)
        } else {
            // The cut itself is above.
            let shortfall = graph.negated(excess);
            graph.branch_on_sign(shortfall, below, above)
        }
    }
}
