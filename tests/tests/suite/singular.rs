//! Roots that are ill-conditioned or multiple, and continua in square systems.

use crate::backends::{has_roots, is_one_box, on_every_backend};
use crate::samples::{backend, both_forms, seeds};
use crate::{is_near, kinds, load, solve};
use boxprune::{Kind, Reason, Report, Solver, Status, Untyped};
use fastrand::Rng;

fn count(report: &Report<Untyped>, kind: Kind) -> usize {
    kinds(report).iter().filter(|own| **own == kind).count()
}

/// The product of `variable − root` for whole roots, multiplied out.
fn multiplied_out(variable: &str, roots: &[i128]) -> String {
    let mut coefficients = vec![1];
    for root in roots {
        coefficients.push(0);
        (1..coefficients.len())
            .rev()
            .for_each(|at| coefficients[at] -= root * coefficients[at - 1]);
    }
    let terms = coefficients
        .iter()
        .rev()
        .enumerate()
        .map(|(power, factor)| format!("({factor}) * {variable}^{power}"));
    terms.collect::<Vec<_>>().join(" + ")
}

#[test]
fn wilkinsons_polynomial_has_twenty_proved_roots() {
    let roots: Vec<_> = (1..=20).collect();
    let points: Vec<_> = roots.iter().map(|&root| [root as f64]).collect();
    let text = format!("var x in [-100, 100]; {} == 0;", multiplied_out("x", &roots));
    has_roots(&text, &points.iter().map(|point| &point[..]).collect::<Vec<_>>());
    assert!(solve(&text).statistics().nodes < 1_000);
}

#[test]
fn roots_that_nearly_coincide_are_told_apart() {
    let text = "var x, y in [-3, 3]; x^2 + y^2 == 2; x + y == 2 - 1e-15;";
    on_every_backend(text, |report| assert_eq!(kinds(report), [Kind::Unique; 2], "{report}"));
}

#[test]
fn a_multiple_root_costs_few_nodes_and_is_proved_to_exist() {
    for (text, root) in [
        ("var x in [0, 10]; x^3 - 0.2 * x^2 - 3.19 * x + 2.42 == 0;", &[1.1][..]),
        ("var x, y in [0, 3]; y == x^2; (y - 2)^3 + x^2 - y == 0;", &[2f64.sqrt(), 2.0]),
        (
            "var x, y in [0, 3]; x * y == 1; (x^2 - 3)^5 + x * y == 1;",
            &[3f64.sqrt(), 3f64.sqrt().recip()],
        ),
        (
            "var x, y in [0.2, 1]; y == sin(x); y - 0.5 + (x - pi / 6)^3 == sin(x) - 0.5;",
            &[std::f64::consts::FRAC_PI_6, 0.5],
        ),
        (
            "var x, y in [-3, 3]; x^3 - 3 * x^2 + 3 * x - 1 == 3 * (x - 1) * y^2; 3 * (x - 1)^2 * y == y^3;",
            &[1.0, 0.0],
        ),
    ] {
        is_one_box(text, Kind::Exists, root);
        let report = solve(text);
        assert!(report.statistics().nodes < 2_000, "{text}: {} nodes", report.statistics().nodes);
        assert!(
            report.solutions()[0].bounds().iter().all(|bound| bound.width() < 1e-3),
            "{report}"
        );
    }
}

/// The system y = a curve, and `last` + a multiple of that first equation, in sheared variables.
fn hidden_in_a_system(random: &mut Rng, last: &str) -> String {
    let [a, b, c] = [(); 3].map(|()| f64::from(random.i32(-20..=20)) / 10.0);
    format!(
        "var u, v in [-9, 9]; let x = u + {a} * v; let curve = v - {b} * x^2 / 9;
         curve == 0; {last} + ({c} + u) * curve == 0;"
    )
}

/// Where x has a value, in the variables of such a system.
fn holds_x(text: &str, bounds: &[boxprune::Interval], x: f64) -> bool {
    let number = |after: &str| {
        text.split(after).nth(1).unwrap().split(' ').next().unwrap().parse::<f64>().unwrap()
    };
    let v = number("curve = v - ") * x * x / 9.0;
    let point = [x - number("x = u + ") * v, v];
    bounds
        .iter()
        .zip(point)
        .all(|(bound, value)| (*bound + boxprune::Interval::new(-1e-14, 1e-14)).contains(value))
}

