//! The planner of a run, and all that depends on whether it is a subprocess.

use std::sync::Arc;
use std::time::Duration;

use super::settings::Quality;
use crate::search::{AStar, Planner, Relaxation};

/// Subproblems that a subprocess may spend without progress in the first round.
const EXTERNAL_JOBS: u64 = 3;
/// From this attempt on, a subprocess has no time limit of its own.
const UNLIMITED_ATTEMPT: u32 = 30;

/// A turn of a subprocess that stalls takes seconds, like an embedded one this many rounds later.
const STALL_ROUNDS: u32 = 3;
/// A call takes this many times as long as the unseen work that it counts as in a turn.
const CALL_WEIGHT: u64 = 6;

/// A subprocess counts no work, so it has stalled once it has taken this long.
const SUBPROCESS_PATIENCE: Duration = Duration::from_millis(500);

#[derive(Clone)]
pub enum Engine {
    /// Its work is counted, and the embedded A* stands in for it where plans are to be cheapest.
    Embedded(Arc<dyn Planner>),
    External {
        /// With [`Quality::Optimal`], it returns cheapest plans.
        planner: Arc<dyn Planner>,
        /// Its optimal search, which an anytime run uses in place of the embedded A*.
        optimal: Option<Arc<dyn Planner>>,
    },
}

impl Engine {
    pub(super) fn planner(&self, quality: Quality) -> &dyn Planner {
        match self {
            Self::Embedded(_) if quality == Quality::Optimal => &AStar,
            Self::Embedded(planner) | Self::External { planner, .. } => &**planner,
        }
    }

    /// The work that one call stands for, beyond what it counts itself.
    pub(super) fn unseen_work(&self, relaxation: &Relaxation) -> u64 {
        match self {
            Self::Embedded(_) => 0,
            Self::External { .. } => relaxation.patience(1).div_ceil(EXTERNAL_JOBS),
        }
    }

    /// The work that these calls are worth in time, beyond what they count themselves.
    pub(super) fn call_work(&self, relaxation: &Relaxation, calls: u64) -> u64 {
        calls * CALL_WEIGHT * self.unseen_work(relaxation)
    }

    /// The same for a turn that ended without an answer.
    pub(super) fn stall_work(&self, relaxation: &Relaxation, round: u32) -> u64 {
        match self {
            Self::Embedded(_) => 0,
            Self::External { .. } => {
                relaxation.patience(round.min(UNLIMITED_ATTEMPT) + STALL_ROUNDS)
            }
        }
    }

    /// How long a turn takes before it has stalled; zero where its work tells that.
    pub(super) fn patience(&self) -> Duration {
        match self {
            Self::Embedded(_) => Duration::ZERO,
            Self::External { .. } => SUBPROCESS_PATIENCE,
        }
    }

    /// The least attempt for a search that has nothing to take turns with. A subprocess gains
    /// nothing by being started anew.
    pub(super) fn solitary_attempt(&self) -> u32 {
        if matches!(self, Self::External { .. }) { UNLIMITED_ATTEMPT } else { 0 }
    }
}
