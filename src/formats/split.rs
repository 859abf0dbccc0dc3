//! Requests that are larger than any vehicle, as full loads and a rest.

use super::reading::Reading;
use crate::error::{Error, Result};
use crate::model::Problem;
use crate::model::spec::{Request, Vehicle};

/// An order of more loads than this is likelier to be in the wrong unit.
const MOST_PARTS: usize = 200;
/// Amounts this close are the same.
const NOISE: f64 = 1e-9;

/// The parts of a request `id` are `id/1` and so on, and each has its windows and its whole service.
pub(super) fn split_large(problem: Problem, reading: &mut Reading) -> Result<Problem> {
    let (mut requests, mut split) = (Vec::new(), Vec::new());
    for request in &problem.spec.requests {
        let skilled = problem.spec.vehicles.iter().filter(|own| own.count > 0 && own.lacks(&request.skills).is_none());
        // Its owner must be able to carry each part, or there would be no day without sharing to compare with.
        let owned = skilled.clone().filter(|own| request.carrier.is_some() && own.carrier == request.carrier);
        let fleet: Vec<&Vehicle> = if owned.clone().next().is_some() { owned.collect() } else { skilled.collect() };
        let best = fleet.into_iter().max_by(|a, b| share(request, a).total_cmp(&share(request, b)));
        let Some(vehicle) = best.filter(|best| (NOISE..1.0 - NOISE).contains(&share(request, best))) else {
            requests.push(request.clone());
            continue;
        };
        let parts = parts(request, vehicle).ok_or_else(|| {
            Error::input(format!(
                "{:?} would be split into over {MOST_PARTS} loads; is it in the vehicles' unit?",
                request.id
            ))
        })?;
        split.push(format!("{:?} into {}", request.id, parts.len()));
        requests.extend(parts);
    }
    if split.is_empty() {
        return Ok(problem);
    }
    let more = if split.len() > 5 { format!(" and {} more", split.len() - 5) } else { String::new() };
    reading
        .warn(format!("requests larger than any vehicle are split: {}{more}", split[..split.len().min(5)].join(", ")));
    let mut spec = problem.spec.clone();
    spec.requests = requests;
    let mut smaller = problem.rebuilt(spec)?;
    (smaller.headings, smaller.start) = (problem.headings, problem.start);
    Ok(smaller)
}

/// How much of a request a vehicle holds, at most all.
fn share(request: &Request, vehicle: &Vehicle) -> f64 {
    let amounts = [&request.load, &request.return_load].into_iter().flat_map(|load| load.iter().zip(&vehicle.capacity));
    amounts.filter(|(load, capacity)| load > capacity).map(|(load, capacity)| capacity / load).fold(1.0, f64::min)
}

/// Each has the same mix as the whole. What is counted in whole numbers stays so, beginning with what there is least of.
fn parts(request: &Request, vehicle: &Vehicle) -> Option<Vec<Request>> {
    let (mut rest, mut parts) = (request.clone(), Vec::new());
    let is_whole = |amount: f64| amount.fract() == 0.0;
    while share(&rest, vehicle) < 1.0 - NOISE && parts.len() < MOST_PARTS {
        let most = share(&rest, vehicle);
        let counts = rest
            .load
            .iter()
            .chain(&rest.return_load)
            .copied()
            .filter(|&load| is_whole(load) && most * load + NOISE >= 1.0);
        let share = counts.min_by(f64::total_cmp).map_or(most, |count| (most * count + NOISE).floor() / count);
        let mut part = rest.clone();
        for (own, left) in
            part.load.iter_mut().chain(&mut part.return_load).zip(rest.load.iter_mut().chain(&mut rest.return_load))
        {
            let exact = share * *left;
            *own = if is_whole(*left) && exact + NOISE >= 1.0 {
                (exact + NOISE).floor()
            } else {
                (exact * 1e6 + NOISE).floor() / 1e6
            };
            *left = ((*left - *own) * 1e9).round() / 1e9;
        }
        part.prize = rest.prize.map(|prize| share * prize);
        rest.prize = rest.prize.map(|prize| (1.0 - share) * prize);
        parts.push(part);
    }
    parts.push(rest);
    (1..).zip(&mut parts).for_each(|(number, part)| part.id = format!("{}/{number}", request.id));
    (parts.len() <= MOST_PARTS).then_some(parts)
}