#[test]
fn a_planted_multiple_root_is_kept_and_only_a_true_one_is_claimed() {
    let mut proved = 0;
    for (seed, mut random, _) in seeds(120) {
        let (square, order) = (random.u32(11..39), random.u32(2..=5));
        let (root, solver) =
            ((f64::from(square) / 10.0).sqrt(), Solver::new().backend(backend(&mut random)));
        let text = hidden_in_a_system(&mut random, &format!("(x^2 - {square} / 10)^{order}"));
        for model in both_forms(&text) {
            let report = solver.solve(&model).unwrap();
            let holders = |x: f64| {
                report.solutions().iter().filter(|piece| holds_x(&text, piece.bounds(), x)).count()
            };
            assert_eq!(
                [holders(root), holders(-root), report.solutions().len()],
                [1, 1, 2],
                "seed {seed}: {text}\n{report}"
            );
            assert_eq!(count(&report, Kind::Unique), 0, "seed {seed}: {text}");
            proved += count(&report, Kind::Exists) * (order as usize % 2);
        }

        // An even power plus anything positive has no root.
        let gap = format!("(x^2 - {square} / 10)^{} + 1e-{}", order & !1, random.u32(10..60));
        let near_miss = hidden_in_a_system(&mut random, &gap);
        let report = solver.solve(&load(&near_miss)).unwrap();
        assert_eq!(
            count(&report, Kind::Unknown),
            report.solutions().len(),
            "seed {seed}: {near_miss}\n{report}"
        );
    }
    assert!(proved > 180, "only {proved} roots of odd order were proved");
}

/// The divisor leaves the Jacobian a condition number that floats can hold.
#[test]
fn close_roots_of_a_polynomial_that_is_multiplied_out_are_each_proved_once() {
    for (seed, mut random, _) in seeds(100) {
        let centre = random.i128(-20_000..20_000);
        let mut roots: Vec<_> =
            (0..random.usize(2..=6)).map(|_| centre + random.i128(-5..5)).collect();
        roots.sort_unstable();
        roots.dedup();
        let text = hidden_in_a_system(
            &mut random,
            &format!("({}) / 1e9", multiplied_out("(10000 * x)", &roots)),
        );
        let report = Solver::new().backend(backend(&mut random)).solve(&load(&text)).unwrap();
        assert_eq!(
            kinds(&report),
            vec![Kind::Unique; roots.len()],
            "seed {seed}: {text}\n{report}"
        );
        for root in roots {
            let mut boxes = report.solutions().iter();
            assert!(
                boxes.any(|piece| holds_x(&text, piece.bounds(), root as f64 / 1e4)),
                "seed {seed}: {text}\n{report}"
            );
        }
    }
}

#[test]
fn a_cluster_does_not_starve_the_other_roots() {
    let text = "var x[3] in [-2, 2];
        for i in 0..3 { (x[i]^2 - x[(i + 1) - 3 * floor((i + 1) / 3)]^3 + 0.3 * x[0] * x[2]) == 0; }";
    let all = count(&solve(text), Kind::Unique);
    let first = Solver::new().solution_limit(all).threads(1).solve(&load(text)).unwrap();
    assert!(all > 0 && first.statistics().nodes < 1_000, "{} nodes", first.statistics().nodes);
}

const SPHERE: &str =
    "var x, y, z, w; x * (w + 1) == 0; y * (w - 1) == 0; z * (w - 1) == 0; x^2 + y^2 + z^2 == 1;";

#[test]
fn a_continuum_is_covered_coarsely() {
    for (text, roots) in [
        (SPHERE, 2),
        ("var x in [-2, 2]; int k in [0, 3]; k * x == k;", 3),
        ("var s, i in [0, 1]; i * (2 * s - 1) == 0; i * (0.7 - s - i) == 0;", 1),
        (
            "var x, y, z in [-1, 1]; let p = x + y + z; p * (x - 0.5) == 0; p * (y - 0.5) == 0; p * (z - 0.25) == 0;",
            1,
        ),
    ] {
        on_every_backend(text, |report| {
            let reasons: Vec<_> =
                report.solutions().iter().filter_map(|piece| piece.reason()).collect();
            assert_eq!(count(report, Kind::Unique), roots, "{text}\n{report}");
            assert!(
                (20..20_000).contains(&reasons.len())
                    && reasons.iter().all(|reason| *reason == Reason::Continuum),
                "{text}\n{report}"
            );
        });
    }
    is_one_box("var x in [-10, 10]; floor(x) == 3;", Kind::Exists, &[3.5]);
}

