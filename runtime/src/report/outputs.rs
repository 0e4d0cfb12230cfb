//! The values of a model's outputs, on the boxes of a report.

use super::Outcome;
use crate::boxes::Label;
use crate::meter::Meter;
use crate::model::{Instance, Structure};
use boxprune_kernel::Interval;
use std::sync::Arc;

/// A file does not store them, since they follow from its boxes and the model.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Outputs {
    /// With arrays flattened.
    pub names: Arc<[String]>,
    /// For each box in turn.
    pub of_the_boxes: Vec<Interval>,
    pub of_the_witness: Vec<Interval>,
}

/// A box of a report, with its outputs.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    pub label: Label,
    pub bounds: &'a [Interval],
    pub outputs: &'a [Interval],
}

impl Row<'_> {
    pub fn values(self) -> Vec<Interval> {
        [self.bounds, self.outputs].concat()
    }
}

impl Outcome {
    /// Returns false if the meter was interrupted, and has left some as the whole line.
    pub fn enclose_outputs(
        &mut self,
        structure: &Structure,
        instance: &Instance,
        meter: &mut Meter,
    ) -> bool {
        let names = &structure.plan.outputs.names;
        if names.is_empty() {
            return true;
        }
        let mut outputs = Outputs { names: names[..].into(), ..Outputs::default() };
        let mut enclose = |bounds: &[Interval], values: &mut _| {
            structure.enclose_outputs(instance, bounds, meter, values)
        };
        if let Some(witness) = self.standing.as_ref().and_then(|own| own.witness.as_ref()) {
            enclose(witness, &mut outputs.of_the_witness);
        }
        if self.standing.as_ref().is_none_or(|own| own.target.wants_all) {
            self.boxes.iter().for_each(|(_, bounds)| enclose(bounds, &mut outputs.of_the_boxes));
        }
        for branch in &mut self.branches {
            branch.outputs.clear();
            for point in &branch.points {
                let mut values = Vec::new();
                enclose(
                    &point.iter().copied().map(Interval::point).collect::<Vec<_>>(),
                    &mut values,
                );
                branch.outputs.push(values);
            }
        }
        self.outputs = outputs;
        !meter.is_interrupted
    }

    /// The names of the variables, and then those of the outputs.
    pub(super) fn columns(&self) -> Arc<[String]> {
        match self.outputs.names.is_empty() && self.standing.is_none() {
            true => Arc::clone(&self.variables),
            false => self.own_variables().iter().chain(&*self.outputs.names).cloned().collect(),
        }
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = Row<'_>> {
        let (variables, count) = (self.own_variables().len(), self.outputs.names.len());
        self.boxes.labelled().enumerate().map(move |(at, (label, bounds))| Row {
            label,
            bounds: &bounds[..variables],
            outputs: &self.outputs.of_the_boxes[at * count..][..count],
        })
    }
}
