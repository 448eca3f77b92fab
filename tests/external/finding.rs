//! Where Fast Downward is looked for.

use std::fs;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use crate::support::{BINARY, DRIVER, PLAN, Scratch, python};

/// On a machine with nothing but Python.
fn bare(scratch: &Scratch, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
    if fs::create_dir(scratch.path("path")).is_ok() {
        symlink(python(), scratch.path("path/python3")).unwrap();
    }
    let mut command = scratch.command(program, arguments);
    command.env("PATH", scratch.path("path")).env("TIDE_ORCHESTRATE_HOME", scratch.path("home"));
    command.env_remove("FAST_DOWNWARD").env_remove("SYMK").env_remove("ENHSP").env_remove("LPG");
    command
}

/// A driver without a run bit, which says who it is and fails.
fn impostor(scratch: &Scratch, folder: &str) {
    scratch.write(&format!("{folder}/fast-downward.py"), &format!("exit('I am in {folder}')"));
}

const PLANNING: [&str; 3] = ["domain.pddl", "problem.pddl", "--planner=fd-lama"];

#[test]
fn a_missing_planner_is_reported_before_any_search() {
    let scratch = Scratch::new();
    for (planner, package) in [("fd-lama-sas", "fast-downward"), ("symk", "symk")] {
        let words = ["domain.pddl", "problem.pddl", "--goal=at_a", "--planner", planner];
        let advice = format!("tide-orchestrate planners install {package}");
        scratch.finish(&mut bare(&scratch, BINARY, &words)).expect(32, &advice);
        let list = scratch.finish(&mut bare(&scratch, BINARY, &["planners"])).expect(0, "").stdout;
        assert!(list.contains(&advice) && !list.contains("ready"), "{list}");
    }
    let list = scratch.finish(&mut scratch.command(BINARY, &["planners"])).expect(0, "").stdout;
    assert!(list.matches(" ready ").count() >= 6, "{list}");
}

#[test]
fn a_planner_that_needs_java_says_so() {
    let scratch = Scratch::new();
    scratch.write("home/up-enhsp-0.1.1/up_enhsp/ENHSP/enhsp.jar", "");
    let run =
        |words: &[&str]| scratch.finish(bare(&scratch, BINARY, words).env_remove("JAVA_HOME"));
    run(&["planners", "install", "enhsp"]).expect(0, "needs Java");
    run(&["domain.pddl", "problem.pddl", "--planner=enhsp"]).expect(32, "needs Java");
}

#[test]
fn the_driver_is_passed_over_only_where_the_layout_is_known() {
    let scratch = Scratch::new();
    let real = DRIVER.parent().unwrap();
    let driver = format!(
        "import os, runpy, sys\nopen(os.environ['SCRATCH'] + '/called', 'w')\n\
         sys.path.insert(0, {real:?})\nrunpy.run_path({:?}, run_name='__main__')",
        *DRIVER
    );
    scratch.write("other/fast-downward.py", &driver);
    let options = ["--planner=fd-lama", "--fast-downward=other", "--no-shorten"];
    assert_eq!(scratch.plan(&options).expect(0, "").stdout, PLAN);
    fs::remove_file(scratch.path("called")).unwrap();

    for folder in ["driver", "builds"] {
        symlink(real.join(folder), scratch.path("other").join(folder)).unwrap();
    }
    assert_eq!(scratch.plan(&options).expect(0, "").stdout, PLAN);
    assert!(!scratch.path("called").exists());
}

#[test]
fn each_place_comes_before_the_next() {
    let scratch = Scratch::new();
    // The program must really be in the environment, as a link would be followed.
    let binary = scratch.write("env/bin/tide-orchestrate", "");
    fs::remove_file(&binary).unwrap();
    assert!(Command::new("cp").arg(BINARY).arg(&binary).status().unwrap().success());
    let command = || bare(&scratch, &binary, &PLANNING);
    for folder in [
        "home/up-fast-downward-1.0.0/up_fast_downward/downward",
        "env/lib/python3.99/site-packages/up_fast_downward/downward",
        "path",
    ] {
        impostor(&scratch, folder);
        let _ = symlink(python(), scratch.path("path/python3"));
        scratch.finish(&mut command()).expect(32, &format!("I am in {folder}"));
    }
    impostor(&scratch, "variable");
    let mut command = command();
    command.env("FAST_DOWNWARD", "variable/fast-downward.py");
    scratch.finish(&mut command).expect(32, "I am in variable");
    command.arg("--fast-downward").arg(&*DRIVER);
    assert_eq!(scratch.finish(&mut command).expect(0, "").stdout, PLAN);
    scratch.finish(command.arg("--fast-downward=absent")).expect(32, "absent, which is no file");

    // An environment's own Python is preferred to that on PATH.
    fs::remove_file(scratch.path("path/fast-downward.py")).unwrap();
    symlink("/bin/echo", scratch.path("env/bin/python3.99")).unwrap();
    scratch.finish(&mut bare(&scratch, &binary, &PLANNING)).expect(32, "wrote no plan");
}

#[test]
fn a_failed_installation_leaves_nothing() {
    let scratch = Scratch::new();
    let mut command = bare(&scratch, BINARY, &["planners", "install", "symk"]);
    command.env("PIP_NO_INDEX", "1").env("PIP_FIND_LINKS", scratch.path("tmp"));
    scratch.finish(&mut command).expect(32, "cannot install SymK");
    assert_eq!(fs::read_dir(scratch.path("home")).unwrap().count(), 0);
}
