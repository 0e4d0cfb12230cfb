//! Any solution must survive a bound, even with the cut at its own cost. So each test plants points in boxes of all widths.

use super::{Convexity, LeastSquares, Outer, Patience};
use crate::Loader;
use crate::contract::{Context, GapSearch};
use crate::model::{BareModel, BoxMachine, RunOnBox};
use boxprune_kernel::{Backend, Interval};
use fastrand::Rng;

const PATIENCE: Patience =
    Patience { rounds: 30, idle_rounds: 3, least_gain: 0.01, work: u64::MAX };

fn load(text: &str) -> BareModel {
    Loader::text(text).load().unwrap_or_else(|error| panic!("{error}")).bare
}

/// The cost at a point, if it is defined and of a sane size.
fn cost_at(model: &BareModel, point: &[f64]) -> Option<Interval> {
    let form = &model.objective().unwrap().written;
    let bounds: Vec<_> = point.iter().copied().map(Interval::point).collect();
    let (cost, faults) = BoxMachine::<f64>::new(&model.structure).evaluate(
        form.call(&form.evaluate),
        model.instance().unwrap(),
        &bounds,
    );
    (faults.partial == 0 && !cost.is_empty() && cost.magnitude() < 1e12).then_some(cost)
}

/// A box around a point, which is often on a face of it, and then the cost up to the point's or a little more.
fn around(point: &[f64], cost: Interval, domains: &[Interval], random: &mut Rng) -> Vec<Interval> {
    let size = 10f64.powi(random.i32(-6..=1));
    let most = cost.hi() + if random.bool() { 0.0 } else { size * size };
    let mut reach = || {
        [0.0, f64::INFINITY, size * random.f64(), size * random.f64(), size * random.f64()]
            [random.usize(..5)]
    };
    let bounds = point
        .iter()
        .zip(domains)
        .map(|(&value, &domain)| Interval::new(value - reach(), value + reach()).intersect(domain));
    bounds.chain([Interval::new(f64::NEG_INFINITY, most)]).collect()
}

#[track_caller]
fn assert_kept(point: &[f64], bounds: &[Interval], is_empty: bool, case: &str) {
    assert!(
        !is_empty && point.iter().zip(bounds).all(|(&value, bound)| bound.contains(value)),
        "{point:?} is not in {bounds:?}: {case}"
    );
}

fn tenths(random: &mut Rng) -> String {
    format!("({})", f64::from(random.i32(-30..=30)) / 10.0)
}

/// In x[0..2], which have any sign, p[0..3], which are positive, and the binary k.
fn term(random: &mut Rng, depth: u32) -> String {
    let mut inner = || match depth {
        0 => ["x[0]", "x[1]", "p[0]", "p[1]", "p[2]", "k"][random.usize(..6)].to_owned(),
        _ => format!("({} + {})", term(random, depth - 1), tenths(random)),
    };
    let (a, b) = (inner(), inner());
    let (c, d) = (tenths(random), tenths(random));
    let share = random.u8(1..10);
    let function =
        ["exp", "sin", "tanh", "abs", "atan", "cosh", "cbrt", "sqrt", "ln", "tan", "floor", "asin"]
            [random.usize(..12)];
    let nearly = ["0", "1e-12", "1e-7", "1e-3"][random.usize(..4)];
    match random.u8(..19) {
        0 => format!("{a} * {b}"),
        1 => format!("{a} / {b}"),
        2 => format!("{a}^{}", random.i32(-3..6)),
        3 | 4 => format!("{function}({a})"),
        5 => format!("{}({a}, {b})", ["min", "max"][random.usize(..2)]),
        6 => format!("p[0]^0.{share} * p[1]^0.{}", random.u8(1..=11 - share)),
        7 => format!("p[0]^{c} * p[1]^{d} / p[2]"),
        8 => format!("p[1]^2 / (p[0] + 0.001) + ({c} * p[2] + 1) / (p[2] + 2)"),
        9 => format!(
            "x[0]^2 + (2 + {nearly}) * x[0] * x[1] + x[1]^2 + x[1] * p[0] * {nearly} + p[0]^2"
        ),
        10 => "p[0] * ln(p[0]) + p[1]^p[2]".to_owned(),
        11 => format!("0.8^{a} * exp({c} * {b})"),
        12 => format!("(if {a} > 0 {{ {b} }} else {{ {c} }})"),
        13 => format!("k^2 * {a} + ({a} + 1) * ({a} - 2)"),
        14 => format!("ln(1 + 2 * exp({a}) + exp({b}) * exp(x[0]))"),
        15 => format!("sqrt({a}^2 + 3 * {b}^2 + {nearly})"),
        16 => "(sin(x[0])^1024)^1024".to_owned(),
        _ => format!("{c} * {a} + {d} * {b}"),
    }
}

fn sum_of_terms(random: &mut Rng) -> String {
    let terms = (0..random.usize(1..4)).map(|_| {
        let depth = random.u32(..2);
        format!("{} * ({})", tenths(random), term(random, depth))
    });
    terms.collect::<Vec<_>>().join(" + ")
}

