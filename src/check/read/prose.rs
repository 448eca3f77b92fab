//! Telling a plan from what stands around it: a planner's log, Markdown, sentences.
//!
//! Passing over a misspelt step would judge another plan. So a line is text only if it shows no
//! sign of being a step, and some sign of being text.

use std::ops::Range;
use std::sync::Arc;

use super::Step;
use super::entries::label_length;
use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span, fold_case, is_blank};
use crate::base::suggest::closest;
use crate::pddl::Model;

/// What FF, ENHSP, LPG and Unified Planning print just before a plan, and whether more of their
/// log follows it.
const HEADERS: [(&str, bool); 6] = [
    ("found legal plan as follows", true),
    ("the empty plan solves it", true),
    ("found plan:", true),
    ("plan computed:", true),
    ("sequentialplan:", false),
    ("timetriggeredplan:", false),
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    /// In parentheses, numbered or in a code block.
    Marked,
    /// Bare words that name an action or objects.
    Named,
    /// Other bare words.
    Unclear,
    Sentence,
}

struct Line {
    /// Without indentation and bullet.
    range: Range<usize>,
    kind: Kind,
    is_bulleted: bool,
    is_fenced: bool,
}

/// The text with spaces in the place of all that is no step, and a warning if that was prose.
pub fn without_prose(model: &Model, source: &Arc<Source>) -> Result<(String, Option<Error>)> {
    let mut actions = Vec::from_iter(model.schemas.iter().map(|schema| &*schema.name));
    actions.sort_unstable();
    actions.dedup();
    let mut page = Page { model, actions, text: fold_case(&source.text) };
    let is_log = page.skip_to_header();
    let lines = page.lines(is_log == Some(true));
    let is_step = |line: &&Line| matches!(line.kind, Kind::Marked | Kind::Named);
    let (first, last) = (lines.iter().find(is_step), lines.iter().rfind(is_step));
    let among = first.zip(last).map_or(0..0, |(first, last)| first.range.start..last.range.end);
    let has_marks = lines.iter().any(|line| line.kind == Kind::Marked);
    let has_block = lines.iter().any(|line| line.is_fenced);
    let is_listed = lines.iter().filter(is_step).any(|line| line.is_bulleted);
    let mut skipped = None;
    for Line { range, kind, is_bulleted, .. } in &lines {
        let is_inside = among.contains(&range.start) || *is_bulleted && is_listed;
        let is_text = match kind {
            Kind::Marked | Kind::Named => false,
            Kind::Unclear => !is_inside && (has_marks || is_log == Some(true)),
            Kind::Sentence => true,
        };
        if !is_text {
            page.skip_remark(range.clone());
            continue;
        }
        let span = Span::new(range.start, range.end);
        if is_log != Some(true) {
            if !has_block && page.mentions_step(&page.text[range.clone()]) {
                let error = Error::input("this sentence seems to hold a step").at(source, span);
                return Err(
                    error.help("put each step on a line of its own, or the plan in a code block")
                );
            }
            skipped.get_or_insert(span);
        }
        page.blank(range.clone());
    }
    match skipped {
        Some(span) if first.is_none() && is_log.is_none() => {
            Err(Error::input(format!("{} has text, but no step", source.name)).at(source, span))
        }
        _ => {
            let warning = |span| Error::input("lines of text are passed over").at(source, span);
            Ok((page.text, skipped.map(warning)))
        }
    }
}

struct Page<'a> {
    model: &'a Model,
    actions: Vec<&'a str>,
    text: String,
}

