//! The contract of the binary: output, exit codes and limits.

use std::fs;
use std::process::{Command, Stdio};
use std::time::Duration;

use serde_json::{Value, json};
use tempfile::TempDir;

use crate::tasks::{BLOCKS, COURIER, endless, round, table};

struct Folder(TempDir);

impl Folder {
    fn with(domain: &str, problem: &str) -> Self {
        let folder = TempDir::new().unwrap();
        fs::write(folder.path().join("domain.pddl"), domain).unwrap();
        fs::write(folder.path().join("problem.pddl"), problem).unwrap();
        Self(folder)
    }

    fn courier() -> Self {
        Self::with(
            COURIER,
            &round("(:goal (eventually (and (here hall) (next (eventually (here lab))))))"),
        )
    }

    fn command(&self, flags: &[&str]) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"));
        command.current_dir(self.0.path()).args(["domain.pddl", "problem.pddl"]).args(flags);
        command
    }

    fn run(&self, flags: &[&str]) -> (i32, String, String) {
        let output = self.command(flags).output().unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stdout).unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn json(&self, flags: &[&str]) -> (i32, Value) {
        let (code, stdout, _) = self.run(&[flags, &["--json"]].concat());
        (code, serde_json::from_str(&stdout).unwrap())
    }

    fn read(&self, name: &str) -> Option<String> {
        fs::read_to_string(self.0.path().join(name)).ok()
    }
}

#[test]
fn standard_output_holds_the_plan_alone() {
    let folder = Folder::courier();
    let plan = "(walk depot hall)\n(walk hall lab)\n; cost = 2 (unit cost)\n";
    assert_eq!(folder.run(&["-q", "--plan-file", "my plan"]), (0, plan.into(), String::new()));
    assert_eq!(folder.read("my plan").unwrap(), plan);
    assert_eq!(folder.run(&["-v"]).1, plan);
    assert_eq!(folder.run(&["--goal", "F here_depot"]).1, "; cost = 0 (unit cost)\n");
}

#[test]
fn action_costs_count_only_with_a_metric() {
    let domain = "(define (domain d) (:predicates (mid) (end)) (:functions (total-cost) (toll))
        (:action fly :effect (and (end) (increase (total-cost) (toll))))
        (:action walk :effect (and (mid) (increase (total-cost) 2)))
        (:action arrive :precondition (mid) :effect (end)))";
    let plan = |metric: &str| {
        let problem =
            format!("(define (problem p) (:domain d) (:init (= (toll) 9)) (:goal (end)) {metric})");
        Folder::with(domain, &problem).run(&[]).1
    };
    assert_eq!(plan(""), "(fly)\n; cost = 1 (unit cost)\n");
    assert_eq!(
        plan("(:metric minimize (total-cost))"),
        "(walk)\n(arrive)\n; cost = 2 (general cost)\n"
    );
}

#[test]
fn the_json_result_has_the_promised_fields() {
    let (code, result) = Folder::courier().json(&[]);
    assert_eq!(code, 0);
    for (pointer, expected) in [
        ("/format_version", json!(1)),
        ("/status", json!("solved")),
        ("/plan", json!(["(walk depot hall)", "(walk hall lab)"])),
        ("/cost", json!(2)),
        ("/optimal", json!(false)),
        ("/solved_by", json!("traces")),
        (
            "/segments/1",
            json!({"goal": "(here lab)", "constraint": "(and)", "planner": "native", "steps": 1, "cached": false}),
        ),
        ("/stats/subproblems", json!(2)),
        ("/stats/planner_calls", json!(0)),
        ("/stats/backtracks", json!(0)),
        ("/stats/cache_hits", json!(0)),
        ("/stats/automaton_states", json!(3)),
    ] {
        assert_eq!(result.pointer(pointer), Some(&expected), "{pointer}");
    }
    assert!(
        ["parse", "ground", "automaton", "search"]
            .iter()
            .all(|phase| result["stats"]["seconds"][phase].is_f64())
    );
    let (_, optimal) = Folder::courier().json(&["--optimal"]);
    assert_eq!((&optimal["optimal"], &optimal["solved_by"]), (&json!(true), &json!("product")));
}

