//! The command's new subcommands, options and exit codes.

use crate::optima::{UNBOUNDED, UNCERTAIN, WELLS};
use crate::quantifiers::{FALSE, TRUE, UNDECIDED};
use crate::support::*;
use boxprune::{Report, Untyped};
use serde_json::{Value, json};

/// The options that `optimize` and `prove` share with `solve`, at values that stop no search.
const SHARED: &str = "--precision 1e-8 --reach 100 --time-limit 600 --box-limit 100000 --threads 2
                      --strategy auto --split auto --as-written --profile";

#[track_caller]
fn answer(words: &str, model: &str, code: i32) -> Value {
    parse(&run(&mut boxprune(&format!("{words} - --json")), model, code))
}

#[test]
fn optimize_prints_the_bounds_and_exits_with_1_if_the_gap_is_open() {
    assert!(!run(&mut boxprune("optimize -"), WELLS, 0).trim().is_empty());
    let json = answer(&format!("optimize {SHARED}"), WELLS, 0);
    assert!(is_near(interval(&json["objective"]), 0.0) && json["sense"] == "minimize");
    assert_eq!(answer("optimize", UNCERTAIN, 1)["status"], "stalled");
    assert_eq!(answer("optimize", UNBOUNDED, 1)["status"], "unbounded");
}

#[test]
fn optimize_has_options_of_its_own() {
    let json = answer("optimize --all-optimizers --absolute-gap 1e-9 --relative-gap 0", WELLS, 0);
    assert!(interval(&json["objective"]).width() < 1.1e-9);
    let boxes = json["boxes"].as_array().unwrap();
    assert!(!boxes.is_empty() && boxes.iter().all(|piece| piece["reason"] == "near_optimal"));

    let model = "param a; var x in [0, 9]; x^2 == a; minimize x;";
    let json = answer("optimize --equality-tolerance 0.25 --param a=4.25", model, 0);
    assert!(is_near(interval(&json["objective"]), 2.0) && json["equality_tolerance"] == 0.25);
}

#[test]
fn prove_exits_with_0_for_true_3_for_false_and_1_for_undecided() {
    for (model, holds, code) in
        [(TRUE, Some(true), 0), (FALSE, Some(false), 3), (UNDECIDED, None, 1)]
    {
        assert!(!run(&mut boxprune("prove -"), model, code).trim().is_empty());
        assert_eq!(answer(&format!("prove {SHARED}"), model, code)["holds"], json!(holds));
    }
}

#[test]
fn optimize_and_prove_resume_from_their_checkpoints() {
    for (subcommand, model) in [("optimize", WELLS), ("prove", TRUE)] {
        let path = scratch(subcommand);
        let mut first = boxprune(&format!("{subcommand} - --time-limit 0 --checkpoint-every 30"));
        run(first.arg("--checkpoint").arg(&path), model, 1);
        let mut second = boxprune(&format!("{subcommand} - --json --resume"));
        assert_eq!(parse(&run(second.arg(&path), model, 0))["status"], "complete");
    }
}

#[test]
fn every_subcommand_takes_a_param_which_may_set_a_size() {
    let model = "const N = 1; param d[N]; var x[N] in [0, 9]; x == d;";
    let report = |json| serde_json::from_value::<Report<Untyped>>(json).unwrap();
    assert_roots(&report(answer("solve --param N=2 --param d=1,2", model, 0)), &[[1.0, 2.0]]);
    let hull = report(answer("solve --param d=1.9..=2.1", model, 0)).hull().unwrap();
    assert!(reaches(hull.values()[0], 1.9) && reaches(hull.values()[0], 2.1));

    let model = "const N = 1; var x[N] in [0, 9]; x == 1;";
    for subcommand in ["check", "explain", "compare --reach 100"] {
        run(&mut boxprune(&format!("{subcommand} - --param N=2")), model, 0);
    }
    let source = run(&mut boxprune("convert - --param N=2"), model, 0);
    assert_roots(&report(answer("solve", &source, 0)), &[[1.0, 1.0]]);
}

#[test]
fn what_lies_beyond_the_reach_is_too_far() {
    let json = answer("solve --reach 100", "var x; sin(x) == 0;", 0);
    let boxes = json["boxes"].as_array().unwrap();
    let far: Vec<_> = boxes.iter().filter(|piece| piece["reason"] == "too_far").collect();
    assert!(!far.is_empty() && json["hint"].is_string());
    let is_beyond = |x: boxprune::Interval| x.lo() >= 100.0 || x.hi() <= -100.0;
    assert!(far.iter().all(|piece| is_beyond(interval(&piece["bounds"][0]))));
}

#[test]
fn bad_input_exits_with_2() {
    let plain = "var x, y in [0, 1]; x == y; x == 0.5;";
    for (words, model) in [
        ("solve -", WELLS),
        ("optimize -", plain),
        ("prove -", plain),
        ("optimize - --absolute-gap -1", WELLS),
    ] {
        run(&mut boxprune(words), model, 2);
    }
    run(boxprune("solve - --plot").arg(scratch("x.png")), plain, 2);
}

#[cfg(unix)]
#[test]
fn a_second_interrupt_exits_with_130() {
    use std::io::{Read, Write};
    // The search has no end, and the name makes the report too long for a pipe, so the command is
    // still printing when the second signal comes.
    let long = "z".repeat(1 << 21);
    let model = format!("var x, {long} in [1, 1e9]; sin(x) == 0; sin({long}) == 0;");
    let checkpoint = scratch("interrupted");
    let mut command = boxprune("solve - --json --threads 1 --time-limit 60 --box-limit 100000000");
    let mut child = command.arg("--checkpoint").arg(&checkpoint).spawn().unwrap();
    child.stdin.take().unwrap().write_all(model.as_bytes()).unwrap();
    // A search saves itself when it starts.
    while !checkpoint.exists() {
        assert!(child.try_wait().unwrap().is_none(), "it ended without a checkpoint");
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
    let mut interrupt = std::process::Command::new("sh");
    interrupt.arg("-c").arg(format!("kill -s INT {}", child.id()));
    assert!(interrupt.status().unwrap().success());
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    std::fs::remove_file(checkpoint).unwrap();
    // Signals that come close together may count as one.
    for _ in 0..1000 {
        if let Some(status) = child.try_wait().unwrap() {
            return assert_eq!(status.code(), Some(130));
        }
        interrupt.status().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(20));
    }
    child.kill().unwrap();
    panic!("no signal ended it");
}
