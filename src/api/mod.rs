//! The public interface, and the steps of a run that the command line shares with it.

mod drive;
mod features;
mod options;
mod outcome;
mod policy;
mod run;
mod task;

pub use options::{DEVIATION_THRESHOLD, Options};
pub use outcome::{Outcome, Plan, Stats, Status, Violation};
pub use policy::Policy;
pub use run::Run;
pub use task::{Goal, State, Task, Validity};