#[test]
fn each_outcome_has_its_exit_code_and_status() {
    let (courier, hard) = (Folder::courier(), Folder::with(BLOCKS, &endless()));
    let cases: [(&Folder, &[&str], i32, &str); 6] = [
        (&courier, &["--goal", "F(here_hall & X here_end)"], 11, "unsolvable"),
        (&courier, &["--goal", "F(here_hall & X here_end)", "--strategy", "traces"], 12, "unknown"),
        (&hard, &["--memory-limit", "1"], 22, "out-of-memory"),
        (&hard, &["--time-limit", "50ms"], 23, "timeout"),
        (&courier, &["--goal", "F here_mars"], 31, "error"),
        (&courier, &["--goal", "(within 100001 (here lab))"], 34, "error"),
    ];
    for (folder, flags, code, status) in cases {
        let (found, result) = folder.json(&[flags, &["--plan-file", "plan"]].concat());
        assert_eq!(
            (found, result["status"].as_str(), &result["plan"]),
            (code, Some(status), &Value::Null),
            "{flags:?}"
        );
        assert_eq!((folder.run(flags).1, folder.read("plan")), (String::new(), None), "{flags:?}");
    }
    assert_eq!(courier.run(&["--jobs", "0"]).0, 2);
}

#[test]
fn a_bare_atom_that_is_false_at_the_start_is_pointed_out() {
    let (code, _, stderr) = Folder::courier().run(&["--goal", "at_box_lab & F here_hall"]);
    assert!(
        code == 11 && stderr.contains("(at end …)") && stderr.contains("--goal:1:1"),
        "{stderr}"
    );
}

#[test]
fn the_cache_saves_subproblems_and_changes_no_plan() {
    // The edge to the yard is nearest, but the step that must follow it is impossible.
    let goal = "F(carrying_box & X F((here_depot & X here_end) | (here_end & X here_yard)))";
    let run = |flags: &[&str]| {
        Folder::courier().json(&[&["--goal", goal, "--strategy", "traces"], flags].concat()).1
    };
    let (cached, uncached) = (run(&[]), run(&["--no-cache"]));
    assert_eq!((&cached["status"], &cached["plan"]), (&json!("solved"), &uncached["plan"]));
    let count = |result: &Value, name: &str| result["stats"][name].as_u64().unwrap();
    assert!(
        count(&cached, "backtracks") > 0
            && count(&cached, "cache_hits") > 0
            && count(&uncached, "cache_hits") == 0
    );
    assert_eq!(
        count(&uncached, "subproblems"),
        count(&cached, "subproblems") + count(&cached, "cache_hits")
    );
    assert_eq!(cached["segments"][0]["cached"], json!(true));
}

#[test]
fn an_interrupted_anytime_run_prints_its_best_plan() {
    let tower = |order: &[usize]| {
        order.windows(2).map(|pair| format!("(on b{} b{})", pair[0], pair[1])).collect::<String>()
    };
    let orders =
        [1, 7, 11].map(|stride| tower(&(0..30).map(|n| n * stride % 30 + 1).collect::<Vec<_>>()));
    let folder = Folder::with(
        BLOCKS,
        &table(
            30,
            &format!("(and {})", orders.map(|on| format!("(eventually (and {on}))")).concat()),
        ),
    );
    let child = folder
        .command(&["--anytime", "--plan-file", "plan"])
        .stdout(Stdio::piped())
        .stderr(Stdio::null())
        .spawn()
        .unwrap();
    while folder.read("plan").is_none() {
        std::thread::sleep(Duration::from_millis(10));
    }
    rustix::process::kill_process(
        rustix::process::Pid::from_child(&child),
        rustix::process::Signal::INT,
    )
    .unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!(
        (output.status.code(), String::from_utf8(output.stdout).ok()),
        (Some(0), folder.read("plan"))
    );
}

#[test]
fn a_closed_pipe_is_no_error() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::courier();
    assert!(
        folder
            .command(&[])
            .stdout(writer.try_clone().unwrap())
            .stderr(writer)
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn help_completions_and_manual_come_from_the_same_flags() {
    for arguments in [
        &["--help"][..],
        &["man"],
        &["completions", "bash"],
        &["completions", "zsh"],
        &["completions", "fish"],
    ] {
        let output =
            Command::new(env!("CARGO_BIN_EXE_tide-orchestrate")).args(arguments).output().unwrap();
        let text = String::from_utf8(output.stdout).unwrap().replace("\\-", "-");
        assert!(
            output.status.success()
                && text.contains("no-trace-heuristic")
                && text.contains("validate"),
            "{arguments:?}"
        );
    }
}
