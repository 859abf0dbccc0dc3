#![no_main]

use std::sync::LazyLock;

use cohaul::internals::{PlanFormat, parse_plan};
use cohaul::{Problem, check, parse_problem};

static PROBLEMS: LazyLock<[Problem; 2]> = LazyLock::new(|| {
    [include_str!("../../tests/fixtures/windows-30.txt"), include_str!("../../examples/problems/couriers.json")]
        .map(|text| parse_problem(text).expect("the samples are valid"))
});

// Both spellings of a `.sol`, a tour, and JSON.
libfuzzer_sys::fuzz_target!(|text: &str| {
    for problem in &*PROBLEMS {
        if let Ok(file) = parse_plan(text, problem) {
            let _ = check(problem, &file.plan);
            let _ =
                [PlanFormat::Csv, PlanFormat::Vroom, PlanFormat::Tour].map(|format| format.render(problem, &file.plan));
        }
    }
});
