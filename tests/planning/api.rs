//! What the library promises beyond solving.

use std::collections::{HashSet, VecDeque};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tide_orchestrate::{
    Answer, Cancel, Error, ErrorKind, Options, Phase, Planner, Quality, Status, Subproblem, Task,
    Validity,
};

use crate::tasks::{BLOCKS, courier, endless, length, solve};

fn recording_phases(options: Options) -> (Options, Arc<Mutex<Vec<Phase>>>) {
    let phases = Arc::new(Mutex::new(Vec::new()));
    let log = phases.clone();
    (options.on_progress(move |progress| log.lock().unwrap().push(progress.phase)), phases)
}

#[test]
fn one_grounding_serves_other_goals_and_start_states() {
    let (task, (options, phases)) = (courier(), recording_phases(Options::new()));
    let plan = solve(&task, "F carrying_box", &options).plan.unwrap();
    let later = task.state_after(&task.initial_state(), plan.steps()).unwrap();
    assert!(later.atoms().contains(&"(carrying box)".to_owned()));
    let outcome = task.solve_from(&later, &task.problem_goal().unwrap(), &options).unwrap();
    assert_eq!(outcome.plan.unwrap().steps(), ["(walk hall lab)", "(drop box lab)"]);
    assert_eq!(phases.lock().unwrap().iter().filter(|&&phase| phase == Phase::Ground).count(), 1);
}

#[test]
fn a_state_with_other_static_atoms_gets_its_own_grounding() {
    let task = courier();
    let goal = task.goal("F(here_pit & F here_lab)").unwrap();
    assert_eq!(task.solve(&goal, &Options::new()).unwrap().status, Status::Unsolvable);
    let with_ladder = task
        .state(task.initial_state().atoms().into_iter().chain(["(next pit lab)".into()]))
        .unwrap();
    assert_eq!(length(&task.solve_from(&with_ladder, &goal, &Options::new()).unwrap()), Some(2));
    let without_doors = task.state(["(here depot)"]).unwrap();
    assert_eq!(
        task.solve_from(&without_doors, &task.goal("F here_hall").unwrap(), &Options::new())
            .unwrap()
            .status,
        Status::Unsolvable
    );
}

#[test]
fn mutexes_of_the_initial_state_are_not_assumed_of_another() {
    let task = courier();
    let twice =
        task.state(task.initial_state().atoms().into_iter().chain(["(here yard)".into()])).unwrap();
    let goal = task.goal("F(here_hall & here_end)").unwrap();
    assert_eq!(length(&task.solve_from(&twice, &goal, &Options::new()).unwrap()), Some(2));
}

#[test]
fn misuse_is_an_error() {
    let (task, other) = (courier(), courier());
    assert_eq!(
        task.solve(&other.problem_goal().unwrap(), &Options::new()).unwrap_err().kind(),
        ErrorKind::Input
    );
    assert!(task.state(["(here mars)"]).is_err());
    assert!(task.state_after(&task.initial_state(), &["(walk hall lab)"]).is_err());
    let goal = task.goal("F here_hall").unwrap();
    assert!(matches!(
        task.validate(&goal, "(walk depot hall)").unwrap(),
        Validity::Valid { cost: 1, .. }
    ));
    assert!(matches!(task.validate(&goal, "(walk depot yard)").unwrap(), Validity::Invalid { .. }));
}

#[test]
fn limits_and_cancellation_are_statuses_and_no_proofs() {
    let task = Task::parse(BLOCKS, &endless()).unwrap();
    let status =
        |options: Options| task.solve(&task.problem_goal().unwrap(), &options).unwrap().status;
    assert_eq!(status(Options::new().time_limit(Duration::from_millis(50))), Status::Timeout);
    assert_eq!(status(Options::new().memory_limit(1 << 20)), Status::OutOfMemory);
    let cancel = Cancel::new();
    std::thread::scope(|scope| {
        let run = scope.spawn(|| status(Options::new().jobs(2).cancel_with(&cancel)));
        std::thread::sleep(Duration::from_millis(50));
        cancel.cancel();
        assert_eq!(run.join().unwrap(), Status::Cancelled);
    });
}

struct Blind;

impl Planner for Blind {
    fn name(&self) -> &str {
        "blind"
    }

    fn solve(&self, subproblem: &Subproblem<'_>) -> Result<Answer, Error> {
        let (mut queue, mut seen) =
            (VecDeque::from([(subproblem.start(), Vec::new())]), HashSet::new());
        while let Some((state, plan)) = queue.pop_front() {
            if state.is_goal() {
                return Ok(Answer::Plan(plan));
            }
            for (action, next) in subproblem.successors(&state)? {
                if seen.insert(next.clone()) {
                    queue.push_back((next, [&plan[..], &[action]].concat()));
                }
            }
        }
        Ok(Answer::Unsolvable)
    }
}

struct Fixed(Answer);

impl Planner for Fixed {
    fn name(&self) -> &str {
        "fixed"
    }

    fn solve(&self, _: &Subproblem<'_>) -> Result<Answer, Error> {
        Ok(self.0.clone())
    }
}

#[test]
fn a_planner_of_ones_own_solves_and_proves() {
    let (task, options) = (courier(), Options::new().planner(Blind));
    assert_eq!(
        solve(&task, "F((here_pit | here_lab) & X F carrying_box)", &options).status,
        Status::Solved
    );
    assert_eq!(solve(&task, "F(here_hall & X here_end)", &options).status, Status::Unsolvable);
}

#[test]
fn a_planners_plan_is_checked_and_its_silence_is_no_proof() {
    let task = courier();
    let goal = task.goal("F here_lab").unwrap();
    let error =
        task.solve(&goal, &Options::new().planner(Fixed(Answer::Plan(Vec::new())))).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Planner);
    assert_eq!(
        task.solve(&goal, &Options::new().planner(Fixed(Answer::Unknown))).unwrap().status,
        Status::Unknown
    );
    let patient =
        Options::new().planner(Fixed(Answer::Suspended)).time_limit(Duration::from_millis(50));
    assert_eq!(task.solve(&goal, &patient).unwrap().status, Status::Timeout);
}

#[test]
fn edge_costs_steer_the_choice_of_trace() {
    let task = courier();
    let first_step = |goal: &str, avoided: &'static str| {
        let costs = move |edge: &tide_orchestrate::EdgeInfo| {
            if edge.required.iter().any(|atom| atom == avoided) { 20 } else { 0 }
        };
        solve(&task, goal, &Options::new().quality(Quality::First).edge_costs(costs))
            .plan
            .unwrap()
            .steps()[0]
            .clone()
    };
    for goal in
        ["F here_hall & F here_yard", "F(here_hall & X F here_lab) | F(here_yard & X F here_end)"]
    {
        assert_eq!(first_step(goal, "(here hall)"), "(walk depot yard)", "{goal}");
        assert_eq!(first_step(goal, "(here yard)"), "(walk depot hall)", "{goal}");
    }
}

#[test]
fn an_anytime_run_ends_with_the_external_planners_optimal_plan() {
    let install = std::process::Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"))
        .args(["planners", "install"])
        .output();
    assert!(install.unwrap().status.success());
    let options = Options::new().planner_named("fd-lama-sas").quality(Quality::Anytime);
    let plan =
        solve(&courier(), "F here_pit & F here_lab & F carrying_crate", &options).plan.unwrap();
    assert_eq!((plan.cost(), plan.is_optimal()), (7, true));
}
