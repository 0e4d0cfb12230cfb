//! Affine arithmetic on residuals of one shape, one in each lane. Only the variables have symbols.
//!
//! Each value also carries a guess of how much of its error is due to each variable's width, which tells where to split.

use super::rows::Rows;
use crate::meter::Meter;
use crate::model::{Form, Instance, OnLanes};
use crate::relaxation::envelope::{Aim, Curve, LARGEST};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{
    Arithmetic, Binary, Interpolant, Interval, Intervals, LaneSet, Lanes, Unary, vectorized,
};
use std::collections::BTreeMap;

/// Covers underflow in all coefficients of a value.
const UNDERFLOW: f64 = 1e-200;
/// The work of an operation beside its coefficients, and that of a function's line.
const OPERATION_WORK: usize = 20;
const LINE_WORK: usize = 300;

/// A variable on a box. If it is bounded, it is centre + radius·ε.
#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub variable: usize,
    pub range: Interval,
    pub centre: f64,
    /// It is zero if the variable has no symbol.
    pub radius: f64,
}

pub(super) trait Linearize: Send {
    /// Adds a row for each residual, and to `blame` the errors that each variable causes.
    fn linearize(
        &mut self,
        symbols: &[Symbol],
        instance: &Instance,
        rows: &mut Rows,
        blame: &mut [f64],
        meter: &mut Meter,
    );
}

/// Residuals with the same program and the same variables.
struct Batch<L> {
    first: Form,
    count: usize,
    /// For each input slot, its symbol.
    symbols: Vec<usize>,
    /// Those of its `Constant` and `Scale` instructions, in turn.
    constants: Vec<Intervals<L>>,
}

/// It lies in Σ cₖ·εₖ + rest, and in its range.
#[derive(Clone, Copy)]
struct Value<L> {
    /// Where its coefficients are, each with the error that its symbol is blamed for.
    start: usize,
    /// At least Σ |cₖ|.
    radius: L,
    /// That, and all that its symbols are blamed for.
    spread: L,
    rest: Intervals<L>,
    range: Intervals<L>,
}

struct OnEachLane<L> {
    batches: Vec<Batch<L>>,
    pass: Pass<L>,
}

struct Pass<L> {
    count: usize,
    /// Those of a constant come first, which are zero.
    coefficients: Vec<[L; 2]>,
    registers: Vec<Value<L>>,
    work: usize,
}

/// The residuals, their variables, and the instance with their constants.
impl OnLanes<(&[Form], &[u32], &Instance)> for dyn Linearize {
    fn on_lanes<L: Lanes>(
        (residuals, variables, instance): (&[Form], &[u32], &Instance),
    ) -> Box<Self> {
        let mut order = BTreeMap::new();
        let mut groups: Vec<Vec<&Form>> = Vec::new();
        for form in residuals {
            let group = *order
                .entry((std::sync::Arc::as_ptr(&form.evaluate.table), &form.slots))
                .or_insert(groups.len());
            groups.resize(groups.len().max(group + 1), Vec::new());
            groups[group].push(form);
        }
        let batch = |forms: &[&Form]| {
            let gathered = |instruction: &Instruction| {
                let (Instruction::Constant(index) | Instruction::Scale(_, index)) = *instruction
                else {
                    return None;
                };
                let of = |form: &Form| instance.constants[form.constants + index as usize];
                let mut lanes = Intervals::<L>::splat(of(forms[0]));
                forms.iter().enumerate().for_each(|(lane, form)| lanes.set_lane(lane, of(form)));
                Some(lanes)
            };
            let symbol = |variable: &u32| {
                variables.binary_search(variable).expect("they are the variables of all residuals")
            };
            Batch {
                first: forms[0].clone(),
                count: forms.len(),
                symbols: forms[0].slots.iter().map(symbol).collect(),
                constants: forms[0]
                    .evaluate
                    .table
                    .instructions
                    .iter()
                    .filter_map(gathered)
                    .collect(),
            }
        };
        let batches = groups.iter().flat_map(|group| group.chunks(L::WIDTH)).map(batch).collect();
        Box::new(OnEachLane {
            batches,
            pass: Pass {
                count: variables.len(),
                coefficients: Vec::new(),
                registers: Vec::new(),
                work: 0,
            },
        })
    }
}

