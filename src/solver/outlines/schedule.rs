//! What a shortage costs, and how hot the search is, as a round goes on.
//!
//! A truck that changes meetings upsets their stocks by a whole load. So at first a shortage costs only about what the
//! room is worth, which each stock learns, and trucks can move. Then the penalty stiffens, and a fine rises until every
//! stock balances. Amounts are truckloads, and prices are multiples of what it costs to drive a route.

use std::array::from_fn;

use crate::outline::{Scale, Stock, Tariff};

/// A meeting of more trucks absorbs a load more easily, so the stiffness is divided by them, or by at least so many.
const FEWEST_TRUCKS: usize = 4;
/// Each epoch a stock's worth moves by this share of the slope of its penalty, and by at most so many routes.
const LEARNING_RATE: f64 = 0.1;
const LONGEST_STEP: f64 = 0.05;
/// Once there are fines, this much of the worth is left after each epoch.
const FADING: f64 = 0.98;
/// From here on a round goes through the coldest of the cooling, where an outline gains little.
const QUENCH_FROM: f64 = 0.9;
/// Each epoch a fine changes by one of these factors, as its stock balances or not, up to so many times the least.
const FINE_STEPS: [f64; 2] = [0.97, 1.05];
const GREATEST_FINE: f64 = 1000.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Schedule {
    /// How far into it the round begins.
    start: f64,
    /// When the fines begin.
    fines_from: f64,
    /// At the start, and by then.
    stiffness: (f64, f64),
    /// The least fine, at first and in the end.
    fine: (f64, f64),
    /// The part of the cooling that it covers, but for the quench.
    heat: (f64, f64),
    /// The factor on all temperatures.
    pub warmth: f64,
}

impl Schedule {
    /// It suits large meetings, whose attendance has far to move.
    pub const SOFT: Self = Self {
        start: 0.0,
        fines_from: 0.65,
        stiffness: (1.5, 80.0),
        fine: (0.5, 100.0),
        heat: (0.1, 0.7),
        warmth: 1.0,
    };
    /// It suits small ones, where whole trucks and whole loads decide, and it takes heat to move them.
    pub const FIRM: Self = Self {
        start: 0.0,
        fines_from: 0.2,
        stiffness: (20.0, 100.0),
        fine: (1.0, 30.0),
        heat: (0.0, 0.55),
        warmth: 1.6,
    };

    pub fn from(self, start: f64) -> Self {
        Self { start, ..self }
    }

    /// How far into it a round is that has used a share of its budget.
    pub fn progress(&self, used: f64) -> f64 {
        self.start + (1.0 - self.start) * used
    }

    /// How far into the cooling some point of it is.
    pub fn heat(&self, progress: f64) -> f64 {
        let ((from, to), quench) = (self.heat, ((progress - QUENCH_FROM) / (1.0 - QUENCH_FROM)).max(0.0));
        from + (to - from) * progress + (1.0 - to) * quench
    }

    /// The terms at some point of it.
    pub fn at<'s>(&self, progress: f64, route_cost: f64, scale: &'s Scale) -> Terms<'s> {
        let between = |(from, to): (f64, f64), share: f64| route_cost * from * (to / from).powf(share);
        let fined = (progress - self.fines_from) / (1.0 - self.fines_from);
        Terms {
            scale,
            route_cost,
            stiffness: between(self.stiffness, (progress / self.fines_from).min(1.0)),
            least_fine: if fined < 0.0 { 0.0 } else { between(self.fine, fined) },
        }
    }
}

pub(super) struct Terms<'s> {
    scale: &'s Scale,
    route_cost: f64,
    stiffness: f64,
    least_fine: f64,
}

impl Terms<'_> {
    /// A stock's tariff for the next epoch.
    pub fn tariff(&self, stock: &Stock, attendance: usize, is_short: bool) -> Tariff {
        let (old, stiffness) = (stock.tariff, self.stiffness / attendance.max(FEWEST_TRUCKS) as f64);
        let fine =
            (old.fine * FINE_STEPS[usize::from(is_short)]).max(self.least_fine).min(GREATEST_FINE * self.least_fine);
        let (surplus, most) = (self.scale.shares(stock.surplus), LONGEST_STEP * self.route_cost);
        let worth = |lane: usize| match f64::from(old.lead[lane]) * old.stiffness {
            worth if self.least_fine > 0.0 => worth * FADING,
            worth if stock.group.is_some() => worth,
            worth => worth - (LEARNING_RATE * stiffness * f64::from(surplus[lane])).max(-most).min(most),
        };
        Tariff { fine, stiffness, lead: from_fn(|lane| (worth(lane).max(0.0) / stiffness) as f32) }
    }
}
