//! Random theorems whose sides touch, false ones that differ from them in a last digit, and laws that hold only on some ranges.

use crate::samples::seeds;
use boxprune::*;
use fastrand::Rng;

const NAMES: [&str; 3] = ["x", "y", "z"];

fn pick<T: Copy>(random: &mut Rng, options: &[T]) -> T {
    options[random.usize(..options.len())]
}

fn verdict(text: &str, random: &mut Rng) -> Option<Verdict> {
    let is_constant = |error: &Error| {
        ["always false", "is undefined", "rounding hides"]
            .iter()
            .any(|own| error.to_string().contains(own))
    };
    let model = Loader::text(text)
        .load()
        .inspect_err(|error| assert!(is_constant(error), "{error}"))
        .ok()?;
    let backends: Vec<_> = Backend::available().collect();
    Some(
        Solver::new()
            .threads(1)
            .backend(pick(random, &backends))
            .node_limit(1_500)
            .prove(&model)
            .unwrap(),
    )
}

/// A function of u that is zero at 0 and nowhere negative, with a slope of zero there.
const GAPS: [&str; 9] = [
    "U^2",
    "U^4",
    "exp(U) - 1 - U",
    "1 - cos(U)",
    "cos(U) - 1 + U^2 / 2",
    "cosh(U) - 1",
    "sqrt(1 + U^2) - 1",
    "U * (U - atan(U))",
    "U^2 / (2 + sin(U))",
];
/// Each is zero for all u and v.
const IDENTITIES: [&str; 5] = [
    "sin(U + V) - sin(U) * cos(V) - cos(U) * sin(V)",
    "exp(U) * exp(V) - exp(U + V)",
    "(U + V)^2 - U^2 - 2 * U * V - V^2",
    "max(U, V) - (U + V + abs(U - V)) / 2",
    "0",
];

/// An expression that is nowhere negative on some ranges, and zero at a point of them.
struct Touching {
    ranges: String,
    gap: String,
    /// It is zero at the point, and positive somewhere so near to it that the gap is far smaller.
    step: Option<String>,
}

fn touching(random: &mut Rng) -> Touching {
    let count = pick(random, &[1, 1, 2, 2, 3]);
    let point: Vec<_> = (0..count)
        .map(|_| format!("({} / {})", random.i32(-4..=4), pick(random, &[1, 2, 3, 10])))
        .collect();
    let offset = |at: usize| format!("({} - {})", NAMES[at], point[at]);
    let linear = |random: &mut Rng| {
        let terms: Vec<_> = (0..count)
            .map(|at| format!("{} * {}", pick(random, &[-2, -1, 1, 1, 3]), offset(at)))
            .collect();
        format!("({})", terms[random.usize(..count)..].join(" + "))
    };

    let mut terms: Vec<_> = (0..random.usize(1..=count))
        .map(|_| pick(random, &GAPS).replace('U', &linear(random)))
        .collect();
    terms.push(
        pick(random, &IDENTITIES).replace('U', &linear(random)).replace('V', &linear(random)),
    );
    let mut ranges = Vec::new();
    let mut step = None;
    for at in 0..count {
        let [below, above] = [(); 2].map(|()| pick(random, &["0.1", "1", "1", "1.5", "inf"]));
        let end = |sign: &str, room: &str| {
            if room == "inf" {
                format!("{sign}inf")
            } else {
                format!("{} {sign} {room}", point[at])
            }
        };
        let hi = end("+", above).replace("+inf", "inf");
        if random.u8(..4) == 0 {
            // At the end of its range the gap may have a slope, or a function the edge of its domain.
            ranges.push(format!("{} in [{}, {hi}]", NAMES[at], point[at]));
            terms.push(
                pick(random, &["U", "U - sin(U)", "0 * sqrt(U)", "U - ln(1 + U)"])
                    .replace('U', &offset(at)),
            );
        } else {
            ranges.push(format!("{} in [{}, {hi}]", NAMES[at], end("-", below)));
            step = Some(format!("{} * {}", pick(random, &[-1, 1]), offset(at)));
        }
    }
    let weighted: Vec<_> = terms
        .iter()
        .map(|term| format!("{} * ({term})", pick(random, &["1", "2", "0.3"])))
        .collect();
    Touching { ranges: ranges.join(", "), gap: weighted.join(" + "), step }
}

#[test]
fn no_verdict_is_false_where_sides_touch_or_miss_by_a_last_digit() {
    // For the true ones and the false ones.
    let mut counts = [0, 0];
    let mut decided = [0, 0];
    for (seed, mut random, _) in seeds(60) {
        let Touching { ranges, gap, step } = touching(&mut random);
        let digit = format!("1e-{}", random.u8(13..40));
        let mut claims = vec![
            (format!("{gap} >= 0"), true),
            (format!("{gap} > -{digit}"), true),
            (format!("{gap} > 0"), false),
            (format!("{gap} >= {digit}"), false),
        ];
        claims.extend(step.map(|step| (format!("{gap} >= {digit} * {step}"), false)));

        for (claim, holds) in claims {
            let (text, expected) = match random.u8(..3) {
                0 => (format!("exists {ranges} {{ !({claim}); }}"), !holds),
                _ => (format!("forall {ranges} {{ {claim}; }}"), holds),
            };
            let found = verdict(&text, &mut random).unwrap().holds();
            assert_ne!(found, Some(!expected), "seed {seed}: {text}");
            counts[usize::from(!holds)] += 1;
            decided[usize::from(!holds)] += usize::from(found.is_some());
        }
    }
    assert!(
        100 * decided[0] > 60 * counts[0] && 100 * decided[1] > 90 * counts[1],
        "{decided:?} of {counts:?}"
    );
}

