//! `output` and `abscissa`.

use crate::samples::seeds;
use crate::{Scratch, load, solve};
use boxprune::*;
use boxprune_tests::expression::{Expression, Planted};
use boxprune_tests::oracle::{holds, real};
use fastrand::Rng;

#[test]
fn an_output_holds_its_value_at_a_planted_root() {
    let mut checked = 0;
    for (seed, mut random, family) in seeds(300) {
        let planted = Planted::random(&mut random, family);
        let expression = Expression::random(&mut random, family, planted.root.len(), 3);
        let Some(value) =
            expression.at(&planted.root.iter().copied().map(real).collect::<Vec<_>>())
        else {
            continue;
        };
        let text = format!(
            "{} output first = {}; output second = [0, 1] + first;",
            planted.text,
            expression.text()
        );
        let solver = Solver::new().threads(1).node_limit(100);
        let [report, plain] = [&text, &planted.text].map(|own| solver.solve(&load(own)).unwrap());
        assert!(
            report.iter().map(Solution::bounds).eq(plain.iter().map(Solution::bounds)),
            "seed {seed}: {text}"
        );
        for own in report.iter().chain(report.pending()).filter(|own| planted.is_in(own.bounds())) {
            assert!(holds(own.outputs()[0], &value, &real(1e-60)), "seed {seed}: {text}");
            assert!(
                holds(own.get("second[1]").unwrap(), &(&value + real(1.0)), &real(1e-60)),
                "seed {seed}: {text}"
            );
            checked += 1;
        }
    }
    assert!(checked > 150, "only {checked} were checked");
}

