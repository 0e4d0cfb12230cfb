//! Prints programs as Rust, one line for each instruction.

use boxprune_kernel::plan::Plan;
use boxprune_kernel::program::{Instruction, Program, Register};
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::BTreeMap;
use std::fmt::Write;

/// How much code a model may have, in units of about one interval addition. What does not fit
/// runs from its table, at about half the speed.
const BUDGET: usize = 9_000;

/// Roughly the machine instructions of a program, which is what its build time grows with.
fn weight(program: &Program) -> usize {
    let weight = |instruction: &Instruction| match instruction {
        Instruction::Neg(_) => 0,
        Instruction::MulReverse(..) | Instruction::Div(..) | Instruction::PowerReverse(..) => 8,
        Instruction::Mul(..) | Instruction::Power(..) => 5,
        Instruction::Scale(..) | Instruction::Narrow(..) => 2,
        _ => 1,
    };
    20 + program.instructions.iter().map(weight).sum::<usize>()
}

/// The programs to emit, and their names: first the projections, which run far more often, and
/// first those that most constraints share.
fn chosen(plan: &Plan) -> BTreeMap<u32, String> {
    let mut uses: BTreeMap<(usize, u32, u32), usize> = BTreeMap::new();
    let shape = |index: u32| &plan.shapes[index as usize];
    for form in &plan.reductions {
        *uses.entry((0, form.shape, shape(form.shape).project)).or_default() += 1;
    }
    for form in plan.constraints.iter().map(|constraint| &constraint.form) {
        *uses.entry((1, form.shape, shape(form.shape).gradient)).or_default() += 1;
        *uses.entry((2, form.shape, shape(form.shape).evaluate)).or_default() += 1;
    }
    let mut candidates: Vec<_> = uses.into_iter().collect();
    candidates.sort_by_key(|&((role, ..), uses)| (role, std::cmp::Reverse(uses)));
    let mut left = BUDGET;
    let fitting = candidates.into_iter().filter_map(|((role, shape, program), _)| {
        left = left.checked_sub(weight(&plan.programs[program as usize]))?;
        Some((program, format!("{}Shape{shape}", ["Project", "Differentiate", "Evaluate"][role])))
    });
    fitting.collect()
}

/// The routines as items, and for each an entry of the model's table of code.
pub fn routines(root: &TokenTree, plan: &Plan) -> (TokenStream, Vec<TokenStream>) {
    let (mut items, mut table) = (TokenStream::new(), Vec::new());
    for (index, name) in chosen(plan) {
        let name = format_ident!("{name}");
        // One call into rustc's lexer is many times faster than one for each token.
        let body: TokenStream =
            body(&plan.programs[index as usize]).parse().expect("the printed code is Rust");
        items.extend(quote! {
            struct #name;
            #[allow(unused, clippy::all, clippy::pedantic, clippy::nursery)]
            impl #root::__private::Routine for #name {
                #[inline(always)]
                fn run<A: #root::__private::Arithmetic>(frame: &mut #root::__private::Frame<'_, A>) {
                    use #root::__private::{Binary, Side, Unary};
                    #body
                }
            }
        });
        table.push(quote!((#index, #root::__private::Code::of::<#name>())));
    }
    (items, table)
}

fn body(program: &Program) -> String {
    let (mut slots, mut constants) = (0, 0);
    let (mut text, mut block_ends) = (String::new(), Vec::new());
    for (position, &instruction) in (0..).zip(&program.instructions) {
        match instruction {
            Instruction::Input(slot) => slots = slots.max(slot + 1),
            Instruction::Constant(index) | Instruction::Scale(_, index) => {
                constants = constants.max(index + 1)
            }
            Instruction::IfCuts(.., length) => block_ends.push(position + length),
            _ => {}
        }
        let _ = writeln!(text, "{}", line(instruction, position));
        while block_ends.pop_if(|end| *end == position).is_some() {
            text.push('}');
        }
    }
    format!("frame.expect({slots}, {constants});\n{text}")
}

fn line(instruction: Instruction, position: Register) -> String {
    use Instruction::*;
    let value = match instruction {
        Input(slot) => format!("frame.input({slot})"),
        Constant(index) => format!("frame.constant({index})"),
        Integer(value) => format!("frame.integer({value})"),
        Target => "frame.target()".to_owned(),
        Neg(a) => format!("v{a}.neg()"),
        Add(a, b) => format!("v{a}.add(v{b})"),
        Sub(a, b) => format!("v{a}.sub(v{b})"),
        Mul(a, b) => format!("v{a}.mul(v{b})"),
        Div(a, b) => format!("v{a}.div(v{b})"),
        Scale(a, index) => format!("v{a}.scale(frame.factor({index}))"),
        Power(a, 2) => format!("v{a}.square()"),
        Power(a, exponent) => format!("v{a}.power({exponent})"),
        Unary(function, a) => format!("v{a}.unary(Unary::{function:?})"),
        Binary(function, a, b) => format!("v{a}.binary(Binary::{function:?}, v{b})"),
        Meet(a, b) => format!("v{a}.meet(v{b})"),
        MulReverse(a, b, result) => format!("v{a}.mul_reverse(v{b}, v{result})"),
        PowerReverse(a, 2, result) => format!("v{a}.square_reverse(v{result})"),
        PowerReverse(a, exponent, result) => format!("v{a}.power_reverse({exponent}, v{result})"),
        UnaryReverse(function, a, result) => {
            format!("v{a}.unary_reverse(Unary::{function:?}, v{result})")
        }
        BinaryReverse(function, side, a, b, result) => {
            format!("v{a}.binary_reverse(Binary::{function:?}, Side::{side:?}, v{b}, v{result})")
        }
        CheckDivisor(a) => return format!("frame.check(v{a}.divisor_faults());"),
        CheckUnary(function, a) => {
            return format!("frame.check(v{a}.unary_faults(Unary::{function:?}));");
        }
        CheckBinary(function, a, b) => {
            return format!("frame.check(v{a}.binary_faults(Binary::{function:?}, v{b}));");
        }
        Refute(a) => return format!("frame.refute(v{a});"),
        Cell(a) => return format!("let mut v{position} = v{a};"),
        Tighten(cell, a) => return format!("v{cell} = v{cell}.meet(v{a});"),
        Narrow(slot, a) => return format!("frame.narrow({slot}, v{a});"),
        Output(index, a) => return format!("frame.output({index}, v{a});"),
        IfCuts(wanted, value, _) => return format!("if frame.cuts(v{wanted}, v{value}) {{"),
    };
    format!("let v{position} = {value};")
}
