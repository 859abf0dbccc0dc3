//! Writing results whole or not at all, and never over someone else's work.

mod file;
mod folder;

pub use self::file::OutputFile;
pub(crate) use self::file::is_same_file;
pub(crate) use self::folder::{Contents, OutputFolder, Results};
