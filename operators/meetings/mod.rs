//! Operators on the meetings of a solution whose calls are pinned: who attends them, when they are held, and who feeds them.

mod feeders;
mod hours;
mod regroup;
mod reroute;
mod reshape;
mod shift;
mod tariffs;
mod view;

use rand::RngExt;

pub use self::feeders::Feeders;
pub use self::hours::{MOST_WAVES, draw_meetings};
pub use self::regroup::Regroup;
pub use self::reshape::Reshape;
pub use self::shift::Shift;
pub use self::tariffs::{FINES_FROM, Tariffs};
pub use self::view::Meeting;
use super::Draft;
use crate::kernel::{Rng, Score, State};
use crate::propagation::{Regime, Solution};

/// The chance that the calls which a ruin has emptied end. They often stay, since others count on them.
const CLOSING_CHANCE: f64 = 0.25;

/// Settles a solution after a ruin.
pub(super) fn settle_ruin(draft: &mut Draft, rng: &mut Rng) -> bool {
    let (solution, closes) = (&mut draft.solution, rng.random_bool(CLOSING_CHANCE) && !draft.pending.is_empty());
    solution.let_calls_linger(!closes);
    let mut is_settled = solution.settle();
    if is_settled && closes && solution.regime() == Regime::Stocked {
        for at in 0..solution.edited().len() {
            let index = solution.edited()[at];
            if let [call] = solution.route(index).calls[..]
                && solution.route(index).is_idle()
                && solution.route(index).handovers.is_empty()
                && call.attends(solution.instance).is_some()
            {
                solution.drop_call(index, call.node);
            }
        }
        is_settled = solution.settle();
    }
    draft.forgiven = (solution.stocks().least_penalty() - draft.began.1).max(0.0);
    is_settled
}

/// Drops the calls that a recreate has left without a use, and brings the stocks up to date. Says whether the solution may
/// be within a limit.
pub(super) fn tidy(draft: &mut Draft, limit: Score, rng: &mut Rng) -> bool {
    if !draft.solution.remove_halves() {
        return false;
    }
    for at in 0..draft.solution.edited().len() {
        let index = draft.solution.edited()[at];
        drop_idle_calls(&mut draft.solution, index, false);
    }
    if draft.solution.regime() != Regime::Stocked || draft.absences.is_some() {
        return true;
    } else if draft.needs_feeders {
        feeders::replan(draft, rng);
    }
    let (Score { rank, cost }, stocks) = (draft.score(), draft.solution.stocks());
    let spare = if rank < limit.rank { f64::INFINITY } else { limit.cost - (cost - stocks.penalty()) };
    // An iteration that has put everything back is not worth a packing.
    let change = (draft.solution.cost() - draft.began.0).abs() + (stocks.least_penalty() - draft.began.1).abs();
    let has_changed = change > 1e-12 * cost || rank != limit.rank || draft.solution.has_shifted();
    has_changed && stocks.least_penalty() <= spare && {
        draft.solution.balance_stocks();
        draft.solution.charge_waste(spare)
    }
}

/// Drops each of a route's calls at which it has no load of its own, unless the room that it brings there is worth more. That
/// is judged by the flow if `is_exact`.
fn drop_idle_calls(solution: &mut Solution, index: usize, is_exact: bool) {
    let price = |solution: &mut Solution| match is_exact {
        true => {
            solution.balance_stocks();
            solution.hopeful_cost() + solution.stocks().penalty()
        }
        false => solution.hopeful_cost() + solution.stocks().least_penalty(),
    };
    for at in (0..solution.route(index).calls.len()).rev() {
        let route = solution.route(index);
        let Some(node) =
            route.calls.get(at).map(|call| call.node).filter(|&node| route.handovers_at(node).next().is_none())
        else {
            continue;
        };
        let (before, mark) = (price(solution), solution.mark());
        solution.drop_call(index, node);
        if !(solution.settle() && price(solution) <= before) {
            solution.undo(mark);
        }
    }
}
