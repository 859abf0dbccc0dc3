//! What the joint plan would cost without each hub, without the buffer and without the floors.

use std::collections::HashMap;

use serde::Serialize;

use super::crew::{Crew, Piece};
use super::parts::Answer;
use super::race::{Question, race};
use super::served::{Common, are_comparable};
use crate::error::Result;
use crate::model::{Plan, Problem, Sharing, check};

/// The weights in the budget of the hubs' worth, of the buffer's price and of the floors' cost.
const HUBS: f64 = 2.5;
const BUFFER: f64 = 5.0;
const FLOORS: f64 = 1.0;

/// What one hub is worth.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct HubWorth {
    /// The hub's id.
    pub hub: String,
    /// Its latitude and longitude, or its `x` and `y`, in words.
    pub coordinates: Option<String>,
    /// Its address, or the nearest place that has a name.
    pub place: Option<String>,
    /// The vehicles that call in the joint plan.
    pub calls: usize,
    /// The requests that change vehicles there.
    pub transfers: usize,
    /// Its fixed and handling costs in that plan.
    pub cost: f64,
    /// The cost of the best plan without it, in which the other hubs remain. `None` if that was not searched for, or no
    /// plan without it serves as much.
    pub cost_without: Option<f64>,
    /// The most that it may cost in all before that plan is the cheaper.
    pub worth: Option<f64>,
    /// The margin round that, if it is used and there was time for independent searches. Other seeds fall outside it too
    /// often for a page to show it.
    pub worth_range: Option<[f64; 2]>,
}

/// The costs of plans with fewer rules.
#[derive(Default)]
pub(super) struct Freer {
    pub without_buffer: Option<f64>,
    pub without_floors: Option<f64>,
}

pub(super) struct WhatIf<'a> {
    problem: &'a Problem,
    /// Of hubs, buffer and floors. What is not asked has none.
    weights: [f64; 3],
    /// Plans of the whole problem that searches without a hub have found, and those that they began from.
    plans: Vec<Plan>,
    /// Those of the costs without a hub.
    margins: HashMap<String, f64>,
    pub freer: Freer,
}

impl<'a> WhatIf<'a> {
    pub fn new(problem: &'a Problem, crew: &Crew) -> Self {
        let asked = [
            (problem.hub_count() > 1 && !crew.is_quick, HUBS),
            (problem.hub_count() > 0 && crew.config.settings.buffer > 0.0, BUFFER),
            (problem.has_floors(), FLOORS),
        ];
        let weights = asked.map(|(is_asked, weight)| if is_asked { weight } else { 0.0 });
        Self { problem, weights, plans: Vec::new(), margins: HashMap::new(), freer: Freer::default() }
    }

    pub fn weight(&self) -> f64 {
        self.weights.iter().sum()
    }

    /// Searches without each hub that the joint plan uses. Should that give a better plan, it becomes the joint one.
    pub fn ask_about_hubs(&mut self, crew: &mut Crew, pool: &Plan, joint: &mut Answer) -> Result<()> {
        let (step, problem) = (crew.step("each hub's worth", self.weights[0]), self.problem);
        self.plans = [pool, &joint.plan].into_iter().chain(&joint.rivals).chain(&joint.beaten).cloned().collect();
        if crew.is_spent() {
            self.weights[0] = 0.0;
        }
        if self.weights[0] == 0.0 || joint.plan.hubs.is_empty() {
            return Ok(());
        }
        let (common, config) =
            (Common::new(problem, &joint.plan)?, crew.config.clone().with_sharing(Sharing::Transfer));
        let used = joint.plan.hubs.iter().map(|totals| &*totals.hub).filter(|hub| !problem.spec.needs_hub(hub));
        let problems = used.clone().map(|hub| common.problem().without_hub(hub)).collect::<Result<Vec<_>>>()?;
        let ask = |(hub, problem)| {
            let known = self.without(hub, &joint.plan).filter(|plan| plan.transfers() > 0).unwrap_or(&joint.plan);
            let question = Question::new(problem, Piece::whole(problem), config.clone(), Some(common.narrowed(pool)));
            question.led_by(Some(common.narrowed(known)))
        };
        let mut questions: Vec<Question> = used.clone().zip(&problems).map(ask).collect();
        race(crew, step, &mut questions)?;
        self.margins = used.zip(&questions).filter_map(|(hub, own)| Some((hub.to_owned(), own.margin()?))).collect();
        let standing = |plan: &Plan| check(problem, plan).map(|verdict| verdict.standing(plan, config.objective()));
        for question in &questions {
            let plan = common.widened(&question.runs[0].plan, &joint.plan);
            if are_comparable(problem, &plan, &joint.plan) && standing(&plan)? < standing(&joint.plan)? {
                joint.plan = plan.clone();
            }
            self.plans.push(plan);
        }
        Ok(())
    }

