//! The `boxprune` command. Only results go to standard output.
#![expect(clippy::disallowed_methods, reason = "wherever a command runs, there is a clock")]
#![deny(clippy::print_stdout, clippy::print_stderr, reason = "they panic if they cannot write")]

mod ampl;
mod answer;
mod arguments;
mod cluster;
mod guess;
mod keywords;
mod limits;
mod output;
mod signals;
mod sweep;

use answer::Answer;
use arguments::{Arguments, Command, Optimize, Problem, Search, Solve, Verify};
use boxprune::{Model, Optimum, Report, Run, Solver, Status, Untyped, Verdict};
use boxprune_compiler::ObjectiveRule;
use clap::Parser;
use indicatif::{ProgressBar, ProgressStyle};
use limits::{Interrupted, Limits};
use output::{print, tell, warn};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

type Fallible<T = ExitCode> = Result<T, Box<dyn std::error::Error>>;

const STOPPED: u8 = 1;
const BAD_INPUT: u8 = 2;
const REFUTED: u8 = 3;
const NOT_VERIFIED: &str = "no solution is proved near the guess, though there may be one\n\
    hint: try a better guess, or `solve --first`; a multiple root, or one at the end of a domain, may have no proof";
const PROGRESS_STEPS: u64 = 1_000_000;

fn main() -> ExitCode {
    run().unwrap_or_else(|error| {
        let message = error.to_string();
        if error.is::<Interrupted>() {
            tell(&format!("stopped: {message}"));
            return ExitCode::from(STOPPED);
        }
        // The compiler's messages come with their own heading.
        let heading = if message.starts_with("error") { "" } else { "error: " };
        tell(&format!("{heading}{message}"));
        ExitCode::from(BAD_INPUT)
    })
}

fn run() -> Fallible {
    // Before anything else can fail from it, and blame the input.
    boxprune_kernel::environment::check()?;
    let (flags, others): (Vec<_>, Vec<_>) =
        std::env::args_os().skip(1).partition(|word| word == ampl::FLAG);
    if !flags.is_empty() {
        return ampl::run(&others);
    } else if others == ["-v"] {
        return print(ampl::VERSION).map(|()| ExitCode::SUCCESS);
    } else if others == ["-="] {
        return print(&keywords::list()).map(|()| ExitCode::SUCCESS);
    }

    match Arguments::parse().command {
        Command::Solve(options) => return solve(&options),
        Command::Optimize(options) => return optimize(&options),
        Command::Prove(options) => return prove(&options),
        Command::Verify(options) => return verify(&options),
        Command::Sweep(options) => return sweep::sweep(&options),
        Command::Conflict(problem) => return conflict(&problem),
        Command::Compare(problem) => return compare(&problem),
        Command::Check(source) => warn(&source.loader())?,
        Command::Explain(source) => print(source.loader().explain()?)?,
        Command::Convert(source) => print(&source.loader().to_macro()?)?,
    }
    Ok(ExitCode::SUCCESS)
}

impl Problem {
    fn model(&self, rule: ObjectiveRule, limits: &Limits) -> Fallible<Model<Untyped>> {
        let source = self.source.clone();
        limits.load(move || source.loader().objective_rule(rule))
    }

    fn solver(&self, limits: &Limits) -> Solver {
        let solver = self.precision.into_iter().fold(Solver::new(), Solver::precision);
        let solver = self.reach.into_iter().fold(solver, Solver::reach);
        let solver = self.threads.into_iter().fold(solver, Solver::threads);
        limits.apply_to(solver)
    }
}

fn with_progress_bar(solver: Solver, bar: &ProgressBar) -> Fallible<Solver> {
    if bar.is_hidden() {
        return Ok(solver);
    }
    bar.set_style(ProgressStyle::with_template(
        "{elapsed_precise} {bar:30} {percent_precise:>7}% {msg}",
    )?);
    let (bar, steps) = (bar.clone(), bar.length().unwrap_or(0) as f64);
    Ok(solver.progress(move |progress| {
        let found = progress
            .objective
            .map_or(format!("{} found", progress.boxes), |value| format!("{value:.8}"));
        bar.set_message(format!("{found}, {} nodes", progress.nodes));
        bar.set_position((progress.settled * steps) as u64);
    }))
}

impl Search {
    fn limits(&self, started: Instant) -> Fallible<Limits> {
        Limits::new(started, self.problem.time_limit, self.rank())
    }

