//! From the syntax tree to a system of constraints: resolves names, unrolls loops and functions,
//! and finds the mistakes that parsing cannot.

mod arithmetic;
mod array;
mod calculus;
mod call;
mod complex;
mod condition;
mod constraint;
mod declaration;
mod each;
mod expression;
mod help;
mod matrix;
mod minibex;
mod names;
mod output;
mod quantifier;
mod setting;
mod statement;
mod structure;
mod table;
mod value;
mod vector;

use crate::diagnostic::{Checked, Diagnostics, Place, Reported};
use crate::graph::{Condition, FIRST_BOUND, Formula, Graph, Id, Lowered, Node};
use crate::limits;
use crate::syntax::Dialect;
use crate::syntax::ast::{Function, Model, Name};
use crate::syntax::given::Setting;
use boxprune_kernel::environment;
use boxprune_kernel::plan::{Findings, Relation, Sense};
use output::OutputUse;
pub use output::Outputs;
use std::collections::{HashMap, HashSet};
use std::ops::Range;
use value::Value;

/// A declared variable or param, or an array of them.
#[derive(Clone, Debug)]
pub struct Field {
    pub name: Name,
    pub dimensions: Vec<u32>,
    pub is_complex: bool,
}

impl Field {
    /// The names of its real elements, row by row.
    pub fn element_names(&self) -> Vec<String> {
        let names = self.dimensions.iter().fold(vec![self.name.text.clone()], |names, &length| {
            names
                .iter()
                .flat_map(|name| (0..length).map(move |index| format!("{name}[{index}]")))
                .collect()
        });
        let parts = |name: &String| [format!("{name}.re"), format!("{name}.im")];
        if self.is_complex { names.iter().flat_map(parts).collect() } else { names }
    }
}

#[derive(Clone, Debug)]
pub struct Variable {
    pub name: String,
    /// The lower and upper bound. `None` is infinite.
    pub bounds: [Option<Id>; 2],
    pub is_integer: bool,
}

/// A variable of a quantifier.
#[derive(Clone, Debug)]
pub struct BoundVariable {
    pub name: String,
    /// The lower and the upper end. `None` is infinite.
    pub range: [Option<Id>; 2],
    /// A constant that is 0 if the tests of the `if`s around its block fail whatever the variables are, and else 1.
    pub may_be_reached: Id,
}

/// `expr`, compared with zero.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub label: Option<String>,
    pub expr: Id,
    pub relation: Relation,
    pub place: Place,
}

/// A product of a small square matrix with a matrix or a vector. Each is given row by row.
#[derive(Clone, Debug)]
pub struct MatrixProduct {
    /// The rows of each.
    pub size: usize,
    pub left: Vec<Id>,
    pub right: Vec<Id>,
    pub result: Vec<Id>,
}

/// A model with nothing left to unroll.
#[derive(Debug, Default)]
pub struct System {
    pub graph: Graph,
    pub fields: Vec<Field>,
    pub variables: Vec<Variable>,
    /// See [`Model::initial_values`].
    pub initial_values: Vec<(u32, f64)>,
    pub params: Vec<Field>,
    /// The names of the constants that can be set from outside.
    pub constants: Vec<String>,
    pub constraints: Vec<Constraint>,
    /// The constraints that have quantifiers.
    pub formulas: Vec<Formula>,
    /// The variables of all quantifiers, whose nodes are numbered from [`FIRST_BOUND`].
    pub bound: Vec<BoundVariable>,
    /// For each formula, once they have been studied.
    pub findings: Vec<Findings>,
    /// Expressions that are not negative at any solution.
    pub implied: Vec<Id>,
    /// As it was written.
    pub objective: Option<(Sense, Id)>,
    pub outputs: Outputs,
    /// Consequences of the constraints, each a list of alternatives.
    pub cases: Vec<Condition>,
    /// Those that have a variable, for the rewriting of chains.
    pub matrix_products: Vec<MatrixProduct>,
    /// Each `||` as it was written, and the constraints that it has become.
    pub disjunctions: Vec<(Condition, Range<usize>)>,
    /// Some equation is the test of an `if`, or under a quantifier, where a tolerance cannot relax it.
    pub has_rigid_equations: bool,
    pub as_written: bool,
    pub fingerprint: u128,
}

