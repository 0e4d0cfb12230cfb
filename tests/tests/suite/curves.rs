//! Curves of solutions: their boxes, and their branches.

use crate::samples::{backend, equations_with_root, seeds};
use crate::{Scratch, load, solve};
use boxprune::*;
use boxprune_tests::expression::{Expression, Family};
use boxprune_tests::oracle::real;

/// For each branch whether it is closed, and whether all of it is proved.
fn shapes(report: &Report<Untyped>) -> Vec<(bool, bool)> {
    let shape =
        |own: &Branch<_>| (own.is_closed(), own.proved().iter().all(|&is_proved| is_proved));
    let mut shapes: Vec<_> = report.branches().iter().map(shape).collect();
    shapes.sort_unstable();
    shapes
}

const OPEN: (bool, bool) = (false, true);
const LOOP: (bool, bool) = (true, true);
const OPEN_WITH_A_GAP: (bool, bool) = (false, false);
const LOOP_WITH_A_GAP: (bool, bool) = (true, false);

#[test]
fn each_curve_is_one_branch() {
    let plane = |equation: &str| format!("var x, y in [-2, 2]; {equation}");
    for (text, expected) in [
        (plane("y^2 == x^3 - x;"), &[OPEN, LOOP][..]),
        (plane("x^2 + y^2 == 1; y >= 0.3 * x;"), &[OPEN]),
        (plane("(x^2 + y^2 - 1e-8) * ((x - 1)^2 + y^2 - 0.25) == 0;"), &[LOOP; 2]),
        (plane("y^2 == x^3;"), &[OPEN_WITH_A_GAP]),
        (plane("y * x == x^3;"), &[OPEN_WITH_A_GAP; 2]),
        (plane("(x^2 + y^2)^2 == 2 * (x^2 - y^2);"), &[LOOP_WITH_A_GAP]),
        (plane("abs(x) + abs(y) == 1;"), &[LOOP_WITH_A_GAP]),
        (plane("(x^2 + y^2 - 1)^2 == 0;"), &[LOOP_WITH_A_GAP]),
        (plane("int n in [1, 3]; x^2 + y^2 == n;"), &[LOOP; 3]),
        ("var t in [0, 30]; var x, y in [-2, 2]; x == cos(t); y == sin(t);".to_owned(), &[OPEN]),
        ("var r in [0, 0.9]; var x in [0, 5]; x * (r - 1 - x) == 0;".to_owned(), &[OPEN]),
        ("var r in [0, 0.9], x in [0, 1]; x == tanh(r * x);".to_owned(), &[OPEN]),
        (
            "var b in [0, 0.5], s, i in [0, 1]; 0.1 == b * s * i + 0.1 * s; b * s * i == 0.6 * i;"
                .to_owned(),
            &[OPEN],
        ),
        ("var x, y; x * y == 1;".to_owned(), &[OPEN; 2]),
        (plane("const r in [0.9, 1.1]; x^2 + y^2 == r;"), &[]),
        (plane("x^2 + y^2 == 1; x == y;"), &[]),
    ] {
        for backend in Backend::available() {
            let report = Solver::new().backend(backend).solve(&load(&text)).unwrap();
            assert_eq!(shapes(&report), expected, "{backend}: {text}");
        }
    }
}

/// The first variable at both ends of each branch, to two digits.
fn ends(text: &str) -> Vec<[f64; 2]> {
    let ends = |own: &Branch<Untyped>| {
        [own.points().first(), own.points().last()]
            .map(|end| (100.0 * end.unwrap().values()[0]).round() / 100.0)
    };
    let mut ends: Vec<_> = solve(text).branches().iter().map(ends).collect();
    ends.sort_by(|a, b| a.partial_cmp(b).unwrap());
    ends
}

#[test]
fn a_branch_goes_on_where_a_variable_is_tiny() {
    assert_eq!(ends("var v, i in [-1, 1]; i == 1e-14 * (exp(v / 0.026) - 1);"), [[-1.0, 0.84]]);
    assert_eq!(ends("var x in [-6, 6], y in [-1, 2]; y == exp(-x^2);"), [[-6.0, 6.0]]);
}

