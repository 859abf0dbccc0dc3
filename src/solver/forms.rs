//! Searching a problem with hubs in three forms, whose plans are all plans of the real problem.
//!
//! With *pinned* calls the search decides the meetings. *Without hubs* it is several times quicker, and wins where they do not
//! pay. With *free* calls it is slowest; it goes on from the best plan, and has the last word.

use super::recipe::{TINY, smallness};
use super::search::Search;
use super::stage::Method;
use crate::kernel::{Budget, Score, State};
use crate::model::{Plan, Sharing};
use crate::operators::Draft;
use crate::propagation::{Instance, Regime, Solution, Timing};

/// The shares of the budget for the pilot without hubs, and for the one with them.
const PLAIN_PILOT: f64 = 0.03;
const HUB_PILOT: f64 = 0.04;
/// That of the polish with free calls, where it gains much and where it gains little.
const POLISH: f64 = 0.2;
const BRIEF_POLISH: f64 = 0.03;
/// With fewer iterations for each stop a pilot would show nothing.
const LEAST_EFFORT: f64 = 15.0;
/// The share of the search without hubs, where no pilots decide it.
const PLAIN_SHARE: f64 = 0.25;
/// Where in the cooling the pilot without hubs begins, and the polish.
const PILOT_FROM: f64 = 0.3;
const POLISH_FROM: f64 = 0.5;
/// Meetings take longer to find than routes. So a pilot with hubs wins unless it trails by this share of the cost.
const HANDICAP: f64 = 0.015;
/// If it loses by less than this share, both pilots fly again for so many times as long.
const DOUBT: f64 = 0.07;
const SECOND_FLIGHT: f64 = 3.0;

/// A form's best plan so far.
type Best<'a> = (Score, Solution<'a>);

/// By what share of the cost one score is better than another. A better rank is a lead of 1.
fn lead(own: Score, other: Score) -> f64 {
    match own.rank.cmp(&other.rank) {
        std::cmp::Ordering::Equal => (other.cost - own.cost) / own.cost.max(other.cost).max(f64::MIN_POSITIVE),
        order => -f64::from(order as i8),
    }
}

/// Free calls gain where windows leave each truck little choice of time. Where waiting is paid they are slow, and pay only for loads
/// that stocks have held to their meetings' times.
fn polish_share(instance: &Instance) -> f64 {
    let worth = if instance.pays_waiting { instance.streams.share() } else { 1.0 };
    let share = if instance.has_windows { POLISH * worth } else { 0.0 };
    share.max(least_polish(instance))
}

/// The smaller a problem is, the better free calls cope alone. A plan without hubs gets no more than this.
fn least_polish(instance: &Instance) -> f64 {
    BRIEF_POLISH.max(smallness(instance))
}

