//! A box as people read it, with the two parts of a complex unknown as one value.

use super::number::Readable;
use boxprune_kernel::Interval;

/// The name of each value, and the index of its first interval.
fn columns(variables: &[String]) -> impl Iterator<Item = (usize, &str)> {
    let mut columns = Vec::new();
    for (index, name) in variables.iter().enumerate() {
        if !name.ends_with(".im") {
            columns.push((index, name.strip_suffix(".re").unwrap_or(name)));
        }
    }
    columns.into_iter()
}

pub(super) fn names(variables: &[String]) -> impl Iterator<Item = &str> {
    columns(variables).map(|(_, name)| name)
}

pub(super) fn values(
    variables: &[String],
    bounds: &[Interval],
    digits: usize,
) -> impl Iterator<Item = String> {
    columns(variables).map(move |(index, name)| match bounds[index..] {
        [re, im, ..] if name != variables[index] && (re.is_empty() || im.is_empty()) => {
            "undefined".to_owned()
        }
        [re, im, ..] if name != variables[index] => complex(re, im, digits),
        [own, ..] if own.is_empty() => "undefined".to_owned(),
        _ => Readable { bound: bounds[index], digits }.to_string(),
    })
}

/// `2 - 3i`, or `(1.5 ± 2e-16) + [0, 1]i`
fn complex(re: Interval, im: Interval, digits: usize) -> String {
    let part = |bound: Interval| match (Readable { bound, digits }).to_string() {
        text if text.contains('±') => format!("({text})"),
        text => text,
    };
    let (sign, size) = if im.hi() < 0.0 { ('-', -im) } else { ('+', im) };
    format!("{} {sign} {}i", part(re), part(size))
}
