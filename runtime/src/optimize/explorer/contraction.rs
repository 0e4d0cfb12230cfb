//! Contracts a box. One method *leads*, and the others follow on credit: the least squares of a plain fit, the outer approximation
//! while integers are open, and else the steps that look at the box alone.

use super::{Explorer, MOST_PASSES};
use crate::contract::{Narrowed, narrow};
use crate::proof::Witness;
use boxprune_kernel::Interval;

/// A fit is bounded again once its variables have lost so many widths between them.
const WORTH_A_REPEAT: f64 = 1.0;
/// A search that ends within so much work computes no Hessian.
const BEFORE_A_HESSIAN: u64 = 2_000_000;

impl Explorer<'_> {
    pub(super) fn contract(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let was_unbounded = self.distance(bounds).is_some();
        self.cut(bounds)?;
        self.approximation.forget();
        self.bound_the_fit(bounds)?;
        if !(self.is_a_plain_fit && self.context.structure.constraints.is_empty()) {
            self.contractors.propagate(bounds, &mut self.context)?;
            self.separate(bounds)?;
        }

        if self.is_a_plain_fit {
            self.follow(bounds, was_unbounded)
        } else if self.approximation.leads(bounds, &self.context) {
            self.approximate(bounds)?;
            match self.approximation.fractional.is_empty() {
                true => self.contract_on_its_own(bounds, was_unbounded),
                false => self.follow(bounds, was_unbounded),
            }
        } else {
            self.contract_on_its_own(bounds, was_unbounded)?;
            self.bound_by_convexity(bounds)?;
            if self.approximation.may_follow(&self.context) {
                self.approximate(bounds)
            } else {
                Ok(())
            }
        }
    }

    /// Runs the steps that look at this box alone, as far as their credit goes.
    fn follow(&mut self, bounds: &mut [Interval], was_unbounded: bool) -> Narrowed {
        if !self.credit.is_left(&self.context.meter) {
            return Ok(());
        }
        let since = self.context.meter.work;
        let before = bounds[self.cost];
        let result = self
            .contractors
            .propagate(bounds, &mut self.context)
            .and_then(|()| self.contract_on_its_own(bounds, was_unbounded));
        self.credit.settle(
            since,
            before,
            result.ok().map(|()| bounds[self.cost]),
            &self.context.meter,
        );
        result
    }

    fn bound_the_fit(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Self { fit: Some(fit), context, guide, .. } = self else { return Ok(()) };
        for _ in 0..MOST_PASSES {
            let gain = context.recorded("least squares", bounds, |bounds, context| {
                fit.narrow(bounds, &mut guide.point, context)
            })?;
            if gain < WORTH_A_REPEAT {
                break;
            }
        }
        self.cut(bounds)
    }

    fn bound_by_convexity(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Self { convexity: Some((convexity, credit)), context, guide, .. } = self else {
            return Ok(());
        };
        if context.meter.work < BEFORE_A_HESSIAN {
            return Ok(());
        }
        narrow(&mut bounds[self.cost], Interval::new(convexity.floor(context), f64::INFINITY))?;
        if !credit.is_left(&context.meter) {
            return self.cut(bounds);
        }
        let since = context.meter.work;
        let before = bounds[self.cost];
        let result = context.recorded("convexity", bounds, |bounds, context| {
            convexity.narrow(bounds, &mut guide.point, context)
        });
        credit.settle(since, before, result.ok().map(|()| bounds[self.cost]), &context.meter);
        result?;
        self.cut(bounds)
    }

    fn approximate(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Self { approximation, context, guide, .. } = self;
        approximation.prepare(
            bounds,
            self.levels.cut,
            &mut self.contractors,
            &self.common,
            context,
        );
        let since = context.meter.work;
        let before = bounds[self.cost];
        let result = context.recorded("outer", bounds, |bounds, context| {
            approximation.narrow(bounds, &mut guide.point, context)
        });
        approximation.credit.settle(
            since,
            before,
            result.ok().map(|()| bounds[self.cost]),
            &context.meter,
        );

        // A split that has led to an empty box has raised the bound to the cut at least.
        let least = result.map_or(Some(before.hi()), |()| approximation.least);
        if let Some((origin, least)) = self.origin.take().zip(least) {
            self.pseudocosts.observe(origin, least);
        }
        result?;
        self.cut(bounds)
    }

    /// The steps that look at this box alone.
    pub(super) fn contract_on_its_own(
        &mut self,
        bounds: &mut [Interval],
        was_unbounded: bool,
    ) -> Narrowed {
        // With no solution yet, the first nodes leave the far model for when there is a cut.
        // With no far model, 2 of the 8 models that use it are lost.
        let is_ready = self.levels.cut.is_finite() || self.context.memory.depth > 2;
        if is_ready && self.distance(bounds).is_some() {
            self.far.narrow(bounds, self.levels.cut, &self.common, &mut self.context)?;
            self.contractors.propagate(bounds, &mut self.context)?;
        }
        if was_unbounded {
            self.minimise_independent_terms(bounds)?;
        }
        for _ in 0..MOST_PASSES {
            if !self.slopes.examine(
                bounds,
                &mut *self.upper.local.sampler,
                &self.common,
                &mut self.context,
            )? {
                break;
            }
            self.contractors.propagate(bounds, &mut self.context)?;
        }
        self.has_slopes = true;
        self.cut(bounds)?;

        self.refocus();
        self.branching.rank(bounds, &self.common.finest, &self.slopes.sample, &[], &self.common);
        self.contractors.tighten(
            &self.branching.order,
            bounds,
            &mut self.guide,
            &mut self.context,
        )?;
        self.cut(bounds)
    }

    /// Gives the guide the best solution with its auxiliaries, unless it has that already.
    /// Off: 2 convex problems of the corpus are lost.
    fn refocus(&mut self) {
        if std::mem::replace(&mut self.cost_of_the_focus, self.levels.upper) == self.levels.upper {
            return;
        }
        self.guide.focus.clear();
        let Some(Witness { mut bounds, .. }) = self.common.shared.witness() else { return };
        bounds.resize(self.context.structure.size(), Interval::ENTIRE);
        if self.context.on_part(|context| self.contractors.propagate(&mut bounds, context)).is_ok()
        {
            self.guide.focus.extend(bounds.iter().map(|bound| bound.mid()));
        }
    }

    /// Off: work × 1.5 on 22 models, and 1 is lost.
    pub(super) fn minimise_independent_terms(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let sampler = &mut *self.upper.local.sampler;
        self.independent.narrow(
            bounds,
            &mut self.guide.point,
            sampler,
            &self.common,
            &mut self.context,
        )
    }

    /// Contracts with the formulas, and tells the branching which are still open.
    fn separate(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let Some(separator) = &mut self.upper.separator else { return Ok(()) };
        separator.contract(bounds, &self.common.exact, &mut self.context.meter)?;
        self.branching.in_open_formulas.clear();
        self.branching.in_open_formulas.extend(separator.open_variables());
        self.contractors.propagate(bounds, &mut self.context)
    }
}
