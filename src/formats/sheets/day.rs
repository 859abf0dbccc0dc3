//! A vehicle's columns for its working day: trips, breaks and rest.

use std::collections::BTreeSet;

use super::table::Row;
use crate::error::Result;
use crate::model::spec::{Break, Reload, Rest, Spec};

/// In `reload_at`, every place where a vehicle starts or a request has its depot.
const ANY_DEPOT: [&str; 2] = ["any", "all"];

pub fn breaks(row: Row) -> Result<Vec<Break>> {
    let number = |name: &str| name.strip_prefix("break")?.split_once('_')?.0.parse().ok();
    let numbers: BTreeSet<u8> = row.table.headings.iter().filter_map(|heading| number(&heading.name)).collect();
    let mut breaks = Vec::new();
    for prefix in numbers.iter().map(|number| format!("break{number}_")) {
        let (windows, required) = (row.windows(&prefix)?, row.flag(&format!("{prefix}required"))?);
        match row.time(&format!("{prefix}length"))? {
            Some(service) => breaks.push(Break { windows, required, ..Break::new(service) }),
            None if windows.is_some() || required => return Err(row.fail("this row has a break but no break_length")),
            None => {}
        }
    }
    Ok(breaks)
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
        let all: BTreeSet<_> =
            starts.chain(spec.requests.iter().filter_map(|request| request.depot.as_ref())).collect();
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
