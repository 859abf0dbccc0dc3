#![no_main]

use std::sync::LazyLock;

use cohaul::{Problem, import_solution, parse_problem};

static PROBLEM: LazyLock<Problem> = LazyLock::new(|| {
    parse_problem(include_str!("../../tests/fixtures/v1/problem.json")).expect("the fixture is valid")
});

// A tilde parts the model's comments from the solver's solution.
libfuzzer_sys::fuzz_target!(|text: &str| {
    let (model, solution) = text.split_once('~').unwrap_or((include_str!("../../tests/fixtures/v1/model.lp"), text));
    let _ = import_solution(&PROBLEM, model, solution);
});
