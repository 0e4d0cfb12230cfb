//! Prints programs as Rust, one line for each instruction.

use boxprune_kernel::plan::{Clause, Objective, Plan, PlannedForm, Relation};
use boxprune_kernel::program::{Instruction, Program, Register};
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::HashMap;
use std::fmt::Write;

/// How much build time a model may take in each [`Role`], in units of about one interval addition.
/// Together they are about 3 s on two cores. What does not fit runs from its table.
const BUDGETS: [usize; 3] = [3_000, 1_400, 800];
/// Programs that cost less together have their reverse operations inline, which is a tenth faster to run
/// and slower to build.
const INLINE_BELOW: usize = 3_000;
/// What a routine costs before its first instruction.
const OVERHEAD: usize = 20;
/// At this size the optimiser's quadratic passes take as long as all the others.
const DOUBLING_SIZE: usize = 800;

/// The build time of a program.
fn cost(program: &Program) -> usize {
    build_time(size(program))
}

/// The build time of any generated function of this size.
pub(super) fn build_time(size: usize) -> usize {
    OVERHEAD + size + size * size / DOUBLING_SIZE
}

/// Roughly the machine instructions of a program.
fn size(program: &Program) -> usize {
    let weight = |instruction: &Instruction| match instruction {
        Instruction::Neg(_) => 0,
        Instruction::MulReverse(..) | Instruction::Div(..) | Instruction::PowerReverse(..) => 8,
        Instruction::Mul(..) | Instruction::Power(..) => 5,
        Instruction::Branch(..) | Instruction::ArmReverse(..) | Instruction::TestReverse(..) => 4,
        Instruction::Scale(..) | Instruction::Narrow(..) => 2,
        _ => 1,
    };
    program.instructions.iter().map(weight).sum()
}

/// What a program is for. Projections run by far the most often.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum Role {
    Project,
    Differentiate,
    Evaluate,
}

/// Whether a search evaluates a shape often: Mohc does so with a reduction in which a variable repeats, and a paving with
/// its inequalities.
fn is_evaluated(plan: &Plan, shape: u32) -> bool {
    let has_repeats = !plan.shapes[shape as usize].repeated_slots.is_empty();
    (has_repeats && plan.reductions.iter().any(|form| form.shape == shape))
        || (is_a_paving(plan)
            && plan.constraints.iter().any(|constraint| constraint.form.shape == shape))
}

fn is_a_paving(plan: &Plan) -> bool {
    plan.objective.is_none()
        && plan.constraints.iter().all(|constraint| constraint.form.relation != Relation::Equal)
}

fn atoms(clause: &Clause) -> Vec<&PlannedForm> {
    match clause {
        Clause::Atom(form) => vec![form],
        Clause::All(parts) | Clause::Any(parts) => parts.iter().flat_map(atoms).collect(),
        Clause::Quantified(.., body) => atoms(body),
    }
}

