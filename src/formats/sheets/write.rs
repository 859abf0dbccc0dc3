//! Writing a problem as a folder of spreadsheets.

use std::path::Path;

use super::files;
use super::travel::PER_UNIT;
use crate::error::{Error, Result};
use crate::formats::OutputFile;
use crate::formats::spreadsheet::{Cell, clock, write, write_used};
use crate::model::Problem;
use crate::model::spec::{End, Metric, Request, Spec, Task, Vehicle, Window};

pub fn write_problem(folder: &Path, problem: &Problem) -> Result<()> {
    let sheets = Writer { spec: &problem.spec, dimensions: problem.dimensions }.sheets()?;
    std::fs::create_dir_all(folder).map_err(|error| Error::io("make the folder", folder, &error))?;
    let path = |sheet: &str| folder.join(format!("{sheet}.csv"));
    if let Some((_, stale)) =
        files(folder)?.into_iter().find(|(_, old)| sheets.iter().all(|(sheet, _)| path(sheet) != *old))
    {
        return Err(Error::input("this would be read as part of the problem; remove it, or write to another folder")
            .in_file(stale));
    }
    let outputs = sheets.iter().map(|(sheet, _)| OutputFile::new(path(sheet))).collect::<Result<Vec<_>>>()?;
    outputs.iter().zip(&sheets).try_for_each(|(file, (_, text))| file.write(text.as_bytes()))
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
        sheets.push(("locations", write_used(header("id x y lat lon"), places.collect(), 1)?));
        if !carriers.is_empty() {
            let rows = carriers.iter().map(|carrier| vec![Cell::text(&carrier.id), Cell::plain(carrier.min_requests)]);
            sheets.push(("carriers", write_used(header("id min_requests"), rows.collect(), 1)?));
        }
        if !hubs.is_empty() {
            sheets.push(("hubs", self.hubs()?));
        }
        for (sheet, matrix) in [("distances", &travel.distances), ("durations", &travel.durations)] {
            let Some(matrix) = matrix else { continue };
            let ids = || locations.iter().map(|location| Cell::text(&location.id));
            let rows = ids().zip(matrix).map(|(id, row)| [id].into_iter().chain(row.iter().map(Cell::plain)).collect());
            sheets.push((sheet, write([[Cell::Blank].into_iter().chain(ids()).collect()].into_iter().chain(rows))?));
        }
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

    /// Cells are trimmed when read, and skills are split at punctuation.
    fn check_texts(&self) -> Result<()> {
        let Spec { locations, carriers, vehicles, requests, hubs, .. } = self.spec;
        let skills = || {
            vehicles
                .iter()
                .flat_map(|vehicle| &vehicle.skills)
                .chain(requests.iter().flat_map(|request| &request.skills))
        };
        let ids = locations.iter().map(|location| &location.id).chain(carriers.iter().map(|carrier| &carrier.id));
        let ids =
            ids.chain(vehicles.iter().map(|vehicle| &vehicle.id)).chain(requests.iter().map(|request| &request.id));
        let odd_id = ids.chain(hubs.iter().map(|hub| &hub.id)).find(|id| id.ends_with(char::is_whitespace));
        let odd_skill =
            skills().find(|skill| skill.is_empty() || skill.trim() != *skill || skill.contains(['|', ';', ',']));
        odd_id.or(odd_skill).map_or(Ok(()), |text| {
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

    fn load_header(&self, name: &str) -> Vec<String> {
        (1..=self.dimensions)
            .map(|k| if self.dimensions == 1 { name.to_owned() } else { format!("{name}_{k}") })
            .collect()
    }

    fn load<'l>(&self, load: &'l [f64]) -> impl Iterator<Item = Cell> + use<'l> {
        (0..self.dimensions).map(move |k| Cell::maybe(load.get(k)))
    }

    fn task(&self, task: Option<&Task>) -> [Cell; 5] {
        let windows = task.map_or(&[][..], Task::windows);
        let [earliest, latest] = self.bounds(windows.first().copied().filter(|_| windows.len() == 1));
        let span =
            |window: &Window| [window.from, window.to].map(|time| self.moment(time).unwrap_or_default()).join("-");
        let listed = (windows.len() > 1).then(|| windows.iter().map(span).collect::<Vec<_>>().join(" | "));
        let (location, service) = (task.map(|task| task.location.as_str()), task.map_or(0.0, |task| task.service));
        [Cell::maybe_text(location), earliest, latest, Cell::maybe(listed), unless(0.0, service)]
    }

    fn requests(&self) -> Result<String> {
        let names = "id carrier depot prize skills pickup_location pickup_earliest pickup_latest pickup_windows \
            pickup_service location earliest latest windows service";
        let row = |request: &Request| {
            let [carrier, depot] = [&request.carrier, &request.depot].map(|id| Cell::maybe_text(id.as_deref()));
            let own =
                [Cell::text(&request.id), carrier, depot, Cell::maybe(request.prize), Cell::list(&request.skills)];
            let tasks = [&request.pickup, &request.delivery].into_iter().flat_map(|task| self.task(task.as_ref()));
            own.into_iter()
                .chain(tasks)
                .chain(self.load(&request.load))
                .chain(self.load(&request.return_load))
                .collect()
        };
        let names = [header(names), self.load_header("load"), self.load_header("return_load")].concat();
        write_used(names, self.spec.requests.iter().map(row).collect(), 1)
    }

    fn vehicles(&self) -> Result<String> {
        let names = "id start carrier count end open_route shift_start shift_end max_duration max_driving max_distance \
            fixed_cost distance_cost duration_cost skills required";
        let travel = &self.spec.travel;
        let timed = travel.durations.is_some()
            || travel.edges.as_ref().is_some_and(|edges| edges.iter().all(|edge| edge.duration.is_some()));
        let needs_speed = !timed && (travel.speed.is_some() || travel.metric == Metric::Haversine || self.spec.clock);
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
            ];
            cells
                .into_iter()
                .chain(self.load(&vehicle.capacity))
                .chain([Cell::maybe(needs_speed.then(|| travel.speed()))])
                .collect()
        };
        let names = [header(names), self.load_header("capacity"), vec![format!("speed ({PER_UNIT})")]].concat();
        write_used(names, self.spec.vehicles.iter().map(row).collect(), 2)
    }

    fn hubs(&self) -> Result<String> {
        let rows = self.spec.hubs.iter().map(|hub| {
            let ([from, to], [id, location]) =
                (self.bounds(Some(hub.window)), [&hub.id, &hub.location].map(|id| Cell::text(id)));
            let corners: Vec<String> = hub.cluster.iter().flatten().flatten().map(f64::to_string).collect();
            let [service, fixed, handling] =
                [hub.service, hub.fixed_cost, hub.handling_cost].map(|value| unless(0.0, value));
            vec![id, location, from, to, service, Cell::maybe(hub.max_dwell), fixed, handling, Cell::list(&corners)]
        });
        write_used(
            header("id location earliest latest service max_dwell fixed_cost handling_cost cluster"),
            rows.collect(),
            2,
        )
    }
}
