//! Times for tours that are linked at hubs, by linear programming.
//!
//! A MIP solver's own times will not do: its tolerance on a binary variable, times a big M, is far above the checker's.

use std::collections::HashMap;

use super::graph::Graph;
use super::tour::Tour;
use crate::mip::{Limits, Model, Sense};
use crate::propagation::{Role, TOLERANCE};

/// Gives the tours their cheapest times within `span`, and of those the shortest. Returns false if there are none.
pub fn retime(graph: &Graph, tours: &mut [Tour], span: (f64, f64)) -> bool {
    tours.is_empty() || [0.0, 2.0 * TOLERANCE].into_iter().any(|slack| try_times(graph, tours, span, slack).is_some())
}

fn try_times(graph: &Graph, tours: &mut [Tour], span: (f64, f64), slack: f64) -> Option<()> {
    let instance = &graph.instance;
    let dearest = instance.kinds.iter().map(|kind| kind.duration_cost).fold(0.0, f64::max);
    let origin =
        tours.iter().map(|tour| instance.nodes[tour.visits[0].node].early).fold(f64::INFINITY, f64::min).max(span.0);
    let (mut model, mut times, mut givers) = (Model::default(), Vec::new(), HashMap::new());
    for tour in tours.iter() {
        let (kind, last) = (&instance.kinds[tour.kind], tour.visits.len() - 1);
        let weight = 1e-4 + if dearest > 0.0 { kind.duration_cost / dearest } else { 0.0 };
        let mut own: Vec<[usize; 2]> = Vec::new();
        for (index, visit) in tour.visits.iter().enumerate() {
            let (node, (open, close)) = (&instance.nodes[visit.node], graph.windows(visit.node).nth(visit.window)?);
            let cost = 1e-7
                + if index == last {
                    weight
                } else if index == 0 {
                    -weight
                } else {
                    0.0
                };
            let bounds = (open.max(origin) - origin, (close + slack).min(span.1) - origin);
            let start = model.add_real(cost, (bounds.0, bounds.1.max(bounds.0)));
            let stay = model.add_real(
                1e-7,
                (node.service, if matches!(node.role, Role::Hub(_)) { f64::INFINITY } else { node.service }),
            );
            if let Role::Hub(hub) = node.role {
                let close = instance.hubs[hub as usize].close + slack - origin;
                close.is_finite().then(|| model.add_row([(start, 1.0), (stay, 1.0)], Sense::AtMost, close));
                givers.extend(visit.drop.iter().map(|&request| ((hub, request), [start, stay])));
            }
            if let Some(&[before, stayed]) = own.last() {
                let drive = graph.leg(tour.visits[index - 1].node, visit.node).time;
                drive
                    .is_finite()
                    .then(|| model.add_row([(start, 1.0), (before, -1.0), (stayed, -1.0)], Sense::AtLeast, drive))?;
            }
            own.push([start, stay]);
        }
        if kind.max_duration.is_finite() {
            model.add_row([(own[last][0], 1.0), (own[0][0], -1.0)], Sense::AtMost, kind.max_duration + slack);
        }
        times.extend(own);
    }
    for (visit, &[start, stay]) in tours.iter().flat_map(|tour| &tour.visits).zip(&times) {
        let Role::Hub(hub) = instance.nodes[visit.node].role else { continue };
        let terms = &instance.hubs[hub as usize];
        for &request in &visit.collect {
            let &[dropped, waited] = givers.get(&(hub, request))?;
            model.add_row([(start, 1.0), (stay, 1.0), (dropped, -1.0)], Sense::AtLeast, terms.service - slack);
            if terms.max_dwell.is_finite() {
                model.add_row([(start, 1.0), (dropped, -1.0), (waited, -1.0)], Sense::AtMost, terms.max_dwell + slack);
            }
        }
    }
    let values = model.solve(Limits::default(), None)?;
    for (visit, [start, stay]) in tours.iter_mut().flat_map(|tour| &mut tour.visits).zip(times) {
        (visit.start, visit.depart) = (origin + values[start], origin + (values[start] + values[stay]));
    }
    Some(())
}
