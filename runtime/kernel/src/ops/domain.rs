//! Where each function is defined, continuous and of finite slope.

use crate::{Binary, Faults, Intervals, Lanes, Unary, Vector};

#[inline(always)]
fn faults<V: Vector>(dead: V::Mask, partial: V::Mask, non_lipschitz: V::Mask) -> Faults {
    Faults {
        dead: V::set_of(dead),
        partial: V::set_of(partial),
        non_lipschitz: V::set_of(non_lipschitz | partial),
    }
}

#[inline(always)]
pub(crate) fn divisor_faults<V: Vector>(divisor: Intervals<V>) -> Faults {
    let is_zero = divisor.magnitude().at_most(V::splat(0.0));
    faults::<V>(is_zero, divisor.has_zero(), divisor.has_zero())
}

#[inline(always)]
pub(crate) fn unary_faults<L: Lanes>(function: Unary, x: Intervals<L>) -> Faults {
    let (none, zero) = (L::mask_of(0), L::splat(0.0));
    let domain = Intervals::<L>::splat(function.domain());
    let at_end = (domain.neg_lo.at_most(x.neg_lo) & domain.neg_lo.below(L::splat(f64::INFINITY)))
        | (domain.hi.at_most(x.hi) & domain.hi.below(L::splat(f64::INFINITY)));
    match function {
        Unary::Sqrt | Unary::Asin | Unary::Acos | Unary::Acosh => {
            faults::<L>(x.intersect(domain).is_empty(), !x.is_within(domain), at_end)
        }
        Unary::Ln | Unary::Log2 | Unary::Log10 | Unary::Atanh => {
            faults::<L>(x.hi.at_most(domain.lo()) | domain.hi.at_most(x.lo()), at_end, none)
        }
        Unary::Tan => faults::<L>(none, L::unary(Unary::Cos, x).has_zero(), none),
        Unary::Cbrt | Unary::Sign | Unary::AbsSlope => faults::<L>(none, none, x.has_zero()),
        Unary::Floor | Unary::Ceil => {
            faults::<L>(none, none, zero.below(L::unary(function, x).width()))
        }
        Unary::Whole => {
            let no_integer = L::unary(function, x).is_empty();
            faults::<L>(no_integer, no_integer | zero.below(x.width()), none)
        }
        Unary::Exp
        | Unary::Sin
        | Unary::Cos
        | Unary::Atan
        | Unary::Sinh
        | Unary::Cosh
        | Unary::Tanh
        | Unary::Asinh
        | Unary::Abs => Faults::default(),
    }
}

#[inline(always)]
pub(crate) fn binary_faults<L: Lanes>(function: Binary, [a, b]: [Intervals<L>; 2]) -> Faults {
    let zero = L::splat(0.0);
    match function {
        Binary::Pow => faults::<L>(
            a.hi.below(zero) | (a.hi.at_most(zero) & b.hi.at_most(zero)),
            a.lo().below(zero) | (a.lo().at_most(zero) & b.lo().at_most(zero)),
            a.lo().at_most(zero),
        ),
        // The angle jumps from −π to π as y rises to zero, left of the origin.
        Binary::Atan2 => faults::<L>(
            a.magnitude().at_most(zero) & b.magnitude().at_most(zero),
            a.has_zero() & b.has_zero(),
            a.has_zero() & a.lo().below(zero) & b.lo().below(zero),
        ),
        Binary::Min | Binary::Max => Faults::default(),
    }
}
