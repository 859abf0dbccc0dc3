//! A vehicle's columns for its working day: trips, breaks and rest.

use std::collections::BTreeSet;

use super::table::Row;
use super::value::is_unlimited;
use crate::error::Result;
use crate::model::spec::{Break, Reload, Rest, Spec, Window};

/// In `reload_at`, every place where a vehicle starts or a request has its depot.
const ANY_DEPOT: [&str; 2] = ["any", "all"];
/// A longer span without a length is as likely to be when a break may be taken as to be the break itself.
const LONGEST_LUNCH: f64 = 90.0;
/// In minutes, as in the EU's Working Time Directive.
const LONGEST_WITHOUT_BREAK: f64 = 360.0;

pub fn breaks(row: Row) -> Result<Vec<Break>> {
    let number = |name: &str| name.strip_prefix("break")?.split_once('_')?.0.parse().ok();
    let numbers: BTreeSet<u8> = row.table.headings.iter().filter_map(|heading| number(&heading.name)).collect();
    let mut breaks = Vec::new();
    for prefix in numbers.iter().map(|number| format!("break{number}_")) {
        let (windows, required) = (row.windows(&prefix)?, row.flag(&format!("{prefix}required"))?);
        let (length, over) = (row.time(&format!("{prefix}length"))?, row.moment(&format!("{prefix}over"))?);
        let (windows, service) = match (windows.as_deref(), length, over) {
            (None, None, None) if !required => continue,
            (_, Some(service), None) => (windows, service),
            // "12:00-12:45" alone is the break itself.
            (Some(&[Window { from, to }]), None, None) if to - from <= LONGEST_LUNCH => {
                (Some(vec![Window { from, to: from }]), to - from)
            }
            (Some(&[Window { from, to }]), length, Some(over))
                if to.is_infinite() && from + length.unwrap_or(0.0) <= over =>
            {
                (
                    Some(vec![Window { from, to: length.map_or(from, |length| over - length) }]),
                    length.unwrap_or(over - from),
                )
            }
            (.., Some(_)) => {
                return Err(
                    row.error(&format!("{prefix}over"), "does not fit the break's start and length in this row")
                );
            }
            _ => {
                return Err(
                    row.fail("this row has a break but no break_length; a span is the break itself only up to 90 min")
                );
            }
        };
        breaks.push(Break { windows, required, ..Break::new(service) });
    }
    Ok(breaks)
}

/// How long a route may last without its break. Nobody would say of a lunch that it can be missed by setting out at noon.
pub fn break_after(row: Row, breaks: &[Break]) -> Result<Option<f64>> {
    let conventions = row.table.conventions;
    let may_be_missed = breaks.iter().any(|own| own.excuse().is_some()) && !conventions.is_as_json;
    match row.get("break_after") {
        Some(cell) if is_unlimited(cell) || breaks.is_empty() => Ok(None),
        Some(_) => row.time("break_after"),
        None => Ok(conventions.time.filter(|_| may_be_missed).map(|unit| LONGEST_WITHOUT_BREAK / unit.size)),
    }
}

pub fn rest(row: Row) -> Result<Option<Rest>> {
    match (row.time("rest_after")?, row.time("rest_length")?) {
        (Some(after), Some(service)) => Ok(Some(Rest { after, service })),
        (None, None) => Ok(None),
        (Some(_), None) => Err(row.fail("this row has rest_after but no rest_length")),
        (None, Some(_)) => Err(row.fail("this row has rest_length but no rest_after")),
    }
}

/// The places that `reload_at` may name, which are known only once every sheet has been read.
pub struct Depots {
    all: Vec<String>,
    locations: BTreeSet<String>,
}

impl Depots {
    pub fn of(spec: &Spec) -> Self {
        let starts = spec.vehicles.iter().map(|vehicle| &vehicle.start);
        let all: BTreeSet<_> = starts.chain(spec.requests.iter().flat_map(|request| request.named_depots())).collect();
        let locations: BTreeSet<_> = spec.locations.iter().map(|location| location.id.clone()).collect();
        Self { all: all.into_iter().filter(|&id| locations.contains(id)).cloned().collect(), locations }
    }

    pub fn reload(&self, row: Row, start: &str) -> Result<Option<Reload>> {
        let service = row.time("loading_time")?.unwrap_or(0.0);
        let fewer = |trips: u32| trips.checked_sub(1).ok_or_else(|| row.error("trips", "must be at least 1"));
        let most = row.count("trips")?.map(fewer).transpose()?;
        let at = match (row.text("reload_at"), most) {
            (Some(cell), _) => cell.split('|').flat_map(|part| self.named(part.trim())).collect(),
            (None, Some(1..)) => vec![start.to_owned()],
            (None, None) if service > 0.0 => {
                return Err(row.error("loading_time", "is the time between two trips, so it needs trips or reload_at"));
            }
            (None, _) => return Ok(None),
        };
        Ok(Some(Reload { at, service, most }))
    }

    /// A name may have a comma in it, so a list is only a list if it is no name.
    fn named(&self, text: &str) -> Vec<String> {
        if self.locations.contains(text) {
            vec![text.to_owned()]
        } else if ANY_DEPOT.contains(&text.to_lowercase().as_str()) {
            self.all.clone()
        } else {
            text.split([',', ';']).map(str::trim).filter(|id| !id.is_empty()).map(String::from).collect()
        }
    }
}
