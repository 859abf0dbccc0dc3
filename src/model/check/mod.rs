//! The checker. It reads a plan as written, times included, and shares no logic with propagation.

mod breaks;
mod cargo;
mod custom;
mod doors;
mod drive;
mod fault;
mod ids;
mod journey;

pub use fault::{Fault, Rule};
pub(crate) use ids::check_ids;

use self::cargo::Cargo;
use self::drive::Drive;
use self::fault::{Faults, Place};
use super::priority::Shortfall;
use super::{Objective, Plan, Problem, Sharing, StopKind};
use crate::error::{Result, figure};

/// A plan's faults, what it leaves out, its routes if they count, and its cost.
pub(crate) type Standing = (usize, Shortfall, usize, f64);

/// What the checker found: every broken rule, and the plan's true totals.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Verdict {
    /// Every rule that the plan breaks.
    pub faults: Vec<Fault>,
    /// Vehicle costs, hub costs and the prizes of the requests left out.
    pub cost: f64,
    /// The distance driven by all vehicles.
    pub distance: f64,
    /// The sum of the routes' durations.
    pub duration: f64,
    /// How many times a request changes vehicles.
    pub transfers: usize,
    /// The requests without a prize that no vehicle carries.
    pub unserved: usize,
    pub(crate) shortfall: Shortfall,
}

impl Verdict {
    /// Whether the plan breaks no rule. It may still leave out requests that it lists as unassigned.
    pub fn is_valid(&self) -> bool {
        self.faults.is_empty()
    }

    /// Whether the plan is valid and serves every request that has no prize.
    pub fn is_complete(&self) -> bool {
        self.is_valid() && self.unserved == 0
    }

    /// What its plan is ranked by. Less is better.
    pub(crate) fn standing(&self, plan: &Plan, objective: Objective) -> Standing {
        let routes = if objective == Objective::Vehicles { plan.routes.len() } else { 0 };
        (self.faults.len(), self.shortfall, routes, self.cost)
    }
}

/// Judges a plan by the rules of its own sharing level, and recomputes its totals.
///
/// # Errors
///
/// If the plan does not describe this problem: it names an unknown vehicle, request or hub, or a stop lacks the
/// fields of its kind. A broken rule is not an error but a [`Fault`] in the verdict.
pub fn check(problem: &Problem, plan: &Plan) -> Result<Verdict> {
    check_ids(problem, plan)?;
    let mut verdict = examine(problem, plan).verdict;
    for (name, stated, real) in [("cost", plan.cost, verdict.cost), ("distance", plan.distance, verdict.distance)] {
        let error = (stated - real).abs();
        if error > (1e-6 * real).max(1e-3) || error.is_infinite() {
            let text = format!("the {name} is {}, but the plan says {}", figure(real), figure(stated));
            verdict.faults.push(Fault::new(Place::PLAN, Rule::Totals, Some(error), text));
        }
    }
    Ok(verdict)
}

/// A verdict on everything but the stated totals, and the figures behind it.
pub(super) struct Findings {
    pub verdict: Verdict,
    pub routes: Vec<(Drive, Cargo)>,
    /// The requests that count for each carrier.
    pub credited: Vec<usize>,
}

pub(super) fn examine(problem: &Problem, plan: &Plan) -> Findings {
    let (mut faults, mut verdict) = (Faults::of(&problem.spec), Verdict::default());
    let mut rides = vec![Vec::new(); problem.request_count()];
    let mut routes = Vec::with_capacity(plan.routes.len());
    for number in 0..plan.routes.len() {
        let cargo = cargo::follow(problem, plan, number, &mut rides, &mut faults);
        let mut drive = drive::follow(problem, plan, number, &cargo.loads, &mut faults);
        drive.cost += custom::follow(problem, plan, number, &mut faults);
        verdict.cost += drive.cost;
        verdict.distance += drive.distance;
        verdict.duration += drive.duration;
        routes.push((drive, cargo));
    }
    check_fleet(problem, plan, &mut faults);
    doors::follow(problem, plan, &mut faults);
    verdict.cost += hub_fixed_costs(problem, plan);
    let credited = journey::follow_all(problem, plan, &rides, &mut verdict, &mut faults);
    for (carrier, &count) in problem.spec.carriers.iter().zip(&credited) {
        let floor = carrier.min_requests as usize;
        if plan.sharing != Sharing::None && count < floor {
            let text = format!("carrier {:?} serves {count} requests, but its min_requests is {floor}", carrier.id);
            faults.add_by(Place::PLAN, Rule::MinRequests, (floor - count) as f64, text);
        }
    }
    let absent = problem.spec.requests.iter().zip(&rides).filter(|(_, rides)| rides.is_empty());
    verdict.shortfall = Shortfall::of(absent.map(|(request, _)| request));
    verdict.faults = faults.into_sorted();
    Findings { verdict, routes, credited }
}

fn check_fleet(problem: &Problem, plan: &Plan, faults: &mut Faults) {
    let mut used = vec![0_u32; problem.spec.vehicles.len()];
    for route in &plan.routes {
        used[problem.ids.vehicles.of(&route.vehicle)] += 1;
    }
    for (vehicle, used) in problem.spec.vehicles.iter().zip(used) {
        if used > vehicle.count || (vehicle.required && used < vehicle.count) {
            let (rule, bound) =
                if used > vehicle.count { (Rule::Fleet, "exist") } else { (Rule::Required, "must drive") };
            let text = format!("vehicle {:?} has {used} routes, but {} {bound}", vehicle.id, vehicle.count);
            faults.add_by(Place::PLAN, rule, used.abs_diff(vehicle.count).into(), text);
        }
    }
}

fn hub_fixed_costs(problem: &Problem, plan: &Plan) -> f64 {
    let mut costs = vec![0.0; problem.hub_count()];
    for stop in plan.routes.iter().flat_map(|route| &route.stops).filter(|stop| stop.kind == StopKind::Hub) {
        costs[problem.ids.hubs.of(stop.id())] = problem.hub(stop.id()).fixed_cost;
    }
    costs.iter().sum()
}
