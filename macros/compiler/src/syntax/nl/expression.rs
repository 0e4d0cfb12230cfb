//! The expressions of an `.nl` file. Each operator stands before its operands, by its number.

use super::header::NlHeader;
use super::power::{by_cases, needs_cases};
use super::reader::{Read, Reader, Real};
use super::tree::{call, chain, constant, is_a_condition, size};
use crate::diagnostic::Place;
use crate::limits;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator, Statement};
use std::ops::Range;

const PLUS: usize = 0;
const SUM: usize = 54;

/// What an operator's number stands for.
enum Operation {
    Infix(Operator),
    /// The same, between the items of a list.
    Joined(Operator),
    /// A function of so many arguments, or of a list.
    Call(&'static str, Option<usize>),
    Negate,
    Not,
    Power,
    Square,
    /// `a less b`, which is max(a − b, 0).
    Less,
    /// A choice between values, and one between conditions.
    If,
    Implies,
    Refused(&'static str),
}

fn operation(code: usize) -> Option<Operation> {
    use Operation::*;
    use Operator::*;
    let unary = |name| Call(name, Some(1));
    Some(match code {
        1 => Infix(Subtract),
        2 => Infix(Multiply),
        3 => Infix(Divide),
        4 => Refused("mod"),
        5 | 76 | 78 => Power,
        6 => Less,
        11 => Call("min", None),
        12 => Call("max", None),
        13 => unary("floor"),
        14 => unary("ceil"),
        15 => unary("abs"),
        16 => Negate,
        20 => Infix(Or),
        21 => Infix(And),
        22 => Infix(Below),
        23 => Infix(AtMost),
        24 => Infix(Equal),
        28 => Infix(AtLeast),
        29 => Infix(Above),
        30 => Infix(NotEqual),
        34 => Not,
        35 => If,
        37 => unary("tanh"),
        38 => unary("tan"),
        39 => unary("sqrt"),
        40 => unary("sinh"),
        41 => unary("sin"),
        42 => unary("log10"),
        43 => unary("ln"),
        44 => unary("exp"),
        45 => unary("cosh"),
        46 => unary("cos"),
        47 => unary("atanh"),
        48 => Call("atan2", Some(2)),
        49 => unary("atan"),
        50 => unary("asinh"),
        51 => unary("asin"),
        52 => unary("acosh"),
        53 => unary("acos"),
        55 => Refused("div"),
        56 => Refused("precision"),
        57 => Refused("round"),
        58 => Refused("trunc"),
        59 => Refused("count"),
        60 | 61 => Refused("numberof"),
        62 | 67 => Refused("atleast"),
        63 | 68 => Refused("atmost"),
        64 => Refused("<<…>>"),
        65 => Refused("if on strings"),
        66 | 69 => Refused("exactly"),
        70 => Joined(And),
        71 => Joined(Or),
        72 => Implies,
        73 => Refused("<==>"),
        74 | 75 => Refused("alldiff"),
        77 => Square,
        _ => return None,
    })
}

/// The name of a variable, or of a defined one, in the syntax tree. It can hide no function.
pub(super) fn name_of(index: usize) -> String {
    format!("#{index}")
}

pub(super) struct Expressions<'a> {
    pub reader: Reader<'a>,
    /// For each variable and each defined one, whether it can be used yet.
    pub is_defined: Vec<bool>,
    /// Turns bytes of the body into a place for messages.
    pub locate: &'a dyn Fn(Range<usize>) -> Place,
    depth: u32,
    /// The index of each variable that has been read, since the caller last took them.
    pub occurrences: Vec<u32>,
    /// Of the defined variables, and of other parts that have names.
    pub definitions: Vec<Statement>,
}

impl<'a> Expressions<'a> {
    pub fn new(
        reader: Reader<'a>,
        header: &NlHeader,
        locate: &'a dyn Fn(Range<usize>) -> Place,
    ) -> Self {
        let mut is_defined = vec![true; header.variables];
        is_defined.resize(header.variables + header.defined_variables, false);
        Self {
            reader,
            is_defined,
            locate,
            depth: 0,
            occurrences: Vec::new(),
            definitions: Vec::new(),
        }
    }

    pub fn place(&self) -> Place {
        (self.locate)(self.reader.last.clone())
    }

    /// A variable, by its index.
    pub fn variable(&mut self) -> Read<Expr> {
        let index = self.reader.index(self.is_defined.len(), "variable")?;
        if !self.is_defined[index] {
            return Err(self
                .reader
                .damaged(format!("the variable {index} is used before its `V` segment")));
        }
        self.occurrences.push(index as u32);
        Ok(Expr { kind: ExprKind::Name(name_of(index)), place: self.place() })
    }

