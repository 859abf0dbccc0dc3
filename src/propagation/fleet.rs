//! Kinds of vehicle, and which of them may carry what.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use super::schedule::Duty;
use crate::model::spec::{Request, Task, Vehicle};
use crate::model::{Problem, Sharing};

/// A kind has all the siblings within so many places of it by capacity.
const NEAR_SIBLINGS: usize = 8;

/// Which vehicles may hand loads to each other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "schema", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub enum Between {
    #[default]
    Any,
    /// Those of different carriers. A vehicle without one is a carrier of its own kind.
    Carriers,
    /// Those that start at different locations.
    Depots,
}

/// Vehicles that the rules cannot tell apart.
#[derive(Clone, Debug)]
pub struct VehicleType {
    /// The entries of the problem's `vehicles` that it stands for.
    pub members: Vec<usize>,
    pub count: usize,
    /// The node of its start. That of its end is the next one.
    pub start: usize,
    /// Its position among the profiles in use.
    pub profile: usize,
    pub capacity: Vec<f64>,
    pub max_duration: f64,
    pub max_driving: f64,
    pub max_distance: f64,
    pub fixed_cost: f64,
    pub distance_cost: f64,
    pub duration_cost: f64,
    /// What it pays for a unit of distance, with the time that that takes at its speed.
    pub rate: f64,
    pub required: bool,
    /// Whether it has a working limit or a cost per unit of time, which a scan of positions alone does not test.
    pub limited: bool,
    /// The nodes of the reloads that it may make.
    pub reloads: Vec<usize>,
    pub most_reloads: usize,
    /// Its driver's breaks and rest.
    pub(super) duty: Option<Duty>,
    /// Its carrier, if that has a `min_requests` in force.
    pub floor: Option<usize>,
    /// Equal for kinds that may not hand loads to each other, if any may not.
    pub party: usize,
    /// Other kinds that differ only in capacity, fixed cost and distance cost. Of many, those nearest in capacity and a
    /// few ever further off.
    pub siblings: Vec<usize>,
    /// The siblings that hold more.
    pub upgrades: Vec<usize>,
}

/// The parts of a journey that one kind of vehicle may drive for one request. The lowest bit is for
/// carrying it at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access(u8);

impl Access {
    /// A leg from the source.
    pub const FIRST: Self = Self(0b011);
    /// A leg to the sink.
    pub const LAST: Self = Self(0b101);
    /// The whole journey, with no need to call at a hub.
    pub const DIRECT: Self = Self(0b1111);

    pub fn for_leg(from_source: bool, to_sink: bool) -> Self {
        Self(1 | u8::from(from_source) << 1 | u8::from(to_sink) << 2 | u8::from(from_source && to_sink) << 3)
    }

    #[inline]
    pub fn allows(self, part: Self) -> bool {
        self.0 & part.0 == part.0
    }

    /// Judges by skills, ownership and depots. Loads and times are left to propagation.
    pub fn of(vehicle: &Vehicle, request: &Request, sharing: Sharing) -> Self {
        let foreign = sharing == Sharing::None && request.carrier.is_some() && request.carrier != vehicle.carrier;
        if foreign || vehicle.lacks(&request.skills).is_some() {
            return Self(0);
        }
        let may_reload = vehicle.reload_locations().iter().any(|location| request.may_use(Some(location)));
        let is_depot = |location: Option<&str>| may_reload || request.may_use(location);
        let goes_home = request.delivery.is_none() || !request.return_load.is_empty();
        let may_stop = |task: &Option<Task>| task.as_ref().is_none_or(|task| vehicle.lacks(&task.skills).is_none());
        let access = Self::for_leg(
            may_stop(&request.pickup) && (request.pickup.is_some() || is_depot(Some(&vehicle.start))),
            may_stop(&request.delivery) && (!goes_home || is_depot(vehicle.end_location())),
        );
        if request.via.is_some() { Self(access.0 & (Self::FIRST.0 | Self::LAST.0)) } else { access }
    }
}

