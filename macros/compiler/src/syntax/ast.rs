//! The syntax tree of a model, in either language.

use crate::diagnostic::Place;
use crate::graph::Number;
use boxprune_kernel::Binary;
use boxprune_kernel::plan::{Quantifier, Relation, Sense};

#[derive(Clone, Debug)]
pub struct Name {
    pub text: String,
    pub place: Place,
}

/// An operator that stands between its operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    /// `.*` and `./`, element by element.
    MultiplyEach,
    DivideEach,
    Equal,
    NotEqual,
    AtMost,
    Below,
    AtLeast,
    Above,
    And,
    Or,
}

impl Operator {
    /// What it says of the left side minus the right. `None` for `!=`, and for what is no comparison.
    pub fn relation(self) -> Option<Relation> {
        Some(match self {
            Self::Equal => Relation::Equal,
            Self::AtMost => Relation::AtMost,
            Self::Below => Relation::Below,
            Self::AtLeast => Relation::AtLeast,
            Self::Above => Relation::Above,
            _ => return None,
        })
    }

    /// The same, where no operand is an array.
    pub(crate) fn on_numbers(self) -> Self {
        match self {
            Self::MultiplyEach => Self::Multiply,
            Self::DivideEach => Self::Divide,
            other => other,
        }
    }

    /// Whether it makes a condition of two numbers.
    pub fn is_comparison(self) -> bool {
        use Operator::*;
        matches!(self, Equal | NotEqual | AtMost | Below | AtLeast | Above)
    }
}

#[derive(Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub place: Place,
}

impl Expr {
    pub fn is_comparison(&self) -> bool {
        matches!(&self.kind, ExprKind::Chain(_, rest) if rest[0].0.is_comparison())
    }

    /// The two sides of `name = value`. In Minibex that defines the name, if it is new.
    pub fn as_definition(&self) -> Option<(&str, &Self)> {
        let ExprKind::Chain(first, rest) = &self.kind else { return None };
        match (&first.kind, &rest[..]) {
            (ExprKind::Name(name), [(Operator::Equal, value)]) => Some((name, value)),
            _ => None,
        }
    }

    /// The expressions directly inside it.
    pub fn parts(&self) -> Vec<&Self> {
        use ExprKind::*;
        match &self.kind {
            Number(_) | Imaginary(_) | Name(_) | Span(None) => Vec::new(),
            Negate(inner) | Not(inner) | Transpose(inner) => vec![inner],
            Chain(first, rest) => {
                [&**first].into_iter().chain(rest.iter().map(|link| &link.1)).collect()
            }
            Power(pair) | PowerOfEach(pair) | Index(pair) | Interval(pair) | Ball(pair)
            | Span(Some(pair)) | Within(pair) => pair.iter().collect(),
            If(parts) => parts.iter().collect(),
            Call(_, items) | Table(items) | Row(items) | Column(items) => items.iter().collect(),
            Pick(first, rest) => [&**first].into_iter().chain(rest).collect(),
            Fold(fold) => [&fold.range.start, &fold.range.end, &fold.body]
                .into_iter()
                .chain(&fold.filter)
                .chain(fold.state.iter().map(|state| &state.1))
                .collect(),
        }
    }
}

