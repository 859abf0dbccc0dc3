//! Sartori and Buriol's format, for pairs with windows on real travel times. The cost is those times, and the fleet has
//! no limit.

use super::li_lim::{Half, pair_up};
use super::rows::{Row, Word, node_number, rows, window, zero_at_depot};
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Location, Spec, Task, Travel, Vehicle};

const COLUMNS: [&str; 9] =
    ["number", "latitude", "longitude", "demand", "earliest", "latest", "service time", "pickup", "delivery"];
/// These say how the problem was made, and not what it is.
const REMARKS: [&str; 6] = ["LOCATION", "COMMENT", "TYPE", "DISTRIBUTION", "DEPOT", "TIME-WINDOW"];
const KEYWORDS: [&str; 4] = ["NAME", "SIZE", "CAPACITY", "ROUTE-TIME"];

fn is(row: &Row, name: &str) -> bool {
    row.text.eq_ignore_ascii_case(name)
}

pub(super) fn recognises(text: &str) -> bool {
    let mut head = rows(text).take_while(|row| !row.begins_with_number());
    head.any(|row| row.text.to_ascii_uppercase().starts_with("SIZE")) && head.any(|row| is(&row, "NODES"))
}

pub(super) fn parse(text: &str) -> Result<Problem> {
    let mut lines = rows(text);
    let [name, size, capacity, horizon] = keywords(lines.by_ref().take_while(|row| !is(row, "NODES")))?;
    let missing = |name: &str| Error::input(format!("the keyword {name} is missing"));
    let (size, capacity) = (size.ok_or_else(|| missing("SIZE"))?, capacity.ok_or_else(|| missing("CAPACITY"))?);
    let mut spec = Spec { version: 1, name: name.map(|word| word.text.to_owned()), ..Spec::default() };
    let mut halves = Vec::new();
    for row in lines.by_ref().take_while(|row| !is(row, "EDGES")) {
        let [number, lat, lon, demand, earliest, latest, service, pickup, delivery] = row.fields(COLUMNS)?;
        let (id, mut window) = (node_number(number, &spec.locations)?, window(earliest, latest)?);
        if spec.locations.is_empty() {
            zero_at_depot(demand, "demand")?;
            zero_at_depot(service, "service time")?;
            window.to = horizon.map_or(Ok(window.to), |word| word.amount("ROUTE-TIME"))?.min(window.to);
            spec.vehicles.push(Vehicle { shift: window, ..Vehicle::new("vehicle", &id) });
        } else {
            let task = Task::at(&id).with_window(window.from, window.to).with_service(service.amount("service time")?);
            halves.push(Half { number: number.count("node number")?, task, demand, pickup, delivery });
        }
        let point = [lat.number("latitude")?, lon.number("longitude")?];
        if point[0].abs() > 90.0 || point[1].abs() > 180.0 {
            return Err(row.error("the latitude and longitude are not on the earth"));
        }
        spec.locations.push(Location::lat_lon(id, point[0], point[1]));
    }
    let count = spec.locations.len();
    if count == 0 || size.count("SIZE")? as usize != count {
        return Err(
            size.error("SIZE", &format!("does not fit the {count} rows of NODES, of which the depot is the first"))
        );
    }
    let entries = lines.by_ref().take_while(|row| !is(row, "EOF")).flat_map(Row::words);
    let entries = entries.map(|word| word.amount("travel time")).collect::<Result<Vec<_>>>()?;
    if entries.len() != count * count {
        return Err(Error::input(format!(
            "EDGES has {} entries, and {count} nodes need {}",
            entries.len(),
            count * count
        )));
    }
    if let Some(row) = lines.next() {
        return Err(row.error("there is more after EOF"));
    }
    spec.travel = Travel::matrix(entries.chunks(count).map(<[f64]>::to_vec).collect());
    spec.requests = pair_up(&halves)?;
    spec.vehicles[0].count = spec.requests.len().max(1) as u32;
    spec.vehicles[0].capacity = vec![capacity.amount("CAPACITY")?];
    Problem::new(spec)
}

/// The values of [`KEYWORDS`].
fn keywords<'a>(head: impl Iterator<Item = Row<'a>>) -> Result<[Option<Word<'a>>; 4]> {
    let mut values = [None; 4];
    for row in head {
        let (name, value) =
            row.text.split_once(':').ok_or_else(|| row.error("expected \"KEYWORD: value\" or NODES"))?;
        let name = name.trim().to_ascii_uppercase();
        match KEYWORDS.iter().position(|&known| known == name) {
            Some(at) if values[at].is_some() => return Err(row.error(format!("{name} is given twice"))),
            Some(at) => values[at] = Some(Word { line: row.line, text: value.trim() }),
            None if REMARKS.contains(&&*name) => {}
            None => return Err(row.error(format!("{name:.60} is not a keyword of this format"))),
        }
    }
    Ok(values)
}
