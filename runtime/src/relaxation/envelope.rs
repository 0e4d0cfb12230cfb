//! A plane or a line for one operation, with an interval that holds its error.
//!
//! Any slope is sound, since the error is enclosed for the slope that was chosen. A good one makes
//! the error nearly one-sided.

use boxprune_kernel::{Arithmetic, Interval, Intervals, Lanes, Rule, Unary, Vector};

/// The planes that are made of a nonlinear expression, on every back end.
pub(super) const PLANES: usize = 4;
/// For each of those: the end of a range that it touches, and the sign of the side that it hugs. They
/// are repeated, to fill the widest vector.
const TOUCH: [f64; 8] = [0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0];
const SIDE: [f64; 8] = [1.0, 1.0, -1.0, -1.0, 1.0, 1.0, -1.0, -1.0];
/// Where all planes hug one side, their tangents are spread evenly: these shares are inset too.
const TOUCH_OF_ONE_SIDE: [f64; 8] = [-0.15, 1.15, 0.28, 0.72, -0.15, 1.15, 0.28, 0.72];
/// A tangent touches this share of a range away from its end, where it is good for more of it.
const TANGENT_INSET: f64 = 0.2;
/// On a range narrower than this share of its size, a chord's slope is mostly rounding.
const SHORTEST_CHORD: f64 = 1e-9;
/// Values and slopes stay below this size, so that their products do not overflow.
pub(super) const LARGEST: f64 = 1e100;

/// A function of one operand, with known derivatives.
#[derive(Clone, Copy)]
pub(super) enum Curve {
    Power(u32),
    Reciprocal,
    /// x·ln(x)
    Entropy,
    /// One whose definition has a curvature.
    Function(Unary),
}

/// f(x) ∈ slope · x + error
pub(super) struct Line<L> {
    pub slope: L,
    pub error: Intervals<L>,
}

/// Where each lane wants its enclosure to be tight.
#[derive(Clone, Copy)]
pub(super) struct Aim<L> {
    /// As a share of a range.
    touch: L,
    /// Positive to hug from below.
    pub side: L,
}

/// The point at a share of a bounded range.
#[inline(always)]
fn point_at<L: Lanes>(range: Intervals<L>, share: L) -> L {
    range.width().mul_add(share, range.lo()).lesser(range.hi).greater(range.lo())
}

impl<L: Lanes> Aim<L> {
    /// With the plane of this number in lane 0, and the next ones in the others.
    #[inline(always)]
    pub fn from_plane(first: usize) -> Self {
        let mut touch = L::splat(0.0);
        let mut side = L::splat(0.0);
        touch.lanes_mut().copy_from_slice(&TOUCH[first..][..L::WIDTH]);
        side.lanes_mut().copy_from_slice(&SIDE[first..][..L::WIDTH]);
        Self { touch, side }
    }

    /// The same, but all planes hug the side with this sign, and the later ones touch further inside.
    #[inline(always)]
    pub fn from_one_side(first: usize, side: f64) -> Self {
        let mut touch = L::splat(0.0);
        touch.lanes_mut().copy_from_slice(&TOUCH_OF_ONE_SIDE[first..][..L::WIDTH]);
        Self { touch, side: L::splat(side) }
    }

    /// Hugging neither side, which gives a curve its chord.
    #[inline(always)]
    pub fn centred() -> Self {
        Self { touch: L::splat(0.5), side: L::splat(0.0) }
    }

    /// From below in lane 0, and from above in the others.
    #[inline(always)]
    pub fn from_both_sides() -> Self {
        Self { touch: L::splat(0.0), side: L::select(L::mask_of(1), L::splat(1.0), L::splat(-1.0)) }
    }

    /// The same sides, with tangents that touch a range at the point nearest to `anchor`.
    #[inline(always)]
    pub fn anchored(self, anchor: f64, range: Interval) -> Self {
        let share = ((anchor - range.lo()) / range.raw().width()).greater(0.0).lesser(1.0);
        Self { touch: L::splat((share - TANGENT_INSET) / (1.0 - 2.0 * TANGENT_INSET)), ..self }
    }

    /// The aim for a part of the whole. A negative adjoint turns the side.
    #[inline(always)]
    pub fn under(self, adjoint: L) -> Self {
        Self { side: self.side * adjoint, ..self }
    }

    /// The corner (a₀, b₀) at which a plane touches a product:
    ///
    /// a·b = b₀·a + a₀·b − a₀·b₀ + (a − a₀)(b − b₀)
    ///
    /// The last term has the sign of the side, and is at most the product of the widths in size.
    #[inline(always)]
    pub fn corner(self, a: Intervals<L>, b: Intervals<L>) -> [L; 2] {
        let is_high = L::splat(0.5).below(self.touch);
        let [same, other] = [L::select(is_high, b.hi, b.lo()), L::select(is_high, b.lo(), b.hi)];
        [L::select(is_high, a.hi, a.lo()), L::select(self.side.below(L::splat(0.0)), other, same)]
    }

