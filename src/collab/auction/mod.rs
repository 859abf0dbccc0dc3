//! A combinatorial auction of paired requests, in five steps: offers, bundles, bids, winners and payments.

mod books;
mod bundles;
mod result;
mod rounds;
mod winners;

use std::collections::BTreeSet;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

pub use self::result::{AuctionResult, Bidder, Payments};

use self::books::Book;
use self::rounds::Rounds;
use super::crew::{Crew, LEAST_EFFORT, Piece};
use crate::error::{Error, Result};
use crate::model::{Plan, Problem, Sharing};
use crate::solver::{Config, prizes_note};

/// The weights in the budget of working alone, choosing offers, bidding, and the central plan. That is searched before the
/// bidding, which may use up the time, and again after it.
const WEIGHTS: [f64; 5] = [1.5, 0.5, 6.0, 1.2, 0.8];
const UNFINISHED: &str =
    "the auction is unfinished, and nothing was traded: there was too little time to plan each carrier alone";

/// One auction, with its options. The config's time limit covers all of it, and its sharing level plays no part.
#[must_use]
pub struct Auction<'a> {
    problem: &'a Problem,
    crew: Crew<'a>,
    offers: Option<usize>,
    bundles: usize,
    payments: Payments,
}

impl<'a> Auction<'a> {
    /// Prepares an auction in which each carrier offers three quarters of its paired requests, and bids on up to 512 bundles.
    pub fn new(problem: &'a Problem, config: &'a Config) -> Self {
        Self { problem, crew: Crew::new(config), offers: None, bundles: 512, payments: Payments::default() }
    }

    /// Sets how many requests each carrier offers. It picks those that it would save most by losing, and that lie farthest out.
    pub fn with_offers(self, offers: usize) -> Self {
        Self { offers: Some(offers), ..self }
    }

    /// Sets on about how many bundles each carrier bids, up to 100,000. Each bid is a solve.
    pub fn with_bundles(self, bundles: usize) -> Self {
        Self { bundles: bundles.min(100_000), ..self }
    }

    /// Sets how the gain is paid out.
    pub fn with_payments(self, payments: Payments) -> Self {
        Self { payments, ..self }
    }

    /// Counts the time limit from an earlier moment.
    pub fn started_at(mut self, began: Instant) -> Self {
        self.crew.began = began;
        self
    }

    /// Once the flag is set, the auction ends with the bids that it has.
    pub fn interrupt_on(mut self, interrupt: Arc<AtomicBool>) -> Self {
        self.crew.interrupt = interrupt;
        self
    }

    /// Calls `listener`, from any thread, with the step in hand and the share of the auction that is done.
    pub fn on_progress(mut self, listener: impl Fn(&str, f64) + Sync + 'a) -> Self {
        self.crew.listener = Some(Box::new(listener));
        self
    }

