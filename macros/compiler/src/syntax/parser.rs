//! The cursor over tokens, and recovery from a mistake.

use super::Dialect;
use super::ast::{Declared, Name, Statement};
use super::token::{OR, Token, TokenKind};
use crate::diagnostic::{Checked, Diagnostics, Place, Reported};
use crate::limits;
use std::path::{Path, PathBuf};

pub struct Parser<'a> {
    pub tokens: &'a [Token],
    position: usize,
    nesting: usize,
    pub dialect: Dialect,
    /// The model has a name `if`, which hides the expression.
    pub has_declared_if: bool,
    pub folder: Option<&'a Path>,
    pub includes: Vec<PathBuf>,
    /// The fingerprints of those files.
    pub included: Vec<u128>,
    pub diagnostics: &'a mut Diagnostics,
}

impl<'a> Parser<'a> {
    pub fn new(
        tokens: &'a [Token],
        dialect: Dialect,
        folder: Option<&'a Path>,
        diagnostics: &'a mut Diagnostics,
    ) -> Self {
        Self {
            tokens,
            position: 0,
            nesting: 0,
            has_declared_if: false,
            dialect,
            folder,
            includes: Vec::new(),
            included: Vec::new(),
            diagnostics,
        }
    }

    pub fn ahead(&self, distance: usize) -> &'a Token {
        &self.tokens[(self.position + distance).min(self.tokens.len() - 1)]
    }

    pub fn peek(&self) -> &'a TokenKind {
        &self.ahead(0).kind
    }

    pub fn place(&self) -> Place {
        self.ahead(0).place
    }

    /// The place of the token that was taken last.
    pub fn last_place(&self) -> Place {
        self.last().place
    }

    pub fn last(&self) -> &'a Token {
        &self.tokens[self.position.saturating_sub(1)]
    }

    pub fn at_end(&self) -> bool {
        *self.peek() == TokenKind::End
    }

    pub fn advance(&mut self) -> Place {
        let place = self.place();
        self.position = (self.position + 1).min(self.tokens.len() - 1);
        place
    }

    /// Whether the token so far ahead is this symbol or word. Minibex ignores a keyword's case.
    pub fn sees_at(&self, distance: usize, text: &str) -> bool {
        match &self.ahead(distance).kind {
            TokenKind::Symbol(symbol) => *symbol == text,
            TokenKind::Word(word) if self.dialect == Dialect::Minibex => {
                word.eq_ignore_ascii_case(text)
            }
            TokenKind::Word(word) => word == text,
            _ => false,
        }
    }

    pub fn sees(&self, text: &str) -> bool {
        self.sees_at(0, text)
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let seen = self.sees(text);
        if seen {
            self.advance();
        }
        seen
    }

    pub fn expect(&mut self, text: &str, help: &str) -> Checked<Place> {
        if self.sees(text) {
            Ok(self.advance())
        } else {
            Err(self.unexpected(&format!("`{text}`"), help))
        }
    }

    pub fn error(
        &mut self,
        place: Place,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Reported {
        self.diagnostics.error(place, message, help)
    }

    pub fn unexpected(&mut self, expected: &str, help: &str) -> Reported {
        let help = match self.peek() {
            _ if self.dialect == Dialect::Minibex => help,
            TokenKind::Word(word) if word == "or" => OR,
            TokenKind::Word(word) if word == "and" => "write `&&`",
            TokenKind::Symbol("|") => OR,
            TokenKind::Symbol("&") => "to join conditions, write `&&`",
            _ => help,
        };
        match self.peek() {
            TokenKind::Invalid(fault) => self.error(self.place(), &fault.0, &fault.1),
            found => self.error(self.place(), format!("expected {expected}, found {found}"), help),
        }
    }

    pub fn name(&mut self, help: &str) -> Checked<Name> {
        match self.peek() {
            TokenKind::Word(word) if word != "in" => {
                self.has_declared_if |= word == "if";
                Ok(Name { text: word.clone(), place: self.advance() })
            }
            _ => Err(self.unexpected("a name", help)),
        }
    }

    /// `name`, `name[3]` or `name[3][3]`.
    pub fn declared(&mut self, help: &str) -> Checked<Declared> {
        let name = self.name(help)?;
        let mut dimensions = Vec::new();
        while self.eat("[") {
            dimensions.push(self.expression()?);
            self.expect("]", "give each length its own brackets, as in `m[3][3]`")?;
        }
        Ok(Declared { name, dimensions })
    }

    /// Items between separators, up to and including `close`.
    pub fn list<T>(
        &mut self,
        separator: &str,
        close: &str,
        mut item: impl FnMut(&mut Self) -> Checked<T>,
    ) -> Checked<Vec<T>> {
        let mut items = Vec::new();
        while !self.sees(close) {
            items.push(item(self)?);
            if !self.eat(separator) {
                break;
            }
        }
        self.expect(
            close,
            &format!("separate the items with `{separator}`, and close them with `{close}`"),
        )?;
        Ok(items)
    }

    /// Counts `levels` of nesting while `inner` runs.
    pub fn nested<T>(
        &mut self,
        levels: usize,
        inner: impl FnOnce(&mut Self) -> Checked<T>,
    ) -> Checked<T> {
        if self.nesting + levels > limits::NESTING {
            let message = format!("this is nested more than {} deep", limits::NESTING);
            let reported = self.error(self.place(), message, "give its inner parts names");
            // What follows would only repeat this.
            self.position = self.tokens.len() - 1;
            self.diagnostics.stop();
            return Err(reported);
        }
        self.nesting += levels;
        let result = inner(self);
        self.nesting -= levels;
        result
    }

    /// Parses one statement. After a mistake it skips the rest of that statement, and keeps its
    /// names if it `declares` any, so that their uses raise no further error.
    pub fn recovering(
        &mut self,
        declares: bool,
        statement: impl FnOnce(&mut Self) -> Checked<Statement>,
    ) -> Statement {
        let start = self.position;
        if let Ok(statement) = statement(self) {
            return statement;
        }
        let failed_at = std::mem::replace(&mut self.position, start);
        let mut names = Vec::new();
        let mut braces = 0;
        let mut brackets = 0;
        while !self.at_end() {
            let past = self.position >= failed_at;
            if past && self.position > start && braces == 0 && self.starts_something_new() {
                break;
            }
            let token = self.ahead(0);
            self.advance();
            match &token.kind {
                TokenKind::Word(text) if declares => {
                    names.push(Name { text: text.clone(), place: token.place })
                }
                TokenKind::Symbol("(") => brackets += 1,
                TokenKind::Symbol(")") => brackets -= 1,
                TokenKind::Symbol("{") => braces += 1,
                TokenKind::Symbol("}") if past && braces <= 1 && !self.sees("else") => break,
                TokenKind::Symbol("}") => braces -= 1,
                TokenKind::Symbol(";")
                    if past && braces == 0 && (brackets <= 0 || self.position == failed_at + 1) =>
                {
                    break;
                }
                _ => {}
            }
        }
        Statement::Broken(names)
    }

    fn starts_something_new(&self) -> bool {
        match self.dialect {
            Dialect::Macro => self.sees("}") || self.declaration_keyword().is_some(),
            Dialect::Minibex => self.at_block_keyword(),
        }
    }
}
