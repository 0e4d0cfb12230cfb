//! Affine arithmetic, which keeps the dependence of a deep expression on its variables.
//!
//! After Stolfi and de Figueiredo, *Self-Validated Numerical Methods and Applications* (1997). Each value is Σ cₖ·εₖ + rest, with
//! each *symbol* εₖ in [−1, 1]. A variable has a symbol, and so has the rest of each value that is used twice. So an error that is
//! made in one step of a recurrence shrinks or cancels later as a true change would, where intervals let it grow at each step.
//!
//! One pass goes through all reductions. It narrows each auxiliary to the range of its definition, which gives the relaxation thin
//! planes, and each variable to what each constraint allows. It costs the operations times the symbols.

use super::envelope::{Aim, Curve, LARGEST};
use crate::contract::{Context, Empty, Narrowed, narrow};
use crate::meter::Meter;
use crate::model::{Form, Structure};
use crate::ranking::Ranking;
use boxprune_kernel::plan::{Relation, Written};
use boxprune_kernel::program::{Instruction, Program, Register};
use boxprune_kernel::{Arithmetic, Binary, Faults, Interpolant, Interval, Unary};

/// A model is deep from this [`depth`] on. With no affine arithmetic, networks of three layers and more take over ten times the work.
const DEEP: u32 = 3;
/// In an optimisation one layer is enough, if so many values are shared. With none needed: work × 1.08 on 39 models.
const WIDE: usize = 16;
/// Later values get no symbol, and no more once all coefficients take so many floats.
const MOST_SYMBOLS: usize = 512;
const MOST_COEFFICIENTS: usize = 4_000_000;
/// More equations are not combined, which costs the square of their number.
const MOST_COMBINED: usize = 40;
/// Covers underflow in all coefficients of a value.
const UNDERFLOW: f64 = 1e-300;
/// The work of an operation beside its coefficients, and that of a function's line.
const OPERATION_WORK: usize = 50;
const LINE_WORK: usize = 800;

/// For each solution in the box there are symbols with which every value is Σ cₖ·εₖ + some number of its rest, and lies in its range.
#[derive(Clone, Copy)]
struct Value {
    /// Where its coefficients are. Those of later symbols are zero.
    start: usize,
    length: usize,
    /// At least Σ |cₖ|.
    radius: f64,
    rest: Interval,
    range: Interval,
}

impl Value {
    /// One of which only the range is known.
    fn within(range: Interval) -> Self {
        Self { start: 0, length: 0, radius: 0.0, rest: range, range }
    }
}

fn plus_or_minus(size: f64) -> Interval {
    Interval::new(-size, size)
}

pub(crate) struct Affine {
    /// For each reduction and each of its registers, whether that is used more than once.
    is_shared: Vec<Vec<bool>>,
    coefficients: Vec<f64>,
    /// For each symbol, the variable that is `centre + radius · ε`, if it stands for one.
    symbols: Vec<Option<(usize, f64, f64)>>,
    /// For each interval of the box, once it has been met.
    intervals: Vec<Option<Value>>,
    registers: Vec<Value>,
    /// The values of the model's equations, which are zero.
    equations: Vec<Value>,
    lost_by_auxiliaries: f64,
    work: usize,
}

impl Affine {
    fn new(is_shared: Vec<Vec<bool>>, structure: &Structure) -> Self {
        Self {
            is_shared,
            coefficients: Vec::new(),
            symbols: Vec::new(),
            intervals: vec![None; structure.size()],
            registers: Vec::new(),
            equations: Vec::new(),
            lost_by_auxiliaries: 0.0,
            work: 0,
        }
    }

    /// `None` unless the model is deep enough to gain from it.
    pub fn for_a_deep_model(structure: &Structure) -> Option<Self> {
        let is_shared: Vec<_> = structure
            .reductions
            .iter()
            .map(|form| shared_registers(&form.evaluate.table))
            .collect();
        let is_wide = structure.objective.is_some()
            && is_shared.iter().flatten().filter(|&&own| own).count() >= WIDE;
        (depth(structure, &is_shared) >= if is_wide { 1 } else { DEEP })
            .then(|| Self::new(is_shared, structure))
    }

