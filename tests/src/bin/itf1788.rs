//! Runs the IEEE 1788 test vectors in a folder of `.itl` files on every back end. Each result must
//! enclose the expected one. It prints each operation's worst overestimation.

use boxprune_kernel::{Binary, Interval, Side, Unary};
use boxprune_tests::lanes::{Operation, on_every_backend, ulps_outside};
use std::collections::BTreeMap;
use std::process::ExitCode;

/// The vector forms have an absolute error near the zeros of the sine, and near underflow.
const NEGLIGIBLE: f64 = 1e-27;

/// A C literal, rounded to nearest as the vectors' authors meant it.
fn number(text: &str) -> Option<f64> {
    let text = text.trim().to_lowercase();
    let Some((sign, hexadecimal)) = text.split_once("0x") else { return text.parse().ok() };
    let (mantissa, exponent) = hexadecimal.split_once('p').unwrap_or((hexadecimal, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()? as f64;
    let exponent = exponent.parse::<i32>().ok()? - 4 * fraction.len() as i32;
    Some(
        digits
            * 2f64.powi(exponent / 2)
            * 2f64.powi(exponent - exponent / 2)
            * if sign == "-" { -1.0 } else { 1.0 },
    )
}

/// The intervals in a text, without their decorations, and the integer among them.
fn values(text: &str) -> Option<(Vec<Interval>, Option<i32>)> {
    let (mut intervals, mut integer) = (Vec::new(), None);
    for part in text.split('[').skip(1) {
        let (inside, after) = part.split_once(']')?;
        let (lo, hi) = inside.split_once(',').unwrap_or((inside, inside));
        intervals.push(match inside.trim() {
            "empty" => Interval::EMPTY,
            "entire" => Interval::ENTIRE,
            _ => Interval::new(number(lo)?, number(hi)?),
        });
        integer = integer.or(after.split_whitespace().find_map(|word| word.parse().ok()));
    }
    Some((intervals, integer))
}

/// The kernel's operation for a test, and its operands in the kernel's order.
fn translate(
    name: &str,
    given: &[Interval],
    integer: Option<i32>,
) -> Option<(Operation, Vec<Interval>)> {
    let unary = |name: &str| {
        Unary::CALLABLE
            .iter()
            .copied()
            .find(|function| function.name() == name || (name, *function) == ("log", Unary::Ln))
    };
    let exponent =
        integer.and_then(|exponent| u32::try_from(exponent).ok()).filter(|&exponent| exponent > 0);
    let at = |position: usize| given.get(position).copied().unwrap_or(Interval::ENTIRE);
    let forward = |operation| Some((operation, given.to_vec()));
    match name.trim_end_matches("Bin") {
        "neg" => forward(Operation::Neg),
        "add" => forward(Operation::Add),
        "sub" => forward(Operation::Sub),
        "mul" => forward(Operation::Mul),
        "div" => forward(Operation::Div),
        "recip" => Some((Operation::Div, vec![Interval::point(1.0), at(0)])),
        "sqr" => forward(Operation::Power(2)),
        "pown" => forward(Operation::Power(exponent?)),
        "pow" => forward(Operation::Binary(Binary::Pow)),
        "atan2" => forward(Operation::Binary(Binary::Atan2)),
        "min" => forward(Operation::Binary(Binary::Min)),
        "max" => forward(Operation::Binary(Binary::Max)),
        "rootn" => Some((
            Operation::PowerReverse(exponent?),
            vec![Interval::new(0.0, f64::INFINITY), at(0)],
        )),
        "mulRev" | "mulRevTen" | "mulRevToPair" => {
            Some((Operation::MulReverse, vec![at(2), at(0), at(1)]))
        }
        "sqrRev" => Some((Operation::PowerReverse(2), vec![at(1), at(0)])),
        "pownRev" => Some((Operation::PowerReverse(exponent?), vec![at(1), at(0)])),
        "powRev1" => {
            Some((Operation::BinaryReverse(Binary::Pow, Side::Left), vec![at(2), at(0), at(1)]))
        }
        "powRev2" => {
            Some((Operation::BinaryReverse(Binary::Pow, Side::Right), vec![at(0), at(2), at(1)]))
        }
        name => match name.strip_suffix("Rev") {
            Some(name) => Some((Operation::UnaryReverse(unary(name)?), vec![at(1), at(0)])),
            None => forward(Operation::Unary(unary(name)?)),
        },
    }
}

/// The results of one test. What the compiler builds from several operations, and what has an empty
/// operand, runs on `Interval` alone.
fn results(
    name: &str,
    given: &[Interval],
    integer: Option<i32>,
    lane: usize,
) -> Option<Vec<(&'static str, Interval)>> {
    if let ("pown", Some(exponent @ ..=0)) = (name, integer) {
        return Some(vec![("scalar", given[0].powi(exponent))]);
    }
    if let ("pownRev" | "pownRevBin", Some(exponent @ ..0)) = (name, integer) {
        let power = Interval::point(1.0) / given[0];
        let halves = [Interval::new(f64::NEG_INFINITY, 0.0), Interval::new(0.0, f64::INFINITY)];
        let x = given.get(1).copied().unwrap_or(Interval::ENTIRE);
        let pieces = halves
            .map(|half| results("pownRevBin", &[power.intersect(half), x], Some(-exponent), lane));
        return Some(vec![(
            "scalar",
            pieces
                .into_iter()
                .flatten()
                .flatten()
                .fold(Interval::EMPTY, |hull, piece| hull.hull(piece.1)),
        )]);
    }
    let (operation, operands) = translate(name, given, integer)?;
    let has_empty = operands.iter().any(|operand| operand.is_empty());
    Some(if has_empty { Vec::new() } else { on_every_backend(operation, &operands, lane) })
}

#[derive(Default)]
struct Score {
    tests: usize,
    worst: u64,
    /// Tests in which an end is unbounded, or the result not empty, where the expected one is.
    loose: usize,
}

/// Two vectors expect more than the exact set: xʸ ≥ 2 with x in [0.25, 1] needs y ≤ −0.5.
const OVERSTATED: [&str; 2] = [
    "powRev2 [0.25, 0.5] [2.0, infinity] [entire]",
    "powRev2 [0.25, 1.0] [2.0, infinity] [entire]",
];

fn main() -> std::io::Result<ExitCode> {
    let folder =
        std::env::args().nth(1).ok_or_else(|| std::io::Error::other("usage: itf1788 FOLDER"))?;
    let (mut scores, mut failed) = (BTreeMap::<String, Score>::new(), 0);
    for entry in std::fs::read_dir(folder)? {
        let text = std::fs::read_to_string(entry?.path())?;
        for (lane, line) in
            text.lines().map(str::trim).enumerate().filter(|(_, line)| !line.contains("nai"))
        {
            let Some(((name, left), right)) =
                line.split_once('=').and_then(|(left, right)| Some((left.split_once(' ')?, right)))
            else {
                continue;
            };
            let Some(((given, integer), (expected, _))) =
                values(left).zip(values(right)).filter(|(_, expected)| !expected.0.is_empty())
            else {
                continue;
            };
            let Some(results) =
                results(name, &given, integer, lane).filter(|results| !results.is_empty())
            else {
                continue;
            };
            let mut expected = expected.into_iter().fold(Interval::EMPTY, Interval::hull);
            if OVERSTATED.iter().any(|case| line.starts_with(case)) {
                expected = Interval::new(f64::NEG_INFINITY, -0.5);
            }
            let score = scores.entry(name.trim_end_matches("Bin").to_owned()).or_default();
            score.tests += 1;
            let worst = results
                .iter()
                .filter(|(_, result)| !result.is_empty())
                .map(|(_, result)| ulps_outside(*result, expected, NEGLIGIBLE))
                .max();
            match worst.unwrap_or(0) {
                ulps if ulps < 1 << 20 && !expected.is_empty() => {
                    score.worst = score.worst.max(ulps)
                }
                ulps => score.loose += usize::from(ulps > 0),
            }
            if let Some((backend, result)) =
                results.iter().find(|(_, result)| !expected.is_subset(*result))
            {
                println!("FAILED on {backend}: {line} gives {result:?}");
                failed += 1;
            }
        }
    }
    println!("{:14}{:>7}{:>12}{:>7}", "operation", "tests", "worst ulps", "loose");
    scores.iter().for_each(|(name, score)| {
        println!("{name:14}{:7}{:12}{:7}", score.tests, score.worst, score.loose)
    });
    let tests: usize = scores.values().map(|score| score.tests).sum();
    println!("{} passed, {failed} failed", tests - failed);
    Ok(if failed == 0 && tests > 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
