//! Limits, streams, progress and threads.

use crate::{assert_same_roots, eco, kinds, load};
use boxprune::*;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A stopped report still covers every root of the complete one.
#[track_caller]
fn assert_covers<V>(stopped: &Report<V>, complete: &Report<V>) {
    for root in complete.solutions() {
        let meets = |other: &Solution<V>| {
            other.bounds().iter().zip(root.bounds()).all(|(a, b)| !a.intersect(*b).is_empty())
        };
        assert!(stopped.solutions().iter().chain(stopped.pending()).any(meets), "{root:?} is lost");
    }
}

#[test]
fn each_limit_stops_the_search_and_leaves_a_cover() {
    let model = eco(7);
    let complete = Solver::new().solve(&model).unwrap();
    for threads in [1, 3] {
        let solver = || Solver::new().threads(threads);
        let limited = [
            (solver().node_limit(40), Status::NodeLimit),
            (solver().box_limit(2), Status::BoxLimit),
            (solver().solution_limit(1), Status::SolutionLimit),
            (solver().time_limit(Duration::ZERO), Status::TimeLimit),
            (solver().cancel_flag(Arc::new(true.into())), Status::Cancelled),
            (solver().order(Order::BreadthFirst).box_limit(10), Status::BoxLimit),
        ];
        for (solver, status) in limited {
            let report = solver.solve(&model).unwrap();
            assert!(report.status() == status && !report.pending().is_empty(), "{report}");
            assert_covers(&report, &complete);
        }
    }
    assert_eq!(
        Solver::new().threads(1).node_limit(40).solve(&model).unwrap().statistics().nodes,
        40
    );
    assert_eq!(
        kinds(&Solver::new().threads(1).solution_limit(3).solve(&model).unwrap()),
        [Kind::Unique; 3]
    );
}

#[test]
fn a_limit_is_honoured_inside_a_propagation_that_would_take_hours() {
    let model = load("#![as_written] var x, y in [0, 1e8]; y == x; y == 1.00000000001 * x;");
    let endless = Solver::new().strategy(Propagation::hc4().ratio(0.0).into());
    let report = endless.clone().time_limit(Duration::from_millis(20)).solve(&model).unwrap();
    assert_eq!(
        (report.status(), report.statistics().nodes, report.pending().len()),
        (Status::TimeLimit, 1, 1)
    );

    // Counted in revisions and not in time: the flag is set from inside the propagation.
    let (flag, calls) = (Arc::new(AtomicBool::new(false)), Arc::new(Mutex::new(0)));
    let (own_flag, own_calls) = (Arc::clone(&flag), Arc::clone(&calls));
    let canceller = move |_: &mut [Interval]| {
        *own_calls.lock().unwrap() += 1;
        own_flag.store(true, Ordering::Relaxed);
    };
    let report = endless
        .strategy(Propagation::hc4().ratio(0.0).with(canceller).into())
        .cancel_flag(flag)
        .solve(&model)
        .unwrap();
    assert!(report.status() == Status::Cancelled && *calls.lock().unwrap() == 1);
}

#[test]
fn a_run_repeats_bit_for_bit_and_threads_change_nothing() {
    let model = eco(8);
    let alone = Solver::new().threads(1).solve(&model).unwrap();
    assert!(alone.solutions().len() == 8 && alone.statistics().work > 10_000_000);
    let in_pool =
        rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap().install(|| {
            rayon::join(|| Solver::new().solve(&model), || Solver::new().solve(&model))
        });
    let reports = [1, 2, 8].map(|threads| Solver::new().threads(threads).solve(&model));
    for report in reports
        .into_iter()
        .chain([in_pool.0, in_pool.1, Solver::new().order(Order::BreadthFirst).solve(&model)])
        .map(Result::unwrap)
    {
        assert_eq!(report.solutions(), alone.solutions());
        assert_eq!(
            (report.statistics().nodes, report.statistics().revisions),
            (alone.statistics().nodes, alone.statistics().revisions)
        );
    }
}

