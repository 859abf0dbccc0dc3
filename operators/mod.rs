//! Everything that changes routes, one operator a file.

pub mod construct;
mod draft;
pub mod recreate;
pub mod ruin;
pub mod transfer;

pub use draft::{Draft, Waiting};
