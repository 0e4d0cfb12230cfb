//! Resolves every name, also in branches and functions that are never run, and refuses a function
//! that would unroll beyond the limit before any time is spent on it.

use super::help;
use crate::builtin::{Builtin, Symbol};
use crate::diagnostic::{Diagnostics, Place};
use crate::limits;
use crate::syntax::ast::{
    Declared, Expr, ExprKind, Function, Model, Name, Range, Statement, Variables,
};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Ibex's operators that have no counterpart here.
const UNSUPPORTED: [&str; 4] = ["saw", "inf", "mid", "sup"];

#[derive(Clone, Copy)]
enum Meaning {
    Value,
    Function {
        arity: usize,
        size: u64,
    },
    /// Perhaps declared, by a statement that did not parse.
    Unsure,
}

struct Resolver<'a> {
    diagnostics: &'a mut Diagnostics,
    globals: HashMap<&'a str, Meaning>,
    locals: Vec<&'a str>,
    /// Every function of the model, also those that are defined further down.
    functions: HashMap<&'a str, &'a Function>,
    labels: HashSet<&'a str>,
    /// The names that Minibex's constraints have defined, and that nothing has used yet.
    unused: HashMap<&'a str, Place>,
    /// The variables of the quantifiers so far, each with its keyword.
    bound: HashMap<&'a str, &'static str>,
    inside: Option<&'a str>,
    minibex: bool,
    /// The expression must be known at build time.
    needs_a_constant: bool,
    /// A part of the model is missing, so an unknown name may be right.
    incomplete: bool,
    /// The operations met so far, with functions unrolled.
    size: u64,
}

pub fn resolve(model: &Model, diagnostics: &mut Diagnostics) {
    let mut resolver = Resolver {
        diagnostics,
        globals: HashMap::new(),
        locals: Vec::new(),
        functions: HashMap::new(),
        labels: HashSet::new(),
        unused: HashMap::new(),
        bound: HashMap::new(),
        inside: None,
        minibex: false,
        needs_a_constant: false,
        incomplete: false,
        size: 0,
    };
    resolver.statements(&model.statements, true);
    for name in BTreeSet::from_iter(resolver.unused.keys()) {
        let message = format!("`{name}` is not declared, so this defines it, and nothing uses it");
        resolver.diagnostics.warn(
            resolver.unused[name],
            message,
            "for an equation, declare it under `variables`, or correct its spelling",
        );
    }
}

impl<'a> Resolver<'a> {
    fn statements(&mut self, statements: &'a [Statement], top_level: bool) {
        for statement in statements {
            if let Statement::Function(function) = statement {
                self.functions.insert(&function.name.text, function);
            }
        }
        let outer = self.locals.len();
        for statement in statements {
            self.statement(statement, top_level);
        }
        self.locals.truncate(outer);
    }

    fn statement(&mut self, statement: &'a Statement, top_level: bool) {
        match statement {
            Statement::Variables(_, groups) => self.variables(groups, top_level),
            Statement::Params(names) => {
                for declared in names {
                    self.declared(declared, top_level);
                }
            }
            Statement::Constant(declared, value) => {
                self.expr(value);
                self.declared(declared, top_level);
            }
            Statement::Let(name, value) | Statement::Output(name, value) => {
                self.expr(value);
                self.declare(name, Meaning::Value, top_level);
            }
            Statement::Function(function) => self.function(function),
            Statement::For(range, body) => {
                self.enter(range);
                self.statements(body, false);
                self.locals.pop();
            }
            Statement::If(condition, then, otherwise) => {
                self.expr(condition);
                self.statements(then, false);
                self.statements(otherwise, false);
            }
            Statement::Quantified(quantifier, _, groups, body) => {
                let outer = self.locals.len();
                self.variables(groups, false);
                self.bound
                    .extend(self.locals[outer..].iter().map(|&name| (name, quantifier.name())));
                self.statements(body, false);
                self.locals.truncate(outer);
            }
            Statement::Constraint { label, expr } => {
                if let Some(label) = label {
                    self.label(label);
                }
                self.constraint(expr, top_level);
            }
            Statement::Objective(_, _, expr) => self.expr(expr),
            Statement::Minibex(statements) => {
                self.minibex = true;
                self.statements(statements, true);
                self.minibex = false;
            }
            Statement::Broken(names) => {
                for name in names {
                    self.globals.entry(&name.text).or_insert(Meaning::Unsure);
                }
            }
            Statement::Unreadable => self.incomplete = true,
        }
    }

