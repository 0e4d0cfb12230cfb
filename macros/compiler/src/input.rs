//! Compiles a model at run time, with no macro involved.

use crate::diagnostic::{Diagnostics, Place, Site};
use crate::graph::Number;
use crate::syntax::given::Setting;
use crate::syntax::recipe::{self, Step};
use crate::syntax::{nl, nl_start};
use crate::{check, compile, convert, syntax, with_large_stack};
use boxprune_kernel::plan::{Plan, Sense};
use std::path::{Path, PathBuf};

/// Where a model comes from.
#[derive(Debug)]
pub enum Source {
    /// A text or an `.nl` file, whose first word tells its language.
    Text {
        /// The name that messages give it.
        name: String,
        /// In any encoding that model files may have.
        bytes: Vec<u8>,
        /// The folder that `include` paths start from, or `None` to refuse `include`.
        folder: Option<PathBuf>,
    },
    /// What a program has built.
    Recipe {
        /// Each uses only earlier ones.
        steps: Vec<Step>,
        /// The call that began it.
        origin: Site,
    },
}

impl Source {
    fn is_an_nl_file(&self) -> bool {
        matches!(self, Self::Text { bytes, .. } if nl_start::is_one(bytes))
    }

    fn is_named_as_an_nl_file(&self) -> bool {
        matches!(self, Self::Text { name, .. } if name.ends_with(".nl"))
    }
}

/// What to make of an objective that is constant or missing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ObjectiveRule {
    /// The constant objective of an `.nl` file counts as none. JuMP writes one for each model that has none.
    DropConstant,
    /// The model has the objective that it was written with, if any.
    AsWritten,
    /// A model that has no objective gets a constant one, so that an optimisation finds any solution.
    AddConstant,
}

/// A model, and how to read it.
#[derive(Clone, Copy, Debug)]
pub struct Input<'a> {
    /// The model.
    pub source: &'a Source,
    /// Turns algebraic rewriting off.
    pub as_written: bool,
    /// What to make of an objective that is constant or missing.
    pub objective: ObjectiveRule,
    /// Values for constants. One whose name is no constant's is passed over.
    pub settings: &'a [Setting],
}

/// What the compiler made of a model, and the names of its constants that can be set. There is none
/// if, and only if, the messages hold an error.
pub type Output<T> = (Option<(T, Vec<String>)>, Diagnostics);

impl Input<'_> {
    /// The model's plan, and whether that leaves out a constant objective.
    pub fn compile(self) -> Output<(Plan, bool)> {
        self.process(|system| {
            let has_dropped_the_objective = self.drops_the_objective(system);
            if has_dropped_the_objective {
                system.objective = None;
            } else if self.objective == ObjectiveRule::AddConstant && !system.variables.is_empty() {
                system
                    .objective
                    .get_or_insert((Sense::Minimize, system.graph.number(Number::ZERO)));
            }
            (compile(system), has_dropped_the_objective)
        })
    }

    /// The model as the source of a `constraints!` call, with its objective as written.
    pub fn convert(self) -> Output<String> {
        self.process(|system| convert::convert(system))
    }

    fn drops_the_objective(self, system: &check::System) -> bool {
        self.objective == ObjectiveRule::DropConstant
            && self.source.is_an_nl_file()
            && system.objective.is_some_and(|(_, expr)| system.graph.as_number(expr).is_some())
    }

    fn process<T: Send>(self, checked: impl FnOnce(&mut check::System) -> T + Send) -> Output<T> {
        with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            let is_an_nl_file = self.source.is_an_nl_file();
            let mut model = match self.source {
                Source::Text { name, bytes, folder } if is_an_nl_file => {
                    let path = folder
                        .as_ref()
                        .zip(Path::new(name).file_name())
                        .map(|(folder, own)| folder.join(own));
                    nl::parse(name, bytes, path.as_deref(), &mut diagnostics)
                }
                Source::Text { name, bytes, folder } => {
                    let file = syntax::add_file(name, bytes, Place::default(), &mut diagnostics);
                    syntax::parse_file(file, None, folder.as_deref(), &mut diagnostics)
                }
                Source::Recipe { steps, origin } => recipe::parse(steps, origin, &mut diagnostics),
            };
            model.as_written |= self.as_written;
            model.settings = self.settings.to_vec();

            let is_a_sound_nl_file = is_an_nl_file && !diagnostics.has_errors();
            let system = check::check(&model, &mut diagnostics);
            // The tree of a large model takes gigabytes, which the later stages need.
            drop(model);
            if is_a_sound_nl_file {
                // The checker words its fixes in the macro's language, which the file's author does not write.
                diagnostics.replace_help("change the model that this file was written from");
            } else if system.is_none() && !is_an_nl_file && self.source.is_named_as_an_nl_file() {
                nl::blame_the_header(&mut diagnostics);
            }
            (system.map(|mut system| (checked(&mut system), system.constants)), diagnostics)
        })
    }
}
