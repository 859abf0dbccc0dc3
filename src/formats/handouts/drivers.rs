//! A sheet for each driver.

use std::collections::HashMap;
use std::io::Read;
use std::path::Path;

use super::Sheet;
use super::table::{Cell, Rank, Table};
use crate::model::spec::{Hub, Request};
use crate::model::{Call, Handover, PICKUP_SUFFIX, POINT, Plan, Problem, Recipient, Stop, StopKind};

const ROUTE: [&str; 10] = ["Arrive", "Leave", "Task", "Request", "Who", "Where", "Window", "Load", "Aboard", "Notes"];

/// Whether a file is named and begins as the CSV of a route or a hub does.
pub(super) fn is_own_file(path: &Path) -> bool {
    let (name, mut start) = (path.file_name().unwrap_or_default().to_string_lossy(), Vec::new());
    let is_named = (name.starts_with("route-") || name.starts_with("hub-")) && name.ends_with(".csv") && path.is_file();
    is_named
        && std::fs::File::open(path).and_then(|file| file.take(64).read_to_end(&mut start)).is_ok()
        && start.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&start).starts_with(ROUTE[..3].join(",").as_bytes())
}

/// One line of a route's sheet.
#[derive(Default)]
struct Line {
    times: [Cell; 2],
    task: &'static str,
    request: String,
    who: String,
    place: String,
    window: String,
    load: String,
    aboard: String,
    notes: Vec<String>,
}

impl Line {
    fn cells(self) -> impl Iterator<Item = Cell> {
        let Self { times, task, request, who, place, window, load, aboard, notes } = self;
        let texts = [task.to_owned(), request, who, place, window, load, aboard, joined(notes, "; ")];
        times.into_iter().chain(texts.map(Cell::from))
    }
}

pub(super) fn joined(parts: impl IntoIterator<Item = String>, separator: &str) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(separator)
}

/// A location's address and, for a navigation system, its latitude and longitude unless its id is those.
fn place(problem: &Problem, location: &str, point: Option<&String>, address: String, in_full: bool) -> String {
    let is_on_earth = problem.spec.locations[problem.location(location)].on_earth().is_some();
    // Orders at one point share the location of the first, whose number would mislead the driver.
    let order = location.rsplit_once(PICKUP_SUFFIX).and_then(|(order, _)| problem.ids.requests.get(order));
    let unnamed = || order.and_then(|_| problem.coordinates(location, point));
    let name = if address.is_empty() { unnamed().unwrap_or_else(|| location.to_owned()) } else { address };
    let point =
        problem.coordinates(location, point).filter(|point| in_full && is_on_earth && !name.contains(&point[..4]));
    point.map_or(name.clone(), |point| format!("{name} ({point})"))
}

/// An annotated plan, with its handovers looked up.
pub(crate) struct Dispatch<'a> {
    pub(super) problem: &'a Problem,
    pub(super) plan: &'a Plan,
    /// Those in which each call gives or takes.
    handovers: HashMap<Call, Vec<Handover<'a>>>,
    doors: HashMap<Call, (usize, Option<Call>)>,
    /// Where each hub is that the plan uses.
    pub(super) hubs: HashMap<&'a str, String>,
    /// Whether it gives coordinates, what is aboard, and each load that comes or goes at a depot or a hub.
    in_full: bool,
}

