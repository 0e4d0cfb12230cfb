//! The blocks of a Minibex file: `constants`, `variables`, `function`, `minimize`, `constraints` … `end`.

use super::Dialect;
use super::ast::{Function, Model, NumberSet, Statement, Variables};
use super::parser::Parser;
use super::token::{Token, TokenKind};
use crate::diagnostic::{Checked, Place};
use boxprune_kernel::plan::Sense;

const BLOCKS: [&str; 7] =
    ["constants", "variables", "function", "constraints", "minimize", "maximize", "end"];

/// The language of a text, from its first words.
pub fn detect(tokens: &[Token]) -> Dialect {
    let is_block = |word: &str| BLOCKS.iter().any(|block| word.eq_ignore_ascii_case(block));
    match (&tokens[0].kind, tokens.get(1).map(|token| &token.kind)) {
        (TokenKind::Word(word), next)
            if is_block(word) && next != Some(&TokenKind::Symbol(":")) =>
        {
            Dialect::Minibex
        }
        _ => Dialect::Macro,
    }
}

impl Parser<'_> {
    pub fn at_block_keyword(&self) -> bool {
        self.dialect == Dialect::Minibex
            && matches!(self.peek(), TokenKind::Word(_))
            && BLOCKS.iter().any(|block| self.sees(block))
    }

    /// The place of a sign, if one stands here in Minibex.
    pub fn sign_here(&self) -> Option<Place> {
        (self.dialect == Dialect::Minibex && (self.sees("-") || self.sees("+")))
            .then(|| self.place())
    }

    /// Ibex applies a sign to all of the product that follows it. After `/` or `^` that gives
    /// another value, if one of `operators` comes next.
    pub fn warn_of_a_sign(&mut self, sign: Option<Place>, operators: &[&str]) {
        if let Some(sign) = sign.filter(|_| operators.iter().any(|operator| self.sees(operator))) {
            let message =
                format!("Ibex would take this sign to reach past the {} too", self.peek());
            let help = "here `8/-2*2` is `(8/-2)*2`, and in Ibex `8/-(2*2)`: add brackets";
            self.diagnostics.warn(sign.to(self.last_place()), message, help);
        }
    }

    pub fn minibex(&mut self) -> Model {
        let place = self.place();
        let mut statements = Vec::new();
        if self.blocks(&mut statements).is_err() {
            statements.push(Statement::Unreadable);
        }
        Model { statements: vec![Statement::Minibex(statements)], place, ..Model::default() }
    }

    fn blocks(&mut self, statements: &mut Vec<Statement>) -> Checked<()> {
        loop {
            if self.eat("constants") {
                self.declarations(statements, Self::constant);
            } else if self.eat("variables") {
                self.declarations(statements, Self::variable);
            } else if self.eat("function") {
                statements.push(self.function()?);
            } else if let Some(sense) = self.sense() {
                statements.push(self.recovering(false, |parser| parser.objective(sense)));
                // A problem without constraints may end here.
                if self.eat("end") || self.at_end() {
                    self.eat(";");
                    break;
                }
            } else if self.eat("constraints") {
                statements.extend(self.constraints()?);
                break;
            } else {
                let help = "a Minibex model is `variables` … `constraints` … `end`";
                return Err(self.unexpected(
                    "`constants`, `variables`, `function`, `minimize` or `constraints`",
                    help,
                ));
            }
        }

        if self.at_end() {
            Ok(())
        } else {
            Err(self.unexpected("nothing after the last `end`", "remove the rest, or one `end`"))
        }
    }

    fn declarations(
        &mut self,
        statements: &mut Vec<Statement>,
        one: fn(&mut Self) -> Checked<Statement>,
    ) {
        while !self.at_end() && !self.at_block_keyword() && !self.diagnostics.is_full() {
            statements.push(self.recovering(true, |parser| {
                let statement = one(parser)?;
                let decimal_comma =
                    parser.sees(",") && matches!(parser.ahead(1).kind, TokenKind::Number(_));
                if decimal_comma {
                    return Err(parser.error(
                        parser.place(),
                        "a number cannot follow a comma here",
                        "write decimals with a point, as in `0.5`",
                    ));
                }
                if !(parser.eat(";") || parser.eat(",") || parser.at_block_keyword()) {
                    return Err(parser.unexpected("`;`", "end each declaration with `;`"));
                }
                Ok(statement)
            }));
        }
    }

    fn objective(&mut self, sense: Sense) -> Checked<Statement> {
        let statement = Statement::Objective(sense, self.advance(), self.arithmetic()?);
        if !(self.eat(";") || self.at_block_keyword() || self.at_end()) {
            let help = "end the objective with `;`, and write `*` to multiply";
            return Err(self.unexpected("`;` or an operator", help));
        }
        Ok(statement)
    }

    fn constant(&mut self) -> Checked<Statement> {
        const HELP: &str = "write `c = 1.5;` or `c in [1, 2];`";
        // Ibex marks a constant that a program may change with `*`.
        self.eat("*");
        let declared = self.declared(HELP)?;
        if !self.eat("in") {
            self.expect("=", HELP)?;
        }
        Ok(Statement::Constant(declared, self.arithmetic()?))
    }

    fn variable(&mut self) -> Checked<Statement> {
        let names = vec![self.declared("write `x in [0, 1];`")?];
        let domain = if self.eat("in") { Some(self.arithmetic()?) } else { None };
        Ok(Statement::Variables(NumberSet::Reals, vec![Variables { names, domain }]))
    }

    fn function(&mut self) -> Checked<Statement> {
        const HELP: &str = "write `function f(x) y = 2*x; return y^2; end`";
        let name = self.name(HELP)?;
        self.expect("(", HELP)?;
        let arguments = self.list(",", ")", |parser| parser.declared(HELP))?;
        let mut locals = Vec::new();
        while !self.eat("return") {
            if self.at_block_keyword() {
                return Err(self.unexpected("`return`", HELP));
            }
            let local = self.name(HELP)?;
            self.expect("=", HELP)?;
            locals.push((local, self.arithmetic()?));
            self.expect(";", HELP)?;
        }
        let body = self.arithmetic()?;
        self.eat(";");
        self.expect("end", HELP)?;
        Ok(Statement::Function(Function { name, arguments, locals, body }))
    }

    /// Constraints and loops, up to and including their `end`.
    fn constraints(&mut self) -> Checked<Vec<Statement>> {
        let mut statements = Vec::new();
        while !self.at_end() && !self.at_block_keyword() && !self.diagnostics.is_full() {
            if matches!(self.ahead(1).kind, TokenKind::Word(_)) && self.eat("for") {
                let range = self.range()?;
                self.eat(";");
                statements.push(Statement::For(range, self.nested(1, Self::constraints)?));
            } else if !self.eat(";") {
                statements.push(self.recovering(false, |parser| {
                    let constraint = parser.constraint()?;
                    if !(parser.eat(";") || parser.sees("end")) {
                        let help = "end each constraint with `;`, write `*` to multiply, and write decimals with a point";
                        return Err(parser.unexpected("`;` or an operator", help));
                    }
                    Ok(constraint)
                }));
            }
        }
        self.expect("end", "close each loop, and the constraints, with `end`; without it the file may be cut short")?;
        self.eat(";");
        Ok(statements)
    }
}
