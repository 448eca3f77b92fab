//! A goal in infix or PDDL form, for a task whose names hold `-` and `_`.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use tide_orchestrate::Task;

static TASK: LazyLock<Task> = LazyLock::new(|| {
    let domain = include_str!("../../tests/input/courier.pddl");
    Task::parse(domain, include_str!("../../tests/input/round.pddl")).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let goal = TASK.goal(&String::from_utf8_lossy(bytes));
    black_box(goal.err().map(|error| error.to_string()));
});
