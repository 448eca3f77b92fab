//! Reading what users bring: files as they were saved, goal languages, mistakes and extremes.

mod errors;
mod files;
mod goals;
mod limits;
mod mutations;
mod parentheses;
mod pddl;
mod plans;

use tide_orchestrate::{Error, Options, Task, Validity};

const DOMAIN: &str = include_str!("courier.pddl");
const PROBLEM: &str = include_str!("round.pddl");

fn courier() -> Task {
    Task::parse(DOMAIN, PROBLEM).unwrap()
}

/// `text` with the first `old` replaced, which must be there.
fn edited(text: &str, old: &str, new: &str) -> String {
    assert!(text.contains(old), "no `{old}` to replace");
    text.replacen(old, new, 1)
}

/// Why the task, with its own goal, is refused.
fn refusal(domain: &str, problem: &str) -> Error {
    let goal = Task::parse(domain, problem).and_then(|task| task.problem_goal());
    goal.err().expect("the task was accepted")
}

fn goal_refusal(task: &Task, goal: &str) -> Error {
    task.goal(goal).err().unwrap_or_else(|| panic!("`{goal}` was accepted"))
}

/// The steps of a plan for the task's own goal, or none if there is no plan.
fn solution(domain: &str, problem: &str) -> Option<Vec<String>> {
    let task = Task::parse(domain, problem).unwrap();
    let outcome = task.solve(&task.problem_goal().unwrap(), &Options::new()).unwrap();
    outcome.plan.map(|plan| plan.steps().to_vec())
}

fn is_valid(validity: Result<Validity, Error>) -> bool {
    matches!(validity.unwrap(), Validity::Valid { .. })
}

#[track_caller]
fn assert_mentions(text: impl ToString, expected: &str) {
    let text = text.to_string();
    assert!(text.contains(expected), "`{expected}` is not in:\n{text}");
}
