//! The value of a param, as a setting for the `const` of its name.

use super::param::{Param, Values};
use boxprune_compiler::{Given, Setting};

/// A decimal from the command line. A constant takes its exact value.
#[doc(hidden)]
impl Param for Given {
    fn append_to(&self, values: &mut Values) {
        values.exact.insert(values.numbers.len(), self.clone());
        self.enclosure().append_to(values);
    }
}

impl Values {
    /// The setting, or what is wrong with the values.
    pub(super) fn as_setting(&self, name: &str) -> Result<Setting, &'static str> {
        let mut dimensions = Vec::new();
        for &(depth, length) in &self.lengths {
            dimensions.extend((depth == dimensions.len()).then_some(length as u32));
            if dimensions[depth] as usize != length {
                return Err("given rows of different lengths");
            }
        }

        let given = |(position, number): (usize, &Result<_, _>)| match self.exact.get(&position) {
            Some(exact) => number.map(|_| exact.clone()),
            None => number.map(Given::within),
        };
        let values = self.numbers.iter().enumerate().map(given).collect::<Result<_, _>>()?;
        Ok(Setting { name: name.to_owned(), dimensions, values })
    }
}
