//! A request's places: rows of its matrices, or else its distinct coordinates.

use std::collections::HashMap;

use super::input::{Point, Whole};
use crate::error::{Error, Result};
use crate::model::spec::Location;

/// Where a vehicle without a start begins. It is no distance from anywhere.
pub const ANYWHERE: &str = "anywhere";

pub struct Places {
    points: Vec<Option<[f64; 2]>>,
    /// `None` where there are matrices.
    known: Option<HashMap<[u64; 2], usize>>,
}

fn is_on_earth([lon, lat]: [f64; 2]) -> bool {
    lon.abs() <= 180.0 && lat.abs() <= 90.0
}

impl Places {
    /// For matrices with so many rows, if there are any.
    pub fn new(rows: Option<usize>) -> Self {
        Self { points: vec![None; rows.unwrap_or(0)], known: rows.is_none().then(HashMap::new) }
    }

    /// The id of a place given by coordinates or an index, whichever this request goes by. `key` is that of the coordinates.
    pub fn id(&mut self, point: Option<Point>, index: Option<Whole>, key: &str) -> Result<Option<String>> {
        let (point, index, rows) = (point.map(|point| point.0), index.map(|index| index.0 as usize), self.points.len());
        let at_index = |cause: String| Err(Error::input(cause).at_key(format!("{key}_index")));
        let index = match (&mut self.known, point, index) {
            (_, None, None) => return Ok(None),
            (None, _, Some(index)) if index < rows => index,
            (None, _, Some(index)) => return at_index(format!("{index} is beyond the {rows} rows of the matrix")),
            (None, _, None) => return Err(Error::input("with a matrix, this needs an index too").at_key(key)),
            (Some(_), None, _) => return at_index("there is no matrix of the vehicles' profile for this index".into()),
            (Some(known), Some(point), _) if is_on_earth(point) => {
                *known.entry(point.map(f64::to_bits)).or_insert(rows)
            }
            (Some(_), ..) => return Err(Error::input("is not a [longitude, latitude]").at_key(key)),
        };
        self.points.resize(rows.max(index + 1), None);
        self.points[index] = self.points[index].or(point);
        Ok(Some(index.to_string()))
    }

    /// The detail that keeps a task's or a vehicle's coordinates, if another has given its index different ones.
    pub fn own_point(&self, name: &str, point: Option<Point>, index: Option<Whole>) -> Option<(String, String)> {
        let shared = self.points.get(index.filter(|_| self.known.is_none())?.0 as usize)?;
        let [a, b] = point.map(|point| point.0).filter(|&own| Some(own) != *shared)?;
        Some((name.to_owned(), format!("{a}, {b}")))
    }

    /// Beside a matrix, coordinates only describe, and need not be degrees.
    pub fn into_locations(self) -> Vec<Location> {
        let are_degrees = self.points.iter().flatten().all(|&point| is_on_earth(point));
        let location = |(index, point): (usize, Option<[f64; 2]>)| match point {
            Some([lon, lat]) if are_degrees => Location::lat_lon(index.to_string(), lat, lon),
            Some(point) => Location::planar(index.to_string(), point),
            None => Location::new(index.to_string()),
        };
        self.points.into_iter().enumerate().map(location).collect()
    }
}
