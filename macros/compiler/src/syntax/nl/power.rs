//! AMPL's power. It takes a negative base wherever the exponent is whole, and 0⁰ is 1. The language's own power does
//! that only with a constant exponent.

use super::reader::Real;
use super::tree::{call, chain, constant};
use crate::diagnostic::Place;
use crate::syntax::ast::{Expr, ExprKind, Operator};

fn has_names(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Name(_)) || expr.parts().into_iter().any(has_names)
}

pub(super) fn needs_cases([base, exponent]: &[Expr; 2]) -> bool {
    let is_positive =
        matches!(&base.kind, ExprKind::Number(own) if !own.is_negative() && !own.is_zero());
    has_names(exponent) && !is_positive
}

/// From the names of the base b and the exponent e. The square root is defined only where e is whole.
///
/// ```text
/// if b < 0 { (−b)^e · cos(π·e) + 0 · sqrt(floor(e) − e) } else if b + |e| > 0 { b^e } else { 1 }
/// ```
pub(super) fn by_cases([base, exponent]: [String; 2], place: Place) -> Expr {
    use Operator::*;
    let expr = |kind: ExprKind| Expr { kind, place };
    let name = |text: &str| expr(ExprKind::Name(text.to_owned()));
    let b = || name(&base);
    let e = || name(&exponent);
    let number = |value: i64| constant(Real::whole(value), place);
    let infix =
        |left: Expr, operator: Operator, right: Expr| chain(operator, vec![left, right], place);
    let of = |function: &str, argument: Expr| call(function, vec![argument], place);
    let power = |base: Expr| expr(ExprKind::Power([base, e()].into()));

    let signed = infix(
        power(expr(ExprKind::Negate(b().into()))),
        Multiply,
        of("cos", infix(name("pi"), Multiply, e())),
    );
    let if_whole = infix(number(0), Multiply, of("sqrt", infix(of("floor", e()), Subtract, e())));
    let is_not_both_zero = infix(infix(b(), Add, of("abs", e())), Above, number(0));
    let otherwise = expr(ExprKind::If([is_not_both_zero, power(b()), number(1)].into()));
    expr(ExprKind::If(
        [infix(b(), Below, number(0)), infix(signed, Add, if_whole), otherwise].into(),
    ))
}
