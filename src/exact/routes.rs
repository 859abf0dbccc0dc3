//! Set partitioning: a variable for each of some routes.

use std::collections::HashSet;

use super::graph::Graph;
use super::program::{Caps, Program};
use super::tour::Column;
use crate::mip::Sense;

/// `known` are the routes of a valid plan, and become the first variables. Returns the route of each variable too.
pub fn build(graph: &Graph, known: &[Column], others: Vec<Column>, caps: Caps) -> (Program, Vec<Column>) {
    let (instance, mut program) = (&graph.instance, Program::default());
    let mut seen = HashSet::new();
    let all = known.iter().cloned().chain(others);
    let columns: Vec<Column> = all.filter(|column| seen.insert((column.kind, column.tasks.clone()))).collect();
    let (mut covers, mut fleets) = (vec![Vec::new(); instance.requests.len()], vec![Vec::new(); instance.kinds.len()]);
    let (mut floors, mut served) = (vec![Vec::new(); instance.floors.len()], Vec::new());
    for (index, column) in columns.iter().enumerate() {
        let kind = &instance.kinds[column.kind];
        let uses = known.iter().filter(|other| (other.kind, &other.tasks) == (column.kind, &column.tasks)).count();
        let most = if column.tasks.is_empty() { kind.count } else { 1 };
        let variable = program.whole(format!("route_{index}"), column.cost, (0.0, most as f64), uses as f64);
        fleets[column.kind].push((variable, 1.0));
        for request in graph.requests_of(&column.tasks) {
            covers[request].push((variable, 1.0));
            kind.floor.iter().for_each(|&carrier| floors[carrier].push((variable, 1.0)));
            served.extend((uses > 0).then_some(request));
        }
    }
    for (mut terms, skip) in covers.into_iter().zip(program.add_skips(graph, &served, caps)) {
        terms.push((skip, 1.0));
        program.row("serve", terms, Sense::Exactly, 1.0);
    }
    if let Some(most) = caps.routes {
        program.row("routes", fleets.concat(), Sense::AtMost, most as f64);
    }
    for (terms, kind) in fleets.into_iter().zip(&instance.kinds) {
        program.row("fleet", terms, if kind.required { Sense::Exactly } else { Sense::AtMost }, kind.count as f64);
    }
    for (terms, &floor) in floors.into_iter().zip(&instance.floors).filter(|(_, floor)| **floor > 0) {
        program.row("floor", terms, Sense::AtLeast, floor as f64);
    }
    (program, columns)
}
