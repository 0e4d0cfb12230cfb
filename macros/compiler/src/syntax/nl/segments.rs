//! The body of an `.nl` file: *segments*, each with a letter, in nearly any order.

use super::expression::{Expressions, name_of};
use super::header::NlHeader;
use super::linear_parts::{self, Counts, Layout};
use super::reader::{Read, Real};
use super::tree::{chain, constant};
use crate::diagnostic::Place;
use crate::syntax::ast::{
    Declared, Expr, ExprKind, Name, NumberSet, Operator, Statement, Variables,
};
use boxprune_kernel::plan::Sense;
use std::collections::BTreeSet;

/// The suffix through which a model declares special ordered sets, which are constraints. The suffix `sos` is only a
/// hint: with it AMPL marks sets that it has already written out with binary variables.
const ORDERED_SETS: &str = "sosno";

/// A constraint's left side, or an objective.
#[derive(Default)]
struct Function {
    nonlinear: Option<Expr>,
    linear: Option<Vec<Expr>>,
}

impl Function {
    fn sum(self) -> Option<Expr> {
        let nonlinear = self.nonlinear?;
        let linear = self.linear.unwrap_or_default();
        let place = nonlinear.place;
        Some(chain(Operator::Add, [nonlinear].into_iter().chain(linear).collect(), place))
    }
}

pub(super) struct Segments<'a> {
    header: &'a NlHeader,
    pub expressions: Expressions<'a>,
    /// The constraints, and then the objective.
    functions: Vec<Function>,
    sense: Sense,
    logical: Vec<Option<Expr>>,
    /// Of the constraints, and of the variables. `None` is the whole line.
    ranges: Vec<Option<Expr>>,
    domains: Vec<Option<Expr>>,
    /// For each function.
    counts: Vec<Counts>,
    layout: Layout,
    /// Some bounds allow no value.
    is_infeasible: bool,
    pub initial_values: Vec<(u32, f64)>,
}

impl<'a> Segments<'a> {
    pub fn new(header: &'a NlHeader, expressions: Expressions<'a>) -> Self {
        Self {
            header,
            expressions,
            functions: (0..header.constraints + header.objectives)
                .map(|_| Function::default())
                .collect(),
            sense: Sense::Minimize,
            logical: (0..header.logical_constraints).map(|_| None).collect(),
            ranges: Vec::new(),
            domains: Vec::new(),
            counts: vec![Counts::default(); header.constraints + header.objectives],
            layout: Layout::default(),
            is_infeasible: false,
            initial_values: Vec::new(),
        }
    }

    pub fn read(&mut self) -> Read<()> {
        while !self.expressions.reader.is_at_the_end() {
            let letter = self.expressions.reader.letter()?;
            let header = self.header;
            let start = self.expressions.reader.last.clone();
            self.layout.has_column_counts |= letter == b'k';
            self.layout.last = letter;
            let is_repeated = match letter {
                b'C' | b'O' => self.nonlinear_part(letter == b'O')?,
                b'J' | b'G' => self.linear_part(letter == b'G')?,
                b'V' => self.definition()?,
                b'L' => {
                    let index = self
                        .expressions
                        .reader
                        .index(header.logical_constraints, "logical constraint")?;
                    self.logical[index].replace(self.expressions.condition()?).is_some()
                }
                b'r' => {
                    let ranges = self.intervals(header.constraints, &|_| false)?;
                    !std::mem::replace(&mut self.ranges, ranges).is_empty()
                }
                b'b' => {
                    let domains =
                        self.intervals(header.variables, &|index| header.is_integer(index))?;
                    !std::mem::replace(&mut self.domains, domains).is_empty()
                }
                b'x' => self.read_initial_values().map(|()| false)?,
                _ => self.skip(letter).map(|()| false)?,
            };
            if is_repeated {
                self.expressions.reader.last = start;
                return Err(self.expressions.reader.damaged("this segment is there twice"));
            }
        }
        Ok(())
    }

    fn function(&mut self, is_an_objective: bool) -> Read<usize> {
        let reader = &mut self.expressions.reader;
        let header = self.header;
        match is_an_objective {
            true => Ok(header.constraints + reader.index(header.objectives, "objective")?),
            false => reader.index(header.constraints, "constraint"),
        }
    }