/// The programs to emit, each with its role and shape. Those that most constraints share go first.
fn chosen(plan: &Plan) -> Vec<(Role, u32, u32)> {
    let mut uses: HashMap<(Role, u32, u32), usize> = HashMap::new();
    let shape = |index: u32| &plan.shapes[index as usize];
    for form in &plan.reductions {
        *uses.entry((Role::Project, form.shape, shape(form.shape).project)).or_default() += 1;
    }
    for form in plan.constraints.iter().map(|constraint| &constraint.form) {
        *uses.entry((Role::Differentiate, form.shape, shape(form.shape).gradient)).or_default() +=
            1;
        *uses.entry((Role::Evaluate, form.shape, shape(form.shape).evaluate)).or_default() += 1;
    }
    // A paving projects the opposite of each constraint, to find what is inner.
    if is_a_paving(plan) {
        for form in plan.constraints.iter().map(|constraint| &constraint.form) {
            *uses.entry((Role::Project, form.shape, shape(form.shape).project)).or_default() += 1;
        }
    }
    // An objective's gradient runs as often as those of all constraints.
    if let Some(Objective { written, substituted, independent, .. }) = &plan.objective {
        for form in independent.iter().map(|(form, _)| form).chain([written, substituted]) {
            let gradient = (Role::Differentiate, form.shape, shape(form.shape).gradient);
            *uses.entry(gradient).or_default() += 2;
        }
    }
    for form in plan.formulas.iter().flat_map(|formula| atoms(&formula.clause)) {
        *uses.entry((Role::Project, form.shape, shape(form.shape).project)).or_default() += 2;
        *uses.entry((Role::Differentiate, form.shape, shape(form.shape).gradient)).or_default() +=
            2;
    }
    // Mohc needs these of each reduction in which a variable repeats. They come last.
    for form in plan.reductions.iter().filter(|form| !shape(form.shape).repeated_slots.is_empty()) {
        uses.entry((Role::Differentiate, form.shape, shape(form.shape).gradient)).or_default();
        uses.entry((Role::Evaluate, form.shape, shape(form.shape).evaluate)).or_default();
    }

    let mut candidates: Vec<_> = uses.into_iter().collect();
    candidates.sort_by_key(|&(candidate, uses)| (candidate.0, std::cmp::Reverse(uses), candidate));

    let mut left = BUDGETS;
    let mut fits = |&(role, _, program): &(Role, u32, u32)| {
        let left = &mut left[role as usize];
        left.checked_sub(cost(&plan.programs[program as usize])).map(|rest| *left = rest).is_some()
    };
    candidates
        .into_iter()
        .map(|(candidate, _)| candidate)
        .filter(|candidate| fits(candidate))
        .collect()
}

/// A model's generated code.
#[derive(Default)]
pub struct Routines {
    pub items: TokenStream,
    /// The entries of the table of code that a search uses.
    pub search: Vec<TokenStream>,
    /// Those of the table that only `Model::evaluate` uses, and that is compiled only if it is called.
    pub evaluation: Vec<TokenStream>,
}

