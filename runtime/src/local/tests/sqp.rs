//! The lanes decide which lengths of a step are tried together, so each test runs on every back end.

use super::{assert_near, cancelled_meter, random_vector};
use crate::constraints;
use crate::contract::{Context, GapSearch};
use crate::local::{Ambition, LocalSearch, Problem};
use crate::model::{BareModel, OnLanes, Sampler};
use crate::newton::dot;
use boxprune_kernel::Backend;
use fastrand::Rng;

/// A search that goes on for as long as it gains anything.
const THOROUGH: Ambition = Ambition { gain: 1e-14, steps: 200 };

/// Hands `check` a search that is confined to the model's domains, on each back end.
fn search_from(
    start: &[f64],
    model: &BareModel,
    check: impl Fn(&mut LocalSearch<'_>, &mut Context<'_>, &str),
) {
    let structure = &*model.structure;
    let instance = model.instance().unwrap();
    let problem = Problem { structure, objective: model.objective().unwrap(), tolerance: 0.0 };
    for backend in Backend::available() {
        let mut context = Context::new(structure, instance, GapSearch::Off);
        let mut search = LocalSearch::new(problem, <dyn Sampler>::on(backend, structure));
        search.point = start.to_vec();
        search.confine(&instance.outer, &mut context);
        check(&mut search, &mut context, &format!("from {start:?} on {backend}"));
    }
}

#[track_caller]
fn assert_descends(model: &BareModel, start: &[f64], optimum: &[f64]) {
    search_from(start, model, |search, context, case| {
        search.descend(THOROUGH, context);
        assert_near(&search.point, optimum, 1e-5, case);
        assert!(search.nearly_holds(), "{case}");
    });
}

fn rosenbrock() -> BareModel {
    constraints! { var x, y in [-5, 5]; minimize 100 * (y - x^2)^2 + (1 - x)^2; }.bare
}

/// Steepest descent takes thousands of steps here, so this holds only if the curvature is learnt.
#[test]
fn follows_rosenbrocks_valley_to_its_end() {
    let mut random = Rng::with_seed(1);
    for _ in 0..100 {
        assert_descends(&rosenbrock(), &random_vector(&mut random, 2), &[1.0, 1.0]);
    }
}

/// The nearest point is p/|p|, where 2(x − p) = λ · 2x gives the multiplier λ = 1 − |p|.
#[test]
fn finds_the_nearest_point_of_a_sphere_and_its_multiplier() {
    let mut random = Rng::with_seed(2);
    for _ in 0..100 {
        let p = random_vector(&mut random, 3);
        let length = dot(&p, &p).sqrt();
        let nearest: Vec<_> = p.iter().map(|value| value / length).collect();
        let model = constraints! {
            #![as_written]
            param p[3];
            var x[3] in [-3, 3];
            sum(i in 0..3, x[i]^2) == 1;
            minimize sum(i in 0..3, (x[i] - p[i])^2);
        };
        search_from(&random_vector(&mut random, 3), &model.bare, |search, context, case| {
            search.descend(THOROUGH, context);
            assert_near(&search.point, &nearest, 1e-5, case);
            assert_near(&[search.price_of(0..1)], &[(1.0 - length).abs()], 1e-4, case);
        });
    }
}

#[test]
fn an_inequality_binds_only_if_the_free_minimum_violates_it() {
    let mut random = Rng::with_seed(3);
    for _ in 0..100 {
        let p = random_vector(&mut random, 3);
        let excess = (dot(&p, &p).sqrt() / 2.0).max(1.0);
        let nearest: Vec<_> = p.iter().map(|value| value / excess).collect();
        let model = constraints! {
            param p[3];
            var x[3] in [-3, 3];
            sum(i in 0..3, x[i]^2) <= 4;
            minimize sum(i in 0..3, (x[i] - p[i])^2);
        };
        assert_descends(&model.bare, &random_vector(&mut random, 3), &nearest);
    }
}

