//! What the user says about finding and running planners.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use crate::base::error::{Error, Result};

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

/// Planners run in another folder, so every path that they are given is absolute.
pub fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path)
        .map_err(|cause| Error::input(format!("cannot resolve {}: {cause}", path.display())))
}
