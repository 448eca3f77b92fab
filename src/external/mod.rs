//! Planners that run as subprocesses.
//!
//! A [`Description`] says how one is called. For each subproblem, [`encode`] writes a classical
//! task into a fresh folder, [`process`] runs the planner there, and its plan is read and replayed.

mod command;
mod description;
mod encode;
mod install;
mod judge;
mod memory;
mod packages;
mod plan_file;
mod process;
mod solve;
mod workspace;

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

pub use description::Description;
pub use encode::pddl::Files;
pub use install::install;
pub use packages::{FAST_DOWNWARD, PACKAGES, Package};

use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::search::Planner;
use crate::task::GroundTask;
use encode::{Encoding, names::Names, pddl};

pub type Notify = Arc<dyn Fn(&str) + Send + Sync>;

/// How external planners are found and run.
#[derive(Clone, Default)]
pub struct Setup {
    /// A command line that takes the place of a named planner.
    pub command: Option<String>,
    pub fast_downward: Option<PathBuf>,
    /// The time for the first attempt at a subproblem, in place of the description's.
    pub subproblem_time: Option<Duration>,
    /// Where every subproblem, plan and log is kept.
    pub keep_files: Option<PathBuf>,
    /// Is told of a planner that was stopped or gave up, which does not end the run.
    pub notify: Option<Notify>,
}

/// The planner called `name`, for one run. It adds each subprocess that it starts to `calls`.
/// With `optimal`, its plans for the whole task are cheapest ones.
pub fn planner(
    name: &str,
    setup: &Setup,
    optimal: bool,
    calls: Arc<AtomicU64>,
) -> Result<Arc<dyn Planner>> {
    let description = match &setup.command {
        Some(line) => Description::of_command(line)?,
        None => Description::find(name)?,
    };
    Ok(Arc::new(solve::External::new(description, setup, optimal, calls)?))
}

/// Fails, saying what to do about it, if the planner is not there.
pub fn check_available(description: &Description, setup: &Setup) -> Result<()> {
    command::Template::new(&description.command, description, setup).map(drop)
}

/// One classical task whose plans are exactly those of `task` that satisfy `goal`.
pub fn compile(task: &GroundTask, goal: &Goal, derives: bool, control: &Control) -> Result<Files> {
    let encoding = Encoding::compiled(task, goal, &task.init, control)?;
    encoding.check_complete()?;
    let (names, style) = (Names::verbatim(&task.model), pddl::Style { derives, has_metric: true });
    Ok(pddl::Template::new(task, &names).write(task, &names, &encoding, &task.init, style))
}
