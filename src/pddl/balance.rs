//! Guessing where a parenthesis was lost.
//!
//! The reader only notices at the end of the file. The real place is usually the first list that
//! has swallowed something that cannot belong to it.

use super::definition::is_section_keyword;
use super::operator::Operator;
use super::sexpr::{Sexp, Tree};
use crate::base::error::Error;
use crate::base::source::Span;

/// `missing` lists are open at the end of the text, from `outermost` to `innermost`.
pub fn unclosed(outermost: Sexp<'_>, innermost: Sexp<'_>, missing: usize) -> Error {
    let suspects = outermost.descendants().filter_map(|list| Some((list, intruder(list)?)));
    let first = suspects.min_by_key(|(_, item)| item.span().start);
    // Each list around the guilty one has taken the `)` of the next, so look inside the suspect.
    let (around, limit) = first.map_or((innermost, u32::MAX), |(list, at)| (list, at.span().start));
    let misaligned = around.descendants().filter_map(|list| Some((list, outdented(list)?)));
    let earlier = misaligned.filter(|(_, item)| item.span().start < limit);
    let guilty = earlier.min_by_key(|(_, item)| item.span().start).or(first);
    let list = guilty.map_or(innermost, |(list, _)| list);
    let start = list.span().start as usize;
    let head = list.items().next().filter(|head| !head.is_list());
    let opening = Span::new(start, head.map_or(start + 1, |head| head.span().end as usize));
    let error = Error::input("unclosed parenthesis");
    match guilty {
        Some((_, item)) => error
            .at(list.source(), opening)
            .label("this list is probably missing its `)`")
            .related(item.span(), "it should end before this"),
        None => {
            // Only `)` and comments follow the last word.
            let last = outermost.descendants().last().map_or(opening, Sexp::span);
            let verb = if missing == 1 { "is" } else { "are" };
            error
                .at(list.source(), last)
                .label(format!("{missing} `)` {verb} missing, probably after this"))
                .related(opening, "this is still open at the end of the text")
        }
    }
}

pub fn unopened(tree: &Tree, closing: Span) -> Error {
    let error = Error::input("unmatched `)`");
    let (place, label) = match upset(tree) {
        Some(Upset::Unopened(word)) => (word, "a `(` is probably missing before this"),
        Some(Upset::Outside(item)) => (item, "a surplus `)` probably comes just before this"),
        Some(Upset::EarlyEnd(end)) => (end, "the definition ends here, too early"),
        None => return error.at(&tree.source, closing),
    };
    error.at(&tree.source, place).label(label).related(closing, "so this closes nothing")
}

/// The first sign that a definition has more `)` than `(`.
enum Upset {
    Unopened(Span),
    Outside(Span),
    EarlyEnd(Span),
}

fn upset(tree: &Tree) -> Option<Upset> {
    let mut roots = tree.roots().skip_while(|root| root.head().or(root.word()) != Some("define"));
    let definition = roots.next()?;
    let header = definition.rest().next().unwrap_or(definition);
    if !header.is_list() {
        return Some(Upset::Unopened(header.span()));
    }
    let bare = definition.descendants().filter_map(bare_word).map(|word| (word, true));
    let spilt = definition.descendants().filter_map(spilt).map(|item| (item, false));
    let stray = definition.rest().skip(1).find(|item| !is_section(*item));
    let stray = stray.map(|item| (item, item.word().is_some_and(is_section_keyword)));
    let end = definition.span().end as usize;
    match bare.chain(spilt).chain(stray).min_by_key(|(item, _)| item.span().start) {
        Some((word, true)) => Some(Upset::Unopened(word.span())),
        Some((item, false)) => Some(Upset::Outside(item.span())),
        None => roots.next().map(|_| Upset::EarlyEnd(Span::new(end - 1, end))),
    }
}

/// The first item that `list` holds only because the list before it has ended too early.
fn spilt(list: Sexp<'_>) -> Option<Sexp<'_>> {
    match list.head()? {
        ":action" => list.rest().skip(1).step_by(2).find(|key| key.is_list()),
        head => list.rest().nth(operand_count(list, head)?),
    }
}

fn is_section(item: Sexp<'_>) -> bool {
    item.head().is_some_and(|head| head.starts_with(':'))
}

/// The first word in a list that should hold only lists.
fn bare_word(list: Sexp<'_>) -> Option<Sexp<'_>> {
    match list.head()? {
        "and" | "or" | "not" | "imply" | "when" | "forall" | "exists" | ":init" | ":goal"
        | ":predicates" => list.rest().find(|item| !item.is_list()),
        ":action" => (list.rest().zip(list.rest().skip(1)))
            .find(|(key, value)| key.word_or_empty().starts_with(':') && !value.is_list())
            .map(|(_, value)| value),
        _ => None,
    }
}

/// The first operand of an `and` or `or` that is indented as if it were the list's sibling.
fn outdented(list: Sexp<'_>) -> Option<Sexp<'_>> {
    let first = list.rest().next().filter(|_| matches!(list.head(), Some("and" | "or")))?;
    let own = column(list)?;
    let starts_line =
        |item: &Sexp<'_>| line_before(*item).is_some_and(|text| text.trim().is_empty());
    let is_laid_out = column(first)? > own;
    list.rest().find(|item| is_laid_out && starts_line(item) && column(*item) == Some(own))
}

/// What precedes `item` on its line, unless that is too long to be a matter of layout.
fn line_before(item: Sexp<'_>) -> Option<&str> {
    let before = &item.source().text[..item.span().start as usize];
    let length = before.bytes().rev().take(200).position(|byte| byte == b'\n')?;
    Some(&before[before.len() - length..])
}

fn column(item: Sexp<'_>) -> Option<usize> {
    let advance = |column: usize, c| if c == '\t' { (column / 8 + 1) * 8 } else { column + 1 };
    Some(line_before(item)?.chars().fold(0, advance))
}

/// The first item of `list` that cannot belong to it.
fn intruder(list: Sexp<'_>) -> Option<Sexp<'_>> {
    let head = list.head()?;
    if head == "define" {
        return None;
    }
    let mut rest = list.rest();
    if let Some(section) = rest.clone().find(|item| match item.word() {
        Some(word) => word.starts_with(':') && !matches!(head, ":action" | ":requirements"),
        None => is_section(*item),
    }) && !has_surplus(list, head, section)
    {
        return Some(section);
    }
    match operand_count(list, head) {
        Some(count) => rest.nth(count),
        None if head.starts_with(':') || matches!(head, "and" | "or" | "preference") => None,
        // An atom or a list of variables.
        None => rest.find(|item| item.is_list() && item.head() != Some("either")),
    }
}

/// Whether something else is out of place before `section`.
fn has_surplus(list: Sexp<'_>, head: &str, section: Sexp<'_>) -> bool {
    let surplus = operand_count(list, head).and_then(|count| list.rest().nth(count));
    surplus.is_some_and(|item| item.span().start < section.span().start)
}

fn operand_count(list: Sexp<'_>, head: &str) -> Option<usize> {
    let mut rest = list.rest();
    let first = rest.next();
    match head {
        "not" | ":goal" => Some(1),
        "imply" | "when" | "forall" | "exists" | "increase" | "=" => Some(2),
        "at" if first?.word() == Some("end") && rest.next()?.is_list() => Some(2),
        _ => Operator::named(head)
            .filter(|operator| first.is_some_and(Sexp::is_list) || operator.number_count() > 0)
            .map(|operator| operator.operand_count() + operator.number_count()),
    }
}
