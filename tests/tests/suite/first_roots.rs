//! The local search beside the exhaustive one, guesses, and `verify`.

use crate::samples::{backend, equations_with_root, seeds};
use crate::{assert_roots, assert_same_roots, eco, kinds, load};
use boxprune::*;
use boxprune_tests::expression::Planted;

/// So many cubic springs, each coupled to all the others. No search of twenty ends.
fn springs(size: usize) -> String {
    format!(
        "const N = {size}; var x[N] in [-3, 3];
         for i in 0..N {{ x[i]^3 - x[i] + sum(j in 0..N, sin(1 + i * j + 3 * i) * x[j]) / 2 == cos(i); }}"
    )
}

fn bratu(size: usize) -> String {
    format!(
        "const N = {size}; var u[N]; fn at(i) = if i < 0 || i >= N {{ 0 }} else {{ u[i] }};
         for i in 0..N {{ at(i - 1) - 2 * u[i] + at(i + 1) + exp(u[i]) / (N + 1)^2 == 0; }}"
    )
}

fn meet(a: &[Interval], b: &[Interval]) -> bool {
    a.iter().zip(b).all(|(a, b)| !a.intersect(*b).is_empty())
}

#[test]
fn a_search_that_is_stopped_has_roots_to_show() {
    let model = load(&springs(20));
    for backend in Backend::available() {
        let solver = Solver::new().backend(backend).threads(1).node_limit(8_000);
        let report = solver.solve(&model).unwrap();
        assert_eq!(report.status(), Status::NodeLimit);
        assert!(report.proved().count() >= 2, "{backend}\n{report}");
        assert!(report.recheck(&model).unwrap().iter().all(|&own| own == Recheck::Confirmed));
        for (at, root) in report.iter().enumerate() {
            assert!(!report.iter().take(at).any(|other| meet(root.bounds(), other.bounds())));
        }

        let first = solver.clone().solution_limit(1).solve(&model).unwrap();
        assert_eq!((first.status(), kinds(&first)), (Status::SolutionLimit, vec![Kind::Unique]));
        assert_eq!(solver.stream(&model).unwrap().next().unwrap().kind(), Kind::Unique);
    }
}

#[test]
fn the_first_solution_of_many_inequalities_comes_at_once() {
    let apart = "const N = 12; var p[N][2] in [0, 1];
        for i in 0..N { for j in 0..i { (p[i][0] - p[j][0])^2 + (p[i][1] - p[j][1])^2 >= 0.08; } }";
    let on_a_circle = format!("{apart} for i in 0..4 {{ dot(p[i], p[i]) == 1; }}");
    for (backend, text) in Backend::available().flat_map(|own| [(own, apart), (own, &on_a_circle)])
    {
        let model = load(text);
        let solver = Solver::new().backend(backend).threads(1).node_limit(20_000);
        let report = solver.solution_limit(1).solve(&model).unwrap();
        assert_eq!(report.status(), Status::SolutionLimit, "{text}");
        let point = report.proved().next().unwrap();
        assert!(model.evaluate(point.bounds()).unwrap()[..66].iter().all(|own| own.lo() >= 0.0));
    }
}

#[test]
fn what_the_local_search_finds_does_not_change_a_complete_report() {
    let model = load(&springs(6));
    let plain = Solver::new().threads(1).solve(&model).unwrap();
    assert!(plain.solutions().len() > 2);
    for threads in [1, 3] {
        // With a limit on solutions it gets the most work.
        let eager = Solver::new().threads(threads).solution_limit(1_000).solve(&model).unwrap();
        assert_eq!(eager.solutions(), plain.solutions());
    }
}

#[test]
fn a_search_that_goes_on_has_each_root_once() {
    let model = eco(7);
    let whole = Solver::new().solve(&model).unwrap();
    let solver = Solver::new().threads(1).solution_limit(2);
    let mut report = solver.solve(&model).unwrap();
    while report.status() != Status::Complete {
        report = solver.resume(&model, &report).unwrap();
    }
    assert_same_roots(&report, &whole);
    assert_eq!(solver.solution_limit(99).stream(&model).unwrap().count(), whole.iter().len());
}

#[test]
fn guesses_come_first_and_lose_nothing() {
    let model = load("var x in [0, 100]; int k in [1, 3]; sin(x) == 0; x >= 10 * k;");
    let pi = std::f64::consts::PI;
    let solver = Solver::new().guess([63.0, 2.0]).guess([Some(94.0), None]);
    let first = solver.clone().solution_limit(2).solve(&model).unwrap();
    assert_roots(&first, &[&[20.0 * pi, 2.0], &[30.0 * pi, 2.0]]);
    assert_eq!(first.statistics().nodes, 0);
    assert_same_roots(&solver.solve(&model).unwrap(), &Solver::new().solve(&model).unwrap());
}

#[test]
fn a_guess_reaches_a_root_beyond_the_search() {
    let model = load("var x; sin(x) == 0.5;");
    let report = Solver::new().guess([1e9]).solve(&model).unwrap();
    assert_eq!(report.proved().filter(|root| root.bounds()[0].lo() > 0.9e9).count(), 1);
}

#[test]
fn an_optimisation_starts_from_its_guess() {
    let guess: Vec<_> =
        (0..8).map(|i| if i == 0 { 7.0 } else { 7.0 * (7.0 * f64::from(i)).sin() }).collect();
    let model = load(
        "var x[8] in [-9, 9]; minimize sum(i in 0..8, sin(x[i]^2)) / 1e3 - exp(-1e4 * sum(i in 1..8, (x[i] - 7 * sin(x[0] * i))^2) - 1e4 * (x[0] - 7)^2);",
    );
    assert!(Solver::new().node_limit(1).guess(guess).optimize(&model).unwrap().value().hi() < -0.9);
    assert!(Solver::new().node_limit(1).optimize(&model).unwrap().value().hi() > -0.1);
}

