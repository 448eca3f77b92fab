//! Policies stay small, and are proved, where their executions are far too many to follow.

use serde_json::Value;
use tide_orchestrate::{Options, Task, Validity};

use crate::{TYRES, assert_has, policy, task, verdicts};

/// A road of `length` places with spares, and a short cut from each to the next but one that has none.
fn road(domain: &str, length: usize) -> Task {
    let objects: String = (0..=length).map(|at| format!(" p{at} cut{at}")).collect();
    let stretch = |at: usize| {
        let (next, far) = (at + 1, length.min(at + 3));
        format!("(road p{at} p{next}) (spare p{next}) (road p{at} cut{at}) (road cut{at} p{far})")
    };
    let init: String = (0..length).map(stretch).collect();
    let problem = format!(
        "(define (problem p) (:domain tyres) (:objects{objects} - place)
         (:init (at p0) {init}) (:goal (at p{length})))"
    );
    Task::parse(domain, &problem).unwrap()
}

#[test]
fn used_spares_do_not_multiply_the_nodes() {
    let task = road(TYRES[0], 120);
    assert_eq!(policy(&task).node_count(), 2 * 120);
    assert_eq!(verdicts(&task), [true, false]);
}

#[test]
fn a_deadline_that_can_be_kept_does_not_multiply_the_nodes() {
    let sure = TYRES[0].replace("(not (spare ?p))) (and))", "(not (spare ?p))))");
    let task = road(&sure, 40);
    let goal = task.goal("F[0,90] at(p40)").unwrap();
    assert_eq!(task.solve(&goal, &Options::new()).unwrap().policy.unwrap().node_count(), 2 * 40);
}

#[test]
fn a_fault_deep_in_a_large_policy_is_shown() {
    let task = road(TYRES[0], 120);
    let mut stored: Value = serde_json::from_str(&policy(&task).to_json()).unwrap();
    stored["nodes"][90]["next"].as_array_mut().unwrap().remove(0);
    let validity = task.validate(&task.problem_goal().unwrap(), &stored.to_string()).unwrap();
    let Validity::Invalid { reason, .. } = validity else { panic!("{validity:?}") };
    assert_has(&reason, "node 91: (drive p91 p92) is not applicable: (not (flat)) is false");
}

#[test]
fn eventualities_that_luck_may_meet_do_not_multiply_the_nodes() {
    let cell = |at: usize| format!(" c{}", at % 100);
    // On a torus, each move may end one step to the side.
    let ways = |at| {
        let way = |(step, slip)| format!("(way{}{}{})", cell(at), cell(at + step), cell(at + slip));
        [(1, 10), (10, 99), (99, 90), (90, 1)].map(way).concat()
    };
    let (cells, init): (String, String) = (0..100).map(|at| (cell(at), ways(at))).unzip();
    let task = task(
        "(:predicates (at ?c) (way ?a ?b ?slip))
         (:action go :parameters (?a ?b ?slip) :precondition (and (at ?a) (way ?a ?b ?slip))
           :effect (and (not (at ?a)) (oneof (at ?b) (at ?slip))))",
        &format!(
            "(:objects{cells}) (:init (at c0) {init}) (:goal (forall (?c) (eventually (at ?c))))"
        ),
    );
    let nodes = policy(&task).node_count();
    assert!(nodes < 3_000, "{nodes} nodes");
}

#[test]
fn a_goal_that_needs_retries_has_no_strong_policy_however_many_states_there_are() {
    let objects: String = (0..40).map(|at| format!(" o{at}")).collect();
    let task = task(
        "(:predicates (ready ?o) (done ?o))
         (:action load :parameters (?o) :effect (ready ?o))
         (:action fire :parameters (?o) :precondition (ready ?o)
           :effect (and (not (ready ?o)) (oneof (done ?o) (and))))",
        &format!("(:objects{objects}) (:goal (forall (?o) (done ?o)))"),
    );
    assert_eq!(verdicts(&task), [true, false]);
    let outcome = crate::solve(&task, &Options::new().strong());
    assert_has(outcome.reason().unwrap(), "lucky execution of 80 steps");
}
