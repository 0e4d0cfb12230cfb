//! The command line.

use crate::guess::Guess;
use crate::sweep::Sweep;
use boxprune::{Interval, Loader, Split, Strategy};
use boxprune_compiler::Given;
use clap::builder::{PathBufValueParser, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use std::path::PathBuf;
use std::time::Duration;

const EXIT_CODES: &str = "Exit codes: 0 for a complete search, 1 for one that a limit or Ctrl-C stopped or whose gap stays open, 2 for bad input.";
const AS_A_SOLVER: &str =
    "Pyomo, JuMP and AMPL call it as `boxprune model.nl -AMPL key=value`, which writes model.sol.";

/// Finds every solution of a system of nonlinear equations and inequalities, and proves it.
#[derive(Parser)]
#[command(name = "boxprune", version, after_help = format!("{AS_A_SOLVER}\n\n{EXIT_CODES}"))]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Solves a model, and prints its solutions
    #[command(after_help = EXIT_CODES)]
    Solve(Box<Solve>),
    /// Finds the global optimum of a model's objective, and proves it
    #[command(after_help = EXIT_CODES)]
    Optimize(Box<Optimize>),
    /// Proves or refutes a model whose variables are all bound by `forall` or `exists`
    #[command(
        after_help = "Exit codes: 0 for true, 3 for false, 1 for undecided, 2 for bad input."
    )]
    Prove(Box<Search>),
    /// Proves the solution near a guess, with no search
    #[command(after_help = "Exit codes: 0 if a solution is proved, 1 if none is, 2 for bad input.")]
    Verify(Box<Verify>),
    /// Solves a model for each of some values of a param, and prints CSV
    #[command(after_help = EXIT_CODES)]
    Sweep(Box<Sweep>),
    /// Names a few constraints that have no solution together
    #[command(
        after_help = "Exit codes: 0 if it names some, 1 if the model is not shown to have no solution, 2 for bad input."
    )]
    Conflict(Problem),
    /// Races the presets and the back ends on a model
    Compare(Problem),
    /// Checks a model, and prints its errors and warnings
    Check(Source),
    /// Prints what the compiler makes of a model
    Explain(Source),
    /// Prints a model as `constraints!` source
    Convert(Source),
}

#[derive(Args, Clone)]
pub struct Source {
    /// A model in the macro's language, in Minibex or as an AMPL `.nl` file, or `-` for standard input
    pub file: PathBuf,
    /// Turns algebraic rewriting off
    #[arg(long)]
    pub as_written: bool,
    /// The value of a param or a const: `2.5`, an interval `2.4..=2.6`, or for an array a list with commas
    #[arg(long, value_name = "NAME=VALUE", value_parser = param)]
    pub param: Vec<(String, Vec<Given>)>,
}

/// A model, and what every search of it needs.
#[derive(Args)]
pub struct Problem {
    #[command(flatten)]
    pub source: Source,
    /// The width below which an unproved box is not split [default: 1e-8 for isolated roots, else automatic]
    #[arg(long, value_name = "WIDTH", allow_hyphen_values = true)]
    pub precision: Option<f64>,
    /// Searches unbounded variables in full up to this size, whatever that takes
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub reach: Option<f64>,
    /// Stops after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    pub time_limit: Option<Duration>,
    /// The most threads to use [default: all cores]
    #[arg(long, value_name = "COUNT", value_parser = count)]
    pub threads: Option<usize>,
}

/// What `solve`, `optimize` and `prove` have in common.
#[derive(Args)]
pub struct Search {
    #[command(flatten)]
    pub problem: Problem,
    /// How boxes are contracted
    #[arg(long, value_name = "PRESET", default_value = "auto", value_parser = preset::<Strategy>(Strategy::presets()))]
    pub strategy: Strategy,
    /// Where boxes are split
    #[arg(long, value_name = "PRESET", default_value = "auto", value_parser = preset::<Split>(Split::presets()))]
    pub split: Split,
    #[command(flatten)]
    pub guess: Guess,
    /// Stops at the first proved solution
    #[arg(long)]
    pub first: bool,
    /// Stops once so many boxes are found [default: 500,000, or fewer for a large model]
    #[arg(long, value_name = "COUNT", value_parser = count)]
    pub box_limit: Option<usize>,
    /// Prints JSON
    #[arg(long)]
    pub json: bool,
    /// Also counts the work and the gain of each constraint and contractor
    #[arg(long)]
    pub profile: bool,
    /// Saves the search to this file at intervals, and when it stops
    #[arg(long, value_name = "FILE")]
    pub checkpoint: Option<PathBuf>,
    /// The seconds between two checkpoints
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = seconds, requires = "checkpoint")]
    pub checkpoint_every: Duration,
    /// Goes on from a checkpoint
    #[arg(long, value_name = "FILE")]
    pub resume: Option<PathBuf>,
    /// Searches alone under `mpirun` or `srun`, so that each rank can have a job of its own
    #[arg(long)]
    pub no_cluster: bool,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub source: Source,
    #[command(flatten)]
    pub guess: Guess,
    /// Gives up after so many seconds
    #[arg(long, value_name = "SECONDS", value_parser = seconds, allow_hyphen_values = true)]
    pub time_limit: Option<Duration>,
    /// Prints JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Solve {
    #[command(flatten)]
    pub search: Search,
    /// Prints CSV
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
    /// Also draws the boxes, as SVG
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(svg_path))]
    pub plot: Option<PathBuf>,
    /// The two variables or outputs to draw [default: the first two]
    #[arg(long, value_name = "X,Y", requires = "plot")]
    pub axes: Option<String>,
}

