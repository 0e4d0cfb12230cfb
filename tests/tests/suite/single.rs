//! Revisions in single precision, against exact arithmetic.

use crate::samples::seeds;
use crate::{assert_same_roots, load};
use boxprune::{Solver, Strategy};
use boxprune_kernel::program::{Instruction, Program};
use boxprune_kernel::single::{
    Bounds, Frame, LARGEST, Registers, Revised, Revision, SHORT_FUNCTIONS,
};
use boxprune_kernel::{Backend, Binary, Interval, SingleTask, Singles, Unary};
use boxprune_tests::every_float::Function;
use boxprune_tests::expression::Family;
use boxprune_tests::oracle::{self, Real, holds, near, real};
use fastrand::Rng;

const VARIABLES: usize = 3;
const LANES: usize = 8;

type Box32 = [Bounds<f32>; VARIABLES];

/// A program in three variables, and its exact value at a point so far.
struct Planted {
    point: [f32; VARIABLES],
    instructions: Vec<Instruction>,
    values: Vec<Real>,
    constants: Vec<Interval>,
}

/// A number within a few decades of 10^`scale`, or one at an edge.
fn number(random: &mut Rng, scale: i32) -> f64 {
    let size = match random.u8(..12) {
        0 => 0.0,
        1 => 1.0,
        2 => std::f64::consts::FRAC_PI_2 * f64::from(random.u8(..9)),
        3 => 10f64.powf(60.0 * random.f64() - 30.0),
        _ => 10f64.powf(f64::from(scale) + 2.0 * random.f64() - 1.0),
    };
    if random.u8(..3) == 0 { -size } else { size }
}

impl Planted {
    fn new(point: [f32; VARIABLES]) -> Self {
        let instructions = (0..VARIABLES as u32).map(Instruction::Input).collect();
        Self {
            point,
            instructions,
            values: point.map(|x| real(x.into())).to_vec(),
            constants: Vec::new(),
        }
    }

    fn push(&mut self, instruction: Instruction, value: Real) -> u32 {
        self.instructions.push(instruction);
        // The oracle's functions fail on a negative zero.
        self.values.push(if near(&value) == 0.0 { real(0.0) } else { value });
        self.values.len() as u32 - 1
    }

    fn constant(&mut self, enclosure: Interval, value: Real) -> u32 {
        self.constants.push(enclosure);
        self.push(Instruction::Constant(self.constants.len() as u32 - 1), value)
    }

    /// Adds an operation on the latest value and another, unless that is undefined at the point, or absurdly large or small.
    fn grow(&mut self, random: &mut Rng, family: Family, scale: i32) -> Option<u32> {
        let last = self.values.len() as u32 - 1;
        let mut operands = [last, random.u32(..=last)];
        if random.u8(..5) == 0 {
            let value = number(random, scale);
            operands[1] = self.constant(Interval::point(value), real(value));
        }
        let [first, _] = operands.map(|at| self.values[at as usize].clone());
        random.shuffle(&mut operands);
        let ([a, b], [x, y]) = (operands, operands.map(|at| self.values[at as usize].clone()));

        let (instruction, value) = match random.u8(..if family == Family::Polynomial {
            10
        } else {
            17
        }) {
            0 | 1 => (Instruction::Add(a, b), x + y),
            2 | 3 => (Instruction::Sub(a, b), x - y),
            4 => (Instruction::Neg(last), -first),
            5 | 6 => {
                let factor = Some(number(random, 0).abs()).filter(|&factor| factor > 0.0)?;
                self.constants.extend([Interval::point(factor), 1.0 / Interval::point(factor)]);
                (Instruction::Scale(last, self.constants.len() as u32 - 2), first * real(factor))
            }
            7 | 8 => (Instruction::Mul(a, b), x * y),
            9 => {
                let exponent = random.u32(2..=7);
                (Instruction::Power(last, exponent), oracle::power(&first, exponent as i32)?)
            }
            10 | 11 => (Instruction::Div(a, b), x * oracle::power(&y, -1)?),
            12 => {
                let function =
                    [Binary::Pow, Binary::Atan2, Binary::Min, Binary::Max][random.usize(..4)];
                (near(&y).abs() < 1e3).then_some(())?;
                (Instruction::Binary(function, a, b), oracle::binary(function.name(), &x, &y)?)
            }
            kind => {
                let function =
                    *random.choice(if kind == 13 { Unary::CALLABLE } else { &SHORT_FUNCTIONS })?;
                let is_cheap =
                    matches!(function, Unary::Sqrt | Unary::Ln | Unary::Sin | Unary::Cos);
                (is_cheap || near(&first).abs() < 100.0).then_some(())?;
                (Instruction::Unary(function, last), oracle::unary(function.name(), &first)?)
            }
        };
        let size = near(&value).abs();
        (size < 1e60 && (size > 1e-100 || value == real(0.0)))
            .then(|| self.push(instruction, value))
    }