impl System {
    /// A constraint's label, or its number from 1.
    pub fn constraint_name(&self, index: usize) -> String {
        self.constraints[index].label.clone().unwrap_or_else(|| format!("#{}", index + 1))
    }

    /// What says that one of some alternatives holds.
    pub fn lowered(&mut self, alternatives: &Condition) -> Lowered {
        let variables = &self.variables;
        let has_a_real_unknown = |graph: &Graph, expr: Id| {
            let is_real = |id: Id| matches!(graph[id], Node::Variable(index) if !variables[index as usize].is_integer);
            graph.below(&[expr], |id| graph.facts(id).has_variables).into_iter().any(is_real)
        };
        self.graph.lowered(alternatives, &has_a_real_unknown)
    }

    /// For each variable, whether a formula has it.
    pub fn is_in_a_formula(&self) -> Vec<bool> {
        let mut is_used = vec![false; self.variables.len()];
        let all = self.formulas.iter().flat_map(|formula| self.graph.variables_in(formula));
        for index in all.filter(|&index| index < FIRST_BOUND) {
            is_used[index as usize] = true;
        }
        is_used
    }

    /// The variables of an expression, each once.
    pub fn variables_of(&self, expr: Id) -> Vec<usize> {
        let nodes = self.graph.below(&[expr], |id| self.graph.facts(id).has_variables);
        let variable = |id: Id| {
            if let Node::Variable(index) = self.graph[id] { Some(index as usize) } else { None }
        };
        nodes.into_iter().filter_map(variable).collect()
    }
}

/// Checks a model. Returns `None` if it, or its parsing, had an error.
pub fn check(model: &Model, diagnostics: &mut Diagnostics) -> Option<System> {
    // Constants are folded in interval arithmetic from here on.
    if let Err(deviation) = environment::check() {
        diagnostics.error(model.place, deviation.cause(), deviation.fix());
        return None;
    }
    names::resolve(model, diagnostics);
    let mut checker = Checker {
        system: System {
            as_written: model.as_written,
            fingerprint: model.fingerprint,
            initial_values: model.initial_values.clone(),
            ..System::default()
        },
        diagnostics,
        settings: &model.settings,
        may_be_false: model.may_be_false,
        dialect: Dialect::Macro,
        globals: HashMap::new(),
        functions: HashMap::new(),
        locals: Vec::new(),
        frame: 0,
        counters: Vec::new(),
        repetitions: 1,
        work: 0,
        depth: 0,
        param_values: 0,
        collected: None,
        assumed: Vec::new(),
        quantifiers: 0,
        program_length: 0,
        has_atanhc: false,
        placeholders: 0,
        tables: HashMap::new(),
        only_for_outputs: HashSet::new(),
        output_use: OutputUse::Refused,
    };
    checker.statements(&model.statements, true);
    let Checker { mut system, diagnostics, .. } = checker;
    let is_a_theorem = !system.bound.is_empty() && system.objective.is_none();
    if system.variables.is_empty() && !is_a_theorem && !diagnostics.has_errors() {
        diagnostics.error(
            model.place,
            "the model has no variable",
            "declare one, as in `var x in [0, 1];`",
        );
    }
    if let Some(first) =
        system.outputs.fields.first().filter(|_| is_a_theorem && system.variables.is_empty())
    {
        diagnostics.error(
            first.name.place,
            "a theorem has no solutions to give an output for",
            "remove it, or declare a variable with `var`",
        );
    }
    if diagnostics.has_errors() {
        return None;
    }
    // Only an `.nl` file has such names, and there each field is one variable.
    for ((field, variable), name) in
        system.fields.iter_mut().zip(&mut system.variables).zip(&model.variable_names)
    {
        field.name.text = name.clone();
        variable.name = name.clone();
    }
    structure::warn(&system, diagnostics);

    // A theorem is all formulas, also its constraints on params alone.
    if system.variables.is_empty() {
        let atom = |own: Constraint| Formula::Plain(Condition::Atom(own.expr, own.relation));
        system.formulas.extend(system.constraints.drain(..).map(atom));
        (system.cases, system.disjunctions) = Default::default();
    }
    Some(system)
}

