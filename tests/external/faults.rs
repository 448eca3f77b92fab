//! A planner that misbehaves never yields a plan or a proof, and leaves nothing behind.

use std::fs;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process, test_kill_process};
use serde_json::json;

use crate::support::{PLAN, Ran, Scratch, python, wait_until};

/// Like a driver script, it leaves the work to a child.
const HANG: &str =
    r#"echo thinking; trap '' TERM INT; sleep 600 & echo $! >> "$SCRATCH/pids"; wait"#;

fn writes(plan: &str) -> String {
    format!("echo last words; printf '{plan}' > \"$1\"")
}

#[track_caller]
fn assert_fails(script: &str, message: &str) {
    let scratch = Scratch::new();
    let ran = scratch.plan(&[scratch.mock(script, json!({}))]).expect(32, message);
    assert!(ran.stderr.contains("last words") && ran.stdout.is_empty(), "{}", ran.stderr);
}

fn children(scratch: &Scratch) -> Vec<i32> {
    let text = fs::read_to_string(scratch.path("pids")).unwrap_or_default();
    text.lines().map(|line| line.parse().unwrap()).collect()
}

#[track_caller]
fn assert_no_child_lives(scratch: &Scratch) {
    assert!(!children(scratch).is_empty());
    for pid in children(scratch) {
        let stat = || fs::read_to_string(format!("/proc/{pid}/stat")).unwrap_or_default();
        wait_until("the child is gone", || {
            test_kill_process(Pid::from_raw(pid).unwrap()).is_err() || stat().contains(") Z")
        });
    }
}

#[test]
fn a_crash_is_reported_with_the_last_lines() {
    assert_fails("echo last words >&2; exit 3", "exited with code 3");
    assert_fails("echo last words; kill -KILL $$", "killed by signal 9");
    assert_fails(&(writes("(go a c)") + "; exit 3"), "exited with code 3");
    assert_fails(&(writes("(go a c)") + "; exit 11"), "exited as if there were none");
    assert_fails("echo last words", "wrote no plan");
}

#[test]
fn a_plan_that_replays_is_a_plan_however_the_planner_ends() {
    let scratch = Scratch::new();
    for ending in ["exit 2", "exit 11", "exit 23", "kill -KILL $$"] {
        let script = format!("printf '{PLAN}' > \"$1.1\"; printf '(go a' > \"$1.2\"; {ending}");
        assert_eq!(scratch.plan(&[scratch.mock(&script, json!({}))]).expect(0, "").stdout, PLAN);
        assert_eq!(
            scratch.plan(&["--planner-command=sh mock.sh {plan}"]).expect(0, "").stdout,
            PLAN
        );
    }
}

#[test]
fn the_plan_of_an_optimal_search_that_was_cut_short_is_no_optimum() {
    let scratch = Scratch::new();
    let fields = json!({"optimal_command": ["sh", "mock.sh", "{plan}"]});
    let planner = scratch.mock(&(writes(PLAN) + "; exit 12"), fields);
    scratch.plan(&[planner, "--optimal"]).expect(12, "no proof");
}

#[test]
fn a_flood_is_cut_off() {
    assert_fails("yes last words", "64 MB of output");
}

#[test]
fn a_bad_plan_is_refused() {
    assert_fails(&writes("(go a c)\n(go c e)\n"), "half a plan");
    assert_fails(&writes("(go a c)\n(go c\n; cost"), "unreadable plan");
    assert_fails(&writes("(go a c)\n(fly c d)\n; cost"), "step 2, (fly c d)");
    assert_fails(&writes("(go c e)\n; cost"), "step 1, (go c e)");
    assert_fails(&writes("(go a c)\n; cost"), "stops short of the goal");
    assert_fails(&writes("(go a b)\n(go b d)\n; cost"), "breaks the constraint");
    assert_fails("echo last words; mkfifo \"$1\"", "not a file");
}

#[test]
fn only_a_declared_code_for_the_whole_task_is_a_proof() {
    let scratch = Scratch::new();
    scratch.plan(&[scratch.mock("exit 11", json!({}))]).expect(11, "proved");
    scratch.plan(&[scratch.mock("exit 11", json!({})), "--strategy=traces"]).expect(12, "no proof");
    scratch.plan(&[scratch.mock("exit 12", json!({}))]).expect(12, "exited with code 12");
    scratch.plan(&[scratch.mock("exit 22", json!({}))]).expect(22, "ran out of memory");
    scratch.plan(&[scratch.mock("exit 11", json!({"exit_codes": {}}))]).expect(32, "code 11");
    scratch.plan(&["--planner-command", "sh -c 'exit 11'"]).expect(12, "no proof");
}

