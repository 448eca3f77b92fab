//! Planner descriptions and `--planner-command`.

use serde_json::json;

use crate::support::{DRIVER, PLAN, Scratch, python};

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
