//! Files as releases wrote them. They are never written again: `released/` is from the release
//! that had only finite plans, and `current/` has the formats that came after it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::{Ran, run};

const ERRAND: &str = "../../examples/errand/domain.pddl ../../examples/errand/problem.pddl";
const ROVER: &str = "../mission/rover.pddl ../mission/slippery.pddl";

fn folder() -> &'static Path {
    Path::new("tests/compatibility")
}

fn stored(name: &str) -> String {
    fs::read_to_string(folder().join(name)).unwrap()
}

fn ran(line: &str, input: &str) -> Ran {
    let words = shlex::split(&line.replace("ERRAND", ERRAND).replace("ROVER", ROVER)).unwrap();
    run(folder(), &Vec::from_iter(words.iter().map(String::as_str)), input)
}

/// Every field of `old` is in `new`, with a value of the same kind.
fn assert_extends(new: &Value, old: &Value, path: &str) {
    match (new, old) {
        (Value::Object(new), Value::Object(old)) => {
            for (key, old) in old {
                let path = format!("{path}.{key}");
                assert_extends(
                    new.get(key).unwrap_or_else(|| panic!("{path} is gone")),
                    old,
                    &path,
                );
            }
        }
        (Value::Array(new), Value::Array(old)) => {
            assert!(old.is_empty() || !new.is_empty(), "{path} is empty");
            new.iter().zip(old).take(1).for_each(|(new, old)| assert_extends(new, old, path));
        }
        _ if [".format_version", ".status", ".kind", ".verdict", ".cause"]
            .iter()
            .any(|key| path.ends_with(key)) =>
        {
            assert_eq!(new, old, "{path}");
        }
        (Value::Number(new), Value::Number(old)) => {
            assert_eq!(new.is_f64(), old.is_f64(), "{path}")
        }
        _ => assert_eq!(std::mem::discriminant(new), std::mem::discriminant(old), "{path}"),
    }
}

#[test]
fn stored_answers_are_still_valid() {
    for line in [
        "ERRAND released/errand.plan",
        "ERRAND released/solved.json",
        "ERRAND current/rest.plan --history current/errand.history",
        "ERRAND current/loop.plan --forever --goal 'G F at_lab & G F at_yard'",
        "ERRAND current/loop.json --forever --goal 'G F at_lab & G F at_yard'",
        "ROVER current/policy.json",
    ] {
        let ran = ran(&format!("validate {line}"), "");
        assert!(ran.code == 0 && ran.err.is_empty(), "{line}: {}{}", ran.out, ran.err);
    }
}

#[test]
fn a_plan_is_written_as_it_was() {
    assert_eq!(ran("ERRAND", "").out, stored("released/errand.plan"));
}

#[test]
fn json_keeps_its_fields_and_commands_their_exit_codes() {
    for (name, code, line) in [
        ("released/solved", 0, "ERRAND --json"),
        ("released/explained", 11, "ERRAND --json --explain --goal 'F at_lab & G !at_dock'"),
        ("released/error", 31, "ERRAND --json --goal 'F at_moon'"),
        ("released/valid", 0, "validate ERRAND released/errand.plan --json"),
        ("released/invalid", 1, "validate ERRAND released/errand.plan --json --goal 'G !at_lab'"),
        ("released/automaton", 0, "automaton ERRAND --format json"),
        ("current/loop", 0, "ERRAND --json --forever --goal 'G F at_lab & G F at_yard'"),
        ("current/preferences", 0, "ERRAND --json --prefer '2.5: G !at_yard'"),
        ("current/verdict", 0, "follow ERRAND"),
    ] {
        let ran = ran(line, "(walk dock hall)\n");
        assert_eq!(ran.code, code, "{line}");
        let [new, old] = [ran.out, stored(&format!("{name}.json"))]
            .map(|text| serde_json::from_str(&text).unwrap());
        assert_extends(&new, &old, name);
    }
    let old = serde_json::from_str(&stored("current/policy.json")).unwrap();
    assert_extends(&ran("ROVER --json", "").json()["policy"], &old, "policy");
}

#[test]
fn every_flag_is_still_there() {
    for line in stored("released/flags.txt").lines() {
        let (command, flags) = line.split_once(':').unwrap();
        let help = ran(&format!("{command} --help"), "").out;
        let words = Vec::from_iter(help.split([' ', ',', '\n']));
        flags
            .split_whitespace()
            .for_each(|flag| assert!(words.contains(&flag), "{command} {flag}"));
    }
}

/// Needs Fast Downward: `tide-orchestrate planners install`.
#[test]
fn a_released_planner_description_still_plans() {
    let ran = ran("ERRAND --planner released/planner.json", "");
    assert_eq!(ran.code, 0, "{}", ran.err);
}
