//! Models from text, at run time.

use super::bare::BareModel;
use super::param::{Param, Values};
use super::shared::SharedStructure;
use super::structure::Structure;
use super::{Model, Variables};
use crate::error::{Error, ErrorKind, check_arithmetic};
use annotate_snippets::{AnnotationKind, Level, Origin, Renderer, Snippet};
use boxprune_compiler::{
    Diagnostics, Input, ObjectiveRule, Output, Setting, Severity, Source, read_limited,
};
use boxprune_kernel::Interval;
use boxprune_kernel::text::printable_lines;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Arc, LazyLock, Mutex, OnceLock, PoisonError};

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
/// Minibex, or from AMPL's `.nl` format. Its first word tells which.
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
    source: Result<Arc<Source>, Error>,
    as_written: bool,
    objective: ObjectiveRule,
    params: Vec<(String, Values)>,
    compiled: OnceLock<Result<Arc<Compiled>, Error>>,
    /// The last compilation of any clone, so that new params need no new one.
    latest: Arc<Mutex<Option<Arc<Compiled>>>>,
}

#[derive(Debug)]
struct Compiled {
    structure: SharedStructure,
    /// The model was written with a constant objective, which the structure lacks.
    has_dropped_the_objective: bool,
    warnings: Vec<String>,
    /// The names of the constants that can be set.
    constants: Vec<String>,
    /// What they were set to, in that order.
    settings: Vec<Setting>,
}

impl Loader {
    /// A model in a string. It may not `include` files.
    pub fn text(text: &str) -> Self {
        Self::reader("model", text.as_bytes())
    }

    /// A model in a file. The paths that it includes start from the file's folder. An `.nl` file takes its
    /// names from the `.col` and `.row` files beside it, if they fit its header.
    pub fn file(path: impl AsRef<Path>) -> Self {
        let path = path.as_ref();
        let bytes = std::fs::File::open(path).and_then(read_limited);
        Self::read(&path.display().to_string(), bytes, path.parent().map(Path::to_owned))
    }

    /// A model from a reader, with the name that messages give it. It may not `include` files.
    pub fn reader(name: &str, reader: impl Read) -> Self {
        Self::read(name, read_limited(reader), None)
    }

    fn read(name: &str, bytes: std::io::Result<Vec<u8>>, folder: Option<PathBuf>) -> Self {
        let unreadable =
            |error| Error::new(ErrorKind::File, format!("cannot read `{name}`: {error}"));
        Self::new(
            bytes
                .map(|bytes| Source::Text { name: name.to_owned(), bytes, folder })
                .map_err(unreadable),
        )
    }

    pub(crate) fn new(source: Result<Source, Error>) -> Self {
        Self {
            source: source.map(Arc::new),
            as_written: false,
            objective: ObjectiveRule::DropConstant,
            params: Vec::new(),
            compiled: OnceLock::new(),
            latest: Arc::default(),
        }
    }

    /// Turns algebraic rewriting off, as `#![as_written]` does.
    pub fn as_written(self, as_written: bool) -> Self {
        Self { as_written, compiled: OnceLock::new(), latest: Arc::default(), ..self }
    }

    /// For the command alone, which knows what kind of search will follow.
    #[doc(hidden)]
    pub fn objective_rule(self, objective: ObjectiveRule) -> Self {
        Self { objective, compiled: OnceLock::new(), latest: Arc::default(), ..self }
    }

    /// Sets a param, or sets it anew. It also replaces the value of a `const` at the model's top
    /// level, which may be a size. Only that needs a new compilation.
    ///
    /// ```
    /// let text = "const N = 2; var x[N] in [0, 9]; for i in 0..N { x[i]^2 == i + 1; }";
    /// let model = boxprune::Loader::text(text).param("N", 30).load()?;
    /// assert_eq!(model.variables().len(), 30);
    /// # Ok::<(), boxprune::Error>(())
    /// ```
    pub fn param(mut self, name: &str, value: impl Param) -> Self {
        self.params.retain(|(old, _)| old != name);
        self.params.push((name.to_owned(), Values::of(&value)));
        Self { compiled: OnceLock::new(), ..self }
    }

    fn value_of(&self, name: &str) -> Option<&Values> {
        self.params.iter().find(|(own, _)| own == name).map(|(_, values)| values)
    }

