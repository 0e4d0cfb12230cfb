//! The `boxprune` command: its subcommands, options and exit codes.

use crate::reports::{assert_json_of_crossings, column};
use crate::support::*;
use boxprune::{Report, Status, Untyped};
use serde_json::Value;
use std::io::Write;
use std::process::{Child, Command, Output, Stdio};

const COMPLETE: i32 = 0;
const STOPPED: i32 = 1;
const BAD_INPUT: i32 = 2;

/// The command with these words as its arguments, in this folder.
fn boxprune(words: &str) -> Command {
    let mut command = boxprune_tests::command();
    command.current_dir(file("")).args(words.split_whitespace());
    command
}

fn start(command: &mut Command, input: &str) -> Child {
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // A command that refuses its options ends without reading.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    child
}

/// Checks the exit code, and returns standard output.
#[track_caller]
fn printed(output: Output, code: i32) -> String {
    assert_eq!(output.status.code(), Some(code), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn run(command: &mut Command, code: i32) -> String {
    pipe(command, "", code)
}

#[track_caller]
fn pipe(command: &mut Command, input: &str, code: i32) -> String {
    printed(start(command, input).wait_with_output().unwrap(), code)
}

fn json(text: String) -> Value {
    serde_json::from_str(&text).unwrap()
}

fn report(text: String) -> Report<Untyped> {
    serde_json::from_str(&text).unwrap()
}

#[test]
fn solve_prints_a_table_json_or_csv() {
    assert!(run(&mut boxprune("solve crossing.bch"), COMPLETE).contains("0.786"));
    assert_json_of_crossings(&json(run(&mut boxprune("solve crossing.bch --json"), COMPLETE)));
    let csv = run(&mut boxprune("solve crossing.bch --csv"), COMPLETE);
    assert!(csv.starts_with("kind,x_lo,x_hi,y_lo,y_hi"));
    assert_eq!(column(&csv, "kind"), ["unique"; 2]);
}

#[test]
fn no_setting_or_preset_changes_the_roots() {
    let settings = [
        "--precision 1e-10",
        "--time-limit 600.5",
        "--box-limit 1000",
        "--threads 2",
        "--as-written",
        "--profile",
    ];
    let options = (settings.map(String::from).into_iter())
        .chain(STRATEGIES.map(|name| format!("--strategy {name}")))
        .chain(SPLITS.map(|name| format!("--split={name}")));
    for option in options {
        let mut command = boxprune(&format!("solve {option} crossing.bch --json"));
        assert_json_of_crossings(&json(run(&mut command, COMPLETE)));
    }
}

#[test]
fn a_profile_names_the_constraints() {
    let model = "var x in [0, 9]; square: x^2 == 2;";
    assert!(pipe(&mut boxprune("solve - --profile"), model, COMPLETE).contains("square"));
}

#[test]
fn the_environment_chooses_the_back_end() {
    let mut command = boxprune("solve crossing.bch --json");
    let json = json(run(command.env("BOXPRUNE_BACKEND", "portable"), COMPLETE));
    assert_eq!(json["stats"]["backend"], "portable");
    run(command.env("BOXPRUNE_BACKEND", "no such back end"), BAD_INPUT);
}

#[test]
fn a_param_is_a_decimal_a_list_or_an_interval() {
    let linear = "param a[2][2], b; var x, y in [-9, 9];
                  a[0][0] * x + a[0][1] * y == b; a[1][0] * x + a[1][1] * y == 0;";
    let mut command = boxprune("solve - --json --param a=1,2,-1,3 --param b=2.5");
    assert_roots(&report(pipe(&mut command, linear, COMPLETE)), &[[1.5, 0.5]]);

    let root = "param a; var x in [0, 9]; x^2 == a;";
    let mut command = boxprune("solve - --json --param a=3.61..4.41");
    assert_covers(&report(pipe(&mut command, root, COMPLETE)), &[[1.9], [2.0], [2.1]]);
}

#[test]
fn a_stopped_search_exits_with_1_and_covers_every_root() {
    for (option, status) in [
        ("--first", Status::SolutionLimit),
        ("--time-limit 0", Status::TimeLimit),
        ("--box-limit 5", Status::BoxLimit),
    ] {
        let mut command = boxprune(&format!("solve waves.txt --json --threads 1 {option}"));
        let report = report(run(&mut command, STOPPED));
        assert_eq!(report.status(), status);
        assert_covers(&report, &wave_roots());
    }
}

#[cfg(unix)]
#[test]
fn a_signal_stops_the_search_and_it_prints_what_is_known() {
    // Far more roots than any search can list.
    let endless = "var x, y in [1, 1e9]; sin(x) == 0; sin(y) == 0;";
    for signal in ["INT", "TERM"] {
        let checkpoint = scratch("signalled.checkpoint");
        let mut command =
            boxprune("solve - --json --threads 1 --time-limit 60 --box-limit 100000000");
        let mut child = start(command.arg("--checkpoint").arg(&checkpoint), endless);
        // A search saves itself when it starts.
        while !checkpoint.exists() {
            assert!(child.try_wait().unwrap().is_none(), "it ended without a checkpoint");
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        run(Command::new("sh").arg("-c").arg(format!("kill -s {signal} {}", child.id())), 0);
        let output = printed(child.wait_with_output().unwrap(), STOPPED);
        assert_eq!(json(output)["status"], "cancelled");
    }
}

#[test]
fn a_search_resumes_from_its_checkpoint() {
    let path = scratch("command.checkpoint");
    let mut first = boxprune("solve waves.txt --first --threads 1 --checkpoint-every 30");
    run(first.arg("--checkpoint").arg(&path), STOPPED);
    let mut second = boxprune("solve waves.txt --json");
    second.arg("--checkpoint").arg(&path).arg("--resume").arg(&path);
    assert_roots(&report(run(&mut second, COMPLETE)), &wave_roots());
}

#[test]
fn a_checkpoint_does_not_replace_another_file() {
    let path = scratch("notes.txt");
    std::fs::write(&path, "not a checkpoint").unwrap();
    run(boxprune("solve crossing.bch --checkpoint").arg(&path), BAD_INPUT);
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "not a checkpoint");
}

#[test]
fn plot_also_draws_the_boxes() {
    for axes in ["", "--axes y,x"] {
        let path = scratch("crossing.svg");
        let mut command = boxprune(&format!("solve crossing.bch --json {axes} --plot"));
        assert_json_of_crossings(&json(run(command.arg(&path), COMPLETE)));
        assert!(std::fs::read_to_string(&path).unwrap().contains("<svg"));
    }
}

#[test]
fn check_passes_a_good_model_and_one_with_a_warning() {
    run(&mut boxprune("check linkage.bch"), COMPLETE);
    run(&mut boxprune("check linkage.bch --as-written"), COMPLETE);
    pipe(&mut boxprune("check -"), "param a; var x, unused in [0, 1]; x == a;", COMPLETE);
}

#[test]
fn explain_prints_something() {
    for words in ["explain crossing.bch", "explain crossing.bch --as-written"] {
        assert!(!run(&mut boxprune(words), COMPLETE).trim().is_empty());
    }
}

#[test]
fn convert_prints_a_model_with_the_same_roots() {
    for words in ["convert crossing.bch", "convert crossing.bch --as-written"] {
        let source = run(&mut boxprune(words), COMPLETE);
        assert_roots(&solve(&load(macro_body(&source))), &CROSSINGS);
    }
}

#[test]
fn compare_races_the_presets() {
    let mut command = boxprune(
        "compare - --as-written --param a=2 --precision 1e-8 --time-limit 600 --threads 1",
    );
    let table = pipe(&mut command, "param a; var x in [0, 9]; x^2 == a;", COMPLETE);
    assert!(table.contains("auto") && table.contains("hc4"));
}

#[test]
fn help_and_version_succeed() {
    for words in ["--help", "-h", "help", "help solve", "solve --help", "--version", "-V"] {
        assert!(!run(&mut boxprune(words), COMPLETE).trim().is_empty(), "{words}");
    }
}

#[test]
fn bad_input_exits_with_2() {
    for subcommand in ["solve", "check", "explain", "convert", "compare"] {
        run(&mut boxprune(&format!("{subcommand} missing.bch")), BAD_INPUT);
        pipe(&mut boxprune(&format!("{subcommand} -")), "var x; x == (;", BAD_INPUT);
    }
    for option in [
        "--no-such-option",
        "--precision -1",
        "--time-limit soon",
        "--strategy no-such-preset",
        "--split no-such-preset",
        "--param nobody=1",
        "--resume waves.checkpoint",
    ] {
        run(&mut boxprune(&format!("solve crossing.bch {option}")), BAD_INPUT);
    }
}
