//! The values and the gradients of forms, on a point or a box in each lane.

use super::form::Form;
use super::instance::Instance;
use super::machine::Machine;
use super::on_lanes::OnLanes;
use super::structure::Structure;
use crate::meter::Meter;
use boxprune_kernel::{Faults, Interval, Intervals, Lanes};

/// A form's value in one lane.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Value {
    /// It is empty where the form is nowhere defined.
    pub range: Interval,
    pub is_defined: bool,
    /// The mean value theorem holds with its slopes.
    pub is_lipschitz: bool,
}

impl Value {
    #[inline(always)]
    pub fn in_lane<L: Lanes>(ranges: &Intervals<L>, faults: Faults, lane: usize) -> Self {
        let range = if faults.dead >> lane & 1 == 0 { ranges.lane(lane) } else { Interval::EMPTY };
        let is_defined = faults.partial >> lane & 1 == 0 && !range.is_empty();
        Self {
            range,
            is_defined,
            is_lipschitz: is_defined && faults.non_lipschitz >> lane & 1 == 0,
        }
    }
}

/// What some forms gave in one lane, in the order in which they were run.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sample {
    pub values: Vec<Value>,
    slopes: Vec<Interval>,
    /// Where the slopes of each form start.
    starts: Vec<usize>,
}

impl Sample {
    /// Each variable of the form that was run as `row`, with the slope by it.
    pub fn slopes<'a>(
        &'a self,
        row: usize,
        form: &'a Form,
    ) -> impl Iterator<Item = (usize, Interval)> + Clone {
        let variables = form.variables.iter().map(|&variable| variable as usize);
        variables.zip(self.slopes[self.starts[row]..].iter().copied())
    }
}

/// Runs gradients, for code that need not know the back end.
pub(crate) trait Sampler: Send {
    fn lanes(&self) -> usize;

    fn set(&mut self, lane: usize, variable: usize, value: Interval);

    /// Sets all variables. Lane 0 goes first, since it fills the other lanes too.
    fn set_point(&mut self, lane: usize, point: &[f64]);

    /// The same, for a box.
    fn set_box(&mut self, lane: usize, bounds: &[Interval]);

    /// Runs some forms and then one more, which are the *rows* until the next run.
    fn run(&mut self, forms: &[Form], last: &Form, instance: &Instance, meter: &mut Meter);

    fn value(&self, row: usize, lane: usize) -> Value;

    fn read(&self, lane: usize, sample: &mut Sample);
}

struct LaneSampler<L> {
    machine: Machine<L>,
    domains: Vec<Intervals<L>>,
    values: Vec<(Intervals<L>, Faults)>,
    slopes: Vec<Intervals<L>>,
    starts: Vec<usize>,
}

impl OnLanes<&Structure> for dyn Sampler {
    fn on_lanes<L: Lanes>(structure: &Structure) -> Box<Self> {
        Box::new(LaneSampler::<L> {
            machine: Machine::new(structure),
            domains: vec![Intervals::splat(Interval::ZERO); structure.variables()],
            values: Vec::new(),
            slopes: Vec::new(),
            starts: Vec::new(),
        })
    }
}

impl<L: Lanes> LaneSampler<L> {
    #[inline(always)]
    fn set_all(&mut self, lane: usize, values: impl Iterator<Item = Interval>) {
        for (domain, value) in self.domains.iter_mut().zip(values) {
            match lane {
                0 => *domain = Intervals::splat(value),
                _ => domain.set_lane(lane, value),
            }
        }
    }
}

impl<L: Lanes> Sampler for LaneSampler<L> {
    fn lanes(&self) -> usize {
        L::WIDTH
    }

    fn set(&mut self, lane: usize, variable: usize, value: Interval) {
        self.domains[variable].set_lane(lane, value);
    }

    fn set_point(&mut self, lane: usize, point: &[f64]) {
        L::vectorized(
            #[inline(always)]
            || self.set_all(lane, point.iter().map(|&value| Interval::point(value))),
        );
    }

    fn set_box(&mut self, lane: usize, bounds: &[Interval]) {
        L::vectorized(
            #[inline(always)]
            || self.set_all(lane, bounds.iter().copied()),
        );
    }

    fn run(&mut self, forms: &[Form], last: &Form, instance: &Instance, meter: &mut Meter) {
        self.values.clear();
        self.slopes.clear();
        self.starts.clear();
        for form in forms.iter().chain([last]) {
            let faults =
                self.machine.run(form.call(&form.gradient), instance, &mut self.domains, L::ALL);
            meter.spend(form.gradient.work + 4 * form.variables.len());
            self.starts.push(self.slopes.len());
            self.values.push((self.machine.outputs[0], faults));
            self.slopes.extend_from_slice(&self.machine.outputs[1..=form.variables.len()]);
        }
    }

    fn value(&self, row: usize, lane: usize) -> Value {
        let (ranges, faults) = &self.values[row];
        Value::in_lane(ranges, *faults, lane)
    }

    fn read(&self, lane: usize, sample: &mut Sample) {
        sample.values.clear();
        sample.values.extend((0..self.values.len()).map(|row| self.value(row, lane)));
        sample.slopes.clear();
        sample.slopes.extend(self.slopes.iter().map(|slopes| slopes.lane(lane)));
        sample.starts.clone_from(&self.starts);
    }
}
