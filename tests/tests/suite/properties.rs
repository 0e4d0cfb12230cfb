//! Seeded properties of whole models: nothing loses a solution, and nothing proves a false one.

use crate::samples::{backend, both_forms, seeds, splits, strategies};
use crate::{kinds, load};
use boxprune::*;
use boxprune_tests::expression::{Expression, Family, Planted};
use boxprune_tests::oracle::{holds, near, real};
use fastrand::Rng;

#[test]
fn values_and_derivatives_enclose_the_oracle_with_and_without_rewriting() {
    let mut checked = 0;
    for (seed, mut random, family) in seeds(1_500) {
        let expression = Expression::random(&mut random, family, 2, 1 + seed as u32 % 5);
        let Ok(_) = Loader::text(&format!("var x[2]; {} == 0;", expression.text())).load() else {
            continue;
        };
        let at = [random.f64() * 4.0 - 1.5, random.f64() * 2.0 - 0.5];
        let point = at.map(real);
        let Some(value) = expression.at(&point) else { continue };
        let slopes = [0, 1].map(|variable| expression.slope_at(&point, variable));
        let wide = at.map(|x| Interval::new(x - random.f64().powi(4), x + random.f64().powi(4)));
        for model in both_forms(&format!("var x[2]; {} == 0;", expression.text())) {
            for bounds in [at.map(Interval::point), wide] {
                let context = format!("seed {seed}: {} on {bounds:?}", expression.text());
                assert!(
                    holds(model.evaluate(&bounds).unwrap()[0], &value, &real(1e-60)),
                    "{context}"
                );
                for (slope, enclosure) in slopes.iter().zip(&model.jacobian(&bounds).unwrap()[0]) {
                    assert!(
                        slope.as_ref().is_none_or(|slope| holds(*enclosure, slope, &real(1e-26))),
                        "{context}"
                    );
                }
            }
            let width = model.evaluate(&at).unwrap()[0].width();
            checked += usize::from(width < 1e-6 * (1.0 + near(&value).abs()));
        }
    }
    assert!(checked > 1_500, "only {checked} enclosures were sharp");
}

#[test]
fn rewriting_keeps_the_domain() {
    let mut undefined = 0;
    for (seed, mut random, _) in seeds(600) {
        let [part, other] = [2, 2]
            .map(|depth| Expression::random(&mut random, Family::Everything, 2, depth).text());
        // The part cancels, so only its domain is left of it.
        let forms = [
            format!("{part} - {part} + x[0]"),
            format!("({part} + {other}) * x[1] - x[1] * {part}"),
            format!("0 * {part} + {part}^0 * x[0]"),
        ];
        let text = format!("var x[2]; {} == 0;", forms[seed as usize % 3]);
        let (Ok(_), Ok(alone)) = (
            Loader::text(&text).load(),
            Loader::text(&format!("#![as_written] var x[2]; {part} == 0;")).load(),
        ) else {
            continue;
        };
        for _ in 0..20 {
            let point = [(); 2].map(|()| f64::from(random.i32(-4..=4)) / 2.0);
            let [rewritten, written] =
                both_forms(&text).map(|model| model.evaluate(&point).unwrap()[0]);
            let (is_sharp, is_undefined) = (
                written.width() < 1e-9 && !written.is_empty(),
                alone.evaluate(&point).unwrap()[0].is_empty(),
            );
            assert!(
                !is_sharp || !rewritten.intersect(written).is_empty(),
                "seed {seed}: {text} at {point:?}"
            );
            let solved = || {
                Solver::new()
                    .solve(&load(&format!("{text} x[0] == {}; x[1] == {};", point[0], point[1])))
                    .unwrap()
            };
            assert!(
                !is_undefined
                    || rewritten.is_empty()
                    || !kinds(&solved()).iter().any(|kind| kind.holds_a_solution()),
                "seed {seed}: {text} at {point:?}"
            );
            undefined += usize::from(is_undefined && rewritten.is_empty());
        }
    }
    assert!(undefined > 500, "only {undefined} points were undefined");
}

