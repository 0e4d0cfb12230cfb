//! Turns the compiler's messages into rustc's.

use super::Emitter;
use crate::diagnostic::{Diagnostic, Severity};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

/// How much of a file's line is shown on each side of the place.
const CONTEXT: usize = 60;

impl Emitter {
    /// The first and the last token that a message points at, and its text.
    fn render(&self, severity: Severity) -> impl Iterator<Item = (Span, Span, String)> {
        let diagnostics = &self.compiled.diagnostics;
        let chosen =
            diagnostics.sorted().into_iter().filter(move |message| message.severity == severity);
        chosen.map(|diagnostic @ Diagnostic { message, help, .. }| {
            let place = diagnostics.outermost(diagnostic.place);
            let text = match diagnostics.locate(diagnostic) {
                None => format!("{message}\nhelp: {help}"),
                Some(at) => {
                    let line = at.line_text.replace('\t', " ");
                    let from = line.ceil_char_boundary(at.range.start.saturating_sub(CONTEXT));
                    let to = line.floor_char_boundary(at.range.start + CONTEXT);
                    let indent = " ".repeat(line[from..at.range.start].chars().count());
                    let carets = "^"
                        .repeat(line[at.range.start..at.range.end.min(to)].chars().count().max(1));
                    let file = at.file;
                    let shown = &line[from..to];
                    format!(
                        "{file}:{}:{}: {message}\n  {shown}\n  {indent}{carets}\nhelp: {help}",
                        at.line, at.column
                    )
                }
            };
            (self.spans[place.start as usize], self.spans[place.end as usize - 1], text)
        })
    }

    /// Each error as a macro call with no semicolon, so that it can also be a value or a type.
    pub(super) fn errors(&self) -> Vec<TokenStream> {
        // Stable Rust cannot join spans, but underlines a call from its first token to its last.
        let error = |(first, last, text)| {
            let mut call = quote_spanned!(first=> ::core::compile_error!);
            call.extend(quote_spanned!(last=> (#text)));
            call
        };
        self.render(Severity::Error).map(error).collect()
    }

    /// Stable Rust lets a macro warn only by using something deprecated.
    pub(super) fn warnings(&self) -> TokenStream {
        let warning = |(first, _, text)| {
            quote_spanned! {first=>
                const _: () = {
                    #[deprecated = #text]
                    const MODEL_WARNING: () = ();
                    MODEL_WARNING
                };
            }
        };
        self.render(Severity::Warning).map(warning).collect()
    }
}
