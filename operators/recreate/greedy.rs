use rand::RngExt;

use super::order::Sorter;
use super::{Placer, Pricing, Settings, tidy};
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score};
use crate::operators::{Draft, Waiting, transfer};

/// Each request that an investment serves brings so many absent neighbours after it.
const FOLLOWERS: usize = 3;
/// Beyond so many requests in one iteration, looking for followers would take longer than placing them.
const MOST_PENDING: usize = 2000;

/// Inserts the requests one by one, in an order drawn at random, each at its cheapest place. It *blinks*: now and then
/// it overlooks a place.
pub struct Greedy {
    settings: Settings,
    transfers: transfer::Settings,
    /// Whether the operator invests in new routes, meetings and groups of prizes.
    invests: bool,
    placer: Placer,
    sorter: Sorter,
}

impl Greedy {
    /// Charges true costs, and transfers only between calls that exist.
    pub fn plain(settings: Settings, transfers: transfer::Settings) -> Self {
        Self { settings, transfers, invests: false, placer: Placer::new(settings), sorter: Sorter::default() }
    }

    /// Charges only a share of new routes and calls, and takes requests whose prizes may pay only together. Absent
    /// neighbours follow those that it serves, so that a whole group can come in at once.
    pub fn investing(settings: Settings, transfers: transfer::Settings) -> Self {
        Self { invests: true, ..Self::plain(settings, transfers) }
    }

    fn draw_pricing(&self, draft: &Draft, rng: &mut Rng) -> Pricing {
        if !self.invests {
            return Pricing::PLAIN;
        }
        let new_route =
            if rng.random_ratio(3, 4) { self.settings.new_route_share } else { rng.random::<f64>().max(1e-3) };
        let prize = 1.0 / (1.0 - rng.random::<f64>()).powi(2);
        Pricing {
            new_route,
            prize,
            thorough: draft.solution.instance.has_shortcuts,
            transfers: self.transfers.draw_policy(draft.solution.instance, rng),
            ..Pricing::PLAIN
        }
    }
}

impl Recreate<Draft<'_>> for Greedy {
    fn recreate(&mut self, draft: &mut Draft, limit: Score, rng: &mut Rng) -> bool {
        let pricing = self.draw_pricing(draft, rng);
        // Where the feeders are to be planned again, a shortage may not last, so it is often charged only in part.
        if draft.needs_feeders && rng.random() {
            draft.solution.discount_shortages(1.0 - rng.random::<f64>().powi(4));
        }
        // In vehicles that just fit what is left, each request pays for the room that it needs.
        if draft.solution.instance.mixed && rng.random() {
            tidy::downsize(draft);
        }
        self.sorter.sort(&mut draft.pending, draft.solution.instance, &self.settings.order, rng);
        draft.favour_long_absent(rng);
        draft.favour_priorities(rng);
        let mut waiting = Waiting::of(draft, &draft.pending);
        // Overpaid prizes may be dropped again and vehicles changed, so the cost so far is then no lower bound.
        // Nor is it where a stop can be a shortcut.
        let instance = draft.solution.instance;
        let open_ended = self.invests && (draft.declined() > 0 || instance.mixed || instance.has_shortcuts);
        let most = if self.invests && draft.has_left_out() { draft.pending.len() + draw_followers(rng) } else { 0 };
        let mut turn = 0;
        while let Some(&request) = draft.pending.get(turn) {
            let Some(allowance) =
                draft.allowance(if open_ended { Score { cost: f64::INFINITY, ..limit } } else { limit }, &waiting)
            else {
                return false;
            };
            if let Some(price) =
                self.placer.find(draft, (request, draft.pending.len() - turn), &pricing, allowance, None, rng)
            {
                self.placer.place(&mut draft.solution, request);
                let pays = instance.requests[request].prize.is_none_or(|prize| price < prize);
                if draft.pending.len() < if pays && most > 0 { MOST_PENDING } else { most } {
                    add_followers(draft, request, &mut waiting);
                }
            }
            waiting.count(draft, request, -1);
            turn += 1;
        }
        if open_ended {
            tidy::drop_unprofitable(draft);
        }
        tidy::downsize(draft);
        draft.end_recreate(limit, rng)
    }
}

/// How many absent requests may follow ones that do not pay for themselves. Twice as many are half as likely, so each size
/// of group gets the same effort.
fn draw_followers(rng: &mut Rng) -> usize {
    ((FOLLOWERS as f64 / (1.0 - rng.random::<f64>())) as usize).min(MOST_PENDING)
}

fn add_followers(draft: &mut Draft, request: usize, waiting: &mut Waiting) {
    let (instance, most) = (draft.solution.instance, draft.pending.len() + FOLLOWERS);
    for &task in instance.neighbours.of(instance.requests[request].node) {
        if let Some(other) = instance.request_at(task as usize).filter(|&other| draft.may_retry(other)) {
            draft.pending.push(other);
            waiting.count(draft, other, 1);
            if draft.pending.len() == most {
                break;
            }
        }
    }
}
