//! The published siting method: score the quadrants of an adaptive quadtree, and put a hub in each of the best.

use super::places::{Place, Places, bounds, tidy};
use crate::error::{Error, Result};
use crate::model::spec::Request;
use crate::solver::settings::{Centroid, Site, SiteScore};

#[derive(Clone, Copy, Debug)]
pub(super) struct Quadrant {
    pub corners: [[f64; 2]; 2],
    pub score: f64,
}

#[derive(Clone, Copy)]
struct Customer {
    point: [f64; 2],
    /// All that comes from one depot counts as one carrier's.
    carrier: usize,
    weight: f64,
}

struct Tree<'a> {
    settings: &'a Site,
    carriers: usize,
    customers: usize,
    /// That of the whole rectangle.
    area: f64,
    kept: Vec<(Quadrant, [f64; 2])>,
}

/// The best quadrants that do not overlap, each with the place for its hub.
pub(super) fn choose(places: &Places, settings: &Site) -> Result<Vec<(Place, Quadrant)>> {
    let (customers, carriers) = customers(places, settings.centroid)?;
    let whole @ [low, high] = bounds(customers.iter().map(|customer| customer.point));
    let area = ((high[0] - low[0]) * (high[1] - low[1])).max(f64::MIN_POSITIVE);
    let mut tree = Tree { settings, carriers, customers: customers.len(), area, kept: Vec::new() };
    tree.split(whole, 1.0, &customers);
    tree.kept.sort_by(|a, b| b.0.score.total_cmp(&a.0.score));

    // About 3 for 400 customers and 9 for 4,800, as published.
    let wanted = if settings.hubs > 0 {
        settings.hubs
    } else {
        ((customers.len() as f64).sqrt() * 0.135).round().max(1.0) as usize
    };
    let mut chosen: Vec<(Place, Quadrant)> = Vec::new();
    for (quadrant, centroid) in tree.kept {
        let [low, high] = quadrant.corners;
        let overlaps = |other: &Quadrant| {
            (0..2).all(|k| low[k] == high[k] || (low[k] < other.corners[1][k] && other.corners[0][k] < high[k]))
        };
        let centroid = Place::Point(tidy(centroid, whole));
        let free = |place: &Place| chosen.iter().all(|(taken, _)| taken != place);
        let place = match &places.allowed {
            None => Some(centroid),
            Some(allowed) => {
                let allowed = allowed
                    .iter()
                    .map(|&at| Place::Location(at))
                    .filter(|&place| free(&place) && places.point(place).is_some());
                allowed.min_by(|&a, &b| places.distance(centroid, a).total_cmp(&places.distance(centroid, b)))
            }
        };
        if chosen.len() < wanted && !chosen.iter().any(|(_, other)| overlaps(other)) {
            chosen.extend(place.map(|place| (place, quadrant)));
        }
    }
    Ok(chosen)
}

/// Each request's delivery, or else its pickup; and the number of carriers.
fn customers(places: &Places, centroid: Centroid) -> Result<(Vec<Customer>, usize)> {
    let (problem, spec) = (places.original, &places.original.spec);
    let owner = |request: &Request| match (request.home(), &request.carrier) {
        (Some(depot), _) => Some((0, problem.location(depot))),
        (None, carrier) => carrier.as_ref().map(|carrier| (1, problem.ids.carriers.of(carrier))),
    };
    let mut owners: Vec<_> = spec.requests.iter().map(owner).collect();
    owners.sort_unstable();
    owners.dedup();
    let dawn = spec.vehicles.iter().map(|vehicle| vehicle.shift.from).fold(f64::MAX, f64::min);
    let dusk = spec.vehicles.iter().map(|vehicle| vehicle.shift.to).fold(0.0, f64::max).min(1e18);
    let customer = |request: &Request| {
        let task = request.tasks().last().expect("a request has a task");
        let at = problem.location(&task.location);
        let missing = || {
            Error::input("the quadtree needs coordinates; use the method \"saving\"").at_key(format!("locations[{at}]"))
        };
        let weight = match centroid {
            Centroid::Demand => request.load.first().copied().unwrap_or(1.0),
            Centroid::Slack => {
                task.windows().iter().map(|window| (window.to.min(dusk) - window.from.max(dawn)).max(0.0)).sum()
            }
        };
        let carrier = owners.binary_search(&owner(request)).unwrap_or(0);
        Ok(Customer { point: places.point(Place::Location(at)).ok_or_else(missing)?, carrier, weight })
    };
    Ok((spec.requests.iter().map(customer).collect::<Result<_>>()?, owners.len()))
}

impl Tree<'_> {
    /// Keeps each child of a quadrant that has enough customers, and splits it in turn. `share` is of the whole area.
    fn split(&mut self, [low, high]: [[f64; 2]; 2], share: f64, customers: &[Customer]) {
        let (middle, share) = ([0, 1].map(|k| low[k].midpoint(high[k])), share / 4.0);
        for upper in [[false, false], [true, false], [false, true], [true, true]]
            .into_iter()
            .filter(|_| share >= self.settings.least_area)
        {
            let is_inside = |customer: &&Customer| (0..2).all(|k| (customer.point[k] >= middle[k]) == upper[k]);
            let inside: Vec<Customer> = customers.iter().filter(is_inside).copied().collect();
            if inside.len() >= self.settings.least_customers {
                let corners = [
                    [0, 1].map(|k| if upper[k] { middle[k] } else { low[k] }),
                    [0, 1].map(|k| if upper[k] { high[k] } else { middle[k] }),
                ];
                self.kept.push((Quadrant { corners, score: self.score(&inside, share) }, centroid(&inside)));
                self.split(corners, share, &inside);
            }
        }
    }

    fn score(&self, inside: &[Customer], share: f64) -> f64 {
        let mut counts = vec![0.0_f64; self.carriers];
        inside.iter().for_each(|customer| counts[customer.carrier] += 1.0);
        let presence = counts.iter().filter(|&&count| count > 0.0).count() as f64 / self.carriers as f64;
        let (size, smallness) = (inside.len() as f64 / self.customers as f64, self.settings.least_area / share);
        let (mix, density) = match self.settings.score {
            SiteScore::H1 => (presence, smallness),
            SiteScore::H2 => ((presence + size) / 2.0, smallness),
            SiteScore::H3 => (presence, size * smallness),
            SiteScore::H4 => {
                let ratios = counts.windows(2).map(|pair| pair[0].min(pair[1]) / pair[0].max(pair[1]).max(1.0));
                (
                    ratios.sum::<f64>() / (self.carriers - 1).max(1) as f64,
                    (inside.len() as f64 / (share * self.area)).min(f64::MAX),
                )
            }
        };
        self.settings.weight * mix + (1.0 - self.settings.weight) * density
    }
}

fn centroid(customers: &[Customer]) -> [f64; 2] {
    let total: f64 = customers.iter().map(|customer| customer.weight).sum();
    let share = |customer: &Customer| if total > 0.0 { customer.weight / total } else { 1.0 / customers.len() as f64 };
    [0, 1].map(|k| customers.iter().map(|customer| share(customer) * customer.point[k]).sum())
}
