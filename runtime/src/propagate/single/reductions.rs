//! A model's reductions, ready to be revised in single precision.

use crate::contract::words_of;
use crate::model::{Form, Instance, SingleRoutine, Structure};
use boxprune_kernel::Singles;
use boxprune_kernel::single::{Bounds, Entry, Frame, Registers, Revised};
use std::sync::Arc;

pub(super) struct Reduction<'m, S> {
    pub form: &'m Form,
    /// `None` if its shape or its constants are out of the reach of single precision.
    routine: Option<&'m SingleRoutine>,
    code: Option<Entry<S>>,
    numbers: Vec<f32>,
    pub target: Bounds<f32>,
    /// Its variables, as words of a set of intervals.
    pub touches: Vec<(usize, u64)>,
    pub work: usize,
}

impl<S: Singles> Reduction<'_, S> {
    /// A frame for one revision, which fills in the value.
    #[inline(always)]
    pub fn frame<'a>(&'a self, domains: &'a mut [Bounds<S>], live: S) -> Frame<'a, S> {
        let value = Bounds::splat(Bounds { neg_lo: 0.0, hi: 0.0 });
        Frame {
            domains,
            variables: &self.form.variables,
            numbers: &self.numbers,
            target: Bounds::splat(self.target),
            live,
            value,
        }
    }

    /// Runs the generated code, or else the table.
    #[inline(always)]
    pub fn revise(&self, frame: &mut Frame<'_, S>, registers: &mut Registers<S>) -> Revised {
        match (self.code, self.routine) {
            (Some(code), _) => code(frame),
            (None, Some(routine)) => S::run_table(&routine.table, frame, registers),
            (None, None) => Revised::OutOfRange,
        }
    }
}

/// All reductions, with the constants of one instance.
pub(super) struct Reductions<'m, S> {
    pub list: Vec<Reduction<'m, S>>,
    instance: Option<Arc<Instance>>,
}

impl<'m, S: Singles> Reductions<'m, S> {
    pub fn new(structure: &'m Structure) -> Self {
        let reduction = |form: &'m Form| Reduction {
            form,
            routine: None,
            code: None,
            numbers: Vec::new(),
            target: Bounds::around(form.relation.target()),
            touches: words_of(&form.variables),
            work: 0,
        };
        Self { list: structure.reductions.iter().map(reduction).collect(), instance: None }
    }

    /// Takes the constants of an instance, unless it has them already.
    pub fn prepare(&mut self, structure: &'m Structure, instance: &Arc<Instance>) {
        if self.instance.as_ref().is_some_and(|own| Arc::ptr_eq(own, instance)) {
            return;
        }
        self.instance = Some(Arc::clone(instance));
        for (index, own) in self.list.iter_mut().enumerate() {
            let constants = &instance.constants[own.form.constants..];
            own.numbers.clear();
            own.routine = structure
                .single_routine(index)
                .filter(|routine| routine.table.numbers(constants, &mut own.numbers).is_some());
            own.code = own.routine.and_then(|routine| routine.code.as_ref()).and_then(S::entry);
            own.work = own.routine.map_or(0, |routine| routine.work);
        }
    }
}
