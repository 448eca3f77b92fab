use std::time::{Duration, Instant};

use serde_json::{Value, json};

use crate::{COUNTER, ERRAND, Folder, assert_has};

fn explanation(folder: &Folder, task: [&str; 2], flags: &[&str]) -> Value {
    let ran = folder.run(&[task[0], task[1], "--explain", "--json"], flags);
    assert_eq!(ran.code, 11, "{}", ran.err);
    ran.json()["explanation"].clone()
}

fn texts(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|entry| entry["text"].as_str().unwrap()).collect()
}

#[test]
fn names_exactly_the_two_conjuncts_whatever_stands_around_them() {
    let harmless = "(eventually (carrying box1)) (always (not (at-courier end)))\n\
                    (at end (at box-2 yard)) (at-courier depot)\n";
    let folder = Folder::new();
    for (file, first, second) in [
        (
            "contradiction.pddl",
            "(eventually (at-courier hall))",
            "(always (not (at-courier hall)))",
        ),
        (
            "strong-next-at-end.pddl",
            "(eventually (at-courier pit))",
            "(always (imply (at-courier pit) (next (at-courier pit))))",
        ),
    ] {
        for copies in [0, 1, 20] {
            let (more, text) = (harmless.repeat(copies), folder.read(file));
            let text = text.replace(first, &format!("{more}{first}{more}"));
            folder.write("padded.pddl", &text.replace(second, &format!("{second}{more}")));
            let found = explanation(&folder, ["courier.pddl", "padded.pddl"], &[]);
            assert_eq!(texts(&found["conjuncts"]), [first, second]);
            assert_eq!(
                (&found["cause"], &found["minimal"]),
                (&json!("contradiction"), &json!(true))
            );
            assert_eq!(found["conjuncts"][1]["line"], 7 + 4 * copies);
        }
    }
}

#[test]
fn a_contradiction_is_preferred_also_among_many_conjuncts() {
    // Each of the others conflicts with the last too, but only through the domain.
    let others: String = (4..40).map(|bit| format!("F on_b{bit} & ")).collect();
    let goal = format!("F on_b3 & {others}G !on_b3");
    let found = explanation(&Folder::new(), COUNTER, &["--goal", &goal]);
    assert_eq!(texts(&found["conjuncts"]), ["F on_b3", "G !on_b3"]);
}

#[test]
fn tells_the_three_causes_apart() {
    let folder = Folder::new();
    for (goal, cause, culprits) in [
        ("F at_lab & G X true", "contradiction", &["G X true"][..]),
        ("F at_lab & G !at_dock", "initial-state", &["G !at_dock"]),
        (
            "G(at_dock -> F at_lab) & G !at_lab",
            "initial-state",
            &["G(at_dock -> F at_lab)", "G !at_lab"],
        ),
        ("F at_lab & F at_dock & G !at_hall", "domain", &["F at_lab", "G !at_hall"]),
        ("at_lab & holding_sample & at_pit", "domain", &["at_lab", "at_pit"]),
        ("F path_dock_lab", "domain", &["F path_dock_lab"]),
    ] {
        let found = explanation(&folder, ERRAND, &["--goal", goal]);
        assert_eq!(
            (&found["cause"], texts(&found["conjuncts"])),
            (&json!(cause), culprits.into()),
            "{goal}"
        );
    }
}

#[test]
fn sees_into_a_quantified_constraint() {
    let folder = Folder::new();
    let constraint = "(forall (?p - place) (always (imply (path ?p depot) (not (at ?p)))))";
    let problem =
        folder.read(ERRAND[1]).replace("(:goal", &format!("(:constraints {constraint}) (:goal"));
    folder.write(ERRAND[1], &problem);
    let found = explanation(&folder, ERRAND, &["--goal", "F at_depot & F at_lab"]);
    assert_eq!(texts(&found["conjuncts"]), ["F at_depot", constraint]);
    let parts =
        ["pit", "yard"].map(|p| format!("(always (or (not (path {p} depot)) (not (at {p}))))"));
    assert_eq!(texts(&found["conjuncts"][1]["parts"]), parts);
}

#[test]
fn a_subset_that_is_too_hard_is_admitted_within_the_time_limit() {
    let (goal, started) = ("F on_b1 & F on_b39 & F on_b2 & G !on_b39 & F on_b3", Instant::now());
    let ran =
        Folder::new().run(&COUNTER, &["--goal", goal, "--explain", "--json", "--time-limit", "4"]);
    assert!(started.elapsed() < Duration::from_secs(6));
    let found = &ran.json()["explanation"];
    assert_eq!((ran.code, &found["minimal"]), (11, &json!(false)));
    assert_eq!(texts(&found["conjuncts"]), ["F on_b39", "G !on_b39"]);
    assert_has(&ran.err, "G !on_b39  [may not be needed]");
    assert_has(&ran.err, "could not finish");
}

#[test]
fn nothing_is_explained_without_a_proof() {
    let folder = Folder::new();
    let solved = folder.run(&ERRAND, &["--explain", "--json"]);
    assert_eq!((solved.code, solved.json().get("explanation")), (0, Some(&Value::Null)));
    let stopped = folder.run(&COUNTER, &["--goal", "F on_b39", "--explain", "--time-limit", "0.2"]);
    assert_eq!(stopped.code, 23);
    assert_has(&stopped.err, "not proved unsolvable");
}

#[test]
fn a_goal_that_never_ends_is_not_judged_on_finite_traces() {
    let goal = "G F at_lab & G F !at_lab & G F at_depot & G !at_depot";
    let found = explanation(&Folder::new(), ERRAND, &["--forever", "--goal", goal]);
    assert_eq!(texts(&found["conjuncts"]), ["G F at_depot", "G !at_depot"]);
    assert_eq!((&found["cause"], &found["minimal"]), (&json!("contradiction"), &json!(true)));
}
