//! Writing a problem as a folder of spreadsheets.

use std::collections::BTreeSet;
use std::path::Path;

use super::converted::{ANY, DEPOT, OWN};
use super::header::{Heading, NOTE};
use super::role::Role;
use super::source::named_files;
use super::speed::PER_UNIT;
use super::travel::NO_ROAD;
use super::value::UNLIMITED;
use crate::error::{Error, Result};
use crate::formats::benchmark::cannot_hold;
use crate::formats::spreadsheet::{Cell, write, write_used};
use crate::formats::{Contents, OutputFolder, Results};
use crate::model::spec::{Break, Details, End, Hub, Metric, Request, Spec, Task, Vehicle, Window};
use crate::model::{Problem, clock};

/// The rules that have no columns.
const NOT_HELD: [&str; 4] = ["times by type", "service_cost", "max_distance by an odometer", "max_load"];

/// Nothing in a sheet tells one that was written here from one that a user has made or edited.
const SHEETS: Results = Results { list: ".cohaul-sheets", recognise: |_| Vec::new() };

pub fn write_problem(folder: &Path, problem: &Problem) -> Result<()> {
    if let Some(rule) = problem.further_rules().iter().find(|rule| NOT_HELD.contains(&rule.name.as_str())) {
        return Err(cannot_hold("CSV", &rule.name).at_key(&rule.key));
    }
    let sheets = Writer { spec: &problem.spec, dimensions: problem.dimensions }.sheets()?;
    let contents: Contents =
        sheets.into_iter().map(|(sheet, text)| (format!("{sheet}.csv"), text.into_bytes())).collect();
    // Any other sheet with such a name would be read as part of the problem.
    let present = if folder.is_dir() { named_files(folder)? } else { Vec::new() };
    let present: Vec<_> = present.iter().filter_map(|(_, path)| path.file_name()?.to_str()).collect();
    OutputFolder::new(folder, &SHEETS, &present)?.write(contents)
}

struct Writer<'a> {
    spec: &'a Spec,
    dimensions: usize,
}

fn header(names: &str) -> Vec<String> {
    names.split(' ').map(String::from).collect()
}

fn unless(default: f64, value: f64) -> Cell {
    Cell::maybe((value != default).then_some(value))
}

fn flag(value: bool) -> Cell {
    Cell::maybe(value.then_some("yes"))
}

/// Like [`write_used`], with a further column for each name in the rows' details.
fn write_described(
    role: Role,
    mut header: Vec<String>,
    mut rows: Vec<Vec<Cell>>,
    kept: usize,
    details: &[&Details],
) -> Result<String> {
    for name in details.iter().flat_map(|details| details.keys()).collect::<BTreeSet<_>>() {
        let is_known = Heading::new(role, name).label.as_ref() == Some(name) && name != "index";
        header.push(if is_known { name.clone() } else { format!("{NOTE} {}", name.replace([';', '\t'], " ")) });
        rows.iter_mut()
            .zip(details)
            .for_each(|(row, details)| row.push(Cell::maybe_text(details.get(name).map(String::as_str))));
    }
    write_used(header, rows, kept)
}

