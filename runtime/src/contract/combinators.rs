//! Contractors that are made of others.

use super::batch::Batch;
use super::context::Context;
use super::{
    BoxedFilter, Contractor, Empty, Filter, LaneFilter, Narrowed, ShavingFilter, has_shrunk, narrow,
};
use crate::boxes::hull_into;
use crate::meter::Meter;
use boxprune_kernel::{Interval, Lanes};
use std::sync::Arc;

/// One after the other.
pub(crate) struct Sequence<'m>(pub Vec<BoxedFilter<'m>>);

impl<'m> Filter<'m> for Sequence<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.0.iter_mut().try_for_each(|step| step.begin(bounds, context))
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.0.iter_mut().try_for_each(|step| step.contract(bounds, context))
    }
}

/// Again, while some interval loses more than `ratio` of its width.
pub(crate) struct Fixpoint<'m> {
    pub inner: BoxedFilter<'m>,
    pub ratio: f64,
    pub before: Vec<Interval>,
}

impl<'m> Filter<'m> for Fixpoint<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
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
pub(crate) struct Hull<'m> {
    pub parts: [BoxedFilter<'m>; 2],
    pub other: Vec<Interval>,
}

impl<'m> Filter<'m> for Hull<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        bounds.clone_into(&mut self.other);
        let mut run = |part: &mut BoxedFilter<'m>, bounds: &mut [Interval]| {
            context.on_part(|context| {
                part.begin(bounds, context).and_then(|()| part.contract(bounds, context))
            })
        };
        match (run(&mut self.parts[0], bounds), run(&mut self.parts[1], &mut self.other)) {
            (first, Err(Empty)) => return first,
            (Err(Empty), Ok(())) => bounds.copy_from_slice(&self.other),
            (Ok(()), Ok(())) => hull_into(bounds, &self.other),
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

    pub fn all(contractors: &'m [Arc<dyn Contractor>], variables: usize) -> Vec<Self> {
        contractors.iter().map(|contractor| Self::new(&**contractor, variables)).collect()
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

impl<'m> Filter<'m> for Custom<'m> {
    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        let result = self.apply(bounds, &mut context.meter);
        context.meter.spend(Self::WORK);
        result
    }
}

/// Lets any filter work on lanes, by taking them one after the other.
pub(crate) struct LaneByLane<'m>(pub BoxedFilter<'m>);

impl<'m> Filter<'m> for LaneByLane<'m> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.0.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        self.0.contract(bounds, context)
    }
}

impl<'m, L: Lanes> LaneFilter<'m, L> for LaneByLane<'m> {
    fn scratch(&self) -> usize {
        0
    }

    fn contract_lanes(
        &mut self,
        batch: &mut Batch<L>,
        _: Option<usize>,
        context: &mut Context<'m>,
    ) {
        batch.touch_all();
        batch.for_each_box(&mut |bounds| self.0.contract(bounds, context));
    }
}

/// Records the work and the gain of a filter's calls on a whole box, under its name.
pub(crate) struct Measured<F: ?Sized> {
    pub name: &'static str,
    pub inner: Box<F>,
}

impl<'m, F: Filter<'m> + ?Sized> Filter<'m> for Measured<F> {
    fn begin(&mut self, bounds: &[Interval], context: &mut Context<'m>) -> Narrowed {
        self.inner.begin(bounds, context)
    }

    fn contract(&mut self, bounds: &mut [Interval], context: &mut Context<'m>) -> Narrowed {
        context.recorded(self.name, bounds, |bounds, context| self.inner.contract(bounds, context))
    }
}

impl<'m> ShavingFilter<'m> for Measured<dyn ShavingFilter<'m> + 'm> {
    fn load(&mut self, bounds: &[Interval], context: &Context<'m>) {
        self.inner.load(bounds, context);
    }

    fn shave(
        &mut self,
        variable: usize,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Result<f64, Empty> {
        self.inner.shave(variable, bounds, context)
    }

    fn contract_from(
        &mut self,
        changed: &mut dyn Iterator<Item = u32>,
        bounds: &mut [Interval],
        context: &mut Context<'m>,
    ) -> Narrowed {
        self.inner.contract_from(changed, bounds, context)
    }
}
