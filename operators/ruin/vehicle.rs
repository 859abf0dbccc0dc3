use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Settings, Strings};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;

/// Removes strings, then gives the seed's route another kind of vehicle, shedding stops until its load fits. If no
/// vehicle of that kind is spare, a route that has one takes the old vehicle in exchange.
///
/// ```text
/// van: a b c d     lorry: e f
/// lorry: a . . d   van: e f
/// ```
pub struct Vehicle {
    strings: Strings,
}

impl Vehicle {
    pub fn new(settings: Settings) -> Self {
        Self { strings: Strings::new(settings) }
    }
}

impl Ruin<Draft<'_>> for Vehicle {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (instance, seed) = (draft.solution.instance, draft.pick_seed(rng));
        let Some(index) = draft.solution.route_of(seed).filter(|_| instance.kinds.len() > 1) else { return false };
        let old = draft.solution.route(index).kind;
        let new = (old + rng.random_range(1..instance.kinds.len())) % instance.kinds.len();
        self.strings.cut_around(draft, seed, 1, rng);
        // The strings' routes are out of the count of vehicles in use, so this one is made afresh.
        let solution = &draft.solution;
        // Of many kinds most have no route, and the search for one is spared.
        let may_be_held = solution.spare(new) < solution.fleet(new)
            || solution.edited().iter().any(|&at| solution.route(at).kind == new);
        let routes = if may_be_held { solution.driven() } else { &[] };
        let holders = routes.iter().copied().filter(|&other| solution.route(other).kind == new);
        let used = holders.clone().count();
        if used == solution.fleet(new) || (used > 0 && rng.random_ratio(1, 4)) {
            let near = holders.clone().find(|other| solution.edited().contains(other)).filter(|_| rng.random());
            let other = near.or_else(|| holders.clone().nth(rng.random_range(0..used.max(1))));
            if !other.is_some_and(|other| refit(draft, other, old, rng)) {
                return false;
            }
        }
        refit(draft, index, new, rng) && draft.end_ruin(seed, rng)
    }
}

/// Changes a route's vehicle, first removing consecutive stops while what it takes from its start is too heavy. A
/// route of several trips must fit as it is.
fn refit(draft: &mut Draft, index: usize, kind: usize, rng: &mut Rng) -> bool {
    let instance = draft.solution.instance;
    let aboard = |draft: &Draft, position: usize| {
        let request = instance.request_at(draft.solution.route(index).stops[position].node as usize);
        request.filter(|&at| !draft.solution.is_absent(at) && !instance.requests[at].is_paired())
    };
    let (count, weight) = (draft.solution.route(index).stops.len(), |request: usize| instance.requests[request].weight);
    let mut load: f64 = (0..count).filter_map(|position| aboard(draft, position)).map(weight).sum();
    if !draft.solution.route(index).reloads().is_empty() {
        return draft.solution.change_kind(index, kind);
    }
    let first = *[0, rng.random_range(0..count)].choose(rng).unwrap_or(&0);
    for position in (first..count).chain(0..first) {
        if let Some(request) = aboard(draft, position).filter(|_| load > instance.kinds[kind].capacity[0]) {
            load -= weight(request);
            draft.remove(request);
        }
    }
    draft.solution.change_kind(index, kind)
}
