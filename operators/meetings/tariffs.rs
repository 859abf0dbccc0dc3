//! What a shortage at a meeting costs as a cooling goes on.
//!
//! A truck that changes meetings upsets their stocks by a whole load. So at first a shortage costs only about what the
//! room is worth, which each stock learns, and trucks can move. Then the penalty stiffens, and a fine rises until every
//! stock balances. Amounts are truckloads, and prices are multiples of what it costs to drive a route.

use crate::propagation::{Solution, Stock, Tariff};

/// How far into the cooling the fines begin.
pub const FINES_FROM: f64 = 0.6;
/// The stiffness at the start and by then. Where time constrains nothing a plan is heated less, and needs a softer start.
const STIFFNESS: (f64, f64) = (9.0, 80.0);
const UNTIMED_STIFFNESS: (f64, f64) = (3.5, 80.0);
/// The least fine, at first and in the end.
const LEAST_FINE: (f64, f64) = (0.5, 15.0);
/// A truck that calls can take anybody's goods, and is not yet charged for the room that will go to waste. So a hot search
/// would send too many to meetings, were it not for a fee for each call. This is the fee at the start and in the end.
const FEE: (f64, f64) = (0.02, 0.005);
/// Tariffs change after an iteration for each stop, and at least so many.
const SHORTEST_EPOCH: usize = 300;
/// A meeting of more trucks absorbs a load more easily, so the stiffness is divided by them, or by at least so many.
const FEWEST_TRUCKS: usize = 4;
/// Each epoch a stock's worth moves by this share of the slope of its penalty, and by at most so many routes.
const LEARNING_RATE: f64 = 0.1;
const LONGEST_STEP: f64 = 0.05;
/// Once there are fines, this much of the worth is left after each epoch.
const FADING: f64 = 0.98;
/// Each epoch a fine changes by one of these factors, as its stock balances or not, up to so many times the least.
const FINE_STEPS: [f64; 2] = [0.97, 1.05];
const GREATEST_FINE: f64 = 1000.0;

#[derive(Clone, Debug)]
pub struct Tariffs {
    /// How far into the cooling it is.
    pub heat: f64,
    route_cost: f64,
    stiffness: (f64, f64),
    epoch: usize,
    turns: usize,
}

impl Tariffs {
    pub fn new(solution: &Solution) -> Self {
        let route_cost = solution.cost().max(f64::MIN_POSITIVE) / solution.driven().len().max(1) as f64;
        Self {
            heat: 0.0,
            route_cost,
            stiffness: if solution.instance.timed { STIFFNESS } else { UNTIMED_STIFFNESS },
            epoch: solution.instance.tasks.max(SHORTEST_EPOCH),
            turns: 0,
        }
    }

    /// Counts an iteration, and says whether the tariffs are due to change.
    #[inline]
    pub fn tick(&mut self) -> bool {
        self.turns += 1;
        self.turns.is_multiple_of(self.epoch)
    }

    /// Gives the stocks of a committed solution their tariffs for the next epoch.
    pub fn apply(&self, solution: &mut Solution) {
        let next = |stock: &Stock, attendance, is_troubled| self.next(stock, attendance, is_troubled);
        solution.set_tariffs(self.between(FEE, self.heat), next);
    }

    /// The price that is a share of the way from one to another.
    fn between(&self, (from, to): (f64, f64), share: f64) -> f64 {
        self.route_cost * from * (to / from).powf(share.min(1.0))
    }

    fn next(&self, stock: &Stock, attendance: usize, is_troubled: bool) -> Tariff {
        let old = stock.tariff;

        let stiffness = self.between(self.stiffness, self.heat / FINES_FROM) / attendance.max(FEWEST_TRUCKS) as f64;
        let least = if self.heat < FINES_FROM {
            0.0
        } else {
            self.between(LEAST_FINE, (self.heat - FINES_FROM) / (1.0 - FINES_FROM))
        };
        let fine = (old.fine * FINE_STEPS[usize::from(is_troubled)]).max(least).min(GREATEST_FINE * least);
        let most = LONGEST_STEP * self.route_cost;
        let worth = |lead: f64, surplus: f64| match lead * old.stiffness {
            worth if least > 0.0 => worth * FADING,
            worth if stock.group.is_some() => worth,
            worth => worth - (LEARNING_RATE * stiffness * surplus).clamp(-most, most),
        };
        Tariff {
            fine,
            stiffness,
            lead: old.lead.zip(stock.surplus, |lead, surplus| worth(lead, surplus).max(0.0) / stiffness),
        }
    }
}
