//! Starting points that come from the user, or with the model.

use super::starts::{moderate, nearest};
use crate::error::Error;
use crate::model::{Instance, Structure};

/// A value that is left out starts at this share of its domain. At the very middle, a symmetric model is often singular.
const OFF_THE_MIDDLE: f64 = 0.53;

/// A value for some of a model's variables.
#[derive(Clone, Debug)]
pub(crate) struct Guess(Vec<Option<f64>>);

impl Guess {
    pub fn new<T: Copy + Into<Option<f64>>>(values: &[T]) -> Self {
        Self(values.iter().map(|&value| value.into()).collect())
    }

    pub fn check(&self, structure: &Structure) -> Result<(), Error> {
        let names = &structure.names;
        if self.0.len() != names.len() {
            return Err(Error::setting(format!(
                "the model has {} variables, but a guess has {} values",
                names.len(),
                self.0.len()
            )));
        }
        let mut named = self.0.iter().zip(names.iter());
        match named.find(|(value, _)| value.is_some_and(|value| !value.is_finite())) {
            Some((_, name)) => Err(Error::setting(format!(
                "the guess for `{name}` is infinite or NaN: give `None` to leave a variable out"
            ))),
            None => Ok(()),
        }
    }

    /// The nearest point of the domains, with whole integers. What is left out comes from the model's initial values, or else
    /// lies near the middle of its domain.
    pub fn point(&self, structure: &Structure, instance: &Instance) -> Vec<f64> {
        let mut values = vec![None; structure.variables()];
        for &(variable, value) in &structure.plan.initial_values {
            values[variable as usize] = Some(value.hi());
        }
        let value = |(variable, (own, initial)): (usize, (&Option<f64>, Option<f64>))| {
            let domain = instance.outer[variable];
            let near = moderate(domain);
            let inside = near.lo() * (1.0 - OFF_THE_MIDDLE) + near.hi() * OFF_THE_MIDDLE;
            nearest(own.or(initial).unwrap_or(inside), domain, structure.is_integer[variable])
        };
        self.0.iter().zip(values).enumerate().map(value).collect()
    }

    /// The points of the user's guesses or, if there is none, that of the model's initial values.
    pub fn points(guesses: &[Self], structure: &Structure, instance: &Instance) -> Vec<Vec<f64>> {
        if guesses.is_empty() && !structure.plan.initial_values.is_empty() {
            return vec![Self(vec![None; structure.variables()]).point(structure, instance)];
        }
        guesses.iter().map(|guess| guess.point(structure, instance)).collect()
    }
}
