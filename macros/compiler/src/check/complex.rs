//! Complex values, as pairs of real ones. Nothing after checking knows of them.

use super::Checker;
use super::expression::Operand;
use super::value::Value;
use crate::diagnostic::{Checked, Place};
use crate::graph::Number;
use crate::syntax::ast::Operator;
use boxprune_kernel::Unary;

/// From this exponent on, a power prunes better by repeated squaring than multiplied out.
const HIGH_POWER: i64 = 11;

impl Value {
    pub fn complex(re: Self, im: Self) -> Self {
        Self::Complex([re, im].into())
    }

    pub fn is_complex(&self) -> bool {
        matches!(self, Self::Complex(_))
    }

    /// The real and the imaginary part of a single value.
    pub fn parts(&self) -> [Self; 2] {
        match self {
            Self::Complex(parts) => (**parts).clone(),
            _ => [self.clone(), Self::Number(Number::ZERO)],
        }
    }
}

impl Checker<'_> {
    pub(super) fn imaginary(&mut self, size: &Number, place: Place) -> Value {
        let has_complex_unknown = || self.system.fields.iter().any(|field| field.is_complex);
        if self.lookup("i").is_some() && !has_complex_unknown() {
            let help = format!("write `{size} * i` for a product, or rename `i`");
            self.diagnostics.warn(place, format!("`{size}i` is an imaginary number"), &help);
        }
        Value::complex(Value::Number(Number::ZERO), Value::Number(size.clone()))
    }

    pub(super) fn add_complex(
        &mut self,
        operands: &[(bool, Operand)],
        place: Place,
    ) -> Checked<Value> {
        let mut sum_of = |part: usize| {
            let term = |(negated, (value, at)): &(bool, Operand)| {
                (*negated, (value.parts()[part].clone(), *at))
            };
            self.add(&operands.iter().map(term).collect::<Vec<_>>(), place)
        };
        Ok(Value::complex(sum_of(0)?, sum_of(1)?))
    }

    pub(super) fn multiply_complex(
        &mut self,
        operands: Vec<(Operator, Operand)>,
        place: Place,
    ) -> Checked<Value> {
        let mut product = Value::Number(Number::ONE);
        for (operator, (value, at)) in operands {
            self.spend(8, place)?;
            product = match operator {
                Operator::Multiply if value.is_complex() => {
                    self.complex_product(&product, &value, place)?
                }
                // a / b = a · conj(b) / |b|²
                Operator::Divide if value.is_complex() => {
                    let conjugate = self.conjugate(&value, at)?;
                    let size = self.sum_of_squares(&value.parts(), at)?;
                    let dividend = self.complex_product(&product, &conjugate, place)?;
                    self.each_part(&dividend, operator, (size, at), place)?
                }
                Operator::Remainder => {
                    return Err(self.error(
                        place,
                        "`%` needs real numbers",
                        "take `re`, `im` or `abs` first",
                    ));
                }
                _ => self.each_part(&product, operator, (value, at), place)?,
            };
        }
        Ok(product)
    }

    /// A value times, or divided by, a real one.
    fn each_part(
        &mut self,
        value: &Value,
        operator: Operator,
        real: Operand,
        place: Place,
    ) -> Checked<Value> {
        let [re, im] = value.parts().map(|part| {
            self.multiply(
                vec![(Operator::Multiply, (part, place)), (operator, real.clone())],
                place,
            )
        });
        Ok(Value::complex(re?, im?))
    }

    /// (a + bi)(c + di) = (ac − bd) + (ad + bc)i
    fn complex_product(&mut self, left: &Value, right: &Value, place: Place) -> Checked<Value> {
        let [a, b] = left.parts();
        let [c, d] = right.parts();
        let ac = self.times(&a, &c, place)?;
        let bd = self.times(&b, &d, place)?;
        let im = self.sum_of_products([(&a, &d), (&b, &c)].into_iter(), place)?;
        Ok(Value::complex(self.minus(&ac, &bd, place)?, im))
    }

    /// (a + bi)² = (a² − b²) + 2ab·i
    fn complex_square(&mut self, value: &Value, place: Place) -> Checked<Value> {
        let [a, b] = value.parts();
        let squares = (self.square(&a, place)?, self.square(&b, place)?);
        let product = self.times(&a, &b, place)?;
        let im = self.times(&Value::Number(Number::integer(2)), &product, place)?;
        Ok(Value::complex(self.minus(&squares.0, &squares.1, place)?, im))
    }

    pub(super) fn complex_power(
        &mut self,
        base: &Value,
        exponent: i64,
        place: Place,
    ) -> Checked<Value> {
        let one = Value::Number(Number::ONE);
        match exponent {
            0 => self.where_defined(&one, std::slice::from_ref(base), place),
            1.. => {
                let power = self.by_squaring(base, exponent, place, |checker, z| {
                    checker.complex_square(z, place)
                })?;
                if exponent >= HIGH_POWER {
                    for part in power.parts() {
                        let id = self.real(&part, place)?;
                        self.system.graph.kept_whole.insert(id);
                    }
                }
                Ok(power)
            }
            _ => {
                let factors =
                    [(Operator::Multiply, (one, place)), (Operator::Divide, (base.clone(), place))];
                let reciprocal = self.multiply(factors.into(), place)?;
                self.complex_power(&reciprocal, -exponent, place)
            }
        }
    }

    /// `re` for the part 0, and `im` for the part 1.
    pub(super) fn part(&mut self, value: &Value, part: usize, place: Place) -> Checked<Value> {
        let mut parts = value.parts();
        parts.swap(0, part);
        let [wanted, other] = parts;
        self.where_defined(&wanted, &[other], place)
    }

    pub(super) fn conjugate(&mut self, value: &Value, place: Place) -> Checked<Value> {
        if !value.is_complex() {
            return self.part(value, 0, place);
        }
        let [re, im] = value.parts();
        Ok(Value::complex(re, self.add(&[(true, (im, place))], place)?))
    }

    /// Each part of each function is a function of x times a function of y:
    ///
    /// | of x + yi | re | im |
    /// |---|---|---|
    /// | exp | exp x · cos y | exp x · sin y |
    /// | sin | sin x · cosh y | cos x · sinh y |
    /// | cos | cos x · cosh y | −sin x · sinh y |
    /// | sinh | sinh x · cos y | cosh x · sin y |
    /// | cosh | cosh x · cos y | sinh x · sin y |
    pub(super) fn complex_function(
        &mut self,
        function: Unary,
        value: &Value,
        place: Place,
    ) -> Checked<Value> {
        use Unary::*;
        let factors = match function {
            Abs => {
                let square = self.sum_of_squares(&value.parts(), place)?;
                return self.unary(Sqrt, &square, place);
            }
            Exp => [(Exp, Cos), (Exp, Sin)],
            Sin => [(Sin, Cosh), (Cos, Sinh)],
            Cos => [(Cos, Cosh), (Sin, Sinh)],
            Sinh => [(Sinh, Cos), (Cosh, Sin)],
            Cosh => [(Cosh, Cos), (Sinh, Sin)],
            _ => {
                let message = format!("`{}` takes no complex value", function.name());
                let help = "only `re im conj abs exp sin cos sinh cosh` do; for a root or a logarithm of z, declare w, and write `w^2 == z` or `exp(w) == z`";
                return Err(self.error(place, message, help));
            }
        };

        let [x, y] = value.parts();
        let [re, im] = factors.map(|(of_x, of_y)| {
            let (a, b) = (self.unary(of_x, &x, place)?, self.unary(of_y, &y, place)?);
            self.times(&a, &b, place)
        });
        let result = Value::complex(re?, im?);
        if function == Cos { self.conjugate(&result, place) } else { Ok(result) }
    }
}
