//! Prints the revisions in single precision as Rust. The calls are those that their tables make, in the same order.

use super::routine::build_time;
use boxprune_kernel::plan::Plan;
use boxprune_kernel::program::Register;
use boxprune_kernel::single::{Operation, Revision, SHORT_FUNCTIONS, Term};
use boxprune_kernel::{Binary, Side, Unary};
use proc_macro2::{TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::collections::BTreeMap;
use std::ops::Range;

/// How much build time a model's revisions may take, in the units of [`cost`]. What does not fit runs from its table.
const BUDGET: usize = 4_000;

/// The build time of a revision. A function that is not short is a call, whatever it costs to run.
fn cost(revision: &Revision) -> usize {
    let weight = |operation: &Operation| match operation {
        Operation::Sum { terms, .. } => 2 + 4 * terms.len(),
        Operation::Mul(..) | Operation::Div(..) => 16,
        Operation::Unary(Unary::Sin | Unary::Cos, _) => 36,
        Operation::Unary(Unary::Exp | Unary::Ln | Unary::Tanh, _) => 20,
        Operation::Power(..) | Operation::Unary(..) | Operation::Binary(..) => 6,
    };
    let size = 2 * revision.variables as usize
        + revision.steps.iter().map(|step| weight(&step.operation)).sum::<usize>();
    build_time(size)
}

/// The revisions to emit, each with its shape. Those that most reductions share go first.
fn chosen(plan: &Plan) -> Vec<(u32, Revision)> {
    let mut uses = BTreeMap::<u32, usize>::new();
    for form in &plan.reductions {
        *uses.entry(form.shape).or_default() += 1;
    }
    let mut shapes: Vec<_> = uses.keys().copied().collect();
    shapes.sort_by_key(|shape| std::cmp::Reverse(uses[shape]));

    let mut left = BUDGET;
    let revisions = shapes.into_iter().filter_map(|shape| Some((shape, plan.revision(shape)?)));
    revisions
        .filter(|(_, revision)| left.checked_sub(cost(revision)).map(|rest| left = rest).is_some())
        .collect()
}

/// The items of the generated code, and the entries of its table.
pub fn revisions(root: &TokenTree, plan: &Plan) -> (TokenStream, Vec<TokenStream>) {
    let mut items = TokenStream::new();
    let mut entries = Vec::new();
    for (shape, revision) in chosen(plan) {
        let name = format_ident!("ReviseShape{shape}");
        let body: TokenStream = Printer { revision: &revision, lines: Vec::new() }
            .body()
            .parse()
            .expect("the printed code is Rust");
        items.extend(quote! {
            pub struct #name;
            impl RevisionRoutine for #name {
                #[inline(always)]
                fn run<S: Singles>(pass: &mut Pass<'_, S>) -> Revised { #body }
                #root::__private::revision_entry!();
            }
        });
        entries.push(quote!((#shape, #root::__private::RevisionCode::of::<revisions::#name>)));
    }
    let module = quote! {
        #[allow(unused, unreachable_pub, clippy::all, clippy::pedantic, clippy::nursery)]
        mod revisions {
            use #root::__private::{Binary, Pass, Revised, RevisionRoutine, Side, Singles, Unary};
            #items
        }
    };
    (module, entries)
}

/// In the printed code, `v` is a register, `forward` its value before the backward pass, `term` a padded term, and `sum` all of a
/// sum before that term.
struct Printer<'a> {
    revision: &'a Revision,
    lines: Vec<String>,
}

impl Printer<'_> {
    fn body(mut self) -> String {
        let revision = self.revision;
        self.lines.push(format!(
            "pass.expect({}, {});",
            revision.variables,
            revision.number_count()
        ));
        self.lines
            .extend((0..revision.variables).map(|at| format!("let mut v{at} = pass.load({at});")));
        for (at, register) in (revision.variables..revision.first_step()).enumerate() {
            self.lines.push(format!("let mut v{register} = pass.constant({});", 2 * at));
        }

        let registers = revision.first_step()..revision.first_step() + revision.steps.len() as u32;
        for (register, step) in registers.clone().zip(&revision.steps) {
            let value = self.forward(&step.operation);
            self.lines.push(format!("let mut v{register} = {value};"));
            if step.guards.is_some() {
                self.lines.push(format!("let forward{register} = v{register};"));
            }
        }
        self.lines.push(format!(
            "if let Some(ending) = pass.aim(&mut v{}) {{ return ending; }}",
            revision.root
        ));

        let mut block_ends = Vec::new();
        for (register, step) in registers.zip(&revision.steps).rev() {
            if let Some(guarded) = step.guards {
                self.lines.push(format!("if pass.is_cut(&v{register}, &forward{register}) {{"));
                block_ends.push(register - guarded);
            }
            self.backward(&step.operation, register);
            while block_ends.pop_if(|end| *end == register).is_some() {
                self.lines.push("}".to_owned());
            }
        }
        self.lines.extend((0..revision.variables).map(|at| format!("pass.store({at}, &v{at});")));
        self.lines.push("Revised::Narrowed".to_owned());
        self.lines.join("\n")
    }

    /// Prints what an operation needs first, and returns the expression of its value.
    fn forward(&mut self, operation: &Operation) -> String {
        match *operation {
            Operation::Sum { ref terms, first_number, .. } => {
                let mut total = format!("pass.constant({first_number})");
                for (at, term) in terms.clone().zip(self.revision.terms_of(terms)) {
                    let sign = if term.is_negated { ".negated()" } else { "" };
                    let factor = scaling(term, first_number + 2 + 2 * (at - terms.start));
                    self.lines.push(format!("let sum{at} = {total};"));
                    self.lines.push(format!(
                        "let term{at} = v{}{sign}{factor}.term({});",
                        term.register,
                        terms.len()
                    ));
                    total = format!("sum{at}.and(&term{at})");
                }
                format!("pass.sum(&{total})")
            }
            Operation::Mul(a, b) => format!("pass.mul(&v{a}, &v{b})"),
            Operation::Div(a, b) => format!("pass.div(&v{a}, &v{b})"),
            Operation::Power(a, 2) => format!("pass.square(&v{a})"),
            Operation::Power(a, exponent) => format!("pass.power(&v{a}, {exponent})"),
            Operation::Unary(function, a) => {
                if function.is_partial() {
                    self.lines.push(format!("pass.restrict(Unary::{function:?}, &mut v{a});"));
                }
                match SHORT_FUNCTIONS.contains(&function) {
                    true => format!("pass.{}(&v{a})", function.name()),
                    false => format!("pass.unary(Unary::{function:?}, &v{a})"),
                }
            }
            Operation::Binary(function, a, b) => {
                format!("pass.binary(Binary::{function:?}, &v{a}, &v{b})")
            }
        }
    }

    /// Prints the reverse of an operation, which narrows its operands.
    fn backward(&mut self, operation: &Operation, result: Register) {
        let line = match *operation {
            Operation::Sum { ref terms, first_number, .. } => {
                return self.narrow_terms(terms, first_number, result);
            }
            Operation::Mul(a, b) => {
                self.narrow_left(a, b, "narrow_factor", result);
                format!("v{b}.narrow_factor(&left, &v{result});")
            }
            Operation::Div(a, b) => {
                self.narrow_left(a, b, "narrow_dividend", result);
                format!("v{b}.narrow_factor(&v{result}, &left);")
            }
            Operation::Power(a, 2) => format!("v{a}.narrow_squared(&v{result});"),
            Operation::Power(a, exponent) => format!("v{a}.narrow_base({exponent}, &v{result});"),
            Operation::Unary(function, a) if SHORT_FUNCTIONS.contains(&function) => {
                format!("v{a}.narrow_{}(&v{result});", function.name())
            }
            Operation::Unary(function, a) => {
                format!("v{a}.narrow_argument(Unary::{function:?}, &v{result});")
            }
            Operation::Binary(function, a, b) => {
                return self.narrow_operands(function, a, b, result);
            }
        };
        self.lines.push(line);
    }

    /// Each term lies in the result less all others. `later` is the sum of those after it, less the result.
    fn narrow_terms(&mut self, terms: &Range<u32>, first_number: u32, result: Register) {
        self.lines.push(format!("let later = v{result}.negated().term({});", terms.len()));
        for (at, term) in terms.clone().zip(self.revision.terms_of(terms)).rev() {
            let sign = if term.is_negated { "" } else { ".negated()" };
            let reciprocal = scaling(term, first_number + 3 + 2 * (at - terms.start));
            self.lines.push(format!(
                "v{}.narrow(&sum{at}.and(&later){reciprocal}{sign});",
                term.register
            ));
            if at > terms.start {
                self.lines.push(format!("let later = later.and(&term{at});"));
            }
        }
    }

    /// The first half of the reverse of a product or a quotient. It keeps both operands as they were, as `left` and `right`.
    fn narrow_left(&mut self, a: Register, b: Register, method: &str, result: Register) {
        self.lines.push(format!("let (left, right) = (v{a}, v{b});"));
        if !self.revision.is_constant(a) {
            self.lines.push(format!("v{a}.{method}(&right, &v{result});"));
        }
    }

    fn narrow_operands(&mut self, function: Binary, a: Register, b: Register, result: Register) {
        for (side, own, other) in [(Side::Left, a, b), (Side::Right, b, a)] {
            if !self.revision.is_constant(own) {
                self.lines.push(format!("let other = v{other};"));
                self.lines.push(format!(
                    "v{own}.narrow_operand(Binary::{function:?}, Side::{side:?}, &other, &v{result});"
                ));
            }
        }
    }
}

/// The call that multiplies by the number of this index, unless the term's factor is 1.
fn scaling(term: &Term, number: u32) -> String {
    term.factor.map(|_| format!(".by(pass.number({number}))")).unwrap_or_default()
}
