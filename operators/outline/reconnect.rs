use rand::RngExt;

use super::strings::{Strings, close_emptied, pick_seed};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::ruin::Settings;
use crate::outline::{Outline, Route};

/// The chance that tails are swapped from the meetings on.
const AT_MEETINGS_CHANCE: f64 = 0.3;

/// Removes strings, then lets two of the routes swap tails: where they were cut, or from their meetings on. Each tail
/// then ends at another depot.
///
/// ```text
/// a T b . . c    x T y . . z
/// a T b z        x T y c
/// ```
pub struct Reconnect {
    strings: Strings,
    visits: [Vec<usize>; 2],
}

impl Reconnect {
    pub fn new(settings: Settings) -> Self {
        Self { strings: Strings::new(settings), visits: Default::default() }
    }

    /// Swaps what follows the given numbers of visits, if both routes can then be driven.
    fn swap(&mut self, outline: &mut Outline, routes: [usize; 2], kept: [usize; 2]) -> Option<bool> {
        let [a, b] = routes.map(|index| outline.route(index));
        let (mut shapes, calls) = ([a.shape, b.shape], [a.sums.call, b.sums.call]);
        let meeting =
            |side: usize, in_head: bool| shapes[side].meeting.filter(|_| (calls[side] <= kept[side]) == in_head);
        let meetings = [0, 1].map(|side| (meeting(side, true), meeting(1 - side, false)));
        for (side, (own, other)) in [(a, b), (b, a)].into_iter().enumerate() {
            self.visits[side].clear();
            self.visits[side].extend(own.visits().take(kept[side]).chain(other.visits().skip(kept[1 - side])));
            shapes[side].meeting = match meetings[side] {
                (Some(_), Some(_)) => return None,
                (head, tail) => head.or(tail),
            };
        }
        (0..2).try_for_each(|side| outline.quote(shapes[side], &self.visits[side]).map(drop))?;
        Some((0..2).all(|side| outline.rewrite(routes[side], shapes[side], &self.visits[side])))
    }
}

impl Ruin<Outline<'_>> for Reconnect {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        if !self.strings.cut_around(outline, pick_seed(outline, rng), 2, rng) {
            return false;
        }
        let at_meetings = rng.random_bool(AT_MEETINGS_CHANCE);
        let kept = |route: &Route, before: usize| match route.stops.iter().position(|stop| stop.node as usize == before)
        {
            Some(position) if !at_meetings => position,
            _ => route.sums.call,
        };
        for other in 1..self.strings.cuts.len() {
            let cuts = [self.strings.cuts[0], self.strings.cuts[other]];
            match self.swap(outline, cuts.map(|cut| cut.0), cuts.map(|cut| kept(outline.route(cut.0), cut.1))) {
                Some(true) => break,
                Some(false) => return false,
                None => {}
            }
        }
        close_emptied(outline, rng);
        true
    }
}
