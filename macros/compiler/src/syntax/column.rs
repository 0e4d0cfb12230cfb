//! Reads a column of numbers from a table as spreadsheets save it. Whatever could be read in two ways is refused.

use super::cell::{Cell, Mark};
use crate::graph::Number;
use crate::limits;
use csv_core::{ReadFieldResult, ReaderBuilder};

const SEPARATORS: [u8; 3] = *b",;\t";
/// A message lists so many headers, which it looks for in so many rows.
const MOST_LISTED: usize = 30;
const MOST_TITLE_ROWS: usize = 100;

/// Why a column cannot be read.
pub struct Fault {
    /// From 1.
    pub line: Option<usize>,
    pub cause: String,
    pub help: String,
}

struct Row {
    line: usize,
    /// Without the spaces around them.
    cells: Vec<String>,
    /// A quote is not closed, or has text after it, so the cells may end elsewhere than was meant.
    has_a_stray_quote: bool,
}

impl Row {
    fn fault(&self, cause: String, help: &str) -> Fault {
        Fault { line: Some(self.line), cause, help: help.to_owned() }
    }

    /// The number of its cells, without empty ones at the end.
    fn length(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1)
    }

    fn positions_of<'a>(&'a self, header: &'a str) -> impl Iterator<Item = usize> {
        // A byte of a legacy code page, as for ° or µ, has been decoded as U+FFFD, and may be any letter that is not ASCII.
        let fits = |(own, wanted): (char, char)| {
            own == wanted || (own == char::REPLACEMENT_CHARACTER && !wanted.is_ascii())
        };
        let is_it = move |cell: &String| {
            cell.chars().count() == header.chars().count()
                && cell.chars().zip(header.chars()).all(fits)
        };
        self.cells
            .iter()
            .enumerate()
            .filter(move |(_, cell)| is_it(cell))
            .map(|(position, _)| position)
    }
}

/// The rows that are not empty, of a text whose lines end with `\n`.
fn rows(text: &str, separator: u8) -> impl Iterator<Item = Row> {
    let mut reader = ReaderBuilder::new().delimiter(separator).build();
    let mut rest = text.as_bytes();
    let mut output = vec![0; text.len() + 1];
    let mut line = 1;
    let all = std::iter::from_fn(move || {
        let blank = rest.iter().take_while(|&&byte| byte == b'\n').count();
        rest = &rest[blank..];
        line += blank;
        let mut row = Row { line, cells: Vec::new(), has_a_stray_quote: false };
        loop {
            let (mut result, read, written) = reader.read_field(rest, &mut output);
            let (raw, after) = rest.split_at(read);
            rest = after;
            line += raw.iter().filter(|&&byte| byte == b'\n').count();
            let raw = match result {
                ReadFieldResult::InputEmpty => {
                    result = reader.read_field(&[], &mut output[written..]).0;
                    raw
                }
                _ => &raw[..read.saturating_sub(1)],
            };
            let ReadFieldResult::Field { record_end } = result else { return None };
            let cell = String::from_utf8_lossy(&output[..written]);
            // The reader makes the best of any quotes. A sound cell is what quoting its text gives.
            row.has_a_stray_quote |= raw.starts_with(b"\"")
                && raw != format!("\"{}\"", cell.replace('"', "\"\"")).as_bytes();
            row.cells.push(without_padding(&cell).to_owned());
            if record_end {
                return Some(row);
            }
        }
    });
    all.filter(|row| row.length() > 0 || row.has_a_stray_quote)
}

/// After a space, quotes are a part of the cell.
fn without_padding(cell: &str) -> &str {
    let text = cell.trim();
    let inside = text.strip_prefix('"').and_then(|own| own.strip_suffix('"'));
    inside.filter(|_| cell.starts_with(' ')).map_or(text, str::trim)
}

/// The numbers under the first cell that has a header's text.
pub fn read(text: &str, header: &str) -> Result<Vec<Number>, Fault> {
    let header = header.trim();
    let heading = |separator: u8| {
        let row = rows(text, separator).find(|row| row.positions_of(header).next().is_some())?;
        Some((separator, row))
    };
    let mut headings: Vec<_> = SEPARATORS.into_iter().filter_map(heading).collect();
    // Of the ways to read the first such line, one that finds other columns beside it wins.
    let rank = |row: &Row| (row.line, row.cells.len() == 1);
    let Some(best) = headings.iter().map(|own| rank(&own.1)).min() else {
        return Err(missing(text, header));
    };
    headings.retain(|own| rank(&own.1) == best);
    let (separator, heading) = match &headings[..] {
        [(separator, heading)] if heading.cells.len() > 1 => (*separator, heading),
        // With one column no separator occurs, and a comma may be a decimal one.
        [(_, heading), ..] if heading.cells.len() == 1 => (b'\t', heading),
        _ => {
            let cause = "the header has more than one kind of separator".to_owned();
            return Err(headings[0].1.fault(
                cause,
                "put quotes around the names that have a comma, a semicolon or a tab",
            ));
        }
    };
    let [position] = heading.positions_of(header).collect::<Vec<_>>()[..] else {
        return Err(
            heading.fault(format!("several columns are called `{header}`"), "rename all but one")
        );
    };

    let stands_alone = heading.cells.len() == 1;
    let mut column =
        Column { separator, stands_alone, cells: Vec::new(), certain_marks: Vec::new() };
    for row in rows(text, separator).filter(|row| row.line > heading.line) {
        column.add(&row, heading, position)?;
    }
    if column.cells.is_empty() {
        return Err(
            heading.fault(format!("the column `{header}` has no number under it"), "add its rows")
        );
    }
    column.numbers()
}

