//! What the macro prints for a few small models, against the files in `snapshots`.
//!
//! `UPDATE_EXPECT=1 cargo test -p boxprune-compiler --features macro` writes those anew.

use boxprune_compiler::expand;
use expect_test::expect_file;
use proc_macro2::{Group, Literal, TokenStream, TokenTree};
use quote::quote;

/// Replaces the encoded plan, which nobody can read and which changes with every field of a plan.
fn without_the_plan(tokens: TokenStream) -> TokenStream {
    let replace = |tree| match tree {
        TokenTree::Group(group) => {
            Group::new(group.delimiter(), without_the_plan(group.stream())).into()
        }
        TokenTree::Literal(literal) if literal.to_string().starts_with("b\"") => {
            Literal::byte_string(b"the plan").into()
        }
        other => other,
    };
    tokens.into_iter().map(replace).collect()
}

fn expansion(model: TokenStream) -> TokenStream {
    without_the_plan(expand(quote!(boxprune #model)))
}

fn formatted(items: TokenStream) -> String {
    prettyplease::unparse(&syn::parse2(items).expect("the macro prints Rust"))
}

/// Only one module of generated code, since all around it is alike for every model.
fn module(name: &str, body: TokenStream) -> String {
    let all = formatted(expansion(quote!(model Example { #body })));
    let module = all.lines().skip_while(|line| *line != format!("    mod {name} {{")).skip(1);
    let inside = module.take_while(|line| *line != "    }");
    inside.map(|line| line.replacen("        ", "", 1) + "\n").collect()
}

#[test]
fn an_item_becomes_a_model_a_struct_of_variables_and_routines() {
    let items = expansion(quote! {
        /// A circle around the origin.
        pub model Circle {
            param radius;
            var x, y in [-2, 2];
            x^2 + y^2 == radius^2;
        }
    });
    expect_file!["snapshots/item.txt"].assert_eq(&formatted(items));
}

#[test]
fn an_expression_takes_its_params_from_outside_and_its_constraints_share_one_shape() {
    let model = expansion(quote! {
        param level, step = settings.step;
        var x[4] in [0, level];
        for i in 0..3 { x[i + 1] - x[i] >= step; }
    });
    let function = quote!(fn main() { let model = #model; });
    expect_file!["snapshots/expression.txt"].assert_eq(&formatted(function));
}

#[test]
fn a_partial_function_is_checked_and_reversed() {
    let code = module("routines", quote! { var x, y; ln(x) / y == atan2(y, x); });
    expect_file!["snapshots/functions.txt"].assert_eq(&code);
}

#[test]
fn a_branch_is_reversed_through_its_test_and_both_arms() {
    let code = module("routines", quote! { var x, y; y == if x > 1 { x^3 } else { 0.5 * x }; });
    expect_file!["snapshots/branch.txt"].assert_eq(&code);
}

#[test]
fn a_revision_in_single_precision_has_each_sum_as_a_run_of_terms() {
    let code =
        module("revisions", quote! { var x, y; 3 * x * sin(y) - ln(x) / y^2 + atan(x) == 0.5; });
    expect_file!["snapshots/revision.txt"].assert_eq(&code);
}
