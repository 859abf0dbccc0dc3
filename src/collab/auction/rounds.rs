//! The rounds of bidding. Payments need the best allocation without each carrier, so those are sought beside the best of all.

use std::collections::BTreeMap;
use std::ops::Range;

use rand::SeedableRng;

use super::books::{Book, solve};
use super::bundles::{self, Allocation, Bundle, Routes};
use super::winners::Bids;
use crate::collab::crew::{Crew, Piece};
use crate::error::Result;
use crate::kernel::Rng;
use crate::model::{Plan, Problem};

/// The shares of the budget for the auctioneer's plans, and for the bids on them. Later rounds have the rest.
const PLANNING: f64 = 0.3;
const FIRST_BIDS: f64 = 0.08;
/// In a round a carrier gets about one trade further, so many short rounds do better than few long ones.
const LATER_ROUNDS: usize = 24;
/// The steps of a search for winners: in a single round, and in one of many.
const STEPS: [u64; 2] = [20_000_000, 4_000_000];
/// The auctioneer makes so many plans with every carrier, in this share of its time. From the best it makes one without each.
const PLANS: usize = 2;
const WITH_ALL: f64 = 0.7;

/// For a carrier and a bundle, the bundle whose plan its search begins with.
type Wanted = BTreeMap<(usize, Bundle), Bundle>;

pub struct Rounds<'a> {
    /// Without floors: they are a rule on what a carrier may bid for.
    free: &'a Problem,
    books: &'a [Book],
    pub bids: Bids,
    /// The best in which each carrier in turn keeps its offer, and last the best of all.
    pub best: Vec<Allocation>,
    /// The bids that were wanted, and for which there was no time.
    pub missed: usize,
}

