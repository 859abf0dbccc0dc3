//! What a cost rests on, and why a level saves nothing.

use std::collections::BTreeSet;

use serde::Serialize;

use super::parts::can_pool;
use crate::model::spec::{Hub, Request, Spec, Vehicle, Window};
use crate::model::{Problem, Sharing};

/// Further kinds of break are only counted.
const MOST_BREAKS: usize = 4;

/// Something that the figures take for granted.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Assumption {
    /// `Depots`, `Travel`, `Time`, `Breaks`, `Days`, `Hubs` or `Buffer`.
    pub topic: String,
    /// What is assumed.
    pub text: String,
    /// If it makes working together look better than it would be, the flag or column that changes it. It is for
    /// whoever runs the study, and no page shows it.
    pub remedy: Option<String>,
}

fn assume(topic: &str, text: String, remedy: Option<&str>) -> Assumption {
    Assumption { topic: topic.into(), text, remedy: remedy.map(Into::into) }
}

/// Those behind a plan at some level. The one that matters most is first.
pub(crate) fn assumptions(problem: &Problem, sharing: Sharing, are_proposed: bool, buffer: f64) -> Vec<Assumption> {
    let has_hubs = sharing == Sharing::Transfer && problem.hub_count() > 0;
    let buffer = (has_hubs && buffer > 0.0)
        .then(|| assume("Buffer", format!("each call at a hub has {} to spare", problem.spec.show_span(buffer)), None));
    let all = [
        loose_goods(problem).filter(|_| sharing != Sharing::None),
        Some(assume("Travel", problem.travel_in_words(), None)),
        Some(time(&problem.spec, has_hubs)),
        Some(breaks(&problem.spec)),
        Some(days(&problem.spec)),
        has_hubs.then(|| hubs(&problem.spec, are_proposed)),
        buffer,
    ];
    all.into_iter().flatten().collect()
}

fn loose_goods(problem: &Problem) -> Option<Assumption> {
    let depots: BTreeSet<&String> = problem.vehicles().iter().map(|vehicle| &vehicle.start).collect();
    let count = problem.requests().iter().filter(|request| request.is_loose()).count();
    let all = if count == problem.request_count() { "all " } else { "" };
    let text = format!(
        "the goods of {all}{count} requests may be loaded at any carrier's depot, as if they got there for free"
    );
    (count > 0
        && depots.len() > 1
        && problem.carrier_count() > 1
        && problem.clone().with_own_depots().spec != problem.spec)
        .then(|| assume("Depots", text, Some("without --any-depot, or with a column depot, each lies at its owner's")))
}

/// One value, or the least and the greatest.
fn span(values: impl Iterator<Item = f64> + Clone, show: impl Fn(f64) -> String) -> String {
    let [least, most] = [f64::min, f64::max].map(|extreme| show(values.clone().reduce(extreme).unwrap_or(0.0)));
    if least == most { least } else { format!("{least} to {most}") }
}

fn time(spec: &Spec, has_hubs: bool) -> Assumption {
    let rates = spec.vehicles.iter().map(|vehicle| vehicle.duration_cost);
    if rates.clone().all(|rate| rate == 0.0) {
        let remedy = has_hubs.then_some("a column cost_per_hour or a duration_cost pays for it");
        return assume("Time", "not paid, so waiting is free".into(), remedy);
    }
    let (factor, unit) = spec.seconds().map_or((1.0, "a unit of time"), |seconds| (3600.0 / seconds, "an hour"));
    let rate = span(rates, |rate| spec.show_cost(rate * factor));
    assume("Time", format!("paid at {rate} {unit}, waiting included"), None)
}

fn breaks(spec: &Spec) -> Assumption {
    let of_vehicle = |vehicle: &Vehicle| {
        let listed = vehicle.breaks.iter().enumerate().map(|(at, own)| {
            let is_main = vehicle.main_breaks().any(|main| main == at);
            let routes = match (own.excuse(), vehicle.break_after.filter(|_| is_main)) {
                (None, _) => "every route".into(),
                (Some(_), None) => "only those routes that work through all of that time".into(),
                (Some(_), Some(after)) => {
                    format!("routes that work through that time or last over {}", spec.show_span(after))
                }
            };
            // The same break on the next day is no other.
            let day = spec.day_length().map_or(0.0, |day| day * (vehicle.shift.from / day).floor());
            let mut own = own.clone();
            own.windows.iter_mut().flatten().for_each(|own| (own.from, own.to) = (own.from - day, own.to - day));
            format!("a break {}, on {routes}", spec.show_break(&own))
        });
        let rest = vehicle.rest.map(|rest| {
            format!("a rest of {} after {} of driving", spec.show_span(rest.service), spec.show_span(rest.after))
        });
        listed.chain(rest).collect::<Vec<_>>()
    };
    let each: Vec<Vec<String>> = spec.vehicles.iter().map(of_vehicle).collect();
    let kinds: BTreeSet<&str> = each.iter().flatten().map(String::as_str).collect();
    let mut parts: Vec<String> = kinds.iter().take(MOST_BREAKS).map(|&text| text.into()).collect();
    parts.extend((kinds.len() > MOST_BREAKS).then(|| format!("{} others", kinds.len() - MOST_BREAKS)));
    if each.iter().any(Vec::is_empty) || each.is_empty() {
        parts.push(if parts.is_empty() { "none are planned" } else { "some vehicles have none" }.into());
    }
    assume("Breaks", parts.join("; "), None)
}