impl<L: Lanes> Linearize for OnEachLane<L> {
    fn linearize(
        &mut self,
        symbols: &[Symbol],
        instance: &Instance,
        rows: &mut Rows,
        blame: &mut [f64],
        meter: &mut Meter,
    ) {
        let pass = &mut self.pass;
        vectorized!(L, || {
            let inputs = pass.inputs(symbols);
            let kept = pass.coefficients.len();
            for batch in &self.batches {
                pass.coefficients.truncate(kept);
                let value = pass.run(batch, &inputs, instance);
                let coefficients = &pass.coefficients[value.start..][..pass.count];
                for lane in 0..batch.count {
                    rows.push(
                        |at| coefficients[at][0].lanes()[lane],
                        value.rest.lane(lane),
                        value.range.lane(lane),
                    );
                }
                for (sum, [_, own]) in blame.iter_mut().zip(coefficients) {
                    *sum += own.lanes()[..batch.count].iter().sum::<f64>();
                }
                // Fewer rows give a weaker bound.
                if !meter.spend(std::mem::take(&mut pass.work) + 4 * batch.count * pass.count) {
                    break;
                }
            }
        })
    }
}

#[inline(always)]
fn anything<L: Lanes>() -> Intervals<L> {
    Intervals::splat(Interval::ENTIRE)
}

/// The error of a formula that holds in some lanes alone.
#[inline(always)]
fn exact_in<L: Lanes>(lanes: L::Mask) -> Intervals<L> {
    Intervals::select(lanes, Intervals::splat(Interval::ZERO), anything())
}

/// Neither empty nor huge.
#[inline(always)]
fn is_tame<L: Lanes>(range: Intervals<L>) -> L::Mask {
    range.magnitude().below(L::splat(LARGEST)) & L::splat(0.0).at_most(range.width())
}

#[inline(always)]
fn middle<L: Lanes>(range: Intervals<L>) -> Intervals<L> {
    Intervals::point(L::select(is_tame(range), range.centre(), L::splat(0.0)))
}

/// What each of two operands, with its factor and its spread, is blamed for of a new error, for each unit of its spread. No bound rests
/// on this.
///
/// Halving either factor halves the error of a product, so both share that evenly. A range that takes the place of the whole is due to
/// each by its part in the sum.
#[inline(always)]
fn shares_of_an_error<L: Lanes>(
    error: L,
    is_linear: L::Mask,
    [(a, x), (b, y)]: [(L, L); 2],
) -> [L; 2] {
    let least = L::splat(1e-100);
    let x_part = L::select(is_linear, x.lesser(least), (a.abs() + least) * x);
    let y_part = L::select(is_linear, y.lesser(least), (b.abs() + least) * y);
    let parts = x_part + y_part + L::splat(UNDERFLOW);
    [error * (x_part / parts) / x.greater(least), error * (y_part / parts) / y.greater(least)]
}

impl<L: Lanes> Pass<L> {
    /// A term that adds nothing to a sum.
    #[inline(always)]
    fn nothing() -> (L, Value<L>) {
        (L::splat(0.0), Self::within(Intervals::splat(Interval::ZERO)))
    }

    #[inline(always)]
    fn inputs(&mut self, symbols: &[Symbol]) -> Vec<Value<L>> {
        self.coefficients.clear();
        self.coefficients.resize((1 + self.count) * self.count, [L::splat(0.0); 2]);
        let mut inputs = Vec::new();
        for (at, symbol) in symbols.iter().enumerate() {
            let start = (1 + at) * self.count;
            let radius = L::splat(symbol.radius);
            self.coefficients[start + at][0] = radius;
            let rest =
                if symbol.radius > 0.0 { Interval::point(symbol.centre) } else { symbol.range };
            inputs.push(Value {
                start,
                radius,
                spread: radius,
                rest: Intervals::splat(rest),
                range: Intervals::splat(symbol.range),
            });
        }
        inputs
    }

    #[inline(always)]
    fn within(range: Intervals<L>) -> Value<L> {
        Value { start: 0, radius: L::splat(0.0), spread: L::splat(0.0), rest: range, range }
    }