#[test]
fn at_a_set_precision_the_isolated_roots_come_before_the_continuum() {
    let report = Solver::new().precision(1e-8).box_limit(2_000).solve(&load(SPHERE)).unwrap();
    assert_eq!((report.status(), count(&report, Kind::Unique)), (Status::BoxLimit, 2), "{report}");
}

#[test]
fn many_roots_close_together_are_no_continuum() {
    assert_eq!(kinds(&solve("var x in [1e6, 1.01e6]; sin(x) == 0;")), [Kind::Unique; 3_183]);
    assert_eq!(kinds(&solve("var x in [1e4, 1.1e4]; sin(x)^2 == 0;")), [Kind::Unknown; 318]);
}

#[test]
fn a_root_beside_a_planted_continuum_is_proved_and_the_continuum_is_covered() {
    for (seed, mut random, _) in seeds(60) {
        let [slope, bend, x] = [(); 3].map(|()| f64::from(random.i32(-8..=8)) / 8.0);
        let curve = |x: f64| slope * x + bend * x * x;
        let root = [x, curve(x) + [0.25, -0.5, 1.0][random.usize(..3)]];
        let text = format!(
            "var x, y in [-4, 4]; let c = y - {slope} * x - {bend} * x^2; c * (x - {}) == 0; c * (x + y - {}) == 0;",
            root[0],
            root[0] + root[1]
        );
        let [one, many] = [1, 3].map(|threads| {
            Solver::new()
                .backend(backend(&mut random.clone()))
                .threads(threads)
                .solve(&load(&text))
                .unwrap()
        });
        assert_eq!(one.solutions(), many.solutions(), "seed {seed}: {text}");
        assert!(
            one.status() == Status::Complete && one.solutions().len() < 3_000,
            "seed {seed}: {text}\n{one}"
        );

        let proved: Vec<_> =
            one.solutions().iter().filter(|piece| piece.kind() == Kind::Unique).collect();
        assert!(
            proved.len() == 1 && is_near(proved[0].bounds(), &root),
            "seed {seed}: {text}\n{one}"
        );
        for x in (-64..=64).map(|step| f64::from(step) / 64.0) {
            assert!(
                one.solutions().iter().any(|piece| is_near(piece.bounds(), &[x, curve(x)])),
                "seed {seed}: {text} at {x}"
            );
        }
    }
}

#[test]
fn a_proof_by_degree_keeps_the_box_narrow_where_nothing_else_is_near() {
    let report = solve("var x, y in [0, 3]; y == sin(x); y + (x - pi / 6)^3 == sin(x); x < 1;");
    assert_eq!(kinds(&report), [Kind::Exists], "{report}");
    let close = "var x, y in [-3, 3]; sin(x + y) == 0.5; sin(x + y) + 1e-9 * x == 0.5;";
    let report = solve(close);
    assert!(report.solutions().iter().all(|piece| piece.bounds()[0].width() < 1e-6), "{report}");
}

#[test]
fn a_continuum_with_a_root_very_near_it_ends() {
    let report =
        solve("var x, y in [0, 10]; x * (1e-3 - x - y) == 0; x * (y - 1000 * x * x) == 0;");
    assert!(report.solutions().len() < 20_000, "{report}");
}

#[test]
fn regular_roots_of_very_different_sizes_are_not_taken_for_multiple_ones() {
    let model = load(
        "const N = 9; var x[N] in [-1e8, 1e8];
         fn step(a, b, c) = 3 * b * (c - 2 * b + a) + (c - a)^2 / 4;
         step(0, x[0], x[1]) == 0;
         for i in 1..N - 1 { step(x[i - 1], x[i], x[i + 1]) == 0; }
         step(x[N - 2], x[N - 1], 20) == 0;",
    );
    let report = Solver::new().profile(true).solve(&model).unwrap();
    assert_eq!(kinds(&report), [Kind::Unique; 512]);
    let work = |name: &str| {
        let mut accounts = report.statistics().contractors.iter();
        accounts.find(|(own, _)| own.as_str() == name).map_or(0, |(_, account)| account.work)
    };
    assert!(10 * work("taylor") < work("auto"), "{} for {}", work("taylor"), work("auto"));
}
