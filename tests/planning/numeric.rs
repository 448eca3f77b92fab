//! Planning with numbers.

use std::time::Duration;

use tide_orchestrate::{Error, ErrorKind, Options, Outcome, Quality, Status, Task};

fn solve(actions: &str, problem: &str, quality: Quality) -> Result<Outcome, Error> {
    let domain = format!(
        "(define (domain d) (:constants a b) (:predicates (p) (q) (on ?o))
           (:functions (x) (y) (rate) (size ?o) (spent)) {actions})"
    );
    let task = Task::parse(&domain, &format!("(define (problem p) {problem})"))?;
    task.solve(
        &task.problem_goal()?,
        &Options::new().quality(quality).time_limit(Duration::from_secs(60)),
    )
}

const COUNT: &str = "(:action up :effect (increase (x) 1)) (:action down :effect (decrease (x) 1))
    (:action rise :effect (increase (y) 1)) (:action sink :effect (decrease (y) 1))";

#[test]
fn repetitions_are_counted_and_not_searched() {
    let problem = "(:init (= (x) 0) (= (y) 0)) (:goal (and (= (x) 700) (< (y) -299)))";
    let outcome = solve(COUNT, problem, Quality::First).unwrap();
    assert_eq!(outcome.plan.unwrap().steps().len(), 1_000);
    assert!(outcome.stats.expanded_states < 10, "{:?}", outcome.stats);
}

#[test]
fn a_rate_is_raised_before_it_is_used() {
    let actions = "(:action go :effect (increase (x) (rate)))
        (:action faster :precondition (< (rate) 5) :effect (increase (rate) 1))";
    let problem = "(:init (= (x) 0) (= (rate) -2)) (:goal (>= (x) 500))";
    let outcome = solve(actions, problem, Quality::First).unwrap();
    assert_eq!(outcome.status, Status::Solved);
    assert!(outcome.stats.expanded_states < 100, "{:?}", outcome.stats);
}

#[test]
fn tenths_add_up_exactly() {
    let actions = "(:action drip :precondition (< (x) 0.3) :effect (increase (x) 0.1))";
    for (goal, status) in [("(= (x) 0.3)", Status::Solved), ("(> (x) 0.3)", Status::Unsolvable)] {
        let problem = format!("(:init (= (x) 0)) (:goal {goal})");
        assert_eq!(solve(actions, &problem, Quality::Shortened).unwrap().status, status, "{goal}");
    }
}

#[test]
fn plain_cases_are_proved_among_infinitely_many_states() {
    let endless = "(:action tick :effect (increase (y) 1))";
    let jobs = "(:action first :precondition (and (>= (x) 6) (> (y) 0)) :effect (and (p) (decrease (x) 6)))
        (:action second :precondition (>= (x) 6) :effect (and (q) (decrease (x) 6)))";
    let capped =
        "(:action fill :precondition (and (<= (x) 10) (> (y) 0)) :effect (increase (x) 1))";
    for (actions, goal, reason) in [
        (jobs, "(>= (x) 12)", "out of reach"),
        (capped, "(>= (x) 12)", "out of reach"),
        (jobs, "(and (p) (q))", "at least 12 of `(x)`, and there is room for at most 10"),
        (
            jobs,
            "(and (eventually (p)) (always (>= (x) 5)))",
            "at least 6 of `(x)`, and there is room for at most 5",
        ),
    ] {
        let problem = format!("(:init (= (x) 10) (= (y) 0)) (:goal {goal})");
        let outcome = solve(&format!("{endless} {actions}"), &problem, Quality::Shortened).unwrap();
        assert_eq!(outcome.status, Status::Unsolvable, "{goal}");
        assert!(outcome.reason().unwrap().contains(reason), "{:?}", outcome.reason());
    }
}

#[test]
fn an_overflow_is_an_error_and_no_proof() {
    let actions = "(:action grow :effect (scale-up (x) 1000000))
        (:action end :precondition (> (/ (x) 1e15) 1e15) :effect (p))";
    let error = solve(actions, "(:init (= (x) 1)) (:goal (p))", Quality::Shortened).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Unsupported);
    assert!(error.message().contains("overflows"), "{error}");
}

#[test]
fn decimal_computed_and_conditional_costs_are_minimized() {
    let problem = "(:init (= (spent) 0) (= (x) 3) (= (size a) 0.7) (= (size b) 0.4)) (:goal (p))
        (:metric minimize (spent))";
    for (actions, least) in [
        ("(:action go :parameters (?o) :effect (and (p) (increase (spent) (+ 1 (size ?o)))))", 1.4),
        (
            "(:action go :effect (and (p) (when (not (q)) (increase (spent) 2))))
             (:action prepare :effect (and (q) (increase (spent) 0.25)))",
            0.25,
        ),
        (
            "(:action go :effect (and (p) (increase (spent) (x))))
             (:action lighten :precondition (>= (x) 1) :effect (and (decrease (x) 1) (increase (spent) 0.5)))",
            1.5,
        ),
    ] {
        let plan = solve(actions, problem, Quality::Optimal).unwrap().plan.unwrap();
        assert_eq!((plan.metric(), plan.is_optimal()), (Some(least), true), "{plan}");
    }
}

#[test]
fn no_optimum_is_claimed_where_a_step_can_improve_the_metric() {
    let refund = "(:action go :effect (and (p) (increase (spent) (x)))) (:action down :effect (decrease (x) 1))";
    for (actions, metric) in
        [(COUNT, "maximize (x)"), (COUNT, "minimize (* (x) (y))"), (refund, "minimize (spent)")]
    {
        let problem =
            format!("(:init (= (x) 0) (= (y) 0) (= (spent) 0)) (:goal (and)) (:metric {metric})");
        let error = solve(actions, &problem, Quality::Optimal).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{metric}");
        assert!(!solve(actions, &problem, Quality::Shortened).unwrap().plan.unwrap().is_optimal());
    }
}

#[test]
fn an_action_without_a_cost_is_inapplicable_even_without_a_metric() {
    let actions =
        "(:action go :parameters (?o) :effect (and (on ?o) (increase (total-cost) (size ?o))))";
    for (goal, status) in [("(on a)", Status::Solved), ("(on b)", Status::Unsolvable)] {
        let problem = format!("(:init (= (size a) 1)) (:goal {goal})");
        assert_eq!(solve(actions, &problem, Quality::Shortened).unwrap().status, status);
    }
}
