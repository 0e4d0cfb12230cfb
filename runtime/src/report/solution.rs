//! One box of a report.

use super::cells;
use crate::boxes::{Kind, Label, Reason};
use crate::model::Variables;
use boxprune_kernel::Interval;
use std::sync::Arc;

/// A box, and what is proved of it. Each variable is a field, as in `solution.x`.
#[derive(Clone, PartialEq)]
pub struct Solution<V> {
    pub(super) label: Label,
    bounds: Box<[Interval]>,
    names: Arc<[String]>,
    fields: V,
}

impl<V: Variables> Solution<V> {
    pub(crate) fn new(label: Label, bounds: &[Interval], names: &Arc<[String]>) -> Self {
        Self {
            label,
            bounds: bounds.into(),
            names: Arc::clone(names),
            fields: V::take(&mut &*bounds),
        }
    }
}

impl<V> Solution<V> {
    /// What is proved of it.
    pub fn kind(&self) -> Kind {
        self.label.kind()
    }

    /// Why it is [`Kind::Unknown`], if it is.
    pub fn reason(&self) -> Option<Reason> {
        self.label.reason()
    }

    /// The intervals of all variables, in declared order and with arrays flattened.
    pub fn bounds(&self) -> &[Interval] {
        &self.bounds
    }

    /// The interval of a variable, by a name such as `x` or `q[2]`.
    pub fn get(&self, name: &str) -> Option<Interval> {
        self.names.iter().position(|own| own == name).map(|index| self.bounds[index])
    }
}

impl<V> std::ops::Deref for Solution<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.fields
    }
}

impl<V> std::fmt::Debug for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} ", self.kind())?;
        formatter.debug_map().entries(self.names.iter().zip(&self.bounds)).finish()
    }
}

/// `unique: x = 1.414213562 ± 4e-10, y = [2, 2.1]`, rounded outward to the format's precision.
impl<V> std::fmt::Display for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = formatter.precision().unwrap_or(super::table::DIGITS);
        let cells: Vec<_> = cells::names(&self.names)
            .zip(cells::values(&self.names, &self.bounds, digits))
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        write!(formatter, "{}: {}", self.label, cells.join(", "))
    }
}
