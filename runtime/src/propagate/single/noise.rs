//! Tells when a box has become too narrow for single precision.
//!
//! A reduction's *noise* is the width of its value at a point, which is all from padding. That sees every cause at once: an offset,
//! terms that cancel, a long sum, and values near underflow.

use super::reductions::Reduction;
use crate::meter::Meter;
use boxprune_kernel::single::{Bounds, Frame, Registers};
use boxprune_kernel::{Singles, vectorized};

/// A revision is sharp in a lane whose value is this many times as wide as its noise.
const SHARP: f32 = 32.0;

pub(super) struct Noise<S> {
    /// For each reduction, its noise when that was last measured on the box at hand, or ∞ before that.
    levels: Vec<f32>,
    /// The centres of one reduction's variables, and the numbers 0, 1, 2, … that point to them.
    centres: Vec<Bounds<S>>,
    positions: Vec<u32>,
}

impl<S: Singles> Noise<S> {
    pub fn new(reductions: &[Reduction<'_, S>]) -> Self {
        let most = reductions.iter().map(|own| own.form.variables.len()).max().unwrap_or(0);
        Self {
            levels: vec![f32::INFINITY; reductions.len()],
            centres: Vec::with_capacity(most),
            positions: (0..most as u32).collect(),
        }
    }

    /// For a new box.
    pub fn forget(&mut self) {
        self.levels.fill(f32::INFINITY);
    }

    /// Whether the revision that has just run in a frame was sharp in some live lane, or had nothing to cut there.
    #[inline(always)]
    pub fn allows(
        &mut self,
        index: usize,
        reduction: &Reduction<'_, S>,
        frame: &Frame<'_, S>,
        registers: &mut Registers<S>,
        meter: &mut Meter,
    ) -> bool {
        // Noise falls as a box shrinks toward zero, so only a new measurement may forbid.
        if is_sharp(frame, self.levels[index]) {
            return true;
        }
        meter.work += reduction.work as u64 / 2;
        self.levels[index] = self.measure(reduction, frame, registers);
        is_sharp(frame, self.levels[index])
    }

    /// The least noise at the centres of the live lanes.
    fn measure(
        &mut self,
        reduction: &Reduction<'_, S>,
        frame: &Frame<'_, S>,
        registers: &mut Registers<S>,
    ) -> f32 {
        vectorized!(S::Doubles, || {
            self.centres.clear();
            for &variable in frame.variables {
                let domain = frame.domains[variable as usize];
                let centre = (domain.hi - domain.neg_lo) * S::splat(0.5);
                self.centres.push(Bounds { neg_lo: -centre, hi: centre });
            }
            // With the whole line as its target, a revision only evaluates.
            let target = Bounds::splat(Bounds { neg_lo: f32::INFINITY, hi: f32::INFINITY });
            let mut at_the_centres = Frame {
                variables: &self.positions,
                target,
                ..reduction.frame(&mut self.centres, frame.live)
            };
            reduction.revise(&mut at_the_centres, registers);

            let negatives = S::select(
                at_the_centres.live,
                -at_the_centres.value.width(),
                S::splat(f32::NEG_INFINITY),
            );
            // If the form is undefined at every centre, nothing has been seen.
            Some(-negatives.largest()).filter(|level| level.is_finite()).unwrap_or(0.0)
        })
    }
}

#[inline(always)]
fn is_sharp<S: Singles>(&Frame { value, target, live, .. }: &Frame<'_, S>, noise: f32) -> bool {
    let is_wide = S::splat(SHARP * noise).below(value.width());
    let holds = value.neg_lo.at_most(target.neg_lo) & value.hi.at_most(target.hi);
    S::set_of(live & (is_wide | holds)) != 0
}
