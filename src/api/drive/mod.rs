//! For each kind of answer: ask its driver, check what it returns, and fill in the outcome.

pub mod forever;
pub mod plan;
pub mod policy;
pub mod preferences;
mod stage;

pub use stage::{Stage, timed, world};
