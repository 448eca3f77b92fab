//! Planner descriptions and `--planner-command`.

use serde_json::json;

use crate::support::{DOMAIN, DRIVER, PLAN, PROBLEM, Scratch, python};

#[test]
fn a_faulty_description_is_refused_with_the_reason() {
    let scratch = Scratch::new();
    for (fields, message) in [
        (json!({"format_version": 2, "novelty": 1}), "`format_version` is 2"),
        (json!({"comand": []}), "unknown field `comand`"),
        (json!({"command": []}), "no `command`"),
        (json!({"seconds": 0}), "more than zero"),
        (json!({"exit_codes": {"unsolvable": [0]}}), "second meaning"),
        (json!({"plan_file": "../plan"}), "without a folder"),
        (json!({"package": "other"}), "`package` must be"),
        (json!({"anytime": true, "plan_ends_with": null}), "needs `plan_ends_with`"),
        (json!({"plan_in": "output"}), "needs a `step_pattern`"),
        (json!({"step_pattern": "step .*"}), "no group"),
        (json!({"step_pattern": "(step"}), "unclosed group"),
        (json!({"lacks": ["wit"]}), "unknown variant `wit`"),
        (json!({"command": ["{driver}"]}), "names no `package`"),
    ] {
        scratch.plan(&[scratch.mock("", fields)]).expect(31, message);
    }
    scratch.plan(&["--planner=fd-lamma"]).expect(32, "did you mean `fd-lama`");
}

#[test]
fn a_description_finds_its_files_beside_it() {
    let scratch = Scratch::new();
    scratch.write("mine/answer", PLAN);
    scratch.write("mine/run.sh", "cp \"${1#--from=}\" result");
    let description = json!({
        "format_version": 1,
        "name": "mine",
        "command": ["sh", "run.sh", "--from={here}/answer"],
        "plan_file": "result",
    });
    scratch.write("mine/planner.json", &description.to_string());
    let result = scratch.plan(&["--planner=mine/planner.json", "--json"]).expect(0, "").json();
    assert_eq!(result["segments"][0]["planner"], "mine");
    assert_eq!(result["stats"]["planner_calls"], 1);
}

#[test]
fn a_command_is_split_into_words_and_no_shell_sees_it() {
    let scratch = Scratch::new();
    let script =
        format!("printf '{PLAN}' > \"$1\"; shift; printf '%s|' \"$@\" > \"$SCRATCH/words\"");
    scratch.write("my planner.sh", &script);
    let command = "sh 'my planner.sh' {plan} $HOME ; 'a b' * `id`";
    assert_eq!(scratch.plan(&["--planner-command", command]).expect(0, "").stdout, PLAN);
    assert_eq!(scratch.read("words"), "$HOME|;|a b|*|`id`|");
    scratch.plan(&["--planner-command", "sh 'open"]).expect(31, "unclosed quote");
    scratch.plan(&["--planner-command", " "]).expect(31, "is empty");
    scratch.plan(&["--planner-command", "./absent {plan}"]).expect(32, "cannot find");
}

#[test]
fn fast_downward_works_as_any_other_command() {
    let (scratch, python) = (Scratch::new(), python());
    let driver = shlex::try_join([&python, &*DRIVER].map(|path| path.to_str().unwrap())).unwrap();
    let command = driver + " --plan-file {plan} --alias lama-first {domain} {problem}";
    assert_eq!(scratch.plan(&["--planner-command", &command]).expect(0, "").stdout, PLAN);
}

#[test]
fn optimal_is_refused_without_an_optimal_search() {
    let scratch = Scratch::new();
    scratch.plan(&[scratch.mock("", json!({})), "--optimal"]).expect(34, "no optimal search");
    scratch.plan(&["--planner-command", "true", "--optimal"]).expect(34, "no optimal search");
}

/// PyPI has no FF for Linux, so this prints what Metric-FF 2.1 does.
#[test]
fn a_plan_is_read_from_the_output_of_ff() {
    let scratch = Scratch::new();
    let output = "ff: parsing domain file\ndomain WALK defined\n ... done.\n\n\
        Cueing down from goal distance:    5 into depth [1]\n\
        \x20                                  0            \n\n\
        ff: found legal plan as follows\nstep    0: GO A C\n        1: CHECK_CONSTRAINT\n\
        \x20       2: GO C E\n        3: CHECK_CONSTRAINT\n        4: GO E D\n\n\
        time spent:    0.00 seconds instantiating 7 easy, 0 hard action templates\n";
    scratch.write("output", output);
    let script = "#!/bin/sh\ntest -f \"$2\" && test -f \"$4\" && cat \"$SCRATCH/output\"";
    // Written by another process, as a file that this one has had open may be too busy to run.
    scratch.write("script", script);
    let mut install = scratch.command("install", &["-m", "755", "script", "ff"]);
    scratch.finish(&mut install).expect(0, "");
    let path = format!("{}:/usr/bin:/bin", scratch.path("").display());
    let ran = scratch.finish(scratch.planning(&["--planner=ff"]).env("PATH", path));
    assert_eq!(ran.expect(0, "").stdout, PLAN);
}

#[test]
fn a_planner_is_refused_a_task_that_it_cannot_read() {
    let domain = DOMAIN.replace("(at ?q)", "(at ?q) (when (at b) (at a))");
    let scratch = Scratch::with(&domain, PROBLEM);
    scratch.plan(&["--planner=lpg"]).expect(34, "does not read conditional effects");
    let domain = DOMAIN.replace("(at ?q)", "(oneof (at ?q) (at ?p))");
    Scratch::with(&domain, PROBLEM).plan(&["--planner=fd-lama"]).expect(34, "oneof");
}
