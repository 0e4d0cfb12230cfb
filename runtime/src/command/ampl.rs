//! The protocol through which Pyomo, JuMP and AMPL call a solver: `boxprune stub.nl -AMPL key=value` reads a
//! model, and writes the answer to `stub.sol`. After Gay, *Hooking Your Solver to AMPL* (1997).

use crate::Fallible;
use crate::arguments::{Arguments, Command};
use crate::keywords::Keywords;
use crate::limits::Interrupted;
use crate::output::{print, warn};
use boxprune::{Interval, Optimum, Sense, Status, Untyped};
use boxprune_compiler::{NlHeader, ObjectiveRule, read_limited};
use boxprune_kernel::text::printable_lines;
use clap::Parser;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

pub const FLAG: &str = "-AMPL";
pub const VERSION: &str = concat!("boxprune ", env!("CARGO_PKG_VERSION"));

/// The caller reads the hundreds alone.
#[derive(Clone, Copy)]
enum Code {
    Solved = 0,
    Infeasible = 200,
    Unbounded = 300,
    Limit = 400,
    StalledWithASolution = 410,
    Failure = 500,
    StalledWithout = 510,
}

struct Answer {
    message: String,
    code: Code,
    /// For each variable, or none.
    values: Vec<f64>,
}

/// Takes the arguments but for the program's name and the flag. Once the caller can be told through the `.sol` file,
/// a failure is told there, and the exit code is 0.
pub fn run(arguments: &[OsString]) -> Fallible {
    let started = Instant::now();
    let [stub, options @ ..] = arguments else {
        return Err(format!("`{FLAG}` needs a file: `boxprune model.nl {FLAG}`").into());
    };
    let path = model_path(stub);
    let bytes = std::fs::File::open(&path)
        .and_then(read_limited)
        .map_err(|error| format!("cannot read `{}`: {error}", path.display()))?;
    // An older answer must not pass for this one. If it cannot be removed, writing will fail too.
    let target = path.with_extension("sol");
    let _ = std::fs::remove_file(&target);
    let Some(header) = NlHeader::of(&bytes) else {
        warn(&boxprune::Loader::file(&path))?;
        return Err(format!("`{}` is no `.nl` file", path.display()).into());
    };

    let keywords = Keywords::read(options);
    let is_quiet = keywords.as_ref().is_ok_and(|keywords| keywords.is_quiet);
    let answer = match keywords.and_then(|keywords| optimize(&path, &keywords.flags, started)) {
        Ok(optimum) => Answer::of(&optimum, header.objectives > 0),
        Err(error) if error.is::<Interrupted>() => {
            Answer::without_values(Code::Limit, error.to_string())
        }
        Err(error) => {
            let cause = error.to_string();
            let cause = cause.strip_prefix("error: ").unwrap_or(&cause);
            Answer::without_values(Code::Failure, format!("failure, {cause}"))
        }
    };
    std::fs::write(&target, answer.text(&header))
        .map_err(|error| format!("cannot write `{}`: {error}", target.display()))?;
    if !is_quiet {
        // The caller has its answer, whether or not this can be shown.
        let _ = print(&answer.message());
    }
    Ok(ExitCode::SUCCESS)
}

/// AMPL leaves the extension out.
fn model_path(stub: &OsString) -> PathBuf {
    let mut path = stub.clone();
    if Path::new(stub).extension().is_none_or(|extension| extension != "nl") {
        path.push(".nl");
    }
    path.into()
}

fn optimize(path: &Path, flags: &[String], started: Instant) -> Fallible<Optimum<Untyped>> {
    // The caller wants an answer from each process that it starts, even if it is itself one rank of many.
    let words = ["boxprune", "optimize", "--no-cluster"]
        .map(OsString::from)
        .into_iter()
        .chain(flags.iter().map(Into::into));
    let parsed = Arguments::try_parse_from(words.chain(["--".into(), path.into()]));
    let first_line = |error: clap::Error| {
        error.to_string().lines().next().unwrap_or_default().replace("error: ", "")
    };
    let Command::Optimize(options) = parsed.map_err(first_line)?.command else {
        unreachable!("the words name that command")
    };

    let limits = options.search.limits(started)?;
    let model = options.search.problem.model(ObjectiveRule::AddConstant, &limits)?;
    let optimum = options.search.run(options.solver(&limits), &model)?;
    Ok(optimum.expect("a search that runs alone has its answer"))
}

