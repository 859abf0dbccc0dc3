#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| cohaul_fuzz::problem(text, cohaul::ProblemFormat::Sartori));
