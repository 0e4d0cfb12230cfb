//! The presets, the strategies and splits that users build, and their own contractors.

use crate::support::*;
use boxprune::{
    Contractor, ErrorKind, Extension, GapRules, GapSelection, GapSplitting, GapValidation,
    Interval, Kind, Mohc, Narrowing, Propagation, Schedule, Solver, Split, Status, Strategy,
};

/// Solves a compiled model, and a loaded one in which a variable repeats.
#[track_caller]
fn assert_solves(solver: Solver) {
    println!("{solver:?}");
    assert_roots(&solver.solve(&Crossing::new()).unwrap(), &CROSSINGS);
    let repeated = load("#![as_written] var x, y in [-5, 6]; x^3 - x * y == 2 * x; y - x == 4;");
    let roots = [[-2.0, 2.0], [0.0, 4.0]];
    assert_roots(&solver.solve(&repeated).unwrap(), &roots);
}

#[track_caller]
fn assert_strategy_solves(strategy: impl Into<Strategy>) {
    assert_solves(Solver::new().strategy(strategy.into()));
}

fn hc4() -> Strategy {
    Propagation::hc4().into()
}

#[test]
fn every_strategy_preset_finds_the_roots() {
    for name in STRATEGIES {
        assert!(Strategy::presets().any(|preset| preset == name), "{name}");
        assert_solves(Solver::new().strategy(name.parse().unwrap()));
    }
}

#[test]
fn every_split_preset_finds_the_roots() {
    for name in SPLITS {
        assert!(Split::presets().any(|preset| preset == name), "{name}");
        assert_solves(Solver::new().split(name.parse().unwrap()));
    }
    assert_eq!(Split::default(), Split::auto());
    for split in [Split::auto(), Split::round_robin(), Split::largest(), Split::smear()] {
        assert_solves(Solver::new().split(split));
    }
}

#[test]
fn an_unknown_preset_or_a_bad_ratio_is_an_error() {
    assert_eq!(error_kind("no such preset".parse::<Strategy>()), ErrorKind::Setting);
    assert_eq!(error_kind("no such preset".parse::<Split>()), ErrorKind::Setting);
    assert_eq!(
        error_kind(Crossing::new().contractor(&hc4().fixpoint(f64::NAN))),
        ErrorKind::Setting
    );
}

#[test]
fn every_rule_for_gaps_finds_the_roots() {
    let rules = GapRules::new();
    assert_eq!(GapRules::default(), rules);
    let validations = [
        GapValidation::All,
        GapValidation::Hansen,
        GapValidation::Large,
        GapValidation::HansenAndLarge,
    ];
    let selections = [
        GapSelection::LargestWidth,
        GapSelection::SmallestWidth,
        GapSelection::LargestRelativeWidth,
        GapSelection::SmallestRelativeWidth,
        GapSelection::LargestTotalWidth,
        GapSelection::SmallestTotalWidth,
    ];
    let splittings = [GapSplitting::OneGap, GapSplitting::AllGaps, GapSplitting::ThreeDomains];
    let all = (validations.map(|rule| rules.validation(rule)).into_iter())
        .chain(selections.map(|rule| rules.selection(rule)))
        .chain(splittings.map(|rule| rules.splitting(rule)));
    for rules in all {
        assert_solves(Solver::new().strategy(hc4()).split(Split::round_robin().at_gaps(rules)));
    }
}

#[test]
fn every_step_and_combinator_finds_the_roots() {
    for strategy in [
        Strategy::default(),
        Strategy::auto(),
        Strategy::newton(),
        Strategy::linear_relaxation(),
        Strategy::monotonicity_test().then(Propagation::hc4()),
        hc4().shave().then(Strategy::linear_relaxation()).fixpoint(0.2),
        hc4().union(Propagation::primitive()),
        hc4().refute(0.1),
        hc4().refute(0.1).refute_fast(0.1),
    ] {
        assert_strategy_solves(strategy);
    }
}

