//! Tasks that several tests use.

use tide_orchestrate::{Options, Outcome, Task};

pub const COURIER: &str = "
(define (domain courier)
  (:types place parcel)
  (:predicates (here ?l - place) (at ?p - parcel ?l - place) (carrying ?p - parcel)
               (next ?a ?b - place) (chute ?a ?b - place))
  (:action walk :parameters (?a ?b - place)
    :precondition (and (here ?a) (or (next ?a ?b) (next ?b ?a) (chute ?a ?b)))
    :effect (and (not (here ?a)) (here ?b)))
  (:action take :parameters (?p - parcel ?l - place)
    :precondition (and (here ?l) (at ?p ?l))
    :effect (and (not (at ?p ?l)) (carrying ?p)))
  (:action drop :parameters (?p - parcel ?l - place)
    :precondition (and (here ?l) (carrying ?p))
    :effect (and (at ?p ?l) (not (carrying ?p)))))";

/// A ring of five places, and a pit that cannot be left.
pub fn round(sections: &str) -> String {
    format!(
        "(define (problem round) (:domain courier)
           (:objects depot hall lab yard end pit - place box crate - parcel)
           (:init (here depot) (at box hall) (at crate yard) (chute depot pit) (next depot hall)
                  (next hall lab) (next depot yard) (next yard end) (next end lab))
           {sections})"
    )
}

pub fn courier() -> Task {
    Task::parse(COURIER, &round("(:goal (at box lab))")).unwrap()
}

pub const BLOCKS: &str = "
(define (domain blocks)
  (:predicates (on ?x ?y) (low ?x) (free ?x) (held ?x) (idle))
  (:action lift :parameters (?x) :precondition (and (free ?x) (low ?x) (idle))
    :effect (and (held ?x) (not (free ?x)) (not (low ?x)) (not (idle))))
  (:action lower :parameters (?x) :precondition (held ?x)
    :effect (and (free ?x) (low ?x) (idle) (not (held ?x))))
  (:action stack :parameters (?x ?y) :precondition (and (held ?x) (free ?y))
    :effect (and (on ?x ?y) (free ?x) (idle) (not (held ?x)) (not (free ?y))))
  (:action unstack :parameters (?x ?y) :precondition (and (on ?x ?y) (free ?x) (idle))
    :effect (and (held ?x) (free ?y) (not (on ?x ?y)) (not (free ?x)) (not (idle)))))";

/// Blocks `b1` to `bN`, all on the table.
pub fn table(blocks: usize, goal: &str) -> String {
    let objects: String = (1..=blocks).map(|n| format!(" b{n}")).collect();
    let init: String = (1..=blocks).map(|n| format!("(low b{n}) (free b{n})")).collect();
    format!(
        "(define (problem table) (:domain blocks) (:objects{objects}) (:init (idle) {init}) (:goal {goal}))"
    )
}

/// A goal that no relaxation refutes and no search exhausts: twenty blocks in a ring.
pub fn endless() -> String {
    let ring: String = (1..=20).map(|n| format!("(on b{n} b{})", n % 20 + 1)).collect();
    table(20, &format!("(eventually (and {ring}))"))
}

pub fn solve(task: &Task, goal: &str, options: &Options) -> Outcome {
    task.solve(&task.goal(goal).unwrap(), options).unwrap()
}

pub fn length(outcome: &Outcome) -> Option<usize> {
    outcome.plan.as_ref().map(|plan| plan.steps().len())
}
