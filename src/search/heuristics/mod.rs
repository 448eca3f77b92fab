//! Estimates of how far a state is from the goal, and orders among states and goals.

mod cuts;
pub mod ff;
pub mod heuristic;
pub mod landmarks;
pub mod lm_cut;
pub mod novelty;
pub mod ordering;
mod partition;
pub mod records;
pub mod saturated;
pub mod shortage;