impl Page<'_> {
    fn blank(&mut self, range: Range<usize>) {
        self.text.replace_range(range.clone(), &" ".repeat(range.len()));
    }

    fn line_ranges(&self) -> Vec<Range<usize>> {
        let ranges = self.text.split('\n').scan(0, |start, line| {
            let range = *start..*start + line.len();
            *start = range.end + 1;
            Some(range)
        });
        ranges.collect()
    }

    /// Blanks all up to the last header. `None` if there is none, else whether a log follows.
    fn skip_to_header(&mut self) -> Option<bool> {
        let header = |range: &Range<usize>| {
            let line = self.text[range.clone()].trim();
            let found = HEADERS.iter().find(|(words, _)| line.ends_with(words));
            found.filter(|_| !line.starts_with([';', '#', '('])).map(|found| (range.end, found.1))
        };
        let (end, is_log) = self.line_ranges().iter().rev().find_map(header)?;
        self.blank(0..end);
        Some(is_log)
    }

    /// The lines that say something, with their markup blanked.
    fn lines(&mut self, is_log: bool) -> Vec<Line> {
        let (mut lines, mut is_fenced, mut depth) = (Vec::new(), false, 0);
        for range in self.line_ranges() {
            let whole = self.text[range.clone()].trim();
            let is_rule = whole.len() > 2 && whole.chars().all(|c| "-=*_".contains(c));
            let is_fence =
                whole.starts_with("~~~") || whole.starts_with("```") && !whole.contains('(');
            if is_rule || is_fence {
                is_fenced ^= is_fence;
                self.blank(range);
                continue;
            }
            let (range, is_bulleted) = self.skip_markup(range);
            let line = self.text[range.clone()].split(';').next().unwrap_or_default().trim_end();
            if line.is_empty() || line.starts_with('#') {
                continue;
            }
            let kind = if depth > 0 || is_fenced && !is_log {
                Kind::Marked
            } else {
                self.kind(line, is_log)
            };
            if matches!(kind, Kind::Marked | Kind::Named) {
                depth =
                    (depth + line.matches('(').count()).saturating_sub(line.matches(')').count());
            }
            lines.push(Line {
                range: range.start..range.start + line.len(),
                kind,
                is_bulleted,
                is_fenced,
            });
        }
        lines
    }

    /// Blanks backticks, bold marks and a bullet. Returns the rest, and whether it had a bullet.
    fn skip_markup(&mut self, range: Range<usize>) -> (Range<usize>, bool) {
        let line = &self.text[range.clone()];
        if line.contains(['`', '*']) {
            let plain = line.replace('`', " ").replace("**", "  ");
            self.text.replace_range(range.clone(), &plain);
        }
        let line = self.text[range.clone()].trim_start_matches(|c| is_blank(c) || c == '>');
        let item =
            line.strip_prefix(['-', '*', '+', '•']).filter(|rest| rest.starts_with(is_blank));
        let start = range.end - item.unwrap_or(line).trim_start_matches(is_blank).len();
        let is_bulleted = item.is_some();
        self.blank(range.start..start);
        (start..range.end, is_bulleted)
    }

    fn kind(&self, line: &str, is_log: bool) -> Kind {
        // A log has lines such as `0.01 seconds searching`.
        let is_numbered =
            label_length(line).is_some_and(|end| !is_log || line[..end].ends_with(':'));
        let is_call = line.split_once('(').is_some_and(|(name, _)| !name.contains([' ', ':']));
        if is_numbered || is_call || line.starts_with(['[', ')']) {
            return Kind::Marked;
        }
        if is_log && line.contains(':') {
            return Kind::Sentence;
        }
        let is_sentence = line.ends_with(['.', ':', '!', '?']);
        match Step::from_words(line.trim_end_matches(['.', ':', '!', '?'])) {
            Some(step) if self.is_step(&step, is_sentence || is_log) => Kind::Named,
            _ if is_sentence => Kind::Sentence,
            _ => Kind::Unclear,
        }
    }

    /// Whether the words are a step, or one with slips. A sentence may start with an action's name
    /// by chance, so `is_wary` asks for more than that.
    fn is_step(&self, Step { name, arguments }: &Step, is_wary: bool) -> bool {
        let objects = arguments.iter().filter(|word| self.model.object(word).is_some()).count();
        let fits = |action: &str| {
            let mut schemas = self.model.schemas.iter();
            schemas.any(|own| own.name == action && own.parameters.len() == arguments.len())
        };
        objects > 0 && objects == arguments.len()
            || self.actions.binary_search(&&**name).is_ok() && (!is_wary || objects > 0)
            || closest(name, &self.actions).is_some_and(|action| fits(action))
    }

    /// Whether a sentence has `(walk hall lab)` or `walk(hall, lab)` in it.
    fn mentions_step(&self, sentence: &str) -> bool {
        let mut pieces = sentence.split('(').peekable();
        while let Some((before, after)) = pieces.next().zip(pieces.peek()) {
            let name = before.rsplit(is_blank).next().unwrap_or_default();
            let words = format!("{name} {}", after.split(')').next().unwrap_or_default());
            let is_step = |step: Step| {
                let is_atom = self.model.predicate(&step.name).is_some()
                    && !self.actions.contains(&&*step.name);
                step.name.starts_with(':') || !is_atom && self.is_step(&step, false)
            };
            if Step::from_words(&words).is_some_and(is_step) {
                return true;
            }
        }
        false
    }

    /// Blanks what follows a step, as in `(walk hall lab) - to fetch the sample`.
    fn skip_remark(&mut self, range: Range<usize>) {
        let line = &self.text[range.clone()];
        let label = label_length(line).unwrap_or(0);
        let Some((_, remark)) = line[label..].split_once(')') else { return };
        let words = remark.trim_matches(is_blank);
        let is_remark = matches!(words, "," | ".")
            || ["- ", ": ", "// ", "-- "].iter().any(|mark| words.starts_with(mark));
        if is_remark && !self.mentions_step(remark) {
            self.blank(range.end - remark.len()..range.end);
        }
    }
}