impl<'a> Rounds<'a> {
    /// Takes bids on about `most` bundles from each carrier.
    pub fn hold(
        crew: &mut Crew,
        weight: f64,
        [problem, free]: [&'a Problem; 2],
        books: &'a [Book],
        most: usize,
    ) -> Result<Self> {
        let offers: Allocation = books.iter().map(|book| book.offer.clone()).collect();
        let mut rounds =
            Self { free, books, bids: Bids::default(), best: vec![offers.clone(); books.len() + 1], missed: 0 };
        let mut lots = offers.concat();
        lots.sort_unstable();
        if let Some(every) = bundles::every(&lots, most) {
            let asked = (0..books.len()).flat_map(|carrier| every.iter().map(move |bundle| (carrier, bundle.clone())));
            rounds.take_bids(crew, weight, asked.map(|key| (key.clone(), offers[key.0].clone())).collect())?;
            rounds.choose_winners(crew, STEPS[0]);
            return Ok(rounds);
        }

        let (mut routes, mut wanted) = (Routes::new(problem), Wanted::new());
        rounds.want(&mut wanted, &offers, &offers);
        for plan in rounds.plan_offers(crew, PLANNING * weight, problem)? {
            rounds.want(&mut wanted, &routes.allocate(&plan, &offers), &offers);
        }
        rounds.take_bids(crew, FIRST_BIDS * weight, wanted)?;
        rounds.choose_winners(crew, STEPS[1]);

        let mut rng = Rng::seed_from_u64(crew.config.settings.seed);
        for left in (1..=LATER_ROUNDS).rev() {
            if crew.is_spent() {
                break;
            }
            let (quota, mut wanted) = ((most * books.len()).saturating_sub(rounds.bids.0.len()) / left, Wanted::new());
            // Every other variation is of the best of all.
            for turn in 0..4 * quota {
                let held = (turn % 2 == 1).then_some((turn / 2 + left) % books.len());
                let known = &rounds.best[held.unwrap_or(books.len())];
                routes
                    .vary(known, held, &mut rng)
                    .into_iter()
                    .for_each(|varied| rounds.want(&mut wanted, &varied, known));
                if wanted.len() >= quota || crew.is_spent() {
                    break;
                }
            }
            rounds.take_bids(crew, (1.0 - PLANNING - FIRST_BIDS) * weight / LATER_ROUNDS as f64, wanted)?;
            rounds.choose_winners(crew, STEPS[1]);
        }
        Ok(rounds)
    }

    /// The auctioneer's own plans for the offered requests.
    fn plan_offers(&self, crew: &mut Crew, weight: f64, problem: &Problem) -> Result<Vec<Plan>> {
        let piece = |held: usize| {
            let books = || self.books.iter().enumerate().filter(|own| own.0 != held).map(|own| own.1);
            let mut requests: Vec<usize> = books().flat_map(|book| book.offer.clone()).collect();
            let mut vehicles: Vec<usize> = books().flat_map(|book| book.vehicles.clone()).collect();
            [&mut requests, &mut vehicles].into_iter().for_each(|list| list.sort_unstable());
            Piece { requests, vehicles, hubs: Vec::new() }
        };
        let (view, all) = (bundles::public_view(problem, self.books)?, self.books.len());
        let mut plan = |share: f64, held: Range<usize>, initial: Option<&Plan>| -> Result<Vec<Plan>> {
            let pieces = held.map(piece).filter(|own| !own.vehicles.is_empty()).map(|own| (own, initial));
            let outcomes = solve(crew, ("forming bundles", share * weight), &view, &pieces.collect::<Vec<_>>(), 0)?;
            Ok(outcomes.into_iter().flatten().map(|outcome| outcome.plan).collect())
        };
        let mut plans = plan(WITH_ALL, all..all + PLANS, None)?;
        let best = plans.iter().min_by(|a, b| a.cost.total_cmp(&b.cost));
        plans.extend(plan(1.0 - WITH_ALL, 0..all, best)?);
        Ok(plans)
    }

    fn want(&self, wanted: &mut Wanted, allocation: &Allocation, from: &Allocation) {
        for (carrier, (bundle, from)) in allocation.iter().zip(from).enumerate() {
            let key = (carrier, bundle.clone());
            if !self.bids.0.contains_key(&key) {
                wanted.insert(key, from.clone());
            }
        }
    }

    /// A carrier bids for no bundle that it cannot serve, or that leaves it below its floor.
    fn take_bids(&mut self, crew: &mut Crew, weight: f64, wanted: Wanted) -> Result<()> {
        let piece = |((carrier, bundle), from): &((usize, Bundle), Bundle)| {
            let book = &self.books[*carrier];
            (book.piece(&book.offer, bundle), Some(self.bids.plan(*carrier, from).unwrap_or(&book.plan)))
        };
        // Every other bid is measured against the one for a carrier's own offer, so those are always made.
        let (own, others): (Vec<_>, Vec<_>) = wanted.into_iter().partition(|(key, _)| key.1 == self.books[key.0].offer);
        let (needed, wanted) = (own.len(), [own, others].concat());
        let outcomes =
            solve(crew, ("bidding", weight), self.free, &wanted.iter().map(piece).collect::<Vec<_>>(), needed)?;
        for (((carrier, bundle), _), outcome) in wanted.into_iter().zip(outcomes) {
            let Some(outcome) = outcome else {
                self.missed += 1;
                continue;
            };
            let (book, served) = (&self.books[carrier], outcome.plan.carriers[carrier].requests);
            let bids = bundle == book.offer || (outcome.verdict.is_complete() && served >= book.floor);
            self.bids.0.insert((carrier, bundle), bids.then_some(outcome.plan));
        }
        Ok(())
    }

    fn choose_winners(&mut self, crew: &Crew, steps: u64) {
        let all = self.books.len();
        for at in 0..=all {
            if let Some(better) =
                self.bids.improve(&self.best[at], (at < all).then_some(at), steps, &|| crew.is_spent())
            {
                self.best[at] = better;
            }
            if self.bids.cost(&self.best[at]) < self.bids.cost(&self.best[all]) {
                self.best[all] = self.best[at].clone();
            }
        }
    }
}
