//! Making the parts of a problem in code. Nothing is checked until the problem is built.

use super::{
    Break, Carrier, Details, Edge, End, Handling, Hub, Location, Profile, Reload, Request, Rest, Rows, Task, Times,
    Vehicle, Window,
};

/// A method `with_x` for each field, which takes a value of the given type and makes the field's from it.
macro_rules! setters {
    ($($method:ident($field:ident: $type:ty) => $value:expr;)*) => {$(
        #[doc = concat!("Sets [`", stringify!($field), "`](Self::", stringify!($field), ").")]
        #[must_use]
        pub fn $method(mut self, $field: $type) -> Self {
            self.$field = $value;
            self
        }
    )*};
}

fn words(list: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    list.into_iter().map(Into::into).collect()
}

/// Cuts a square matrix into rows. One that is not square is left for validation to refuse.
pub(in crate::model) fn rows(entries: &[f64]) -> Rows {
    entries.chunks(entries.len().isqrt().max(1)).map(<[f64]>::to_vec).collect()
}

impl Location {
    /// A location without coordinates, for a matrix or a road network.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), ..Self::default() }
    }

    /// A point on a plane.
    pub fn xy(id: impl Into<String>, x: f64, y: f64) -> Self {
        Self::planar(id.into(), [x, y])
    }

    /// A point on the earth, in degrees.
    pub fn lat_lon(id: impl Into<String>, lat: f64, lon: f64) -> Self {
        Self { lat: Some(lat), lon: Some(lon), ..Self::new(id) }
    }
}

impl Edge {
    /// A road that leads both ways.
    pub fn new(from: impl Into<String>, to: impl Into<String>, distance: f64) -> Self {
        Self { from: from.into(), to: to.into(), distance, duration: None, one_way: false }
    }

    setters! {
        with_duration(duration: f64) => Some(duration);
        with_one_way(one_way: bool) => one_way;
    }
}

impl Profile {
    /// Sets the distance per unit of time, for where no duration is given.
    #[must_use]
    pub fn with_speed(self, speed: f64) -> Self {
        Self { speed: Some(speed), ..self }
    }

    /// Sets a matrix as for [`ProblemBuilder::with_distances`](crate::problem::ProblemBuilder::with_distances).
    #[must_use]
    pub fn with_distances(self, distances: &[f64]) -> Self {
        Self { distances: Some(rows(distances)), ..self }
    }

    /// Sets a matrix of travel times, in the same way.
    #[must_use]
    pub fn with_durations(self, durations: &[f64]) -> Self {
        Self { durations: Some(rows(durations)), ..self }
    }
}

impl Carrier {
    /// A carrier that need serve nothing.
    pub fn new(id: impl Into<String>) -> Self {
        Self { id: id.into(), min_requests: 0 }
    }

    setters! {
        with_min_requests(min_requests: u32) => min_requests;
    }
}

impl Vehicle {
    setters! {
        with_carrier(carrier: impl Into<String>) => Some(carrier.into());
        with_count(count: u32) => count;
        with_end(end: End) => end;
        with_capacity(capacity: impl Into<Vec<f64>>) => capacity.into();
        with_max_duration(max_duration: f64) => Some(max_duration);
        with_break_after(break_after: f64) => Some(break_after);
        with_max_driving(max_driving: f64) => Some(max_driving);
        with_max_distance(max_distance: f64) => Some(max_distance);
        with_max_stops(max_stops: u32) => Some(max_stops);
        with_fixed_cost(fixed_cost: f64) => fixed_cost;
        with_distance_cost(distance_cost: f64) => distance_cost;
        with_duration_cost(duration_cost: f64) => duration_cost;
        with_service_cost(service_cost: f64) => service_cost;
        with_type_name(type_name: impl Into<String>) => Some(type_name.into());
        with_skills(skills: impl IntoIterator<Item = impl Into<String>>) => words(skills);
        with_required(required: bool) => required;
        with_profile(profile: impl Into<String>) => Some(profile.into());
        with_reload(reload: Reload) => Some(reload);
        with_breaks(breaks: impl IntoIterator<Item = Break>) => breaks.into_iter().collect();
        with_rest(rest: Rest) => Some(rest);
    }

    /// Sets [`shift`](Self::shift).
    #[must_use]
    pub fn with_shift(self, from: f64, to: f64) -> Self {
        Self { shift: Window { from, to }, ..self }
    }
}

impl Reload {
    /// Any number of reloads at these locations, which take no time.
    pub fn at(locations: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { at: words(locations), service: 0.0, most: None }
    }

    setters! {
        with_service(service: f64) => service;
        with_most(most: u32) => Some(most);
    }
}