impl Writer<'_> {
    fn sheets(&self) -> Result<Vec<(&'static str, String)>> {
        self.check_texts()?;
        let Spec { travel, locations, carriers, hubs, .. } = self.spec;
        let mut sheets = vec![("requests", self.requests()?), ("vehicles", self.vehicles()?)];
        let places = locations.iter().map(|place| {
            let planar = [place.x, place.y].map(|value| value.filter(|_| travel.metric != Metric::Haversine));
            let on_earth = [place.lat, place.lon].map(|value| value.filter(|_| travel.metric != Metric::Euclidean));
            [Cell::text(&place.id)].into_iter().chain(planar.into_iter().chain(on_earth).map(Cell::maybe)).collect()
        });
        let details: Vec<_> = locations.iter().map(|own| &own.details).collect();
        sheets.push((
            "locations",
            write_described(Role::Locations, header("id x y lat lon"), places.collect(), 1, &details)?,
        ));
        sheets.push(("units", self.units()?));
        if !carriers.is_empty() {
            let rows = carriers.iter().map(|carrier| vec![Cell::text(&carrier.id), Cell::plain(carrier.min_requests)]);
            sheets.push(("carriers", write_used(header("id min_requests"), rows.collect(), 1)?));
        }
        if !hubs.is_empty() {
            sheets.push(("hubs", self.hubs()?));
        }
        sheets.extend(self.matrices()?);
        if let Some(edges) = &travel.edges {
            let rows = edges.iter().map(|edge| {
                vec![
                    Cell::text(&edge.from),
                    Cell::text(&edge.to),
                    Cell::plain(edge.distance),
                    Cell::maybe(edge.duration),
                    flag(edge.one_way),
                ]
            });
            sheets.push(("roads", write_used(header("from to distance duration one_way"), rows.collect(), 3)?));
        }
        Ok(sheets)
    }

    fn units(&self) -> Result<String> {
        let (units, text) = (&self.spec.units, |text: &Option<String>| Cell::maybe_text(text.as_deref()));
        let detour =
            self.spec.travel.detour.map(|detour| vec![Cell::plain("detour"), Cell::plain(detour), Cell::Blank]);
        let own = [
            ("distance", &units.distance),
            ("time", &units.time),
            ("currency", &units.currency),
            ("date", &self.spec.date),
            ("source", &self.spec.travel.source),
        ];
        let own = own
            .into_iter()
            .filter(|own| own.1.is_some())
            .map(|(name, unit)| vec![Cell::plain(name), text(unit), Cell::Blank]);
        let loads = (1..)
            .zip(&units.loads)
            .map(|(k, own)| vec![Cell::Plain(format!("load_{k}")), text(&own.unit), text(&own.name)]);
        let lies = if self.spec.requests.iter().any(Request::is_loose) { ANY } else { OWN };
        let depot = vec![Cell::plain(DEPOT), Cell::plain(lies), Cell::Blank];
        write_used(header("quantity unit name"), own.chain(detour).chain(loads).chain([depot]).collect(), 3)
    }

    /// Square tables; or if profiles have their own, a row for each leg of each.
    fn matrices(&self) -> Result<Vec<(&'static str, String)>> {
        let Spec { travel, locations, .. } = self.spec;
        let entry = |&value: &f64| if value.is_finite() { Cell::plain(value) } else { Cell::plain(NO_ROAD) };
        let ids = || locations.iter().map(|location| Cell::text(&location.id));
        let mut sheets = Vec::new();
        for (sheet, quantity) in [("distances", "distance"), ("durations", "duration")] {
            let pick = |distances, durations| if sheet == "distances" { distances } else { durations };
            let usual = pick(&travel.distances, &travel.durations).as_ref();
            let own = travel
                .profiles
                .iter()
                .filter_map(|(name, own)| Some((name, pick(&own.distances, &own.durations).as_ref()?)));
            let own: Vec<_> = own.map(|(name, matrix)| (Some(name.as_str()), matrix)).collect();
            if !own.is_empty() {
                let mut rows = Vec::new();
                for (name, matrix) in usual.map(|matrix| (None, matrix)).into_iter().chain(own) {
                    for (from, values) in locations.iter().zip(matrix) {
                        let row = |(to, value)| vec![Cell::text(&from.id), to, entry(value), Cell::maybe_text(name)];
                        rows.extend(ids().zip(values).map(row));
                    }
                }
                sheets.push((sheet, write_used(header(&format!("from to {quantity} profile")), rows, 4)?));
            } else if let Some(matrix) = usual {
                let rows = ids().zip(matrix).map(|(id, row)| [id].into_iter().chain(row.iter().map(entry)).collect());
                sheets
                    .push((sheet, write([[Cell::Blank].into_iter().chain(ids()).collect()].into_iter().chain(rows))?));
            }
        }
        Ok(sheets)
    }

    /// Cells are trimmed when read, and skills are split at punctuation.
    fn check_texts(&self) -> Result<()> {
        let Spec { locations, carriers, vehicles, requests, hubs, .. } = self.spec;
        let skills = || {
            vehicles
                .iter()
                .flat_map(|vehicle| &vehicle.skills)
                .chain(requests.iter().flat_map(|request| &request.skills))
                .chain(requests.iter().flat_map(Request::tasks).flat_map(|task| &task.skills))
                .chain(hubs.iter().flat_map(|hub| &hub.skills))
        };
        let ids = locations.iter().map(|location| &location.id).chain(carriers.iter().map(|carrier| &carrier.id));
        let ids =
            ids.chain(vehicles.iter().map(|vehicle| &vehicle.id)).chain(requests.iter().map(|request| &request.id));
        let mut ids = ids.chain(hubs.iter().map(|hub| &hub.id)).chain(self.spec.travel.profiles.keys());
        let odd_id = ids.find(|id| id.is_empty() || id.ends_with(char::is_whitespace));
        let odd_skill =
            skills().find(|skill| skill.is_empty() || skill.trim() != *skill || skill.contains(['|', ';', ',']));
        let odd_depot =
            vehicles.iter().flat_map(Vehicle::reload_locations).find(|id| id.trim() != *id || id.contains('|'));
        odd_id.or(odd_skill).or(odd_depot).map_or(Ok(()), |text| {
            Err(Error::input(format!("the CSV format cannot hold the id or skill {text:?}; JSON can")))
        })
    }

    fn moment(&self, time: f64) -> Option<String> {
        time.is_finite().then(|| if self.spec.clock { clock(time) } else { time.to_string() })
    }

    fn bounds(&self, window: Option<Window>) -> [Cell; 2] {
        let window = window.filter(|&window| window != Window::ALWAYS);
        [
            Cell::maybe(window.and_then(|window| self.moment(window.from))),
            Cell::maybe(window.and_then(|window| self.moment(window.to))),
        ]
    }

    fn listed(&self, windows: &[Window]) -> String {
        let span =
            |window: &Window| [window.from, window.to].map(|time| self.moment(time).unwrap_or_default()).join("-");
        windows.iter().map(span).collect::<Vec<_>>().join(" | ")
    }

    /// One window as its two bounds, or several as a list.
    fn hours(&self, windows: &[Window]) -> [Cell; 3] {
        let [earliest, latest] = self.bounds(windows.first().copied().filter(|_| windows.len() == 1));
        [earliest, latest, Cell::maybe((windows.len() > 1).then(|| self.listed(windows)))]
    }

    fn load_header(&self, name: &str) -> Vec<String> {
        (1..=self.dimensions)
            .map(|k| if self.dimensions == 1 { name.to_owned() } else { format!("{name}_{k}") })
            .collect()
    }

    /// `none` stands for a load or a capacity that is not given.
    fn load<'l>(&self, load: &'l [f64], none: Option<&'l str>) -> impl Iterator<Item = Cell> + use<'l> {
        (0..self.dimensions).map(move |k| load.get(k).map_or(Cell::maybe(none), Cell::plain))
    }

    fn task(&self, task: Option<&Task>) -> [Cell; 7] {
        let [earliest, latest, listed] = self.hours(task.map_or(&[][..], Task::windows));
        let (location, service) = (task.map(|task| task.location.as_str()), task.map_or(0.0, |task| task.service));
        let (setup, skills) = task.map_or((0.0, &[][..]), |task| (task.setup, &task.skills));
        [
            Cell::maybe_text(location),
            earliest,
            latest,
            listed,
            unless(0.0, service),
            unless(0.0, setup),
            Cell::list(skills),
        ]
    }

    fn requests(&self) -> Result<String> {
        let names = "id carrier depot depots prize skills max_ride release via pickup_location pickup_earliest pickup_latest pickup_windows \
            pickup_service pickup_setup pickup_stop_skills location earliest latest windows service setup stop_skills";
        let has_loads = self.spec.requests.iter().any(|request| !request.load.is_empty());
        let row = |request: &Request| {
            let [carrier, depot] = [&request.carrier, &request.depot].map(|id| Cell::maybe_text(id.as_deref()));
            let own = [
                Cell::text(&request.id),
                carrier,
                depot,
                Cell::list(&request.depots),
                Cell::maybe(request.prize),
                Cell::list(&request.skills),
                Cell::maybe(request.max_ride),
                Cell::maybe(request.release.and_then(|time| self.moment(time))),
                Cell::maybe_text(request.via.as_deref()),
            ];
            let tasks = [&request.pickup, &request.delivery].into_iter().flat_map(|task| self.task(task.as_ref()));
            own.into_iter()
                .chain(tasks)
                .chain(self.load(&request.load, has_loads.then_some("0")))
                .chain(self.load(&request.return_load, None))
                .collect()
        };
        let names = [header(names), self.load_header("load"), self.load_header("return_load")].concat();
        let details: Vec<_> = self.spec.requests.iter().map(|own| &own.details).collect();
        write_described(Role::Requests, names, self.spec.requests.iter().map(row).collect(), 1, &details)
    }

    fn vehicles(&self) -> Result<String> {
        let names = "id start carrier count end open_route shift_start shift_end max_duration max_driving max_distance \
            fixed_cost distance_cost duration_cost skills required profile max_stops trips reload_at loading_time rest_after rest_length break_after";
        let breaks = self.spec.vehicles.iter().map(|vehicle| vehicle.breaks.len()).max().unwrap_or(0);
        let travel = &self.spec.travel;
        let timed = travel.durations.is_some()
            || travel.edges.as_ref().is_some_and(|edges| edges.iter().all(|edge| edge.duration.is_some()));
        let needs_speed = !timed && (travel.speed.is_some() || travel.metric == Metric::Haversine || self.spec.clock);
        let speed = |vehicle: &Vehicle| {
            let own = vehicle.profile.as_ref().and_then(|name| travel.profiles[name].speed).filter(|_| !timed);
            own.or(needs_speed.then(|| travel.speed()))
        };
        let row = |vehicle: &Vehicle| {
            let [from, to] = self.bounds(Some(vehicle.shift));
            let cells = [
                Cell::text(&vehicle.id),
                Cell::text(&vehicle.start),
                Cell::maybe_text(vehicle.carrier.as_deref()),
                unless(1.0, vehicle.count.into()),
                Cell::maybe_text(vehicle.end_location().filter(|_| vehicle.end != End::AtStart)),
                flag(vehicle.end == End::Open),
                from,
                to,
                Cell::maybe(vehicle.max_duration),
                Cell::maybe(vehicle.max_driving),
                Cell::maybe(vehicle.max_distance),
                unless(0.0, vehicle.fixed_cost),
                unless(1.0, vehicle.distance_cost),
                unless(0.0, vehicle.duration_cost),
                Cell::list(&vehicle.skills),
                flag(vehicle.required),
                Cell::maybe_text(vehicle.profile.as_deref()),
                Cell::maybe(vehicle.max_stops),
                Cell::maybe(vehicle.reload.as_ref().and_then(|reload| Some(reload.most?.saturating_add(1)))),
                Cell::list(vehicle.reload_locations()),
                unless(0.0, vehicle.reload.as_ref().map_or(0.0, |reload| reload.service)),
                Cell::maybe(vehicle.rest.map(|rest| rest.after)),
                Cell::maybe(vehicle.rest.map(|rest| rest.service)),
                vehicle.break_after.map_or(Cell::maybe(vehicle.breaks.first().map(|_| UNLIMITED)), Cell::plain),
            ];
            let pause = |own: Option<&Break>| {
                [
                    Cell::maybe(own.and_then(|own| Some(self.listed(own.windows.as_ref()?)))),
                    Cell::maybe(own.map(|own| own.service)),
                    flag(own.is_some_and(|own| own.required)),
                ]
            };
            cells
                .into_iter()
                .chain((0..breaks).flat_map(|at| pause(vehicle.breaks.get(at))))
                .chain(self.load(&vehicle.capacity, Some(UNLIMITED)))
                .chain([Cell::maybe(speed(vehicle))])
                .collect()
        };
        let prefixes = (1..=breaks).map(|number| if number == 1 { "break".into() } else { format!("break_{number}") });
        let pauses = prefixes.flat_map(|own| header(&format!("{own}_window {own}_length {own}_required"))).collect();
        let names = [header(names), pauses, self.load_header("capacity"), vec![format!("speed ({PER_UNIT})")]].concat();
        let details: Vec<_> = self.spec.vehicles.iter().map(|own| &own.details).collect();
        write_described(Role::Vehicles, names, self.spec.vehicles.iter().map(row).collect(), 2, &details)
    }

    fn hubs(&self) -> Result<String> {
        let row = |hub: &Hub| {
            let corners: Vec<String> = hub.cluster.iter().flatten().flatten().map(f64::to_string).collect();
            let terms = [
                unless(0.0, hub.service),
                Cell::maybe(hub.max_dwell),
                unless(0.0, hub.fixed_cost),
                unless(0.0, hub.handling_cost),
                Cell::list(&corners),
                Cell::list(&hub.skills),
                Cell::maybe_text(hub.carrier.as_deref()),
                Cell::maybe(hub.doors),
                Cell::maybe(hub.most_calls),
                unless(0.0, hub.unloading.fixed),
                unless(0.0, hub.loading.fixed),
            ];
            let rates = [&hub.load_cost, &hub.unloading.per_load, &hub.loading.per_load];
            let cells = [&hub.id, &hub.location].map(|id| Cell::text(id)).into_iter().chain(self.hours(hub.hours()));
            cells.chain(terms).chain(rates.into_iter().flat_map(|rates| self.load(rates, None))).collect()
        };
        let names = "id location earliest latest windows service max_dwell fixed_cost handling_cost cluster skills carrier \
                     doors most_calls unloading_fixed loading_fixed";
        let rates = ["load_cost", "unloading_per_load", "loading_per_load"].map(|name| self.load_header(name));
        let details: Vec<_> = self.spec.hubs.iter().map(|own| &own.details).collect();
        let rows = self.spec.hubs.iter().map(row).collect();
        write_described(Role::Hubs, [header(names), rates.concat()].concat(), rows, 2, &details)
    }
}
