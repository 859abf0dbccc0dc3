//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::error::{Error, Result};

/// Far above any real problem: a full matrix of 10,000 locations takes about 600 MB.
const LARGEST_FILE: u64 = 1 << 30;

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, or else Windows-1252. Lines end in `\n` or `\r\n`.
pub(crate) fn read(path: &Path) -> Result<String> {
    decode(&bytes(path)?).map_err(|error| error.in_file(path))
}

pub(super) fn bytes(path: &Path) -> Result<Vec<u8>> {
    let failed = |error| Error::io("read it", path, &error);
    let too_large = || Error::input("the file is larger than the limit of 1 GiB").in_file(path);
    let file = File::open(path).map_err(failed)?;
    if file.metadata().map_err(failed)?.len() > LARGEST_FILE {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    file.take(LARGEST_FILE + 1).read_to_end(&mut bytes).map_err(failed)?;
    if bytes.len() as u64 > LARGEST_FILE {
        return Err(too_large());
    }
    Ok(bytes)
}

pub(super) fn decode(bytes: &[u8]) -> Result<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| match bytes {
        [1..=255, 0, ..] => (UTF_16LE, 0),
        [0, 1..=255, ..] => (UTF_16BE, 0),
        _ if str::from_utf8(bytes).is_ok() => (UTF_8, 0),
        _ => (WINDOWS_1252, 0),
    });
    if encoding == WINDOWS_1252 {
        check_western(bytes)?;
    }
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text =
        text.ok_or_else(|| Error::input(format!("the file begins as {} but is not valid as such", encoding.name())))?;
    if text.contains('\0') {
        return Err(Error::input("this is a binary file, not text"));
    }
    // Some editors on old systems end lines with a lone carriage return, and files with a Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    Ok(if text.trim_end().contains('\n') { text.to_owned() } else { text.replace('\r', "\n") })
}

/// Any bytes pass for Windows-1252, so text that is likelier damaged UTF-8 or another alphabet is refused.
fn check_western(bytes: &[u8]) -> Result<()> {
    let accented: usize =
        bytes.utf8_chunks().map(|chunk| chunk.valid().chars().filter(|c| !c.is_ascii()).count()).sum();
    let stray: usize = bytes.utf8_chunks().map(|chunk| chunk.invalid().len()).sum();
    let run = bytes.windows(4).position(|run| run.iter().all(|byte| !byte.is_ascii()));
    let first_stray = || bytes.utf8_chunks().next().map_or(0, |chunk| chunk.valid().len());
    let Some(at) = (accented > stray).then(first_stray).or(run).filter(|_| !bytes.contains(&0)) else { return Ok(()) };
    Err(Error::input("this is neither UTF-8 nor, it seems, Windows-1252; save the file as UTF-8").at_offset(bytes, at))
}
