//! The elementary functions. All that is known of one stands in its definition here, but for how it
//! is enclosed and reversed, which `ops` says.

use super::rule::Rule;
use super::special::definitions as special;
use crate::Interval;

/// Declares the functions, and lists those that a model can call.
macro_rules! unary_functions {
    ($($callable:ident)*; $($(#[$doc:meta])* $internal:ident)*) => {
        /// A function of one argument.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[allow(missing_docs)]
        pub enum Unary { $($callable,)* $($(#[$doc])* $internal,)* }

        impl Unary {
            /// The functions that a model can call.
            pub const CALLABLE: &[Self] = &[$(Self::$callable,)*];
            /// Every function, at the index that is its number.
            pub(crate) const ALL: &[Self] = &[$(Self::$callable,)* $(Self::$internal,)*];
            const DEFINITIONS: &[Definition] = &[$(Self::$callable.define(),)* $(Self::$internal.define(),)*];
        }
    };
}

unary_functions! {
    Sqrt Cbrt Exp Ln Log2 Log10 Sin Cos Tan Asin Acos Atan Sinh Cosh Tanh Asinh Acosh Atanh Abs Sign
    Floor Ceil Erf Erfc Gamma Sinc BesselJ0 BesselJ1;
    /// The identity, defined on the integers only. It is what makes an `int` an integer.
    Whole
    /// The generalised derivative of `abs`: the sign, and all of [−1, 1] at zero.
    AbsSlope
    /// The derivative of `erf`.
    ErfSlope
    /// The derivative of `gamma`, divided by `gamma`.
    Digamma
    /// The derivative of `sinc`.
    SincSlope
    /// The derivative of `bessel_j1`.
    BesselJ1Slope
}

/// A function of two arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Binary {
    /// IEEE 1788's `pow`: for a positive base, or zero with a positive exponent.
    Pow,
    Atan2,
    Min,
    Max,
}

/// One of two operands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[allow(missing_docs)]
pub enum Side {
    Left,
    Right,
}

/// What is known of a function of one argument.
#[derive(Clone, Copy, Debug)]
pub struct Definition {
    /// Its name in a model.
    pub name: &'static str,
    /// Where it is defined.
    pub domain: Domain,
    /// An enclosure of all its values.
    pub range: Interval,
    /// Where, inside its domain, it jumps or has an infinite slope. A kink is no break.
    pub breaks: Breaks,
    /// Where it turns.
    pub turns: Turns,
    /// Its derivative. At a kink it is Clarke's, for which the mean value theorem still holds.
    pub slope: Rule,
    /// Its second derivative, if the linear relaxation is to enclose it between lines. Otherwise
    /// that uses its range on a box. A function with a kink must have none, or solutions are lost.
    pub curvature: Option<Rule>,
}

impl Definition {
    /// Whether it is a step function.
    pub fn is_stepwise(&self) -> bool {
        self.slope == Rule::Integer(0) || self.breaks == Breaks::AtEachStep
    }
}

/// Where a function is defined.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Domain {
    /// At every real number.
    Everywhere,
    /// On an interval. At a finite end its slope is taken to be infinite.
    Closed(Interval),
    /// On an interval, without its ends.
    Open(Interval),
    /// Where another function is not zero.
    WhereNotZero(Unary),
    /// At the integers.
    Integers,
    /// Everywhere but at 0, −1, −2, ….
    OffGammaPoles,
}

/// Where a function jumps or has an infinite slope.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Breaks {
    Nowhere,
    AtZero,
    /// Wherever its value changes.
    AtEachStep,
}

/// Where a function turns. If it does, reversing it can leave a gap.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turns {
    /// Nowhere.
    Never,
    /// At zero.
    AtZero,
    /// It turns, or has a pole, at multiples of π/2.
    Periodically,
    /// It turns, or has a pole, again and again, at other points.
    Repeatedly,
}

pub(super) const ALL: Interval = Interval::ENTIRE;
pub(super) const NOT_NEGATIVE: Interval = Interval::new(0.0, f64::INFINITY);
const FROM_ONE: Interval = Interval::new(1.0, f64::INFINITY);
pub(super) const UNIT: Interval = Interval::new(-1.0, 1.0);
const UP_TO_PI: Interval = Interval::new(0.0, Interval::PI.hi());
const HALF_TURN: Interval = Interval::new(-Interval::PI.hi() / 2.0, Interval::PI.hi() / 2.0);

pub(super) const ONE: Rule = Rule::Integer(1);
const SQUARE: Rule = Rule::Power(&Rule::X, 2);

impl Unary {
    const fn define(self) -> Definition {
        use {Domain::*, Rule::*, Turns::*, Unary::*};
        match self {
            Sqrt => Definition {
                name: "sqrt",
                domain: Closed(NOT_NEGATIVE),
                range: NOT_NEGATIVE,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Add(&Value, &Value)),
                curvature: Some(Div(&Power(&Div(&ONE, &Value), 3), &Integer(-4))),
            },

            Cbrt => Definition {
                name: "cbrt",
                domain: Everywhere,
                range: ALL,
                breaks: Breaks::AtZero,
                turns: Never,
                slope: Div(&ONE, &Mul(&Integer(3), &Power(&Value, 2))),
                curvature: Some(Div(&Integer(-2), &Mul(&Integer(9), &Power(&Value, 5)))),
            },

            Exp => Definition {
                name: "exp",
                domain: Everywhere,
                range: NOT_NEGATIVE,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Value,
                curvature: Some(Value),
            },

            Ln => Definition {
                name: "ln",
                domain: Open(NOT_NEGATIVE),
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &X),
                curvature: Some(Neg(&Power(&Div(&ONE, &X), 2))),
            },

            Log2 => Definition {
                name: "log2",
                domain: Open(NOT_NEGATIVE),
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Mul(&X, &Call(Ln, &Integer(2)))),
                curvature: Some(Div(&Integer(-1), &Mul(&SQUARE, &Call(Ln, &Integer(2))))),
            },

            Log10 => Definition {
                name: "log10",
                domain: Open(NOT_NEGATIVE),
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Mul(&X, &Call(Ln, &Integer(10)))),
                curvature: Some(Div(&Integer(-1), &Mul(&SQUARE, &Call(Ln, &Integer(10))))),
            },

            Sin => Definition {
                name: "sin",
                domain: Everywhere,
                range: UNIT,
                breaks: Breaks::Nowhere,
                turns: Periodically,
                slope: Call(Cos, &X),
                curvature: Some(Neg(&Value)),
            },

            Cos => Definition {
                name: "cos",
                domain: Everywhere,
                range: UNIT,
                breaks: Breaks::Nowhere,
                turns: Periodically,
                slope: Neg(&Call(Sin, &X)),
                curvature: Some(Neg(&Value)),
            },

            Tan => Definition {
                name: "tan",
                domain: WhereNotZero(Cos),
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Periodically,
                slope: Add(&ONE, &Power(&Value, 2)),
                curvature: Some(Mul(&Integer(2), &Add(&Value, &Power(&Value, 3)))),
            },

            Asin => Definition {
                name: "asin",
                domain: Closed(UNIT),
                range: HALF_TURN,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Call(Sqrt, &Sub(&ONE, &SQUARE))),
                curvature: Some(Div(&X, &Power(&Call(Sqrt, &Sub(&ONE, &SQUARE)), 3))),
            },

            Acos => Definition {
                name: "acos",
                domain: Closed(UNIT),
                range: UP_TO_PI,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Neg(&Call(Sqrt, &Sub(&ONE, &SQUARE)))),
                curvature: Some(Div(&Neg(&X), &Power(&Call(Sqrt, &Sub(&ONE, &SQUARE)), 3))),
            },

            Atan => Definition {
                name: "atan",
                domain: Everywhere,
                range: HALF_TURN,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Add(&ONE, &SQUARE)),
                curvature: Some(Div(&Mul(&Integer(-2), &X), &Power(&Add(&ONE, &SQUARE), 2))),
            },

            Sinh => Definition {
                name: "sinh",
                domain: Everywhere,
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Call(Cosh, &X),
                curvature: Some(Value),
            },

            Cosh => Definition {
                name: "cosh",
                domain: Everywhere,
                range: FROM_ONE,
                breaks: Breaks::Nowhere,
                turns: AtZero,
                slope: Call(Sinh, &X),
                curvature: Some(Value),
            },

            Tanh => Definition {
                name: "tanh",
                domain: Everywhere,
                range: UNIT,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Sub(&ONE, &Power(&Value, 2)),
                curvature: Some(Mul(&Add(&Value, &Value), &Sub(&Power(&Value, 2), &ONE))),
            },

            Asinh => Definition {
                name: "asinh",
                domain: Everywhere,
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Call(Sqrt, &Add(&SQUARE, &ONE))),
                curvature: Some(Div(&Neg(&X), &Power(&Call(Sqrt, &Add(&SQUARE, &ONE)), 3))),
            },

            Acosh => Definition {
                name: "acosh",
                domain: Closed(FROM_ONE),
                range: NOT_NEGATIVE,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Call(Sqrt, &Sub(&SQUARE, &ONE))),
                curvature: Some(Div(&Neg(&X), &Power(&Call(Sqrt, &Sub(&SQUARE, &ONE)), 3))),
            },

            Atanh => Definition {
                name: "atanh",
                domain: Open(UNIT),
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: Div(&ONE, &Sub(&ONE, &SQUARE)),
                curvature: Some(Div(&Add(&X, &X), &Power(&Sub(&ONE, &SQUARE), 2))),
            },

            Abs => Definition {
                name: "abs",
                domain: Everywhere,
                range: NOT_NEGATIVE,
                breaks: Breaks::Nowhere,
                turns: AtZero,
                slope: Call(AbsSlope, &X),
                curvature: None,
            },

            Sign => Definition {
                name: "sign",
                domain: Everywhere,
                range: UNIT,
                breaks: Breaks::AtZero,
                turns: Never,
                slope: Integer(0),
                curvature: None,
            },

            Floor => Definition {
                name: "floor",
                domain: Everywhere,
                range: ALL,
                breaks: Breaks::AtEachStep,
                turns: Never,
                slope: Integer(0),
                curvature: None,
            },

            Ceil => Definition {
                name: "ceil",
                domain: Everywhere,
                range: ALL,
                breaks: Breaks::AtEachStep,
                turns: Never,
                slope: Integer(0),
                curvature: None,
            },

            Whole => Definition {
                name: "whole",
                domain: Integers,
                range: ALL,
                breaks: Breaks::Nowhere,
                turns: Never,
                slope: ONE,
                curvature: None,
            },

            AbsSlope => Definition {
                name: "absslope",
                domain: Everywhere,
                range: UNIT,
                breaks: Breaks::AtZero,
                turns: Never,
                slope: Integer(0),
                curvature: None,
            },

            Erf => special::ERF,
            Erfc => special::ERFC,
            ErfSlope => special::ERF_SLOPE,
            Gamma => special::GAMMA,
            Digamma => special::DIGAMMA,
            Sinc => special::SINC,
            SincSlope => special::SINC_SLOPE,
            BesselJ0 => special::BESSEL_J0,
            BesselJ1 => special::BESSEL_J1,
            BesselJ1Slope => special::BESSEL_J1_SLOPE,
        }
    }

    /// What is known of it.
    #[inline(always)]
    pub const fn definition(self) -> &'static Definition {
        &Self::DEFINITIONS[self as usize]
    }

    /// The name in a model.
    pub fn name(self) -> &'static str {
        self.definition().name
    }

    /// The closed hull of the points at which it is defined.
    #[inline(always)]
    pub const fn domain(self) -> Interval {
        match self.definition().domain {
            Domain::Closed(hull) | Domain::Open(hull) => hull,
            Domain::Everywhere
            | Domain::WhereNotZero(_)
            | Domain::Integers
            | Domain::OffGammaPoles => ALL,
        }
    }

    /// Whether it is undefined at some real number.
    pub fn is_partial(self) -> bool {
        self.definition().domain != Domain::Everywhere
    }

    /// Whether its slope is undefined or infinite at some real number. A jump does not count.
    pub fn is_steep(self) -> bool {
        self.is_partial() || !(self.is_smooth() || self.definition().is_stepwise())
    }

    /// Whether it is defined, continuous and of finite slope at every real number.
    pub fn is_smooth(self) -> bool {
        !self.is_partial() && self.definition().breaks == Breaks::Nowhere
    }
}

