//! The trait of the planners that solve subproblems.

use super::subproblem::Subproblem;
use crate::base::error::Result;
use crate::task::ActionId;

/// What a planner found out about a [`Subproblem`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Answer {
    /// These actions lead from the start to a goal state. They are replayed before they are used.
    Plan(Vec<ActionId>),
    /// There is provably no plan. A limit or an incomplete search never justifies this.
    Unsolvable,
    /// The planner stopped early. It may be asked again, with a higher [`Subproblem::attempt`].
    Suspended,
    /// The planner gave up, and asking again would not help.
    Unknown,
}

/// Solves reach-avoid subproblems. With several jobs it is called from several threads at once.
pub trait Planner: Send + Sync {
    /// The name under which its subplans are reported.
    fn name(&self) -> &str;

    /// Looks for a plan. An error ends the whole run.
    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer>;
}
