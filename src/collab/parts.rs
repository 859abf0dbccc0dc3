//! Solving a problem as the separate problems that it consists of.
//!
//! Carriers alone, or depots with their own goods, do not affect each other. Searched as one, most of a stop's neighbours
//! are stops that it may never share a route with, and the result is a weak baseline that flatters collaboration.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::hash::Hash;

use super::crew::{Crew, Piece, Step};
use super::race::{Question, race};
use crate::error::Result;
use crate::model::spec::Request;
use crate::model::{Plan, Problem, Sharing};
use crate::propagation::Access;

/// The best plan at one level, and how far to trust its cost.
#[derive(Clone)]
pub(super) struct Answer {
    pub plan: Plan,
    /// By how much another seed's cost may differ.
    pub margin: Option<f64>,
    /// The fewest independent searches that any part has had.
    pub searches: usize,
    /// The fewest iterations that any part has had for each of its requests.
    pub effort: f64,
    /// The plans of the next best searches.
    pub rivals: Vec<Plan>,
    /// Worse plans, with other sets of hubs.
    pub beaten: Vec<Plan>,
}

impl Answer {
    /// A plan that has had no search.
    pub fn of(plan: Plan) -> Self {
        Self { plan, margin: None, searches: 0, effort: 0.0, rivals: Vec::new(), beaten: Vec::new() }
    }
}

/// `start` has no transfers, and `lead` is the best plan that is known.
pub(super) fn solve(
    crew: &Crew,
    step: Step,
    problem: &Problem,
    sharing: Sharing,
    [start, lead]: [Option<&Plan>; 2],
) -> Result<Answer> {
    // A hub may link any vehicles.
    let pieces = if sharing == Sharing::Transfer { Vec::new() } else { separate(problem, sharing) };
    let pieces = if pieces.len() < 2 { vec![Piece::whole(problem)] } else { pieces };
    let ask = |piece: Piece| {
        let [start, lead] =
            [start, lead].map(|plan| plan.map(|plan| problem.excerpt(plan, &piece.requests, &piece.vehicles)));
        Question::new(problem, piece, crew.config.clone().with_sharing(sharing), start).led_by(lead)
    };
    let mut questions: Vec<Question> = pieces.into_iter().map(ask).collect();
    race(crew, step, &mut questions)?;
    let in_place = |place: usize| {
        problem.joined(sharing, questions.iter().map(|own| &own.runs[place.min(own.runs.len() - 1)].plan)).0
    };
    let finalists = questions.iter().map(|question| question.best_few().len()).max().unwrap_or(0);
    Ok(Answer {
        plan: in_place(0),
        margin: questions.iter().try_fold(0.0, |sum: f64, question| Some(sum.hypot(question.margin()?))),
        searches: questions.iter().map(|question| question.searches).min().unwrap_or(0),
        effort: questions.iter().map(Question::effort).fold(f64::INFINITY, f64::min),
        rivals: (1..finalists).map(in_place).collect(),
        beaten: match &questions[..] {
            [whole] => whole.beaten.values().cloned().collect(),
            _ => Vec::new(),
        },
    })
}

/// Whether pooling lets any vehicle carry a request that it could not carry otherwise.
pub(super) fn can_pool(problem: &Problem) -> bool {
    let mut kinds = HashSet::new();
    let mut requests = problem.requests().iter().filter(|request| kinds.insert(needs(request)));
    requests.any(|request| {
        let allows = |vehicle, sharing| Access::of(vehicle, request, sharing).allows(Access::DIRECT);
        problem.vehicles().iter().any(|own| own.count > 0 && allows(own, Sharing::Pool) && !allows(own, Sharing::None))
    })
}

/// All that decides which vehicles may carry a request.
fn needs(request: &Request) -> impl Hash + Eq {
    let stops = [&request.pickup, &request.delivery].map(|task| task.as_ref().map(|task| &task.skills));
    (&request.carrier, &request.skills, (&request.depot, &request.depots), stops, request.return_load.is_empty())
}

/// Vehicles belong together if they can carry the same request, or count towards the same floor.
fn separate(problem: &Problem, sharing: Sharing) -> Vec<Piece> {
    let spec = &problem.spec;
    let mut groups: Vec<usize> = (0..spec.vehicles.len()).collect();
    let mut join = |members: Vec<usize>| {
        let mut old: Vec<usize> = members.iter().map(|&vehicle| groups[vehicle]).collect();
        old.sort_unstable();
        groups.iter_mut().filter(|group| old.binary_search(group).is_ok()).for_each(|group| *group = old[0]);
        members.first().copied()
    };
    let those = |test: &dyn Fn(usize) -> bool| (0..spec.vehicles.len()).filter(|&vehicle| test(vehicle)).collect();
    for carrier in spec.carriers.iter().filter(|carrier| carrier.min_requests > 0 && sharing != Sharing::None) {
        join(those(&|vehicle| spec.vehicles[vehicle].carrier.as_ref() == Some(&carrier.id)));
    }
    let mut known = HashMap::new();
    let anchors = spec.requests.iter().map(|request| {
        let may_carry = |vehicle: usize| Access::of(&spec.vehicles[vehicle], request, sharing).allows(Access::DIRECT);
        *known.entry(needs(request)).or_insert_with(|| join(those(&may_carry)))
    });
    let anchors: Vec<Option<usize>> = anchors.collect();
    if groups.is_empty() {
        return Vec::new();
    }
    let mut pieces = BTreeMap::new();
    for (vehicle, &group) in groups.iter().enumerate() {
        pieces.entry(group).or_insert_with(Piece::default).vehicles.push(vehicle);
    }
    for (request, anchor) in anchors.into_iter().enumerate() {
        // One that nobody may carry goes with its owner's vehicles, which gives the most telling reason for leaving it out.
        let owners = || spec.vehicles.iter().position(|vehicle| vehicle.carrier == spec.requests[request].carrier);
        pieces.entry(groups[anchor.or_else(owners).unwrap_or(0)]).and_modify(|piece| piece.requests.push(request));
    }
    pieces.into_values().collect()
}
