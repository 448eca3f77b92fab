//! Missions under way: `--history`, `follow` and `Mission`.

mod api;
mod follow;
mod history;

use std::fs;
use std::process::Command;

use tempfile::TempDir;

const ERRAND: [&str; 2] = ["examples/errand/domain.pddl", "examples/errand/problem.pddl"];
const SLIPPERY: [&str; 2] = ["tests/mission/rover.pddl", "tests/mission/slippery.pddl"];

fn command(words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"));
    command.args(words);
    command
}

/// The path of a new file.
fn written(folder: &TempDir, name: &str, text: &str) -> String {
    let path = folder.path().join(name);
    fs::write(&path, text).unwrap();
    path.to_str().unwrap().into()
}

#[track_caller]
fn assert_has(text: impl ToString, part: &str) {
    let text = text.to_string();
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
