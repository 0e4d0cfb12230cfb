//! How narrow each variable must become.

use crate::error::{Error, check_size};
use crate::model::{Block, Class, Instance, Structure};
use boxprune_kernel::Interval;

/// The default for isolated roots.
pub(crate) const FINE: f64 = 1e-8;
/// About how many boxes the default precision paves a curve, or a region's edge, with.
const PAVING_BOXES: f64 = 4_000.0;
const FEWEST_CELLS: f64 = 4.0;
const MOST_CELLS: f64 = 200.0;
/// A whole line has no size to take a share of, so this stands in.
const UNBOUNDED_EXTENT: f64 = 10.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct PrecisionSettings {
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
    pub by_variable: Vec<OwnPrecision>,
}

impl PrecisionSettings {
    pub fn is_default(&self) -> bool {
        self.absolute.is_none() && self.relative.is_none() && self.by_variable.is_empty()
    }

    pub fn check(&self) -> Result<(), Error> {
        self.absolute.map_or(Ok(()), |width| check_size("the precision", width))?;
        self.relative.map_or(Ok(()), |share| check_size("the relative precision", share))?;
        let check_own =
            |own: &OwnPrecision| check_size(&format!("the precision of `{}`", own.name), own.value);
        self.by_variable.iter().try_for_each(check_own)
    }
}

/// The precision of one variable, or of all in an array.
#[derive(Clone, Debug)]
pub(crate) struct OwnPrecision {
    pub name: String,
    pub is_relative: bool,
    pub value: f64,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Precision {
    /// For each variable. It is zero for an integer.
    pub absolute: Vec<f64>,
    relative: Vec<f64>,
    /// The user has set none, so the search may go finer or coarser where the solutions ask for that.
    pub is_default: bool,
}

/// Whether the default precision depends on the size of the solution set.
pub(crate) fn is_paved(structure: &Structure, instance: &Instance) -> bool {
    structure.class != Class::Points || instance.is_thick
}

/// Into how many parts a paving cuts each variable's extent, for about `PAVING_BOXES` in all.
pub(crate) fn cells_along_a_variable(structure: &Structure) -> f64 {
    let Block { unknowns, rows, .. } = &structure.whole;
    let dimension = match structure.class {
        // Uncertain constants may spread a root in every direction.
        Class::Points => unknowns.len(),
        Class::Manifold => unknowns.len() - rows.len(),
        // Only its edge is paved.
        Class::Region => unknowns.len() - 1,
    };
    PAVING_BOXES.powf(1.0 / dimension as f64).clamp(FEWEST_CELLS, MOST_CELLS)
}

impl Precision {
    /// The solver's settings, with defaults from `extent`, a box that holds all solutions.
    pub fn new(
        settings: &PrecisionSettings,
        structure: &Structure,
        instance: &Instance,
        extent: &[Interval],
    ) -> Result<Self, Error> {
        let is_paved = is_paved(structure, instance);
        let cells = cells_along_a_variable(structure);
        let is_endless = |extent: &Interval| is_paved && extent.width() == f64::INFINITY;
        let default = |extent: &Interval| match is_paved && settings.relative.is_none() {
            true if is_endless(extent) => UNBOUNDED_EXTENT / cells,
            true => (extent.width() / cells).max(FINE),
            false => FINE,
        };
        let absolute = |extent| settings.absolute.unwrap_or_else(|| default(extent));
        let relative = |extent| match settings.absolute.is_none() && is_endless(extent) {
            true => settings.relative.unwrap_or(1.0 / cells),
            false => settings.relative.unwrap_or(0.0),
        };
        let mut precision = Self {
            absolute: extent[..structure.variables()].iter().map(absolute).collect(),
            relative: extent[..structure.variables()].iter().map(relative).collect(),
            is_default: settings.is_default(),
        };

        for own in &settings.by_variable {
            precision.set(own, &structure.plan.variables)?;
        }
        for &integer in &structure.plan.integers {
            precision.absolute[integer as usize] = 0.0;
            precision.relative[integer as usize] = 0.0;
        }
        Ok(precision)
    }

    /// The same, but nowhere coarser than a width.
    pub fn at_most(&self, width: f64) -> Self {
        let absolute: Vec<_> = self.absolute.iter().map(|own| own.min(width)).collect();
        Self { absolute, relative: vec![0.0; self.relative.len()], ..*self }
    }

    /// One width for all variables.
    pub fn uniform(structure: &Structure, width: f64) -> Self {
        let count = structure.variables();
        Self { absolute: vec![width; count], relative: vec![0.0; count], is_default: false }
    }

    fn set(
        &mut self,
        OwnPrecision { name, is_relative, value }: &OwnPrecision,
        names: &[String],
    ) -> Result<(), Error> {
        let is_named = |own: &String| {
            own.strip_prefix(name.as_str())
                .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
        };
        if !names.iter().any(is_named) {
            return Err(Error::setting(format!(
                "a precision is set for `{name}`, but the model has no such variable"
            )));
        }
        let values = if *is_relative { &mut self.relative } else { &mut self.absolute };
        for (own, _) in values.iter_mut().zip(names).filter(|(_, own)| is_named(own)) {
            *own = *value;
        }
        Ok(())
    }

    /// The width that is narrow enough for a variable around this interval.
    #[inline]
    pub fn of(&self, variable: usize, domain: Interval) -> f64 {
        let smallest = domain.lo().max(-domain.hi()).max(0.0);
        self.absolute[variable].max(self.relative[variable] * smallest)
    }

    /// A change of width below this cannot matter.
    pub fn floor(&self) -> f64 {
        let finest =
            self.absolute.iter().copied().filter(|&width| width > 0.0).fold(FINE, f64::min);
        finest * 1e-2
    }
}
