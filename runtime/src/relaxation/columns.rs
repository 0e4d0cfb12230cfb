//! The variables of the linear program, each scaled to [−1, 1].

use super::rows::BEYOND;
use crate::contract::{Narrowed, narrow};
use boxprune_kernel::{Interval, Vector};

/// An interval narrower than this, beside its size, counts as a constant: rounding would undo
/// what its column gains.
const NARROWEST: f64 = 1e-12;
/// So does a wider one than this, whose coefficients could overflow.
const WIDEST: f64 = 1e150;

/// A variable of the program. Its interval is `centre + radius · [−1, 1]`.
#[derive(Clone, Copy)]
pub(super) struct Column {
    pub variable: usize,
    pub centre: f64,
    pub radius: f64,
}

impl Column {
    /// sign·t ≥ least and x = centre + radius·t, so −sign·x ≤ radius·(−least) − sign·centre.
    #[inline(always)]
    pub fn narrow(self, sign: f64, least: f64, bounds: &mut [Interval]) -> Narrowed {
        let most = self.radius.mul_up(-least.min(BEYOND)).add_up(-sign * self.centre);
        let allowed = Interval::new(f64::NEG_INFINITY, most);
        narrow(&mut bounds[self.variable], if sign > 0.0 { -allowed } else { allowed })
    }
}

pub(super) struct Columns {
    pub list: Vec<Column>,
    /// The column of each variable that has one.
    pub positions: Vec<Option<u32>>,
}

impl Columns {
    /// Gives a column to each of these variables whose interval is open, and to no other.
    pub fn choose(
        &mut self,
        variables: impl Iterator<Item = usize>,
        bounds: &[Interval],
        floor: f64,
    ) {
        for column in &self.list {
            self.positions[column.variable] = None;
        }
        self.list.clear();
        for variable in variables {
            let bound = bounds[variable];
            let centre = bounds[variable].mid();
            if is_open(bound, floor) {
                self.positions[variable] = Some(self.list.len() as u32);
                // Rounded up, so that bound ⊆ centre ± radius.
                let radius = (bound.hi() - centre).max(centre - bound.lo()).next_up();
                self.list.push(Column { variable, centre, radius });
            }
        }
    }
}

/// How many columns a call on a whole box would have.
pub(crate) fn open_intervals(bounds: &[Interval], floor: f64) -> usize {
    bounds.iter().filter(|bound| is_open(**bound, floor)).count()
}

fn is_open(bound: Interval, floor: f64) -> bool {
    let width = bound.raw().width();
    width > floor.max(NARROWEST * bound.magnitude()) && width < WIDEST
}
