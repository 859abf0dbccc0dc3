//! The sheets for those who do not drive: an overview of the routes, and a timetable for each hub.

use std::collections::BTreeSet;

use super::Sheet;
use super::drivers::{Dispatch, joined};
use super::table::{Cell, Rank, Table, hours, measured};
use crate::model::Call;
use crate::model::spec::Hub;

const HUB: [&str; 9] = ["Arrive", "Leave", "Task", "Request", "Vehicle", "Carrier", "Load", "For", "Dock"];

impl Dispatch<'_> {
    pub(super) fn overview(&self) -> Sheet {
        let (spec, plan) = (&self.problem.spec, self.plan);
        let ((time, factor), distance) = (hours(spec), measured("Distance", spec.units.distance.as_deref()));
        let mut routes = Table::new(
            "Routes",
            ["Route", "Vehicle", "Carrier", "Leaves", "Ends", "Stops", &distance, &time, "Meets at"],
        );
        for (number, route) in plan.routes.iter().enumerate() {
            let ends = [route.stops.first(), route.stops.last()].map(|stop| stop.map(|stop| self.moment(stop.depart)));
            let names = [
                Cell::count(number + 1),
                route.vehicle.clone().into(),
                route.carrier.clone().unwrap_or_default().into(),
            ];
            let figures = [
                Cell::count(route.stops.iter().filter(|stop| stop.request.is_some()).count()),
                Cell::number(route.distance.unwrap_or_default(), 1),
                Cell::number(route.duration.unwrap_or_default() * factor, 1),
                joined(route.stops.iter().filter_map(|stop| stop.hub.clone()), ", ").into(),
            ];
            routes.add(Rank::Plain, names.into_iter().chain(ends.map(Option::unwrap_or_default)).chain(figures));
        }
        let mut left = Table::new("Left out", ["Request", "Why"]);
        plan.unassigned.iter().for_each(|entry| left.add(Rank::Plain, [&entry.request, &entry.reason].map(Cell::from)));
        Sheet {
            name: "Overview".into(),
            title: self.problem.title("Plan"),
            lines: Vec::new(),
            tables: [routes.trimmed(2)].into_iter().chain(Some(left).filter(|left| !left.rows.is_empty())).collect(),
        }
    }

    pub(super) fn timetable(&self, number: usize, hub: &Hub) -> Sheet {
        let (problem, plan, mut table) = (self.problem, self.plan, Table::new("Timetable", HUB));
        let mut calls: Vec<Call> = plan.calls().filter(|&call| plan.at(call).id() == hub.id).collect();
        let arrival = |call: Call| plan.at(call).arrival.unwrap_or_default();
        calls.sort_by(|&a, &b| arrival(a).total_cmp(&arrival(b)));
        let vehicle =
            |call: Call| [plan.route_name(call.route), plan.routes[call.route].carrier.clone().unwrap_or_default()];
        for &call in &calls {
            let times = [arrival(call), plan.at(call).depart].map(|time| self.moment(time));
            let start = self.moment(plan.at(call).start).text;
            let waits = (hub.doors.is_some() && start != times[0].text).then(|| format!("in the yard until {start}"));
            let dock = joined(waits.into_iter().chain(self.dock_notes(call)), "; ");
            let texts = ["Call".to_owned(), String::new()].into_iter().chain(vehicle(call)).chain([
                String::new(),
                String::new(),
                dock,
            ]);
            table.add(Rank::Strong, times.into_iter().chain(texts.map(Cell::from)));
            for (task, gives) in [("Gives to", true), ("Takes from", false)] {
                for handover in self.of(call).iter().filter(|own| (own.giver == call) == gives) {
                    for request in handover.requests.iter().map(|id| problem.request(id)) {
                        let [name, carrier] = vehicle(if gives { handover.taker } else { handover.giver });
                        let (load, customer) =
                            (problem.show_loads(&request.load), joined(self.customer_of(request), ", "));
                        let texts = ["", "", task, &request.id, &name, &carrier, &load, &customer];
                        table.add(Rank::Detail, texts.map(Cell::from));
                    }
                }
            }
        }
        let moved: usize = calls.iter().map(|&call| plan.at(call).drop.len()).sum();
        let routes: BTreeSet<usize> = calls.iter().map(|call| call.route).collect();
        let traffic = format!("{} vehicles · {moved} load{}", routes.len(), if moved == 1 { "" } else { "s" });
        let parts = [self.hubs[&*hub.id].clone(), problem.spec.date.clone().unwrap_or_default(), traffic];
        Sheet {
            name: format!("Hub {} {}", number + 1, hub.id),
            title: format!("Hub timetable: {}", hub.id),
            lines: vec![joined(parts, " · ")],
            tables: vec![table.trimmed(5)],
        }
    }
}