    /// Holds the auction, and makes a central plan to compare it with.
    ///
    /// # Errors
    ///
    /// Unless there are two carriers or more, some paired requests, and an owner for every request and vehicle.
    pub fn run(mut self) -> Result<AuctionResult> {
        self.check_problem()?;
        let (problem, free) = (self.problem, self.problem.without_floors());
        self.crew.plan(problem, WEIGHTS.iter().sum(), (problem.request_count() as f64 / 10.0).clamp(2.0, 120.0));
        let (mut books, unservable) = books::open(&mut self.crew, WEIGHTS[0], problem, &free)?;
        let is_poor = |book: &Book| book.effort < LEAST_EFFORT;
        let was_short = self.crew.is_timed() && books.iter().any(is_poor);
        let finished = !was_short && !self.crew.is_interrupted();
        if !finished {
            self.crew.give_up();
        }
        let apart = Plan::concatenated(Sharing::Pool, books.iter().map(|book| &book.plan));
        let early = self.central(WEIGHTS[3], &books, &apart)?;
        books::choose_offers(&mut self.crew, WEIGHTS[1], &free, &mut books, self.offers)?;
        let Rounds { bids, mut best, missed, .. } =
            Rounds::hold(&mut self.crew, WEIGHTS[2], [problem, &free], &books, self.bundles)?;

        let (own, won): (Vec<_>, _) =
            (books.iter().map(|book| book.offer.clone()).collect(), best.pop().unwrap_or_default());
        let gain = bids.cost(&own) - bids.cost(&won);
        let gains: Vec<f64> = match self.payments {
            Payments::Vcg => best.iter().map(|without| bids.cost(without) - bids.cost(&won)).collect(),
            Payments::Equal => vec![gain / own.len() as f64; own.len()],
        };
        let deficit = if self.payments == Payments::Vcg { gains.iter().sum::<f64>() - gain } else { 0.0 };
        let flat_fee = deficit.max(0.0) / own.len() as f64;

        let traded = Plan::concatenated(
            Sharing::Pool,
            won.iter().enumerate().filter_map(|(carrier, bundle)| bids.plan(carrier, bundle)),
        );
        let (plan, verdict) =
            problem.joined(Sharing::Pool, [&traded, &Plan::new(Sharing::Pool, Vec::new(), unservable.clone())]);
        let start = early.as_ref().filter(|early| early.cost < plan.cost).unwrap_or(&traded);
        let central = self.central(WEIGHTS[4], &books, start)?.or(early).map_or(plan.cost, |central| central.cost);
        let names = |bundle: &[usize]| bundle.iter().map(|&lot| problem.spec.requests[lot].id.clone()).collect();
        let bidder = |carrier: usize| {
            let [alone, cost] =
                [&own, &won].map(|bundles| bids.plan(carrier, &bundles[carrier]).map_or(0.0, |plan| plan.cost));
            let (offered, won, gain) = (names(&own[carrier]), names(&won[carrier]), gains[carrier]);
            let loses_with_fee = gain < flat_fee - 1e-9 * alone.max(flat_fee);
            Bidder {
                carrier: problem.spec.carriers[carrier].id.clone(),
                offered,
                won,
                alone,
                cost,
                receives: gain + cost - alone,
                gain,
                loses_with_fee,
            }
        };
        let mut notes: Vec<String> = verdict.faults.iter().map(|fault| fault.message.clone()).collect();
        if !finished {
            notes.insert(0, UNFINISHED.into());
        } else if missed > 0 || self.crew.is_interrupted() {
            notes.push("the auction ended before every bid was made, so a longer one may gain more".into());
        }
        if !unservable.is_empty() {
            notes.push(format!(
                "requests that their owners cannot serve alone take no part; there are {}",
                unservable.len()
            ));
        }
        notes.extend(prizes_note(problem, &plan, self.crew.config.objective()));
        notes.extend(self.crew.fallbacks());
        let (cost, alone) = (plan.cost, plan.cost + gain);
        Ok(AuctionResult {
            version: 1,
            finished,
            payments: self.payments,
            bundles: bids.0.keys().map(|key| &key.1).filter(|bundle| !bundle.is_empty()).collect::<BTreeSet<_>>().len(),
            alone,
            cost,
            central,
            share_of_central_saving: (alone - central > 1e-9 * alone).then(|| gain / (alone - central)),
            deficit,
            flat_fee,
            carriers: (0..own.len()).map(bidder).collect(),
            notes,
            plan,
        })
    }

    fn check_problem(&self) -> Result<()> {
        let spec = &self.problem.spec;
        if spec.carriers.len() < 2 {
            return Err(Error::input("an auction needs two carriers or more").at_key("carriers"));
        }
        let vehicle =
            spec.vehicles.iter().position(|vehicle| vehicle.carrier.is_none()).map(|at| format!("vehicles[{at}]"));
        let request =
            spec.requests.iter().position(|request| request.carrier.is_none()).map(|at| format!("requests[{at}]"));
        if let Some(key) = vehicle.or(request) {
            return Err(Error::input("in an auction this needs a carrier").at_key(key));
        }
        if spec.requests.iter().all(|request| request.tasks().count() < 2) {
            return Err(Error::input("an auction trades requests with a pickup and a delivery, and there are none")
                .at_key("requests"));
        }
        Ok(())
    }

    /// `None` if there is no time, or the search gave up a request to meet a floor, since its cost is then for other requests.
    fn central(&mut self, weight: f64, books: &[Book], start: &Plan) -> Result<Option<Plan>> {
        let mut requests: Vec<usize> = books.iter().flat_map(|book| book.requests.iter().copied()).collect();
        requests.sort_unstable();
        let piece = Piece { requests, ..Piece::whole(self.problem) };
        let outcomes =
            books::solve(&mut self.crew, ("the central plan", weight), self.problem, &[(piece, Some(start))], 0)?;
        Ok(outcomes.into_iter().flatten().find(|outcome| outcome.verdict.unserved == 0).map(|outcome| outcome.plan))
    }
}
