//! `validate`, `automaton`, `--explain`, `--report` and the tutorial, through the real binary.

mod automaton;
mod explain;
mod readme;
mod report;
mod tutorial;
mod validate;

use std::fs;
use std::path::Path;
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

const BINARY: &str = env!("CARGO_BIN_EXE_tide-orchestrate");
const ERRAND: [&str; 2] = ["domain.pddl", "problem.pddl"];
const COUNTER: [&str; 2] = ["counter.pddl", "bits.pddl"];

/// A scratch folder with the errand, the files of `data`, and a counter of 40 bits.
struct Folder(TempDir);

struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl Folder {
    fn new() -> Self {
        let folder = Self(TempDir::new().unwrap());
        for source in ["examples/errand", "tests/insight/data"] {
            for file in fs::read_dir(root().join(source)).unwrap().map(Result::unwrap) {
                fs::copy(file.path(), folder.0.path().join(file.file_name())).unwrap();
            }
        }
        let bits: String = (0..40).map(|bit| format!(" b{bit}")).collect();
        let pairs = (0..40).flat_map(|high| (0..high).map(move |low| (low, high)));
        let below: String = pairs.map(|(low, high)| format!("(below b{low} b{high})")).collect();
        let problem =
            format!("(define (problem bits) (:domain counter) (:objects{bits}) (:init {below}))");
        folder.write(COUNTER[1], &problem);
        folder
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.0.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.0.path().join(name)).unwrap()
    }

    fn run(&self, first: &[&str], more: &[&str]) -> Ran {
        let output = Command::new(BINARY).args(first).args(more).current_dir(&self.0).output();
        let (output, text) = (output.unwrap(), |bytes| String::from_utf8(bytes).unwrap());
        Ran {
            code: output.status.code().unwrap(),
            out: text(output.stdout),
            err: text(output.stderr),
        }
    }
}

impl Ran {
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("{}{}", self.out, self.err))
    }
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
