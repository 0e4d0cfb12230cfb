//! AMPL's `.nl` format, in text and in binary, as Pyomo, JuMP and AMPL write it.
//!
//! The format is that of Gay, *Writing .nl Files* (2005). Reading takes time and memory in proportion to the
//! file's size, whatever its header claims.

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
use names::names;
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
    let ((text, binary), file) = (nl_start::split(bytes), Some(diagnostics.files.len() as u32));
    let in_the_text = |bytes: Range<usize>| {
        let start = text.floor_char_boundary(bytes.start.min(text.trim_end().len()));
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
        let order = if header.is_big_endian { Encoding::BigEndian } else { Encoding::LittleEndian };
        match binary {
            None => {
                body(&header, Reader::new(text.as_bytes(), start, Encoding::Text), path, &locate)
            }
            Some(rest) => {
                body(&header, Reader::new(bytes, bytes.len() - rest.len(), order), path, &locate)
                    .map_err(|fault| {
                        Fault::new(
                            0..1,
                            format!("at byte {}: {}", fault.bytes.start, fault.message),
                            fault.help,
                        )
                    })
            }
        }
    });
    let model = model.unwrap_or_else(|fault| {
        diagnostics.error(in_the_text(fault.bytes), fault.message, fault.help);
        Model { statements: vec![Statement::Unreadable], ..Model::default() }
    });
    let place = in_the_text(0..1);
    diagnostics.files.push(File { name: name.to_owned(), text, included_at: Place::default() });
    Model { place, ..model }
}

fn body(
    header: &NlHeader,
    reader: Reader<'_>,
    path: Option<&Path>,
    locate: &dyn Fn(Range<usize>) -> Place,
) -> Read<Model> {
    let mut segments = Segments::new(header, Expressions::new(reader, header, locate));
    segments.read()?;

    // The body does not say which variables are integers.
    let integers =
        header.integers.iter().flat_map(Range::clone).map(|index| (index as u32).to_le_bytes());
    let fingerprint =
        integers.fold(segments.expressions.reader.fingerprint, |hash, index| hash.with(&index)).0;
    let constraints = header.constraints + header.logical_constraints;
    let labels = names(path, "row", constraints..=constraints + header.objectives, 'c')?;
    let variable_names = names(path, "col", header.variables..=header.variables, 'v')?;
    let statements = segments.statements(labels, locate(0..1))?;
    Ok(Model { statements, variable_names, may_be_false: true, fingerprint, ..Model::default() })
}
