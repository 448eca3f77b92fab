//! A mission under way: what has happened, where that leaves the goal, and mending its plan.

mod history;
mod repair;
mod watch;

pub use history::{History, Surprise};
pub use repair::{Earlier, repair};
pub use watch::Watch;
