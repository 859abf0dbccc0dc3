//! The plans at the three sharing levels, kept comparable with each other.

use std::collections::BTreeSet;

use super::Level;
use super::crew::Crew;
use super::parts::{self, Answer};
use super::served::{Common, are_comparable};
use crate::error::{Error, Result};
use crate::model::{Objective, Plan, Problem, Rule, Sharing, Standing, check};

/// Where `none` leaves requests out, the share of a level's weight in which it tries to serve those too.
const SERVING_MORE: f64 = 0.5;

pub(super) struct Levels<'a> {
    problem: &'a Problem,
    objective: Objective,
    /// From `none` upwards.
    pub answers: Vec<Answer>,
    /// The levels that allow nothing more than `none`, and so have its plan.
    idle: usize,
}

impl<'a> Levels<'a> {
    /// Solves `none`.
    pub fn begin(crew: &mut Crew, problem: &'a Problem, weight: f64) -> Result<Self> {
        let step = crew.step("each carrier alone", weight);
        let answers = vec![parts::solve(crew, step, problem, Sharing::None, [None; 2])?];
        Ok(Self { problem, objective: crew.config.objective(), answers, idle: 0 })
    }

    pub fn plan(&self, level: usize) -> &Plan {
        &self.answers[level].plan
    }

    fn standing(&self, plan: &Plan) -> Result<Standing> {
        check(self.problem, plan).map(|verdict| verdict.standing(plan, self.objective))
    }

    /// Solves the next level, for the requests that `none` serves unless it can serve more. One without a weight allows
    /// nothing new. `lead` is a plan for it that is known already.
    pub fn add(&mut self, crew: &mut Crew, sharing: Sharing, weight: f64, lead: Option<Plan>) -> Result<()> {
        let (problem, below) = (self.problem, &self.answers[self.answers.len() - 1]);
        let (before, name) = (&below.plan, if sharing == Sharing::Pool { "pooling" } else { "transfers" });
        if weight == 0.0 {
            self.idle += usize::from(self.idle + 1 == self.answers.len());
            let same = Answer { plan: problem.joined(sharing, [before]).0, ..below.clone() };
            self.answers.push(same);
            return Ok(());
        }
        let lead = match lead {
            Some(lead) if self.standing(&lead)? < self.standing(before)? => lead,
            _ => before.clone(),
        };
        let mut solve = |share: f64, problem: &Problem, plans: [&Plan; 2]| {
            let step = crew.step(name, share * weight);
            parts::solve(crew, step, problem, sharing, plans.map(Some))
        };
        let common = Common::new(problem, self.plan(0))?;
        let answer = if common.is_whole() || !are_comparable(problem, before, self.plan(0)) {
            solve(1.0, problem, [before, &lead])?
        } else {
            let same =
                solve(1.0 - SERVING_MORE, common.problem(), [&common.narrowed(before), &common.narrowed(&lead)])?;
            let more = solve(SERVING_MORE, problem, [before, &common.widened(&same.plan, before)])?;
            let same = Answer { plan: common.widened(&same.plan, &more.plan), ..same };
            let lack = |plan: &Plan| check(problem, plan).map(|verdict| (verdict.faults.len(), verdict.unserved));
            match are_comparable(problem, &more.plan, &same.plan) {
                true if self.standing(&more.plan)? < self.standing(&same.plan)? => Answer { plan: more.plan, ..same },
                false if lack(&more.plan)? < lack(&same.plan)? => more,
                _ => same,
            }
        };
        self.answers.push(answer);
        Ok(())
    }

    /// Gives the top level a plan if that serves the same requests and is better, and says whether it is.
    pub fn offer(&mut self, plan: Plan) -> Result<bool> {
        let top = self.answers.len() - 1;
        let is_better = are_comparable(self.problem, &plan, self.plan(top))
            && self.standing(&plan)? < self.standing(self.plan(top))?;
        if is_better {
            self.answers[top].plan = plan;
        }
        Ok(is_better)
    }

