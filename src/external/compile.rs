//! A task and its temporal goal as one task with a plain goal.

use super::encode::pddl::{Files, Template};
use super::encode::{Encoding, Style, names::Names};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::task::GroundTask;

/// Its plans, or its policies, are exactly those of `task` that satisfy `goal`.
/// The task has no preferences.
pub fn compile(task: &GroundTask, goal: &Goal, derives: bool, control: &Control) -> Result<Files> {
    let mut encoding = Encoding::compiled(task, goal, &task.init, control)?;
    encoding.check_complete()?;
    if task.model.is_nondeterministic() && !derives {
        encoding = encoding.with_plain_conditions()?;
    }
    // Whole action costs are what most planners read, but they cannot stand for every metric.
    let keeps_numbers = task.is_numeric()
        || task.objective.doubt.is_some()
        || task.actions.iter().any(|action| !action.surcharges().is_empty());
    let style =
        Style { derives, adds_conditions: true, has_metric: true, keeps_numbers, is_exact: true };
    let names = Names::verbatim(&task.model);
    let template = Template::new(task, &task.mutexes(&task.init), &names, style, control)?;
    Ok(template.write(task, &names, &encoding, &task.init, control))
}
