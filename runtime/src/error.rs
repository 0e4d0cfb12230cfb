//! What can go wrong at run time.

use boxprune_kernel::environment::{self, Deviation};
use std::fmt;

/// A bad setting, param, argument or file. Its message names the cause and the place.
#[derive(Clone, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

/// What an [`Error`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A setting of the solver or of a strategy, or `BOXPRUNE_BACKEND`.
    Setting,
    /// A param's value, or a domain that depends on it.
    Param,
    /// A box, a name or a report that does not fit the model.
    Argument,
    /// The text of a model that is loaded at run time.
    Model,
    /// A file that cannot be read, written or used.
    File,
    /// Something that this build cannot do.
    Unsupported,
    /// The floating-point mode of a thread, which foreign code has changed.
    FloatingPoint,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn setting(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Setting, message)
    }

    /// What it is about.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

/// Checks that the calling thread's floating-point mode is the one that all bounds assume.
pub(crate) fn check_arithmetic() -> Result<(), Error> {
    let error = |deviation: Deviation| Error::new(ErrorKind::FloatingPoint, deviation.to_string());
    environment::check().map_err(error)
}

/// Checks that a setting is a share, from 0 up to but not including 1.
pub(crate) fn check_share(name: &str, value: f64) -> Result<(), Error> {
    if (0.0..1.0).contains(&value) {
        return Ok(());
    }
    Err(Error::setting(format!("{name} must be at least 0 and below 1, but is {value}")))
}

/// Checks that a setting is finite and not negative.
pub(crate) fn check_size(name: &str, value: f64) -> Result<(), Error> {
    if (0.0..f64::INFINITY).contains(&value) {
        return Ok(());
    }
    Err(Error::setting(format!("{name} must be finite and not negative, but is {value}")))
}

impl fmt::Display for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

/// The message itself, since this is what `?` in `main` prints.
impl fmt::Debug for Error {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl std::error::Error for Error {}

/// A name, and what it stands for.
pub(crate) type Preset<T> = (&'static str, fn() -> T);

/// The preset of a name, or an error that lists them all.
pub(crate) fn find_preset<T>(what: &str, name: &str, presets: &[Preset<T>]) -> Result<T, Error> {
    presets.iter().find(|(own, _)| *own == name).map(|(_, make)| make()).ok_or_else(|| {
        let names: Vec<_> = presets.iter().map(|(name, _)| *name).collect();
        Error::setting(format!("there is no {what} `{name}`; the presets are {}", names.join(", ")))
    })
}
