//! The names of an `.nl` file's variables and constraints, from the `.col` and `.row` files beside it.
//!
//! A writer that is not asked for names leaves older files where they are, and may order the variables anew. Such names
//! would put each value under the wrong variable, so a file is used only if it fits the header.

use super::header::NlHeader;
use crate::syntax::decode::decode;
use crate::syntax::files::read;
use boxprune_kernel::text::printable;
use std::collections::HashSet;
use std::path::Path;

/// What a header says of one of the two files.
pub(super) struct NameFile {
    extension: &'static str,
    /// Without the file, a name is this and an index.
    letter: char,
    needed: usize,
    /// How many other names may follow those.
    spare: usize,
    /// Zero if no names were written.
    longest: usize,
}

impl NameFile {
    /// The objective's name follows, and SCIP writes one even if there is no objective.
    pub fn of_constraints(header: &NlHeader) -> Self {
        Self {
            extension: "row",
            letter: 'c',
            needed: header.constraints + header.logical_constraints,
            spare: 1,
            longest: header.longest_names[0],
        }
    }

    pub fn of_variables(header: &NlHeader) -> Self {
        Self {
            extension: "col",
            letter: 'v',
            needed: header.variables,
            spare: header.defined_variables,
            longest: header.longest_names[1],
        }
    }

    /// The names for the model at a path. If the file is there but of no use, `warn` is told why.
    pub fn names(&self, model: Option<&Path>, warn: impl FnOnce(String)) -> Vec<String> {
        let letter = self.letter;
        let path = model.map(|model| model.with_extension(self.extension));
        if let Some(path) = path.filter(|path| self.needed > 0 && path.exists()) {
            match self.read(&path) {
                Ok(names) => return names,
                Err(cause) => warn(format!(
                    "the names are `{letter}0`, `{letter}1` and so on, and not those in `{}`: {cause}",
                    path.display()
                )),
            }
        }
        (0..self.needed).map(|index| format!("{letter}{index}")).collect()
    }

    fn read(&self, path: &Path) -> Result<Vec<String>, String> {
        if self.longest == 0 {
            return Err("this model was written without names, so those may be another's".into());
        }
        let text = text_of(&read(path).map_err(|error| error.to_string())?);
        let lines = || text.lines().map(str::trim).filter(|line| !line.is_empty());
        let count = lines().count();
        if !(self.needed..=self.needed + self.spare).contains(&count) {
            return Err(format!("it has {count}, and the model needs {}", self.needed));
        }

        let lines: Vec<_> = lines().collect();
        let own = &lines[..self.needed];
        if !self.has_the_longest(own) && !self.has_the_longest(&lines) {
            return Err(format!("its longest name should have the length {}", self.longest));
        }

        let names: Vec<_> = own.iter().map(|line| name_of(line)).collect();
        let mut seen = HashSet::new();
        match names.iter().find(|name| !seen.insert(*name)) {
            Some(repeated) => Err(format!("it has `{repeated}` twice")),
            None => Ok(names),
        }
    }

    /// Pyomo counts characters, and other writers count bytes.
    fn has_the_longest(&self, names: &[&str]) -> bool {
        let characters = names.iter().map(|name| name.chars().count()).max();
        let bytes = names.iter().map(|name| name.len()).max();
        [characters, bytes].contains(&Some(self.longest))
    }
}

/// On Windows, Python writes in the system's code page. A name in another one than the Western comes out with wrong
/// letters, but it is still the name of its own variable.
fn text_of(bytes: &[u8]) -> String {
    let text = decode(bytes);
    if text.contains(char::REPLACEMENT_CHARACTER) && str::from_utf8(bytes).is_err() {
        decode(encoding_rs::WINDOWS_1252.decode(bytes).0.as_bytes())
    } else {
        text
    }
}

/// A report takes a name that ends in `.re` or `.im` for a part of a complex unknown, so that gets quotes.
fn name_of(line: &str) -> String {
    let name = printable(line);
    if name.ends_with(".re") || name.ends_with(".im") { format!("'{name}'") } else { name }
}