#[test]
fn the_time_limit_ends_a_hanging_planner_and_its_children() {
    let scratch = Scratch::new();
    let ran = scratch.plan(&[scratch.mock(HANG, json!({})), "--time-limit=2"]);
    assert!(ran.expect(23, "still running").stderr.contains("thinking"));
    assert_no_child_lives(&scratch);
}

#[test]
fn a_signal_ends_every_job() {
    for (signal, code) in [(Signal::INT, 130), (Signal::TERM, 143)] {
        let scratch = Scratch::new();
        let options = [scratch.mock(HANG, json!({})), "--jobs=2", "--goal=F at_b & F at_e"];
        let child = scratch.planning(&options).stderr(Stdio::piped()).spawn().unwrap();
        wait_until("two planners run", || children(&scratch).len() >= 2);
        kill_process(Pid::from_child(&child), signal).unwrap();
        Ran::from(child.wait_with_output().unwrap()).expect(code, "interrupted");
        assert_no_child_lives(&scratch);
        scratch.assert_tidy();
    }
}

/// `timeout` puts itself and its child into a process group of their own.
const ESCAPE: &str = r#"timeout 600 sh -c 'echo $$ >> "$SCRATCH/pids"; exec sleep 600' &"#;

#[test]
fn nothing_outlives_a_program_that_is_killed() {
    let scratch = Scratch::new();
    let planner = scratch.mock(&format!("{ESCAPE} {HANG}"), json!({}));
    let mut child = scratch.planning(&[planner]).spawn().unwrap();
    wait_until("both grandchildren run", || children(&scratch).len() == 2);
    child.kill().unwrap();
    child.wait().unwrap();
    assert_no_child_lives(&scratch);
    wait_until("its files are gone", || fs::read_dir(scratch.path("tmp")).unwrap().count() == 0);
}

#[test]
fn a_limit_ends_a_grandchild_that_left_the_group() {
    let scratch = Scratch::new();
    let planner = scratch.mock(&format!("{ESCAPE} wait"), json!({}));
    scratch.plan(&[planner, "--time-limit=1"]).expect(23, "still running");
    assert_no_child_lives(&scratch);
}

#[test]
fn the_winner_cancels_the_other_jobs() {
    let scratch = Scratch::new();
    let script = format!(
        r#"mkdir "$SCRATCH/first" || {{ {HANG}; }}
        until [ -s "$SCRATCH/pids" ]; do sleep 0.02; done
        case "$(sed -n '/:goal/,$p' "$3")" in
          *'  (at b)'*) printf '(go a b)\n; cost' ;;
          *) printf '(go a c)\n(go c e)\n; cost' ;;
        esac > "$1""#
    );
    // Either disjunct is one edge to acceptance, as the two lead to different states.
    let goal = "--goal=F(at_b & G !at_d) | F(at_e & G !at_a)";
    let planner = scratch.mock(&script, json!({"seconds": 600}));
    let ran = scratch.plan(&[planner, goal, "--jobs=2", "--json", "--time-limit=60"]).expect(0, "");
    assert_eq!(ran.json()["stats"]["planner_calls"], 2);
    assert_no_child_lives(&scratch);
}

#[test]
fn a_straggler_does_not_outlive_its_planner() {
    let scratch = Scratch::new();
    let script = format!("sleep 600 & echo $! > \"$SCRATCH/pids\"; {}", writes(PLAN));
    assert_eq!(scratch.plan(&[scratch.mock(&script, json!({}))]).expect(0, "").stdout, PLAN);
    assert_no_child_lives(&scratch);
}

#[test]
fn a_suspended_subproblem_is_retried_with_more_time() {
    let scratch = Scratch::new();
    let planner = scratch.mock(&format!("sleep 0.5; {}", writes(PLAN)), json!({}));
    let options = [planner, "--subproblem-time-limit=100ms", "--strategy=traces", "--json"];
    let result = scratch.plan(&options).expect(0, "ran out of time on a subproblem").json();
    let calls = result["stats"]["planner_calls"].as_u64().unwrap();
    assert!((2..=8).contains(&calls), "{calls}");
}

#[test]
fn an_anytime_planner_is_stopped_with_its_last_whole_plan() {
    let scratch = Scratch::new();
    let script = format!("printf '{PLAN}' > \"$1.1\"; printf '(go a' > \"$1.2\"; sleep 600");
    let planner = scratch.mock(&script, json!({"anytime": true, "seconds": 0.3}));
    assert_eq!(scratch.plan(&[planner]).expect(0, "").stdout, PLAN);
}

#[test]
fn the_memory_limit_counts_a_planners_children() {
    let scratch = Scratch::new();
    let script = r#""$PYTHON" -c 'import time; held = b"x" * (200 << 20); time.sleep(600)' & wait"#;
    let options = [scratch.mock(script, json!({})), "--memory-limit=100M", "--time-limit=60"];
    scratch.finish(scratch.planning(&options).env("PYTHON", python())).expect(22, "memory limit");
}
