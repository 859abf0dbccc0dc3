#![no_main]

// A tilde parts the files of the folder.
libfuzzer_sys::fuzz_target!(|text: &str| drop(cohaul::Reader::default().parse_sheets(text.split('~'))));