#[test]
fn a_branch_that_leaves_the_domain_at_a_crossing_ends_there() {
    assert_eq!(ends("var r, x in [0, 2]; x * (r - 1 - x) == 0;"), [[0.0, 2.0], [1.0, 2.0]]);
    let epidemic =
        "var b in [0, 3], s, i in [0, 1]; 0.1 == b * s * i + 0.1 * s; b * s * i == 0.6 * i;";
    assert_eq!(ends(epidemic), [[0.0, 3.0], [0.6, 3.0]]);
}

/// Reactors in a row, whose steady states fold twice as the rate grows.
const REACTORS: &str = "var rate in [0.01, 0.2]; var c[4] in [0, 1];
    for i in 0..4 { c[i] - (if i == 0 { 0 } else { c[i - 1] / 9 }) == rate * (1 - c[i]) * exp(if i == 0 { 6 } else { 2 } * c[i]); }";

#[test]
fn a_bifurcation_diagram_is_proved_and_in_order_on_any_threads() {
    let model = load(REACTORS);
    let [report, other] =
        [1, 3].map(|threads| Solver::new().threads(threads).solve(&model).unwrap());
    assert!(report.proved().count() * 100 >= 99 * report.iter().len(), "{report}");
    assert_eq!(shapes(&report), [OPEN]);
    assert_eq!(report.branches(), other.branches());

    let branch = &report.branches()[0];
    let rates: Vec<_> = branch.points().iter().map(|point| point.values()[0]).collect();
    let folds =
        rates.windows(3).filter(|three| (three[1] - three[0]) * (three[2] - three[1]) < 0.0);
    assert_eq!(folds.count(), 2);
    assert!(rates[0] < 0.0101 && rates[rates.len() - 1] > 0.1999);
    for point in branch.points() {
        assert!(model.evaluate(point.values()).unwrap().iter().all(|own| own.magnitude() < 1e-9));
    }
}

#[test]
fn no_proved_stretch_goes_from_one_curve_to_a_close_one() {
    for (seed, mut random, _) in seeds(12) {
        let gap = 10f64.powf(-1.0 - 4.0 * random.f64());
        let text = format!(
            "var x, y in [-1, 1]; let d = y - sin(3 * x) / 2; (d - {gap}) * (d + {gap}) == 0;"
        );
        let report = Solver::new().backend(backend(&mut random)).solve(&load(&text)).unwrap();
        let mut proved = 0;
        for branch in report.branches() {
            let is_above = |at: usize| matches!(*branch.points()[at].values(), [x, y] if y > (3.0 * x).sin() / 2.0);
            for at in (0..branch.proved().len()).filter(|&at| branch.proved()[at]) {
                assert_eq!(is_above(at), is_above((at + 1) % branch.points().len()), "seed {seed}");
                proved += 1;
            }
        }
        assert!(proved > 0, "seed {seed}");
    }
}

#[test]
fn no_proved_stretch_spans_a_hole() {
    for (seed, mut random, _) in seeds(30) {
        let (place, size) = (random.f64() - 0.5, 10f64.powi(-random.i32(1..12)));
        let hole = [
            format!("abs(x - {place}) >= {size};"),
            format!("ln(abs(x - {place}) - {size}) <= 9;"),
        ];
        let text = format!("var x, y in [-1, 1]; y == x^3; {}", hole[seed as usize % 2]);
        for branch in
            Solver::new().backend(backend(&mut random)).solve(&load(&text)).unwrap().branches()
        {
            for (ends, &is_proved) in branch.points().windows(2).zip(branch.proved()) {
                let spans = (ends[0].values()[0] < place) != (ends[1].values()[0] < place);
                assert!(!(spans && is_proved), "seed {seed}: {text}");
            }
        }
    }
}

