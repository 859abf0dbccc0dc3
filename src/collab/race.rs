//! Finding a cost that another seed would find too, and saying how nearly.
//!
//! Where trucks meet, a search settles early on one set of meetings, and more time seldom changes it. So a question gets
//! many short independent searches, the *heats*. The best few go on, each by itself, and the best of those has a last,
//! long search. Questions whose searches agree drop out, and leave their time to the others.
//!
//! A plan with transfers takes longer to become good than one without, and would lose every heat where searching is slow. So half
//! of the heats seek only such plans, and the best of them go on even from behind.
//!
//! Of two equal sets of independent searches, the best four all lie in the first in at most one case of sixteen. So the gap from
//! the best to the fourth best is a *margin* within which another seed seldom fails to land, whatever the distribution.

use std::collections::BTreeMap;

use super::crew::{Crew, Job, Piece, Step};
use crate::error::Result;
use crate::model::{Plan, Problem, Sharing, Standing};
use crate::solver::{Config, Outcome};

/// The searches that go on after the heats.
const FINALISTS: usize = 4;
/// So many of them have transfers, if enough heats do.
const WITH_TRANSFERS: usize = 3;
/// The shares of a step for the heats, and for the finalists. The last search has the rest.
const HEATS: f64 = 0.38;
const FINALS: f64 = 0.38;
/// Where four heats would take more than this share they are shortened, and only the best goes on.
const FEWEST_HEATS: f64 = 0.3;
/// A heat's seconds go with the square of the requests and so many more, as a round's iterations do.
const PADDING: f64 = 40.0;
const HEAT_SECONDS: f64 = 2e-5;
/// A heat of fewer seconds for each request would be little more than a first plan: without hubs, and with them.
const SHORTEST_HEAT: [f64; 2] = [1e-4, 4e-4];
/// What a second counts as, where a study goes by iterations.
const ITERATIONS_A_SECOND: f64 = 1e5;
/// Searches agree if their costs are within this share.
const AGREEMENT: f64 = 3e-4;
/// A question whose searches agree still gets a last one of so many heats' length.
const CONFIRMING: f64 = 3.0;
/// So much of what the last search gained might have gone otherwise.
const LUCK: f64 = 0.5;

/// The best plan of one independent search.
pub(super) struct Run {
    pub plan: Plan,
    pub standing: Standing,
    /// The mandatory requests that it leaves out.
    pub unserved: usize,
}

/// A problem, or a piece of one, whose least cost is wanted.
pub(super) struct Question<'q> {
    problem: &'q Problem,
    pub piece: Piece,
    config: Config,
    /// The same, but with no time for plans without hubs.
    hubs_only: Config,
    /// Where a heat begins. It has no transfers, so that each draws its own meetings.
    start: Option<Plan>,
    /// The best plan from other questions, from which one heat begins instead.
    lead: Option<Plan>,
    /// The best few, and the best few with transfers, in order.
    pub runs: Vec<Run>,
    /// Of the plans that have dropped out, the cheapest for each set of hubs.
    pub beaten: BTreeMap<Vec<String>, Plan>,
    /// The independent searches so far.
    pub searches: usize,
    /// Of all its searches.
    iterations: u64,
    /// What the last search took off the cost.
    gain: f64,
}

impl<'q> Question<'q> {
    pub fn new(problem: &'q Problem, piece: Piece, config: Config, start: Option<Plan>) -> Self {
        let mut hubs_only = config.clone();
        hubs_only.settings.transfer.without_hubs = false;
        Self {
            problem,
            piece,
            config,
            hubs_only,
            start,
            lead: None,
            runs: Vec::new(),
            beaten: BTreeMap::new(),
            searches: 0,
            iterations: 0,
            gain: 0.0,
        }
    }

    pub fn led_by(self, lead: Option<Plan>) -> Self {
        Self { lead, ..self }
    }

    /// The runs that its margin rests on.
    pub fn best_few(&self) -> &[Run] {
        &self.runs[..self.runs.len().min(FINALISTS)]
    }

    /// By how much another seed's cost may differ. `None` without independent searches.
    pub fn margin(&self) -> Option<f64> {
        let best = self.runs.first().filter(|_| self.searches >= FINALISTS)?;
        let alike = self.best_few().iter().filter(|run| run.unserved == best.unserved);
        let spread = alike.skip(1).map(|run| (run.plan.cost - best.plan.cost - self.gain).abs()).fold(0.0, f64::max);
        Some(spread.hypot(LUCK * self.gain))
    }

    /// Its iterations for each request. One that serves a single request, or none, needs no search.
    pub fn effort(&self) -> f64 {
        let has_choice = self.runs.iter().any(|run| self.piece.requests.len() > run.plan.unassigned.len() + 1);
        if has_choice { self.iterations as f64 / self.piece.requests.len() as f64 } else { f64::INFINITY }
    }

