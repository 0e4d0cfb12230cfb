//! The signature of every function, the type of every field, and what may be `const`.
//!
//! Nothing here runs: it is enough that it compiles.

use boxprune::{
    Account, Backend, Comparison, Contraction, Contractor, Error, ErrorKind, Extension, GapRules,
    GapSelection, GapSplitting, GapValidation, Interval, Kind, Loader, Model, Mohc, Narrowing,
    Order, Param, Prepared, Progress, Propagation, Recheck, Report, Run, Schedule, Solution,
    Solver, Split, Statistics, Status, Strategy, Stream, Untyped, Variables,
};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

fn interval() {
    const _: [Interval; 4] = [Interval::EMPTY, Interval::ENTIRE, Interval::ZERO, Interval::PI];
    const _: [f64; 2] = [Interval::new(1.0, 2.0).lo(), Interval::point(1.0).hi()];
    const _: bool = Interval::EMPTY.is_empty();
    let _: fn(f64, f64) -> Interval = Interval::new;
    let _: fn(f64) -> Interval = Interval::point;
    let _: [fn(Interval) -> f64; 5] =
        [Interval::lo, Interval::hi, Interval::mid, Interval::width, Interval::magnitude];
    let _: [fn(Interval) -> bool; 2] = [Interval::is_empty, Interval::is_bounded];
    let _: fn(Interval, f64) -> bool = Interval::contains;
    let _: fn(Interval, Interval) -> bool = Interval::is_subset;
    let _: fn(Interval, i32) -> Interval = Interval::powi;
    // The functions of one argument are in `intervals::FUNCTIONS`.
    let _: [fn(Interval, Interval) -> Interval; 6] = [
        Interval::intersect,
        Interval::hull,
        Interval::pow,
        Interval::atan2,
        Interval::min,
        Interval::max,
    ];
}

fn backend() -> impl Iterator<Item = Backend> {
    const _: &'static [Backend] = Backend::ALL;
    let _: fn(Backend) -> bool = Backend::is_available;
    let _: fn(Backend) -> &'static str = Backend::name;
    Backend::available()
}

fn error<'a>() {
    let _: fn(&'a Error) -> ErrorKind = Error::kind;
}

