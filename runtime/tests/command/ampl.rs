//! The command as a solver for Pyomo, JuMP and AMPL.

use crate::{folder, run, run_in, texts};
use std::process::Command;

#[test]
fn as_an_ampl_solver_it_writes_each_result_with_its_code() {
    let folder = folder("ampl");
    let tank = &include_str!("../../../tests/models/tank.nl").replace("\r\n", "\n")[..];
    let solve = |model: &str, variable: &str, options: &[&str]| {
        std::fs::write(folder.join("stub.nl"), model).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_boxprune"));
        command
            .current_dir(&folder)
            .env("boxprune_options", variable)
            .args(["stub", "-AMPL"])
            .args(options);
        let (code, _, message) = texts(command.output().unwrap());
        assert_eq!(code, 0, "{message}");
        std::fs::read_to_string(folder.join("stub.sol")).unwrap()
    };

    let optimal = solve(tank, "", &[]);
    let (message, numbers) = optimal.split_once("\n\nOptions\n").unwrap();
    let numbers: Vec<f64> = numbers.lines().filter_map(|line| line.parse().ok()).collect();
    assert!(
        message.contains("minimum is proved to be in [50.749") && optimal.ends_with("objno 0 0\n"),
        "{optimal}"
    );
    assert_eq!(numbers[..8], [3.0, 1.0, 1.0, 0.0, 3.0, 0.0, 4.0, 4.0]);
    assert!(
        numbers[8..]
            .iter()
            .zip([4.0, 2.0, 1.0, 2.0])
            .all(|(own, value)| (own - value).abs() < 1e-3),
        "{optimal}"
    );

    let infeasible = tank.replace("2 2.5\n", "2 12.5\n");
    let unbounded = tank.replace("0 0 9\n", "2 0\n").replace("O0 0", "O0 1");
    for (model, variable, options, code, words) in [
        (&infeasible[..], "", &[][..], 200, "infeasible"),
        (&unbounded, "", &[], 300, "unbounded"),
        (tank, "threads 1  time_limit=0", &[], 400, "time limit"),
        (tank, "time_limit=0", &["time_limit=50"], 0, "optimal"),
        (tank, "time_limit=50", &["timelimit=0"], 400, "time limit"),
        (tank, "wantsol=1 outlev 1", &["box_limit=1e6", "Threads=1.0"], 0, "optimal"),
        (tank, "", &["box_limit=1.5"], 500, "a whole number"),
        (tank, "", &["outlev=loud"], 500, "`outlev`"),
        (tank, "", &["gap=1"], 500, "no option `gap`"),
        (tank, "", &["relative_gap=-1"], 500, "relative gap"),
        (&tank.replace("o39", "o57"), "", &[], 500, "`round` is not supported"),
    ] {
        let answer = solve(model, variable, options);
        assert!(!answer.contains(':') && !answer.contains("feasible solution"), "{answer}");
        assert!(
            answer.ends_with(&format!("objno 0 {code}\n")) && answer.contains(words),
            "{answer}"
        );
    }
    assert_eq!(run("-v", "").1.trim(), concat!("boxprune ", env!("CARGO_PKG_VERSION")));
    assert!(run("missing.nl -AMPL", "").2.contains("cannot read `missing.nl`"));
}

#[test]
fn it_lists_its_keywords_and_can_be_quiet() {
    let (code, list, _) = run("-=", "");
    assert!(code == 0 && list.starts_with("time_limit ") && list.contains("\nwantsol "), "{list}");

    let folder = folder("quiet");
    std::fs::write(folder.join("tank.nl"), include_str!("../../../tests/models/tank.nl")).unwrap();
    assert_eq!(run_in(&folder, "tank -AMPL outlev=0"), (0, String::new(), String::new()));
    assert!(std::fs::read_to_string(folder.join("tank.sol")).unwrap().ends_with("objno 0 0\n"));
}

#[test]
fn after_a_time_limit_it_tells_of_a_solution_in_the_words_that_jump_looks_for() {
    // The sum of x[i] sin(x[i] x[i + 1]) around a ring, which takes far too long to minimise.
    const COUNT: usize = 30;
    let wave = |i: usize| format!("o2\nv{i}\no41\no2\nv{i}\nv{}\n", (i + 1) % COUNT);
    let waves: String = (0..COUNT).map(wave).collect();
    let model = format!(
        "g3 1 1 0\n{COUNT} 0 1 0 0\n0 1\n0 0\n0 {COUNT} 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 0\n0 0 0 0 0\n\
         O0 0\no54\n{COUNT}\n{waves}b\n{}",
        "0 -500 500\n".repeat(COUNT)
    );
    let folder = folder("jump");
    std::fs::write(folder.join("ring.nl"), model).unwrap();
    run_in(&folder, "ring.nl -AMPL time_limit=3 threads=1");
    let answer = std::fs::read_to_string(folder.join("ring.sol")).unwrap();
    assert!(answer.contains("time limit, feasible solution; the global minimum"), "{answer}");
    assert!(answer.ends_with("objno 0 400\n"), "{answer}");
}
