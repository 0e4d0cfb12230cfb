//! Whether a function is defined, continuous and of finite slope on an interval.

use super::function::NOT_NEGATIVE;
use crate::{Binary, Breaks, Domain, Faults, Intervals, Lanes, Unary, Vector};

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
    let none = L::mask_of(0);
    let zero = L::splat(0.0);
    let infinity = L::splat(f64::INFINITY);
    let definition = function.definition();
    let hull = Intervals::<L>::splat(function.domain());
    let reaches_an_end = (hull.neg_lo.at_most(x.neg_lo) & hull.neg_lo.below(infinity))
        | (hull.hi.at_most(x.hi) & hull.hi.below(infinity));
    let breaks = match definition.breaks {
        Breaks::Nowhere => none,
        Breaks::AtZero => x.has_zero(),
        Breaks::AtEachStep => zero.below(L::unary(function, x).width()),
    };

    match definition.domain {
        Domain::Everywhere => faults::<L>(none, none, breaks),
        Domain::Closed(_) => {
            faults::<L>(x.intersect(hull).is_empty(), !x.is_within(hull), reaches_an_end | breaks)
        }
        Domain::Open(_) => {
            faults::<L>(x.hi.at_most(hull.lo()) | hull.hi.at_most(x.lo()), reaches_an_end, breaks)
        }
        Domain::WhereNotZero(other) => faults::<L>(none, L::unary(other, x).has_zero(), breaks),
        Domain::Integers => {
            let no_integer = L::unary(Unary::Whole, x).is_empty();
            faults::<L>(no_integer, no_integer | zero.below(x.width()), breaks)
        }
        Domain::OffGammaPoles => {
            let poles = L::unary(Unary::Whole, x.intersect(-Intervals::splat(NOT_NEGATIVE)));
            faults::<L>(!poles.is_empty() & x.width().at_most(zero), !poles.is_empty(), breaks)
        }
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
