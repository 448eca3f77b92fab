//! Planners that run as subprocesses.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use crate::base::error::{Error, Result};
use crate::search::Planner;

/// How external planners are found and run.
#[derive(Clone, Default)]
pub struct Setup {
    /// A command line that takes the place of a named planner.
    pub command: Option<String>,
    pub fast_downward: Option<PathBuf>,
}

/// The planner called `name`, for one run. It adds each subprocess that it starts to `calls`.
/// With `optimal`, its plans for the whole task are cheapest ones.
pub fn planner(
    name: &str,
    _setup: &Setup,
    _optimal: bool,
    _calls: Arc<AtomicU64>,
) -> Result<Arc<dyn Planner>> {
    Err(Error::planner(format!("unknown planner `{name}`")))
}
