//! Plan files, as planners and people write them.

use std::sync::Arc;

use serde::Deserialize;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::logic::goal_file::is_json;

/// An action's name and arguments, in lower case and not yet checked against any task.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Step {
    pub name: String,
    pub arguments: Vec<String>,
}

impl std::fmt::Display for Step {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "({}", self.name)?;
        self.arguments.iter().try_for_each(|argument| write!(f, " {argument}"))?;
        f.write_str(")")
    }
}

impl Step {
    /// From exactly `(name argument …)`, where a name may hold any other character.
    pub fn from_pddl(text: &str) -> Option<Self> {
        let mut words = text.strip_prefix('(')?.strip_suffix(')')?.split(' ').map(String::from);
        Some(Self { name: words.next()?, arguments: words.collect() })
    }

    /// From `name argument …`, with or without parentheses and commas.
    pub fn from_words(text: &str) -> Option<Self> {
        let words = text
            .split(|c| is_blank(c) || matches!(c, '(' | ')' | ','))
            .filter(|word| !word.is_empty());
        let mut words = words.map(fold_case);
        Some(Self { name: words.next()?, arguments: words.collect() })
    }
}

/// Reads steps with optional numbers, durations and comments, or this program's JSON result.
pub fn read(source: &Arc<Source>) -> Result<Vec<Step>> {
    if is_json(source) {
        return read_json(source);
    }
    let (text, mut steps, mut at) = (&source.text, Vec::new(), 0);
    while let Some(c) = text[at..].chars().next() {
        let rest = &text[at..];
        let error =
            |message: &str| Error::input(message).at(source, Span::new(at, at + c.len_utf8()));
        let up_to = |stops: &[char]| rest.find(stops).unwrap_or(rest.len());
        // A list may run over several lines.
        let list_end =
            |open: usize| match rest[open + 1..].find(['(', ')', ';']).map(|end| open + 1 + end) {
                Some(end) if rest[end..].starts_with(')') => Ok(end + 1),
                _ => Err(error("this step is missing its `)`")),
            };
        at += match c {
            _ if is_blank(c) => c.len_utf8(),
            ';' | '#' => up_to(&['\n']),
            '[' => match rest.find(']') {
                // Skipping a list of steps as if it were a duration would judge another plan.
                Some(end) if rest[..end].contains(['(', '"', '\'']) => {
                    return Err(error("expected a duration between `[` and `]`")
                        .help("write one step a line, without brackets or quotation marks"));
                }
                Some(end) => end + 1,
                None => return Err(error("unclosed `[`")),
            },
            ')' => return Err(error("unmatched `)`")),
            _ => match label_length(rest) {
                Some(length) => length,
                None => {
                    let stop = up_to(&['\n', ';', '[', '(']);
                    let end = if rest[stop..].starts_with('(') { list_end(stop)? } else { stop };
                    steps.push(
                        Step::from_words(&rest[..end])
                            .ok_or_else(|| error("expected an action"))?,
                    );
                    end
                }
            },
        };
    }
    Ok(steps)
}

/// The length of a leading `3:`, `3.`, `3)`, `0.001:` or `step 3:`.
fn label_length(text: &str) -> Option<usize> {
    let has_word = text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("step "));
    let number = if has_word { text[5..].trim_start() } else { text };
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let rest = after.trim_start_matches([' ', '\t']);
    let is_marked = rest.starts_with([':', ')']);
    let is_label = after.len() < number.len()
        && (is_marked || !has_word && after.starts_with([' ', '\t', '(']));
    is_label.then(|| text.len() - rest.len() + usize::from(is_marked))
}

fn read_json(source: &Arc<Source>) -> Result<Vec<Step>> {
    #[derive(Deserialize)]
    struct Stored {
        plan: Option<Vec<String>>,
    }
    let name = &source.name;
    let stored: Stored = serde_json::from_str(&source.text)
        .map_err(|cause| Error::input(format!("{name} is not a JSON result: {cause}")))?;
    let plan =
        stored.plan.ok_or_else(|| Error::input(format!("the JSON result {name} holds no plan")))?;
    let step = |text: &String| {
        Step::from_words(text).ok_or_else(|| Error::input(format!("{name} has an empty step")))
    };
    plan.iter().map(step).collect()
}
