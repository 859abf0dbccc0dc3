//! The end of a ruin, where some of the requests that were absent before it get another chance.

use rand::RngExt;

use super::{Draft, meetings};
use crate::kernel::Rng;
use crate::propagation::Regime;

/// The most absent requests, mandatory ones and others each, that one iteration tries to serve.
const MOST_RETRIES: usize = 12;
/// The chance that the requests go back in the order of their absences or their priorities, where those count.
const BY_ABSENCE: f64 = 0.75;

/// What it costs to leave each request out, while nothing else counts.
#[derive(Clone, Debug)]
pub(crate) struct Absences {
    pub weights: Vec<f64>,
    /// Whether a request's weight grows with each iteration that it spends absent. One of 0 does not, and is not tried.
    pub grow: bool,
}

impl Draft<'_> {
    /// Ends a ruin: settles the solution, and lets recreating also try some absent requests near the seed.
    /// Returns `false` if the ruined solution breaks a rule, as it can where a detour is a shortcut, unless the
    /// removals could be undone in favour of requests that were absent before.
    #[inline]
    pub fn end_ruin(&mut self, seed: usize, rng: &mut Rng) -> bool {
        self.removed = self.pending.len();
        let is_settled = match self.solution.regime() {
            Regime::Free => self.solution.settle(),
            Regime::Pinned | Regime::Stocked => meetings::settle_ruin(self, rng),
        };
        if !is_settled {
            // Where few stops can be taken out at all, those left out must be tried all the same.
            if !(self.solution.instance.has_shortcuts && self.has_left_out()) {
                return false;
            }
            self.solution.rollback();
            self.pending.clear();
            self.removed = 0;
        }
        if self.has_left_out() {
            self.retry_absent(seed, rng);
        }
        true
    }

    /// After a ruin, whether some requests were absent before it.
    #[inline]
    pub(crate) fn has_left_out(&self) -> bool {
        self.solution.absent().len() > self.removed
    }

    /// Whether a request is absent, could be served, and is not pending yet.
    #[inline]
    pub(crate) fn may_retry(&self, request: usize) -> bool {
        let is_wanted = || match &self.absences {
            Some(absences) => absences.weights[request] > 0.0,
            None => !self.solution.instance.requests[request].hopeless,
        };
        self.solution.is_absent(request) && is_wanted() && !self.pending.contains(&request)
    }

    /// Mostly lets the requests that have been absent longest go first. In any other order the easy ones take back their
    /// places, and nothing changes.
    #[inline]
    pub(crate) fn favour_long_absent(&mut self, rng: &mut Rng) {
        if let Some(Absences { weights, grow: true }) = &self.absences
            && rng.random_bool(BY_ABSENCE)
        {
            self.pending.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
        }
    }

    /// Mostly lets the requests of the highest priority go first, while some must be left out.
    #[inline]
    pub(crate) fn favour_priorities(&mut self, rng: &mut Rng) {
        let instance = self.solution.instance;
        if instance.has_priorities && self.absences.is_none() && self.has_left_out() && rng.random_bool(BY_ABSENCE) {
            self.pending.sort_by_key(|&request| std::cmp::Reverse(instance.requests[request].stake));
        }
    }

    fn retry_absent(&mut self, seed: usize, rng: &mut Rng) {
        let (instance, removed) = (self.solution.instance, self.removed);
        let is_mandatory = |request: usize| instance.requests[request].prize.is_none();
        let left_out = self.missing() - self.pending.iter().filter(|&&request| is_mandatory(request)).count();
        // What is left to take, of optional and of mandatory requests.
        let mut quotas = [rng.random_range(1..=MOST_RETRIES), MOST_RETRIES.min(left_out)];
        let near = [seed as u32].into_iter().chain(instance.neighbours.of(seed).iter().copied());
        let near = near.filter_map(|task| instance.request_at(task as usize));
        let absent = self.solution.absent();
        let (before, after) = absent.split_at(rng.random_range(0..absent.len()));
        let anywhere = after.iter().chain(before).copied().filter(|&request| is_mandatory(request));
        for request in near.chain(anywhere.take(if quotas[1] > 0 { usize::MAX } else { 0 })) {
            let quota = &mut quotas[usize::from(is_mandatory(request))];
            if *quota > 0 && self.may_retry(request) {
                *quota -= 1;
                self.pending.push(request);
            }
            if quotas == [0, 0] {
                break;
            }
        }
        // Where not all can be served, the others would only take the room of those that matter most.
        if let Some(Absences { weights, grow: false }) = &self.absences {
            self.pending[removed..].sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
            self.pending.truncate(removed + rng.random_range(1..=2));
        }
    }
}
