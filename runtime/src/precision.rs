//! How narrow each variable must become.

use crate::error::Error;
use crate::model::{Class, Instance, Structure};
use boxprune_kernel::Interval;

/// The default for isolated roots.
const FINE: f64 = 1e-8;
/// About how many boxes the default precision paves a curve, or a region's edge, with.
const PAVING_BOXES: f64 = 4_000.0;

#[derive(Clone, Debug, Default)]
pub(crate) struct PrecisionSettings {
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
    /// A name, whether the precision is relative, and its value.
    pub by_variable: Vec<(String, bool, f64)>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Precision {
    /// For each variable. It is zero for an integer.
    pub absolute: Vec<f64>,
    relative: Vec<f64>,
}

/// Whether the default precision depends on the size of the solution set.
pub(crate) fn is_paved(structure: &Structure, instance: &Instance) -> bool {
    structure.class != Class::Points || instance.is_thick
}

impl Precision {
    /// The solver's settings, with defaults from `extent`, a box that holds all solutions.
    pub fn new(
        settings: &PrecisionSettings,
        structure: &Structure,
        instance: &Instance,
        extent: &[Interval],
    ) -> Result<Self, Error> {
        let whole = &structure.whole;
        let dimension = whole.unknowns.len().saturating_sub(whole.rows.len().max(1));
        let dimension =
            if structure.class == Class::Points { whole.unknowns.len() } else { dimension };
        let cells = PAVING_BOXES.powf(1.0 / dimension as f64).clamp(4.0, 200.0);
        let default = |extent: &Interval| match is_paved(structure, instance) {
            // A whole line has no size to take a share of.
            true if extent.width() == f64::INFINITY => 10.0 / cells,
            true => (extent.width() / cells).max(FINE),
            false => FINE,
        };
        let has_own = settings.relative.is_some() && is_paved(structure, instance);
        let absolute = |extent| {
            settings.absolute.unwrap_or_else(|| if has_own { FINE } else { default(extent) })
        };
        let mut precision = Self {
            absolute: extent[..structure.variables()].iter().map(absolute).collect(),
            relative: vec![settings.relative.unwrap_or(0.0); structure.variables()],
        };
        for (name, is_relative, value) in &settings.by_variable {
            let is_named = |own: &String| {
                own.strip_prefix(name.as_str())
                    .is_some_and(|rest| rest.is_empty() || rest.starts_with('['))
            };
            let names = &structure.plan.variables;
            if !names.iter().any(is_named) {
                return Err(Error::setting(format!(
                    "a precision is set for `{name}`, but the model has no such variable"
                )));
            }
            let values =
                if *is_relative { &mut precision.relative } else { &mut precision.absolute };
            values
                .iter_mut()
                .zip(names)
                .filter(|(_, own)| is_named(own))
                .for_each(|(own, _)| *own = *value);
        }
        for &integer in &structure.plan.integers {
            (precision.absolute[integer as usize], precision.relative[integer as usize]) =
                (0.0, 0.0);
        }
        Ok(precision)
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
