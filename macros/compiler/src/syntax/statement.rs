//! The statements of the macro's language.

use super::ast::{Declared, Function, Model, Name, NumberSet, Statement, Variables};
use super::parser::Parser;
use super::token::TokenKind;
use crate::diagnostic::Checked;
use boxprune_kernel::plan::{Quantifier, Sense};

const DECLARATIONS: [&str; 8] = ["var", "int", "complex", "param", "const", "let", "fn", "output"];
const OTHER_KEYWORDS: [&str; 6] = ["for", "if", "minimize", "maximize", "forall", "exists"];

impl Parser<'_> {
    pub fn model(&mut self) -> Model {
        let place = self.place();
        let attribute = ["#", "!", "[", "as_written", "]"];
        let as_written = attribute.iter().enumerate().all(|(at, text)| self.sees_at(at, text));
        if as_written {
            for _ in &attribute {
                self.advance();
            }
        }
        let mut statements = self.statements(true);
        if !self.at_end() {
            self.unexpected("a statement", "remove it");
            statements.push(Statement::Unreadable);
        }
        Model {
            statements,
            as_written,
            includes: std::mem::take(&mut self.includes),
            place,
            ..Model::default()
        }
    }

    /// The keyword of the declaration that starts here. Anywhere else it is an ordinary name.
    pub fn declaration_keyword(&self) -> Option<&'static str> {
        DECLARATIONS.into_iter().find(|keyword| self.sees_before_a_name(keyword))
    }

    /// No expression can start with two names, so the first is then a keyword.
    fn sees_before_a_name(&self, word: &str) -> bool {
        self.sees(word)
            && matches!(self.ahead(1).kind, TokenKind::Word(_))
            && !self.sees_at(1, "in")
    }

    fn statements(&mut self, top_level: bool) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.at_end() && !self.sees("}") && !self.diagnostics.is_full() {
            if self.eat(";") || self.eat_doc_comment() {
                continue;
            }
            let declares = matches!(self.peek(), TokenKind::Word(_))
                && matches!(self.ahead(1).kind, TokenKind::Word(_))
                && !OTHER_KEYWORDS.iter().any(|keyword| self.sees(keyword));
            statements.push(self.recovering(declares, |parser| parser.statement(top_level)));
        }
        statements
    }

    /// Rust hands `/// text` to a macro as `#[doc = "text"]`.
    fn eat_doc_comment(&mut self) -> bool {
        let is_doc = self.sees("#")
            && self.sees_at(1, "[")
            && self.sees_at(2, "doc")
            && self.sees_at(5, "]");
        if is_doc {
            for _ in 0..6 {
                self.advance();
            }
        }
        is_doc
    }

    fn statement(&mut self, top_level: bool) -> Checked<Statement> {
        let start = self.place();
        if self.sees("#") {
            let help =
                "the only attribute is `#![as_written]`, and it must come first in the model";
            let reported = self.error(start, "this attribute has no meaning here", help);
            while !self.at_end() && !self.eat("]") {
                self.advance();
            }
            return Err(reported);
        }

        if self.eat("for") {
            return Ok(Statement::For(self.range()?, self.block()?));
        }
        if !self.starts_with_a_value() && self.eat("if") {
            return self.conditional();
        }
        if let Some(sense) = self.sense().filter(|_| self.starts_an_objective()) {
            let statement = Statement::Objective(sense, self.advance(), self.expression()?);
            self.end_of_statement()?;
            return Ok(statement);
        }
        let mut quantifiers = [Quantifier::ForAll, Quantifier::Exists].into_iter();
        if let Some(quantifier) = quantifiers.find(|own| self.sees_before_a_name(own.name())) {
            let place = self.advance();
            let variables = self.groups(quantifier.name())?;
            return Ok(Statement::Quantified(quantifier, place, variables, self.block()?));
        }
        if self.sees_before_a_name("minimise") || self.sees_before_a_name("maximise") {
            return Err(self.error(start, "this is no keyword", "write `minimize` or `maximize`"));
        }

        let includes = self.sees("include") && matches!(self.ahead(1).kind, TokenKind::Text(_));
        let keyword = self.declaration_keyword().or(includes.then_some("include"));
        if let Some(keyword @ ("var" | "int" | "complex" | "param" | "fn" | "include" | "output")) =
            keyword.filter(|_| !top_level)
        {
            self.advance();
            let reported = self.error(
                start,
                format!("`{keyword}` cannot stand in a block"),
                "move it to the top level of the model",
            );
            return Err(reported);
        }

        let statement = match keyword {
            Some(keyword) => {
                self.advance();
                self.declaration(keyword)?
            }
            None => self.constraint()?,
        };
        self.end_of_statement()?;
        Ok(statement)
    }

    /// What the word here would ask for, if it were a keyword.
    pub fn sense(&self) -> Option<Sense> {
        [Sense::Minimize, Sense::Maximize].into_iter().find(|sense| self.sees(sense.name()))
    }

    /// A model may have a name of its own that is `minimize`, as in `minimize - x == 0`. So that word is
    /// a keyword only if the statement could be no constraint.
    fn starts_an_objective(&self) -> bool {
        match self.ahead(1).kind {
            TokenKind::Symbol("-" | "+" | "(" | "[") => {
                !self.compares_ahead() && !self.has_own_word()
            }
            TokenKind::Symbol(symbol) => symbol == ";" && !self.has_own_word(),
            _ => !self.sees_at(1, "in"),
        }
    }

    /// Whether this statement has a comparison outside all brackets, and outside the test of an `if`.
    fn compares_ahead(&self) -> bool {
        let mut depth = 0;
        let mut is_in_a_test = false;
        for distance in 1.. {
            match self.ahead(distance).kind {
                TokenKind::End | TokenKind::Symbol(";") => break,
                TokenKind::Symbol("}") if depth == 0 => break,
                TokenKind::Symbol("{") if depth == 0 => (depth, is_in_a_test) = (1, false),
                TokenKind::Symbol("{" | "(" | "[") => depth += 1,
                TokenKind::Symbol("}" | ")" | "]") => depth -= 1,
                _ if depth > 0 || is_in_a_test => {}
                TokenKind::Symbol("==" | "!=" | "<" | "<=" | ">" | ">=") => return true,
                _ if self.sees_at(distance, "in") => return true,
                _ => is_in_a_test = self.sees_at(distance, "if"),
            }
        }
        false
    }

    /// Whether the model defines the word here with `fn` or `let`, so that it may stand for a condition.
    fn has_own_word(&self) -> bool {
        self.tokens.windows(2).any(|pair| {
            matches!(&pair[0].kind, TokenKind::Word(word) if word == "fn" || word == "let")
                && pair[1].kind == *self.peek()
        })
    }

    fn end_of_statement(&mut self) -> Checked<()> {
        if self.eat(";") || self.at_end() || self.sees("}") {
            return Ok(());
        }
        let last = self.last();
        if let TokenKind::Word(word) = &last.kind
            && ["forall", "exists"].contains(&word.as_str())
        {
            let help = "a block takes no label and no `!`. For `a || forall …`, write `if !(a) { forall … }`";
            return Err(self.error(last.place, format!("`{word}` must start a statement"), help));
        }
        Err(self.unexpected(
            "`;` or an operator",
            "end each statement with `;`, and write `*` to multiply",
        ))
    }

    fn declaration(&mut self, keyword: &str) -> Checked<Statement> {
        match keyword {
            "var" => self.variables(keyword, NumberSet::Reals),
            "int" => self.variables(keyword, NumberSet::Integers),
            "complex" => self.variables(keyword, NumberSet::Complex),
            "param" => {
                let names = self.names(keyword)?;
                if self.sees("=") {
                    let help = "only `constraints!` takes a Rust value here: set it with `--param` or `Loader::param`, or write `const`, which they can set too";
                    return Err(self.error(
                        self.place(),
                        "this param cannot have a value in the text",
                        help,
                    ));
                }
                Ok(Statement::Params(names))
            }
            "const" => {
                const HELP: &str =
                    "write `const N = 20;` or `const g in [9.78, 9.84];`, with no type";
                let declared = self.declared(HELP)?;
                if self.eat("in") {
                    return Ok(Statement::Constant(declared, self.interval()?));
                }
                self.expect("=", HELP)?;
                Ok(Statement::Constant(declared, self.expression()?))
            }
            "let" => {
                const HELP: &str = "write `let d = x^2 + y^2;`";
                let name = self.name(HELP)?;
                self.expect("=", HELP)?;
                Ok(Statement::Let(name, self.expression()?))
            }
            "output" => {
                const HELP: &str = "write `output power = v * i;`";
                let name = self.name(HELP)?;
                self.expect("=", HELP)?;
                Ok(Statement::Output(name, self.expression()?))
            }
            "fn" => {
                const HELP: &str = "write `fn dist2(a, b) = (a - b)^2;`";
                let name = self.name(HELP)?;
                self.expect("(", HELP)?;
                let arguments = self.list(",", ")", |parser| parser.declared(HELP))?;
                self.expect("=", HELP)?;
                Ok(Statement::Function(Function {
                    name,
                    arguments,
                    locals: Vec::new(),
                    body: self.expression()?,
                }))
            }
            _ => Ok(self.include()),
        }
    }

    fn names(&mut self, keyword: &str) -> Checked<Vec<Declared>> {
        let help = match keyword {
            "forall" | "exists" => format!("write `{keyword} a, b in [0, 1] {{ … }}`"),
            _ => format!("write `{keyword} x, y;` or `{keyword} x[3];`"),
        };
        let mut names = vec![self.declared(&help)?];
        while self.eat(",") {
            names.push(self.declared(&help)?);
        }
        Ok(names)
    }

    fn variables(&mut self, keyword: &str, set: NumberSet) -> Checked<Statement> {
        Ok(Statement::Variables(set, self.groups(keyword)?))
    }

    /// `x, y in [0, 1], z in [0, 2]`
    fn groups(&mut self, keyword: &str) -> Checked<Vec<Variables>> {
        let mut groups = Vec::new();
        while groups.is_empty() || self.eat(",") {
            let names = self.names(keyword)?;
            if ["forall", "exists"].contains(&keyword) && self.sees("in") && !self.sees_at(1, "[") {
                self.advance();
                return Err(self.unexpected(
                    "`[`",
                    "write a range of reals as `[0, 1]`, and for whole numbers a `for` loop",
                ));
            }
            let domain = if self.eat("in") { Some(self.interval()?) } else { None };
            groups.push(Variables { names, domain });
        }
        Ok(groups)
    }

    fn block(&mut self) -> Checked<Vec<Statement>> {
        self.expect("{", "put the statements between `{` and `}`")?;
        let statements = self.nested(1, |parser| Ok(parser.statements(false)))?;
        self.expect("}", "close the block")?;
        Ok(statements)
    }

    /// Whether an `if` starts here whose blocks are followed by an operator. A sign does not count,
    /// since the next statement may start with one.
    fn starts_with_a_value(&self) -> bool {
        let mut depth = 0;
        for distance in (0..).take_while(|_| self.sees("if")) {
            match self.ahead(distance).kind {
                TokenKind::End | TokenKind::Symbol(";") => break,
                TokenKind::Symbol("{" | "(" | "[") => depth += 1,
                TokenKind::Symbol("}") if depth == 1 && !self.sees_at(distance + 1, "else") => {
                    let operators = ["==", "!=", "<", "<=", ">", ">=", "*", "/", "^", "in"];
                    return operators.iter().any(|operator| self.sees_at(distance + 1, operator));
                }
                TokenKind::Symbol("}" | ")" | "]") => depth -= 1,
                _ => {}
            }
        }
        false
    }

    fn conditional(&mut self) -> Checked<Statement> {
        let condition = self.expression()?;
        self.refuse_assignment()?;
        let then = self.block()?;
        let otherwise = if !self.eat("else") {
            Vec::new()
        } else if self.eat("if") {
            vec![self.nested(1, Self::conditional)?]
        } else {
            self.block()?
        };
        Ok(Statement::If(condition, then, otherwise))
    }

    pub fn refuse_assignment(&mut self) -> Checked<()> {
        if self.sees("=") {
            return Err(self.error(
                self.place(),
                "`=` does not compare",
                "write `==` for an equation, or start a definition with `let`",
            ));
        }
        Ok(())
    }

    pub fn constraint(&mut self) -> Checked<Statement> {
        let mut label: Option<Name> = None;
        if self.sees_at(1, ":") && !self.at_a_path() {
            label = Some(self.name("a label is a name, as in `length: x^2 == 1;`")?);
            self.advance();
        }
        let expr = self.expression()?;
        self.refuse_assignment()?;
        Ok(Statement::Constraint { label, expr })
    }
}