#[test]
fn every_contractor_keeps_a_planted_root() {
    let (strategies, mut narrowed) = (strategies(), 0);
    for (seed, mut random, family) in seeds(250) {
        let planted = Planted::random(&mut random, family);
        for (model, strategy) in both_forms(&planted.text)
            .iter()
            .flat_map(|model| strategies.iter().map(move |strategy| (model, strategy)))
        {
            let solver = Solver::new()
                .strategy(strategy.clone())
                .backend(backend(&mut random))
                .time_limit(std::time::Duration::from_millis(20));
            let before = planted.surroundings(&mut random);
            let mut bounds = before.clone();
            solver.contractor(model).unwrap().contract(&mut bounds).unwrap();
            assert!(
                planted.is_in(&bounds),
                "seed {seed}: {solver:?} lost {:?} from {before:?} of\n{}",
                planted.root,
                planted.text
            );
            narrowed += usize::from(bounds != before);
        }
    }
    assert!(narrowed > 250 * strategies.len(), "only {narrowed} boxes were narrowed");
}

#[test]
fn no_search_loses_a_planted_root() {
    let (strategies, splits, mut proved) = (strategies(), splits(), 0);
    for (seed, mut random, family) in seeds(400) {
        let planted = Planted::random(&mut random, family);
        let model = load(&planted.text);
        let defaults = Backend::available().map(|backend| Solver::new().backend(backend));
        let other = Solver::new()
            .strategy(random.choice(&strategies).unwrap().clone())
            .split(*random.choice(&splits).unwrap());
        for solver in defaults.chain([other.backend(backend(&mut random))]) {
            let report = solver
                .clone()
                .threads(1)
                .node_limit(300)
                .time_limit(std::time::Duration::from_millis(50))
                .solve(&model)
                .unwrap();
            let holders: Vec<_> = report
                .solutions()
                .iter()
                .chain(report.pending())
                .filter(|solution| planted.is_in(solution.bounds()))
                .collect();
            let unique = holders.iter().filter(|solution| solution.kind() == Kind::Unique).count();
            assert!(
                !holders.is_empty() && unique <= 1,
                "seed {seed}: {solver:?} has {holders:?} for {:?} of\n{}",
                planted.root,
                planted.text
            );
            proved += unique;
        }
    }
    assert!(proved > 100, "only {proved} planted roots were proved");
}

/// A system of which every root is known: products of linear factors, mixed by a regular matrix.
fn with_known_roots(random: &mut Rng) -> (String, Vec<Vec<f64>>) {
    let (variables, mut roots, mut products) =
        (random.usize(1..=3), vec![Vec::<f64>::new()], Vec::new());
    for variable in 0..variables {
        let weights: Vec<_> = (0..variable).map(|_| f64::from(random.i32(-1..=1))).collect();
        let mut values: Vec<_> = (0..random.usize(1..=3))
            .map(|_| {
                f64::from(random.i32(-4..=4)) / 2.0 + [0.0, 0.0, 2f64.powi(-12)][random.usize(..3)]
            })
            .collect();
        let left: String = weights
            .iter()
            .enumerate()
            .map(|(other, weight)| format!(" + ({weight}) * x[{other}]"))
            .collect();
        products.push(
            values
                .iter()
                .map(|value| format!("(x[{variable}]{left} - ({value}))"))
                .collect::<Vec<_>>()
                .join(" * "),
        );
        values.sort_by(f64::total_cmp);
        values.dedup();
        let extended = |root: &Vec<f64>, value: f64| {
            [
                &root[..],
                &[value - root.iter().zip(&weights).map(|(x, weight)| x * weight).sum::<f64>()],
            ]
            .concat()
        };
        roots = roots
            .iter()
            .flat_map(|root| values.iter().map(|&value| extended(root, value)).collect::<Vec<_>>())
            .collect();
    }
    roots.retain(|root| root.iter().all(|value| value.abs() <= 2.0));
    let mixed = (0..variables).map(|row| {
        format!(
            "{} + {} * {} == 0;\n",
            products[row],
            if row + 1 < variables { random.i32(-2..=2) } else { 0 },
            products[variables - 1]
        )
    });
    (format!("var x[{variables}] in [-2, 2];\n{}", mixed.collect::<String>()), roots)
}

