//! A problem's numbers in its own units, for reasons, faults and notes.

use super::spec::{Break, Metric, Spec, Window, seconds_in, with_unit};
use crate::error::figure;

/// Minutes since midnight as `08:30`, with seconds if there are any. The next day goes on from `24:00`.
pub(crate) fn clock(minutes: f64) -> String {
    let micros = (minutes as u128).saturating_mul(60_000_000).saturating_add((minutes.fract() * 60e6).round() as u128);
    let (whole, seconds) = (micros / 60_000_000, (micros % 60_000_000) as f64 / 1e6);
    let seconds =
        if seconds == 0.0 { String::new() } else { format!(":{}{seconds}", if seconds < 10.0 { "0" } else { "" }) };
    format!("{:02}:{:02}{seconds}", whole / 60, whole % 60)
}

/// With the least and the greatest speed in km/h, if they are known.
pub(crate) fn straight_lines(detour: f64, hourly: Option<[f64; 2]>) -> String {
    let longer = if detour == 1.0 { String::new() } else { format!(" times {}", figure(detour)) };
    let speed = hourly.map(|range| match range.map(|speed| figure((speed * 10.0).round() / 10.0)) {
        [least, most] if least == most => format!(" at {least} km/h"),
        [least, most] => format!(" at {least} to {most} km/h"),
    });
    format!("straight lines{longer}{}", speed.unwrap_or_default())
}

impl Spec {
    /// A moment, to the minute on a clock.
    pub(crate) fn show_moment(&self, time: f64) -> String {
        if self.clock && (0.0..1e9).contains(&time) { clock(time.round()) } else { figure(time) }
    }

    /// A moment that is past a limit, and must not be rounded back onto it.
    pub(crate) fn show_late(&self, time: f64) -> String {
        self.show_moment(if self.clock { (time - 1e-6).ceil() } else { time })
    }

    pub(crate) fn show_window(&self, window: Window) -> String {
        let [from, to] = [window.from, window.to].map(|time| self.show_moment(time));
        match self.clock {
            false => format!("[{from}, {to}]"),
            true if window.to.is_finite() => format!("{from} to {to}"),
            true => format!("{from} onwards"),
        }
    }

    /// A length of time.
    pub(crate) fn show_span(&self, span: f64) -> String {
        let unit = self.units.time.as_deref().or(self.clock.then_some("min"));
        unit.map_or_else(|| figure(span), |unit| with_unit(span, unit))
    }

    pub(crate) fn show_distance(&self, distance: f64) -> String {
        self.units.show_distance(distance).unwrap_or_else(|| figure(distance))
    }

    /// The seconds in its unit of time, if that is known.
    pub(crate) fn seconds(&self) -> Option<f64> {
        if self.clock { Some(60.0) } else { seconds_in(self.units.time.as_deref()?) }
    }

    /// In its unit of time, if that is known.
    pub(crate) fn day_length(&self) -> Option<f64> {
        Some(86_400.0 / self.seconds()?)
    }

    pub(crate) fn show_travel(&self) -> String {
        let travel = &self.travel;
        let given = |what: &str| travel.source.clone().unwrap_or_else(|| format!("the problem's own {what}"));
        let speeds = self.vehicles.iter().map(|vehicle| travel.mode(vehicle.profile.as_deref()).speed);
        let range = speeds.map(|speed| [speed; 2]).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        let hourly = self.seconds().zip(range).map(|(seconds, range)| range.map(|speed| speed * 3600.0 / seconds));
        match travel.metric {
            Metric::Matrix => given("matrix"),
            Metric::Network => given("road network"),
            Metric::Haversine => straight_lines(travel.detour(), hourly),
            Metric::Euclidean => straight_lines(travel.detour(), None),
        }
    }

    pub(crate) fn show_cost(&self, cost: f64) -> String {
        self.units.show_cost(cost).unwrap_or_else(|| figure(cost))
    }

    /// An amount in one load dimension.
    pub(crate) fn show_load(&self, dimension: usize, load: f64) -> String {
        let unit = self.units.loads.get(dimension).and_then(|measure| measure.unit.as_ref());
        unit.map_or_else(|| figure(load), |unit| with_unit(load, unit))
    }

    /// ` in weight` or ` in dimension 2`, where there are several and no unit tells them apart.
    pub(crate) fn show_dimension(&self, dimension: usize, dimensions: usize) -> String {
        let measure = self.units.loads.get(dimension).cloned().unwrap_or_default();
        match measure.name {
            _ if dimensions < 2 || measure.unit.is_some() => String::new(),
            Some(name) => format!(" in {name}"),
            None => format!(" in dimension {}", dimension + 1),
        }
    }

    pub(crate) fn show_break(&self, own: &Break) -> String {
        let window = |&window: &Window| match window.from == window.to && self.clock {
            true => format!("at {}", self.show_moment(window.from)),
            false => format!("within {}", self.show_window(window)),
        };
        let windows: Vec<String> = own.windows.iter().flatten().map(window).collect();
        let when = if windows.is_empty() { "at any time".into() } else { format!("starting {}", windows.join(" or ")) };
        let limits: Vec<String> = own.max_load.iter().enumerate().map(|(k, &most)| self.show_load(k, most)).collect();
        let aboard =
            if limits.is_empty() { String::new() } else { format!(" with at most {} aboard", limits.join(" and ")) };
        format!("{} long and {when}{aboard}", self.show_span(own.service))
    }
}