fn model<'a, 'b, V: 'a>() {
    let _: fn(&'a Model<V>) -> &'a [String] = Model::variables;
    let _: fn(&'a Model<V>) -> Vec<&'a str> = Model::constraints;
    let _: fn(&'a Model<V>) -> Result<Vec<Interval>, Error> = Model::domains;
    let _: fn(&'a Model<V>) -> &'a str = Model::explain;
    let _: fn(&'a Model<V>, &'b mut [Interval]) -> Result<bool, Error> = Model::contract;
    let _: fn(&'a Model<V>, &'b Strategy) -> Result<Contraction<V>, Error> = Model::contractor;
    let _: fn(&'b Solver, &'a Model<V>) -> Result<Contraction<V>, Error> = Solver::contractor;
    let _: fn(&'a Contraction<V>, &'b mut [Interval]) -> Result<bool, Error> =
        Contraction::contract;
}

fn evaluate<V: Variables>(
    model: &Model<V>,
    at: &[impl Into<Interval> + Clone],
) -> Result<Vec<Interval>, Error> {
    model.evaluate(at)
}

fn jacobian<V>(
    model: &Model<V>,
    at: &[impl Into<Interval> + Clone],
) -> Result<Vec<Vec<Interval>>, Error> {
    model.jacobian(at)
}

fn contract_all<V>(
    contraction: &Contraction<V>,
    boxes: &mut [impl AsMut<[Interval]>],
) -> Result<Statistics, Error> {
    contraction.contract_all(boxes)
}

fn loader<'a, 'b>(path: impl AsRef<Path>, reader: impl Read, value: impl Param, name: &str) {
    let _: fn(&'a str) -> Loader = Loader::text;
    let _: Loader = Loader::file(path);
    let _: Loader = Loader::reader(name, reader).param(name, value);
    let _: fn(Loader, bool) -> Loader = Loader::as_written;
    let _: fn(&'a Loader) -> Result<&'a [String], Error> = Loader::check;
    let _: fn(&'a Loader) -> Result<&'a str, Error> = Loader::explain;
    let _: fn(&'a Loader) -> Result<String, Error> = Loader::to_macro;
    let _: fn(&'a Loader) -> Result<Model<Untyped>, Error> = Loader::load;
}

fn settings<'a>(callback: impl Fn(Progress) + Send + Sync + 'static, path: impl Into<PathBuf>) {
    let _: fn() -> Solver = Solver::new;
    let _: [fn(Solver, f64) -> Solver; 2] = [Solver::precision, Solver::relative_precision];
    let _: fn(Solver, &'a str, f64) -> Solver = Solver::precision_of;
    let _: fn(Solver, &'a str, f64) -> Solver = Solver::relative_precision_of;
    let _: fn(Solver, Strategy) -> Solver = Solver::strategy;
    let _: fn(Solver, Split) -> Solver = Solver::split;
    let _: fn(Solver, Order) -> Solver = Solver::order;
    let _: fn(Solver, Duration) -> Solver = Solver::time_limit;
    let _: [fn(Solver, usize) -> Solver; 3] =
        [Solver::box_limit, Solver::solution_limit, Solver::threads];
    let _: fn(Solver, u64) -> Solver = Solver::node_limit;
    let _: fn(Solver, Arc<AtomicBool>) -> Solver = Solver::cancel_flag;
    let _: fn(Solver, Backend) -> Solver = Solver::backend;
    let _: fn(Solver, bool) -> Solver = Solver::profile;
    let _: Solver = Solver::new().progress(callback).checkpoint(path, Duration::ZERO);
}

fn searches<'m: 'a, 'a, 'b, V: Variables + 'm + 'b>() {
    let _: fn(&'a Solver, &'b Model<V>) -> Result<Report<V>, Error> = Solver::solve;
    let _: fn(&'a Solver, &'m Model<V>, &'b Report<V>) -> Result<Report<V>, Error> = Solver::resume;
    let _: fn(&'a Solver, &'b Model<V>) -> Result<Comparison, Error> = Solver::compare;
    let _: fn(&'m Solver, &'m Model<V>) -> Result<Stream<'m, V>, Error> = Solver::stream;
    let _: fn(&'a Stream<'m, V>) -> Status = Stream::status;
    let _: fn(&'a Stream<'m, V>) -> Statistics = Stream::statistics;
    let _: fn(&'a mut Stream<'m, V>) -> Option<Solution<V>> = Iterator::next;
    let _: fn(&'m Solver, &'m Model<V>) -> Result<Prepared<'m, V>, Error> = Solver::prepare;
    let _: fn(&'a mut Prepared<'m, V>, &'b Model<V>) -> Result<Report<V>, Error> = Prepared::solve;
}

#[cfg(feature = "mpi")]
fn solve_on_cluster<V: Variables>(
    solver: &Solver,
    universe: &mpi::environment::Universe,
    ranks: &impl mpi::traits::Communicator,
    model: &Model<V>,
) -> Result<Option<Report<V>>, Error> {
    let earlier: Option<Report<V>> = solver.solve_on_cluster(&universe.world(), model, None)?;
    solver.solve_on_cluster(ranks, model, earlier.as_ref())
}

fn report<'a, 'b, V: 'a + 'b>(report: &Report<V>, path: impl AsRef<Path>) {
    let _: fn(&'a Report<V>) -> &'a [Solution<V>] = Report::solutions;
    let _: fn(&'a Report<V>) -> &'a [Solution<V>] = Report::pending;
    let _: fn(&'a Report<V>) -> Status = Report::status;
    let _: fn(&'a Report<V>) -> &'a [String] = Report::variables;
    let _: fn(&'a Report<V>) -> &'a Statistics = Report::statistics;
    let _: fn(&'a Report<V>) -> Option<&'static str> = Report::hint;
    let _: fn(&'a Report<V>) -> Interval = Report::volume;
    let _: fn(&'a Report<V>) -> Vec<Vec<&'a Solution<V>>> = Report::components;
    let _: fn(&'a Report<V>) -> String = Report::to_json;
    let _: fn(&'a Report<V>) -> String = Report::to_csv;
    let _: fn(&'a Report<V>, &'b str, &'b str) -> Result<String, Error> = Report::to_svg;
    let _: fn(&'a Report<V>, &'b Model<V>) -> Result<Vec<Recheck>, Error> = Report::recheck;
    let _: Result<(), Error> = report.save(path);
}

fn load<V: Variables>(path: impl AsRef<Path>, model: &Model<V>) -> Result<Report<V>, Error> {
    Report::load(path, model)
}

fn solution<'a, 'b, V: 'a>() {
    let _: fn(&'a Solution<V>) -> Kind = Solution::kind;
    let _: fn(&'a Solution<V>) -> &'a [Interval] = Solution::bounds;
    let _: fn(&'a Solution<V>, &'b str) -> Option<Interval> = Solution::get;
    let _: fn(&'a Solution<V>) -> &'a V = std::ops::Deref::deref;
    let _: fn(Kind) -> &'static str = Kind::name;
    let _: fn(Kind) -> bool = Kind::holds_a_solution;
    let _: fn(Status) -> &'static str = Status::name;
}

fn fields(
    progress: Progress,
    statistics: Statistics,
    account: Account,
    comparison: Comparison,
    run: Run,
) {
    let Progress { settled, nodes, boxes, pending, elapsed, .. } = progress;
    let _: (f64, u64, usize, usize, Duration) = (settled, nodes, boxes, pending, elapsed);

    let Statistics {
        seconds,
        nodes,
        splits,
        gap_splits,
        revisions,
        work,
        backend,
        constraints,
        contractors,
        ..
    } = statistics;
    let _: (f64, [u64; 5], String) =
        (seconds, [nodes, splits, gap_splits, revisions, work], backend);
    let _: [Vec<(String, Account)>; 2] = [constraints, contractors];

    let Account { calls, work, lanes, refutations, bits, .. } = account;
    let _: ([u64; 4], f64) = ([calls, work, lanes, refutations], bits);

    let Comparison { runs, .. } = comparison;
    let _: Vec<Run> = runs;

    let Run { strategy, split, backend, status, seconds, nodes, solutions, .. } = run;
    let _: ([&'static str; 2], Backend, Status) = ([strategy, split], backend, status);
    let _: (f64, u64, usize) = (seconds, nodes, solutions);
}

fn strategy(
    contractor: impl Contractor + 'static,
    next: impl Into<Strategy>,
    other: impl Into<Strategy>,
) -> impl Iterator<Item = &'static str> {
    let _: [fn() -> Strategy; 4] = [
        Strategy::auto,
        Strategy::newton,
        Strategy::linear_relaxation,
        Strategy::monotonicity_test,
    ];
    let _: [fn(Strategy) -> Strategy; 2] = [Strategy::shave, Strategy::without_newton];
    let _: [fn(Strategy, f64) -> Strategy; 3] =
        [Strategy::fixpoint, Strategy::refute, Strategy::refute_fast];
    let _: Strategy = Strategy::custom(contractor).then(next).union(other);
    Strategy::presets()
}

fn contractor(contractor: &dyn Contractor, bounds: &mut [Interval]) {
    let _: () = contractor.contract(bounds);
    let _: Option<Vec<usize>> = contractor.variables();
    let _: bool = contractor.holds(&*bounds);
}

fn propagation(
    contractor: impl Contractor + 'static,
    narrowings: impl IntoIterator<Item = Narrowing>,
) {
    const _: [Propagation; 4] = [
        Propagation::hc4(),
        Propagation::hc4_on_unions(),
        Propagation::mohc(Mohc::new().epsilon(0.1).tau(0.7).lazy(true).unions(true)),
        Propagation::primitive()
            .schedule(Schedule::Simultaneous)
            .ratio(0.1)
            .min_gain(0.0)
            .max_revisions(9)
            .pre_evaluation(true)
            .simplify_cycles(true),
    ];
    let _: [fn() -> Propagation; 3] =
        [Propagation::hc4, Propagation::hc4_on_unions, Propagation::primitive];
    let _: fn(Mohc) -> Propagation = Propagation::mohc;
    let _: Propagation = Propagation::narrowings(narrowings, Extension::Natural).with(contractor);
    let _: fn(Propagation, Schedule) -> Propagation = Propagation::schedule;
    let _: [fn(Propagation, f64) -> Propagation; 2] = [Propagation::ratio, Propagation::min_gain];
    let _: fn(Propagation, u64) -> Propagation = Propagation::max_revisions;
    let _: [fn(Propagation, bool) -> Propagation; 2] =
        [Propagation::pre_evaluation, Propagation::simplify_cycles];
    let _: fn() -> Mohc = Mohc::new;
    let _: [fn(Mohc, f64) -> Mohc; 2] = [Mohc::epsilon, Mohc::tau];
    let _: [fn(Mohc, bool) -> Mohc; 2] = [Mohc::lazy, Mohc::unions];
    let _: fn(u64) -> Schedule = Schedule::Random;
    let _: [fn(f64) -> Narrowing; 3] =
        [Narrowing::Limited, Narrowing::LimitedSplitFirst, Narrowing::BoxConsistency];
}

fn split() -> impl Iterator<Item = &'static str> {
    const RULES: GapRules = GapRules::new()
        .validation(GapValidation::Hansen)
        .selection(GapSelection::SmallestWidth)
        .splitting(GapSplitting::AllGaps);
    const _: [Split; 4] =
        [Split::auto(), Split::round_robin(), Split::largest(), Split::smear().at_gaps(RULES)];
    let _: [fn() -> Split; 4] = [Split::auto, Split::round_robin, Split::largest, Split::smear];
    let _: fn(Split, GapRules) -> Split = Split::at_gaps;
    let _: fn() -> GapRules = GapRules::new;
    let _: fn(GapRules, GapValidation) -> GapRules = GapRules::validation;
    let _: fn(GapRules, GapSelection) -> GapRules = GapRules::selection;
    let _: fn(GapRules, GapSplitting) -> GapRules = GapRules::splitting;
    Split::presets()
}