#[test]
fn a_bad_guess_is_an_error() {
    let model = load("var x, y; x * y == 1; x == y;");
    let message = |guess: &[f64]| Solver::new().verify(&model, guess).unwrap_err().to_string();
    assert_eq!(message(&[1.0]), "the model has 2 variables, but a guess has 1 values");
    assert!(message(&[1.0, f64::NAN]).contains("the guess for `y` is infinite or NaN"));
    let error = Solver::new().guess([1.0]).solve(&model).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Setting);
}

#[test]
fn verify_proves_only_solutions() {
    let verified = |text: &str, guess: &[f64]| {
        Solver::new()
            .verify(&load(text), guess)
            .unwrap()
            .map(|root| (root.kind(), root.bounds()[0]))
    };
    assert_eq!(verified("var x; x^2 == -1e-30;", &[0.1]), None);
    assert_eq!(verified("var x; x^2 == 2; x < 1.4142135623730949;", &[1.4]), None);
    assert_eq!(verified("var x in [0, 1.41421356237309]; x^2 == 2;", &[1.4]), None);
    assert_eq!(verified("var x; x^2 == 2; x^3 == 2.8284271247461901;", &[1.4]), None);
    assert_eq!(verified("var x; x^2 == 2; forall t in [0, 2] { x > t; }", &[1.4]), None);
    assert_eq!(verified("var x; int k in [0, 1]; x == k; 2 * k == 1;", &[0.5, 0.5]), None);

    let (kind, tiny) = verified("var x; x^2 == 1e-40;", &[1e-19]).unwrap();
    assert!(kind == Kind::Unique && (tiny.mid() / 1e-20 - 1.0).abs() < 1e-12);
    let (_, diode) =
        verified("var v; 1e-14 * (exp(v / 0.025) - 1) == (5 - v) / 1000;", &[0.0]).unwrap();
    assert!((diode.mid() - 0.67).abs() < 0.01);
    assert_eq!(verified("var x, y; x^2 + y^2 == 2;", &[3.0, 4.0]).unwrap().0, Kind::Exists);
}

#[test]
fn verify_proves_both_solutions_of_a_large_band() {
    let model = load(&bratu(2_000));
    // The middles of the two solutions of the differential equation.
    for (guess, middle) in [(0.0, 0.140_539_2), (3.0, 4.091_467)] {
        let root = Solver::new().verify(&model, vec![guess; 2_000]).unwrap().unwrap();
        assert!((root.bounds()[1_000].mid() - middle).abs() < 1e-5, "{:?}", root.bounds()[1_000]);
    }
}

#[test]
fn verify_encloses_the_planted_root_of_a_large_mesh_with_no_sign_pattern() {
    let mut proved = 0;
    for (seed, mut random, _) in seeds(6) {
        let size = 400;
        let root: Vec<_> = (0..size).map(|_| f64::from(random.i32(-16..16)) / 8.0).collect();
        let side = |row: usize| {
            let terms = [0, 1, 19, 20, size - 1, size - 20].map(|offset| {
                format!("{} * x[{}]", f64::from(random.i32(-8..8)) + 0.5, (row + offset) % size)
            });
            format!("{} + x[{row}]^3 / 8", terms.join(" + "))
        };
        let sides: Vec<_> = (0..size).map(side).collect();
        let model = load(&format!("var x[{size}]; {}", equations_with_root(&sides, &root)));
        let guess: Vec<_> = root.iter().map(|value| value + 1e-6 * random.f64()).collect();
        let solver = Solver::new().backend(backend(&mut random));
        let Some(found) = solver.verify(&model, guess).unwrap() else { continue };
        let mut pairs = found.bounds().iter().zip(&root);
        assert!(
            pairs.all(|(own, &value)| own.contains(value) && own.width() < 1e-5),
            "seed {seed}"
        );
        proved += 1;
    }
    assert!(proved >= 5, "only {proved} were proved");
}

#[test]
fn verify_proves_nothing_of_a_large_system_that_is_singular() {
    // Adding one number to all unknowns gives another solution.
    let ring = "const N = 300; var x[N];
        for i in 0..N { sin(x[(i + 1) % N] - x[i]) + sin(x[(i + 17) % N] - x[i]) / 3 == 0; }";
    assert_eq!(Solver::new().verify(&load(ring), [0.25; 300]).unwrap(), None);
}

#[test]
fn what_verify_proves_lies_in_the_cover_of_a_search() {
    let mut proved = 0;
    for (seed, mut random, family) in seeds(400) {
        let planted = Planted::random(&mut random, family);
        let model = load(&planted.text);
        let solver = Solver::new().backend(backend(&mut random)).threads(1).node_limit(200);
        let guess: Vec<_> = planted.surroundings(&mut random).iter().map(|own| own.mid()).collect();
        let Some(root) = solver.verify(&model, &guess).unwrap() else { continue };
        let place = format!("seed {seed}: {root:?} of\n{}", planted.text);

        let report = solver.solve(&model).unwrap();
        let mut cover = report.iter().chain(report.pending());
        assert!(cover.any(|own| meet(own.bounds(), root.bounds())), "{place}");
        // A root that is this near the planted one is that one.
        let near: Vec<_> =
            root.bounds().iter().map(|&own| own + Interval::new(-1e-9, 1e-9)).collect();
        let is_the_planted_one = root.kind() == Kind::Unique && planted.is_in(&near);
        assert!(!is_the_planted_one || planted.is_in(root.bounds()), "{place}");
        proved += usize::from(is_the_planted_one);
    }
    assert!(proved > 60, "only {proved} planted roots were proved");
}
