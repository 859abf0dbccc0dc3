//! From tables whose columns are known to a problem.

use super::calendar::Calendar;
use super::loads::Dimensions;
use super::night::{self, Night};
use super::owners::{self, Owners};
use super::places::Places;
use super::role::Role;
use super::table::{Row, Table};
use super::{Options, cells, columns, conventions, converted, day, decimals, dock, entries, plausible, speed, travel};
use crate::error::{Error, Result};
use crate::formats::reading::Reading;
use crate::model::Problem;
use crate::model::spec::{Carrier, Spec};

/// The row from which each entry of a problem's lists came.
#[derive(Default)]
struct Sources<'a> {
    vehicles: Vec<Row<'a>>,
    hubs: Vec<Row<'a>>,
    requests: Vec<Row<'a>>,
    carriers: Vec<Row<'a>>,
}

pub fn problem(
    mut tables: Vec<Table>,
    name: Option<String>,
    options: &Options,
    reading: &mut Reading,
) -> Result<Problem> {
    for (at, table) in
        tables.iter().enumerate().filter(|(_, table)| table.role >= Role::Distances || table.role == Role::Carriers)
    {
        if let Some(first) = tables[..at].iter().find(|other| other.role == table.role) {
            return Err(table.fail(format!(
                "this is a second table of {}, beside {}",
                table.role.name(),
                first.origin
            )));
        }
    }
    reading.sheets_used = true;
    let mut spec = Spec { version: 1, name, ..Spec::default() };
    tables.iter().try_for_each(cells::check)?;
    decimals::settle(&mut tables, options.decimal_mark, reading);
    conventions::settle(&mut tables, &mut spec)?;
    let calendar = Calendar::settle(&mut tables, options, &mut spec, reading)?;
    let owners = Owners::settle(&mut tables, reading)?;
    let conventions = tables[0].conventions;
    let night = Night::of(&tables).filter(|_| conventions.clock);
    tables.iter_mut().for_each(|table| table.conventions.has_nights = night.is_some());
    let night = night.filter(|_| !conventions.is_converted);
    let sources = fill(&tables, calendar, night, &owners, &mut spec, reading)?;
    if !conventions.is_converted {
        tables.iter().try_for_each(|table| plausible::check_times(table, &spec, reading))?;
    }
    if !conventions.is_as_json {
        tables.iter().try_for_each(plausible::check_blank_loads)?;
    }
    reading.has_own_depots = !conventions.is_as_json && converted::stated_depot(&tables) != Some(converted::ANY);
    let mut problem = Problem::new(spec).map_err(|error| sources.locate(error))?;
    if !tables.iter().all(columns::is_plain) {
        problem.headings = tables.iter().map(columns::legend).collect();
    }
    Ok(problem)
}

fn fill<'a>(
    tables: &'a [Table],
    calendar: Calendar,
    night: Option<Night>,
    owners: &Owners,
    spec: &mut Spec,
    reading: &mut Reading,
) -> Result<Sources<'a>> {
    let of_role = |role: Role| tables.iter().filter(move |table| table.role == role);
    let rows = |role: Role| of_role(role).flat_map(Table::rows);
    let id = |row: Row, noun: &str| entries::id(row, noun, of_role(row.table.role).count() > 1);
    let (mut places, mut sources) = (Places::default(), Sources::default());
    rows(Role::Locations).try_for_each(|row| places.list(row))?;
    travel::read(tables, &mut places, spec)?;
    let dimensions = Dimensions::of(tables, reading)?;
    for row in rows(Role::Vehicles) {
        places.owner = owners.of(row);
        let mut vehicle = entries::vehicle(row, id(row, "vehicle")?, &dimensions, &mut places)?;
        if row.table.conventions.clock && !row.table.conventions.is_converted {
            night::place_breaks(&mut vehicle);
        }
        spec.vehicles.extend(calendar.daily_vehicles(row, vehicle));
        sources.vehicles.resize(spec.vehicles.len(), row);
    }
    places.owner = None;
    for row in rows(Role::Hubs) {
        let mut hub = entries::hub(row, id(row, "hub")?, &mut places)?;
        hub.carrier = owners.of(row);
        night.inspect(|night| night.place_hub(row, &mut hub));
        spec.hubs.extend(calendar.daily_hubs(row, hub));
        sources.hubs.resize(spec.hubs.len(), row);
    }
    for row in rows(Role::Requests) {
        places.owner = owners.of(row);
        let mut request = entries::request(row, id(row, "request")?, &dimensions, &mut places)?;
        night.inspect(|night| night.place_request(row, &mut request));
        calendar.place_request(row, &mut request, &spec.hubs);
        spec.requests.push(request);
        sources.requests.push(row);
    }
    // Without a table of them, the carriers are those of the vehicles. So a misspelt owner is an error.
    sources.carriers = rows(Role::Carriers).collect();
    let listed =
        |&row: &Row| Ok(Carrier { id: id(row, "carrier")?, min_requests: row.count("min_requests")?.unwrap_or(0) });
    spec.carriers = match of_role(Role::Carriers).next() {
        Some(_) => sources.carriers.iter().map(listed).collect::<Result<_>>()?,
        None => owners.names.iter().map(Carrier::new).collect(),
    };
    places.settle(spec, reading)?;
    owners::tell_apart(spec.requests.iter_mut().map(|own| (&mut own.id, own.carrier.as_ref())));
    owners::tell_apart(spec.vehicles.iter_mut().map(|own| (&mut own.id, own.carrier.as_ref())));
    let depots = day::Depots::of(spec);
    for (&row, vehicle) in sources.vehicles.iter().zip(&mut spec.vehicles) {
        vehicle.reload = depots.reload(row, &vehicle.start)?;
    }
    for (&row, hub) in sources.hubs.iter().zip(&mut spec.hubs) {
        dock::read(row, &dimensions, &spec.vehicles, hub)?;
    }
    speed::set_speeds(&sources.vehicles, spec, reading)?;
    if spec.units.loads.is_empty() {
        spec.units.loads = dimensions.measures();
    }
    Ok(sources)
}

impl Sources<'_> {
    /// Moves an error in the problem to the row that caused it.
    fn locate(&self, error: Error) -> Error {
        let lists = [
            ("vehicles", &self.vehicles),
            ("hubs", &self.hubs),
            ("requests", &self.requests),
            ("carriers", &self.carriers),
        ];
        let row = error.entry().and_then(|(list, index)| lists.iter().find(|own| own.0 == list)?.1.get(index));
        match row {
            Some(row) if error.cause().contains("is already the id") => {
                row.error("id", "is also the id of an earlier row")
            }
            Some(row) => row.fail(format!("{}: {}", column_of(error.key().unwrap_or_default()), error.cause())),
            None => error,
        }
    }
}

/// The column that gives a key such as `vehicles[0].rest.after`.
fn column_of(key: &str) -> &str {
    let mut names = key.rsplit('.').map(|part| part.split('[').next().unwrap_or(part));
    match (names.next(), names.next()) {
        (Some("at"), Some("reload")) => "reload_at",
        (Some("service"), Some("reload")) => "loading_time",
        (Some("windows"), Some("breaks")) => "break_window",
        (Some("service"), Some("breaks")) => "break_length",
        (Some("after"), Some("rest")) => "rest_after",
        (Some("service"), Some("rest")) => "rest_length",
        _ => key.rsplit('.').next().unwrap_or(key),
    }
}
