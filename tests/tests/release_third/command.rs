//! The command's new subcommands and options.

use serde_json::Value;
use std::io::Write;
use std::process::Stdio;

/// Runs it on a model, checks the exit code, and returns standard output.
#[track_caller]
fn run(words: &str, model: &str, code: i32) -> String {
    let mut command = boxprune_tests::command();
    command.current_dir(env!("CARGO_TARGET_TMPDIR")).args(words.split_whitespace());
    let mut child = command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    // A command that refuses its options ends without reading.
    let _ = child.stdin.take().unwrap().write_all(model.as_bytes());
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        output.status.code(),
        Some(code),
        "{words}: {}",
        String::from_utf8_lossy(&output.stderr)
    );
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn verify_and_solve_take_guesses() {
    let model = "var x, v[2]; x^2 == 2; v.^2 == [4, 9];";
    let json: Value =
        serde_json::from_str(&run("verify - --guess x=1 --guess v=1,-2 --json", model, 0)).unwrap();
    assert!(json["variables"][0] == "x" && json["boxes"][0]["kind"] == "unique");
    assert!(json["boxes"][0]["bounds"][2][1].as_f64().unwrap() < 0.0);
    run("verify - --guess x=1", "var x; x^2 + 1 == 0;", 1);
    assert!(
        run("solve - --first --guess x=1000", "var x in [0, 1e6]; sin(x) == 0.5;", 1)
            .contains("unique")
    );
}

#[test]
fn conflict_exits_with_1_if_there_is_a_solution() {
    assert!(run("conflict -", "var x; low: x <= 1; high: x^3 >= 8;", 0).contains("high"));
    run("conflict -", "var x; x == 1;", 1);
}

#[test]
fn sweep_gives_a_row_for_each_solution() {
    let model = "param r, s; var x in [-9, 9]; x^2 == r * s; output twice = 2 * x;";
    let options = "--over r=1..4 --steps 3 --param s=1 --precision 1e-8 --reach 100 --threads 1 --time-limit 600";
    let csv = run(&format!("sweep - {options} --plot release-third.svg --axis twice"), model, 0);
    assert!(csv.lines().count() == 9 && csv.starts_with("r,kind,x_lo"), "{csv}");
}

#[test]
fn a_picture_may_have_an_output_as_an_axis() {
    run(
        "solve - --plot release-third-axes.svg --axes x,y",
        "var x in [0, 1]; x <= 0.5; output y = x^2;",
        0,
    );
}
