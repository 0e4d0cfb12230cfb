//! The time limit and the signals, before there is a model.

use crate::{command, folder, texts};
use std::process::Child;

const SEARCHES: [&str; 4] = ["solve", "optimize", "prove", "compare"];

/// Its standard input stays open, so the model never comes to an end.
fn output_without_a_model(mut child: Child) -> (i32, String, String) {
    let _input = child.stdin.take();
    texts(child.wait_with_output().unwrap())
}

#[test]
fn the_time_limit_interrupts_loading() {
    let start = |search| command(&format!("{search} - --time-limit 0.1")).spawn().unwrap();
    for child in SEARCHES.map(start) {
        let (code, result, message) = output_without_a_model(child);
        assert_eq!((code, result.as_str()), (1, ""));
        assert!(message.starts_with("stopped: time limit while the model"), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_signal_interrupts_loading() {
    use std::io::Write;
    for (search, name) in SEARCHES.into_iter().zip(["INT", "TERM", "INT", "TERM"]) {
        let mut child = command(&format!("{search} -")).spawn().unwrap();
        // This is more than a pipe holds, so the command is reading once it is written.
        child.stdin.as_mut().unwrap().write_all(&vec![b' '; 4 << 20]).unwrap();
        crate::signal(&child, name);
        let (code, result, message) = output_without_a_model(child);
        assert_eq!((code, result.as_str()), (1, ""));
        assert!(message.starts_with("stopped: cancelled while the model"), "{message}");
    }
}

#[cfg(unix)]
#[test]
fn a_solver_for_ampl_that_is_interrupted_while_loading_writes_the_code_of_a_limit() {
    let folder = folder("interrupted-ampl");
    let pipe = folder.join("tank.nl");
    assert!(std::process::Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    let child = command("tank -AMPL time_limit=0").current_dir(&folder).spawn().unwrap();
    // The command reads the file for its header, and then waits in vain to read it for the model.
    std::fs::write(&pipe, include_str!("../../../tests/models/tank.nl")).unwrap();

    assert_eq!(output_without_a_model(child).0, 0);
    let answer = std::fs::read_to_string(folder.join("tank.sol")).unwrap();
    assert!(answer.contains("time limit while the model"), "{answer}");
    assert!(answer.ends_with("\n4\n0\nobjno 0 400\n"), "{answer}");
}
