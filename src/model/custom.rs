//! Rules that a program adds to a problem, and the view of a route on which they are judged.

use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use super::spec::{Request, Vehicle};
use super::stop_kind::StopKind;

/// A rule or a cost of your own, for [`Problem::with_rule`](crate::Problem::with_rule).
///
/// Every method and operator obeys it, [`check`](crate::check) reports it, and its reasons explain what is left out.
/// The search adds and removes requests one by one, so it works best if a route that loses a request stays allowed.
pub trait RouteRule: Send + Sync {
    /// For faults and reasons.
    fn name(&self) -> &str;

    /// What the rule adds to a route's cost, which must be 0 or more. The same route must always get the same answer.
    ///
    /// # Errors
    ///
    /// Why the route is forbidden, as a clause.
    fn judge(&self, route: &RouteView) -> Result<f64, String>;

    /// A quick screen. Where it says no, the vehicle never carries the request, and no such route is judged.
    fn may_carry(&self, _vehicle: &Vehicle, _request: &Request) -> bool {
        true
    }

    /// A rule that says no spares the search from timing each route for it, and may then find times that are NaN.
    fn reads_times(&self) -> bool {
        true
    }
}

/// One route, as a [`RouteRule`] sees it.
///
/// During a search the times are the earliest at which the route, with any partners, pays least for its duration. A
/// written plan has other times only where no rule objects or charges more.
#[derive(Clone, Debug)]
pub struct RouteView<'a> {
    vehicle: &'a Vehicle,
    stops: Vec<StopView<'a>>,
    /// Each with the positions at which it comes aboard and leaves.
    rides: Vec<(&'a Request, usize, usize)>,
}

/// One stop of a [`RouteView`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct StopView<'a> {
    /// What the vehicle stops for.
    pub kind: StopKind,
    /// The request of a pickup or delivery.
    pub request: Option<&'a Request>,
    /// Where it is.
    pub location: &'a str,
    /// The distance from the stop before.
    pub distance: f64,
    /// When service starts.
    pub start: f64,
    /// When the vehicle leaves.
    pub depart: f64,
}

impl<'a> RouteView<'a> {
    /// The entry of the problem's vehicles that drives it.
    pub fn vehicle(&self) -> &'a Vehicle {
        self.vehicle
    }

    /// From the start to the end. An open route has no end, and breaks are not listed.
    pub fn stops(&self) -> &[StopView<'a>] {
        &self.stops
    }

    /// The requests aboard on leaving the stop at a position. Goods that a delivery takes back are no request.
    pub fn aboard(&self, position: usize) -> impl Iterator<Item = &'a Request> + Clone {
        let left = self.stops.get(position).is_some_and(|stop| stop.kind != StopKind::End);
        self.rides.iter().filter(move |&&(_, on, off)| left && on <= position && position < off).map(|ride| ride.0)
    }

    pub(crate) fn new(vehicle: &'a Vehicle, stops: usize) -> Self {
        Self { vehicle, stops: Vec::with_capacity(stops), rides: Vec::with_capacity(stops) }
    }

    pub(crate) fn push(&mut self, stop: StopView<'a>) {
        self.stops.push(stop);
        stop.request.inspect(|request| self.hand_over(request, stop.kind == StopKind::Delivery));
    }

    /// A request leaves or comes aboard at the last stop so far. One that leaves unseen has been there from the start.
    pub(crate) fn hand_over(&mut self, request: &'a Request, leaves: bool) {
        let position = self.stops.len() - 1;
        let is_open = |ride: &&mut (&Request, usize, usize)| std::ptr::eq(ride.0, request) && ride.2 == usize::MAX;
        match self.rides.iter_mut().rfind(is_open) {
            Some(ride) if leaves => ride.2 = position,
            _ => self.rides.push(if leaves { (request, 0, position) } else { (request, position, usize::MAX) }),
        }
    }
}

/// A rule as a problem holds it.
#[derive(Clone)]
pub(crate) struct CustomRule(Arc<dyn RouteRule>);

impl CustomRule {
    pub fn new(rule: impl RouteRule + 'static) -> Self {
        Self(Arc::new(rule))
    }

    /// The screen and the verdict together, so that the search and the checker hold a route to the same.
    pub fn verdict(&self, route: &RouteView) -> Result<f64, String> {
        if let Some((request, ..)) = route.rides.iter().find(|ride| !self.may_carry(route.vehicle, ride.0)) {
            return Err(format!("{:?} may not carry {:?}", route.vehicle.id, request.id));
        }
        match self.judge(route)? {
            cost @ 0.0..=f64::MAX => Ok(cost),
            cost => Err(format!("it gives a cost of {cost}, but a cost must be finite and 0 or more")),
        }
    }
}

impl Deref for CustomRule {
    type Target = dyn RouteRule;

    fn deref(&self) -> &Self::Target {
        &*self.0
    }
}

impl fmt::Debug for CustomRule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.name().fmt(f)
    }
}