impl Binary {
    /// The name in a model. `Pow` is written `^`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Pow => "pow",
            Self::Atan2 => "atan2",
            Self::Min => "min",
            Self::Max => "max",
        }
    }

    /// Whether it is undefined at some pair of real numbers. `ops::domain` says where.
    pub fn is_partial(self) -> bool {
        match self {
            Self::Pow | Self::Atan2 => true,
            Self::Min | Self::Max => false,
        }
    }

    /// Its derivative by each argument.
    pub const fn slopes(self) -> [Rule; 2] {
        use Rule::*;
        const SQUARES: Rule = Add(&SQUARE, &Power(&Y, 2));
        // max(x, y) = (x + y + |x − y|)/2
        const X_LEADS: Rule = Call(Unary::AbsSlope, &Sub(&X, &Y));
        const Y_LEADS: Rule = Call(Unary::AbsSlope, &Sub(&Y, &X));
        match self {
            Self::Pow => {
                [Mul(&Y, &Call2(Self::Pow, &X, &Sub(&Y, &ONE))), Mul(&Value, &Call(Unary::Ln, &X))]
            }
            Self::Atan2 => [Div(&Y, &SQUARES), Div(&Neg(&X), &SQUARES)],
            Self::Min => {
                [Div(&Add(&ONE, &Y_LEADS), &Integer(2)), Div(&Sub(&ONE, &Y_LEADS), &Integer(2))]
            }
            Self::Max => {
                [Div(&Add(&ONE, &X_LEADS), &Integer(2)), Div(&Sub(&ONE, &X_LEADS), &Integer(2))]
            }
        }
    }
}
