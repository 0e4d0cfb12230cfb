//! Encloses the value, the gradient and the Hessian of a form on a box.
//!
//! Gradients go forward through its program, and the slope of the whole by each operation backward. The Hessian is the sum, over
//! the operations that are not linear, of that slope times the operation's second derivatives times its operands' gradients. It costs
//! those operations times the square of their variables.

use super::envelope::Curve;
use crate::meter::Meter;
use crate::model::{Form, Instance};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Arithmetic, Binary, Faults, Interval};

/// The work of an exactly rounded product and sum, and that of a function with its derivatives.
const PRODUCT_WORK: usize = 12;
const FUNCTION_WORK: usize = 300;

/// An operation on at most two operands, to second order.
#[derive(Clone, Copy)]
struct Jet {
    value: Interval,
    /// Each operand with the slope by it.
    operands: [Option<(Register, Interval)>; 2],
    /// The second derivatives by both operands, and by the last one twice.
    mixed: Interval,
    bend: Interval,
}

impl Jet {
    fn linear(value: Interval, operands: [Option<(Register, Interval)>; 2]) -> Self {
        Self { value, operands, mixed: Interval::ZERO, bend: Interval::ZERO }
    }

    fn curve(value: Interval, operand: Register, slope: Interval, bend: Interval) -> Self {
        Self { bend, ..Self::linear(value, [None, Some((operand, slope))]) }
    }
}

#[derive(Default)]
pub(super) struct Derivatives {
    jets: Vec<Jet>,
    /// For each register, its slope by each of the form's variables.
    gradients: Vec<Interval>,
    count: usize,
}

impl Derivatives {
    /// The value and the gradient, where the form's variables lie in `ranges`. `None` unless it has two continuous derivatives there.
    pub fn first(
        &mut self,
        form: &Form,
        ranges: &[Interval],
        instance: &Instance,
        meter: &mut Meter,
    ) -> Option<(Interval, &[Interval])> {
        let count = ranges.len();
        self.count = count;
        self.jets.clear();
        self.gradients.clear();
        for &instruction in &form.evaluate.table.instructions {
            let start = self.gradients.len();
            self.gradients.resize(start + count, Interval::ZERO);
            let jet = match instruction {
                Instruction::Input(slot) => {
                    let position =
                        form.variables.iter().position(|&own| own == form.slots[slot as usize])?;
                    self.gradients[start + position] = Interval::point(1.0);
                    Jet::linear(ranges[position], [None; 2])
                }
                _ => self.jet(instruction, &instance.constants[form.constants..], meter)?,
            };
            let mut work = 2 * count;
            for (operand, slope) in jet.operands.into_iter().flatten() {
                let (earlier, own) = self.gradients.split_at_mut(start);
                for (sum, &inner) in own
                    .iter_mut()
                    .zip(&earlier[operand as usize * count..])
                    .filter(|own| *own.1 != Interval::ZERO)
                {
                    *sum = *sum + slope * inner;
                    work += PRODUCT_WORK;
                }
            }
            (meter.spend(work) && !jet.value.is_empty()).then_some(())?;
            self.jets.push(jet);
        }
        Some((self.jets.last()?.value, &self.gradients[self.gradients.len() - count..]))
    }

