//! From the search's best solution to a plan that the checker accepts.
//!
//! The two share no logic, so they can disagree, by a bug or by rounding. That must not cost the user the whole search.

use std::collections::HashSet;

use super::reasons;
use crate::error::{Error, Result};
use crate::model::{Fault, Objective, Plan, Problem, Rule, Verdict, annotate, check_ids};
use crate::operators::gather::gather_visits;
use crate::propagation::{Solution, Timing};

/// An annotated plan, and the checker's verdict on it.
pub(super) struct Checked {
    pub plan: Plan,
    pub verdict: Verdict,
}

impl Checked {
    pub fn new(problem: &Problem, mut plan: Plan) -> Self {
        let verdict = annotate(problem, &mut plan);
        Self { plan, verdict }
    }

    /// The faults that keep it from being written. An unmet floor is reported instead.
    fn faults(&self) -> impl Iterator<Item = &Fault> {
        self.verdict.faults.iter().filter(|fault| fault.rule != Rule::MinRequests)
    }

    fn is_accepted(&self) -> bool {
        self.faults().next().is_none()
    }
}

/// The last touches, which cost nothing: calls at doors get their best times, and the stops at one place one visit.
pub(super) fn tidied(best: Solution) -> Solution {
    let retimed = best.instance.has_doors.then(|| best.freed()).flatten();
    let mut best = retimed.filter(|retimed| retimed.cost() <= best.cost()).unwrap_or(best);
    gather_visits(&mut best);
    best
}

pub(super) struct Finisher<'a> {
    pub problem: &'a Problem,
    pub objective: Objective,
    pub initial: Option<&'a Plan>,
}

impl Finisher<'_> {
    /// The best solution as a plan, unless the initial plan is better still. If the checker rejects it, the best of
    /// the substitutes that it accepts, with a note that says so.
    pub fn finish(&self, best: &Solution, earlier: &[Solution]) -> Result<(Checked, Option<String>)> {
        let (usual, initial) = (self.timed(best, Timing::Tidy), self.valid_initial(best));
        let Some(fault) = usual.faults().next().map(Fault::to_string) else {
            return Ok((initial.filter(|initial| self.beats(initial, &usual)).unwrap_or(usual), None));
        };
        let mut substitutes = vec![(self.timed(best, Timing::Earliest), "the same routes with a safer timetable")];
        substitutes.extend(earlier.iter().map(|solution| (self.timed(solution, Timing::Tidy), "an earlier plan")));
        substitutes.extend(initial.map(|initial| (initial, "the initial plan")));
        substitutes.extend(self.trimmed(best, usual).map(|rest| (rest, "that plan without the requests at fault")));
        let accepted = substitutes.into_iter().filter(|(checked, _)| checked.is_accepted());
        let chosen = accepted.reduce(|chosen, other| if self.beats(&other.0, &chosen.0) { other } else { chosen });
        let (checked, what) =
            chosen.ok_or_else(|| Error::internal(format_args!("the checker rejects the plan: {fault}")))?;
        Ok((checked, Some(format!("the checker rejected the search's best plan ({fault}), so this is {what}"))))
    }

    fn timed(&self, solution: &Solution, timing: Timing) -> Checked {
        let routes = solution.to_routes(self.problem, self.initial, timing);
        Checked::new(
            self.problem,
            Plan::new(solution.instance.sharing, routes, reasons::explain(self.problem, solution)),
        )
    }

    fn valid_initial(&self, best: &Solution) -> Option<Checked> {
        let initial = self.initial.filter(|initial| check_ids(self.problem, initial).is_ok())?;
        let plan = Plan::new(best.instance.sharing, initial.routes.clone(), initial.unassigned.clone());
        Some(Checked::new(self.problem, plan)).filter(|checked| checked.verdict.is_valid())
    }

    /// Takes stops off the routes at fault until the checker accepts the rest. `None` if that does not help.
    fn trimmed(&self, best: &Solution, mut checked: Checked) -> Option<Checked> {
        let absent: HashSet<String> = checked.plan.unassigned.iter().map(|entry| entry.request.clone()).collect();
        while !checked.is_accepted() {
            let places = checked.faults().filter_map(|fault| Some((fault.route?, fault.stop)));
            let mut places: Vec<(usize, Option<usize>)> = places.collect();
            places.dedup_by_key(|&mut (route, _)| route);
            for (route, stop) in places {
                let stops = &mut checked.plan.routes[route].stops;
                let until = stop.map_or(stops.len(), |stop| stop + 1);
                if let Some(last) = stops[..until].iter().rposition(|stop| !stop.id().is_empty()) {
                    stops.remove(last);
                }
            }
            let mut rest = Solution::empty(best.instance).ok()?;
            rest.adopt(self.problem, &checked.plan);
            if rest.absent().len() <= checked.plan.unassigned.len() {
                return None;
            }
            checked = self.timed(&rest, Timing::Tidy);
        }
        for entry in checked.plan.unassigned.iter_mut().filter(|entry| !absent.contains(&entry.request)) {
            entry.reason = "taken off a route that the checker rejected".into();
        }
        Some(checked)
    }

    /// Whether the one plan is better by more than rounding.
    fn beats(&self, one: &Checked, other: &Checked) -> bool {
        let mut standing = other.verdict.standing(&other.plan, self.objective);
        standing.3 *= 1.0 - 1e-12;
        one.verdict.standing(&one.plan, self.objective) < standing
    }
}

