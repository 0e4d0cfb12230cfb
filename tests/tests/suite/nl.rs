//! AMPL's `.nl` files.

mod names;

use crate::{assert_roots, load};
use boxprune::*;
use std::f64::consts::PI;
use std::sync::LazyLock;

/// The tests edit it line by line, so its line ends must not depend on the checkout.
static TANK: LazyLock<String> =
    LazyLock::new(|| include_str!("../../models/tank.nl").replace("\r\n", "\n"));
/// The base and the walls of an open tank with the side 4, and then a half, a lid and two ribs.
const LEAST_COST: f64 = 48.0 + 0.5 + 0.25 + 2.0;

/// The same file in the binary format.
fn binary(text: &str, is_big_endian: bool) -> Vec<u8> {
    let (lines, mut segment) = (text.lines().collect::<Vec<_>>(), ' ');
    let header = lines[..10].join("\n").replacen('g', "b", 1) + "\n";
    let mut bytes = header
        .replace(" 0 0 0 1\t", if is_big_endian { " 0 0 2 1\t" } else { " 0 0 1 1\t" })
        .into_bytes();
    for line in lines[10..].iter().map(|line| line.split('#').next().unwrap()) {
        let letter =
            line.chars().next().filter(|first| first.is_alphabetic() || "rb".contains(segment));
        segment =
            letter.filter(|own| own.is_alphabetic() && !"nov".contains(*own)).unwrap_or(segment);
        bytes.extend(letter.map(|letter| letter as u8));

        for (position, word) in line[usize::from(letter.is_some())..].split_whitespace().enumerate()
        {
            let is_real = letter
                .map_or(position == 1 && segment != 'S', |own| own == 'n' || own.is_numeric());
            let (mut item, name) = match word.parse::<f64>() {
                Ok(value) if is_real => (value.to_le_bytes().to_vec(), ""),
                Ok(value) => ((value as i32).to_le_bytes().to_vec(), ""),
                Err(_) => ((word.len() as i32).to_le_bytes().to_vec(), word),
            };
            if is_big_endian {
                item.reverse();
            }
            bytes.extend(item.into_iter().chain(name.bytes()));
        }
    }
    bytes
}

fn loader(bytes: &[u8]) -> Loader {
    Loader::reader("model.nl", bytes)
}

fn refusal(bytes: &[u8]) -> String {
    loader(bytes).load().expect_err("the file is to be refused").to_string()
}

/// A file with one variable in a domain, and these further counts and segments.
fn file(domain: &str, counts: &str, segments: &str) -> String {
    let header =
        format!("g3 1 1 0\n1 {counts}\n1 0\n0 0\n1 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n");
    format!("{header}{}\nb\n0 {domain}\n", segments.replace(", ", "\n"))
}

fn equation(expression: &str, value: f64) -> String {
    file("0.0625 3", "1 0 0 1", &format!("C0, {expression}, r, 4 {value}"))
}

#[test]
fn text_and_both_binary_forms_are_one_model() {
    let first = Solver::new().optimize(&loader(TANK.as_bytes()).load().unwrap()).unwrap();
    for bytes in
        [binary(&TANK, false), binary(&TANK, true), TANK.replace('\n', "\r\n").into_bytes()]
    {
        let model = loader(&bytes).load().unwrap();
        let optimum = Solver::new().resume_optimization(&model, &first).unwrap();
        assert!(
            optimum.status() == Status::Complete && optimum.value().contains(LEAST_COST),
            "{optimum}"
        );
        assert_eq!(model.variables(), ["v0", "v1", "v2", "v3"]);
    }

    let real_ribs = loader(TANK.replace(" 1 1 0 0 0\t", " 0 0 0 0 0\t").as_bytes()).load().unwrap();
    assert!(Solver::new().optimize(&real_ribs).unwrap().value().contains(LEAST_COST - 0.5));
    assert!(Solver::new().resume_optimization(&real_ribs, &first).is_err());
}

