//! Planners that run as subprocesses.
//!
//! A [`Description`] says how one is called. For each subproblem, [`encode`] writes a task without
//! a temporal goal into a fresh folder, [`process`] runs the planner there, and its plan is read
//! and replayed.

// Each module uses only those above it.
mod setup;

mod encode;

mod compile;

mod guard;

mod process;

mod memory;

mod workspace;

mod packages;

mod description;

mod support;

mod command;

mod install;

mod translator;

mod launch;

mod templates;

mod plan_file;

mod judge;

mod solve;

pub use command::check_available;
pub use compile::compile;
pub use description::Description;
pub use install::install;
pub use packages::{FAST_DOWNWARD, PACKAGES, Package};
pub use setup::{Notify, Setup};
pub use solve::planner;