    /// Takes the program's value off, so that the point is a root.
    fn close(mut self) -> (Revision, Vec<Interval>) {
        let last = self.values.len() as u32 - 1;
        let value = self.values[last as usize].clone();
        let enclosure = Interval::new(near(&value).next_down(), near(&value).next_up());
        let constant = self.constant(enclosure, value);
        let root = self.push(Instruction::Sub(last, constant), real(0.0));
        self.instructions.push(Instruction::Output(0, root));
        (
            Revision::new(&Program { instructions: self.instructions }, &[0, 1, 2]).unwrap(),
            self.constants,
        )
    }

    /// A box that has the point on some of its faces. It may reach just to zero, or across it.
    fn surroundings(&self, random: &mut Rng) -> Box32 {
        self.point.map(|x| {
            let mut end = |bound: f32| match random.u8(..8) {
                0..=3 => bound,
                4 => bound.max(0.0),
                5 => bound + 3.0 * random.f32() * x.abs(),
                _ => bound + random.f32().powi(8) * if x == 0.0 { 1.0 } else { x.abs() },
            };
            Bounds { neg_lo: end(-x).min(LARGEST), hi: end(x).min(LARGEST) }
        })
    }
}

/// One revision of a box in each lane.
struct Revise<'a> {
    revision: &'a Revision,
    numbers: &'a [f32],
    target: Interval,
    boxes: [Box32; LANES],
}

struct Outcome {
    ending: Revised,
    live: u32,
    boxes: [Box32; LANES],
    values: [Bounds<f32>; LANES],
}

impl SingleTask for Revise<'_> {
    type Output = Outcome;

    fn run<S: Singles>(self) -> Outcome {
        let zero = S::splat(0.0);
        let mut domains = [Bounds { neg_lo: zero, hi: zero }; VARIABLES];
        for (lane, own) in self.boxes.iter().enumerate() {
            for (domain, bounds) in domains.iter_mut().zip(own) {
                domain.neg_lo.lanes_mut()[lane] = bounds.neg_lo;
                domain.hi.lanes_mut()[lane] = bounds.hi;
            }
        }
        let target = Bounds::splat(Bounds::around(self.target));
        let mut frame = Frame {
            domains: &mut domains,
            variables: &[0, 1, 2],
            numbers: self.numbers,
            target,
            live: zero.at_most(zero),
            value: target,
        };
        let ending = S::run_table(self.revision, &mut frame, &mut Registers::default());
        let (live, values) =
            (S::set_of(frame.live), std::array::from_fn(|lane| frame.value.lane(lane)));
        Outcome {
            ending,
            live,
            values,
            boxes: std::array::from_fn(|lane| domains.map(|domain| domain.lane(lane))),
        }
    }
}

#[test]
fn a_revision_keeps_a_root_on_the_faces_of_its_box_at_every_scale() {
    let targets =
        [Interval::ZERO, Interval::new(0.0, f64::INFINITY), Interval::new(f64::NEG_INFINITY, 0.0)];
    let (mut narrowed, mut out_of_range) = (0, 0);
    for (seed, mut random, family) in seeds(12_000) {
        let scale = if random.bool() { 0 } else { random.i32(-30..=30) };
        let point =
            [(); VARIABLES].map(|()| (number(&mut random, scale) as f32).clamp(-LARGEST, LARGEST));
        let mut planted = Planted::new(point);
        for _ in 0..1 + seed % 8 {
            planted.grow(&mut random, family, scale);
        }
        let boxes = [(); LANES].map(|()| planted.surroundings(&mut random));
        let (revision, constants) = planted.close();
        let mut numbers = Vec::new();
        if revision.numbers(&constants, &mut numbers).is_none() {
            continue;
        }

        let target = targets[random.usize(..5) % 3];
        for backend in Backend::available() {
            let outcome = backend
                .run_single(Revise { revision: &revision, numbers: &numbers, target, boxes })
                .unwrap();
            assert_eq!(outcome.live, 0xFF, "seed {seed} on {backend}");
            for (lane, left) in outcome.boxes.iter().enumerate() {
                let keeps = left
                    .iter()
                    .zip(point)
                    .all(|(bounds, x)| bounds.to_interval().contains(x.into()));
                assert!(
                    keeps,
                    "seed {seed} on {backend}: {point:?} is lost from {:?} by {revision:?}",
                    boxes[lane]
                );
                let has_value = holds(outcome.values[lane].to_interval(), &real(0.0), &real(0.0));
                assert!(
                    has_value || outcome.ending == Revised::OutOfRange,
                    "seed {seed} on {backend}"
                );
                let is_same = left.map(Bounds::to_interval) == boxes[lane].map(Bounds::to_interval);
                assert!(is_same || outcome.ending == Revised::Narrowed, "seed {seed} on {backend}");
                narrowed += usize::from(!is_same && backend == Backend::Portable);
            }
            out_of_range += usize::from(outcome.ending == Revised::OutOfRange);
        }
    }
    assert!(
        narrowed > 15_000 && out_of_range > 200,
        "{narrowed} narrowed, {out_of_range} out of range"
    );
}