    fn label(&mut self, label: &'a Name) {
        if !self.labels.insert(&label.text) {
            let message = format!("the label `{}` is used twice", label.text);
            self.diagnostics.error(
                label.place,
                message,
                "give one of the constraints another label",
            );
        }
    }

    fn variables(&mut self, groups: &'a [Variables], top_level: bool) {
        for Variables { names, domain } in groups {
            if let Some(domain) = domain {
                self.expr(domain);
            }
            for declared in names {
                self.declared(declared, top_level);
            }
        }
    }

    fn constraint(&mut self, expr: &'a Expr, top_level: bool) {
        let is_new =
            |name: &str| self.meaning(name).is_none() && Symbol::named(name, true).is_none();
        match expr.as_definition().filter(|(name, _)| self.minibex && is_new(name)) {
            Some((name, value)) => {
                self.expr(value);
                self.declare_at(name, expr.place, Meaning::Value, top_level);
                self.unused.insert(name, expr.place);
            }
            None => self.expr(expr),
        }
    }

    fn declared(&mut self, declared: &'a Declared, top_level: bool) {
        for length in &declared.dimensions {
            self.whole_number(length);
        }
        self.declare(&declared.name, Meaning::Value, top_level);
    }

    fn declare(&mut self, name: &'a Name, meaning: Meaning, top_level: bool) {
        self.declare_at(&name.text, name.place, meaning, top_level);
    }

    fn declare_at(&mut self, text: &'a str, place: Place, meaning: Meaning, top_level: bool) {
        // A function's own names may hide those of the model.
        let hides_global = self.inside.is_none()
            && !matches!(self.globals.get(text), None | Some(Meaning::Unsure));
        if hides_global || self.locals.contains(&text) {
            self.diagnostics.error(
                place,
                format!("`{text}` is declared twice"),
                "rename one of the two",
            );
        }
        if self.locals.len() >= limits::LOCALS {
            let message = format!("more than {} names are declared in blocks", limits::LOCALS);
            self.diagnostics.error(place, message, "move some to the top level");
            self.diagnostics.stop();
        } else if top_level {
            self.globals.insert(text, meaning);
        } else {
            self.locals.push(text);
        }
    }

    /// A length, or the end of a range.
    fn whole_number(&mut self, expr: &'a Expr) {
        let outer = std::mem::replace(&mut self.needs_a_constant, true);
        self.expr(expr);
        self.needs_a_constant = outer;
    }

    fn enter(&mut self, range: &'a Range) {
        self.whole_number(&range.start);
        self.whole_number(&range.end);
        self.declare(&range.counter, Meaning::Value, false);
    }

    fn function(&mut self, function: &'a Function) {
        let outer_size = std::mem::take(&mut self.size);
        self.inside = Some(&function.name.text);
        for argument in &function.arguments {
            self.declared(argument, false);
        }
        for (name, value) in &function.locals {
            self.expr(value);
            self.declare(name, Meaning::Value, false);
        }
        self.expr(&function.body);
        self.locals.clear();
        self.inside = None;
        let size = std::mem::replace(&mut self.size, outer_size);
        self.declare(
            &function.name,
            Meaning::Function { arity: function.arguments.len(), size },
            true,
        );
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        if self.locals.contains(&name) {
            Some(Meaning::Value)
        } else {
            self.globals.get(name).copied()
        }
    }

    fn expr(&mut self, expr: &'a Expr) {
        if self.diagnostics.is_full() {
            return;
        }
        self.size += 1;
        match &expr.kind {
            ExprKind::Name(name) => self.value(name, expr.place),
            ExprKind::Call(name, arguments) => self.call(name, arguments.len(), expr.place),
            ExprKind::Fold(fold) => {
                let outer = self.locals.len();
                fold.state.iter().for_each(|(_, start)| self.expr(start));
                self.enter(&fold.range);
                fold.filter.iter().for_each(|filter| self.expr(filter));
                fold.state.iter().for_each(|(name, _)| self.declare(name, Meaning::Value, false));
                self.expr(&fold.body);
                self.locals.truncate(outer);
                return;
            }
            _ => {}
        }
        for part in expr.parts() {
            self.expr(part);
        }
    }

