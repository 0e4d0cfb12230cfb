//! Contractors that are made of others.

use super::batch::Batch;
use super::context::Context;
use super::{BoxedFilter, Contractor, Empty, Filter, Narrowed, has_shrunk, narrow};
use crate::meter::Meter;
use boxprune_kernel::{Interval, Lanes};

/// One after the other.
pub(crate) struct Sequence<'m, L>(pub Vec<BoxedFilter<'m, L>>);

impl<'m, L: Lanes> Filter<'m, L> for Sequence<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.0.iter_mut().try_for_each(|step| step.begin(bounds, context))
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.0.iter_mut().try_for_each(|step| step.contract(bounds, context))
    }
}

/// Again, while some interval loses more than `ratio` of its width.
pub(crate) struct Fixpoint<'m, L> {
    pub inner: BoxedFilter<'m, L>,
    pub ratio: f64,
    pub before: Vec<Interval>,
}

impl<'m, L: Lanes> Filter<'m, L> for Fixpoint<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        loop {
            bounds.clone_into(&mut self.before);
            self.inner.contract(bounds, context)?;
            if !context.meter.spend(bounds.len())
                || !has_shrunk(&self.before, bounds, self.ratio, context.floor)
            {
                return Ok(());
            }
        }
    }
}

/// The hull of what two contractors leave: a point is kept if either keeps it.
pub(crate) struct Hull<'m, L> {
    pub parts: [BoxedFilter<'m, L>; 2],
    pub other: Vec<Interval>,
}

impl<'m, L: Lanes> Filter<'m, L> for Hull<'m, L> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        bounds.clone_into(&mut self.other);
        let mut run = |part: &mut BoxedFilter<'m, L>, bounds: &mut [Interval]| {
            context.on_part(|context| {
                part.begin(bounds, context).and_then(|()| part.contract(bounds, context))
            })
        };
        match (run(&mut self.parts[0], bounds), run(&mut self.parts[1], &mut self.other)) {
            (first, Err(Empty)) => return first,
            (Err(Empty), Ok(())) => bounds.copy_from_slice(&self.other),
            (Ok(()), Ok(())) => bounds
                .iter_mut()
                .zip(&self.other)
                .for_each(|(bound, other)| *bound = bound.hull(*other)),
        }
        Ok(())
    }
}

/// A user's contractor.
pub(crate) struct Custom<'m> {
    contractor: &'m dyn Contractor,
    copy: Vec<Interval>,
}

impl<'m> Custom<'m> {
    /// A guess at its cost, in the meter's units.
    pub const WORK: usize = 1_000;

    pub fn new(contractor: &'m dyn Contractor, variables: usize) -> Self {
        Self { contractor, copy: vec![Interval::ENTIRE; variables] }
    }

    /// It works on a copy, so that it cannot widen the box.
    pub fn apply(&mut self, bounds: &mut [Interval], meter: &mut Meter) -> Narrowed {
        // It may take any time, so the clock is read before each call.
        meter.pass(usize::MAX);
        if !meter.spend(0) {
            return Ok(());
        }
        let variables = self.copy.len();
        self.copy.copy_from_slice(&bounds[..variables]);
        self.contractor.contract(&mut self.copy);
        bounds.iter_mut().zip(&self.copy).try_for_each(|(bound, allowed)| narrow(bound, *allowed))
    }
}

impl<'m, L: Lanes> Filter<'m, L> for Custom<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        let result = self.apply(bounds, &mut context.meter);
        context.meter.spend(Self::WORK);
        result
    }
}

/// Records the work and the gain of a contractor under its name.
pub(crate) struct Measured<'m, L> {
    pub name: &'static str,
    pub inner: BoxedFilter<'m, L>,
    pub before: Vec<Interval>,
}

impl<'m, L: Lanes> Filter<'m, L> for Measured<'m, L> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m, L>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m, L>) -> Narrowed {
        bounds[..context.structure.variables()].clone_into(&mut self.before);
        let since = context.meter.work;
        let result = self.inner.contract(bounds, context);
        context.meter.record(self.name, since, &self.before, result.ok().map(|()| &*bounds));
        result
    }

    fn scratch(&self) -> usize {
        self.inner.scratch()
    }

    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        changed: Option<usize>,
        context: &mut Context<'m, L>,
    ) {
        self.inner.contract_lanes(batch, changed, context);
    }
}