#[derive(Debug)]
pub enum ExprKind {
    Number(Number),
    /// `2i`
    Imaginary(Number),
    Name(String),
    Negate(Box<Expr>),
    Not(Box<Expr>),
    /// Operands of one precedence. A long sum is thus wide, not deep.
    Chain(Box<Expr>, Vec<(Operator, Expr)>),
    Power(Box<[Expr; 2]>),
    /// `a .^ b`
    PowerOfEach(Box<[Expr; 2]>),
    /// `array[index]`, counted from 0.
    Index(Box<[Expr; 2]>),
    /// A call. In Minibex it may also be `array(index)`, counted from 1.
    Call(Name, Vec<Expr>),
    /// Minibex's `value(index)` on something other than a name.
    Pick(Box<Expr>, Vec<Expr>),
    /// `[a, b, c]` as a table.
    Table(Vec<Expr>),
    /// `[a, b]` as an interval.
    Interval(Box<[Expr; 2]>),
    /// Minibex's interval `<centre, radius>`.
    Ball(Box<[Expr; 2]>),
    /// Minibex's range of indices: `first:last`, or `:` for all.
    Span(Option<Box<[Expr; 2]>>),
    /// Minibex's `(a, b)`.
    Row(Vec<Expr>),
    /// Minibex's `(a; b)`.
    Column(Vec<Expr>),
    Transpose(Box<Expr>),
    Fold(Box<Fold>),
    /// `value in [lo, hi]`
    Within(Box<[Expr; 2]>),
    /// A condition, the value where it holds, and the value elsewhere.
    If(Box<[Expr; 3]>),
}

#[derive(Debug)]
pub struct Range {
    pub counter: Name,
    pub start: Expr,
    pub end: Expr,
    pub inclusive: bool,
}

/// What becomes of the values of a fold's body.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Gathering {
    Sum,
    Product,
    /// `min` or `max`
    Extreme(Binary),
    /// `array`, and `scan`, whose start comes first.
    All,
    /// `fold`
    Last,
}

#[derive(Debug)]
pub struct Fold {
    pub gathering: Gathering,
    /// In `fold` and `scan`: the name of the body's last value, and what that is at the start.
    pub state: Option<(Name, Expr)>,
    pub range: Range,
    pub filter: Option<Expr>,
    pub body: Expr,
}

/// A name, with its array lengths.
#[derive(Debug)]
pub struct Declared {
    pub name: Name,
    pub dimensions: Vec<Expr>,
}

#[derive(Debug)]
pub struct Function {
    pub name: Name,
    pub arguments: Vec<Declared>,
    pub locals: Vec<(Name, Expr)>,
    pub body: Expr,
}

/// The numbers that a variable ranges over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum NumberSet {
    Reals,
    Integers,
    Complex,
}

/// Variables that share a domain.
#[derive(Debug)]
pub struct Variables {
    pub names: Vec<Declared>,
    pub domain: Option<Expr>,
}

#[derive(Debug)]
pub enum Statement {
    Variables(NumberSet, Vec<Variables>),
    Params(Vec<Declared>),
    Constant(Declared, Expr),
    Let(Name, Expr),
    Output(Name, Expr),
    Function(Function),
    For(Range, Vec<Statement>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// `forall` or `exists`, with the place of that word.
    Quantified(Quantifier, Place, Vec<Variables>, Vec<Statement>),
    Constraint {
        label: Option<Name>,
        expr: Expr,
    },
    /// `minimize` or `maximize`, with the place of that word.
    Objective(Sense, Place, Expr),
    /// The statements of a Minibex file.
    Minibex(Vec<Statement>),
    /// A declaration that did not parse, with the names that it may have declared.
    Broken(Vec<Name>),
    /// A part that could not be read at all, and may have declared any name.
    Unreadable,
}

#[derive(Debug, Default)]
pub struct Model {
    pub statements: Vec<Statement>,
    /// For reports, in place of the declared names. Each variable is then a single real or integer.
    pub variable_names: Vec<String>,
    /// Variables, each with a finite value to start from. They are no part of the fingerprint.
    pub initial_values: Vec<(u32, f64)>,
    /// A program has written it, so a constraint that is always false is no mistake.
    pub may_be_false: bool,
    pub as_written: bool,
    pub fingerprint: u128,
    /// Values that replace those of the constants with their names.
    pub settings: Vec<super::given::Setting>,
    /// The files that `include` read.
    #[cfg_attr(not(feature = "macro"), allow(dead_code))]
    pub includes: Vec<std::path::PathBuf>,
    /// Where to point for a fault of the whole.
    pub place: Place,
}
