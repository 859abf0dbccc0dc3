//! The state that routing operators work on: a solution, the requests waiting to go back in, and the best so far.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::meetings::Tariffs;
use super::pool::Pool;
use super::pressure::Pressure;
use super::prices::Prices;
use super::{Absences, Ranking, recreate};
use crate::kernel::{Rng, Score, State};
use crate::model::Objective;
use crate::propagation::{Regime, Route, Solution};

/// Seeds are drawn from so many consecutive tasks, and the window moves on by one after so many iterations.
const SEED_WINDOW: usize = 128;
const TURNS_PER_STEP: usize = 4;
/// The plan that a search is working on, in dense numbers: nodes, routes and positions.
#[derive(Clone, Debug)]
pub struct Draft<'a> {
    pub(crate) solution: Solution<'a>,
    /// The absent requests that recreating is to try.
    pub(crate) pending: Vec<usize>,
    /// How many of those the ruin has removed. They come first, until they are sorted.
    pub(crate) removed: usize,
    /// No route is opened while there are this many.
    pub(crate) route_limit: usize,
    /// Set while the search only tries to serve more.
    pub(crate) absences: Option<Absences>,
    /// Set while routes may be overloaded.
    pub(crate) prices: Option<Prices>,
    /// What is added to every prize, to keep routes going that would not pay while the search is hot.
    pub(crate) bonus: f64,
    /// Set while short routes are made to drain. It lapses at a restart.
    pub(crate) pressure: Option<Pressure>,
    /// Set while the solution is stocked.
    pub(crate) tariffs: Option<Tariffs>,
    /// Whether the iteration in hand has changed where goods are wanted, so that the feeders must be planned again.
    pub(crate) needs_feeders: bool,
    /// By how much its ruin has raised the price of the shortages.
    pub(super) forgiven: f64,
    /// The cost and the price of the shortages when it began.
    pub(super) began: (f64, f64),
    /// The routes that the last iteration edited, while there are prices.
    touched: Vec<usize>,
    pub(crate) objective: Objective,
    /// Whether insertion may go through hubs.
    pub(crate) transfers: bool,
    /// Whether a perturbation takes requests from all over, rather than from one place.
    pub(crate) scatters: bool,
    /// How a perturbation puts them back.
    pub(crate) recreate: recreate::Settings,
    /// The tasks that this draft may touch, if it is only a region of a plan.
    pub(crate) seeds: Vec<usize>,
    /// The iterations so far.
    pub(crate) turns: usize,
    /// By how much that count goes up each time. Seeds then creep so many times as fast.
    pub(crate) stride: usize,
    /// Collects the routes of good plans.
    pub(crate) pool: Option<Pool>,
    /// The mandatory requests that no plan serves.
    hopeless: usize,
    ranking: Ranking,
    best: Vec<Route>,
    best_regime: Regime,
    best_score: Score,
    /// Whether `best` is kept up to date by the solution's trail.
    tracked: bool,
}

impl<'a> Draft<'a> {
    /// The solution must be committed. It is the first best.
    pub(crate) fn new(solution: Solution<'a>, objective: Objective, recreate: recreate::Settings) -> Self {
        let absent = solution.absent().iter().map(|&request| &solution.instance.requests[request]);
        let vehicles = solution.instance.kinds.iter().map(|kind| kind.count).sum();
        let mut draft = Self {
            ranking: Ranking::new(solution.instance.stakes, vehicles, objective),
            seeds: Vec::new(),
            turns: 0,
            stride: 1,
            pool: None,
            hopeless: absent.filter(|request| request.hopeless && request.prize.is_none()).count(),
            began: (solution.cost(), solution.stocks().least_penalty()),
            best_regime: solution.regime(),
            solution,
            tariffs: None,
            needs_feeders: false,
            forgiven: 0.0,
            pending: Vec::new(),
            removed: 0,
            route_limit: usize::MAX,
            absences: None,
            prices: None,
            bonus: 0.0,
            pressure: None,
            touched: Vec::new(),
            objective,
            transfers: true,
            scatters: false,
            recreate,
            best: Vec::new(),
            best_score: Score::WORST,
            tracked: false,
        };
        draft.keep_best();
        if !draft.solution.is_plan() {
            draft.best_score = Score::WORST;
        }
        draft
    }

