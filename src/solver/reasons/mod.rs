//! Why each request is left out, with the numbers that show it.

mod crowding;
mod impossible;
mod trial;

use crate::model::{Problem, Unassigned};
use crate::propagation::Solution;

/// One entry for each absent request, in the problem's order.
pub(super) fn explain(problem: &Problem, solution: &Solution) -> Vec<Unassigned> {
    let requests = &solution.instance.requests;
    let mut absent = solution.absent().to_vec();
    absent.sort_by_key(|&request| requests[request].origin);
    let mut scratch = solution.clone();
    let entry = |request: usize| {
        let reason = impossible::explain(problem, solution.instance, request)
            .unwrap_or_else(|| crowding::explain(problem, &mut scratch, request));
        Unassigned { request: problem.spec.requests[requests[request].origin].id.clone(), reason }
    };
    absent.into_iter().map(entry).collect()
}
