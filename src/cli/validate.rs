//! The `validate` command.

use std::path::PathBuf;

use clap::Args;
use serde_json::{Value, json};

use super::mission::MissionArgs;
use super::options::KindArgs;
use super::{exit, output};
use crate::api::Status;
use crate::api::judge::{Finding, Judged, judge};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::pddl::{Model, number};
use crate::report::json::{self, FORMAT_VERSION};
use crate::report::text::{counted, given_up};

#[derive(Args)]
pub struct ValidateArgs {
    /// The PDDL domain file
    domain: PathBuf,
    /// The PDDL problem file
    problem: PathBuf,
    /// A plan file, a policy, or the output of --json
    plan: PathBuf,

    /// Print the verdict as one JSON object
    #[arg(long)]
    json: bool,

    #[command(flatten)]
    mission: MissionArgs,

    #[command(flatten)]
    kind: KindArgs,
}

struct Verdict {
    code: u8,
    line: String,
    json: Value,
}

pub fn run(args: &ValidateArgs) -> Result<u8> {
    let verdict = verdict(args);
    if let (Err(error), true) = (&verdict, args.json) {
        output::print(&format!("{}\n", json::error(error)))?;
    }
    let Verdict { code, line, json } = verdict?;
    output::print(&format!("{}\n", if args.json { json.to_string() } else { line }))?;
    Ok(code)
}

fn verdict(args: &ValidateArgs) -> Result<Verdict> {
    let ((goal, mut warnings), control) =
        (args.mission.goal(&args.domain, &args.problem)?, Control::default());
    let mut history = args.mission.history(&goal, &mut warnings)?;
    warnings.iter().for_each(output::warning);
    let (source, options) = (Source::read(&args.plan)?, args.kind.options());
    let judged = judge(&mut history, &goal.goal, &source, &options, &control)?;
    judged.warnings.iter().for_each(output::warning);
    Ok(worded(&goal.task.model, judged))
}

fn worded(model: &Model, Judged { finding, steps, .. }: Judged) -> Verdict {
    // Fields are only ever added; `docs/inspecting.md` describes them.
    let mut json = json!({
        "format_version": FORMAT_VERSION,
        "status": "valid",
        "steps": steps,
        "cost": null,
        "metric": null,
        "violated": null,
        "violations": null,
        "loop_start": null,
        "loop_cost": null,
        "policy": null,
        "fault": null,
    });
    let steps = steps.unwrap_or_default();
    let (code, line) = match finding {
        Finding::Plan { cost, score, cycle } => {
            (json["cost"], json["metric"]) = (cost.into(), json::metric(&score));
            (json["violated"], json["violations"]) =
                (json::violated(&score), json::violations(&score));
            let mut line = format!("valid: {}, cost {cost}", counted(steps, "step"));
            if let Some((start, round)) = cycle {
                (json["loop_start"], json["loop_cost"]) = (start.into(), round.into());
                line += &format!(
                    ", of which the loop has {} and cost {round}",
                    counted(steps - start, "step")
                );
            }
            if model.metric.is_some() && json["metric"] != json["cost"] {
                let metric = score.metric.as_ref().map_or("undefined".into(), number::show);
                line += &format!(", metric {metric}");
            }
            line.extend(score.violated.iter().map(|own| format!("\n{}", given_up(own))));
            (exit::SUCCESS, line)
        }
        Finding::Policy { kind, nodes } => {
            json["policy"] = json!({"kind": kind.name(), "nodes": nodes});
            (
                exit::SUCCESS,
                format!("valid: a {} policy of {}", kind.name(), counted(nodes, "node")),
            )
        }
        Finding::Failing(failure) => {
            json["status"] = "invalid".into();
            json["fault"] = json!({
                "kind": "policy",
                "step": null,
                "condition": null,
                "message": failure.reason,
                "execution": failure.execution,
            });
            (exit::INVALID_PLAN, format!("invalid: {failure}"))
        }
        Finding::Undecided(reason) => {
            (json["status"], json["reason"]) = ("unknown".into(), reason.clone().into());
            (
                exit::of_status(Status::Unknown),
                format!("unknown: the proof cannot be finished: {reason}"),
            )
        }
        Finding::Invalid(found) => {
            json["status"] = "invalid".into();
            json["fault"] = json!({
                "kind": found.kind,
                "step": found.step,
                "condition": found.condition,
                "message": found.message,
            });
            (exit::INVALID_PLAN, format!("invalid: {}", found.message))
        }
    };
    Verdict { code, line, json }
}