    /// What is set for the constants of these names.
    fn settings(&self, constants: &[String]) -> Result<Vec<Setting>, Error> {
        let setting = |name: &String| {
            let bad =
                |fault| Error::new(ErrorKind::Param, format!("the constant `{name}` is {fault}"));
            Some(self.value_of(name)?.as_setting(name).map_err(bad))
        };
        constants.iter().filter_map(setting).collect()
    }

    /// Runs the compiler. Returns its result, the constants that can be set, and its warnings.
    fn run<T>(
        &self,
        work: impl FnOnce(Input<'_>) -> Output<T>,
    ) -> Result<(T, Vec<String>, Vec<String>), Error> {
        let source = self.source.as_ref().map_err(Error::clone)?;
        // Only the compiler can tell which of the names are those of constants.
        let settings: Vec<_> =
            self.params.iter().filter_map(|(name, values)| values.as_setting(name).ok()).collect();

        let (output, diagnostics) = work(Input {
            source,
            as_written: self.as_written,
            objective: self.objective,
            settings: &settings,
        });
        let messages = render(&diagnostics);
        let (result, constants) =
            output.ok_or_else(|| Error::new(ErrorKind::Model, messages.join("\n\n")))?;
        Ok((result, constants, messages))
    }

    fn compile(&self) -> Result<Arc<Compiled>, Error> {
        let mut latest = self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(compiled) = &*latest
            && self.settings(&compiled.constants)? == compiled.settings
        {
            return Ok(Arc::clone(compiled));
        }

        let ((plan, has_dropped_the_objective), constants, warnings) =
            self.run(|input| input.compile())?;
        let structure = SharedStructure::new(Structure::new(plan, &[], &[]));
        let settings = self.settings(&constants)?;
        Ok(Arc::clone(latest.insert(Arc::new(Compiled {
            structure,
            has_dropped_the_objective,
            warnings,
            constants,
            settings,
        }))))
    }

    fn compiled(&self) -> Result<&Compiled, Error> {
        // This error is the thread's and not the text's, so it is not kept.
        check_arithmetic()?;
        self.compiled.get_or_init(|| self.compile()).as_deref().map_err(Error::clone)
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
        let (source, constants, _) = self.run(|input| input.convert())?;
        self.settings(&constants).map(|_| source)
    }

    /// The model.
    ///
    /// # Errors
    /// As for [`Loader::check`], or a param that is missing, unknown or bad.
    pub fn load(&self) -> Result<Model<Untyped>, Error> {
        let Compiled { structure, constants, has_dropped_the_objective, .. } = self.compiled()?;
        let declared = &structure.plan.params;
        let is_known = |name: &String| {
            constants.contains(name) || declared.iter().any(|param| param.name == *name)
        };
        if let Some((name, _)) = self.params.iter().find(|(name, _)| !is_known(name)) {
            let list = |names: Vec<&String>| {
                names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
            };
            let params = list(declared.iter().map(|param| &param.name).collect());
            let mut message = format!(
                "the model has no param `{name}`; it has {}",
                if params.is_empty() { "none" } else { &params }
            );
            if !constants.is_empty() {
                message += &format!(". Its constants are {}", list(constants.iter().collect()));
            }
            return Err(Error::new(ErrorKind::Param, message));
        }

        let values = declared.iter().map(|param| {
            let missing =
                || Error::new(ErrorKind::Param, format!("the param `{}` has no value", param.name));
            self.value_of(&param.name).cloned().ok_or_else(missing)
        });
        let values = values.collect::<Result<Vec<_>, _>>()?;
        let mut bare = BareModel::new(structure.clone(), &values);
        bare.instance()?;
        if *has_dropped_the_objective {
            let loader = self.clone().objective_rule(ObjectiveRule::AsWritten);
            let load = move || loader.load().map(|model| model.bare);
            bare.with_its_objective = Some(Arc::new(LazyLock::new(load)));
        }
        Ok(Model::new(bare))
    }
}

/// Each message with its source line and a caret, or with the call that built the wrong part.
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
        let call = diagnostics.site(diagnostic).map(|site| {
            Origin::path(site.file()).line(site.line() as usize).char_column(site.column() as usize)
        });
        let group = level
            .primary_title(&diagnostic.message)
            .elements(snippet)
            .elements(call)
            .element(Level::HELP.message(&diagnostic.help));
        // The renderer lets some control characters of a file through.
        printable_lines(&Renderer::plain().render(&[group]))
    };
    diagnostics.sorted().into_iter().map(render).collect()
}
