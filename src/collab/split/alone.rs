//! Each carrier as a coalition of one, which may use hubs as any other does.

use super::game::Game;
use crate::collab::Level;
use crate::collab::crew::{Crew, Piece};
use crate::collab::parts::Answer;
use crate::collab::race::{Question, race};
use crate::collab::served::are_comparable;
use crate::error::Result;
use crate::model::{Plan, Problem, Sharing};

/// What the carriers do without each other.
pub struct Alone {
    /// Their plans side by side.
    pub plan: Plan,
    /// The sum of their costs. Each pays for the hubs that it uses, so this is more than the plan's if two use the same.
    cost: f64,
    /// By how much another seed's cost may differ.
    pub margin: Option<f64>,
}

impl Alone {
    pub fn level(&self, problem: &Problem, none: &Level) -> Level {
        let mut level = Level { searches: none.searches, ..Level::new(problem, self.plan.clone()) };
        level.costs.hubs += self.cost - level.cost;
        Level { cost: self.cost, ..level }
    }
}

impl Game<'_> {
    /// Gives each carrier its part of the plan at `none`.
    pub fn take_singles(&mut self, none: &Answer) {
        self.parties.settle_requests(&none.plan);
        for (party, cost) in self.parties.costs(&none.plan).into_iter().enumerate() {
            let Piece { requests, vehicles, .. } = self.parties.piece(&[party]);
            self.plans.insert(vec![party], Plan { cost, ..self.problem.excerpt(&none.plan, &requests, &vehicles) });
            let share = if cost > 0.0 { (cost / none.plan.cost).sqrt() } else { 0.0 };
            self.margins.extend(none.margin.map(|margin| (vec![party], share * margin)));
        }
    }

    /// Lets each carrier try its hubs, also for the requests that it could not serve without them. Returns the fewest
    /// iterations that any has had for each request.
    pub fn search_singles(&mut self, crew: &mut Crew, weight: f64, none: &Answer) -> Result<f64> {
        let (step, free) = (crew.step("each carrier with its hubs", weight), self.problem.without_floors());
        let pieces = (0..self.parties.names.len()).map(|party| (party, self.parties.piece_with_left_out(party)));
        let pieces =
            pieces.filter(|(_, own)| ![&own.requests, &own.vehicles, &own.hubs].iter().any(|list| list.is_empty()));
        let ask = |(party, piece): (usize, Piece)| {
            let start = free.excerpt(&none.plan, &piece.requests, &piece.vehicles);
            (party, Question::new(&free, piece, crew.config.clone().with_sharing(Sharing::Transfer), Some(start)))
        };
        let (parties, mut questions): (Vec<usize>, Vec<Question>) = pieces.map(ask).unzip();
        race(crew, step, &mut questions)?;
        for (&party, question) in parties.iter().zip(&questions) {
            let (best, piece) = (&question.runs[0], &question.piece);
            let start = free.excerpt(&none.plan, &piece.requests, &piece.vehicles);
            let is_mandatory = |id: &String| free.request(id).prize.is_none();
            let serves_more =
                best.unserved < start.unassigned.iter().filter(|entry| is_mandatory(&entry.request)).count();
            if serves_more
                || (are_comparable(&free, &best.plan, &start) && best.plan.cost < self.plans[&vec![party]].cost)
            {
                let mut plan = best.plan.clone();
                plan.unassigned.retain(|entry| !is_mandatory(&entry.request));
                self.parties.take_served(&plan);
                self.margins
                    .extend(question.margin().filter(|_| plan.transfers() > 0).map(|margin| (vec![party], margin)));
                self.plans.insert(vec![party], plan);
            }
        }
        Ok(questions.iter().map(Question::effort).fold(f64::INFINITY, f64::min))
    }

    /// Some of the carriers' plans side by side, and the others' parts of the plan at `none`. What none of them serves
    /// is listed as it is there.
    fn side_by_side(&self, none: &Plan, is_taken: impl Fn(&Plan) -> bool) -> Plan {
        let own = |party: usize| {
            let (plan, piece) = (&self.plans[&vec![party]], self.parties.piece(&[party]));
            if is_taken(plan) { plan.clone() } else { self.problem.excerpt(none, &piece.requests, &piece.vehicles) }
        };
        let mut plans: Vec<Plan> = (0..self.parties.names.len()).map(own).collect();
        let nobodys = none.unassigned.iter().filter(|entry| self.parties.is_nobodys(&entry.request));
        plans[0].unassigned.extend(nobodys.cloned());
        self.problem.joined(Sharing::Transfer, &plans).0
    }

    /// The plan at `none`, with whatever the carriers' searches have found without calling at a hub.
    pub fn without_hubs(&self, none: &Plan) -> Plan {
        self.side_by_side(none, |plan| plan.hubs.is_empty())
    }

    pub fn alone(&self, none: &Plan) -> Alone {
        let singles = || (0..self.parties.names.len()).map(|party| vec![party]);
        let margin = singles().try_fold(0.0, |sum: f64, party| Some(sum.hypot(*self.margins.get(&party)?)));
        let plan = self.side_by_side(none, |_| true);
        let shared: f64 = singles().flat_map(|party| &self.plans[&party].hubs).map(|hub| hub.cost).sum();
        let twice = shared - plan.hubs.iter().map(|hub| hub.cost).sum::<f64>();
        Alone { cost: plan.cost + twice.max(0.0), plan, margin }
    }
}