    /// This and the next two return whether the file has had that segment before.
    fn nonlinear_part(&mut self, is_an_objective: bool) -> Read<bool> {
        let index = self.function(is_an_objective)?;
        if is_an_objective && self.expressions.reader.count()? != 0 {
            self.sense = Sense::Maximize;
        }
        self.expressions.occurrences.clear();
        let expr = self.expressions.number()?;
        let variables = BTreeSet::from_iter(self.expressions.occurrences.drain(..));
        self.counts[index].nonlinear_variables = variables.len();
        Ok(self.functions[index].nonlinear.replace(expr).is_some())
    }

    fn linear_part(&mut self, is_an_objective: bool) -> Read<bool> {
        let index = self.function(is_an_objective)?;
        let count = self.expressions.reader.count()?;
        let terms = self.terms(count)?;
        self.counts[index].entries = Some(count);
        Ok(self.functions[index].linear.replace(terms).is_some())
    }

    fn definition(&mut self) -> Read<bool> {
        let index = self.expressions.reader.index(self.expressions.is_defined.len(), "variable")?;
        let place = self.expressions.place();
        let count = self.expressions.reader.count()?;
        // Next comes the constraint that uses it, which nothing here needs.
        self.expressions.reader.count()?;

        let mut terms = self.terms(count)?;
        terms.push(self.expressions.number()?);
        self.expressions.definitions.push(Statement::Let(
            Name { text: name_of(index), place },
            chain(Operator::Add, terms, place),
        ));
        Ok(std::mem::replace(&mut self.expressions.is_defined[index], true))
    }

    /// A variable that occurs only in the nonlinear part is listed with a zero.
    fn terms(&mut self, count: usize) -> Read<Vec<Expr>> {
        let mut terms = Vec::new();
        for _ in 0..count {
            let variable = self.expressions.variable()?;
            let factor = self.expressions.reader.real(b'n')?;
            if factor != Real::whole(0) {
                self.expressions.reader.spend(3)?;
                let place = self.expressions.place();
                terms.push(chain(
                    Operator::Multiply,
                    vec![constant(factor, place), variable],
                    place,
                ));
            }
        }
        Ok(terms)
    }

    fn intervals(
        &mut self,
        count: usize,
        is_integer: &dyn Fn(usize) -> bool,
    ) -> Read<Vec<Option<Expr>>> {
        const UNLIMITED: [Real; 2] = [Real::MinusInfinity, Real::Infinity];
        let interval = |index| {
            let reader = &mut self.expressions.reader;
            let [below, above] = UNLIMITED;
            let ends = match reader.letter()? {
                b'0' => [reader.real(b'n')?, reader.real(b'n')?],
                b'1' => [below, reader.real(b'n')?],
                b'2' => [reader.real(b'n')?, above],
                b'3' => UNLIMITED,
                b'4' => reader.real(b'n').map(|value| [value.clone(), value])?,
                b'5' => {
                    let help =
                        "write it as a product that is zero, of two sides that are not negative";
                    return Err(reader.fault("complementarity constraints are not supported", help));
                }
                _ => return Err(reader.damaged("expected a kind of bound, from 0 to 4")),
            };
            let is_empty = match &ends {
                [Real::Finite(lo), Real::Finite(hi)] => {
                    *lo > if is_integer(index) { hi.floor() } else { hi.clone() }
                }
                [lo, hi] => lo >= hi,
            };
            self.is_infeasible |= is_empty;
            if ends == UNLIMITED || is_empty {
                return Ok(None);
            }
            reader.spend(3)?;
            let place = self.expressions.place();
            let kind = ExprKind::Interval(ends.map(|end| constant(end, place)).into());
            Ok(Some(Expr { kind, place }))
        };
        (0..count).map(interval).collect()
    }

