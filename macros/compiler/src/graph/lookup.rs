//! Looking a value up in a table of knots and values.

use super::{Graph, Id, Node, Number};
use boxprune_kernel::{Interpolant, Interpolation, Interval, Part};

/// The points of an interpolant, as two nodes that are lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Points {
    pub interpolation: Interpolation,
    pub knots: Id,
    pub values: Id,
}

impl Graph {
    pub fn list(&self, id: Id) -> &[Id] {
        match &self[id] {
            Node::List(elements) => elements,
            other => unreachable!("{other:?} is no list"),
        }
    }

    /// As many values as knots, and at least two. None has a variable.
    ///
    /// # Errors
    /// The index of the first knot that is not seen to lie above the one before it, if all knots are known.
    pub fn points(
        &mut self,
        interpolation: Interpolation,
        knots: Vec<Id>,
        values: Vec<Id>,
    ) -> Result<Points, usize> {
        let [known_knots, known_values] = [&knots, &values].map(|list| {
            list.iter().map(|&id| self.facts(id).enclosure).collect::<Option<Vec<_>>>()
        });
        let [knots, values] = [knots, values].map(|list| self.insert(Node::List(list)));
        let points = Points { interpolation, knots, values };
        match (known_knots, known_values) {
            _ if self.interpolants.contains_key(&points) => {}
            (Some(knots), Some(values)) => {
                _ = self.interpolants.insert(points, interpolation.constants(&knots, &values)?)
            }
            (Some(knots), None) => _ = Interpolation::Linear.constants(&knots, &knots)?,
            (None, _) => {}
        }
        Ok(points)
    }

    /// The broken line through some points, whose knots rise and are apart.
    pub fn broken_line(&mut self, points: &[[Number; 2]], argument: Id) -> Option<Id> {
        let [knots, values] = [0, 1]
            .map(|side| points.iter().map(|point| self.number(point[side].clone())).collect());
        let points = self.points(Interpolation::Linear, knots, values).ok()?;
        Some(self.lookup(points, Part::Derivative(0), argument))
    }

    /// It is defined everywhere. A number on a broken line of numbers gives a number.
    pub fn lookup(&mut self, points: Points, part: Part, argument: Id) -> Id {
        let is_a_value_of_a_line =
            (points.interpolation, part) == (Interpolation::Linear, Part::Derivative(0));
        let exact = self
            .as_number(argument)
            .filter(|_| is_a_value_of_a_line)
            .and_then(|x| self.on_the_line(points, x));
        self.insert(exact.map_or(Node::Lookup(points, part, argument), Node::Number))
    }

    fn on_the_line(&self, points: Points, x: &Number) -> Option<Number> {
        let [first, last] = self.interpolant(points, Part::Derivative(0))?.segments(x.enclosure());
        let number = |list: Id, at: usize| self.as_number(self.list(list)[at]);
        let minus = |a: &Number, b: &Number| a + &-b;
        let segment = if first < last && x < number(points.knots, last)? { first } else { last };
        let rise = |list: Id| Some(minus(number(list, segment + 1)?, number(list, segment)?));
        let share = &minus(x, number(points.knots, segment)?) * &rise(points.knots)?.reciprocal();
        Some(number(points.values, segment)? + &(&share * &rise(points.values)?))
    }

    /// `None` unless all its points are known at build time.
    pub fn interpolant(&self, points: Points, part: Part) -> Option<Interpolant<'_>> {
        let constants: &Vec<Interval> = self.interpolants.get(&points)?;
        Some(Interpolant::at(constants, part.code(constants.len())))
    }

    /// The derivative of some order, which is not known to be defined at the knots if it or a lower one jumps there.
    pub fn derivative_of_a_table(&mut self, points: Points, order: u32, argument: Id) -> Id {
        let degree = points.interpolation.degree();
        let value = (order <= degree)
            .then(|| (Number::ONE, self.lookup(points, Part::Derivative(order), argument)));
        let off_knots = (order >= degree).then(|| {
            let divisor = self.lookup(points, Part::OffKnots, argument);
            let one = self.number(Number::ONE);
            (Number::ZERO, self.quotient(one, divisor))
        });
        self.sum(Number::ZERO, value.into_iter().chain(off_knots))
    }
}
