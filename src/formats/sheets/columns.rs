//! Settling what each column of a table is for, and telling the user.

use std::collections::HashSet;
use std::ops::RangeInclusive;

use super::header::{self, Heading};
use super::loads::LOAD;
use super::mapping::{self, Mapping};
use super::role::Role;
use super::stamp::Stamp;
use super::table::Table;
use super::vocabulary::fold;
use super::{speed, unit};
use crate::error::{Error, Result, misspelling};
use crate::formats::reading::Reading;

/// The labels that stand in for ids if there are none, the better first.
const NAMING: [&[&str]; 3] = [&["customer number"], &["name", "customer"], &["vehicle type"]];
/// In metres.
const WIDEST_LOAD: f64 = 10.0;

pub fn name(table: &mut Table, mapping: &Mapping, reading: &mut Reading) -> Result<()> {
    name_degrees(table);
    for column in 0..table.headings.len() {
        let (text, is_filled) = (table.headings[column].text.clone(), table.cells(column).next().is_some());
        let is_ignored = reading.ignores(&text) || mapping.ignores(&table.origin, &text);
        if is_ignored || (column == 0 && text.is_empty()) || table.headings[column].label.as_deref() == Some("index") {
            table.headings[column] = Heading { text, ..Heading::default() };
        } else if let Some(name) = of_loading(table, column).or_else(|| by_content(table, column).filter(|_| is_filled))
        {
            table.headings[column].name = name;
        } else if !table.headings[column].is_known() && is_filled {
            table.unknown.push(column);
        }
    }
    if table.headings.iter().all(|heading| heading.name != "id") {
        let is_distinct = |&column: &usize| {
            let distinct: HashSet<&str> = table.cells(column).map(|(_, cell)| cell).collect();
            distinct.len() == table.records.len()
        };
        let labelled = |labels: &&[&str]| {
            table.columns_where(|own| own.label.as_deref().is_some_and(|label| labels.contains(&label))).next()
        };
        if let Some(column) = NAMING.iter().filter_map(labelled).find(is_distinct) {
            (table.headings[column].name, table.headings[column].label) = ("id".into(), None);
        }
    }
    let mut labels = HashSet::new();
    for column in 0..table.headings.len() {
        let Heading { text, name, label, .. } = &mut table.headings[column];
        if let Some(label) = label.as_mut().filter(|label| !labels.insert(label.to_string())) {
            *label = if labels.insert(text.clone()) { text.clone() } else { format!("{text} ({})", column + 1) };
        }
        if let Some(first) =
            Some(name.clone()).filter(|name| !name.is_empty()).and_then(|name| table.columns.insert(name, column))
        {
            let [first, second] = [first, column].map(|at| &table.headings[at].text);
            let cause = format!(
                "the columns {first:?} and {second:?} mean the same; --map \"{second}=note\" keeps one as text"
            );
            return Err(Error::input(cause));
        }
    }
    Ok(())
}

/// "Loading time" and "Loading date" are the pickup's where orders have one, and otherwise the stop's.
fn of_loading(table: &Table, column: usize) -> Option<String> {
    let name = &table.headings[column].name;
    let field = name.strip_suffix("_of_loading")?;
    let has_pickups = table.headings.iter().any(|other| other.name.starts_with("pickup_") && other.name != *name);
    Some(if has_pickups && !field.starts_with("pickup_") { format!("pickup_{field}") } else { field.to_owned() })
}

/// "Breite" and "Länge" are a load's width and length, or a place's degrees. They are degrees if nothing else gives the
/// place, and their values are finer or wider than any load's.
fn name_degrees(table: &mut Table) {
    let sided = |heading: &Heading| {
        header::with_side("if_degrees", &heading.text).filter(|_| heading.unit.is_empty() && !heading.is_known())
    };
    let named: Vec<(usize, String)> =
        table.headings.iter().enumerate().filter_map(|(at, own)| Some((at, sided(own)?))).collect();
    for (across, lat) in named.iter().filter(|(_, name)| name.ends_with("lat")) {
        let Some((along, lon)) = named.iter().find(|(_, name)| *name == lat.replace("lat", "lon")) else { continue };
        let values = |column: usize| table.cells(column).map(|(_, cell)| cell.replace(',', "."));
        let are_within = |column: usize, range: RangeInclusive<f64>| {
            values(column).all(|text| text.parse().is_ok_and(|value: f64| range.contains(&value.abs())))
        };
        let decimals =
            values(*across).chain(values(*along)).filter_map(|text| Some(text.split_once('.')?.1.len())).max();
        let is_no_load = decimals >= Some(4) || (decimals >= Some(2) && are_within(*across, WIDEST_LOAD..=90.0));
        let is_needed = table.headings.iter().all(|other| other.name != *lat);
        if is_needed && is_no_load && are_within(*across, 0.0..=90.0) && are_within(*along, 0.0..=180.0) {
            (table.headings[*across].name, table.headings[*along].name) = (lat.clone(), lon.clone());
        }
    }
}

