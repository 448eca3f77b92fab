//! The languages are checked in `tests/oracles/test_spot.py`.

use serde_json::{Value, json};

use crate::{ERRAND, Folder, assert_has, root};

fn automata(flags: &[&str]) -> Value {
    Folder::new().run(&["automaton", "--format", "json"], flags).json()
}

fn sizes(result: &Value) -> Vec<usize> {
    let all = result["automata"].as_array().unwrap().iter();
    all.map(|automaton| automaton["states"].as_array().unwrap().len()).collect()
}

fn eventualities(count: usize) -> String {
    (0..count).map(|number| format!("F p{number}")).collect::<Vec<_>>().join(" & ")
}

#[test]
fn a_goal_needs_no_task() {
    let edge = |to, guard, label| json!({"to": to, "guard": guard, "label": label});
    let states = json!([
        {"accepting": false, "dead": false,
         "edges": [edge(0, "a & !b", "0 & !1"), edge(2, "!a & !b", "!0 & !1"), edge(1, "b", "1")]},
        {"accepting": true, "dead": false, "edges": [edge(1, "true", "t")]},
        {"accepting": false, "dead": true, "edges": [edge(2, "true", "t")]},
    ]);
    for goal in ["a U b", "(until (a) (b))"] {
        let automaton = json!({"title": goal, "minimal": true, "atoms": ["a", "b"], "initial": 0, "states": states});
        let expected = json!({"format_version": 1, "whole": true, "acceptance": "finite", "automata": [automaton]});
        assert_eq!(automata(&["--goal", goal]), expected);
    }
}

#[test]
fn a_product_that_is_too_large_comes_as_its_conjuncts() {
    let (five, hundred) = (eventualities(5), eventualities(100));
    assert_eq!(sizes(&automata(&["--goal", &five])), [32]);
    assert_eq!(sizes(&automata(&["--goal", &five, "--max-states", "31"])), [2; 5]);
    assert_eq!(sizes(&automata(&["--goal", &five, "--per-conjunct"])), [2; 5]);
    let nested = automata(&["--goal", &format!("F({hundred})"), "--max-states", "16"]);
    assert_eq!((&nested["whole"], sizes(&nested)), (&json!(false), vec![2; 100]));
    let drawn = Folder::new().run(&["automaton", "--format", "svg", "--goal", &hundred], &[]);
    assert_eq!(drawn.out.matches("class=\"state\"").count(), 200);
    assert_has(&drawn.err, "all of these 100 accept");
}

#[test]
fn a_conjunct_that_is_too_large_is_never_dropped_in_silence() {
    let goal = format!("F b & F(a & {}last)", "X ".repeat(24));
    let folder = Folder::new();
    let refused = folder.run(&["automaton", "--format", "hoa", "--goal", &goal], &[]);
    assert_eq!((refused.code, &*refused.out), (34, ""));
    assert_has(&folder.run(&["automaton", "--goal", &goal], &[]).out, "too large to build");
}

#[test]
fn static_atoms_are_replaced_by_their_values() {
    let goal = "(forall (?p - place) (imply (path ?p depot) (eventually (at ?p))))";
    let result = automata(&[ERRAND[0], ERRAND[1], "--goal", goal]);
    assert_eq!(result["automata"][0]["atoms"], json!(["(at pit)", "(at yard)"]));
}

#[test]
fn names_stay_text() {
    let folder = Folder::new();
    let goal = r#"(eventually (<b>"x"\&lt))"#;
    folder.write(
        "d",
        r#"(define (domain d) (:predicates (<b>"x"\&lt)) (:action a :effect (<b>"x"\&lt)))"#,
    );
    folder.write("p", &format!("(define (problem p) (:domain d) (:init) (:goal {goal}))"));
    for (format, escaped) in [
        ("svg", r"&lt;b&gt;&quot;x&quot;\&amp;lt"),
        ("dot", r#"[label="(<b>\"x\"\\&amp;lt)"]"#),
        ("hoa", r#"AP: 1 "(<b>\"x\"\\&lt)""#),
    ] {
        let ran = folder.run(&["automaton", "d", "p", "--format", format], &[]);
        assert_has(&ran.out, escaped);
    }
}

#[test]
fn the_picture_in_the_docs_is_what_the_program_draws() {
    let folder = Folder::new();
    folder.run(&["automaton", "--out", "drawn.svg"], &ERRAND);
    let shipped = std::fs::read_to_string(root().join("docs/images/automaton.svg")).unwrap();
    assert_eq!(folder.read("drawn.svg"), shipped);
}
