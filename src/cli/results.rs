//! What there is to tell about a run.

use std::time::Duration;

use super::output;
use crate::api::{Outcome, Plan, Run, Status};
use crate::base::error::Error;
use crate::pddl::number;
use crate::report::json;
use crate::report::text::{answer_name, counted, given_up};
use crate::tide::Quality;

/// The summary names at most this many of the preferences that are given up.
const MAX_GIVEN_UP: usize = 40;

#[derive(Default)]
pub struct Results {
    pub outcome: Outcome,
    pub parse_time: Duration,
    pub warnings: Vec<Error>,
    /// Further fields of the JSON result.
    pub extras: serde_json::Map<String, serde_json::Value>,
}

impl Results {
    pub fn standard_output(&self, as_json: bool, error: Option<&Error>) -> String {
        if !as_json {
            let Outcome { plan, policy, .. } = &self.outcome;
            let listing = policy.as_ref().map(ToString::to_string);
            return listing.or_else(|| plan.as_ref().map(Plan::to_string)).unwrap_or_default();
        }
        let mut value = json::result(&self.outcome, self.parse_time, error, &self.warnings);
        self.extras.iter().for_each(|(key, extra)| value[key] = extra.clone());
        format!("{value}\n")
    }

    /// What `--plan-file` gets.
    pub fn file(&self) -> Option<String> {
        let policy = self.outcome.policy.as_ref().map(|policy| policy.to_json() + "\n");
        policy.or_else(|| self.outcome.plan.as_ref().map(Plan::to_string))
    }

    /// Tells the outcome on standard error.
    pub fn summarize(&self, run: &Run<'_>, elapsed: Duration, is_explained: bool) {
        let Outcome { plan, policy, status, blame, suspects, hint, .. } = &self.outcome;
        let answer = answer_name(run);
        let what = match (plan, policy, status) {
            (Some(plan), ..) => solved(plan, run.options.settings.quality == Quality::Anytime),
            (_, Some(policy), _) => {
                let (kind, nodes) = (policy.controller().kind.name(), policy.node_count());
                format!("solved: a {kind} policy of {}, validated", counted(nodes, "node"))
            }
            (.., Status::Unsolvable) => {
                format!("unsolvable: it is proved that no {answer} satisfies the goal")
            }
            (.., Status::Timeout) => format!("no {answer} found within the time limit"),
            (.., Status::OutOfMemory) => format!("no {answer} found within the memory limit"),
            (.., Status::Cancelled) => format!("interrupted before a {answer} was found"),
            _ => format!("no {answer} found, and no proof that there is none"),
        };
        output::say(&format!("{what} ({elapsed:.1?})"));
        let violated = plan.as_ref().map_or(&[][..], |plan| &plan.score.violated);
        violated.iter().take(MAX_GIVEN_UP).for_each(|own| output::say(&given_up(own)));
        if violated.len() > MAX_GIVEN_UP {
            output::say(&format!("and {} more; `--json` has all", violated.len() - MAX_GIVEN_UP));
        }
        // An explanation names the conjuncts better than the proof does.
        blame
            .iter()
            .filter(|_| !is_explained || suspects.is_empty())
            .chain(hint)
            .for_each(output::note);
        if *status == Status::Unsolvable && !is_explained && could_soften(run) {
            output::say("`--soft-goal` plans for as much of the goal as can be met");
        }
    }
}

/// Whether `--soft-goal` is allowed, and the goal has something to soften.
fn could_soften(Run { task, goal, options, .. }: &Run<'_>) -> bool {
    let hard = task.model.constraints.iter().map(|own| own.formula.conjuncts().len());
    !options.forever && !task.model.is_nondeterministic() && goal.conjuncts.len() > hard.sum()
}

fn solved(plan: &Plan, shows_bound: bool) -> String {
    let steps = plan.steps().len();
    let mut text = match plan.loop_start {
        Some(start) => format!(
            "solved: a prefix of {} and a loop of {}",
            counted(start, "step"),
            counted(steps - start, "step")
        ),
        None => format!("solved: {}", counted(steps, "step")),
    };
    text.extend(plan.shown_metric().map(|metric| format!(", metric {}", number::show(metric))));
    text += ", validated";
    match plan.exact_bound() {
        _ if plan.is_optimal() => text + ", optimal",
        Some(bound) if shows_bound => {
            let side = if plan.maximizes { "upper" } else { "lower" };
            format!("{text}, {side} bound {}", number::show(bound))
        }
        _ => text,
    }
}
