//! Reach-avoid subproblems, and the embedded planners that solve them.

// Each module uses only those above it.
mod abstraction;
mod relaxed;

mod space;

mod subproblem;

mod planner;

mod heuristics;

mod engines;

#[cfg(test)]
mod tests;

pub use abstraction::proof::Proof;
pub use abstraction::prover::{Inquiry, Prover};
pub use abstraction::refinement::{Aim, Refinement};
pub use abstraction::symmetry::Orbits;
pub use engines::astar::{AStar, AStarSearch};
pub use engines::bfs::BreadthFirst;
pub use engines::native::Native;
pub use heuristics::ff::Ff;
pub use heuristics::heuristic::Heuristic;
pub use heuristics::lm_cut::LmCut;
pub use heuristics::ordering::stages;
pub use heuristics::saturated::Saturated;
pub use heuristics::shortage::shortage;
pub use planner::{Answer, Planner};
pub use relaxed::additive::UNREACHED;
pub use relaxed::exploration::Exploration;
pub use relaxed::relaxation::Relaxation;
pub use subproblem::{Case, EndCheck, Leg, Parking, SearchState, Subproblem, Transition};
