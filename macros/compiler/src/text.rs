//! Compiles a model from text, with no macro involved.

use crate::diagnostic::{Diagnostics, Place};
use crate::graph::Number;
use crate::syntax;
use crate::{check, compile, convert, with_large_stack};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Plan;
use std::path::Path;

/// A model's text, and how to read it. Its first word tells its language.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a> {
    /// The name that messages give it.
    pub name: &'a str,
    /// The text, in any encoding that model files may have.
    pub bytes: &'a [u8],
    /// The folder that `include` paths start from, or `None` to refuse `include`.
    pub folder: Option<&'a Path>,
    /// Turns algebraic rewriting off.
    pub as_written: bool,
}

impl Text<'_> {
    fn process<T: Send>(
        self,
        checked: impl FnOnce(&mut check::System) -> T + Send,
    ) -> (Option<T>, Diagnostics) {
        with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            let file = syntax::add_file(self.name, self.bytes, Place::default(), &mut diagnostics);
            let mut model = syntax::parse_file(file, None, self.folder, &mut diagnostics);
            model.as_written |= self.as_written;
            (check::check(&model, &mut diagnostics).as_mut().map(checked), diagnostics)
        })
    }
}

/// Compiles a model. There is no plan if, and only if, the messages hold an error.
pub fn compile_text(text: Text<'_>) -> (Option<Plan>, Diagnostics) {
    text.process(compile)
}

/// Prints a model as the source of a `constraints!` call, unless the messages hold an error.
pub fn convert_text(text: Text<'_>) -> (Option<String>, Diagnostics) {
    text.process(|system| convert::convert(system))
}

/// The tightest interval around a signed decimal such as `-0.1`.
pub fn enclose_decimal(text: &str) -> Option<Interval> {
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text);
    let is_plain = digits.starts_with(|first: char| first.is_ascii_digit() || first == '.')
        && text.parse::<f64>().is_ok();
    let size = Number::from_decimal(digits).filter(|_| is_plain)?.enclosure();
    Some(if text.starts_with('-') { -size } else { size })
}
