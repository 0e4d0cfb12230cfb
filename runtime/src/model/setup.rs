//! Computes the constants that depend on params, and finds out which of them are defined.

use crate::error::{Error, ErrorKind};
use boxprune_kernel::plan::{Plan, Setup, Tables};
use boxprune_kernel::program::{Frame, Instruction, Register};
use boxprune_kernel::{Arithmetic, Faults, Interval};
use std::borrow::Cow;

/// The constants of a plan, for some values of its params.
pub(crate) struct Constants {
    /// One that is undefined is the whole line here, so that nothing follows from it.
    /// The interpolants follow those of the plan.
    pub values: Vec<Interval>,
    /// The knots and the values of the interpolants.
    pub entries: Vec<Interval>,
    /// The indices of those that are undefined, in order.
    pub undefined: Vec<usize>,
    /// The indices of those that may be undefined, in order.
    pub doubtful: Vec<usize>,
    /// The faults of the [constants that every solution needs](boxprune_kernel::plan::Setup::needed).
    pub needed: Faults,
}

impl Constants {
    /// Computes in the arithmetic `A`, whose results `read` turns into intervals.
    ///
    /// # Errors
    /// If the knots of a table do not rise.
    pub fn new<A: Arithmetic>(
        plan: &Plan,
        params: &[Interval],
        read: fn(A) -> Interval,
    ) -> Result<Self, Error> {
        let (entries, interpolants) = interpolants(&plan.tables, params, read)?;
        let setup = &plan.setup;
        let (registers, faults) = run::<A>(setup, params, &interpolants);

        let mut values = plan.constants.clone();
        let mut doubtful = Vec::new();
        for &(register, index) in &setup.results {
            let own = faults[register as usize];
            let index = index as usize;
            values[index] =
                if own.dead == 0 { read(registers[register as usize]) } else { Interval::EMPTY };
            if own.partial != 0 {
                doubtful.push(index);
            }
        }

        // The compiler too leaves a constant empty where it sees that it is undefined.
        let undefined: Vec<_> = (0..values.len()).filter(|&at| values[at].is_empty()).collect();
        for &index in &undefined {
            values[index] = Interval::ENTIRE;
        }

        let mut needed = Faults::default();
        for &register in &setup.needed {
            needed |= faults[register as usize];
        }
        values.extend(interpolants);
        Ok(Self { values, entries, undefined, doubtful, needed })
    }
}

/// The registers of a setup, and the faults of each.
fn run<A: Arithmetic>(
    setup: &Setup,
    params: &[Interval],
    interpolants: &[Interval],
) -> (Vec<A>, Vec<Faults>) {
    let constants: Cow<'_, [Interval]> = match setup.program.has_a_lookup() {
        true => [&setup.constants, interpolants].concat().into(),
        false => setup.constants[..].into(),
    };
    let mut frame = Frame {
        domains: &mut params.iter().copied().map(A::constant).collect::<Vec<_>>(),
        slots: &(0..params.len() as u32).collect::<Vec<_>>(),
        constants: &constants,
        outputs: &mut [],
        target: Interval::ENTIRE,
        live: 1,
        faults: Faults::default(),
    };
    let mut registers = Vec::new();
    setup.program.run_on(&mut frame, &mut registers);
    let faults = faults_of_each(&setup.program.instructions, &registers);
    (registers, faults)
}

/// The entries of all tables, and the constants of their interpolants, with the first table's last.
fn interpolants<A: Arithmetic>(
    tables: &Tables,
    params: &[Interval],
    read: fn(A) -> Interval,
) -> Result<(Vec<Interval>, Vec<Interval>), Error> {
    let mut entries = tables.entries.clone();
    if !tables.setup.results.is_empty() {
        let (registers, faults) = run::<A>(&tables.setup, params, &[]);
        for &(register, index) in
            tables.setup.results.iter().filter(|own| faults[own.0 as usize].dead == 0)
        {
            entries[index as usize] = read(registers[register as usize]);
        }
    }

    let mut constants = Vec::new();
    for table in tables.tables.iter().rev() {
        let (knots, values) = entries[table.first as usize..][..2 * table.knots as usize]
            .split_at(table.knots as usize);
        constants.extend(table.interpolation.constants(knots, values).map_err(|at| {
            let function = table.interpolation.name();
            let before = at.checked_sub(1).map_or(String::new(), |own| format!(" after {}", knots[own]));
            let message = format!("the knots of `{function}` must rise, but with these params element {at} is {}{before}", knots[at]);
            Error::new(ErrorKind::Param, message)
        })?);
    }
    Ok((entries, constants))
}

/// For each register of a forward pass, the faults of its own operation and of all those that led to it.
fn faults_of_each<A: Arithmetic>(instructions: &[Instruction], registers: &[A]) -> Vec<Faults> {
    let value = |register: Register| registers[register as usize];
    let mut all: Vec<Faults> = Vec::with_capacity(instructions.len());
    for (&instruction, result) in instructions.iter().zip(registers) {
        let mut faults = match instruction {
            Instruction::Constant(_) => Faults { dead: result.empty_lanes(), ..Faults::default() },
            Instruction::Div(_, divisor) => value(divisor).divisor_faults(),
            Instruction::Unary(function, a) if function.is_partial() => {
                value(a).unary_faults(function)
            }
            Instruction::Binary(function, a, b) if function.is_partial() => {
                value(a).binary_faults(function, value(b))
            }
            _ => Faults::default(),
        };
        for operand in instruction.operands() {
            faults |= all[operand as usize];
        }
        all.push(faults);
    }
    all
}