    #[inline(always)]
    fn run(&mut self, batch: &Batch<L>, inputs: &[Value<L>], instance: &Instance) -> Value<L> {
        use Instruction::*;
        let (one, zero) = (L::splat(1.0), Intervals::splat(Interval::ZERO));
        let mut constants = batch.constants.iter();
        let mut constant = || *constants.next().expect("each has been gathered");
        self.registers.clear();
        for &instruction in &batch.first.evaluate.table.instructions {
            let at = |register: Register| self.registers[register as usize];
            let value = match instruction {
                Output(_, root) => return at(root),
                Input(slot) => inputs[batch.symbols[slot as usize]],
                Constant(_) => Self::within(constant()),
                Neg(a) => self.linear([(-one, at(a)), Self::nothing()], zero, -at(a).range),
                Add(a, b) => {
                    self.linear([(one, at(a)), (one, at(b))], zero, at(a).range + at(b).range)
                }
                Sub(a, b) => {
                    self.linear([(one, at(a)), (-one, at(b))], zero, at(a).range - at(b).range)
                }
                Scale(a, _) => self.product(at(a), Self::within(constant())),
                Mul(a, b) => self.product(at(a), at(b)),
                Div(a, b) => self.quotient(at(a), at(b)),
                Power(a, exponent) => {
                    self.curved(Curve::Power(exponent), at(a), L::power(at(a).range, exponent), 0)
                }
                Unary(function, a) => self.unary(function, at(a)),
                Binary(function, a, b) => self.binary(function, at(a), at(b)),
                Branch(test, a, b) => self.branch([at(test), at(a), at(b)]),
                Lookup(a, code) => {
                    let table = Interpolant::at(&instance.constants, code);
                    let range = at(a).range.lane_by_lane(zero, &|x, _| table.range(x));
                    self.opaque(at(a), at(a), range)
                }
                // The checks, and what only they use.
                _ => Self::within(anything()),
            };
            self.registers.push(value);
        }
        unreachable!("a program that evaluates has an output")
    }

    /// One of which only the range is known, and that two others are to blame for: with any error, no lane of a sum stays linear.
    #[inline(always)]
    fn opaque(&mut self, x: Value<L>, y: Value<L>, range: Intervals<L>) -> Value<L> {
        self.linear([(L::splat(1.0), x), (L::splat(1.0), y)], anything(), range)
    }

    #[inline(always)]
    fn branch(&mut self, [test, then, otherwise]: [Value<L>; 3]) -> Value<L> {
        let (zero, one) = (L::splat(0.0), L::splat(1.0));
        let (holds, fails) = (zero.below(test.range.lo()), test.range.hi.at_most(zero));
        let range = test.range.branch(then.range, otherwise.range);
        let unless_decided = exact_in(holds | fails);
        let arms = self.linear(
            [(L::select(fails, zero, one), then), (L::select(holds, zero, one), otherwise)],
            unless_decided,
            range,
        );
        self.linear(
            [(one, arms), (L::select(holds | fails, zero, one), test)],
            unless_decided,
            range,
        )
    }

    #[inline(always)]
    fn quotient(&mut self, x: Value<L>, y: Value<L>) -> Value<L> {
        let range = L::quotient(Intervals::splat(Interval::point(1.0)), y.range);
        let reciprocal = self.curved(Curve::Reciprocal, y, range, L::set_of(y.range.has_zero()));
        self.product(x, reciprocal)
    }

    #[inline(always)]
    fn unary(&mut self, function: Unary, x: Value<L>) -> Value<L> {
        let range = x.range.unary(function);
        let faults = x.range.unary_faults(function);
        match function.definition().curvature {
            Some(_) => self.curved(
                Curve::Function(function),
                x,
                range,
                faults.partial | faults.non_lipschitz | faults.dead,
            ),
            None if function == Unary::Abs => {
                let (sign, zero) = (x.range.unary(Unary::AbsSlope), L::splat(0.0));
                let error = exact_in(sign.width().at_most(zero));
                self.linear([(sign.hi, x), Self::nothing()], error, range)
            }
            None => self.opaque(x, x, range),
        }
    }

    #[inline(always)]
    fn binary(&mut self, function: Binary, x: Value<L>, y: Value<L>) -> Value<L> {
        let range = x.range.binary(function, y.range);
        let zero = L::splat(0.0);
        match function {
            Binary::Pow => {
                let logarithm = self.unary(Unary::Ln, x);
                let exponent = self.product(logarithm, y);
                let power = self.unary(Unary::Exp, exponent);
                let unless_positive = exact_in(zero.below(x.range.lo()));
                self.linear([(L::splat(1.0), power), Self::nothing()], unless_positive, range)
            }
            Binary::Min | Binary::Max => {
                let one = L::splat(1.0);
                let difference =
                    self.linear([(one, x), (-one, y)], Intervals::point(zero), x.range - y.range);
                let value = self.branch(if function == Binary::Max {
                    [difference, x, y]
                } else {
                    [difference, y, x]
                });
                Value { range: value.range.intersect(range), ..value }
            }
            Binary::Atan2 => self.opaque(x, y, range),
        }
    }

