//! The folders of the checkout, and file operations whose errors name the file.

use crate::Fallible;
use std::path::{Path, PathBuf};

pub fn checkout() -> &'static Path {
    let package = Path::new(env!("CARGO_MANIFEST_DIR"));
    package.parent().unwrap_or(package)
}

/// Where the harness keeps its builds and the corpus.
pub fn scratch() -> PathBuf {
    checkout().join("target").join("harness")
}

/// For `map_err`: words an error as "cannot ACTION `PATH`: ERROR".
pub fn cannot<E: std::fmt::Display>(action: &str, path: &Path) -> impl Fn(E) -> String {
    move |error| format!("cannot {action} `{}`: {error}", path.display())
}

pub fn read(path: &Path) -> Fallible<String> {
    std::fs::read_to_string(path).map_err(cannot("read", path))
}

pub fn create_folder(path: &Path) -> Fallible<()> {
    std::fs::create_dir_all(path).map_err(cannot("create", path))
}

/// Leaves a file alone that has this text already, since another run may be reading it.
pub fn write(path: &Path, text: &str) -> Fallible<()> {
    if read(path).is_ok_and(|present| present == text) {
        return Ok(());
    }
    path.parent().map_or(Ok(()), create_folder)?;
    std::fs::write(path, text).map_err(cannot("write", path))
}
