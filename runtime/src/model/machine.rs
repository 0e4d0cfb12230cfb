//! Runs a model's programs on one back end.

use super::exact::ExactCall;
use super::form::{Form, Routine};
use super::instance::Instance;
use super::on_lanes::OnLanes;
use super::structure::Structure;
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Interval, Intervals, LaneSet, Lanes, vectorized};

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

    pub fn exact_call<'a>(&'a self, routine: &'a Routine) -> ExactCall<'a> {
        ExactCall { program: &routine.table, slots: &self.slots, constants: self.constants }
    }
}

/// The scratch space that programs need, on the lanes `L`.
pub(crate) struct Machine<L> {
    /// The results of the last run.
    pub outputs: Vec<Intervals<L>>,
    pub registers: Vec<Intervals<L>>,
}

impl<L: Lanes> Machine<L> {
    pub fn new(structure: &Structure) -> Self {
        let outputs = vec![Intervals::splat(Interval::ZERO); structure.outputs];
        Self { outputs, registers: Vec::new() }
    }

    /// The frame for a call, and the registers to run its table with.
    #[inline(always)]
    pub fn frame<'a>(
        &'a mut self,
        call: Call<'a>,
        instance: &'a Instance,
        domains: &'a mut [Intervals<L>],
        live: LaneSet,
    ) -> (Frame<'a, Intervals<L>>, &'a mut Vec<Intervals<L>>) {
        let frame = Frame {
            domains,
            slots: call.slots,
            constants: &instance.constants[call.constants..],
            outputs: &mut self.outputs,
            target: call.target,
            live,
            faults: Faults::default(),
        };
        (frame, &mut self.registers)
    }

    /// Runs the generated code, or else the table.
    #[inline(always)]
    pub fn run(
        &mut self,
        call: Call<'_>,
        instance: &Instance,
        domains: &mut [Intervals<L>],
        live: LaneSet,
    ) -> Faults {
        let (mut frame, registers) = self.frame(call, instance, domains, live);
        match call.routine.code.as_ref().and_then(L::entry) {
            Some(entry) => entry(&mut frame),
            None => call.routine.table.run(&mut frame, registers),
        }
        frame.faults
    }
}

/// Runs programs on a single box, for code that need not know the back end.
pub(crate) trait RunOnBox: Send {
    /// Returns the faults, in the lowest bit.
    fn run(&mut self, call: Call<'_>, instance: &Instance, bounds: &[Interval]) -> Faults;
    /// A result of the last run.
    fn output(&self, index: usize) -> Interval;
    /// What the last run has left of a variable that it read.
    fn domain(&self, variable: usize) -> Interval;

    /// The value of a form on a box, and the width of its value at the centre, which is what rounding adds. `None` if it may be
    /// undefined or not smooth, or if there is only one lane.
    fn value_and_noise(
        &mut self,
        call: Call<'_>,
        instance: &Instance,
        bounds: &[Interval],
    ) -> Option<(Interval, f64)>;

    /// The value of a form, which is empty where that is nowhere defined.
    fn evaluate(
        &mut self,
        call: Call<'_>,
        instance: &Instance,
        bounds: &[Interval],
    ) -> (Interval, Faults) {
        let faults = self.run(call, instance, bounds);
        (if faults.dead == 0 { self.output(0) } else { Interval::EMPTY }, faults)
    }
}

pub(crate) struct BoxMachine<L> {
    pub machine: Machine<L>,
    lanes: Vec<Intervals<L>>,
}

impl<L: Lanes> BoxMachine<L> {
    pub fn new(structure: &Structure) -> Self {
        let lanes = vec![Intervals::splat(Interval::ENTIRE); structure.variables()];
        Self { machine: Machine::new(structure), lanes }
    }
}

impl OnLanes<&Structure> for dyn RunOnBox {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        Box::new(BoxMachine::<L>::new(structure))
    }
}

impl<L: Lanes> RunOnBox for BoxMachine<L> {
    fn run(&mut self, call: Call<'_>, instance: &Instance, bounds: &[Interval]) -> Faults {
        for &variable in call.slots {
            self.lanes[variable as usize] = Intervals::splat(bounds[variable as usize]);
        }
        let Faults { dead, partial, non_lipschitz } =
            self.machine.run(call, instance, &mut self.lanes, 1);
        Faults { dead: dead & 1, partial: partial & 1, non_lipschitz: non_lipschitz & 1 }
    }

    fn value_and_noise(
        &mut self,
        call: Call<'_>,
        instance: &Instance,
        bounds: &[Interval],
    ) -> Option<(Interval, f64)> {
        vectorized!(L, || {
            for &variable in call.slots {
                let domain = Intervals::<L>::splat(bounds[variable as usize]);
                self.lanes[variable as usize] =
                    Intervals::select(L::mask_of(1), domain, Intervals::point(domain.centre()));
            }
        });
        let faults = self.machine.run(call, instance, &mut self.lanes, L::ALL);
        let value = &self.machine.outputs[0];
        (L::WIDTH > 1 && faults == Faults::default())
            .then(|| (value.lane(0), value.lane(1).raw().width()))
    }

    fn output(&self, index: usize) -> Interval {
        self.machine.outputs[index].lane(0)
    }

    fn domain(&self, variable: usize) -> Interval {
        self.lanes[variable].lane(0)
    }
}
