//! What `oneof` and `probabilistic` mean, and that no analysis of the task forgets an outcome.

use tide_orchestrate::{ErrorKind, Options};

use crate::{assert_has, policy, solve, task, tyres, verdicts};

const NONE: [bool; 2] = [false, false];
const CYCLIC: [bool; 2] = [true, false];
const STRONG: [bool; 2] = [true, true];

/// The verdicts for one action, which can be taken once unless it `repeats`.
fn of_effect(effect: &str, repeats: bool, goal: &str) -> [bool; 2] {
    let condition = if repeats { "(and)" } else { "(not (done))" };
    verdicts(&task(
        &format!(
            "(:constants x y) (:predicates (done) (a) (b) (c) (d) (p ?o))
             (:action act :precondition {condition} :effect (and (done) {effect}))
             (:action wait :precondition (and (done) (not (done))) :effect (oneof (a) (b)))"
        ),
        &format!("(:goal {goal})"),
    ))
}

#[test]
fn choices_multiply_out_and_nest() {
    let both = "(oneof (a) (b)) (oneof (c) (d))";
    assert_eq!(of_effect(both, false, "(and (or (a) (b)) (or (c) (d)))"), STRONG);
    assert_eq!(of_effect(both, false, "(or (and (a) (c)) (and (b) (d)))"), NONE);
    let nested = "(oneof (a) (oneof (b) (c)))";
    assert_eq!(of_effect(nested, false, "(or (a) (b) (c))"), STRONG);
    assert_eq!(of_effect(nested, false, "(or (a) (b))"), NONE);
    assert_eq!(of_effect(nested, true, "(and (a) (b) (c))"), CYCLIC);
    assert_eq!(of_effect("(a) (when (b) (oneof (c) (d)))", false, "(and (a) (not (c)))"), STRONG);
}

#[test]
fn each_object_of_a_forall_has_its_own_outcome() {
    let each = "(forall (?o) (oneof (p ?o) (not (p ?o))))";
    assert_eq!(of_effect(each, true, "(and (p x) (not (p y)))"), CYCLIC);
    let all = "(oneof (forall (?o) (p ?o)) (forall (?o) (not (p ?o))))";
    assert_eq!(of_effect(all, true, "(and (p x) (not (p y)))"), NONE);
}

#[test]
fn probabilities_leave_an_outcome_over() {
    let goal = "(or (a) (b))";
    assert_eq!(of_effect("(probabilistic 0.3 (a) 0.7 (b))", false, goal), STRONG);
    assert_eq!(of_effect("(probabilistic 1/3 (a) 2/3 (b))", false, goal), STRONG);
    assert_eq!(of_effect("(probabilistic 0.3 (a) 0.6 (b))", false, goal), NONE);
    assert_eq!(of_effect("(probabilistic 0.3 (a) 0.6 (b))", true, goal), CYCLIC);
    assert_eq!(of_effect("(probabilistic 0 (c) 0.5 (a) 0.5 (b))", false, goal), STRONG);
    let task = task("(:predicates (a)) (:action t :effect (probabilistic 0.5 (a)))", "(:goal (a))");
    assert_has(&task.warnings().concat(), "probabilities are ignored");
}

#[test]
fn what_only_a_later_outcome_adds_is_grounded() {
    let task = task(
        "(:constants x y) (:predicates (has ?o) (won))
         (:action draw :effect (oneof (has x) (has y)))
         (:action claim :parameters (?o) :precondition (and (has ?o) (= ?o y)) :effect (won))",
        "(:goal (won))",
    );
    assert_has(&policy(&task).to_string(), "(claim y)");
}

#[test]
fn an_action_that_only_makes_a_mishap_harmless_is_relevant() {
    let task = task(
        "(:predicates (whole) (roped) (up))
         (:action rope :effect (roped))
         (:action climb :precondition (whole)
           :effect (oneof (up) (when (not (roped)) (not (whole)))))",
        "(:init (whole)) (:goal (up))",
    );
    assert_has(&policy(&task).to_string(), "0: (rope)");
}