    fn solver(&self, limits: &Limits) -> Solver {
        let solver = self
            .problem
            .solver(limits)
            .strategy(self.strategy.clone())
            .split(self.split)
            .profile(self.profile);
        let solver = self.first.then_some(1).into_iter().fold(solver, Solver::solution_limit);
        let solver = self.box_limit.into_iter().fold(solver, Solver::box_limit);
        self.checkpoint
            .iter()
            .fold(solver, |solver, path| solver.checkpoint(path, self.checkpoint_every))
    }

    /// Runs the search here or on a cluster. Only the first rank gets an answer.
    fn run<A: Answer>(&self, solver: Solver, model: &Model<Untyped>) -> Fallible<Option<A>> {
        self.warn_of_a_lack_of_mpi();
        let leads = self.rank().unwrap_or(0) == 0;
        let earlier =
            self.resume.as_ref().filter(|_| leads).map(|path| A::load(path, model)).transpose()?;
        if leads {
            self.check_checkpoint::<A>(model)?;
        }

        let solver = self.guess.points(model.variables())?.into_iter().fold(solver, Solver::guess);
        let bar = ProgressBar::new(PROGRESS_STEPS);
        let solver = with_progress_bar(solver, &bar)?;
        let answer = match self.rank() {
            #[cfg(feature = "mpi")]
            Some(_) => cluster::find(&solver, model, earlier.as_ref()),
            _ => A::find(&solver, model, earlier.as_ref()).map(Some).map_err(Into::into),
        };
        bar.finish_and_clear();
        answer
    }

    /// Refuses to overwrite a file that is not an earlier checkpoint of this model.
    fn check_checkpoint<A: Answer>(&self, model: &Model<Untyped>) -> Fallible<()> {
        let is_in_use = |path: &&PathBuf| path.metadata().is_ok_and(|file| file.len() > 0);
        match self.checkpoint.as_ref().filter(is_in_use).map(|path| A::load(path, model)) {
            Some(Err(error)) => {
                Err(format!("{error}, so `--checkpoint` will not replace it").into())
            }
            _ => Ok(()),
        }
    }
}

impl Solve {
    fn print(&self, report: &Report<Untyped>) -> Fallible<()> {
        if self.search.json {
            print(&report.to_json())
        } else if self.csv {
            print(&report.to_csv())?;
            report.hint().iter().for_each(|hint| tell(&format!("hint: {hint}")));
            Ok(())
        } else {
            print(&report.to_string())
        }
    }

    /// The two variables to draw. They are checked before the search, which may be long.
    fn axes<'a>(&'a self, model: &'a Model<Untyped>) -> Fallible<[&'a str; 2]> {
        let names = model.variables();
        let Some(axes) = &self.axes else {
            // A theorem has no variable, and the search refuses it.
            let name = |index: usize| names.get(index).or(names.first()).map_or("", String::as_str);
            return Ok([name(0), name(1)]);
        };

        // A name may have commas of its own, as `x[c,2]` does, so each comma is tried.
        let is_known = |axis: &str| names.iter().chain(model.outputs()).any(|name| name == axis);
        let pairs: Vec<[&str; 2]> = axes
            .match_indices(',')
            .map(|(at, _)| [axes[..at].trim(), axes[at + 1..].trim()])
            .collect();
        if let Some(pair) = pairs.iter().find(|pair| pair.iter().all(|axis| is_known(axis))) {
            return Ok(*pair);
        }
        let nearest = pairs.iter().find(|pair| pair.iter().any(|axis| is_known(axis)));
        let unknown = nearest.and_then(|pair| pair.iter().find(|axis| !is_known(axis)));
        Err(match unknown {
            Some(name) => format!("`--axes` names `{name}`, but the model has no such variable"),
            None => format!("`--axes` takes two variables, as in `x,y`, but is given `{axes}`"),
        }
        .into())
    }
}

