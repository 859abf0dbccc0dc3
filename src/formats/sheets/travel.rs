//! Tables of distances, durations and roads.

use std::collections::{BTreeMap, HashMap};

use super::places::Places;
use super::role::Role;
use super::table::{Row, Table};
use super::value::name_in;
use super::vocabulary::key_of;
use crate::error::Result;
use crate::model::spec::{Edge, Metric, Rows, Spec, Travel};

/// What a cell says where there is no road.
pub const NO_ROAD: &str = "none";

/// The entries of a matrix as they were given.
type Entries<'a> = Vec<(usize, usize, f64, Row<'a>)>;
/// What one table has for each profile, and first of all for vehicles without one.
type ByProfile<T> = BTreeMap<Option<String>, T>;

pub fn read<'a>(tables: &'a [Table], places: &mut Places<'a>, spec: &mut Spec) -> Result<()> {
    let [distances, durations, roads] =
        [Role::Distances, Role::Durations, Role::Roads].map(|role| tables.iter().find(|table| table.role == role));
    match (distances.or(durations), roads) {
        (None, None) => return Ok(()),
        (Some(_), Some(roads)) => return Err(roads.fail("a problem has roads or a table of distances, not both")),
        (None, Some(roads)) => {
            let edges =
                Some(roads.rows().filter(|&row| !is_closed(row)).map(|row| edge(row, places)).collect::<Result<_>>()?);
            (spec.travel.metric, spec.travel.edges) = (Metric::Network, edges);
        }
        (Some(first), None) => {
            let timed = durations.or(distances.filter(|table| table.column("duration").is_some()));
            if let Some(table) = distances.filter(|table| durations.is_some() && table.column("duration").is_some()) {
                return Err(table.fail("has a column of durations, but there is also a table of them"));
            }
            let measured = distances.or(durations.filter(|table| table.column("distance").is_some()));
            let lengths = measured.map(|table| entries(table, "distance", places)).transpose()?;
            let times = timed.map(|table| entries(table, "duration", places)).transpose()?;
            let durations = matrices(timed.unwrap_or(first), times.unwrap_or_default(), places)?;
            let distances = match lengths {
                Some(lengths) => matrices(first, lengths, places)?,
                None => durations.clone(),
            };
            set_matrices(&mut spec.travel, distances, durations);
        }
    }
    places.close();
    Ok(())
}

fn set_matrices(travel: &mut Travel, mut distances: ByProfile<Rows>, mut durations: ByProfile<Rows>) {
    (travel.metric, travel.distances, travel.durations) =
        (Metric::Matrix, distances.remove(&None), durations.remove(&None));
    for (name, rows) in distances {
        travel.profiles.entry(name.unwrap_or_default()).or_default().distances = Some(rows);
    }
    for (name, rows) in durations {
        travel.profiles.entry(name.unwrap_or_default()).or_default().durations = Some(rows);
    }
}

/// A word says so, and so does the number that a program writes for want of one: its largest integer, or a row of nines.
fn says_no_road(row: Row, cell: &str) -> bool {
    if cell.starts_with(char::is_alphabetic) {
        return key_of("no_road", cell).is_some();
    }
    let is_largest = |value: f64| [i32::MAX.into(), u32::MAX.into()].contains(&value) || value >= 9e15;
    let are_nines = |value: f64| (6..16).any(|digits| value == 10_f64.powi(digits) - 1.0);
    cell.len() > 3
        && !row.table.conventions.is_converted
        && cell.parse().is_ok_and(|value| is_largest(value) || are_nines(value))
}

fn is_closed(row: Row) -> bool {
    row.get("distance").is_some_and(|cell| says_no_road(row, cell))
}

fn ends(row: Row) -> Result<[String; 2]> {
    row.text("from").zip(row.text("to")).map(Into::into).ok_or_else(|| row.fail("this row needs a from and a to"))
}

fn edge<'a>(row: Row<'a>, places: &mut Places<'a>) -> Result<Edge> {
    let [from, to] = ends(row)?.map(|id| {
        places.add(&id, Some(row));
        id
    });
    let distance = row.length("distance")?.ok_or_else(|| row.fail("this road has no distance"))?;
    Ok(Edge { from, to, distance, duration: row.time("duration")?, one_way: row.flag("one_way")? })
}

