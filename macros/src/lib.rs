//! The procedural macro behind `boxprune::constraints!`. Depend on `boxprune`, not on this crate.

use proc_macro::TokenStream;

/// Compiles the models that follow the path of the `boxprune` crate.
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    boxprune_compiler::expand(input.into()).into()
}