/// What is left of the first variable in `instruction == value`, where the others lie in `other`.
fn left_of(
    instruction: Instruction,
    value: f64,
    first: [f64; 2],
    other: [f64; 2],
    backend: Backend,
) -> Option<Interval> {
    let mut planted = Planted::new([0.0; VARIABLES]);
    planted.push(instruction, real(value));
    let (revision, constants) = planted.close();
    let mut numbers = Vec::new();
    revision.numbers(&constants, &mut numbers).unwrap();
    let bounds = [first, other, other].map(|[lo, hi]| Bounds::around(Interval::new(lo, hi)));
    let task = Revise {
        revision: &revision,
        numbers: &numbers,
        target: Interval::ZERO,
        boxes: [bounds; LANES],
    };
    let outcome = backend.run_single(task).unwrap();
    (outcome.ending != Revised::OutOfRange).then(|| outcome.boxes[5][0].to_interval())
}

#[test]
fn each_reverse_is_sharp_to_five_digits() {
    use Instruction::{Add, Div, Mul, Power};
    let of = |function| Instruction::Unary(function, 0);
    let cases = [
        (Add(0, 1), 3.0, [-1e8, 1e8], [1.0, 2.0], [1.0, 2.0]),
        (Mul(0, 1), 6.0, [-9.0, 9.0], [-3.0, -2.0], [-3.0, -2.0]),
        (Mul(0, 1), 6.0, [-1.0, 9.0], [-3.0, 2.0], [3.0, 9.0]),
        (Div(0, 1), 2.0, [-9.0, 9.0], [1.0, 2.0], [2.0, 4.0]),
        (Div(1, 0), 2.0, [0.1, 9.0], [1.0, 2.0], [0.5, 1.0]),
        (Power(0, 2), 4.0, [-1.0, 9.0], [0.0; 2], [2.0; 2]),
        (Power(0, 5), -32.0, [-9.0, 9.0], [0.0; 2], [-2.0; 2]),
        (Power(0, 6), 64.0, [-9.0, 9.0], [0.0; 2], [-2.0, 2.0]),
        (of(Unary::Sqrt), 3.0, [-5.0, 99.0], [0.0; 2], [9.0; 2]),
        (of(Unary::Exp), 2.0, [-99.0, 9.0], [0.0; 2], [2f64.ln(); 2]),
        (of(Unary::Ln), 2.0, [1e-9, 99.0], [0.0; 2], [2f64.exp(); 2]),
        (
            of(Unary::Sin),
            0.6,
            [-3.0, 6.0],
            [0.0; 2],
            [0.6f64.asin(), std::f64::consts::PI - 0.6f64.asin()],
        ),
        (of(Unary::Cos), 0.3, [-1.0, 4.0], [0.0; 2], [0.3f64.acos(); 2]),
        (of(Unary::Tanh), 0.5, [-9.0, 9.0], [0.0; 2], [0.5f64.atanh(); 2]),
        (of(Unary::Atan), 0.5, [-9.0, 9.0], [0.0; 2], [0.5f64.tan(); 2]),
    ];
    for backend in Backend::available() {
        for (instruction, value, first, other, expected) in cases {
            let left = left_of(instruction, value, first, other, backend).unwrap();
            let errors = [left.lo() / expected[0] - 1.0, left.hi() / expected[1] - 1.0];
            assert!(
                errors.iter().all(|error| error.abs() < 2e-5),
                "{instruction:?} leaves {left} on {backend}"
            );
        }
    }
}

