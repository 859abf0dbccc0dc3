//! The comments at the top of a model file: for people, what the names mean; for `import`, what the model was made from.

use std::collections::BTreeMap;

use super::graph::Graph;
use super::tour::Column;
use crate::digest::digest;
use crate::error::{Error, Result};
use crate::model::{Problem, Rounding, Sharing};

const VERSION: &str = "1";
const STOPS_ON_A_LINE: usize = 30;

/// What `import` needs.
pub struct Header<'a> {
    pub sharing: Sharing,
    pub round: Rounding,
    /// The most mandatory requests that a solution leaves out.
    pub unserved: usize,
    /// For each route variable, the name of its vehicle and then those of its stops.
    pub routes: BTreeMap<&'a str, Vec<&'a str>>,
}

/// Of the ids in order, on which the names depend. Other changes are left to the checker.
fn fingerprint(problem: &Problem) -> String {
    let spec = &problem.spec;
    let ids = spec.requests.iter().map(|request| &request.id).chain(spec.vehicles.iter().map(|vehicle| &vehicle.id));
    digest(ids.chain(spec.hubs.iter().map(|hub| &hub.id)).map(String::as_str))
}

pub fn write(graph: &Graph, unserved: usize, columns: &[Column]) -> Vec<String> {
    let (problem, spec) = (graph.problem, &graph.problem.spec);
    let (sharing, round) = (graph.instance.sharing, problem.rounding().unwrap_or_default());
    let mut lines = vec![
        format!("cohaul model {VERSION} {} {sharing} {round} {unserved}", fingerprint(problem)),
        "`cohaul import` reads these comments to turn a solution into a plan.".into(),
        "s and e are a route's start and end; p3 and d3 are the pickup and delivery of r3.".into(),
    ];
    // Escaped and cut short, an id cannot end its comment or overfill its line.
    let legend = |letter: char, (at, id): (usize, &String)| {
        format!("{letter}{at} is \"{:.200}\"", id.escape_default().to_string())
    };
    lines.extend(spec.vehicles.iter().map(|vehicle| &vehicle.id).enumerate().map(|entry| legend('v', entry)));
    lines.extend(spec.hubs.iter().map(|hub| &hub.id).enumerate().map(|entry| legend('h', entry)));
    lines.extend(spec.requests.iter().map(|request| &request.id).enumerate().map(|entry| legend('r', entry)));
    for (index, column) in columns.iter().enumerate() {
        let vehicle = format!("v{}", graph.instance.kinds[column.kind].members[0]);
        let names: Vec<String> =
            [vehicle].into_iter().chain(column.tasks.iter().map(|&task| graph.name(task))).collect();
        lines.extend(names.chunks(STOPS_ON_A_LINE).map(|names| format!("route_{index} {}", names.join(" "))));
    }
    lines
}

pub fn read<'a>(problem: &Problem, text: &'a str) -> Result<Header<'a>> {
    let mut comments =
        text.lines().filter(|line| !line.trim().is_empty()).map_while(|line| line.strip_prefix(['\\', '*']));
    let first: Vec<&str> = comments.next().unwrap_or_default().split_whitespace().collect();
    let fail = |cause: &str| Error::input(cause).at_line(1);
    let ["cohaul", "model", version, print, sharing, round, unserved] = first[..] else {
        return Err(fail("this is not a model as `cohaul export` wrote it, with its comments"));
    };
    if version != VERSION {
        return Err(fail(&format!("this cohaul reads models of version {VERSION}")));
    }
    if print != fingerprint(problem) {
        return Err(fail("this model was made from a problem with other requests, vehicles or hubs"));
    }
    let mut routes: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
    for mut words in comments.map(str::split_whitespace) {
        if let Some(name) = words.next().filter(|name| name.starts_with("route_")) {
            routes.entry(name).or_default().extend(words);
        }
    }
    let unserved = unserved.parse().map_err(|_| fail("the last word is not a count"))?;
    Ok(Header {
        sharing: sharing.parse().map_err(|error: Error| error.at_line(1))?,
        round: round.parse().map_err(|error: Error| error.at_line(1))?,
        unserved,
        routes,
    })
}
