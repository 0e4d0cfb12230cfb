//! The reduction functions of a propagation: what each reads and narrows, and what it costs.

use super::options::{Extension, Narrowing, Propagation, Revision};
use super::primitive::{Primitive, decompose};
use super::univariate::Projection;
use crate::contract::{Custom, words_of};
use crate::model::{Form, Structure};
use std::borrow::Cow;
use std::ops::Range;

/// A constraint of n variables has n functions of each narrowing, and each reads all n. Beyond so many reads in all,
/// listing them would take seconds and gigabytes, so the constraints that are left get HC4.
const MOST_READS: usize = 10_000_000;

pub(super) enum Reviser<'m> {
    Hc4(&'m Form),
    Hc4OnUnions(&'m Form),
    /// The form of this index in the Mohc reviser.
    Mohc(usize),
    Narrowing(Projection<'m>, Narrowing),
    Primitive(Box<Primitive>),
    Custom(usize),
}

pub(super) struct ReductionFunction<'m> {
    pub reviser: Reviser<'m>,
    /// The variables whose change makes it worth another call.
    pub reads: Cow<'m, [u32]>,
    /// Which of those it may narrow.
    written: Range<usize>,
    /// Those it reads, as words of a batch's set of touched intervals.
    pub touches: Vec<(usize, u64)>,
    /// Weak functions have low ranks.
    pub rank: usize,
    /// Its least cost, in the meter's units.
    pub work: usize,
    pub constraint: Option<usize>,
}

impl<'m> ReductionFunction<'m> {
    fn new(
        reviser: Reviser<'m>,
        reads: Cow<'m, [u32]>,
        work: usize,
        constraint: Option<usize>,
    ) -> Self {
        Self {
            reviser,
            written: 0..reads.len(),
            touches: words_of(&reads),
            reads,
            rank: usize::MAX,
            work,
            constraint,
        }
    }

    fn whole(reviser: Reviser<'m>, form: &'m Form) -> Self {
        Self::new(
            reviser,
            Cow::Borrowed(&form.variables),
            form.project.work + 3 * form.variables.len(),
            form.constraint,
        )
    }

    #[inline(always)]
    pub fn writes(&self) -> &[u32] {
        &self.reads[self.written.clone()]
    }
}

/// All functions of a propagation.
pub(super) struct Functions<'m> {
    pub list: Vec<ReductionFunction<'m>>,
    /// The intervals of a batch that stand for the results of primitive constraints.
    pub intermediates: Range<usize>,
}

impl<'m> Functions<'m> {
    pub fn new(options: &'m Propagation, structure: &'m Structure) -> Self {
        let mut functions =
            Self { list: Vec::new(), intermediates: structure.size()..structure.size() };
        match &options.method {
            Revision::Hc4 { keeps_unions } => {
                let reviser = if *keeps_unions { Reviser::Hc4OnUnions } else { Reviser::Hc4 };
                for form in &structure.reductions {
                    functions.add(reviser(form), form);
                }
            }
            Revision::Mohc(_) => functions.add_mohc(structure),
            Revision::Narrowings(narrowings, extension) => {
                functions.add_narrowings(structure, narrowings, *extension)
            }
            Revision::Primitive => functions.add_primitives(structure),
        }

        for (index, contractor) in options.custom.iter().enumerate() {
            let reads =
                contractor.variables().unwrap_or_else(|| (0..structure.variables()).collect());
            let reads: Vec<_> = reads.into_iter().map(|variable| variable as u32).collect();
            functions.list.push(ReductionFunction::new(
                Reviser::Custom(index),
                Cow::Owned(reads),
                Custom::WORK,
                None,
            ));
        }
        functions
    }

    fn add(&mut self, reviser: Reviser<'m>, form: &'m Form) {
        self.list.push(ReductionFunction::whole(reviser, form));
    }

    /// Mohc has nothing to add to HC4 where no variable repeats.
    fn add_mohc(&mut self, structure: &'m Structure) {
        let mut subjects = 0;
        for form in &structure.reductions {
            self.add(
                if form.repeated.is_empty() { Reviser::Hc4(form) } else { Reviser::Mohc(subjects) },
                form,
            );
            subjects += usize::from(!form.repeated.is_empty());
        }
    }

    /// These work on the constraints themselves, and HC4 only keeps integers whole.
    fn add_narrowings(
        &mut self,
        structure: &'m Structure,
        narrowings: &[Narrowing],
        extension: Extension,
    ) {
        self.list = narrowing_functions(structure, narrowings, extension);
        for form in structure.reductions.iter().filter(|form| form.constraint.is_none()) {
            if matches!(form.variables[..], [only] if structure.is_integer.get(only as usize) == Some(&true))
            {
                self.add(Reviser::Hc4(form), form);
            }
        }
    }

    fn add_primitives(&mut self, structure: &'m Structure) {
        for form in &structure.reductions {
            for primitive in decompose(form, &mut self.intermediates.end) {
                let reads = Cow::Owned(primitive.slots.clone());
                let work = primitive.routine.work;
                let reviser = Reviser::Primitive(Box::new(primitive));
                self.list.push(ReductionFunction::new(reviser, reads, work, form.constraint));
            }
        }
    }

    /// For each interval of a batch, the functions that read it.
    pub fn readers(&self) -> Vec<Vec<u32>> {
        let mut readers = vec![Vec::new(); self.intermediates.end];
        for (index, function) in (0..).zip(&self.list) {
            for &variable in function.reads.iter() {
                readers[variable as usize].push(index);
            }
        }
        readers
    }
}

/// Sorted as Monfroy picks them: weak before strong, and then the most frequent variable first.
fn narrowing_functions<'m>(
    structure: &'m Structure,
    narrowings: &[Narrowing],
    extension: Extension,
) -> Vec<ReductionFunction<'m>> {
    let mut frequency = vec![0usize; structure.variables()];
    for &variable in structure.constraints.iter().flat_map(|form| &form.slots) {
        frequency[variable as usize] += 1;
    }

    let mut functions = Vec::new();
    let mut reads_left = MOST_READS;
    for (natural, distributed) in structure.constraints.iter().zip(&structure.distributed) {
        let form =
            distributed.as_ref().filter(|_| extension == Extension::Distributed).unwrap_or(natural);
        let reads = form.variables.len().saturating_pow(2).saturating_mul(narrowings.len());
        if reads > reads_left {
            functions.push(ReductionFunction::whole(Reviser::Hc4(natural), natural));
            continue;
        }
        reads_left -= reads;

        for (rank, &narrowing) in narrowings.iter().enumerate() {
            let function = |position: usize| ReductionFunction {
                written: position..position + 1,
                rank,
                ..ReductionFunction::whole(
                    Reviser::Narrowing(Projection { form, position }, narrowing),
                    form,
                )
            };
            functions.extend((0..form.variables.len()).map(function));
        }
    }

    functions.sort_by_key(|function| {
        (function.rank, std::cmp::Reverse(frequency[function.writes()[0] as usize]))
    });
    // The strongest is never left out.
    let strongest = narrowings.len().saturating_sub(1);
    for function in functions.iter_mut().filter(|function| function.rank >= strongest) {
        function.rank = usize::MAX;
    }
    functions
}
