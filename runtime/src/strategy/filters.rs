//! Turns the steps of a strategy into the filters that carry them out.

use super::auto::Solving;
use super::{Composition, Opaque};
use crate::contract::{
    BoxedFilter, Custom, Filter, Fixpoint, Hull, Measured, Refutation, Sequence, ShavingFilter,
    ThreeBCid,
};
use crate::model::{OnLanes, Structure};
use crate::newton::Newton;
use crate::propagate::MonotonicityTest;
use crate::relaxation::Relaxation;
use boxprune_kernel::Backend;

#[derive(Clone, Copy)]
pub(super) struct FilterMaker<'m> {
    pub backend: Backend,
    pub structure: &'m Structure,
    /// Whether the filters record their work and their gain.
    pub is_measured: bool,
}

impl<'m> FilterMaker<'m> {
    pub fn filter(self, step: &'m Composition) -> BoxedFilter<'m> {
        let inner = self.unmeasured(step);
        match step.name().filter(|_| self.is_measured) {
            Some(name) => Box::new(Measured { name, inner }),
            None => inner,
        }
    }

    /// The filter of a step that also runs on slices. Only a propagation takes them all at once.
    fn shaving_filter(self, step: &'m Composition) -> Box<dyn ShavingFilter<'m> + 'm> {
        let Self { backend, structure, is_measured } = self;
        let inner = match step {
            Composition::Propagation(options) => {
                <dyn ShavingFilter>::on(backend, (options, structure, is_measured))
            }
            _ => <dyn ShavingFilter>::on(backend, (self.unmeasured(step), structure.size())),
        };
        match step.name().filter(|_| is_measured) {
            Some(name) => Box::new(Measured { name, inner }),
            None => inner,
        }
    }

    fn unmeasured(self, step: &'m Composition) -> BoxedFilter<'m> {
        let Self { backend, structure, is_measured } = self;
        match *step {
            Composition::Propagation(ref options) => {
                <dyn Filter>::on(backend, (options, structure, is_measured))
            }
            Composition::Auto => Box::new(Solving::new(backend, structure, is_measured)),
            Composition::Relaxation => Box::new(Relaxation::new(backend, structure)),
            Composition::Newton => Box::new(Newton::new(backend, structure)),
            Composition::MonotonicityTest => <dyn Filter>::on(backend, MonotonicityTest(structure)),
            Composition::Custom(Opaque(ref contractor)) => {
                Box::new(Custom::new(&**contractor, structure.variables()))
            }

            Composition::Sequence(ref steps) => {
                Box::new(Sequence(steps.iter().map(|step| self.filter(step)).collect()))
            }
            Composition::Union(ref pair) => Box::new(Hull {
                parts: [self.filter(&pair[0]), self.filter(&pair[1])],
                other: Vec::new(),
            }),
            Composition::Fixpoint(ref inner, ratio) => {
                Box::new(Fixpoint { inner: self.filter(inner), ratio, before: Vec::new() })
            }
            Composition::Shave(ref inner) => {
                Box::new(ThreeBCid { inner: self.shaving_filter(inner) })
            }
            Composition::Refute { ref inner, share, is_fast } => {
                Box::new(Refutation::new(self.filter(inner), share, is_fast))
            }
        }
    }
}

impl Composition {
    /// Its name in a profile. One that only combines others has none.
    fn name(&self) -> Option<&'static str> {
        match self {
            Self::Auto => Some("auto"),
            Self::Propagation(propagation) => Some(propagation.name()),
            Self::Relaxation => Some("relaxation"),
            Self::Newton => Some("newton"),
            Self::MonotonicityTest => Some("monotest"),
            Self::Custom(_) => Some("custom"),
            Self::Shave(_) => Some("3bcid"),
            Self::Refute { .. } => Some("kb"),
            Self::Sequence(_) | Self::Union(_) | Self::Fixpoint(..) => None,
        }
    }
}
