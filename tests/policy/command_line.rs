//! The binary, and what the manual says that it prints.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use tempfile::TempDir;

use crate::{TYRES, assert_has};

const BINARY: &str = env!("CARGO_BIN_EXE_tide-orchestrate");

fn folder(domain: &str, problem: &str) -> TempDir {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("domain.pddl"), domain).unwrap();
    fs::write(folder.path().join("problem.pddl"), problem).unwrap();
    folder
}

/// The exit code, and all that is printed.
fn shell(folder: &TempDir, command: &str) -> (i32, String) {
    let bin = Path::new(BINARY).parent().unwrap().display();
    let mut shell = Command::new("sh");
    shell.env("PATH", format!("{bin}:{}", env::var("PATH").unwrap()));
    let output = shell.args(["-c", &format!("exec 2>&1; {command}")]).current_dir(folder).output();
    let output = output.unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stdout).unwrap())
}

/// Times differ from run to run.
fn timeless(text: &str) -> Vec<&str> {
    let is_timed = |line: &str| line.contains("solved: ") || line.starts_with("unsolvable: ");
    let lines = text.lines().map(|line| (line, line.rsplit_once(" (").filter(|_| is_timed(line))));
    lines.map(|(line, cut)| cut.map_or(line, |cut| cut.0)).collect()
}

#[test]
fn the_manual_prints_what_it_says() {
    let (folder, page) = (folder(TYRES[0], TYRES[1]), include_str!("../../docs/policies.md"));
    let blocks = page.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let entries: Vec<_> = blocks.flat_map(|block| block.split("\n$ ").skip(1)).collect();
    for entry in &entries {
        let (command, expected) = entry.split_once('\n').unwrap_or((entry, ""));
        assert_eq!(timeless(&shell(&folder, command).1), timeless(expected), "{command}");
    }
    assert!(entries.len() >= 4);
}

#[test]
fn a_policy_continues_a_history() {
    let folder = folder(TYRES[0], TYRES[1]);
    let run = |history: &str| {
        fs::write(folder.path().join("past"), history).unwrap();
        let task = "domain.pddl problem.pddl --history past --goal 'F at(farm) & F at(town)'";
        shell(
            &folder,
            &format!("tide-orchestrate {task} --plan-file p && tide-orchestrate validate {task} p"),
        )
    };
    let (code, printed) =
        run("(drive home farm) (:observe (not (flat))) (drive farm mill) (:observe (flat))");
    assert_eq!(code, 0, "{printed}");
    assert_has(&printed, "0: (change-tyre mill)");
    assert_has(&printed, "valid: a strong-cyclic policy of 3 nodes");
    assert_eq!(run("(drive home farm) (:observe (flat) (not (spare farm)))").0, 11);
}

#[test]
fn names_stay_text_in_drawings() {
    let folder = folder(
        "(define (domain d) (:predicates (a<b&c)) (:action <x\\>& :effect (oneof (a<b&c) (and))))",
        "(define (problem p) (:domain d) (:goal (a<b&c)))",
    );
    let file = |option: &str, name: &str| {
        let (code, printed) =
            shell(&folder, &format!("tide-orchestrate domain.pddl problem.pddl {option} {name}"));
        assert_eq!(code, 0, "{printed}");
        fs::read_to_string(folder.path().join(name)).unwrap()
    };
    assert_has(&file("--policy-out", "p.dot"), r#"0 [label="0: (<x\\>&)"];"#);
    for markup in [file("--policy-out", "p.svg"), file("--report", "r.html")] {
        assert_has(&markup, "(&lt;x\\&gt;&amp;)");
        assert!(!markup.contains("<x") && !markup.contains("a<b"), "{markup}");
    }
}
