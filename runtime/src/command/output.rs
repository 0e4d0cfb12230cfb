//! Results go to standard output, and all else to standard error.

use crate::Fallible;
use boxprune::Loader;
use boxprune_kernel::text::printable_lines;
use std::io::Write;

/// A reader that has gone away, as `head` does, is no error.
pub fn print(text: &str) -> Fallible<()> {
    match writeln!(std::io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(format!("cannot write the result: {error}").into())
        }
        _ => Ok(()),
    }
}

/// Writes a message. Standard error may be closed or full, and the work must go on even so.
pub fn tell(message: &str) {
    let _ = writeln!(std::io::stderr(), "{}", printable_lines(message));
}

pub fn warn(loader: &Loader) -> Fallible<()> {
    loader.check()?.iter().for_each(|warning| tell(&format!("{warning}\n")));
    Ok(())
}
