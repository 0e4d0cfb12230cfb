//! A small copy of the language, with its text and with the meaning that the manual gives it.

use std::fmt::{self, Display};

/// Rounding in the test's own floats could decide a comparison.
pub struct Tie;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Name {
    X,
    Y,
    /// The integer.
    K,
    /// The two params.
    G,
    H,
    /// The uncertain constant.
    U,
    /// The variable of a quantifier.
    T,
}

/// A float, and whether it is the exact value.
#[derive(Clone, Copy, Debug)]
pub struct Number(pub f64, pub bool);

/// A value for each [`Name`].
pub type Point = [Number; 7];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Reciprocal,
    Sqrt,
    Ln,
    Asin,
    HalfPower,
    InverseSquare,
    Square,
    Abs,
    Floor,
}

#[derive(Clone, Debug)]
pub enum Term {
    Literal(f64),
    Name(Name),
    Sum(Box<[Term; 2]>),
    Product(Box<[Term; 2]>),
    Call(Function, Box<Term>),
    If(Box<(Condition, Term, Term)>),
}

#[derive(Clone, Debug)]
pub enum Condition {
    Comparison(Term, &'static str, Term),
    Not(Box<Condition>),
    And(Box<[Condition; 2]>),
    Or(Box<[Condition; 2]>),
}

#[derive(Clone, Debug)]
pub enum Statement {
    Holds(Condition),
    If(Condition, Vec<Statement>, Vec<Statement>),
    /// The body's truth may change with t only where t passes `pivot`, or else only once. So the ends of the range
    /// and the pivot decide it.
    Quantified {
        is_exists: bool,
        range: [Term; 2],
        pivot: Term,
        body: Box<Statement>,
    },
}

/// Small multiples of 2⁻¹⁰ have exact sums and products.
fn rounded(value: f64, is_exact: bool) -> Number {
    Number(value, is_exact && value.abs() < 1e4 && (value * 1024.0).fract() == 0.0)
}

fn sign_of_difference(a: Number, b: Number) -> Result<f64, Tie> {
    let difference = a.0 - b.0;
    let is_clear = a.1 && b.1 || difference.abs() > 1e-9 * (1.0 + a.0.abs() + b.0.abs());
    if is_clear { Ok(difference) } else { Err(Tie) }
}

impl Function {
    fn of(self, argument: Number) -> Result<Option<Number>, Tie> {
        let Number(x, is_exact) = argument;
        // Each edge of a domain, and each jump, is at a whole number.
        sign_of_difference(argument, Number(x.round(), true))?;
        let (value, stays_exact) = match self {
            Self::Reciprocal => (1.0 / x, true),
            Self::Sqrt | Self::HalfPower => (x.sqrt(), true),
            Self::Ln => (x.ln(), x == 1.0),
            Self::Asin => (x.asin(), x == 0.0),
            Self::InverseSquare => (1.0 / (x * x), true),
            Self::Square => (x * x, true),
            Self::Abs => (x.abs(), true),
            Self::Floor => (x.floor(), true),
        };
        Ok(value.is_finite().then(|| rounded(value, is_exact && stays_exact)))
    }
}

impl Term {
    /// `None` where it is undefined.
    pub fn value(&self, point: &Point) -> Result<Option<Number>, Tie> {
        let of_both = |[a, b]: &[Term; 2], operation: fn(f64, f64) -> f64| {
            let operands = a.value(point)?.zip(b.value(point)?);
            Ok(operands.map(|(a, b)| rounded(operation(a.0, b.0), a.1 && b.1)))
        };
        match self {
            Self::Literal(value) => Ok(Some(Number(*value, true))),
            Self::Name(name) => Ok(Some(point[*name as usize])),
            Self::Sum(terms) => of_both(terms, |a, b| a + b),
            Self::Product(factors) => of_both(factors, |a, b| a * b),
            Self::Call(function, argument) => {
                argument.value(point)?.map_or(Ok(None), |argument| function.of(argument))
            }
            Self::If(parts) => match parts.0.as_a_test(point)? {
                Some(true) => parts.1.value(point),
                Some(false) => parts.2.value(point),
                None => Ok(None),
            },
        }
    }
}

impl Condition {
    /// Read from the left, as in an `if` that is a value. `None` where it is undefined.
    fn as_a_test(&self, point: &Point) -> Result<Option<bool>, Tie> {
        match self {
            Self::Comparison(a, relation, b) => {
                let Some((a, b)) = a.value(point)?.zip(b.value(point)?) else { return Ok(None) };
                let sign = sign_of_difference(a, b)?;
                Ok(Some(match *relation {
                    "==" => sign == 0.0,
                    "!=" => sign != 0.0,
                    "<" => sign < 0.0,
                    "<=" => sign <= 0.0,
                    ">" => sign > 0.0,
                    _ => sign >= 0.0,
                }))
            }
            Self::Not(inner) => Ok(inner.as_a_test(point)?.map(|holds| !holds)),
            Self::And(parts) | Self::Or(parts) => match parts[0].as_a_test(point)? {
                Some(first) if first == matches!(self, Self::And(_)) => parts[1].as_a_test(point),
                decided => Ok(decided),
            },
        }
    }

