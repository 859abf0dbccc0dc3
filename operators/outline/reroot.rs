//! Giving a route another vehicle or meeting, with as much of its order as fits.

use crate::outline::{Outline, Place, Ride, Shape};

/// Working space.
#[derive(Default)]
pub(super) struct Rerooter {
    tasks: Vec<usize>,
    visits: Vec<usize>,
    best: Vec<usize>,
}

impl Rerooter {
    /// What a route's stops would cost under a shape, if they all fit: in their order, with the meeting at any place that
    /// their goods allow; or as a ring that is opened at the best arc.
    pub fn quote(&mut self, outline: &mut Outline, index: usize, shape: Shape) -> Option<f64> {
        let (model, hub) = (outline.model, outline.hub_node(shape));
        self.tasks.clear();
        self.tasks.extend(outline.route(index).tasks(model));
        let is_shared = |task: usize, is_pickup| {
            model.ride(task, shape.kind) == Ride::Shared && model.errands[task].is_pickup == is_pickup
        };
        let mut record = None;
        for turned in [false, true] {
            if turned && !self.turn(outline, shape) {
                break;
            }
            let first = self.tasks.iter().rposition(|&task| is_shared(task, true)).map_or(0, |last| last + 1);
            let last = self.tasks.iter().position(|&task| is_shared(task, false)).unwrap_or(self.tasks.len());
            for call in first..=if hub.is_some() { last } else { 0 } {
                self.visits.clear();
                self.visits.extend(self.tasks[..call].iter().chain(&hub).chain(&self.tasks[call..]));
                if let Some(cost) =
                    outline.quote(shape, &self.visits).filter(|&cost| record.is_none_or(|best| cost < best))
                {
                    record = Some(cost);
                    std::mem::swap(&mut self.best, &mut self.visits);
                }
            }
        }
        record
    }

    /// Opens the ring of tasks where that is shortest, and says whether that is somewhere new.
    fn turn(&mut self, outline: &Outline, shape: Shape) -> bool {
        let (instance, count) = (outline.model.instance, self.tasks.len());
        let (start, hub) = (instance.kinds[shape.kind].start, outline.hub_node(shape));
        let is_homeward = self.tasks.first().is_some_and(|&task| outline.model.errands[task].is_pickup);
        let (from, to) =
            if is_homeward { (start, hub.unwrap_or(start + 1)) } else { (hub.unwrap_or(start), start + 1) };
        let length = |first: usize| {
            let (first, last) = (self.tasks[first], self.tasks[(first + count - 1) % count]);
            instance.length(from, first) + instance.length(last, to) - instance.length(last, first)
        };
        let best = (0..count).min_by(|&a, &b| length(a).total_cmp(&length(b))).unwrap_or(0);
        self.tasks.rotate_left(best);
        best > 0
    }

    /// Gives a route a shape. If its stops do not all fit, those that do not are left for recreating.
    pub fn apply(&mut self, outline: &mut Outline, index: usize, shape: Shape) -> bool {
        if self.quote(outline, index, shape).is_some() {
            return outline.rewrite(index, shape, &self.best);
        }
        let first = outline.pending.len();
        outline.dissolve(index);
        if !outline.rewrite(index, shape, outline.hub_node(shape).as_slice()) {
            return false;
        }
        for turn in first..outline.pending.len() {
            let task = outline.pending[turn];
            if let Some((position, _)) = outline.cheapest_on(task, index, (f64::INFINITY, 0.0), |_| false)
                && (!outline.model.needs_verdicts || outline.admits(task, Place::On(index, position)))
                && !outline.insert(task, Place::On(index, position))
            {
                return false;
            }
        }
        let mut pending = std::mem::take(&mut outline.pending);
        pending.retain(|&task| outline.route_of(task).is_none());
        outline.pending = pending;
        true
    }
}

/// The shapes in which a route could attend a meeting or none: with its own vehicle if that may, or else any to spare.
pub(super) fn shapes_at(outline: &Outline, index: usize, meeting: Option<usize>) -> Vec<Shape> {
    let (route, model) = (outline.route(index), outline.model);
    let own = Shape { meeting, ..route.shape };
    if outline.allows(own) {
        return vec![own];
    }
    let serves = |kind: usize| route.tasks(model).all(|task| model.ride(task, kind) != Ride::Barred);
    let shapes = (0..model.trucks.len()).map(|kind| Shape { kind, meeting });
    shapes.filter(|&shape| outline.allows(shape) && outline.has_spare(shape.kind) && serves(shape.kind)).collect()
}
