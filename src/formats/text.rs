//! The one place where bytes become text.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::Encoding;

use crate::error::{Error, Result};

/// Far above any real problem: a full matrix of 10,000 locations takes about 600 MB.
const LARGEST_FILE: u64 = 1 << 30;
/// The bytes that the detector sees beyond the first that is not ASCII. It is too slow for a whole matrix.
const SAMPLE: usize = 1 << 18;
/// The country that settles the detector's doubts in favour of Windows-1252, which suits the headings that are known.
const WESTERN: &[u8] = b"de";

/// Reads UTF-8, UTF-16 or a code page. Lines end in `\n` or `\r\n`.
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
    let sample = &bytes[..bytes.len().min(Encoding::ascii_valid_up_to(bytes) + SAMPLE)];
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() == bytes.len());
    let (text, encoding, is_damaged) = detector.guess(Some(WESTERN), Utf8Detection::Allow).decode(bytes);
    if text.contains('\0') {
        return Err(Error::input("this is a binary file, or UTF-16 without a byte-order mark; save it as UTF-8"));
    }
    if let Some(at) = is_damaged.then(|| text.find(char::REPLACEMENT_CHARACTER)).flatten() {
        let cause = format!("the file begins as {} but is not valid as such; save it as UTF-8", encoding.name());
        return Err(Error::input(cause).at_offset(text.as_bytes(), at));
    }
    // Some editors on old systems end lines with a lone carriage return, and files with a Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    Ok(if text.trim_end().contains('\n') { text.to_owned() } else { text.replace('\r', "\n") })
}
