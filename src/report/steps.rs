//! The report's account of the search: the plan in segments, and the traces that failed.

use std::ops::Range;

use super::text::{counted, escaped};
use super::timeline::Row;
use crate::api::{Outcome, Plan};
use crate::pddl::number;
use crate::pddl::write::clipped;

/// The segments of a longer plan start folded.
const MAX_UNFOLDED: usize = 60;
const MAX_CONDITION: usize = 2_000;
const MAX_CHANGES: usize = 6;
const MAX_GIVEN_UP: usize = 500;

/// `before` is the number of steps in the history.
pub fn plan(plan: &Plan, rows: &[Row<'_>], before: usize) -> String {
    let (steps, segments) = (plan.steps(), &plan.found.segments);
    let mut html = String::from("<section id=\"plan\"><h2>The plan</h2>\n<p class=\"hint\">");
    if steps.is_empty() {
        let start = if before == 0 { "initial state" } else { "history" };
        return html
            + &format!("The {start} satisfies the goal, so the plan is empty.</p></section>\n");
    }
    let list = |range: Range<usize>| {
        let item = |at: usize| {
            format!(
                "<li><code>{}</code>{}</li>\n",
                escaped(&steps[at]),
                changes(rows, before + at + 1)
            )
        };
        format!(
            "<ol start=\"{}\">\n{}</ol>",
            before + range.start + 1,
            String::from_iter(range.map(item))
        )
    };
    if let Some(start) = plan.loop_start {
        html += "The loop ends in the state in which it begins. Beside a step are the goal's atoms \
                 that it changes.</p>\n<div class=\"scroll\">";
        let prefix_cost = plan.cost.saturating_sub(plan.loop_cost);
        let parts = [
            ("prefix", "once", 0..start, prefix_cost),
            ("loop", "for ever", start..steps.len(), plan.loop_cost),
        ];
        for (name, often, range, cost) in parts.into_iter().filter(|part| !part.2.is_empty()) {
            html += &format!(
                "<details class=\"{name}\" open><summary><span>the {name}, {often}</span> {}, cost {cost}</summary>\n{}</details>\n",
                counted(range.len(), "step"),
                list(range),
            );
        }
        return html + "</div></section>\n";
    }
    html += &format!(
        "{} in {}. A segment reaches its goal and keeps its constraint on the way. \
         Beside a step are the goal's atoms that it changes.</p>\n\
         <div class=\"scroll\">",
        counted(steps.len(), "step"),
        counted(segments.len(), "segment"),
    );
    let open = if steps.len() <= MAX_UNFOLDED || segments.len() == 1 { " open" } else { "" };
    let mut done = 0;
    for segment in segments {
        let (first, last) = (before + done + 1, before + done + segment.steps);
        let range =
            if first == last { format!("step {first}") } else { format!("steps {first}–{last}") };
        let (goal, constraint) = (condition(&segment.goal), condition(&segment.constraint));
        html += &format!(
            "<details class=\"segment\"{open}><summary><span>{range}</span> {goal}</summary>\n\
             <dl><dt>goal</dt><dd>{goal}</dd><dt>constraint</dt><dd>{constraint}</dd>\
             <dt>planner</dt><dd>{}{}</dd></dl>\n{}</details>\n",
            escaped(&segment.planner),
            if segment.cached { ", reused from the cache" } else { "" },
            list(done..steps.len().min(done + segment.steps)),
        );
        done += segment.steps;
    }
    html + "</div></section>\n"
}

fn changes(rows: &[Row<'_>], state: usize) -> String {
    let changed = rows.iter().filter(|row| row.values[state] != row.values[state - 1]);
    let show = |row: &Row<'_>| match row.values[state] {
        true => format!(" <small class=\"gained\">+{}</small>", escaped(row.name)),
        false => format!(" <small class=\"lost\">−{}</small>", escaped(row.name)),
    };
    let rest = if changed.clone().count() > MAX_CHANGES { " <small>…</small>" } else { "" };
    changed.take(MAX_CHANGES).map(show).collect::<String>() + rest
}

pub fn preferences(plan: &Plan) -> String {
    let (violated, mut html) = (
        &plan.score.violated,
        String::from("<section id=\"preferences\"><h2>Preferences given up</h2>\n"),
    );
    if violated.is_empty() {
        return html + "<p class=\"hint\">None: the plan keeps them all.</p></section>\n";
    }
    if violated.len() > MAX_GIVEN_UP {
        html += &format!("<p class=\"hint\">The first {MAX_GIVEN_UP} of {}.</p>\n", violated.len());
    }
    html += "<div class=\"scroll\"><table><thead><tr><th>Preference</th><th>Times</th><th>Cost</th>\
             <th>First instance</th></tr></thead><tbody>\n";
    for own in violated.iter().take(MAX_GIVEN_UP) {
        html += &format!(
            "<tr><td><code>{}</code></td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
            escaped(&own.name),
            own.count,
            own.cost.as_ref().map(number::show).unwrap_or_default(),
            own.example
                .as_ref()
                .map_or("in a precondition".into(), |own| format!("<code>{}</code>", escaped(own))),
        );
    }
    html + "</tbody></table></div></section>\n"
}

pub fn failed_traces(outcome: &Outcome) -> String {
    let (failed, backtracks) = (&outcome.failed, outcome.stats.backtracks);
    let mut html = String::from("<section id=\"failed\"><h2>Failed traces</h2>\n");
    if failed.is_empty() {
        return html + "<p class=\"hint\">No trace was given up.</p></section>\n";
    }
    if (failed.len() as u64) < backtracks {
        html += &format!("<p class=\"hint\">The first {} of {backtracks}.</p>\n", failed.len());
    }
    html += "<div class=\"scroll\"><table><thead><tr><th>Edges realized</th><th>Goal of the next</th>\
             <th>Its constraint</th><th>Outcome</th></tr></thead><tbody>\n";
    for trace in failed {
        html += &format!(
            "<tr><td>{}</td><td>{}</td><td>{}</td><td>{}</td></tr>\n",
            trace.realized,
            condition(&trace.goal),
            condition(&trace.constraint),
            escaped(trace.reason),
        );
    }
    html + "</tbody></table></div></section>\n"
}

fn condition(pddl: &str) -> String {
    match pddl {
        "(and)" => "none, beyond violating no conjunct".into(),
        "(or)" => "the very next step has to reach the goal".into(),
        _ => format!("<code>{}</code>", escaped(&clipped(pddl, MAX_CONDITION))),
    }
}
