//! Questions about collaboration that go beyond one plan.

mod site;

pub use site::{Site, Siting, site};