/// Tells of each run on standard error as it ends, and prints the table at the end.
fn compare(problem: &Problem) -> Fallible {
    let limits = Limits::new(Instant::now(), problem.time_limit, None)?;
    let model = problem.model(ObjectiveRule::DropConstant, &limits)?;
    let bar = ProgressBar::new(PROGRESS_STEPS);
    let solver = with_progress_bar(problem.solver(&limits), &bar)?;
    let comparison = solver.compare_with(&model, |run| {
        let Run { strategy, split, backend, status, seconds, .. } = run;
        let line =
            format!("{strategy}, {split}, {backend}: {status} after {:.3} ms", seconds * 1e3);
        bar.suspend(|| tell(&line));
        bar.reset();
    });
    bar.finish_and_clear();

    let comparison = comparison?;
    print(&comparison.to_string())?;
    let is_cancelled = comparison.runs.iter().any(|run| run.status == Status::Cancelled);
    Ok(if is_cancelled { ExitCode::from(STOPPED) } else { ExitCode::SUCCESS })
}

fn exit_code(status: Status) -> ExitCode {
    if status == Status::Complete { ExitCode::SUCCESS } else { ExitCode::from(STOPPED) }
}

impl Optimize {
    fn solver(&self, limits: &Limits) -> Solver {
        let solver = self.search.solver(limits).all_optimizers(self.all_optimizers);
        let solver = self.absolute_gap.into_iter().fold(solver, Solver::absolute_gap);
        let solver = self.relative_gap.into_iter().fold(solver, Solver::relative_gap);
        self.equality_tolerance.into_iter().fold(solver, Solver::equality_tolerance)
    }
}

fn optimize(options: &Optimize) -> Fallible {
    let limits = options.search.limits(Instant::now())?;
    let model = options.search.problem.model(ObjectiveRule::AsWritten, &limits)?;
    let optimum: Option<Optimum<Untyped>> = options.search.run(options.solver(&limits), &model)?;
    let Some(optimum) = optimum else { return Ok(ExitCode::SUCCESS) };
    print(&if options.search.json { optimum.to_json() } else { optimum.to_string() })?;
    Ok(exit_code(optimum.status()))
}

fn prove(options: &Search) -> Fallible {
    let limits = options.limits(Instant::now())?;
    let model = options.problem.model(ObjectiveRule::DropConstant, &limits)?;
    let verdict: Option<Verdict> = options.run(options.solver(&limits), &model)?;
    let Some(verdict) = verdict else { return Ok(ExitCode::SUCCESS) };
    print(&if options.json { verdict.to_json() } else { verdict.to_string() })?;
    Ok(ExitCode::from(verdict.holds().map_or(STOPPED, |holds| if holds { 0 } else { REFUTED })))
}

fn verify(options: &Verify) -> Fallible {
    let limits = Limits::new(Instant::now(), options.time_limit, None)?;
    let source = options.source.clone();
    let model = limits.load(move || source.loader().objective_rule(ObjectiveRule::DropConstant))?;
    let guess = options.guess.only_point(model.variables())?;
    let solution = limits.apply_to(Solver::new()).verify(&model, guess)?;
    print(&match (&solution, options.json) {
        (_, true) => boxprune::__private::solution_to_json(&model, solution.as_ref()),
        (Some(solution), false) => solution.to_string(),
        (None, false) => NOT_VERIFIED.to_owned(),
    })?;
    Ok(if solution.is_some() { ExitCode::SUCCESS } else { ExitCode::from(STOPPED) })
}

fn conflict(problem: &Problem) -> Fallible {
    let limits = Limits::new(Instant::now(), problem.time_limit, None)?;
    let model = problem.model(ObjectiveRule::DropConstant, &limits)?;
    let Some(conflict) = problem.solver(&limits).conflict(&model)? else {
        print(
            "no conflict: the model is not proved to have no solution\nhint: `solve --first` looks for one",
        )?;
        return Ok(ExitCode::from(STOPPED));
    };
    print(&conflict.to_string()).map(|()| ExitCode::SUCCESS)
}

fn solve(options: &Solve) -> Fallible {
    let limits = options.search.limits(Instant::now())?;
    let model = options.search.problem.model(ObjectiveRule::DropConstant, &limits)?;
    let [horizontal, vertical] = options.axes(&model)?;
    let report: Option<Report<Untyped>> =
        options.search.run(options.search.solver(&limits), &model)?;
    let Some(report) = report else { return Ok(ExitCode::SUCCESS) };

    // Where one of the two cannot be written, the other still keeps the result of a long search.
    let printed = options.print(&report);
    if let Some(path) = &options.plot {
        std::fs::write(path, report.to_svg(horizontal, vertical)?)
            .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    }
    printed?;
    Ok(exit_code(report.status()))
}
