//! One search of one problem: compile it, run the recipe, and check the best plan.

use std::collections::BTreeSet;

use super::Config;
use super::extensions::Extensions;
use super::finish::{Checked, Finisher};
use super::progress::Reporter;
use super::search::{Job, Search};
use crate::error::{Error, Result};
use crate::kernel::{Budget, OperatorStats, Score, State};
use crate::model::{Plan, Problem};
use crate::operators::gather::gather_visits;
use crate::operators::pool::Pool;
use crate::propagation::{Instance, Solution};

#[derive(Clone, Copy)]
pub(super) struct Pass<'a> {
    pub problem: &'a Problem,
    pub config: &'a Config,
    pub initial: Option<&'a Plan>,
    pub extensions: &'a Extensions<'a>,
    pub keeps_routes: bool,
}

pub(super) struct Found {
    pub checked: Checked,
    /// The search's own score for its best.
    pub score: Score,
    pub notes: Vec<String>,
    pub fell_back: bool,
    pub operators: Vec<OperatorStats>,
    /// The iterations that other threads have done beside those that the budget counts.
    pub helped: u64,
    pub pool: Option<Pool>,
}

impl Pass<'_> {
    pub fn run(self, budget: &mut Budget, reporter: &mut Reporter) -> Result<Found> {
        let Self { problem, config, initial, extensions, keeps_routes } = self;
        let (recipe, settings) = (config.recipe()?, &config.settings);
        let instance = Instance::new(problem, settings.sharing, settings.layout());
        let mut start = Solution::empty(&instance).map_err(|kind| {
            let cause =
                "this vehicle is required, but cannot drive from its start to its end within its shift, breaks and limits";
            Error::input(cause).at_key(format!("vehicles[{}]", instance.kinds[kind].members[0]))
        })?;
        let mut notes = Vec::new();
        if let Some(plan) = initial {
            start.adopt(problem, plan);
            notes.extend(repair_note(problem, plan, &start));
        }

        let job = Job { problem, recipe: &recipe, extensions, keeps_routes };
        let mut search = Search::new(job, start, config.thread_count(), reporter);
        search.run(budget);

        let Search { draft, stats: operators, helped, milestones, .. } = search;
        let finisher = Finisher { problem, objective: settings.objective, initial };
        let mut best = draft.best();
        if let Some(tidy) = instance.has_doors.then(|| best.freed()).flatten().filter(|tidy| tidy.cost() <= best.cost())
        {
            best = tidy;
        }
        gather_visits(&mut best);
        let (checked, fallback) = finisher.finish(&best, &milestones.solutions)?;
        let fell_back = fallback.is_some();
        notes.extend(fallback);
        Ok(Found { checked, score: draft.best_score(), notes, fell_back, operators, helped, pool: draft.pool })
    }
}

/// Says how the problem has moved on from an initial plan, if it has.
fn repair_note(problem: &Problem, plan: &Plan, start: &Solution) -> Option<String> {
    let stops = plan.routes.iter().flat_map(|route| &route.stops);
    let carried: BTreeSet<&str> = stops.filter_map(|stop| stop.request.as_deref()).collect();
    let absent = start.absent().iter().map(|&request| &problem.spec.requests[start.instance.requests[request].origin]);
    let (misfits, new): (Vec<_>, Vec<_>) = absent.partition(|request| carried.contains(&*request.id));
    let groups = [
        ("no longer fit where they were, planned anew", misfits.iter().map(|request| &*request.id).collect::<Vec<_>>()),
        (
            "not in it, planned anew",
            new.iter().filter(|request| request.prize.is_none()).map(|request| &*request.id).collect(),
        ),
        (
            "not in the problem, dropped",
            carried.iter().copied().filter(|id| problem.ids.requests.get(id).is_none()).collect(),
        ),
    ];
    let parts = groups.into_iter().filter(|(_, ids)| !ids.is_empty()).map(|(what, mut ids)| {
        ids.sort_unstable();
        let more = if ids.len() > 3 { format!(" and {} more", ids.len() - 3) } else { String::new() };
        format!("{what}: {}{more}", ids.iter().take(3).map(|id| format!("{id:?}")).collect::<Vec<_>>().join(", "))
    });
    let parts: Vec<String> = parts.collect();
    (!parts.is_empty()).then(|| format!("the initial plan was repaired; requests {}", parts.join("; ")))
}
