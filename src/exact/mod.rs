//! Exact methods: models for other solvers, and our own bounds and proofs.

mod arcs;
mod bound;
mod export;
mod graph;
mod header;
mod import;
mod plans;
mod program;
mod prove;
mod routes;
mod simple;
mod start;
mod timing;
mod tour;

pub use export::{Export, Exporter, Formulation, ModelFormat};
pub use import::import_solution;
pub(crate) use prove::cost_bound;
pub use prove::{Proof, ProofMethod, Prover, prove};
pub use start::StartFormat;
