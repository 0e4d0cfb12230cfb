//! Builds the command in release mode, from the working tree or from a git revision.

use crate::Fallible;
use crate::files::{self, cannot};
use crate::process::output_of;
use std::env::consts::EXE_SUFFIX;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub fn working_tree() -> Fallible<PathBuf> {
    eprintln!("building the working tree");
    build(files::checkout(), &files::checkout().join("target"))
}

/// The full name of the commit that a revision such as `HEAD~2` stands for.
pub fn commit_of(revision: &str) -> Fallible<String> {
    let query = format!("{revision}^{{commit}}");
    let commit = output_of(git().args(["rev-parse", "--verify", "--quiet", &query]))?;
    Ok(commit.trim().to_owned())
}

/// Each commit is built once, and its program is kept.
pub fn commit(commit: &str) -> Fallible<PathBuf> {
    let folder = files::scratch().join("revisions");
    let source = folder.join("source");
    files::create_folder(&source)?;

    // All commits share one source folder, so that cargo rebuilds only the crates that differ.
    // Two runs must therefore take turns.
    let lock_path = folder.join("lock");
    let lock = File::create(&lock_path).map_err(cannot("create", &lock_path))?;
    lock.lock().map_err(cannot("lock", &lock_path))?;

    let program = folder.join(format!("boxprune-{commit}{EXE_SUFFIX}"));
    if !program.exists() {
        eprintln!("building commit {commit}");
        unpack(commit, &source, &folder.join("index"))?;
        let built = build(&source, &folder.join("target"))?;
        // Cargo's file is a link to one that the next build replaces, so it is copied. The copy
        // gets its name only once it is whole.
        let copy = folder.join("unfinished");
        std::fs::copy(built, &copy).map_err(cannot("write", &copy))?;
        std::fs::rename(copy, &program).map_err(cannot("write", &program))?;
    }
    Ok(program)
}

/// A commit's files, in a folder of their own that is kept.
pub fn source_of(commit: &str) -> Fallible<PathBuf> {
    let folder = files::scratch().join("sources");
    let source = folder.join(commit);
    files::create_folder(&source)?;
    unpack(commit, &source, &folder.join(format!("{commit}.index")))?;
    Ok(source)
}

/// With an index of its own, this leaves the checkout's files and staged changes alone.
fn unpack(commit: &str, source: &Path, index: &Path) -> Fallible<()> {
    let mut unpack = git();
    unpack.env("GIT_INDEX_FILE", index).arg("--work-tree").arg(source);
    output_of(unpack.args(["read-tree", "--reset", "-u", commit])).map(drop)
}

fn git() -> Command {
    let mut git = Command::new("git");
    git.current_dir(files::checkout());
    git
}

fn build(source: &Path, target: &Path) -> Fallible<PathBuf> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "-p", "boxprune", "--features", "cli", "--bin", "boxprune"]);
    cargo.arg("--target-dir").arg(target);
    output_of(cargo.current_dir(source).stderr(Stdio::inherit()))?;
    Ok(target.join("release").join(format!("boxprune{EXE_SUFFIX}")))
}
