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
/// Where in the cooling the pilot without hubs begins, a second turn with hubs, and the polish.
const PILOT_FROM: f64 = 0.3;
const AGAIN_FROM: f64 = 0.5;
const POLISH_FROM: f64 = 0.65;
/// Meetings take longer to find than routes. So a pilot with hubs that trails by this share of the cost gets half of the effort,
const HANDICAP: f64 = 0.06;
/// and each so much more or less changes the odds threefold.
const TELLING: f64 = 0.025;
/// One that has given up every meeting gets this share of that.
const DESERTED: f64 = 0.2;
/// Unless the plan with hubs then leads by this much, the rest goes to the form without them.
const CLEAR_LEAD: f64 = 0.015;

/// A form's best plan so far.
type Best<'a> = (Score, Solution<'a>);

/// By what share of the cost one score is better than another. A better rank is a lead of 1.
fn lead(own: Score, other: Score) -> f64 {
    match own.rank.cmp(&other.rank) {
        std::cmp::Ordering::Equal => (other.cost - own.cost) / own.cost.max(other.cost).max(f64::MIN_POSITIVE),
        order => -f64::from(order as i8),
    }
}

/// The share of the effort that goes to hubs, after pilots with and without them.
fn share_for_hubs(with: Score, without: Score) -> f64 {
    1.0 / (1.0 + 3_f64.powf(-(lead(with, without) + HANDICAP) / TELLING))
}

/// Free calls gain where windows leave each truck little choice of time. Where waiting is paid they are slow, and pay only for loads
/// that stocks have held to their meetings' times. The smaller a problem is, the better they cope alone.
fn polish_share(instance: &Instance) -> f64 {
    let worth = if instance.pays_waiting { instance.streams.share() } else { 1.0 };
    let share = if instance.has_windows { POLISH * worth } else { 0.0 };
    share.max(BRIEF_POLISH).max(smallness(instance))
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
        let plain = start.map(|start| self.search_form(start, budget, share, Some(PILOT_FROM)));
        self.keep_plain(plain.as_ref());
        let polish = polish_share(self.start.instance);
        let mut main = budget.part(1.0 - polish, None);
        let pinned = pins.then(|| given.pinned()).flatten();
        if let Some(start) = pinned.filter(|_| plain.is_none() || !main.is_spent()) {
            self.search_with_meetings(start, plain, &mut main);
        }
        budget.spend(main.done());
        let best = self.draft.best();
        let from = if pins { POLISH_FROM.min(1.0 - polish) } else { 0.0 };
        let polished = self.search_form(best.freed().unwrap_or(best), budget, 1.0, Some(from));
        self.keep_if_best(&polished);
    }

    /// The problem without its hubs, if that might have the best plan.
    fn without_hubs(&self) -> Option<Instance> {
        let is_wanted = self.settings.transfer.without_hubs && self.stage.method == Method::Auto;
        let lost =
            |instance: &Instance| instance.requests.iter().filter(|own| own.hopeless && own.prize.is_none()).count();
        let plain = is_wanted.then(|| Instance::new(self.job.problem, Sharing::Pool, self.settings.layout()))?;
        (lost(&plain) <= lost(self.start.instance)).then_some(plain)
    }

    /// Flies a pilot with pinned calls, and shares the budget between that form and the one without hubs, whose pilot has flown.
    fn search_with_meetings(&mut self, start: Solution<'a>, plain: Option<Best<'_>>, budget: &mut Budget) {
        let from = start.has_calls().then_some(self.settings.search.reheat);
        let is_telling = HUB_PILOT * self.effort_per_stop(budget) >= LEAST_EFFORT;
        let pilot = self.search_form(start, budget, if is_telling { HUB_PILOT } else { 0.0 }, from);
        let share = match &plain {
            None => 1.0,
            Some(_) if !is_telling => 1.0 - PLAIN_SHARE,
            Some(plain) => share_for_hubs(pilot.0, plain.0) * if pilot.1.has_calls() { 1.0 } else { DESERTED },
        };
        self.keep_if_best(&pilot);
        if budget.is_spent() {
            return;
        }
        let hubs = self.search_form(pilot.1, budget, share, from);
        self.keep_if_best(&hubs);
        match plain.filter(|plain| lead(hubs.0, plain.0) < CLEAR_LEAD) {
            _ if budget.is_spent() => {}
            Some((_, pilot)) => {
                let plain = self.search_form(pilot, budget, 1.0, Some(0.0));
                self.keep_plain(Some(&plain));
            }
            None => {
                let again = self.search_form(hubs.1, budget, 1.0, Some(AGAIN_FROM));
                self.keep_if_best(&again);
            }
        }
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

    fn keep_if_best(&mut self, (score, solution): &Best<'a>) {
        if score.beats(self.draft.best_score()) {
            self.draft.restart(solution.clone());
            self.milestones.record(&self.draft);
        }
    }

    /// The same for the form without hubs.
    fn keep_plain(&mut self, plain: Option<&Best<'_>>) {
        let better = plain.filter(|(score, _)| score.beats(self.draft.best_score()));
        if let Some(best) =
            better.and_then(|(score, solution)| Some((*score, self.translated(solution, self.start.instance)?)))
        {
            self.keep_if_best(&best);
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

#[test]
fn the_effort_goes_to_hubs_unless_their_pilot_is_far_behind() {
    let share = |with: f64| share_for_hubs(Score { rank: 0, cost: with }, Score { rank: 0, cost: 100.0 });
    assert!(share(95.0) > 0.99 && share(100.0) > 0.9 && (0.4..0.6).contains(&share(106.0)) && share(125.0) < 0.01);
    assert!(share_for_hubs(Score { rank: 1, cost: 1.0 }, Score { rank: 0, cost: 100.0 }) < 1e-9);
}
