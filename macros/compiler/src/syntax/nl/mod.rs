//! AMPL's `.nl` format, in text and in binary, as Pyomo, JuMP and AMPL write it.
//!
//! The format is that of Gay, *Writing .nl Files* (2005). Reading takes time and memory in proportion to the
//! file's size, whatever its header claims, and ends once the model is beyond the limit on operations.

mod budget;
mod expression;
mod header;
mod linear_parts;
mod names;
mod power;
mod reader;
mod segments;
mod tree;

pub use header::NlHeader;

use super::ast::{Model, Statement};
use super::nl_start;
use crate::diagnostic::{Diagnostics, File, Place};
use expression::Expressions;
use names::NameFile;
use reader::{Encoding, Fault, Read, Reader};
use segments::Segments;
use std::ops::Range;
use std::path::Path;

/// With the file's `path`, names come from the `.col` and `.row` files beside it.
pub fn parse(
    name: &str,
    bytes: &[u8],
    path: Option<&Path>,
    diagnostics: &mut Diagnostics,
) -> Model {
    let (text, binary) = nl_start::split(bytes);
    let file = Some(diagnostics.files.len() as u32);
    let end_of_the_last_word = text.trim_end().len();
    let in_the_text = |bytes: Range<usize>| {
        let start = text.floor_char_boundary(bytes.start.min(end_of_the_last_word));
        Place {
            file,
            start: start as u32,
            end: text.ceil_char_boundary(bytes.end.max(start)) as u32,
        }
    };
    // A message about a binary body can show no line of it.
    let locate = |bytes: Range<usize>| in_the_text(if binary.is_some() { 0..1 } else { bytes });

    let model = NlHeader::read(&text).and_then(|(header, lines)| {
        let start = lines[nl_start::LINES - 1].end;
        header.check(&lines, binary.map_or(text.len() - start, <[u8]>::len))?;
        let names = names(&header, path, in_the_text(lines[8].clone()), diagnostics);
        let Some(rest) = binary else {
            let reader = Reader::new(text.as_bytes(), start, Encoding::Text);
            return body(&header, reader, names, &locate);
        };
        let order = if header.is_big_endian { Encoding::BigEndian } else { Encoding::LittleEndian };
        let reader = Reader::new(bytes, bytes.len() - rest.len(), order);
        body(&header, reader, names, &locate).map_err(|fault| {
            let message = format!("at byte {}: {}", fault.bytes.start, fault.message);
            Fault::new(0..1, message, fault.help)
        })
    });
    let model = model.unwrap_or_else(|fault| {
        diagnostics.error(in_the_text(fault.bytes), fault.message, fault.help);
        Model { statements: vec![Statement::Unreadable], ..Model::default() }
    });
    let place = in_the_text(0..1);
    diagnostics.files.push(File { name: name.to_owned(), text, included_at: Place::default() });
    Model { place, ..model }
}

/// For a file that has only the name of an `.nl` file, and is no model in another language either. The messages of
/// that language give way to one about the header.
pub fn blame_the_header(diagnostics: &mut Diagnostics) {
    let files = std::mem::take(diagnostics).files;
    diagnostics.files = files;
    diagnostics.error(
        Place { file: Some(0), start: 0, end: 0 },
        "this file does not start with the header of an `.nl` file",
        "write it again from its model, or rename it if it is in another language",
    );
}

/// Those of the constraints, and of the variables. `line` is that of the header which has their lengths.
fn names(
    header: &NlHeader,
    path: Option<&Path>,
    line: Place,
    diagnostics: &mut Diagnostics,
) -> [Vec<String>; 2] {
    let files = [NameFile::of_constraints(header), NameFile::of_variables(header)];
    let mut warnings = Vec::new();
    let names = files.map(|file| file.names(path, |warning| warnings.push(warning)));
    if !warnings.is_empty() {
        let help = "write the model again with its names, or remove the old names";
        diagnostics.warn(line, warnings.join("; "), help);
    }
    names
}

fn body(
    header: &NlHeader,
    reader: Reader<'_>,
    [labels, variable_names]: [Vec<String>; 2],
    locate: &dyn Fn(Range<usize>) -> Place,
) -> Read<Model> {
    let mut segments = Segments::new(header, Expressions::new(reader, header, locate));
    segments.read()?;

    // The body does not say which variables are integers.
    let integers =
        header.integers.iter().flat_map(Range::clone).map(|index| (index as u32).to_le_bytes());
    let fingerprint =
        integers.fold(segments.expressions.reader.fingerprint, |hash, index| hash.with(&index)).0;
    let initial_values = std::mem::take(&mut segments.initial_values);
    let statements = segments.statements(labels, locate(0..1))?;
    Ok(Model {
        statements,
        variable_names,
        initial_values,
        may_be_false: true,
        fingerprint,
        ..Model::default()
    })
}