#[test]
fn each_operator_has_its_meaning() {
    type Function = fn(f64) -> f64;
    let functions: [(u8, Function); 16] = [
        (16, |x| -x),
        (37, f64::tanh),
        (38, f64::tan),
        (39, f64::sqrt),
        (40, f64::sinh),
        (41, f64::sin),
        (42, f64::log10),
        (43, f64::ln),
        (44, f64::exp),
        (45, f64::cosh),
        (46, f64::cos),
        (47, f64::atanh),
        (49, f64::atan),
        (50, f64::asinh),
        (51, f64::asin),
        (53, f64::acos),
    ];
    let unary = functions.map(|(code, function)| (format!("o{code}, v0"), function(0.75)));
    let others = [
        ("o0, v0, o0, n1, n2", 3.75),
        ("o1, v0, n2", -1.25),
        ("o3, n3, v0", 4.0),
        ("o5, v0, n-2", 16.0 / 9.0),
        ("o5, n16, v0", 8.0),
        ("o77, v0", 0.5625),
        ("o35, v0, n1, n2", 1.0),
        ("o6, v0, n1", 0.0),
        ("o11, 3, v0, n2, n1", 0.75),
        ("o12, 2, v0, n2", 2.0),
        ("o12, 1, v0", 0.75),
        ("o13, v0", 0.0),
        ("o14, v0", 1.0),
        ("o15, o16, v0", 0.75),
        ("o48, v0, n-0.75", 0.75 * PI),
        ("o52, o0, v0, n0.5", 2f64.ln()),
        ("o35, o22, v0, n0.75, s1, l2", 2.0),
        ("o35, o23, v0, n0.75, n1, n2", 1.0),
        ("o35, o24, v0, n0.75, n1, n2", 1.0),
        ("o35, o28, v0, n1, n1, n2", 2.0),
        ("o35, o29, v0, n0, n1, n2", 1.0),
        ("o35, o30, v0, n0.75, n1, n2", 2.0),
        ("o35, o34, n0, v0, n2", 0.75),
        ("o35, o21, n1, o29, v0, n1, n1, n2", 2.0),
        ("o35, o20, o29, v0, n1, n1, n1, n2", 1.0),
        ("o35, o70, 2, o29, v0, n0, n0, n1, n2", 2.0),
        ("o35, o71, 2, o29, v0, n0, n0, n1, n2", 1.0),
        ("o54, 3, n-0.0e4000, n100e-2, n.010", 1.01),
        ("o29, v0, n0", 1.0),
        ("o2, o28, v0, n1, v0", 0.0),
        ("o16, o34, o28, v0, n1", -1.0),
        ("o5, n3, o22, v0, n1", 3.0),
        ("o12, 2, o22, v0, n1, n0.5", 1.0),
        ("o35, o22, v0, n1, o22, v0, n0, n5", 0.0),
        ("o35, o22, v0, n1, o29, v0, n0, o22, v0, n0", 1.0),
        ("o24, o22, v0, n1, o29, v0, n0", 1.0),
    ];
    for (expression, value) in
        unary.into_iter().chain(others.map(|(text, value)| (text.to_owned(), value)))
    {
        let model = load(&equation(&format!("o0, {expression}, v0"), 0.75));
        let own = model.evaluate(&[0.75]).unwrap()[0];
        assert!((own.mid() - value).abs() < 1e-13 && own.width() < 1e-12, "{expression} is {own}");
    }
}

#[test]
fn a_file_without_an_objective_is_solved_with_its_logical_constraints() {
    let solve = |text: &str| Solver::new().solve(&load(text)).unwrap();
    assert_roots(&solve(&equation("o41, v0", 0.5)), &[&[PI / 6.0], &[5.0 * PI / 6.0]]);
    let implied = "C0, o41, v0, L0, o72, o29, v0, n1, o29, v0, n2.9, n1, r, 4 0.5";
    assert_roots(&solve(&file("0 3", "1 0 0 1 1", implied)), &[&[PI / 6.0]]);

    let long_sum = format!("{}v0{}", "o0, ".repeat(20_000), ", v0".repeat(20_000));
    assert_roots(&solve(&equation(&long_sum, 20_001.0)), &[&[1.0]]);
}

#[test]
fn a_negative_base_takes_a_variable_exponent_wherever_that_is_whole() {
    let integer = |domain: &str, counts: &str, segments: &str| {
        load(&file(domain, counts, segments).replacen(
            "1 0 0\n0 0 0 1\n0 0 0 0 0",
            "1 1 1\n0 0 0 1\n0 0 1 0 0",
            1,
        ))
    };
    let least = Solver::new().optimize(&integer("0 3", "0 1 0 0", "O0 0, o5, n-2, v0")).unwrap();
    assert!(least.status() == Status::Complete && least.value().contains(-8.0), "{least}");

    let model = load(&equation("o5, v0, v0", 0.0));
    for (at, value) in [(-3.0, -1.0 / 27.0), (-2.0, 0.25), (0.0, 1.0), (0.25, 0.5f64.sqrt())] {
        assert!((model.evaluate(&[at]).unwrap()[0].mid() - value).abs() < 1e-13, "{at}");
    }
    assert!(model.evaluate(&[-2.5]).unwrap()[0].is_empty());
}

