//! Siting by estimated saving.
//!
//! A request that fills a share of a truck pays that share of the truck's way. Without a hub the way is a round trip
//! from one depot. With one, a truck from the depot on the source's side takes it to the hub, and one from the depot on
//! the sink's side takes it on and goes home. That only saves if both trucks are full both ways. So the loads between
//! two depots count only as far as they balance, and each request is charged half for its own way through the hub and
//! half for the mean way of the loads that come the other way.
//!
//! A way costs its distance and its time at the fleet's mean rates. Each truckload through a hub also pays the wages for
//! one call, each request its handling, and the hub its fixed cost.

use std::collections::BTreeMap;

use super::places::{Place, Places, bounds, tidy};
use crate::model::spec::{Request, Vehicle};
use crate::solver::settings::Site;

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
    /// The requests that it stands for, as far as they are balanced.
    requests: f64,
    /// The way that it needs without a hub, less the way to its source and from its sink that it needs with one: in
    /// distance and in time.
    direct: [f64; 2],
    /// Its pair of depots and direction. The other direction differs in the lowest bit.
    flow: usize,
}

/// What a hub is expected to save, and on how many requests.
#[derive(Clone, Copy, Default)]
pub(super) struct Share {
    pub cost: f64,
    pub distance: f64,
    pub requests: usize,
}

pub(super) struct Estimate<'a> {
    places: &'a Places<'a>,
    terms: &'a Site,
    /// The cost of a unit of distance and of time.
    rates: [f64; 2],
    crossings: Vec<Crossing>,
    /// The trucks of each flow.
    flows: Vec<f64>,
    /// The requests for which each crossing stands.
    stride: usize,
}

impl<'a> Estimate<'a> {
    pub fn new(places: &'a Places, terms: &'a Site) -> Self {
        let (problem, spec) = (places.original, &places.original.spec);
        let at = |id: &str| Place::Location(problem.location(id));
        let nearest = |way: &dyn Fn(Place) -> f64| {
            places.depots.iter().copied().min_by(|&a, &b| way(Place::Location(a)).total_cmp(&way(Place::Location(b))))
        };
        let stride = spec.requests.len().div_ceil(MOST_REQUESTS).max(1);
        let (mut crossings, mut pairs, mut flows) = (Vec::new(), BTreeMap::new(), Vec::new());
        for request in spec.requests.iter().step_by(stride) {
            let [source, sink] = [&request.pickup, &request.delivery]
                .map(|task| task.as_ref().map(|task| &task.location).or(request.home()).map(|id| at(id)));
            let (Some(source), Some(sink)) = (source, sink) else { continue };
            let from = nearest(&|depot| places.distance(depot, source));
            let to = nearest(&|depot| places.distance(sink, depot));
            let home = match request.home() {
                Some(depot) => Some(problem.location(depot)),
                None => nearest(&|depot| places.distance(depot, source) + places.distance(sink, depot)),
            };
            let (Some(from), Some(to), Some(home)) = (from, to, home.map(Place::Location)) else { continue };
            let round = way(places, &[home, source, sink, home]);
            let (lead, trail) =
                (way(places, &[Place::Location(from), source]), way(places, &[sink, Place::Location(to)]));
            let direct = [0, 1].map(|k| round[k] - lead[k] - trail[k]);
            if from != to && direct.iter().all(|part| part.is_finite()) {
                let next = pairs.len();
                let flow = 2 * *pairs.entry((from.min(to), from.max(to))).or_insert(next) + usize::from(from > to);
                let trucks = truck_share(places, request) * stride as f64;
                flows.resize(2 * pairs.len(), 0.0);
                flows[flow] += trucks;
                crossings.push(Crossing { source, sink, trucks, requests: stride as f64, direct, flow });
            }
        }
        crossings.retain(|crossing| crossing.trucks > 0.0 && flows[crossing.flow ^ 1] > 0.0);
        for crossing in &mut crossings {
            let balanced = (flows[crossing.flow ^ 1] / flows[crossing.flow]).min(1.0);
            (crossing.trucks, crossing.requests) = (crossing.trucks * balanced, crossing.requests * balanced);
        }
        let flows = (0..flows.len()).map(|flow| flows[flow].min(flows[flow ^ 1])).collect();
        let mean = |rate: fn(&Vehicle) -> f64| {
            let sum = |of: &dyn Fn(&Vehicle) -> f64| {
                spec.vehicles.iter().map(|each| f64::from(each.count) * of(each)).sum::<f64>()
            };
            sum(&rate) / sum(&|_| 1.0).max(1.0)
        };
        let rates = [mean(|vehicle| vehicle.distance_cost), mean(|vehicle| vehicle.duration_cost)];
        Self { places, terms, rates, crossings, flows, stride }
    }

