//! What a model reads from other files: `include` and `column`.

use super::ast::{Expr, ExprKind, Statement};
use super::decode::decode;
use super::files::read;
use super::parser::Parser;
use super::token::TokenKind;
use super::{Dialect, add_file, column, nl_start, parse_file};
use crate::diagnostic::{Checked, Place};
use crate::graph::Number;
use crate::limits;
use boxprune_kernel::hash::Fnv;

impl Parser<'_> {
    /// The bytes of a file that the model names.
    fn file(&mut self, name: &str, place: Place) -> Checked<Vec<u8>> {
        let Some(folder) = self.folder else {
            return Err(self.error(
                place,
                "this model may not read files",
                "load it from a file, or paste the text in",
            ));
        };
        let path = folder.join(name);
        let bytes = read(&path).map_err(|error| {
            let base = match place.file {
                Some(_) => "this model's folder",
                None => "the folder of the crate's Cargo.toml",
            };
            let help = format!("give a path that is absolute, or relative to {base}");
            self.error(place, format!("cannot read `{name}`: {error}"), help)
        })?;
        if !self.includes.contains(&path) {
            self.includes.push(path);
        }
        Ok(bytes)
    }

    pub fn include(&mut self) -> Statement {
        let TokenKind::Text(name) = self.peek() else { return Statement::Unreadable };
        let place = self.advance();
        let Ok(bytes) = self.file(name, place) else { return Statement::Unreadable };
        if nl_start::is_one(&bytes) {
            let help =
                "turn it into a model's text with `boxprune convert`, or read it with a `Loader`";
            self.error(place, "an `.nl` file cannot be included", help);
            return Statement::Unreadable;
        }
        let file = add_file(name, &bytes, place, self.diagnostics);
        let mut model = parse_file(file, Some(Dialect::Minibex), None, self.diagnostics);
        self.included.push(model.fingerprint);
        model.statements.pop().unwrap_or(Statement::Unreadable)
    }

    /// What follows `column(`. Its numbers count in the fingerprint, and its two strings do not.
    pub fn column(&mut self) -> Checked<ExprKind> {
        const HELP: &str = "write `column(\"data.csv\", \"time\")`";
        let string = |parser: &mut Self| match parser.peek() {
            TokenKind::Text(text) => Ok((text, parser.advance())),
            _ => Err(parser.unexpected("a string", HELP)),
        };
        let (name, at_the_name) = string(self)?;
        self.expect(",", HELP)?;
        let (header, place) = string(self)?;
        self.eat(",");
        self.expect(")", HELP)?;

        let bytes = self.file(name, at_the_name)?;
        let numbers = column_of(name, &bytes, header)
            .map_err(|(message, help)| self.error(place, message, help))?;
        self.diagnostics.tokens +=
            numbers.iter().map(|own| 1 + own.bits() / 64).sum::<u64>() + bytes.len() as u64 / 64;
        if self.diagnostics.tokens > limits::TOKENS {
            let message =
                format!("the model has more than {} names, numbers and signs", limits::TOKENS);
            let reported = self.error(
                place,
                message,
                "read each column once, and give it a name with `const`",
            );
            self.diagnostics.stop();
            return Err(reported);
        }
        let hash = numbers
            .iter()
            .fold(Fnv::default(), |hash, own| hash.with(own.fraction().as_bytes()).with(b" "));
        self.included.extend([hash.0, 0]);
        Ok(ExprKind::Table(
            numbers.into_iter().map(|own| Expr { kind: ExprKind::Number(own), place }).collect(),
        ))
    }
}

/// A column of a file with this name, or the cause and the fix of its fault.
fn column_of(name: &str, bytes: &[u8], header: &str) -> Result<Vec<Number>, (String, String)> {
    column::read(&decode(bytes), header).map_err(|fault| {
        let line = fault.line.map_or(String::new(), |line| format!("line {line} of "));
        (format!("in {line}`{name}`: {}", fault.cause), fault.help)
    })
}

/// The numbers under a header of a CSV file.
///
/// # Errors
/// The cause and the fix.
#[cfg(feature = "load")]
pub fn read_column(
    path: &std::path::Path,
    header: &str,
) -> Result<Vec<super::given::Given>, String> {
    let name = path.display().to_string();
    let bytes = read(path).map_err(|error| format!("cannot read `{name}`: {error}"))?;
    let numbers = column_of(&name, &bytes, header)
        .map_err(|(cause, help)| format!("{cause}\nhelp: {help}"))?;
    Ok(numbers.into_iter().map(super::given::Given::exactly).collect())
}
