//! Runs the `console` blocks of the docs, and compares what they print.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::{BINARY, Folder, root};

/// Times differ from run to run.
fn timeless(text: &str) -> Vec<&str> {
    let is_time = |end: &str| end.starts_with(|c: char| c.is_ascii_digit()) && end.ends_with("s)");
    let lines = text.lines();
    lines
        .map(|line| line.rsplit_once(" (").filter(|cut| is_time(cut.1)).map_or(line, |cut| cut.0))
        .collect()
}

/// Returns the number of commands.
fn follow(page: &str) -> usize {
    let (folder, text) = (Folder::new(), fs::read_to_string(root().join(page)).unwrap());
    let path =
        format!("{}:{}", Path::new(BINARY).parent().unwrap().display(), env::var("PATH").unwrap());
    let blocks = text.split("```console").skip(1).map(|rest| rest.split("```").next().unwrap());
    let check = |entry: &str| {
        let entry = entry.replace("\\\n", "");
        let (command, expected) = entry.split_once('\n').unwrap_or((&entry, ""));
        let mut shell = Command::new("sh");
        shell.args(["-c", &format!("exec 2>&1; {command}")]).env("PATH", &path);
        let printed = String::from_utf8(shell.current_dir(&folder.0).output().unwrap().stdout);
        assert_eq!(timeless(&printed.unwrap()), timeless(expected), "{command}");
    };
    blocks.flat_map(|block| block.split("\n$ ").skip(1)).map(check).count()
}

#[test]
fn the_tutorial_prints_what_it_says() {
    assert!(follow("docs/tutorial.md") >= 6);
}

#[test]
fn the_reference_prints_what_it_says() {
    assert!(follow("docs/inspecting.md") >= 4);
}

#[test]
fn the_page_on_missions_prints_what_it_says() {
    assert!(follow("docs/missions.md") >= 3);
}
