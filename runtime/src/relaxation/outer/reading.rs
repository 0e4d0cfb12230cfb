//! Reads a model's programs as polynomials in the columns, and makes the rows of them.

use super::curve::Curve;
use super::lifted::{Lifted, Lifter};
use super::polynomial::{Polynomial, integer, power, product};
use crate::linear::Terms;
use crate::meter::Meter;
use crate::model::{Exact, Form, Instance, Structure};
use boxprune_kernel::program::{Instruction, Register};
use boxprune_kernel::{Binary, Fraction, Interval, Unary};

/// A larger model is not lifted.
const MOST_COLUMNS: usize = 30_000;
/// One term times a longer sum is not multiplied out.
const MOST_DISTRIBUTED: usize = 400;
/// The work of an instruction, and of each term of its value.
const WORK: usize = 100;

pub(super) struct Cost {
    pub terms: Terms,
    pub constant: Interval,
}

/// `None` if the model is too large, or the time is up. Every solution must lie in the box `root`.
pub(super) fn lift(
    structure: &Structure,
    instance: &Instance,
    root: &[Interval],
    meter: &mut Meter,
) -> Option<(Lifted, Cost)> {
    let objective = structure.objective.as_ref()?;
    let mut lifter = Lifter::default();
    lifter.lifted.ranges = root[..structure.variables()].to_vec();
    let is_binary = |(&is_integer, bound): (&bool, &Interval)| {
        is_integer && bound.lo() > -1.0 && bound.hi() < 2.0
    };
    lifter.is_binary = structure.is_integer.iter().zip(root).map(is_binary).collect();

    // The cuts of a `forall` move, and the carrier's equation says what the cost does.
    let mut reader = Reader { lifter, structure, instance, meter };
    let mut constraints = Vec::new();
    for (index, form) in
        structure.constraints[..structure.plan.written_constraints()].iter().enumerate()
    {
        if !objective.is_carried_through(index) {
            constraints.push((reader.form(form)?, form.relation.target()));
        }
    }
    let cost = reader.form(&objective.substituted)?;

    let mut lifter = reader.lifter;
    let monomials = constraints
        .iter()
        .map(|own| &own.0)
        .chain([&cost])
        .flat_map(|own| &own.0)
        .map(|term| &term.0);
    lifter.uses_logarithms = { monomials }.any(|own| {
        own.len() > 1 && lifter.is_positive(own) && own.iter().any(|factor| factor.1.is_negative())
    });
    for (polynomial, target) in constraints {
        if lifter.uses_logarithms {
            for side in [1.0, -1.0].into_iter().filter(|&side| (target * side).hi() == 0.0) {
                add_as_a_posynomial(
                    &mut lifter,
                    if side > 0.0 { polynomial.clone() } else { polynomial.clone().negated() },
                );
            }
        }
        add_row(&mut lifter, polynomial, target);
        (lifter.lifted.ranges.len() <= MOST_COLUMNS && meter.spend(WORK)).then_some(())?;
    }
    let (terms, constant) = lifter.linear(cost);
    (lifter.lifted.ranges.len() <= MOST_COLUMNS)
        .then_some((lifter.lifted, Cost { terms, constant }))
}

fn add_row(lifter: &mut Lifter, polynomial: Polynomial, target: Interval) {
    let (terms, constant) = lifter.linear(polynomial);
    match terms[..] {
        [(column, factor)] if !factor.contains(0.0) => {
            lifter.narrow(column, (target - constant) / factor)
        }
        _ => lifter.lifted.rows.push((terms, target - constant)),
    }
}

/// Where positive terms are at most one other, their quotients by that are at most one. That is convex in the logarithms.
fn add_as_a_posynomial(lifter: &mut Lifter, at_most_zero: Polynomial) -> Option<()> {
    at_most_zero
        .0
        .iter()
        .all(|term| lifter.is_positive(&term.0) && !term.1.enclosure.contains(0.0))
        .then_some(())?;
    let (negative, positive): (Vec<_>, Vec<_>) =
        at_most_zero.0.into_iter().partition(|term| term.1.enclosure.hi() < 0.0);
    let [(divisor, size)] = &negative[..] else { return None };
    let reciprocal = power(divisor, integer(-1))?;
    let (sum, most) = match &positive[..] {
        [(monomial, factor)] => (
            lifter.logarithm(&product(monomial, &reciprocal)?),
            (-size.enclosure / factor.enclosure).ln(),
        ),
        _ if divisor.is_empty() => return None,
        _ => (
            Polynomial(positive).times(&Polynomial(vec![(reciprocal, integer(1).into())]))?,
            -size.enclosure,
        ),
    };
    add_row(lifter, sum, Interval::new(f64::NEG_INFINITY, most.hi()));
    Some(())
}

struct Reader<'a> {
    lifter: Lifter,
    structure: &'a Structure,
    instance: &'a Instance,
    meter: &'a mut Meter,
}

