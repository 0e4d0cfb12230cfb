//! One box of a report.

use super::cells;
use super::named::Named;
use super::outputs::Row;
use crate::boxes::{Kind, Label, Reason};
use crate::meter::Meter;
use crate::model::{Instance, Structure, Variables};
use boxprune_kernel::Interval;
use std::sync::Arc;

/// A box, and what is proved of it. Each variable and each output is a field, as in `solution.x`.
#[derive(Clone, PartialEq)]
pub struct Solution<V> {
    pub(super) label: Label,
    pub(crate) variables: Named<Interval, V>,
}

impl<V: Variables> Solution<V> {
    /// `columns` has the names of the variables, and then those of the outputs.
    pub(super) fn new(row: Row<'_>, columns: &Arc<[String]>) -> Self {
        let values = row.values();
        let fields = V::take(&mut &values[..]);
        Self {
            label: row.label,
            variables: Named::new(values.into(), row.bounds.len(), columns, fields),
        }
    }

    /// A box that is in no report.
    pub(crate) fn alone(
        label: Label,
        bounds: &[Interval],
        structure: &Structure,
        instance: &Instance,
    ) -> Self {
        let mut outputs = Vec::new();
        structure.enclose_outputs(instance, bounds, &mut Meter::default(), &mut outputs);
        Self::new(Row { label, bounds, outputs: &outputs }, &structure.columns)
    }

    /// The middle of the box, with an `f64` in each field. It is near a solution, and need not be one.
    ///
    /// ```
    /// use boxprune::{Solver, constraints};
    ///
    /// let model = constraints! { var q[2] in [0, 9]; q[0]^2 == 2; q[1] == 2 * q[0]; };
    /// let q: [f64; 2] = Solver::new().solve(&model)?.solutions()[0].midpoint().q;
    /// assert!((q[1] - 8f64.sqrt()).abs() < 1e-14);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn midpoint(&self) -> Named<f64, V::Midpoint> {
        let mut all = self.variables.with_outputs();
        let values = all.iter().map(|bound| bound.mid()).collect();
        Named::new(values, self.bounds().len(), &self.variables.names, V::take_midpoint(&mut all))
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
        self.variables.values()
    }

    /// The same for the outputs. Each holds its values on the box, and is empty if it has none there.
    pub fn outputs(&self) -> &[Interval] {
        self.variables.outputs()
    }

    pub(super) fn row(&self) -> Row<'_> {
        Row { label: self.label, bounds: self.bounds(), outputs: self.outputs() }
    }

    /// The interval of a variable or an output, by a name such as `x` or `q[2]`.
    pub fn get(&self, name: &str) -> Option<Interval> {
        self.variables.get(name)
    }
}

impl<V> std::ops::Deref for Solution<V> {
    type Target = V;

    fn deref(&self) -> &V {
        &self.variables
    }
}

impl<V> std::fmt::Debug for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(formatter, "{:?} ", self.kind())?;
        self.variables.fmt(formatter)
    }
}

/// `unique: x = 1.414213562 ± 4e-10, y = [2, 2.1]`, rounded outward to the format's precision.
impl<V> std::fmt::Display for Solution<V> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let digits = formatter.precision().unwrap_or(super::table::DIGITS);
        let names = &self.variables.names;
        let cells: Vec<_> = cells::names(names)
            .zip(cells::values(names, self.variables.with_outputs(), digits))
            .map(|(name, value)| format!("{name} = {value}"))
            .collect();
        write!(formatter, "{}: {}", self.label, cells.join(", "))
    }
}
