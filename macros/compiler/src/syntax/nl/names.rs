//! The names of an `.nl` file's variables and constraints, from the `.col` and `.row` files beside it.

use super::reader::{Fault, Read};
use crate::syntax::decode::decode;
use crate::syntax::files::read;
use boxprune_kernel::CollectVec;
use std::collections::HashSet;
use std::ops::RangeInclusive;
use std::path::Path;

/// The lines of the file beside `path` that has this extension. Without one, a letter and each index.
pub(super) fn names(
    path: Option<&Path>,
    extension: &str,
    count: RangeInclusive<usize>,
    letter: char,
) -> Read<Vec<String>> {
    let Some(path) = path.map(|path| path.with_extension(extension)).filter(|path| path.exists())
    else {
        return Ok((0..*count.start()).map(|index| format!("{letter}{index}")).collect_vec());
    };
    let fault = |cause: String| {
        Fault::new(
            0..1,
            format!("cannot take names from `{}`: {cause}", path.display()),
            "write it again with the model, or remove it",
        )
    };
    let text = decode(&read(&path).map_err(|error| fault(error.to_string()))?);

    // A report takes a name that ends in `.re` or `.im` for a part of a complex unknown.
    let name = |line: &str| {
        if line.ends_with(".re") || line.ends_with(".im") {
            format!("'{line}'")
        } else {
            line.to_owned()
        }
    };
    let names = text.lines().map(str::trim).filter(|line| !line.is_empty()).map(name).collect_vec();
    if !count.contains(&names.len()) {
        return Err(fault(format!("it has {}, and the model needs {}", names.len(), count.end())));
    }
    let mut seen = HashSet::new();
    match names.iter().find(|name| !seen.insert(*name)) {
        Some(repeated) => Err(fault(format!("it has `{repeated}` twice"))),
        None => Ok(names),
    }
}
