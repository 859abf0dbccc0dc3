//! The files of one command, so that none that it writes takes the place of another that it reads or writes.

use std::path::{Path, PathBuf};

use super::Failure;
use crate::formats::{OutputFile, is_same_file};

/// Each file comes with what an error calls it.
#[derive(Default)]
pub struct Files {
    read: Vec<(PathBuf, &'static str)>,
    written: Vec<(OutputFile, &'static str)>,
}

impl Files {
    pub fn reading(mut self, what: &'static str, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        let files = paths.into_iter().map(|path| path.as_ref().to_owned()).filter(|path| path.is_file());
        self.read.extend(files.map(|path| (path, what)));
        self
    }

    /// Tests a path before the work begins. The same thing may be written to it twice.
    pub fn claim(&mut self, what: &'static str, path: &Path) -> Result<OutputFile, Failure> {
        self.spare_inputs(path)?;
        let file = OutputFile::new(path)?;
        if let Some((_, first)) = self.written.iter().find(|(other, first)| *first != what && file.clashes_with(other))
        {
            return Err(format!("{}: {what} would overwrite {first}; give each its own file", path.display()).into());
        }
        self.written.push((file.clone(), what));
        Ok(file)
    }

    /// For files that are to be written into a folder.
    pub fn claim_in(&self, folder: &Path, names: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<(), Failure> {
        names.into_iter().try_for_each(|name| self.spare_inputs(&folder.join(name)))
    }

    /// For a problem that is to be written to this path, which may be a folder of sheets.
    pub fn claim_for_problem(&self, path: &Path) -> Result<(), Failure> {
        let present = crate::Reader::default().sources(path).into_iter();
        let mut replaced = present.filter(|file| path.is_dir() || file.file_name() == path.file_name());
        replaced.try_for_each(|file| self.spare_inputs(&file))
    }

    fn spare_inputs(&self, path: &Path) -> Result<(), Failure> {
        match self.read.iter().find(|(input, _)| is_same_file(path, input)) {
            Some((_, input)) => Err(format!("{}: this is {input}, which would be lost", path.display()).into()),
            None => Ok(()),
        }
    }
}
