//! Telling the sheets that `convert` or `generate` wrote from those that people make.
//!
//! Those that are written now say in `units.csv` where an order without a depot lies, and leave nothing else to a default
//! that differs from JSON's. Stored ones that lack this row are known by their layout, and mean what the same JSON would.

use super::columns::is_plain;
use super::role::Role;
use super::speed::is_per_unit;
use super::table::Table;

/// The row of `units.csv`, which says [`OWN`] or [`ANY`].
pub const DEPOT: &str = "depot";
pub const OWN: &str = "own";
pub const ANY: &str = "any";

/// What `units.csv` says of orders without a depot.
pub fn stated_depot(tables: &[Table]) -> Option<&str> {
    let mut rows = tables.iter().filter(|table| table.role == Role::Units).flat_map(Table::rows);
    rows.find(|row| row.at(0) == Some(DEPOT))?.at(1)
}

pub fn mean_as_json(tables: &[Table]) -> bool {
    let has = |role: Role| tables.iter().any(|table| table.role == role);
    let is_laid_out = |table: &Table| {
        let first: &[&str] = match table.role {
            Role::Vehicles => &["id", "start"],
            Role::Requests | Role::Hubs => &["id"],
            _ => return true,
        };
        table.headings.iter().map(|heading| &*heading.text).take(first.len()).eq(first.iter().copied())
            && table.columns_where(|heading| ["x", "lat"].contains(&heading.field())).next().is_none()
            && table.heading("speed").is_none_or(is_per_unit)
            && (table.column("carrier").is_none() || has(Role::Carriers))
    };
    stated_depot(tables).is_none()
        && has(Role::Locations)
        && tables.iter().all(|table| is_plain(table) && is_laid_out(table))
}