    /// x·y = b·x + a·y + (x − a)·(y − b) − a·b, with a and b the middles of their ranges.
    #[inline(always)]
    fn product(&mut self, x: Value<L>, y: Value<L>) -> Value<L> {
        let (a, b) = (middle(x.range), middle(y.range));
        let error = L::product(x.range - a, y.range - b) - L::product(a, b);
        self.work += OPERATION_WORK;
        self.linear([(b.hi, x), (a.hi, y)], error, L::product(x.range, y.range))
    }

    /// A function with the values `range`, which is smooth on its operand's range in all lanes but the `rough` ones.
    fn curved(
        &mut self,
        curve: Curve,
        x: Value<L>,
        range: Intervals<L>,
        rough: LaneSet,
    ) -> Value<L> {
        self.work += LINE_WORK;
        vectorized!(L, || {
            let is_smooth = L::mask_of(!rough & L::ALL) & is_tame(x.range) & is_tame(range);
            let harmless = Intervals::point(L::splat(0.5));
            let line = Aim::centred().line(
                curve,
                Intervals::select(is_smooth, x.range, harmless),
                Intervals::select(is_smooth, range, harmless),
            );
            let error = Intervals::select(is_smooth & is_tame(line.error), line.error, anything());
            self.linear([(line.slope, x), Self::nothing()], error, range)
        })
    }

    /// The sum of two multiples of values and of an interval, which is known to lie in `range`. In a lane in which the range says more,
    /// that is all that is kept.
    ///
    /// Each new coefficient has at most two roundings in a row, so together they are off by less than 2ε·Σ |factor|·radius. The sum
    /// of n sizes is off by less than nε of itself.
    fn linear(
        &mut self,
        [(a, x), (b, y)]: [(L, Value<L>); 2],
        added: Intervals<L>,
        range: Intervals<L>,
    ) -> Value<L> {
        self.work += OPERATION_WORK + 2 * self.count;
        vectorized!(L, || {
            let (zero, largest, tiny) = (L::splat(0.0), L::splat(LARGEST), L::splat(UNDERFLOW));
            let size = a.abs() * x.radius + b.abs() * y.radius;
            let rounding = size.mul_add(L::splat(2.0 * f64::EPSILON), tiny);
            let rest = L::product(x.rest, Intervals::point(a))
                + L::product(y.rest, Intervals::point(b))
                + added
                + Intervals::new(-rounding, rounding);
            let is_linear =
                size.below(largest) & is_tame(rest) & rest.width().at_most(range.width());

            let new_error =
                L::select(is_linear, added.width(), range.width()).greater(zero).lesser(largest)
                    * L::splat(0.5);
            let [x_share, y_share] =
                shares_of_an_error(new_error, is_linear, [(a, x.spread), (b, y.spread)]);
            let (a, b) = (L::select(is_linear, a, zero), L::select(is_linear, b, zero));
            let start = self.coefficients.len();
            let mut sizes = zero;
            let mut blames = zero;
            for at in 0..self.count {
                let ([x_own, x_blame], [y_own, y_blame]) =
                    (self.coefficients[x.start + at], self.coefficients[y.start + at]);
                let own = a * x_own + b * y_own;
                let blame = a.abs() * x_blame
                    + b.abs() * y_blame
                    + x_share * (x_own.abs() + x_blame)
                    + y_share * (y_own.abs() + y_blame);
                self.coefficients.push([own, blame.lesser(largest)]);
                sizes = sizes + own.abs();
                blames = blames + blame.lesser(largest);
            }
            let radius = sizes * L::splat(1.0 + (self.count + 2) as f64 * f64::EPSILON);
            let rest = Intervals::select(is_linear, rest, range);
            Value {
                start,
                radius,
                spread: radius + blames,
                rest,
                range: range.intersect(rest + Intervals::new(-radius, radius)),
            }
        })
    }
}
