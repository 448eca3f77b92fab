//! Goals that no plan meets, on a task far too large to search out, and what their proofs say.

use std::time::Duration;

use tide_orchestrate::{Options, Outcome, Quality, Status, Strategy, Task};

const BLOCKS: usize = 14;

/// All blocks stand on the table, except that `b0` is on `b1`, and that on `b2`.
fn blocks() -> Task {
    let domain = "(define (domain blocks)
        (:predicates (on ?x ?y) (down ?x) (clear ?x) (held ?x) (free))
        (:action lift :parameters (?x) :precondition (and (clear ?x) (down ?x) (free))
          :effect (and (held ?x) (not (clear ?x)) (not (down ?x)) (not (free))))
        (:action drop :parameters (?x) :precondition (held ?x)
          :effect (and (not (held ?x)) (clear ?x) (down ?x) (free)))
        (:action stack :parameters (?x ?y) :precondition (and (held ?x) (clear ?y))
          :effect (and (on ?x ?y) (clear ?x) (free) (not (held ?x)) (not (clear ?y))))
        (:action unstack :parameters (?x ?y) :precondition (and (on ?x ?y) (clear ?x) (free))
          :effect (and (held ?x) (clear ?y) (not (on ?x ?y)) (not (clear ?x)) (not (free)))))";
    let objects: Vec<_> = (0..BLOCKS).map(|number| format!("b{number}")).collect();
    let others: Vec<_> = objects[3..].iter().map(|b| format!("(down {b}) (clear {b})")).collect();
    let problem = format!(
        "(define (problem p) (:domain blocks) (:objects {})
           (:init (free) (clear b0) (on b0 b1) (on b1 b2) (down b2) {}) (:goal (and)))",
        objects.join(" "),
        others.join(" "),
    );
    Task::parse(domain, &problem).unwrap()
}

fn solve(goal: &str, options: Options) -> Outcome {
    let task = blocks();
    task.solve(&task.goal(goal).unwrap(), &options.time_limit(Duration::from_secs(120))).unwrap()
}

fn reason(goal: &str, options: Options) -> String {
    let outcome = solve(goal, options);
    assert_eq!(outcome.status, Status::Unsolvable, "{goal}");
    outcome.reason().unwrap().to_string()
}

#[test]
fn two_facts_that_exclude_each_other_are_named() {
    for options in [
        Options::new(),
        Options::new().jobs(2),
        Options::new().planner_named("bfs"),
        Options::new().strategy(Strategy::Product),
        Options::new().quality(Quality::Optimal),
    ] {
        let reason = reason("F(on_b3_b4 & on_b4_b3)", options);
        assert!(reason.contains("`(on b3 b4)` and `(on b4 b3)` never hold together"), "{reason}");
    }
}

#[test]
fn a_projection_blames_only_the_conjuncts_that_conflict() {
    let goal = "(and (sometime (on b7 b8)) (at-most-once (held b3)) (sometime (on b3 b4))
                     (sometime (on b3 b5)))";
    let reason = reason(goal, Options::new());
    assert!(reason.contains("these 3 parts of the goal together"), "{reason}");
    assert!(reason.contains("`(held b3)`") && !reason.contains("b7 b8"), "{reason}");
}

#[test]
fn a_deadline_is_refuted_up_to_the_last_step() {
    let goal = |steps| format!("(within {steps} (and (on b2 b3) (on b4 b5)))");
    assert_eq!(solve(&goal(7), Options::new()).status, Status::Unsolvable);
    assert_eq!(solve(&goal(8), Options::new()).plan.unwrap().steps().len(), 8);
}

#[test]
fn a_tower_that_is_built_and_turned_over_is_proved_optimal() {
    let tower =
        |pair: fn(usize) -> String| (3..BLOCKS - 1).map(pair).collect::<Vec<_>>().join(" & ");
    let (up, down) =
        (tower(|n| format!("on_b{}_b{n}", n + 1)), tower(|n| format!("on_b{n}_b{}", n + 1)));
    let outcome =
        solve(&format!("F({up} & X F({down}))"), Options::new().quality(Quality::Optimal));
    let plan = outcome.plan.unwrap();
    // Ten blocks are stacked, and then all eleven are moved.
    assert_eq!((plan.cost(), plan.is_optimal()), (42, true));
}