    pub fn has_crossings(&self) -> bool {
        !self.crossings.is_empty()
    }

    /// By how much each crossing's way, at some rates, would fall through a hub at a place.
    fn shortenings(&self, hub: Place, rates: [f64; 2]) -> Vec<f64> {
        let cost = |[distance, time]: [f64; 2]| rates[0] * distance + rates[1] * time;
        let own: Vec<f64> =
            self.crossings.iter().map(|each| cost(way(self.places, &[each.source, hub, each.sink]))).collect();
        let mut means = vec![0.0; self.flows.len()];
        for (crossing, way) in self.crossings.iter().zip(&own) {
            means[crossing.flow] += way * crossing.trucks / self.flows[crossing.flow];
        }
        let fall = |(crossing, way): (&Crossing, f64)| {
            crossing.trucks * (cost(crossing.direct) - way.midpoint(means[crossing.flow ^ 1]))
        };
        self.crossings.iter().zip(own).map(fall).collect()
    }

    /// The cost that each crossing would save through a hub at a place, or 0.
    fn savings(&self, hub: Place) -> Vec<f64> {
        let (call, handling) = (self.rates[1] * self.terms.service.unwrap_or(0.0), self.terms.handling_cost);
        let net = |(crossing, fall): (&Crossing, f64)| {
            (fall - call * crossing.trucks - handling * crossing.requests).max(0.0)
        };
        self.crossings.iter().zip(self.shortenings(hub, self.rates)).map(net).collect()
    }

    /// For each hub, what it saves on the requests for which it is the best.
    pub fn shares(&self, hubs: &[Place]) -> Vec<Share> {
        let savings: Vec<Vec<f64>> = hubs.iter().map(|&hub| self.savings(hub)).collect();
        let distances: Vec<Vec<f64>> = hubs.iter().map(|&hub| self.shortenings(hub, [1.0, 0.0])).collect();
        let mut shares = vec![Share { cost: 0.0 - self.terms.fixed_cost, ..Share::default() }; hubs.len()];
        for crossing in 0..self.crossings.len() {
            let best = savings.iter().map(|row| row[crossing]).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            if let Some((hub, saving)) = best.filter(|best| best.1 > 0.0) {
                shares[hub].cost += saving;
                shares[hub].distance += distances[hub][crossing];
                shares[hub].requests += self.stride;
            }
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
                let grid = (0..GRID * GRID).map(|at| Place::Point(tidy([cell(at % GRID, 0), cell(at / GRID, 1)], map)));
                // Of equal sites the last wins, and a depot is there already.
                grid.chain(self.places.depots.iter().map(|&at| Place::Location(at))).collect()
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
            total -= self.terms.fixed_cost * more.len() as f64;
            if total <= saved * if wanted > 0 { 1.0 + 1e-9 } else { 1.0 + WORTHWHILE } {
                break;
            }
            (hubs, saved) = (more, total);
        }
        let mut ranked: Vec<_> = self.shares(&hubs).into_iter().zip(hubs).collect();
        ranked.sort_by(|a, b| b.0.cost.total_cmp(&a.0.cost));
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

/// The distance and the time through some places.
#[inline]
fn way(places: &Places, through: &[Place]) -> [f64; 2] {
    let legs = through.windows(2).map(|pair| places.leg(pair[0], pair[1]));
    legs.fold([0.0; 2], |[distance, time], leg| [distance + leg.distance, time + leg.time])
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
