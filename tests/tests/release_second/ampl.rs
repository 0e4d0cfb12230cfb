//! `.nl` files, and the command as a solver for Pyomo, JuMP and AMPL.

use crate::support::*;
use boxprune::{Loader, Sense, Solver};
use std::f64::consts::SQRT_2;

// Expressions in the format's prefix notation.
const SQUARE: &str = "o5,v0,n2";
const DOUBLE_ROOT: &str = "o5,o1,o5,v0,n2,n2,n2";

/// A text file with one variable, one constraint and perhaps an objective to minimise. The domain
/// and the range are lines of the format: `0 a b` is [a, b], `1 b` at most b, `3` free and `4 c` c.
fn nl(domain: &str, body: &str, range: &str, objective: Option<&str>) -> String {
    let (goals, equations) = (u8::from(objective.is_some()), u8::from(range.starts_with('4')));
    let (goal, gradient) = objective
        .map_or_else(Default::default, |objective| (format!("O0 0,{objective},"), "G0 1,0 0,"));
    format!(
        "g3 1 1 0,1 1 {goals} 0 {equations},1 {goals},0 0,1 {goals} {goals},0 0 0 1,0 0 0 0 0,\
         1 {goals},0 0,0 0 0 0 0,C0,{body},{goal}r,{range},b,{domain},k0,J0 1,0 0,{gradient}"
    )
    .replace(',', "\n")
}

#[test]
fn a_loader_reads_a_file_with_the_names_beside_it() {
    let model = Loader::file(file("mixed.nl")).load().unwrap();
    assert_eq!(model.variables(), ["x", "k"]);
    assert_eq!((model.constraints(), model.sense()), (vec!["balance"], Some(Sense::Maximize)));
    assert!(is_near(Solver::new().optimize(&model).unwrap().value(), 3f64.sqrt() + 0.3));
}

#[test]
fn a_file_is_text_or_binary() {
    let header = "b3 1 1 0\n1 1 0 0 1\n1 0\n0 0\n1 0 0\n0 0 1 1\n0 0 0 0 0\n1 0\n0 0\n0 0 0 0 0\n";
    let (int, real) = (i32::to_le_bytes, f64::to_le_bytes);
    let body = [&b"C"[..], &int(0), b"o", &int(5), b"v", &int(0), b"n", &real(2.0)].concat();
    let bounds = [&b"r4"[..], &real(2.0), b"b0", &real(-9.0), &real(9.0)].concat();
    let slopes = [&b"k"[..], &int(0), b"J", &int(0), &int(1), &int(0), &real(0.0)].concat();
    let binary = [header.as_bytes(), &body, &bounds, &slopes].concat();
    for bytes in [nl("0 -9 9", SQUARE, "4 2", None).into_bytes(), binary] {
        let model = Loader::reader("root.nl", &bytes[..]).load().unwrap();
        assert!(model.variables() == ["v0"] && model.constraints() == ["c0"]);
        assert_roots(&solve(&model), &[[-SQRT_2], [SQRT_2]]);
    }
}

#[test]
fn the_subcommands_take_a_file() {
    let source = run(&mut boxprune("convert mixed.nl"), "", 0);
    for (words, input) in [("optimize mixed.nl --json", ""), ("optimize - --json", &source)] {
        let json = parse(&run(&mut boxprune(words), input, 0));
        assert!(is_near(interval(&json["objective"]), 3f64.sqrt() + 0.3));
    }
    run(&mut boxprune("check mixed.nl"), "", 0);
    assert!(!run(&mut boxprune("explain mixed.nl"), "", 0).trim().is_empty());
    // If v0 <= 0 then -v0, and else its square.
    let path = scratch("cases.nl");
    let cases = format!("o35,o23,v0,n0,o16,v0,{SQUARE}");
    std::fs::write(&path, nl("0 -9 9", &cases, "4 4", None)).unwrap();
    let json = run(boxprune("solve --json").arg(path), "", 0);
    assert_roots::<boxprune::Untyped, 1>(&serde_json::from_str(&json).unwrap(), &[[-4.0], [2.0]]);
}

/// Calls the command as a modelling language does. It gives the code and the values of the answer.
#[track_caller]
fn call(name: &str, model: &str, options: &str, environment: &str) -> (u32, Vec<f64>) {
    let (path, answer) = (scratch(&format!("{name}.nl")), scratch(&format!("{name}.sol")));
    std::fs::write(&path, model).unwrap();
    let mut command = boxprune("");
    command.arg(path).arg("-AMPL").args(options.split_whitespace());
    assert!(!run(command.env("boxprune_options", environment), "", 0).trim().is_empty());

    let text = std::fs::read_to_string(answer).unwrap();
    let lines: Vec<_> = text.lines().skip_while(|line| *line != "Options").skip(1).collect();
    let count = |line: &str| line.trim().parse::<usize>().unwrap();
    // After the options come the numbers of constraints, dual values, variables and values.
    let rest = &lines[1 + count(lines[0])..];
    let (values, rest) = rest[4 + count(rest[1])..].split_at(count(rest[3]));
    let code = rest[0].strip_prefix("objno 0 ").unwrap().parse().unwrap();
    (code, values.iter().map(|value| value.parse().unwrap()).collect())
}

#[test]
fn the_answer_has_the_values_and_a_code_for_each_end() {
    let root = nl("0 0 9", SQUARE, "4 2", None);
    let least = nl("0 -9 9", SQUARE, "4 2", Some("v0"));
    let degenerate = nl("0 0 9", DOUBLE_ROOT, "4 0", Some("v0"));
    let all = "time_limit=600 threads=1 box_limit=100000 reach=100 strategy=auto split=auto";
    for (model, options, expected, value) in [
        (&root, "", 0, Some(SQRT_2)),
        (&least, all, 0, Some(-SQRT_2)),
        (&degenerate, "equality_tolerance=1e-8", 0, Some(SQRT_2)),
        (&nl("0 0 9", SQUARE, "4 -1", None), "", 200, None),
        (&nl("3", "v0", "1 0", Some("v0")), "", 300, None),
        (&least, "time_limit=0", 400, None),
        (&least, "absolute_gap=0 relative_gap=0", 410, Some(-SQRT_2)),
        (&root, "no_such_key=1", 500, None),
    ] {
        let (code, values) = call("ends", model, options, "");
        assert_eq!(code, expected, "{options}");
        assert!(value.is_none_or(|value| (values[0] - value).abs() < 1e-3), "{values:?}");
    }
    // A later release may prove the double root.
    assert!([510, 0].contains(&call("ends", &degenerate, "", "").0));
}

#[test]
fn the_command_line_overrides_the_environment() {
    let model = nl("0 -9 9", SQUARE, "4 2", Some("v0"));
    assert_eq!(call("options", &model, "", "strategy=no_such_preset").0, 500);
    assert_eq!(call("options", &model, "strategy=auto", "strategy=no_such_preset").0, 0);
    assert!(run(&mut boxprune("-v"), "", 0).contains(|letter: char| letter.is_ascii_digit()));
}
