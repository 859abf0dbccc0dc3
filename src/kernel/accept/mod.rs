//! Whether to move to a worse state.

mod annealing;
mod late;
mod record;

pub use annealing::Annealing;
pub use late::LateAcceptance;
pub use record::RecordToRecord;

use super::Rng;

/// An acceptance criterion, put as a threshold. The threshold is drawn before the candidate is built, so that building
/// can stop as soon as it is exceeded.
pub trait Acceptance {
    /// Is told, at intervals, the share of the budget used.
    fn advance(&mut self, _progress: f64) {}

    /// The highest cost at which this iteration's candidate is accepted. `record` is the best cost of this run.
    fn threshold(&mut self, current: f64, record: f64, rng: &mut Rng) -> f64;
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn annealing_accepts_with_the_boltzmann_probability() {
        let (mut annealing, mut rng) = (Annealing::new(100.0, 1.0), Rng::seed_from_u64(1));
        annealing.advance(0.5);
        let accepted = (0..20_000).filter(|_| annealing.threshold(50.0, 0.0, &mut rng) >= 60.0).count();
        assert!((accepted as f64 / 20_000.0 - (-1.0_f64).exp()).abs() < 0.01);
    }

    #[test]
    fn record_to_record_follows_the_record_with_a_shrinking_margin() {
        let (mut travel, mut rng) = (RecordToRecord::new(8.0, 0.0), Rng::seed_from_u64(1));
        assert_eq!(travel.threshold(103.0, 100.0, &mut rng), 108.0);
        travel.advance(0.75);
        assert_eq!(travel.threshold(101.0, 100.0, &mut rng), 102.0);
        assert_eq!(travel.threshold(103.0, 100.0, &mut rng), 103.0);
    }

    #[test]
    fn late_acceptance_compares_with_the_cost_of_some_iterations_ago() {
        let (mut late, mut rng) = (LateAcceptance::new(2), Rng::seed_from_u64(1));
        let thresholds = [9.0, 7.0, 6.0, 5.0, 8.0].map(|current| late.threshold(current, 0.0, &mut rng));
        assert_eq!(thresholds, [9.0, 9.0, 9.0, 7.0, 8.0]);
    }
}
