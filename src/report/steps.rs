//! The report's account of the search: the plan in segments, and the traces that failed.

use super::text::{counted, escaped};
use super::timeline::Row;
use crate::api::{Outcome, Plan};
use crate::pddl::write::clipped;

/// The segments of a longer plan start folded.
const MAX_UNFOLDED: usize = 60;
const MAX_CONDITION: usize = 2_000;
const MAX_CHANGES: usize = 6;

pub fn plan(plan: &Plan, rows: &[Row<'_>]) -> String {
    let (steps, segments) = (plan.steps(), &plan.found.segments);
    let mut html = String::from("<section id=\"plan\"><h2>The plan</h2>\n<p class=\"hint\">");
    if steps.is_empty() {
        return html
            + "The initial state satisfies the goal, so the plan is empty.</p></section>\n";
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
        let (first, last) = (done + 1, done + segment.steps);
        let range =
            if first == last { format!("step {first}") } else { format!("steps {first}–{last}") };
        let (goal, constraint) = (condition(&segment.goal), condition(&segment.constraint));
        html += &format!(
            "<details class=\"segment\"{open}><summary><span>{range}</span> {goal}</summary>\n\
             <dl><dt>goal</dt><dd>{goal}</dd><dt>constraint</dt><dd>{constraint}</dd>\
             <dt>planner</dt><dd>{}{}</dd></dl>\n<ol start=\"{first}\">\n",
            escaped(&segment.planner),
            if segment.cached { ", reused from the cache" } else { "" },
        );
        for (at, step) in steps.iter().enumerate().take(last).skip(done) {
            html += &format!("<li><code>{}</code>{}</li>\n", escaped(step), changes(rows, at + 1));
        }
        html += "</ol></details>\n";
        done = last;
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
