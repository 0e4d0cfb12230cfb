//! A crate that depends on boxprune as a user's would: outside the checkout, whose settings must not apply, and built in
//! release mode with no flags.

use crate::process::output_of;
use crate::{Fallible, files};
use std::env::consts::EXE_SUFFIX;
use std::path::{Path, PathBuf};
use std::process::Command;

pub struct UserCrate {
    folder: PathBuf,
}

impl UserCrate {
    /// It lies in the temporary folder, and is kept for the next run. `source` is a checkout of boxprune.
    pub fn new(name: &str, source: &Path) -> Fallible<Self> {
        let folder = std::env::temp_dir().join(name);
        let dependency =
            format!("boxprune = {{ path = {:?} }}", source.join("runtime").to_string_lossy());
        let manifest = format!(
            "[package]\nname = \"model\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}\n"
        );
        files::write(&folder.join("Cargo.toml"), &manifest)?;
        eprintln!("building in `{}`: the first model takes a minute or two", folder.display());
        Ok(Self { folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// Returns the path of the program, which the next build replaces.
    pub fn build(&self, main: &str) -> Fallible<PathBuf> {
        files::write(&self.folder.join("src").join("main.rs"), main)?;
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["build", "--release", "--quiet"]).current_dir(&self.folder);
        output_of(cargo.env_remove("RUSTFLAGS").env_remove("CARGO_TARGET_DIR"))?;
        Ok(self.folder.join("target").join("release").join(format!("model{EXE_SUFFIX}")))
    }
}
