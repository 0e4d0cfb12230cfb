//! What holds at the origin and around it: an example of a condition, or a hole in which it is false.

use super::algebra::{Algebra, Range};
use super::signs::Signs;
use super::taylor::{Neighbourhood, Role};
use crate::graph::{Condition, Id, Number};

/// The radii of a hole are one of these shares of the ranges, as exponents of 1/2. Intervals cannot close in on a smaller one.
const HOLE_SIZES: [i32; 10] = [0, 1, 2, 3, 4, 6, 8, 11, 15, 20];
/// The same for the distance of an example from the origin.
const DISTANCES: [i32; 12] = [2, 5, 10, 15, 20, 30, 40, 50, 70, 100, 150, 300];
/// The sides of a comparison count as touching if they are nearer than this.
const TOUCHING: f64 = 1e-9;

pub enum Nearby {
    /// A constant for each variable.
    Example(Vec<Id>),
    /// A radius for each variable, which may be infinite.
    Hole(Vec<f64>),
    /// Neither, and the sides of some comparison are equal at the origin.
    Touching,
    Unknown,
}

impl Algebra<'_> {
    /// `cases` holds wherever the condition does, and `opposite` wherever it does not.
    pub fn survey_the_origin(&mut self, cases: &Condition, opposite: &Condition) -> Nearby {
        let origin = vec![self.graph.number(Number::ZERO); self.ranges.len()];
        let Some(directions) = self.directions(&origin) else { return Nearby::Unknown };
        let fixed = vec![Role::Fixed; origin.len()];
        let mut forms = self.forms_at_the_centre(&fixed);
        let is_touching =
            cases.exprs().into_iter().any(|expr| self.signs_at(expr, &mut forms) == Signs::ZERO);

        if Neighbourhood::new(self, opposite, fixed).is_excluded_at_the_centre(self) {
            Nearby::Example(origin)
        } else if let Some(radii) = self.hole(cases, &directions) {
            Nearby::Hole(radii)
        } else if let Some(example) = self.example_on_an_axis(&origin, opposite, &directions) {
            Nearby::Example(example)
        } else if is_touching {
            Nearby::Touching
        } else {
            Nearby::Unknown
        }
    }

    /// For each variable, the signs of the steps from a point that may stay in its range. `None` unless the point is proved to
    /// lie in the ranges.
    fn directions(&mut self, point: &[Id]) -> Option<Vec<Signs>> {
        let ranges = self.ranges.clone();
        let of_one = |(Range { ends, .. }, &value): (Range, &Id)| {
            let mut directions = Signs::ANY;
            for (end, inward) in ends.into_iter().zip([Signs::NOT_NEGATIVE, Signs::NOT_POSITIVE]) {
                let Some(end) = end else { continue };
                let offset = self.graph.difference(value, end);
                match self.signs_of(offset) {
                    Signs::ZERO => directions = directions & inward,
                    signs if signs.is_within(inward) => {}
                    _ => return None,
                }
            }
            Some(directions)
        };
        ranges.into_iter().zip(point).map(of_one).collect()
    }

    fn hole(&mut self, cases: &Condition, directions: &[Signs]) -> Option<Vec<f64>> {
        // Where the sides touch all along a variable, the hole takes all of its range.
        let mut roles: Vec<_> = directions.iter().copied().map(Role::Moves).collect();
        let touching: Vec<_> =
            cases.exprs().into_iter().filter(|&expr| self.touches(expr, &roles)).collect();
        for at in 0..roles.len() {
            let own = std::mem::replace(&mut roles[at], Role::Free);
            if touching.is_empty() || !touching.iter().all(|&expr| self.touches(expr, &roles)) {
                roles[at] = own;
            }
        }

        let mut neighbourhood = Neighbourhood::new(self, cases, roles.clone());
        neighbourhood.is_excluded_at_the_centre(self).then_some(())?;
        let size = neighbourhood.excluded_size(self, &HOLE_SIZES)?;
        let radius =
            |(at, role)| if role == Role::Free { f64::INFINITY } else { self.radius(at, size) };
        Some(roles.into_iter().enumerate().map(radius).collect())
    }

    /// Whether an expression is all but zero at the centre, whatever the free variables are.
    fn touches(&mut self, expr: Id, roles: &[Role]) -> bool {
        let mut forms = self.forms_at_the_centre(roles);
        self.form_at(expr, &mut forms).is_some_and(|form| {
            let written = self.written(&form);
            self.signs(&form) == Signs::ZERO || self.enclosure(written).magnitude() < TOUCHING
        })
    }

    fn example_on_an_axis(
        &mut self,
        origin: &[Id],
        opposite: &Condition,
        directions: &[Signs],
    ) -> Option<Vec<Id>> {
        let sides = [(Signs::NOT_NEGATIVE, 1.0), (Signs::NOT_POSITIVE, -1.0)];
        let steps = (0..origin.len()).flat_map(|at| sides.map(|(side, sign)| (at, side, sign)));
        steps.filter(|&(at, side, _)| side.is_within(directions[at])).find_map(
            |(at, side, sign)| {
                let mut roles = vec![Role::Fixed; origin.len()];
                roles[at] = Role::Moves(side);
                let size =
                    Neighbourhood::new(self, opposite, roles).excluded_size(self, &DISTANCES)?;
                let step = Number::from_float(sign * self.radius(at, size))?;
                let mut example = origin.to_vec();
                example[at] = self.graph.number(step);
                self.directions(&example).map(|_| example)
            },
        )
    }
}
