//! Gives a `const` a value from outside the model's text.

use super::Checker;
use super::value::{Value, describe};
use crate::diagnostic::{Checked, Place};
use crate::syntax::ast::{Declared, Expr};
use crate::syntax::given::{Given, Setting};

impl<'a> Checker<'a> {
    /// The value of a constant of the top level: what is set for it, or else what the text says.
    pub(super) fn settable_constant(
        &mut self,
        declared: &'a Declared,
        expr: &'a Expr,
    ) -> Checked<Value> {
        let name = &declared.name;
        let settings = self.settings;
        self.system.constants.push(name.text.clone());
        let Some(setting) = settings.iter().find(|setting| setting.name == name.text) else {
            return self.constant(declared, expr);
        };

        let dimensions = self.set_dimensions(declared, expr, setting)?;
        self.system.fingerprint = setting.fingerprint(self.system.fingerprint, &dimensions);
        let elements = setting.values.iter().map(|value| self.given(value, name.place));
        Ok(Value::shaped(&dimensions, elements.collect::<Result<Vec<_>, _>>()?))
    }

    /// A flat list fills the constant's own shape, row by row. A table whose lengths are not declared
    /// may also be replaced by one of other lengths.
    fn set_dimensions(
        &mut self,
        declared: &'a Declared,
        expr: &'a Expr,
        setting: &Setting,
    ) -> Checked<Vec<u32>> {
        let is_fixed = !declared.dimensions.is_empty();
        let own =
            if is_fixed { self.dimensions(declared)? } else { self.evaluate(expr)?.dimensions() };
        let count = |dimensions: &[u32]| {
            dimensions.iter().map(|&length| length as usize).product::<usize>()
        };
        let given = &setting.dimensions;

        if *given == own || given.len() <= 1 && count(given) == count(&own) {
            Ok(own)
        } else if !is_fixed && given.len() == own.len() && count(given) > 0 {
            Ok(given.clone())
        } else {
            let message = format!(
                "`{}` is {}, but is set to {}",
                setting.name,
                describe(&own),
                describe(given)
            );
            Err(self.error(declared.name.place, message, "make the sizes agree"))
        }
    }

    fn given(&mut self, given: &Given, place: Place) -> Checked<Value> {
        match given.ends() {
            [Some(lo), Some(hi)] if lo == hi => self.exact(lo, place),
            ends => {
                let bounds = ends.map(|end| end.map(|end| self.system.graph.number(end)));
                self.settled(&Value::Bounds(bounds), place)
            }
        }
    }
}
