//! Asking OSRM and Valhalla servers about points on the earth. It knows metres and seconds, and nothing of problems.
//!
//! [`Roads`] says which servers there are. A [`Server`] asks one of them in blocks, through a cache, a dialect and a
//! client.

mod blocks;
mod cache;
#[cfg(feature = "roads")]
mod client;
#[cfg(not(feature = "roads"))]
#[path = "no_client.rs"]
mod client;
mod dialect;
mod link;
mod options;
mod osrm;
mod pool;
mod server;
#[cfg(feature = "roads")]
mod tls;
mod valhalla;
mod way;

pub use self::options::Roads;
pub(crate) use self::server::Server;
pub(crate) use self::way::names_a_way;

/// The metres from a road beyond which a place is likely to be a slip, or at least a walk.
pub(crate) const FAR: f64 = 300.0;

/// `[lon, lat]`.
pub(crate) type Point = [f64; 2];

/// The seconds and the metres from one point to another, if there is a road.
pub(crate) type Drive = Option<[f64; 2]>;

/// Where a point meets a road.
#[derive(Clone, Copy, Debug, serde::Serialize, serde::Deserialize)]
pub(crate) struct Snap {
    pub point: Point,
    /// How far off that is, if the server says.
    pub metres: Option<f64>,
}

impl Snap {
    /// What stands for a point in a table. OSRM is given the road itself for one that is far from it, so that any long
    /// move in a table is one off an island.
    pub fn stand_in(self, point: Point) -> Point {
        if self.metres > Some(FAR) { self.point } else { point }
    }
}
