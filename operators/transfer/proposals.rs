//! Listing the transfer moves around a stop, for super-moves and for local search alike.

use smallvec::{SmallVec, smallvec};

use super::handoff::{Gauge, Handoff, compose};
use super::published::{Gift, gifts, handoffs};
use super::{feeder, meeting, swap};
use crate::kernel::local::{Change, Neighbourhood, Screening};
use crate::operators::{Draft, Move};
use crate::propagation::Solution;

/// A kind of transfer move.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Sm1,
    Sm2,
    Sm3,
    HubSwap,
    MoveMeeting,
    CloseMeeting,
    Refeed,
}

impl Kind {
    /// Each with its name in a config.
    pub const ALL: [(&str, Self); 7] = [
        ("sm1", Self::Sm1),
        ("sm2", Self::Sm2),
        ("sm3", Self::Sm3),
        ("hub_swap", Self::HubSwap),
        ("move_meeting", Self::MoveMeeting),
        ("close_meeting", Self::CloseMeeting),
        ("refeed", Self::Refeed),
    ];
}

/// A move that has passed the screen.
#[derive(Clone, Debug)]
pub struct Proposal {
    pub kind: Kind,
    /// An estimate until it has been tried.
    pub saving: f64,
    pub mv: Move,
    /// What it is made of, if it can share routes with others in a super-move.
    pub handoffs: SmallVec<[Handoff; 2]>,
}

pub struct Proposer {
    pub kinds: Vec<Kind>,
    pub longest_run: usize,
    gifts: Vec<Gift>,
    change: Change,
    mv: Move,
}

impl Proposer {
    pub fn new(kinds: Vec<Kind>, longest_run: usize) -> Self {
        Self { kinds, longest_run, gifts: Vec::new(), change: Change::default(), mv: Move::default() }
    }

    /// Adds the moves that hand a run beginning at a stop to one of the takers, and save more than `least` in distance.
    /// A taker is a route and the position after which it could call. Those of one route must be next to each other.
    pub fn for_run(
        &mut self,
        solution: &Solution,
        hub: usize,
        (giver, from): (usize, usize),
        takers: &[(usize, usize)],
        least: f64,
        out: &mut Vec<Proposal>,
    ) {
        let Self { kinds, gifts: list, change, mv, .. } = self;
        let gauge = Gauge { solution, hub };
        let mut add = |kind: Kind, handoffs: SmallVec<[Handoff; 2]>| {
            if kinds.contains(&kind) && solution.screen(compose(solution, hub, &handoffs, mv)) != Screening::Refused {
                solution.describe(mv, change);
                out.push(Proposal { kind, saving: -change.delta, mv: mv.clone(), handoffs });
            }
        };
        let may_take =
            |taker: usize| solution.instance.may_hand_over(solution.route(giver).kind, solution.route(taker).kind);
        list.clear();
        gifts(&gauge, giver, from, self.longest_run, list);
        for (at, &taker) in takers.iter().enumerate().filter(|(_, taker)| may_take(taker.0)) {
            for gift in &*list {
                handoffs(&gauge, gift, taker, least, &mut |kind, handoff| add(kind, smallvec![handoff]));
            }
            if kinds.contains(&Kind::HubSwap) && (at == 0 || takers[at - 1].0 != taker.0) {
                swap::swaps(&gauge, (giver, from), taker.0, self.longest_run, least, &mut |pair| {
                    add(Kind::HubSwap, pair.into())
                });
            }
        }
    }

    /// Adds the moves on a route's meeting at a hub that save more than `least`.
    pub fn for_meeting(&mut self, solution: &Solution, hub: usize, route: usize, least: f64, out: &mut Vec<Proposal>) {
        for &kind in self.kinds.iter().filter(|_| solution.route(route).call_at(hub).is_some()) {
            let moves = match kind {
                Kind::MoveMeeting => meeting::relocations,
                Kind::CloseMeeting => meeting::closures,
                Kind::Refeed => feeder::refeed,
                Kind::Sm1 | Kind::Sm2 | Kind::Sm3 | Kind::HubSwap => continue,
            };
            moves(solution, route, hub, &mut self.mv, &mut |mv| {
                solution.describe(mv, &mut self.change);
                let instance = solution.instance;
                let moved = solution
                    .route(route)
                    .handovers
                    .iter()
                    .map(|each| instance.handling_cost(each.request as usize, hub));
                let handling = instance.hubs[hub].fixed_cost + moved.sum::<f64>();
                if handling - self.change.delta > least && solution.screen(mv) != Screening::Refused {
                    out.push(Proposal {
                        kind,
                        saving: handling - self.change.delta,
                        mv: mv.clone(),
                        handoffs: SmallVec::new(),
                    });
                }
            });
        }
    }
}

/// The transfer moves as a neighbourhood for descent, tabu search and guided local search.
pub struct Transfers {
    proposer: Proposer,
    takers: Vec<(usize, usize)>,
    found: Vec<Proposal>,
}

/// The routes nearby that are tried as takers, and the hubs nearby that are tried beside those that the route calls at.
const NEAR_ROUTES: usize = 4;
const NEAR_HUBS: usize = 2;

impl Transfers {
    pub fn new(proposer: Proposer) -> Self {
        Self { proposer, takers: Vec::new(), found: Vec::new() }
    }
}

impl Neighbourhood<Draft<'_>> for Transfers {
    fn scan(&mut self, draft: &Draft, site: usize, emit: &mut dyn FnMut(&Move)) {
        let (solution, instance) = (&draft.solution, draft.solution.instance);
        let Some((own, position)) = solution.locate(site) else { return };
        let (route, first) = (solution.route(own), solution.route(own).stops[0].node as usize);
        let mut hubs: Vec<usize> = (0..instance.hubs.len()).collect();
        let way = |hub: usize| {
            route.call_at(hub).map_or_else(
                || instance.length(first, instance.hubs[hub].node) + instance.length(instance.hubs[hub].node, site),
                |_| 0.0,
            )
        };
        hubs.sort_by(|&a, &b| way(a).total_cmp(&way(b)));
        // A move that costs more than the arc into the stop is not worth listing, even for a search that goes uphill.
        let least = -route.stops[position - 1].arc.min(route.stops[position].arc) / 4.0;
        let mut near: SmallVec<[usize; NEAR_ROUTES]> = SmallVec::new();
        let routes = instance.neighbours.of(site).iter().filter_map(|&task| solution.route_of(task as usize));
        for other in routes
            .filter(|&other| solution.route(other).kind != route.kind || !route.calls.is_empty())
            .chain(solution.idle())
        {
            near.extend(Some(other).filter(|other| *other != own && near.len() < NEAR_ROUTES && !near.contains(other)));
        }
        for hub in hubs.into_iter().take(route.calls.len().max(NEAR_HUBS)) {
            self.takers.clear();
            near.iter()
                .for_each(|&taker| self.takers.extend(solution.call_places(taker, hub).map(|call| (taker, call))));
            self.proposer.for_run(solution, hub, (own, position), &self.takers, least, &mut self.found);
            self.proposer.for_meeting(solution, hub, own, least, &mut self.found);
        }
        self.found.drain(..).for_each(|proposal| emit(&proposal.mv));
    }
}