#[test]
fn the_outer_approximation_keeps_every_solution_while_it_goes_from_box_to_box() {
    let mut raised = 0;
    for seed in 0..1_500 {
        let mut random = Rng::with_seed(seed);
        let (wide, least) =
            (["3", "100", "inf"][random.usize(..3)], ["0", "0.125"][random.usize(..2)]);
        let variables = format!(
            "var x[2] in [-{wide}, {wide}]; var p[3] in [{least}, {wide}]; int k in [0, 1];"
        );
        let point = |_| {
            (0..6)
                .map(|at| {
                    f64::from(
                        [random.i32(-16..=16), random.i32(2..=24), 8 * random.i32(0..=1)]
                            [[0, 0, 1, 1, 1, 2][at]],
                    ) / 8.0
                })
                .collect()
        };
        let points: Vec<Vec<f64>> = (0..3).map(point).collect();

        // Each constraint allows just the values that the points have.
        let mut text = format!("{variables} minimize {};", sum_of_terms(&mut random));
        for _ in 0..random.usize(..4) {
            let expr = if random.u8(..5) == 0 {
                "p[0] * p[1] / p[2] + 2 * p[1] - 9 * p[0]".to_owned()
            } else {
                sum_of_terms(&mut random)
            };
            let Ok(alone) = Loader::text(&format!("{variables} minimize {expr};")).load() else {
                continue;
            };
            let values: Option<Vec<_>> =
                points.iter().map(|own| cost_at(&alone.bare, own)).collect();
            if let Some(hull) = values.and_then(|own| own.into_iter().reduce(Interval::hull)) {
                let (relation, end) = if random.bool() {
                    ("<=", hull.hi().next_up())
                } else {
                    (">=", hull.lo().next_down())
                };
                text += &format!("{expr} {relation} {end:e};");
            }
        }
        let Ok(model) = Loader::text(&text).load().map(|own| own.bare) else { continue };
        let instance = model.instance().unwrap();
        let mut context = Context::new(&model.structure, instance, GapSearch::Off);
        let costs: Vec<_> =
            points.iter().filter_map(|own| Some((own, cost_at(&model, own)?))).collect();
        let Some(most) = costs.iter().map(|own| own.1.hi()).reduce(f64::max) else { continue };

        let case = format!("seed {seed}: {text}");
        let root = [&instance.outer[..], &[Interval::new(f64::NEG_INFINITY, most)]].concat();
        let Some(mut outer) = Outer::new(&root, instance, &mut context) else { continue };
        assert!(outer.confine(&root, PATIENCE, &mut context.meter).is_ok(), "{case}");
        for _ in 0..12 {
            let (point, cost) = costs[random.usize(..costs.len())];
            let mut bounds = around(point, cost, &instance.outer, &mut random);
            if random.u8(..6) == 0 {
                outer.touch(
                    &point.iter().copied().map(Interval::point).collect::<Vec<_>>(),
                    &mut context.meter,
                );
            }
            let is_empty = outer.narrow(&mut bounds, PATIENCE, &mut context.meter).is_err();
            assert_kept(point, &bounds, is_empty || bounds[6].lo() > cost.hi(), &case);
            assert_kept(point, outer.root(), false, &case);
            raised += usize::from(bounds[6].lo() > cost.lo() - 1e-3);
        }
    }
    assert!(raised > 2_000, "only {raised} bounds were sharp");
}

#[test]
fn the_bound_by_convexity_is_below_the_cost_of_every_point() {
    let mut raised = 0;
    for seed in 0..3_000 {
        let mut random = Rng::with_seed(seed);
        // A bowl of a random depth makes the sum convex, nearly convex or far from it.
        let bowl = format!("{} * (dot(x, x) + dot(p, p) + k^2)", 10f64.powi(random.i32(-3..3)));
        let text = format!(
            "var x[2] in [-3, 3]; var p[3] in [0.125, 3]; var k in [0, 1]; minimize {} + {bowl};",
            sum_of_terms(&mut random)
        );
        let Ok(model) = Loader::text(&text).load().map(|own| own.bare) else { continue };
        let instance = model.instance().unwrap();
        let mut context = Context::new(&model.structure, instance, GapSearch::Off);
        let Some(mut convexity) = Convexity::new(&model.structure) else { continue };
        for _ in 0..6 {
            let inside =
                |range: &Interval| (range.lo() + range.width() * random.f64()).min(range.hi());
            let start: Vec<_> = instance.outer.iter().map(inside).collect();
            let mut bounds = around(&start, Interval::ENTIRE, &instance.outer, &mut random);
            let mut suggested = start.clone();
            assert!(
                convexity.narrow(&mut bounds, &mut suggested, &mut context).is_ok(),
                "seed {seed}: {text}"
            );

            // With the cut just above the best point that it knows, it goes on to the minimum.
            let Some(best) = cost_at(&model, &suggested) else { continue };
            bounds[6] = Interval::new(f64::NEG_INFINITY, best.hi());
            assert!(
                convexity.narrow(&mut bounds, &mut suggested, &mut context).is_ok(),
                "seed {seed}: {text}"
            );
            let corners = (0..64).map(|corner| {
                (0..6)
                    .map(|at| if corner >> at & 1 == 1 { bounds[at].hi() } else { bounds[at].lo() })
                    .collect()
            });
            let costs =
                corners.chain([start, suggested]).filter_map(|own: Vec<f64>| cost_at(&model, &own));
            let least = costs.fold(f64::INFINITY, |least, own| own.hi().min(least));
            assert!(bounds[6].lo() <= least, "seed {seed}: {least} in {bounds:?} of {text}");
            raised += usize::from(bounds[6].lo() > least - 1e-6);
        }
    }
    assert!(raised > 1_000, "only {raised} bounds were sharp");
}

