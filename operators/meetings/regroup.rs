use rand::RngExt;
use rand::seq::IteratorRandom;

use super::reroute::{Posting, Rerouter};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::Draft;
use crate::propagation::{Regime, Solution};

/// A plan of more routes has all of a meeting sent elsewhere less often, in proportion, since that takes longer.
const CHEAP_ROUTES: f64 = 10.0;

/// Opens, closes, splits and merges meetings, by sending whole routes elsewhere. The feeders are then planned again.
///
/// ```text
/// open    a T b   x T y   u T v      a T b   x U y   u U v
/// close   a T b   x T y   u U v      a U b   x y     u U v
/// move    a T b   x T y              a U b   x U y
/// ```
#[derive(Default)]
pub struct Regroup {
    rerouter: Rerouter,
    postings: Vec<Posting>,
    /// For each kind, the vehicles that the postings leave.
    spare: Vec<usize>,
}

impl Regroup {
    /// The ways for a route to go to a meeting or to none: with its own vehicle if that may, or else with any to spare.
    fn options(&self, solution: &Solution, own: Posting, meeting: Option<usize>) -> Vec<Posting> {
        let may_attend = |&kind: &usize| meeting.is_none_or(|meeting| solution.may_attend(kind, meeting));
        let serves = |kind: usize| {
            let mut requests = solution.route(own.route).requests(solution.instance);
            let is_bound = solution.instance.kinds[own.kind].required;
            !is_bound && self.spare[kind] > 0 && requests.all(|request| solution.may_drive(own.route, kind, request))
        };
        let others = (0..self.spare.len()).filter(may_attend).filter(|&kind| serves(kind));
        let kinds: Vec<usize> = if may_attend(&own.kind) { vec![own.kind] } else { others.collect() };
        kinds.into_iter().map(|kind| Posting { kind, meeting, ..own }).collect()
    }

    /// The cheapest way to one of some meetings in which all of a route's stops fit, and what it adds to the cost.
    fn cheapest(&mut self, solution: &Solution, own: Posting, meetings: &[Option<usize>]) -> Option<(Posting, f64)> {
        let options: Vec<Posting> = meetings.iter().flat_map(|&meeting| self.options(solution, own, meeting)).collect();
        let quotes = options.into_iter().filter_map(|option| Some((option, self.rerouter.quote(solution, option)?)));
        quotes.min_by(|a, b| a.1.total_cmp(&b.1)).map(|(option, cost)| (option, cost - solution.route(own.route).cost))
    }

    fn add(&mut self, solution: &Solution, posting: Posting) {
        self.spare[solution.route(posting.route).kind] += 1;
        self.spare[posting.kind] = self.spare[posting.kind].saturating_sub(1);
        self.postings.push(posting);
    }

    /// Sends each route to a meeting that would cost less there.
    fn attract(&mut self, solution: &Solution, meeting: usize) {
        for &index in solution.driven() {
            let route = solution.route(index);
            let own = Posting::of(solution, index, route.calls.first().map_or(0, |call| call.position));
            let is_elsewhere = own.meeting.is_some_and(|own| own != meeting) && !route.is_idle();
            if is_elsewhere
                && self.postings.iter().all(|posting| posting.route != index)
                && let Some((posting, _)) =
                    self.cheapest(solution, own, &[Some(meeting)]).filter(|&(_, change)| change < 0.0)
            {
                self.add(solution, posting);
            }
        }
    }

    /// Sends each route of a meeting to the best of some others. One that fits none sheds stops. Feeders stay away if they
    /// are to be planned again.
    fn disperse(&mut self, solution: &Solution, meeting: usize, others: &[Option<usize>]) {
        for (index, position) in solution.attendees(meeting) {
            let own = Posting::of(solution, index, position);
            let is_feeder = solution.route(index).is_idle() && solution.regime() == Regime::Stocked;
            let best = (!is_feeder).then(|| self.cheapest(solution, own, others)).flatten().map(|best| best.0);
            let only = || self.options(solution, own, others[0]).pop().filter(|_| others.len() == 1 && !is_feeder);
            self.add(solution, best.or_else(only).unwrap_or(Posting { meeting: None, ..own }));
        }
    }

    /// Sends one truck of each depot from a meeting to another, which leaves both about as balanced as they were. Each is
    /// the one that loses least among a few.
    fn send_set(&mut self, solution: &Solution, from: usize, to: usize, rng: &mut Rng) {
        const TRIED: usize = 12;
        let site = |index: usize| solution.route(index).stops[0].site;
        let trucks = solution.attendees(from).filter(|own| !solution.route(own.0).is_idle()).sample(rng, TRIED);
        let quote = |(index, position)| self.cheapest(solution, Posting::of(solution, index, position), &[Some(to)]);
        let mut quotes: Vec<(Posting, f64)> = trucks.into_iter().filter_map(quote).collect();
        quotes.sort_by(|a, b| site(a.0.route).cmp(&site(b.0.route)).then(a.1.total_cmp(&b.1)));
        quotes.dedup_by_key(|quote| site(quote.0.route));
        quotes.into_iter().for_each(|(posting, _)| self.add(solution, posting));
    }
}

impl Ruin<Draft<'_>> for Regroup {
    fn ruin(&mut self, draft: &mut Draft, rng: &mut Rng) -> bool {
        let (meetings, seed) = (draft.solution.meetings(), draft.pick_seed(rng));
        let attended: Vec<usize> = (0..meetings.len()).filter(|&at| meetings[at].attendance > 0).collect();
        let open = (0..meetings.len()).filter(|&at| meetings[at].is_open());
        let Some((&from, to)) = attended.iter().choose(rng).zip(open.choose(rng)).filter(|&(&from, to)| from != to)
        else {
            return false;
        };
        let is_whole =
            rng.random::<f64>() * draft.solution.driven().len() as f64 <= CHEAP_ROUTES && draft.seeds.is_empty();
        if meetings[to].attendance == 0 && meetings[to].hub != meetings[from].hub && draft.seeds.is_empty() {
            let time = meetings[from].time;
            draft.solution.shift_meeting(to, time);
        }
        let solution = &draft.solution;
        self.postings.clear();
        self.spare.clear();
        self.spare.extend((0..solution.instance.kinds.len()).map(|kind| solution.spare(kind)));
        let rest = attended.iter().filter(|&&other| other != from).map(|&other| Some(other)).chain([None]);
        match rng.random_range(0..5) {
            0 if is_whole => self.attract(solution, to),
            1 if is_whole => self.disperse(solution, from, &rest.collect::<Vec<_>>()),
            2 if is_whole => self.disperse(solution, from, &[Some(to)]),
            3 if is_whole => {
                self.disperse(solution, from, &rest.chain([Some(to)]).collect::<Vec<_>>());
                self.attract(solution, to);
            }
            _ => self.send_set(solution, from, to, rng),
        }
        self.postings.dedup_by_key(|posting| posting.route);
        draft.needs_feeders = solution.regime() == Regime::Stocked;
        !self.postings.is_empty() && self.rerouter.post(draft, &self.postings) && draft.end_ruin(seed, rng)
    }
}
