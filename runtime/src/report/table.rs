//! A report as a table for people.

use super::number::Shortest;
use super::{Outcome, Report, cells};
use crate::boxes::{Kind, Label};
use std::fmt;

/// The significant digits of a bound, unless the format sets a precision.
pub(super) const DIGITS: usize = 10;
/// The most rows for roots, unless the format is `{:#}`.
const MOST_ROOTS: usize = 200;
/// Many boxes of another label are a paving, of which a few rows show enough.
const FEW_ROWS: usize = 20;
const SAMPLE_ROWS: usize = 3;
/// A wider table is printed box by box, with a line for each variable.
const MOST_COLUMNS: usize = 140;

/// A table with the proved boxes first, and decimals rounded outward. `{:.17}` shows more digits,
/// and `{:#}` every box.
impl<V> fmt::Display for Report<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.outcome.write_table(formatter)
    }
}

impl Outcome {
    fn write_table(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = formatter.precision().unwrap_or(DIGITS);
        let counts = self.counts();

        let columns = self.columns();
        let mut heading = vec!["kind".to_owned()];
        heading.extend(cells::names(&columns).map(str::to_owned));
        let mut rows = vec![heading];
        for &(label, count) in &counts {
            let shown = if formatter.alternate() { count } else { rows_for(label, count) };
            for own in self.rows().filter(|own| own.label == label).take(shown) {
                let mut row = vec![label.to_string()];
                row.extend(cells::values(&columns, &own.values(), digits));
                rows.push(row);
            }
        }

        if rows.len() > 1 {
            write_rows(&rows, formatter)?;
        }
        if let left @ 1.. = self.boxes.len() + 1 - rows.len() {
            writeln!(formatter, "… and {left} more")?;
        }
        self.write_summary(&counts, formatter)?;
        self.write_profile(formatter)
    }

    fn write_summary(
        &self,
        counts: &[(Label, usize)],
        formatter: &mut fmt::Formatter<'_>,
    ) -> fmt::Result {
        let parts: Vec<_> =
            counts.iter().map(|(label, count)| format!("{count} {label}")).collect();
        let parts = if parts.is_empty() { "no solution".to_owned() } else { parts.join(", ") };
        write!(formatter, "{}: {parts}", self.status.name().replace('_', " "))?;
        if counts.iter().any(|(label, _)| label.kind() == Kind::Inner) {
            write!(formatter, "; volume in {:.4}", self.volume())?;
        }
        if !self.branches.is_empty() {
            let closed = self.branches.iter().filter(|branch| branch.closed).count();
            write!(
                formatter,
                "; branches: {} open, {closed} closed",
                self.branches.len() - closed
            )?;
        }
        self.diagnosis.text.iter().try_for_each(|text| write!(formatter, "\n{text}"))?;
        if let Some(reach) = self.reach() {
            // Cutting digits off rounds toward zero, which keeps the statement true.
            let digits = format!("{reach:.16e}");
            let exponent = digits.split_once('e').map_or("0", |(_, exponent)| exponent);
            let size = format!("{}e{exponent}", &digits[..3]).parse().unwrap_or(reach);
            write!(formatter, "\nnothing is known beyond a size of {}", Shortest(size))?;
        }
        self.hint().iter().try_for_each(|hint| write!(formatter, "\nhint: {hint}"))
    }

    pub(super) fn write_profile(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (title, accounts) in [
            ("contractor", &self.statistics.contractors),
            ("constraint", &self.statistics.constraints),
        ] {
            if !accounts.is_empty() {
                write!(
                    formatter,
                    "\n\n{title:16}{:>12}{:>14}{:>12}{:>12}",
                    "calls", "work", "refutations", "bits"
                )?;
            }
            for (name, account) in accounts {
                write!(
                    formatter,
                    "\n{name:16}{:>12}{:>14}{:>12}{:>12.0}",
                    account.calls, account.work, account.refutations, account.bits
                )?;
            }
        }
        Ok(())
    }
}

fn rows_for(label: Label, count: usize) -> usize {
    match label.kind() {
        Kind::Unique | Kind::Boundary => MOST_ROOTS,
        Kind::Exists if count <= MOST_ROOTS => count,
        _ if count <= FEW_ROWS => count,
        _ => SAMPLE_ROWS,
    }
}

fn write_rows(rows: &[Vec<String>], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0) + 2;
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    if widths.iter().sum::<usize>() <= MOST_COLUMNS {
        for row in rows {
            let mut line = String::new();
            for (cell, &width) in row.iter().zip(&widths) {
                line += &format!("{cell:width$}");
            }
            writeln!(formatter, "{}", line.trim_end())?;
        }
        return Ok(());
    }

    let names = rows[0][1..].iter().map(|name| name.chars().count()).max().unwrap_or(0);
    for (index, row) in rows[1..].iter().enumerate() {
        writeln!(formatter, "box {}: {}", index + 1, row[0])?;
        for (name, cell) in rows[0][1..].iter().zip(&row[1..]) {
            writeln!(formatter, "  {name:names$}  {cell}")?;
        }
    }
    Ok(())
}
