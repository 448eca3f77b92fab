//! Limits, cancellation and progress of one run.
//!
//! Every long loop reports its work to a [`Control`]. Effort is shared out in units of work
//! (roughly one visit of an operator) rather than time, so that runs repeat.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use super::error::{Error, ErrorKind, Result};

const WORK_BETWEEN_CHECKS: u64 = 100_000;
const TIME_BETWEEN_SAMPLES: Duration = Duration::from_millis(10);

/// Stops a run from another thread. Clones share one flag.
#[derive(Clone, Debug, Default)]
pub struct Cancel(pub(crate) Arc<AtomicBool>);

impl Cancel {
    /// A flag that is not yet raised.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every run that holds this flag to stop.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// What a run is busy with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Phase {
    /// Reading the input.
    #[default]
    Parse,
    /// Instantiating the actions.
    Ground,
    /// Translating the goal.
    Automaton,
    /// Selecting and realizing traces.
    Traces,
    /// Searching the product of domain and automaton.
    Product,
    /// Making a plan cheaper.
    Improve,
}

/// A snapshot of a run.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Progress {
    /// What the run is busy with.
    pub phase: Phase,
    /// Conjuncts of the goal that are satisfied at the end of the current trace prefix.
    pub conjuncts_done: usize,
    /// Conjuncts of the goal, after splitting.
    pub conjuncts: usize,
    /// States expanded by the embedded searches.
    pub states: u64,
    /// Traces given up.
    pub backtracks: u64,
}

pub type Watcher = Arc<dyn Fn(&Progress) + Send + Sync>;
pub type Narrator = Arc<dyn Fn(&str) + Send + Sync>;

/// What the caller asks of a run.
#[derive(Clone, Default)]
pub struct Supervision {
    pub time_limit: Option<Duration>,
    pub memory_limit: Option<u64>,
    pub cancel: Cancel,
    pub watcher: Option<Watcher>,
    /// Receives the story of the search, a line at a time.
    pub narrator: Option<Narrator>,
    #[cfg(test)]
    pub probe: Option<Arc<super::probe::Probe>>,
}

struct Run {
    supervision: Supervision,
    deadline: Option<Instant>,
    states: AtomicU64,
    progress: Mutex<Progress>,
    last_sample: Mutex<Instant>,
}

/// One thread's handle on a run.
pub struct Control {
    run: Arc<Run>,
    /// Flags that stop this part of the run only.
    scopes: Vec<Cancel>,
    work: AtomicU64,
    next_check: AtomicU64,
    /// Past this much work, the last of the `scopes` is raised.
    budget: u64,
}

impl Default for Control {
    fn default() -> Self {
        Self::start(Supervision::default())
    }
}

impl Control {
    /// Starts the clock.
    pub fn start(supervision: Supervision) -> Self {
        let now = Instant::now();
        let run = Run {
            deadline: supervision.time_limit.and_then(|limit| now.checked_add(limit)),
            supervision,
            states: 0.into(),
            progress: Mutex::default(),
            last_sample: now.into(),
        };
        Self {
            run: Arc::new(run),
            scopes: Vec::new(),
            work: 0.into(),
            next_check: 0.into(),
            budget: u64::MAX,
        }
    }

    /// A handle with its own work count, which `cancel` stops too.
    pub fn child(&self, cancel: &Cancel) -> Self {
        let scopes = self.scopes.iter().chain([cancel]).cloned().collect();
        Self {
            run: self.run.clone(),
            scopes,
            work: 0.into(),
            next_check: 0.into(),
            budget: u64::MAX,
        }
    }

    /// Runs `task` with at most about `budget` work, which counts here too. `None` if it needs more.
    pub fn within<T>(
        &self,
        budget: u64,
        task: impl FnOnce(&Self) -> Result<T>,
    ) -> Result<Option<T>> {
        let spent = Cancel::new();
        let child = Self { budget, ..self.child(&spent) };
        let result = task(&child);
        match result {
            Err(error) if error.kind() == ErrorKind::Cancelled && spent.is_cancelled() => {
                self.charge(child.work() as usize).map(|()| None)
            }
            result => {
                self.work.store(self.work() + child.work(), Relaxed);
                result.map(Some)
            }
        }
    }

    pub fn work(&self) -> u64 {
        self.work.load(Relaxed)
    }

    /// Counts work, and now and then checks whether to stop.
    #[inline]
    pub fn charge(&self, work: usize) -> Result<()> {
        // Only one thread writes these, so a locked addition would be wasted.
        let total = self.work() + work as u64;
        self.work.store(total, Relaxed);
        if total < self.next_check.load(Relaxed) {
            return Ok(());
        }
        self.scopes.last().filter(|_| total >= self.budget).into_iter().for_each(Cancel::cancel);
        self.check()?;
        self.next_check.store(self.budget.min(total + WORK_BETWEEN_CHECKS), Relaxed);
        Ok(())
    }

    /// Fails if the run is cancelled or past a limit.
    pub fn check(&self) -> Result<()> {
        let Run { supervision, deadline, last_sample, .. } = &*self.run;
        if supervision.cancel.is_cancelled() || self.scopes.iter().any(Cancel::is_cancelled) {
            return Err(Error::new(ErrorKind::Cancelled, "the run was interrupted"));
        }
        let now = Instant::now();
        if deadline.is_some_and(|deadline| now >= deadline) {
            return Err(Error::new(ErrorKind::Timeout, "the time limit was reached"));
        }
        if let Ok(mut last) = last_sample.try_lock()
            && now.saturating_duration_since(*last) >= TIME_BETWEEN_SAMPLES
        {
            *last = now;
            drop(last);
            self.update(|_| ());
            if self.memory_left() == Some(0) {
                return Err(Error::new(ErrorKind::OutOfMemory, "the memory limit was reached"));
            }
        }
        Ok(())
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.run.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Bytes of the memory limit that this process has not used.
    pub fn memory_left(&self) -> Option<u64> {
        let limit = self.run.supervision.memory_limit?;
        let used = memory_stats::memory_stats().map_or(0, |usage| usage.physical_mem);
        Some(limit.saturating_sub(used as u64))
    }

    pub fn count_state(&self) {
        self.run.states.fetch_add(1, Relaxed);
    }

    pub fn states(&self) -> u64 {
        self.run.states.load(Relaxed)
    }

    pub fn enter(&self, phase: Phase) {
        self.update(|progress| progress.phase = phase);
    }

    /// Changes the snapshot and shows it to the watcher.
    pub fn update(&self, change: impl FnOnce(&mut Progress)) {
        if let Some(watcher) = &self.run.supervision.watcher {
            let mut progress = self.run.progress.lock().unwrap_or_else(PoisonError::into_inner);
            change(&mut progress);
            progress.states = self.states();
            watcher(&progress);
        }
    }

    /// `usual`, unless a test has shrunk the budget of this name so that small tasks exceed it.
    #[inline]
    pub fn tuned<T>(&self, _name: &str, usual: T, _shrunk: T) -> T {
        #[cfg(test)]
        if self.run.supervision.probe.as_ref().is_some_and(|probe| probe.shrinks(_name)) {
            return _shrunk;
        }
        usual
    }

    /// Lets a test see that a rare path was taken.
    #[inline]
    pub fn mark(&self, _path: &'static str) {
        #[cfg(test)]
        self.run.supervision.probe.iter().for_each(|probe| probe.mark(_path));
    }

    pub fn narrate(&self, line: impl FnOnce() -> String) {
        if let Some(narrator) = &self.run.supervision.narrator {
            narrator(&line());
        }
    }
}