/// From a square table with ids above and to the left, or from rows of `from`, `to` and the quantity.
fn entries<'a>(table: &'a Table, quantity: &str, places: &mut Places<'a>) -> Result<ByProfile<Entries<'a>>> {
    let value = |row: Row, column| {
        let read = |cell| match quantity {
            _ if says_no_road(row, cell) => Ok(f64::INFINITY),
            "duration" => row.time_at(column, cell),
            _ => row.length_at(column, cell),
        };
        row.at(column).map(read).transpose()
    };
    if table.is_square {
        let ids = table.headings.iter().skip(1).map(|heading| name_in(&heading.text));
        let columns: Vec<usize> = ids.map(|id| places.add(&id, None)).collect();
        let mut entries = Vec::new();
        for row in table.rows() {
            let id = row.at(0).ok_or_else(|| row.fail("this row does not begin with a location"))?;
            let from = places.add(&name_in(id), Some(row));
            for (column, _) in row.record.filled().skip(1) {
                entries.extend(value(row, column)?.map(|value| (from, columns[column - 1], value, row)));
            }
        }
        return Ok(ByProfile::from([(None, entries)]));
    }
    let column = table.column(quantity).ok_or_else(|| table.fail(format!("there is no column {quantity}")))?;
    let mut entries = ByProfile::<Entries>::new();
    if table.column("profile").is_none() {
        entries.insert(None, Vec::new());
    }
    for row in table.rows() {
        let [from, to] = ends(row)?.map(|id| places.add(&id, Some(row)));
        // A leg without a road needs no duration.
        if let Some(value) = value(row, column)?.or(is_closed(row).then_some(f64::INFINITY)) {
            entries.entry(row.text("profile")).or_default().push((from, to, value, row));
        }
    }
    Ok(entries)
}

fn matrices(table: &Table, entries: ByProfile<Entries>, places: &Places) -> Result<ByProfile<Rows>> {
    let mut matrices = ByProfile::new();
    for (profile, entries) in entries {
        let rows = matrix(table, entries, matrices.get(&None), places)?;
        matrices.insert(profile, rows);
    }
    Ok(matrices)
}

/// A leg that is missing from a symmetric table is as long as its reverse, or else as in the `usual` matrix.
fn matrix(table: &Table, entries: Entries, usual: Option<&Rows>, places: &Places) -> Result<Rows> {
    let ids: Vec<&str> = places.ids().collect();
    let mut given = HashMap::with_capacity(entries.len());
    for (from, to, value, row) in entries {
        if given.insert((from, to), value).is_some_and(|other| other != value) {
            return Err(row.fail(format!("the leg from {:?} to {:?} is given twice", ids[from], ids[to])));
        }
    }
    // A triangle is meant to be mirrored, but where the two ways differ a hole could be anything.
    let reverse = |&(from, to): &(usize, usize)| given.get(&(to, from));
    let is_directed = usual.is_none() && given.iter().any(|(leg, own)| reverse(leg).is_some_and(|other| other != own));
    if let Some(&(to, from)) = given.keys().filter(|leg| is_directed && reverse(leg).is_none()).min() {
        return Err(table.fail(format!(
            "the leg from {:?} to {:?} is missing, and other legs differ from their reverse; fill it in, with {NO_ROAD} if there is no road",
            ids[from], ids[to]
        )));
    }
    // Rows are built one by one, so a table that names many locations and few legs fails before it takes memory.
    let entry = |from: usize, to: usize| {
        let own = given.get(&(from, to)).or(given.get(&(to, from))).copied();
        let value = own.or(usual.map(|rows| rows[from][to])).or((from == to).then_some(0.0));
        value.ok_or_else(|| table.fail(format!("there is no entry between {:?} and {:?}", ids[from], ids[to])))
    };
    (0..ids.len()).map(|from| (0..ids.len()).map(|to| entry(from, to)).collect()).collect()
}
