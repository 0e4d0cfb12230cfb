//! Each generated routine against its table, lane for lane on every back end.
//!
//! Both do the same operations in the same order, so they must agree exactly on any frame. The frames
//! are therefore drawn at random, and need not be those that a search would make.

use crate::samples::seeds;
use boxprune_kernel::program::{Code, Frame, Instruction, Program};
use boxprune_kernel::{
    Backend, Binary, Faults, Interpolation, Interval, Intervals, Lanes, Side, Task, Unary,
};
use boxprune_tests::lanes::{around, float};
use boxprune_tests::programs;
use boxprune_tests::programs::Programs;
use fastrand::Rng;
use std::collections::BTreeSet;

/// More than any program here has of slots, of constants or of outputs.
const ROOM: usize = 64;
/// The frames for each routine and back end.
const SEEDS: u64 = 500;

/// Each constraint is short, so that it is defined on many boxes and no term hides another.
fn functions() -> Programs {
    programs! {
        #![as_written]
        var x, y, z;
        sqrt(x) + cbrt(y) == exp(z);
        ln(x) * log2(y) == log10(z);
        sin(x) - cos(x * y) <= tan(z);
        asin(x) + acos(y) >= atan(z);
        sinh(x) / cosh(y) == tanh(z);
        asinh(x) - acosh(y) == atanh(z);
        abs(x) + sign(y) * floor(z) < ceil(x);
        erf(x) + erfc(y) > gamma(z);
        sinc(x) + bessel_j0(y) == bessel_j1(z);
        x^y == atan2(y, z);
        min(x, y) == max(y, z, 0.3);
    }
}

fn operators() -> Programs {
    programs! {
        #![as_written]
        var x, y, z;
        int k;
        -x * y + 0.3 * z == 2;
        (x - y)^2 + (x - y) / z == x^3 - k;
        x^4 + y^-3 == 0.1 / z;
        z == if x > y { ln(x - y) } else { x * z };
        x <= 0 || y^2 >= 1 && z == 0.5;
    }
}

/// What the compiler makes of arrays, complex values and repeated parts, when it may rewrite them.
fn rewritten() -> Programs {
    programs! {
        var v[2] in [-2, 2];
        complex z in [-2, 2];
        norm([[2, 1], [1, 3]] * v) == exp(v[0] * v[1]);
        v[0]^3 - 2 * v[0]^2 + v[0] == sin(v[0] * v[1]);
        z^2 == v[0] + 2i;
    }
}

fn table() -> Programs {
    programs! {
        var x, y;
        y == if x < -1 { -2 - x } else if x < 0 { x } else if x < 1 { 3 * x } else if x < 2 { 3 } else { 5 - x };
    }
}

fn quantified_optimum() -> Programs {
    programs! {
        var a, b in [-2, 2];
        forall t in [0, 1] { a * t + b >= exp(t); }
        minimize a^2 + a * b;
    }
}

/// These programs cost so much to build that their reverse operations are calls, and not inline.
fn large() -> Programs {
    programs! {
        #![as_written]
        var x[4];
        for n in 5..10 { sum(i in 0..n, (x[i % 4] * x[(i + 1) % 4] - i)^2) == 100 * n; }
    }
}

pub fn all_models() -> [Programs; 6] {
    // This package turns debug assertions off, without which the macro would give no code.
    const { assert!(!cfg!(debug_assertions)) };
    [functions(), operators(), rewritten(), table(), quantified_optimum(), large()]
}

fn all_programs() -> Vec<(Program, Code)> {
    all_models().into_iter().flat_map(|model| model.routines).collect()
}

/// An interval that is narrow, wide, unbounded, or ends where a function's domain or a branch of it does.
fn interval(random: &mut Rng) -> Interval {
    const EDGES: [f64; 6] = [-2.0, -1.0, 0.0, 1.0, std::f64::consts::FRAC_PI_2, 2.0];
    let ordinary = 4.0 * random.f64() - 1.5;
    let edge = EDGES[random.usize(..EDGES.len())];
    match random.u8(..8) {
        0 => Interval::new(ordinary, ordinary + 1e-9 * random.f64()),
        1 | 2 => Interval::new(ordinary, ordinary + random.f64()),
        3 | 4 => Interval::new(ordinary - 3.0, ordinary + 3.0),
        5 => Interval::point(edge).hull(Interval::point(ordinary)),
        6 => around(edge, random),
        _ => around(float(random), random),
    }
}

/// All that a run leaves behind. A bound that is NaN is `None`, so that it equals itself.
#[derive(Debug, PartialEq)]
struct Outcome {
    domains: Vec<Option<f64>>,
    outputs: Vec<Option<f64>>,
    faults: Faults,
}

fn bounds<L: Lanes>(intervals: &[Intervals<L>]) -> Vec<Option<f64>> {
    let all = intervals.iter().flat_map(|own| own.neg_lo.lanes().iter().chain(own.hi.lanes()));
    all.map(|&bound| (!bound.is_nan()).then_some(bound)).collect()
}

