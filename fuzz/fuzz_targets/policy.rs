//! A policy file, read and then proved or refuted.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use tide_orchestrate::{Goal, Task};

static TASK: LazyLock<(Task, Goal)> = LazyLock::new(|| {
    let domain = include_str!("../../tests/mission/rover.pddl");
    let task = Task::parse(domain, include_str!("../../tests/mission/slippery.pddl")).unwrap();
    let goal = task.problem_goal().unwrap();
    (task, goal)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (task, goal) = &*TASK;
    let validity = task.validate(goal, &String::from_utf8_lossy(bytes));
    black_box(validity.err().map(|error| error.to_string()));
});
