//! `boxprune sweep`: solves a model for each of some values of a param.

use crate::arguments::{Problem, count, svg_path};
use crate::limits::Limits;
use crate::output::{print, tell};
use crate::{Fallible, STOPPED};
use boxprune::{Interval, Kind, Loader, Report, Solver, Status, Untyped};
use boxprune_compiler::{Given, ObjectiveRule};
use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

/// A value is rounded to so many digits of its range, so that a step of a tenth gives 0.3 and not 0.30000000000000004.
const DIGITS: f64 = 12.0;
/// More roots are not passed on as guesses.
const MOST_GUESSES: usize = 100;

#[derive(Args)]
pub struct Sweep {
    #[command(flatten)]
    problem: Problem,
    /// The param or the const to vary, with its first and its last value
    #[arg(long, value_name = "NAME=FROM..TO", value_parser = range)]
    over: Range,
    /// The equal steps from the first value to the last
    #[arg(long, value_name = "COUNT", default_value = "50", value_parser = count)]
    steps: usize,
    /// Stops each search at its first proved solution, which follows one root
    #[arg(long)]
    first: bool,
    /// Also draws a variable or an output against the param, as SVG
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(svg_path))]
    plot: Option<PathBuf>,
    /// What to draw [default: the first variable]
    #[arg(long, value_name = "NAME", requires = "plot")]
    axis: Option<String>,
}

#[derive(Clone)]
struct Range {
    name: String,
    ends: [f64; 2],
}

fn range(text: &str) -> Result<Range, String> {
    const EXPECTED: &str = "expected NAME=FROM..TO, as in `r=0..2.5`";
    let (name, ends) = text.split_once('=').ok_or(EXPECTED)?;
    let (from, to) = ends.split_once("..").ok_or(EXPECTED)?;
    let number = |own: &str| {
        let value = own.trim().parse().ok().filter(|value: &f64| value.is_finite());
        value.ok_or_else(|| format!("`{own}` is not a decimal number"))
    };
    Ok(Range {
        name: name.trim().to_owned(),
        ends: [number(from)?, number(to.strip_prefix('=').unwrap_or(to))?],
    })
}

impl Range {
    /// A short decimal, which the model gets exactly. The ends are as they were given.
    fn value(&self, step: usize, steps: usize) -> f64 {
        let [from, to] = self.ends;
        if step == 0 || from == to {
            return from;
        } else if step == steps {
            return to;
        }
        let share = step as f64 / steps as f64;
        let value = from * (1.0 - share) + to * share;
        let decimals = DIGITS - (to / 2.0 - from / 2.0).abs().log10().ceil();
        format!("{value:.*}", decimals.max(0.0) as usize)
            .parse::<f64>()
            .map_or(value, |own| own + 0.0)
    }
}

/// Prints the rows of each value as soon as they are known.
pub fn sweep(options: &Sweep) -> Fallible {
    let limits = Limits::new(Instant::now(), options.problem.time_limit, None)?;
    let name = &options.over.name;
    if options.problem.source.param.iter().any(|given| given.0 == *name) {
        return Err(format!("`{name}` has both `--over` and `--param`: leave one out").into());
    }
    let mut loader: Option<Loader> = None;
    let mut guesses = Vec::new();
    let mut drawn = Drawn::default();
    let mut code = ExitCode::SUCCESS;
    for step in 0..=options.steps {
        let value = options.over.value(step, options.steps);
        let given =
            Given::decimal(&format!("{value:?}")).expect("a finite float prints as a decimal");
        let (source, earlier, own_name) =
            (options.problem.source.clone(), loader.take(), name.clone());
        let read = move || {
            earlier
                .clone()
                .unwrap_or_else(|| source.loader().objective_rule(ObjectiveRule::DropConstant))
                .param(&own_name, vec![given.clone()])
        };
        let (own, model) = limits.compile(read)?;
        if step == 0 {
            crate::output::warn(&own)?;
        }
        loader = Some(own);
        let model = model?;

        // A const may be a size, and then the last roots do not fit.
        guesses.retain(|guess: &Vec<f64>| guess.len() == model.variables().len());
        let solver = guesses.iter().fold(options.problem.solver(&limits), Solver::guess);
        let report = options
            .first
            .then_some(1)
            .into_iter()
            .fold(solver, Solver::solution_limit)
            .solve(&model)?;
        drawn.add(options, value, &report)?;
        guesses = report
            .proved()
            .take(MOST_GUESSES)
            .map(|root| root.midpoint().values().to_vec())
            .collect();

        if ![Status::Complete, Status::SolutionLimit].contains(&report.status()) {
            tell(&format!(
                "stopped at {name} = {value:?}: {}",
                report.status().name().replace('_', " ")
            ));
            code = ExitCode::from(STOPPED);
            break;
        }
    }

    if let Some(path) = &options.plot {
        let svg = boxprune::__private::boxes_to_svg(&drawn.boxes, [name, &drawn.axis])?;
        std::fs::write(path, svg)
            .map_err(|error| format!("cannot write `{}`: {error}", path.display()))?;
    }
    Ok(code)
}

/// What has been printed, and what is to be drawn.
#[derive(Default)]
struct Drawn {
    heading: String,
    axis: String,
    boxes: Vec<(Kind, [Interval; 2])>,
}

impl Drawn {
    fn add(&mut self, options: &Sweep, value: f64, report: &Report<Untyped>) -> Fallible<()> {
        let csv = report.to_csv();
        let mut lines = csv.lines();
        let heading = lines.next().unwrap_or_default();
        if self.heading.is_empty() {
            self.axis = options.axis.clone().unwrap_or_else(|| report.variables()[0].clone());
            if !report.variables().iter().chain(report.outputs()).any(|own| *own == self.axis) {
                return Err(format!(
                    "`--axis` names `{}`, but the model has no such variable or output",
                    self.axis
                )
                .into());
            }
            heading.clone_into(&mut self.heading);
            print(&format!("{},{heading}", options.over.name))?;
        } else if self.heading != heading {
            return Err(format!("the model has other variables or outputs at {} = {value:?}, so one table cannot hold both", options.over.name).into());
        }

        // With `--first`, the pending boxes say nothing that was asked for.
        let pending = if report.status() == Status::SolutionLimit { &[] } else { report.pending() };
        let boxes = report.iter().chain(pending);
        let rows: String =
            boxes.clone().zip(lines).map(|(_, line)| format!("{value:?},{line}\n")).collect();
        if !rows.is_empty() {
            print(&rows)?;
        }
        let drawn = boxes.filter(|_| options.plot.is_some());
        self.boxes.extend(
            drawn.filter_map(|own| {
                Some((own.kind(), [Interval::point(value), own.get(&self.axis)?]))
            }),
        );
        Ok(())
    }
}