#[test]
fn outputs_are_typed_fields_everywhere() {
    let gain = 3.0;
    let model = constraints! {
        param gain;
        var x in [-9, 9];
        x^2 == 4;
        output power = [gain * x, x^3];
        let twice = 2 * power[0];
        output phasor = twice + x * 1i;
        output root = sqrt(x);
    };
    let report = Solver::new().solve(&model).unwrap();
    let [negative, positive] = report.solutions() else { panic!("{report}") };
    assert!(
        positive.power[1].contains(8.0)
            && positive.phasor.re.contains(12.0)
            && negative.root.is_empty()
    );
    assert_eq!(
        (positive.bounds().len(), positive.midpoint().values().len(), positive.outputs().len()),
        (1, 1, 5)
    );
    assert!(
        (positive.midpoint().power[0] - 6.0).abs() < 1e-12
            && report.hull().unwrap().power[1].contains(0.0)
    );
    assert_eq!(model.outputs(), ["power[0]", "power[1]", "phasor.re", "phasor.im", "root"]);
    assert!(Solver::new().verify(&model, [1.0]).unwrap().unwrap().power[0].contains(6.0));
    assert!(Solver::new().stream(&model).unwrap().all(|own| own.power[1].abs().contains(8.0)));

    let best = constraints! { var x in [0, 9]; minimize (x - 2)^2; output double = 2 * x; };
    let optimum = Solver::new().all_optimizers(true).optimize(&best).unwrap();
    assert!(
        (optimum.witness().unwrap().double.mid() - 4.0).abs() < 1e-2
            && optimum.boxes()[0].double.contains(4.0)
    );
    assert!(
        optimum.to_string().contains("double = ")
            && optimum.to_json().contains(r#""witness_outputs": [["#)
    );
}

#[test]
fn every_format_has_the_outputs() {
    let scratch = Scratch::new("outputs");
    let roots = "var x in [-9, 9]; x^2 == 4; output root = sqrt(x); output v = [x, 1];";
    for text in
        [roots, "var x, y in [-2, 2]; x^2 + y^2 == 1; output root = sqrt(x); output v = [x, 1];"]
    {
        let report = solve(text);
        report.save(scratch.0.join("report")).unwrap();
        assert_eq!(Report::load(scratch.0.join("report"), &load(text)).unwrap(), report);
        assert_eq!(serde_json::from_str::<Report<_>>(&report.to_json()).unwrap(), report);
        let json = |text: &str| serde_json::from_str::<serde_json::Value>(text).unwrap();
        assert_eq!(json(&serde_json::to_string(&report).unwrap()), json(&report.to_json()));
        assert_eq!(
            postcard::from_bytes::<Report<_>>(&postcard::to_allocvec(&report).unwrap()).unwrap(),
            report
        );
        assert!(report.to_svg("v[0]", "root").unwrap().contains("root"));
        assert_eq!(solve(&Loader::text(text).to_macro().unwrap()).solutions(), report.solutions());
    }
    let report = solve(roots);
    let csv = report.to_csv();
    assert!(
        csv.starts_with("kind,x_lo,x_hi,root_lo,root_hi,v[0]_lo,")
            && csv.lines().nth(1).unwrap().contains(",,,"),
        "{csv}"
    );
    assert!(
        report.to_string().contains("undefined")
            && load(roots).explain().contains("root = sqrt(x)")
    );
}

#[test]
fn an_uncertain_constant_of_an_output_does_not_change_the_search() {
    let report = solve(
        "const g in [9, 10]; var x in [0, 9]; (x^2 - 2) * (x - 1)^2 == 0; output weight = g * x;",
    );
    assert_eq!(crate::kinds(&report), [Kind::Exists, Kind::Unique]);
    assert!(report.solutions()[1].outputs()[0].contains(13.0));
}

/// A matrix of small fractions whose abscissa is known, and that abscissa. It starts as a real Schur form.
fn planted(random: &mut Rng, size: usize, may_repeat: bool) -> (Vec<Vec<f64>>, f64) {
    let mut matrix = vec![vec![0.0; size]; size];
    let mut parts: Vec<_> =
        (-20..8).map(|own| f64::from(if may_repeat { own / 12 } else { own }) / 4.0).collect();
    random.shuffle(&mut parts);
    let mut at = 0;
    while at < size {
        let rows = if at + 1 < size && random.bool() { 2 } else { 1 };
        for (row, elements) in matrix.iter_mut().enumerate().skip(at).take(rows) {
            elements[row] = parts[at];
            elements[at + rows..].fill_with(|| f64::from(random.i32(-1..=1)));
        }
        if rows == 2 {
            (matrix[at][at + 1], matrix[at + 1][at]) = (2.0, -f64::from(random.i32(1..3)));
        }
        at += rows;
    }
    let abscissa = (0..size).map(|at| matrix[at][at]).fold(f64::MIN, f64::max);

    // Each step adds one row to another, and takes the columns the other way, which is exact and keeps the eigenvalues.
    for _ in 0..random.usize(..2 * size) {
        let (from, to) = (random.usize(..size), random.usize(..size));
        if from != to {
            (0..size).for_each(|column| matrix[to][column] += matrix[from][column]);
            (0..size).for_each(|row| matrix[row][from] -= matrix[row][to]);
        }
    }
    let units: Vec<_> = (0..size).map(|_| 2f64.powi(random.i32(-10..=10))).collect();
    let scaled = |row: usize| {
        (0..size).map(|column| matrix[row][column] * units[row] / units[column]).collect()
    };
    (if random.bool() { (0..size).map(scaled).collect() } else { matrix }, abscissa)
}

fn abscissa_of(matrix: impl Param, size: usize) -> Interval {
    let text = format!("param A[{size}][{size}]; var x; x == 0; output growth = abscissa(A);");
    Solver::new()
        .solve(&Loader::text(&text).param("A", matrix).load().unwrap())
        .unwrap()
        .solutions()[0]
        .outputs()[0]
}

#[test]
fn an_abscissa_holds_the_planted_one() {
    for (seed, mut random, _) in seeds(600) {
        let size = random.usize(1..=12);
        let may_repeat = seed % 3 == 0;
        let (matrix, expected) = planted(&mut random, size, may_repeat);
        let found = abscissa_of(&matrix, size);
        assert!(
            found.contains(expected) && found.is_bounded(),
            "seed {seed}: {found} of {matrix:?}"
        );
        assert!(may_repeat || found.width() < 1e-5, "seed {seed}: {found} of {matrix:?}");

        let radius = 10f64.powi(-random.i32(1..12));
        let around =
            |&own: &f64| Interval::new(own - radius * random.f64(), own + radius * random.f64());
        let uncertain: Vec<_> = matrix.concat().iter().map(around).collect();
        assert!(abscissa_of(uncertain, size).contains(expected), "seed {seed}: {matrix:?}");
    }
}

#[test]
fn a_repeated_eigenvalue_only_widens_the_bound() {
    for (matrix, expected, widest) in [
        ([[-1, 1, 0], [0, -1, 0], [0, 0, -3]], -1.0, 1e-6),
        ([[0, 1, 0], [0, 0, 1], [-1, -3, -3]], -1.0, 1e-2),
        ([[0, 1, 0], [0, 0, 1], [1, 0, 0]], 1.0, 1e-12),
        ([[2, 0, 0], [0, 2, 0], [0, 0, 2]], 2.0, 1e-12),
        ([[0; 3]; 3], 0.0, 1e-12),
    ] {
        let found = abscissa_of(matrix, 3);
        assert!(found.contains(expected) && found.width() < widest, "{found} of {matrix:?}");
    }
}

#[test]
fn each_steady_state_of_a_signalling_network_is_proved_stable_or_unstable() {
    // A protein that a kinase and a phosphatase each change at two sites: eleven species, of which three follow from the totals.
    let model = load(
        "var s[8] in [0, 500];
         let single = s[0]; let double = s[1]; let bound = array(i in 2..8, s[i]);
         let free = 500 - sum(s); let kinase = 50 - s[2] - s[3]; let phosphatase = 100 - sum(i in 4..8, s[i]);
         let v = [0.02 * free * kinase - bound[0], 0.01 * bound[0], 0.032 * single * kinase - bound[1], 15 * bound[1],
                  0.045 * double * phosphatase - bound[2], 0.092 * bound[2], bound[3] - 0.01 * single * phosphatase,
                  0.01 * single * phosphatase - bound[4], 0.5 * bound[4], 0.086 * bound[5] - 0.0011 * free * phosphatase];
         let rate = [v[1] - v[2] + v[6] - v[7], v[3] - v[4], v[0] - v[1], v[2] - v[3], v[4] - v[5], v[5] - v[6], v[7] - v[8], v[8] - v[9]];
         rate == 0; free >= 0; kinase >= 0; phosphatase >= 0;
         output growth = abscissa(jacobian(rate, s));",
    );
    let report = Solver::new().solve(&model).unwrap();
    let growths: Vec<_> = report.proved().map(|state| state.outputs()[0]).collect();
    assert!(growths.len() == 3 && growths.iter().all(|own| own.width() < 1e-6), "{report}");
    assert_eq!(growths.iter().filter(|own| own.hi() < 0.0).count(), 2, "{report}");
    assert_eq!(growths.iter().filter(|own| own.lo() > 0.0).count(), 1, "{report}");
}

#[test]
fn a_builder_has_derivatives_tables_and_outputs() {
    let builder = Builder::new();
    let x = builder.vars("x", 2, -2..=2);
    let bowl = builder.bilinear(&[-2, 2], &[-2, 2], &[[4, -4], [-4, 4]])(x[0], x[1]);
    let energy = (x[0].pow(2) - 1).pow(2) + x[1].pow(2) + 0.01 * bowl;
    builder.gradient(energy, &x).into_iter().for_each(|slope| builder.constrain(slope.equals(0)));
    let bend = builder.output("bend", builder.abscissa(&builder.hessian(-energy, &x)));
    let both = builder.outputs("both", &[builder.interp([-2, 2], [0, 8])(x[0]), 2 * bend]);

    let source = builder.loader().to_macro().unwrap();
    assert!(
        source.contains("float(0.01)") && !source.contains("0.01000000000000000020"),
        "{source}"
    );
    let report = Solver::new().solve(&builder.build().unwrap()).unwrap();
    crate::assert_same_roots(&report, &solve(&source));
    assert_eq!(
        report.iter().map(|own| own.of(bend).unwrap().hi() < 0.0).collect::<Vec<_>>(),
        [true, false, true]
    );
    assert!(report.solutions()[1].of(both[0]).unwrap().contains(4.0));

    builder.constrain(bend.at_most(0));
    assert!(builder.build().unwrap_err().to_string().contains("`bend` is an output"));
}
