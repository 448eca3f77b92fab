//! Numeric tasks, and costs that only look numeric.

use serde_json::{Value, json};

use crate::support::{BINARY, Scratch};

const BATTERY: &str = "(define (domain battery) (:predicates (at ?p) (road ?p ?q) (socket ?p))
  (:functions (charge) (drain ?p))
  (:action go :parameters (?p ?q) :precondition (and (at ?p) (road ?p ?q) (>= (charge) (drain ?q)))
    :effect (and (not (at ?p)) (at ?q) (decrease (charge) (drain ?q))))
  (:action plug :parameters (?p) :precondition (and (at ?p) (socket ?p) (< (charge) 20))
    :effect (scale-up (charge) 2)))";

const TRIP: &str = "(define (problem trip) (:domain battery) (:objects a b c)
  (:init (at a) (socket a) (road a b) (road b c) (= (charge) 5) (= (drain b) 2.5) (= (drain c) 6))
  (:goal (and (eventually (and (at b) (eventually (at c)))) (always (>= (charge) 2)))))";

#[test]
fn enhsp_solves_numeric_subproblems() {
    let scratch = Scratch::with(BATTERY, TRIP);
    let plan = scratch.plan(&["--planner=enhsp"]).expect(0, "").stdout;
    assert_eq!(scratch.cost_of(&plan), 4);
    let goal = "--goal=(and (at c) (= (charge) 2))";
    scratch.plan(&["--planner=enhsp", goal, "--strategy=product"]).expect(12, "no proof");
}

#[test]
fn classical_planners_name_those_that_read_numbers() {
    for planner in ["fd-lama", "fd-lama-sas", "symk"] {
        let ran = Scratch::with(BATTERY, TRIP).plan(&["--planner", planner]);
        let help = ran.expect(34, "does not read numeric fluents").stderr;
        assert!(help.contains("`native`") && help.contains("`enhsp`"), "{help}");
    }
}

#[test]
fn a_compiled_numeric_task_has_the_same_plans() {
    let scratch = Scratch::with(BATTERY, TRIP);
    scratch.compile(&["--no-derived-predicates"]).expect(0, "");
    let words = ["out/domain.pddl", "out/problem.pddl", "--planner=enhsp", "--strategy=product"];
    let plan = scratch.finish(&mut scratch.command(BINARY, &words)).expect(0, "").stdout;
    assert_eq!(scratch.cost_of(&plan), 4);
}

/// The road to `d` has no length, and that to `c` is too narrow.
fn roads(surcharge: &str) -> Scratch {
    let domain = format!(
        "(define (domain roads) (:predicates (at ?p) (wet)) (:functions (fuel) (length ?p ?q) (width ?p))
          (:action go :parameters (?p ?q) :precondition (and (at ?p) (> (* 2 (width ?q)) 1))
            :effect (and (not (at ?p)) (at ?q) (increase (fuel) (* 0.5 (length ?p ?q))) {surcharge}))
          (:action dry :effect (and (not (wet)) (increase (fuel) 0.25))))"
    );
    let problem = "(define (problem p) (:domain roads) (:objects a b c d)
      (:init (at a) (wet) (= (fuel) 0) (= (width b) 1) (= (width c) 0.5) (= (width d) 1)
        (= (length a b) 1.5) (= (length b d) 2) (= (length a c) 0) (= (length c d) 0))
      (:goal (at d)) (:metric minimize (fuel)))";
    Scratch::with(&domain, problem)
}

fn metric(scratch: &Scratch, options: &[&str]) -> Value {
    scratch.plan(&[options, &["--json"]].concat()).expect(0, "").json()["metric"].clone()
}

#[test]
fn a_computed_cost_under_another_name_keeps_fast_downward() {
    let scratch = roads("");
    for options in [["--planner=fd-lama", "--strategy=traces"], ["--planner=symk", "--optimal"]] {
        assert_eq!(metric(&scratch, &options), json!(1.75));
    }
    scratch.compile(&[]).expect(0, "");
    assert!(scratch.read("out/problem.pddl").contains("a cost of 1 is 0.25"));
    assert!(scratch.solve_compiled().unwrap().ends_with("(go b d)\n; cost = 7 (general cost)\n"));
}

#[test]
fn a_conditional_cost_keeps_fast_downward() {
    let scratch = roads("(when (wet) (increase (fuel) 1))");
    scratch.plan(&["--planner=fd-lama"]).expect(0, "");
    assert_eq!(metric(&scratch, &["--planner=fd-lama", "--optimal"]), json!(2));
    scratch.plan(&["--planner=symk", "--optimal"]).expect(34, "conditional costs");
    scratch.compile(&[]).expect(0, "");
    assert!(
        scratch.read("out/domain.pddl").contains("(when (and (wet)) (and (increase (fuel) 1)))")
    );
}
