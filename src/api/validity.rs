//! Checking any planner's answer.

use super::goal::Goal;
use super::judge::{Finding, judge};
use super::options::Options;
use super::outcome::{Violation, violations};
use super::task::Task;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::mission::History;
use crate::pddl::number;

/// The result of [`Task::validate`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Validity {
    /// Every step applies, and the trace satisfies the goal.
    #[non_exhaustive]
    Valid {
        /// As [`Plan::cost`](crate::Plan::cost); zero for a policy.
        cost: u64,
        /// As [`Plan::metric`](crate::Plan::metric); `None` for a policy.
        metric: Option<f64>,
        /// The preferences that are given up.
        violated: Vec<Violation>,
    },
    /// It is not a plan, or not a policy.
    #[non_exhaustive]
    Invalid {
        /// Why not, in words.
        reason: String,
    },
    /// A policy could be neither proved nor refuted.
    #[non_exhaustive]
    Undecided {
        /// Why not, in words.
        reason: String,
    },
}

/// Its floats come from exact numbers, so none is NaN.
impl Eq for Validity {}

impl Task {
    /// Checks the text of any planner's plan file, or of a policy, from the problem's initial state.
    pub fn validate(&self, goal: &Goal, plan: &str) -> Result<Validity> {
        self.validate_after(goal, "", plan, &Options::new())
    }

    /// Checks an answer that goes on from the text of a history, which may be empty. Of `options`,
    /// the limits, [`forever`](Options::forever) and [`strong`](Options::strong) count.
    pub fn validate_after(
        &self,
        goal: &Goal,
        history: &str,
        answer: &str,
        options: &Options,
    ) -> Result<Validity> {
        self.check_owns(&goal.origin)?;
        let control = &Control::start(options.supervision.clone());
        let mut past = History::new(&goal.task.model, control)?;
        past.replay(&Source::new("history", history)?, control)?;
        let judged = judge(&mut past, &goal.goal, &Source::new("plan", answer)?, options, control)?;
        Ok(match judged.finding {
            Finding::Plan { cost, score, .. } => {
                let metric = score.metric.as_ref().map(number::to_float);
                Validity::Valid { cost, metric, violated: violations(&score) }
            }
            Finding::Policy { .. } => {
                Validity::Valid { cost: 0, metric: None, violated: Vec::new() }
            }
            Finding::Failing(failure) => Validity::Invalid { reason: failure.to_string() },
            Finding::Undecided(reason) => Validity::Undecided { reason },
            Finding::Invalid(diagnosis) => Validity::Invalid { reason: diagnosis.message },
        })
    }
}