    /// The draft of a [region](Solution::region) of this one, with its leeway.
    pub(crate) fn region(&self, routes: &[usize], absent: &[usize], spare: &[usize], regions: usize) -> Self {
        let (solution, instance) = (&self.solution, self.solution.instance);
        let served = routes.iter().flat_map(|&index| solution.route(index).visits()).map(|stop| stop.node as usize);
        let left_out = absent.iter().flat_map(|&at| instance.requests[at].nodes());
        let mut seeds: Vec<usize> = served.filter(|&node| node < instance.tasks).chain(left_out).collect();
        seeds.sort_unstable();
        let draft = Self::new(solution.region(routes, absent, spare, regions), self.objective, self.recreate);
        let pressure = self.pressure.as_ref().map(|pressure| pressure.on(&draft.solution));
        Self { seeds, transfers: self.transfers, prices: self.prices, bonus: self.bonus, pressure, ..draft }
    }

    /// Sets the pace of the seeds so that they go over the whole map within so many iterations.
    pub(crate) fn cover_within(&mut self, iterations: f64) {
        let count = if self.seeds.is_empty() { self.solution.instance.tasks } else { self.seeds.len() };
        let beyond = count.saturating_sub(SEED_WINDOW);
        self.stride = (((TURNS_PER_STEP * beyond) as f64 / iterations.max(1.0)).ceil() as usize).max(1);
    }

