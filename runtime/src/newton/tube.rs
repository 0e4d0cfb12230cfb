//! Newton's step along a curve, in a box that is sheared to follow it.
//!
//! One unknown is the *parameter* s, and the others are solved for. A plain step would have to enclose all their change along the
//! curve. Here that change is taken out first, as a line, so that only the curve's bend is left. This is the parallelotope of Martin,
//! Goldsztejn, Granvilliers and Jermann, *Certified Parallelotope Continuation for One-Manifolds* (2013), with a variable for its axis.

use super::{LeastSquares, Linear, Newton};
use crate::contract::{Context, Empty};
use crate::model::Block;
use crate::ranking::Ranking;
use boxprune_kernel::Interval;

/// The golden ratio's multiples give a vector to which no curve is likely to be perpendicular.
const GOLDEN: f64 = 0.618_033_988_749_895;
/// Keeps the problem of the direction regular, and is too small to turn it.
const DAMPING: f64 = 1e-12;

/// The points `centre + direction · (s − the centre's s) + offsets`, with a value for each unknown of a block.
#[derive(Clone, Debug)]
pub(crate) struct Tube {
    /// The parameter's column. Its direction is 1, and its offset 0.
    pub parameter: usize,
    centre: Vec<f64>,
    pub direction: Vec<f64>,
    pub offsets: Vec<Interval>,
}

impl Tube {
    /// The values of an unknown, for some of the parameter.
    pub fn values(&self, column: usize, parameters: Interval) -> Interval {
        if column == self.parameter {
            return parameters;
        }
        let along = parameters - self.centre[self.parameter];
        along * self.direction[column] + self.offsets[column] + self.centre[column]
    }

    /// Puts the values of all unknowns in a box.
    pub fn enclose(&self, parameters: Interval, block: &Block, bounds: &mut [Interval]) {
        for (column, &variable) in block.unknowns.iter().enumerate() {
            bounds[variable as usize] = self.values(column, parameters);
        }
    }

    /// The values of the parameter at which it may be in a box.
    pub fn parameters_in(&self, bounds: &[Interval], block: &Block) -> Interval {
        let start = self.centre[self.parameter];
        let own = bounds[block.unknowns[self.parameter] as usize];
        let others =
            block.unknowns.iter().enumerate().filter(|&(column, _)| column != self.parameter);
        others.fold(own, |left, (column, &variable)| {
            let wanted = bounds[variable as usize] - self.centre[column] - self.offsets[column];
            match self.direction[column] {
                0.0 if wanted.contains(0.0) => left,
                0.0 => Interval::EMPTY,
                slope => left.intersect(wanted / slope + start),
            }
        })
    }
}

impl Newton {
    /// A tube that holds every solution in a box, of a block with one unknown to spare. `None` unless the Jacobian of the other
    /// unknowns is regular on the box. Unless the parameter is given, it is the unknown that moves fastest, in its own unit.
    ///
    /// With t = s − cₛ and x = c + v·t + d, the mean value theorem gives 0 ∈ f(c) + (J·v)·t + J·d. That is Newton's system for d,
    /// with a wider right side.
    pub fn tube(
        &mut self,
        block: &Block,
        bounds: &[Interval],
        units: &[f64],
        parameter: Option<usize>,
        context: &mut Context<'_>,
    ) -> Result<Option<Tube>, Empty> {
        self.linearize(block, bounds, context)?;
        if !self.linearization.is_usable {
            return Ok(None);
        }
        let Some((parameter, direction)) = self.direction(block, units, parameter, context) else {
            return Ok(None);
        };

        self.centre_the_box(block, bounds);
        // Each point x of the box has d = (x − c) − v·t, so these hold its d.
        let along = self.offsets[parameter];
        for (offset, &slope) in self.offsets.iter_mut().zip(&direction) {
            *offset = *offset - along * slope;
        }
        // An unknown with no room is not solved for.
        self.offsets[parameter] = Interval::ZERO;
        let matrix = &self.linearization.jacobian;
        let mut drifts = vec![Interval::ZERO; block.rows.len()];
        for (entry, &slope) in block.entries.iter().zip(matrix) {
            let drift = &mut drifts[entry.row as usize];
            *drift = *drift + slope * direction[entry.column as usize];
        }
        let values = self.linearization.values.iter().zip(drifts);
        let values: Vec<_> = values.map(|(&value, drift)| value + drift * along).collect();
        context.meter.spend(ENTRY_WORK * matrix.len());

        let system = Linear { block, matrix, values: &values, offsets: &self.offsets };
        self.dense.solve(system, &mut self.image, &mut context.meter)?;
        let mut offsets = self.image.offsets.clone();
        // The column that got no pivot keeps the whole line, and that must be the parameter's.
        let is_solved = self.image.is_regular && offsets[parameter] == Interval::ENTIRE;
        offsets[parameter] = Interval::ZERO;
        let centre = self.linearization.centre.clone();
        let is_finite = offsets.iter().all(|offset| offset.is_bounded());
        Ok((is_solved && is_finite).then_some(Tube { parameter, centre, direction, offsets }))
    }

    /// The parameter, and the vector that the last Jacobian takes to about zero, with a 1 for the parameter.
    fn direction(
        &self,
        block: &Block,
        units: &[f64],
        parameter: Option<usize>,
        context: &mut Context<'_>,
    ) -> Option<(usize, Vec<f64>)> {
        let tangent = tangent(block, &self.linearization.jacobian, units, context)?;
        let fastest =
            || (0..units.len()).greatest_by(|&column| (tangent[column] / units[column]).abs());
        let parameter = parameter.or_else(fastest)?;
        let direction: Vec<_> = tangent.iter().map(|slope| slope / tangent[parameter]).collect();
        direction.iter().all(|slope| slope.is_finite()).then_some((parameter, direction))
    }
}

/// The work of an entry of the Jacobian, in scalar intervals.
const ENTRY_WORK: usize = 30;

/// A vector that the middle of a Jacobian takes to about zero. It is only a guess.
pub(crate) fn tangent(
    block: &Block,
    jacobian: &[Interval],
    units: &[f64],
    context: &mut Context<'_>,
) -> Option<Vec<f64>> {
    let mut problem = LeastSquares::<f64>::new(units.len(), 0);
    problem.reset(DAMPING);
    let mut slopes = jacobian.iter();
    let mut row = Vec::new();
    for entries in block.entries.chunk_by(|a, b| a.row == b.row) {
        row.clear();
        let columns = entries.iter().map(|entry| entry.column as usize);
        row.extend(
            columns.zip(&mut slopes).map(|(column, slope)| (column, slope.mid() * units[column])),
        );
        let size = row.iter().fold(f64::MIN_POSITIVE, |size, entry| entry.1.abs().max(size));
        row.iter_mut().for_each(|entry| entry.1 /= size);
        problem.add_row(&row, 0.0);
        context.meter.spend(std::mem::take(&mut problem.work)).then_some(())?;
    }

    // One more equation keeps the vector from being zero.
    row.clear();
    row.extend(
        (0..units.len()).map(|column| (column, ((column + 1) as f64 * GOLDEN).fract() - 0.4)),
    );
    problem.add_row(&row, 1.0);
    Some(problem.solve().iter().zip(units).map(|(slope, unit)| slope * unit).collect())
}