impl<'a> Dispatch<'a> {
    pub fn new(problem: &'a Problem, plan: &'a Plan, in_full: bool) -> Self {
        let mut handovers: HashMap<Call, Vec<Handover>> = HashMap::new();
        for handover in plan.handovers() {
            [handover.giver, handover.taker]
                .into_iter()
                .for_each(|call| handovers.entry(call).or_default().push(handover.clone()));
        }
        let located = |hub: &'a Hub| {
            let name = joined([hub.id.clone()].into_iter().chain(problem.whereabouts(hub)), ", ");
            (&*hub.id, place(problem, &hub.location, None, name, in_full))
        };
        let hubs = plan.hubs.iter().map(|totals| located(problem.hub(&totals.hub))).collect();
        Self { problem, plan, handovers, doors: plan.doors(problem), hubs, in_full }
    }

    pub(super) fn sheets(&self) -> Vec<Sheet> {
        let (problem, plan) = (self.problem, self.plan);
        let digits = plan.routes.len().to_string().len();
        let route = |number: usize| Sheet {
            name: format!("Route {:0digits$} {}", number + 1, plan.routes[number].vehicle),
            title: format!("Route {}: {}", number + 1, plan.routes[number].vehicle),
            lines: vec![self.summary(number)],
            tables: vec![self.stops(number)],
        };
        let hubs =
            plan.hubs.iter().enumerate().map(|(number, totals)| self.timetable(number, problem.hub(&totals.hub)));
        [self.overview()].into_iter().chain((0..plan.routes.len()).map(route)).chain(hubs).collect()
    }

    pub(super) fn moment(&self, time: f64) -> Cell {
        Cell::moment(&self.problem.spec, time)
    }

    /// A route in one line.
    pub fn summary(&self, number: usize) -> String {
        let (spec, route) = (&self.problem.spec, &self.plan.routes[number]);
        let details = &self.problem.vehicle(&route.vehicle).details;
        let ends = [route.stops.first(), route.stops.last()].map(|stop| stop.map(|stop| self.moment(stop.depart).text));
        let stops = route.stops.iter().filter(|stop| stop.request.is_some()).count();
        let distance = (route.distance.unwrap_or_default() * 10.0).round() / 10.0;
        let parts = [
            route.carrier.clone(),
            details.get("driver").cloned(),
            details.get("plate").cloned(),
            spec.date.clone(),
            Some(joined(ends.into_iter().flatten(), " to ")),
            Some(format!("{stops} stop{}", if stops == 1 { "" } else { "s" })),
            Some(spec.units.show_distance(distance).unwrap_or_else(|| format!("distance {distance}"))),
        ];
        joined(parts.into_iter().flatten(), " · ")
    }

    pub fn stops(&self, route: usize) -> Table {
        let mut table = Table::new("Stops", ROUTE);
        for (position, stop) in self.plan.routes[route].stops.iter().enumerate() {
            let call = Call { route, stop: position };
            let rank = if matches!(stop.kind, StopKind::Hub | StopKind::Start | StopKind::Reload) {
                Rank::Strong
            } else {
                Rank::Plain
            };
            table.add(rank, self.line(call).cells());
            if self.in_full {
                self.loads(call).into_iter().for_each(|line| table.add(Rank::Detail, line.cells()));
            }
        }
        table.trimmed(3)
    }

    fn line(&self, call: Call) -> Line {
        let (problem, stop) = (self.problem, self.plan.at(call));
        let arrival = stop.arrival.filter(|_| stop.kind != StopKind::Start).map(|time| self.moment(time));
        let (start, depart) = (self.moment(stop.start), (stop.kind != StopKind::End).then(|| self.moment(stop.depart)));
        let waits = arrival.as_ref().is_some_and(|arrival| arrival.text != start.text) && stop.kind != StopKind::End;
        let depot =
            |id: &String| place(problem, id, None, joined([id.clone(), problem.address_of(id)], ", "), self.in_full);
        let line = Line {
            times: [arrival, depart].map(Option::unwrap_or_default),
            place: stop.location.as_ref().map(depot).unwrap_or_default(),
            aboard: match stop.load.as_deref().filter(|_| self.in_full && stop.kind != StopKind::End) {
                Some(load) if load.iter().all(|amount| amount.abs() < 1e-9) => "nothing".into(),
                load => problem.show_loads(load.unwrap_or_default()),
            },
            notes: waits.then(|| format!("wait until {}", start.text)).into_iter().collect(),
            ..Line::default()
        };
        match stop.kind {
            StopKind::Start => Line { task: "Start", ..line },
            StopKind::End => Line { task: "End", ..line },
            StopKind::Reload => Line { task: "Reload", ..line },
            StopKind::Break => {
                let before =
                    self.plan.routes[call.route].stops[..call.stop].iter().rfind(|own| own.kind != StopKind::Break);
                let place = match &stop.location {
                    None => "on the road",
                    here if before.is_some_and(|before| before.location == *here) => "at the stop before",
                    Some(_) => "at the next stop",
                };
                Line { task: "Break", place: place.into(), aboard: String::new(), ..line }
            }
            StopKind::Pickup | StopKind::Delivery => self.customer(stop, line),
            StopKind::Hub => {
                let mut partners: Vec<usize> =
                    self.of(call).iter().flat_map(|own| [own.giver.route, own.taker.route]).collect();
                partners.sort_unstable();
                partners.dedup();
                partners.retain(|&route| route != call.route);
                let who = match partners[..] {
                    [] => String::new(),
                    [only] => self.plan.route_name(only),
                    _ => format!("routes {}", joined(partners.iter().map(|route| (route + 1).to_string()), ", ")),
                };
                let task = if partners.is_empty() { "Call" } else { "Meet" };
                let notes = line.notes.iter().cloned().chain(self.dock_notes(call)).collect();
                Line { task, who, place: self.hubs[stop.id()].clone(), notes, ..line }
            }
        }
    }

    /// A call's door, and how long its unloading and loading take.
    pub(super) fn dock_notes(&self, call: Call) -> impl Iterator<Item = String> {
        let handling = ["unloading", "loading"].into_iter().zip(self.plan.at(call).handling_times(self.problem));
        let handling = handling
            .filter(|own| own.1 > 0.0)
            .map(|(work, time)| format!("{work} {}", self.problem.spec.show_span(time)));
        self.doors.get(&call).map(|(door, _)| format!("door {door}")).into_iter().chain(handling)
    }

    fn customer(&self, stop: &Stop, mut line: Line) -> Line {
        let (problem, request) = (self.problem, self.problem.request(stop.id()));
        let (name, task) =
            if stop.kind == StopKind::Pickup { ("Pick up", &request.pickup) } else { ("Deliver", &request.delivery) };
        let Some(task) = task else { return line };
        let Recipient { customer, address, remarks } = problem.recipient(request, task);
        let closing = task.windows().iter().filter(|window| window.to.is_finite());
        let window =
            joined(closing.map(|own| format!("{}–{}", self.moment(own.from).text, self.moment(own.to).text)), " or ");
        let back = (!request.return_load.is_empty())
            .then(|| format!("take back {}", problem.show_loads(&request.return_load)));
        line.notes.extend(back.into_iter().chain([remarks]));
        let place = place(problem, &task.location, task.details.get(POINT), address, self.in_full);
        let load = problem.show_loads(&request.load);
        Line { task: name, request: request.id.clone(), who: customer, place, window, load, ..line }
    }

    pub(super) fn of(&self, call: Call) -> &[Handover<'a>] {
        self.handovers.get(&call).map_or(&[], Vec::as_slice)
    }

    /// The customer at a request's last stop, and where that is.
    pub(super) fn customer_of(&self, request: &Request) -> [String; 2] {
        let Some(task) = request.tasks().last() else { return Default::default() };
        let Recipient { customer, address, .. } = self.problem.recipient(request, task);
        let is_unnamed = customer.is_empty() && address.is_empty() && task.location != request.id;
        [customer, if is_unnamed { task.location.clone() } else { address }]
    }

    /// When a partner is at the hub, as told to the driver of another call.
    fn presence(&self, call: Call, partner: Call) -> String {
        let stay =
            |call: Call| self.plan.at(call).arrival.unwrap_or(self.plan.at(call).start)..=self.plan.at(call).depart;
        let (own, other) = (stay(call), stay(partner));
        let [from, to] = [other.start(), other.end()].map(|&time| self.moment(time).text);
        if call.route == partner.route {
            if call < partner { format!("leave it; you are back at {from}") } else { format!("you left it by {to}") }
        } else if other.start() > own.end() && from != self.moment(*own.end()).text {
            format!("leave it; they come at {from}")
        } else if other.end() < own.start() && to != self.moment(*own.start()).text {
            format!("left there by {to}")
        } else if from == to {
            format!("there at {from}")
        } else {
            format!("there {from}–{to}")
        }
    }

    /// What leaves at a stop, and then what comes aboard, with the last to leave again first.
    fn loads(&self, call: Call) -> Vec<Line> {
        let (stop, stops) = (self.plan.at(call), &self.plan.routes[call.route].stops);
        let item = |task: &'static str, id: &str| {
            let request = self.problem.request(id);
            let is_return = task == "Unload" && !request.return_load.is_empty();
            let load = self.problem.show_loads(if is_return { &request.return_load } else { &request.load });
            let [who, place] = self.customer_of(request);
            Line { task, request: id.to_owned(), who, place, load, ..Line::default() }
        };
        let mut lines = Vec::new();
        if stop.kind == StopKind::Hub {
            for (task, gives, word) in [("Give", true, "to"), ("Take", false, "from")] {
                for handover in self.of(call).iter().filter(|own| (own.giver == call) == gives) {
                    let partner = if gives { handover.taker } else { handover.giver };
                    for id in &handover.requests {
                        let (line, notes) = (item(task, id), vec![self.presence(call, partner)]);
                        let who = format!("{word} {}", self.plan.route_name(partner.route));
                        let place = Some(joined([line.who, line.place], ", ")).filter(|own| !own.is_empty());
                        let place = place.map(|own| format!("for {own}")).unwrap_or_default();
                        lines.push(Line { who, place, notes, ..line });
                    }
                }
            }
            return lines;
        }
        lines.extend(stop.unloading.as_ref().unwrap_or(&stop.drop).iter().map(|id| item("Unload", id)));
        let boarding = stop.loading.as_ref().unwrap_or(&stop.collect);
        let later = stops.iter().enumerate().skip(call.stop + 1).filter(|_| !boarding.is_empty());
        let leaving: HashMap<&String, usize> =
            later.rev().flat_map(|(at, own)| own.request.iter().chain(&own.drop).map(move |id| (id, at))).collect();
        let mut boarding: Vec<(&String, Option<usize>)> =
            boarding.iter().map(|id| (id, leaving.get(id).copied())).collect();
        boarding.sort_by_key(|own| std::cmp::Reverse(own.1));
        for (id, off) in boarding {
            let hub = off.and_then(|at| stops[at].hub.as_ref()).map(|hub| format!("to give at {hub}"));
            lines.push(Line { notes: hub.into_iter().collect(), ..item("Load", id) });
        }
        lines
    }
}