#[test]
fn an_overflow_and_a_divisor_that_reaches_zero_are_left_to_double_precision() {
    let cases = [
        (Instruction::Div(0, 1), [0.0, 0.0], [0.0, 1.0]),
        (Instruction::Div(0, 1), [1.0, 2.0], [-1.0, 1.0]),
        (Instruction::Mul(0, 1), [-1e19, 0.0], [0.0, 1e19]),
        (Instruction::Power(0, 3), [-1e19, -1e18], [0.0; 2]),
        (Instruction::Unary(Unary::Exp, 0), [0.0, 100.0], [0.0; 2]),
        (Instruction::Unary(Unary::Ln, 0), [0.0, 100.0], [0.0; 2]),
        (Instruction::Unary(Unary::Sinh, 0), [-900.0, -800.0], [0.0; 2]),
    ];
    for backend in Backend::available() {
        for (instruction, first, other) in cases {
            assert_eq!(
                left_of(instruction, 1.0, first, other, backend),
                None,
                "{instruction:?} on {backend}"
            );
        }
    }
}

/// The program `single-precision` checks all of them.
#[test]
fn each_polynomial_encloses_double_precision_on_a_sample_of_all_floats() {
    for function in Function::all() {
        assert!(function.check(100_003).unwrap() > 10_000, "{function:?}");
    }
}

#[test]
fn a_search_finds_the_same_roots_as_in_double_precision_at_every_scale_and_offset() {
    for (seed, mut random, _) in seeds(40) {
        // Each variable is some u in [−2, 2], far from zero or at a scale that single precision may not reach.
        let mut text = String::new();
        for at in 0..4 {
            let scale = format!("1e{}", if random.bool() { 0 } else { random.i32(-6..=9) });
            let offset = [0, 0, 3, 1_000][random.usize(..4)];
            text += &format!(
                "var x{at} in [({offset} - 2) * {scale}, ({offset} + 2) * {scale}]; let u{at} = x{at} / {scale} - {offset};"
            );
        }
        for at in 0..4 {
            let [a, b, c] = [(); 3].map(|()| random.usize(..4));
            let function = ["sin", "cos", "exp", "tanh", "atan"][random.usize(..5)];
            text += &format!(
                "u{at}^3 - u{at} + u{a} * u{b} / 3 + {function}(2 * u{c}) / 7 == 0.{};",
                random.u8(1..30)
            );
        }
        let model = load(&text);
        let solver =
            Solver::new().threads(1).backend(crate::samples::backend(&mut random)).precision(1e-14);
        let in_double = solver
            .clone()
            .strategy("3bcid-hc4".parse::<Strategy>().unwrap())
            .solve(&model)
            .unwrap();
        println!("seed {seed}: {text}");
        assert_same_roots(&solver.solve(&model).unwrap(), &in_double);
    }
}

/// The work of all shaving, and of the part of it that is in double precision.
fn work_of_shaving(text: &str, solver: Solver) -> [u64; 2] {
    let report = solver.threads(1).profile(true).solve(&load(text)).unwrap();
    let accounts = &report.statistics().contractors;
    ["3bcid", "3bcid-f64"]
        .map(|name| accounts.iter().find(|own| own.0 == name).map_or(0, |own| own.1.work))
}

#[test]
fn double_precision_shaves_what_is_too_large_too_small_or_too_narrow_for_single() {
    let share_in_double = |scale: &str, offset: &str| {
        let text = format!(
            "const S = {scale}; var x[5] in [{offset} - 3 * S, {offset} + 3 * S]; fn u(i) = x[i % 5] - {offset};
             for i in 0..5 {{ u(i)^3 * u(i + 1) - 2 * u(i + 2)^2 * u(i + 3)^2 + u(i + 4)^4 == (i + 1) / 10 * S^4; }}"
        );
        let [all, in_double] =
            work_of_shaving(&text, Solver::new().precision(1e-8 * scale.parse::<f64>().unwrap()));
        in_double as f64 / all as f64
    };
    assert!(share_in_double("1", "0") < 0.1);
    for (scale, offset) in [("1e7", "0"), ("1e-7", "0"), ("1", "1e6")] {
        assert!(share_in_double(scale, offset) > 0.8, "at the scale {scale}, around {offset}");
    }
}

#[test]
fn slices_of_an_integer_are_narrowed_to_whole_bounds() {
    let model = load("int a, b in [2, 100000]; a * b == 10007 * 9973; minimize a;");
    let optimum = Solver::new().threads(1).optimize(&model).unwrap();
    assert!(optimum.value().contains(9973.0));
    // With slices that keep their fractions it takes over 5,000.
    assert!(optimum.statistics().nodes < 2_500, "{}", optimum.statistics().nodes);
}