impl Break {
    /// A break of this length that every route takes, at any time.
    pub fn new(service: f64) -> Self {
        Self { service, windows: None, required: false, max_load: Vec::new(), details: Details::new() }
    }

    /// Adds one of the [`windows`](field@Self::windows).
    #[must_use]
    pub fn with_window(mut self, from: f64, to: f64) -> Self {
        self.windows.get_or_insert_default().push(Window { from, to });
        self
    }

    setters! {
        with_required(required: bool) => required;
        with_max_load(max_load: impl Into<Vec<f64>>) => max_load.into();
    }
}

impl Rest {
    /// A break of `service` after at most so much driving.
    pub fn new(after: f64, service: f64) -> Self {
        Self { after, service }
    }
}

impl Request {
    /// Goods from a depot.
    pub fn delivery(id: impl Into<String>, delivery: Task) -> Self {
        Self { id: id.into(), delivery: Some(delivery), ..Self::default() }
    }

    /// Goods for a depot.
    pub fn pickup(id: impl Into<String>, pickup: Task) -> Self {
        Self { id: id.into(), pickup: Some(pickup), ..Self::default() }
    }

    /// Goods from one stop to another.
    pub fn pair(id: impl Into<String>, pickup: Task, delivery: Task) -> Self {
        Self { delivery: Some(delivery), ..Self::pickup(id, pickup) }
    }

    setters! {
        with_carrier(carrier: impl Into<String>) => Some(carrier.into());
        with_load(load: impl Into<Vec<f64>>) => load.into();
        with_return_load(return_load: impl Into<Vec<f64>>) => return_load.into();
        with_depot(depot: impl Into<String>) => Some(depot.into());
        with_depots(depots: impl IntoIterator<Item = impl Into<String>>) => depots.into_iter().map(Into::into).collect();
        with_priority(priority: u32) => Some(priority);
        with_prize(prize: f64) => Some(prize);
        with_skills(skills: impl IntoIterator<Item = impl Into<String>>) => words(skills);
        with_max_ride(max_ride: f64) => Some(max_ride);
        with_release(release: f64) => Some(release);
        with_via(via: impl Into<String>) => Some(via.into());
    }
}

impl Task {
    /// A stop that takes no time, and can be made at any.
    pub fn at(location: impl Into<String>) -> Self {
        Self { location: location.into(), ..Self::default() }
    }

    /// Adds one of the [`windows`](field@Self::windows).
    #[must_use]
    pub fn with_window(mut self, from: f64, to: f64) -> Self {
        self.windows.get_or_insert_default().push(Window { from, to });
        self
    }

    /// Adds to [`by_type`](Self::by_type).
    #[must_use]
    pub fn with_times_for(mut self, type_name: impl Into<String>, service: f64, setup: f64) -> Self {
        self.by_type.insert(type_name.into(), Times { service: Some(service), setup: Some(setup) });
        self
    }

    setters! {
        with_service(service: f64) => service;
        with_setup(setup: f64) => setup;
        with_skills(skills: impl IntoIterator<Item = impl Into<String>>) => words(skills);
    }
}

impl Hub {
    /// A hub that is always open, and costs nothing.
    pub fn new(id: impl Into<String>, location: impl Into<String>) -> Self {
        Self { id: id.into(), location: location.into(), ..Self::default() }
    }

    /// Sets [`window`](Self::window).
    #[must_use]
    pub fn with_window(self, from: f64, to: f64) -> Self {
        Self { window: Window { from, to }, ..self }
    }

    setters! {
        with_service(service: f64) => service;
        with_carrier(carrier: impl Into<String>) => Some(carrier.into());
        with_max_dwell(max_dwell: f64) => Some(max_dwell);
        with_fixed_cost(fixed_cost: f64) => fixed_cost;
        with_handling_cost(handling_cost: f64) => handling_cost;
        with_load_cost(load_cost: impl Into<Vec<f64>>) => load_cost.into();
        with_windows(windows: impl IntoIterator<Item = (f64, f64)>) =>
            Some(windows.into_iter().map(|(from, to)| Window { from, to }).collect());
        with_most_calls(most_calls: u32) => Some(most_calls);
        with_doors(doors: u32) => Some(doors);
        with_unloading(unloading: Handling) => unloading;
        with_loading(loading: Handling) => loading;
        with_skills(skills: impl IntoIterator<Item = impl Into<String>>) => words(skills);
    }
}

impl Handling {
    /// A time for each call that moves anything, and one for each unit of load.
    pub fn new(fixed: f64, per_load: impl Into<Vec<f64>>) -> Self {
        Self { fixed, per_load: per_load.into() }
    }
}
