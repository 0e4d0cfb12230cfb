//! Random conditions, against their meaning at the points of a grid. The grid lies on their edges too.

use crate::samples::{backend, both_forms, seeds, splits, strategies};
use boxprune::{Interval, Kind, Loader, Solver};
use fastrand::Rng;

/// Rounding in the test's own floats could decide a comparison.
struct Tie;

/// `None` where it is undefined.
type Meaning<T> = Box<dyn Fn([f64; 2]) -> Result<Option<T>, Tie>>;

/// A value, and whether it is exact.
type Number = (f64, bool);

/// A function of a number, and how a model writes it.
type Spelt<T> = (&'static str, fn(f64) -> T);

fn line(random: &mut Rng) -> (String, Meaning<Number>) {
    let [a, b, c] = [(); 3].map(|()| f64::from(random.i8(-2..3)));
    let a = if a == 0.0 && b == 0.0 { 1.0 } else { a };
    (
        format!("({a} * x + {b} * y + {c})"),
        Box::new(move |[x, y]| Ok(Some((a * x + b * y + c, true)))),
    )
}

fn term(random: &mut Rng, depth: u32) -> (String, Meaning<Number>) {
    let functions: [Spelt<f64>; 8] = [
        ("sqrt(#)", f64::sqrt),
        ("ln(#)", f64::ln),
        ("1 / #", f64::recip),
        ("asin(#)", f64::asin),
        ("atanh(#)", f64::atanh),
        ("acosh(#)", f64::acosh),
        ("#^1.5", |x| x.powf(1.5)),
        ("#^-0.5", |x| x.powf(-0.5)),
    ];
    let (text, inner) = line(random);
    match random.u8(..if depth == 0 { 4 } else { 6 }) {
        0 | 1 => (text, inner),
        2 | 3 => {
            let (pattern, function) = functions[random.usize(..functions.len())];
            let defined =
                move |(x, _)| Some((function(x) - 0.3, false)).filter(|value| value.0.is_finite());
            (
                format!("({} - 0.3)", pattern.replace('#', &text)),
                Box::new(move |point| Ok(inner(point)?.and_then(defined))),
            )
        }
        _ => {
            let (condition, then, otherwise) = (
                condition(random, depth - 1, false),
                term(random, depth - 1),
                term(random, depth - 1),
            );
            let text = format!("(if {} {{ {} }} else {{ {} }})", condition.0, then.0, otherwise.0);
            let taken = move |point| match condition.1(point)? {
                Some(holds) => {
                    if holds {
                        then.1(point)
                    } else {
                        otherwise.1(point)
                    }
                }
                None => Ok(None),
            };
            (text, Box::new(taken))
        }
    }
}

/// In a constraint a comparison that is undefined is false. After `if`, it makes the whole undefined.
fn condition(random: &mut Rng, depth: u32, is_a_constraint: bool) -> (String, Meaning<bool>) {
    if depth > 0 && random.u8(..4) > 0 {
        let [a, b] = [(); 2].map(|()| condition(random, depth - 1, is_a_constraint));
        let is_any = random.u8(..3) > 0;
        let text = format!("({} {} {})", a.0, if is_any { "||" } else { "&&" }, b.0);
        let joined = move |point| match a.1(point)? {
            Some(holds) if holds != is_any => b.1(point),
            decided => Ok(decided),
        };
        return (text, Box::new(joined));
    }

    if random.u8(..8) == 0 {
        let holds = random.bool();
        return (
            format!("(N > {})", if holds { 1 } else { 5 }),
            Box::new(move |_| Ok(Some(holds))),
        );
    }

    let relations: [Spelt<bool>; 12] = [
        ("# == 0", |x| x == 0.0),
        ("# != 0", |x| x != 0.0),
        ("# < 0", |x| x < 0.0),
        ("# <= 0", |x| x <= 0.0),
        ("# > 0", |x| x > 0.0),
        ("!(# < 0)", |x| x >= 0.0),
        ("# in [0, 2]", |x| (0.0..=2.0).contains(&x)),
        ("# + 1i != 0", |_| true),
        ("!([x - x, #] <= 0)", |x| x > 0.0),
        ("!([#, x^2 + 1] <= 0)", |_| true),
        ("([1, #] <= 0 || # > 0)", |x| x > 0.0),
        ("(0 <= # < 2 > N || # < 0)", |x| x < 0.0),
    ];
    let (pattern, holds) = relations[random.usize(..relations.len() + 2).saturating_sub(2)];
    let (text, value) = term(random, depth);
    let compared = move |point| match value(point)? {
        Some((x, false)) if (x - x.round()).abs() < 1e-9 => Err(Tie),
        Some((x, _)) => Ok(Some(holds(x))),
        None => Ok(is_a_constraint.then_some(false)),
    };
    (pattern.replace('#', &text), Box::new(compared))
}

fn grid() -> impl Iterator<Item = [f64; 2]> {
    (-8..=8).flat_map(|x| (-8..=8).map(move |y| [f64::from(x) / 4.0, f64::from(y) / 4.0]))
}

/// Whether the compiler sees that a condition never holds. If so, it must be right.
fn is_refused_as_false(loader: &Loader, meaning: &Meaning<bool>) -> bool {
    let Err(error) = loader.check() else { return false };
    assert!(error.to_string().contains("always false"), "{error}");
    assert!(grid().all(|point| !matches!(meaning(point), Ok(Some(true)))), "{error}");
    true
}

#[test]
fn a_cover_holds_each_point_at_which_the_condition_holds_and_no_inner_box_holds_another() {
    let (strategies, splits, mut counts) = (strategies(), splits(), [0; 2]);
    for (seed, mut random, _) in seeds(400) {
        let (text, meaning) = condition(&mut random, 3, true);
        let text = format!("const N = 2; var x, y in [-2, 2]; {text};");
        if is_refused_as_false(&Loader::text(&text), &meaning) {
            continue;
        }
        let converted = Loader::text(&text).to_macro().unwrap_or_else(|error| panic!("{error}"));
        let [rewritten, written] = both_forms(&text);
        let model = random.choice([rewritten, written, crate::load(&converted)]).unwrap();

        let mut solver =
            Solver::new().threads(1).precision(0.1).node_limit(3_000).backend(backend(&mut random));
        if random.bool() {
            solver = solver
                .strategy(random.choice(&strategies).unwrap().clone())
                .split(*random.choice(&splits).unwrap());
        }
        let report = solver.solve(&model).unwrap();
        for point in grid() {
            let Ok(Some(holds)) = meaning(point) else { continue };
            let boxes = report.solutions().iter().chain(report.pending());
            let mut around = boxes
                .filter(|own| own.bounds().iter().zip(point).all(|(side, at)| side.contains(at)));
            let is_right = if holds {
                around.next().is_some()
            } else {
                around.all(|own| own.kind() != Kind::Inner)
            };
            assert!(is_right, "seed {seed}: {point:?} gives {holds} in {text}\n{solver:?}");
            counts[usize::from(holds)] += 1;
        }
    }
    assert!(counts[0] > 10_000 && counts[1] > 10_000, "{counts:?}");
}

#[test]
fn a_single_point_gets_no_claim_that_is_false_and_is_nearly_always_settled() {
    let (mut settled, mut all) = (0, 0);
    for (seed, mut random, _) in seeds(300) {
        let (text, meaning) = condition(&mut random, 3, true);
        let loader = Loader::text(&format!(
            "const N = 2; param p[2]; var x, y in [-2, 2]; x == p[0]; y == p[1]; {text};"
        ));
        if is_refused_as_false(&loader, &meaning) {
            continue;
        }
        for point in random.choose_multiple(grid(), 12) {
            let Ok(Some(holds)) = meaning(point) else { continue };
            let model = loader.clone().param("p", point.map(Interval::point)).load().unwrap();
            let kinds = crate::kinds(&Solver::new().threads(1).solve(&model).unwrap());
            let is_claimed = kinds.iter().any(|kind| matches!(kind, Kind::Unique | Kind::Exists));
            assert!(
                if holds { !kinds.is_empty() } else { !is_claimed },
                "seed {seed}: {point:?} gives {holds} in {text}"
            );
            (settled, all) = (settled + usize::from(is_claimed || kinds.is_empty()), all + 1);
        }
    }
    assert!(settled as f64 > 0.95 * all as f64, "{settled} of {all}");
}
