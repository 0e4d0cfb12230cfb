//! kB(w): removes a slice at the end of a domain when a weaker contractor empties it.
//!
//! After Lebbah and Lhomme, *Accelerating filtering techniques for numeric CSPs* (2002), operators
//! 3 and 4. Over 2B this is 3B, over 3B it is 4B, and so on. Each level multiplies the cost by
//! about the number of variables times log(1/w). A slice that is refuted is followed by one twice
//! as wide, and one that is not by its half, down to w.

use super::context::Context;
use super::prediction::Predictor;
use super::{BoxedFilter, Empty, Filter, Narrowed};
use boxprune_kernel::Interval;

pub(crate) struct Refutation<'m> {
    inner: BoxedFilter<'m>,
    /// w, as a share of each domain's width at the start.
    share: f64,
    /// Whether the contractors below give up when they predict failure: Fast-kB.
    is_fast: bool,
    predictor: Predictor,
    finest: Vec<f64>,
    slice: Vec<Interval>,
}

impl<'m> Refutation<'m> {
    pub fn new(inner: BoxedFilter<'m>, share: f64, is_fast: bool) -> Self {
        Self {
            inner,
            share,
            is_fast,
            predictor: Predictor::default(),
            finest: Vec::new(),
            slice: Vec::new(),
        }
    }

    fn refutes(
        &mut self,
        variable: usize,
        slice: Interval,
        bounds: &[Interval],
        context: &mut Context<'m>,
    ) -> bool {
        context.meter.pass(bounds.len());
        bounds.clone_into(&mut self.slice);
        self.slice[variable] = slice;
        let outer = std::mem::replace(&mut context.may_give_up, self.is_fast);
        let result = context.on_part(|context| self.inner.contract(&mut self.slice, context));
        context.may_give_up = outer;
        result.is_err()
    }

    /// Shaves the lower end of a variable or, `mirrored`, the upper. Returns whether it moved.
    fn shave_end(
        &mut self,
        variable: usize,
        mirrored: bool,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<bool, Empty> {
        let turned = |interval: Interval| if mirrored { -interval } else { interval };
        let finest = self.finest[variable];
        let mut has_moved = false;
        let mut width = finest;
        while width >= finest && bounds[variable].is_bounded() && !context.meter.is_interrupted {
            let domain = turned(bounds[variable]);
            let cut = (domain.lo() + width).min(domain.hi());
            if cut > domain.lo()
                && self.refutes(variable, turned(Interval::new(domain.lo(), cut)), bounds, context)
            {
                if cut == domain.hi() {
                    return Err(Empty);
                }
                bounds[variable] = turned(Interval::new(cut, domain.hi()));
                // An infinite width would never fall below `finest` again.
                has_moved = true;
                width = (2.0 * width).min(f64::MAX);
            } else {
                width /= 2.0;
            }
        }
        Ok(has_moved)
    }
}

impl<'m> Filter<'m> for Refutation<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let variables = context.structure.variables();
        self.inner.contract(bounds, context)?;
        let finest = |domain: &Interval| {
            (domain.width().min(f64::MAX) * self.share)
                .max(context.floor)
                .clamp(f64::MIN_POSITIVE, f64::MAX)
        };
        self.finest.clear();
        self.finest.extend(bounds[..variables].iter().map(finest));
        self.predictor.reset();
        loop {
            if context.may_give_up && self.predictor.predicts_survival(&bounds[..variables]) {
                return Ok(());
            }
            let mut has_moved = false;
            for variable in 0..variables {
                if self.shave_end(variable, false, bounds, context)?
                    | self.shave_end(variable, true, bounds, context)?
                {
                    self.inner.contract(bounds, context)?;
                    has_moved = true;
                }
            }
            if !has_moved {
                return Ok(());
            }
        }
    }
}
