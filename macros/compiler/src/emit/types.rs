//! The struct that gives a solution its typed fields, and Rust's names for a model's.

use super::Emitter;
use crate::check::Field;
use crate::syntax::ast::Name;
use boxprune_kernel::plan::Plan;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};
use std::collections::HashSet;

/// The names that cannot be fields, even as raw identifiers.
const RESERVED: [&str; 5] = ["self", "Self", "super", "crate", "_"];

fn ident(name: &str, span: Span) -> Ident {
    // `gen` is a keyword only in some editions, so syn lets it pass.
    let plain = syn::parse_str::<Ident>(name).is_ok() && name != "gen";
    if plain { Ident::new(name, span) } else { Ident::new_raw(name, span) }
}

impl Emitter {
    /// A param, as the identifier that the user wrote, so that it sees the user's scope.
    fn param_ident(&self, name: &Name) -> Ident {
        let span = self.spans[name.place.start as usize];
        if RESERVED.contains(&name.text.as_str()) {
            Ident::new(&name.text, span)
        } else {
            ident(&name.text, span)
        }
    }

    /// The params that have no Rust expression of their own.
    pub(super) fn arguments(&self) -> Vec<Ident> {
        let bare =
            self.compiled.params.iter().filter(|name| !self.initializers.contains_key(&name.text));
        bare.map(|name| self.param_ident(name)).collect()
    }

    /// The Rust expression of each param.
    pub(super) fn param_values(&self) -> Vec<TokenStream> {
        let value = |name: &Name| match self.initializers.get(&name.text) {
            Some(expression) => quote!((#expression)),
            None => self.param_ident(name).into_token_stream(),
        };
        self.compiled.params.iter().map(value).collect()
    }

    pub(super) fn variables_type(
        &self,
        visibility: &TokenStream,
        name: &Ident,
        fields: &[Field],
        plan: &Plan,
    ) -> TokenStream {
        let root = &self.root;
        let mut taken: HashSet<_> = fields.iter().map(|field| field.name.text.clone()).collect();
        let idents: Vec<_> = fields
            .iter()
            .map(|field| ident(&field_name(&field.name.text, &mut taken), Span::call_site()))
            .collect();
        let types = fields.iter().map(|field| {
            let lengths = field
                .dimensions
                .iter()
                .rev()
                .map(|&length| proc_macro2::Literal::u32_unsuffixed(length));
            let element =
                if field.is_complex { quote!(#root::Complex) } else { quote!(#root::Interval) };
            lengths.fold(element, |element, length| quote!([#element; #length]))
        });
        let types: Vec<_> = types.collect();
        let definition = self.definition(plan, name, &idents, &types);
        quote! {
            /// The model's variables, as fields of a solution.
            #[derive(Clone, Debug, PartialEq)]
            #[allow(non_snake_case, dead_code, missing_docs, clippy::pedantic, clippy::nursery)]
            #visibility struct #name { #(pub #idents: #types),* }

            #definition
        }
    }
}

/// The name itself or, if no field can have it, a free one with underscores at its end.
fn field_name(name: &str, taken: &mut HashSet<String>) -> String {
    let is_identifier = |name: &str| {
        syn::parse_str::<Ident>(&format!("x{name}")).is_ok()
            && name
                .starts_with(|c: char| c == '_' || syn::parse_str::<Ident>(&c.to_string()).is_ok())
    };
    if !RESERVED.contains(&name) && is_identifier(name) {
        return name.to_owned();
    }
    let mut free: String = name.chars().map(|c| if c.is_ascii() { c } else { '_' }).collect();
    loop {
        free.push('_');
        if taken.insert(free.clone()) {
            return free;
        }
    }
}
