#![no_main]

// A tilde parts the files of the folder, and the first line of each is its name. The first byte picks the options.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let Some((options, text)) = text.split_at_checked(1) else { return };
    let files = text.split('~').filter_map(|file| file.split_once('\n')).map(|(name, text)| (name, text.as_bytes()));
    let reader = cohaul::Reader::default();
    let reader = match options {
        "s" => reader.splitting_large(),
        "d" => reader.with_day("2026-03-02"),
        "h" => reader.with_days(3),
        "m" => reader.with_meaning("a", "weight (t)").with_meaning("b.csv", "orders of B"),
        _ => reader,
    };
    drop(reader.parse_sheets(files));
});
