//! The driver for preferences: it asks the core for plans with a chosen set of wishes made hard.

mod improve;
mod rewrite;
mod subsets;
mod wishes;

pub use improve::Improvement;
pub use rewrite::{formulas, has_any, ignore, prefer, soften};
pub use wishes::{History, Wishes};
