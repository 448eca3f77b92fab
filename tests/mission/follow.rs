use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};
use tempfile::TempDir;

use crate::{ERRAND, SLIPPERY, assert_has, command, written};

struct Session(Child, BufReader<ChildStdout>);

impl Session {
    fn start(task: [&str; 2], flags: &[&str]) -> Self {
        let mut command = command(&["follow", task[0], task[1]]);
        command.args(flags).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        let answers = BufReader::new(child.stdout.take().unwrap());
        Self(child, answers)
    }

    /// Would wait for ever if the answer were not flushed.
    fn ask(&mut self, request: &str) -> Value {
        writeln!(self.0.stdin.as_ref().unwrap(), "{request}").unwrap();
        self.answer()
    }

    fn answer(&mut self) -> Value {
        let mut line = String::new();
        self.1.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn end(mut self) -> i32 {
        self.0.wait().unwrap().code().unwrap()
    }
}

#[test]
fn each_line_gets_a_verdict() {
    let mut session = Session::start(ERRAND, &[]);
    for (request, step, verdict) in [
        ("", 0, "pending"),
        ("(walk dock hall)", 1, "pending"),
        ("2: WALK(hall, lab) ; there", 2, "pending"),
        ("(walk lab pit)", 3, "violated"),
        ("(:observe (not (at pit)) (at depot))", 3, "satisfied"),
        ("(walk depot pit)", 4, "violated"),
        ("(walk pit depot)", 5, "violated"),
    ] {
        let answer = session.ask(request);
        let found = [&answer["format_version"], &answer["step"], &answer["verdict"]];
        assert_eq!(json!(found), json!([1, step, verdict]), "{request}");
        assert_eq!(answer["reason"].is_string(), verdict == "violated");
    }
    let answer = session.ask("(:plan)");
    assert_eq!(answer["status"], "unsolvable");
    assert_has(&answer["reason"]["message"], "is lost at step 4 (walk depot pit)");
    assert_eq!(session.end(), 0);
}

#[test]
fn conjuncts_that_can_no_longer_hold_together_are_violated() {
    let mut session = Session::start(ERRAND, &["--goal", "F at_lab & G(at_hall -> G !at_lab)"]);
    assert_eq!(session.ask("(walk dock hall)")["verdict"], "violated");
    assert_eq!(session.end(), 0);
}

#[test]
fn a_wrong_line_changes_nothing() {
    let mut session = Session::start(ERRAND, &[]);
    for (request, message) in [
        (
            "(walk hall lab)",
            "(at hall) is false; if the world is otherwise, say so first with `(:observe",
        ),
        ("(wlak dock hall)", "did you mean `walk`?"),
        ("(walk dock hall) (walk hall lab)", "one request"),
        ("(:observe (at pit) (at moon))", "unknown object `moon`"),
        ("(:observe (at pit)", "missing a `)`"),
        ("(:plan now)", "expected `:observe`"),
        (&"(".repeat((16 << 20) + 1), "limit of 16 MB"),
    ] {
        let answer = session.ask(request);
        assert_eq!(answer["status"], "error");
        assert_has(&answer["error"]["message"], message);
    }
    assert_eq!(session.ask("(:plan)")["cost"], 5);
    assert_eq!(session.end(), 0);
}

#[test]
fn files_that_cannot_be_read_get_one_line() {
    let mut session = Session::start(ERRAND, &["--goal", "F at_moon"]);
    assert_eq!(session.answer()["error"]["kind"], "input");
    assert_eq!(session.end(), 31);
}

#[test]
fn it_keeps_its_place_in_a_policy() {
    let mut session = Session::start(SLIPPERY, &[]);
    assert_eq!(session.ask("(:plan)")["policy"]["kind"], "strong-cyclic");
    let slide = "(slide ridge crater)";
    assert_eq!(session.ask("(drive base ridge)")["next"], slide);
    assert_eq!(session.ask(slide)["awaiting"], json!(["(at crater)", "(at ridge)"]));
    assert_eq!(session.ask("(:plan)")["status"], "error");
    assert_eq!(session.ask("(:observe (at ridge))")["next"], slide);
    assert_eq!(session.ask("(:plan)")["reused"], true);
    // The policy has not foreseen this, but its rest is proved to work all the same.
    assert_eq!(session.ask("(:observe (= (charge) 3))")["next"], Value::Null);
    assert_eq!(session.ask("(:plan)")["reused"], true);
    session.ask("(:observe (not (ice ridge crater)) (road ridge crater))");
    assert_eq!(session.ask("(:plan)")["reused"], false);
    assert_eq!(session.ask("")["next"], "(drive ridge crater)");
    assert_eq!(session.ask("(drive ridge crater)")["verdict"], "satisfied");
    assert_eq!(session.end(), 0);
}

/// Its plan has 2^39 steps.
fn counter(folder: &TempDir, flags: &[&str]) -> Session {
    let bits: String = (0..40).map(|bit| format!(" b{bit}")).collect();
    let pairs = (0..40).flat_map(|high| (0..high).map(move |low| (low, high)));
    let below: String = pairs.map(|(low, high)| format!("(below b{low} b{high})")).collect();
    let problem =
        format!("(define (problem bits) (:objects{bits}) (:init {below}) (:goal (on b39)))");
    Session::start(["tests/insight/data/counter.pddl", &written(folder, "bits", &problem)], flags)
}

#[test]
fn limits_apply_to_each_request() {
    let folder = TempDir::new().unwrap();
    let mut session = counter(&folder, &["--time-limit", "0.5"]);
    assert_eq!(session.ask("(:plan)")["status"], "timeout");
    session.ask("(:observe (on b39))");
    assert_eq!(session.ask("(:plan)")["status"], "solved");
    assert_eq!(session.end(), 0);
}

#[test]
fn one_signal_cancels_a_request_and_another_ends_the_process() {
    let (folder, is_answered) = (TempDir::new().unwrap(), AtomicBool::new(false));
    let mut session = counter(&folder, &[]);
    session.ask("");
    let pid = Pid::from_child(&session.0);
    let answer = std::thread::scope(|scope| {
        scope.spawn(|| {
            while !is_answered.load(SeqCst) {
                kill_process(pid, Signal::USR1).unwrap();
                std::thread::sleep(Duration::from_millis(20));
            }
        });
        let answer = session.ask("(:plan)");
        is_answered.store(true, SeqCst);
        answer
    });
    assert_eq!(answer["status"], "unknown");
    assert_eq!(session.ask("(count b0)")["step"], 1);
    let _open = session.0.stdin.take();
    kill_process(pid, Signal::TERM).unwrap();
    assert_eq!(session.end(), 143);
}

#[test]
fn it_goes_round_a_loop() {
    let mut session =
        Session::start(ERRAND, &["--forever", "--goal", "G F at_lab & G F at_dock & G !at_yard"]);
    let first = session.ask("(:plan)");
    for _ in 0..11 {
        let next = session.ask("")["next"].as_str().unwrap().to_owned();
        assert_eq!(session.ask(&next)["verdict"], "pending");
    }
    let rest = session.ask("(:plan)");
    assert_eq!((&rest["reused"], &rest["loop_start"]), (&json!(true), &json!(0)));
    assert_eq!(
        (&rest["loop_cost"], &rest["plan"][0]),
        (&first["loop_cost"], &json!("(walk hall dock)"))
    );
    assert_eq!(session.ask("(walk hall yard)")["verdict"], "violated");
    assert_has(&session.ask("(:plan)")["reason"], "is lost at step 12");
    assert_eq!(session.end(), 0);
}
