//! The locations that rows name, or give by their coordinates.

use std::collections::HashMap;

use super::plausible;
use super::table::Row;
use crate::error::{Error, Result, suggestion};
use crate::formats::reading::Reading;
use crate::model::spec::{Location, Metric, Spec};

#[derive(Default)]
pub struct Places<'a> {
    /// Each with the row that gives its coordinates, or else the first that mentions it.
    locations: Vec<(Location, Option<Row<'a>>)>,
    by_id: HashMap<String, usize>,
    by_point: HashMap<[Option<u64>; 4], usize>,
    /// Whether a table of distances or roads has named them all.
    closed: bool,
    /// The carrier of the row that is being read.
    pub owner: Option<String>,
    /// The ids of the places that a carrier calls by a name that another's file has for a different one.
    renamed: HashMap<(Option<String>, String), String>,
}

fn coordinates(location: &Location) -> [Option<f64>; 4] {
    [location.x, location.y, location.lat, location.lon]
}

impl<'a> Places<'a> {
    /// The position of a location, which is added if it is new.
    pub fn add(&mut self, id: &str, row: Option<Row<'a>>) -> usize {
        *self.by_id.entry(id.to_owned()).or_insert_with(|| {
            self.locations.push((Location { id: id.to_owned(), ..Location::default() }, row));
            self.locations.len() - 1
        })
    }

    pub fn ids(&self) -> impl ExactSizeIterator<Item = &str> {
        self.locations.iter().map(|(location, _)| location.id.as_str())
    }

    /// From now on a new name is an error.
    pub fn close(&mut self) {
        self.closed = true;
    }

    /// Reads a row of `locations.csv`.
    pub fn list(&mut self, row: Row<'a>) -> Result<()> {
        let id = self.of_row(row, "id", "", None)?.ok_or_else(|| row.fail("this location has no id"))?;
        self.locations[self.by_id[&id]].0.details = row.details();
        Ok(())
    }

    /// The id of what the present owner calls by a name.
    pub fn owners_name(&self, name: String) -> String {
        let key = (self.owner.clone(), name);
        self.renamed.get(&key).cloned().unwrap_or(key.1)
    }

    /// Each carrier's file may have its own "Depot".
    fn told_apart(&mut self, name: String, row: Row, point: [Option<f64>; 4]) -> String {
        let is_another = |(location, first): &(Location, Option<Row>)| {
            let differs =
                [coordinates(location), point].iter().all(|own| *own != [None; 4]) && coordinates(location) != point;
            differs
                && first
                    .is_some_and(|first| first.table.role == row.table.role && !std::ptr::eq(first.table, row.table))
        };
        if let Some(owner) =
            self.owner.as_ref().filter(|_| self.by_id.get(&name).is_some_and(|&at| is_another(&self.locations[at])))
        {
            self.renamed.insert((Some(owner.clone()), name.clone()), format!("{owner}/{name}"));
        }
        self.owners_name(name)
    }

    /// The location that a row names in one column, or gives by the coordinates with this prefix. One without a name
    /// is called `fallback`.
    pub fn of_row(
        &mut self,
        row: Row<'a>,
        column: &str,
        prefix: &str,
        fallback: Option<&str>,
    ) -> Result<Option<String>> {
        let names = ["x", "y", "lat", "lon"].map(|name| format!("{prefix}{name}"));
        let mut point = [None; 4];
        for ((value, name), limit) in point.iter_mut().zip(&names).zip([f64::MAX, f64::MAX, 90.0, 360.0]) {
            *value = row.coordinate(name)?;
            if value.is_some_and(|value| value.abs() > limit) {
                return Err(row.error(name, &format!("is outside -{limit} to {limit} degrees")));
            }
        }
        if let Some(missing) = (0..4).find(|&axis| point[axis].is_none() && point[axis ^ 1].is_some()) {
            return Err(row.fail(format!("this row has {} but no {}", names[missing ^ 1], names[missing])));
        }
        let (has_point, key) = (point.iter().any(Option::is_some), point.map(|value| value.map(f64::to_bits)));
        let id = match (row.text(column), fallback) {
            (Some(id), _)
                if id.contains(':')
                    && id.replace(':', "").parse::<u32>().is_ok()
                    && !has_point
                    && !self.by_id.contains_key(&id) =>
            {
                return Err(row.error(column, "looks like a time, but this column names a location"));
            }
            (Some(name), _) => self.told_apart(name, row, point),
            (None, Some(id)) if self.closed => id.to_owned(),
            (None, Some(id)) if has_point => match self.by_point.get(&key) {
                Some(&known) => self.locations[known].0.id.clone(),
                None if self.by_id.contains_key(id) => format!("{id} ({})", self.locations.len()),
                None => id.to_owned(),
            },
            (None, Some(id)) if self.by_id.contains_key(id) => id.to_owned(),
            (None, _) => return Ok(None),
        };
        if self.closed && !self.by_id.contains_key(&id) {
            return Err(
                row.fail(format!("the location {id:?} is not in the table of travel{}", suggestion(&id, self.ids())))
            );
        }
        let position = self.add(&id, Some(row));
        let (location, first) = &mut self.locations[position];
        if has_point && coordinates(location) != point {
            if coordinates(location).iter().any(Option::is_some) {
                return Err(row.fail(format!("the location {id:?} has other coordinates in an earlier row")));
            }
            [location.x, location.y, location.lat, location.lon] = point;
            *first = Some(row);
            self.by_point.entry(key).or_insert(position);
        }
        Ok(Some(id))
    }

    /// Puts the locations in a problem. Without a table of travel, their coordinates choose the metric.
    pub fn settle(self, spec: &mut Spec, reading: &mut Reading) -> Result<()> {
        if !self.closed {
            let on_earth = self.locations.iter().any(|(location, _)| location.lat.is_some());
            let lacks = |location: &Location| if on_earth { location.lat } else { location.x }.is_none();
            if let Some((location, row)) = self.locations.iter().find(|(location, _)| lacks(location)) {
                let wanted = if on_earth {
                    "lat and lon, as others have"
                } else {
                    "coordinates, and there is no table of distances"
                };
                let cause = format!("the location {:?} has no {wanted}", location.id);
                return Err(row.map_or_else(|| Error::input(&cause), |row| row.fail(&cause)));
            }
            spec.travel.metric = if on_earth { Metric::Haversine } else { Metric::Euclidean };
        }
        let placed = self.locations.iter().filter_map(|(location, row)| Some((location, (*row)?)));
        plausible::check_places(placed, spec.travel.metric, reading)?;
        spec.locations = self.locations.into_iter().map(|(location, _)| location).collect();
        Ok(())
    }
}
