//! The project's harness: it runs the command on many models, checks the answers, and compares
//! builds and settings. docs/benchmarking.md is its manual.

/// `println!` for a function that returns `Fallible`. A closed pipe is then an error, and no panic.
macro_rules! say {
    ($($argument:tt)*) => {{
        use std::io::Write;
        writeln!(std::io::stdout(), $($argument)*).map_err(|error| format!("cannot print: {error}"))?
    }};
}

mod answers;
mod baseline;
mod build;
mod check;
mod compare;
mod corpus;
mod cross_check;
mod files;
mod finding;
mod ibex;
mod number;
mod process;
mod ratios;
mod report;
mod selection;
mod side;
mod tally;
mod through_the_macro;
mod trial;
mod user_crate;
mod verify;

use clap::Parser;
use std::process::ExitCode;

type Fallible<T> = Result<T, String>;

const SIDE_HELP: &str = "\
A SIDE is one argument of the form '[NAME=VALUE]… [PROGRAM] [OPTION]…'. Its PROGRAM is the path of a
boxprune command, a git revision, or `.` for the working tree, which is also meant if there is none.
With `macro:` before a revision or `.`, each model is built with the macro, and there are no options.
For example: HEAD~3, macro:., '--strategy hc4', or 'BOXPRUNE_BACKEND=portable target/release/boxprune'.";

/// Runs boxprune on many models, checks the answers, and compares builds and settings.
#[derive(Parser)]
#[command(bin_name = "cargo harness")]
enum Mode {
    Compare(compare::Arguments),
    Check(check::Arguments),
    Baseline(baseline::Arguments),
    Ibex(ibex::Arguments),
}

fn main() -> ExitCode {
    let has_passed = match Mode::parse() {
        Mode::Compare(arguments) => compare::run(&arguments),
        Mode::Check(arguments) => check::run(&arguments),
        Mode::Baseline(arguments) => baseline::run(&arguments),
        Mode::Ibex(arguments) => ibex::compare(&arguments).map(|()| true),
    };
    match has_passed {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