    /// They only guide a search, so one that makes no sense is passed over.
    fn read_initial_values(&mut self) -> Read<()> {
        let reader = &mut self.expressions.reader;
        for _ in 0..reader.count()? {
            let pair = reader.hint()?;
            let is_usable = |&(variable, value): &(u32, f64)| {
                (variable as usize) < self.header.variables && value.is_finite()
            };
            self.initial_values.extend(pair.filter(is_usable));
        }
        Ok(())
    }

    /// Dual values, the Jacobian's columns and most suffixes are only hints.
    fn skip(&mut self, letter: u8) -> Read<()> {
        let reader = &mut self.expressions.reader;
        let (count, sizes): (_, &[usize]) = match letter {
            b'd' => (reader.count()?, &[4, 8]),
            b'k' => (reader.count()?, &[4]),
            b'S' => {
                let has_reals = reader.count()? & 4 != 0;
                let count = reader.count()?;
                if reader.name()? == ORDERED_SETS {
                    return Err(reader.fault(
                        "special ordered sets (SOS) are not supported",
                        "write them with binary variables. For Pyomo's `Piecewise`, pass `pw_repn=\"INC\"`",
                    ));
                }
                (count, if has_reals { &[4, 8] } else { &[4, 4] })
            }
            b'F' => {
                // Its number, its kind and its arity.
                (0..3).try_for_each(|_| reader.skip(4))?;
                let message = format!(
                    "imported functions are not supported, and `{}` is one",
                    reader.name()?
                );
                return Err(reader.fault(message, "write it out as a formula"));
            }
            _ => return Err(reader.damaged("expected the letter of a segment")),
        };
        (0..count).flat_map(|_| sizes).try_for_each(|&size| reader.skip(size))
    }

    /// The model, if all that the header promises has been read. `labels` has a name for each constraint.
    pub fn statements(self, labels: Vec<String>, whole: Place) -> Read<Vec<Statement>> {
        let Self {
            header,
            expressions,
            functions,
            sense,
            logical,
            ranges,
            domains,
            counts,
            layout,
            is_infeasible,
            ..
        } = self;
        let lacks = |what: &str| expressions.reader.cut_short(what);
        let sums: Option<Vec<_>> = functions.into_iter().map(Function::sum).collect();
        let mut sums = sums.ok_or_else(|| lacks("its constraints and its objective"))?;
        let logical: Vec<_> = logical
            .into_iter()
            .collect::<Option<Vec<_>>>()
            .ok_or_else(|| lacks("its logical constraints"))?;
        if ranges.len() < header.constraints || domains.len() < header.variables {
            return Err(lacks("its bounds"));
        } else if !linear_parts::are_complete(header, &counts, layout) {
            return Err(lacks("its linear terms"));
        }

        let declaration = |(index, domain): (usize, Option<Expr>)| {
            let is_integer = header.is_integer(index);
            let name = Name {
                text: name_of(index),
                place: domain.as_ref().map_or(whole, |domain| domain.place),
            };
            let variables =
                Variables { names: vec![Declared { name, dimensions: Vec::new() }], domain };
            Statement::Variables(
                if is_integer { NumberSet::Integers } else { NumberSet::Reals },
                vec![variables],
            )
        };
        let objective = sums
            .split_off(header.constraints)
            .pop()
            .map(|cost| Statement::Objective(sense, cost.place, cost));
        let within = |(sum, range): (Expr, Option<Expr>)| {
            range
                .map(|range| Expr { place: sum.place, kind: ExprKind::Within([sum, range].into()) })
        };
        let conditions =
            sums.into_iter().zip(ranges).map(within).chain(logical.into_iter().map(Some));
        let constraints = conditions.zip(labels).filter_map(|(expr, text)| {
            expr.map(|expr| Statement::Constraint {
                label: Some(Name { text, place: expr.place }),
                expr,
            })
        });
        let declarations = domains.into_iter().enumerate().map(declaration);
        let never = chain(
            Operator::AtMost,
            [1, 0].map(|side| constant(Real::whole(side), whole)).into(),
            whole,
        );
        let constraints = constraints
            .chain(is_infeasible.then_some(Statement::Constraint { label: None, expr: never }));
        Ok(declarations
            .chain(expressions.definitions)
            .chain(constraints)
            .chain(objective)
            .collect())
    }
}
