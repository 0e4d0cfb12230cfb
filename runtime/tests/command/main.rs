//! The `boxprune` command, as a user runs it.

mod ampl;
mod interruptions;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

const CIRCLE: &str = "param r; var x, y in [-2, 2]; x^2 + y^2 == r^2; y == x^2;";
/// It takes some tenths of a second, and has 8 roots.
const ECO: &str = "#![as_written] const N = 8; var x[N] in [-100, 100];
    for k in 1..N { (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }
    sum(i in 0..N - 1, x[i]) == -1;";

fn command(arguments: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_boxprune"));
    command
        .args(arguments.split_whitespace())
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

/// The exit code, the standard output and the standard error.
fn texts(output: Output) -> (i32, String, String) {
    (
        output.status.code().unwrap_or(-1),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn run(arguments: &str, input: &str) -> (i32, String, String) {
    let mut child = command(arguments).spawn().unwrap();
    // A command that refuses its arguments may be gone already.
    let _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    texts(child.wait_with_output().unwrap())
}

/// An empty folder with the economics model in it.
fn folder(name: &str) -> PathBuf {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    let _ = std::fs::remove_dir_all(&folder);
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join("eco"), ECO).unwrap();
    folder
}

fn run_in(folder: &Path, arguments: &str) -> (i32, String, String) {
    texts(command(arguments).current_dir(folder).output().unwrap())
}

/// The kinds and the roots of a CSV report, to six decimals.
fn roots(csv: &str) -> Vec<String> {
    let cell = |cell: &str| {
        cell.parse::<f64>().map_or(cell.to_owned(), |value| format!("{:.6}", value + 1e-9))
    };
    csv.lines()
        .skip(1)
        .map(|line| line.split(',').map(cell).collect::<Vec<_>>().join(" "))
        .collect()
}

#[test]
fn solve_prints_only_the_result_in_each_format() {
    let (code, table, messages) = run("solve - --param r=1", CIRCLE);
    assert!(
        code == 0 && table.ends_with("complete: 2 unique\n") && messages.is_empty(),
        "{table}{messages}"
    );
    assert!(
        run("solve - --param r=1 --json --strategy hc4 --split smear --as-written", CIRCLE)
            .1
            .starts_with(r#"{"format": 1, "status": "complete""#)
    );
    assert_eq!(
        roots(&run("solve - --param r=1 --csv --precision 1e-6", CIRCLE).1)[1],
        "unique 0.786151 0.786151 0.618034 0.618034"
    );
}

#[test]
fn a_param_is_an_exact_decimal_an_interval_or_a_list() {
    let (_, csv, _) =
        run("solve - --csv --param p=0.1,-2..3", "param p[2]; var x, y; x == p[0]; y == p[1];");
    let bounds: Vec<f64> =
        csv.lines().nth(1).unwrap().split(',').skip(1).map(|cell| cell.parse().unwrap()).collect();
    assert!(
        bounds[0] < 0.1
            && bounds[1] >= 0.1
            && bounds[2] <= -2.0
            && bounds[3] >= 3.0
            && bounds[3] < 3.1,
        "{csv}"
    );
    let inclusive =
        run("solve - --csv --param p=0.1,-2..=3", "param p[2]; var x, y; x == p[0]; y == p[1];");
    assert_eq!(inclusive.1, csv);
}

#[test]
fn a_constant_takes_the_exact_value_of_its_param() {
    let model = "const STEP = 0.5; var x[1 / STEP] in [0, 9]; x == 1;";
    assert!(run("convert - --param STEP=0.1", model).1.contains("var x[10]"));
    assert!(run("solve - --param STEP=0.2 --csv", model).1.contains("x[4]_hi\n"));
    assert!(run("check - --param STEP=0.3", model).2.contains("must be an integer, but is 10/3"));
}

#[test]
fn exit_codes_tell_a_stopped_search_from_bad_input() {
    assert_eq!(run("solve - --param r=1 --first", CIRCLE).0, 1);
    assert_eq!(run("solve - --param r=1 --time-limit 0", CIRCLE).0, 1);
    let cases = [
        ("solve -", "the param `r` has no value"),
        ("solve - --param r=one", "`one` is not a decimal number"),
        ("solve - --param r=1 --precision -1", "the precision must be finite and not negative"),
        ("solve - --param r=1 --time-limit -1", "not negative"),
        ("solve - --strategy fastest", "3bcid-hc4"),
        ("solve - --param r=1 --plot unused.svg --axes x,z", "`--axes` names `z`"),
        ("solve - --param r=1 --plot x.PNG", "SVG only: name the file `x.svg`"),
        ("solve no-such-file", "cannot read `no-such-file`"),
    ];
    for (arguments, cause) in cases {
        let (code, result, message) = run(arguments, CIRCLE);
        assert!(
            code == 2 && result.is_empty() && message.contains(cause),
            "{arguments}: {message}"
        );
    }
}

#[test]
fn a_back_end_can_be_forced_from_the_environment() {
    let folder = folder("backend");
    let with = |name: &str| {
        texts(
            command("solve eco --json --time-limit 0")
                .current_dir(&folder)
                .env("BOXPRUNE_BACKEND", name)
                .output()
                .unwrap(),
        )
    };
    assert!(with("portable").1.contains(r#""backend": "portable""#));
    assert!(with("sse9").2.contains("BOXPRUNE_BACKEND is `sse9`"));
}

#[test]
fn check_shows_the_line_with_a_caret_and_the_warnings() {
    let expected = "\
error: `z` is not declared
 --> <stdin>:2:5
  |
2 | x + z == 1;
  |     ^
";
    let (code, _, message) = run("check -", "var x;\nx + z == 1;");
    assert!(code == 2 && message.starts_with(expected), "{message}");
    let (code, result, message) = run("check -", "param a; var x, y; x == a;");
    assert!(
        code == 0 && result.is_empty() && message.starts_with("warning: no constraint uses `y`"),
        "{message}"
    );
}

#[test]
fn explain_convert_compare_and_plot_give_their_results() {
    assert!(run("explain -", "var x; x^2 + 2 * x == 1;").1.contains("rewritten:   (x + 1)^2 - "));
    assert_eq!(
        run("convert -", "variables x[2] in [0, oo]; constraints x(1) = 2*x(2); end").1,
        "constraints! {\n    var x[2] in [0, inf];\n    x[0] - 2*x[1] == 0;\n}\n"
    );
    let (code, table, _) = run("compare - --param r=1", CIRCLE);
    assert!(
        code == 0 && table.lines().filter(|line| line.ends_with("2  complete")).count() > 20,
        "{table}"
    );
    let folder = folder("plot");
    run_in(&folder, "solve eco --first --plot eco.svg --axes x[0],x[7]");
    assert!(std::fs::read_to_string(folder.join("eco.svg")).unwrap().contains("x[7]"));
}

#[test]
fn a_checkpoint_never_replaces_another_file() {
    let folder = folder("overwrite");
    let (code, _, message) = run_in(&folder, "solve eco --checkpoint eco");
    assert!(code == 2 && message.contains("is not a boxprune report"), "{message}");
    assert_eq!(std::fs::read_to_string(folder.join("eco")).unwrap(), ECO);
}

fn wait_for(path: &Path) {
    while !path.exists() {
        std::thread::sleep(std::time::Duration::from_millis(1));
    }
}

/// An empty folder with a model, `endless`, that takes hours.
fn endless_folder(name: &str) -> PathBuf {
    let folder = folder(name);
    std::fs::write(folder.join("endless"), ECO.replace("N = 8", "N = 16")).unwrap();
    folder
}

#[cfg(unix)]
fn signal(child: &std::process::Child, name: &str) {
    Command::new("sh").args(["-c", &format!("kill -{name} {}", child.id())]).status().unwrap();
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_what_is_known() {
    let folder = endless_folder("interrupt");
    let child =
        command("solve endless --json --checkpoint saved").current_dir(&folder).spawn().unwrap();
    wait_for(&folder.join("saved"));
    signal(&child, "INT");
    let (code, json, _) = texts(child.wait_with_output().unwrap());
    assert!(
        code == 1 && json.contains(r#""status": "cancelled""#) && json.contains("pending"),
        "{json}"
    );
}

#[cfg(unix)]
#[test]
fn compare_tells_of_each_run_at_once_and_exits_with_1_after_ctrl_c() {
    use std::io::BufRead;
    let mut child = command("compare eco").current_dir(folder("compare")).spawn().unwrap();
    let mut messages = std::io::BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.next().unwrap().unwrap().starts_with("auto, auto, "));
    signal(&child, "INT");
    let (code, table, _) = texts(child.wait_with_output().unwrap());
    assert!(code == 1 && table.contains("complete") && table.contains("cancelled"), "{table}");
}

#[cfg(unix)]
#[test]
fn a_hangup_does_not_stop_a_search_under_nohup() {
    let folder = endless_folder("nohup");
    let child = Command::new("nohup")
        .arg(env!("CARGO_BIN_EXE_boxprune"))
        .args("solve endless --json --threads 1 --time-limit 2 --checkpoint saved".split(' '))
        .current_dir(&folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    wait_for(&folder.join("saved"));
    signal(&child, "HUP");
    let (_, json, _) = texts(child.wait_with_output().unwrap());
    assert!(json.contains(r#""status": "time_limit""#), "{json}");
}

#[cfg(target_pointer_width = "64")]
#[test]
fn a_search_goes_on_when_the_system_refuses_threads() {
    let folder = folder("no-threads");
    for option in ["", "--threads 2", "--threads 64"] {
        let mut solve = command(&format!("solve eco --csv {option}"));
        // No thread can have a stack of an exabyte.
        solve.current_dir(&folder).env("RUST_MIN_STACK", (1u64 << 60).to_string());
        let (code, csv, message) = texts(solve.output().unwrap());
        assert_eq!((code, roots(&csv).len(), message.as_str()), (0, 8, ""), "{option}");
    }
}

#[test]
fn a_search_that_is_killed_again_and_again_finds_the_same_roots() {
    let folder = folder("kill");
    let mut random = fastrand::Rng::with_seed(11);
    let mut kills = 0;
    let mut during_a_save = 0;
    let (saved, partial) = (folder.join("saved"), folder.join("saved.partial"));
    let csv = loop {
        let resume = if saved.exists() { "--resume saved" } else { "" };
        let _ = std::fs::remove_file(&partial);
        let arguments = format!(
            "solve eco --csv --strategy 3bcid-hc4 --checkpoint saved --checkpoint-every 0.001 {resume}"
        );
        let mut child = command(&arguments).current_dir(&folder).spawn().unwrap();
        std::thread::sleep(std::time::Duration::from_millis(random.u64(1..20 + 3 * kills)));
        // Every other kill waits for a save to be under way.
        while kills % 2 == 1 && !partial.exists() && child.try_wait().unwrap().is_none() {}
        child.kill().unwrap();
        match texts(child.wait_with_output().unwrap()) {
            (0, csv, _) => break csv,
            (_, _, message) => assert_eq!(message, ""),
        }
        kills += 1;
        during_a_save += u64::from(partial.exists());
    };
    assert!(kills >= 4 && during_a_save >= 1, "{kills} kills, {during_a_save} during a save");
    assert_eq!(roots(&csv), roots(&run_in(&folder, "solve eco --csv").1));
    assert_eq!(roots(&csv).len(), 8);
}

#[cfg(feature = "mpi")]
fn on_ranks(ranks: usize, folder: &Path, arguments: &str) -> Command {
    let mut mpirun = Command::new("mpirun");
    let loopback = "--oversubscribe --allow-run-as-root --host localhost --mca btl self,vader --mca oob_tcp_if_include lo";
    mpirun.args(loopback.split(' ')).args([
        "-n",
        &ranks.to_string(),
        env!("CARGO_BIN_EXE_boxprune"),
    ]);
    mpirun
        .args(arguments.split_whitespace())
        .current_dir(folder)
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    mpirun
}

#[cfg(feature = "mpi")]
#[test]
fn one_rank_and_three_find_the_same_roots_in_the_same_order() {
    let folder = folder("ranks");
    // The first split of [0, 100] is at 47, so two ranks can each find a root there.
    std::fs::write(
        folder.join("planes"),
        "var x, y in [0, 100]; sin(pi * x) == 0; sin(pi * y) * (2 + cos(x)) == 0;",
    )
    .unwrap();
    for model in ["eco", "planes"] {
        let alone = roots(&run_in(&folder, &format!("solve {model} --csv")).1);
        for ranks in [1, 3] {
            let (code, csv, message) =
                texts(on_ranks(ranks, &folder, &format!("solve {model} --csv")).output().unwrap());
            assert!(
                code == 0 && roots(&csv) == alone && !alone.is_empty(),
                "{model} on {ranks} ranks: {message}"
            );
        }
    }
}

#[cfg(feature = "mpi")]
#[test]
fn a_job_that_loses_a_rank_resumes_from_its_checkpoint() {
    let folder = folder("lost-rank");
    let job = on_ranks(
        3,
        &folder,
        "solve eco --csv --strategy 3b --checkpoint saved --checkpoint-every 0.02",
    )
    .spawn()
    .unwrap();
    wait_for(&folder.join("saved"));
    std::thread::sleep(std::time::Duration::from_millis(300));
    Command::new("pkill")
        .args(["-KILL", "--newest", "--parent", &job.id().to_string()])
        .status()
        .unwrap();
    assert_ne!(texts(job.wait_with_output().unwrap()).0, 0);
    let (code, csv, message) =
        texts(on_ranks(2, &folder, "solve eco --csv --resume saved").output().unwrap());
    assert!(code == 0 && roots(&csv) == roots(&run_in(&folder, "solve eco --csv").1), "{message}");
}

#[test]
fn optimize_prints_the_bounds_and_the_witness_and_tells_how_it_ended() {
    const CAN: &str =
        "var r, h in [0.01, 100]; pi * r^2 * h == 330; minimize 2 * pi * r * (r + h);";
    let (code, table, messages) = run("optimize -", CAN);
    assert!(code == 0 && messages.is_empty(), "{messages}");
    assert!(
        table.starts_with("complete: the minimum is in [264.356") && table.contains("r = 3.7449"),
        "{table}"
    );

    let (_, json, _) = run("optimize - --json --relative-gap 1e-9 --equality-tolerance 1e-8", CAN);
    assert!(json.contains(r#""sense": "minimize", "objective": [264.3568"#), "{json}");
    assert!(json.contains(r#""equality_tolerance": 1e-8"#), "{json}");

    let (code, table, _) = run("optimize -", "var x; minimize x;");
    assert!(code == 1 && table.starts_with("unbounded") && table.contains("hint:"), "{table}");
    for (arguments, model, cause) in [
        ("solve -", CAN, "`optimize`"),
        ("optimize -", "var x; x == 1;", "`solve`"),
        ("optimize - --absolute-gap -1", CAN, "the absolute gap"),
    ] {
        let (code, _, messages) = run(arguments, model);
        assert!(code == 2 && messages.contains(cause), "{messages}");
    }
}

#[test]
fn an_optimisation_goes_on_from_its_checkpoint() {
    let folder = folder("optimum");
    let sphere = "var x, y, z in [-2, 2]; x^2 + y^2 + z^2 == 1; maximize x * y * z;";
    std::fs::write(folder.join("sphere"), sphere).unwrap();
    let (code, table, _) = run_in(&folder, "optimize sphere --first --checkpoint saved");
    assert!(code == 1 && table.starts_with("solution limit"), "{table}");
    let (code, table, _) = run_in(&folder, "optimize sphere --resume saved --checkpoint saved");
    assert!(code == 0 && table.starts_with("complete: the maximum is in [0.19245"), "{table}");
}

#[test]
fn prove_tells_its_verdict_by_the_exit_code() {
    for (model, code, answer) in [
        ("forall t in [0, 1] { sin(t) <= t; }", 0, "is true"),
        ("forall t in [0, 1] { sin(t) <= 0.8; }", 3, "counterexample:\n  t = 1"),
        ("const c in [1, 3]; forall t in [0, 2] { t <= c; }", 1, "undecided"),
    ] {
        let (own, text, _) = run("prove -", model);
        assert!(own == code && text.contains(answer), "{text}");
    }
    let (code, _, message) = run("solve -", "forall t in [0, 1] { t >= 0; }");
    assert!(code == 2 && message.contains("`prove`"), "{message}");
}

/// A stream to which each write fails.
fn closed() -> Stdio {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    writer.into()
}

#[test]
fn a_closed_standard_error_changes_no_result() {
    let folder = folder("closed");
    // It has a warning, and its report has a hint.
    std::fs::write(folder.join("disc"), "var x, y in [-2, 2]; var z in [0, 0]; x^2 + y^2 <= 1;")
        .unwrap();
    for (arguments, expected) in [
        ("solve disc --csv --precision 0.5 --plot disc.svg", 0),
        ("check disc", 0),
        ("compare disc --time-limit 0", 0),
        ("optimize disc", 2),
        ("solve --no-such-option", 2),
    ] {
        let output = command(arguments).current_dir(&folder).stderr(closed()).output().unwrap();
        assert_eq!(texts(output).0, expected, "{arguments}");
    }
    assert!(std::fs::read_to_string(folder.join("disc.svg")).unwrap().contains("</svg>"));
}

#[cfg(target_os = "linux")]
#[test]
fn the_plot_is_written_even_if_the_result_cannot_be() {
    let folder = folder("full");
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let mut solve = command("solve eco --first --plot eco.svg");
    let (code, _, message) = texts(solve.current_dir(&folder).stdout(full).output().unwrap());
    assert!(code == 2 && message.contains("cannot write the result"), "{message}");
    assert!(folder.join("eco.svg").exists());
}

#[test]
fn an_axis_may_have_a_comma_in_its_name() {
    let folder = folder("axes");
    let header = "g3 1 1 0\n2 0 0 0 0\n0 0\n0 0\n0 0 0\n0 0 0 1\n0 0 0 0 0\n0 0\n0 6\n0 0 0 0 0\n";
    std::fs::write(folder.join("point.nl"), format!("{header}b\n4 1\n4 2\n")).unwrap();
    std::fs::write(folder.join("point.col"), "x[a,1]\nx[c,2]\n").unwrap();
    let plot = |axes: &str| run_in(&folder, &format!("solve point.nl --plot p.svg --axes {axes}"));

    assert_eq!(plot("x[c,2],x[a,1]").0, 0);
    let svg = std::fs::read_to_string(folder.join("p.svg")).unwrap();
    assert!(svg.contains("x[a,1]") && svg.contains("x[c,2]"));
    assert!(plot("x[c,2],x[b,1]").2.contains("names `x[b,1]`"));
    assert!(plot("x[c,2]").2.contains("takes two variables"));
}

#[test]
fn each_rank_may_have_a_job_of_its_own() {
    let folder = folder("own-jobs");
    std::fs::write(folder.join("tank.nl"), include_str!("../../../tests/models/tank.nl")).unwrap();
    std::fs::write(folder.join("pair"), "var x in [-3, 3]; x^2 == 4;").unwrap();
    for variable in ["OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"] {
        let on_a_rank = |arguments: &str| {
            texts(command(arguments).current_dir(&folder).env(variable, "1").output().unwrap())
        };
        assert!(on_a_rank("tank.nl -AMPL").1.contains("optimal"));
        let (code, csv, message) = on_a_rank("solve pair --csv --no-cluster");
        assert_eq!((code, roots(&csv).len(), message.as_str()), (0, 2, ""));

        if !cfg!(feature = "mpi") {
            let (code, csv, message) = on_a_rank("solve pair --csv");
            assert!(code == 0 && roots(&csv).len() == 2 && message.contains("on its own"));
        }
    }
}

#[test]
fn verify_prints_one_box_or_none() {
    let (code, line, _) = run("verify - --param r=1 --guess x=-1", CIRCLE);
    assert!(code == 0 && line.starts_with("unique: x = -0.786151"), "{line}");
    for (model, expected_code, boxes) in [("var x; x^2 == 2;", 0, 1), ("var x; x^2 == -2;", 1, 0)] {
        let (code, json, _) = run("verify - --guess x=1 --json", model);
        assert_eq!((code, json.matches(r#"{"kind": "unique""#).count()), (expected_code, boxes));
        assert!(json.starts_with("{\"variables\": [\"x\"],\n \"boxes\": ["), "{json}");
        assert!(json.ends_with("],\n \"format\": 1}\n"), "{json}");
    }
}

#[test]
fn a_guess_names_variables_arrays_and_complex_unknowns() {
    let model = "var q[2]; complex z; q[0]^2 == 1; q[1]^2 == 4; z^2 == -9;";
    let signs = |guesses: &str| {
        let (_, csv, _) = run(&format!("solve - --first --csv {guesses}"), model);
        let proved = roots(&csv).into_iter().filter(|root| root.starts_with("unique"));
        let signs =
            |root: String| [1, 3, 7].map(|at| root.split(' ').nth(at).unwrap().starts_with('-'));
        proved.map(signs).collect::<Vec<_>>()
    };
    assert_eq!(signs("--guess q=-1,3 --guess z=0,-2"), [[true, false, true]]);
    // A name that comes again starts another guess, and the first one is tried first.
    assert_eq!(signs("--guess q=-1 --guess z.im=2 --guess q=1"), [[true, true, false]]);

    for (guesses, message) in [
        ("--guess w=1", "names `w`, but the model has no such variable"),
        ("--guess q=1,2,3", "gives `q` 3 values, but it has 2"),
        ("--guess q=nan", "`nan` is not a finite number"),
        ("--guess q=1 --guess q[0]=2", "takes one guess"),
    ] {
        let (code, _, messages) = run(&format!("verify - {guesses}"), model);
        assert!(code == 2 && messages.contains(message), "{messages}");
    }
}

#[test]
fn a_sweep_has_a_row_for_each_solution_at_each_value() {
    for declaration in ["param r;", "const r = 9;"] {
        let model = format!("{declaration} var x in [-2, 2]; x^2 == r; output twice = 2 * x;");
        let (code, csv, _) = run("sweep - --over r=-0.1..0.5 --steps 3", &model);
        let values: Vec<_> = csv.lines().map(|line| line.split(',').next().unwrap()).collect();
        assert_eq!(
            (code, values),
            (0, vec!["r", "0.1", "0.1", "0.3", "0.3", "0.5", "0.5"]),
            "{csv}"
        );
        assert!(csv.starts_with("r,kind,x_lo,x_hi,twice_lo,twice_hi\n0.1,unique,-0.316"), "{csv}");
    }

    // Each search starts from the last root, so it stays on that one's branch.
    let (_, csv, _) = run(
        "sweep - --over r=0..20 --steps 200 --first",
        "param r; var x in [-99, 99]; sin(x - r) == 0;",
    );
    let offset = |line: &str| {
        let [r, x] = [0, 2].map(|at| line.split(',').nth(at).unwrap().parse::<f64>().unwrap());
        (x - r).round()
    };
    let offsets: Vec<_> = csv.lines().skip(1).map(offset).collect();
    assert_eq!(offsets, [offsets[0]; 201]);

    let picture = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("sweep.svg");
    let model = "param r; var x; x == r; output square = x^2;";
    assert_eq!(
        run(&format!("sweep - --over r=0..1 --axis square --plot {}", picture.display()), model).0,
        0
    );
    assert!(std::fs::read_to_string(picture).unwrap().contains("square"));
    for (options, message) in [
        ("--over s=0..1", "no param `s`"),
        ("--over r=0", "NAME=FROM..TO"),
        ("--over r=0..1 --plot a.svg --axis y", "names `y`"),
    ] {
        let (code, _, error) = run(&format!("sweep - {options}"), model);
        assert!(code == 2 && error.contains(message), "{error}");
    }
}
