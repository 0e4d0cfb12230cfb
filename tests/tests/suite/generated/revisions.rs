//! Each generated revision in single precision against its table, lane for lane on every back end that runs generated ones.

use super::routines::all_models;
use crate::samples::seeds;
use boxprune_kernel::single::{
    Bounds, Frame, Operation, Registers, Revised, Revision, RevisionCode,
};
use boxprune_kernel::{Backend, SingleTask, Singles};
use fastrand::Rng;

const SEEDS: u64 = 150;

/// How a revision ends, its live lanes, and the bits of the bounds in those.
type Outcome = (Revised, u32, Vec<u32>);

/// Runs a revision both ways on the frame that a seed gives.
struct BothWays<'a> {
    table: &'a Revision,
    code: &'a RevisionCode,
    seed: u64,
}

impl SingleTask for BothWays<'_> {
    type Output = Option<[Outcome; 2]>;

    fn run<S: Singles>(self) -> Self::Output {
        let entry = S::entry(self.code)?;
        let mut random = Rng::with_seed(self.seed);
        let zero = S::splat(0.0);
        let mut domains =
            vec![Bounds { neg_lo: zero, hi: zero }; self.table.variables as usize + 2];
        // Only some frames reach below zero, since one lane that is out of range ends the revision of all.
        let least = if random.bool() { 0.1 } else { -1.5 };
        for domain in &mut domains {
            for lane in 0..S::WIDTH {
                let lo = least + 1.5 * random.f32();
                domain.neg_lo.lanes_mut()[lane] = -lo;
                domain.hi.lanes_mut()[lane] = lo + random.f32();
            }
        }
        let mut variables: Vec<_> = (0..domains.len() as u32).collect();
        random.shuffle(&mut variables);
        let numbers: Vec<_> = (0..self.table.number_count()).map(|_| 0.5 + random.f32()).collect();
        // Every factor is drawn, where generated code leaves out those that are 1.
        let numbers = with_unit_factors(self.table, numbers);

        let outcome = |target: Bounds<S>, run: &dyn Fn(&mut Frame<'_, S>) -> Revised| {
            let mut domains = domains.clone();
            let mut frame = Frame {
                domains: &mut domains,
                variables: &variables,
                numbers: &numbers,
                target,
                live: zero.at_most(zero),
                value: target,
            };
            let ending = run(&mut frame);
            let (live, value) = (S::set_of(frame.live), frame.value);
            let lanes = (0..S::WIDTH).filter(|lane| live >> lane & 1 == 1);
            let bounds = lanes
                .flat_map(|lane| domains.iter().chain([&value]).map(move |own| own.lane(lane)));
            (
                (
                    ending,
                    live,
                    bounds.flat_map(|own| [own.neg_lo.to_bits(), own.hi.to_bits()]).collect(),
                ),
                value,
            )
        };
        let from_the_table =
            |frame: &mut Frame<'_, S>| S::run_table(self.table, frame, &mut Registers::default());

        // A target near one end of the value makes every reverse run.
        let line = Bounds::splat(Bounds { neg_lo: f32::INFINITY, hi: f32::INFINITY });
        let (_, value) = outcome(line, &from_the_table);
        let point = value.hi - value.width() * S::splat(if random.bool() { 0.02 } else { 0.98 });
        let target = Bounds { neg_lo: -point, hi: point };
        Some([outcome(target, &entry).0, outcome(target, &from_the_table).0])
    }
}

fn with_unit_factors(revision: &Revision, mut numbers: Vec<f32>) -> Vec<f32> {
    for step in &revision.steps {
        let Operation::Sum { ref terms, first_number, .. } = step.operation else { continue };
        for (term, factors) in
            revision.terms_of(terms).iter().zip(numbers[first_number as usize + 2..].chunks_mut(2))
        {
            factors[0] = if term.factor.is_some() { factors[0] } else { 1.0 };
            factors[1] = 1.0 / factors[0];
        }
    }
    numbers
}

#[test]
fn each_revision_leaves_the_same_domains_and_lanes_as_its_table() {
    let revisions: Vec<_> = all_models().into_iter().flat_map(|model| model.revisions).collect();
    assert!(revisions.len() > 25, "only {} revisions are generated", revisions.len());
    for (table, code) in &revisions {
        let has_code =
            |&backend: &Backend| backend != Backend::Portable || !cfg!(target_arch = "x86_64");
        for backend in Backend::available().filter(has_code) {
            let mut narrowed = 0;
            for (seed, ..) in seeds(SEEDS) {
                let [generated, expected] =
                    backend.run_single(BothWays { table, code, seed }).flatten().unwrap();
                assert_eq!(generated, expected, "seed {seed} on {backend}, for {table:?}");
                narrowed += u64::from(expected.0 == Revised::Narrowed);
            }
            assert!(narrowed > 0, "nothing is narrowed by {table:?}");
        }
    }
}