#[test]
fn the_least_squares_keep_every_point_below_the_cut_on_each_back_end() {
    const CURVES: [&str; 12] = [
        "a * exp(-k * T[i]) + b",
        "a * exp(-k * T[i]) + b * exp(-m * T[i])",
        "a * T[i] / (k + T[i]) + b * m",
        "a * (1 + tanh(k * (T[i] - m))) + b",
        "a / (1 + exp(k * (m - T[i]))) - b * T[i]",
        "a * exp(-((T[i] - m) / k)^2) + b",
        "a * exp(-k * T[i]) * sin(m * T[i] + b)",
        "a * (T[i] + 1)^k + b * (T[i] + 1)^(k + 1e-9 * m)",
        "a * max(T[i] - k, 0) + b * abs(T[i] - m)",
        "(if T[i] > k { a * T[i] } else { b }) + sqrt(m^2 + T[i])",
        "a * interp(k * T[i], [-99, 0, 1, 99], [5, 0, 2, 1]) + atan2(b, m + T[i])",
        "fold(j in 0..i + 1, z = a, z + (b - k * z - m * z^2) / 16)",
    ];
    let (mut narrowed, mut refuted) = (0, 0);
    for seed in 0..600 {
        let mut random = Rng::with_seed(seed);
        let count = random.usize(6..30);
        let times: Vec<_> = (0..count).map(|at| at as f64 / 4.0).collect();
        let curve = CURVES[seed as usize % CURVES.len()];
        let draw = |random: &mut Rng| {
            [0; 4].map(|_| {
                [f64::from(random.i32(-2..3)), 4.0 * random.f64() - 1.0, 60.0 * random.f64() - 30.0]
                    [random.usize(..9) / 4]
            })
        };
        let truth = draw(&mut random);
        let header = format!("const T = {times:?}; var a, b, k, m;");
        let noise = 10f64.powi(random.i32(-6..1));
        let value = |at: usize| {
            let alone =
                Loader::text(&format!("{header} const i = {at}; minimize {curve};")).load().ok()?;
            Some(cost_at(&alone.bare, &truth)?.mid() + noise * (random.f64() - 0.5))
        };
        let Some(data) = (0..count).map(value).collect::<Option<Vec<_>>>() else { continue };
        let squares = format!("sum(i in 0..{count}, (1 + i) / 3 * ({curve} - Y[i])^2) + 0.25");
        let text = format!(
            "{header} const Y = {data:?}; minimize {};",
            if seed % 5 == 0 { format!("3 * sqrt({squares}) - 1") } else { squares }
        );
        let model = load(&text);
        let instance = model.instance().unwrap();

        for backend in Backend::available() {
            let mut context = Context::new(&model.structure, instance, GapSearch::Off);
            let mut fit =
                LeastSquares::new(backend, &model.structure, instance).expect("it is a fit");
            for round in 0..12 {
                let point = if round % 2 == 0 { truth } else { draw(&mut random) };
                let Some(cost) = cost_at(&model, &point) else { continue };
                let mut bounds = around(&point, cost, &instance.outer, &mut random);
                if random.bool() {
                    bounds[..2].fill(Interval::ENTIRE);
                }
                let before = bounds.clone();
                let is_empty = fit.narrow(&mut bounds, &mut [0.0; 4], &mut context).is_err();
                assert_kept(
                    &point,
                    &bounds,
                    is_empty || bounds[4].lo() > cost.hi(),
                    &format!("seed {seed} on {backend}, from {before:?}: {text}"),
                );
                narrowed += usize::from(!before[0].is_bounded() && bounds[0].is_bounded());

                bounds.clone_from(&before);
                bounds[4] = Interval::new(f64::NEG_INFINITY, 0.5 * cost.lo());
                refuted += usize::from(
                    round % 2 == 1 && fit.narrow(&mut bounds, &mut [0.0; 4], &mut context).is_err(),
                );
            }
        }
    }
    assert!(
        narrowed > 300 && refuted > 100,
        "only {narrowed} were narrowed, and {refuted} refuted"
    );
}
