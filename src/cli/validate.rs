//! The `validate` command.

use std::path::PathBuf;

use clap::Args;

use super::input::{GoalArgs, Input};
use super::{exit, output};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::plan::read::read;
use crate::plan::validate::validate;

#[derive(Args)]
pub struct ValidateArgs {
    /// The PDDL domain file
    domain: PathBuf,
    /// The PDDL problem file
    problem: PathBuf,
    /// A plan file, or the output of --json
    plan: PathBuf,

    #[command(flatten)]
    goal: GoalArgs,
}

pub fn run(args: &ValidateArgs) -> Result<u8> {
    let Input { task, goal, warnings } = args.goal.load(&args.domain, &args.problem)?;
    warnings.iter().for_each(output::warning);
    let (steps, control) = (read(&Source::read(&args.plan)?)?, Control::default());
    let execution = validate(&task.model, &task.model.init, &goal, &steps, &control)?;
    match execution.fault {
        Some(fault) => {
            output::print(&format!("invalid: {}\n", fault.describe(&task.model, &goal, &steps)))
                .map(|()| exit::INVALID_PLAN)
        }
        None => output::print(&format!("valid: {} steps, cost {}\n", steps.len(), execution.cost))
            .map(|()| exit::SUCCESS),
    }
}
