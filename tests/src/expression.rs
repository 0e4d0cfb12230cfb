//! Random expressions, as text for the compiler and as values from the oracle.

use crate::oracle::{self, Real, near, real};
use boxprune::Interval;
use boxprune_kernel::Unary;
use fastrand::Rng;

/// An expression in the variables `x[0]`, `x[1]` and so on.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub enum Expression {
    Variable(usize),
    /// So many tenths.
    Constant(i32),
    Power(Box<Self>, i32),
    Unary(String, Box<Self>),
    Binary(&'static str, Box<[Self; 2]>),
    /// The third if the first is above the second, and else the fourth.
    If(Box<[Self; 4]>),
}

/// Which operations an expression may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Sums, products and whole powers.
    Polynomial,
    /// Every function of the language.
    Everything,
}

impl Expression {
    /// A random expression, with a variable in each operation.
    pub fn random(random: &mut Rng, family: Family, variables: usize, depth: u32) -> Self {
        if depth == 0 {
            return Self::Variable(random.usize(..variables));
        }
        let inner = |random: &mut Rng| {
            let depth = depth - 1 - u32::from(depth > 1 && random.u8(..4) == 0);
            Self::random(random, family, variables, depth)
        };
        let first = inner(random);
        let name = match random.u8(..if family == Family::Polynomial { 10 } else { 19 }) {
            0..=2 => "+",
            3 | 4 => "-",
            5..=7 => "*",
            8 | 9 => {
                return Self::Power(
                    first.into(),
                    random.i32(if family == Family::Polynomial { 2..=3 } else { -3..=5 }),
                );
            }
            10 | 11 => "/",
            12 => ["min", "max", "atan2", "pow"][random.usize(..4)],
            13 => {
                let limit = Self::Constant([-7, 0, 3, 10][random.usize(..4)]);
                return Self::If([inner(random), limit, first, inner(random)].into());
            }
            _ => {
                return Self::Unary(
                    Unary::CALLABLE[random.usize(..Unary::CALLABLE.len())].name().to_owned(),
                    first.into(),
                );
            }
        };
        // A whole constant as an exponent would have another meaning.
        let tenths = [-25, -3, 1, 5, 7, 15, 32][random.usize(..7)];
        let mut operands =
            [first, if random.u8(..4) == 0 { Self::Constant(tenths) } else { inner(random) }];
        operands.rotate_left(usize::from(name != "pow" && random.bool()));
        Self::Binary(name, operands.into())
    }

    /// The text, with each variable as `variable` writes it.
    pub fn text_with(&self, variable: &dyn Fn(usize) -> String) -> String {
        match self {
            Self::Variable(index) => variable(*index),
            Self::Constant(tenths) => format!("({})", f64::from(*tenths) / 10.0),
            Self::Power(base, exponent) => format!("({}^({exponent}))", base.text_with(variable)),
            Self::Unary(name, operand) => format!("{name}({})", operand.text_with(variable)),
            Self::If(parts) => {
                let [a, b, then, otherwise] = parts.each_ref().map(|part| part.text_with(variable));
                format!("(if {a} > {b} {{ {then} }} else {{ {otherwise} }})")
            }
            Self::Binary(name, operands) => {
                let [a, b] = operands.each_ref().map(|operand| operand.text_with(variable));
                match *name {
                    "pow" => format!("({a}^{b})"),
                    "+" | "-" | "*" | "/" => format!("({a} {name} {b})"),
                    _ => format!("{name}({a}, {b})"),
                }
            }
        }
    }

    /// The text in the macro's language.
    pub fn text(&self) -> String {
        self.text_with(&|index| format!("x[{index}]"))
    }

    /// The text in Minibex.
    pub fn minibex(&self) -> String {
        let text = self.text().replace("(if ", "chi(-(").replace(" > ", " - ");
        text.replace(" { ", "), ").replace(" } else), ", ", ").replace(" })", ")")
    }

