//! Siting by estimated saving.
//!
//! A request that fills a share of a truck pays that share of the truck's way. Without a hub the way is a round trip
//! from one depot. With one, a truck from the depot on the source's side takes it to the hub, and one from the depot on
//! the sink's side takes it on and goes home. That only saves if both trucks are full both ways. So the loads between
//! two depots count only as far as they balance, and each request is charged half for its own way through the hub and
//! half for the mean way of the loads that come the other way.

use std::collections::BTreeMap;

use super::places::{Place, Places, bounds, tidy};
use crate::model::spec::Request;

/// Of more requests than this, an even sample stands for all.
const MOST_REQUESTS: usize = 5000;
/// The side of the grid of points from which a free site is first chosen.
const GRID: usize = 16;
/// Unless a number of hubs is asked for, one more must add this share to the saving.
const WORTHWHILE: f64 = 0.03;
const MOST_UNASKED: usize = 12;

/// A request that crosses from one depot's side to another's.
struct Crossing {
    source: Place,
    sink: Place,
    /// The trucks that it fills, as far as they are balanced.
    trucks: f64,
    /// The way that it needs without a hub, less the way to its source and from its sink that it needs with one.
    direct: f64,
    /// Its pair of depots and direction. The other direction differs in the lowest bit.
    flow: usize,
}

pub(super) struct Estimate<'a> {
    places: &'a Places<'a>,
    crossings: Vec<Crossing>,
    /// The trucks of each flow.
    flows: Vec<f64>,
    /// The requests for which each crossing stands.
    stride: usize,
}

impl<'a> Estimate<'a> {
    pub fn new(places: &'a Places) -> Self {
        let (problem, spec) = (places.original, &places.original.spec);
        let at = |id: &str| Place::Location(problem.location(id));
        let mut depots: Vec<usize> = spec
            .vehicles
            .iter()
            .filter(|vehicle| vehicle.count > 0)
            .map(|vehicle| problem.location(&vehicle.start))
            .collect();
        depots.sort_unstable();
        depots.dedup();
        let nearest = |way: &dyn Fn(Place) -> f64| {
            depots.iter().map(|&depot| (way(Place::Location(depot)), depot)).min_by(|a, b| a.0.total_cmp(&b.0))
        };
        let stride = spec.requests.len().div_ceil(MOST_REQUESTS).max(1);
        let (mut crossings, mut pairs, mut flows) = (Vec::new(), BTreeMap::new(), Vec::new());
        for request in spec.requests.iter().step_by(stride) {
            let [source, sink] = [&request.pickup, &request.delivery]
                .map(|task| task.as_ref().map(|task| &task.location).or(request.depot.as_ref()).map(|id| at(id)));
            let (Some(source), Some(sink)) = (source, sink) else { continue };
            let lead = nearest(&|depot| places.distance(depot, source));
            let trail = nearest(&|depot| places.distance(sink, depot));
            let round = match request.depot {
                Some(_) => Some((places.distance(sink, source), 0)),
                None => nearest(&|depot| places.distance(depot, source) + places.distance(sink, depot)),
            };
            let (Some((lead, from)), Some((trail, to)), Some((round, _))) = (lead, trail, round) else { continue };
            let direct = round + places.distance(source, sink) - lead - trail;
            if from != to && direct.is_finite() {
                let next = pairs.len();
                let flow = 2 * *pairs.entry((from.min(to), from.max(to))).or_insert(next) + usize::from(from > to);
                let trucks = truck_share(places, request) * stride as f64;
                flows.resize(2 * pairs.len(), 0.0);
                flows[flow] += trucks;
                crossings.push(Crossing { source, sink, trucks, direct, flow });
            }
        }
        crossings.retain(|crossing| crossing.trucks > 0.0 && flows[crossing.flow ^ 1] > 0.0);
        crossings
            .iter_mut()
            .for_each(|crossing| crossing.trucks *= (flows[crossing.flow ^ 1] / flows[crossing.flow]).min(1.0));
        let flows = (0..flows.len()).map(|flow| flows[flow].min(flows[flow ^ 1])).collect();
        Self { places, crossings, flows, stride }
    }

    /// What each crossing would save through a hub at a place, or 0.
    fn savings(&self, hub: Place) -> Vec<f64> {
        let way =
            |crossing: &Crossing| self.places.distance(crossing.source, hub) + self.places.distance(hub, crossing.sink);
        let own: Vec<f64> = self.crossings.iter().map(way).collect();
        let mut means = vec![0.0; self.flows.len()];
        self.crossings
            .iter()
            .zip(&own)
            .for_each(|(crossing, way)| means[crossing.flow] += way * crossing.trucks / self.flows[crossing.flow]);
        let saving = |(crossing, way): (&Crossing, f64)| {
            (crossing.trucks * (crossing.direct - way.midpoint(means[crossing.flow ^ 1]))).max(0.0)
        };
        self.crossings.iter().zip(own).map(saving).collect()
    }

