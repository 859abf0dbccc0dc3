//! When everything is offered and every bundle formed, the auction is optimal, and exhaustive search gives its payments.

use cohaul::generate::Pairs;
use cohaul::{Auction, Config, Payments, check, parse_problem};

use crate::common::{Folder, assert_near, crossing};
use crate::compare::{optimum, tiny_pairs};

#[test]
fn winners_and_payments() {
    let (config, mut losers) = (Config::default().with_iterations(800).with_threads(2), 0);
    for seed in 0..6 {
        let json = tiny_pairs(seed);
        let problem = parse_problem(&json.to_string()).unwrap();
        let (vcg, best) = (Auction::new(&problem, &config).run().unwrap(), optimum(&json, &["A", "B", "C"]));
        assert!(check(&problem, &vcg.plan).unwrap().is_complete());
        assert_near(vcg.cost, best);
        assert_near(vcg.share_of_central_saving.unwrap(), 1.0);
        for (bidder, [own, a, b]) in vcg.carriers.iter().zip([["A", "B", "C"], ["B", "A", "C"], ["C", "A", "B"]]) {
            assert_near(bidder.gain, optimum(&json, &[own]) + optimum(&json, &[a, b]) - best);
            assert_eq!(bidder.loses_with_fee, bidder.gain < vcg.deficit / 3.0 - 1e-6);
            losers += usize::from(bidder.loses_with_fee);
        }
        assert_near(vcg.carriers.iter().map(|bidder| bidder.receives).sum(), vcg.deficit);

        let equal = Auction::new(&problem, &config).with_payments(Payments::Equal).run().unwrap();
        assert_near(equal.carriers.iter().map(|bidder| bidder.receives).sum(), 0.0);
        equal
            .carriers
            .iter()
            .for_each(|bidder| assert_near(bidder.alone - bidder.cost + bidder.receives, (equal.alone - best) / 3.0));
    }
    assert!(losers > 0);
}

#[test]
fn a_selection_of_bundles_still_trades_and_keeps_floors() {
    let mut pairs = Pairs::default();
    (pairs.carriers, pairs.requests, pairs.min_requests) = (4, 4, 3);
    let (problem, config) = (pairs.generate(2).unwrap(), Config::default().with_iterations(600).with_threads(2));
    let result = Auction::new(&problem, &config).with_bundles(60).run().unwrap();
    assert!(check(&problem, &result.plan).unwrap().is_complete());
    assert!(
        result.bundles <= 4 * 60 && result.central <= result.cost + 1e-9 && result.cost < result.alone,
        "{result:?}"
    );
    assert!(result.carriers.iter().all(|bidder| bidder.gain >= 0.0 && bidder.offered.len() == 3));
}

#[test]
fn eight_carriers_get_most_of_the_central_saving() {
    let mut pairs = Pairs::default();
    (pairs.carriers, pairs.requests) = (8, 8);
    let (problem, config) = (pairs.generate(1).unwrap(), Config::default().with_iterations(3000).with_threads(2));
    let result = Auction::new(&problem, &config).with_bundles(128).run().unwrap();
    assert!(check(&problem, &result.plan).unwrap().is_complete());
    assert!(result.share_of_central_saving.unwrap() > 0.5, "{result:?}");
    assert!(result.carriers.iter().all(|bidder| bidder.gain >= 0.0 && bidder.offered.len() == 6));
}

#[test]
fn the_command() {
    let folder = Folder::new();
    folder
        .run("auction @/instances/pairs-3x6.json --offers 1 --iterations 600 -o plan.json")
        .expect(0, &["3 requests offered, in 7 bundles", "auctioneer"]);
    folder.run("check @/instances/pairs-3x6.json plan.json").expect(0, &["is valid"]);
    folder
        .put("p.json", crossing().to_string())
        .run("auction p.json")
        .expect(2, &["p.json: requests: an auction trades"]);
}
