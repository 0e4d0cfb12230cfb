//! What a model's params decide: its constants and its domains.

use super::form::Form;
use super::param::Values;
use super::setup::Constants;
use super::structure::Structure;
use crate::error::{Error, ErrorKind, check_arithmetic};
use boxprune_kernel::hash::Fnv;
use boxprune_kernel::program::{Instruction, Program};
use boxprune_kernel::{Interval, plan};

/// An interval that is narrower than this share of its size is wide by rounding alone.
pub(crate) const THIN: f64 = 1e-11;

#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    /// The params. With an objective, those of its cuts follow, and then the slack of each equation.
    pub params: Vec<Interval>,
    pub constants: Vec<Interval>,
    /// The knots and the values of the interpolants, which are the last of the constants.
    pub entries: Vec<Interval>,
    /// The number of the constants that a search uses, without the interpolants.
    searched_constants: usize,
    /// The indices of the constants that are undefined, in order. Each is the whole line in `constants`.
    undefined_constants: Vec<usize>,
    /// For each variable, an interval that holds its domain.
    pub outer: Vec<Interval>,
    /// For each variable, an interval that its domain holds. It may be empty.
    pub inner: Vec<Interval>,
    /// A constant that every solution needs is undefined, so there is none.
    pub is_undefined: bool,
    /// Such a constant, or the end of a quantifier's range, may be undefined, so nothing can be proved.
    pub is_doubtful: bool,
    /// A constant is uncertain by more than rounding, so a root is no single point.
    pub is_thick: bool,
    /// Identifies the model as written, with its params.
    pub fingerprint: u128,
    /// The fingerprint under which a release that gave the model another meaning stored its reports.
    pub outdated_fingerprint: Option<u128>,
}

impl Instance {
    pub fn new(structure: &Structure, params: &[Values]) -> Result<Self, Error> {
        check_arithmetic()?;
        let plan = &structure.plan;
        let mut inputs = Vec::new();
        for (declared, given) in plan.params.iter().zip(params) {
            check_shape(declared, given)?;
            for (position, number) in given.numbers.iter().enumerate() {
                let bad = |fault| {
                    Error::new(
                        ErrorKind::Param,
                        format!("the param `{}` is {fault}", element(declared, position)),
                    )
                };
                inputs.push(number.map_err(bad)?);
            }
        }
        Self::with_params(structure, inputs)
    }

    /// From the values of the params, flattened.
    pub fn with_params(structure: &Structure, mut inputs: Vec<Interval>) -> Result<Self, Error> {
        let plan = &structure.plan;
        let hash = |hash: Fnv, value: &Interval| {
            hash.with(&value.lo().to_le_bytes()).with(&value.hi().to_le_bytes())
        };
        let written = inputs.iter().fold(Fnv(plan.fingerprint), hash);
        let (fingerprint, outdated_fingerprint) = match plan.has_hidden_whole_exponent {
            true => (written.with(b"whole by value").0, Some(written.0)),
            false => (written.0, None),
        };

        inputs.resize(
            inputs.len() + plan::Cuts::params_of(plan.cuts()) + slacks(plan),
            Interval::ZERO,
        );
        let Checked { constants, is_doubtful } = checked_constants(plan, &inputs)?;
        // Rewriting may make a constant of what the model has not written as one, such as √(x − x + p).
        let written = &structure.constraints[..plan.written_constraints()];
        let mut proved_on =
            written.iter().chain(structure.objective.iter().map(|own| &own.written));
        let is_doubtful = is_doubtful
            || proved_on
                .any(|form| has_one_of(&constants.doubtful, &form.evaluate.table, form.constants));
        let searched_constants = plan.outputs.first_constant as usize;
        let (bounds, rest) =
            constants.values[..searched_constants].split_at(2 * structure.variables());
        let outer: Vec<_> =
            bounds.chunks(2).map(|pair| Interval::new(pair[0].lo(), pair[1].hi())).collect();
        if let Some(variable) = outer.iter().position(|domain| domain.is_empty()) {
            let message =
                format!("the domain of `{}` is empty with these params", plan.variables[variable]);
            return Err(Error::new(ErrorKind::Param, message));
        }
        Ok(Self {
            inner: bounds.chunks(2).map(|pair| Interval::new(pair[0].hi(), pair[1].lo())).collect(),
            is_undefined: constants.needed.dead != 0,
            is_doubtful,
            is_thick: rest
                .iter()
                .chain(&constants.entries)
                .chain(structure.fixed.iter().map(|&variable| &outer[variable]))
                .any(is_thick),
            outer,
            entries: constants.entries,
            searched_constants,
            fingerprint,
            outdated_fingerprint,
            constants: constants.values,
            undefined_constants: constants.undefined,
            params: inputs,
        })
    }

    /// The same, where each equation need hold only to within a tolerance. The model must have an objective.
    pub fn with_tolerance(&self, structure: &Structure, tolerance: f64) -> Self {
        assert!(structure.plan.objective.is_some(), "only an optimisation has slacks");
        let mut params = self.params.clone();
        params[self.params.len() - slacks(&structure.plan)..]
            .fill(Interval::new(-tolerance, tolerance));
        Self { is_thick: true, ..self.with_inputs(structure, params) }
    }