/// "From" or "Start" heads a time only over times, "Lunch" a length over lengths, and "Load #" ids over what are no amounts.
fn by_content(table: &Table, column: usize) -> Option<String> {
    let (heading, mut cells) = (&table.headings[column], table.cells(column).map(|(_, cell)| cell));
    if let Some(number) = heading.name.strip_prefix("break").and_then(|name| name.strip_suffix("_windows")) {
        let name = format!("break{number}_length");
        let is_length = |cell: &str| {
            unit::split(cell).is_some_and(|(number, _)| !number.contains('-')) || Stamp::of(cell).is_some()
        };
        return (table.headings.iter().all(|other| other.name != name) && cells.all(is_length)).then_some(name);
    }
    let is_numbering = heading.text.ends_with('#') && table.headings.iter().all(|other| other.name != "id");
    if is_numbering && heading.name.starts_with(LOAD) && cells.clone().all(|cell| unit::split(cell).is_none()) {
        return Some("id".into());
    }
    let is_open =
        table.role <= Role::Hubs && (!heading.is_known() || ["start", "end"].contains(&heading.name.as_str()));
    let name = header::with_side("if_times", heading.text.split(header::OPENING).next()?).filter(|_| is_open)?;
    let name = Some(name).filter(|name| table.role == Role::Requests || !name.starts_with("pickup_"))?;
    let is_time = |cell: &str| {
        Stamp::of(cell).is_some() || (!heading.is_known() && cell.len() == 4 && Stamp::military(cell).is_some())
    };
    cells.all(is_time).then_some(name)
}

/// One error for all the columns that mean nothing, with a mapping for them.
pub fn refuse_unknown(tables: &[Table], mapping: &Mapping) -> Result<()> {
    let unknown = || tables.iter().flat_map(|table| table.unknown.iter().map(move |&column| (table, column)));
    let Some((first, _)) = unknown().next() else { return Ok(()) };
    let (mut lines, mut names, mut seen) = (String::new(), Vec::new(), HashSet::new());
    for (table, column) in unknown().filter(|&(table, column)| seen.insert(table.headings[column].text.to_lowercase()))
    {
        let text = &table.headings[column].text;
        let example = table.cells(column).next().map_or(String::new(), |(_, cell)| format!("{cell:.30}"));
        let title = text.split(header::OPENING).next().unwrap_or_default().trim();
        let hint = match (mapping.column(&table.origin, text), misspelling(title, header::known(table.role))) {
            (Some(meaning), _) => format!("; {meaning:?} is no column of {}", table.role.name()),
            (None, Some(meant)) => format!("; did you mean {meant:?}?"),
            (None, None) if text.is_empty() => format!("; column {} has no heading", column + 1),
            (None, None) => String::new(),
        };
        let key = serde_json::to_string(text).map_err(Error::internal)?;
        lines += &format!("\n{key} = \"note\"  # in {}, such as {example:?}{hint}", table.origin);
        names.push(format!("{:?}", format!("{text:.60}")));
    }
    let (columns, file) = (if names.len() == 1 { "column" } else { "columns" }, mapping::FILE);
    let cause = format!(
        "cohaul cannot model the {columns} {}, and a column may hold a rule.\n\
         Save the lines below as {file} in the folder, or as any file for --map FILE. In place of \"note\", which keeps\n\
         the text, put \"ignore\" or a heading that is known, such as \"weight (t)\", \"latest\" or \"service (min)\".\n\
         For one column, --map \"HEADING=MEANING\" or --ignore HEADING will do.\n{lines}",
        names.join(", ")
    );
    Err(first.fail(cause).at_line(first.line))
}

/// Whether a table has the name and the headings that `convert` would give it, which explain themselves.
pub fn is_plain(table: &Table) -> bool {
    let is_own = |heading: &Heading| {
        let text = heading
            .text
            .replace("shift_start", "earliest")
            .replace("shift_end", "latest")
            .replace("_window", "_windows");
        let name = heading.name.replace("break1", "break");
        let is_label = heading.label.as_ref() == Some(&heading.text);
        [&text, &heading.text].iter().any(|text| fold(text) == fold(&name)) || is_label || speed::is_per_unit(heading)
    };
    Role::of_file(&table.origin.file_name()) == Some(table.role)
        && (table.is_square || table.headings.iter().all(is_own))
}

/// How a table was understood, as one line.
pub fn legend(table: &Table) -> String {
    let owner = table.owner.as_ref().map_or(String::new(), |owner| format!(" of {owner}"));
    let count = table.records.len();
    let what =
        format!("{}: {}{owner}, {count} {}", table.origin, table.role.name(), if count == 1 { "row" } else { "rows" });
    if table.is_square {
        return what;
    }
    let column = |(column, heading): (usize, &Heading)| {
        let is_whole = |number: &str| table.column(&format!("{number}_length")).is_none();
        let name = heading.name.strip_suffix("_windows").filter(|own| own.starts_with("break") && is_whole(own));
        let name = name.unwrap_or(&heading.name).replace("break1", "break").replace(':', " ");
        let first = table.cells(column).next().filter(|_| !heading.holds_moments() && heading.holds_numbers());
        let rate = heading.rate.or(first.and_then(|(_, cell)| unit::split(cell)).map(|own| own.1).unwrap_or_default());
        let units = [rate.of, rate.per].map(|unit| unit.map(|unit| unit.symbol));
        let meaning = match (&heading.label, units) {
            (Some(_), _) => "text".to_owned(),
            _ if name.is_empty() => "not read".to_owned(),
            (_, [of, Some(per)]) => format!("{} ({}/{per})", name.trim(), of.unwrap_or("cost")),
            (_, [Some(of), None]) if name.split(' ').next_back() != Some(of) => format!("{} ({of})", name.trim()),
            _ => name.trim().to_owned(),
        };
        format!("{} → {meaning}", heading.text)
    };
    let columns: Vec<String> =
        table.headings.iter().enumerate().filter(|own| !own.1.text.is_empty()).map(column).collect();
    format!("{what}; {}", columns.join("; "))
}
