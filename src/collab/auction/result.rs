//! What an auction comes to.

use serde::Serialize;

use crate::model::Plan;

/// How the gain from trading is paid out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Payments {
    /// Vickrey-Clarke-Groves: each carrier gains what its taking part adds to the total gain. Honest bids are then its best
    /// and it cannot lose, but the auctioneer usually pays out more than it takes in.
    #[default]
    Vcg,
    /// Each carrier gains the same, and the auctioneer breaks even.
    Equal,
}

/// The outcome of an [`Auction`](super::Auction). It serialises to what `cohaul auction --json` prints.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct AuctionResult {
    /// The version of the format.
    pub version: u32,
    /// Whether there was the time to plan each carrier alone. If not, nothing is traded and no saving is found.
    pub finished: bool,
    /// The rule behind the payments.
    pub payments: Payments,
    /// The bundles that were bid on.
    pub bundles: usize,
    /// The total cost if each carrier works alone.
    pub alone: f64,
    /// The total cost after trading.
    pub cost: f64,
    /// The cost of a central plan at sharing `pool`, made with everyone's books open.
    pub central: f64,
    /// The auction's saving as a share of the central plan's, unless that saves nothing.
    pub share_of_central_saving: Option<f64>,
    /// What the auctioneer pays out beyond what it takes in.
    pub deficit: f64,
    /// The fee from each carrier that would cover the deficit.
    pub flat_fee: f64,
    /// One entry for each carrier.
    pub carriers: Vec<Bidder>,
    /// What a reader must know to trust the figures.
    pub notes: Vec<String>,
    /// Everyone's routes after trading.
    #[serde(skip)]
    pub plan: Plan,
}

/// How one carrier fares.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Bidder {
    /// The carrier's id.
    pub carrier: String,
    /// The requests that it offered.
    pub offered: Vec<String>,
    /// The bundle that it won, which may have some of its own in it.
    pub won: Vec<String>,
    /// Its cost without the auction.
    pub alone: f64,
    /// Its cost after trading, before payments.
    pub cost: f64,
    /// What the auctioneer pays it. It pays a negative amount.
    pub receives: f64,
    /// How much better off it is than alone, before any fee.
    pub gain: f64,
    /// Whether the flat fee would be more than that.
    pub loses_with_fee: bool,
}
