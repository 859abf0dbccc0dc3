//! Trips, breaks and releases for a problem that has none.

use rand::{RngExt, SeedableRng};

use super::{check_ranges, uniform};
use crate::error::{Error, Result};
use crate::kernel::Rng;
use crate::model::spec::{Break, Reload, Request, Rest, Spec};
use crate::model::{Problem, Sharing};
use crate::propagation::{Blinks, Host, Instance, Layout, Solution};

/// A working day to give every vehicle of a generated problem. By default it adds nothing.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct WorkingDay {
    /// The most trips in a day, with reloads at any carrier's depot.
    pub trips: Option<u32>,
    /// How long a reload takes.
    pub loading_time: f64,
    /// The fixed cost of a vehicle, which is what a second trip saves.
    pub day_rate: Option<f64>,
    /// A break for every vehicle.
    pub lunch: Option<Break>,
    /// A limit on driving without a break.
    pub rest: Option<Rest>,
    /// The share of requests that are released during the day.
    pub released: f64,
}

impl WorkingDay {
    /// A copy of a problem with this day. A request that its owner could no longer serve loses its windows and release.
    ///
    /// # Errors
    ///
    /// If a parameter is out of range, or the breaks leave no time for some request even so.
    pub fn apply(&self, problem: &Problem, seed: u64) -> Result<Problem> {
        self.check()?;
        let (mut spec, mut rng) = (problem.spec.clone(), Rng::seed_from_u64(!seed));
        self.equip(&mut spec);
        let day = spec.vehicles.iter().map(|vehicle| vehicle.shift.to).fold(0.0, f64::max);
        for request in &mut spec.requests {
            let close = request.tasks().flat_map(|task| task.windows()).map(|window| window.to).fold(day, f64::min);
            if rng.random_bool(self.released) {
                let close = Some(close).filter(|close| close.is_finite());
                let close = close.ok_or_else(|| Error::input("needs windows or shifts that end").at_key("released"))?;
                request.release = Some(uniform(&mut rng, 0.0, close / 2.0).round());
            }
        }
        if self.lunch.is_none() && self.rest.is_none() && self.released == 0.0 {
            return Problem::new(spec);
        }
        let (before, after) = (impossible(problem), impossible(&Problem::new(spec.clone())?));
        let lost = |after: Vec<usize>| after.into_iter().filter(|at| before.binary_search(at).is_err());
        lost(after).for_each(|at| loosen(&mut spec.requests[at]));
        let loose = Problem::new(spec)?;
        match lost(impossible(&loose)).next() {
            None => Ok(loose),
            Some(at) => {
                let cause = format!("leaves no time for {:?}, even on a trip of its own", loose.spec.requests[at].id);
                Err(Error::input(cause).at_key(if self.rest.is_some() { "rest" } else { "lunch" }))
            }
        }
    }

    fn check(&self) -> Result<()> {
        const LONGEST: f64 = 1e9;
        if self.loading_time > 0.0 && self.trips.is_none() {
            return Err(Error::input("is the time between two trips, so it needs trips").at_key("loading-time"));
        }
        let mut ranges = vec![
            ("trips", self.trips.map_or(1.0, f64::from), 1.0, LONGEST),
            ("loading-time", self.loading_time, 0.0, LONGEST),
            ("day-rate", self.day_rate.unwrap_or(0.0), 0.0, LONGEST),
            ("released", self.released, 0.0, 1.0),
        ];
        if let Some(lunch) = &self.lunch {
            ranges.push(("lunch", lunch.service, 0.0, LONGEST));
            if lunch.windows().iter().any(|window| window.to < window.from) {
                return Err(Error::input("its window closes before it opens").at_key("lunch"));
            }
            ranges.extend(lunch.windows().iter().map(|window| ("lunch", window.from, 0.0, window.to)));
        }
        ranges.extend(
            self.rest
                .iter()
                .flat_map(|rest| [("rest", rest.after, 1.0, LONGEST), ("rest", rest.service, 0.0, LONGEST)]),
        );
        check_ranges(&ranges)
    }

    fn equip(&self, spec: &mut Spec) {
        let mut depots: Vec<String> = spec.vehicles.iter().map(|vehicle| vehicle.start.clone()).collect();
        depots.sort();
        depots.dedup();
        let reload = |trips: u32| Reload { at: depots.clone(), service: self.loading_time, most: Some(trips - 1) };
        for vehicle in &mut spec.vehicles {
            vehicle.reload = self.trips.map(reload).or(vehicle.reload.take());
            vehicle.fixed_cost = self.day_rate.unwrap_or(vehicle.fixed_cost);
            vehicle.breaks.extend(self.lunch.clone());
            vehicle.rest = self.rest.or(vehicle.rest);
        }
    }
}

/// The requests, in order, that no vehicle of their owner can serve alone.
fn impossible(problem: &Problem) -> Vec<usize> {
    let instance = Instance::new(problem, Sharing::None, Layout::BARE);
    let Ok(solution) = Solution::empty(&instance) else { return Vec::new() };
    let fails = |&request: &usize| {
        let hosts = solution.idle().map(Host::Route).chain(solution.new_routes());
        solution.cheapest(request, hosts, f64::INFINITY, Blinks::NEVER).is_none()
    };
    let mut found: Vec<usize> =
        (0..instance.requests.len()).filter(fails).map(|at| instance.requests[at].origin).collect();
    found.sort_unstable();
    found
}

fn loosen(request: &mut Request) {
    request.release = None;
    request.pickup.iter_mut().chain(&mut request.delivery).for_each(|task| task.windows = None);
}
