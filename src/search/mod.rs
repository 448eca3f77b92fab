//! Reach-avoid subproblems, and the embedded planners that solve them.

// Each module uses only those above it.
mod relaxed;

mod subproblem;

mod planner;

mod heuristics;

mod engines;

#[cfg(test)]
mod tests;

pub use engines::astar::{AStar, AStarSearch, Estimate};
pub use engines::bfs::BreadthFirst;
pub use engines::greedy::{Greedy, Guidance};
pub use engines::native::Native;
pub use heuristics::ordering::stages;
pub use planner::{Answer, Planner};
pub use relaxed::additive::UNREACHED;
pub use relaxed::exploration::Exploration;
pub use relaxed::relaxation::Relaxation;
pub use subproblem::{Case, Leg, Parking, SearchState, Subproblem, Transition};