    /// For [`outputs`](Self::outputs) alone.
    pub(super) fn for_a_program(written: &Written, structure: &Structure) -> Self {
        Self::new(vec![shared_registers(&written.program)], structure)
    }

    /// Gives each output of a program as its slopes by the variables' symbols, without zeros at their end, the rest, and its range. A variable comes with its
    /// range, and is `centre + radius · ε` unless its radius is zero.
    pub(super) fn outputs(
        &mut self,
        written: &Written,
        variables: impl Iterator<Item = (usize, Interval, f64, f64)>,
        context: &mut Context<'_>,
        each: &mut dyn FnMut(&[f64], Interval, Interval),
    ) -> Narrowed {
        self.coefficients.clear();
        self.symbols.clear();
        for (variable, range, centre, radius) in variables {
            let start = self.coefficients.len();
            self.coefficients.resize(start + self.symbols.len(), 0.0);
            self.coefficients.push(radius);
            self.symbols.push(None);
            let rest = if radius > 0.0 { Interval::point(centre) } else { range };
            self.intervals[variable] =
                Some(Value { start, length: self.symbols.len(), radius, rest, range });
        }
        let count = self.symbols.len();
        let constants = &context.instance.constants[written.constants as usize..];
        self.evaluate(0, &written.program, &written.slots, &[], constants, &mut context.meter)?;

        for instruction in written.program.instructions.iter().take(self.registers.len()) {
            let Instruction::Output(_, root) = *instruction else { continue };
            let value = self.registers[root as usize];
            let coefficients = &self.coefficients[value.start..][..value.length];
            let others = coefficients
                .iter()
                .skip(count)
                .fold(value.rest, |rest, own| rest + plus_or_minus(own.abs()));
            each(&coefficients[..count.min(value.length)], others, value.range);
        }
        Ok(())
    }

