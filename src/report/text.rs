//! Words and guards as text, and users' text made safe for markup.

use crate::api::Run;
use crate::base::deep;
use crate::check::score::Violated;
use crate::pddl::number;
use crate::task::{Expr, FactId};

/// `1 step`, `2 steps`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// What a run looks for, as it reads after "a" or "no".
pub fn answer_name(Run { task, options, .. }: &Run<'_>) -> &'static str {
    match (task.model.is_nondeterministic(), options.strong) {
        (true, true) => "strong policy",
        (true, false) => "policy",
        (false, _) if options.forever => "plan that goes on for ever",
        (false, _) => "plan",
    }
}

/// Such as `gave up p1 (3 times), which costs 12: (at lab), …`.
pub fn given_up(Violated { name, count, cost, example }: &Violated) -> String {
    let name = if name.is_empty() { "a preference without a name" } else { name };
    let mut text = format!("gave up {name}");
    text.extend((*count > 1).then(|| format!(" ({count} times)")));
    text.extend(cost.as_ref().map(|cost| format!(", which costs {}", number::show(cost))));
    let more = if *count > 1 { ", …" } else { "" };
    text.extend(example.iter().filter(|own| *own != name).map(|own| format!(": {own}{more}")));
    text
}

/// Text for the content or a quoted attribute of an HTML or XML element.
pub fn escaped(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for c in text.chars() {
        match c {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            '\'' => safe.push_str("&#39;"),
            _ => safe.push(printable(c)),
        }
    }
    safe
}

/// A string literal of HOA or DOT.
pub fn quoted(text: &str) -> String {
    let text: String = text.chars().map(printable).collect();
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}

/// XML cannot hold most control characters, even escaped.
fn printable(c: char) -> char {
    let is_barred = (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}');
    if is_barred { char::REPLACEMENT_CHARACTER } else { c }
}

/// A guard with `!`, `&` and `|`, in chunks between which a line may break.
/// `constants` are the words for false and true.
pub fn infix(guard: &Expr, constants: [&str; 2], name: &impl Fn(FactId) -> String) -> Vec<String> {
    match guard {
        Expr::True | Expr::False => vec![constants[usize::from(*guard == Expr::True)].into()],
        Expr::Literal(literal) => {
            let sign = if literal.is_positive() { "" } else { "!" };
            vec![format!("{sign}{}", name(literal.fact()))]
        }
        Expr::And(parts) | Expr::Or(parts) => {
            let joint = if matches!(guard, Expr::And(_)) { "& " } else { "| " };
            // What has to happen reads better before what must not.
            let mut parts = Vec::from_iter(parts.iter());
            parts.sort_by_key(|part| {
                part.literal().map_or(1, |l| if l.is_positive() { 0 } else { 2 })
            });
            let mut chunks = Vec::new();
            for part in parts {
                let mut inner = deep(|| infix(part, constants, name));
                if let [first, .., last] = &mut inner[..] {
                    first.insert(0, '(');
                    last.push(')');
                }
                if !chunks.is_empty() {
                    inner[0].insert_str(0, joint);
                }
                chunks.append(&mut inner);
            }
            chunks
        }
    }
}

/// Fills lines of about `width` characters, without breaking a chunk.
pub fn wrapped(chunks: &[impl AsRef<str>], width: usize) -> Vec<String> {
    let mut lines = Vec::<String>::new();
    for chunk in chunks.iter().map(AsRef::as_ref) {
        match lines.last_mut() {
            Some(line) if columns(line) + columns(chunk) < width => *line += &format!(" {chunk}"),
            _ => lines.push(chunk.into()),
        }
    }
    lines
}

/// An upper bound on the width in a monospaced font, where East Asian characters are double.
pub fn columns(text: &str) -> usize {
    text.chars().map(|c| if c < '\u{1100}' { 1 } else { 2 }).sum()
}
