//! Answers on disk: a folder for each problem and way, with a file for each question.
//!
//! Answers outlive a finished run only if the server shows which map they are from. Otherwise they serve only to resume
//! a run that was stopped.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard};
use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::digest::digest;

/// Nothing is kept for longer than this.
const LIFE: Duration = Duration::from_secs(30 * 24 * 3600);
/// How long a stopped run can be resumed, if the server does not show its map.
const LIFE_UNSIGNED: Duration = Duration::from_secs(24 * 3600);
const PREFIX: &str = "cohaul-roads-";
/// The file whose time is that of the folder's first answer.
const BEGUN: &str = "begun";

pub(super) struct Cache {
    folder: RwLock<Option<PathBuf>>,
    trouble: OnceLock<String>,
    is_signed: bool,
}

impl Cache {
    /// Also clears out every folder under `root` that is too old.
    pub fn open(root: Option<&Path>, subject: &str, map: Option<&str>, refreshes: bool) -> Self {
        let folder = root.map(|root| root.join(format!("{PREFIX}{}", digest([subject].into_iter().chain(map)))));
        let mut trouble = OnceLock::new();
        for entry in root.and_then(|root| root.read_dir().ok()).into_iter().flatten().flatten() {
            let (path, is_ours) = (entry.path(), entry.file_name().to_string_lossy().starts_with(PREFIX));
            let age = || path.join(BEGUN).metadata().ok()?.modified().ok()?.elapsed().ok();
            let is_wanted = folder.as_ref() == Some(&path);
            let life = if is_wanted && map.is_none() { LIFE_UNSIGNED } else { LIFE };
            if is_ours
                && ((refreshes && is_wanted) || age().is_some_and(|age| age > life))
                && let Err(error) = std::fs::remove_dir_all(&path)
                && is_wanted
            {
                trouble = format!("the cache {} cannot be cleared, and is not used: {error}", path.display()).into();
            }
        }
        Self { folder: folder.filter(|_| trouble.get().is_none()).into(), trouble, is_signed: map.is_some() }
    }

    /// A file that is damaged counts as missing.
    pub fn get<T: DeserializeOwned>(&self, question: &str) -> Option<T> {
        serde_json::from_slice(&std::fs::read(self.folder().as_ref()?.join(digest([question]))).ok()?).ok()
    }

    pub fn put(&self, question: &str, answer: &impl Serialize) {
        let Some(folder) = &*self.folder() else { return };
        let write = || -> io::Result<()> {
            if !folder.join(BEGUN).exists() {
                std::fs::create_dir_all(folder)?;
                std::fs::write(folder.join(BEGUN), "")?;
            }
            let mut file = tempfile::NamedTempFile::new_in(folder)?;
            file.write_all(&serde_json::to_vec(answer)?)?;
            file.persist(folder.join(digest([question])))?;
            Ok(())
        };
        if let Err(error) = write() {
            let _ = self.trouble.set(format!("the roads cannot be kept in {}: {error}", folder.display()));
        }
    }

    /// There is no longer a run to resume.
    pub fn finish(&self) {
        if !self.is_signed {
            self.clear();
        }
    }

    /// Empties it, and keeps nothing more.
    pub fn clear(&self) {
        let _ = self.folder.write().unwrap_or_else(PoisonError::into_inner).take().map(std::fs::remove_dir_all);
    }

    fn folder(&self) -> RwLockReadGuard<'_, Option<PathBuf>> {
        self.folder.read().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why answers are not being kept, if they are not.
    pub fn trouble(&self) -> Option<&str> {
        self.trouble.get().map(String::as_str)
    }
}
