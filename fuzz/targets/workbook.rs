#![no_main]

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

/// Checksums would stop any change to a zip file, so it is made here: a tilde parts its files, each under its name.
fn zipped(text: &str) -> Option<Vec<u8>> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in text.split('~').filter_map(|file| file.split_once('\n')) {
        zip.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).ok()?;
        zip.write_all(content.as_bytes()).ok()?;
    }
    Some(zip.finish().ok()?.into_inner())
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let made = str::from_utf8(bytes).ok().and_then(zipped);
    drop(cohaul::Reader::default().parse_sheets([("book", made.as_deref().unwrap_or(bytes))]));
});
