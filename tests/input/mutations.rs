//! Damaged copies of the fuzzing seeds are read or refused, and never cause a panic.
//! `MUTATIONS` sets how many copies of each are tried.

use fastrand::Rng;
use tide_orchestrate::{Error, ErrorKind, Options, Task};

use crate::courier;

const PIECES: &str = "( ) () ? - ; \" “ [ ] { , : = \n \r \t \0 é 字 e\u{301} \u{200b} \u{202e} İ _ 1e9 \
    and not when forall either at end within X[!] F U <-> last step ` ** ``` - :observe oneof 1/0";

fn damage(seed: &str, rng: &mut Rng) -> String {
    let pieces: Vec<_> = PIECES.split(' ').collect();
    let mut parts: Vec<_> = seed.split_inclusive([' ', '(', ')', '_']).map(str::to_owned).collect();
    for _ in 0..rng.usize(1..4) {
        let (at, other) = (rng.usize(..parts.len()), rng.usize(..parts.len()));
        let piece = pieces[rng.usize(..pieces.len())];
        // Keeping the delimiter keeps the parentheses balanced, so that reading gets further.
        let delimiter = parts[at].chars().last().map(String::from).unwrap_or_default();
        match rng.u8(..7) {
            0 => parts[at].clear(),
            1 => parts.swap(at, other),
            2 => parts.insert(at, piece.into()),
            3 => parts.insert(at, piece.repeat(rng.usize(..200))),
            4 => parts[at] = format!("{piece}{delimiter}"),
            5 => parts[at] = format!("{}{delimiter}", parts[other].trim_end_matches(['(', ')'])),
            _ => parts[at] = delimiter,
        }
    }
    parts.concat()
}

fn assert_survives(seed: &str, read: impl Fn(&str) -> Option<Error>) {
    assert!(read(seed).is_none(), "{seed}");
    let count = std::env::var("MUTATIONS").map_or(1000, |count| count.parse().unwrap());
    let mut rng = Rng::with_seed(1);
    for _ in 0..count {
        let text = damage(seed, &mut rng);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            read(&text).is_none_or(|error| {
                let is_refusal = matches!(error.kind(), ErrorKind::Input | ErrorKind::Unsupported);
                is_refusal && !error.to_string().is_empty()
            })
        }));
        assert!(outcome.unwrap_or(false), "{text:?}");
    }
}

#[test]
fn damaged_pddl() {
    for seed in
        [include_str!("../../fuzz/seeds/pddl/task"), include_str!("../../fuzz/seeds/pddl/numbers")]
    {
        assert_survives(seed, |text| {
            let (domain, problem) = text.split_once('\x0c').unwrap_or((text, ""));
            Task::parse(domain, problem).and_then(|task| task.problem_goal()).err()
        });
    }
}

#[test]
fn damaged_formulas() {
    let task = courier();
    let seeds = [
        include_str!("../../fuzz/seeds/formula/infix"),
        include_str!("../../fuzz/seeds/formula/symbols"),
        include_str!("../../fuzz/seeds/formula/pddl"),
    ];
    for seed in seeds {
        assert_survives(seed, |text| {
            task.goal(text).and_then(|goal| task.validate(&goal, "")).err()
        });
    }
}

#[test]
fn damaged_plans() {
    let task = courier();
    let goal = task.problem_goal().unwrap();
    for seed in [
        include_str!("../../fuzz/seeds/plan/text"),
        include_str!("../../fuzz/seeds/plan/json"),
        include_str!("../../fuzz/seeds/plan/markdown"),
        include_str!("../../fuzz/seeds/plan/log"),
    ] {
        assert_survives(seed, |text| task.validate(&goal, text).err());
    }
}

fn rover() -> Task {
    Task::parse(include_str!("../mission/rover.pddl"), include_str!("../mission/slippery.pddl"))
        .unwrap()
}

#[test]
fn damaged_histories_and_requests() {
    let (task, seed) = (rover(), include_str!("../../fuzz/seeds/history/text"));
    let mission = task.mission(&task.problem_goal().unwrap(), &Options::new()).unwrap();
    assert_survives(seed, |text| mission.clone().replay(text).err());
    assert_survives(seed, |text| {
        let mut mission = mission.clone();
        text.lines().filter_map(|line| mission.record(line).err()).last()
    });
}

#[test]
fn damaged_policies() {
    let task = rover();
    let goal = task.problem_goal().unwrap();
    assert_survives(include_str!("../../fuzz/seeds/policy/json"), |text| {
        task.validate(&goal, text).err()
    });
}
