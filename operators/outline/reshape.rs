use rand::RngExt;
use rand::seq::{IndexedRandom, IteratorRandom};

use super::reroot::{Rerooter, shapes_at};
use super::strings::{Strings, pick_seed};
use crate::kernel::Rng;
use crate::kernel::alns::Ruin;
use crate::operators::ruin::Settings;
use crate::outline::{Outline, Ride, Shape};

/// Removes strings, then sends the seed's route to another meeting or to none, or gives it another vehicle. The room
/// that it brings goes with it.
///
/// ```text
/// a T b . . c
/// a U b c
/// ```
pub struct Reshape {
    strings: Strings,
    rerooter: Rerooter,
}

impl Reshape {
    pub fn new(settings: Settings) -> Self {
        Self { strings: Strings::new(settings), rerooter: Rerooter::default() }
    }

    /// Mostly the meeting of a route nearby.
    fn draw_meeting(&self, outline: &Outline, rng: &mut Rng) -> Option<usize> {
        match self.strings.cuts[1..].choose(rng) {
            Some(&(other, _)) if rng.random_ratio(2, 3) => outline.route(other).shape.meeting,
            _ if rng.random_ratio(1, 4) => None,
            _ => Some(rng.random_range(0..outline.meetings().len())),
        }
    }
}

impl Ruin<Outline<'_>> for Reshape {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        let (model, seed) = (outline.model, pick_seed(outline, rng));
        let Some(index) = outline.route_of(seed) else { return false };
        if !self.strings.cut_around(outline, seed, 2, rng) {
            return false;
        }
        let old = outline.route(index).shape;
        let meeting = self.draw_meeting(outline, rng);
        let shape = if meeting != old.meeting && rng.random_ratio(2, 3) {
            shapes_at(outline, index, meeting).choose(rng).copied()
        } else {
            let shapes = (0..model.trucks.len()).map(|kind| Shape { kind, meeting });
            let is_free = |kind: usize| kind == old.kind || outline.has_spare(kind);
            shapes.filter(|&shape| shape != old && is_free(shape.kind) && outline.allows(shape)).choose(rng)
        };
        let serves = |shape: &Shape| model.ride(seed, shape.kind) != Ride::Barred;
        shape.filter(serves).is_some_and(|shape| self.rerooter.apply(outline, index, shape))
    }
}
