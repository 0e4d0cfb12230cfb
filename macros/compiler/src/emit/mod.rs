//! The macro: reads Rust tokens, runs the compiler, and emits Rust.

mod initializers;
mod messages;
mod revision;
mod routine;
mod types;

use crate::check::{self, Field};
use crate::diagnostic::Diagnostics;
use crate::syntax::ast::{Name, Statement};
use crate::syntax::rust_tokens::RustTokens;
use crate::syntax::{Dialect, parse_tokens};
use crate::{compile, with_large_stack};
use boxprune_kernel::plan::Plan;
use proc_macro2::{Delimiter, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use std::path::PathBuf;

/// What stands before the body of a model that is an item.
struct Header {
    attributes: TokenStream,
    visibility: TokenStream,
    name: Ident,
}

/// What the compiler made of one model's tokens.
struct Compiled {
    model: Option<(Plan, Vec<Field>)>,
    /// Known even after an error, so that calls of the constructor raise no further one.
    params: Vec<Name>,
    includes: Vec<PathBuf>,
    diagnostics: Diagnostics,
}

/// Emits one model.
struct Emitter {
    /// The path of the `boxprune` crate.
    root: TokenTree,
    spans: Vec<Span>,
    initializers: initializers::Initializers,
    compiled: Compiled,
}

/// Expands the path of the `boxprune` crate followed by a model's statements, or by named models.
pub fn expand(input: TokenStream) -> TokenStream {
    let mut trees = input.into_iter();
    let Some(root) = trees.next() else { return TokenStream::new() };
    let trees: Vec<_> = trees.collect();
    let mut rest = &trees[..];
    let mut output = TokenStream::new();
    while let Some((header, body, after)) = split_item(rest) {
        output.extend(Emitter::new(root.clone(), body, header.name.span()).item(&header));
        rest = after;
    }
    match rest.first() {
        _ if rest.len() == trees.len() => {
            Emitter::new(root, trees.into_iter().collect(), Span::call_site()).expression()
        }
        Some(stray) => {
            let message =
                "expected `model Name { … }`\nhelp: statements belong inside a model's braces";
            output.extend(syn::Error::new(stray.span(), message).into_compile_error());
            output
        }
        None => output,
    }
}

/// Splits `#[attribute] pub model Name { body }` off the front.
fn split_item(trees: &[TokenTree]) -> Option<(Header, TokenStream, &[TokenTree])> {
    use TokenTree::{Group, Ident, Punct};
    let mut attributes = 0;
    while matches!(&trees[attributes..], [Punct(hash), Group(_), ..] if hash.as_char() == '#') {
        attributes += 2;
    }
    let keyword = match &trees[attributes..] {
        [Ident(word), Group(_), ..] if word == "pub" => attributes + 2,
        [Ident(word), ..] if word == "pub" => attributes + 1,
        [Group(group), ..] if group.delimiter() == Delimiter::None => attributes + 1,
        _ => attributes,
    };
    match &trees[keyword..] {
        [Ident(word), Ident(name), Group(body), rest @ ..]
            if word == "model" && body.delimiter() == Delimiter::Brace =>
        {
            let header = Header {
                attributes: trees[..attributes].iter().cloned().collect(),
                visibility: trees[attributes..keyword].iter().cloned().collect(),
                name: name.clone(),
            };
            Some((header, body.stream(), rest))
        }
        _ => None,
    }
}

impl Emitter {
    fn new(root: TokenTree, body: TokenStream, whole: Span) -> Self {
        let (body, initializers) = initializers::split_off(body);
        let RustTokens { tokens, spans } = RustTokens::new(body, whole);
        let folder = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let compiled = with_large_stack(|| {
            let mut diagnostics = Diagnostics::default();
            let model = parse_tokens(&tokens, Dialect::Macro, Some(&folder), &mut diagnostics);
            let params = model.statements.iter().flat_map(|statement| match statement {
                Statement::Params(names) => &names[..],
                _ => &[],
            });
            let params: Vec<_> = params.map(|declared| declared.name.clone()).collect();
            let system = check::check(&model, &mut diagnostics);
            let compiled = system.map(|mut system| {
                let fields = [&system.fields[..], &system.outputs.fields].concat();
                (compile(&mut system), fields)
            });
            Compiled { model: compiled, params, includes: model.includes, diagnostics }
        });
        Self { root, spans, initializers, compiled }
    }

    fn expression(&self) -> TokenStream {
        let Some((plan, fields)) = &self.compiled.model else {
            // The last error is the block's value, which silences every use of it.
            let errors = self.errors();
            return quote!({ #(#errors);* });
        };
        let root = &self.root;
        let name = Ident::new("Variables", Span::mixed_site());
        let variables = self.variables_type(&quote!(), &name, fields, plan);
        let params = self.param_values();
        // The params stand outside the block, where none of its names can hide them.
        quote! {
            #root::__private::model(
                { #variables ::core::marker::PhantomData::<#name> },
                &[#(&#params),*],
            )
        }
    }

    fn item(&self, Header { attributes, visibility, name }: &Header) -> TokenStream {
        let root = &self.root;
        let params = self.arguments();
        let values = self.param_values();
        let Some((plan, fields)) = &self.compiled.model else {
            let mut errors = self.errors();
            let last = errors.pop();
            let unnamed = params.iter().map(|_| quote!(_));
            return quote! {
                #(#errors;)*
                #attributes #visibility struct #name;
                impl #name { #visibility fn new(#(#unnamed: impl #root::Param),*) -> #last { loop {} } }
            };
        };
        let variables_name = format_ident!("{name}Variables");
        let variables = self.variables_type(visibility, &variables_name, fields, plan);
        let default = params.is_empty().then(|| {
            quote! {
                impl ::core::default::Default for #name {
                    fn default() -> Self { Self::new() }
                }
            }
        });
        quote! {
            #attributes
            #[derive(Clone, Debug)]
            #visibility struct #name(#root::Model<#variables_name>);

            #variables
            #default

            impl #name {
                /// The model, with its params in declared order. The solver reports a bad one.
                #[must_use]
                #[allow(non_snake_case, clippy::too_many_arguments, clippy::needless_pass_by_value)]
                #[allow(clippy::many_single_char_names, clippy::similar_names)]
                #visibility fn new(#(#params: impl #root::Param),*) -> Self {
                    Self(#root::__private::model(::core::marker::PhantomData, &[#(&#values),*]))
                }
            }

            impl ::core::ops::Deref for #name {
                type Target = #root::Model<#variables_name>;
                fn deref(&self) -> &Self::Target { &self.0 }
            }
        }
    }

    /// The model's tables and generated code, attached to the struct of its variables.
    fn definition(
        &self,
        plan: &Plan,
        name: &Ident,
        fields: &[Ident],
        types: &[TokenStream],
    ) -> TokenStream {
        let root = &self.root;
        let routine::Routines { items, search, evaluation } = routine::routines(root, plan);
        let (revision_items, revisions) = revision::revisions(root, plan);
        let bytes = Literal::byte_string(&plan.encode());
        let warnings = self.warnings();
        let includes = self.compiled.includes.iter().filter_map(|path| path.to_str());
        // Unoptimised, generated code is far slower than the runtime's own loop over a table.
        let table = |entries: &[TokenStream]| quote!(if ::core::cfg!(debug_assertions) { &[] } else { &[#(#entries),*] });
        let search = table(&search);
        let evaluation = table(&evaluation);
        let revisions = table(&revisions);
        quote! {
            const _: () = {
                #items
                #revision_items
                #warnings
                // Makes a change to an included file rebuild the model.
                #(const _: &[u8] = ::core::include_bytes!(#includes);)*

                #[derive(Clone, Debug, PartialEq)]
                #[allow(non_snake_case, dead_code, missing_docs, unreachable_pub, unnameable_types, clippy::pedantic, clippy::nursery)]
                pub struct Midpoint { #(pub #fields: <#types as #root::Variables>::Midpoint),* }

                // A theorem has no variable to take.
                #[allow(unused_variables)]
                impl #root::Variables for #name {
                    type Midpoint = Midpoint;

                    const EVALUATION: #root::__private::CodeTable = #evaluation;

                    fn take(bounds: &mut &[#root::Interval]) -> Self {
                        Self { #(#fields: #root::Variables::take(bounds)),* }
                    }

                    fn take_midpoint(bounds: &mut &[#root::Interval]) -> Midpoint {
                        Midpoint { #(#fields: <#types as #root::Variables>::take_midpoint(bounds)),* }
                    }
                }

                impl #root::__private::Generated for #name {
                    fn embedded() -> &'static #root::__private::Embedded {
                        const CODE: #root::__private::CodeTable = #search;
                        const REVISIONS: #root::__private::RevisionTable = #revisions;
                        static EMBEDDED: #root::__private::Embedded = #root::__private::Embedded::new(#bytes, CODE, REVISIONS);
                        &EMBEDDED
                    }
                }
            };
        }
    }
}