/// Each holds for some u and v and not for others, or only nearly.
const LAWS: [&str; 26] = [
    "sqrt(U^2) == U",
    "sqrt(U * V) == sqrt(U) * sqrt(V)",
    "sqrt(U * V)^2 >= U * V",
    "sqrt(U / V) * V <= sqrt(U * V)",
    "cbrt(U^3 * V) == U * cbrt(V)",
    "(U^2)^0.25 == U^0.5",
    "U^1.5 * V >= U * sqrt(U) * abs(V)",
    "ln(U * V) == ln(U) + ln(V)",
    "ln(U^2) >= 2 * ln(abs(U))",
    "exp(2 * ln(U)) == U^2",
    "log2(8 * U^2) == 3 + 2 * log2(abs(U))",
    "asin(sin(U)) == U",
    "cos(asin(U)) == sqrt(1 - U^2)",
    "sin(acos(U)) >= 1 - U^2",
    "cos(2 * atan(U)) * (1 + U^2) == 1 - U^2",
    "sin(U + pi / 6) * 2 == sqrt(3) * sin(U) + cos(U)",
    "cos(U - 5 * pi / 4) * sqrt(2) == -cos(U) - sin(U)",
    "tan(U) * cos(U) == sin(U)",
    "U / V * V == U",
    "1 / U + 1 / V >= 4 / (U + V)",
    "U / V >= 1 || U < V",
    "abs(U * V) == U * abs(V)",
    "sign(U) * min(U, V) <= abs(U)",
    "(if U > V { U } else { V }) == max(U, V) + 0 * sqrt(U)",
    "U^2 * (V - 1)^2 * U >= 0",
    "exp(U) * V >= (1 + U) * V",
];

#[test]
fn exact_arithmetic_never_contradicts_intervals_or_its_own_examples() {
    let mut both_decided = 0;
    let mut only_exactly = 0;
    for (seed, mut random, _) in seeds(400) {
        let operands = [
            "x",
            "y",
            "x",
            "(-x)",
            "(x - y)",
            "(2 * y)",
            "(x * y)",
            "(1 / x)",
            "exp(y)",
            "sin(x)",
            "(x / 2 + 1)",
            "(y^2)",
        ];
        let law = pick(&mut random, &LAWS)
            .replace('U', pick(&mut random, &operands))
            .replace('V', pick(&mut random, &operands));
        let ends = ["-inf", "-2", "-1", "-0.3", "0", "0.1", "1", "pi / 2", "3", "inf"];
        let [x, y] = [(); 2].map(|()| {
            let lo = random.usize(..ends.len() - 1);
            format!("[{}, {}]", ends[lo], ends[random.usize(lo + 1..ends.len().min(lo + 4))])
        });
        let body = match random.u8(..4) {
            0 => format!(
                "if {} > 0 && y >= {} {{ {law}; }}",
                pick(&mut random, &operands),
                pick(&mut random, &ends[1..9])
            ),
            1 => format!("!({law});"),
            _ => format!("{law};"),
        };
        let quantifier = pick(&mut random, &["forall", "forall", "exists"]);
        let text = format!("{quantifier} x in {x}, y in {y} {{ {body} }}");

        let Some(exact) = verdict(&text, &mut random) else { continue };
        let plain =
            verdict(&format!("#![as_written] {text}"), &mut random).and_then(|own| own.holds());
        if let Some((exact, plain)) = exact.holds().zip(plain) {
            assert_eq!(exact, plain, "seed {seed}: {text}");
            both_decided += 1;
        }
        only_exactly += usize::from(exact.holds().is_some() && plain.is_none());

        // Intervals must not find that the box of a decisive value has none.
        if let Some(place) = exact.example().or(exact.counterexample()) {
            let range = |name, whole| {
                place
                    .get(name)
                    .map_or(whole, |own| format!("[float({:?}), float({:?})]", own.lo(), own.hi()))
            };
            let narrowed = format!(
                "#![as_written] {quantifier} x in {}, y in {} {{ {body} }}",
                range("x", x),
                range("y", y)
            );
            let there = verdict(&narrowed, &mut random).and_then(|own| own.holds());
            assert_ne!(there, exact.holds().map(|holds| !holds), "seed {seed}: {text}\n{exact}");
        }
    }
    assert!(both_decided > 150 && only_exactly > 50, "{both_decided} and {only_exactly}");
}