    /// Returns the gain: the shares of their widths that the variables lost, and for each of them the mean share that an
    /// auxiliary lost. The other contractors gain from that.
    pub fn narrow(
        &mut self,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Result<f64, Empty> {
        let structure = context.structure;
        self.coefficients.clear();
        self.symbols.clear();
        self.equations.clear();
        self.lost_by_auxiliaries = 0.0;
        self.intervals.fill(None);
        for (variable, &domain) in bounds[..structure.variables()].iter().enumerate() {
            self.intervals[variable] =
                Some(self.with_a_symbol(Value::within(domain), Some(variable)));
        }

        for (index, form) in structure.reductions.iter().enumerate() {
            let result = self.revise(index, form, bounds, context);
            let goes_on = context.meter.spend(std::mem::take(&mut self.work));
            result?;
            if !goes_on || self.coefficients.len() > MOST_COEFFICIENTS {
                break;
            }
        }
        if self.equations.len() <= MOST_COMBINED {
            self.combine_the_equations(bounds)?;
        }
        let lost = |&(variable, _, radius): &(usize, f64, f64)| {
            (1.0 - 0.5 * bounds[variable].width() / radius).max(0.0)
        };
        let weight = structure.variables() as f64 / f64::from(structure.plan.auxiliaries.max(1));
        Ok(self.symbols.iter().flatten().map(lost).sum::<f64>() + weight * self.lost_by_auxiliaries)
    }

    fn revise(
        &mut self,
        index: usize,
        form: &Form,
        bounds: &mut [Interval],
        context: &mut Context<'_>,
    ) -> Narrowed {
        // A definition is an expression less its auxiliary, so with zero for that it is the expression.
        let defined = context.structure.plan.definitions[index].map(|own| own as usize);
        let defined = defined.filter(|&own| self.intervals[own].is_none());
        if let Some(auxiliary) = defined {
            self.intervals[auxiliary] = Some(Value::within(Interval::ZERO));
        }
        let mut value = self.evaluate(
            index,
            &form.evaluate.table,
            &form.slots,
            bounds,
            &context.instance.constants[form.constants..],
            &mut context.meter,
        )?;

        let target = defined.map_or(form.relation.target(), |auxiliary| bounds[auxiliary]);
        narrow(&mut value.range, target)?;
        self.narrow_the_variables(value, target, bounds)?;
        if let Some(auxiliary) = defined {
            // NaN, from a point or a whole line, counts as no gain.
            self.lost_by_auxiliaries += (1.0 - value.range.width() / target.width()).max(0.0);
            bounds[auxiliary] = value.range;
            self.intervals[auxiliary] = Some(self.with_a_symbol(value, None));
        } else if form.relation == Relation::Equal && form.constraint.is_some() && value.length > 0
        {
            self.equations.push(value);
        }
        Ok(())
    }

    /// Gauss–Jordan elimination, so that each equation is left with one variable. Any combination of them is zero, and the symbols
    /// of errors that they share cancel along with the variables'.
    fn combine_the_equations(&mut self, bounds: &mut [Interval]) -> Narrowed {
        let variables = self.symbols.iter().take_while(|symbol| symbol.is_some()).count();
        for row in 0..self.equations.len() {
            let pivot = self.equations[row];
            let coefficient = |value: Value, symbol: usize, all: &[f64]| {
                if symbol < value.length { all[value.start + symbol] } else { 0.0 }
            };
            let size = |&symbol: &usize| coefficient(pivot, symbol, &self.coefficients).abs();
            let Some(symbol) = (0..variables).greatest_by(size).filter(|own| size(own) > 0.0)
            else {
                continue;
            };
            for other in (0..self.equations.len()).filter(|&other| other != row) {
                let value = self.equations[other];
                let factor = coefficient(value, symbol, &self.coefficients)
                    / coefficient(pivot, symbol, &self.coefficients);
                if factor != 0.0 && factor.abs() < LARGEST {
                    self.equations[other] = self.linear(
                        [(1.0, value), (-factor, pivot)],
                        Interval::ZERO,
                        Interval::ENTIRE,
                    );
                }
            }
        }
        self.equations.iter().try_for_each(|&value| {
            value.range.contains(0.0).then_some(()).ok_or(Empty)?;
            self.narrow_the_variables(value, Interval::ZERO, bounds)
        })
    }

    /// With the value in a target, cⱼ·εⱼ ∈ target − rest ± (radius − |cⱼ|).
    fn narrow_the_variables(
        &self,
        value: Value,
        target: Interval,
        bounds: &mut [Interval],
    ) -> Narrowed {
        let allowed = target - value.rest;
        let coefficients = &self.coefficients[value.start..][..value.length];
        // A symbol is narrowed only if its whole range, 2·|cⱼ|, is more than the value has to spare at one end of the target.
        let slack = allowed.hi().min(-allowed.lo()) + value.radius;
        for (&coefficient, symbol) in coefficients.iter().zip(&self.symbols) {
            let Some((variable, centre, radius)) =
                symbol.filter(|_| 2.0 * coefficient.abs() > slack)
            else {
                continue;
            };
            let others = plus_or_minus((Interval::point(value.radius) - coefficient.abs()).hi());
            if coefficient != 0.0 {
                narrow(&mut bounds[variable], (allowed + others) / coefficient * radius + centre)?;
            }
        }
        Ok(())
    }

    /// The same value, with a new symbol in place of the width of its rest.
    fn with_a_symbol(&mut self, value: Value, variable: Option<usize>) -> Value {
        let centre = value.rest.mid();
        let radius = (value.rest - centre).magnitude();
        if !(radius > 0.0 && radius < LARGEST) || self.symbols.len() == MOST_SYMBOLS {
            return value;
        }
        let start = self.coefficients.len();
        self.coefficients.extend_from_within(value.start..value.start + value.length);
        self.coefficients.resize(start + self.symbols.len(), 0.0);
        self.coefficients.push(radius);
        self.symbols.push(variable.map(|variable| (variable, centre, radius)));
        self.work += OPERATION_WORK + self.symbols.len();
        Value {
            start,
            length: self.symbols.len(),
            radius: (Interval::point(value.radius) + radius).hi(),
            rest: Interval::point(centre),
            range: value.range,
        }
    }

    /// Fills the registers, or fewer if the time or the memory runs out. Returns the last output.
    fn evaluate(
        &mut self,
        index: usize,
        program: &Program,
        slots: &[u32],
        bounds: &[Interval],
        constants: &[Interval],
        meter: &mut Meter,
    ) -> Result<Value, Empty> {
        self.registers.clear();
        for (position, &instruction) in program.instructions.iter().enumerate() {
            if !meter.spend(std::mem::take(&mut self.work))
                || self.coefficients.len() > MOST_COEFFICIENTS
            {
                return Ok(Value::within(Interval::ENTIRE));
            }
            let mut value = match instruction {
                Instruction::Output(_, root) => self.registers[root as usize],
                Instruction::Input(slot) => self.input(slots[slot as usize] as usize, bounds),
                _ => self.operation(instruction, constants),
            };
            // Every operation of a reduction is defined at a solution.
            (!value.range.is_empty()).then_some(()).ok_or(Empty)?;
            if self.is_shared[index][position] {
                value = self.with_a_symbol(value, None);
            }
            self.registers.push(value);
        }
        Ok(*self.registers.last().expect("a program that evaluates ends with an output"))
    }

    fn input(&mut self, interval: usize, bounds: &[Interval]) -> Value {
        let value = match self.intervals[interval] {
            Some(known) => known,
            None => self.with_a_symbol(Value::within(bounds[interval]), None),
        };
        self.intervals[interval] = Some(value);
        value
    }

    fn operation(&mut self, instruction: Instruction, constants: &[Interval]) -> Value {
        use Instruction::*;
        let registers = std::mem::take(&mut self.registers);
        let at = |register: Register| registers[register as usize];
        let range = |register: Register| at(register).range;
        let zero = Interval::ZERO;
        let value = match instruction {
            Constant(index) => Value::within(constants[index as usize]),
            Neg(a) => self.linear([(-1.0, at(a))], zero, -range(a)),
            Add(a, b) => self.linear([(1.0, at(a)), (1.0, at(b))], zero, range(a) + range(b)),
            Sub(a, b) => self.linear([(1.0, at(a)), (-1.0, at(b))], zero, range(a) - range(b)),
            Scale(a, index) => self.scaled(at(a), constants[index as usize]),
            Mul(a, b) => self.product(at(a), at(b)),
            Div(a, b) if !range(b).contains(0.0) => {
                let reciprocal = self.curved(Curve::Reciprocal, at(b), 1.0 / range(b));
                self.product(at(a), reciprocal)
            }
            Div(a, b) => Value::within(range(a) / range(b)),
            Power(a, exponent) => {
                self.curved(Curve::Power(exponent), at(a), range(a).powi(exponent as i32))
            }
            Unary(function, a) => self.unary(function, at(a)),
            Binary(function, a, b) => self.binary(function, at(a), at(b)),
            Branch(test, a, _) if range(test).lo() > 0.0 => at(a),
            Branch(test, _, b) if range(test).hi() <= 0.0 => at(b),
            Branch(_, a, b) => Value::within(range(a).hull(range(b))),
            Lookup(a, code) => Value::within(Interpolant::at(constants, code).range(range(a))),
            // The checks, and what only they use.
            _ => Value::within(Interval::ENTIRE),
        };
        self.registers = registers;
        value
    }

    fn unary(&mut self, function: Unary, x: Value) -> Value {
        let range = x.range.unary(function);
        let is_smooth = x.range.raw().unary_faults(function) == Faults::default();
        match function {
            Unary::Abs => self.abs(x),
            _ if is_smooth && function.definition().curvature.is_some() => {
                self.curved(Curve::Function(function), x, range)
            }
            _ => Value::within(range),
        }
    }

    /// With any slope m, |x| − m·x is extreme at the ends of the range, or at zero.
    fn abs(&mut self, x: Value) -> Value {
        let (lo, hi) = (x.range.lo(), x.range.hi());
        if !x.range.is_bounded() || lo == hi {
            return Value::within(x.range.abs());
        }
        let slope = (hi.abs() - lo.abs()) / (hi - lo);
        let error_at = |place: f64| Interval::point(place.abs()) - Interval::point(place) * slope;
        let error = error_at(lo).hull(error_at(hi)).hull(error_at(0f64.clamp(lo, hi)));
        self.linear([(slope, x)], error, x.range.abs())
    }

    fn binary(&mut self, function: Binary, x: Value, y: Value) -> Value {
        let range = x.range.binary(function, y.range);
        let zero = Interval::ZERO;
        let mut value = match function {
            // Each is (x + y ± |x − y|)/2.
            Binary::Min | Binary::Max => {
                let sum = self.linear([(1.0, x), (1.0, y)], zero, x.range + y.range);
                let difference = self.linear([(1.0, x), (-1.0, y)], zero, x.range - y.range);
                let distance = self.abs(difference);
                let half = if function == Binary::Max { 0.5 } else { -0.5 };
                self.linear([(0.5, sum), (half, distance)], zero, range)
            }
            Binary::Pow if x.range.lo() > 0.0 => {
                let logarithm = self.unary(Unary::Ln, x);
                let exponent = self.product(logarithm, y);
                self.unary(Unary::Exp, exponent)
            }
            Binary::Pow | Binary::Atan2 => Value::within(range),
        };
        value.range = value.range.intersect(range);
        value
    }

    /// c·x = h·x + (c − h)·x, with h the upper end of a constant c that is positive and thin.
    fn scaled(&mut self, x: Value, constant: Interval) -> Value {
        let range = Interval::from_raw(x.range.raw().scale(constant));
        let error = (constant.width() * x.range.magnitude()).next_up();
        if !x.range.is_bounded() {
            return Value::within(range);
        }
        self.linear([(constant.hi(), x)], plus_or_minus(error), range)
    }

    /// x·y = b·x + a·y + (x − a)·(y − b) − a·b, with a and b the middles of their ranges.
    fn product(&mut self, x: Value, y: Value) -> Value {
        let range = x.range * y.range;
        if !(x.range.is_bounded() && y.range.is_bounded()) {
            return Value::within(range);
        }
        let (a, b) = (x.range.mid(), y.range.mid());
        let error = (x.range - a) * (y.range - b) - Interval::point(a) * b;
        self.work += OPERATION_WORK;
        self.linear([(b, x), (a, y)], error, range)
    }

    /// A function that is smooth on the range of its operand, and takes the values `range` there.
    fn curved(&mut self, curve: Curve, x: Value, range: Interval) -> Value {
        if x.length == 0 || !(x.range.magnitude() < LARGEST && range.magnitude() < LARGEST) {
            return Value::within(range);
        }
        self.work += LINE_WORK;
        let line = Aim::<f64>::centred().line(curve, x.range.raw(), range.raw());
        let error = Interval::from_raw(line.error);
        match !error.is_empty() && error.width() < range.width() {
            true => self.linear([(line.slope, x)], error, range),
            false => Value::within(range),
        }
    }

    /// The sum of one or two multiples of values and of an interval, which is known to lie in `range`.
    ///
    /// Each new coefficient has at most two roundings in a row, so together they are off by less than 2ε·Σ |factor|·radius. The sum
    /// of n sizes is off by less than nε of itself. An end of the rest has at most four roundings, each below ε/2 of its terms' sizes.
    fn linear<const N: usize>(
        &mut self,
        terms: [(f64, Value); N],
        added: Interval,
        range: Interval,
    ) -> Value {
        let size: f64 = terms.iter().map(|(factor, value)| factor.abs() * value.radius).sum();
        let mut ends = [added.lo(), added.hi()];
        let mut rest_size = added.magnitude();
        for (factor, value) in terms {
            let [a, b] = [factor * value.rest.lo(), factor * value.rest.hi()];
            ends = [ends[0] + a.min(b), ends[1] + a.max(b)];
            rest_size += factor.abs() * value.rest.magnitude();
        }
        let length = terms.iter().map(|(_, value)| value.length).max().unwrap_or(0);
        self.work += OPERATION_WORK + length;
        if length == 0 || !(size < LARGEST && rest_size < LARGEST && ends[0] <= ends[1]) {
            return Value::within(range);
        }

        let start = self.coefficients.len();
        self.coefficients.resize(start + length, 0.0);
        let (earlier, own) = self.coefficients.split_at_mut(start);
        for (factor, value) in terms {
            for (sum, coefficient) in own.iter_mut().zip(&earlier[value.start..][..value.length]) {
                *sum += factor * coefficient;
            }
        }
        let sizes: f64 = own.iter().map(|coefficient| coefficient.abs()).sum();
        let radius = sizes * (1.0 + (length + 2) as f64 * f64::EPSILON) + UNDERFLOW;
        let error = 3.0 * f64::EPSILON * size + 4.0 * f64::EPSILON * rest_size + UNDERFLOW;
        let rest = Interval::new(ends[0] - error, ends[1] + error);
        let reach = Interval::new((rest.lo() - radius).next_down(), (rest.hi() + radius).next_up());
        Value { start, length, radius, rest, range: range.intersect(reach) }
    }
}

/// For each register of a program, whether it is used more than once.
fn shared_registers(program: &Program) -> Vec<bool> {
    let instructions = &program.instructions;
    let mut uses = vec![0u32; instructions.len()];
    for operand in instructions.iter().filter(|own| own.has_value()).flat_map(|own| own.operands())
    {
        uses[operand as usize] += 1;
    }
    uses.into_iter().map(|uses| uses > 1).collect()
}

/// The most shared values that lie on one way from a variable to a constraint, each with a nonlinear operation since the last.
fn depth(structure: &Structure, is_shared: &[Vec<bool>]) -> u32 {
    // An odd count says that such an operation has come since the last shared value. A constant has none.
    let once_shared = |count: u32| count.next_multiple_of(2);
    let mut of_intervals = vec![0; structure.size()];
    let mut counts: Vec<Option<u32>> = Vec::new();
    let mut most = 0;
    for (index, form) in structure.reductions.iter().enumerate() {
        counts.clear();
        for (&instruction, &is_shared) in
            form.evaluate.table.instructions.iter().zip(&is_shared[index])
        {
            let operands = || instruction.operands().filter_map(|own| counts[own as usize]);
            let count = match instruction {
                Instruction::Input(slot) => Some(of_intervals[form.slots[slot as usize] as usize]),
                Instruction::Mul(..) if operands().count() < 2 => operands().max(),
                Instruction::Mul(..)
                | Instruction::Div(..)
                | Instruction::Power(..)
                | Instruction::Unary(..)
                | Instruction::Binary(..) => operands().max().map(|count| count | 1),
                _ => operands().max(),
            };
            counts.push(count.map(|count| if is_shared { once_shared(count) } else { count }));
        }
        let own = counts.iter().flatten().copied().max().unwrap_or(0);
        if let Some(auxiliary) = structure.plan.definitions[index] {
            of_intervals[auxiliary as usize] = once_shared(own);
        }
        most = most.max(own / 2);
    }
    most
}