#[test]
fn every_claim_is_true_of_a_system_with_known_roots() {
    let (strategies, splits, mut proved) = (strategies(), splits(), 0);
    for (seed, mut random, _) in seeds(300) {
        let (text, roots) = with_known_roots(&mut random);
        let other = Solver::new()
            .strategy(random.choice(&strategies).unwrap().clone())
            .split(*random.choice(&splits).unwrap());
        for solver in [Solver::new(), other] {
            let solver = solver
                .backend(backend(&mut random))
                .threads(1)
                .node_limit(3_000)
                .time_limit(std::time::Duration::from_millis(50));
            let report = solver.solve(&load(&text)).unwrap();
            let is_in = |root: &[f64], solution: &Solution<Untyped>| {
                solution.bounds().iter().zip(root).all(|(bound, value)| bound.contains(*value))
            };
            for root in &roots {
                let holders = || {
                    report
                        .solutions()
                        .iter()
                        .chain(report.pending())
                        .filter(|solution| is_in(root, solution))
                };
                assert!(
                    holders().count() > 0
                        && holders().filter(|solution| solution.kind() == Kind::Unique).count()
                            <= 1,
                    "seed {seed}: {root:?} of\n{text}"
                );
            }
            for solution in report.solutions() {
                let inside = roots.iter().filter(|root| is_in(root, solution)).count();
                let is_true = match solution.kind() {
                    Kind::Unique => inside == 1,
                    Kind::Boundary => inside <= 1,
                    Kind::Exists => inside >= 1,
                    kind => kind == Kind::Unknown,
                };
                assert!(is_true, "seed {seed}: {solution:?} holds {inside} roots of\n{text}");
                proved += usize::from(solution.kind() == Kind::Unique);
            }
        }
    }
    assert!(proved > 1_000, "only {proved} roots were proved");
}

fn contracted(
    model: &Model<Untyped>,
    propagation: Propagation,
    backend: Backend,
    bounds: &[Interval],
) -> Vec<Interval> {
    let mut bounds = bounds.to_vec();
    Solver::new()
        .precision(0.0)
        .strategy(propagation.into())
        .backend(backend)
        .contractor(model)
        .unwrap()
        .contract(&mut bounds)
        .unwrap();
    bounds
}

#[test]
fn one_mohc_revision_is_never_weaker_than_hc4s() {
    let mut stronger = 0;
    for (seed, mut random, family) in seeds(1_000) {
        let planted = Planted::random(&mut random, family);
        let model =
            load(&format!("#![as_written] {}", planted.text.lines().take(2).collect::<String>()));
        let (bounds, backend) = (planted.surroundings(&mut random), backend(&mut random));
        let hc4 = contracted(&model, Propagation::hc4().max_revisions(1), backend, &bounds);
        let mohc = contracted(
            &model,
            Propagation::mohc(Mohc::new().tau(2.0)).max_revisions(1),
            backend,
            &bounds,
        );
        // With cases, the revision takes turns with them for as long as they gain. Rounding ends that.
        let slack =
            Interval::new(-1.0, 1.0) * if planted.text.contains("if ") { 1e-11 } else { 0.0 };
        assert!(
            mohc.iter().zip(&hc4).all(|(mohc, hc4)| mohc.is_subset(*hc4 + slack)),
            "seed {seed}: {mohc:?} against {hc4:?}, from {bounds:?} of {}",
            planted.text
        );
        stronger +=
            usize::from(mohc.iter().zip(&hc4).any(|(mohc, hc4)| mohc.width() < 0.9 * hc4.width()));
    }
    assert!(stronger > 100, "Mohc was stronger only {stronger} times");
}