#[test]
fn one_outcome_is_enough_to_break_a_mutex() {
    let domain = |second: &str| {
        format!(
            "(:constants x y) (:predicates (at ?o))
             (:action go :parameters (?a ?b) :precondition (at ?a)
               :effect (oneof (and (not (at ?a)) (at ?b)) {second}))"
        )
    };
    let problem = "(:init (at x)) (:goal (eventually (and (at x) (at y))))";
    assert_eq!(verdicts(&task(&domain("(at ?b)"), problem)), CYCLIC);
    assert_eq!(verdicts(&task(&domain("(and)"), problem)), NONE);
}

#[test]
fn a_conjunct_that_accepts_in_all_its_states_can_still_be_lost() {
    let task = task(
        "(:predicates (on) (done))
         (:action work :precondition (on) :effect (oneof (done) (not (on))))
         (:action restart :effect (on))",
        "(:init (on)) (:goal (and (eventually (done)) (at-most-once (on))))",
    );
    assert_eq!(verdicts(&task), NONE);
}

#[test]
fn numbers_count_in_every_outcome() {
    let with_fuel = |fuel: u32| {
        task(
            "(:functions (fuel) (gone) (tries))
             (:action go :precondition (>= (fuel) 2)
               :effect (and (increase (gone) 1) (oneof (decrease (fuel) 1) (decrease (fuel) 2))))
             (:action idle :effect (increase (tries) 1))",
            &format!("(:init (= (fuel) {fuel}) (= (gone) 0) (= (tries) 0)) (:goal (>= (gone) 3))"),
        )
    };
    assert_eq!(verdicts(&with_fuel(6)), STRONG);
    assert_eq!(verdicts(&with_fuel(5)), NONE);
}

#[test]
fn a_count_that_nothing_reads_does_not_unroll_a_loop() {
    let task = task(
        "(:predicates (a)) (:functions (tries))
         (:action try :effect (and (increase (tries) 1) (oneof (a) (and))))",
        "(:init (= (tries) 0)) (:goal (a))",
    );
    assert_eq!(policy(&task).node_count(), 2);
}

#[test]
fn a_refusal_tells_luck_from_none() {
    let task = tyres();
    let reason = |goal: &str| {
        task.solve(&task.goal(goal).unwrap(), &Options::new())
            .unwrap()
            .reason()
            .unwrap()
            .to_string()
    };
    assert_has(&reason("F(at(ford) & F at(mill))"), "not even a lucky execution");
    let risky = reason("F at(ford) & F at(town)");
    assert_has(&risky, "a lucky execution of 2 steps");
    assert_has(&risky, "(drive home ford), has an outcome which leads to (at ford) (flat)");
    let fatal = reason("F at(mill) & G(at(mill) -> !flat)");
    assert_has(&fatal, "After (drive home farm), its step 2, (drive farm mill)");
    assert_has(&fatal, "That violates the goal");
    assert!(solve(&task, &Options::new()).reason().is_none());
}

#[test]
fn an_executor_follows_what_happens() {
    let (task, mut seen) = (tyres(), Vec::new());
    let mut executor = policy(&task).executor();
    let states: [&[&str]; 5] = [
        &["(at farm)", "(flat)", "(spare farm)"],
        &["(at farm)", "(flat)", "(spare farm)"],
        &["(at farm)"],
        &["(at mill)"],
        &["(at town)", "(flat)"],
    ];
    for atoms in states {
        seen.push(executor.action().unwrap().to_owned());
        executor.observe(&task.state(atoms).unwrap()).unwrap();
    }
    let change = "(change-tyre farm)";
    let expected = ["(drive home farm)", change, change, "(drive farm mill)", "(drive mill town)"];
    assert_eq!((seen, executor.action()), (expected.map(String::from).to_vec(), None));
    assert_eq!(executor.advance(|_| true).unwrap_err().kind(), ErrorKind::Input);
}
