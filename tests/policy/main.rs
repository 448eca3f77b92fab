//! Tasks whose actions have several outcomes, through the API and the real binary.

mod command_line;
mod outcomes;
mod scale;
mod validate;

use tide_orchestrate::{Options, Outcome, Policy, Status, Task};

const TYRES: [&str; 2] = [
    include_str!("../../examples/tyres/domain.pddl"),
    include_str!("../../examples/tyres/problem.pddl"),
];

fn tyres() -> Task {
    Task::parse(TYRES[0], TYRES[1]).unwrap()
}

/// A task from the insides of a domain and a problem.
fn task(domain: &str, problem: &str) -> Task {
    let domain = format!("(define (domain d) {domain})");
    Task::parse(&domain, &format!("(define (problem p) (:domain d) {problem})")).unwrap()
}

fn solve(task: &Task, options: &Options) -> Outcome {
    task.solve(&task.problem_goal().unwrap(), options).unwrap()
}

#[track_caller]
fn policy(task: &Task) -> Policy {
    let outcome = solve(task, &Options::new());
    assert_eq!((outcome.status, outcome.plan.is_none()), (Status::Solved, true));
    outcome.policy.unwrap()
}

/// Whether there is a strong-cyclic policy, and whether there is a strong one.
#[track_caller]
fn verdicts(task: &Task) -> [bool; 2] {
    [Options::new(), Options::new().strong()].map(|options| {
        let status = solve(task, &options).status;
        assert!(matches!(status, Status::Solved | Status::Unsolvable), "{status:?}");
        status == Status::Solved
    })
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "`{part}` is not in:\n{text}");
}
