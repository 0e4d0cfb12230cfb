//! Encloses an expression as Σ slopeⱼ · xⱼ + rest, with thin slopes and an interval for the rest.
//!
//! Each operation is replaced by a plane and an error on the ranges of its operands, and one
//! backward pass adds them up. A product gets McCormick's planes (1976), and a function its tangent
//! or its chord. Each lane aims at another side: two from below, two from above, and one
//! through the centre.

use crate::contract::Context;
use crate::model::{Form, Machine, Structure};
use boxprune_kernel::program::Instruction;
use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes, Unary};

/// The enclosures that are made of a nonlinear expression. The last is made only where a lane is free.
pub(super) const SIDES: usize = 5;
/// For each of those: where in a range it touches, and the sign of the side that it hugs.
const TOUCH: [f64; 8] = [0.0, 1.0, 0.0, 1.0, 0.5, 0.5, 0.5, 0.5];
const SIDE: [f64; 8] = [1.0, 1.0, -1.0, -1.0, 0.0, 0.0, 0.0, 0.0];

/// A function of one operand, with known derivatives.
#[derive(Clone, Copy)]
enum Curve {
    Power(u32),
    Reciprocal,
    Function(Unary),
}

pub(super) struct Planes<L> {
    machine: Machine<L>,
    lanes: Vec<Intervals<L>>,
    /// The slope by each variable of the last form.
    pub slopes: Vec<Intervals<L>>,
    /// The slope of the whole by each register.
    adjoints: Vec<Intervals<L>>,
}

impl<L: Lanes> Planes<L> {
    pub fn new(structure: &Structure) -> Self {
        let lanes = vec![Intervals::splat(Interval::ZERO); structure.size()];
        Self {
            machine: Machine::new(structure),
            slopes: lanes.clone(),
            lanes,
            adjoints: Vec::new(),
        }
    }

    #[inline(always)]
    pub fn load(&mut self, bounds: &[Interval]) {
        for (lanes, &bound) in self.lanes.iter_mut().zip(bounds) {
            *lanes = Intervals::splat(bound);
        }
    }

    /// Fills in the slopes and returns the rest, with side `first` in lane 0. Returns `None` if the
    /// form is not smooth and bounded on the box.
    #[inline(always)]
    pub fn enclose(
        &mut self,
        form: &Form,
        first: usize,
        context: &mut Context<'_>,
    ) -> Option<Intervals<L>> {
        use Instruction::*;
        let (table, nothing) = (&form.evaluate.table, Intervals::splat(Interval::ZERO));
        context.meter.spend(8 * form.evaluate.work + 8 * table.instructions.len());
        let (mut frame, values) = self.machine.frame(
            form.call(&form.evaluate),
            &context.instance,
            &mut self.lanes,
            L::ALL,
        );
        table.run(&mut frame, values);
        if frame.faults.non_lipschitz != 0 {
            return None;
        }
        let (mut touch, mut side) = (L::splat(0.0), L::splat(0.0));
        touch.lanes_mut().copy_from_slice(&TOUCH[first..][..L::WIDTH]);
        side.lanes_mut().copy_from_slice(&SIDE[first..][..L::WIDTH]);
        for &variable in &form.variables {
            self.slopes[variable as usize] = nothing;
        }
        self.adjoints.clear();
        self.adjoints.resize(table.instructions.len(), nothing);
        let mut rest = nothing;
        for (position, &instruction) in table.instructions.iter().enumerate().rev() {
            let (adjoint, value) = (self.adjoints[position], values[position]);
            if instruction.has_value()
                && L::set_of(value.magnitude().below(L::splat(1e100))) != L::ALL
            {
                return None;
            }
            // Positive where this operation is to be hugged from below.
            let aim = Aim { touch, side: side * adjoint.centre() };
            macro_rules! pass {
                ($operand:expr, $slope:expr) => {
                    self.adjoints[$operand as usize] = self.adjoints[$operand as usize] + $slope
                };
            }
            match instruction {
                Output(_, root) => pass!(root, Intervals::splat(Interval::point(1.0))),
                Input(slot) => {
                    let slope = &mut self.slopes[form.slots[slot as usize] as usize];
                    *slope = *slope + adjoint;
                }
                Neg(a) => pass!(a, -adjoint),
                Add(a, b) | Sub(a, b) => {
                    pass!(a, adjoint);
                    pass!(b, if matches!(instruction, Add(..)) { adjoint } else { -adjoint });
                }
                Scale(a, factor) => pass!(a, adjoint.scale(frame.factor(factor))),
                Mul(a, b) | Div(a, b) => {
                    let (left, operand) = (values[a as usize], values[b as usize]);
                    let is_quotient = matches!(instruction, Div(..));
                    let right =
                        if is_quotient { Curve::Reciprocal.value(operand) } else { operand };
                    let ([by_left, by_right], error) = aim.product(left, right);
                    rest = rest + adjoint.mul(error);
                    pass!(a, adjoint.times(by_left));
                    let mut by_operand = adjoint.times(by_right);
                    if is_quotient {
                        let (slope, error) = Aim { touch, side: side * by_operand.centre() }
                            .curve(Curve::Reciprocal, operand);
                        rest = rest + by_operand.mul(error);
                        by_operand = by_operand.times(slope);
                    }
                    pass!(b, by_operand);
                }
                Power(a, _) | Unary(_, a) if Curve::of(instruction).is_some() => {
                    let (slope, error) = aim.curve(Curve::of(instruction)?, values[a as usize]);
                    rest = rest + adjoint.mul(error);
                    pass!(a, adjoint.times(slope));
                }
                // A constant, or a function that only its range encloses.
                _ if instruction.has_value() => rest = rest + adjoint.mul(value),
                _ => {}
            }
        }
        Some(rest)
    }
}

