//! Tasks that Fast Downward gets wrong or refuses as they stand.

use serde_json::json;

use crate::support::Scratch;

/// Each planner and `compile` must come to a plan of this cost.
#[track_caller]
fn assert_solved(domain: &str, problem: &str, cost: u64) {
    let scratch = task(domain, problem);
    for options in [
        &["--planner=fd-lama", "--strategy=traces"][..],
        &["--planner=fd-lama", "--optimal"],
        &["--planner=fd-lama-sas", "--strategy=product"],
        &["--planner=symk", "--optimal"],
    ] {
        let ran = scratch.plan(options).expect(0, "");
        assert_eq!(scratch.cost_of(&ran.stdout), cost, "{options:?}");
    }
    scratch.compile(&[]).expect(0, "");
    assert_eq!(scratch.cost_of(&scratch.solve_compiled().unwrap()), cost);
}

fn task(domain: &str, problem: &str) -> Scratch {
    let domain = format!("(define (domain d) {domain})");
    Scratch::with(&domain, &format!("(define (problem p) (:domain d) {problem})"))
}

const RESTING: &str = "(:predicates (at ?x) (road ?x ?y) (rested))
  (:action go :parameters (?x ?y) :precondition (and (at ?x) (road ?x ?y))
    :effect (and (not (at ?x)) (at ?y) (when (at ?y) (rested))))";
const REST: &str =
    "(:objects a b) (:init (at a) (road a a) (road a b)) (:goal (and (at b) (rested)))";

#[test]
fn a_move_to_the_same_place_feigns_no_mutex() {
    assert_solved(RESTING, REST, 2);
    let unconditional = "(:predicates (at ?x) (rested))
      (:action go :parameters (?x ?y) :precondition (and (at ?x) (at ?y))
        :effect (and (not (at ?x)) (at ?y) (rested)))";
    assert_solved(unconditional, "(:objects a) (:init (at a)) (:goal (and (at a) (rested)))", 1);
}

#[test]
fn no_proof_rests_on_the_translator() {
    let scratch = task(RESTING, REST);
    let planner = scratch.mock("exit 11", json!({"package": "fast-downward"}));
    assert_eq!(scratch.cost_of(&scratch.plan(&[planner]).expect(0, "").stdout), 2);
    scratch.plan(&[planner, "--goal=F(at_b & X at_a)"]).expect(11, "proved");
}

#[test]
fn nothing_exists_of_an_empty_type() {
    let domain = "(:types guard) (:predicates (out))
      (:action leave :precondition (not (exists (?g - guard) (and))) :effect (out))";
    assert_solved(domain, "(:init) (:goal (out))", 1);
}

#[test]
fn a_rule_may_need_itself() {
    let domain = "(:predicates (source ?x) (wire ?x ?y) (live ?x))
      (:derived (live ?x) (or (source ?x) (exists (?y) (and (wire ?y ?x) (live ?y)))))
      (:action off :parameters (?x) :precondition (source ?x) :effect (not (source ?x)))";
    assert_solved(domain, "(:objects a) (:init (source a) (wire a a)) (:goal (not (live a)))", 1);
}

#[test]
fn a_rule_may_recurse_under_forall() {
    let domain = "(:predicates (needs ?x ?y) (built ?x) (ready ?x))
      (:derived (ready ?x) (and (built ?x) (forall (?y) (imply (needs ?x ?y) (ready ?y)))))
      (:action build :parameters (?x) :precondition (not (built ?x)) :effect (built ?x))";
    let problem = "(:objects app lib libc x y)
      (:init (needs app lib) (needs lib libc) (needs x y) (needs y x))
      (:goal (and (ready app) (not (ready x))))";
    assert_solved(domain, problem, 3);
}

#[test]
fn names_may_be_keywords() {
    let domain = "(:types number) (:predicates (increase ?x - number) (done))
      (:action a :parameters (?x - number) :effect (increase ?x))
      (:action b :parameters (?x - number) :precondition (increase ?x) :effect (done))";
    let problem = "(:objects end - number) (:init) (:goal (done))";
    assert_solved(domain, problem, 2);
    for planner in ["enhsp", "lpg"] {
        task(domain, problem).plan(&["--planner", planner]).expect(0, "2 steps");
    }
}

#[test]
fn two_actions_may_have_one_name() {
    let domain = "(:predicates (p) (q)) (:action a :effect (p)) (:action a :effect (q))";
    assert_solved(domain, "(:init) (:goal (q))", 1);
    for planner in ["enhsp", "lpg"] {
        task(domain, "(:init) (:goal (q))").plan(&["--planner", planner]).expect(0, "1 step");
    }
}

#[test]
fn an_optimum_is_right_past_the_bits_of_the_search() {
    let domain = "(:predicates (at ?x)) (:functions (total-cost) (dist ?x ?y))
      (:action go :parameters (?x ?y) :precondition (at ?x)
        :effect (and (not (at ?x)) (at ?y) (increase (total-cost) (dist ?x ?y))))";
    let (mut places, mut roads) = (String::from("s g"), String::new());
    for (way, length, cost) in [("a", 55, 10_000_000), ("b", 70, 9_999_999)] {
        let mut stops = vec!["s".to_owned(), "g".to_owned()];
        stops.splice(1..1, (1..length).map(|number| format!("{way}{number}")));
        places = format!("{places} {}", stops[1..length].join(" "));
        roads
            .extend(stops.windows(2).map(|two| format!("(= (dist {} {}) {cost})", two[0], two[1])));
    }
    let problem = format!(
        "(:objects {places}) (:init (at s) {roads}) (:goal (at g)) (:metric minimize (total-cost))"
    );
    let options = ["--planner=fd-lama", "--optimal", "--json"];
    let result = task(domain, &problem).plan(&options).expect(0, "the embedded A*").json();
    assert_eq!((&result["cost"], &result["optimal"]), (&json!(550_000_000), &json!(true)));
}