/// The entropy under a linear constraint is greatest at Gibbs's distribution, here (4, 2, 1)/7.
#[test]
fn maximises_an_entropy_without_leaving_the_domain_of_the_logarithm() {
    let model = constraints! {
        #![as_written]
        var x[3] in [-1, 2];
        x[0] + x[1] + x[2] == 1;
        x[1] + 2 * x[2] == 4 / 7;
        maximize -sum(i in 0..3, x[i] * ln(x[i]));
    };
    let mut random = Rng::with_seed(4);
    for _ in 0..100 {
        let start = [(); 3].map(|()| 0.01 + random.f64());
        assert_descends(&model.bare, &start, &[4.0 / 7.0, 2.0 / 7.0, 1.0 / 7.0]);
    }
}

#[test]
fn a_linear_cost_ends_on_a_corner_of_the_box() {
    let model = constraints! { var x, y in [-1.5, 2.5]; minimize 3 * x - y; };
    let mut random = Rng::with_seed(5);
    for _ in 0..100 {
        search_from(&random_vector(&mut random, 2), &model.bare, |search, context, case| {
            search.descend(THOROUGH, context);
            assert_near(&search.point, &[-1.5, 2.5], 1e-12, case);
            assert!(search.point.iter().all(|value| (-1.5..=2.5).contains(value)), "{case}");
        });
    }
}

#[test]
fn an_integer_stays_where_it_starts() {
    let model = constraints! { int k in [0, 9]; var x in [-9, 9]; minimize (x - k)^2 + k^2; };
    assert_descends(&model.bare, &[3.0, -2.0], &[3.0, 3.0]);
}

#[test]
fn a_carrier_takes_the_value_of_its_equation() {
    let model = constraints! { var x in [-9, 9], t; t == cosh(x - 1) + 2; minimize t; };
    search_from(&[1.0, 50.0], &model.bare, |search, _, case| {
        assert_near(&search.point, &[1.0, 3.0], 1e-12, case);
    });
    assert_descends(&model.bare, &[4.0, 50.0], &[1.0, 3.0]);
}

#[test]
fn constraints_that_contradict_each_other_never_nearly_hold() {
    let model = constraints! { var x, y in [-3, 3]; x^2 + y^2 <= 1; x + y >= 2; minimize x; };
    let mut random = Rng::with_seed(6);
    for _ in 0..100 {
        search_from(&random_vector(&mut random, 2), &model.bare, |search, context, case| {
            search.descend(THOROUGH, context);
            assert!(search.point.iter().all(|value| value.abs() <= 3.0), "{case}");
            assert!(!search.nearly_holds(), "{case}");
        });
    }
}

#[test]
fn polishing_takes_a_point_just_inside_an_inequality() {
    let model = constraints! { var x, y in [-3, 3]; x^2 + y^2 <= 1; minimize x; };
    search_from(&[0.6006, 0.8008], &model.bare, |search, context, case| {
        assert!(!search.nearly_holds(), "{case}");
        search.polish(4.0, context);
        assert_near(&search.point, &[0.6, 0.8], 1e-12, case);
        assert!(search.sample.values[0].range.hi() < 0.0, "{case}");
    });
}

#[test]
fn stays_at_a_start_where_the_cost_is_undefined() {
    let model = constraints! { var x in [-3, 3]; minimize x - ln(x); };
    search_from(&[-1.0], &model.bare, |search, context, case| {
        search.descend(THOROUGH, context);
        assert_eq!(search.point, [-1.0], "{case}");
        assert!(!search.nearly_holds(), "{case}");
    });
}

#[test]
fn takes_no_step_once_it_is_interrupted() {
    search_from(&[-1.2, 1.0], &rosenbrock(), |search, context, case| {
        context.meter = cancelled_meter();
        search.descend(THOROUGH, context);
        assert_eq!(search.point, [-1.2, 1.0], "{case}");
    });
}
