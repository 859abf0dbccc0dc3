//! The calls that are at a hub at once.

use std::collections::BTreeMap;

use super::fault::{Faults, Place, Rule, exceeds};
use crate::model::{Plan, Problem};

/// A call holds its door from its start until it departs.
pub(super) fn follow(problem: &Problem, plan: &Plan, faults: &mut Faults) {
    let mut by_hub = BTreeMap::<&str, Vec<_>>::new();
    plan.calls().for_each(|call| by_hub.entry(plan.at(call).id()).or_default().push(call));
    for (hub, calls) in by_hub {
        let Some(doors) = problem.hub(hub).doors else { continue };
        for &call in &calls {
            let start = plan.at(call).start;
            let stops = calls.iter().map(|&other| plan.at(other));
            let there = stops.filter(|other| other.start <= start && exceeds(other.depart, start)).count();
            if there > doors as usize {
                let time = problem.spec.show_moment(start);
                let text = format!("at {time}, {there} vehicles are at hub {hub:?}, whose doors take {doors}");
                faults.add_by(Place::stop(call.route, call.stop), Rule::Doors, (there - doors as usize) as f64, text);
            }
        }
    }
}