/// The paper's Proposition 1: every variable is monotonic, so the hull's ends are roots on edges.
#[test]
fn mohc_reaches_the_hull_to_within_epsilon_where_all_variables_are_monotonic() {
    for (seed, mut random, _) in seeds(300) {
        let [a, b, c, target] = [(); 4].map(|()| f64::from(random.i32(1..=8)) / 8.0);
        let function = |v: [f64; 3]| {
            v[0].powi(3) - a * v[0] * v[0] + v[0] * v[1] + v[1] * v[1] - b * v[1] + c * v[2]
                - 30.0
                - 30.0 * target
        };
        let model = load(&format!(
            "#![as_written] var x, y, z; x^3 - {a} * x^2 + x * y + y^2 - {b} * y + {c} * z == 30 + 30 * {target};"
        ));
        let bounds = [(); 3].map(|()| Interval::new(2.0 + random.f64() * 0.5, 3.6 + random.f64()));
        let (epsilon, backend) = (0.01, backend(&mut random));
        let mohc = contracted(
            &model,
            Propagation::mohc(Mohc::new().tau(2.0).epsilon(epsilon)).max_revisions(1),
            backend,
            &bounds,
        );
        for variable in 0..3 {
            let root_with_others_at = |corner: [f64; 3]| {
                let (mut lo, mut hi, mut point) =
                    (bounds[variable].lo(), bounds[variable].hi(), corner);
                for _ in 0..60 {
                    point[variable] = 0.5 * (lo + hi);
                    *(if function(point) < 0.0 { &mut lo } else { &mut hi }) = point[variable];
                }
                lo
            };
            let (lo, hi) = (
                root_with_others_at(bounds.map(Interval::hi)),
                root_with_others_at(bounds.map(Interval::lo)),
            );
            let (found, slack) = (mohc[variable], epsilon * bounds[variable].width());
            assert!(
                (-1e-9..=slack).contains(&(lo - found.lo()))
                    && (-1e-9..=slack).contains(&(found.hi() - hi)),
                "seed {seed}: {found:?} is not [{lo}, {hi}]"
            );
        }
    }
}

/// Proposition 2: with unions, a variable that occurs once need not be monotonic.
#[test]
fn unions_reach_the_hull_that_a_gap_hides_from_hc4() {
    let model = load("#![as_written] var x, y, z; (x + y)^2 + z^3 - z == 10;");
    let bounds = [Interval::new(-2.0, 5.0), Interval::new(-1.0, 0.0), Interval::new(1.0, 1.0)];
    let model_with_product = load("#![as_written] var x, y, z; (x * y)^2 + z^3 - z == 4;");
    let product_bounds =
        [Interval::new(-1.0, 10.0), Interval::new(-1.0, 1.0), Interval::new(1.0, 1.0)];
    for backend in Backend::available() {
        let unions = Propagation::mohc(Mohc::new().tau(2.0).unions(true)).max_revisions(1);
        crate::assert_rounds_to(
            contracted(&model, unions.clone(), backend, &bounds)[0],
            10f64.sqrt(),
            10f64.sqrt() + 1.0,
        );
        assert_eq!(
            contracted(&model_with_product, Propagation::hc4(), backend, &product_bounds)[0],
            product_bounds[0]
        );
        crate::assert_rounds_to(
            contracted(&model_with_product, unions, backend, &product_bounds)[0],
            2.0,
            10.0,
        );
    }
}