#[derive(Args)]
pub struct Optimize {
    #[command(flatten)]
    pub search: Search,
    /// Ends once the two bounds are at most this far apart [default: 1e-6]
    #[arg(long, value_name = "WIDTH", allow_hyphen_values = true)]
    pub absolute_gap: Option<f64>,
    /// Ends once they are at most this share of their size apart [default: 1e-6]
    #[arg(long, value_name = "SHARE", allow_hyphen_values = true)]
    pub relative_gap: Option<f64>,
    /// Lets each equation miss by this much [default: 0]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    pub equality_tolerance: Option<f64>,
    /// Also prints boxes around all global optimisers
    #[arg(long)]
    pub all_optimizers: bool,
}

impl Source {
    pub fn loader(&self) -> Loader {
        let loader = if self.file.as_os_str() == "-" {
            Loader::reader("<stdin>", std::io::stdin())
        } else {
            Loader::file(&self.file)
        };
        let loader = loader.as_written(self.as_written);
        self.param.iter().fold(loader, |loader, (name, values)| loader.param(name, values))
    }
}

fn preset<T>(names: impl Iterator<Item = &'static str>) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = boxprune::Error> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(names).try_map(|name| name.parse::<T>())
}

/// Refuses a name that promises another format.
pub fn svg_path(path: PathBuf) -> Result<PathBuf, String> {
    const OTHERS: [&str; 14] = [
        "avif", "bmp", "emf", "eps", "gif", "heic", "jpeg", "jpg", "pdf", "png", "ps", "tif",
        "tiff", "webp",
    ];
    let is_other =
        |own: &std::ffi::OsStr| OTHERS.iter().any(|other| own.eq_ignore_ascii_case(other));
    if path.extension().is_some_and(is_other) {
        let fitting = path.with_extension("svg");
        return Err(format!("pictures are SVG only: name the file `{}`", fitting.display()));
    }
    Ok(path)
}

/// Python and Julia print a count such as 1e6 as a float.
pub fn count(text: &str) -> Result<usize, String> {
    let is_a_count = |value: &f64| *value >= 0.0 && value.fract() == 0.0;
    let from_a_float = || text.parse().ok().filter(is_a_count).map(|value| value as usize);
    let count = text.parse().ok().or_else(from_a_float);
    count.ok_or_else(|| "expected a whole number that is not negative".to_owned())
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text
        .parse()
        .ok()
        .filter(|seconds: &f64| *seconds >= 0.0)
        .ok_or("expected a number of seconds that is not negative")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

/// A decimal means its exact value, as in a model.
fn param(text: &str) -> Result<(String, Vec<Given>), String> {
    let (name, values) = text.split_once('=').ok_or("expected NAME=VALUE")?;
    let number = |text: &str| {
        Given::decimal(text.trim()).ok_or_else(|| format!("`{text}` is not a decimal number"))
    };
    let value = |text: &str| match text.split_once("..") {
        Some((lo, hi)) => {
            let (lo, hi) = (number(lo)?, number(hi.strip_prefix('=').unwrap_or(hi))?);
            let interval = Interval::new(lo.enclosure().lo(), hi.enclosure().hi());
            if interval.is_empty() {
                Err(format!("`{text}` is an empty interval"))
            } else {
                Ok(Given::within(interval))
            }
        }
        None => number(text),
    };
    Ok((name.trim().to_owned(), values.split(',').map(value).collect::<Result<_, _>>()?))
}