#[derive(Clone, Copy)]
struct Aim<L> {
    touch: L,
    side: L,
}

/// The point at a share of a bounded range.
#[inline(always)]
fn point_at<L: Lanes>(range: Intervals<L>, share: L) -> L {
    range.width().mul_add(share, range.lo()).lesser(range.hi).greater(range.lo())
}

impl<L: Lanes> Aim<L> {
    /// a·b = b₀·a + a₀·b + (a − a₀)(b − b₀) − a₀·b₀. At a corner the third term has one sign.
    #[inline(always)]
    fn product(self, a: Intervals<L>, b: Intervals<L>) -> ([L; 2], Intervals<L>) {
        let other =
            L::select(self.side.below(L::splat(0.0)), L::splat(1.0) - self.touch, self.touch);
        let (a0, b0) = (point_at(a, self.touch), point_at(b, other));
        (
            [b0, a0],
            (a - Intervals::point(a0)).mul(b - Intervals::point(b0))
                - Intervals::point(a0).times(b0),
        )
    }

    /// A slope, and an enclosure of f(x) − slope·x: Taylor's formula at a point, intersected with
    /// the error of the chord, ½f″·(x − lo)(x − hi).
    fn curve(self, curve: Curve, x: Intervals<L>) -> (L, Intervals<L>) {
        L::vectorized(
            #[inline(always)]
            || {
                let (zero, half) = (L::splat(0.0), L::splat(0.5));
                let anchor = point_at(x, self.touch.mul_add(L::splat(0.6), L::splat(0.2)));
                let (lo, hi, point) =
                    (Intervals::point(x.lo()), Intervals::point(x.hi), Intervals::point(anchor));
                let (at_lo, at_hi, at_anchor) =
                    (curve.value(lo), curve.value(hi), curve.value(point));
                let (tangent, bend) = (curve.slope(point, at_anchor), curve.bend(x).times(half));
                let chord = (at_hi.centre() - at_lo.centre()) / x.width();
                let takes_chord = (self.side * bend.centre()).at_most(zero)
                    & (x.magnitude() * L::splat(1e-9)).below(x.width());
                let slope = L::select(takes_chord, chord, tangent.centre());
                let slope = L::select(slope.abs().below(L::splat(1e100)), slope, zero);
                let offset = x - point;
                let taylor = at_anchor - point.times(slope)
                    + (tangent - Intervals::point(slope)).mul(offset)
                    + bend.mul(offset.square());
                let sag = Intervals { neg_lo: (hi - lo).times(half).square().hi, hi: zero };
                let ends = (at_lo - lo.times(slope)).hull(at_hi - hi.times(slope));
                (slope, taylor.intersect(ends + bend.mul(sag)))
            },
        )
    }
}

impl Curve {
    #[inline(always)]
    fn of(instruction: Instruction) -> Option<Self> {
        use Unary::*;
        match instruction {
            Instruction::Power(_, exponent) => Some(Self::Power(exponent)),
            Instruction::Unary(function @ (Sqrt | Exp | Ln | Sin | Cos | Sinh | Cosh), _) => {
                Some(Self::Function(function))
            }
            _ => None,
        }
    }

    #[inline(always)]
    fn value<L: Lanes>(self, x: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(0) => Intervals::splat(Interval::point(1.0)),
            Self::Power(exponent) => x.power(exponent),
            Self::Reciprocal => Intervals::splat(Interval::point(1.0)).div(x),
            Self::Function(function) => x.unary(function),
        }
    }

    /// The first derivative, given the value.
    #[inline(always)]
    fn slope<L: Lanes>(self, x: Intervals<L>, value: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(exponent) => {
                Self::Power(exponent - 1).value(x).times(L::splat(exponent.into()))
            }
            Self::Reciprocal => -value.square(),
            Self::Function(Unary::Sqrt) => Self::Reciprocal.value(value + value),
            Self::Function(Unary::Ln) => Self::Reciprocal.value(x),
            Self::Function(Unary::Sin) => x.unary(Unary::Cos),
            Self::Function(Unary::Cos) => -x.unary(Unary::Sin),
            Self::Function(Unary::Sinh) => x.unary(Unary::Cosh),
            Self::Function(Unary::Cosh) => x.unary(Unary::Sinh),
            Self::Function(_) => value,
        }
    }

    /// The second derivative.
    #[inline(always)]
    fn bend<L: Lanes>(self, x: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(exponent) => Self::Power(exponent - 2)
                .value(x)
                .times(L::splat(f64::from(exponent) * f64::from(exponent - 1))),
            Self::Reciprocal => self.value(x).power(3).times(L::splat(2.0)),
            Self::Function(Unary::Sqrt) => {
                Self::Reciprocal.value(self.value(x)).power(3).times(L::splat(-0.25))
            }
            Self::Function(Unary::Ln) => -Self::Reciprocal.value(x).square(),
            Self::Function(Unary::Sin | Unary::Cos) => -self.value(x),
            Self::Function(_) => self.value(x),
        }
    }
}
