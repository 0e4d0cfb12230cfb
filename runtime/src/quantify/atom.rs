//! Narrows boxes to where one comparison is true, or to where it is false.
//!
//! It is false where it is undefined. So no point is removed from the false side of a box on which the
//! comparison may be undefined somewhere.

use super::lanes::{Enclosures, Rows};
use super::mean_value::MeanValue;
use super::pass::{Part, Pass};
use crate::model::{Form, Value};
use boxprune_kernel::Interval;
use boxprune_kernel::plan::Relation;

pub(super) fn centre(bound: Interval) -> Interval {
    Interval::point(bound.mid())
}

/// Whether a comparison has this truth value at no point of a box on which it has this value.
pub(super) fn is_never(truth: bool, relation: Relation, value: Value) -> bool {
    match truth {
        true => relation.never_holds(value.range),
        false => value.is_defined && relation.always_holds(value.range),
    }
}

/// A form on some boxes, and at their centres if that can tell more.
pub(super) struct Centred<'a> {
    boxes: &'a Rows,
    pub on_the_boxes: Enclosures,
    pub at_the_centres: Vec<Value>,
}

impl Centred<'_> {
    pub fn mean_value(&self, index: usize) -> Option<MeanValue<'_>> {
        let centre = self.at_the_centres.get(index)?;
        let slopes = self.on_the_boxes.slopes.row(index);
        let is_valid = self.on_the_boxes.values[index].is_lipschitz
            && centre.is_defined
            && !slopes.contains(&Interval::EMPTY);
        is_valid.then(|| MeanValue {
            at_the_centre: centre.range,
            slopes,
            bounds: self.boxes.row(index),
        })
    }

    pub fn value(&self, index: usize) -> Value {
        let value = self.on_the_boxes.values[index];
        let range = self.mean_value(index).map_or(Interval::ENTIRE, |form| form.range());
        Value { range: value.range.intersect(range), ..value }
    }
}

impl Pass<'_> {
    pub(super) fn enclose(&mut self, form: &Form, boxes: &Rows) -> Enclosures {
        self.runner.enclose(form, boxes, self.instance, self.meter)
    }

    pub(super) fn centred<'a>(
        &mut self,
        form: &Form,
        boxes: &'a Rows,
        centres: Option<&Rows>,
    ) -> Centred<'a> {
        let at_the_centres =
            centres.map_or(Vec::new(), |centres| self.enclose(form, centres).values);
        Centred { boxes, on_the_boxes: self.enclose(form, boxes), at_the_centres }
    }

    /// Narrows each part to where a comparison may be true, by its projection alone.
    pub(super) fn project(&mut self, form: &Form, parts: &mut [Part<'_>]) {
        let open: Vec<_> =
            parts.iter_mut().filter(|part| part.is_alive && self.has_work()).collect();
        let mut boxes = Rows::of(form, open.iter().map(|part| &part.bounds[..]), |_, bound| bound);
        let is_left = self.runner.project(
            form,
            form.relation.target(),
            &mut boxes,
            self.instance,
            self.meter,
        );
        for (index, part) in open.into_iter().enumerate() {
            part.is_alive = is_left[index];
            for (&variable, &bound) in form.variables.iter().zip(boxes.row(index)) {
                part.bounds[variable as usize] = bound;
            }
        }
    }

    /// Narrows each part to where a comparison may have a truth value.
    pub(super) fn revise(&mut self, form: &Form, truth: bool, parts: &mut [Part<'_>]) {
        let mut open: Vec<_> = parts.iter_mut().filter(|part| part.is_alive).collect();
        if open.is_empty() || !self.has_work() {
            return;
        }
        let relation = if truth { Some(form.relation) } else { form.relation.opposite() };
        let rows = |map: fn(usize, Interval) -> Interval| {
            Rows::of(form, open.iter().map(|part| &part.bounds[..]), map)
        };

        // Where no variable repeats, the projection alone is as good as can be.
        // Centres for all: work × 1.17 on 53 test models. For none: × 1.2 on 32, and 1 is lost.
        let boxes = rows(|_, bound| bound);
        let mut narrowed = rows(|_, bound| bound);
        let centres = (relation.is_some() && !form.repeated.is_empty())
            .then(|| rows(|_, bound| centre(bound)));
        let centred = self.centred(form, &boxes, centres.as_ref());
        let is_left = relation.map(|relation| {
            self.runner.project(form, relation.target(), &mut narrowed, self.instance, self.meter)
        });

        for (index, part) in open.iter_mut().enumerate() {
            let value = centred.value(index);
            part.is_alive = !is_never(truth, form.relation, value);
            let may_narrow = part.is_alive
                && (truth || value.is_defined)
                && !is_never(!truth, form.relation, value);
            let Some((relation, is_left)) = relation.zip(is_left.as_ref()).filter(|_| may_narrow)
            else {
                continue;
            };

            part.is_alive = is_left[index];
            let mean_value = centred.mean_value(index);
            for (at, (&variable, &projected)) in
                form.variables.iter().zip(narrowed.row(index)).enumerate()
            {
                let allowed = mean_value
                    .as_ref()
                    .map_or(Interval::ENTIRE, |own| own.allowed(at, relation.target()));
                let bound = &mut part.bounds[variable as usize];
                *bound = bound.intersect(projected).intersect(allowed);
                part.is_alive &= !bound.is_empty();
            }
        }
    }
}
