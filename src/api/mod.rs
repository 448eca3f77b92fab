//! The public interface, and the steps of a run that the command line shares with it.

mod drive;
mod features;
mod goal;
mod guide;
pub mod judge;
mod mission;
mod options;
mod outcome;
mod policy;
mod run;
mod solve;
mod state;
mod task;
mod validity;

pub use goal::Goal;
pub use mission::{Mission, Verdict};
pub use options::{DEVIATION_THRESHOLD, Options};
pub use outcome::{Outcome, Plan, Stats, Status, Violation};
pub use policy::{Executor, Policy};
pub use run::{Past, Run};
pub use state::State;
pub use task::Task;
pub use validity::Validity;