#[test]
fn what_is_plainly_infeasible_is_a_model_with_no_solution() {
    for text in [
        TANK.replace("0 0.125 10", "0 2 1"),
        TANK.replace("0 0 9", "0 0.2 0.8"),
        TANK.replace("0 1 4.5", "0 4.5 1"),
        TANK.replace("2 1\n3 1\nG0", "2 0\n3 0\nG0"),
    ] {
        let optimum = Solver::new().optimize(&load(&text)).unwrap();
        assert!(optimum.status() == Status::Complete && optimum.value().is_empty(), "{optimum}");
    }
}

#[test]
fn the_fingerprint_of_a_file_stays_as_it_is() {
    let json = Solver::new().optimize(&load(&TANK)).unwrap().to_json();
    assert!(json.contains("64dc11c8e215eac5d36af62fad226ea0"), "{json}");
}

#[test]
fn what_cannot_be_taken_is_refused_by_name() {
    for (text, cause) in [
        (
            file("0 1", "1 0 0 1", "F0 0 1 bessel, C0, f0 1, v0, r, 4 0"),
            "imported functions are not supported, and `bessel`",
        ),
        (file("0 1", "1 0 0 1", "C0, v0, r, 5 1 1"), "complementarity"),
        (file("0 1", "0 2 0 0", "O0 0, v0, O1 0, v0"), "several objectives"),
        (file("0 1", "0 1 0 0", "S0 1 sosno, 0 1, O0 0, v0"), "special ordered sets"),
        (equation("o4, v0, n2", 0.0), "`mod` is not supported"),
        (equation("o99, v0", 0.0), "no operator 99"),
        (equation("v1", 0.0), "no variable 1"),
        (equation("nNaN", 0.0), "expected a number"),
        (equation("v0, C0, v0", 0.0), "there twice"),
        (equation(&format!("{}v0", "o41, ".repeat(9_000)), 0.0), "nested more than"),
        (file("0 1", "4000000000 0 0 0", "r"), "the header claims"),
        (TANK.replace(" 4 3 1 1 1", " 4000000000 3 1 1 1"), "at most 200000 variables"),
        (TANK.replace(" 1 1 0 0 0\t", " 9 1 0 0 0\t"), "not so many variables"),
        (TANK.replace("o54\n3", "o54\n2000000000"), "expected a number, a variable or an operator"),
        (TANK.replace("o5\nv0", "o5\nv4"), "before its `V` segment"),
    ] {
        let error = loader(text.as_bytes()).load().unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains("model.nl:"), "{error}");
    }
}

#[test]
fn a_file_that_is_cut_anywhere_is_refused_and_one_that_is_damaged_never_panics() {
    let mut random = fastrand::Rng::with_seed(5);
    for bytes in [TANK.as_bytes().to_vec(), binary(&TANK, false)] {
        for length in 4..bytes.len() {
            let error = loader(&bytes[..length]).load().expect_err("it is cut").to_string();
            assert!(error.contains("cut short"), "at {length}: {error}");
        }
        let loaded = (0..3_000).filter(|_| {
            let mut damaged = bytes.clone();
            damaged[random.usize(..bytes.len())] =
                if random.bool() { random.u8(..) } else { random.u8(b'0'..=b'9') };
            loader(&damaged).load().is_ok()
        });
        assert!((300..2_700).contains(&loaded.count()));
    }
}

#[test]
fn an_old_header_may_lack_the_later_counts() {
    let body = "C0\no77\nv0\nr\n4 4\nb\n0 -3 3\n";
    let with = |nonlinear: &str| {
        format!("g\n1 1 0\n1 0\n0 0\n{nonlinear}\n0 0\n0 0\n0 0\n0 0\n0 0 0 0 0\n{body}")
    };
    assert_roots(&Solver::new().solve(&load(&with("1 0"))).unwrap(), &[&[-2.0], &[2.0]]);

    // This header is of a version that must say whether the variable is an integer.
    assert!(refusal(with("1 0 0").as_bytes()).contains("needs 5 counts"));
}

#[test]
fn the_suffix_sos_is_only_a_hint() {
    let hinted = TANK.replace("S0 1 priority", "S4 1 sosref\n2 1.5\nS0 1 sos");
    assert!(Solver::new().optimize(&load(&hinted)).unwrap().value().contains(LEAST_COST));
}

