//! Runs one kernel operation on each back end.

use boxprune_kernel::{Arithmetic, Backend, Binary, Interval, Intervals, Lanes, Side, Task, Unary};

/// An operation of the kernel. A reverse one takes its operands, and then the result.
#[derive(Clone, Copy, Debug)]
#[allow(missing_docs)]
pub enum Operation {
    Neg,
    Add,
    Sub,
    Mul,
    Div,
    /// The factor is the second operand.
    Scale,
    Power(u32),
    Unary(Unary),
    Binary(Binary),
    MulReverse,
    PowerReverse(u32),
    UnaryReverse(Unary),
    BinaryReverse(Binary, Side),
}

struct Call<'a> {
    operation: Operation,
    operands: &'a [Interval],
    lane: usize,
}

impl Task for Call<'_> {
    type Output = Interval;

    fn run<L: Lanes>(self) -> Interval {
        let lane = self.lane % L::WIDTH;
        // The other lanes hold something else, so that a mix-up of lanes shows.
        let [a, b, c] = [0, 1, 2].map(|position| {
            let mut lanes = Intervals::<L>::splat(Interval::new(0.25, 0.75 + position as f64));
            lanes.set_lane(lane, self.operands.get(position).copied().unwrap_or(Interval::ENTIRE));
            lanes
        });
        let (value, dead) = match self.operation {
            Operation::Neg => (a.neg(), 0),
            Operation::Add => (a.add(b), 0),
            Operation::Sub => (a.sub(b), 0),
            Operation::Mul => (a.mul(b), 0),
            Operation::Div => (a.div(b), b.divisor_faults().dead),
            Operation::Scale => (a.scale(self.operands[1]), 0),
            Operation::Power(2) => (a.square(), 0),
            Operation::Power(exponent) => (a.power(exponent), 0),
            Operation::Unary(function) => (a.unary(function), a.unary_faults(function).dead),
            Operation::Binary(function) => {
                (a.binary(function, b), a.binary_faults(function, b).dead)
            }
            Operation::MulReverse => (a.mul_reverse(b, c), 0),
            Operation::PowerReverse(2) => (a.square_reverse(b), 0),
            Operation::PowerReverse(exponent) => (a.power_reverse(exponent, b), 0),
            Operation::UnaryReverse(function) => (a.unary_reverse(function, b), 0),
            Operation::BinaryReverse(function, side) => (a.binary_reverse(function, side, b, c), 0),
        };
        if dead >> lane & 1 == 1 { Interval::EMPTY } else { value.lane(lane) }
    }
}

/// The result on each back end of this machine, and on the exactly rounded scalars, with its name.
/// No operand may be empty.
pub fn on_every_backend(
    operation: Operation,
    operands: &[Interval],
    lane: usize,
) -> Vec<(&'static str, Interval)> {
    let call = || Call { operation, operands, lane };
    let vectors =
        Backend::available().filter_map(|backend| Some((backend.name(), backend.run(call())?)));
    vectors.chain([("scalar", call().run::<f64>())]).collect()
}

/// How many floats the ends of `wide` lie outside those of `tight`, whichever is more. An end
/// counts as zero if it is nearer than `negligible`.
pub fn ulps_outside(wide: Interval, tight: Interval, negligible: f64) -> u64 {
    let ordinal =
        |value: f64| value.abs().to_bits().cast_signed() * if value < 0.0 { -1 } else { 1 };
    let distance = |a: f64, b: f64| {
        if (a - b).abs() <= negligible { 0 } else { ordinal(a).abs_diff(ordinal(b)) }
    };
    distance(wide.lo(), tight.lo()).max(distance(wide.hi(), tight.hi()))
}

/// A float of any size or sign, often one at an edge of the arithmetic.
pub fn float(random: &mut fastrand::Rng) -> f64 {
    const EDGES: [f64; 9] = [
        0.0,
        1.0,
        0.5,
        2.0,
        f64::MAX,
        f64::MIN_POSITIVE,
        5e-324,
        1e154,
        std::f64::consts::FRAC_PI_2,
    ];
    let size = match random.u8(..8) {
        0 | 1 => EDGES[random.usize(..EDGES.len())],
        2 => f64::from_bits(random.u64(..f64::MAX.to_bits())),
        3 => (random.f64() * 60.0 - 30.0).exp(),
        4 => random.f64(),
        _ => random.f64() * 8.0,
    };
    if random.bool() { size } else { -size }
}

/// An interval that holds `point`. It may be that point alone, or unbounded.
pub fn around(point: f64, random: &mut fastrand::Rng) -> Interval {
    let mut end = |sign: f64| match random.u8(..8) {
        0 | 1 => point,
        2 => sign * f64::INFINITY,
        3 => float(random),
        _ => point + sign * float(random).abs(),
    };
    Interval::new(end(-1.0).min(point), end(1.0).max(point))
}
