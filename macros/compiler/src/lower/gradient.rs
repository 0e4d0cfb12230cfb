//! The derivatives of an expression, by reverse accumulation.
//!
//! They hold where the forward pass finds every lane Lipschitz. At a kink they are Clarke's generalised
//! gradient, for which the mean value theorem still holds.

use super::{Builder, varying};
use boxprune_kernel::program::Instruction::{self, *};
use boxprune_kernel::program::{Program, Register};
use boxprune_kernel::{Binary as Pair, Unary as Function};

/// A derivative of the whole by one of its parts. `None` stands for one.
type Adjoint = Option<Register>;

struct Gradient {
    builder: Builder,
    varies: Vec<bool>,
    /// The adjoints that have reached each value so far.
    adjoints: Vec<Vec<Adjoint>>,
    one: Register,
}

pub fn gradient(
    forward: &[Instruction],
    slot_variables: &[u32],
    repeated_slots: &[u32],
) -> Program {
    let root = forward.len() - 1;
    let mut builder = Builder::checked(forward);
    builder.push(Output(0, root as Register));
    let one = builder.push(Integer(1));
    let mut gradient = Gradient {
        builder,
        varies: varying(forward),
        adjoints: vec![Vec::new(); forward.len()],
        one,
    };
    gradient.adjoints[root].push(None);

    let variables = slot_variables.iter().max().map_or(0, |last| last + 1);
    let (mut by_slot, mut by_variable) =
        (vec![one; slot_variables.len()], vec![Vec::new(); variables as usize]);
    for (value, &instruction) in forward.iter().enumerate().rev() {
        let reached = std::mem::take(&mut gradient.adjoints[value]);
        let Some(adjoint) = gradient.total(reached) else { continue };
        if let Input(slot) = instruction {
            by_slot[slot as usize] = adjoint.unwrap_or(one);
            by_variable[slot_variables[slot as usize] as usize].push(adjoint);
        } else {
            gradient.chain(instruction, value as Register, adjoint);
        }
    }
    for (output, parts) in (1..).zip(by_variable) {
        let total = gradient.total(parts).flatten().unwrap_or(one);
        gradient.builder.push(Output(output, total));
    }
    for (output, &slot) in (1 + variables..).zip(repeated_slots) {
        gradient.builder.push(Output(output, by_slot[slot as usize]));
    }
    gradient.builder.finish()
}

impl Gradient {
    fn push(&mut self, instruction: Instruction) -> Register {
        self.builder.push(instruction)
    }

    fn total(&mut self, parts: Vec<Adjoint>) -> Option<Adjoint> {
        parts
            .into_iter()
            .reduce(|a, b| Some(self.push(Add(a.unwrap_or(self.one), b.unwrap_or(self.one)))))
    }

    /// Gives `operand` the adjoint that `make` builds, unless it is a constant.
    fn pass(&mut self, operand: Register, make: impl FnOnce(&mut Self) -> Adjoint) {
        if self.varies[operand as usize] {
            let adjoint = make(self);
            self.adjoints[operand as usize].push(adjoint);
        }
    }

    /// Gives `operand` the adjoint times the partial derivative that `partial` builds.
    fn pass_times(
        &mut self,
        operand: Register,
        adjoint: Adjoint,
        partial: impl FnOnce(&mut Self) -> Register,
    ) {
        self.pass(operand, |this| {
            let partial = partial(this);
            Some(adjoint.map_or(partial, |adjoint| this.push(Mul(adjoint, partial))))
        });
    }

    fn chain(&mut self, instruction: Instruction, value: Register, adjoint: Adjoint) {
        let register = adjoint.unwrap_or(self.one);
        match instruction {
            Neg(a) => self.pass(a, |this| Some(this.push(Neg(register)))),
            Add(a, b) | Sub(a, b) => {
                self.pass(a, |_| adjoint);
                self.pass(b, |this| {
                    if matches!(instruction, Add(..)) {
                        adjoint
                    } else {
                        Some(this.push(Neg(register)))
                    }
                });
            }
            Scale(a, factor) => {
                self.pass(a, |this| {
                    Some(
                        this.push(
                            adjoint.map_or(Constant(factor), |adjoint| Scale(adjoint, factor)),
                        ),
                    )
                });
            }
            Mul(a, b) => {
                self.pass_times(a, adjoint, |_| b);
                self.pass_times(b, adjoint, |_| a);
            }
            Div(a, b) => {
                let over_divisor = self.push(Div(register, b));
                self.pass(a, |_| Some(over_divisor));
                self.pass_times(b, Some(over_divisor), |this| this.push(Neg(value)));
            }
            Power(a, 2) => self.pass_times(a, adjoint, |this| this.push(Add(a, a))),
            Power(a, exponent) => self.pass_times(a, adjoint, |this| {
                let product =
                    Mul(this.push(Integer(exponent as i32)), this.push(Power(a, exponent - 1)));
                this.push(product)
            }),
            Unary(function, a) => {
                self.pass_times(a, adjoint, |this| this.slope(function, a, value))
            }
            Binary(function, a, b) => self.chain_binary(function, [a, b], value, adjoint),
            _ => {}
        }
    }