    /// Gives each level the plan of the one above, if that keeps its rules and is better. What came only from searching for
    /// longer then counts as no saving.
    pub fn even_out(&mut self) -> Result<()> {
        for lower in (0..self.answers.len() - 1).rev() {
            let own = check(self.problem, self.plan(lower))?;
            if let Some(fault) = own.faults.iter().find(|fault| fault.rule != Rule::MinRequests) {
                return Err(Error::internal(format_args!("the checker rejects the plan: {fault}")));
            }
            let (plan, verdict) = self.problem.joined(self.plan(lower).sharing, [self.plan(lower + 1)]);
            if verdict.is_valid()
                && verdict.standing(&plan, self.objective) < own.standing(self.plan(lower), self.objective)
            {
                self.answers[lower].plan = plan;
            }
        }
        Ok(())
    }

    /// Each level's figures, with the savings that can be stated. Adds notes on what qualifies them.
    pub fn judged(self, notes: &mut Vec<String>) -> Result<Vec<Level>> {
        let Self { problem, answers, idle, .. } = self;
        let margins: Vec<Option<f64>> = answers.iter().map(|answer| answer.margin).collect();
        let level = |answer: Answer| Level { searches: answer.searches, ..Level::new(problem, answer.plan) };
        let mut levels: Vec<Level> = answers.into_iter().map(level).collect();
        notes.extend(judge(problem, &mut levels)?);
        let (alone, least) = (levels[0].cost, if problem.has_floors() { f64::NEG_INFINITY } else { 0.0 });
        for (number, level) in levels.iter_mut().enumerate().skip(1) {
            let margin = margins[0]
                .zip(margins[number])
                .map(|(before, after)| before.hypot(after) / alone.max(f64::MIN_POSITIVE));
            let margin = if number <= idle { Some(0.0) } else { margin };
            let range =
                |(saving, margin): (f64, f64)| [(saving - margin).max(least.min(saving)), (saving + margin).min(1.0)];
            level.saving_range = level.saving.zip(margin).map(range);
        }
        Ok(levels)
    }
}

/// Fills in the savings that can be stated, and returns notes on what qualifies them.
fn judge(problem: &Problem, levels: &mut [Level]) -> Result<Vec<String>> {
    let mut notes = Vec::new();
    let [alone, together @ ..] = levels else { return Ok(notes) };
    if together.iter().all(|level| are_comparable(problem, &level.plan, &alone.plan)) && alone.unserved > 0 {
        notes.push(format!(
            "every level leaves out {} of the mandatory requests, the same ones, so that the costs can be compared",
            alone.unserved
        ));
    }
    let absent =
        |level: &Level| level.plan.unassigned.iter().map(|entry| entry.request.clone()).collect::<BTreeSet<_>>();
    for level in together {
        let (sharing, comparable) = (level.sharing, are_comparable(problem, &level.plan, &alone.plan));
        level.saving = comparable.then(|| if alone.cost > 0.0 { 1.0 - level.cost / alone.cost } else { 0.0 });
        if let Some(example) = absent(level).symmetric_difference(&absent(alone)).next() {
            let difference = match level.served == alone.served {
                true => format!("different requests, such as {example:?}"),
                false => format!("different numbers of requests ({} and {})", level.served, alone.served),
            };
            let meaning = match comparable {
                true => "the costs include the prizes left out",
                false => "their costs are not comparable, so no saving is stated or split",
            };
            notes.push(format!("{sharing} and none serve {difference}; {meaning}"));
        }
        notes
            .extend(check(problem, &level.plan)?.faults.iter().map(|fault| format!("at {sharing}, {}", fault.message)));
        if level.saving < Some(-1e-9) && comparable && problem.has_floors() {
            notes.push(format!("{sharing} costs more than none, where min_requests does not apply"));
        }
    }
    Ok(notes)
}