/// The search and the checker are made to disagree by giving them different problems.
#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::model::{Route, Sharing, Stop, StopKind};
    use crate::propagation::Instance;
    use crate::propagation::tests::compile;

    /// Two vans, and the stops `a` and `b` at 10 and 20 along a line. `b` opens at 100.
    fn line(a: Value, longest: u32) -> Problem {
        let locations = [("yard", 0), ("a", 10), ("b", 20)].map(|(id, x)| json!({"id": id, "x": x, "y": 0}));
        let vehicle = json!({"id": "van", "start": "yard", "count": 2, "max_distance": longest});
        let request = |id: &str, window| json!({"id": id, "delivery": {"location": id, "windows": [window]}});
        let requests = [request("a", a), request("b", json!([100, 200]))];
        let json = json!({"version": 1, "locations": locations, "vehicles": [vehicle], "requests": requests});
        crate::parse_problem(&json.to_string()).unwrap()
    }

    fn driving<'a>(problem: &Problem, instance: &'a Instance, routes: &[&[&str]]) -> Solution<'a> {
        let stops = |ids: &[&str]| ids.iter().map(|id| Stop::new(StopKind::Delivery, Some(id))).collect();
        let routes = routes.iter().map(|ids| Route::new("van".into(), stops(ids))).collect();
        let mut solution = Solution::empty(instance).unwrap();
        solution.adopt(problem, &Plan::new(Sharing::Pool, routes, Vec::new()));
        solution
    }

    fn finished(problem: &Problem, best: &[&str], earlier: &[&[&str]]) -> (Checked, String) {
        let lax = line(json!([0, 500]), 99);
        let instance = compile(&lax, 1);
        let finisher = Finisher { problem, objective: Objective::Cost, initial: None };
        let (checked, note) =
            finisher.finish(&driving(&lax, &instance, &[best]), &[driving(&lax, &instance, earlier)]).unwrap();
        assert!(crate::check(problem, &checked.plan).unwrap().is_valid());
        (checked, note.unwrap_or_default())
    }

    #[test]
    fn a_plan_that_is_accepted_has_no_note() {
        let (checked, note) = finished(&line(json!([0, 500]), 99), &["a", "b"], &[&["a"], &["b"]]);
        assert_eq!((checked.plan.cost, checked.plan.routes[0].stops[0].depart, &*note), (40.0, 80.0, ""));
    }

    #[test]
    fn a_timetable_that_leaves_too_late_gives_way_to_a_safer_one() {
        let (checked, note) = finished(&line(json!([0, 50]), 99), &["a", "b"], &[&["a"], &["b"]]);
        assert_eq!((checked.plan.cost, checked.verdict.unserved), (40.0, 0));
        assert!(note.contains("90 is outside the window [0, 50]") && note.ends_with("a safer timetable"), "{note}");
    }

    #[test]
    fn routes_that_no_timetable_mends_give_way_to_an_earlier_plan() {
        let (checked, note) = finished(&line(json!([0, 50]), 99), &["b", "a"], &[&["a"], &["b"]]);
        assert_eq!((checked.plan.cost, checked.verdict.unserved), (60.0, 0));
        assert!(note.ends_with("an earlier plan"), "{note}");
    }

    #[test]
    fn with_no_other_plan_the_requests_at_fault_are_left_out() {
        let (checked, note) = finished(&line(json!([0, 500]), 30), &["a", "b"], &[&["a"], &["b"]]);
        let [left] = &checked.plan.unassigned[..] else { panic!("{:?}", checked.plan.unassigned) };
        assert_eq!((checked.plan.cost, &*left.request), (20.0, "b"));
        assert!(left.reason.contains("checker rejected") && note.ends_with("the requests at fault"), "{note}");
    }
}
