use rand::RngExt;

use super::feeders;
use crate::kernel::alns::Recreate;
use crate::kernel::{Rng, Score, State};
use crate::operators::recreate::{Settings, Sorter};
use crate::outline::{Outline, Place};

/// What looking at one route counts as, where a step is one stop of a route that is refreshed.
const STEPS_PER_ROUTE: u64 = 3;
/// A first plan is charged this share of a new route.
const FIRST_ROUTE_SHARE: f64 = 0.5;
/// After so many verdicts against it a task stays out.
const MOST_REFUSALS: usize = 8;

/// Inserts the tasks one by one, in an order drawn at random, each at its cheapest place.
pub struct Greedy {
    settings: Settings,
    /// Whether it charges only a share of new routes, and overpays for prizes.
    invests: bool,
    sorter: Sorter,
    /// The routes to try.
    near: Vec<u32>,
    /// The places that a verdict has refused to the task in hand.
    refused: Vec<Place>,
    /// The places to go until the next one that is overlooked.
    until_blink: u32,
}

/// What one recreate charges.
#[derive(Clone, Copy)]
struct Pricing {
    new_route: f64,
    shortage: f64,
    prize: f64,
}

impl Greedy {
    pub fn new(settings: Settings, invests: bool) -> Self {
        Self { settings, invests, sorter: Sorter::default(), near: Vec::new(), refused: Vec::new(), until_blink: 0 }
    }

    /// Serves every absent task that has a place, and commits.
    pub fn insert_all(&mut self, outline: &mut Outline, rng: &mut Rng) {
        const PER_COMMIT: usize = 32;
        let pricing = Pricing { new_route: FIRST_ROUTE_SHARE, shortage: 1.0, prize: self.settings.first_prize_factor };
        for tasks in outline.absent().to_vec().chunks(PER_COMMIT) {
            outline.pending.extend(tasks);
            if tasks.iter().all(|&task| self.place(outline, task, f64::INFINITY, pricing, rng)) {
                outline.commit();
            } else {
                outline.rollback();
            }
        }
    }

    /// Where the feeder trips are to be planned again, a shortage may not last, so it is often charged only in part.
    fn draw_pricing(&self, outline: &Outline, rng: &mut Rng) -> Pricing {
        let shortage = if outline.needs_feeders && rng.random() { rng.random::<f64>().powi(4) } else { 1.0 };
        match self.invests {
            true => Pricing {
                new_route: self.settings.new_route_share * rng.random::<f64>(),
                shortage,
                prize: (1.0 - rng.random::<f64>()).recip(),
            },
            false => Pricing { new_route: 1.0, shortage, prize: 1.0 },
        }
    }

    /// Puts a task at its cheapest place, if it has one within the allowance. Returns `false` if that broke a rule.
    #[inline]
    fn place(&mut self, outline: &mut Outline, task: usize, allowance: f64, pricing: Pricing, rng: &mut Rng) -> bool {
        outline.list_hosts(task, &mut self.near);
        self.refused.clear();
        loop {
            match self.find(outline, task, allowance, pricing, rng) {
                Some(place) if outline.model.needs_verdicts && !outline.admits(task, place) => self.refused.push(place),
                found => return found.is_none_or(|place| outline.insert(task, place)),
            }
            if self.refused.len() == MOST_REFUSALS {
                return true;
            }
        }
    }

    #[inline]
    fn find(
        &mut self,
        outline: &mut Outline,
        task: usize,
        allowance: f64,
        pricing: Pricing,
        rng: &mut Rng,
    ) -> Option<Place> {
        outline.work += STEPS_PER_ROUTE * (8 + 2 * self.near.len() as u64);
        let (errand, chance, until_blink) =
            (&outline.model.errands[task], self.settings.blink_chance, &mut self.until_blink);
        let mut skips = |place: Place| {
            if self.refused.contains(&place) {
                return true;
            } else if *until_blink == 0 {
                *until_blink = (2.0 * rng.random::<f64>() / chance) as u32;
                return chance > 0.0;
            }
            *until_blink -= 1;
            false
        };
        let worth =
            outline.model.instance.requests[errand.request].prize.map_or(f64::INFINITY, |prize| prize * pricing.prize);
        let (mut best, mut bound) = (None, allowance.min(worth));
        for index in self.near.iter().map(|&index| index as usize) {
            if let Some((position, price)) = outline.cheapest_on(task, index, (bound, pricing.shortage), &mut skips) {
                (best, bound) = (Some(Place::On(index, position)), price);
            }
        }
        if errand.solo_cost * pricing.new_route < bound && errand.solo_cost < allowance {
            outline.work += STEPS_PER_ROUTE * (outline.meetings().len() * outline.model.trucks.len()) as u64;
            let new = outline.cheapest_new(task, (bound, pricing.shortage), pricing.new_route, &mut skips);
            best = new.map(|(shape, _)| Place::New(shape)).or(best);
        }
        best
    }

    fn sort(&mut self, outline: &mut Outline, rng: &mut Rng) {
        let model = outline.model;
        outline.pending.iter_mut().for_each(|task| *task = model.errands[*task].request);
        self.sorter.sort(&mut outline.pending, model.instance, &self.settings.order, rng);
        outline.pending.iter_mut().for_each(|request| *request = model.instance.requests[*request].node);
    }
}

/// The routes of this iteration that have no stops.
fn empty_routes<'o>(outline: &'o Outline) -> impl Iterator<Item = usize> + 'o {
    outline.edited().iter().copied().filter(|&index| outline.route(index).is_empty())
}

impl Recreate<Outline<'_>> for Greedy {
    fn recreate(&mut self, outline: &mut Outline, limit: Score, rng: &mut Rng) -> bool {
        let (model, pricing) = (outline.model, self.draw_pricing(outline, rng));
        self.sort(outline, rng);
        let request = |task: usize| &model.instance.requests[model.errands[task].request];
        let mut prizes: f64 = outline.pending.iter().map(|&task| request(task).forfeit).sum();
        let mut mandatory: u64 = outline.pending.iter().map(|&task| request(task).stake).sum();
        // A shortage that the ruin has made may yet be relieved by a new route, and empty routes may go.
        let forgiven = (outline.stocks.penalty - outline.committed_penalty()).max(0.0);
        for turn in 0..outline.pending.len() {
            let (task, Score { rank, cost }) = (outline.pending[turn], outline.true_score());
            let shortage = if outline.needs_feeders { 0.0 } else { outline.stocks.penalty - forgiven };
            let idle: f64 = empty_routes(outline).map(|index| outline.route(index).sums.cost).sum();
            let allowance = limit.cost - (cost + shortage - idle - prizes);
            if (rank - mandatory, allowance < 0.0) > (limit.rank, false) {
                return false;
            }
            let is_bounded = rank - mandatory == limit.rank && !outline.needs_feeders;
            if !self.place(outline, task, if is_bounded { allowance } else { f64::INFINITY }, pricing, rng) {
                return false;
            }
            prizes -= request(task).forfeit;
            mandatory -= request(task).stake;
        }
        loop {
            let Some(index) = empty_routes(outline).next() else { break };
            outline.dissolve(index);
        }
        if outline.needs_feeders {
            feeders::replan(outline, rng);
        }
        outline.balance();
        let Score { rank, cost } = outline.score();
        // An iteration that has put everything back is not worth a verdict, nor is one that fails whatever the waste.
        let limit = if rank < limit.rank { f64::INFINITY } else { limit.cost };
        outline.has_changed() && cost - outline.stocks.waste_penalty <= limit && outline.charge_waste(limit)
    }
}
