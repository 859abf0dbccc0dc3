//! Shortest paths over a road network.

use std::ops::Add;
use std::sync::OnceLock;

use ordered_float::OrderedFloat;
use pathfinding::num_traits::Zero;
use pathfinding::prelude::dijkstra_reach;

use super::Leg;
use super::ids::Index;
use super::spec::Spec;

/// The roads, and the paths found so far between the locations that routes can visit. Junctions get no row or column,
/// so memory grows with the roads plus the square of the visited locations.
#[derive(Clone, Debug)]
pub(super) struct Network {
    roads: Vec<Vec<(usize, Leg)>>,
    /// Each visited location's row and column.
    slots: Vec<Option<usize>>,
    rows: Vec<OnceLock<Vec<Leg>>>,
}

impl Network {
    pub fn new(spec: &Spec, locations: &Index, visited: &[usize], speed: f64) -> Self {
        let mut roads = vec![Vec::new(); spec.locations.len()];
        for edge in spec.travel.edges.iter().flatten() {
            let (from, to) = (locations.of(&edge.from), locations.of(&edge.to));
            let time = edge.duration.unwrap_or(edge.distance / speed);
            let leg = Leg { distance: edge.distance, time };
            roads[from].push((to, leg));
            if !edge.one_way {
                roads[to].push((from, leg));
            }
        }
        let mut slots = vec![None; roads.len()];
        for (slot, &location) in visited.iter().enumerate() {
            slots[location] = Some(slot);
        }
        Self { roads, slots, rows: vec![OnceLock::new(); visited.len()] }
    }

    pub fn leg(&self, from: usize, to: usize) -> Leg {
        let slot = |location: usize| self.slots[location].expect("legs join visited locations");
        self.rows[slot(from)].get_or_init(|| self.paths_from(from))[slot(to)]
    }

    /// The shortest paths to the visited locations, and of those the quickest.
    fn paths_from(&self, source: usize) -> Vec<Leg> {
        let mut row = vec![Leg::NO_ROAD; self.rows.len()];
        let roads =
            |&at: &usize| self.roads[at].iter().map(|&(to, road)| (to, Length(road.distance.into(), road.time.into())));
        let visited = dijkstra_reach(&source, roads).filter_map(|end| Some((self.slots[end.node]?, end.total_cost)));
        for (slot, Length(distance, time)) in visited.take(self.rows.len()) {
            row[slot] = Leg { distance: distance.0, time: time.0 };
        }
        row
    }
}

/// A path's distance, and then its time.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Length(OrderedFloat<f64>, OrderedFloat<f64>);

impl Add for Length {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }
}

impl Zero for Length {
    fn zero() -> Self {
        Self::default()
    }

    fn is_zero(&self) -> bool {
        *self == Self::default()
    }
}
