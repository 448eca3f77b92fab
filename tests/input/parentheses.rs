//! Where a lost or surplus parenthesis is reported.

use crate::{DOMAIN, PROBLEM, assert_mentions, edited, refusal};

fn line_of(text: &str, offset: usize) -> usize {
    text[..offset].matches('\n').count() + 1
}

/// The lines that the excerpt in an error marks.
fn shown_lines(error: &str) -> Vec<usize> {
    let lines: Vec<_> = error.lines().collect();
    let is_marks = |line: &str| line.trim_start().starts_with('|') && line.contains(['^', '-']);
    let marked = lines.windows(2).filter(|pair| is_marks(pair[1]));
    marked.filter_map(|pair| pair[0].split('|').next()?.trim().parse().ok()).collect()
}

/// Replaces each `old` in turn, and expects a mark on that line or the next.
fn assert_found_everywhere(old: char, new: &str) {
    for (text, is_domain) in [(DOMAIN, true), (PROBLEM, false)] {
        for (at, _) in text.match_indices(old) {
            let broken = format!("{}{new}{}", &text[..at], &text[at + 1..]);
            let error =
                if is_domain { refusal(&broken, PROBLEM) } else { refusal(DOMAIN, &broken) };
            let (line, error) = (line_of(text, at), error.to_string());
            let is_near = |shown: &usize| (line..=line + 1).contains(shown);
            assert!(shown_lines(&error).iter().any(is_near), "line {line}:\n{error}");
        }
    }
}

#[test]
fn a_lost_closing_parenthesis_is_found() {
    assert_found_everywhere(')', "");
}

#[test]
fn a_surplus_closing_parenthesis_is_found() {
    assert_found_everywhere(')', "))");
}

#[test]
fn a_lost_opening_parenthesis_is_found() {
    assert_found_everywhere('(', " ");
}

#[test]
fn indentation_tells_which_of_two_lists_is_unclosed() {
    let domain = "\
(define (domain d) (:predicates (p) (q) (r))
  (:action a
    :precondition (and (p)
                       (or (q)
                           (r))
                       (p))
    :effect (p)))";
    let place = |old, new| {
        let error = refusal(&edited(domain, old, new), PROBLEM);
        error.location().map(|(_, line, column)| (line, column))
    };
    assert_eq!(
        place("(r))\n                       (p)", "(r)\n                       (p)"),
        Some((4, 24))
    );
    assert_eq!(place("(p))\n    :effect", "(p)\n    :effect"), Some((3, 19)));
}

#[test]
fn a_surplus_parenthesis_is_reported_where_the_list_ends_early() {
    let domain = edited(DOMAIN, "(and (at-courier ?a)", "(and (at-courier ?a))");
    assert_eq!(refusal(&domain, PROBLEM).location(), Some(("domain", 8, 41)));
}

#[test]
fn parentheses_missing_at_the_end_are_counted() {
    assert_mentions(refusal(DOMAIN, PROBLEM.trim_end_matches([')', '\n'])), "5 `)` are missing");
}