fn missing(text: &str, header: &str) -> Fault {
    let is_a_name = |cell: &&String| !cell.is_empty() && Cell::read(cell).is_none();
    let all =
        SEPARATORS.into_iter().flat_map(|separator| rows(text, separator).take(MOST_TITLE_ROWS));
    let names = all.map(|row| row.cells.iter().filter(is_a_name).cloned().collect::<Vec<_>>());
    let names = names.min_by_key(|own| std::cmp::Reverse(own.len())).unwrap_or_default();
    let listed: Vec<_> =
        names.iter().take(MOST_LISTED).map(|name| format!("`{}`", shortened(name))).collect();
    let help = match names.len() {
        0 => "give the table a row of headers".to_owned(),
        1..=MOST_LISTED => format!("it has {}", listed.join(", ")),
        count => format!("it has {} and {} more", listed.join(", "), count - MOST_LISTED),
    };
    Fault { line: None, cause: format!("there is no column `{header}`"), help }
}

fn shortened(cell: &str) -> String {
    const LONGEST: usize = 40;
    let own = cell.chars().take(LONGEST).map(|own| if own.is_control() { ' ' } else { own });
    own.chain(cell.chars().nth(LONGEST).map(|_| '…')).collect()
}

struct Column {
    separator: u8,
    /// The table has no other column.
    stands_alone: bool,
    /// Each with its line.
    cells: Vec<(usize, Cell)>,
    /// The marks that some number of the table, in any column, can only have as its decimal mark.
    certain_marks: Vec<Mark>,
}

impl Column {
    fn add(&mut self, row: &Row, heading: &Row, position: usize) -> Result<(), Fault> {
        if row.has_a_stray_quote {
            return Err(row.fault(
                "a quote is not closed, or has text after it".to_owned(),
                "close it at the end of its cell, and double a quote inside one",
            ));
        } else if row.cells.len() < heading.length() || row.cells.len() > heading.cells.len() {
            // Even an empty cell too many may come from a number that a decimal comma has cut in two.
            let cause = format!(
                "this row has {} cells, and the header has {}",
                row.cells.len(),
                heading.cells.len()
            );
            return Err(row.fault(cause, "give each row a cell for each column, and put quotes around a cell that has the separator"));
        } else if self.cells.len() == limits::VARIABLES {
            return Err(row.fault(
                format!("the column has more than {} rows", limits::VARIABLES),
                "keep fewer of them",
            ));
        }
        for mark in row.cells.iter().filter_map(|cell| Cell::certain_mark(cell)) {
            if !self.certain_marks.contains(&mark) {
                self.certain_marks.push(mark);
            }
        }

        let text = &row.cells[position];
        let cell = Cell::read(text).ok_or_else(|| match &text[..] {
            "" => row.fault("the cell is empty".to_owned(), "fill it in, or remove the row"),
            _ => row.fault(
                format!("`{}` is not a number", shortened(text)),
                "write a decimal such as 1234.5 or 1.2e-3, with no unit and no groups of digits",
            ),
        })?;
        self.cells.push((row.line, cell));
        Ok(())
    }

    fn numbers(self) -> Result<Vec<Number>, Fault> {
        let fault = |line: usize, cause: String| Fault {
            line: Some(line),
            cause,
            help: "save the numbers with one decimal mark, and with no groups of digits".to_owned(),
        };
        let marked =
            || self.cells.iter().filter_map(|(line, cell)| Some((*line, cell, cell.mark?)));
        if let Some((line, _, mark)) = marked().next() {
            if let Some((line, ..)) = marked().find(|own| own.2 != mark) {
                return Err(fault(
                    line,
                    "the column has both decimal points and decimal commas".to_owned(),
                ));
            }
            // Another column's `3.10` may be a date, so it does not overrule the separator. A tab speaks for neither mark.
            let others_agree = self.certain_marks.iter().all(|&own| own == mark);
            let is_the_tables = match self.separator {
                _ if !others_agree => false,
                b';' => mark == Mark::Comma,
                _ if mark == Mark::Point && (self.separator == b',' || self.stands_alone) => true,
                _ => !self.certain_marks.is_empty(),
            };
            if !is_the_tables && marked().all(|own| own.1.may_be_thousands) {
                return Err(fault(
                    line,
                    format!("a {mark} here may be a decimal one, or may set off thousands"),
                ));
            }
        }
        Ok(self.cells.into_iter().map(|(_, cell)| cell.value).collect())
    }
}