/// Runs a program both ways on the frame that a seed gives.
struct BothWays<'a> {
    table: &'a Program,
    code: &'a Code,
    seed: u64,
}

impl Task for BothWays<'_> {
    type Output = [Outcome; 2];

    fn run<L: Lanes>(self) -> Self::Output {
        let mut random = Rng::with_seed(self.seed);
        // With few domains many slots share one, as in HC4. With many they are apart, as in Mohc.
        let mut domains = vec![Intervals::<L>::splat(Interval::ZERO); random.usize(2..12)];
        for domain in &mut domains {
            for lane in 0..L::WIDTH {
                domain.set_lane(lane, interval(&mut random));
            }
        }
        let slots = [(); ROOM].map(|()| random.u32(..domains.len() as u32));
        // A constant may be a factor, which must be positive and finite.
        let mut constants =
            [(); ROOM].map(|()| Interval::new(1.0, 1.001) * (0.1 + random.f64())).to_vec();
        // The one table of these models has six knots.
        let [knots, values] = [[-2, -1, 0, 1, 2, 5], [0, -1, 0, 3, 3, 0]]
            .map(|own| own.map(|whole| Interval::point(whole.into())));
        constants.extend(Interpolation::Linear.constants(&knots, &values).unwrap());
        let target = interval(&mut random);
        let live = random.u32(1..=L::ALL);

        let outcome = |run: &dyn Fn(&mut Frame<'_, Intervals<L>>)| {
            let mut frame = Frame {
                domains: &mut domains.clone(),
                slots: &slots,
                constants: &constants,
                outputs: &mut [Intervals::splat(Interval::ZERO); ROOM],
                target,
                live,
                faults: Faults::default(),
            };
            run(&mut frame);
            let (domains, outputs) = (bounds(frame.domains), bounds(frame.outputs));
            Outcome { domains, outputs, faults: frame.faults }
        };
        let entry = L::entry(self.code).expect("each back end has its code");
        [outcome(&entry), outcome(&|frame| self.table.run(frame, &mut Vec::new()))]
    }
}

#[test]
fn each_routine_leaves_the_same_domains_outputs_and_faults_as_its_table() {
    for (table, code) in &all_programs() {
        for backend in Backend::available() {
            let mut alive = 0;
            for (seed, ..) in seeds(SEEDS) {
                let [generated, expected] = backend.run(BothWays { table, code, seed }).unwrap();
                assert_eq!(generated, expected, "seed {seed} on {backend}, for {table:?}");
                alive += u64::from(expected.faults.dead & 1 == 0);
            }
            // A dead lane may hold anything, so agreement there would say little.
            assert!(alive > SEEDS / 10, "the first lane lives {alive} times, for {table:?}");
        }
    }
}

/// An instruction without its registers, as far as it is printed differently.
fn kind(instruction: Instruction) -> String {
    use Instruction::*;
    match instruction {
        Unary(function, _) => format!("{function:?}"),
        Binary(function, ..) => format!("{function:?}"),
        UnaryReverse(function, ..) => format!("{function:?}Reverse"),
        BinaryReverse(function, side, ..) => format!("{function:?}Reverse{side:?}"),
        ArmReverse(side, ..) => format!("ArmReverse{side:?}"),
        Power(_, 2) => "Square".to_owned(),
        PowerReverse(_, 2, _) => "SquareReverse".to_owned(),
        _ => format!("{instruction:?}").split('(').next().unwrap().to_owned(),
    }
}

#[test]
fn the_routines_have_every_instruction_and_every_function_both_ways() {
    let plain = "Input Constant Integer Target Neg Add Sub Mul Div Scale Square Power Branch Meet \
        MulReverse SquareReverse PowerReverse ArmReverseLeft ArmReverseRight TestReverse \
        CheckBranch CheckDivisor CheckUnary CheckBinary Refute Cell Tighten Narrow Output IfCuts \
        Lookup LookupSlope LookupReverse";
    let mut missing: BTreeSet<_> = plain.split(' ').map(str::to_owned).collect();
    for &function in Unary::CALLABLE {
        missing.insert(kind(Instruction::Unary(function, 0)));
        missing.insert(kind(Instruction::UnaryReverse(function, 0, 0)));
    }
    for function in [Binary::Pow, Binary::Atan2, Binary::Min, Binary::Max] {
        missing.insert(kind(Instruction::Binary(function, 0, 0)));
        for side in [Side::Left, Side::Right] {
            missing.insert(kind(Instruction::BinaryReverse(function, side, 0, 0, 0)));
        }
    }

    for (table, _) in all_programs() {
        for instruction in table.instructions {
            missing.remove(&kind(instruction));
        }
    }
    assert!(missing.is_empty(), "no routine has {missing:?}");
}
