//! Guessing where a parenthesis was lost.
//!
//! The reader only notices at the end of the file. The real place is usually the first list that
//! has swallowed something that cannot belong to it.

use super::formula::Operator;
use super::sexpr::{Sexp, Tree};
use crate::base::error::Error;
use crate::base::source::Span;

pub fn unclosed(outermost: Sexp<'_>, innermost: Sexp<'_>) -> Error {
    let suspects = outermost.descendants().filter_map(|list| Some((list, intruder(list)?)));
    // The innermost of the lists that go wrong first.
    let mut first: Option<(Sexp<'_>, Sexp<'_>)> = None;
    for (list, item) in suspects {
        if first.is_none_or(|(_, known)| item.span().start < known.span().start) {
            first = Some((list, item));
        }
    }
    let list = first.map_or(innermost, |(list, _)| list);
    let start = list.span().start as usize;
    let head = list.items().next().filter(|head| !head.is_list());
    let opening = Span::new(start, head.map_or(start + 1, |head| head.span().end as usize));
    let error = Error::input("unclosed parenthesis").at(list.source(), opening);
    match first {
        Some((_, item)) => error
            .label("this list is probably missing its `)`")
            .related(item.span(), "it should end before this"),
        None => error.label("still open at the end of the text"),
    }
}

pub fn unopened(tree: &Tree, closing: Span) -> Error {
    let error = Error::input("unmatched `)`").at(&tree.source, closing);
    // A surplus `)` ends a definition early, and leaves its later parts outside.
    let mut roots = tree.roots().skip_while(|root| root.head() != Some("define"));
    match (roots.next(), roots.next()) {
        (Some(definition), Some(_)) => {
            let end = definition.span().end as usize;
            let why = "the definition already ends here, so the surplus `)` comes no later";
            error.related(Span::new(end - 1, end), why)
        }
        _ => error,
    }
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
        None => item.head().is_some_and(|head| head.starts_with(':')),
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
