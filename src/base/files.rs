//! Writing files whole or not at all.

use std::fs;
use std::io::{self, Write};
use std::path::Path;

use super::error::{Error, Result};

/// Replaces `path` in one step, so that a reader never sees half of the content.
pub fn write_whole(path: &Path, content: &str) -> Result<()> {
    replace(path, content)
        .map_err(|cause| Error::input(format!("cannot write {}: {cause}", path.display())))
}

fn replace(path: &Path, content: &str) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    // Renaming over a device or a pipe would destroy it.
    if existing.as_ref().is_some_and(|metadata| !metadata.is_file()) {
        return fs::write(path, content);
    }
    let path = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
    let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
    // Opened by hand so that it gets the usual permissions, not those of a private file.
    let mut file = tempfile::Builder::new()
        .make_in(folder.unwrap_or(Path::new(".")), |name| fs::File::create_new(name))?;
    file.write_all(content.as_bytes())?;
    if let Some(metadata) = existing {
        file.as_file().set_permissions(metadata.permissions())?;
    }
    file.persist(&path)?;
    Ok(())
}
