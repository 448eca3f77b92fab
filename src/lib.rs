//! A planner for PDDL tasks with temporal goals.

#![warn(missing_docs)]

// Each module uses only those above it.
mod base;

mod pddl;

mod logic;

mod task;

mod automaton;

mod plan;

mod search;

mod external;

mod tide;

mod api;

mod explain;

mod report;

#[doc(hidden)]
pub mod cli;

pub use api::{Goal, Options, Outcome, Plan, State, Stats, Status, Task, Validity};
pub use base::control::{Cancel, Phase, Progress};
pub use base::error::{Error, ErrorKind};
pub use search::{Answer, Planner, SearchState, Subproblem};
pub use task::ActionId;
pub use tide::{EdgeInfo, Quality, Strategy};