    fn has_hubs(&self) -> bool {
        self.config.sharing() == Sharing::Transfer && !self.piece.hubs.is_empty()
    }

    /// Searches that have all found no use for hubs may only have been too short.
    fn is_settled(&self) -> bool {
        let agree = |best: &Run| {
            self.margin().is_some_and(|margin| margin <= AGREEMENT * best.plan.cost)
                && self.best_few().iter().all(|run| run.unserved == best.unserved)
                && (best.plan.transfers() > 0 || !self.has_hubs())
        };
        self.runs.first().is_some_and(agree)
    }

    /// The seconds of one heat.
    fn heat(&self) -> f64 {
        HEAT_SECONDS * (self.piece.requests.len() as f64 + PADDING).powi(2)
    }

    fn job<'j>(&'j self, initial: Option<&'j Plan>, stream: usize, seconds: f64) -> Job<'j> {
        let (Self { problem, piece, config, .. }, iterations) = (self, seconds * ITERATIONS_A_SECOND);
        Job { problem, piece, config, initial, stream: stream as u64, weight: seconds, iterations }
    }

    fn heat_job(&self, number: usize, seconds: f64) -> Job<'_> {
        let initial = self.lead.as_ref().filter(|_| number == 0).or(self.start.as_ref());
        let job = self.job(initial, number + 1, seconds);
        if self.has_hubs() && number % 2 == 1 { Job { config: &self.hubs_only, initial: None, ..job } } else { job }
    }

    /// The places of the runs that go on: the best, then those with transfers.
    fn finalists(&self) -> impl Iterator<Item = usize> {
        let mut places: Vec<usize> = (0..self.runs.len()).collect();
        places.sort_by_key(|&place| place > 0 && self.runs[place].plan.transfers() == 0);
        places.into_iter().take(FINALISTS)
    }

    /// A finalist with transfers keeps to them.
    fn final_job(&self, place: usize, seconds: f64) -> Job<'_> {
        let plan = &self.runs[place].plan;
        let job = self.job(Some(plan), self.searches + place + 1, seconds);
        if plan.transfers() > 0 { Job { config: &self.hubs_only, ..job } } else { job }
    }

    fn run_of(&mut self, Outcome { plan, verdict, iterations, .. }: Outcome) -> Run {
        self.iterations += iterations;
        Run { standing: verdict.standing(&plan, self.config.objective()), unserved: verdict.unserved, plan }
    }

    fn rank(&mut self) {
        self.runs.sort_by(|a, b| a.standing.partial_cmp(&b.standing).unwrap_or(std::cmp::Ordering::Equal));
        let mut with_transfers = 0;
        for run in std::mem::take(&mut self.runs) {
            let has_transfers = run.plan.transfers() > 0;
            with_transfers += usize::from(has_transfers);
            if self.runs.len() < FINALISTS || (has_transfers && with_transfers <= WITH_TRANSFERS) {
                self.runs.push(run);
            } else {
                self.remember(run.plan);
            }
        }
    }

    fn remember(&mut self, plan: Plan) {
        let hubs = plan.hubs.iter().map(|totals| totals.hub.clone()).collect();
        let lack = |plan: &Plan| (plan.unassigned.len(), plan.cost);
        if self.beaten.get(&hubs).is_none_or(|known| lack(&plan) < lack(known)) {
            self.beaten.insert(hubs, plan);
        }
    }
}

/// One step's work on some questions. Its amounts are seconds of one thread.
struct Race<'r, 'q> {
    crew: &'r Crew<'r>,
    step: Step<'r>,
    questions: &'r mut [Question<'q>],
    /// What the limit on iterations leaves.
    allowance: f64,
}

/// Answers questions within a step.
pub(super) fn race(crew: &Crew, step: Step, questions: &mut [Question]) -> Result<()> {
    let shares: f64 = questions.iter().map(|question| question.piece.share(question.problem)).sum();
    let each = crew.config.settings.iterations.map_or(f64::INFINITY, |count| count as f64 / ITERATIONS_A_SECOND);
    let allowance = each * shares * crew.config.thread_count() as f64;
    let mut race = Race { crew, step, questions, allowance };
    let whole = race.left();
    if !crew.is_quick && race.heats(whole)? > FINALISTS && !crew.is_spent() {
        race.finals(race.left() * FINALS / (1.0 - HEATS))?;
    }
    if crew.is_spent() && race.questions.iter().all(|question| !question.runs.is_empty()) {
        return Ok(());
    }
    race.last_searches()
}

impl Race<'_, '_> {
    fn left(&self) -> f64 {
        self.allowance.min(self.step.seconds_left() * self.crew.config.thread_count() as f64).max(0.0)
    }

