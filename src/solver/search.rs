//! One thread's search: rounds of a first plan, the fleet phase and ALNS.

use rand::SeedableRng;

use super::settings::Settings;
use super::{fleet, recipe};
use crate::kernel::alns::Alns;
use crate::kernel::{Budget, Observer, Rng};
use crate::operators::Draft;
use crate::operators::construct::insert_all;
use crate::operators::recreate::{Placer, Terms};
use crate::propagation::Solution;

pub(super) struct Search<'a, 'o> {
    pub settings: &'a Settings,
    pub draft: Draft<'a>,
    pub alns: Alns<'a, Draft<'a>>,
    pub observer: &'o mut dyn Observer,
    pub rng: Rng,
}

impl<'a, 'o> Search<'a, 'o> {
    pub fn new(settings: &'a Settings, start: Solution<'a>, thread: usize, observer: &'o mut dyn Observer) -> Self {
        let mut rng = Rng::seed_from_u64(settings.seed);
        (0..thread).for_each(|_| rng.jump());
        let alns = recipe::alns(start.instance, settings);
        Self { settings, draft: Draft::new(start, settings.objective), alns, observer, rng }
    }

    /// Searches until the budget is spent. Even then it makes a first plan.
    pub fn run(&mut self, budget: &mut Budget) {
        let start = self.draft.solution.clone();
        let instance = start.instance;
        if instance.requests.iter().all(|request| request.hopeless) {
            return;
        }
        let length = (self.settings.search.round_length * (instance.requests.len() as f64 + 5.0).powi(2)).ceil() as u64;
        self.construct();
        for round in 1.. {
            let mut part = budget.part(1.0, Some(length));
            self.improve(&mut part);
            budget.spend(part.done());
            if budget.is_spent() {
                break;
            }
            if round % 2 == 1 {
                self.draft.restart(self.draft.best());
            } else {
                self.draft.restart(start.clone());
                self.construct();
            }
        }
    }

    pub fn construct(&mut self) {
        let settings = self.settings;
        let mut terms = Terms::PLAIN;
        let instance = self.draft.solution.instance;
        if !instance.hubs.is_empty() {
            (terms.new_route, terms.transfers) = (settings.recreate.new_route_share, settings.transfer.first_terms());
        }
        if instance.requests.iter().any(|request| request.prize.is_some()) {
            terms.new_route = settings.recreate.new_route_share * 0.3;
        }
        insert_all(&mut self.draft, &mut Placer::new(settings.recreate), terms, &mut self.rng);
    }

    fn improve(&mut self, budget: &mut Budget) {
        let scale = recipe::cost_scale(&self.draft.solution);
        let mut part = budget.part(self.settings.search.fleet_share, None);
        fleet::tighten(self, &mut part, scale);
        budget.spend(part.done());

        let mut part = budget.part(1.0, None);
        let mut acceptance = recipe::acceptance(&self.settings.accept, self.draft.solution.instance, scale);
        self.alns.run(&mut self.draft, &mut *acceptance, &mut part, self.observer, &mut self.rng);
        budget.spend(part.done());
    }
}
