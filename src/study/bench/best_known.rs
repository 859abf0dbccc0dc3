//! The best-known value of an instance, under the rounding and the objective in force.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::formats::{sol, text};
use crate::model::{Objective, Problem, Rounding, Sharing, check};
use crate::solver::Config;
use crate::study::files::name_of;

const TABLE: &str = include_str!("../../../instances/best-known.csv");

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct BestKnown {
    pub cost: f64,
    /// If the fewest vehicles come first.
    pub vehicles: Option<usize>,
}

#[derive(Deserialize)]
struct Row {
    suite: String,
    instance: String,
    requests: usize,
    round: Rounding,
    vehicles: Option<usize>,
    cost: f64,
}

/// The values known for one instance, each with the rounding that it holds under.
pub struct Records(Vec<(BestKnown, Option<Rounding>)>);

impl Records {
    /// From a `.sol` beside the instance, then from the table.
    pub fn find(path: &Path, problem: &Problem) -> Self {
        let (name, has_prizes) = (name_of(path), problem.spec.requests.iter().any(|request| request.prize.is_some()));
        let rows = csv::Reader::from_reader(TABLE.as_bytes()).into_deserialize::<Row>().flatten();
        // The prize-collecting files have the names of those that they were made from.
        let rows = rows.filter(|row| {
            row.instance.eq_ignore_ascii_case(&name)
                && row.requests == problem.request_count()
                && has_prizes == (row.suite == "pcvrptw")
        });
        let listed = rows.map(|row| (BestKnown { cost: row.cost, vehicles: row.vehicles }, Some(row.round)));
        Self(beside(path, problem).into_iter().chain(listed).collect())
    }

    /// The value that applies. Failing that, the flags under which one would.
    pub fn under(&self, problem: &Problem, config: &Config) -> Result<BestKnown, Option<String>> {
        let lacks = |&(best, round): &(BestKnown, Option<Rounding>)| {
            let objective = if best.vehicles.is_some() { Objective::Vehicles } else { Objective::Cost };
            let flags = [
                round
                    .filter(|&round| problem.rounding().is_some_and(|own| coarseness(own) != coarseness(round)))
                    .map(|round| format!("--round {round}")),
                (objective != config.settings.objective).then(|| format!("--objective {objective}")),
                (problem.hub_count() > 0 && config.sharing() != Sharing::Transfer).then(|| "--sharing transfer".into()),
            ];
            flags.into_iter().flatten().collect::<Vec<_>>().join(" ")
        };
        self.0
            .iter()
            .find(|record| lacks(record).is_empty())
            .map(|record| record.0)
            .ok_or_else(|| self.0.first().map(lacks))
    }
}

/// Rounding to thousandths is how solvers that need integers do without rounding.
fn coarseness(rounding: Rounding) -> Rounding {
    if rounding == Rounding::Thousandth { Rounding::None } else { rounding }
}

/// A stated cost shows the rounding, and is taken to be the objective. SINTEF's files state none, and put vehicles first.
fn beside(path: &Path, problem: &Problem) -> Option<(BestKnown, Option<Rounding>)> {
    let text = text::read(&path.with_extension("sol")).ok()?;
    problem.rounding().into_iter().chain(Rounding::ALL).find_map(|round| {
        let problem = problem.clone().with_rounding(round);
        let (plan, stated) = sol::parse(&problem, &text, None).ok()?;
        let is_sintef = stated.is_none() && !text.contains('#');
        let fits =
            stated.map_or(!is_sintef || round == Rounding::None, |stated| sol::scale_of(stated, plan.cost).is_some());
        let best = BestKnown { cost: plan.cost, vehicles: is_sintef.then_some(plan.routes.len()) };
        (fits && check(&problem, &plan).ok()?.is_complete()).then_some((best, problem.rounding()))
    })
}
