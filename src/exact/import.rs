//! From another solver's solution back to a plan.

use std::collections::{BTreeMap, HashMap};

use super::graph::Graph;
use super::tour::Tour;
use super::{header, start};
use crate::error::{Error, Result};
use crate::model::{Plan, Problem};

/// The plan in a solver's solution to an [exported](super::Exporter) model, given the texts of both files. Only the
/// solver's decisions are used: times are worked out afresh, and the plan is checked.
///
/// # Errors
///
/// If the model is not one of this problem, or the solution is not a valid plan. The error's key is then `model` or
/// `solution`.
pub fn import_solution(problem: &Problem, model: &str, solution: &str) -> Result<Plan> {
    let header = header::read(problem, model).map_err(|error| error.at_key("model"))?;
    let problem = problem.clone().with_rounding(header.round);
    let graph = Graph::new(&problem, header.sharing)?;
    let convert = || {
        let decisions = start::decisions(solution)?;
        let mut tours = follow_arcs(&graph, &decisions)?;
        for (name, &count) in decisions.iter().filter(|(name, _)| name.starts_with("route_")) {
            let tour = header.routes.get(name).and_then(|names| {
                let (kind, nodes) =
                    (kind_named(&graph, names.first()?)?, names[1..].iter().map(|name| graph.named(name)));
                Some(graph.tour(kind, nodes.collect::<Option<Vec<_>>>()?))
            });
            let tour = tour.filter(|tour| {
                count == 1 || (tour.visits.len() == 2 && count + tours.len() <= problem.vehicle_count())
            });
            tours.extend(std::iter::repeat_n(tour.ok_or_else(|| stranger(name))?, count));
        }
        let (plan, verdict) = graph.plan(tours)?;
        if let Some(fault) = verdict.faults.first() {
            return Err(Error::input(format!("these routes are no valid plan: {fault}")));
        }
        if verdict.unserved > header.unserved {
            let cause = format!(
                "this leaves out {} mandatory requests, and the model allows {}; did the solver find a solution, and write it with a name and a value on each line?",
                verdict.unserved, header.unserved
            );
            return Err(Error::input(cause));
        }
        Ok(plan)
    };
    convert().map_err(|error| error.at_key("solution"))
}

fn stranger(name: &str) -> Error {
    Error::input(format!("{name:.60} does not fit the model"))
}

/// The kind of `v3` or `v3n1`, or the only one.
fn kind_named(graph: &Graph, name: &str) -> Option<usize> {
    match name {
        "" => (graph.instance.kinds.len() == 1).then_some(0),
        _ => graph.kind_of(name.strip_prefix('v')?.split('n').next()?.parse().ok()?),
    }
}

fn follow_arcs(graph: &Graph, decisions: &BTreeMap<&str, usize>) -> Result<Vec<Tour>> {
    let (mut firsts, mut nexts) = (Vec::new(), HashMap::new());
    for (&name, &count) in decisions.iter().filter(|(name, _)| name.starts_with("x_")) {
        let (fleet, from, to) = match name.split('_').collect::<Vec<_>>()[1..] {
            [from, to] => ("", from, to),
            [fleet, from, to] => (fleet, from, to),
            _ => return Err(stranger(name)),
        };
        if from == "s" && firsts.len() + count <= graph.problem.vehicle_count() {
            firsts.extend(std::iter::repeat_n((name, fleet, to), count));
        } else if from == "s" || nexts.insert((fleet, from), to).is_some() {
            return Err(stranger(name));
        }
    }
    let mut tours = Vec::new();
    for (name, fleet, mut at) in firsts {
        let mut nodes = Vec::new();
        while at != "e" {
            nodes.push(graph.named(at).ok_or_else(|| stranger(at))?);
            at = nexts
                .remove(&(fleet, at))
                .ok_or_else(|| Error::input(format!("the route that begins with {name:.60} breaks off at {at}")))?;
        }
        let mut tour = graph.tour(kind_named(graph, fleet).ok_or_else(|| stranger(name))?, nodes);
        for visit in &mut tour.visits {
            let (node, chosen) = (graph.name(visit.node), |name: String| decisions.contains_key(&*name));
            visit.window = (0..graph.instance.nodes[visit.node].gaps.len())
                .filter(|gap| chosen(format!("after_{node}_{gap}")))
                .count();
            let moved = |verb: &str| {
                let requests = graph.positions.iter().enumerate().filter(|_| node.starts_with('h'));
                requests
                    .filter(|(origin, _)| chosen(format!("{verb}_r{origin}_{fleet}_{node}")))
                    .map(|(_, &request)| request)
                    .collect()
            };
            (visit.drop, visit.collect) = (moved("drop"), moved("collect"));
        }
        tours.push(tour);
    }
    Ok(tours)
}