#[test]
fn a_long_search_spreads_over_its_threads_and_a_short_one_stays() {
    let threads_used = |size: usize| {
        let seen = Arc::new(Mutex::new(std::collections::HashSet::new()));
        let own = Arc::clone(&seen);
        let witness = Strategy::custom(move |_: &mut [Interval]| {
            _ = own.lock().unwrap().insert(std::thread::current().id())
        });
        Solver::new()
            .threads(4)
            .strategy(witness.then(Strategy::auto()))
            .solve(&eco(size))
            .unwrap();
        seen.lock().unwrap().len()
    };
    assert!(threads_used(3) == 1 && threads_used(8) > 2);
}

#[test]
fn a_stream_yields_the_boxes_of_the_report() {
    for (text, threads) in [
        ("var x in [0, 100]; x * (x - 47) * (x - 3)^2 * sin(x) == 0;", 1),
        ("var x, y in [-2, 2]; x^2 + y^2 <= 1;", 1),
        ("var x, y in [0, 200]; sin(x + y) == 0.5; cos(x - y) == 0.5;", 3),
    ] {
        let (model, solver) = (load(text), Solver::new().threads(threads));
        let (report, mut stream) = (solver.solve(&model).unwrap(), solver.stream(&model).unwrap());
        let mut streamed: Vec<_> = stream.by_ref().map(|solution| solution.kind()).collect();
        let mut expected = kinds(&report);
        streamed.sort();
        expected.sort();
        assert_eq!((streamed, stream.status()), (expected, Status::Complete), "{text}");
    }
}

#[test]
fn a_stream_is_lazy_passes_the_default_box_limit_and_ends_with_its_pending_boxes() {
    let (model, solver) = (
        load("var x, y in [-1, 1]; x == y;"),
        Solver::new().precision(1e-12).strategy("hc4".parse().unwrap()),
    );
    let mut stream = solver.stream(&model).unwrap();
    assert!(stream.next().is_some() && stream.statistics().nodes < 100);
    assert_eq!(
        stream.take(520_000).filter(|solution| solution.kind() != Kind::Pending).count(),
        520_000
    );
    let limited = solver.clone().box_limit(10);
    let mut stream = limited.stream(&model).unwrap();
    assert_eq!(
        (stream.by_ref().last().unwrap().kind(), stream.status()),
        (Kind::Pending, Status::BoxLimit)
    );
}

#[test]
fn progress_rises_to_one() {
    let shares = Arc::new(Mutex::new(Vec::new()));
    let own = Arc::clone(&shares);
    let slow = Strategy::custom(|_: &mut [Interval]| std::thread::sleep(Duration::from_millis(2)));
    let solver = Solver::new()
        .threads(2)
        .strategy(slow.then(Strategy::auto()))
        .progress(move |progress| own.lock().unwrap().push(progress.settled));
    solver.solve(&eco(7)).unwrap();
    let shares = shares.lock().unwrap();
    assert!(
        shares.len() > 1 && shares.is_sorted() && shares[0] < 1.0 && shares.last() == Some(&1.0),
        "{shares:?}"
    );
}

constraints! { model Circle { param r; var x, y in [-9, 9]; x^2 + y^2 == r^2; y == x^2; } }

#[test]
fn a_prepared_solver_gives_what_a_new_one_gives() {
    let (solver, first) = (Solver::new(), Circle::new(1));
    let mut prepared = solver.prepare(&first).unwrap();
    for radius in
        [Interval::point(2.0), Interval::new(1.0, 1.1), Interval::ZERO, Interval::point(0.5)]
    {
        let (again, anew) = (
            prepared.solve(&Circle::new(radius)).unwrap(),
            solver.solve(&Circle::new(radius)).unwrap(),
        );
        assert_eq!(
            (again.solutions(), again.statistics().nodes),
            (anew.solutions(), anew.statistics().nodes)
        );
        assert_same_roots(&again, &anew);
    }
    let (one, other) = (eco(3), eco(3));
    assert_eq!(
        solver.prepare(&one).unwrap().solve(&other).unwrap_err().kind(),
        ErrorKind::Argument
    );
}