    fn value(&mut self, name: &str, place: Place) {
        self.unused.remove(name);
        let is_function = match self.meaning(name) {
            Some(Meaning::Value | Meaning::Unsure) => return,
            Some(Meaning::Function { .. }) => true,
            None if self.incomplete || Symbol::named(name, self.minibex).is_some() => return,
            None => false,
        };
        let (message, help) = if is_function
            || Builtin::is_original(name) && Builtin::named(name, false).is_some()
        {
            (format!("`{name}` is a function, not a value"), format!("call it: `{name}(…)`"))
        } else if let Some(keyword) = self.bound.get(name) {
            (
                format!("`{name}` is used outside the block of its `{keyword}`"),
                format!(
                    "move this into the block. To have `{name}` in the report, declare it with `var` instead"
                ),
            )
        } else {
            let values =
                self.globals.iter().filter(|(_, meaning)| matches!(meaning, Meaning::Value));
            let known = values.map(|(name, _)| *name).chain(self.locals.iter().copied());
            (
                format!("`{name}` is not declared"),
                help::for_a_value(name, known, self.minibex, self.needs_a_constant),
            )
        };
        self.diagnostics.error(place, message, help);
    }

    fn call(&mut self, name: &Name, given: usize, place: Place) {
        let text = name.text.as_str();
        self.unused.remove(text);

        // What the name calls, and so how many arguments it takes.
        let arity = match (self.meaning(text), Builtin::named(text, self.minibex)) {
            (Some(Meaning::Function { arity, size }), _) => {
                self.size = self.size.saturating_add(size);
                if self.size > limits::UNROLLED {
                    let message =
                        format!("the model unrolls to more than {} operations", limits::UNROLLED);
                    self.diagnostics.error(
                        place,
                        message,
                        "call each function less often inside the next",
                    );
                    self.diagnostics.stop();
                }
                arity..=arity
            }
            (Some(Meaning::Value), _) if self.minibex => return,
            (Some(Meaning::Unsure), _) => return,
            _ if self.inside == Some(text) => return self.recursive(name),
            _ if self.functions.contains_key(text) && !Builtin::is_original(text) => {
                return self.unknown_function(name);
            }
            (_, Some(builtin)) => builtin.arity(),
            (Some(Meaning::Value), None) => {
                let help = format!(
                    "write `{text}[…]` for an element, counted from 0, or `{text} * (…)` for a product"
                );
                self.diagnostics.error(name.place, format!("`{text}` is not a function"), help);
                return;
            }
            (None, None) => return self.unknown_function(name),
        };

        if !arity.contains(&given) {
            let (least, most) = arity.into_inner();
            let count = match most {
                usize::MAX => format!("at least {least}"),
                _ if most == least => least.to_string(),
                _ => format!("{least} to {most}"),
            };
            let plural = if count.ends_with(" 1") || count == "1" { "" } else { "s" };
            let message = format!("`{text}` takes {count} argument{plural}, but is given {given}");
            let help = if given < least { "add what is missing" } else { "remove the extra ones" };
            self.diagnostics.error(place, message, help);
        }
    }

    fn recursive(&mut self, name: &Name) {
        let message = format!("`{}` calls itself", name.text);
        self.diagnostics.error(
            name.place,
            message,
            "functions are unrolled at build time: use `fold`, `sum`, `prod` or `for` to repeat",
        );
    }

    fn unknown_function(&mut self, name: &Name) {
        let text = name.text.as_str();
        let (message, help) = if self.functions.contains_key(text) {
            (format!("`{text}` is defined further down"), "define a function before its first use; functions cannot call each other in a circle".to_owned())
        } else if self.incomplete {
            return;
        } else if self.minibex && UNSUPPORTED.contains(&text) {
            (
                format!("Ibex's `{text}` is not supported"),
                "write the constraint without it".to_owned(),
            )
        } else {
            let help = help::for_a_function(text, self.functions.keys().copied(), self.minibex);
            (format!("there is no function `{text}`"), help)
        };
        self.diagnostics.error(name.place, message, help);
    }
}