    /// The value, or `None` if it is undefined or huge, or if the oracle's own rounding could decide
    /// on which side of a jump or an edge an operand lies.
    pub fn at(&self, point: &[Real]) -> Option<Real> {
        let is_near_whole = |value: &Real| near(&(value - real(near(value).round()))).abs() < 1e-40;
        let clear = |operand: &Self| operand.at(point).filter(|value| !is_near_whole(value));
        let value = match self {
            Self::Variable(index) => Some(point[*index].clone()),
            Self::Constant(tenths) => Some(real((*tenths).into()) / real(10.0)),
            Self::Power(base, exponent) => {
                oracle::power(&if *exponent < 0 { clear(base) } else { base.at(point) }?, *exponent)
            }
            Self::Unary(name, operand) => oracle::unary(name, &clear(operand)?),
            Self::Binary(name @ ("+" | "-" | "*" | "min" | "max"), pair) => {
                oracle::binary(name, &pair[0].at(point)?, &pair[1].at(point)?)
            }
            Self::If(parts) => {
                let excess = near(&(parts[0].at(point)? - parts[1].at(point)?));
                (excess.abs() > 1e-6).then(|| parts[if excess > 0.0 { 2 } else { 3 }].at(point))?
            }
            Self::Binary(name, pair) => oracle::binary(name, &clear(&pair[0])?, &clear(&pair[1])?),
        };
        value.filter(|value| near(value).abs() < 1e12)
    }

    /// The derivative by a variable, where the slopes on both sides agree.
    pub fn slope_at(&self, point: &[Real], variable: usize) -> Option<Real> {
        let step = real(2f64.powi(-150));
        let moved = |by: Real| {
            let mut point = point.to_vec();
            point[variable] += by;
            self.at(&point)
        };
        let here = self.at(point)?;
        let (right, left) =
            ((moved(step.clone())? - &here) / &step, (&here - moved(-&step)?) / &step);
        (near(&(&right - &left)).abs() < 1e-28).then_some(right)
    }
}

/// A system of equations and inequalities with one known solution.
#[derive(Clone, Debug)]
pub struct Planted {
    /// The model, in the macro's language.
    pub text: String,
    /// The solution.
    pub root: Vec<f64>,
}

impl Planted {
    /// Each constraint compares a random expression with its own exact value at the root.
    pub fn random(random: &mut Rng, family: Family) -> Self {
        let variables = random.usize(1..=4);
        let root: Vec<_> =
            (0..variables).map(|_| f64::from(random.i32(-160..160)) / 64.0).collect();
        let point: Vec<_> = root.iter().copied().map(real).collect();
        let reach = [3.0, 3.0, 50.0, 1e8][random.usize(..4)];
        let mut text = format!("var x[{variables}] in [-{reach}, {reach}];\n");
        let shared = Self::defined(random, family, &point, 2);
        for _ in 0..(variables + usize::from(random.u8(..4) == 0)
            - usize::from(random.u8(..6) == 0))
        .max(1)
        {
            let depth = random.u32(1..=4);
            let mut expression = Self::defined(random, family, &point, depth);
            if random.bool() {
                expression = Expression::Binary("+", [expression, shared.clone()].into());
            }
            let value = expression.text_with(&|index| format!("({})", root[index]));
            text += &format!(
                "{} {} {value};\n",
                expression.text(),
                ["==", "==", "==", "==", "==", "==", "<=", ">="][random.usize(..8)]
            );
        }
        Self { text, root }
    }

    fn defined(random: &mut Rng, family: Family, point: &[Real], depth: u32) -> Expression {
        loop {
            let expression = Expression::random(random, family, point.len(), depth);
            if expression.at(point).is_some() {
                return expression;
            }
        }
    }

    /// Whether a box holds the root.
    pub fn is_in(&self, bounds: &[Interval]) -> bool {
        bounds.iter().zip(&self.root).all(|(bound, value)| bound.contains(*value))
    }

    /// A box around the root, of any size.
    pub fn surroundings(&self, random: &mut Rng) -> Vec<Interval> {
        let size = [1e-9, 1e-3, 0.1, 1.0, 10.0][random.usize(..5)];
        let mut reach = || if random.u8(..6) == 0 { 0.0 } else { size * random.f64() };
        self.root.iter().map(|value| Interval::new(value - reach(), value + reach())).collect()
    }
}