    /// For each hub, the saving of the requests for which it is the best, and their number.
    pub fn shares(&self, hubs: &[Place]) -> Vec<(f64, usize)> {
        let savings: Vec<Vec<f64>> = hubs.iter().map(|&hub| self.savings(hub)).collect();
        let mut shares = vec![(0.0, 0); hubs.len()];
        let best =
            |crossing: usize| savings.iter().map(|row| row[crossing]).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
        for (hub, saving) in (0..self.crossings.len()).filter_map(best).filter(|best| best.1 > 0.0) {
            shares[hub] = (shares[hub].0 + saving, shares[hub].1 + self.stride);
        }
        shares
    }

    /// Adds hubs one by one, each where it saves most, and after each moves them all in turn while that saves more.
    pub fn choose(&self, wanted: usize) -> Vec<Place> {
        let ends = self.crossings.iter().flat_map(|crossing| [crossing.source, crossing.sink]);
        let map @ [low, high] = bounds(ends.filter_map(|place| self.places.point(place)));
        let cell = |number: usize, k: usize| low[k] + (high[k] - low[k]) * (number as f64 + 0.5) / GRID as f64;
        let candidates: Vec<Place> = match &self.places.allowed {
            _ if self.crossings.is_empty() => return Vec::new(),
            Some(allowed) => allowed.iter().map(|&at| Place::Location(at)).collect(),
            None => {
                (0..GRID * GRID).map(|at| Place::Point(tidy([cell(at % GRID, 0), cell(at / GRID, 1)], map))).collect()
            }
        };
        let table: Vec<Vec<f64>> = candidates.iter().map(|&place| self.savings(place)).collect();
        // The best place for one hub beside the others, starting from where it is, and the total saving then.
        let relocate = |hubs: &[Place], moving: usize| {
            let others = hubs.iter().enumerate().filter(|&(at, _)| at != moving).map(|(_, &hub)| self.savings(hub));
            let base = others.fold(vec![0.0_f64; self.crossings.len()], |base, savings| {
                base.iter().zip(savings).map(|(a, b)| a.max(b)).collect()
            });
            let total = |savings: &[f64]| base.iter().zip(savings).map(|(a, b)| a.max(*b)).sum::<f64>();
            let present = hubs.get(moving).map(|&hub| (total(&self.savings(hub)), hub));
            let options = table.iter().map(|savings| total(savings)).zip(candidates.iter().copied()).chain(present);
            options.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| self.refine(best, map, &total))
        };
        let (mut hubs, mut saved) = (Vec::new(), 0.0);
        while hubs.len() < if wanted > 0 { wanted } else { MOST_UNASKED } {
            let Some((mut total, place)) = relocate(&hubs, hubs.len()) else { break };
            let mut more = [&hubs[..], &[place]].concat();
            for moving in (0..more.len()).cycle().take(3 * more.len().min(MOST_UNASKED)) {
                (total, more[moving]) = relocate(&more, moving).unwrap_or((total, more[moving]));
            }
            if total <= saved * if wanted > 0 { 1.0 + 1e-9 } else { 1.0 + WORTHWHILE } {
                break;
            }
            (hubs, saved) = (more, total);
        }
        let mut ranked: Vec<_> = self.shares(&hubs).into_iter().zip(hubs).collect();
        ranked.sort_by(|a, b| b.0.0.total_cmp(&a.0.0));
        ranked.into_iter().map(|(_, hub)| hub).collect()
    }

    /// Moves a free point in ever smaller steps while that raises the total.
    fn refine(
        &self,
        mut best: (f64, Place),
        map @ [low, high]: [[f64; 2]; 2],
        total: &dyn Fn(&[f64]) -> f64,
    ) -> (f64, Place) {
        let mut step = 0.5 / GRID as f64;
        while let Place::Point(point) = best.1
            && step > 1e-3
        {
            let moved = [[1.0, 0.0], [-1.0, 0.0], [0.0, 1.0], [0.0, -1.0]].map(|way: [f64; 2]| {
                let place = Place::Point(tidy(
                    [0, 1].map(|k| (point[k] + way[k] * step * (high[k] - low[k])).clamp(low[k], high[k])),
                    map,
                ));
                (total(&self.savings(place)), place)
            });
            match moved.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).filter(|moved| moved.0 > best.0) {
                Some(moved) => best = moved,
                None => step /= 2.0,
            }
        }
        best
    }
}

/// The share of the largest vehicle that a request fills. Where loads do not limit a route, ten requests fill it.
fn truck_share(places: &Places, request: &Request) -> f64 {
    let vehicles = &places.original.spec.vehicles;
    let largest = |k: usize| {
        vehicles.iter().map(|vehicle| vehicle.capacity.get(k).copied().unwrap_or(f64::INFINITY)).fold(0.0, f64::max)
    };
    let limited = (0..request.load.len()).filter(|&k| largest(k).is_finite() && largest(k) > 0.0);
    limited.map(|k| (request.load[k] / largest(k)).min(1.0)).reduce(f64::max).unwrap_or(0.1)
}
