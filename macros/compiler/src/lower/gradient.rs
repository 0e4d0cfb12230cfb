//! The derivatives of an expression, by reverse accumulation.
//!
//! They hold where the forward pass finds every lane Lipschitz. At a kink they are Clarke's generalised
//! gradient, for which the mean value theorem still holds.

use super::{Builder, varying};
use boxprune_kernel::Rule;
use boxprune_kernel::program::Instruction::{self, *};
use boxprune_kernel::program::{Program, Register};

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
    let mut by_slot = vec![None; slot_variables.len()];
    let mut by_variable = vec![Vec::new(); variables as usize];
    for (value, &instruction) in forward.iter().enumerate().rev() {
        let reached = std::mem::take(&mut gradient.adjoints[value]);
        let Some(adjoint) = gradient.total(reached) else { continue };
        if let Input(slot) = instruction {
            by_slot[slot as usize] = Some(adjoint);
            by_variable[slot_variables[slot as usize] as usize].push(adjoint);
        } else {
            gradient.chain(instruction, value as Register, adjoint);
        }
    }
    for (output, parts) in (1..).zip(by_variable) {
        let total = gradient.total(parts);
        gradient.output(output, total);
    }
    for (output, &slot) in (1 + variables..).zip(repeated_slots) {
        gradient.output(output, by_slot[slot as usize]);
    }
    gradient.builder.finish()
}

impl Gradient {
    fn push(&mut self, instruction: Instruction) -> Register {
        self.builder.push(instruction)
    }

    /// No adjoint reaches what stands only in the test of a branch, so its derivative is zero.
    fn output(&mut self, index: u32, reached: Option<Adjoint>) {
        let value = match reached {
            Some(adjoint) => adjoint.unwrap_or(self.one),
            None => self.push(Integer(0)),
        };
        self.push(Output(index, value));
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
            Power(a, exponent) => self.pass_times(a, adjoint, |this| this.power_slope(a, exponent)),
            Unary(function, a) => {
                let mut site = CallSite { arguments: [a; 2], value, built: Vec::new() };
                self.pass_times(a, adjoint, |this| {
                    this.build(&function.definition().slope, &mut site)
                });
            }
            Binary(function, a, b) => {
                let mut site = CallSite { arguments: [a, b], value, built: Vec::new() };
                for (operand, rule) in [a, b].into_iter().zip(function.slopes()) {
                    self.pass_times(operand, adjoint, |this| this.build(&rule, &mut site));
                }
            }
            Branch(test, a, b) => {
                let zero = self.push(Integer(0));
                self.pass(a, |this| Some(this.push(Branch(test, register, zero))));
                self.pass(b, |this| Some(this.push(Branch(test, zero, register))));
            }
            Lookup(a, code) => self.pass_times(a, adjoint, |this| this.push(LookupSlope(a, code))),
            Constant(_) => {}
            other => unreachable!("a forward pass has no {other:?}"),
        }
    }

    fn power_slope(&mut self, x: Register, exponent: u32) -> Register {
        let slope = match Rule::of_power(exponent, 1) {
            (2.0, 1) => Add(x, x),
            (factor, lower) => Mul(self.push(Integer(factor as i32)), self.push(Power(x, lower))),
        };
        self.push(slope)
    }

    /// The instructions of a derivative's formula.
    fn build(&mut self, rule: &Rule, site: &mut CallSite) -> Register {
        if let Some(&(_, register)) = site.built.iter().find(|(own, _)| own == rule) {
            return register;
        }
        let mut of = |rule| self.build(rule, site);
        let instruction = match *rule {
            Rule::X => return site.arguments[0],
            Rule::Y => return site.arguments[1],
            Rule::Value => return site.value,
            Rule::Integer(1) => return self.one,
            Rule::Integer(whole) => Integer(whole),
            Rule::Neg(a) => Neg(of(a)),
            Rule::Add(a, b) => Add(of(a), of(b)),
            Rule::Sub(a, b) => Sub(of(a), of(b)),
            Rule::Mul(a, b) => Mul(of(a), of(b)),
            Rule::Div(a, b) => Div(of(a), of(b)),
            Rule::Power(a, exponent) => Power(of(a), exponent),
            Rule::Call(function, a) => Unary(function, of(a)),
            Rule::Call2(function, a, b) => Binary(function, of(a), of(b)),
        };
        let register = self.push(instruction);
        site.built.push((*rule, register));
        register
    }
}

/// The call of a function whose derivatives are being built.
struct CallSite {
    arguments: [Register; 2],
    value: Register,
    /// The parts of its formulae so far, which so are computed once.
    built: Vec<(Rule, Register)>,
}
