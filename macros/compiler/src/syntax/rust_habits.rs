//! Errors for what is Rust, but not a model: methods, fields and paths.

use super::ast::{Expr, ExprKind};
use super::parser::Parser;
use super::token::TokenKind;
use crate::builtin::Builtin;
use crate::diagnostic::Reported;

impl Parser<'_> {
    /// The parser stands at the dot of `value.member`.
    pub fn refuse_member(&mut self, value: &Expr, member: &str) -> Reported {
        const NO_METHODS: &str = "a model has no methods";
        let owner = if let ExprKind::Name(name) = &value.kind { name } else { "…" };
        let is_a_call = self.sees_at(2, "(");
        let (message, help) = match (member, Builtin::named(member, false)) {
            _ if matches!(value.kind, ExprKind::Number(_)) && !is_a_call => {
                ("Rust reads this as a field of a number", "write `1e-8` or `1.0e-8`".to_owned())
            }
            ("powi" | "powf" | "pow", _) => {
                (NO_METHODS, "write a power with `^`, as in `x^2`".to_owned())
            }
            (_, Some(builtin)) if is_a_call || matches!(builtin, Builtin::Re | Builtin::Im) => {
                let more = if *builtin.arity().start() > 1 || matches!(builtin, Builtin::Binary(_))
                {
                    ", …"
                } else {
                    ""
                };
                (NO_METHODS, format!("write `{member}({owner}{more})`"))
            }
            _ if is_a_call => (
                NO_METHODS,
                format!(
                    "if Rust knows the value, pass it in: `param p = {owner}.{member}(…);`, and use `p`"
                ),
            ),
            _ => (
                "a model cannot read the field of a Rust value",
                format!("pass it in: `param {member} = {owner}.{member};`, and use `{member}`"),
            ),
        };
        self.error(self.place().to(self.ahead(1).place), message, help)
    }

    pub fn at_a_path(&self) -> bool {
        self.sees_at(1, ":")
            && self.sees_at(2, ":")
            && matches!(self.ahead(3).kind, TokenKind::Word(_))
    }

    /// The parser stands at the start of `a::b`.
    pub fn refuse_path(&mut self) -> Reported {
        let start = self.place();
        let mut words = Vec::new();
        while let TokenKind::Word(word) = self.peek() {
            words.push(word.as_str());
            if !self.at_a_path() {
                break;
            }
            for _ in 0..3 {
                self.advance();
            }
        }

        let help = match words.last().copied().unwrap_or_default() {
            "PI" => "write `pi`, which is exact".to_owned(),
            "TAU" => "write `2 * pi`, which is exact".to_owned(),
            "E" => "write `exp(1)`, which is exact".to_owned(),
            "INFINITY" => "write `inf`".to_owned(),
            "NEG_INFINITY" => "write `-inf`".to_owned(),
            last if Builtin::named(last, false).is_some() => format!("write just `{last}(…)`"),
            last if self.sees_at(1, "(") => no_rust_function(last),
            _ => format!("pass its value in: `param p = {};`, and use `p`", words.join("::")),
        };
        self.error(start.to(self.place()), "a model cannot use a Rust path", help)
    }
}

/// The help for a call of a function that the model does not have.
pub fn no_rust_function(name: &str) -> String {
    format!(
        "a model cannot call a Rust function: define it in the model, as in `fn {name}(a) = a^2;`, or pass its result in with `param p = {name}(…);`"
    )
}
