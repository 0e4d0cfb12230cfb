//! Encloses a model's outputs on a box.

use super::abscissa::abscissa;
use super::{Instance, Structure};
use crate::meter::Meter;
use boxprune_kernel::plan::{FIRST_ABSCISSA, Written};
use boxprune_kernel::program::Frame;
use boxprune_kernel::{Faults, Interval, Intervals};

/// The work of an instruction on scalars.
const INSTRUCTION_WORK: usize = 8;

impl Structure {
    /// Appends an interval for each output. It is empty where that is nowhere defined, and the whole line once the meter is
    /// interrupted.
    pub fn enclose_outputs(
        &self,
        instance: &Instance,
        bounds: &[Interval],
        meter: &mut Meter,
        values: &mut Vec<Interval>,
    ) {
        let outputs = &self.plan.outputs;
        let mut evaluation =
            Evaluation { instance, bounds, abscissas: Vec::new(), registers: Vec::new(), meter };
        for matrix in &outputs.matrices {
            let elements: Vec<_> = matrix.iter().map(|own| evaluation.value(own)).collect();
            let value = abscissa(&elements, evaluation.meter);
            evaluation.abscissas.push(value);
        }
        values.extend(outputs.values.iter().map(|own| evaluation.value(own)));
    }
}

struct Evaluation<'a> {
    instance: &'a Instance,
    bounds: &'a [Interval],
    /// Of the matrices so far.
    abscissas: Vec<Interval>,
    registers: Vec<Intervals<f64>>,
    meter: &'a mut Meter,
}

impl Evaluation<'_> {
    fn value(&mut self, Written { program, slots, constants }: &Written) -> Interval {
        if !self.meter.spend(INSTRUCTION_WORK * program.instructions.len()) {
            return Interval::ENTIRE;
        }
        let input = |&slot: &u32| match slot.checked_sub(FIRST_ABSCISSA) {
            Some(matrix) => self.abscissas[matrix as usize],
            None => self.bounds[slot as usize],
        };
        if slots.iter().any(|slot| input(slot).is_empty())
            || self.instance.has_an_undefined_constant(program, *constants as usize)
        {
            return Interval::EMPTY;
        }

        let mut frame = Frame {
            domains: &mut slots.iter().map(|slot| input(slot).raw()).collect::<Vec<_>>(),
            slots: &(0..slots.len() as u32).collect::<Vec<_>>(),
            constants: &self.instance.constants[*constants as usize..],
            outputs: &mut [Interval::EMPTY.raw()],
            target: Interval::ENTIRE,
            live: 1,
            faults: Faults::default(),
        };
        program.run(&mut frame, &mut self.registers);
        if frame.faults.dead == 0 { Interval::from_raw(frame.outputs[0]) } else { Interval::EMPTY }
    }
}