/// Groups the vehicles. The kinds' start and end nodes are numbered from `first_node` on.
pub(super) fn kinds(problem: &Problem, sharing: Sharing, between: Between, first_node: usize) -> Vec<VehicleType> {
    let mut kinds: Vec<VehicleType> = Vec::new();
    let (mut known, profiles) = (HashMap::new(), problem.profiles());
    let mut families: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, vehicle) in problem.spec.vehicles.iter().enumerate().filter(|(_, vehicle)| vehicle.count > 0) {
        let carrier = vehicle.carrier.as_ref().map(|id| problem.ids.carriers.of(id));
        let floor = carrier.filter(|&at| sharing != Sharing::None && problem.spec.carriers[at].min_requests > 0);
        let carrier = vehicle
            .carrier
            .clone()
            .filter(|_| sharing == Sharing::None || floor.is_some() || between == Between::Carriers);
        let mut traits = Vehicle { id: String::new(), count: 0, carrier, ..vehicle.clone() };
        traits.forget_details();
        // A rule of the user's may tell any two entries apart.
        let entry = (!problem.rules.is_empty()).then_some(index);
        let kind = *known.entry((entry, format!("{traits:?}"))).or_insert(kinds.len());
        if kind == kinds.len() {
            let party = match between {
                Between::Carriers => {
                    vehicle.carrier.as_ref().map_or(problem.carrier_count() + kind, |id| problem.ids.carriers.of(id))
                }
                Between::Any | Between::Depots => problem.location(&vehicle.start),
            };
            let profile = profiles.iter().position(|&name| name == vehicle.profile.as_deref()).unwrap_or(0);
            kinds.push(VehicleType {
                party,
                profile,
                ..VehicleType::new(problem, vehicle, floor, first_node + 2 * kind)
            });
            (traits.capacity, traits.fixed_cost, traits.distance_cost) = (Vec::new(), 0.0, 0.0);
            families.entry(format!("{traits:?}")).or_default().push(kind);
        }
        kinds[kind].members.push(index);
        kinds[kind].count += vehicle.count as usize;
    }
    for family in families.values_mut() {
        family.sort_by(|&a, &b| kinds[a].capacity[0].total_cmp(&kinds[b].capacity[0]));
        for (at, &kind) in family.iter().enumerate() {
            let steps =
                std::iter::successors(Some(1), |&step| Some(if step < NEAR_SIBLINGS { step + 1 } else { 4 * step }));
            let others =
                steps.take_while(|&step| step < family.len()).flat_map(|step| [at.wrapping_sub(step), at + step]);
            let siblings: Vec<usize> =
                others.filter_map(|other| family.get(other).copied()).filter(|_| !kinds[kind].required).collect();
            let holds_more = |&other: &usize| {
                let (own, other) = (&kinds[kind].capacity, &kinds[other].capacity);
                own != other && own.iter().zip(other).all(|(own, other)| own <= other)
            };
            kinds[kind].upgrades = siblings.iter().copied().filter(holds_more).collect();
            kinds[kind].siblings = siblings;
        }
    }
    kinds
}

impl VehicleType {
    fn new(problem: &Problem, vehicle: &Vehicle, floor: Option<usize>, start: usize) -> Self {
        let dimensions = problem.dimensions.max(1);
        // A limit on what an odometer shows is a rule of its own.
        let is_metered = problem.spec.travel.mode(vehicle.profile.as_deref()).odometer.is_some();
        let limits = [vehicle.max_duration, vehicle.max_driving, vehicle.max_distance.filter(|_| !is_metered)];
        let [max_duration, max_driving, max_distance] = limits.map(|limit| limit.unwrap_or(f64::INFINITY));
        let duty = Duty::of(vehicle, problem.grain);
        let has_long_routes = duty.as_ref().is_some_and(Duty::minds_duration);
        Self {
            members: Vec::new(),
            count: 0,
            start,
            profile: 0,
            capacity: (0..dimensions).map(|k| vehicle.capacity.get(k).copied().unwrap_or(f64::INFINITY)).collect(),
            max_duration: problem.grain.limit(max_duration),
            max_driving,
            max_distance,
            fixed_cost: vehicle.fixed_cost,
            distance_cost: vehicle.distance_cost,
            duration_cost: vehicle.duration_cost,
            rate: vehicle.distance_cost
                + vehicle.duration_cost / problem.spec.travel.mode(vehicle.profile.as_deref()).speed,
            required: vehicle.required,
            limited: limits.iter().any(Option::is_some) || vehicle.duration_cost > 0.0 || has_long_routes,
            reloads: Vec::new(),
            most_reloads: vehicle
                .reload
                .as_ref()
                .map_or(0, |reload| reload.most.map_or(usize::MAX, |most| most as usize)),
            duty,
            floor,
            party: 0,
            siblings: Vec::new(),
            upgrades: Vec::new(),
        }
    }

    /// One of the entries that it stands for.
    pub fn vehicle<'a>(&self, problem: &'a Problem) -> &'a Vehicle {
        &problem.spec.vehicles[self.members[0]]
    }

    /// Whether a route's duration is limited or paid for, or decides its breaks.
    pub fn minds_duration(&self) -> bool {
        self.max_duration.is_finite()
            || self.duration_cost > 0.0
            || self.duty.as_ref().is_some_and(Duty::minds_duration)
    }
}
