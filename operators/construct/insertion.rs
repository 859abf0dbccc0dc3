use std::cmp::Reverse;

use rand::RngExt;

use crate::kernel::{Rng, State};
use crate::operators::Draft;
use crate::operators::recreate::{Placer, Pricing};
use crate::operators::transfer::natural_hub;

/// Up to this many requests, every route is tried for each.
const THOROUGH_UP_TO: usize = 2000;
/// The routes of up to this many of the latest insertions are tried for the next.
const INSERTIONS_PER_COMMIT: usize = 128;

/// Inserts each absent request at its cheapest place, mandatory ones first. If `guided`, a request may use only the hub
/// that suits it on the map.
///
/// A small problem is taken from its remotest request inwards. A large one is taken along the curve by which requests
/// are numbered, so that each finds routes nearby and the time stays nearly linear.
pub fn insert_all(draft: &mut Draft, pricing: Pricing, guided: bool, rng: &mut Rng) {
    let requests = &draft.solution.instance.requests;
    let pricing = Pricing { blinks: false, everywhere: requests.len() <= THOROUGH_UP_TO, ..pricing };
    let key =
        |at: usize, noise: f64| if pricing.everywhere { -requests[at].remoteness * (1.0 + noise) } else { at as f64 };
    let absent = draft.solution.absent().iter().filter(|&&at| !requests[at].hopeless);
    let mut order: Vec<_> = absent.map(|&at| (Reverse(requests[at].stake), key(at, rng.random()), at)).collect();
    order.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let mut placer = Placer::new(draft.recreate);
    for (turn, &(.., request)) in order.iter().enumerate() {
        let mut pricing = pricing;
        if guided {
            pricing.transfers.only = natural_hub(draft.solution.instance, request);
            pricing.transfers.changes *= usize::from(pricing.transfers.only.is_some());
        }
        if placer.find(draft, (request, order.len() - turn), &pricing, f64::INFINITY, None, rng).is_some() {
            placer.place(&mut draft.solution, request);
        }
        if turn % INSERTIONS_PER_COMMIT == 0 {
            draft.commit();
        }
    }
    draft.commit();
    draft.offer_best();
}
