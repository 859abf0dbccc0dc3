//! The auctioneer's choice of bundles. It sees where the offered requests go, and nobody's costs.

use std::collections::BTreeSet;

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::kernel::Rng;
use crate::model::Problem;

/// A bit for each offered request.
pub type Bundle = u128;

pub fn members(bundle: Bundle) -> impl Iterator<Item = usize> {
    (0..Bundle::BITS as usize).filter(move |lot| bundle >> lot & 1 == 1)
}

/// Every bundle if there are no more than `most`. Otherwise each carrier's own offer, so that nobody need trade, and the
/// parts of random divisions by nearness, so that bundles fit together. `lots` are requests, and `own` their owners' bundles.
pub fn form(problem: &Problem, lots: &[usize], own: &[Bundle], most: usize, rng: &mut Rng) -> Vec<Bundle> {
    if lots.len() < 32 && (1 << lots.len()) - 1 <= most {
        return (1..1 << lots.len()).collect();
    }
    let places = |lot: usize| problem.spec.requests[lots[lot]].tasks().map(|task| problem.location(&task.location));
    let apart = |a: usize, b: usize| places(a).zip(places(b)).map(|(a, b)| problem.leg(a, b).distance).sum::<f64>();
    let mut bundles: BTreeSet<Bundle> = own.iter().copied().collect();
    for _ in 0..20 * most {
        if bundles.len() > most {
            break;
        }
        // Payments need the best outcome without each carrier, so some divisions leave one out.
        let absent = if rng.random_ratio(1, 3) { rng.random_range(0..own.len()) } else { own.len() };
        let mut parts: Vec<Bundle> =
            own.iter().enumerate().filter(|&(carrier, _)| carrier != absent).map(|(_, &own)| own).collect();
        let mut pool: Vec<usize> = parts.iter().copied().flat_map(members).collect();
        pool.shuffle(rng);
        if rng.random() {
            let seeds = &pool[..rng.random_range(1..=parts.len()).min(pool.len())];
            parts = vec![0; seeds.len()];
            for &lot in &pool {
                let pulls = seeds.iter().map(|&seed| apart(lot, seed) * rng.random_range(1.0..1.5)).enumerate();
                pulls.min_by(|a, b| a.1.total_cmp(&b.1)).into_iter().for_each(|(part, _)| parts[part] |= 1 << lot);
            }
        } else {
            // A few requests each join one of their two nearest in another's offer.
            for &lot in pool.iter().take(rng.random_range(1..=own.len() + 1)) {
                let home = parts.iter().copied().find(|part| part >> lot & 1 == 1).unwrap_or(0);
                let mut others: Vec<usize> = pool.iter().copied().filter(|other| home >> other & 1 == 0).collect();
                others.sort_by(|&a, &b| apart(lot, a).total_cmp(&apart(lot, b)));
                if let Some(&near) = others[..others.len().min(2)].choose(rng) {
                    parts.iter_mut().for_each(|part| *part = *part & !(1 << lot) | (*part >> near & 1) << lot);
                }
            }
        }
        bundles.extend(parts);
    }
    bundles.into_iter().filter(|&bundle| bundle != 0).collect()
}