#[test]
fn the_boxes_of_a_curve_hold_its_planted_point_and_each_proved_one_has_a_solution() {
    let mut confirmed = 0;
    for (seed, mut random, family) in seeds(150) {
        let size = random.usize(2..=3);
        let root: Vec<_> = (0..size).map(|_| f64::from(random.i32(-60..60)) / 64.0).collect();
        let point: Vec<_> = root.iter().copied().map(real).collect();
        let side = |at: usize| loop {
            let part = Expression::random(
                &mut random,
                if size == 2 { family } else { Family::Polynomial },
                size,
                2,
            );
            if part.at(&point).is_some() {
                break format!("{} + x[{at}] - x[{}] / 4", part.text(), size - 1);
            }
        };
        let sides: Vec<_> = (0..size - 1).map(side).collect();
        let limit = ["", "x[0] + x[1] <= 1.9;"][random.usize(..2)];
        let text =
            format!("var x[{size}] in [-1, 1]; {} {limit}", equations_with_root(&sides, &root));
        let solver = Solver::new()
            .backend(backend(&mut random))
            .precision(0.05)
            .threads(1)
            .node_limit(3_000);
        let report = solver.solve(&load(&text)).unwrap();
        let holds = |own: &Solution<Untyped>| {
            own.bounds().iter().zip(&root).all(|(bound, &value)| bound.contains(value))
        };
        assert!(report.iter().chain(report.pending()).any(holds), "seed {seed}: {text}");

        // A far finer search, with no Newton step, must find something in each proved box.
        let written = load(&format!("#![as_written] {text}"));
        let hc4 = written.contractor(&Propagation::hc4().into()).unwrap();
        for piece in report.proved().step_by(7) {
            let mut open = vec![(piece.bounds().to_vec(), 0)];
            loop {
                let (mut bounds, depth) =
                    open.pop().unwrap_or_else(|| panic!("seed {seed}: {piece:?} of {text}"));
                if !hc4.contract(&mut bounds).unwrap() {
                    continue;
                } else if depth == 12 * size {
                    break;
                }
                let own = bounds[depth % size];
                for half in [Interval::new(own.lo(), own.mid()), Interval::new(own.mid(), own.hi())]
                {
                    bounds[depth % size] = half;
                    open.push((bounds.clone(), depth + 1));
                }
            }
            confirmed += 1;
        }
    }
    assert!(confirmed > 500, "only {confirmed} boxes were proved");
}

const OVAL_AND_ARM: &str = "var x, y in [-2, 2]; y^2 == x^3 - x;";

#[test]
fn every_format_keeps_the_branches() {
    let (scratch, model, report) =
        (Scratch::new("branches"), load(OVAL_AND_ARM), solve(OVAL_AND_ARM));
    report.save(scratch.0.join("report")).unwrap();
    let loaded = Report::load(scratch.0.join("report"), &model).unwrap();
    assert_eq!((loaded.branches().len(), &loaded), (2, &report));
    assert_eq!(Solver::new().resume(&model, &loaded).unwrap().branches(), report.branches());
    assert_eq!(serde_json::from_str::<Report<_>>(&report.to_json()).unwrap(), report);
    let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
    assert_eq!(json(&serde_json::to_string(&report).unwrap()), json(&report.to_json()));

    // What follows a report in a binary format is still found, with branches and without.
    for report in [report, solve("var x; x == 1;")] {
        let bytes = postcard::to_allocvec(&(&report, 7u8)).unwrap();
        assert_eq!(postcard::from_bytes::<(Report<_>, u8)>(&bytes).unwrap(), (report, 7));
    }
}

#[test]
fn a_file_of_version_4_keeps_its_branches() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/version-4.checkpoint");
    assert_eq!(shapes(&Report::load(path, &load(OVAL_AND_ARM)).unwrap()), [OPEN, LOOP]);
}

#[test]
fn the_binary_format_2_keeps_its_branches_and_outputs() {
    let path = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("stored/format-2.postcard");
    let report: Report<Untyped> = postcard::from_bytes(&std::fs::read(path).unwrap()).unwrap();
    assert_eq!(shapes(&report), [OPEN, LOOP]);
    assert_eq!(report.outputs(), ["cube"]);
    assert!(report.iter().all(|own| own.outputs()[0].contains(own.bounds()[0].mid().powi(3))));
}

#[test]
fn a_picture_has_a_line_for_each_branch() {
    let lines =
        |text: &str| solve(text).to_svg("x", "y").unwrap().matches(r#"stroke-width="2""#).count();
    assert_eq!([lines(OVAL_AND_ARM), lines("var x, y in [-2, 2]; x^2 + y^2 <= 1;")], [2, 0]);
}