impl Reader<'_> {
    fn form(&mut self, form: &Form) -> Option<Polynomial> {
        let instructions = &form.evaluate.table.instructions;
        let mut uses = vec![0u32; instructions.len()];
        for operand in
            instructions.iter().filter(|own| own.has_value()).flat_map(|own| own.operands())
        {
            uses[operand as usize] += 1;
        }

        let mut values: Vec<Polynomial> = Vec::new();
        for (position, &instruction) in instructions.iter().enumerate() {
            if let Instruction::Output(_, root) = instruction {
                return Some(values.swap_remove(root as usize).collected());
            }
            let mut take = |register: Register| {
                uses[register as usize] -= 1;
                let value = &mut values[register as usize];
                if uses[register as usize] == 0 { std::mem::take(value) } else { value.clone() }
            };
            let operands: Vec<_> =
                instruction.operands().filter(|_| instruction.has_value()).map(&mut take).collect();
            let mut value = match instruction.has_value() {
                true => self
                    .operation(instruction, operands, form)
                    .unwrap_or_else(|| Polynomial::column(self.lifter.unknown())),
                false => Polynomial::default(),
            };
            // Copies of a sum would grow without end along a recurrence.
            if uses[position] > 1 && value.0.len() > 1 {
                value = Polynomial::column(self.lifter.column(value));
            }
            (self.meter.spend(WORK * (1 + value.0.len()))
                && self.lifter.lifted.ranges.len() <= MOST_COLUMNS)
                .then_some(())?;
            values.push(value);
        }
        unreachable!("a program that evaluates has an output")
    }

    /// `None` if no atom describes it.
    fn operation(
        &mut self,
        instruction: Instruction,
        operands: Vec<Polynomial>,
        form: &Form,
    ) -> Option<Polynomial> {
        use Instruction::*;
        let constant = |index: u32| {
            Exact::constant(form.constants + index as usize, self.structure, self.instance)
        };
        let mut operands = operands.into_iter();
        let (a, b) = (operands.next().unwrap_or_default(), operands.next().unwrap_or_default());
        Some(match instruction {
            Input(slot) => Polynomial::column(form.slots[slot as usize]),
            Constant(index) => Polynomial::constant(constant(index)),
            Neg(_) => a.negated(),
            Add(..) => a.plus(b),
            Sub(..) => a.plus(b.negated()),
            Scale(_, index) => a.scaled(constant(index)),
            Mul(..) => self.product(a.collected(), b.collected())?,
            Div(..) => self.quotient(a.collected(), b.collected())?,
            Power(_, exponent) => self.lifter.power(a, integer(exponent.into()))?,
            Unary(function, _) => self.unary(function, a)?,
            Binary(function, ..) => self.binary(function, a, b.collected())?,
            _ => return None,
        })
    }

    fn product(&mut self, a: Polynomial, b: Polynomial) -> Option<Polynomial> {
        let (short, long) = if a.0.len() <= b.0.len() { (a, b) } else { (b, a) };
        let are_alike = short.as_affine().zip(long.as_affine()).is_some_and(|(a, b)| a.0 == b.0);
        if are_alike
            || short.as_constant().is_some()
            || (short.0.len() == 1 && long.0.len() <= MOST_DISTRIBUTED)
        {
            return short.times(&long);
        }
        let [a, b] = [short, long].map(|own| Polynomial::column(self.lifter.column(own)));
        a.times(&b)
    }

    fn quotient(&mut self, dividend: Polynomial, divisor: Polynomial) -> Option<Polynomial> {
        let reciprocal = self.lifter.power(divisor.clone(), integer(-1))?;
        match dividend.as_affine().zip(divisor.as_affine()) {
            // (a·m + b)/(c·m + d) = a/c + (b − d·a/c)/(c·m + d), which is one curve.
            Some(((above, a, b), (below, c, d)))
                if above == below && !c.enclosure.contains(0.0) =>
            {
                let limit = a.times(c.power(-1));
                Some(Polynomial::constant(limit).plus(reciprocal.scaled(b.minus(d.times(limit)))))
            }
            _ => self.product(dividend, reciprocal),
        }
    }

    fn unary(&mut self, function: Unary, x: Polynomial) -> Option<Polynomial> {
        let x = x.collected();
        if function == Unary::Sqrt {
            let root = self.lifter.power(x.clone(), Fraction::in_lowest_terms(1, 2))?;
            self.lifter.describe_a_root(root.clone(), &x);
            return Some(root);
        }
        let operand = self.lifter.column(x.clone());
        let value = self.lifter.curve(Curve::Function(function), operand);
        if function == Unary::Ln {
            self.lifter.describe_a_logarithm(value, &x);
        }
        Some(Polynomial::column(value))
    }

    fn binary(&mut self, function: Binary, a: Polynomial, b: Polynomial) -> Option<Polynomial> {
        match (function, b.as_constant().and_then(|own| own.fraction)) {
            // Each is (a + b ± |a − b|)/2.
            (Binary::Min | Binary::Max, _) => {
                let distance = self.unary(Unary::Abs, a.clone().plus(b.clone().negated()))?;
                let distance = if function == Binary::Max { distance } else { distance.negated() };
                Some(a.plus(b).plus(distance).scaled(Fraction::in_lowest_terms(1, 2).into()))
            }
            (Binary::Pow, Some(exponent)) => self.lifter.power(a, exponent),
            (Binary::Pow, None) => {
                let logarithm = match a.as_constant() {
                    Some(base) => (base.enclosure.lo() > 0.0)
                        .then(|| Polynomial::constant(base.enclosure.ln().into()))?,
                    None => {
                        let base = vec![(self.lifter.column(a), integer(1))];
                        self.lifter.is_positive(&base).then(|| self.lifter.logarithm(&base))?
                    }
                };
                let exponent = self.product(logarithm, b)?;
                self.unary(Unary::Exp, exponent)
            }
            (Binary::Atan2, _) => None,
        }
    }
}