pub fn routines(root: &TokenTree, plan: &Plan) -> Routines {
    let mut routines = Routines::default();
    let mut items = TokenStream::new();
    let chosen = chosen(plan);
    let total: usize = chosen.iter().map(|&(.., index)| cost(&plan.programs[index as usize])).sum();
    let suffix = if total < INLINE_BELOW { "_inline" } else { "" };

    for (role, shape, index) in chosen {
        let name = format_ident!("{}Shape{shape}", format!("{role:?}"));
        // One call into rustc's lexer is many times faster than one for each token.
        let body: TokenStream =
            body(&plan.programs[index as usize], suffix).parse().expect("the printed code is Rust");
        items.extend(quote! {
            pub struct #name;
            impl Routine for #name {
                #[inline(always)]
                fn run<A: Arithmetic>(frame: &mut Local<'_, A>) { #body }
                #root::__private::entry!();
            }
        });
        let table = if role == Role::Evaluate && !is_evaluated(plan, shape) {
            &mut routines.evaluation
        } else {
            &mut routines.search
        };
        table.push(quote!((#index, #root::__private::Code::of::<routines::#name>)));
    }
    routines.items = quote! {
        #[allow(unused, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        mod routines {
            use #root::__private::{Arithmetic, Binary, Local, Routine, Side, Unary};
            #items
        }
    };
    routines
}

/// The `suffix` ends the names of the operations that can be inline or a call.
fn body(program: &Program, suffix: &str) -> String {
    let mut slots = 0;
    let mut constants = 0;
    let mut text = String::new();
    let mut block_ends = Vec::new();
    for (position, &instruction) in (0..).zip(&program.instructions) {
        match instruction {
            Instruction::Input(slot) => slots = slots.max(slot + 1),
            Instruction::Constant(index) | Instruction::Scale(_, index) => {
                constants = constants.max(index + 1)
            }
            Instruction::IfCuts(.., length) => block_ends.push(position + length),
            _ => {}
        }
        let _ = writeln!(text, "{}", line(instruction, position, suffix));
        while block_ends.pop_if(|end| *end == position).is_some() {
            text.push('}');
        }
    }
    format!("frame.expect({slots}, {constants});\n{text}")
}

fn line(instruction: Instruction, position: Register, suffix: &str) -> String {
    use Instruction::*;
    let value = match instruction {
        Input(slot) => format!("frame.input({slot})"),
        Constant(index) => format!("frame.constant({index})"),
        Integer(value) => format!("frame.integer({value})"),
        Target => "frame.target()".to_owned(),
        Neg(a) => format!("v{a}.neg()"),
        Add(a, b) => format!("v{a}.add(&v{b})"),
        Sub(a, b) => format!("v{a}.sub(&v{b})"),
        Mul(a, b) => format!("v{a}.mul(&v{b})"),
        Div(a, b) => format!("v{a}.div(&v{b})"),
        Scale(a, index) => format!("v{a}.scale(frame.factor({index}))"),
        Power(a, 2) => format!("v{a}.square()"),
        Power(a, exponent) => format!("v{a}.power({exponent})"),
        Unary(function, a) => format!("v{a}.unary(Unary::{function:?})"),
        Binary(function, a, b) => format!("v{a}.binary(Binary::{function:?}, &v{b})"),
        Lookup(a, code) => format!("frame.lookup(&v{a}, {code})"),
        LookupSlope(a, code) => format!("frame.lookup_slope(&v{a}, {code})"),
        LookupReverse(a, code, result) => {
            format!("frame.lookup_reverse(&v{a}, {code}, &v{result})")
        }
        Meet(a, b) => format!("v{a}.meet(&v{b})"),
        MulReverse(a, b, result) => format!("v{a}.mul_reverse{suffix}(&v{b}, &v{result})"),
        PowerReverse(a, 2, result) => format!("v{a}.square_reverse{suffix}(&v{result})"),
        PowerReverse(a, exponent, result) => format!("v{a}.power_reverse({exponent}, &v{result})"),
        UnaryReverse(function, a, result) => {
            format!("v{a}.unary_reverse(Unary::{function:?}, &v{result})")
        }
        BinaryReverse(function, side, a, b, result) => {
            format!("v{a}.binary_reverse(Binary::{function:?}, Side::{side:?}, &v{b}, &v{result})")
        }
        Branch(test, a, b) => format!("v{test}.branch(&v{a}, &v{b})"),
        ArmReverse(side, test, other, result) => {
            format!("v{test}.arm_reverse(Side::{side:?}, &v{other}, &v{result})")
        }
        TestReverse(a, b, result) => format!("v{a}.test_reverse(&v{b}, &v{result})"),
        CheckBranch(test) => return format!("frame.check(v{test}.branch_faults());"),
        CheckDivisor(a) => return format!("frame.check(v{a}.divisor_faults());"),
        CheckUnary(function, a) => {
            return format!("frame.check(v{a}.unary_faults(Unary::{function:?}));");
        }
        CheckBinary(function, a, b) => {
            return format!("frame.check(v{a}.binary_faults(Binary::{function:?}, &v{b}));");
        }
        Refute(a) => return format!("frame.refute(&v{a});"),
        Cell(a) => return format!("let mut v{position} = v{a};"),
        Tighten(cell, a) => return format!("v{cell} = v{cell}.meet(&v{a});"),
        Narrow(slot, a) => return format!("frame.narrow({slot}, &v{a});"),
        Output(index, a) => return format!("frame.output({index}, &v{a});"),
        IfCuts(wanted, value, _) => return format!("if frame.cuts(&v{wanted}, &v{value}) {{"),
    };
    format!("let v{position} = {value};")
}
