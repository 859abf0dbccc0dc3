//! Operators on an [`Outline`](crate::outline::Outline): its stops, its routes' shapes, its meetings and its feeder trips.

mod adopt;
mod feeders;
mod greedy;
mod meetings;
mod recombine;
mod reconnect;
mod reroot;
mod reshape;
mod shift;
mod strings;
#[cfg(test)]
mod tests;
mod times;

pub use self::adopt::adopt;
pub use self::feeders::Feeders;
pub use self::greedy::Greedy;
pub use self::meetings::Meetings;
pub use self::recombine::{collect, recombine};
pub use self::reconnect::Reconnect;
pub use self::reshape::Reshape;
pub use self::shift::Shift;
pub use self::strings::Strings;
pub use self::times::{draw_meetings, vary_meetings};
