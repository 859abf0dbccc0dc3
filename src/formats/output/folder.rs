//! A folder of results that belong together.
//!
//! A hidden list in the folder has a digest of each file that was written. Only a file that still matches it is ever
//! replaced or removed.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use soft_canonicalize::soft_canonicalize;
use tempfile::TempDir;

use super::file::is_same_file;
use crate::digest::digest;
use crate::error::{Error, Result};

/// Each file's bytes, by its path within the folder.
pub(crate) type Contents = BTreeMap<String, Vec<u8>>;

/// A sort of results. Several sorts may share a folder.
pub(crate) struct Results {
    /// The name of the hidden list.
    pub list: &'static str,
    /// The files of such results in a folder that has no list, as far as their content shows them.
    pub recognise: fn(&Path) -> Vec<String>,
}

/// A folder that has been found writable. It need not exist yet.
pub(crate) struct OutputFolder {
    /// As the user spelt it.
    path: PathBuf,
    results: &'static Results,
}

impl OutputFolder {
    /// Tests that files with these names could be written, without changing anything.
    pub fn new(path: &Path, results: &'static Results, names: &[impl AsRef<str>]) -> Result<Self> {
        let folder = Self { path: path.to_owned(), results };
        folder.check_names(names, &folder.own_files())?;
        let test = || {
            let path = soft_canonicalize(path)?;
            scratch_in(path.ancestors().find(|above| above.exists()).unwrap_or(&path))
        };
        test().map_err(|error| Error::io("write into it", path, &error))?;
        Ok(folder)
    }

    /// Puts these files in the place of all earlier results of the same sort. If that fails, those stay.
    pub fn write(&self, mut contents: Contents) -> Result<()> {
        let old = self.own_files();
        self.check_names(&Vec::from_iter(contents.keys()), &old)?;
        let list: String = contents.iter().map(|(name, bytes)| entry(name, bytes) + "\n").collect();
        contents.insert(self.results.list.into(), list.into_bytes());
        let replaced = soft_canonicalize(&self.path).and_then(|folder| replace(&folder, &old, &contents));
        replaced.map_err(|error| Error::io("write into it", &self.path, &error))
    }

    fn own_files(&self) -> BTreeSet<String> {
        let Ok(list) = fs::read_to_string(self.path.join(self.results.list)) else {
            return (self.results.recognise)(&self.path).into_iter().collect();
        };
        let unchanged = list.lines().filter_map(|line| {
            let name = line.split_once(' ')?.1;
            let is_inside = Path::new(name).is_relative() && !name.contains("..");
            let path = Some(self.path.join(name)).filter(|path| is_inside && path.is_file())?;
            (entry(name, &fs::read(path).ok()?) == line).then_some(name)
        });
        unchanged.chain([self.results.list]).map(str::to_owned).collect()
    }

    fn check_names(&self, names: &[impl AsRef<str>], own: &BTreeSet<String>) -> Result<()> {
        let mut others =
            names.iter().filter(|name| !own.contains(name.as_ref())).map(|name| self.path.join(name.as_ref()));
        let cause = "this is not as cohaul wrote it, and would be lost; move it away, or write to another folder";
        others
            .find(|path| path.symlink_metadata().is_ok())
            .map_or(Ok(()), |path| Err(Error::input(cause).in_file(path)))
    }
}

fn entry(name: &str, bytes: &[u8]) -> String {
    format!("{} {name}", digest([bytes]))
}

fn scratch_in(folder: &Path) -> io::Result<TempDir> {
    tempfile::Builder::new().prefix(".cohaul-").tempdir_in(folder)
}

/// A folder of results alone is exchanged in one step. Where that cannot be done, as among other files or in a mounted
/// folder, all the old files leave before the first new one comes.
fn replace(folder: &Path, old: &BTreeSet<String>, contents: &Contents) -> io::Result<()> {
    let parent = folder.parent().unwrap_or(folder);
    if !folder.exists() {
        fs::create_dir_all(parent)?;
        return fs::rename(staged(parent, folder, contents)?.path().join("new"), folder);
    }
    if holds_only(folder, "", old)
        && !is_same_file(folder, Path::new("."))
        && staged(parent, folder, contents).and_then(|stage| exchange(&stage.path().join("new"), folder)).is_ok()
    {
        return Ok(());
    }
    let stage = staged(folder, folder, contents)?;
    let leaving = old.iter().map(|name| [folder.join(name), stage.path().join("old").join(name)]);
    let coming = contents.keys().map(|name| [stage.path().join("new").join(name), folder.join(name)]);
    let moves: Vec<[PathBuf; 2]> = leaving.chain(coming).collect();
    moves.iter().filter_map(|[_, to]| to.parent()).try_for_each(fs::create_dir_all)?;
    for (done, [from, to]) in moves.iter().enumerate() {
        if let Err(error) = fs::rename(from, to) {
            let undone = moves[..done].iter().rev().try_for_each(|[from, to]| fs::rename(to, from));
            // Whatever cannot go back must not be removed with the stage.
            return Err(undone.inspect_err(|_| drop(stage.keep())).err().unwrap_or(error));
        }
    }
    Ok(())
}

/// A temporary folder with the contents in `new`, as private as what they replace.
fn staged(within: &Path, folder: &Path, contents: &Contents) -> io::Result<TempDir> {
    let stage = scratch_in(within)?;
    let new = stage.path().join("new");
    for (name, bytes) in contents {
        let path = new.join(name);
        fs::create_dir_all(path.parent().unwrap_or(&new))?;
        let mut file = File::create(&path)?;
        file.write_all(bytes)?;
        file.sync_all()?;
    }
    for name in contents.keys().flat_map(|name| Path::new(name).ancestors()).collect::<BTreeSet<_>>() {
        if let Ok(old) = folder.join(name).metadata() {
            fs::set_permissions(new.join(name), old.permissions())?;
        }
    }
    Ok(stage)
}

fn holds_only(folder: &Path, prefix: &str, names: &BTreeSet<String>) -> bool {
    let is_listed = |entry: fs::DirEntry| {
        let name = format!("{prefix}{}", entry.file_name().display());
        let inner = format!("{name}/");
        let is_own_folder = !entry.path().is_symlink() && names.iter().any(|own| own.starts_with(&inner));
        names.contains(&name) || (is_own_folder && holds_only(&entry.path(), &inner, names))
    };
    folder.read_dir().is_ok_and(|mut entries| entries.all(|entry| entry.is_ok_and(is_listed)))
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
fn exchange(one: &Path, other: &Path) -> io::Result<()> {
    use rustix::fs::{CWD, RenameFlags, renameat_with};
    Ok(renameat_with(CWD, one, CWD, other, RenameFlags::EXCHANGE)?)
}

#[cfg(not(any(target_os = "linux", target_os = "macos")))]
fn exchange(_: &Path, _: &Path) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
