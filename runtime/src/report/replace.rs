//! Replaces a file's content in one step, so that a crash leaves the old content or the new.

use std::fs::{File, Metadata};
use std::io::{Error, ErrorKind, Result, Write};
use std::path::{Path, PathBuf};

/// As many as Linux follows.
const MOST_LINKS: usize = 40;
const MOST_PARTIAL_FILES: usize = 10_000;

/// Writes a new file beside the target, makes it durable, and renames it over the target. A symbolic
/// link stays one, the file keeps its permissions, and no other file is touched.
pub(super) fn replace(path: &Path, content: &[u8]) -> Result<()> {
    let target = follow_links(path)?;
    let old = target.metadata().ok();
    if old.as_ref().is_some_and(|old| !old.is_file()) {
        return Err(Error::other("it is not a file"));
    }

    let (partial, file) = create_partial(&target, old.as_ref())?;
    let written =
        fill(file, old.as_ref(), content).and_then(|()| std::fs::rename(&partial, &target));
    if written.is_err() {
        let _ = std::fs::remove_file(&partial);
    }
    written?;

    // The new name is durable once its folder is. Some systems cannot open or sync a folder.
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty());
    match File::open(folder.unwrap_or(Path::new("."))).map(|folder| folder.sync_all()) {
        Ok(Err(error))
            if !matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) =>
        {
            Err(error)
        }
        _ => Ok(()),
    }
}

/// The file that a path stands for, which need not exist yet.
fn follow_links(path: &Path) -> Result<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let Ok(link) = path.read_link() else { return Ok(path) };
        path.pop();
        path.push(link);
    }
    Err(Error::other("its symbolic links form a loop"))
}

/// The first of `FILE.partial`, `FILE.1.partial` and so on that does not exist.
fn create_partial(target: &Path, old: Option<&Metadata>) -> Result<(PathBuf, File)> {
    let mut options = File::options();
    options.write(true).create_new(true);
    // Nobody may open it before it has the old file's permissions.
    #[cfg(unix)]
    std::os::unix::fs::OpenOptionsExt::mode(
        &mut options,
        if old.is_some() { 0o600 } else { 0o666 },
    );
    #[cfg(not(unix))]
    let _ = old;

    for number in 0..MOST_PARTIAL_FILES {
        let extension =
            if number == 0 { "partial".to_owned() } else { format!("{number}.partial") };
        let partial = target.with_added_extension(extension);
        match options.open(&partial) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            opened => return Ok((partial, opened?)),
        }
    }
    Err(Error::other("too many of its `.partial` files are left over: remove them"))
}

fn fill(mut file: File, old: Option<&Metadata>, content: &[u8]) -> Result<()> {
    if let Some(old) = old {
        // Only root may give a file away, and anyone else only to a group of their own.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                .or_else(|_| fchown(&file, None, Some(old.gid())));
        }
        // A file system without permissions refuses to change them, and needs no change.
        if file.metadata()?.permissions() != old.permissions() {
            file.set_permissions(old.permissions())?;
        }
    }
    file.write_all(content)?;
    file.sync_all()
}
