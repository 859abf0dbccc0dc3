//! A hub's columns for its dock: doors, further calls, and what each unit of load takes and costs.

use super::loads::Dimensions;
use super::table::Row;
use crate::error::Result;
use crate::model::spec::{Handling, Hub, Vehicle};

/// How often a vehicle whose trips have no limit may call at a hub.
const MOST_CALLS: u32 = 10;

pub fn read(row: Row, dimensions: &Dimensions, fleet: &[Vehicle], hub: &mut Hub) -> Result<()> {
    hub.doors = row.count("doors")?;
    hub.most_calls =
        row.count("most_calls")?.or(calls_for_trips(fleet).filter(|_| !row.table.conventions.is_converted));
    hub.load_cost = dimensions.rates(row, "load_cost:", |column, cell| {
        let (value, rate) = row.measured(column, cell, "money")?;
        Ok(rate.of.map_or(value, |unit| unit.convert(value, 1.0)))
    })?;
    for (name, handling) in [("unloading", &mut hub.unloading), ("loading", &mut hub.loading)] {
        let per_load = dimensions.rates(row, &format!("{name}_per_load:"), |column, cell| row.time_at(column, cell))?;
        *handling = Handling::new(row.time(&format!("{name}_fixed"))?.unwrap_or(0.0), per_load);
    }
    Ok(())
}

/// A vehicle that may make several trips may call as often.
fn calls_for_trips(fleet: &[Vehicle]) -> Option<u32> {
    let reloads = fleet.iter().filter_map(|vehicle| vehicle.reload.as_ref());
    reloads.map(|reload| reload.most.map_or(MOST_CALLS, |most| most.saturating_add(1))).max().filter(|&calls| calls > 1)
}