/// Of the two floats around a bound such as 0.3, the caller knows the one with fewer digits.
fn value_in(bound: Interval) -> f64 {
    let digits = |value: &f64| format!("{value:e}").len();
    let is_narrow = bound.lo().next_up() >= bound.hi();
    if is_narrow { std::cmp::min_by_key(bound.lo(), bound.hi(), digits) } else { bound.mid() }
}

impl Answer {
    fn without_values(code: Code, message: String) -> Self {
        Self { message, code, values: Vec::new() }
    }

    fn of(optimum: &Optimum<Untyped>, has_an_objective: bool) -> Self {
        let value = optimum.value();
        let witness = optimum.witness();
        let (code, word) = match optimum.status() {
            Status::Complete if value.is_empty() => {
                (Code::Infeasible, "infeasible; it is proved that there is no solution".to_owned())
            }
            Status::Complete => {
                (Code::Solved, if has_an_objective { "optimal" } else { "solved" }.to_owned())
            }
            Status::Unbounded => (Code::Unbounded, "unbounded".to_owned()),
            Status::Stalled if witness.is_some() => {
                (Code::StalledWithASolution, "stalled".to_owned())
            }
            Status::Stalled => (Code::StalledWithout, "stalled".to_owned()),
            // JuMP hands out the values after a limit only if it finds "time limit, feasible solution".
            limit if witness.is_some() => {
                (Code::Limit, format!("{}, feasible solution", limit.name().replace('_', " ")))
            }
            limit => (Code::Limit, limit.name().replace('_', " ")),
        };

        let mut parts = vec![word];
        if !value.is_empty() {
            let extreme = if optimum.sense() == Sense::Minimize { "minimum" } else { "maximum" };
            parts.extend(
                has_an_objective
                    .then(|| format!("the global {extreme} is proved to be in {value:.12}")),
            );
            parts.push(
                if witness.is_some() {
                    "a solution is proved at or beside the values"
                } else {
                    "no solution is proved"
                }
                .to_owned(),
            );
        }
        let tolerance = optimum.equality_tolerance();
        parts.extend((tolerance > 0.0).then(|| format!("equations hold to {tolerance:?}")));
        parts.extend(optimum.hint().map(|hint| format!("hint: {hint}")));
        let values = witness
            .iter()
            .flat_map(|witness| witness.bounds())
            .map(|&bound| value_in(bound))
            .collect();
        // JuMP would join lines with nothing between them.
        Self { message: parts.join("; "), code, values }
    }

    /// It has no colon, which Pyomo would show as `\x3a`, and no empty line, which would end it.
    fn message(&self) -> String {
        let text = printable_lines(&self.message).replace(": ", " - ").replace(':', " ");
        let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
        format!("{VERSION}, {}", lines.join("\n"))
    }

    /// The `.sol` file. After the message, an empty line and the word `Options`, each of these has a line:
    ///
    /// 1. the number of options in the `.nl` file's first line, plus 2 if a tolerance follows them there;
    /// 2. those options;
    /// 3. the numbers of constraints, of dual values, of variables and of values;
    /// 4. that tolerance, the values, and `objno 0` with the code.
    fn text(&self, header: &NlHeader) -> String {
        let stated = header.options.first().and_then(|count| count.parse().ok()).unwrap_or(0);
        let rest = header.options.get(1..).unwrap_or_default();
        let (options, after) = rest.split_at(rest.len().min(stated));
        // A header has that tolerance if its second option is 3.
        let tolerance =
            after.first().filter(|_| options.get(1).is_some_and(|second| second == "3"));

        let mut lines = vec![format!("{}\n\nOptions", self.message())];
        lines.push((options.len() + 2 * usize::from(tolerance.is_some())).to_string());
        lines.extend_from_slice(options);
        lines.extend(
            [header.constraints, 0, header.variables, self.values.len()]
                .map(|count| count.to_string()),
        );
        lines.extend(tolerance.cloned());
        lines.extend(self.values.iter().map(|value| format!("{value:?}")));
        lines.push(format!("objno 0 {}\n", self.code as u32));
        lines.join("\n")
    }
}
