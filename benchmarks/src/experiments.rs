//! The experiments of the papers. Each model runs from tables, as it is written.

use crate::models;
use boxprune::{
    Extension, GapRules, GapValidation, Loader, Model, Narrowing, Propagation, Schedule, Solver,
    Split, Statistics, Status, Strategy, Untyped,
};
use std::time::Duration;

/// No run takes longer.
const LIMIT: Duration = Duration::from_secs(300);

/// One model under some variants of a method.
pub struct Experiment {
    /// The paper's claim that it tests.
    pub group: &'static str,
    /// The model's name.
    pub name: String,
    model: Model<Untyped>,
    /// Whether it is one contraction of the domain, and no search.
    is_filtering: bool,
    /// The solvers, by name.
    pub variants: Vec<(String, Solver)>,
}

impl Experiment {
    fn new(
        group: &'static str,
        (name, text): (&str, String),
        variants: impl IntoIterator<Item = (&'static str, Solver)>,
    ) -> Self {
        let model = Loader::text(&text).as_written(true).load().expect("the model is right");
        let variants = variants
            .into_iter()
            .map(|(name, solver)| (name.to_owned(), solver.threads(1).time_limit(LIMIT)))
            .collect();
        Self { group, name: name.to_owned(), model, is_filtering: false, variants }
    }

    fn filtering(self) -> Self {
        Self { is_filtering: true, ..self }
    }

    /// The counts of one run, and whether it finished in time.
    pub fn run(&self, solver: &Solver) -> (Statistics, bool) {
        let result = match self.is_filtering {
            true => self
                .model
                .domains()
                .and_then(|domains| solver.contractor(&self.model)?.contract_all(&mut [domains]))
                .map(|counts| (counts.seconds < LIMIT.as_secs_f64(), counts)),
            false => solver
                .solve(&self.model)
                .map(|report| (report.status() == Status::Complete, report.statistics().clone())),
        };
        result.map(|(is_done, counts)| (counts, is_done)).expect("the settings are right")
    }
}

fn with(strategy: impl Into<Strategy>) -> Solver {
    Solver::new().strategy(strategy.into()).split(Split::round_robin())
}

fn preset(name: &'static str) -> (&'static str, Solver) {
    (name, with(name.parse::<Strategy>().expect("the preset exists")))
}

fn monfroy() -> Vec<Experiment> {
    let systems = || {
        (1..=4)
            .map(|number| (format!("i{number}"), models::interval_benchmark(number)))
            .chain([3, 10].map(|size| (format!("broyden{size}"), models::broyden(size, 1e8))))
    };
    let s7 = [
        Narrowing::Newton,
        Narrowing::NewtonFixpoint,
        Narrowing::LimitedSplitFirst(0.01),
        Narrowing::BoxConsistency(1e-6),
    ];
    let pre_evaluating = |is_on| {
        with(Propagation::narrowings(s7, Extension::Distributed).ratio(0.01).pre_evaluation(is_on))
    };
    let sets = systems().map(|(name, text)| {
        Experiment::new(
            "sets",
            (&name, text),
            ["s1", "s2", "s3", "s4", "s5", "s6", "s7"].map(preset),
        )
    });
    let pre_evaluation = systems().map(|(name, text)| {
        Experiment::new(
            "pre-evaluation",
            (&name, text),
            [("off", pre_evaluating(false)), ("on", pre_evaluating(true))],
        )
    });
    sets.chain(pre_evaluation).collect()
}

fn lebbah() -> Vec<Experiment> {
    let two_b = || Propagation::hc4().schedule(Schedule::Simultaneous).ratio(1e-5);
    let systems = || {
        [
            ("brown5", models::BROWN.to_owned()),
            ("broyden20", models::broyden(20, 1e8)),
            ("caprasse", models::CAPRASSE.to_owned()),
            ("cosnard20", models::COSNARD.to_owned()),
        ]
    };
    let cycles = |wrap: fn(Strategy) -> Strategy| {
        [
            ("plain", with(wrap(two_b().into()))),
            ("simplified", with(wrap(two_b().simplify_cycles(true).into()))),
        ]
    };
    let mut all = vec![
        Experiment::new(
            "cycles",
            ("slow-cycle", models::SLOW_CYCLE.to_owned()),
            cycles(|two_b| two_b),
        )
        .filtering(),
    ];
    all.extend(systems().map(|system| {
        Experiment::new("cycles", system, cycles(|two_b| two_b.refute(0.01))).filtering()
    }));

    // Giving up early pays where refutations converge slowly: at a small w, and to a true fixpoint.
    let fast = || {
        let exhaustive = || Strategy::from(two_b().ratio(0.0));
        [("3b", exhaustive().refute(1e-4)), ("fast-3b", exhaustive().refute_fast(1e-4))]
            .map(|(name, strategy)| (name, with(strategy).precision(1e-12)))
    };
    let transistor = || ("transistor", models::TRANSISTOR.to_owned());
    let slow_systems = systems().into_iter().chain([transistor()]);
    all.extend(slow_systems.map(|system| Experiment::new("fast-3b", system, fast()).filtering()));

    // The paper states no domains. On ±10⁸ the first share is w = 0.01. A search has boxes with slices to refute.
    let both = |share: f64| {
        let two_b = || Strategy::from(two_b());
        [("3b", with(two_b().refute(share))), ("fast-3b", with(two_b().refute_fast(share)))]
    };
    for (name, text) in systems().into_iter().take(3) {
        let system = || (name, text.replace("[-10, 10]", "[-1e8, 1e8]"));
        all.push(Experiment::new("fast-3b-wide", system(), both(5e-11)).filtering());
        all.push(Experiment::new("fast-3b-search", system(), both(0.01)));
    }

    let hc4 = || Strategy::from(Propagation::hc4());
    let four_b = [("4b", with(hc4().refute(1e-3).refute(1e-3)).precision(1e-12))];
    all.push(Experiment::new("4b", transistor(), four_b).filtering());
    all.push(Experiment::new(
        "4b",
        transistor(),
        [("3b-search", with(hc4().refute(0.05))), preset("auto")],
    ));
    all
}

fn van_emden() -> Vec<Experiment> {
    let orders = |propagation: Propagation| {
        [("fifo", Schedule::Fifo), ("gain", Schedule::Gain), ("rigid", Schedule::Rigid)]
            .map(|(name, schedule)| (name, with(propagation.clone().schedule(schedule))))
    };
    let systems = || {
        [
            ("eco6", models::eco(6, false)),
            ("caprasse", models::CAPRASSE.to_owned()),
            ("broyden10", models::broyden(10, 1e8)),
        ]
    };
    let whole =
        systems().map(|system| Experiment::new("hc4-order", system, orders(Propagation::hc4())));
    whole
        .into_iter()
        .chain(systems().map(|system| {
            Experiment::new("primitive-order", system, orders(Propagation::primitive()))
        }))
        .collect()
}

fn gaps() -> Vec<Experiment> {
    let mut all = Vec::new();
    for (filter, size) in [("hc4", 7), ("box", 6)] {
        for (is_expanded, has_newton) in
            [(true, false), (true, true), (false, false), (false, true)]
        {
            let strategy: Strategy = filter.parse().expect("the preset exists");
            let solver = with(if has_newton { strategy } else { strategy.without_newton() });
            let at = |validation| {
                solver
                    .clone()
                    .split(Split::round_robin().at_gaps(GapRules::new().validation(validation)))
            };
            let name = format!(
                "eco{size}-{}-{filter}{}",
                if is_expanded { "expanded" } else { "horner" },
                if has_newton { "-newton" } else { "" }
            );
            let variants = [
                ("bisection", solver.clone()),
                ("all-gaps", at(GapValidation::All)),
                ("hansen", at(GapValidation::Hansen)),
            ];
            all.push(Experiment::new("gaps", (&name, models::eco(size, is_expanded)), variants));
        }
    }
    all
}

/// Every experiment.
pub fn all() -> Vec<Experiment> {
    [monfroy(), lebbah(), van_emden(), gaps()].into_iter().flatten().collect()
}
