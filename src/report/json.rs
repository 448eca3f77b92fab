//! The `--json` result. Fields are only ever added; `docs/command-line.md` describes them.

use std::time::Duration;

use num_traits::ToPrimitive;
use serde_json::{Value, json};

use crate::api::{Outcome, Status};
use crate::base::error::{Error, ErrorKind};
use crate::check::score::{Score, Violated};
use crate::pddl::{self, Number};
use crate::tide::{Method, Segment};

pub const FORMAT_VERSION: u32 = 1;

pub fn result(
    outcome: &Outcome,
    parse_time: Duration,
    error: Option<&Error>,
    warnings: &[Error],
) -> Value {
    let Outcome { status, plan, stats, .. } = outcome;
    let status = match status {
        _ if error.is_some() => "error",
        Status::Solved => "solved",
        Status::Unsolvable => "unsolvable",
        Status::Unknown | Status::Cancelled => "unknown",
        Status::Timeout => "timeout",
        Status::OutOfMemory => "out-of-memory",
    };
    let found = plan.as_ref().map(|plan| &plan.found);
    let segment = |Segment { goal, constraint, planner, steps, cached, .. }: &Segment| json!({"goal": goal, "constraint": constraint, "planner": planner, "steps": steps, "cached": cached});
    let bound =
        |is_upper| plan.as_ref().filter(|own| own.maximizes == is_upper)?.exact_bound().map(number);
    json!({
        "format_version": FORMAT_VERSION,
        "status": status,
        "plan": plan.as_ref().map(|plan| plan.steps()),
        "cost": plan.as_ref().map(|plan| plan.cost()),
        "metric": plan.as_ref().map(|plan| metric(&plan.score)),
        "violated": plan.as_ref().map(|plan| violated(&plan.score)),
        "violations": plan.as_ref().map(|plan| violations(&plan.score)),
        "lower_bound": bound(false),
        "upper_bound": bound(true),
        "loop_start": plan.as_ref().and_then(|plan| plan.loop_start),
        "loop_cost": plan.as_ref().and_then(|plan| plan.loop_cost()),
        "policy": outcome.policy.as_ref().map(|policy| policy.json()),
        "optimal": found.is_some_and(|found| found.optimal),
        "solved_by": found.map(|found| if found.method == Method::Traces { "traces" } else { "product" }),
        "segments": found.iter().flat_map(|found| &found.segments).map(segment).collect::<Vec<_>>(),
        "stats": {
            "subproblems": stats.subproblems,
            "planner_calls": stats.planner_calls,
            "backtracks": stats.backtracks,
            "cache_hits": stats.cache_hits,
            "automaton_states": stats.automaton_states,
            "expanded_states": stats.expanded_states,
            "seconds": {
                "parse": parse_time.as_secs_f64(),
                "ground": stats.ground_time.as_secs_f64(),
                "automaton": stats.automaton_time.as_secs_f64(),
                "search": stats.search_time.as_secs_f64(),
                "improve": stats.improve_time.as_secs_f64(),
                "validate": stats.validate_time.as_secs_f64(),
            },
        },
        "reason": outcome.why().map(diagnostic),
        "warnings": warnings.iter().map(diagnostic).collect::<Vec<_>>(),
        "error": error.map(failure),
    })
}

/// A whole number stays exact, and has no decimal point.
pub fn number(value: &Number) -> Value {
    let whole = value.is_integer().then(|| value.to_i64()).flatten();
    whole.map_or_else(|| json!(pddl::number::to_float(value)), Value::from)
}

pub fn metric(score: &Score) -> Value {
    score.metric.as_ref().map(number).into()
}

/// The count for each name.
pub fn violated(score: &Score) -> Value {
    Value::Object(
        score.violated.iter().map(|own| (own.name.to_string(), own.count.into())).collect(),
    )
}

pub fn violations(score: &Score) -> Value {
    let entry = |Violated { name, count, cost, example }: &Violated| json!({"name": **name, "count": count, "cost": cost.as_ref().map(number), "example": example});
    score.violated.iter().map(entry).collect()
}

fn diagnostic(error: &Error) -> Value {
    let place = error.location();
    json!({
        "message": error.message(),
        "file": place.map(|place| place.0),
        "line": place.map(|place| place.1),
        "column": place.map(|place| place.2),
        "rendered": error.to_string(),
    })
}

/// The answer of a command that has nothing to tell but an error.
pub fn error(error: &Error) -> Value {
    json!({"format_version": FORMAT_VERSION, "status": "error", "error": failure(error)})
}

fn failure(error: &Error) -> Value {
    let mut value = diagnostic(error);
    value["kind"] = json!(match error.kind() {
        ErrorKind::Input => "input",
        ErrorKind::Unsupported => "unsupported",
        ErrorKind::Planner => "planner",
        _ => "internal",
    });
    value
}
