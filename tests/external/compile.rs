//! `compile`, and goals whose automaton is too large for it.

use crate::support::{BINARY, DOMAIN, PROBLEM, Scratch};

fn with_goal(domain: &str, goal: &str) -> Scratch {
    let start = PROBLEM.split_once("(:goal").unwrap().0;
    Scratch::with(domain, &format!("{start} (:goal {goal}))"))
}

#[test]
fn the_first_and_the_last_state_are_read() {
    for (goal, cost) in [
        ("(eventually (at a))", Some(0)),
        ("(at d)", Some(2)),
        ("(and (at b) (eventually (at d)))", None),
        ("(and (eventually (at d)) (always (not (at d))))", None),
        ("(next (next (at e)))", Some(2)),
    ] {
        let scratch = with_goal(DOMAIN, goal);
        scratch.compile(&[]).expect(0, "");
        assert_eq!(scratch.solve_compiled().map(|plan| scratch.cost_of(&plan)), cost, "{goal}");
    }
}

#[test]
fn an_action_without_effects_still_counts_as_a_step() {
    let domain = DOMAIN.replace("(:action", "(:action wait :parameters () :effect (and)) (:action");
    let scratch = with_goal(&domain, "(next (and (at a) (next (at a))))");
    scratch.compile(&[]).expect(0, "");
    assert_eq!(scratch.read("out/domain.pddl").matches("(:action").count(), 2);
    assert_eq!(scratch.cost_of(&scratch.solve_compiled().unwrap()), 2);
}

#[test]
fn the_input_is_not_overwritten() {
    let scratch = Scratch::new();
    let words = ["compile", "domain.pddl", "problem.pddl", "--out", "."];
    scratch.finish(&mut scratch.command(BINARY, &words)).expect(31, "overwrite");
    assert_eq!(scratch.read("domain.pddl"), DOMAIN);
}

/// One conjunct with a state for each set of lamps, and another that is needed besides.
fn lamps(count: usize) -> Scratch {
    let domain = "(define (domain lamps) (:predicates (lit ?l))
      (:action light :parameters (?l) :effect (lit ?l)))";
    let each = |text: fn(usize) -> String| (0..count).map(text).collect::<Vec<_>>().join(" ");
    let problem = format!(
        "(define (problem p) (:domain lamps) (:objects {} other last) (:init)
          (:goal (and (eventually (lit last)) (or (always (lit other)) (and {})
            (eventually (and (lit other) {}))))))",
        each(|n| format!("l{n}")),
        each(|n| format!("(eventually (lit l{n}))")),
        each(|n| format!("(eventually (lit l{n}))")),
    );
    Scratch::with(domain, &problem)
}

#[test]
fn a_conjunct_past_the_planning_budget_is_still_compiled() {
    let scratch = lamps(7);
    let options = ["--planner=fd-lama-sas", "--optimal", "--json"];
    assert_eq!(scratch.plan(&options).expect(0, "optimal").json()["cost"], 8);
}

#[test]
fn a_conjunct_past_the_limit_is_refused_but_still_planned_for() {
    let scratch = lamps(16);
    scratch.compile(&[]).expect(34, "4096 states");
    assert!(!scratch.path("out").exists());
    scratch.plan(&["--planner=fd-lama-sas", "--optimal"]).expect(34, "4096 states");
    for strategy in ["traces", "product"] {
        let ran = scratch.plan(&["--planner=fd-lama-sas", "--strategy", strategy]).expect(0, "");
        assert!(scratch.cost_of(&ran.stdout) >= 17);
    }
}

#[test]
fn a_subplan_that_kills_a_lazy_factor_is_planned_again() {
    let domain = "(define (domain lamps) (:predicates (lit ?l) (done) (ready) (broken))
      (:action light :parameters (?l) :effect (lit ?l))
      (:action force :parameters () :effect (and (done) (broken)))
      (:action prepare :parameters () :effect (ready))
      (:action finish :parameters () :precondition (ready) :effect (done)))";
    let all = "(always (not (done))) (forall (?l) (eventually (lit ?l)))";
    let problem = format!(
        "(define (problem p) (:domain lamps) (:objects a b c d e f g h i j) (:init)
          (:goal (and (eventually (done))
            (or (always (not (broken))) (and {all}) (until (not (done)) (and (ready) {all}))))))"
    );
    let options = ["--planner=fd-lama-sas", "--strategy=traces", "--json"];
    let result = Scratch::with(domain, &problem).plan(&options).expect(0, "").json();
    assert_eq!(result["plan"], serde_json::json!(["(prepare)", "(finish)"]));
    assert_eq!(result["stats"]["subproblems"], 1);
    assert_eq!(result["stats"]["planner_calls"], 2);
}

#[test]
fn the_size_is_the_sum_of_domain_and_automata() {
    let size = |count: usize| {
        let each = |text: fn(usize) -> String| (0..count).map(text).collect::<Vec<_>>().join(" ");
        let domain = format!(
            "(define (domain d) (:predicates {}) {})",
            each(|n| format!("(p{n})")),
            each(|n| format!("(:action a{n} :effect (p{n}))")),
        );
        let goal = each(|n| format!("(eventually (p{n}))"));
        let problem = format!("(define (problem p) (:domain d) (:init) (:goal (and {goal})))");
        let scratch = Scratch::with(&domain, &problem);
        scratch.compile(&[]).expect(0, "");
        (scratch.read("out/domain.pddl").len(), scratch)
    };
    let ((small, scratch), (large, _)) = (size(25), size(100));
    assert!(large < 5 * small, "{small} {large}");
    assert_eq!(scratch.cost_of(&scratch.solve_compiled().unwrap()), 25);
}

/// A move from `a` may end in `b`, from where only `d` is in reach.
#[test]
fn a_compiled_task_with_outcomes_has_a_policy_if_the_task_has() {
    let domain = DOMAIN.replace("(:predicates", "(:constants b) (:predicates");
    let domain = domain.replace(
        "(at ?q)",
        "(oneof (at ?q) (and (when (at a) (at b)) (when (not (at a)) (at ?q))))",
    );
    for (goal, code) in [
        ("(and (eventually (at e)) (sometime-after (at b) (at d)))", 0),
        ("(and (eventually (at e)) (at-most-once (at d)))", 11),
        ("(and (eventually (at d)) (at-most-once (at b)) (sometime-before (at e) (at c)))", 0),
    ] {
        let scratch = with_goal(&domain, goal);
        scratch.write("problem.pddl", &scratch.read("problem.pddl").replace("a b c", "a c"));
        scratch.plan(&[]).expect(code, "");
        for options in [&[][..], &["--no-derived-predicates"]] {
            scratch.compile(options).expect(0, "");
            let words = ["out/domain.pddl", "out/problem.pddl"];
            scratch.finish(&mut scratch.command(BINARY, &words)).expect(code, "");
        }
        // PRP and PR2 read neither.
        let text = scratch.read("out/domain.pddl") + &scratch.read("out/problem.pddl");
        assert!(
            text.contains("(oneof") && !text.contains(":derived") && !text.contains("(or "),
            "{text}"
        );
    }
}

#[test]
fn preferences_are_not_dropped_unasked() {
    let scratch = with_goal(DOMAIN, "(and (at d) (preference scenic (at e)))");
    scratch.compile(&[]).expect(34, "--ignore-preferences");
    scratch.compile(&["--ignore-preferences"]).expect(0, "");
}