    /// The same, with these values for the params of the cuts.
    pub fn with_cuts(&self, structure: &Structure, values: &[Interval]) -> Self {
        let mut params = self.params.clone();
        let end = self.params.len() - slacks(&structure.plan);
        params[end - values.len()..end].copy_from_slice(values);
        self.with_inputs(structure, params)
    }

    /// The same, with other values for the cuts and the slacks.
    fn with_inputs(&self, structure: &Structure, params: Vec<Interval>) -> Self {
        let Checked { constants, .. } = checked_constants(&structure.plan, &params)
            .expect("no range and no table depends on a cut or a slack");
        Self {
            params,
            constants: constants.values,
            undefined_constants: constants.undefined,
            ..self.clone()
        }
    }

    /// Whether a form has a constant that is undefined, and so has no value anywhere.
    pub fn leaves_undefined(&self, form: &Form) -> bool {
        self.has_an_undefined_constant(&form.evaluate.table, form.constants)
    }

    /// The same for a program whose constants start at `first`.
    pub fn has_an_undefined_constant(&self, program: &Program, first: usize) -> bool {
        has_one_of(&self.undefined_constants, program, first)
    }

    /// Whether a constant, or the end of a domain, is uncertain by more than rounding.
    pub fn has_uncertainty(&self) -> bool {
        self.constants[..self.searched_constants].iter().chain(&self.entries).any(is_thick)
    }

    /// Gives each fixed variable all of its enclosure again. A claim for each value of a narrower
    /// interval would say nothing of the true one.
    pub fn restore_fixed(&self, structure: &Structure, bounds: &mut [Interval]) {
        for &variable in &structure.fixed {
            bounds[variable] = self.outer[variable];
        }
    }
}

/// Whether a program whose constants start at `first` uses one of those with some sorted indices.
fn has_one_of(indices: &[usize], program: &Program, first: usize) -> bool {
    let uses_one = |instruction: &Instruction| match *instruction {
        Instruction::Constant(index) | Instruction::Scale(_, index) => {
            indices.binary_search(&(first + index as usize)).is_ok()
        }
        _ => false,
    };
    !indices.is_empty() && program.instructions.iter().any(uses_one)
}

fn is_thick(value: &Interval) -> bool {
    value.width() > THIN * value.magnitude().max(1.0)
}

fn slacks(plan: &plan::Plan) -> usize {
    plan.objective.as_ref().map_or(0, |objective| objective.slacks as usize)
}

/// Constants that give each quantifier a range.
struct Checked {
    constants: Constants,
    /// One that a proof rests on may be undefined.
    is_doubtful: bool,
}

fn checked_constants(plan: &plan::Plan, params: &[Interval]) -> Result<Checked, Error> {
    let mut constants = Constants::new(plan, params, Interval::from_raw)?;
    let mut is_doubtful = constants.needed.partial != 0;
    for variable in &plan.bound {
        let ends = [variable.ends as usize, variable.ends as usize + 1];
        let is_among =
            |indices: &[usize]| ends.iter().any(|end| indices.binary_search(end).is_ok());
        if constants.values[variable.may_be_reached as usize] == Interval::ZERO {
            // Nothing depends on the truth of this block, so any range will do.
            constants.values[ends[0]..=ends[1]].fill(Interval::ZERO);
            continue;
        }
        is_doubtful |= is_among(&constants.doubtful);

        let [lo, hi] = ends.map(|end| constants.values[end]);
        // Where a needed constant is undefined there is no solution, whatever the range is.
        let is_usable = constants.needed.dead != 0 || variable.is_ordered || lo.hi() <= hi.lo();
        let fault = if is_among(&constants.undefined) {
            "is undefined"
        } else if is_usable {
            continue;
        } else if lo.lo() > hi.hi() {
            "is empty"
        } else {
            "may be empty"
        };
        let message = format!("the range of `{}` {fault} with these params", variable.name);
        return Err(Error::new(ErrorKind::Param, message));
    }
    Ok(Checked { constants, is_doubtful })
}

fn check_shape(declared: &plan::Param, given: &Values) -> Result<(), Error> {
    let count: u32 = declared.dimensions.iter().product();
    let fits = |&(depth, length): &(usize, usize)| {
        declared.dimensions.get(depth).is_some_and(|&own| own as usize == length)
    };
    // A flat list may stand for an array of several dimensions, row by row.
    let is_flat = given.lengths.len() <= 1;
    if given.numbers.len() == count as usize && (is_flat || given.lengths.iter().all(fits)) {
        return Ok(());
    }
    let lengths: String = declared.dimensions.iter().map(|length| format!("[{length}]")).collect();
    let found = if given.numbers.len() == count as usize {
        "rows of other lengths".to_owned()
    } else {
        format!("{} values", given.numbers.len())
    };
    Err(Error::new(
        ErrorKind::Param,
        format!("the param `{}{lengths}` is given {found}", declared.name),
    ))
}

/// The name of one element of a param.
fn element(declared: &plan::Param, mut position: usize) -> String {
    let mut indices = String::new();
    for &length in declared.dimensions.iter().rev() {
        indices = format!("[{}]{indices}", position % length as usize);
        position /= length as usize;
    }
    format!("{}{indices}", declared.name)
}
