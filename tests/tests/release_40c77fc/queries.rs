//! What a model gives without a search.

use crate::support::*;
use boxprune::{Contractor, ErrorKind, Interval, Solver, Strategy};

#[test]
fn a_model_describes_itself() {
    let model = Crossing::new();
    assert_eq!(model.variables(), ["x", "y"]);
    assert_eq!(model.constraints(), ["circle", "parabola"]);
    assert_eq!(model.domains().unwrap(), [Interval::new(-2.0, 2.0); 2]);
    assert!(!model.explain().is_empty() && !format!("{model:?}").is_empty());
}

#[test]
fn it_evaluates_and_differentiates_at_a_point() {
    let model = Crossing::new();
    assert!(is_at(&model.evaluate(&[2.0, 3.0]).unwrap(), &[12.0, -1.0]));
    let rows = model.jacobian(&[2.0, 3.0]).unwrap();
    assert!(rows.len() == 2 && is_at(&rows[0], &[4.0, 6.0]) && is_at(&rows[1], &[-4.0, 1.0]));
}

#[test]
fn it_evaluates_and_differentiates_on_a_box() {
    let (model, at) = (Crossing::new(), [Interval::new(1.0, 2.0); 2]);
    assert!(Interval::new(1.0, 7.0).is_subset(model.evaluate(&at).unwrap()[0]));
    let rows = model.jacobian(&[1.0..=2.0, 1.0..=2.0]).unwrap();
    assert!(Interval::new(2.0, 4.0).is_subset(rows[0][0]));
}

#[test]
fn an_undefined_value_is_empty_and_the_slope_at_a_pole_is_the_whole_line() {
    assert!(load("var x; sqrt(x) == 1;").evaluate(&[-1.0]).unwrap()[0].is_empty());
    assert_eq!(load("var x; 1 / x == 1;").jacobian(&[-1.0..=1.0]).unwrap(), [[Interval::ENTIRE]]);
}

#[test]
fn contracting_narrows_a_box_or_empties_it() {
    let model = Root::new(4);
    let mut bounds = [Interval::new(-9.0, 0.0)];
    assert!(model.contract(&mut bounds).unwrap());
    assert!(is_at(&bounds, &[-2.0]), "the declared domain plays no part");
    let mut bounds = [Interval::new(3.0, 9.0)];
    assert!(!model.contract(&mut bounds).unwrap());
    assert_eq!(bounds, [Interval::EMPTY]);
}

#[test]
fn a_contraction_runs_a_strategy_on_many_boxes() {
    let (model, strategy): (_, Strategy) = (Root::new(4), "3bcid-hc4".parse().unwrap());
    let solver = Solver::new().strategy(strategy.clone());
    for contraction in [model.contractor(&strategy).unwrap(), solver.contractor(&model).unwrap()] {
        let mut boxes = vec![vec![Interval::new(0.0, 9.0)], vec![Interval::new(3.0, 9.0)]];
        contraction.contract_all(&mut boxes).unwrap();
        assert!(is_at(&boxes[0], &[2.0]) && boxes[1] == [Interval::EMPTY]);
        assert!(contraction.clone().contract(&mut boxes[0]).unwrap());
    }
}

#[test]
fn a_contraction_is_a_contractor() {
    let contraction = load("var x; x >= 1;").contractor(&Strategy::auto()).unwrap();
    let contractor: &dyn Contractor = &contraction;
    let mut bounds = [Interval::new(-9.0, 9.0)];
    assert!(!contractor.holds(&bounds) && contractor.holds(&[Interval::new(2.0, 3.0)]));
    contractor.contract(&mut bounds);
    assert!(bounds[0].contains(1.0) && bounds[0].lo() > 0.9);
    assert!(contractor.variables().is_none_or(|variables| variables == [0]));
}

#[test]
fn a_box_of_the_wrong_length_is_an_error() {
    let model = Crossing::new();
    assert_eq!(error_kind(model.evaluate(&[1.0])), ErrorKind::Argument);
    assert_eq!(error_kind(model.jacobian(&[1.0])), ErrorKind::Argument);
    assert_eq!(error_kind(model.contract(&mut [Interval::ZERO])), ErrorKind::Argument);
}
