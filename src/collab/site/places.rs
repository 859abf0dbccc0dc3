//! Where a hub may go, and how far that is from anywhere.

use std::ops::Range;

use crate::error::{Error, Result};
use crate::model::spec::{Hub, Location, Metric, Request, Spec};
use crate::model::{Leg, Problem};
use crate::solver::settings::{Site, SitePlaces};

/// Of more docks than this, an even sample is tried.
const MOST_DOCKS: usize = 1000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Place {
    Location(usize),
    Point([f64; 2]),
}

pub(super) struct Places<'a> {
    pub original: &'a Problem,
    /// With a hub at every allowed location, so that a road network has paths to them.
    problem: Problem,
    /// The allowed locations, unless a hub may go anywhere.
    pub allowed: Option<Vec<usize>>,
    /// Where vehicles start.
    pub depots: Vec<usize>,
    /// The locations that were added to be tried, and stay only if they get a hub.
    surveyed: Range<usize>,
}

impl<'a> Places<'a> {
    /// The last `surveyed` locations are the survey's.
    pub fn new(original: &'a Problem, settings: &Site, surveyed: usize) -> Result<Self> {
        let spec = &original.spec;
        let surveyed = spec.locations.len() - surveyed..spec.locations.len();
        let fleet = spec.vehicles.iter().filter(|vehicle| vehicle.count > 0);
        let mut depots: Vec<usize> = fleet.map(|vehicle| original.location(&vehicle.start)).collect();
        depots.sort_unstable();
        depots.dedup();
        let mut allowed: Option<Vec<usize>> = if !settings.candidates.is_empty() {
            let find = |id: &String| original.ids.locations.find(id).map_err(|error| error.at_key("site.candidates"));
            Some(settings.candidates.iter().map(find).collect::<Result<_>>()?)
        } else if settings.at == SitePlaces::Candidates {
            if spec.hubs.is_empty() {
                return Err(Error::input("none are given, and the problem has no hubs to choose from")
                    .at_key("site.candidates"));
            }
            Some(spec.hubs.iter().map(|hub| original.location(&hub.location)).collect())
        } else if settings.at == SitePlaces::Depots {
            Some(depots.clone())
        } else if settings.at == SitePlaces::Docks || original.rounding().is_none() {
            // A matrix or a network knows no distances to a new point.
            let docks = spec.requests.iter().flat_map(Request::tasks).map(|task| original.location(&task.location));
            let docks = docks.step_by(spec.requests.len().div_ceil(MOST_DOCKS).max(1));
            let depots = depots.iter().copied().filter(|_| settings.at != SitePlaces::Docks);
            Some(docks.chain(depots).chain(surveyed.clone()).collect())
        } else {
            None
        };
        if let Some(allowed) = &mut allowed {
            allowed.sort_unstable();
            allowed.dedup();
        }
        let hub = |&at: &usize| Hub { id: at.to_string(), location: spec.locations[at].id.clone(), ..Hub::default() };
        let mut widened = Spec { hubs: allowed.iter().flatten().map(hub).collect(), ..spec.clone() };
        widened.requests.iter_mut().for_each(|request| request.via = None);
        Ok(Self {
            original,
            problem: original.rebuilt(widened)?.with_rounding(Default::default()),
            allowed,
            depots,
            surveyed,
        })
    }

    pub fn point(&self, place: Place) -> Option<[f64; 2]> {
        match place {
            Place::Point(point) => Some(point),
            Place::Location(at) => {
                let location = &self.problem.spec.locations[at];
                location.x.or(location.lat).map(|_| self.problem.point(at))
            }
        }
    }

    #[inline]
    pub fn distance(&self, from: Place, to: Place) -> f64 {
        self.leg(from, to).distance
    }

    #[inline]
    pub fn leg(&self, from: Place, to: Place) -> Leg {
        if let (Place::Location(from), Place::Location(to)) = (from, to) {
            return self.problem.leg(from, to);
        }
        let [a, b] = [from, to].map(|place| self.point(place).unwrap_or_default());
        let distance = self.problem.straight(a, b);
        Leg { distance, time: distance / self.problem.spec.travel.speed() }
    }

    /// The problem without the hubs that it can do without, and without the locations that only they used, unless those were the candidates.
    pub fn without_hubs(&self) -> Spec {
        let mut spec = self.original.spec.clone();
        if self.allowed.is_none() {
            drop_hubs(&mut spec);
        } else {
            spec.take_free_hubs();
        }
        spec
    }

    /// The id of a place's location, which is added under a free name if it is new.
    pub fn settle(&self, place: Place, name: &str, spec: &mut Spec) -> String {
        let id = free_id(spec, name);
        let point = match place {
            Place::Location(at) if self.surveyed.contains(&at) => {
                spec.locations[at].id.clone_from(&id);
                return id;
            }
            Place::Location(at) => return self.original.spec.locations[at].id.clone(),
            Place::Point(point) => point,
        };
        let [first, second] = point.map(Some);
        spec.locations.push(match spec.travel.metric {
            Metric::Haversine => Location { id: id.clone(), lon: first, lat: second, ..Location::default() },
            _ => Location { id: id.clone(), x: first, y: second, ..Location::default() },
        });
        id
    }

    /// Drops the survey's locations that have not been [settled](Self::settle) on.
    pub fn clear_survey(&self, spec: &mut Spec) {
        let tried = &self.original.spec.locations[self.surveyed.clone()];
        spec.retain_locations(|location| tried.iter().all(|own| own.id != location.id));
    }
}

/// Also drops the locations that only they used.
pub(super) fn drop_hubs(spec: &mut Spec) {
    let hubs = spec.take_free_hubs();
    let named = spec.named_locations();
    spec.retain_locations(|own| named.contains(&own.id) || hubs.iter().all(|hub| hub.location != own.id));
}

pub(super) fn free_id(spec: &Spec, name: &str) -> String {
    let mut id = name.to_owned();
    while spec.locations.iter().any(|location| location.id == id) {
        id.push('+');
    }
    id
}

/// The smallest rectangle that holds the points.
pub(super) fn bounds(points: impl Iterator<Item = [f64; 2]>) -> [[f64; 2]; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], point| {
        [[0, 1].map(|k| low[k].min(point[k])), [0, 1].map(|k| high[k].max(point[k]))]
    })
}

/// A point with no more decimals than a ten-thousandth of the map needs, so that a planner can read it.
pub(super) fn tidy(point: [f64; 2], [low, high]: [[f64; 2]; 2]) -> [f64; 2] {
    let scale = 10_f64.powf((4.0 - (high[0] - low[0]).max(high[1] - low[1]).log10().floor()).clamp(0.0, 15.0));
    point.map(|value| (value * scale).round() / scale)
}
