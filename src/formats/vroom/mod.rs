//! VROOM's JSON request and solution. Its times are seconds, and its distances metres.

mod entries;
mod input;
mod keys;
mod places;
mod solution;
mod steps;
mod travel;
mod ways;

pub(super) use solution::write_solution;

use self::input::Input;
use self::places::Places;
use super::json;
use super::reading::Reading;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::Spec;

pub(super) fn recognises(text: &str) -> bool {
    // Looking for the words first spares most files of our own format a second reading.
    if !text.contains("\"jobs\"") && !text.contains("\"shipments\"") {
        return false;
    }
    // Where the syntax is broken, the words must do.
    let keys = json::keys(text);
    let has = |key: &str| {
        if keys.is_empty() { text.contains(&format!("{key:?}")) } else { keys.iter().any(|other| other == key) }
    };
    (has("jobs") || has("shipments")) && !has("version")
}

pub(super) fn parse(text: &str, reading: &mut Reading) -> Result<Problem> {
    translate(json::parse(text)?, reading).map_err(|error| json::locate(text, error))
}

fn translate(mut input: Input, reading: &mut Reading) -> Result<Problem> {
    if input.vehicles.is_empty() {
        return Err(Error::input("there is none").at_key("vehicles"));
    }
    keys::drop_ignored(&mut input, reading);
    keys::judge_unknown(&input, reading)?;
    let matrices = travel::in_use(&mut input)?;
    let mut places = Places::new(travel::size(&matrices));
    let mut spec = Spec { version: 1, ..Spec::default() };
    entries::read(&input, &mut places, &mut spec, reading)?;
    spec.locations = places.into_locations();
    let gauges = travel::lay(matrices, &input.vehicles, &mut spec, reading)?;
    let mut problem = Problem::new(spec).map_err(|error| in_own_words(error, input.jobs.len()))?;
    problem.gauges = gauges;
    problem.start = steps::plan(&input, &problem)?;
    Ok(problem)
}

/// Turns the path of an error in the translated problem into the path of the job, shipment or vehicle.
fn in_own_words(error: Error, jobs: usize) -> Error {
    let (list, index) = error.entry().map_or((String::new(), 0), |(list, index)| (list.to_owned(), index));
    match list.as_str() {
        "requests" if index < jobs => error.at_key(format!("jobs[{index}]")),
        "requests" => error.at_key(format!("shipments[{}]", index - jobs)),
        "vehicles" => error.at_key(format!("vehicles[{index}]")),
        _ => error,
    }
}
