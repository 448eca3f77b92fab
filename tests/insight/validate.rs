use serde_json::json;

use crate::{COUNTER, ERRAND, Folder, Ran, assert_has};

const TO_LAB: &str = "(walk dock hall) (walk hall lab)";
const BY_PIT: &str = "(walk dock hall) (walk hall lab) (walk lab pit) (walk pit depot)";

fn validate([domain, problem]: [&str; 2], plan: &str, flags: &[&str]) -> Ran {
    let folder = Folder::new();
    folder.write("plan", plan);
    folder.run(&["validate", domain, problem, "plan"], flags)
}

#[test]
fn reads_the_plan_files_of_other_planners_and_its_own() {
    let own = Folder::new().run(&ERRAND, &["--json", "--goal", "at_lab"]).out;
    for plan in [
        "(walk dock hall)\n(walk hall lab)\n; cost = 2 (unit cost)\n",
        "step    0: WALK DOCK HALL\n        1: WALK HALL LAB\n",
        "; Time 0.01\r\n0.000: (WALK DOCK HALL) [1.000]\r\n1.000: (WALK HALL LAB) [1.000]\r\n",
        "# by hand\n1. walk(dock, hall)\n2) walk(hall, lab) ; there",
        &own,
    ] {
        let ran = validate(ERRAND, plan, &["--goal", "at_lab"]);
        assert_eq!((ran.code, &*ran.out), (0, "valid: 2 steps, cost 2\n"), "{plan}");
    }
}

#[test]
fn a_file_that_is_no_plan_is_bad_input() {
    for plan in ["(walk dock hall", "[\"(walk dock hall)\"]", "{\"plan\": null}"] {
        let ran = validate(ERRAND, plan, &["--goal", "G !at_hall", "--json"]);
        assert_eq!((ran.code, &ran.json()["status"]), (31, &json!("error")), "{plan}");
    }
}

#[test]
fn names_the_step_and_the_ground_precondition() {
    for (task, plan, message) in [
        (
            ERRAND,
            "(walk dock hall) (pick sample lab)",
            "step 2 (pick sample lab) is not applicable: (at lab) is false",
        ),
        (ERRAND, "(walk dock lab)", "(or (path dock lab) (path lab dock)) is false"),
        (ERRAND, "(wlak dock hall)", "did you mean `walk`?"),
        (ERRAND, "(walk dock sample)", "`sample` is not of type `place`"),
        (COUNTER, "(count b0) (count b2)", "(or (not (below b1 b2)) (on b1)) is false"),
    ] {
        let ran = validate(task, plan, &["--goal", "true"]);
        assert_eq!(ran.code, 1);
        assert_has(&ran.out, message);
    }
}

#[test]
fn names_the_part_of_the_goal_and_the_step_that_loses_it() {
    let no_way_back = "(forall (?p - place) (always (imply (path ?p depot) (not (at ?p)))))";
    for (goal, plan, step, message) in [
        (
            "F at_yard & G !at_pit",
            BY_PIT,
            Some(3),
            "G !at_pit (--goal:1:13) is lost at step 3 (walk lab pit), which makes (at pit) true",
        ),
        ("G !at_depot & G !at_lab", BY_PIT, Some(2), "G !at_lab"),
        ("G(at_hall -> X at_yard)", BY_PIT, Some(2), "is lost at step 2"),
        ("(within 1 (at lab))", TO_LAB, Some(1), "is lost at step 1"),
        (no_way_back, BY_PIT, Some(3), "(always (or (not (path pit depot)) (not (at pit))))"),
        ("G !at_dock", TO_LAB, Some(0), "already lost in the initial state"),
        ("at_lab & F at_hall", TO_LAB, Some(0), "write `(at end …)`"),
        ("F at_depot", TO_LAB, None, "still unmet when the plan ends, after step 2"),
        ("at_hall", BY_PIT, Some(2), "it last held before step 2 (walk hall lab)"),
        ("(within 100000 (at depot))", TO_LAB, None, "still unmet when the plan ends"),
        ("F(at_hall & X[20] at_depot)", TO_LAB, None, "does not hold on the trace"),
        ("H !at_pit", BY_PIT, Some(3), "is lost at step 3"),
        ("(next (and))", "", None, "still unmet when the plan ends, in the initial state"),
    ] {
        let ran = validate(ERRAND, plan, &["--goal", goal, "--json"]);
        let fault = &ran.json()["fault"];
        assert_eq!(
            (ran.code, &fault["kind"], &fault["step"]),
            (1, &json!("goal"), &json!(step)),
            "{goal}"
        );
        assert_has(fault["message"].as_str().unwrap(), message);
    }
}