impl<'a> Search<'a, '_> {
    /// Whether the stage has hubs to choose for or against.
    pub fn wants_forms(&self) -> bool {
        matches!(self.stage.method, Method::Alns | Method::Auto)
            && self.stage.transfers
            && !self.start.instance.hubs.is_empty()
    }

    pub fn run_forms(&mut self, budget: &mut Budget) {
        let (given, without_hubs) = (self.draft.solution.clone(), self.without_hubs());
        let start = without_hubs.as_ref().and_then(|instance| self.translated(&given, instance));
        // Free calls cope with a tiny problem alone.
        let pins = self.settings.transfer.pinned && self.start.instance.requests.len() > TINY;
        let share = if pins { PLAIN_PILOT } else { PLAIN_SHARE };
        let plain = start.map(|start| self.search_plain(start, budget, share, PILOT_FROM));
        let polish = polish_share(self.start.instance);
        let mut main = budget.part(1.0 - polish, None);
        let pinned = pins.then(|| given.pinned()).flatten().filter(|_| plain.is_none() || !main.is_spent());
        let winner = pinned.and_then(|start| self.search_with_meetings(start, plain, &mut main));
        budget.spend(main.done());
        if let Some(pilot) = winner {
            self.search_plain(pilot, budget, 1.0 - least_polish(self.start.instance), 0.0);
        }
        let best = self.draft.best();
        let from = if pins { POLISH_FROM.min(1.0 - polish) } else { 0.0 };
        self.search_and_keep(best.freed().unwrap_or(best), budget, 1.0, Some(from));
    }

    /// The problem without its hubs, if that might have the best plan.
    fn without_hubs(&self) -> Option<Instance> {
        let is_wanted = self.settings.transfer.without_hubs && self.stage.method == Method::Auto;
        let lost =
            |instance: &Instance| instance.requests.iter().filter(|own| own.hopeless && own.prize.is_none()).count();
        let plain = is_wanted.then(|| Instance::new(self.job.problem, Sharing::Pool, self.settings.layout()))?;
        (lost(&plain) <= lost(self.start.instance)).then_some(plain)
    }

    /// Flies a pilot with pinned calls, as the form without hubs has. If it wins it gets the rest of the budget, and if not
    /// the other pilot's plan is returned.
    fn search_with_meetings<'f>(
        &mut self,
        start: Solution<'a>,
        mut plain: Option<Best<'f>>,
        budget: &mut Budget,
    ) -> Option<Solution<'f>>
    where
        'a: 'f,
    {
        let from = start.has_calls().then_some(self.settings.search.reheat);
        // With no time for a pilot the search itself is one, and has had an advantage rather than a handicap.
        let is_telling = HUB_PILOT * self.effort_per_stop(budget) >= LEAST_EFFORT;
        let (share, handicap) = if is_telling { (HUB_PILOT, HANDICAP) } else { (1.0 - PLAIN_SHARE, -HANDICAP) };
        let loses = |hubs: &Best, plain: &Best| !hubs.1.has_calls() || lead(plain.0, hubs.0) > handicap;
        let mut hubs = self.search_and_keep(start, budget, share, from);
        let is_close = |plain: &mut Best| is_telling && loses(&hubs, plain) && lead(plain.0, hubs.0) < DOUBT;
        if let Some((_, pilot)) = plain.take_if(is_close) {
            plain = Some(self.search_plain(pilot, budget, SECOND_FLIGHT * PLAIN_PILOT, PILOT_FROM));
            hubs = self.search_and_keep(hubs.1, budget, SECOND_FLIGHT * HUB_PILOT, from);
        }
        let winner = plain.filter(|plain| loses(&hubs, plain));
        if winner.is_none() && is_telling && !budget.is_spent() {
            self.search_and_keep(hubs.1, budget, 1.0, from);
        }
        winner.map(|(_, pilot)| pilot)
    }

    /// Searches a solution's own form for a share of a budget, first serving what it leaves out. That goes on from it some way
    /// into the cooling, or else begins with a new plan.
    fn search_form<'f>(
        &mut self,
        solution: Solution<'f>,
        budget: &mut Budget,
        share: f64,
        from: Option<f64>,
    ) -> Best<'f>
    where
        'a: 'f,
    {
        let empty = Solution::empty(solution.instance).ok();
        let start = if solution.regime() == Regime::Free { empty } else { empty.and_then(|empty| empty.pinned()) };
        let (start, mut part) = (start.unwrap_or_else(|| solution.clone()), budget.part(share, None));
        let (draft, rng) = (Draft::new(solution, self.settings.objective, self.settings.recreate), self.fork_rng());
        let Search { job, stage, settings, threads, .. } = *self;
        let (observer, (stats, milestones)) = (&mut *self.observer, Default::default());
        let mut search =
            Search { job, stage, settings, threads, start, draft, observer, rng, stats, helped: 0, milestones };
        match from {
            Some(_) => search.construct(stage.method, &part),
            None => search.construct_around_meetings(Some(&part)),
        }
        search.show_first_plan();
        search.run_rounds(&mut part, from.unwrap_or(0.0)..1.0);
        search.feed();
        let Search { draft, stats, helped, .. } = search;
        self.record(&stats);
        self.helped += helped;
        budget.spend(part.done());
        (draft.best_score(), draft.best())
    }

    /// The same for a form with hubs, whose result becomes the draft if it is the best so far.
    fn search_and_keep(&mut self, start: Solution<'a>, budget: &mut Budget, share: f64, from: Option<f64>) -> Best<'a> {
        let best = self.search_form(start, budget, share, from);
        self.keep_if_best(best.0, |_| Some(best.1.clone()));
        best
    }

    /// The same for the form without hubs.
    fn search_plain<'f>(&mut self, start: Solution<'f>, budget: &mut Budget, share: f64, from: f64) -> Best<'f>
    where
        'a: 'f,
    {
        let best = self.search_form(start, budget, share, Some(from));
        self.keep_if_best(best.0, |this| this.translated(&best.1, this.start.instance));
        best
    }

    fn keep_if_best(&mut self, score: Score, solution: impl FnOnce(&Self) -> Option<Solution<'a>>) {
        if let Some(solution) = score.beats(self.draft.best_score()).then(|| solution(self)).flatten() {
            self.draft.restart(solution);
            self.milestones.record(&self.draft);
        }
    }

    /// As much of a solution as fits another form.
    fn translated<'f>(&self, solution: &Solution, instance: &'f Instance) -> Option<Solution<'f>> {
        let routes = solution.to_routes(self.job.problem, None, Timing::Earliest);
        let mut other = Solution::empty(instance).ok()?;
        other.adopt(self.job.problem, &Plan::new(Sharing::Transfer, routes, Vec::new()));
        Some(other)
    }
}