#[test]
fn one_huge_coordinate_does_not_slow_the_merging() {
    let model = load("var x in [0, 2e21]; int k in [1, 40000]; x == 1e21;");
    // The time limit only turns a hang into a failure.
    let solver = Solver::new().time_limit(Duration::from_secs(60)).solution_limit(50_000);
    let report = solver.solve(&model).unwrap();
    assert_eq!((report.status(), kinds(&report)), (Status::Complete, vec![Kind::Unique; 40_000]));
    assert_eq!(report.components().len(), 40_000);
    assert_eq!(solver.stream(&model).unwrap().count(), 40_000);
}

/// A report of a search that has explored everything and merged nothing.
fn unmerged(model: &Model<Untyped>, boxes: &[(&str, Vec<Interval>)]) -> Report<Untyped> {
    let blank = Solver::new().node_limit(0).solve(model).unwrap();
    let mut json = serde_json::to_value(blank).unwrap();
    let entry = |(kind, bounds): &(_, _)| serde_json::json!({"kind": kind, "bounds": bounds});
    json["boxes"] = boxes.iter().map(entry).collect();
    serde_json::from_value(json).unwrap()
}

#[test]
fn a_limit_cuts_the_merging_short_and_a_resume_completes_it() {
    let model = load("var x in [0.5, 30000.5]; sin(pi * x) == 0;");
    // Each root twice, as if it lay on a split plane.
    let twice = |root: f64| {
        [(1e-9, 2e-9), (2e-9, 1e-9)]
            .map(|(below, above)| ("unique", vec![Interval::new(root - below, root + above)]))
    };
    let roots: Vec<_> = (1..=30_000).map(f64::from).flat_map(twice).collect();
    let cell = |at: i32| ("unknown", vec![Interval::new(at.into(), (at + 1).into()) / 4.0]);
    let stretch: Vec<_> = (4..100_000).map(cell).collect();

    for (boxes, expected) in [(roots, vec![Kind::Unique; 30_000]), (stretch, vec![])] {
        let earlier = unmerged(&model, &boxes);
        for (solver, status) in [
            (Solver::new().time_limit(Duration::ZERO), Status::TimeLimit),
            (Solver::new().cancel_flag(Arc::new(true.into())), Status::Cancelled),
        ] {
            let stopped = solver.resume(&model, &earlier).unwrap();
            assert_eq!(stopped.status(), status);
            let proved: Vec<_> =
                stopped.solutions().iter().filter(|found| found.kind() == Kind::Unique).collect();
            assert!(
                proved.windows(2).all(|pair| pair[0].bounds()[0].hi() < pair[1].bounds()[0].lo())
            );

            let resumed = Solver::new().resume(&model, &stopped).unwrap();
            assert_eq!(resumed.status(), Status::Complete);
            assert!(
                kinds(&resumed) == expected || (expected.is_empty() && kinds(&resumed).len() == 1)
            );
        }
    }
}

#[test]
fn the_runs_of_a_comparison_share_its_time_limit() {
    let solver = Solver::new().threads(1).time_limit(Duration::from_millis(100));
    let runs = solver.compare(&eco(16)).unwrap().runs;
    // The first has used it all up.
    assert!(runs.len() > 20 && runs[1..].iter().all(|run| run.nodes == 0), "{runs:?}");
}

#[test]
fn a_local_search_ends_once_it_is_cancelled() {
    let model = load(
        "var x[300] in [-2, 2];
         minimize sum(i in 0..299, 100 * (x[i + 1] - x[i]^2)^2 + (1 - x[i])^2);",
    );
    // The first propagation sets the flag, and a local search follows it. That would take 10⁸ units of work.
    let flag = Arc::new(AtomicBool::new(false));
    let own_flag = Arc::clone(&flag);
    let canceller = move |_: &mut [Interval]| own_flag.store(true, Ordering::Relaxed);
    let solver = Solver::new().threads(1).strategy(Strategy::custom(canceller)).cancel_flag(flag);
    let optimum = solver.optimize(&model).unwrap();
    assert!(optimum.status() == Status::Cancelled && optimum.value().contains(0.0), "{optimum}");
    assert!(optimum.statistics().work < 2_000_000, "{:?}", optimum.statistics());
}
