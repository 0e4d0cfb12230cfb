//! Runs a revision from its list of steps. Generated code makes the same calls in the same order, and gets the same bits.

use super::{Bounds, Frame, Operation, Pass, Revised, Revision, Term};
use crate::{Side, Singles};

/// The scratch space of revisions. It grows as needed.
pub struct Registers<S> {
    values: Vec<Bounds<S>>,
    /// For each step, its value before the backward pass.
    forward: Vec<Bounds<S>>,
    /// For each term: the sum of those before it, and itself.
    terms: Vec<[Bounds<S>; 2]>,
}

impl<S> Default for Registers<S> {
    fn default() -> Self {
        Self { values: Vec::new(), forward: Vec::new(), terms: Vec::new() }
    }
}

#[inline(always)]
pub(crate) fn run_table<S: Singles>(
    revision: &Revision,
    frame: &mut Frame<'_, S>,
    registers: &mut Registers<S>,
) -> Revised {
    let count = revision.first_step() as usize + revision.steps.len();
    if registers.values.len() < count || registers.terms.len() < revision.terms.len() {
        let count = count.max(registers.values.len());
        registers.values.resize(count, frame.value);
        registers.forward.resize(count, frame.value);
        registers.terms.resize(revision.terms.len().max(registers.terms.len()), [frame.value; 2]);
    }
    let mut table = Table {
        revision,
        values: &mut registers.values[..count],
        forward: &mut registers.forward[..revision.steps.len()],
        terms: &mut registers.terms[..revision.terms.len()],
    };
    frame.run(
        #[inline(always)]
        |pass| {
            table.go_forward(pass);
            if let Some(ending) = pass.aim(&mut table.values[revision.root as usize]) {
                return ending;
            }
            table.go_backward(pass);
            Revised::Narrowed
        },
    )
}

struct Table<'a, S> {
    revision: &'a Revision,
    values: &'a mut [Bounds<S>],
    forward: &'a mut [Bounds<S>],
    terms: &'a mut [[Bounds<S>; 2]],
}

/// A term's value or its negative, with no branch.
#[inline(always)]
fn signed<S: Singles>(term: &Term, value: &Bounds<S>) -> Bounds<S> {
    let ends = [&value.neg_lo, &value.hi];
    Bounds { neg_lo: *ends[usize::from(term.is_negated)], hi: *ends[usize::from(!term.is_negated)] }
}

impl<S: Singles> Table<'_, S> {
    #[inline(always)]
    fn go_forward(&mut self, pass: &mut Pass<'_, S>) {
        let Self { revision, values, forward, terms: stored } = self;
        for position in 0..revision.variables {
            values[position as usize] = pass.load(position);
        }
        for constant in 0..revision.constants.len() as u32 {
            values[(revision.variables + constant) as usize] = pass.constant(2 * constant);
        }

        for ((at, step), forward) in
            (revision.first_step() as usize..).zip(&revision.steps).zip(forward.iter_mut())
        {
            let value = match step.operation {
                Operation::Sum { ref terms, first_number, .. } => {
                    let mut total = pass.constant(first_number);
                    let stored = &mut stored[terms.start as usize..terms.end as usize];
                    let count = terms.len() as u32;
                    let factors = pass.factors(first_number, count);
                    for ((term, stored), &[factor, _]) in
                        revision.terms_of(terms).iter().zip(stored).zip(factors)
                    {
                        let own =
                            signed(term, &values[term.register as usize]).by(factor).term(count);
                        *stored = [total, own];
                        total = total.and(&own);
                    }
                    pass.sum(&total)
                }
                Operation::Mul(a, b) => pass.mul(&values[a as usize], &values[b as usize]),
                Operation::Div(a, b) => pass.div(&values[a as usize], &values[b as usize]),
                Operation::Power(a, 2) => pass.square(&values[a as usize]),
                Operation::Power(a, exponent) => pass.power(&values[a as usize], exponent),
                Operation::Unary(function, a) => {
                    if function.is_partial() {
                        pass.restrict(function, &mut values[a as usize]);
                    }
                    pass.unary(function, &values[a as usize])
                }
                Operation::Binary(function, a, b) => {
                    pass.binary(function, &values[a as usize], &values[b as usize])
                }
            };
            values[at] = value;
            *forward = value;
        }
    }

    #[inline(always)]
    fn go_backward(&mut self, pass: &mut Pass<'_, S>) {
        let Self { revision, values, forward, terms: stored } = self;
        let mut at = revision.steps.len();
        while at > 0 {
            at -= 1;
            let step = &revision.steps[at];
            let result = values[revision.first_step() as usize + at];
            if let Some(guarded) = step.guards
                && !pass.is_cut(&result, &forward[at])
            {
                at -= guarded as usize;
                continue;
            }
            match step.operation {
                Operation::Sum { ref terms, first_number, .. } => {
                    // `later` is the sum of the terms after the one at hand, less the result.
                    let mut later = result.negated().term(terms.len() as u32);
                    let stored = &stored[terms.start as usize..terms.end as usize];
                    let factors = pass.factors(first_number, terms.len() as u32);
                    for ((term, [earlier, own]), &[_, reciprocal]) in
                        revision.terms_of(terms).iter().zip(stored).zip(factors).rev()
                    {
                        let negative = earlier.and(&later).by(reciprocal);
                        values[term.register as usize].narrow(&signed(term, &negative).negated());
                        later = later.and(own);
                    }
                }
                Operation::Mul(a, b) => {
                    let factor = values[a as usize];
                    if !revision.is_constant(a) {
                        let other = values[b as usize];
                        values[a as usize].narrow_factor(&other, &result);
                    }
                    values[b as usize].narrow_factor(&factor, &result);
                }
                Operation::Div(a, b) => {
                    let dividend = values[a as usize];
                    if !revision.is_constant(a) {
                        let divisor = values[b as usize];
                        values[a as usize].narrow_dividend(&divisor, &result);
                    }
                    values[b as usize].narrow_factor(&result, &dividend);
                }
                Operation::Power(a, 2) => values[a as usize].narrow_squared(&result),
                Operation::Power(a, exponent) => values[a as usize].narrow_base(exponent, &result),
                Operation::Unary(function, a) => {
                    values[a as usize].narrow_argument(function, &result)
                }
                Operation::Binary(function, a, b) => {
                    for (side, own, other) in [(Side::Left, a, b), (Side::Right, b, a)] {
                        if !revision.is_constant(own) {
                            let other = values[other as usize];
                            values[own as usize].narrow_operand(function, side, &other, &result);
                        }
                    }
                }
            }
        }
        for position in 0..revision.variables {
            pass.store(position, &values[position as usize]);
        }
    }
}
