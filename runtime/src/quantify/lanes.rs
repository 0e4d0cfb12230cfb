//! Runs one form on many boxes, a box in each lane. Nothing else in `quantify` knows the back end.

use crate::meter::Meter;
use crate::model::{Call, Form, Instance, Machine, OnLanes, Structure, Value};
use boxprune_kernel::{Faults, Interval, Intervals, Lanes};

/// The work of moving an interval into a lane and out again.
const MOVE_WORK: usize = 8;

/// Boxes in the variables of one form, in its order. Or the slopes by those variables.
pub(super) struct Rows {
    count: usize,
    length: usize,
    intervals: Vec<Interval>,
}

impl Rows {
    /// The form's variables of each box, as `map` makes them. It is given the variable's number.
    pub fn of<'a>(
        form: &Form,
        boxes: impl Iterator<Item = &'a [Interval]>,
        map: impl Fn(usize, Interval) -> Interval,
    ) -> Self {
        let length = form.variables.len();
        let intervals = Vec::with_capacity(length * boxes.size_hint().1.unwrap_or(0));
        let mut rows = Self { count: 0, length, intervals };
        for bounds in boxes {
            for &variable in &form.variables {
                rows.intervals.push(map(variable as usize, bounds[variable as usize]));
            }
            rows.count += 1;
        }
        rows
    }

    pub fn row(&self, index: usize) -> &[Interval] {
        &self.intervals[index * self.length..][..self.length]
    }

    pub fn row_mut(&mut self, index: usize) -> &mut [Interval] {
        &mut self.intervals[index * self.length..][..self.length]
    }
}

/// A form's value and slopes on each of some boxes.
pub(super) struct Enclosures {
    pub values: Vec<Value>,
    pub slopes: Rows,
}

pub(super) trait Runner: Send {
    fn enclose(
        &mut self,
        form: &Form,
        boxes: &Rows,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Enclosures;

    /// Narrows each box to where the form may lie in `target`. Returns for each whether anything is left.
    fn project(
        &mut self,
        form: &Form,
        target: Interval,
        boxes: &mut Rows,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Vec<bool>;
}

struct LaneRunner<L> {
    machine: Machine<L>,
    domains: Vec<Intervals<L>>,
}

impl OnLanes<&Structure> for dyn Runner {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        let size = structure.formulas.iter().map(|formula| formula.size).max().unwrap_or(0);
        let domains = vec![Intervals::splat(Interval::ZERO); size];
        Box::new(LaneRunner::<L> { machine: Machine::new(structure), domains })
    }
}

impl<L: Lanes> LaneRunner<L> {
    /// Runs a program on the boxes from `first` on. Spare lanes repeat the last.
    fn run(
        &mut self,
        form: &Form,
        call: Call<'_>,
        boxes: &Rows,
        first: usize,
        instance: &Instance,
    ) -> Faults {
        for lane in 0..L::WIDTH {
            let row = boxes.row((first + lane).min(boxes.count - 1));
            for (&variable, &bound) in form.variables.iter().zip(row) {
                self.domains[variable as usize].set_lane(lane, bound);
            }
        }
        self.machine.run(call, instance, &mut self.domains, L::ALL)
    }
}

impl<L: Lanes> Runner for LaneRunner<L> {
    fn enclose(
        &mut self,
        form: &Form,
        boxes: &Rows,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Enclosures {
        let mut values = Vec::with_capacity(boxes.count);
        let mut slopes = Rows { intervals: Vec::with_capacity(boxes.intervals.len()), ..*boxes };
        for first in (0..boxes.count).step_by(L::WIDTH) {
            let faults = self.run(form, form.call(&form.gradient), boxes, first, instance);
            let outputs = &self.machine.outputs;
            for lane in 0..L::WIDTH.min(boxes.count - first) {
                values.push(Value::in_lane(&outputs[0], faults, lane));
                slopes.intervals.extend(outputs[1..=boxes.length].iter().map(|own| own.lane(lane)));
            }
            meter.spend(form.gradient.work + MOVE_WORK * L::WIDTH * (1 + boxes.length));
        }
        Enclosures { values, slopes }
    }

    fn project(
        &mut self,
        form: &Form,
        target: Interval,
        boxes: &mut Rows,
        instance: &Instance,
        meter: &mut Meter,
    ) -> Vec<bool> {
        let mut is_left = Vec::with_capacity(boxes.count);
        for first in (0..boxes.count).step_by(L::WIDTH) {
            let faults =
                self.run(form, Call { target, ..form.call(&form.project) }, boxes, first, instance);
            for lane in 0..L::WIDTH.min(boxes.count - first) {
                let row = boxes.row_mut(first + lane);
                for (&variable, bound) in form.variables.iter().zip(&mut *row) {
                    *bound = self.domains[variable as usize].lane(lane);
                }
                is_left.push(faults.dead >> lane & 1 == 0 && !row.contains(&Interval::EMPTY));
            }
            meter.spend(form.project.work + MOVE_WORK * L::WIDTH * (1 + boxes.length));
        }
        is_left
    }
}
