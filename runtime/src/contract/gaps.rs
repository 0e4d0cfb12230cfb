//! Collects the gaps that contraction finds inside domains, for the search to split at.
//!
//! After Batnini, Michel and Rueher, *Mind the Gaps* (2005).

use super::batch::Batch;
use super::union::{Union, UnionMachine};
use super::{Empty, Narrowed, narrow};
use crate::meter::Meter;
use crate::model::Structure;
use boxprune_kernel::{Arithmetic, Interval, Lanes};

/// How hard to look for gaps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum GapSearch {
    Off,
    /// Only those that cost nothing: between the slices that survive shaving, and from Newton steps.
    Free,
    /// Those of the projections too, also inside each slice.
    All,
}

pub(crate) struct Gaps {
    pub search: GapSearch,
    /// The variables in which a gap was found at this node, and the values that are left to each.
    found: Vec<(usize, Union)>,
    machine: UnionMachine,
    across_slices: Vec<Union>,
}

impl Gaps {
    pub fn new(structure: &Structure, search: GapSearch) -> Self {
        let size = if search == GapSearch::All { structure.size() } else { 0 };
        Self {
            search,
            found: Vec::new(),
            machine: UnionMachine::new(size),
            across_slices: Vec::new(),
        }
    }

    pub fn clear(&mut self) {
        self.found.clear();
    }

    pub fn found(&self) -> &[(usize, Union)] {
        &self.found
    }

    /// Notes that a variable lies in `allowed`.
    pub fn restrict(&mut self, variable: usize, allowed: Union) {
        if self.search == GapSearch::Off || allowed.pieces().len() < 2 {
            return;
        }
        match self.found.iter_mut().find(|(own, _)| *own == variable) {
            Some((_, known)) => *known = known.meet(allowed),
            None => self.found.push((variable, allowed)),
        }
    }

    /// Notes the gap of a Newton step, in which slope · (x − centre) must lie in `wanted`, and x
    /// in `domain`. Only a step on the variable's whole domain may be noted.
    pub fn restrict_by_slope(
        &mut self,
        variable: usize,
        domain: Interval,
        centre: f64,
        slope: Interval,
        wanted: Interval,
    ) {
        if self.search != GapSearch::Off && slope.contains(0.0) && !wanted.contains(0.0) {
            let offsets = Union::from(domain - centre).mul_reverse(slope.into(), wanted.into());
            self.restrict(variable, offsets.add(Interval::point(centre).into()));
        }
    }

    /// Projects each constraint that can make a gap, on the unions in the machine.
    fn project(
        &mut self,
        structure: &Structure,
        constants: &[Interval],
        meter: &mut Meter,
    ) -> Narrowed {
        for form in structure.reductions.iter().filter(|form| form.makes_gaps) {
            self.machine.project(form.call(&form.project), constants).ok_or(Empty)?;
            if !meter.spend(UnionMachine::WORK * form.project.work) {
                break;
            }
        }
        Ok(())
    }

    /// Notes the gaps that the slices of a shaved variable leave, after the paper's section 6: a
    /// value is possible only if some surviving slice allows it.
    pub fn restrict_by_slices<L: Lanes>(
        &mut self,
        batch: &Batch<L>,
        structure: &Structure,
        constants: &[Interval],
        meter: &mut Meter,
    ) {
        for lane in batch.live_lanes() {
            meter.pass(UnionMachine::WORK * structure.size());
            for (union, domain) in self.machine.domains.iter_mut().zip(&batch.domains) {
                *union = domain.lane(lane).into();
            }
            if self.project(structure, constants, meter).is_ok() {
                self.across_slices.resize(structure.variables(), Interval::EMPTY.into());
                for (all, own) in self.across_slices.iter_mut().zip(&self.machine.domains) {
                    for piece in own.pieces() {
                        all.insert(*piece);
                    }
                }
            }
        }
    }

    /// Ends the slices of one variable.
    pub fn close_slices(&mut self) {
        while let Some(allowed) = self.across_slices.pop() {
            self.restrict(self.across_slices.len(), allowed);
        }
    }

    /// Adds the gaps of the projections on a node's final box, and fits box and gaps to each other.
    pub fn finish(
        &mut self,
        bounds: &mut [Interval],
        structure: &Structure,
        constants: &[Interval],
        meter: &mut Meter,
    ) -> Narrowed {
        if self.search == GapSearch::All {
            for (union, bound) in self.machine.domains.iter_mut().zip(&*bounds) {
                *union = (*bound).into();
            }
            self.project(structure, constants, meter)?;
            for variable in 0..structure.variables() {
                self.restrict(variable, self.machine.domains[variable]);
            }
        }
        self.fit(bounds)
    }

    /// Fits box and gaps to each other. Whatever narrows the box after that must call this again,
    /// or the parts of a split would reach outside the box.
    pub fn fit(&mut self, bounds: &mut [Interval]) -> Narrowed {
        self.found.iter_mut().try_for_each(|(variable, allowed)| {
            *allowed = allowed.meet(bounds[*variable].into());
            narrow(&mut bounds[*variable], allowed.hull())
        })
    }
}
