use tempfile::TempDir;

use crate::{ERRAND, SLIPPERY, assert_has, command, written};

const TO_LAB: &str = "(walk dock hall)\n(walk hall lab)\n";

/// The exit code, the lines of standard output that are no comments, and standard error.
fn after(history: &str, words: &[&str]) -> (i32, Vec<String>, String) {
    let folder = TempDir::new().unwrap();
    let ran =
        command(words).args(["--history", &written(&folder, "done", history)]).output().unwrap();
    let [out, err] = [ran.stdout, ran.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    let lines = out.lines().filter(|line| !line.starts_with(';')).map(String::from);
    (ran.status.code().unwrap(), lines.collect(), err)
}

#[test]
fn what_is_done_is_not_done_again_and_what_is_owed_stays_owed() {
    let history = format!("{TO_LAB}(walk lab hall)");
    assert_eq!(after(&history, &ERRAND).1, ["(walk hall yard)", "(walk yard depot)"]);
    let answer = [&ERRAND[..], &["--goal", "G(at_lab -> F at_dock)"]].concat();
    assert_eq!(after(&history, &answer).1, ["(walk hall dock)"]);
}

#[test]
fn the_goal_reads_only_the_corrected_state() {
    let missed = format!("{TO_LAB}(:observe (not (at lab))\n  (at hall)) ; it slipped");
    assert_eq!(after(&missed, &ERRAND).1[0], "(walk hall lab)");
    let spared = format!("{TO_LAB}(walk lab pit) (:observe (not (at pit)) (at depot))");
    let (code, plan, _) = after(&spared, &ERRAND);
    assert_eq!((code, plan.len()), (0, 0));
}

#[test]
fn an_observation_may_change_what_no_action_changes() {
    let opened = format!("(:observe (path lab depot))\n{TO_LAB}");
    assert_eq!(after(&opened, &ERRAND).1, ["(walk lab depot)"]);
    assert_eq!(after("(:observe (not (path hall yard)))", &ERRAND).0, 11);
    // The robot is now in two places at once, which no action could bring about.
    let twice = [&ERRAND[..], &["--goal", "F(at_lab & at_yard)", "--optimal"]].concat();
    assert_eq!(after("(:observe (at lab))", &twice).1, ["(walk dock hall)", "(walk hall yard)"]);
}

#[test]
fn a_history_that_has_lost_the_goal_names_the_step() {
    let (code, _, err) = after(&format!("{TO_LAB}(walk lab pit)\n(walk pit depot)"), &ERRAND);
    assert_eq!(code, 11);
    assert_has(err, "(always (not (at pit))) is lost at step 3 (walk lab pit)");
}

#[test]
fn a_history_that_cannot_have_happened_is_bad_input() {
    for (task, history, message) in [
        (
            ERRAND,
            "(walk dock hall)\n(walk lab pit)",
            "(at lab) is false; if the world is otherwise",
        ),
        (ERRAND, "(walk dock hall)\n(walk lab pit)", "done:2:1"),
        (ERRAND, "\n(:observe (at lba))", "done:2:15"),
        (ERRAND, "(:obsreve (at lab))", "did you mean `:observe`?"),
        (ERRAND, "(:observe (at lab) (not (at lab)))", "two different values"),
        (SLIPPERY, "(drive base ridge) (slide ridge crater)", "differ in (at crater), (at ridge)"),
    ] {
        let (code, _, err) = after(history, &task);
        assert_eq!(code, 31, "{history}");
        assert_has(err, message);
    }
}

#[test]
fn validate_judges_history_and_plan_together() {
    let folder = TempDir::new().unwrap();
    let judged = |plan: &str| {
        let (code, lines, _) =
            after(TO_LAB, &["validate", ERRAND[0], ERRAND[1], &written(&folder, "plan", plan)]);
        (code, lines.concat())
    };
    let round = judged("(walk lab hall) (walk hall yard) (walk yard depot)");
    assert_eq!(round, (0, "valid: 3 steps, cost 3".into()));
    let (code, verdict) = judged("(walk lab pit) (walk pit depot)");
    assert_eq!(code, 1);
    assert_has(verdict, "is lost at step 3 (walk lab pit)");
}

#[test]
fn an_outcome_that_is_known_stays_known() {
    let history = "(drive base ridge) (slide ridge crater) (:observe (at crater)) (:observe (not (at crater)) (at base))";
    let (code, lines, _) = after(history, &[SLIPPERY[0], SLIPPERY[1], "--goal", "!at_ridge"]);
    assert_eq!((code, lines), (0, vec!["0: stop".into()]));
}
