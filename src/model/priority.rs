//! Priorities: how they rank plans, and the prizes that stand for them in a search.

use super::Problem;
use super::spec::{Request, Vehicle};

/// All prizes together stay below this if they can, so that a total with them still holds a cost's small change.
const LARGEST_TOTAL: f64 = 1e14;

/// What a plan leaves out, the gravest first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Shortfall {
    /// The requests with neither a prize nor a priority.
    mandatory: usize,
    /// The sum over the stops of those with a priority, and the number of those stops.
    priority: u64,
    stops: u64,
}

impl Shortfall {
    pub fn of<'a>(absent: impl Iterator<Item = &'a Request>) -> Self {
        let mut sum = Self::default();
        for request in absent {
            let stops = request.priority.map_or(0, |_| request.tasks().count() as u64);
            sum.mandatory += usize::from(request.prize.is_none() && request.priority.is_none());
            sum.priority += stops * u64::from(request.priority.unwrap_or(0));
            sum.stops += stops;
        }
        sum
    }
}

impl Problem {
    /// For models that count the mandatory requests left out, and so need prizes only for the others.
    pub(crate) fn with_optional_priced(&self) -> Option<Self> {
        self.with_priorities_priced(|request| request.prize.is_some())
    }

    /// The same problem with prizes in place of the priorities of some requests, which rank plans alike: a stop outweighs
    /// any cost, and a step of priority any number of stops. `None` if counting the requests would do.
    pub(crate) fn with_priorities_priced(&self, is_chosen: impl Fn(&Request) -> bool) -> Option<Self> {
        let is_ranked = |request: &Request| request.priority.is_some() && is_chosen(request);
        let ranked = || self.spec.requests.iter().filter(|request| is_ranked(request));
        let (first, worth) = (ranked().next()?, |request: &Request| Shortfall::of([request].into_iter()));
        if self.spec.requests.iter().all(|request| request.prize.is_none() && worth(request) == worth(first)) {
            return None;
        }
        let step = ranked().map(|request| worth(request).priority).fold(0, common_divisor).max(1);
        let stops = Shortfall::of(ranked()).stops;
        let weight = |request: &Request| {
            let own = worth(request);
            (own.priority / step) as f64 * (stops + 1) as f64 + own.stops as f64
        };
        let (trip, plan) = self.dearest_trip_and_plan();
        let unit = plan.min(LARGEST_TOTAL / ranked().map(weight).sum::<f64>()).max(trip).ceil() + 1.0;
        let mut priced = Self { has_priorities: true, ..self.clone() };
        for request in priced.spec.requests.iter_mut().filter(|request| is_ranked(request)) {
            (request.prize, request.priority) = (Some(request.prize.unwrap_or(0.0) + unit * weight(request)), None);
        }
        Some(priced)
    }

    /// Bounds on the cost of a trip for one request, and of a whole plan.
    fn dearest_trip_and_plan(&self) -> (f64, f64) {
        let spec = &self.spec;
        let tasks = || spec.requests.iter().flat_map(Request::tasks);
        let stay = |vehicle: &Vehicle| tasks().map(|task| task.times_of(vehicle).iter().sum()).fold(0.0, f64::max);
        let opens = || tasks().flat_map(|task| task.windows()).map(|window| window.from).fold(0.0, f64::max);
        let (profiles, visited) = (self.profiles(), self.visited_locations());
        let longest = |&profile: &Option<&str>| {
            // Between coordinates no leg is longer than two from any one place.
            let (origins, times) = if spec.travel.is_computed() { (1, 2.0) } else { (visited.len(), 1.0) };
            let pairs = visited.iter().take(origins).flat_map(|&from| visited.iter().map(move |&to| (from, to)));
            let legs = pairs.map(|(from, to)| self.leg_by(profile, from, to)).filter(|leg| leg.distance.is_finite());
            legs.fold([0.0; 2], |most, leg| {
                [f64::max(most[0], times * leg.distance), f64::max(most[1], times * leg.time)]
            })
        };
        let [distance, time] = profiles.iter().map(longest).fold([0.0; 2], |a, b| [b[0].max(a[0]), b[1].max(a[1])]);
        let (mut leg, mut route) = (0.0_f64, 0.0_f64);
        for vehicle in &spec.vehicles {
            let by_time = vehicle.duration_cost + vehicle.service_cost;
            let (serving, waiting) =
                if by_time > 0.0 { (stay(vehicle), opens() - vehicle.shift.from) } else { (0.0, 0.0) };
            leg = leg.max(vehicle.distance_cost * distance + vehicle.duration_cost * time + by_time * serving);
            route = route.max(vehicle.fixed_cost + vehicle.duration_cost * waiting.max(0.0));
        }
        let routes = self.vehicle_count().min(self.request_count()) as f64;
        let prizes: f64 = spec.requests.iter().filter_map(|request| request.prize).sum();
        (route + 3.0 * leg, routes * (route + leg) + tasks().count() as f64 * leg + prizes)
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
