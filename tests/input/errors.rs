//! What a user is told about each kind of mistake.

use tide_orchestrate::{ErrorKind, Task};

use crate::{DOMAIN, PROBLEM, assert_mentions, courier, edited, goal_refusal, refusal};

#[test]
fn an_error_shows_the_place_and_a_suggestion() {
    let error = refusal(DOMAIN, &edited(PROBLEM, "(one_way", "(oneway"));
    let expected = "\
unknown predicate `oneway`
 --> problem:6:11
  |
6 |          (oneway depot pit))
  |           ^^^^^^
  |
  = help: did you mean `one_way`?";
    assert_eq!(error.to_string(), expected);
    assert_eq!(error.location(), Some(("problem", 6, 11)));
}

#[test]
fn mistakes_in_pddl_have_their_own_messages() {
    let in_domain = [
        ("(at-courier ?a)", "(at-courier ?aa)", "did you mean `?a`?"),
        ("?l - place", "?l- place", "write `?l -`, with a space"),
        (":precondition", ":preconditions", "did you mean `:precondition`?"),
        ("(:predicates", "(:predicate", "did you mean `:predicates`?"),
        ("(or (next", "(eventually (at-courier ?b)) (or (next", "belong in `:goal`"),
    ];
    let in_problem = [
        ("(at box1 hall)", "(at box1 hal)", "did you mean `hall`?"),
        ("(at box1 hall)", "(at box1)", "`at` takes 2 arguments, but has 1"),
        ("(eventually", "(eventualy", "did you mean `eventually`?"),
        ("(eventually", "(globally", "did you mean `always`?"),
        ("(at box1 hall)", "(at box1 hall) (not (at box1 hall))", "both true and false"),
    ];
    let domains =
        in_domain.map(|(old, new, text)| (refusal(&edited(DOMAIN, old, new), PROBLEM), text));
    let problems =
        in_problem.map(|(old, new, text)| (refusal(DOMAIN, &edited(PROBLEM, old, new)), text));
    let files = [
        (refusal(PROBLEM, DOMAIN), "the domain and the problem are swapped"),
        (refusal(DOMAIN, DOMAIN), "expected a problem, but this is a domain"),
        (refusal(DOMAIN, &PROBLEM.repeat(2)), "a second definition in one file"),
    ];
    for (error, expected) in domains.into_iter().chain(problems).chain(files) {
        assert!(error.kind() == ErrorKind::Input && error.location().is_some(), "{error}");
        assert_mentions(error, expected);
    }
}

#[test]
fn an_unsupported_feature_is_named() {
    let table = [
        ("(:action take", "(:durative-action take", "durative actions are not supported"),
        ("(:action take", "(:process take", "processes and events"),
        ("(:action take", "(:functions (top) - parcel) (:action take", "object fluents"),
    ];
    for (old, new, expected) in table {
        let error = refusal(&edited(DOMAIN, old, new), PROBLEM);
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
        assert_mentions(error, expected);
    }
}

#[test]
fn mistakes_in_infix_goals_have_their_own_messages() {
    let task = courier();
    let table = [
        ("F(at_box1_lab3)", 3, "did you mean `at_box1_lab_2`?"),
        ("F (carying box1)", 4, "did you mean `carrying`?"),
        ("F carrying", 3, "write `(carrying …)`"),
        ("F(carrying box1", 2, "unclosed parenthesis"),
        ("F carrying_box1)", 16, "unmatched `)`"),
        ("carrying_box1 &", 16, "ends where an operand is expected"),
        ("carrying_box1 true", 15, "expected an operator"),
        ("F at(?x, hall)", 6, "unknown variable `?x`"),
        ("F \"carrying box1", 3, "unclosed quotation mark"),
    ];
    for (goal, column, expected) in table {
        let error = goal_refusal(&task, goal);
        assert_eq!(error.location(), Some(("goal", 1, column)), "{error}");
        assert_mentions(error, expected);
    }
}

#[test]
fn a_very_long_line_or_word_gives_a_short_message() {
    let filler = "(next depot hall) ".repeat(5000);
    let line = edited(&PROBLEM.replace('\n', " "), "(:init", &format!("(:init {filler}"));
    let table = [
        (edited(&line, "one_way", "oneway"), "(oneway depot pit)"),
        (edited(&line, "pit))", "pit)"), "line 1, column 90"),
        (edited(&line, "one_way", &"x".repeat(100_000)), "x…`"),
    ];
    for (problem, expected) in table {
        let text = refusal(DOMAIN, &problem).to_string();
        assert!(text.len() < 1000, "{} bytes", text.len());
        assert_mentions(text, expected);
    }
}

#[test]
fn a_type_without_its_dash_is_pointed_out() {
    assert!(courier().warnings().is_empty());
    for typed in ["pit attic- place", "pit place"] {
        let task = Task::parse(DOMAIN, &edited(PROBLEM, "pit - place", typed)).unwrap();
        assert_mentions(task.warnings().concat(), "this object has the name of a type");
    }
}
