//! The outline of a solution, so that a search can go on from the meetings and routes of a plan that it is given.

use std::collections::HashMap;

use super::times::spare_meetings;
use crate::kernel::{Rng, State};
use crate::outline::{Model, Outline, Ride, Shape, Trip};
use crate::propagation::{Solution, Timing};

/// A route, and a hub at which it calls.
type Visit = (usize, usize);

/// As much of a solution as an outline can hold. The other tasks are absent. It also has meetings that
/// nobody attends, for its operators to open.
pub fn adopt<'m>(model: &'m Model<'m>, solution: &Solution, rng: &mut Rng) -> Outline<'m> {
    let (mut meetings, attends) = meetings_of(model, solution);
    meetings.extend(spare_meetings(model, &meetings, rng));
    let mut outline = Outline::new(model, &meetings);
    for &index in solution.driven() {
        let route = solution.route(index);
        let (kind, held): (_, Vec<usize>) =
            (route.kind, route.calls.iter().map(|call| attends[&(index, call.hub)]).collect());
        let first_call = route.calls.first().map(|call| call.position);
        let is_task = |node: usize| node < model.instance.tasks && model.ride(node, kind) != Ride::Barred;
        let nodes = (1..route.end()).map(|position| (position, route.stops[position].node as usize));
        let visits: Vec<usize> =
            nodes.filter(|&(position, node)| is_task(node) || Some(position) == first_call).map(|own| own.1).collect();
        outline.pending.extend(visits.iter().filter(|&&node| is_task(node)));
        if !outline.pending.is_empty() {
            if !outline.add_route(Shape { kind, meeting: held.first().copied() }, &visits) {
                outline.rollback();
            }
        } else if let Some(handover) = route.handovers.first()
            && let Some(stream) = model.trucks[kind].streams[usize::from(!handover.gives)]
            && let Some(cost) = outline.trip_cost(kind, stream, held.iter().copied())
        {
            outline.edit_trips(|trips| trips.push(Trip { kind, stream, meetings: held, cost }));
        }
        outline.balance();
        outline.commit();
    }
    outline
}

/// Calls that handovers link are one meeting. Returns the hub and the time of each, and which one each call is part of.
fn meetings_of(model: &Model, solution: &Solution) -> (Vec<(usize, f64)>, HashMap<Visit, usize>) {
    let (times, mut meetings, mut attends) = (solution.timetable(Timing::Tidy), Vec::new(), HashMap::new());
    for &first in solution.driven() {
        for hub in solution.route(first).calls.iter().map(|call| call.hub) {
            if attends.contains_key(&(first, hub)) {
                continue;
            }
            let service = model.instance.nodes[model.instance.hubs[hub].node].service;
            let (mut open, mut wished, mut earliest, mut latest) = (vec![first], 0.0_f64, 0.0_f64, f64::INFINITY);
            while let Some(index) = open.pop() {
                let route = solution.route(index);
                let Some(call) = route.calls.iter().find(|call| call.hub == hub) else { continue };
                if attends.insert((index, hub), meetings.len()).is_none() {
                    wished = wished.max(times[index][call.position].start);
                    (earliest, latest) = (earliest.max(call.earliest), latest.min(call.latest - service));
                    let here = route.handovers.iter().filter(|handover| handover.hub as usize == hub);
                    open.extend(here.map(|handover| handover.partner as usize));
                }
            }
            meetings.push((hub, model.meeting_time(hub, wished.min(latest).max(earliest))));
        }
    }
    (meetings, attends)
}
