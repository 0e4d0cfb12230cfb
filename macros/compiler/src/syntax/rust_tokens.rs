//! Flattens a macro's token trees into the compiler's tokens.

use super::token::{SYMBOLS, Token, TokenKind};
use crate::diagnostic::Place;
use proc_macro2::{Delimiter, Ident, Literal, Spacing, Span, TokenStream, TokenTree};
use syn::ext::IdentExt;

/// The tokens of a model, and for each the Rust span that its place stands for.
#[derive(Default)]
pub struct RustTokens {
    pub tokens: Vec<Token>,
    pub spans: Vec<Span>,
}

impl RustTokens {
    pub fn new(stream: TokenStream, whole: Span) -> Self {
        let mut flat = Self::default();
        // An explicit stack, since the nesting is not yet known to be within the limit.
        let mut open = vec![(stream.into_iter(), None)];
        let mut joint = false;
        while let Some((trees, closing)) = open.last_mut() {
            let tree = trees.next();
            let joins = std::mem::replace(
                &mut joint,
                matches!(&tree, Some(TokenTree::Punct(punct)) if punct.spacing() == Spacing::Joint),
            );
            match tree {
                Some(TokenTree::Group(group)) => {
                    let (first, last) = match group.delimiter() {
                        Delimiter::Brace => ("{", "}"),
                        Delimiter::Bracket => ("[", "]"),
                        // An invisible group from `macro_rules!` binds like parentheses.
                        Delimiter::None if group.stream().into_iter().nth(1).is_none() => {
                            open.push((group.stream().into_iter(), None));
                            continue;
                        }
                        Delimiter::Parenthesis | Delimiter::None => ("(", ")"),
                    };
                    flat.push(TokenKind::Symbol(first), group.span_open());
                    open.push((group.stream().into_iter(), Some((last, group.span_close()))));
                }
                Some(TokenTree::Ident(ident)) => flat.push(word(&ident), ident.span()),
                Some(TokenTree::Literal(token)) => flat.push(literal(token.clone()), token.span()),
                Some(TokenTree::Punct(punct)) => {
                    flat.push_punct(punct.as_char(), joins, punct.span())
                }
                None => {
                    if let Some((symbol, span)) = *closing {
                        flat.push(TokenKind::Symbol(symbol), span);
                    }
                    open.pop();
                }
            }
        }
        flat.push(TokenKind::End, flat.spans.last().copied().unwrap_or(whole));
        flat
    }

    fn push(&mut self, kind: TokenKind, span: Span) {
        let start = self.spans.len() as u32;
        self.spans.push(span);
        self.tokens.push(Token { kind, place: Place { file: None, start, end: start + 1 } });
    }

    fn push_punct(&mut self, character: char, joins: bool, span: Span) {
        let symbol = |text: String| SYMBOLS.iter().copied().find(|symbol| *symbol == text);
        if joins
            && let Some(Token { kind: TokenKind::Symbol(before), place }) = self.tokens.last_mut()
            && let Some(joined) = symbol(format!("{before}{character}"))
        {
            *before = joined;
            place.end += 1;
            self.spans.push(span);
            return;
        }
        let kind = match symbol(character.to_string()) {
            Some(symbol) => TokenKind::Symbol(symbol),
            None if character == '|' => TokenKind::Symbol("|"),
            None => TokenKind::invalid(
                format!("`{character}` has no meaning in a model"),
                super::token::help_for(character).unwrap_or("remove it"),
            ),
        };
        self.push(kind, span);
    }
}

fn word(ident: &Ident) -> TokenKind {
    TokenKind::Word(ident.unraw().to_string())
}

fn literal(token: Literal) -> TokenKind {
    match syn::Lit::new(token) {
        syn::Lit::Int(int) => TokenKind::number(int.base10_digits(), int.suffix()),
        syn::Lit::Float(float) => TokenKind::number(float.base10_digits(), float.suffix()),
        syn::Lit::Str(text) => TokenKind::Text(text.value()),
        _ => TokenKind::invalid("this literal is not a number".into(), "write a decimal number"),
    }
}