    /// A number or a condition. Sums inside sums are read in a loop, since a long one may be written as pairs.
    fn expression(&mut self) -> Read<Expr> {
        let mut terms = Vec::new();
        let mut wanted = 1;
        while terms.len() < wanted {
            let term = match self.reader.letter()? {
                letter @ (b'n' | b's' | b'l') => constant(self.reader.real(letter)?, self.place()),
                b'v' => self.variable()?,
                b'o' => match self.reader.count()? {
                    code @ (PLUS | SUM) => {
                        let length = if code == PLUS { 2 } else { self.length()? };
                        wanted = wanted.saturating_add(length - 1);
                        continue;
                    }
                    code => self.operation(code)?,
                },
                _ => {
                    return Err(self
                        .reader
                        .damaged("expected a number, a variable or an operator"));
                }
            };
            self.reader.spend(1)?;
            if wanted == 1 {
                return Ok(term);
            }
            terms.push(self.numeric(term)?);
        }
        self.reader.spend(1)?;
        let place = terms[0].place;
        Ok(chain(Operator::Add, terms, place))
    }

    pub fn number(&mut self) -> Read<Expr> {
        let expr = self.expression()?;
        self.numeric(expr)
    }

    /// A condition counts as 1 where it holds, and as 0 elsewhere.
    fn numeric(&mut self, expr: Expr) -> Read<Expr> {
        if !is_a_condition(&expr) {
            return Ok(expr);
        }
        self.reader.spend(3)?;
        let place = expr.place;
        let number = |value: i64| constant(Real::whole(value), place);
        Ok(Expr { kind: ExprKind::If([expr, number(1), number(0)].into()), place })
    }

    /// A number may stand for a condition, which holds unless it is zero.
    pub fn condition(&mut self) -> Read<Expr> {
        let expr = self.expression()?;
        if is_a_condition(&expr) {
            return Ok(expr);
        }
        self.reader.spend(2)?;
        let place = expr.place;
        Ok(chain(Operator::NotEqual, vec![expr, constant(Real::whole(0), place)], place))
    }

    /// A name for an expression that is needed several times.
    fn named(&mut self, expr: Expr) -> String {
        let name = Name { text: format!("#part{}", self.definitions.len()), place: expr.place };
        self.definitions.push(Statement::Let(name.clone(), expr));
        name.text
    }

    fn length(&mut self) -> Read<usize> {
        let length = self.reader.count()?;
        if length == 0 { Err(self.reader.damaged("this list is empty")) } else { Ok(length) }
    }

    fn operands(&mut self, count: usize, are_conditions: bool) -> Read<Vec<Expr>> {
        // Most lists are short, and spare room in each would triple the tree's size. A long one's count may be false.
        let mut operands = Vec::with_capacity(count.min(4));
        for _ in 0..count {
            operands.push(if are_conditions { self.condition()? } else { self.number()? });
        }
        Ok(operands)
    }

    fn operation(&mut self, code: usize) -> Read<Expr> {
        let operation = operation(code)
            .ok_or_else(|| self.reader.damaged(format!("there is no operator {code}")))?;
        if self.depth >= limits::NESTING as u32 {
            let message = format!("operators are nested more than {} deep", limits::NESTING);
            return Err(self.reader.fault(message, "give some parts variables of their own"));
        }
        self.depth += 1;
        let expr = self.applied(operation, self.place());
        self.depth -= 1;
        expr
    }

    fn applied(&mut self, operation: Operation, place: Place) -> Read<Expr> {
        let number = |value: i64| constant(Real::whole(value), place);
        let call = |name: &str, arguments| call(name, arguments, place).kind;
        let kind = match operation {
            Operation::Infix(operator) => {
                let operands =
                    self.operands(2, matches!(operator, Operator::And | Operator::Or))?;
                return Ok(chain(operator, operands, place));
            }
            Operation::Joined(operator) => {
                let length = self.length()?;
                return Ok(chain(operator, self.operands(length, true)?, place));
            }
            Operation::Call(name, Some(arity)) => call(name, self.operands(arity, false)?),
            Operation::Call(name, None) => match self.length()? {
                1 => return self.expression(),
                length => call(name, self.operands(length, false)?),
            },
            Operation::Negate => ExprKind::Negate(self.number()?.into()),
            Operation::Not => ExprKind::Not(self.condition()?.into()),
            Operation::Power => match [self.number()?, self.number()?] {
                operands if needs_cases(&operands) => {
                    let power = by_cases(operands.map(|own| self.named(own)), place);
                    self.reader.spend(size(&power) - 1)?;
                    return Ok(power);
                }
                operands => ExprKind::Power(operands.into()),
            },
            Operation::Square => {
                self.reader.spend(1)?;
                ExprKind::Power([self.number()?, number(2)].into())
            }
            Operation::Less => {
                self.reader.spend(2)?;
                let difference = chain(Operator::Subtract, self.operands(2, false)?, place);
                call("max", vec![difference, number(0)])
            }
            Operation::If => {
                let test = self.condition()?;
                let mut then = self.expression()?;
                let mut otherwise = self.expression()?;
                if !is_a_condition(&then) || !is_a_condition(&otherwise) {
                    then = self.numeric(then)?;
                    otherwise = self.numeric(otherwise)?;
                }
                ExprKind::If([test, then, otherwise].into())
            }
            Operation::Implies => {
                ExprKind::If([self.condition()?, self.condition()?, self.condition()?].into())
            }
            Operation::Refused(name) => {
                let help = "write it with arithmetic, `min`, `max`, `floor` or `if`";
                return Err(self.reader.fault(format!("AMPL's `{name}` is not supported"), help));
            }
        };
        Ok(Expr { kind, place })
    }
}