    /// Where a tangent touches.
    #[inline(always)]
    fn inset_point(self, x: Intervals<L>) -> L {
        point_at(
            x,
            self.touch.mul_add(L::splat(1.0 - 2.0 * TANGENT_INSET), L::splat(TANGENT_INSET)),
        )
    }

    /// A line for x² on [l, h], with its error not rounded outward. For any slope m,
    ///
    /// −m²/4 ≤ x² − m·x ≤ max(l·(l − m), h·(h − m)).
    #[inline(always)]
    pub fn unrounded_line_for_a_square(self, x: Intervals<L>) -> Line<L> {
        let lo = x.lo();
        let touch = self.inset_point(x);
        let slope = L::select(self.side.at_most(L::splat(0.0)), lo + x.hi, touch + touch);
        let hi = (lo * (lo - slope)).greater(x.hi * (x.hi - slope));
        Line { slope, error: Intervals { neg_lo: slope * slope * L::splat(0.25), hi } }
    }

    /// A line for a curve on the range x = [l, h], where it takes the values `range`.
    ///
    /// With any slope m, the error e(x) = f(x) − m·x lies in both of
    ///
    /// - e(c) + (f′(c) − m)·(x − c) + ½f″·(x − c)², by Taylor's formula at a point c;
    /// - hull(e(l), e(h)) + ½f″·[−((h − l)/2)², 0], by the error of the chord.
    #[inline(always)]
    pub fn line(self, curve: Curve, x: Intervals<L>, range: Intervals<L>) -> Line<L> {
        let zero = L::splat(0.0);
        let half = L::splat(0.5);
        let (lo, hi) = (Intervals::point(x.lo()), Intervals::point(x.hi));
        let c = Intervals::point(self.inset_point(x));
        let at_lo = curve.value(lo);
        let at_hi = curve.value(hi);
        let at_c = curve.value(c);
        let tangent = curve.slope(c, at_c);
        let half_bend = curve.curvature(x, range).times(half);

        // The tangent hugs the side that the curve bends away from, and the chord the other.
        let chord = (at_hi.centre() - at_lo.centre()) / x.width();
        let is_long = (x.magnitude() * L::splat(SHORTEST_CHORD)).below(x.width());
        let takes_chord = (self.side * half_bend.centre()).at_most(zero) & is_long;
        let slope = L::select(takes_chord, chord, tangent.centre());
        let slope = L::select(slope.abs().below(L::splat(LARGEST)), slope, zero);

        let offset = x - c;
        let by_taylor = at_c - c.times(slope)
            + L::product(tangent - Intervals::point(slope), offset)
            + L::product(half_bend, offset.square());
        let sag = Intervals { neg_lo: (hi - lo).times(half).square().hi, hi: zero };
        let by_chord =
            (at_lo - lo.times(slope)).hull(at_hi - hi.times(slope)) + L::product(half_bend, sag);
        Line { slope, error: by_taylor.intersect(by_chord) }
    }
}

impl Curve {
    #[inline(always)]
    pub fn value<L: Lanes>(self, x: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(exponent) => L::power(x, exponent),
            Self::Reciprocal => L::quotient(Intervals::splat(Interval::point(1.0)), x),
            Self::Entropy => L::product(x, x.unary(Unary::Ln)),
            Self::Function(function) => x.unary(function),
        }
    }

    #[inline(always)]
    pub fn slope<L: Lanes>(self, x: Intervals<L>, value: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(exponent) => power_derivative(x, exponent, 1),
            Self::Reciprocal => -value.square(),
            Self::Entropy => x.unary(Unary::Ln) + Intervals::splat(Interval::point(1.0)),
            Self::Function(function) => L::apply_rule(&function.definition().slope, [x; 2], value),
        }
    }

    #[inline(always)]
    pub fn curvature<L: Lanes>(self, x: Intervals<L>, value: Intervals<L>) -> Intervals<L> {
        match self {
            Self::Power(exponent) => power_derivative(x, exponent, 2),
            Self::Reciprocal => L::power(value, 3).times(L::splat(2.0)),
            Self::Entropy => Self::Reciprocal.value(x),
            Self::Function(function) => match &function.definition().curvature {
                Some(rule) => L::apply_rule(rule, [x; 2], value),
                None => Intervals::splat(Interval::ENTIRE),
            },
        }
    }
}

#[inline(always)]
fn power_derivative<L: Lanes>(x: Intervals<L>, exponent: u32, order: u32) -> Intervals<L> {
    let (factor, lower) = Rule::of_power(exponent, order);
    let power = match lower {
        0 => Intervals::splat(Interval::point(1.0)),
        1 => x,
        _ => L::power(x, lower),
    };
    power.times(L::splat(factor))
}
