//! Runs a model's programs on one back end.

use super::instance::Instance;
use super::structure::{Form, Routine, Structure};
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Interval, Intervals, LaneSet, Lanes};

/// One run of a program.
#[derive(Clone, Copy)]
pub(crate) struct Call<'a> {
    pub routine: &'a Routine,
    pub slots: &'a [u32],
    pub constants: usize,
    pub target: Interval,
}

impl Form {
    #[inline(always)]
    pub fn call<'a>(&'a self, routine: &'a Routine) -> Call<'a> {
        Call {
            routine,
            slots: &self.slots,
            constants: self.constants,
            target: self.relation.target(),
        }
    }
}

/// The constants and the scratch space that programs need.
pub(crate) struct Machine<L> {
    pub constants: Vec<Interval>,
    /// The results of the last run.
    pub outputs: Vec<Intervals<L>>,
    pub registers: Vec<Intervals<L>>,
}

impl<L: Lanes> Machine<L> {
    pub fn new(structure: &Structure, instance: &Instance) -> Self {
        let outputs = vec![Intervals::splat(Interval::ZERO); structure.outputs];
        Self { constants: instance.constants.clone(), outputs, registers: Vec::new() }
    }

    /// The frame for a call, and the registers to run its table with.
    #[inline(always)]
    pub fn frame<'a>(
        &'a mut self,
        call: Call<'a>,
        domains: &'a mut [Intervals<L>],
        live: LaneSet,
    ) -> (Frame<'a, Intervals<L>>, &'a mut Vec<Intervals<L>>) {
        let (constants, outputs) = (&self.constants[call.constants..], &mut self.outputs[..]);
        let frame = Frame {
            domains,
            slots: call.slots,
            constants,
            outputs,
            target: call.target,
            live,
            faults: Faults::default(),
        };
        (frame, &mut self.registers)
    }

    /// Runs the generated code, or else the table.
    #[inline(always)]
    pub fn run(&mut self, call: Call<'_>, domains: &mut [Intervals<L>], live: LaneSet) -> Faults {
        let (mut frame, registers) = self.frame(call, domains, live);
        match call.routine.code.as_ref().and_then(L::entry) {
            Some(entry) => entry(&mut frame),
            None => call.routine.table.run(&mut frame, registers),
        }
        frame.faults
    }

    /// The value of a form on one box, and its faults in the lowest bit. `lanes` is scratch space
    /// with room for every variable.
    pub fn evaluate(
        &mut self,
        form: &Form,
        routine: &Routine,
        bounds: &[Interval],
        lanes: &mut [Intervals<L>],
    ) -> (Interval, Faults) {
        for &variable in &form.variables {
            lanes[variable as usize] = Intervals::splat(bounds[variable as usize]);
        }
        let faults = self.run(form.call(routine), lanes, 1);
        let faults = Faults {
            dead: faults.dead & 1,
            partial: faults.partial & 1,
            non_lipschitz: faults.non_lipschitz & 1,
        };
        (if faults.dead == 0 { self.outputs[0].lane(0) } else { Interval::EMPTY }, faults)
    }
}
