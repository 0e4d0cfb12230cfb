//! The options that Pyomo, JuMP and AMPL pass to a solver.

use crate::Fallible;
use crate::arguments::count;
use std::collections::BTreeMap;
use std::ffi::OsString;

const VARIABLE: &str = "boxprune_options";

/// Each is the option of `optimize` that has its name, but for the last two.
const KEYWORDS: [(&str, &str); 11] = [
    ("time_limit", "stops after so many seconds; also `timelimit` or `timelim`"),
    ("absolute_gap", "ends once the two bounds are at most this far apart"),
    ("relative_gap", "ends once they are at most this share of their size apart"),
    ("equality_tolerance", "lets each equation miss by this much"),
    ("threads", "the most threads to use"),
    ("box_limit", "stops once so many boxes are kept"),
    ("reach", "searches unbounded variables in full up to this size"),
    ("strategy", "how boxes are contracted"),
    ("split", "where boxes are split"),
    ("outlev", "0 prints nothing, and any other count prints the message"),
    ("wantsol", "has no effect, since the .sol file is always written"),
];

pub struct Keywords {
    /// For `optimize`.
    pub flags: Vec<String>,
    pub is_quiet: bool,
}

impl Keywords {
    /// Those of the variable, and then of the arguments. Each is `key=value` or `key value`, and the last value of a
    /// key counts.
    pub fn read(arguments: &[OsString]) -> Fallible<Self> {
        let texts = std::env::var_os(VARIABLE).into_iter().chain(arguments.iter().cloned());
        let text = texts
            .map(|text| text.to_string_lossy().replace(['=', '"', '\''], " "))
            .collect::<Vec<_>>()
            .join(" ");
        let mut words = text.split_whitespace();
        let mut values = BTreeMap::new();
        while let Some(word) = words.next() {
            let key = key_of(word)?;
            values.insert(key, words.next().ok_or(format!("the option `{word}` has no value"))?);
        }

        let mut take_count = |key: &str| {
            let value = values.remove(key).map(count).transpose();
            value.map_err(|cause| format!("the option `{key}` has a bad value, {cause}"))
        };
        take_count("wantsol")?;
        let is_quiet = take_count("outlev")? == Some(0);
        let flag = |(key, value): (&str, &str)| format!("--{}={value}", key.replace('_', "-"));
        Ok(Self { flags: values.into_iter().map(flag).collect(), is_quiet })
    }
}

fn key_of(word: &str) -> Result<&'static str, String> {
    let keys = KEYWORDS.map(|(key, _)| key);
    match word.to_ascii_lowercase().as_str() {
        "timelimit" | "timelim" => Ok("time_limit"),
        own => keys.into_iter().find(|key| *key == own).ok_or_else(|| {
            format!("there is no option `{word}`; the options are {}", keys.join(", "))
        }),
    }
}

/// What `boxprune -=` prints, as every solver for AMPL does.
pub fn list() -> String {
    KEYWORDS.map(|(key, meaning)| format!("{key:20}{meaning}")).join("\n")
}