    /// Searches without the buffer, and without the floors.
    pub fn ask_about_rules(&mut self, crew: &mut Crew, pool: &Plan, joint: &Plan) -> Result<()> {
        let (common, config) = (Common::new(self.problem, joint)?, crew.config.clone().with_sharing(Sharing::Transfer));
        let mut ask = |name: &str, weight: f64, problem: &Problem, config| {
            if crew.is_spent() {
                return Ok(None);
            }
            let question = Question::new(problem, Piece::whole(problem), config, Some(common.narrowed(pool)));
            let (mut questions, step) = ([question.led_by(Some(common.narrowed(joint)))], crew.step(name, weight));
            race(crew, step, &mut questions).map(|()| Some(questions[0].runs[0].plan.cost))
        };
        if self.weights[1] > 0.0 {
            let mut config = config.clone();
            config.settings.buffer = 0.0;
            self.freer.without_buffer = ask("without the buffer", self.weights[1], common.problem(), config)?;
        }
        if self.weights[2] > 0.0 {
            self.freer.without_floors =
                ask("without floors", self.weights[2], &common.problem().without_floors(), config)?;
        }
        Ok(())
    }

    /// The cheapest known plan that does without a hub, and serves what the joint plan does.
    fn without(&self, hub: &str, joint: &Plan) -> Option<&Plan> {
        let suits =
            |plan: &&Plan| plan.hubs.iter().all(|own| own.hub != hub) && are_comparable(self.problem, plan, joint);
        self.plans.iter().filter(suits).min_by(|a, b| a.cost.total_cmp(&b.cost))
    }

    /// Of every hub, the most valuable first.
    pub fn worths(&self, pool: &Answer, joint: &Answer) -> Vec<HubWorth> {
        let (problem, margins, pool, joint) = (self.problem, [pool.margin, joint.margin], &pool.plan, &joint.plan);
        let is_known = self.weights[0] > 0.0 || problem.hub_count() == 1;
        let pooled = are_comparable(problem, pool, joint).then_some(pool.cost);
        let mut worths = Vec::new();
        for hub in problem.hubs() {
            let totals = joint.hubs.iter().find(|totals| totals.hub == hub.id).cloned().unwrap_or_default();
            let searched =
                self.without(&hub.id, joint).map(|plan| plan.cost).into_iter().chain(pooled).reduce(f64::min);
            let cost_without = if totals.calls == 0 { Some(joint.cost) } else { searched.filter(|_| is_known) };
            let worth = cost_without.map(|cost| (cost - joint.cost + totals.cost).max(0.0));
            let own = if problem.hub_count() == 1 { margins[0] } else { self.margins.get(&hub.id).copied() };
            let margin = own.zip(margins[1]).filter(|_| totals.calls > 0).map(|(own, joint)| own.hypot(joint));
            worths.push(HubWorth {
                hub: hub.id.clone(),
                coordinates: problem.coordinates(&hub.location, None),
                place: problem.whereabouts(hub),
                calls: totals.calls,
                transfers: totals.transfers,
                cost: totals.cost,
                cost_without,
                worth,
                worth_range: worth.zip(margin).map(|(worth, margin)| [(worth - margin).max(0.0), worth + margin]),
            });
        }
        worths.sort_by(|a, b| b.worth.unwrap_or(f64::INFINITY).total_cmp(&a.worth.unwrap_or(f64::INFINITY)));
        worths
    }
}
