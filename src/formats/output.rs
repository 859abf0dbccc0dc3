//! Files that are replaced whole or not at all.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

use crate::error::{Error, Result};

/// A path that has been found writable, so that a long solve does not end in failure to save it.
#[derive(Clone, Debug)]
pub struct OutputFile {
    /// As the user spelt it.
    path: PathBuf,
    /// Where it leads, so that a link stays a link.
    target: PathBuf,
}

impl OutputFile {
    /// Tests that the path can be written, without changing anything.
    ///
    /// # Errors
    ///
    /// If it cannot.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref().to_owned();
        let file = Self { target: fs::canonicalize(&path).unwrap_or_else(|_| path.clone()), path };
        let test = match fs::metadata(&file.target) {
            Ok(found) if found.is_dir() => Err(io::Error::other("it is a folder")),
            Ok(found) if !found.is_file() => Ok(()),
            Ok(found) if found.permissions().readonly() => Err(io::Error::other("it is read-only")),
            Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
            _ if file.path.as_os_str().to_string_lossy().ends_with(std::path::is_separator) => {
                Err(io::Error::other("it is a folder"))
            }
            _ => file.scratch().map(drop),
        };
        test.map_err(|error| file.failure(&error))?;
        Ok(file)
    }

    /// Whether this is the same file as an existing one.
    pub fn is(&self, other: impl AsRef<Path>) -> bool {
        fs::canonicalize(other).is_ok_and(|other| other == self.target)
    }

    /// Writes beside the file and then renames, so that a reader sees the old content or the new. A device or a pipe
    /// is written directly.
    ///
    /// # Errors
    ///
    /// If that fails. The old file is then untouched.
    pub fn write(&self, content: &[u8]) -> Result<()> {
        let replace = || {
            let old = fs::metadata(&self.target).ok();
            if old.as_ref().is_some_and(|old| !old.is_file()) {
                return OpenOptions::new().write(true).open(&self.target)?.write_all(content);
            }
            let mut scratch = self.scratch()?;
            scratch.as_file_mut().write_all(content)?;
            if let Some(old) = old {
                scratch.as_file().set_permissions(old.permissions())?;
            }
            scratch.as_file().sync_all()?;
            scratch.persist(&self.target).map(drop).map_err(|failed| failed.error)
        };
        replace().map_err(|error| self.failure(&error))
    }

    fn scratch(&self) -> io::Result<NamedTempFile> {
        let folder = self.target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
        if !folder.is_dir() {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        // Opened like any new file, it gets the permissions that the user's umask gives.
        tempfile::Builder::new()
            .prefix(".cohaul-")
            .make_in(folder, |path| OpenOptions::new().write(true).create_new(true).open(path))
    }

    fn failure(&self, error: &io::Error) -> Error {
        Error::io("write it", &self.path, error)
    }
}
