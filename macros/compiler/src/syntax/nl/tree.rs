//! Makes and tells apart the parts of a syntax tree.

use super::reader::Real;
use crate::diagnostic::Place;
use crate::syntax::ast::{Expr, ExprKind, Name, Operator};

pub(super) fn chain(operator: Operator, operands: Vec<Expr>, place: Place) -> Expr {
    let mut operands = operands.into_iter();
    let first = operands.next().expect("a chain has an operand");
    match operands.len() {
        0 => first,
        _ => Expr {
            kind: ExprKind::Chain(first.into(), operands.map(|own| (operator, own)).collect()),
            place,
        },
    }
}

pub(super) fn constant(value: Real, place: Place) -> Expr {
    let infinity = Expr { kind: ExprKind::Name("inf".to_owned()), place };
    match value {
        Real::Finite(number) => Expr { kind: ExprKind::Number(number), place },
        Real::Infinity => infinity,
        Real::MinusInfinity => Expr { kind: ExprKind::Negate(infinity.into()), place },
    }
}

pub(super) fn call(name: &str, arguments: Vec<Expr>, place: Place) -> Expr {
    Expr { kind: ExprKind::Call(Name { text: name.to_owned(), place }, arguments), place }
}

pub(super) fn is_a_condition(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Chain(_, rest) => {
            expr.is_comparison() || matches!(rest[0].0, Operator::And | Operator::Or)
        }
        ExprKind::If(parts) => is_a_condition(&parts[1]),
        kind => matches!(kind, ExprKind::Not(_)),
    }
}

/// The number of its parts, with itself.
pub(super) fn size(expr: &Expr) -> u64 {
    1 + expr.parts().into_iter().map(size).sum::<u64>()
}
