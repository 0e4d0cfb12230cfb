//! A function of one column, and the lines that stay on one side of it.

use super::polynomial::is_tame;
use boxprune_kernel::{Arithmetic, Binary, Domain, Faults, Fraction, Interval, Lanes, Rule, Unary};

const NOT_NEGATIVE: Interval = Interval::new(0.0, f64::INFINITY);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Curve {
    Power(Fraction),
    Function(Unary),
    /// x·ln(x)
    Entropy,
}

/// A whole exponent.
pub(super) fn whole(exponent: Fraction) -> Option<i32> {
    assert!(is_tame(exponent), "a larger whole exponent would be taken for a fraction");
    (exponent.denominator() == 1).then(|| exponent.numerator() as i32)
}

/// xᵖ⁻ᵏ, with k the order of a derivative.
fn power(x: Interval, exponent: Fraction, order: i32) -> Interval {
    match whole(exponent) {
        Some(whole) => x.powi(whole - order),
        None if exponent.denominator() == 2 && exponent.numerator().abs() < 100 => {
            x.sqrt().powi(exponent.numerator() as i32 - 2 * order)
        }
        None => x.binary(Binary::Pow, exponent.enclosure() - f64::from(order)),
    }
}

fn by_rule(rule: &Rule, function: Unary, x: Interval) -> Interval {
    Interval::from_raw(f64::apply_rule(rule, [x.raw(); 2], x.unary(function).raw()))
}

impl Curve {
    /// The closed hull of the points at which it is defined.
    pub fn domain(self) -> Interval {
        match self {
            Self::Power(exponent) if whole(exponent).is_some() => Interval::ENTIRE,
            Self::Power(_) | Self::Entropy => NOT_NEGATIVE,
            Self::Function(function) => function.domain(),
        }
    }

    pub fn value(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) => power(x, exponent, 0),
            Self::Function(function) => x.unary(function),
            // Its least value is −1/e, and its limit at zero is zero.
            Self::Entropy if x == Interval::ZERO => x,
            Self::Entropy => (x * x.ln()).intersect(Interval::new(-0.368, f64::INFINITY)),
        }
    }

    /// About its value at a point, which is infinite at a pole.
    pub fn estimate(self, x: f64) -> f64 {
        match self {
            Self::Power(exponent) if exponent.denominator() == 1 && exponent.numerator() == 2 => {
                x * x
            }
            Self::Power(exponent) => {
                x.powf(exponent.numerator() as f64 / exponent.denominator() as f64)
            }
            Self::Function(Unary::Exp) => x.exp(),
            Self::Function(Unary::Ln) => x.ln(),
            _ => self.value(Interval::point(x)).raw().centre(),
        }
    }

    /// It means nothing unless the curve is [smooth](Self::bend) there.
    pub fn slope(self, x: Interval) -> Interval {
        match self {
            Self::Power(exponent) => exponent.enclosure() * power(x, exponent, 1),
            Self::Function(function) => by_rule(&function.definition().slope, function, x),
            Self::Entropy => x.ln() + 1.0,
        }
    }

    /// Its second derivative, if it is continuous and has one inside an interval of its domain. The kink of `abs` is an infinite one.
    pub fn bend(self, x: Interval) -> Option<Interval> {
        let bend = match self {
            Self::Power(exponent) if exponent.is_negative() && x.lo() < 0.0 && x.hi() > 0.0 => {
                return None;
            }
            Self::Power(exponent) => {
                exponent.enclosure() * (exponent.enclosure() - 1.0) * power(x, exponent, 2)
            }
            Self::Entropy => 1.0 / x,
            Self::Function(Unary::Abs) if x.lo() < 0.0 && x.hi() > 0.0 => NOT_NEGATIVE,
            Self::Function(Unary::Abs) => Interval::ZERO,
            Self::Function(function) => {
                let definition = function.definition();
                let fails_only_at_ends =
                    matches!(definition.domain, Domain::Closed(_) | Domain::Open(_));
                (fails_only_at_ends || x.raw().unary_faults(function) == Faults::default())
                    .then_some(())?;
                by_rule(definition.curvature.as_ref()?, function, x)
            }
        };
        (!bend.is_empty()).then_some(bend)
    }

    /// A lower bound of g = side·f(x) − slope·x on an interval [l, h] of the domain. Where f is smooth, g is at least both of
    ///
    /// - g(t) + g′(t)·(x − t) + ½·min(g″, 0)·(x − t)², by Taylor's formula at the point t nearest to `touch`;
    /// - min(g(l), g(h)) − max(g″, 0)·(h − l)²/8, by the error of the chord.
    pub fn least(self, side: f64, slope: f64, touch: f64, x: Interval) -> f64 {
        let lowest =
            |value: Interval| if value.is_empty() { f64::NEG_INFINITY } else { value.lo() };
        let on = |part: Interval| self.value(part) * side - part * slope;
        let Some(bend) = self.bend(x).map(|own| own * side) else { return lowest(on(x)) };

        let by_taylor = || {
            let touch = Interval::point(touch.clamp(x.lo(), x.hi()));
            let offset = x - touch;
            let downward = Interval::new(bend.lo().min(0.0), 0.0);
            lowest(
                on(touch)
                    + (self.slope(touch) * side - slope) * offset
                    + downward * offset.powi(2) * 0.5,
            )
        };
        let by_chord = || {
            let [first, last] = [x.lo(), x.hi()].map(|end| on(Interval::point(end)));
            let sag = Interval::new(0.0, bend.hi().max(0.0))
                * Interval::new(0.0, x.width()).powi(2)
                * 0.125;
            lowest(first - sag).min(lowest(last - sag))
        };
        match (bend.lo() >= 0.0, bend.hi() <= 0.0) {
            (_, true) if x.is_bounded() => by_chord(),
            (true, _) => by_taylor(),
            _ if x.is_bounded() => by_taylor().max(by_chord()).max(lowest(on(x))),
            _ => lowest(on(x)),
        }
    }
}
