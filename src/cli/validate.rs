//! The `validate` command.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::input::{GoalArgs, Input};
use super::{exit, output};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::check::read::read;
use crate::check::validate::{Fault, validate};
use crate::report::{self, text::counted};

/// Fields are only ever added; `docs/inspecting.md` describes them.
const FORMAT_VERSION: u32 = 1;

#[derive(Args)]
pub struct ValidateArgs {
    /// The PDDL domain file
    domain: PathBuf,
    /// The PDDL problem file
    problem: PathBuf,
    /// A plan file, or the output of --json
    plan: PathBuf,

    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    goal: GoalArgs,
}

struct Verdict {
    code: u8,
    line: String,
    json: Value,
}

pub fn run(args: &ValidateArgs) -> Result<u8> {
    let verdict = judge(args);
    if let (Err(error), true) = (&verdict, args.json) {
        let error = report::json::failure(error);
        let value = json!({"format_version": FORMAT_VERSION, "status": "error", "error": error});
        output::print(&format!("{value}\n"))?;
    }
    let Verdict { code, line, json } = verdict?;
    output::print(&format!("{}\n", if args.json { json.to_string() } else { line }))?;
    Ok(code)
}

fn judge(args: &ValidateArgs) -> Result<Verdict> {
    let Input { task, goal, warnings } = args.goal.load(&args.domain, &args.problem)?;
    warnings.iter().for_each(output::warning);
    let (steps, control) = (read(&Source::read(&args.plan)?)?, Control::default());
    let execution = validate(&task.model, &task.model.init, &goal, &steps, &control)?;
    let mut json = json!({
        "format_version": FORMAT_VERSION,
        "status": "valid",
        "steps": steps.len(),
        "cost": execution.cost,
        "fault": null,
    });
    let Some(fault) = execution.fault else {
        let line = format!("valid: {}, cost {}", counted(steps.len(), "step"), execution.cost);
        return Ok(Verdict { code: exit::SUCCESS, line, json });
    };
    let message = fault.describe(&task.model, &goal, &steps);
    (json["status"], json["cost"]) = (json!("invalid"), Value::Null);
    json["fault"] = json!({
        "kind": match fault {
            Fault::NoSuchAction { .. } => "action",
            Fault::Precondition { .. } => "precondition",
            Fault::Goal { .. } => "goal",
        },
        "step": fault.step(),
        "condition": fault.condition(&task.model),
        "message": message,
    });
    Ok(Verdict { code: exit::INVALID_PLAN, line: format!("invalid: {message}"), json })
}
