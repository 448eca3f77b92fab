//! The TIDE loop: select a trace through the automaton, realize it in the domain, backtrack.

mod attempt;
mod choices;
mod costs;
mod improve;
mod jobs;
mod record;
mod select;
mod settings;
mod solve;
mod story;
#[cfg(test)]
mod tests;
mod traces;
mod tree;

pub use record::{FailedTrace, Found, Method, Record, Segment, Verdict};
pub use settings::{EdgeInfo, Quality, Settings, Strategy};
pub use solve::{Engine, Solver};
