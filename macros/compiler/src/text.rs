//! Compiles a model from text, with no macro involved.

use crate::diagnostic::{Diagnostics, Place};
use crate::syntax;
use crate::syntax::given::Setting;
use crate::{check, compile, convert, with_large_stack};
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
    /// Values for constants. One whose name is no constant's is passed over.
    pub settings: &'a [Setting],
}

/// What the compiler made of a model, and the names of its constants that can be set.
pub type Output<T> = Option<(T, Vec<String>)>;

impl Text<'_> {
    fn process<T: Send>(
        self,
        checked: impl FnOnce(&mut check::System) -> T + Send,
    ) -> (Output<T>, Diagnostics) {
        with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            let file = syntax::add_file(self.name, self.bytes, Place::default(), &mut diagnostics);
            let mut model = syntax::parse_file(file, None, self.folder, &mut diagnostics);
            model.as_written |= self.as_written;
            model.settings = self.settings.to_vec();
            let system = check::check(&model, &mut diagnostics);
            (system.map(|mut system| (checked(&mut system), system.constants)), diagnostics)
        })
    }
}

/// Compiles a model. There is no plan if, and only if, the messages hold an error.
pub fn compile_text(text: Text<'_>) -> (Output<Plan>, Diagnostics) {
    text.process(compile)
}

/// Prints a model as the source of a `constraints!` call, unless the messages hold an error.
pub fn convert_text(text: Text<'_>) -> (Output<String>, Diagnostics) {
    text.process(|system| convert::convert(system))
}
