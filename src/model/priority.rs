//! Priorities: how they rank plans, and the prizes that stand for them in models that know only costs.

use super::Problem;
use super::spec::{Request, Vehicle};
use crate::error::{Error, Result};

/// Beyond this, a total of prizes no longer holds a cost's small change.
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

/// A [`Shortfall`] as one whole number that orders plans alike: a mandatory request outweighs all priorities, and a step
/// of priority any number of stops. The numbers saturate where they would overflow.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stakes {
    /// The priorities are multiples of this.
    step: u64,
    /// What one such step is worth.
    per_step: u64,
    /// What a mandatory request is worth.
    pub mandatory: u64,
    /// What all requests are worth.
    pub total: u64,
}

impl Stakes {
    pub fn new<'a>(requests: impl Iterator<Item = &'a Request> + Clone) -> Self {
        let all = Shortfall::of(requests.clone());
        let step = requests.map(|request| Shortfall::of([request].into_iter()).priority).fold(0, common_divisor).max(1);
        let per_step = all.stops + 1;
        let ranked = (all.priority / step).saturating_mul(per_step).saturating_add(all.stops);
        let mandatory = ranked.saturating_add(1);
        Self { step, per_step, mandatory, total: mandatory.saturating_mul(all.mandatory as u64).saturating_add(ranked) }
    }

    /// What is lost if a request is left out. That is 0 for one that only has a prize.
    pub fn of(&self, request: &Request) -> u64 {
        let own = Shortfall::of([request].into_iter());
        let ranked = (own.priority / self.step).saturating_mul(self.per_step).saturating_add(own.stops);
        if own.mandatory > 0 { self.mandatory } else { ranked }
    }
}

fn is_optional_by_rank(request: &Request) -> bool {
    request.priority.is_some() && request.prize.is_some()
}

impl Problem {
    /// Whether some requests are left out by their priority, rather than counted or paid for.
    pub(crate) fn has_optional_ranks(&self) -> bool {
        self.spec.requests.iter().any(is_optional_by_rank)
    }

    /// For models that count the mandatory requests left out: the same problem with prizes that rank the others as their
    /// priorities do. `None` if it has no such requests.
    pub(crate) fn with_optional_priced(&self) -> Result<Option<Self>> {
        if !self.has_optional_ranks() {
            return Ok(None);
        }
        let stakes = Stakes::new(self.spec.requests.iter().filter(|request| is_optional_by_rank(request)));
        let unit = self.dearest_plan().ceil() + 1.0;
        if unit * stakes.total as f64 > LARGEST_TOTAL {
            return Err(Error::input("no prizes can stand for so many priorities exactly; only solve can rank them"));
        }
        let mut priced = self.clone();
        for request in priced.spec.requests.iter_mut().filter(|request| is_optional_by_rank(request)) {
            request.prize = request.prize.map(|prize| prize + unit * stakes.of(request) as f64);
        }
        Ok(Some(priced))
    }

    /// No plan costs more.
    fn dearest_plan(&self) -> f64 {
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
        routes * (route + leg) + tasks().count() as f64 * leg + prizes
    }
}

fn common_divisor(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { common_divisor(b, a % b) }
}