    /// The best solution so far.
    pub(crate) fn best(&self) -> Solution<'a> {
        let mut best = self.solution.with_routes(&self.best, self.best_regime);
        if !self.seeds.is_empty() {
            let requests = self.seeds.iter().filter_map(|&task| {
                best.instance.request_at(task).filter(|&at| best.instance.requests[at].node == task)
            });
            best.confine(&requests.collect::<Vec<_>>(), &self.solution);
        }
        if !best.is_overloaded() {
            best.forbid_overloads();
        }
        best
    }

    /// Goes on from another committed solution, remembering the best so far.
    pub(crate) fn restart(&mut self, solution: Solution<'a>) {
        // The count never falls. Adding the two would double it at each restart from a copy.
        solution.count_work(self.solution.work().saturating_sub(solution.work()) as usize);
        self.began = (solution.cost(), solution.stocks().least_penalty());
        self.pressure = None;
        self.tariffs.take_if(|_| solution.regime() != Regime::Stocked);
        (self.solution, self.tracked) = (solution, false);
        self.offer_best();
    }

    /// Records the committed solution if it is the best so far. One that is stocked must first have its loads put on trucks.
    pub(crate) fn offer_best(&mut self) {
        if !self.true_score().beats(self.best_score) || self.solution.is_overloaded() {
            return;
        } else if self.solution.is_plan() {
            return self.keep_best();
        } else if !self.seeds.is_empty() || self.solution.stocks().troubled().next().is_some() {
            return;
        }
        let packing = self.solution.pack();

        if let Some(plan) = packing.is_complete().then(|| self.solution.fed(&packing)).flatten() {
            let stocked = std::mem::replace(&mut self.solution, plan);
            self.tracked = false;
            self.offer_best();
            (self.solution, self.tracked) = (stocked, false);
        }
    }

    /// Makes every capacity a limit again. Overloaded routes shed requests, which are left absent.
    pub(crate) fn shed_overloads(&mut self, rng: &mut Rng) {
        self.prices = None;
        for index in self.solution.driven().to_vec() {
            while self.solution.route(index).is_driven() && self.solution.route(index).is_overloaded() {
                let stop = self.solution.route(index).visits().choose(rng).map_or(0, |stop| stop.node as usize);
                self.remove_at(stop);
                if !self.solution.settle() {
                    self.rollback();
                    return self.restart(self.best());
                }
            }
        }
        self.commit();
        self.solution.forbid_overloads();
    }

    /// The number of pickups and deliveries on the routes, roughly.
    #[inline]
    pub(crate) fn served_tasks(&self) -> usize {
        let instance = self.solution.instance;
        let own = if self.seeds.is_empty() { instance.tasks } else { self.seeds.len() };
        own.saturating_sub(self.solution.absent().len() * instance.tasks / instance.requests.len())
    }

    /// The mandatory requests that are absent although some plan might serve them.
    pub(crate) fn missing(&self) -> usize {
        self.solution.unserved() - self.hopeless
    }

    /// The optional requests that are absent.
    #[inline]
    pub(crate) fn declined(&self) -> usize {
        self.solution.absent().len() - self.solution.unserved()
    }

    /// What the search adds to the cost while it is hot, if so many optional requests stay absent.
    #[inline]
    pub(super) fn leeway(&self, declined: usize) -> f64 {
        self.bonus * declined as f64 + self.pressure.as_ref().map_or(0.0, |pressure| pressure.total(&self.solution))
    }

    /// The score by the problem's own objective.
    #[inline]
    pub(crate) fn true_score(&self) -> Score {
        Score { rank: self.rank(0, 0), cost: self.solution.cost() }
    }

    /// The rank that would remain at best if so many more requests were served, with such stakes in all.
    #[inline]
    pub(super) fn rank(&self, requests: usize, stake: u64) -> u64 {
        let solution = &self.solution;
        self.ranking.rank(
            solution.shortfall().saturating_sub(requests),
            solution.stake() - stake,
            solution.driven().len(),
        )
    }

    /// The pickup or delivery around which to ruin. While mandatory requests are absent it is often one of theirs.
    #[inline]
    pub fn pick_seed(&self, rng: &mut Rng) -> usize {
        let instance = self.solution.instance;
        if self.missing() > 0
            && rng.random()
            && let Some(request) = self.solution.absent().choose(rng).map(|&request| &instance.requests[request])
        {
            return instance.landmark(if rng.random() { request.node } else { request.pickup.unwrap_or(request.node) });
        }
        let count = if self.seeds.is_empty() { instance.tasks } else { self.seeds.len() };
        // Tasks are numbered along a curve over the map, and a window that creeps along it keeps the work in the cache.
        let at = (self.turns / TURNS_PER_STEP + rng.random_range(0..count.min(SEED_WINDOW))) % count;
        instance.landmark(self.seeds.get(at).copied().unwrap_or(at))
    }

    /// Any pickup or delivery that it may touch.
    pub(crate) fn any_seed(&self, rng: &mut Rng) -> usize {
        let instance = self.solution.instance;
        instance.landmark(self.seeds.choose(rng).copied().unwrap_or_else(|| rng.random_range(0..instance.tasks)))
    }

    /// Takes a request out, if it is served, for recreating to put back.
    #[inline]
    pub(crate) fn remove(&mut self, request: usize) {
        if self.solution.route_of(self.solution.instance.requests[request].node).is_some()
            && !self.solution.is_absent(request)
        {
            self.pending.push(request);
        }
        self.solution.remove(request);
    }

    /// The same for the request of a node. If it can, it takes out only the leg that stops there.
    #[inline]
    pub(crate) fn remove_leg_at(&mut self, node: usize) {
        match self.solution.instance.request_at(node) {
            Some(request) if self.solution.remove_leg(node) => self.pending.push(request),
            Some(request) if self.solution.route_of(node).is_some() => self.remove(request),
            _ => {}
        }
    }

    /// Removes the request of a node, if it has one. Positions stay as they are until the ruin ends.
    #[inline]
    pub fn remove_at(&mut self, node: usize) {
        if let Some(request) = self.solution.instance.request_at(node) {
            self.remove(request);
        }
    }

    /// Removes everything that rides on a route.
    pub fn clear_route(&mut self, index: usize) {
        for position in 0..self.solution.route(index).stops.len() {
            self.remove_at(self.solution.route(index).stops[position].node as usize);
        }
        while let Some(handover) = self.solution.route(index).handovers.last() {
            self.remove(handover.request as usize);
        }
        while let Some(call) =
            self.solution.route(index).calls.last().filter(|_| self.solution.regime() == Regime::Stocked)
        {
            self.solution.drop_call(index, call.node);
        }
    }

    /// Gives the stocks of a committed solution their next tariffs, and records it if it is the best so far.
    pub(crate) fn reprice_stocks(&mut self) {
        if let Some(tariffs) = &self.tariffs {
            tariffs.apply(&mut self.solution);
            self.offer_best();
        }
    }

    /// Ends an iteration by a commit or a rollback.
    #[inline]
    fn end_iteration(&mut self, end: fn(&mut Solution<'a>)) {
        if let Some(prices) = self.prices.as_mut().and_then(Prices::tick) {
            self.touched.clear();
            self.touched.extend_from_slice(self.solution.edited());
            end(&mut self.solution);
            self.solution.set_prices(&self.touched, |route| prices.next(route));
        } else {
            end(&mut self.solution);
        }
        self.pending.clear();
        self.turns += self.stride;
        if self.solution.regime() == Regime::Stocked {
            if self.tariffs.as_mut().is_some_and(Tariffs::tick) {
                self.reprice_stocks();
            }
            (self.began, self.needs_feeders) = ((self.solution.cost(), self.solution.stocks().least_penalty()), false);
            self.forgiven = 0.0;
        }
        if let Some(Absences { weights, grow: true }) = &mut self.absences {
            self.solution
                .absent()
                .iter()
                .for_each(|&request| weights[request] += f64::from(u8::from(weights[request] > 0.0)));
        }
    }
}

