//! A value for each variable of a model.

use std::sync::Arc;

/// A value for each variable, such as a [midpoint](crate::Solution::midpoint) or a
/// [hull](crate::Report::hull). Each variable and each output is a field, as in a [`Solution`](crate::Solution).
///
/// With the feature `serde` it serialises as a map of those fields.
#[derive(Clone, PartialEq)]
pub struct Named<T, F> {
    /// Of the variables, and then of the outputs.
    values: Box<[T]>,
    variables: usize,
    pub(crate) names: Arc<[String]>,
    fields: F,
}

impl<T: Copy, F> Named<T, F> {
    pub(super) fn new(
        values: Box<[T]>,
        variables: usize,
        names: &Arc<[String]>,
        fields: F,
    ) -> Self {
        Self { values, variables, names: Arc::clone(names), fields }
    }

    /// The values of all variables, in declared order and with arrays flattened.
    pub fn values(&self) -> &[T] {
        &self.values[..self.variables]
    }

    /// The same for the outputs.
    pub fn outputs(&self) -> &[T] {
        &self.values[self.variables..]
    }

    pub(super) fn with_outputs(&self) -> &[T] {
        &self.values
    }

    /// The value of a variable or an output, by a name such as `x` or `q[2]`.
    pub fn get(&self, name: &str) -> Option<T> {
        self.names.iter().position(|own| own == name).map(|index| self.values[index])
    }
}

impl<T, F> std::ops::Deref for Named<T, F> {
    type Target = F;

    fn deref(&self) -> &F {
        &self.fields
    }
}

impl<T: std::fmt::Debug, F> std::fmt::Debug for Named<T, F> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_map().entries(self.names.iter().zip(&self.values)).finish()
    }
}
