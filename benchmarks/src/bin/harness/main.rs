//! The project's harness. docs/benchmarking.md is its manual.

mod ibex;
mod process;

use clap::Parser;
use std::process::ExitCode;

type Fallible<T> = Result<T, String>;

/// Measures boxprune.
#[derive(Parser)]
#[command(bin_name = "cargo harness")]
enum Mode {
    Ibex(ibex::Arguments),
}

fn main() -> ExitCode {
    let Mode::Ibex(arguments) = Mode::parse();
    ibex::compare(&arguments).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
