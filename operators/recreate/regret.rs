use super::{Placer, Pricing, Settings, tidy};
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score};
use crate::operators::{Draft, Waiting};

/// Inserts next the request that would lose most by waiting: the one whose best place is furthest ahead of its best
/// place on any other route (regret-2).
pub struct Regret {
    /// Of more requests than this, only so many are compared at a time.
    window: usize,
    placer: Placer,
}

impl Regret {
    pub fn new(settings: Settings) -> Self {
        Self { window: settings.regret_up_to, placer: Placer::new(settings) }
    }

    /// Mandatory requests come first. One that fits nowhere is dealt with at once.
    fn urgency(&mut self, draft: &Draft, request: usize, allowance: f64, rng: &mut Rng) -> (bool, f64) {
        let (pricing, turn) = (Pricing { blinks: false, ..Pricing::PLAIN }, (request, draft.pending.len()));
        let prize = draft.solution.instance.requests[request].prize;
        let Some(best) = self.placer.find(draft, turn, &pricing, allowance, None, rng) else {
            return (prize.is_none(), if prize.is_none() { f64::INFINITY } else { f64::NEG_INFINITY });
        };
        let second = self.placer.find(draft, turn, &pricing, allowance, self.placer.host(), rng);
        (prize.is_none(), second.or(prize).unwrap_or(allowance.min(f64::MAX)) - best)
    }
}

impl Recreate<Draft<'_>> for Regret {
    fn recreate(&mut self, draft: &mut Draft, limit: Score, rng: &mut Rng) -> bool {
        let mut waiting = Waiting::of(draft, &draft.pending);
        while !draft.pending.is_empty() {
            let Some(allowance) = draft.allowance(limit, &waiting) else { return false };
            let mut next = (0, (false, f64::NEG_INFINITY));
            for (at, &request) in draft.pending.iter().enumerate().take(self.window) {
                let urgency = self.urgency(draft, request, allowance, rng);
                next = if urgency > next.1 { (at, urgency) } else { next };
                if urgency.1 == f64::INFINITY {
                    break;
                }
            }
            let turn = (draft.pending[next.0], draft.pending.len());
            if self.placer.find(draft, turn, &Pricing::PLAIN, allowance, None, rng).is_some() {
                self.placer.place(&mut draft.solution, turn.0);
            }
            waiting.count(draft, turn.0, -1);
            draft.pending.swap_remove(next.0);
        }
        tidy::downsize(draft);
        draft.end_recreate(limit, rng)
    }
}
