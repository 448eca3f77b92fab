//! Asking a task for a plan or a policy.

use super::goal::Goal;
use super::options::Options;
use super::outcome::Outcome;
use super::run::Run;
use super::state::State;
use super::task::Task;
use crate::base::control::Control;
use crate::base::error::Result;

impl Task {
    /// Plans from the problem's initial state. A limit or a cancellation is a
    /// [`Status`](crate::Status), not an error.
    pub fn solve(&self, goal: &Goal, options: &Options) -> Result<Outcome> {
        self.solve_from(&self.initial_state(), goal, options)
    }

    /// Plans from another state, at which the goal's trace begins. To go on with a goal that is
    /// partly met, use a [`Mission`](crate::Mission).
    ///
    /// Only a state with other static atoms, or with an atom that no actions can reach from
    /// `:init`, needs a grounding of its own.
    pub fn solve_from(&self, start: &State, goal: &Goal, options: &Options) -> Result<Outcome> {
        self.check_owns(&start.model)?;
        self.check_owns(&goal.origin)?;
        let (control, mut outcome) =
            (&Control::start(options.supervision.clone()), Outcome::default());
        let (task, start) = (&goal.task, &start.snapshot);
        Run { task, start, past: None, goal: &goal.goal, options, control }
            .execute(&mut outcome)?;
        Ok(outcome)
    }
}
