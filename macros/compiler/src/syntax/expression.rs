//! Expressions, by precedence. `^` binds tighter than a sign, and comparisons chain.

use super::Dialect;
use super::ast::{Expr, ExprKind, Fold, Gathering, Name, Operator, Range};
use super::parser::Parser;
use super::token::TokenKind;
use crate::diagnostic::{Checked, Place};
use boxprune_kernel::Binary;

/// The precedence of the comparisons and of `in`, and the next, which is that of `+` and `-`.
const COMPARISON: u8 = 2;
const SUM: u8 = 3;

impl Parser<'_> {
    pub fn expression(&mut self) -> Checked<Expr> {
        self.chain(0)
    }

    /// An expression without a comparison at its top.
    pub fn arithmetic(&mut self) -> Checked<Expr> {
        self.chain(SUM)
    }

    fn operator(&self) -> Option<(u8, Operator)> {
        let TokenKind::Symbol(symbol) = self.peek() else { return None };
        Some(match *symbol {
            "||" => (0, Operator::Or),
            "&&" => (1, Operator::And),
            "==" => (COMPARISON, Operator::Equal),
            "=" if self.dialect == Dialect::Minibex => (COMPARISON, Operator::Equal),
            "!=" => (COMPARISON, Operator::NotEqual),
            "<=" => (COMPARISON, Operator::AtMost),
            "<" => (COMPARISON, Operator::Below),
            ">=" => (COMPARISON, Operator::AtLeast),
            ">" => (COMPARISON, Operator::Above),
            "+" => (SUM, Operator::Add),
            "-" => (SUM, Operator::Subtract),
            "*" => (4, Operator::Multiply),
            "/" => (4, Operator::Divide),
            ".*" if self.dialect == Dialect::Macro => (4, Operator::MultiplyEach),
            "./" if self.dialect == Dialect::Macro => (4, Operator::DivideEach),
            "%" => (4, Operator::Remainder),
            _ => return None,
        })
    }

    fn chain(&mut self, lowest: u8) -> Checked<Expr> {
        let mut left =
            if lowest <= COMPARISON { self.membership()? } else { self.signed(Self::power)? };
        while let Some((level, _)) = self.operator().filter(|(level, _)| *level >= lowest) {
            let mut rest = Vec::new();
            while let Some((_, operator)) = self.operator().filter(|(next, _)| *next == level) {
                self.advance();
                let sign = self.sign_here().filter(|_| operator == Operator::Divide);
                rest.push((operator, self.chain(level + 1)?));
                self.warn_of_a_sign(sign, &["*", "/"]);
            }
            left = self.finish(left.place, ExprKind::Chain(Box::new(left), rest));
        }
        Ok(left)
    }

    /// A value, and the interval that it lies `in`, if one follows.
    fn membership(&mut self) -> Checked<Expr> {
        let value = self.arithmetic()?;
        if !self.eat("in") {
            return Ok(value);
        }
        let interval =
            if self.dialect == Dialect::Macro { self.interval()? } else { self.arithmetic()? };
        Ok(self.finish(value.place, ExprKind::Within(Box::new([value, interval]))))
    }

    /// What follows the `if` of an expression.
    fn arms(&mut self) -> Checked<ExprKind> {
        const HELP: &str =
            "as a value, it is written `if x > 0 { a } else { b }`, with no `;` inside";
        let arm = |parser: &mut Self| {
            parser.expect("{", HELP)?;
            let value = parser.expression()?;
            parser.expect("}", HELP).map(|_| value)
        };
        let condition = self.expression()?;
        self.refuse_assignment()?;
        let then = arm(self)?;
        self.expect("else", HELP)?;
        let otherwise = if self.sees("if") { self.nested(1, Self::primary)? } else { arm(self)? };
        Ok(ExprKind::If(Box::new([condition, then, otherwise])))
    }

    fn finish(&self, start: Place, kind: ExprKind) -> Expr {
        Expr { kind, place: start.to(self.last_place()) }
    }

    fn signed(&mut self, operand: fn(&mut Self) -> Checked<Expr>) -> Checked<Expr> {
        let start = self.place();
        self.nested(1, |parser| {
            let wrap = match parser.peek() {
                TokenKind::Symbol("-") => ExprKind::Negate,
                TokenKind::Symbol("!") => ExprKind::Not,
                _ if parser.eat("+") => return parser.signed(operand),
                _ => return operand(parser),
            };
            parser.advance();
            let inner = parser.signed(operand)?;
            Ok(parser.finish(start, wrap(Box::new(inner))))
        })
    }

    fn power(&mut self) -> Checked<Expr> {
        let mut base = self.postfix()?;
        let mut depth = 0;
        while self.eat("^") || (self.dialect == Dialect::Macro && self.eat(".^")) {
            let is_for_each = self.last().kind == TokenKind::Symbol(".^");
            let power = if is_for_each { ExprKind::PowerOfEach } else { ExprKind::Power };
            depth += 1;
            // Minibex reads `a^b^c` from the left.
            let operand =
                if self.dialect == Dialect::Minibex { Self::postfix } else { Self::power };
            let sign = self.sign_here();
            let exponent = self.nested(depth - 1, |parser| parser.signed(operand))?;
            self.warn_of_a_sign(sign, &["*", "/", "^"]);
            base = self.finish(base.place, power(Box::new([base, exponent])));
        }
        if self.sees("**") {
            return Err(self.error(
                self.place(),
                "`**` is not an operator",
                "write a power with `^`, as in `x^2`",
            ));
        }
        Ok(base)
    }

    fn postfix(&mut self) -> Checked<Expr> {
        let mut value = self.primary()?;
        let start = value.place;
        let minibex = self.dialect == Dialect::Minibex;
        for depth in 1.. {
            let kind = if self.eat("[") {
                let index = self.nested(depth, Self::expression)?;
                let help = match (self.sees("..") || self.sees("..=") || self.sees(":"), minibex) {
                    (true, true) => {
                        "a range of indices has round brackets and counts from 1, as in `x(2:4)`"
                    }
                    (true, false) => "there are no slices: list the elements, as in `[v[0], v[1]]`",
                    (false, _) => "give each index its own brackets, as in `m[i][j]`",
                };
                self.expect("]", help)?;
                ExprKind::Index(Box::new([value, index]))
            } else if minibex && !matches!(value.kind, ExprKind::Number(_)) && self.eat("(") {
                ExprKind::Pick(Box::new(value), self.nested(depth, Self::arguments)?)
            } else if minibex && self.eat("'") {
                self.nested(depth, |_| Ok(ExprKind::Transpose(Box::new(value))))?
            } else {
                break;
            };
            value = self.finish(start, kind);
        }
        match (self.peek(), &self.ahead(1).kind) {
            (TokenKind::Symbol("."), TokenKind::Word(member)) => {
                Err(self.refuse_member(&value, member))
            }
            (TokenKind::Symbol("("), _) => Err(self.error(
                self.place(),
                "an operator is missing before `(`",
                "write `*` to multiply",
            )),
            _ => Ok(value),
        }
    }

    fn arguments(&mut self) -> Checked<Vec<Expr>> {
        self.list(",", ")", |parser| {
            let start = parser.place();
            let is_minibex = parser.dialect == Dialect::Minibex;
            if is_minibex && parser.eat(":") {
                return Ok(parser.finish(start, ExprKind::Span(None)));
            }
            let first = parser.expression()?;
            if !(is_minibex && parser.eat(":")) {
                return Ok(first);
            }
            let ends = Box::new([first, parser.arithmetic()?]);
            Ok(parser.finish(start, ExprKind::Span(Some(ends))))
        })
    }

    fn primary(&mut self) -> Checked<Expr> {
        let start = self.place();
        let kind = match self.peek() {
            TokenKind::Number(number) => {
                self.advance();
                ExprKind::Number(number.clone())
            }
            TokenKind::Imaginary(size) if self.dialect == Dialect::Minibex => {
                let message = format!("`{size}i` has no operator in it");
                return Err(self.error(start, message, format!("write `{size} * i`")));
            }
            TokenKind::Imaginary(size) => {
                self.advance();
                ExprKind::Imaginary(size.clone())
            }
            TokenKind::Word(_)
                if self.dialect == Dialect::Macro && !self.has_declared_if && self.eat("if") =>
            {
                self.arms()?
            }
            TokenKind::Word(_) if self.at_a_path() => return Err(self.refuse_path()),
            TokenKind::Word(word) if !self.at_block_keyword() => {
                self.advance();
                let name = Name { text: word.clone(), place: start };
                if self.eat("(") { self.call(name)? } else { ExprKind::Name(name.text) }
            }
            TokenKind::Symbol("(") => {
                self.advance();
                self.parenthesized()?
            }
            TokenKind::Symbol("[") if self.dialect == Dialect::Minibex => return self.interval(),
            TokenKind::Symbol("<") if self.dialect == Dialect::Minibex => {
                ExprKind::Ball(self.pair(["<", ">"], "write an interval as `<centre, radius>`")?)
            }
            TokenKind::Symbol("[") => {
                self.advance();
                ExprKind::Table(self.list(",", "]", Self::expression)?)
            }
            TokenKind::Symbol(".") if matches!(self.ahead(1).kind, TokenKind::Number(_)) => {
                return Err(self.error(
                    start,
                    "Rust needs a digit before a decimal point",
                    "write `0.5`, not `.5`",
                ));
            }
            _ => {
                return Err(
                    self.unexpected("an expression", "write a number, a name or a bracket here")
                );
            }
        };
        Ok(self.finish(start, kind))
    }

    fn parenthesized(&mut self) -> Checked<ExprKind> {
        let first = self.expression()?;
        let (separator, wrap): (_, fn(_) -> _) = match self.peek() {
            TokenKind::Symbol(",") if self.dialect == Dialect::Minibex => (",", ExprKind::Row),
            TokenKind::Symbol(";")
                if self.dialect == Dialect::Minibex && !first.is_comparison() =>
            {
                (";", ExprKind::Column)
            }
            _ => {
                self.expect(")", "close the bracket, or add the operator that is missing")?;
                return Ok(first.kind);
            }
        };
        self.advance();
        let mut items = self.list(separator, ")", Self::arithmetic)?;
        items.insert(0, first);
        Ok(wrap(items))
    }

    /// `[lo, hi]`
    pub fn interval(&mut self) -> Checked<Expr> {
        const HELP: &str = "write an interval as `[lo, hi]`, with a point in each decimal number";
        let start = self.place();
        let ends = self.pair(["[", "]"], HELP)?;
        Ok(self.finish(start, ExprKind::Interval(ends)))
    }

    fn pair(&mut self, [open, close]: [&str; 2], help: &str) -> Checked<Box<[Expr; 2]>> {
        self.expect(open, help)?;
        let first = self.arithmetic()?;
        self.expect(",", help)?;
        let second = self.arithmetic()?;
        self.expect(close, help)?;
        Ok(Box::new([first, second]))
    }

    fn call(&mut self, name: Name) -> Checked<ExprKind> {
        let is_macro = self.dialect == Dialect::Macro;
        if is_macro && name.text == "column" && matches!(self.peek(), TokenKind::Text(_)) {
            return self.column();
        }
        // `x in [0, 1]` is a condition, which a model's own function of such a name may take.
        let has_a_range = self.sees_at(1, if is_macro { "in" } else { "=" });
        let gathering = match name.text.to_lowercase().as_str() {
            _ if !has_a_range => None,
            "sum" => Some(Gathering::Sum),
            "prod" => Some(Gathering::Product),
            _ if !is_macro || self.sees_at(2, "[") => None,
            "min" => Some(Gathering::Extreme(Binary::Min)),
            "max" => Some(Gathering::Extreme(Binary::Max)),
            "array" | "scan" => Some(Gathering::All),
            "fold" => Some(Gathering::Last),
            _ => None,
        };
        match gathering {
            Some(gathering) => self.fold(&name.text.to_lowercase(), gathering),
            None => Ok(ExprKind::Call(name, self.arguments()?)),
        }
    }

    /// What follows `sum(` and the like.
    fn fold(&mut self, word: &str, gathering: Gathering) -> Checked<ExprKind> {
        let has_a_state = matches!(word, "fold" | "scan");
        let help = &match word {
            "sum" | "prod" => "a fold is written `sum(j in 0..N, x[j])`".to_owned(),
            _ if has_a_state => format!("write `{word}(i in 0..N, z = start, z + f(z))`"),
            _ => format!("write `{word}(j in 0..N, x[j])`"),
        };
        let range = self.range()?;
        let filter = if self.eat("if") { Some(self.expression()?) } else { None };
        self.expect(",", help)?;
        let mut state = None;
        if has_a_state {
            let name = self.name(help)?;
            self.expect("=", help)?;
            state = Some((name, self.expression()?));
            self.expect(",", help)?;
        }
        let body = self.expression()?;
        self.eat(",");
        self.expect(")", help)?;
        Ok(ExprKind::Fold(Box::new(Fold { gathering, state, range, filter, body })))
    }

    /// `i in 0..N`, `i in 1..=N`, or Minibex's `i=1:N`.
    pub fn range(&mut self) -> Checked<Range> {
        let (binder, between, help) = match self.dialect {
            Dialect::Macro => ("in", "..", "write a range as `i in 0..N` or `i in 1..=N`"),
            Dialect::Minibex => ("=", ":", "write a range as `i=1:n`"),
        };
        let counter = self.name(help)?;
        self.expect(binder, help)?;
        let start = self.arithmetic()?;
        let inclusive = self.eat("..=") || self.expect(between, help).map(|_| between == ":")?;
        Ok(Range { counter, start, end: self.arithmetic()?, inclusive })
    }
}
