//! Output formats are picked by extension.

use std::path::Path;

/// In lower case.
pub(crate) fn extension(path: impl AsRef<Path>) -> Option<String> {
    path.as_ref().extension().map(|extension| extension.to_string_lossy().to_lowercase())
}
