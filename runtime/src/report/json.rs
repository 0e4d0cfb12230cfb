//! A report as JSON and as CSV.

use super::outputs::Row;
use super::{Outcome, Solution};
use crate::boxes::Path;
use crate::model::Model;
use crate::statistics::{Account, Statistics};
use boxprune_kernel::Interval;
use std::fmt::{self, Display, Formatter};

/// The version of the JSON format. Fields may be added without changing it.
pub(super) const FORMAT: u32 = 1;

pub(super) fn list<T>(
    items: impl IntoIterator<Item = T>,
    separator: &str,
    show: impl FnMut(T) -> String,
) -> String {
    items.into_iter().map(show).collect::<Vec<_>>().join(separator)
}

pub(super) fn string(text: &str) -> String {
    let mut quoted = String::from('"');
    for character in text.chars() {
        match character {
            '"' | '\\' => quoted += &format!("\\{character}"),
            '\0'..' ' => quoted += &format!("\\u{:04x}", u32::from(character)),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

/// The shortest digits that read back to the same float.
pub(super) struct Number(pub f64);

impl Display for Number {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        let Self(value) = self;
        if value.is_finite() {
            formatter.write_str(ryu::Buffer::new().format_finite(*value))
        } else {
            write!(formatter, "\"{value}\"")
        }
    }
}

pub(super) struct Pair(pub Interval);

impl Display for Pair {
    fn fmt(&self, formatter: &mut Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{}, {}]", Number(self.0.lo()), Number(self.0.hi()))
    }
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

fn account(
    (name, Account { calls, work, lanes, refutations, bits }): &(String, Account),
) -> String {
    format!(
        r#"[{}, {{"calls": {calls}, "work": {work}, "lanes": {lanes}, "refutations": {refutations}, "bits": {}}}]"#,
        string(name),
        Number(*bits)
    )
}

pub(super) fn pairs(intervals: &[Interval]) -> String {
    format!("[{}]", list(intervals, ", ", |&own| Pair(own).to_string()))
}

fn branch(Path { closed, points, proved, outputs }: &Path) -> String {
    let point =
        |point: &Vec<f64>| format!("[{}]", list(point, ", ", |&value| Number(value).to_string()));
    let points = list(points, ", ", point);
    let proved = list(proved, ", ", bool::to_string);
    let outputs = list(outputs, ", ", |own| pairs(own));
    format!(
        r#"{{"closed": {closed}, "points": [{points}], "proved": [{proved}], "outputs": [{outputs}]}}"#
    )
}

/// The names of the variables, and those of the outputs if there are any.
fn names(variables: &[String], outputs: &[String]) -> String {
    let [variables, listed] =
        [variables, outputs].map(|names| list(names, ", ", |name| string(name)));
    let outputs =
        if outputs.is_empty() { String::new() } else { format!(r#" "outputs": [{listed}],"#) };
    format!(r#""variables": [{variables}],{outputs}"#)
}

/// The same fields as serde writes. This is by hand because serde is an optional dependency.
struct Json<'a>(&'a Outcome);

impl Display for Json<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        write_head(self.0, out)?;
        write_boxes(self.0.rows(), self.0.hint(), out)?;
        if let Some(text) = &self.0.diagnosis.text {
            writeln!(out, r#" "diagnosis": {},"#, string(text))?;
        }
        if !self.0.branches.is_empty() {
            writeln!(
                out,
                r#" "branches": [{}],"#,
                list(&self.0.branches, ",\n              ", branch)
            )?;
        }
        write!(out, r#" "volume": {},"#, Pair(self.0.volume()))?;
        write_tail(self.0, out)
    }
}

pub(super) fn write_head(outcome: &Outcome, out: &mut Formatter<'_>) -> fmt::Result {
    let status = outcome.status;
    let names = names(outcome.own_variables(), &outcome.outputs.names);
    writeln!(out, r#"{{"format": {FORMAT}, "status": "{status}", {names}"#)
}

pub(super) fn write_boxes<'a>(
    boxes: impl Iterator<Item = Row<'a>>,
    hint: Option<&str>,
    out: &mut Formatter<'_>,
) -> fmt::Result {
    out.write_str(r#" "boxes": ["#)?;
    for (at, Row { label, bounds, outputs }) in boxes.enumerate() {
        let separator = if at == 0 { "" } else { ",\n           " };
        write!(out, r#"{separator}{{"kind": "{}", "#, label.kind())?;
        if let Some(reason) = label.reason() {
            write!(out, r#""reason": "{}", "#, reason.name())?;
        }
        write!(out, r#""bounds": [{}"#, Pair(bounds[0]))?;
        bounds[1..].iter().try_for_each(|bound| write!(out, ", {}", Pair(*bound)))?;
        out.write_str("]")?;
        if !outputs.is_empty() {
            write!(out, r#", "outputs": {}"#, pairs(outputs))?;
        }
        out.write_str("}")?;
    }
    out.write_str("],\n")?;
    hint.iter().try_for_each(|hint| writeln!(out, r#" "hint": {},"#, string(hint)))
}

pub(super) fn write_tail(outcome: &Outcome, out: &mut Formatter<'_>) -> fmt::Result {
    let Outcome { statistics, settled, fingerprint, .. } = outcome;
    writeln!(out, r#" "settled": {}, "fingerprint": "{fingerprint:032x}","#, Number(*settled))?;

    let Statistics { nodes, splits, gap_splits, revisions, work, .. } = statistics;
    let seconds = Number(statistics.seconds);
    let backend = string(&statistics.backend);
    write!(out, r#" "stats": {{"seconds": {seconds}, "nodes": {nodes}, "splits": {splits}, "#)?;
    write!(out, r#""work": {work}, "gap_splits": {gap_splits}, "revisions": {revisions}, "#)?;
    writeln!(out, r#""backend": {backend},"#)?;
    writeln!(out, r#"  "constraints": [{}],"#, list(&statistics.constraints, ", ", account))?;
    write!(out, r#"  "contractors": [{}]}}}}"#, list(&statistics.contractors, ", ", account))
}

/// What `boxprune verify` prints: the variables and the boxes of a report, with one box or none.
pub fn solution_to_json<V>(model: &Model<V>, solution: Option<&Solution<V>>) -> String {
    struct OneBox<'a>(Option<Row<'a>>);
    impl Display for OneBox<'_> {
        fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
            write_boxes(self.0.into_iter(), None, out)
        }
    }
    let boxes = OneBox(solution.map(Solution::row));
    let names = names(model.variables(), model.outputs());
    format!("{{{names}\n{boxes} \"format\": {FORMAT}}}")
}

impl Outcome {
    pub(super) fn to_json(&self) -> String {
        Json(self).to_string()
    }

    /// An infinite bound is `1e999`, which parsers read as infinite: a spreadsheet would take `-inf`
    /// for a formula.
    pub(super) fn to_csv(&self) -> String {
        let cell = |value: f64| match value {
            f64::NEG_INFINITY => "-1e999".to_owned(),
            f64::INFINITY => "1e999".to_owned(),
            _ => Number(value).to_string(),
        };
        // An output that is undefined has two empty cells.
        let ends = |own: Interval| {
            if own.is_empty() {
                ",".to_owned()
            } else {
                format!("{},{}", cell(own.lo()), cell(own.hi()))
            }
        };
        let row =
            |own: Row<'_>| format!("{},{}\n", own.label.kind(), list(own.values(), ",", ends));
        format!(
            "kind,{}\n{}",
            list(self.columns().iter(), ",", |name| ["lo", "hi"]
                .map(|end| heading(&format!("{name}_{end}")))
                .join(",")),
            list(self.rows(), "", row)
        )
    }
}
