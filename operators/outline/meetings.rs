use rand::RngExt;
use rand::seq::IteratorRandom;

use super::reroot::{Rerooter, shapes_at};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::outline::{Outline, Shape};

/// A plan of more routes is tried less often, in proportion, since that takes longer.
const CHEAP_ROUTES: f64 = 10.0;

/// Opens, closes, splits and merges meetings, by sending whole routes elsewhere. The feeder trips are then planned again.
///
/// ```text
/// open    a T b   x T y   u T v      a T b   x U y   u U v
/// close   a T b   x T y   u U v      a U b   x y     u U v
/// move    a T b   x T y              a U b   x U y
/// ```
#[derive(Default)]
pub struct Meetings {
    rerooter: Rerooter,
}

impl Meetings {
    /// The cheapest shape for a route at one of some meetings, if all its stops fit in any.
    fn cheapest(&mut self, outline: &mut Outline, index: usize, meetings: &[Option<usize>]) -> Option<(Shape, f64)> {
        let shapes: Vec<Shape> = meetings.iter().flat_map(|&meeting| shapes_at(outline, index, meeting)).collect();
        let quotes = shapes.into_iter().filter_map(|shape| Some((shape, self.rerooter.quote(outline, index, shape)?)));
        quotes.min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// Sends each route to a meeting that would cost less there. Says whether any went.
    fn attract(&mut self, outline: &mut Outline, meeting: usize) -> Option<bool> {
        let mut any = false;
        for index in routes_where(outline, |shape| shape.meeting.is_some_and(|own| own != meeting)) {
            let cost = outline.route(index).sums.cost;
            if let Some((shape, _)) = self.cheapest(outline, index, &[Some(meeting)]).filter(|&(_, new)| new < cost) {
                self.rerooter.apply(outline, index, shape).then_some(())?;
                any = true;
            }
        }
        Some(any)
    }

    /// Sends each route of a meeting to the best of some others. One that fits none sheds stops, or is dissolved.
    fn disperse(&mut self, outline: &mut Outline, meeting: usize, others: &[Option<usize>]) -> bool {
        routes_where(outline, |shape| shape.meeting == Some(meeting)).into_iter().all(|index| {
            let fallback = shapes_at(outline, index, others[0]).first().copied().filter(|_| others.len() == 1);
            match self.cheapest(outline, index, others).map(|(shape, _)| shape).or(fallback) {
                Some(shape) => self.rerooter.apply(outline, index, shape),
                None => {
                    outline.dissolve(index);
                    true
                }
            }
        })
    }
}

fn routes_where(outline: &Outline, test: impl Fn(Shape) -> bool) -> Vec<usize> {
    outline.routes().filter(|(_, route)| test(route.shape)).map(|(index, _)| index).collect()
}

impl Ruin<Outline<'_>> for Meetings {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        let count = outline.meetings().len();
        if rng.random::<f64>() * outline.route_count() as f64 > CHEAP_ROUTES {
            return false;
        }
        let attended: Vec<usize> = (0..count).filter(|&meeting| outline.attendance(meeting) > 0).collect();
        let (Some(&from), to) = (attended.iter().choose(rng), rng.random_range(0..count)) else { return false };
        if from == to {
            return false;
        }
        if outline.model.minds_time
            && outline.attendance(to) == 0
            && outline.meetings()[to].hub != outline.meetings()[from].hub
        {
            let time = outline.model.meeting_time(outline.meetings()[to].hub, outline.meetings()[from].time());
            outline.shift(to, time, &mut Vec::new());
        }
        outline.needs_feeders = true;
        let rest = attended.iter().filter(|&&other| other != from).map(|&other| Some(other)).chain([None]);
        match rng.random_range(0..4) {
            0 => self.attract(outline, to) == Some(true),
            1 => self.disperse(outline, from, &rest.collect::<Vec<_>>()),
            2 => self.disperse(outline, from, &[Some(to)]),
            _ => {
                self.disperse(outline, from, &rest.chain([Some(to)]).collect::<Vec<_>>())
                    && self.attract(outline, to).is_some()
            }
        }
    }
}