fn days(spec: &Spec) -> Assumption {
    let Some(day) = spec.day_length() else {
        return assume("Days", "the figures stand for the one period that is planned".into(), None);
    };
    let shifts = || spec.vehicles.iter().map(|vehicle| vehicle.shift);
    let first = shifts().map(|shift| shift.from).fold(f64::INFINITY, f64::min);
    // Without a clock, midnight is not known.
    let origin = if spec.clock { 0.0 } else { first };
    let starts: BTreeSet<u64> = shifts().map(|shift| ((shift.from - origin) / day) as u64).collect();
    let last_opening =
        spec.requests.iter().flat_map(Request::tasks).map(|task| task.windows()[0].from).fold(0.0, f64::max);
    let length = |shift: Window| if shift.to.is_finite() { shift.to } else { last_opening } - shift.from;
    let count = shifts().map(|shift| (length(shift) / day).ceil() as usize).fold(starts.len().max(1), usize::max);
    let text = match (count, &spec.date) {
        (1, Some(date)) => format!("the figures stand for one day, {date}, and other days may differ"),
        (1, None) => "the figures stand for one day, and other days may differ".into(),
        (_, date) => format!(
            "the figures stand for {count} days together{}",
            date.as_ref().map_or(String::new(), |date| format!(", from {date}"))
        ),
    };
    assume("Days", text, None)
}

fn hubs(spec: &Spec, are_proposed: bool) -> Assumption {
    let each = |term: fn(&Hub) -> f64| spec.hubs.iter().map(term);
    let is_free =
        each(|hub| hub.fixed_cost + hub.handling_cost + hub.load_cost.iter().sum::<f64>()).all(|cost| cost == 0.0);
    let is_instant = spec.hubs.iter().all(|hub| hub.service == 0.0 && !hub.has_handling());
    let [fixed, handling] = [each(|hub| hub.fixed_cost), each(|hub| hub.handling_cost)]
        .map(|costs| span(costs, |cost| spec.show_cost(cost)));
    let by_load = spec.hubs.iter().any(|hub| !hub.load_cost.is_empty());
    let handling = match (each(|hub| hub.handling_cost).all(|cost| cost == 0.0), by_load) {
        (_, false) => format!("{handling} a request"),
        (true, true) => "an amount for each unit of load moved".into(),
        (false, true) => format!("{handling} a request and more for each unit of load"),
    };
    let cost = match each(|hub| hub.fixed_cost).all(|cost| cost == 0.0) {
        true if is_free => "they cost nothing".into(),
        true => format!("they cost {handling}"),
        false => format!("each costs {fixed} and {handling}"),
    };
    let call = if is_instant { "no time".into() } else { span(each(|hub| hub.service), |time| spec.show_span(time)) };
    let dwells = each(|hub| hub.max_dwell.unwrap_or(f64::INFINITY));
    let dwell = match dwells.clone().fold(0.0, f64::max) {
        0.0 => "vehicles must meet".into(),
        most => {
            let most = if most.is_finite() { format!("up to {}", spec.show_span(most)) } else { "any time".into() };
            let least = dwells.clone().fold(f64::INFINITY, f64::min);
            let elsewhere = if dwells.clone().all(|dwell| dwell == least) { "" } else { " at some" };
            format!("loads may wait {most}{elsewhere}")
        }
    };
    let remedy = match (is_free, is_instant, are_proposed) {
        (false, false, _) => None,
        (true, true, true) => Some("--service, --fixed-cost and --handling-cost give their terms"),
        (true, false, true) => Some("--fixed-cost and --handling-cost give their costs"),
        (false, true, true) => Some("--service gives the time"),
        (_, _, false) => Some("a hub's service, fixed_cost and handling_cost give its terms"),
    };
    let origin = if are_proposed { "proposals; " } else { "" };
    let doors = spec.hubs.iter().filter_map(|hub| hub.doors.map(f64::from));
    let further = [
        spec.hubs.iter().any(Hub::has_handling).then(|| "; unloading and loading take further time".to_owned()),
        doors
            .clone()
            .next()
            .map(|_| format!("; doors limit the calls at once to {}", span(doors, |count| count.to_string()))),
    ];
    let further: String = further.into_iter().flatten().collect();
    assume("Hubs", format!("{origin}{cost}, a call takes {call} and {dwell}{further}"), remedy)
}

/// Why pooling saves nothing.
pub(super) fn why_not_pool(problem: &Problem) -> String {
    let requests = problem.requests();
    let owners: BTreeSet<_> = requests.iter().filter_map(|request| request.carrier.as_ref()).collect();
    let reason = if problem.carrier_count() < 2 || owners.is_empty() {
        "the requests do not belong to several carriers; a column carrier says whose each is"
    } else if can_pool(problem) {
        "trucks may carry each other's requests, but no search found that cheaper"
    } else if requests.iter().any(|request| request.home().is_some()) {
        "no truck may collect at a partner's depot; \"any\" in the fleet's column reload_at, or a vehicle's reload, lets it"
    } else {
        "no truck has the skills for a partner's requests; the fleet's column skills lists them"
    };
    reason.into()
}

/// Why transfers save nothing more. `siting` is why no hub was proposed.
pub(super) fn why_not_transfer(problem: &Problem, siting: Option<&str>, most_per_request: usize) -> String {
    if loose_goods(problem).is_some() && problem.requests().iter().all(Request::is_loose) {
        "any truck may load any goods at its own depot, so none need change trucks".into()
    } else if problem.hub_count() == 0 {
        siting.unwrap_or("there are no hubs").into()
    } else if most_per_request == 0 {
        "transfer.most_per_request is 0".into()
    } else {
        "no search found a meeting that is worth its detours, calls and waiting".into()
    }
}
