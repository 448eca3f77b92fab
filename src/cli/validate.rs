//! The `validate` command.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::input::{GoalArgs, Input};
use super::{exit, output};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::check::read::read_plan;
use crate::check::validate::{needs_policy, validate};
use crate::diagnosis::diagnose;
use crate::pddl::number;
use crate::report::{
    self,
    text::{counted, given_up},
};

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
    let file = read_plan(&task.model, &Source::read(&args.plan)?)?;
    file.warning.iter().for_each(output::warning);
    let (steps, control) = (file.steps, Control::default());
    if task.model.is_nondeterministic() {
        return Err(needs_policy("actions have"));
    }
    let execution = validate(&task.model, &task.model.init, &goal, &steps, &control)?;
    let mut json = json!({
        "format_version": FORMAT_VERSION,
        "status": "valid",
        "steps": steps.len(),
        "cost": execution.cost,
        "metric": null,
        "violated": null,
        "violations": null,
        "fault": null,
    });
    let Some(fault) = execution.fault else {
        let mut line = format!("valid: {}, cost {}", counted(steps.len(), "step"), execution.cost);
        let score = execution.world.score()?;
        json["metric"] = report::json::metric(&score);
        json["violated"] = report::json::violated(&score);
        json["violations"] = report::json::violations(&score);
        if task.model.metric.is_some() && json["metric"] != json["cost"] {
            let metric = score.metric.as_ref().map_or("undefined".into(), number::show);
            line += &format!(", metric {metric}");
        }
        line.extend(score.violated.iter().map(|own| format!("\n{}", given_up(own))));
        return Ok(Verdict { code: exit::SUCCESS, line, json });
    };
    let next = steps.get(execution.world.now());
    let found = diagnose(&execution.world, Some(&task.model.init), &goal, &fault, next)?;
    let message = found.message;
    (json["status"], json["cost"]) = (json!("invalid"), Value::Null);
    json["fault"] = json!({
        "kind": found.kind,
        "step": found.step,
        "condition": found.condition,
        "message": message,
    });
    Ok(Verdict { code: exit::INVALID_PLAN, line: format!("invalid: {message}"), json })
}