impl State for Draft<'_> {
    #[inline]
    fn score(&self) -> Score {
        match &self.absences {
            None => {
                let leeway = self.leeway(self.declined()) + self.solution.stocks().penalty();
                Score { cost: self.solution.cost() + leeway, ..self.true_score() }
            }
            // The worst rank keeps such a score from ever passing for a best one.
            Some(absences) => {
                Score { cost: self.solution.absent().iter().map(|&at| absences.weights[at]).sum(), ..Score::WORST }
            }
        }
    }

    fn commit(&mut self) {
        let collects = self.pool.is_some() && self.tariffs.is_none() && self.true_score().rank <= self.best_score.rank;
        if let Some(pool) = self.pool.as_mut().filter(|_| collects) {
            pool.collect(&self.solution, self.best_score.cost);
        }
        self.pressure.iter_mut().for_each(|pressure| pressure.commit(&self.solution));
        self.end_iteration(Solution::commit);
        if self.absences.is_some() {
            self.offer_best();
        }
    }

    fn rollback(&mut self) {
        self.end_iteration(Solution::rollback);
    }

    fn is_feasible(&self) -> bool {
        self.solution.is_plan() && self.leeway(self.declined()) == 0.0
    }

    fn keep_best(&mut self) {
        if !std::mem::replace(&mut self.tracked, true) {
            self.best = (0..self.solution.slots()).map(|index| self.solution.route(index).clone()).collect();
        }
        self.solution.update_copy(&mut self.best);
        (self.best_score, self.best_regime) = (self.true_score(), self.solution.regime());
    }

    fn best_score(&self) -> Score {
        self.best_score
    }

    fn work(&self) -> u64 {
        self.solution.work()
    }
}
