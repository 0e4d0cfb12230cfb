//! A report as a table for people.

use super::{Outcome, Report};
use crate::boxes::Kind;
use std::fmt;

/// The significant digits of a bound, unless the format sets a precision.
pub(super) const DIGITS: usize = 10;
/// More boxes are left out, unless the format is `{:#}`.
const MOST_ROWS: usize = 200;
/// A wider table is printed box by box, with a line for each variable.
const MOST_COLUMNS: usize = 140;

/// A table, with decimals rounded outward. `{:.17}` shows more digits, and `{:#}` every box.
impl<V> fmt::Display for Report<V> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let outcome = &self.outcome;
        let digits = formatter.precision().unwrap_or(DIGITS);
        let shown =
            outcome.boxes.iter().take(if formatter.alternate() { usize::MAX } else { MOST_ROWS });
        let mut rows: Vec<Vec<String>> = vec![
            ["kind".to_owned()].into_iter().chain(outcome.variables.iter().cloned()).collect(),
        ];
        rows.extend(shown.map(|(kind, bounds)| {
            [kind.to_string()]
                .into_iter()
                .chain(bounds.iter().map(|bound| format!("{bound:.digits$}")))
                .collect()
        }));
        if rows.len() > 1 {
            write_rows(&rows, formatter)?;
        }
        if let left @ 1.. = outcome.boxes.len() + 1 - rows.len() {
            writeln!(formatter, "… and {left} more")?;
        }
        outcome.write_summary(formatter)
    }
}

fn write_rows(rows: &[Vec<String>], formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
    let width =
        |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0) + 2;
    let widths: Vec<_> = (0..rows[0].len()).map(width).collect();
    if widths.iter().sum::<usize>() <= MOST_COLUMNS {
        return rows.iter().try_for_each(|row| {
            let line: String =
                row.iter().zip(&widths).map(|(cell, &width)| format!("{cell:width$}")).collect();
            writeln!(formatter, "{}", line.trim_end())
        });
    }
    let names = rows[0][1..].iter().map(|name| name.chars().count()).max().unwrap_or(0);
    (1..).zip(&rows[1..]).try_for_each(|(number, row)| {
        writeln!(formatter, "box {number}: {}", row[0])?;
        rows[0]
            .iter()
            .zip(row)
            .skip(1)
            .try_for_each(|(name, cell)| writeln!(formatter, "  {name:names$}  {cell}"))
    })
}

impl Outcome {
    fn write_summary(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let count = |wanted: Kind| self.boxes.iter().filter(|(kind, _)| *kind == wanted).count();
        let counts =
            Kind::ALL.map(|kind| (count(kind), kind)).into_iter().filter(|(count, _)| *count > 0);
        let counts: Vec<_> = counts.map(|(count, kind)| format!("{count} {kind}")).collect();
        let counts = if counts.is_empty() { "no solution".to_owned() } else { counts.join(", ") };
        write!(formatter, "{}: {counts}", self.status.name().replace('_', " "))?;
        if count(Kind::Inner) > 0 {
            write!(formatter, "; volume in {:.4}", self.volume())?;
        }
        if let Some(hint) = self.hint() {
            write!(formatter, "\nhint: {hint}")?;
        }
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
