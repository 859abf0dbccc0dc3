//! The plans at the three sharing levels, kept comparable with each other.

use std::collections::BTreeSet;

use super::Level;
use super::crew::{Crew, LEAST_EFFORT};
use super::parts::{self, Answer};
use super::served::{Common, are_comparable};
use super::split::Alone;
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
    /// Solves `none`. However short the time, the result is no worse than a solve's first plan. A search that was too short
    /// to judge savings by goes on, if there is the time for that.
    pub fn begin(crew: &mut Crew, problem: &'a Problem, weight: f64) -> Result<Self> {
        const NAME: &str = "each carrier alone";
        let step = crew.step(NAME, weight);
        let first = crew.first_plan(problem, Sharing::None)?;
        let unsearched = Answer::of(first);
        let seconds = step.seconds_left();
        let mut answer = match crew.is_spent() {
            true => unsearched,
            false => parts::solve(crew, step, problem, Sharing::None, [None, Some(&unsearched.plan)])?,
        };
        let lacking = seconds * (1.2 * LEAST_EFFORT / answer.effort - 1.0);
        if let Some(step) = crew.extra_step(NAME, lacking).filter(|_| answer.effort < LEAST_EFFORT) {
            let more = parts::solve(crew, step, problem, Sharing::None, [None, Some(&answer.plan)])?;
            answer = Answer { effort: answer.effort + more.effort, ..more };
        }
        Ok(Self { problem, objective: crew.config.objective(), answers: vec![answer], idle: 0 })
    }

    pub fn plan(&self, level: usize) -> &Plan {
        &self.answers[level].plan
    }

    fn standing(&self, plan: &Plan) -> Result<Standing> {
        check(self.problem, plan).map(|verdict| verdict.standing(plan, self.objective))
    }

    /// Solves the next level, for the requests that its `baseline` serves unless it can serve more. One without a weight
    /// allows nothing new. `lead` is a plan for it that is known already.
    pub fn add(
        &mut self,
        crew: &mut Crew,
        sharing: Sharing,
        weight: f64,
        [baseline, lead]: [Option<&Plan>; 2],
    ) -> Result<()> {
        let (problem, below) = (self.problem, &self.answers[self.answers.len() - 1]);
        let (before, name) = (&below.plan, if sharing == Sharing::Pool { "pooling" } else { "transfers" });
        if weight == 0.0 || crew.is_spent() {
            self.idle += usize::from(self.idle + 1 == self.answers.len());
            let plan = problem.joined(sharing, [before]).0;
            self.answers.push(if weight == 0.0 { Answer { plan, ..below.clone() } } else { Answer::of(plan) });
            return Ok(());
        }
        let baseline = baseline.unwrap_or(self.plan(0));
        let lead = match lead {
            Some(lead) if self.standing(lead)? < self.standing(before)? => lead,
            _ => before,
        };
        let mut solve = |share: f64, problem: &Problem, plans: [&Plan; 2]| {
            let step = crew.step(name, share * weight);
            parts::solve(crew, step, problem, sharing, plans.map(Some))
        };
        let common = Common::new(problem, baseline)?;
        let answer = if common.is_whole() || !are_comparable(problem, before, baseline) {
            solve(1.0, problem, [before, lead])?
        } else {
            let same = solve(1.0 - SERVING_MORE, common.problem(), [&common.narrowed(before), &common.narrowed(lead)])?;
            let more = solve(SERVING_MORE, problem, [before, &common.widened(&same.plan, before)])?;
            let same = Answer { plan: common.widened(&same.plan, &more.plan), ..same };
            let lack = |plan: &Plan| check(problem, plan).map(|verdict| (verdict.faults.len(), verdict.unserved));
            match are_comparable(problem, &more.plan, &same.plan) {
                true if self.standing(&more.plan)? < self.standing(&same.plan)? => Answer { plan: more.plan, ..same },
                false if lack(&more.plan)? < lack(&same.plan)? => more,
                _ => same,
            }
        };
        // Searches that begin from the pooled plan, and add no transfer, say nothing of how settled that plan is.
        let is_inherited = sharing == Sharing::Transfer && answer.plan.transfers() == 0;
        let answer = match answer.margin.zip(below.margin) {
            Some((own, margin)) if is_inherited && margin > own => {
                Answer { margin: Some(margin), searches: below.searches, ..answer }
            }
            _ => answer,
        };
        self.answers.push(answer);
        Ok(())
    }

    /// Gives a plan to each level whose rules it keeps, if it serves the same requests and is better. Says whether any took it.
    pub fn offer(&mut self, plan: &Plan) -> Result<bool> {
        let mut is_taken = false;
        for level in 0..self.answers.len() {
            let (plan, verdict) = self.problem.joined(self.plan(level).sharing, [plan]);
            if are_comparable(self.problem, &plan, self.plan(level))
                && verdict.is_valid()
                && verdict.standing(&plan, self.objective) < self.standing(self.plan(level))?
            {
                (self.answers[level].plan, is_taken) = (plan, true);
            }
        }
        Ok(is_taken)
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

    /// Each level's figures, and those of the carriers `alone` with their hubs, which are those of `none` if there is
    /// nobody to work with. Only a finished study has savings. Adds notes on what qualifies them.
    pub fn judged(
        self,
        alone: Option<Alone>,
        is_finished: bool,
        notes: &mut Vec<String>,
    ) -> Result<(Level, Vec<Level>)> {
        let Self { problem, answers, idle, .. } = self;
        let margins: Vec<Option<f64>> = answers.iter().map(|answer| answer.margin).collect();
        let level = |answer: Answer| Level { searches: answer.searches, ..Level::new(problem, answer.plan) };
        let mut levels: Vec<Level> = answers.into_iter().map(level).collect();
        let none = levels[0].clone();
        let (mut alone, alone_margin) =
            alone.map_or((none.clone(), margins[0]), |own| (own.level(problem, &none), own.margin));
        if !is_finished {
            return Ok((alone, levels));
        }
        alone.saving = saving(problem, &alone, &none);
        if levels.iter().all(|level| are_comparable(problem, &level.plan, &none.plan)) && none.unserved > 0 {
            notes.push(format!(
                "every level leaves out {} of the mandatory requests, the same ones, so that the costs can be compared",
                none.unserved
            ));
        }
        // Each is set against carriers that have the same means: without hubs, and with them.
        for (number, baseline, before) in [(1, &none, margins[0]), (2, &alone, alone_margin)] {
            let level = &mut levels[number];
            level.saving = saving(problem, level, baseline);
            notes.extend(qualifications(problem, level, baseline)?);
            let margin = before
                .zip(margins[number])
                .map(|(before, after)| before.hypot(after) / baseline.cost.max(f64::MIN_POSITIVE));
            let margin = if number <= idle { Some(0.0) } else { margin };
            let least = if problem.has_floors() { f64::NEG_INFINITY } else { 0.0 };
            let range =
                |(saving, margin): (f64, f64)| [(saving - margin).max(least.min(saving)), (saving + margin).min(1.0)];
            level.saving_range = level.saving.zip(margin).map(range);
        }
        Ok((alone, levels))
    }
}

