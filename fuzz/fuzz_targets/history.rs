//! A history, read whole, and then line by line as `follow` reads its requests.

#![no_main]

use std::hint::black_box;
use std::sync::LazyLock;

use tide_orchestrate::{Mission, Options, Task};

static MISSION: LazyLock<Mission> = LazyLock::new(|| {
    let domain = include_str!("../../tests/mission/rover.pddl");
    let task = Task::parse(domain, include_str!("../../tests/mission/slippery.pddl")).unwrap();
    task.mission(&task.problem_goal().unwrap(), &Options::new()).unwrap()
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let (text, mut mission) = (String::from_utf8_lossy(bytes), MISSION.clone());
    black_box(mission.clone().replay(&text).err().map(|error| error.to_string()));
    for line in text.lines() {
        black_box(mission.record(line).err().map(|error| error.to_string()));
        black_box(mission.reason());
    }
});
