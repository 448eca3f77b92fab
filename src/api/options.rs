//! The choices of a run.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use super::outcome::Plan;
use crate::base::control::{Cancel, Progress, Supervision};
use crate::base::error::Result;
use crate::external;
use crate::search::{AStar, BreadthFirst, Native, Planner};
use crate::tide::{EdgeInfo, Engine, Quality, Settings, Strategy};

pub const DEVIATION_THRESHOLD: u64 = 1_000;

pub type PlanWatcher = Arc<dyn Fn(&Plan) -> Result<()> + Send + Sync>;

/// How to solve. The default is the embedded planner, without limits.
#[derive(Clone)]
#[must_use]
pub struct Options {
    pub(crate) settings: Settings,
    pub(crate) supervision: Supervision,
    pub(crate) planner_name: String,
    pub(crate) custom_planner: Option<Arc<dyn Planner>>,
    pub(crate) external: external::Setup,
    pub(crate) forever: bool,
    pub(crate) strong: bool,
    pub(crate) deviation_threshold: u64,
    pub(crate) on_plan: Option<PlanWatcher>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            supervision: Supervision::default(),
            planner_name: "native".into(),
            custom_planner: None,
            external: external::Setup::default(),
            deviation_threshold: DEVIATION_THRESHOLD,
            on_plan: None,
            forever: false,
            strong: false,
        }
    }
}

impl Options {
    /// The default options.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses a planner as `--planner` does: `native`, `astar`, `bfs`, `fd-lama` and so on, or
    /// the path of a planner description.
    pub fn planner_named(mut self, name: impl Into<String>) -> Self {
        (self.planner_name, self.custom_planner) = (name.into(), None);
        self
    }

    /// Solves the subproblems with a planner of your own. The search for cheaper plans that
    /// [`Quality::Optimal`] and [`Quality::Anytime`] ask for stays the embedded one.
    pub fn planner(mut self, planner: impl Planner + 'static) -> Self {
        self.custom_planner = Some(Arc::new(planner));
        self
    }

    /// Where Fast Downward's driver script is, if it is not to be searched for.
    pub fn fast_downward(mut self, driver: impl Into<PathBuf>) -> Self {
        self.external.fast_downward = Some(driver.into());
        self
    }

    /// Chooses between traces, the product search and both.
    pub fn strategy(mut self, strategy: Strategy) -> Self {
        self.settings.strategy = strategy;
        self
    }

    /// Chooses how much effort goes into a cheap plan.
    pub fn quality(mut self, quality: Quality) -> Self {
        self.settings.quality = quality;
        self
    }

    /// Asks for a prefix and a loop that repeats for ever. The goal is then LTL on the infinite trace.
    pub fn forever(mut self) -> Self {
        self.forever = true;
        self
    }

    /// Where actions have several outcomes, asks for a policy in which no execution can loop.
    pub fn strong(mut self) -> Self {
        self.strong = true;
        self
    }

    /// Realizes this many traces side by side. With one, the same input gives the same plan.
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.settings.jobs = jobs.max(1);
        self
    }

    /// Limits the wall-clock time of each call that is given these options.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.supervision.time_limit = Some(limit);
        self
    }

    /// Limits the resident memory of the whole process, and of its planners, in bytes.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.supervision.memory_limit = Some(bytes);
        self
    }

    /// Stops the run when `cancel` is raised.
    pub fn cancel_with(mut self, cancel: &Cancel) -> Self {
        self.supervision.cancel = cancel.clone();
        self
    }

    /// Calls `watcher` at each change of phase, and about a hundred times a second in between.
    pub fn on_progress(mut self, watcher: impl Fn(&Progress) + Send + Sync + 'static) -> Self {
        self.supervision.watcher = Some(Arc::new(watcher));
        self
    }

    /// With [`Quality::Anytime`], calls `watcher` with the first plan and each cheaper one.
    pub fn on_plan(mut self, watcher: impl Fn(&Plan) + Send + Sync + 'static) -> Self {
        self.on_plan = Some(Arc::new(move |plan| {
            watcher(plan);
            Ok(())
        }));
        self
    }

    /// Adds to the cost of automaton edges, which is about one for each literal of the guard.
    /// Traces avoid expensive edges, or take them late. No plan is ever ruled out this way.
    pub fn edge_costs(mut self, extra: impl Fn(&EdgeInfo) -> u32 + Send + Sync + 'static) -> Self {
        self.settings.edge_costs = Some(Arc::new(extra));
        self
    }

    pub(crate) fn is_external(&self) -> bool {
        let is_embedded = matches!(&*self.planner_name, "native" | "astar" | "bfs");
        self.custom_planner.is_none() && (self.external.command.is_some() || !is_embedded)
    }

    pub(crate) fn engine(&self, calls: &Arc<AtomicU64>) -> Result<Engine> {
        let embedded = |planner: Arc<dyn Planner>| Ok(Engine::Embedded(planner));
        match (&self.custom_planner, &self.external.command, &*self.planner_name) {
            (Some(planner), ..) => embedded(planner.clone()),
            (None, None, "native") => embedded(Arc::new(Native)),
            (None, None, "astar") => embedded(Arc::new(AStar)),
            (None, None, "bfs") => {
                embedded(Arc::new(BreadthFirst { deviation_threshold: self.deviation_threshold }))
            }
            (None, _, name) => {
                let (quality, make) = (self.settings.quality, |optimal| {
                    external::planner(name, &self.external, optimal, calls.clone())
                });
                let optimal = if quality == Quality::Anytime { make(true).ok() } else { None };
                Ok(Engine::External { planner: make(quality == Quality::Optimal)?, optimal })
            }
        }
    }
}