/// Only with directed rounding are the operators monotonic, so this needs AVX-512 or unions.
#[test]
fn every_fair_order_reaches_the_same_fixpoint() {
    let mut narrowed = 0;
    for (seed, mut random, _) in seeds(150) {
        let planted = Planted::random(&mut random, Family::Polynomial);
        // Cube roots are approximated, and so not monotonic to the last bit.
        let model = load(&format!(
            "#![as_written] {}",
            planted.text.replace("^(3)", "^(2)").replace("==", "<=")
        ));
        let bounds = planted.surroundings(&mut random);
        let directed = Backend::Avx512.is_available().then_some([
            (Propagation::hc4(), Backend::Avx512),
            (Propagation::primitive(), Backend::Avx512),
        ]);
        for (propagation, backend) in directed
            .into_iter()
            .flatten()
            .chain([(Propagation::hc4_on_unions(), Backend::Portable)])
        {
            let fixpoint = |schedule, revisions| {
                contracted(
                    &model,
                    propagation.clone().ratio(0.0).schedule(schedule).max_revisions(revisions),
                    backend,
                    &bounds,
                )
            };
            let first = fixpoint(Schedule::Cyclic, 20_000);
            if first != fixpoint(Schedule::Cyclic, 2_000) {
                // It converges too slowly to wait for.
                continue;
            }
            for schedule in [
                Schedule::Fifo,
                Schedule::Rigid,
                Schedule::Gain,
                Schedule::Simultaneous,
                Schedule::Random(seed),
                Schedule::Random(!seed),
            ] {
                assert_eq!(
                    fixpoint(schedule, 1_000_000),
                    first,
                    "seed {seed}: {schedule:?} of {propagation:?} on\n{}",
                    planted.text
                );
            }
            narrowed += usize::from(first != bounds);
        }
    }
    assert!(narrowed > 30, "only {narrowed} boxes were narrowed");
}

#[test]
fn every_point_of_an_inner_box_is_a_solution() {
    let mut sampled = 0;
    for (seed, mut random, family) in seeds(120) {
        let expressions = [2, 3].map(|depth| Expression::random(&mut random, family, 2, depth));
        let Ok(model) = Loader::text(&format!(
            "var x[2] in [-2.1, 2]; {} <= 1; {} > -0.5;",
            expressions[0].text(),
            expressions[1].text()
        ))
        .load() else {
            continue;
        };
        let report =
            Solver::new().backend(backend(&mut random)).precision(0.1).solve(&model).unwrap();
        let inner: Vec<_> =
            report.solutions().iter().filter(|solution| solution.kind() == Kind::Inner).collect();
        for _ in 0..inner.len().min(25) {
            let bounds = random.choice(&inner).unwrap().bounds();
            let point = [0, 1]
                .map(|at| [bounds[at].lo(), bounds[at].hi(), bounds[at].mid()][random.usize(..3)]);
            let values = expressions.each_ref().map(|expression| expression.at(&point.map(real)));
            let is_defined = model.evaluate(&point).unwrap().iter().all(|value| !value.is_empty());
            let satisfies =
                values[0].as_ref().is_none_or(|value| *value <= real(1.0) + real(1e-60))
                    && values[1].as_ref().is_none_or(|value| *value > real(-0.5));
            assert!(
                is_defined && satisfies && point.iter().all(|&x| x > -2.1),
                "seed {seed}: {point:?} in {bounds:?}"
            );
            sampled += usize::from(values.iter().all(Option::is_some));
        }
    }
    assert!(sampled > 500, "only {sampled} points were sampled");
}

#[test]
fn shaving_inside_shaving_keeps_the_roots_of_every_slice() {
    let model = load(
        "var x, y in [-2, 2]; let s = x + y; let p = (s - 1) * (s + 1.999755859375) * (s - 0.5);
         (x + 0.999755859375) * (x - 1.000244140625) * (x - 0.5) == p; p == 0;",
    );
    for split in splits() {
        let strategy = Strategy::from(Propagation::hc4()).shave().shave();
        let solver = Solver::new().strategy(strategy).split(split).backend(Backend::Portable);
        assert_eq!(solver.solve(&model).unwrap().solutions().len(), 7, "{split:?}");
    }
}
