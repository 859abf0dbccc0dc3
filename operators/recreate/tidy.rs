//! Last touches to the routes that a recreate has edited.

use crate::kernel::State;
use crate::operators::Draft;

/// Gives each edited route the cheapest spare vehicle that can drive it at the same times.
#[inline]
pub(super) fn downsize(draft: &mut Draft) {
    let (instance, solution) = (draft.solution.instance, &mut draft.solution);
    if !instance.mixed {
        return;
    }
    for at in 0..solution.edited().len() {
        let index = solution.edited()[at];
        let route = solution.route(index);
        let cost = |kind: usize| instance.kinds[kind].fixed_cost + instance.kinds[kind].distance_cost * route.distance;
        let siblings = instance.kinds[route.kind].siblings.iter().copied();
        let usable = siblings.filter(|&kind| {
            route.is_driven()
                && cost(kind) < cost(route.kind)
                && solution.spare(kind) > 0
                && route.fits_within(&instance.kinds[kind].capacity)
        });
        if let Some(kind) = usable.min_by(|&a, &b| cost(a).total_cmp(&cost(b))) {
            let mark = solution.mark();
            if !(solution.change_kind(index, kind) && solution.settle()) {
                solution.undo(mark);
            }
        }
    }
}

/// Takes out again each optional request just inserted that costs more than its prize.
pub(super) fn drop_unprofitable(draft: &mut Draft) {
    let instance = draft.solution.instance;
    for turn in (0..draft.pending.len()).rev() {
        let (request, details) = (draft.pending[turn], &instance.requests[draft.pending[turn]]);
        let detours = details.nodes().map(|task| draft.solution.detour_cost(task)).sum::<Option<f64>>();
        if details.prize.zip(detours).is_some_and(|(prize, detours)| detours > prize + draft.bonus) {
            let (before, mark) = (draft.score(), draft.solution.mark());
            draft.solution.remove(request);
            if !(draft.solution.settle() && draft.score() < before) {
                draft.solution.undo(mark);
            }
        }
    }
}
