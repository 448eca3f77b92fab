//! What there is to tell about a run.

use std::time::Duration;

use super::output;
use crate::api::{Outcome, Plan, Status};
use crate::base::error::Error;
use crate::pddl::number;
use crate::report::json;
use crate::report::text::{counted, given_up};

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

    /// Tells the outcome on standard error.
    pub fn summarize(&self, elapsed: Duration) {
        let Outcome { plan, status, blame, .. } = &self.outcome;
        let what = match (plan, status) {
            (Some(plan), _) => solved(plan),
            (_, Status::Unsolvable) => {
                "unsolvable: it is proved that no plan satisfies the goal".into()
            }
            (_, Status::Timeout) => "no plan found within the time limit".into(),
            (_, Status::OutOfMemory) => "no plan found within the memory limit".into(),
            (_, Status::Cancelled) => "interrupted before a plan was found".into(),
            _ => "no plan found, and no proof that there is none".into(),
        };
        output::say(&format!("{what} ({elapsed:.1?})"));
        let violated = plan.as_ref().map_or(&[][..], |plan| &plan.score.violated);
        violated.iter().take(MAX_GIVEN_UP).for_each(|own| output::say(&given_up(own)));
        if violated.len() > MAX_GIVEN_UP {
            output::say(&format!("and {} more; `--json` has all", violated.len() - MAX_GIVEN_UP));
        }
        blame.iter().for_each(output::note);
    }
}

fn solved(plan: &Plan) -> String {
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
    text + if plan.is_optimal() { ", validated, optimal" } else { ", validated" }
}