fn saving(problem: &Problem, level: &Level, baseline: &Level) -> Option<f64> {
    let share = if baseline.cost > 0.0 { 1.0 - level.cost / baseline.cost } else { 0.0 };
    are_comparable(problem, &level.plan, &baseline.plan).then_some(share)
}

/// Notes on what qualifies a level's saving.
fn qualifications(problem: &Problem, level: &Level, alone: &Level) -> Result<Vec<String>> {
    let (mut notes, sharing) = (Vec::new(), level.sharing);
    let absent =
        |level: &Level| level.plan.unassigned.iter().map(|entry| entry.request.clone()).collect::<BTreeSet<_>>();
    if let Some(example) = absent(level).symmetric_difference(&absent(alone)).next() {
        let difference = match level.served == alone.served {
            true => format!("different requests, such as {example:?}"),
            false => format!("different numbers of requests ({} and {})", level.served, alone.served),
        };
        let meaning = match level.saving {
            Some(_) => "the costs include the prizes left out",
            None => "their costs are not comparable, so no saving is stated or split",
        };
        notes.push(format!("{sharing} and the carriers alone serve {difference}; {meaning}"));
    }
    notes.extend(check(problem, &level.plan)?.faults.iter().map(|fault| format!("at {sharing}, {}", fault.message)));
    if level.saving.is_some_and(|saving| saving < -1e-9) && problem.has_floors() {
        notes.push(format!("{sharing} costs more than working alone, where min_requests does not apply"));
    }
    Ok(notes)
}
