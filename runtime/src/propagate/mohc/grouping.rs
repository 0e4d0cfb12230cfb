//! Occurrence grouping, on lanes.
//!
//! After Araya, Neveu and Trombettoni, *An Interval Extension Based on Occurrence Grouping* (INRIA
//! report 7806). Each occurrence of x becomes a·x_a + b·x_b + (1 − a − b)·x_c, such that the
//! expression increases in x_a and decreases in x_b. The weights are a floating-point guess, and
//! interval arithmetic then confirms the two signs. It costs O(k²) for k occurrences, since lanes
//! rank by comparing pairs and cannot sort.

use boxprune_kernel::{Interval, Intervals, Lanes};

/// A weight that works against its group's sign is this much smaller than would be exact.
const SAFETY: f64 = 1.0 - 1e-9;
/// The other weight of that occurrence shrinks less, so that their sum stays below one.
const SLACK: f64 = 1.0 - 1e-12;

/// With more occurrences than this, those that are not monotonic stay ungrouped.
const RANKED: usize = 24;

/// The shares of an occurrence in the increasing and the decreasing group.
pub(super) type Weights<L> = [L; 2];
/// The index of each group.
pub(super) const INCREASING: usize = 0;
pub(super) const DECREASING: usize = 1;

/// Finds the weights for a variable's occurrences from their derivatives. Returns, for each group,
/// the size of the derivative by it. In a lane where nothing is confirmed, all weights are zero.
#[inline(always)]
pub(super) fn group<L: Lanes>(
    slopes: &[Intervals<L>],
    weights: &mut [Weights<L>],
) -> [Intervals<L>; 2] {
    let zero = L::splat(0.0);
    let one = L::splat(1.0);
    let nothing = Intervals::<L>::splat(Interval::ZERO);
    // The sums over the increasing and, negated, over the decreasing occurrences.
    let mut rising = nothing;
    let mut falling = nothing;
    for &slope in slopes {
        let rises = slope.neg_lo.at_most(zero);
        rising = rising + Intervals::select(rises, slope, nothing);
        falling = falling - Intervals::select(!rises & slope.hi.at_most(zero), slope, nothing);
    }
    let monotonic = rising - falling;
    let all_rise = monotonic.neg_lo.below(zero);
    let all_fall = monotonic.hi.below(zero);
    let is_one_sided = all_rise | all_fall;

    // Where the monotonic occurrences outweigh each other, some of each kind joins the other group.
    let p = rising.lo();
    let n = falling.lo();
    let scale = one / (rising.hi * falling.hi - p * n);
    let crossing = [share(n * (falling.hi - p) * scale), share(p * (rising.hi - n) * scale)];

    // Where they have one sign together, the others join them while that sign lasts, the most
    // useful first.
    let budget = L::select(all_rise, monotonic.lo(), -monotonic.hi) * L::splat(SAFETY);
    let mut ranked = [[zero; 2]; RANKED];
    let is_ranked = L::set_of(is_one_sided) != 0 && slopes.len() <= RANKED;
    for (&slope, [cost, usefulness]) in slopes.iter().zip(&mut ranked).filter(|_| is_ranked) {
        let turned = Intervals::select(all_rise, slope, -slope);
        *cost = L::select(zero.below(turned.neg_lo.lesser(turned.hi)), turned.neg_lo, zero);
        *usefulness = turned.hi / turned.neg_lo;
    }

    // Each lane takes the weights of the case that it is in.
    let mut sizes = [nothing; 2];
    for (at, (&slope, weights)) in slopes.iter().zip(&mut *weights).enumerate() {
        let rises = slope.neg_lo.at_most(zero);
        let falls = slope.hi.at_most(zero);
        let mut joining = zero;
        if is_ranked && L::set_of(zero.below(ranked[at][0])) != 0 {
            // What the more useful occurrences leave of the budget.
            let mut left = budget;
            for (other, &[cost, usefulness]) in ranked[..slopes.len()].iter().enumerate() {
                let comes_first = if other < at {
                    ranked[at][1].at_most(usefulness)
                } else {
                    ranked[at][1].below(usefulness)
                };
                left = left - L::select(comes_first, cost, zero);
            }
            joining = share(left / ranked[at][0]);
        }
        let joining = L::select(rises | falls, one, joining);

        let crossing = L::select(rises, crossing[0], crossing[1]);
        let own = L::select(zero.below(crossing), (one - crossing) * L::splat(SLACK), one);
        let crossing = crossing * L::splat(SAFETY);
        let mixed = [
            L::select(rises, own, L::select(falls, crossing, zero)),
            L::select(rises, crossing, L::select(falls, own, zero)),
        ];

        *weights = [
            L::select(is_one_sided, L::select(all_rise, joining, zero), mixed[0]),
            L::select(is_one_sided, L::select(all_fall, joining, zero), mixed[1]),
        ];
        sizes = [sizes[0] + slope.times(weights[0]), sizes[1] - slope.times(weights[1])];
    }

    // All of that was a guess. A group stands only if Σ aᵢ·slopeᵢ ≥ 0, or Σ bᵢ·slopeᵢ ≤ 0, holds
    // with outward rounding.
    for (side, size) in sizes.iter().enumerate() {
        let is_confirmed = size.neg_lo.at_most(zero);
        for weights in &mut *weights {
            weights[side] = L::select(is_confirmed, weights[side], zero);
        }
    }
    sizes
}

/// Into [0, 1], with NaN as zero.
#[inline(always)]
fn share<L: Lanes>(value: L) -> L {
    value.greater(L::splat(0.0)).lesser(L::splat(1.0))
}