    fn chain_binary(
        &mut self,
        function: Pair,
        [a, b]: [Register; 2],
        value: Register,
        adjoint: Adjoint,
    ) {
        match function {
            Pair::Pow => {
                self.pass_times(a, adjoint, |this| {
                    let lower = this.push(Sub(b, this.one));
                    let power = this.push(Binary(Pair::Pow, a, lower));
                    this.push(Mul(b, power))
                });
                self.pass_times(b, adjoint, |this| {
                    let logarithm = this.push(Unary(Function::Ln, a));
                    this.push(Mul(value, logarithm))
                });
            }
            Pair::Atan2 => {
                let squares = Add(self.push(Power(a, 2)), self.push(Power(b, 2)));
                let (squares, minus_a) = (self.push(squares), self.push(Neg(a)));
                self.pass_times(a, adjoint, |this| this.push(Div(b, squares)));
                self.pass_times(b, adjoint, |this| this.push(Div(minus_a, squares)));
            }
            // max(a, b) = (a + b + |a − b|)/2
            Pair::Min | Pair::Max => {
                let lead = self.push(if function == Pair::Max { Sub(a, b) } else { Sub(b, a) });
                let (slope, two) =
                    (self.push(Unary(Function::AbsSlope, lead)), self.push(Integer(2)));
                for (operand, twice) in [(a, Add(self.one, slope)), (b, Sub(self.one, slope))] {
                    self.pass_times(operand, adjoint, |this| {
                        let twice = this.push(twice);
                        this.push(Div(twice, two))
                    });
                }
            }
        }
    }

    /// The derivative of `value = function(x)`.
    fn slope(&mut self, function: Function, x: Register, value: Register) -> Register {
        use Function::*;
        let one = self.one;
        let denominator = match function {
            Exp => return value,
            Whole => return one,
            Sign | Floor | Ceil | AbsSlope => return self.push(Integer(0)),
            Abs => return self.push(Unary(AbsSlope, x)),
            Sin => return self.push(Unary(Cos, x)),
            Sinh => return self.push(Unary(Cosh, x)),
            Cosh => return self.push(Unary(Sinh, x)),
            Cos => {
                let sine = self.push(Unary(Sin, x));
                return self.push(Neg(sine));
            }
            Tan => return self.with_square(value, |square| Add(one, square)),
            Tanh => return self.with_square(value, |square| Sub(one, square)),
            Ln => x,
            Sqrt => self.push(Add(value, value)),
            Cbrt => {
                let three = self.push(Integer(3));
                self.with_square(value, |square| Mul(three, square))
            }
            Log2 | Log10 => {
                let base = self.push(Integer(if function == Log2 { 2 } else { 10 }));
                let logarithm = self.push(Unary(Ln, base));
                self.push(Mul(x, logarithm))
            }
            Atan => self.with_square(x, |square| Add(one, square)),
            Atanh => self.with_square(x, |square| Sub(one, square)),
            Asin | Acos | Asinh | Acosh => {
                let radicand = self.with_square(x, |square| match function {
                    Asinh => Add(square, one),
                    Acosh => Sub(square, one),
                    _ => Sub(one, square),
                });
                let root = self.push(Unary(Sqrt, radicand));
                if function == Acos { self.push(Neg(root)) } else { root }
            }
        };
        self.push(Div(one, denominator))
    }

    fn with_square(
        &mut self,
        x: Register,
        outer: impl FnOnce(Register) -> Instruction,
    ) -> Register {
        let square = self.push(Power(x, 2));
        self.push(outer(square))
    }
}
