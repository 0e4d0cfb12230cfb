//! The options that Pyomo, JuMP and AMPL pass to a solver.

use crate::Fallible;
use std::collections::BTreeMap;
use std::ffi::OsString;

const VARIABLE: &str = "boxprune_options";
/// Each is the option of `optimize` that has its name.
const KEYS: [&str; 9] = [
    "time_limit",
    "absolute_gap",
    "relative_gap",
    "equality_tolerance",
    "threads",
    "box_limit",
    "reach",
    "strategy",
    "split",
];

/// The options of the variable and then of the arguments, as flags. Each is `key=value` or `key value`, and the last
/// value of a key counts.
pub fn flags(arguments: &[OsString]) -> Fallible<Vec<String>> {
    let texts = std::env::var_os(VARIABLE).into_iter().chain(arguments.iter().cloned());
    let text = texts
        .map(|text| text.to_string_lossy().replace(['=', '"', '\''], " "))
        .collect::<Vec<_>>()
        .join(" ");
    let (mut words, mut options) = (text.split_whitespace(), BTreeMap::new());
    while let Some(key) = words.next() {
        if !KEYS.contains(&key) {
            return Err(
                format!("there is no option `{key}`: the options are {}", KEYS.join(", ")).into()
            );
        }
        options.insert(key, words.next().ok_or(format!("the option `{key}` has no value"))?);
    }
    Ok(options.iter().map(|(key, value)| format!("--{}={value}", key.replace('_', "-"))).collect())
}
