//! The procedural macro behind `boxprune::constraints!`. Depend on `boxprune`, not on this crate.

use proc_macro::{Literal, TokenStream, TokenTree};

/// Compiles the models that follow the path of the `boxprune` crate.
#[proc_macro]
pub fn compile(input: TokenStream) -> TokenStream {
    boxprune_compiler::expand(input.into()).into()
}

/// The page of the manual that has the given name, with links that lead to the other pages in the API docs.
#[proc_macro]
pub fn manual_page(name: TokenStream) -> TokenStream {
    let folder = std::env::var("CARGO_MANIFEST_DIR").unwrap_or_default();
    // `docs` is a link to the checkout's folder, and a copy of it in a package. Where Git makes no links, it is a
    // plain file, and the checkout's folder serves.
    let path = |docs: &str| format!("{folder}/{docs}/{}.md", name.to_string().replace('_', "-"));
    let text = std::fs::read_to_string(path("docs"))
        .or_else(|_| std::fs::read_to_string(path("../docs")))
        .unwrap_or_else(|error| panic!("cannot read `{}`: {error}", path("docs")));

    // Each page is a module, so `](run-time.md` becomes `](../run_time/index.html`.
    let linked = |part: &str| match part.split_once(".md") {
        Some((page, rest)) if page.bytes().all(|own| own.is_ascii_lowercase() || own == b'-') => {
            format!("../{}/index.html{rest}", page.replace('-', "_"))
        }
        _ => part.to_owned(),
    };
    let text = text.split("](").map(linked).collect::<Vec<_>>().join("](");
    TokenTree::from(Literal::string(&text)).into()
}
