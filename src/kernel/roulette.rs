//! The segmented roulette wheel.

use rand::RngExt;

use super::Rng;

/// Draws operators in proportion to weights that adapt after each segment of iterations.
///
/// An operator's weight is its prior times a factor that starts at 1. With `yield` its reward per unit of work in the
/// segment, relative to that of all operators together,
///
/// `factor = (1 - reaction) * factor + reaction * yield`, kept within `1 / spread ..= spread`.
#[derive(Clone, Debug, Default)]
pub struct Roulette {
    slots: Vec<Slot>,
    total: f64,
}

#[derive(Clone, Debug)]
struct Slot {
    prior: f64,
    factor: f64,
    reward: f64,
    work: f64,
}

impl Roulette {
    pub fn add(&mut self, prior: f64) {
        self.slots.push(Slot { prior, factor: 1.0, reward: 0.0, work: 0.0 });
        self.total += prior;
    }

    pub fn spin(&self, rng: &mut Rng) -> usize {
        let mut ball = rng.random::<f64>() * self.total;
        let stops_at = |slot: &Slot| {
            ball -= slot.prior * slot.factor;
            ball < 0.0
        };
        self.slots.iter().position(stops_at).unwrap_or(0)
    }

    pub fn credit(&mut self, slot: usize, reward: f64, work: u64) {
        self.slots[slot].reward += reward;
        self.slots[slot].work += (work + 1) as f64;
    }

    pub fn end_segment(&mut self, reaction: f64, spread: f64) {
        let (reward, work) = self.slots.iter().fold((0.0, 0.0), |sum, slot| (sum.0 + slot.reward, sum.1 + slot.work));
        for slot in &mut self.slots {
            if reward > 0.0 && slot.work > 0.0 {
                let relative_yield = (slot.reward / slot.work) / (reward / work);
                slot.factor = ((1.0 - reaction) * slot.factor + reaction * relative_yield).clamp(1.0 / spread, spread);
            }
            (slot.reward, slot.work) = (0.0, 0.0);
        }
        self.total = self.slots.iter().map(|slot| slot.prior * slot.factor).sum();
    }

    pub fn chance(&self, slot: usize) -> f64 {
        self.slots[slot].prior * self.slots[slot].factor / self.total
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn equal_rewards_favour_the_cheaper_operator_up_to_the_spread() {
        let mut wheel = Roulette::default();
        wheel.add(1.0);
        wheel.add(1.0);
        for _ in 0..100 {
            wheel.credit(0, 1.0, 9);
            wheel.credit(1, 1.0, 999);
            wheel.end_segment(0.2, 2.0);
        }
        let expected = 2.0 / (2.0 + 0.505);
        assert!((wheel.chance(0) - expected).abs() < 1e-3);
        let mut rng = Rng::seed_from_u64(1);
        let hits = (0..10_000).filter(|_| wheel.spin(&mut rng) == 0).count();
        assert!((hits as f64 / 10_000.0 - expected).abs() < 0.02);
    }
}
