//! The steps and observations in a text, among their numbers, durations and comments.

use std::sync::Arc;

use super::Step;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, is_blank};

pub enum Item {
    Step(Step),
    /// `(:observe …)`, not yet read.
    Observation,
    /// The line `; loop`.
    Loop,
}

/// `text` is that of `source`, perhaps with parts blanked out.
pub fn read(source: &Arc<Source>, text: &str) -> Result<Vec<(Item, Span)>> {
    let (mut items, mut at) = (Vec::new(), 0);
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
        let (item, length) = match c {
            _ if is_blank(c) => (None, c.len_utf8()),
            ';' | '#' => {
                let end = up_to(&['\n']);
                let is_mark = c == ';' && rest[1..end].trim().eq_ignore_ascii_case("loop");
                (is_mark.then_some(Item::Loop), end)
            }
            '[' => match rest.find(']') {
                // Skipping a list of steps as if it were a duration would judge another plan.
                Some(end) if rest[..end].contains(['(', '"', '\'']) => {
                    return Err(error("expected a duration between `[` and `]`")
                        .help("write one step a line, without brackets or quotation marks"));
                }
                Some(end) => (None, end + 1),
                None => return Err(error("unclosed `[`")),
            },
            ')' => return Err(error("unmatched `)`")),
            '(' if rest[1..].trim_start_matches(is_blank).starts_with(':') => {
                let end = nested_length(rest).ok_or_else(|| error("this is missing a `)`"))?;
                (Some(Item::Observation), end)
            }
            _ => match label_length(rest) {
                Some(length) => (None, length),
                None => {
                    let stop = up_to(&['\n', ';', '[', '(']);
                    let end = if rest[stop..].starts_with('(') { list_end(stop)? } else { stop };
                    let step = Step::from_words(&rest[..end]);
                    (Some(Item::Step(step.ok_or_else(|| error("expected an action"))?)), end)
                }
            },
        };
        items.extend(item.map(|item| (item, Span::new(at, at + length))));
        at += length;
    }
    Ok(items)
}

/// The length of the list that `text` starts with.
fn nested_length(text: &str) -> Option<usize> {
    let (mut depth, mut in_comment) = (0_usize, false);
    for (at, byte) in text.bytes().enumerate() {
        match byte {
            b'\n' => in_comment = false,
            _ if in_comment => {}
            b';' => in_comment = true,
            b'(' => depth += 1,
            b')' if depth == 1 => return Some(at + 1),
            b')' => depth -= 1,
            _ => {}
        }
    }
    None
}

/// The length of a leading `3:`, `3.`, `3)`, `0.001:` or `step 3:`.
pub fn label_length(text: &str) -> Option<usize> {
    let has_word = text.get(..5).is_some_and(|word| word.eq_ignore_ascii_case("step "));
    let number = if has_word { text[5..].trim_start() } else { text };
    let after = number.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let rest = after.trim_start_matches([' ', '\t']);
    let is_marked = rest.starts_with([':', ')']);
    let is_label = after.len() < number.len()
        && (is_marked || !has_word && after.starts_with([' ', '\t', '(']));
    is_label.then(|| text.len() - rest.len() + usize::from(is_marked))
}
