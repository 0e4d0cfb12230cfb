//! Models from text, at run time.

use super::param::{Param, Values};
use super::structure::Structure;
use super::{Model, Variables};
use crate::error::{Error, ErrorKind, check_arithmetic};
use annotate_snippets::{AnnotationKind, Level, Renderer, Snippet};
use boxprune_compiler::{Diagnostics, Severity, Text, compile_text, convert_text, read_limited};
use boxprune_kernel::Interval;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// The variables of a loaded model have no fields. Read them with
/// [`Solution::get`](crate::Solution::get).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Untyped;

impl Variables for Untyped {
    type Midpoint = Self;

    fn take(_: &mut &[Interval]) -> Self {
        Self
    }

    fn take_midpoint(_: &mut &[Interval]) -> Self {
        Self
    }
}

/// Compiles a model from text, in the language of [`constraints!`](crate::constraints) or in
/// Minibex. Its first word tells which.
///
/// ```
/// use boxprune::{Loader, Solver};
///
/// let model = Loader::text("param a; var x in [0, 9]; x^2 == a;").param("a", 4).load()?;
/// let report = Solver::new().solve(&model)?;
/// assert!(report.solutions()[0].get("x").unwrap().contains(2.0));
/// # Ok::<(), boxprune::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Loader {
    name: String,
    bytes: Result<Arc<[u8]>, Error>,
    folder: Option<PathBuf>,
    as_written: bool,
    params: Vec<(String, Values)>,
    /// Shared between clones, so that new params need no new compilation.
    compiled: Arc<OnceLock<Result<Compiled, Error>>>,
}

#[derive(Debug)]
struct Compiled {
    structure: Arc<Structure>,
    warnings: Vec<String>,
}

impl Loader {
    /// A model in a string. It may not `include` files.
    pub fn text(text: &str) -> Self {
        Self::reader("model", text.as_bytes())
    }

    /// A model in a file. The paths that it includes start from the file's folder.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let loader = Self::new(
            &path.display().to_string(),
            std::fs::File::open(path).and_then(read_limited),
        );
        Self { folder: path.parent().map(Path::to_owned), ..loader }
    }

    /// A model from a reader, with the name that messages give it. It may not `include` files.
    pub fn reader(name: &str, reader: impl Read) -> Self {
        Self::new(name, read_limited(reader))
    }

    fn new(name: &str, bytes: std::io::Result<Vec<u8>>) -> Self {
        let bytes = bytes
            .map(Arc::from)
            .map_err(|error| Error::new(ErrorKind::File, format!("cannot read `{name}`: {error}")));
        Self {
            name: name.to_owned(),
            bytes,
            folder: None,
            as_written: false,
            params: Vec::new(),
            compiled: Arc::default(),
        }
    }

    /// Turns algebraic rewriting off, as `#![as_written]` does.
    pub fn as_written(self, as_written: bool) -> Self {
        Self { as_written, compiled: Arc::default(), ..self }
    }

    /// Sets a param, or sets it anew.
    pub fn param(mut self, name: &str, value: impl Param) -> Self {
        self.params.retain(|(old, _)| old != name);
        self.params.push((name.to_owned(), Values::of(&value)));
        self
    }

    fn with_text<T>(
        &self,
        work: impl FnOnce(Text<'_>) -> (Option<T>, Diagnostics),
    ) -> Result<(T, Vec<String>), Error> {
        let bytes = self.bytes.as_ref().map_err(Error::clone)?;
        let (name, folder) = (&self.name, self.folder.as_deref());
        let (result, diagnostics) = work(Text { name, bytes, folder, as_written: self.as_written });
        let messages = render(&diagnostics);
        match result {
            Some(result) => Ok((result, messages)),
            None => Err(Error::new(ErrorKind::Model, messages.join("\n\n"))),
        }
    }

    fn compiled(&self) -> Result<&Compiled, Error> {
        // This error is the thread's and not the text's, so it is not kept.
        check_arithmetic()?;
        let compile = || {
            let (plan, warnings) = self.with_text(compile_text)?;
            Ok(Compiled { structure: Arc::new(Structure::new(plan, &[])), warnings })
        };
        self.compiled.get_or_init(compile).as_ref().map_err(Error::clone)
    }

    /// Checks the model, which needs no params, and returns the compiler's warnings.
    ///
    /// # Errors
    /// Every mistake in the text, each with its line and a caret.
    pub fn check(&self) -> Result<&[String], Error> {
        Ok(&self.compiled()?.warnings)
    }

    /// What [`Model::explain`] would say. It needs no params.
    ///
    /// # Errors
    /// As for [`Loader::check`].
    pub fn explain(&self) -> Result<&str, Error> {
        Ok(&self.compiled()?.structure.plan.explanation)
    }

    /// The model as the source of a `constraints!` call, with its loops and functions unrolled.
    ///
    /// # Errors
    /// As for [`Loader::check`].
    pub fn to_macro(&self) -> Result<String, Error> {
        check_arithmetic()?;
        Ok(self.with_text(convert_text)?.0)
    }

    /// The model.
    ///
    /// # Errors
    /// As for [`Loader::check`], or a param that is missing, unknown or bad.
    pub fn load(&self) -> Result<Model<Untyped>, Error> {
        let structure = &self.compiled()?.structure;
        let declared = &structure.plan.params;
        if let Some((name, _)) =
            self.params.iter().find(|(name, _)| declared.iter().all(|param| param.name != *name))
        {
            let known: Vec<_> = declared.iter().map(|param| format!("`{}`", param.name)).collect();
            let known = if known.is_empty() { "none".to_owned() } else { known.join(", ") };
            return Err(Error::new(
                ErrorKind::Param,
                format!("the model has no param `{name}`; it has {known}"),
            ));
        }
        let values = declared.iter().map(|param| {
            match self.params.iter().find(|(name, _)| *name == param.name) {
                Some((_, values)) => Ok(values.clone()),
                None => Err(Error::new(
                    ErrorKind::Param,
                    format!("the param `{}` has no value", param.name),
                )),
            }
        });
        let model = Model::new(Arc::clone(structure), &values.collect::<Result<Vec<_>, _>>()?);
        model.instance()?;
        Ok(model)
    }
}

/// Each message with its source line and a caret.
fn render(diagnostics: &Diagnostics) -> Vec<String> {
    let render = |diagnostic: &boxprune_compiler::Diagnostic| {
        let level =
            if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
        let snippet = diagnostics.locate(diagnostic).map(|at| {
            Snippet::source(at.line_text)
                .path(at.file)
                .line_start(at.line)
                .annotation(AnnotationKind::Primary.span(at.range))
        });
        let group = level
            .primary_title(&diagnostic.message)
            .elements(snippet)
            .element(Level::HELP.message(&diagnostic.help));
        Renderer::plain().render(&[group])
    };
    diagnostics.sorted().into_iter().map(render).collect()
}