#[test]
fn a_comparison_may_be_all_of_an_objective_or_of_a_named_part() {
    let gain = file("0 3", "0 1 0 0", "O0 1, o28, v0, n1");
    assert!(Solver::new().optimize(&load(&gain)).unwrap().value().contains(1.0));

    // 2 (x > 1) + x == 4
    let named = file("0 5", "1 0 0 1", "V1 0 0, o29, v0, n1, C0, o0, o2, n2, v1, v0, r, 4 4");
    let named = named.replace("0 0 0 0 0\nV1", "0 1 0 0 0\nV1");
    assert_roots(&Solver::new().solve(&load(&named)).unwrap(), &[&[2.0]]);
}

/// A header for two variables, with these counts in its second and its eighth line, and these segments.
fn plane(counts: &str, entries: &str, segments: &str) -> String {
    let header = format!("g3 1 1 0\n2 {counts}\n1 0\n0 0\n2 0 0\n0 0 0 1\n0 0 0 0 0\n{entries}");
    format!("{header}\n0 0\n0 0 0 0 0\n{}\n", segments.replace(", ", "\n"))
}

#[test]
fn a_header_may_count_more_linear_terms_than_follow_and_a_cut_is_still_seen() {
    const BOUNDS: &str = "b, 0 0 9, 0 0 9";
    // x y == 6 and x - y == 1, as SCIP lays it out.
    let product = format!("{BOUNDS}, r, 4 6, 4 1, C0, o2, v0, v1");
    let counts = "2 0 0 2 # vars, algcons, objs, ranges, eqns";
    let scip = plane(counts, "4 0", &format!("{product}, C1, n0, J1 2, 0 1, 1 -1"));
    // The same with x^2 - y == 7, which leaves no linear part at all.
    let nonlinear = plane(counts, "4 0", &format!("{product}, C1, o1, o77, v0, v1"));
    let nonlinear = nonlinear.replace("4 1\n", "4 7\n");
    // Minimise x, where x - y == 1 and y >= 2 is a logical constraint.
    let logical = "C0, n0, L0, o28, v1, n2, O0 0, n0, k1, 1, J0 2, 0 1, 1 -1, G0 1, 0 1";
    let ampl = plane("1 1 0 1 1", "3 2", &format!("{BOUNDS}, r, 4 1, {logical}"));
    // x y + x == 9 and x y + y == 8, as Pyomo lays it out. Each linear term is of a nonlinear variable.
    let products = "C0, o2, v0, v1, C1, o2, v0, v1, r, 4 9, 4 8";
    let slopes = "k1, 2, J0 2, 0 1, 1 0, J1 2, 0 0, 1 1";
    let pyomo = plane("2 0 0 2", "4 0", &format!("{products}, {BOUNDS}, {slopes}"));
    // The same as AMPL lays it out. Cut before `k`, it has the segments of a whole file of SCIP.
    let products = "r, 4 9, 4 8, C0, o2, v0, v1, C1, o2, v0, v1";
    let bounds_first = plane("2 0 0 2", "4 0", &format!("{BOUNDS}, {products}, {slopes}"));

    for text in [&scip, &nonlinear, &pyomo, &bounds_first] {
        assert_roots(&Solver::new().solve(&load(text)).unwrap(), &[&[3.0, 2.0]]);
    }
    assert!(Solver::new().optimize(&load(&ampl)).unwrap().value().contains(3.0));
    for text in [scip, nonlinear, ampl, pyomo, bounds_first] {
        for length in 4..text.len() {
            let error = refusal(&text.as_bytes()[..length]);
            assert!(error.contains("cut short"), "{}: {error}", &text[..length]);
        }
    }
}

#[test]
fn an_error_shows_no_control_character_of_the_file() {
    let text = file("0 1", "1 0 0 1", "F0 0 1 f\x1B[2J\u{9B}\u{202E} # \u{9D}\u{200F}\x07");
    let error = refusal(text.as_bytes());
    assert!(error.contains("imported functions"), "{error}");
    assert!(
        !error.contains(['\x07', '\x1B', '\u{9B}', '\u{9D}', '\u{200F}', '\u{202E}']),
        "{error:?}"
    );
}

