//! The files of one command, so that none that it writes takes the place of another that it reads or writes.

use std::path::{Path, PathBuf};

use cohaul::OutputFile;

use super::Failure;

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
        let file = OutputFile::new(path)?;
        if let Some((_, input)) = self.read.iter().find(|(input, _)| file.is(input)) {
            return Err(format!("{}: this is {input}, which would be lost", path.display()).into());
        }
        if let Some((_, first)) = self.written.iter().find(|(other, first)| *first != what && file.clashes_with(other))
        {
            return Err(format!("{}: {what} would overwrite {first}; give each its own file", path.display()).into());
        }
        self.written.push((file.clone(), what));
        Ok(file)
    }

    /// For a problem that is to be written to this path, which may be a folder of sheets.
    pub fn claim_for_problem(&mut self, path: &Path) -> Result<(), Failure> {
        let present = cohaul::Reader::default().sources(path).into_iter().filter(|file| file.is_file());
        let mut replaced = present.filter(|file| path.is_dir() || file.file_name() == path.file_name());
        replaced.try_for_each(|file| self.claim("the problem", &file).map(drop))
    }
}

pub fn make_folder(path: &Path) -> Result<(), Failure> {
    Ok(std::fs::create_dir_all(path).map_err(|error| format!("{}: cannot make the folder: {error}", path.display()))?)
}
