//! Who pays whom.

/// A payer, a payee and an amount. The payee after the last party is whoever runs the hubs.
pub type Debt = (usize, usize, f64);

/// Less than this share of the largest balance is a rounding error.
const DUST: f64 = 1e-7;

/// Payments by which each party parts with what it `pays`, the largest first. What those add up to goes to the hubs.
/// The largest debtor pays the largest creditor until one of them is clear, so there are no more payments than parties.
pub fn settle(pays: &[f64]) -> Vec<Debt> {
    let mut balances: Vec<f64> = pays.iter().copied().chain([-pays.iter().sum::<f64>().max(0.0)]).collect();
    let dust = (DUST * balances.iter().fold(0.0, |most, balance| balance.abs().max(most))).max(1e-6);
    let mut debts = Vec::new();
    loop {
        let by_balance = |a: &usize, b: &usize| balances[*a].total_cmp(&balances[*b]);
        let from = (0..balances.len()).max_by(by_balance).unwrap_or(0);
        let to = (0..balances.len()).min_by(by_balance).unwrap_or(0);
        let amount = balances[from].min(-balances[to]);
        if amount.is_nan() || amount <= dust {
            return debts;
        }
        (balances[from], balances[to]) = (balances[from] - amount, balances[to] + amount);
        debts.push((from, to, amount));
    }
}

#[test]
fn the_largest_debtor_pays_first_and_the_hubs_get_the_rest() {
    assert_eq!(settle(&[70.0, -50.0, 10.0, -5.0]), [(0, 1, 50.0), (0, 4, 20.0), (2, 3, 5.0), (2, 4, 5.0)]);
    assert_eq!(settle(&[1e-12, -1e-12]), []);
}
