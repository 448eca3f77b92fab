//! The result of `--explain`, as text and as JSON.

use serde_json::{Value, json};

use crate::check::piece::Piece;
use crate::explain::{Cause, Culprit, Explanation};
use crate::pddl::Model;

/// Fields are only ever added; `docs/inspecting.md` describes them.
const FORMAT_VERSION: u32 = 1;
const MAX_PRINTED: usize = 50;
/// Finding a line number takes a pass over the file, and the time may be up.
const MAX_LISTED: usize = 1_000;

pub fn text(explanation: &Explanation, model: &Model) -> String {
    let quote = |piece: &Piece| {
        let (file, line, column) = piece.location();
        format!("{file}:{line}:{column}: {}", piece.text(model))
    };
    let answer = if model.is_nondeterministic() { "policy" } else { "plan" };
    let mut lines = vec![headline(explanation, model)];
    for culprit in explanation.culprits.iter().take(MAX_PRINTED) {
        let doubt = if culprit.is_necessary { "" } else { "  [may not be needed]" };
        lines.push(format!("  {}{doubt}", quote(&culprit.whole)));
        let pieces = culprit.pieces.iter().take(MAX_PRINTED);
        lines.extend(pieces.map(|piece| format!("    in particular {}", piece.text(model))));
        lines.extend(more(culprit.pieces.len()).map(|rest| format!("    {rest}")));
    }
    lines.extend(more(explanation.culprits.len()).map(|rest| format!("  {rest}")));
    if !explanation.is_minimal() {
        lines.push(
            "could not finish within the limits: fewer conjuncts may conflict already".into(),
        );
    } else if explanation.culprits.len() > 1 {
        lines.push(format!("without any one of them, the others in this list have a {answer}"));
    }
    if explanation.cause.is_none() {
        lines.push(
            "could not tell within the limits whether the goal or the task is the cause".into(),
        );
    }
    lines.join("\n")
}

fn more(count: usize) -> Option<String> {
    (count > MAX_PRINTED).then(|| format!("and {} more", count - MAX_PRINTED))
}

fn headline(explanation: &Explanation, model: &Model) -> String {
    let (count, is_one) = (explanation.culprits.len(), explanation.culprits.len() == 1);
    let these =
        if is_one { "this conjunct".into() } else { format!("these {count} conjuncts together") };
    match explanation.cause {
        _ if count == 0 => "the actions cannot go on for ever in a loop, whatever the goal".into(),
        Some(Cause::Contradiction) => {
            format!("the goal contradicts itself: no sequence of states satisfies {these}")
        }
        Some(Cause::InitialState) => {
            format!("the initial state already breaks the goal: it rules out {these}")
        }
        Some(Cause::Domain) if model.is_nondeterministic() => {
            format!("this domain cannot ensure the goal: no policy satisfies {these}")
        }
        None if model.is_nondeterministic() => format!("no policy satisfies {these}"),
        Some(Cause::Domain) => {
            format!("this domain cannot achieve the goal: no sequence of actions satisfies {these}")
        }
        None => format!("no plan satisfies {these}"),
    }
}

pub fn json(explanation: &Explanation, model: &Model) -> Value {
    let quote = |piece: &Piece| {
        let (file, line, column) = piece.location();
        json!({"text": piece.text(model), "file": file, "line": line, "column": column})
    };
    let mut room = MAX_LISTED;
    let culprit = |culprit: &Culprit| {
        let mut value = quote(&culprit.whole);
        // Some of the parts would not be a conflict, so it is all or none.
        let parts = if culprit.pieces.len() <= room { &culprit.pieces[..] } else { &[] };
        room -= parts.len();
        value["index"] = json!(culprit.index);
        value["necessary"] = json!(culprit.is_necessary);
        value["parts"] = parts.iter().map(quote).collect();
        value
    };
    json!({
        "format_version": FORMAT_VERSION,
        "cause": explanation.cause.map(|cause| match cause {
            Cause::Contradiction => "contradiction",
            Cause::InitialState => "initial-state",
            Cause::Domain => "domain",
        }),
        "minimal": explanation.is_minimal(),
        "conjuncts": Value::from_iter(explanation.culprits.iter().take(MAX_LISTED).map(culprit)),
        "omitted": explanation.culprits.len().saturating_sub(MAX_LISTED),
        "searches": explanation.searches,
    })
}