    /// Whether it has this truth as a constraint, where an undefined comparison has neither.
    fn is(&self, truth: bool, point: &Point) -> Result<bool, Tie> {
        match self {
            Self::Comparison(..) => Ok(self.as_a_test(point)? == Some(truth)),
            Self::Not(inner) => inner.is(!truth, point),
            Self::And(parts) | Self::Or(parts) => {
                let (a, b) = (parts[0].is(truth, point)?, parts[1].is(truth, point)?);
                Ok(if truth == matches!(self, Self::And(_)) { a && b } else { a || b })
            }
        }
    }
}

pub fn all_hold(statements: &[Statement], point: &Point) -> Result<bool, Tie> {
    statements.iter().try_fold(true, |so_far, statement| Ok(so_far && statement.holds(point)?))
}

impl Statement {
    fn holds(&self, point: &Point) -> Result<bool, Tie> {
        match self {
            Self::Holds(condition) => condition.is(true, point),
            Self::If(test, then, otherwise) => Ok(test.is(true, point)? && all_hold(then, point)?
                || test.is(false, point)? && all_hold(otherwise, point)?),
            Self::Quantified { is_exists, range, pivot, body } => {
                // A model whose range may be missing proves nothing, or is refused.
                let (lo, hi) = range[0].value(point)?.zip(range[1].value(point)?).ok_or(Tie)?;
                let mut values = vec![lo, hi];
                if let Some(pivot) = pivot.value(point)?
                    && sign_of_difference(pivot, lo)? > 0.0
                    && sign_of_difference(pivot, hi)? < 0.0
                {
                    values.push(pivot);
                }
                for value in values {
                    let mut point = *point;
                    point[Name::T as usize] = value;
                    if body.holds(&point)? == *is_exists {
                        return Ok(*is_exists);
                    }
                }
                Ok(!is_exists)
            }
        }
    }
}

impl Display for Term {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Literal(value) => write!(out, "({value})"),
            Self::Name(name) => out.write_str(&format!("{name:?}").to_lowercase()),
            Self::Sum(terms) => write!(out, "({} + {})", terms[0], terms[1]),
            Self::Product(factors) => write!(out, "({} * {})", factors[0], factors[1]),
            Self::Call(function, x) => match function {
                Function::Reciprocal => write!(out, "(1 / {x})"),
                Function::HalfPower => write!(out, "({x}^0.5)"),
                Function::InverseSquare => write!(out, "({x}^-2)"),
                Function::Square => write!(out, "({x}^2)"),
                _ => write!(out, "{}({x})", format!("{function:?}").to_lowercase()),
            },
            Self::If(parts) => {
                write!(out, "(if {} {{ {} }} else {{ {} }})", parts.0, parts.1, parts.2)
            }
        }
    }
}

impl Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Comparison(a, relation, b) => write!(out, "{a} {relation} {b}"),
            Self::Not(inner) => write!(out, "!({inner})"),
            Self::And(parts) => write!(out, "({} && {})", parts[0], parts[1]),
            Self::Or(parts) => write!(out, "({} || {})", parts[0], parts[1]),
        }
    }
}

pub fn text_of(statements: &[Statement]) -> String {
    statements.iter().map(|statement| format!("{statement} ")).collect()
}

impl Display for Statement {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Holds(condition) => write!(out, "{condition};"),
            Self::If(test, then, otherwise) => {
                write!(out, "if {test} {{ {}}} else {{ {}}}", text_of(then), text_of(otherwise))
            }
            Self::Quantified { is_exists, range: [lo, hi], body, .. } => {
                let keyword = if *is_exists { "exists" } else { "forall" };
                write!(out, "{keyword} t in [{lo}, {hi}] {{ {body} }}")
            }
        }
    }
}