#[test]
fn without_newton_the_roots_are_still_covered() {
    let report = Solver::new().strategy(hc4().without_newton()).solve(&Crossing::new()).unwrap();
    assert_eq!(report.status(), Status::Complete);
    assert_covers(&report, &CROSSINGS);
}

#[test]
fn every_propagation_and_schedule_finds_the_roots() {
    assert_eq!(Mohc::default(), Mohc::new());
    for propagation in [
        Propagation::hc4_on_unions(),
        Propagation::primitive(),
        Propagation::mohc(Mohc::new().epsilon(0.05).tau(1.5)),
        Propagation::mohc(Mohc::new().lazy(true).unions(true)),
        Propagation::hc4().ratio(0.01).min_gain(0.01).max_revisions(100),
        Propagation::hc4().schedule(Schedule::Simultaneous).simplify_cycles(true),
    ] {
        assert_strategy_solves(propagation);
    }
    for schedule in [
        Schedule::Cyclic,
        Schedule::Fifo,
        Schedule::WeakFirst,
        Schedule::Gain,
        Schedule::Rigid,
        Schedule::Random(7),
        Schedule::Simultaneous,
    ] {
        assert_strategy_solves(Propagation::hc4().schedule(schedule));
    }
}

#[test]
fn every_narrowing_on_every_extension_finds_the_roots() {
    let narrowings = [
        Narrowing::Newton,
        Narrowing::NewtonFixpoint,
        Narrowing::Limited(0.1),
        Narrowing::LimitedSplitFirst(0.1),
        Narrowing::BoxConsistency(0.1),
    ];
    for extension in [Extension::Natural, Extension::Distributed, Extension::Taylor] {
        for narrowing in narrowings {
            assert_strategy_solves(Propagation::narrowings([narrowing], extension));
        }
        assert_strategy_solves(
            Propagation::narrowings(narrowings, extension).pre_evaluation(false),
        );
    }
}

fn keep_positive(bounds: &mut [Interval]) {
    bounds[0] = bounds[0].intersect(Interval::new(0.0, f64::INFINITY));
}

/// `x >= 0`, with only the required method.
struct Minimal;

impl Contractor for Minimal {
    fn contract(&self, bounds: &mut [Interval]) {
        keep_positive(bounds);
    }
}

/// `x >= 0`, with every method.
struct Confirming;

impl Contractor for Confirming {
    fn contract(&self, bounds: &mut [Interval]) {
        keep_positive(bounds);
    }

    fn variables(&self) -> Option<Vec<usize>> {
        Some(vec![0])
    }

    fn holds(&self, bounds: &[Interval]) -> bool {
        bounds[0].lo() >= 0.0
    }
}

#[test]
fn a_contractor_that_confirms_its_constraint_gives_unique_roots() {
    for strategy in
        [Strategy::custom(Confirming).then(hc4()), Propagation::hc4().with(Confirming).into()]
    {
        let report = Solver::new().strategy(strategy).solve(&Crossing::new()).unwrap();
        assert_roots(&report, &CROSSINGS[1..]);
    }
}

#[test]
fn a_contractor_that_only_narrows_gives_boundary_roots() {
    assert!(Minimal.variables().is_none() && !Minimal.holds(&[Interval::ZERO]));
    let closure = |bounds: &mut [Interval]| keep_positive(bounds);
    for strategy in [Strategy::custom(Minimal).then(hc4()), Propagation::hc4().with(closure).into()]
    {
        let report = Solver::new().strategy(strategy).solve(&Crossing::new()).unwrap();
        assert_boxes(&report, &CROSSINGS[1..]);
        assert_eq!(report.solutions()[0].kind(), Kind::Boundary);
    }
}

#[test]
fn a_union_of_two_models_is_a_disjunction() {
    let side = |text| Strategy::custom(load(text).contractor(&hc4()).unwrap());
    let either = side("var x; x <= -1.5;").union(side("var x; x >= 1.5;"));
    let solver = Solver::new().strategy(either.then(Strategy::auto()));
    assert_roots(
        &solver.solve(&load("var x in [-9, 9]; x^3 == 4 * x;")).unwrap(),
        &[[-2.0], [2.0]],
    );
}
