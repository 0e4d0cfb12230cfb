//! The definitions of the special functions, and of the internal ones that are their derivatives.

use crate::ops::function::{ALL, ONE, UNIT};
use crate::{Breaks, Definition, Domain, Interval, Rule, Turns, Unary};
use std::f64::consts::FRAC_2_SQRT_PI;
use {Rule::*, Unary::*};

/// The whole line, as 1/[−1, 1]. It stands for the slope of a derivative, which no program takes.
const ANY_SLOPE: Rule = Div(&ONE, &Call(AbsSlope, &Integer(0)));
/// erf″(x) = −2x · erf′(x)
const ERF_CURVATURE: Rule = Mul(&Mul(&Integer(-2), &X), &Call(ErfSlope, &X));

pub const ERF: Definition = Definition {
    name: "erf",
    domain: Domain::Everywhere,
    range: UNIT,
    breaks: Breaks::Nowhere,
    turns: Turns::Never,
    slope: Call(ErfSlope, &X),
    curvature: Some(ERF_CURVATURE),
};

pub const ERFC: Definition = Definition {
    name: "erfc",
    domain: Domain::Everywhere,
    range: Interval::new(0.0, 2.0),
    breaks: Breaks::Nowhere,
    turns: Turns::Never,
    slope: Neg(&Call(ErfSlope, &X)),
    curvature: Some(Neg(&ERF_CURVATURE)),
};

pub const ERF_SLOPE: Definition = Definition {
    name: "erfslope",
    domain: Domain::Everywhere,
    range: Interval::new(0.0, FRAC_2_SQRT_PI.next_up()),
    breaks: Breaks::Nowhere,
    turns: Turns::AtZero,
    slope: ERF_CURVATURE,
    curvature: None,
};

pub const GAMMA: Definition = Definition {
    name: "gamma",
    domain: Domain::OffGammaPoles,
    range: ALL,
    breaks: Breaks::Nowhere,
    turns: Turns::Repeatedly,
    slope: Mul(&Value, &Call(Digamma, &X)),
    curvature: None,
};

pub const DIGAMMA: Definition = Definition { name: "digamma", slope: ANY_SLOPE, ..GAMMA };

pub const SINC: Definition = Definition {
    name: "sinc",
    domain: Domain::Everywhere,
    // Its least value is −0.21723…, at 4.493….
    range: Interval::new(-0.2173, 1.0),
    breaks: Breaks::Nowhere,
    turns: Turns::Repeatedly,
    slope: Call(SincSlope, &X),
    curvature: None,
};

pub const SINC_SLOPE: Definition =
    Definition { name: "sincslope", range: UNIT, slope: ANY_SLOPE, ..SINC };

pub const BESSEL_J0: Definition = Definition {
    name: "bessel_j0",
    domain: Domain::Everywhere,
    // Its least value is −0.40275…, at 3.831….
    range: Interval::new(-0.4028, 1.0),
    breaks: Breaks::Nowhere,
    turns: Turns::Repeatedly,
    slope: Neg(&Call(BesselJ1, &X)),
    curvature: Some(Neg(&Call(BesselJ1Slope, &X))),
};

pub const BESSEL_J1: Definition = Definition {
    name: "bessel_j1",
    domain: Domain::Everywhere,
    // Its greatest value is 0.58186…, at 1.841….
    range: Interval::new(-0.5819, 0.5819),
    breaks: Breaks::Nowhere,
    turns: Turns::Repeatedly,
    slope: Call(BesselJ1Slope, &X),
    curvature: None,
};

pub const BESSEL_J1_SLOPE: Definition =
    Definition { name: "bessel_j1slope", range: UNIT, slope: ANY_SLOPE, ..BESSEL_J1 };