    fn jet(
        &self,
        instruction: Instruction,
        constants: &[Interval],
        meter: &mut Meter,
    ) -> Option<Jet> {
        use Instruction::*;
        let at = |register: Register| self.jets[register as usize].value;
        let one = Interval::point(1.0);
        let mut curve = |curve: Curve, a: Register| {
            meter.spend(FUNCTION_WORK);
            let value = curve.value(at(a).raw());
            let [value, slope, bend] =
                [value, curve.slope(at(a).raw(), value), curve.curvature(at(a).raw(), value)]
                    .map(Interval::from_raw);
            Jet::curve(value, a, slope, bend)
        };
        Some(match instruction {
            Constant(index) => Jet::linear(constants[index as usize], [None; 2]),
            Output(_, a) => Jet::linear(at(a), [Some((a, one)), None]),
            Neg(a) => Jet::linear(-at(a), [Some((a, -one)), None]),
            Add(a, b) => Jet::linear(at(a) + at(b), [Some((a, one)), Some((b, one))]),
            Sub(a, b) => Jet::linear(at(a) - at(b), [Some((a, one)), Some((b, -one))]),
            Scale(a, index) => Jet::linear(
                at(a) * constants[index as usize],
                [Some((a, constants[index as usize])), None],
            ),
            Mul(a, b) => Jet {
                mixed: one,
                ..Jet::linear(at(a) * at(b), [Some((a, at(b))), Some((b, at(a)))])
            },
            Div(a, b) if !at(b).contains(0.0) => {
                let (value, reciprocal) = (at(a) / at(b), one / at(b));
                let operands = [Some((a, reciprocal)), Some((b, -value * reciprocal))];
                Jet {
                    value,
                    operands,
                    mixed: -reciprocal.powi(2),
                    bend: value * reciprocal.powi(2) * 2.0,
                }
            }
            Power(a, exponent) => curve(Curve::Power(exponent), a),
            Unary(function, a)
                if function.definition().curvature.is_some()
                    && at(a).raw().unary_faults(function) == Faults::default() =>
            {
                curve(Curve::Function(function), a)
            }
            Binary(self::Binary::Pow, a, b)
                if at(a).lo() > 0.0 && self.gradient(b).next().is_none() =>
            {
                meter.spend(3 * FUNCTION_WORK);
                let power = |less: f64| at(a).binary(self::Binary::Pow, at(b) - less);
                Jet::curve(power(0.0), a, at(b) * power(1.0), at(b) * (at(b) - 1.0) * power(2.0))
            }
            _ if !instruction.has_value() => Jet::linear(Interval::ENTIRE, [None; 2]),
            _ => return None,
        })
    }

    /// The slopes of a register that are not zero, each with its variable's position.
    fn gradient(&self, register: Register) -> impl Iterator<Item = (usize, Interval)> {
        self.gradients[register as usize * self.count..][..self.count]
            .iter()
            .copied()
            .enumerate()
            .filter(|own| own.1 != Interval::ZERO)
    }

    /// The Hessian on the ranges of the last call, row by row.
    pub fn second(&self, meter: &mut Meter) -> Vec<Interval> {
        let count = self.count;
        let mut hessian = vec![Interval::ZERO; count * count];
        let mut adjoints = vec![Interval::ZERO; self.jets.len()];
        adjoints[self.jets.len() - 1] = Interval::point(1.0);
        for (position, jet) in self.jets.iter().enumerate().rev() {
            let adjoint = adjoints[position];
            for (operand, slope) in jet.operands.into_iter().flatten() {
                adjoints[operand as usize] = adjoints[operand as usize] + adjoint * slope;
            }
            let Some((last, _)) = jet.operands[1] else { continue };
            let mut add = |row: usize, column: usize, term: Interval| {
                hessian[row * count + column] = hessian[row * count + column] + term;
                meter.spend(PRODUCT_WORK);
            };
            let (mixed, bend) = (adjoint * jet.mixed, adjoint * jet.bend);
            for (row, slope) in self.gradient(last) {
                for (column, other) in self.gradient(last).filter(|_| bend != Interval::ZERO) {
                    add(
                        row,
                        column,
                        bend * if row == column { slope.powi(2) } else { slope * other },
                    );
                }
                for (column, other) in jet.operands[0]
                    .filter(|_| mixed != Interval::ZERO)
                    .into_iter()
                    .flat_map(|first| self.gradient(first.0))
                {
                    add(row, column, mixed * slope * other);
                    add(column, row, mixed * slope * other);
                }
            }
        }
        hessian
    }
}
