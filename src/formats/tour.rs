//! TSPLIB's tours: one cycle through the nodes, counted from 1. As in LKH-3, a number beyond the last node is a copy of
//! the depot, and so begins another route.

use super::rows::{Row, Word, rows};
use super::sol;
use crate::error::{Error, Result, figure};
use crate::model::{Plan, Problem, Stop, StopKind};

const SECTION: &str = "TOUR_SECTION";

fn is_section(row: &Row) -> bool {
    row.text.get(..SECTION.len()).is_some_and(|name| name.eq_ignore_ascii_case(SECTION))
}

pub(super) fn recognises(text: &str) -> bool {
    rows(text).any(|row| is_section(&row))
}

pub(super) fn suits(problem: &Problem) -> Result<()> {
    let stops =
        sol::stops_by_location(problem).map_err(|error| Error::input(error.cause().replace(".sol", ".tour")))?;
    match &problem.spec.vehicles[..] {
        [only] if only.reload.is_none() && stops[problem.location(&only.start)].is_none() => Ok(()),
        _ => {
            Err(Error::input("a .tour needs one kind of vehicle, with no reloads and no stop at its depot; use .json"))
        }
    }
}

pub(super) fn parse(problem: &Problem, text: &str) -> Result<Plan> {
    suits(problem)?;
    let (stops, depot) = (sol::stops_by_location(problem)?, problem.location(&problem.spec.vehicles[0].start));
    let body = rows(text).skip_while(|row| !is_section(row));
    let body = body.map(|row| {
        if is_section(&row) {
            Row { text: row.text[SECTION.len()..].trim_start_matches([':', ' ']), ..row }
        } else {
            row
        }
    });
    let is_end = |word: &Word| word.text == "-1" || word.text.eq_ignore_ascii_case("EOF");
    let words: Vec<Word> = body.flat_map(Row::words).collect();
    let length = words.iter().position(is_end).unwrap_or(words.len());
    if let Some(word) = words[length..].iter().find(|word| !is_end(word)) {
        return Err(word.error("value", "follows the end of the tour; a plan is one tour"));
    }
    // `None` is the depot.
    let mut cycle = Vec::new();
    for &word in &words[..length] {
        let position = (word.count("node")? as usize).wrapping_sub(1);
        cycle.push(match stops.get(position) {
            Some(&Some((kind, id))) => Some(Stop::new(kind, Some(id))),
            None if (stops.len()..stops.len() + length).contains(&position) => None,
            _ if position == depot => None,
            _ => return Err(word.error("node", "is neither a stop nor the depot; a tour counts nodes from 1")),
        });
    }
    let first =
        cycle.iter().position(Option::is_none).ok_or_else(|| Error::input("the tour does not pass the depot"))?;
    cycle.rotate_left(first);
    let runs = cycle.split(Option::is_none).filter(|run| !run.is_empty());
    Ok(sol::complete(
        problem,
        runs.map(|run| sol::route(problem, 0, run.iter().flatten().cloned().collect())).collect(),
    ))
}

pub(super) fn write(problem: &Problem, plan: &Plan) -> Result<String> {
    suits(problem)?;
    if plan.routes.iter().flat_map(|route| &route.stops).any(|stop| stop.kind == StopKind::Hub) {
        return Err(Error::input("a plan with transfers cannot be a .tour; write .json, or solve with --sharing pool"));
    }
    let vehicle = &problem.spec.vehicles[0];
    let mut nodes = vec![problem.location(&vehicle.start)];
    for (index, route) in plan.routes.iter().enumerate() {
        nodes.extend(index.checked_sub(1).map(|copy| problem.spec.locations.len() + copy));
        let tasks = route.stops.iter().filter(|stop| stop.request.is_some());
        nodes.extend(tasks.map(|stop| problem.location(stop.terms(problem, vehicle).location)));
    }
    let (cost, count) = (figure(plan.cost), nodes.len());
    let body: String = nodes.into_iter().map(|position| format!("{}\n", position + 1)).collect();
    Ok(format!("COMMENT : Length = {cost}\nTYPE : TOUR\nDIMENSION : {count}\n{SECTION}\n{body}-1\nEOF\n"))
}
