//! The TIDE loop: select a trace through the automaton, realize it in the domain, backtrack.

mod anneal;
mod attempt;
mod choices;
mod core;
mod costs;
mod engine;
mod focus;
mod improve;
mod jobs;
mod optimum;
mod race;
mod reach;
mod record;
mod repair;
mod select;
mod settings;
mod shorten;
mod story;
#[cfg(test)]
mod tests;
mod traces;
mod tree;
mod turns;

pub use self::core::{Core, no_optimum};
pub use crate::search::Proof;
pub use anneal::Annealer;
pub use engine::Engine;
pub use focus::solve_in_focus;
pub use record::{FailedTrace, Found, Method, Record, Segment, Verdict};
pub use settings::{EdgeInfo, Quality, Settings, Strategy};
