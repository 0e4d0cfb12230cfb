//! `interp` and `spline`.

use super::Checker;
use super::expression::Operand;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place, Reported};
use crate::graph::{Id, Node, Number, Points};
use boxprune_kernel::{Interpolation, Unary};
use std::cmp::Ordering;
use std::collections::HashMap;
use std::rc::Rc;

/// The tables so far, by the addresses of their two arrays, so that each use of a long one costs little. An entry keeps its arrays,
/// and so their addresses.
pub(super) type Tables = HashMap<(Interpolation, [usize; 2]), (Table, [Value; 2])>;

#[derive(Clone, Copy)]
pub(super) struct Table {
    points: Points,
    /// It is zero, and defined where all entries are.
    entries_are_defined: Id,
}

impl Checker<'_> {
    /// `interp(x, X, Y)` or `spline(x, X, Y)`, perhaps with the order of a derivative, or `interp(x, y, X, Y, Z)`.
    pub(super) fn interpolate(
        &mut self,
        interpolation: Interpolation,
        arguments: &[Operand],
        place: Place,
    ) -> Checked<Value> {
        if let [x, y, across, along, values] = arguments {
            return self.bilinear([x, y], [across, along], values, place);
        }
        let table = self.table_of(interpolation, &arguments[1], &arguments[2])?;
        let order = match arguments.get(3) {
            None => 0,
            Some((order, at)) => {
                u32::try_from(self.integer(order, "the order of a derivative", *at)?).map_err(
                    |_| {
                        self.error(
                            *at,
                            "this is no order of a derivative",
                            "give 0 for the value, 1 for the slope, and so on",
                        )
                    },
                )?
            }
        };
        self.for_each_element(&arguments[..1], place, |checker, x| {
            let x = checker.real(&x[0].0, x[0].1)?;
            let value = checker.system.graph.derivative_of_a_table(table.points, order, x);
            checker.within_the_table(value, table, x, place)
        })
    }

    /// With g_j the broken line through column j, it is g₀(x) + Σ (g_j − g_j₋₁)(x) · r_j(y), where r_j rises from 0 to 1 between
    /// two knots of y. That takes a term for each knot of the shorter side.
    fn bilinear(
        &mut self,
        at: [&Operand; 2],
        knots: [&Operand; 2],
        values: &Operand,
        place: Place,
    ) -> Checked<Value> {
        let lengths =
            [self.vector(knots[0], "interp")?.len(), self.vector(knots[1], "interp")?.len()]
                .map(|own| own as u32);
        if values.0.dimensions() != lengths {
            let message = format!(
                "the knots need {} of values, but this is {}",
                describe(&lengths),
                describe(&values.0.dimensions())
            );
            return Err(self.error(
                values.1,
                message,
                "give it a row for each knot of the first argument",
            ));
        }
        let (long, short) = if lengths[0] >= lengths[1] { (0, 1) } else { (1, 0) };
        let columns =
            if long == 0 { self.transpose(&values.0, values.1)? } else { values.0.clone() };
        let Value::Array(columns) = columns else { unreachable!("it has two dimensions") };

        let mut terms = Vec::new();
        for (index, column) in columns.iter().enumerate() {
            let rise = if index == 0 {
                column.clone()
            } else {
                self.minus(column, &columns[index - 1], values.1)?
            };
            let step = |own: usize| Value::Number(Number::integer((own >= index).into()));
            let ramp = Value::Array((0..columns.len()).map(step).collect());
            let along = self.table_of(Interpolation::Linear, knots[long], &(rise, values.1))?;
            terms.push([
                along,
                self.table_of(Interpolation::Linear, knots[short], &(ramp, values.1))?,
            ]);
        }
        self.for_each_element(&[at[long].clone(), at[short].clone()], place, |checker, point| {
            let point =
                [checker.real(&point[0].0, point[0].1)?, checker.real(&point[1].0, point[1].1)?];
            checker.spend(4 * terms.len() as u64, place)?;
            let graph = &mut checker.system.graph;
            let mut sum = Vec::new();
            for (index, tables) in terms.iter().enumerate() {
                let sides = if index == 0 { 0..1 } else { 0..2 };
                let factors: Vec<_> = sides
                    .map(|side| graph.derivative_of_a_table(tables[side].points, 0, point[side]))
                    .collect();
                sum.extend([
                    (Number::ONE, graph.product(Number::ONE, factors)),
                    (Number::ZERO, tables[0].entries_are_defined),
                ]);
            }
            let sum = graph.sum(Number::ZERO, sum);
            let within = checker.within_the_table(sum, terms[0][0], point[0], place)?;
            let within = checker.real(&within, place)?;
            checker.within_the_table(within, terms[0][1], point[1], place)
        })
    }

    /// A value, undefined where `x` is beyond the ends of a table. A variable's domain may show that it never is.
    fn within_the_table(&mut self, value: Id, table: Table, x: Id, place: Place) -> Checked<Value> {
        let graph = &self.system.graph;
        let knots = graph.list(table.points.knots);
        let ends = [knots[0], knots[knots.len() - 1]];
        let reach = match graph[x] {
            Node::Variable(index) => {
                self.system.variables.get(index as usize).map_or([None; 2], |own| own.bounds)
            }
            _ => [Some(x); 2],
        };

        let mut terms = vec![(Number::ONE, value), (Number::ZERO, table.entries_are_defined)];
        for (side, outward) in [Ordering::Less, Ordering::Greater].into_iter().enumerate() {
            let order = reach[side].and_then(|own| {
                if own == ends[side] { Some(Ordering::Equal) } else { self.order(own, ends[side]) }
            });
            if order == Some(outward) && reach[side] == Some(x) {
                return Err(self.error(
                    place,
                    "this lies beyond the end of the table",
                    "a table has no value there: add a row",
                ));
            } else if order.is_none_or(|own| own == outward) {
                let graph = &mut self.system.graph;
                let room = if side == 0 {
                    graph.difference(x, ends[0])
                } else {
                    graph.difference(ends[1], x)
                };
                terms.push((Number::ZERO, graph.unary(Unary::Sqrt, room)));
            }
        }
        let id = self.system.graph.sum(Number::ZERO, terms);
        self.checked(id, place)
    }

    fn table_of(
        &mut self,
        interpolation: Interpolation,
        knots: &Operand,
        values: &Operand,
    ) -> Checked<Table> {
        let address = |own: &Operand| {
            if let Value::Array(items) = &own.0 { Rc::as_ptr(items).addr() } else { 0 }
        };
        let key = (interpolation, [knots, values].map(address));
        if let Some((table, _)) = self.tables.get(&key) {
            return Ok(*table);
        }

        let [xs, ys] = [knots, values].map(|own| self.entries(own, interpolation.name()));
        let (xs, ys) = (xs?, ys?);
        if xs.len() < 2 {
            return Err(self.error(
                knots.1,
                "a table needs two knots at least",
                "give them as an array, as in `[0, 1, 2]`",
            ));
        } else if xs.len() != ys.len() {
            let message = format!("the table has {} knots, but {} values", xs.len(), ys.len());
            return Err(self.error(values.1, message, "give one value for each knot"));
        }
        let graph = &mut self.system.graph;
        let entries_are_defined =
            graph.sum(Number::ZERO, xs.iter().chain(&ys).map(|&id| (Number::ZERO, id)));
        let points = graph
            .points(interpolation, xs.clone(), ys)
            .map_err(|at| self.unsorted(&xs, at, knots.1))?;
        let table = Table { points, entries_are_defined };
        self.tables.insert(key, (table, [knots.0.clone(), values.0.clone()]));
        Ok(table)
    }

    fn entries(&mut self, array: &Operand, function: &str) -> Checked<Vec<Id>> {
        let entries = self.vector(array, function)?;
        let entries =
            entries.iter().map(|entry| self.real(entry, array.1)).collect::<Checked<Vec<_>>>()?;
        let graph = &self.system.graph;
        let waits = graph.below(&entries, |id| graph.facts(id).enclosure.is_none());
        if waits.iter().any(|&id| matches!(graph[id], Node::Variable(_))) {
            let help = "make it of constants and params. For unknown values, add up each one times the table that is 1 at its knot alone";
            Err(self.error(array.1, "a table cannot depend on a variable", help))
        } else if waits.iter().any(|&id| matches!(graph[id], Node::Lookup(..))) {
            Err(self.error(
                array.1,
                "a table cannot be made by looking params up in another",
                "pass its entries as a param",
            ))
        } else {
            Ok(entries)
        }
    }

    fn unsorted(&mut self, knots: &[Id], at: usize, place: Place) -> Reported {
        let shown = |at: usize| self.system.graph.display(knots[at], &|_| None, 40);
        let message = match at {
            0 => "the first knot is beyond the range of floats".to_owned(),
            _ => format!(
                "the knots must rise, but element {at} is {} after {}",
                shown(at),
                shown(at - 1)
            ),
        };
        self.error(
            place,
            message,
            "sort the rows by their knots, and keep one of those that repeat",
        )
    }
}