#[test]
fn an_error_gives_no_advice_in_the_language_of_the_macro() {
    let empty = "g3 1 1 0\n0 0 0 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n";
    for (text, cause) in [
        (empty.to_owned(), "has no variable"),
        (equation("o3, v0, n0", 1.0), "divides by a constant that is zero"),
        (equation("o5, v0, n1e9", 1.0), "a whole exponent may be at most"),
        (equation("o2, v0, o5, n1e300, n900", 1.0), "bits to be exact"),
    ] {
        let error = refusal(text.as_bytes());
        assert!(error.contains(cause) && error.ends_with("this file was written from"), "{error}");
    }
}

#[test]
fn a_file_beyond_the_limits_is_refused_before_all_of_it_is_read() {
    // Each ends in a fault that the reader must not reach.
    let sum = |term: &str, count: usize| {
        file("0 1", "0 1 0 0", &format!("O0 0, o54, {}, {}?", count + 1, term.repeat(count)))
    };
    let many_constraints = file("0 1", "4000000 0 0 0", &"?".repeat(4_000_000));
    for (text, cause) in [
        (sum("v0\n", 10_000_001), "more than 10000000 operations"),
        (sum("n1e1000\n", 400_000), "too many long numbers"),
        (many_constraints, "more than 10000000 operations"),
    ] {
        let error = refusal(text.as_bytes());
        assert!(error.contains(cause) && error.len() < 1_000, "{cause}");
    }
}

#[test]
fn a_constant_objective_is_none_and_can_still_be_optimised() {
    let model = load(&file("-3 3", "1 1 0 1", "C0, o77, v0, O0 1, n7, r, 4 4"));
    let report = Solver::new().solve(&model).unwrap();
    assert_eq!(model.sense(), None);
    assert_roots(&report, &[&[-2.0], &[2.0]]);

    let scratch = crate::Scratch::new("constant-objective");
    let path = scratch.0.join("saved");
    Solver::new().optimize(&model).unwrap().save(&path).unwrap();
    let saved = Optimum::load(&path, &model).unwrap();
    let optimum = Solver::new().resume_optimization(&model, &saved).unwrap();
    assert_eq!((optimum.status(), optimum.sense()), (Status::Complete, Sense::Maximize));
    assert!(optimum.value().contains(7.0), "{optimum}");
    assert_eq!(optimum.recheck(&model).unwrap(), Recheck::Confirmed);
    assert!(
        optimum.to_json().contains("4a3458e612ecaee51ba9d91feafa5e1c"),
        "{}",
        optimum.to_json()
    );

    // It is no constant where it is undefined at some points.
    let partial = load(&file("-3 3", "0 1 0 0", "O0 0, o2, n0, o39, v0"));
    assert_eq!(partial.sense(), Some(Sense::Minimize));
}

#[test]
fn a_file_that_has_lost_its_start_is_not_taken_for_another_language() {
    for bytes in [&b""[..], b"g", &TANK.as_bytes()[1..], &binary(&TANK, false)[400..]] {
        let error = refusal(bytes);
        assert!(error.starts_with("error: this file does not start with the header"), "{error}");
        assert_eq!(error.matches("error: ").count(), 1, "{error}");
    }
    assert_eq!(loader(b"var x; x == 1;").load().unwrap().variables(), ["x"]);
}

#[test]
fn initial_values_are_a_guess_and_may_change_between_runs() {
    let sine = |initial_values: &str| {
        format!(
            "g3 1 1 0\n 1 1 0 0 1\n 1 0\n 0 0\n 1 0 0\n 0 0 0 1\n 0 0 0 0 0\n 1 0\n 0 0\n 0 0 0 0 0\n\
             C0\no41\nv0\n{initial_values}r\n4 0\nb\n0 1 1000\nk0\nJ0 1\n0 0\n"
        )
    };
    let plain = loader(sine("x1\n0 5\n").as_bytes()).load().unwrap();
    let text = sine("x1\n0 314\n");
    for bytes in [text.clone().into_bytes(), binary(&text, false)] {
        let model = loader(&bytes).load().unwrap();
        let solver = Solver::new().solution_limit(1);
        let report = solver.solve(&model).unwrap();
        assert_roots(&report, &[&[100.0 * PI]]);
        assert!(solver.resume(&plain, &report).is_ok());
        let root = solver.verify(&model, [None]).unwrap().unwrap();
        assert!(root.bounds()[0].contains(100.0 * PI));
    }
    for senseless in ["x1\n7 314\n", "x1\n0 nan\n", "x1\n0 what\n"] {
        assert!(loader(sine(senseless).as_bytes()).load().is_ok());
    }
}
