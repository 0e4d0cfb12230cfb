//! Users' own contractors, and the combinators.

use crate::{assert_roots, eco, kinds, load};
use boxprune::*;

/// Keeps the first variable in an interval.
struct Within(Interval);

impl Contractor for Within {
    fn contract(&self, bounds: &mut [Interval]) {
        bounds[0] = self.0;
    }

    fn variables(&self) -> Option<Vec<usize>> {
        Some(vec![0])
    }

    fn holds(&self, bounds: &[Interval]) -> bool {
        bounds[0].is_subset(self.0)
    }
}

const FIVE_ROOTS: &str = "var x in [-9, 9]; x * (x^2 - 1) * (x^2 - 4) == 0;";

#[test]
fn a_contractor_joins_the_queue_and_cannot_widen_a_box() {
    for strategy in [
        Strategy::from(Propagation::hc4().with(Within((0.5..=50.0).into()))),
        Strategy::from(Propagation::hc4().with(Within((0.5..=50.0).into()))).shave(),
    ] {
        assert_roots(
            &Solver::new().strategy(strategy).solve(&load(FIVE_ROOTS)).unwrap(),
            &[&[1.0], &[2.0]],
        );
    }
}

#[test]
fn a_contractor_that_cannot_say_that_it_holds_prevents_a_claim() {
    let silent = || {
        Strategy::custom(|bounds: &mut [Interval]| bounds[0] = (1.5..=9.0).into())
            .then(Propagation::hc4())
    };
    assert_eq!(
        kinds(&Solver::new().strategy(silent()).solve(&load(FIVE_ROOTS)).unwrap()),
        [Kind::Boundary]
    );
    assert!(
        !kinds(&Solver::new().strategy(silent()).solve(&load("var x in [0, 9]; x >= 1;")).unwrap())
            .contains(&Kind::Inner)
    );
}

#[test]
fn a_union_of_two_models_is_their_disjunction() {
    let part =
        |text: &str| Strategy::custom(load(text).contractor(&Propagation::hc4().into()).unwrap());
    let either = part("var x; x <= -1.5;").union(part("var x; x^2 <= 0.25;"));
    assert_roots(
        &Solver::new().strategy(either.then(Strategy::auto())).solve(&load(FIVE_ROOTS)).unwrap(),
        &[&[-2.0], &[0.0]],
    );
}

#[test]
fn a_fixpoint_repeats_until_the_gain_is_small() {
    let model = load("var x in [0, 1]; x >= 0;");
    let halving = || {
        Strategy::custom(|bounds: &mut [Interval]| {
            bounds[0] = (0.0..=0.25 + bounds[0].hi() / 2.0).into()
        })
    };
    let end = |strategy: Strategy| {
        let mut bounds = model.domains().unwrap();
        model.contractor(&strategy).unwrap().contract(&mut bounds).unwrap();
        bounds[0].hi()
    };
    assert_eq!(
        [end(halving()), end(halving().then(halving())), end(halving().fixpoint(0.06))],
        [0.75, 0.625, 0.53125]
    );
}

#[test]
fn without_newton_nothing_is_proved_unique() {
    let report = Solver::new()
        .strategy(Strategy::from(Propagation::hc4()).without_newton())
        .solve(&load("var x, y in [0, 9]; x^2 + y^2 == 1; y == x^2;"))
        .unwrap();
    assert!(kinds(&report) == [Kind::Unknown] && report.solutions()[0].bounds()[0].width() < 1e-7);
}

#[test]
fn every_preset_solves_a_real_system() {
    let (model, expected) = (eco(5), Solver::new().solve(&eco(5)).unwrap());
    assert_eq!(kinds(&expected), [Kind::Unique; 4]);
    let strategies = Strategy::presets().map(|name| Solver::new().strategy(name.parse().unwrap()));
    for solver in
        strategies.chain(Split::presets().map(|name| Solver::new().split(name.parse().unwrap())))
    {
        crate::assert_same_roots(&solver.solve(&model).unwrap(), &expected);
    }
}

#[test]
fn a_profile_shows_the_bits_and_the_work_of_each_constraint_and_contractor() {
    let model = load("var x, y in [0, 8]; quarter: x <= 2; idle: y >= 0;");
    let solver = Solver::new().strategy(Propagation::hc4().into()).profile(true);
    let counts =
        solver.contractor(&model).unwrap().contract_all(&mut [model.domains().unwrap()]).unwrap();
    let bits = |accounts: &[(String, Account)]| {
        accounts
            .iter()
            .map(|(name, account)| (name.clone(), account.bits.round(), account.work > 0))
            .collect::<Vec<_>>()
    };
    assert_eq!(
        bits(&counts.constraints),
        [("quarter".to_owned(), 2.0, true), ("idle".to_owned(), 0.0, true)]
    );
    assert_eq!(bits(&counts.contractors), [("hc4".to_owned(), 2.0, true)]);
}
