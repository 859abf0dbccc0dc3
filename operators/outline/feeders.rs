//! Planning the feeder trips again, for the goods that the routes want now.

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::strings::{Strings, close_emptied, pick_seed};
use crate::kernel::alns::Ruin;
use crate::kernel::{Rng, State};
use crate::operators::ruin::Settings;
use crate::outline::{Outline, Trip};

/// The ways of relieving a shortage are compared at up to this many times their cost, drawn at random.
const NOISE: f64 = 1.6;

/// Drops some calls or whole feeder trips, sometimes with strings of stops. Recreating then plans the trips again.
///
/// ```text
/// depot T U    depot V
/// depot T      depot U V
/// ```
pub struct Feeders(Strings);

impl Feeders {
    pub fn new(settings: Settings) -> Self {
        Self(Strings::new(settings))
    }
}

impl Ruin<Outline<'_>> for Feeders {
    fn ruin(&mut self, outline: &mut Outline, rng: &mut Rng) -> bool {
        // Where routes bring most of the room, a trip seldom pays and planning them takes long.
        let calls: usize = outline.trips().iter().map(|trip| trip.meetings.len()).sum();
        let meetings = (0..outline.meetings().len()).filter(|&meeting| outline.attendance(meeting) > 0).count();
        if rng.random::<f64>() * (meetings * outline.model.streams.len()) as f64 > (calls + 1) as f64 {
            return false;
        }
        outline.needs_feeders = true;
        for _ in 0..rng.random_range(0..=3) {
            let Some(trip) = (0..outline.trips().len()).choose(rng) else { break };
            if rng.random() {
                outline.edit_trips(|trips| trips[trip].meetings.clear());
            } else {
                outline.drop_call(trip, rng.random_range(0..outline.trips()[trip].meetings.len()));
            }
        }
        if rng.random() {
            // The stops then fit in with the new trips, and not the other way round.
            replan(outline, rng);
            outline.needs_feeders = rng.random();
        }
        let is_settled = self.0.cut_around(outline, pick_seed(outline, rng), 1, rng);
        if is_settled {
            close_emptied(outline, rng);
        }
        is_settled
    }
}

/// Adds calls and trips while they cost less than the shortages that they relieve, and drops those that no longer do.
pub(super) fn replan(outline: &mut Outline, rng: &mut Rng) {
    prune(outline, false);
    let (mut passed, mut added) = (Vec::new(), false);
    loop {
        outline.balance();
        let Some((stock, lack)) = outline.shortages().filter(|(stock, _)| !passed.contains(stock)).choose(rng) else {
            break;
        };
        let (scale, tariff) = (&outline.model.scale, outline.stocks.tariff(stock));
        let (meeting, stream) = outline.stocks.parts(stock);
        let mut best = None;
        let mut record = f64::INFINITY;
        extensions(outline, meeting, stream, |at, trip, room| {
            let cost = trip.cost - outline.trips().get(at).map_or(0.0, |old| old.cost);
            let rate = cost / scale.size(room.min(lack)) * rng.random_range(1.0..NOISE);
            let relief = tariff.charge(scale, -lack) - tariff.charge(scale, room - lack);
            if rate < record && cost < relief {
                (best, record) = (Some((at, trip.clone())), rate);
            }
        });
        match best {
            Some((at, trip)) => {
                outline.edit_trips(|trips| if at < trips.len() { trips[at] = trip } else { trips.push(trip) });
                added = true;
            }
            None => passed.push(stock),
        }
    }
    prune(outline, added);
}

/// Shows each trip with one more call at a meeting: its number, which is past the last for a new one, and its room.
fn extensions(
    outline: &Outline,
    meeting: usize,
    stream: usize,
    mut show: impl FnMut(usize, &Trip, crate::outline::Load),
) {
    let (model, hub) = (outline.model, outline.meetings()[meeting].hub);
    let mut price = |at: usize, trip: &mut Trip, room| {
        if let Some(cost) = outline.trip_cost(trip.kind, stream, trip.meetings.iter().copied()) {
            trip.cost = cost;
            show(at, trip, room);
        }
    };
    for (at, old) in outline.trips().iter().enumerate().filter(|(_, trip)| trip.stream == stream) {
        let room = outline.trip_room(at);
        if model.scale.size(room) > 0.0 && old.meetings.iter().all(|&other| outline.meetings()[other].hub != hub) {
            let mut trip = old.clone();
            trip.meetings.insert(0, meeting);
            price(at, &mut trip, room);
            for position in 1..trip.meetings.len() {
                trip.meetings.swap(position - 1, position);
                price(at, &mut trip, room);
            }
        }
    }
    for (kind, truck) in model.trucks.iter().enumerate() {
        if truck.streams.contains(&Some(stream)) && outline.has_spare(kind) {
            price(
                outline.trips().len(),
                &mut Trip { kind, stream, meetings: vec![meeting], cost: 0.0 },
                truck.capacity,
            );
        }
    }
}

/// Drops the calls at which nothing is wanted; and if `thorough`, each other whose loss costs less than it saves.
fn prune(outline: &mut Outline, thorough: bool) {
    for at in (0..outline.trips().len()).rev() {
        for position in (0..outline.trips()[at].meetings.len()).rev() {
            let count = outline.trips().len();
            let trip = &outline.trips()[at];
            if !outline.stocks.all()[outline.stocks.index(trip.meetings[position], trip.stream)].surplus.is_short() {
                outline.drop_call(at, position);
            } else if thorough {
                outline.balance();
                let (before, trips) = (outline.score(), outline.trips().to_vec());
                outline.drop_call(at, position);
                outline.balance();
                if !outline.score().beats(before) {
                    outline.edit_trips(|new| *new = trips);
                }
            }
            if outline.trips().len() < count {
                break;
            }
        }
    }
}
