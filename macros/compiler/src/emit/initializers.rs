//! Takes the Rust expression out of each `param r = cfg.r;`, so that the parser sees `param r;`.

use proc_macro2::{Delimiter, TokenStream, TokenTree};
use std::collections::HashMap;
use syn::ext::IdentExt;

/// The Rust expression of each param that has one, by its name.
pub type Initializers = HashMap<String, TokenStream>;

fn is_punct(tree: &TokenTree, character: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == character)
}

fn is_group(tree: &TokenTree, delimiter: Delimiter) -> bool {
    matches!(tree, TokenTree::Group(group) if group.delimiter() == delimiter)
}

/// How many trees the expression at the front has. A comma inside `f::<A, B>()` does not end it.
fn length_of_the_expression(trees: &[TokenTree]) -> usize {
    let mut open = 0_usize;
    for (at, tree) in trees.iter().enumerate() {
        if is_punct(tree, ';') || (is_punct(tree, ',') && open == 0) {
            return at;
        }
        let follows_a_path = at > 0 && is_punct(&trees[at - 1], ':');
        open += usize::from(is_punct(tree, '<') && (open > 0 || follows_a_path));
        open = open.saturating_sub(is_punct(tree, '>').into());
    }
    trees.len()
}

pub fn split_off(body: TokenStream) -> (TokenStream, Initializers) {
    let trees: Vec<_> = body.into_iter().collect();
    let mut rest = &trees[..];
    let mut kept = Vec::new();
    let mut initializers = Initializers::new();
    // Inside a `param` statement, its latest name.
    let mut param: Option<String> = None;

    while let [tree, after @ ..] = rest {
        rest = after;
        match (tree, after.first(), &param) {
            (_, _, Some(name)) if is_punct(tree, '=') && length_of_the_expression(after) > 0 => {
                let expression;
                (expression, rest) = after.split_at(length_of_the_expression(after));
                initializers.insert(name.clone(), expression.iter().cloned().collect());
                continue;
            }
            (TokenTree::Ident(word), _, Some(_)) => param = Some(word.unraw().to_string()),
            (TokenTree::Ident(word), Some(TokenTree::Ident(next)), None)
                if word == "param" && next != "in" =>
            {
                param = Some(String::new());
            }
            _ if is_punct(tree, ',') || is_group(tree, Delimiter::Bracket) => {}
            _ => param = None,
        }
        kept.push(tree.clone());
    }
    (kept.into_iter().collect(), initializers)
}
