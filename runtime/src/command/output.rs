//! Results go to standard output, and all else to standard error.

use crate::Fallible;
use boxprune::Loader;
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

pub fn warn(loader: &Loader) -> Fallible<()> {
    loader.check()?.iter().for_each(|warning| eprintln!("{warning}\n"));
    Ok(())
}