/// Runs a model's statements. A name that is not found has been reported by `names`.
struct Checker<'a> {
    system: System,
    diagnostics: &'a mut Diagnostics,
    settings: &'a [Setting],
    /// See [`Model::may_be_false`].
    may_be_false: bool,
    dialect: Dialect,
    globals: HashMap<&'a str, Value>,
    functions: HashMap<&'a str, (&'a Function, Dialect)>,
    locals: Vec<(&'a str, Value)>,
    /// Where the locals of the function being run start.
    frame: usize,
    /// The loops being run, and their counters.
    counters: Vec<(&'a str, i64)>,
    /// The product of those loops' lengths.
    repetitions: u64,
    work: u64,
    /// See [`Checker::count_program`].
    program_length: u64,
    has_atanhc: bool,
    depth: u32,
    param_values: usize,
    /// The constraints so far of a block under a quantifier, or whose condition is not known at build time.
    collected: Option<Vec<Formula>>,
    /// What the `if`s around the statement assume, as far as it is not known at build time.
    assumed: Vec<Condition>,
    /// How many quantifiers are around the statement.
    quantifiers: u32,
    /// How many variables have stood in for a function's arguments.
    placeholders: u32,
    tables: table::Tables,
    /// The outputs, and the `let`s that use one.
    only_for_outputs: HashSet<&'a str>,
    output_use: OutputUse,
}

impl Checker<'_> {
    /// Reports an error, with the loop values that led to it.
    fn error(
        &mut self,
        place: Place,
        message: impl Into<String>,
        help: impl Into<String>,
    ) -> Reported {
        let mut message = message.into();
        for (position, (name, value)) in self.counters.iter().enumerate() {
            message +=
                &format!("{} {name} = {value}", if position == 0 { ", when" } else { " and" });
        }
        self.diagnostics.error(place, message, help)
    }

    /// Reports a limit that was passed, and ends the checking.
    fn beyond_limit(&mut self, place: Place, message: String, help: &str) -> Reported {
        self.diagnostics.error(place, message, help);
        self.diagnostics.stop();
        Reported
    }

    fn too_large(&mut self, place: Place) -> Reported {
        let message = format!("the model unrolls to more than {} operations", limits::UNROLLED);
        self.beyond_limit(
            place,
            message,
            "shorten its loops and arrays, or share repeated parts with `let`",
        )
    }

    /// Counts the programs that a comparison will get. A part that several comparisons share is made once, and so
    /// is little work here, but each of them compiles it again.
    fn count_program(&mut self, expr: Id, place: Place) -> Checked<()> {
        self.program_length += self.system.graph.length(expr) as u64;
        if self.program_length <= limits::WRITTEN_OUT {
            return Ok(());
        }
        let message = format!(
            "the constraints have more than {} operations, with each `let` written out",
            limits::WRITTEN_OUT
        );
        let help = "give a long part that many of them use a variable and an equation of its own";
        Err(self.beyond_limit(place, message, help))
    }

    /// Counts work against the limit on the unrolled size, and also what the graph has done since the
    /// last call.
    fn spend(&mut self, work: u64, place: Place) -> Checked<()> {
        let rebuilt = std::mem::take(&mut self.system.graph.visits);
        self.work = self.work.saturating_add(work).saturating_add(rebuilt);
        if self.diagnostics.is_full() {
            Err(Reported)
        } else if self.work > limits::UNROLLED {
            Err(self.too_large(place))
        } else {
            Ok(())
        }
    }
}
