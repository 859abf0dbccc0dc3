//! Branch-and-price: set partitioning over all routes, of which labelling generates those that matter.

mod branching;
mod enumerate;
mod labelling;
mod master;
mod network;
mod tree;

pub use enumerate::{MANY_LABELS, enumerate};
pub use master::Goal;
pub use network::MOST_PAIRS;
pub use tree::Tree;
