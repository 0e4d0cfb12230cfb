//! Errors and warnings, and the places that they point at.

use crate::limits;
use std::ops::Range;

/// A stretch of a source: bytes of a text, or positions among a macro's tokens or a recipe's sites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The index of the file, or `None` for tokens and sites.
    pub file: Option<u32>,
    pub start: u32,
    pub end: u32,
}

impl Place {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }
}

/// A call in the program that built a model.
pub type Site = &'static std::panic::Location<'static>;

/// Whether a message stops the build.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    /// The model is wrong.
    Error,
    /// The model is probably not what was meant.
    Warning,
}

/// One message.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// Whether it stops the build.
    pub severity: Severity,
    /// The cause.
    pub message: String,
    /// The fix.
    pub help: String,
    pub(crate) place: Place,
}

/// A model file's text.
#[derive(Clone, Debug)]
pub(crate) struct File {
    pub name: String,
    /// With every line end turned into `\n`.
    pub text: String,
    /// The `include` that named it.
    pub included_at: Place,
}

/// Where in a file a message points.
#[derive(Clone, Debug)]
pub struct Location<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: usize,
    /// The character in the line, from 1.
    pub column: usize,
    /// The text of the line.
    pub line_text: &'a str,
    /// The bytes of `line_text` that are meant.
    pub range: Range<usize>,
}

/// Proof that an error has been recorded, so that whoever gets it stays silent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Checked<T> = Result<T, Reported>;

/// All messages about one model, and the files that they point into.
#[derive(Clone, Debug, Default)]
pub struct Diagnostics {
    messages: Vec<Diagnostic>,
    errors: usize,
    stopped: bool,
    pub(crate) files: Vec<File>,
    /// The tokens of those files, as the limit on them counts.
    pub(crate) tokens: u64,
    sites: Vec<Site>,
}

impl Diagnostics {
    /// Records an error, unless the place has one: a loop meets the same mistake many times.
    pub(crate) fn error(
        &mut self,
        place: Place,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Reported {
        self.record(Severity::Error, place, message.into(), help.into());
        Reported
    }

    pub(crate) fn warn(&mut self, place: Place, message: String, help: &str) {
        self.record(Severity::Warning, place, message, help.into());
    }

    fn record(&mut self, severity: Severity, place: Place, message: String, help: String) {
        let is_new = self.messages.iter().all(|old| (old.place, old.severity) != (place, severity));
        if is_new && !self.stopped && self.count(severity) < limits::MESSAGES {
            self.messages.push(Diagnostic { severity, message, help, place });
            self.errors += usize::from(severity == Severity::Error);
        }
    }

    fn count(&self, severity: Severity) -> usize {
        if severity == Severity::Error { self.errors } else { self.messages.len() - self.errors }
    }

    /// Whether further errors would be dropped. Warnings never count, since the work ends here.
    pub(crate) fn is_full(&self) -> bool {
        self.stopped || self.errors >= limits::MESSAGES
    }

    /// Drops all further messages, after an error that makes them meaningless.
    pub(crate) fn stop(&mut self) {
        self.stopped = true;
    }

    /// Gives every error so far the same fix.
    #[cfg(feature = "load")]
    pub(crate) fn replace_help(&mut self, help: &str) {
        for error in self.messages.iter_mut().filter(|own| own.severity == Severity::Error) {
            error.help = help.to_owned();
        }
    }

    /// Whether any message is an error.
    pub fn has_errors(&self) -> bool {
        self.errors > 0
    }

    /// The messages, in the order of the source.
    pub fn sorted(&self) -> Vec<&Diagnostic> {
        let mut sorted: Vec<_> = self.messages.iter().collect();
        sorted.sort_by_key(|message| (self.outermost(message.place).start, message.place.start));
        sorted
    }

    /// The place itself, or the `include` of its file.
    pub(crate) fn outermost(&self, place: Place) -> Place {
        match place.file.map(|file| self.files[file as usize].included_at) {
            Some(include) if include != Place::default() => include,
            _ => place,
        }
    }

    #[cfg(feature = "load")]
    pub(crate) fn add_site(&mut self, site: Site) -> Place {
        self.sites.push(site);
        let index = self.sites.len() as u32 - 1;
        Place { file: None, start: index, end: index }
    }

    /// The call that a message about a recipe points at.
    pub fn site(&self, diagnostic: &Diagnostic) -> Option<Site> {
        self.sites.get(diagnostic.place.start as usize).copied()
    }

    /// Where a message points, if that is in a file.
    pub fn locate(&self, diagnostic: &Diagnostic) -> Option<Location<'_>> {
        let Place { file, start, end } = diagnostic.place;
        let File { name, text, .. } = &self.files[file? as usize];
        let (before, after) = text.split_at(start as usize);
        let line_start = before.rfind('\n').map_or(0, |at| at + 1);
        let line_end = before.len() + after.find('\n').unwrap_or(after.len());
        Some(Location {
            file: name,
            line: before.matches('\n').count() + 1,
            column: before[line_start..].chars().count() + 1,
            line_text: &text[line_start..line_end],
            range: before.len() - line_start..line_end.min(end as usize) - line_start,
        })
    }
}
