//! One file of results.

use std::fs::{self, OpenOptions};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use atomic_write_file::AtomicWriteFile;
use file_id::get_file_id;
use soft_canonicalize::soft_canonicalize;

use crate::error::{Error, Result};

/// A path that has been found writable, so that a long solve does not end in failure to save it.
#[derive(Clone, Debug)]
pub struct OutputFile {
    /// As the user spelt it.
    path: PathBuf,
    target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Target {
    /// A file to make or replace. The path has no links left in it, so that a link to the file stays a link.
    File(PathBuf),
    /// Written through the process's own descriptor, so that what is printed later comes after it.
    Stdout,
    /// A device, a pipe or another open descriptor, which is added to.
    Stream,
}

impl OutputFile {
    /// Tests that the path can be written, without changing anything.
    ///
    /// # Errors
    ///
    /// If it cannot.
    pub fn new(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        let target = Target::of(path).map_err(|error| Error::io("write it", path, &error))?;
        Ok(Self { path: path.to_owned(), target })
    }

    pub(crate) fn is_stdout(&self) -> bool {
        self.target == Target::Stdout
    }

    /// Whether writing both would lose one of them. A stream takes both.
    pub fn clashes_with(&self, other: &Self) -> bool {
        matches!(self.target, Target::File(_)) && self.target == other.target
    }

    /// A reader sees the old content of a file or the new.
    ///
    /// # Errors
    ///
    /// If writing fails, as on a full disk. The old content is then kept.
    pub fn write(&self, content: &[u8]) -> Result<()> {
        let write = || match &self.target {
            Target::File(path) => {
                let mut file = AtomicWriteFile::open(path)?;
                file.write_all(content)?;
                file.commit()
            }
            Target::Stdout => io::stdout().write_all(content).and_then(|()| io::stdout().flush()),
            Target::Stream => OpenOptions::new().append(true).open(&self.path)?.write_all(content),
        };
        write().map_err(|error| Error::io("write it", &self.path, &error))
    }
}

impl Target {
    fn of(path: &Path) -> io::Result<Self> {
        let is_descriptor = ["/dev/fd", "/dev/stderr", "/proc"].iter().any(|folder| path.starts_with(folder));
        match fs::metadata(path) {
            _ if path.is_dir() || path.to_string_lossy().ends_with(std::path::is_separator) => {
                return Err(io::Error::other("it is a folder"));
            }
            Ok(_) if is_same_file(path, Path::new("/dev/stdout")) => return Ok(Self::Stdout),
            Ok(found) if is_descriptor || !found.is_file() => return Ok(Self::Stream),
            Ok(found) if found.permissions().readonly() => return Err(io::Error::other("it is read-only")),
            Ok(_) => drop(OpenOptions::new().write(true).open(path)?),
            Err(error) if error.kind() != io::ErrorKind::NotFound => return Err(error),
            Err(_) => {}
        }
        let file = soft_canonicalize(path)?;
        if let Some(folder) =
            [path, &file].iter().filter_map(|own| own.parent()).find(|folder| !Path::new(".").join(folder).is_dir())
        {
            return Err(io::Error::other(format!("there is no folder {}", folder.display())));
        }
        if file.is_symlink() {
            return Err(io::Error::other("there is no folder for what it links to"));
        }
        AtomicWriteFile::open(&file)?.discard()?;
        Ok(Self::File(file))
    }
}

pub(crate) fn is_same_file(one: &Path, other: &Path) -> bool {
    get_file_id(one).is_ok_and(|one| get_file_id(other).is_ok_and(|other| one == other))
}
