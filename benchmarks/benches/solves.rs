//! One revision on each back end, whole solves, generated code against tables, a control loop, and
//! the growth of a large banded system.
#![allow(missing_docs)]

use boxprune::{
    Backend, Builder, Expr, Interval, Loader, Model, Propagation, Solver, Variables, constraints,
};
use boxprune_benchmarks::models;
use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};

/// A compiled model, and its text.
macro_rules! twice {
    ($name:ident, $text:ident: $($model:tt)*) => {
        constraints! { model $name { $($model)* } }
        const $text: &str = stringify!($($model)*);
    };
}

twice! { Eco, ECO:
    const N = 7;
    var x[N] in [-100, 100];
    for k in 1..N { (x[k - 1] + sum(i in 0..N - k - 1, x[i] * x[i + k])) * x[N - 1] == k; }
    sum(i in 0..N - 1, x[i]) == -1;
}

twice! { Broyden, BROYDEN:
    const N = 20;
    var x[N] in [-100, 100];
    for i in 0..N { x[i] * (2 + 5 * x[i]^2) + 1 == sum(j in max(i - 5, 0)..min(i + 2, N) if j != i, x[j] * (1 + x[j])); }
}

twice! { Trigonometric, TRIGONOMETRIC:
    const N = 6;
    var x[N] in [0.001, 6];
    for i in 0..N { N - sum(j in 0..N, cos(x[j])) + (i + 1) * (1 - cos(x[i])) == sin(x[i]); }
}

// The first equation of Eco9.
twice! { Revised, REVISED:
    #![as_written]
    var x[8] in [-100, 100];
    x[0] + x[1] * (x[0] + x[2]) + x[3] * (x[2] + x[4]) + x[5] * (x[4] + x[6]) == (0.125 - x[6]) * x[7];
}

constraints! {
    model Arm {
        param target[2];
        var shoulder, elbow in [-pi, pi];
        cos(shoulder) + 0.7 * cos(shoulder + elbow) == target[0];
        sin(shoulder) + 0.7 * sin(shoulder + elbow) == target[1];
    }
}

fn one_thread() -> Solver {
    Solver::new().threads(1)
}

/// Each revision serves all lanes of its back end.
fn revision(criterion: &mut Criterion) {
    fn measure<V: Variables>(criterion: &mut Criterion, name: &str, model: &Model<V>) {
        let mut group = criterion.benchmark_group(format!("revision/{name}"));
        for backend in Backend::available() {
            let strategy = boxprune::Strategy::from(Propagation::hc4().max_revisions(1)).shave();
            let contraction =
                one_thread().backend(backend).strategy(strategy).contractor(model).unwrap();
            let mut boxes = vec![[Interval::new(-3.0, 5.0); 8]; 200];
            group.throughput(Throughput::Elements(
                contraction.contract_all(&mut boxes).unwrap().revisions,
            ));
            group.bench_function(backend.name(), |bencher| {
                bencher.iter(|| contraction.contract_all(&mut boxes))
            });
        }
    }
    measure(criterion, "generated", &Revised::new());
    measure(criterion, "table", &Loader::text(REVISED).load().unwrap());
}

fn solves(criterion: &mut Criterion) {
    fn measure<V: Variables>(
        criterion: &mut Criterion,
        name: &str,
        compiled: &Model<V>,
        text: &str,
    ) {
        let (mut group, loaded) = (
            criterion.benchmark_group(format!("solve/{name}")),
            Loader::text(text).load().unwrap(),
        );
        group.sample_size(20);
        for strategy in ["auto", "3bcid-hc4"] {
            let solver = one_thread().strategy(strategy.parse().unwrap());
            group.bench_function(BenchmarkId::new(strategy, "generated"), |bencher| {
                bencher.iter(|| solver.solve(compiled))
            });
            group.bench_function(BenchmarkId::new(strategy, "table"), |bencher| {
                bencher.iter(|| solver.solve(&loaded))
            });
        }
    }
    measure(criterion, "eco7", &Eco::new(), ECO);
    measure(criterion, "broyden20", &Broyden::new(), BROYDEN);
    measure(criterion, "trigonometric6", &Trigonometric::new(), TRIGONOMETRIC);
}

fn control_loop(criterion: &mut Criterion) {
    let (solver, first, mut group) =
        (one_thread(), Arm::new([1.0, 0.0]), criterion.benchmark_group("control-loop"));
    let mut targets = (0..1_000).map(|step| [1.2, f64::from(step) / 2e3]).cycle();
    let mut prepared = solver.prepare(&first).unwrap();
    group.bench_function("prepared", |bencher| {
        bencher.iter(|| prepared.solve(&Arm::new(targets.next().unwrap())))
    });
    group.bench_function("anew", |bencher| {
        bencher.iter(|| solver.solve(&Arm::new(targets.next().unwrap())))
    });
}

/// From the text to the proof.
fn growth(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("growth/broyden");
    group.sample_size(10);
    for size in [1_000, 10_000] {
        let text = models::broyden(size, 100.0);
        let solve = || one_thread().solve(&Loader::text(&text).load().unwrap()).unwrap();
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| bencher.iter(solve));
    }
}

/// The same system from a builder, as far as the compiled model.
fn building(criterion: &mut Criterion) {
    let broyden = |size: usize| {
        let builder = Builder::new();
        let x = builder.vars("x", size, -100..=100);
        for i in 0..size {
            let band = (i.saturating_sub(5)..size.min(i + 2)).filter(|&j| j != i);
            let others: Expr = band.map(|j| x[j] * (1 + x[j])).sum();
            builder.constrain((x[i] * (2 + 5 * x[i].pow(2)) + 1).equals(others));
        }
        builder.build().unwrap()
    };
    let mut group = criterion.benchmark_group("building/broyden");
    group.sample_size(10);
    for size in [100, 1_000, 10_000] {
        group.bench_function(BenchmarkId::from_parameter(size), |bencher| {
            bencher.iter(|| broyden(size))
        });
    }
}

criterion_group!(benches, revision, solves, control_loop, growth, building);
criterion_main!(benches);
