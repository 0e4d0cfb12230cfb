//! What to do about a name that is not known.

use crate::builtin::Builtin;
use crate::syntax::no_rust_function;

/// The candidate that is most like `name`, if any is close. Two letters that differ are not.
fn nearest<'a>(name: &str, candidates: impl Iterator<Item = &'a str>) -> Option<&'a str> {
    let lowercase = name.to_lowercase();
    let length = name.chars().count();
    let similar =
        candidates.filter(|candidate| candidate.len().abs_diff(name.len()) <= 3 && length <= 64);
    let distances = similar.map(|candidate| {
        (strsim::damerau_levenshtein(&lowercase, &candidate.to_lowercase()), candidate)
    });
    let most = length.div_ceil(3).min(length.saturating_sub(1));
    distances.min().filter(|(distance, _)| *distance <= most).map(|(_, candidate)| candidate)
}

pub fn for_a_value<'a>(
    name: &str,
    known: impl Iterator<Item = &'a str>,
    minibex: bool,
    needs_a_constant: bool,
) -> String {
    let declare = if minibex {
        "declare it under `constants` or `variables`".to_owned()
    } else if needs_a_constant {
        format!(
            "declare it in the model, as in `const {name} = 3;`: a model cannot see Rust's constants. For a size that is known only at run time, use `Builder`"
        )
    } else {
        format!(
            "declare it first, with `var {name};`, or with `param {name};` for a value from Rust"
        )
    };
    match nearest(name, known.chain(["pi", "inf"])) {
        _ if name == "e" && !needs_a_constant => format!(
            "for Euler's number write `exp(1)`, and for `e^x` write `exp(x)`. Otherwise {declare}"
        ),
        _ if matches!(name, "i" | "j") && !minibex && !needs_a_constant => {
            format!("for the imaginary unit write `1i`. Otherwise {declare}")
        }
        Some(near) => format!("did you mean `{near}`? If not, {declare}"),
        None => declare,
    }
}

pub fn for_a_function<'a>(name: &str, own: impl Iterator<Item = &'a str>, minibex: bool) -> String {
    let define =
        if minibex { "define it before its first use".to_owned() } else { no_rust_function(name) };
    match name {
        "log" => "write `ln`, `log2` or `log10`".to_owned(),
        "pow" | "powi" | "powf" | "sqr" => "write a power with `^`, as in `x^2`".to_owned(),
        "sum" | "prod" if minibex => format!("write `{name}(i=1:n, x(i))`"),
        "prod" | "array" if !minibex => format!("write `{name}(j in 0..N, x[j])`"),
        "fold" | "scan" if !minibex => format!("write `{name}(i in 0..N, z = start, z + f(z))`"),
        "column" if !minibex => "write `column(\"data.csv\", \"time\")`".to_owned(),
        "inv" | "inverse" => "for x = inv(A) * b, declare x and write `A * x == b`".to_owned(),
        "arg" | "angle" => "write `atan2(im(z), re(z))`".to_owned(),
        "j0" | "j1" => format!("write `bessel_{name}`"),
        _ => match nearest(name, Builtin::all(minibex).map(|(name, _)| name as &str).chain(own)) {
            Some(near) => format!("did you mean `{near}`? If not, {define}"),
            None => define,
        },
    }
}