    /// The questions that are not settled, and the seconds of a heat for each.
    fn open(&self) -> (Vec<usize>, f64) {
        let is_open = |&at: &usize| !self.questions[at].is_settled();
        let open: Vec<usize> = (0..self.questions.len()).filter(is_open).collect();
        let seconds = open.iter().map(|&at| self.questions[at].heat()).sum();
        (open, seconds)
    }

    /// Returns the outcomes, and what is left of the allowance.
    fn work(&self, jobs: &[Job]) -> Result<(Vec<Outcome>, f64)> {
        let seconds: f64 = jobs.iter().map(|job| job.weight).sum();
        let outcomes = self.crew.work(self.step, seconds / self.crew.config.thread_count() as f64, jobs)?;
        Ok((outcomes, self.allowance - seconds))
    }

    /// Returns the most that any question has had.
    fn heats(&mut self, whole: f64) -> Result<usize> {
        let (threads, mut count) = (self.crew.config.thread_count(), 0);
        let scale = (FEWEST_HEATS * whole / FINALISTS as f64 / self.open().1).min(1.0);
        let shortest =
            |own: &Question| SHORTEST_HEAT[usize::from(own.has_hubs())] * (own.piece.requests.len() + 1) as f64;
        let is_timed = self.step.seconds_left().is_finite();
        if is_timed && scale * self.open().1 < self.questions.iter().map(shortest).sum() {
            return Ok(0);
        }
        while !self.crew.is_spent() {
            let (open, seconds) = self.open();
            let copies = FINALISTS.max(threads / open.len().max(1));
            let is_affordable = self.left() - copies as f64 * scale * seconds >= (1.0 - HEATS) * whole;
            if open.is_empty() || (count > 0 && !(is_affordable && scale == 1.0)) {
                break;
            }
            let each = if is_affordable { 1.0 } else { FINALISTS as f64 / copies as f64 };
            let entries = || open.iter().flat_map(|&at| (count..count + copies).map(move |number| (at, number)));
            let job = |(at, number): (usize, usize)| {
                let question = &self.questions[at];
                question.heat_job(number, (each * scale * question.heat()).max(f64::MIN_POSITIVE))
            };
            let outcomes;
            (outcomes, self.allowance) = self.work(&entries().map(job).collect::<Vec<_>>())?;
            for ((at, _), outcome) in entries().zip(outcomes) {
                let question = &mut self.questions[at];
                let run = question.run_of(outcome);
                question.runs.push(run);
                question.searches += 1;
                question.rank();
            }
            count += copies;
        }
        Ok(count)
    }

    fn finals(&mut self, seconds: f64) -> Result<()> {
        let (open, heats) = self.open();
        let places = |&at: &usize| self.questions[at].finalists().map(move |place| (at, place));
        let entries: Vec<(usize, usize)> = open.iter().flat_map(places).collect();
        let job = |&(at, place): &(usize, usize)| {
            let question = &self.questions[at];
            question.final_job(place, (seconds / FINALISTS as f64 * question.heat() / heats).max(f64::MIN_POSITIVE))
        };
        let outcomes;
        (outcomes, self.allowance) = self.work(&entries.iter().map(job).collect::<Vec<_>>())?;
        for ((at, place), outcome) in entries.into_iter().zip(outcomes) {
            let question = &mut self.questions[at];
            let run = question.run_of(outcome);
            let heat = std::mem::replace(&mut question.runs[place], run);
            question.remember(heat.plan);
        }
        self.questions.iter_mut().for_each(Question::rank);
        Ok(())
    }

    fn last_searches(&mut self) -> Result<()> {
        let size = |question: &Question| question.piece.share(question.problem);
        let confirming = |question: &Question| question.is_settled().then(|| CONFIRMING * question.heat());
        let (left, sizes) = (self.left(), self.questions.iter().map(size).sum::<f64>());
        let capped = |question: &Question| confirming(question).map(|most| most.min(left * size(question) / sizes));
        let rest = left - self.questions.iter().filter_map(capped).sum::<f64>();
        let open_sizes: f64 = self.open().0.iter().map(|&at| size(&self.questions[at])).sum();
        let jobs = self.questions.iter().map(|question| {
            let initial = question.runs.first().map(|run| &run.plan).or(question.lead.as_ref());
            let seconds = capped(question).unwrap_or_else(|| rest * size(question) / open_sizes);
            question.job(initial.or(question.start.as_ref()), 0, seconds.max(f64::MIN_POSITIVE))
        });
        let (outcomes, _) = self.work(&jobs.collect::<Vec<_>>())?;
        for (question, outcome) in self.questions.iter_mut().zip(outcomes) {
            let run = question.run_of(outcome);
            match question.runs.first_mut() {
                Some(best) if best.standing < run.standing => {}
                Some(best) => question.gain = (std::mem::replace(best, run).plan.cost - best.plan.cost).max(0.0),
                None => (question.runs, question.searches) = (vec![run], 1),
            }
        }
        Ok(())
    }
}
