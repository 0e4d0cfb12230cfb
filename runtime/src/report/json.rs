//! A report as JSON and as CSV.

use super::{Account, Outcome};
use crate::Interval;

/// The version of the JSON format. Fields may be added without changing it.
pub(super) const FORMAT: u32 = 1;

fn list<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    show: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

fn string(text: &str) -> String {
    let escape = |character: char| match character {
        '"' | '\\' => format!("\\{character}"),
        '\0'..' ' => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

/// Rust prints the shortest digits that read back to the same float.
fn number(value: f64) -> String {
    if value.is_finite() { format!("{value:?}") } else { format!("\"{value}\"") }
}

fn interval(bound: &Interval) -> String {
    format!("[{}, {}]", number(bound.lo()), number(bound.hi()))
}

/// A CSV cell that no spreadsheet runs. A model's own names need nothing, but a stored report may
/// have any.
fn heading(text: &str) -> String {
    let is_plain = |character: char| character.is_alphanumeric() || "_[]".contains(character);
    if text.chars().all(is_plain) {
        text.to_owned()
    } else {
        format!("\"'{}\"", text.replace('"', "\"\""))
    }
}

fn accounts(key: &str, accounts: &[(String, Account)]) -> String {
    let show = |(name, Account { calls, work, lanes, refutations, bits }): &(String, Account)| {
        format!(
            r#"[{}, {{"calls": {calls}, "work": {work}, "lanes": {lanes}, "refutations": {refutations}, "bits": {}}}]"#,
            string(name),
            number(*bits)
        )
    };
    if accounts.is_empty() {
        String::new()
    } else {
        format!(",\n  \"{key}\": [{}]", list(accounts, ", ", show))
    }
}

impl Outcome {
    pub(super) fn to_json(&self) -> String {
        let counts = &self.statistics;
        let show = |(kind, bounds): (crate::Kind, &[Interval])| {
            format!(r#"{{"kind": "{kind}", "bounds": [{}]}}"#, list(bounds, ", ", interval))
        };
        let mut json = format!(r#"{{"format": {FORMAT}, "status": "{}", "#, self.status);
        json += &format!(
            "\"variables\": [{}],\n",
            list(self.variables.iter(), ", ", |name| string(name))
        );
        json += &format!(" \"boxes\": [{}],\n", list(self.boxes.iter(), ",\n           ", show));
        if let Some(hint) = self.hint() {
            json += &format!(" \"hint\": {},\n", string(hint));
        }
        json += &format!(
            " \"volume\": {}, \"settled\": {}, ",
            interval(&self.volume()),
            number(self.settled)
        );
        json += &format!("\"fingerprint\": \"{:032x}\",\n", self.fingerprint);
        json += &format!(
            r#" "stats": {{"seconds": {}, "nodes": {}, "splits": {}, "#,
            number(counts.seconds),
            counts.nodes,
            counts.splits
        );
        json += &format!(r#""work": {}, "#, counts.work);
        json += &format!(
            r#""gap_splits": {}, "revisions": {}, "backend": {}"#,
            counts.gap_splits,
            counts.revisions,
            string(&counts.backend)
        );
        json + &accounts("constraints", &counts.constraints)
            + &accounts("contractors", &counts.contractors)
            + "}}"
    }

    /// An infinite bound is `1e999`, which parsers read as infinite: a spreadsheet would take `-inf`
    /// for a formula.
    pub(super) fn to_csv(&self) -> String {
        let cell = |value: f64| match value {
            f64::NEG_INFINITY => "-1e999".to_owned(),
            f64::INFINITY => "1e999".to_owned(),
            _ => format!("{value:?}"),
        };
        let row = |(kind, bounds): (crate::Kind, &[Interval])| {
            format!(
                "{kind},{}\n",
                list(bounds, ",", |bound| format!("{},{}", cell(bound.lo()), cell(bound.hi())))
            )
        };
        format!(
            "kind,{}\n{}",
            list(self.variables.iter(), ",", |name| ["lo", "hi"]
                .map(|end| heading(&format!("{name}_{end}")))
                .join(",")),
            list(self.boxes.iter(), "", row)
        )
    }
}
