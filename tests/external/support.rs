//! A scratch folder to run the program in, and the tasks that the tests share.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;
use tide_orchestrate::{Task, Validity};

pub const BINARY: &str = env!("CARGO_BIN_EXE_tide-orchestrate");

pub const DOMAIN: &str = "(define (domain walk) (:predicates (at ?p) (road ?p ?q))
  (:action go :parameters (?p ?q) :precondition (and (at ?p) (road ?p ?q))
    :effect (and (not (at ?p)) (at ?q))))";

/// From `a` to `d` the short way leads through `b`, the long one through `c` and `e`.
pub const PROBLEM: &str = "(define (problem trip) (:domain walk) (:objects a b c d e)
  (:init (at a) (road a b) (road b d) (road a c) (road c e) (road e d) (road d a))
  (:goal (and (eventually (at d)) (always (not (at b))))))";

pub const PLAN: &str = "(go a c)\n(go c e)\n(go e d)\n; cost = 3 (unit cost)\n";

/// The installed Fast Downward's driver script.
pub static DRIVER: LazyLock<PathBuf> = LazyLock::new(|| {
    let ran = Ran::from(Command::new(BINARY).args(["planners", "install"]).output().unwrap());
    ran.expect(0, "").stdout.trim_end().split_once(": ").unwrap().1.into()
});

pub struct Ran {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            code: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }
}

impl Ran {
    #[track_caller]
    pub fn expect(self, code: i32, message: &str) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        assert!(self.stderr.contains(message), "no `{message}` in: {}", self.stderr);
        self
    }

    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap()
    }
}

/// Its path has a space and braces in it, and it has its own folder for temporary files.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self::with(DOMAIN, PROBLEM)
    }

    pub fn with(domain: &str, problem: &str) -> Self {
        let this = Self(TempDir::with_prefix("a {plan} b").unwrap());
        fs::create_dir(this.path("tmp")).unwrap();
        this.write("domain.pddl", domain);
        this.write("problem.pddl", problem);
        this
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
        path
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.0.path()).env("TMPDIR", self.path("tmp"));
        command.env("SCRATCH", self.0.path());
        command
    }

    pub fn planning(&self, options: &[&str]) -> Command {
        self.command(BINARY, &[&["domain.pddl", "problem.pddl"], options].concat())
    }

    /// Also checks that no temporary file is left.
    #[track_caller]
    pub fn finish(&self, command: &mut Command) -> Ran {
        let ran = command.output().unwrap().into();
        self.assert_tidy();
        ran
    }

    #[track_caller]
    pub fn plan(&self, options: &[&str]) -> Ran {
        self.finish(&mut self.planning(options))
    }

    #[track_caller]
    pub fn compile(&self, options: &[&str]) -> Ran {
        let words = [&["compile", "domain.pddl", "problem.pddl", "--out", "out"], options].concat();
        self.finish(&mut self.command(BINARY, &words))
    }

    /// What Fast Downward's lama-first makes of the compiled task: a plan, or a proof of none.
    #[track_caller]
    pub fn solve_compiled(&self) -> Option<String> {
        let mut command = self.command(python(), &[]);
        command.arg(&*DRIVER).args([
            "--alias",
            "lama-first",
            "out/domain.pddl",
            "out/problem.pddl",
        ]);
        let ran = self.finish(&mut command);
        assert!(matches!(ran.code, Some(0 | 11)), "{}{}", ran.stdout, ran.stderr);
        (ran.code == Some(0)).then(|| self.read("sas_plan"))
    }

    #[track_caller]
    pub fn assert_tidy(&self) {
        assert_eq!(fs::read_dir(self.path("tmp")).unwrap().count(), 0, "temporary files are left");
    }

    /// The cost of a plan for the task here, which must be valid.
    #[track_caller]
    pub fn cost_of(&self, plan: &str) -> u64 {
        let task = Task::from_files(self.path("domain.pddl"), self.path("problem.pddl")).unwrap();
        match task.validate(&task.problem_goal().unwrap(), plan).unwrap() {
            Validity::Valid { cost, .. } => cost,
            invalid => panic!("{invalid:?}\n{plan}\n{}", self.read("problem.pddl")),
        }
    }

    /// A shell script as a planner with Fast Downward's conventions. `$1` is its plan file.
    pub fn mock(&self, script: &str, fields: Value) -> &'static str {
        self.write("mock.sh", script);
        let mut description = serde_json::json!({
            "format_version": 1,
            "name": "mock",
            "command": ["sh", "mock.sh", "{plan}", "{domain}", "{problem}"],
            "plan_ends_with": "; cost",
            "exit_codes": {"unsolvable": [11], "gave_up": [12], "out_of_memory": [22]},
        });
        description.as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        self.write("mock.json", &description.to_string());
        "--planner=mock.json"
    }
}

/// The interpreter that the installer recorded.
pub fn python() -> PathBuf {
    DRIVER.ancestors().nth(3).unwrap().join("python")
}

#[track_caller]
pub fn wait_until(what: &str, mut is_so: impl FnMut() -> bool) {
    let started = Instant::now();
    while !is_so() {
        assert!(started.elapsed() < Duration::from_secs(30), "waited in vain until {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
