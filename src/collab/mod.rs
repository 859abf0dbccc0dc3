//! What collaboration is worth, and to whom.

mod assumptions;
mod auction;
mod compare;
mod comparison;
mod crew;
mod delays;
mod hub_bound;
mod level;
mod levels;
mod parts;
mod race;
mod served;
mod site;
mod split;
mod what_if;

pub use assumptions::Assumption;
#[cfg(feature = "report")]
pub(crate) use assumptions::assumptions;
pub use auction::{Auction, AuctionResult, Bidder, Payments};
pub use compare::{Comparer, compare};
pub use comparison::Comparison;
pub(crate) use comparison::LEAST_SAVING;
#[cfg(feature = "report")]
pub(crate) use delays::USUAL_SPREAD;
pub use delays::{MeetingRisk, Replay, replay};
pub use hub_bound::HubBound;
pub use level::{Costs, Level};
pub use site::{Site, Siting, site};
pub use split::{CarrierShares, Objection, Payment, Share, Split, SplitMethod, SplitRule};
pub use what_if::HubWorth;
