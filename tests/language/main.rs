//! The whole goal language through the planner: both tenses, bounds, `did`, numbers, and what is
//! said about a formula that is malformed or easily misread.

use std::process::Command;

use tide_orchestrate::{ErrorKind, Options, Quality, Status, Task};

fn errand() -> Task {
    Task::from_files("examples/errand/domain.pddl", "examples/errand/problem.pddl").unwrap()
}

/// Each atom can be switched on, and several have the names of operators.
fn letters() -> Task {
    let names = ["a", "b", "e", "f", "g", "x", "r", "n", "did", "next"];
    let action = |name| format!("(:action set-{name} :effect ({name}))");
    let domain = format!(
        "(define (domain d) (:predicates {}) {} (:action wait))",
        names.map(|name| format!("({name})")).concat(),
        names.map(action).concat()
    );
    Task::parse(&domain, "(define (problem p))").unwrap()
}

fn battery() -> Task {
    let domain = "(define (domain d) (:functions (charge ?r) (load) (top-speed) (unknown))
        (:action feed :parameters (?r) :effect (increase (charge ?r) (load))))";
    let problem = "(define (problem p) (:objects r1 r2)
        (:init (= (charge r1) 0) (= (charge r2) 1) (= (load) 2) (= (top-speed) 0.5)))";
    Task::parse(domain, problem).unwrap()
}

/// `None` if there is no plan.
fn shortest(task: &Task, goal: &str) -> Option<usize> {
    let parsed = task.goal(goal).unwrap_or_else(|error| panic!("{error}"));
    let outcome = task.solve(&parsed, &Options::new().quality(Quality::Optimal)).unwrap();
    let quick = task.solve(&parsed, &Options::new()).unwrap();
    assert!(matches!(outcome.status, Status::Solved | Status::Unsolvable), "{goal}");
    assert_eq!(quick.status, outcome.status, "{goal}");
    outcome.plan.map(|plan| plan.steps().len())
}

fn assert_shortest(task: &Task, table: &[(&str, Option<usize>)]) {
    for &(goal, steps) in table {
        assert_eq!(shortest(task, goal), steps, "{goal}");
    }
}

/// The JSON of the goal's automaton without its title, and the warnings.
fn automaton(goal: &str) -> (String, String) {
    let output = Command::new(env!("CARGO_BIN_EXE_tide-orchestrate"))
        .args(["automaton", "--format", "json", "--goal", goal])
        .output()
        .unwrap();
    let [text, warnings] =
        [output.stdout, output.stderr].map(|own| String::from_utf8(own).unwrap());
    let (_, states) = text.split_once("\"minimal\"").unwrap_or_else(|| panic!("{warnings}"));
    (states.into(), warnings)
}

#[test]
fn a_fact_may_be_needed_true_and_then_false_in_a_goal_with_a_huge_automaton() {
    let table = [
        ("F(at_lab & X X X X X X X X X !at_lab)", Some(11)),
        ("!at_lab & Y Y Y Y Y Y Y Y Y at_lab", Some(11)),
        ("(eventually (and (at lab) (hold-during 9 10 (not (at lab))) (next 9 (and))))", Some(11)),
    ];
    assert_shortest(&errand(), &table);
}

#[test]
fn tenses_mix_either_under_the_other() {
    let table = [
        ("F at_depot & G(at_depot -> O at_lab)", Some(4)),
        ("F(at_depot & Y at_pit) & F at_yard", Some(5)),
        ("F(at_yard & O(at_lab & X holding_sample))", Some(5)),
        ("F(at_lab & O(at_yard & F(at_dock & last)))", Some(6)),
        ("F(at_yard & H !at_hall)", None),
    ];
    assert_shortest(&errand(), &table);
}

#[test]
fn constraints_may_look_back() {
    let problem =
        "(define (problem p) (:goal (b)) (:constraints (always (imply (b) (yesterday (a))))))";
    let domain =
        "(define (domain d) (:predicates (a) (b)) (:action a :effect (a)) (:action b :effect (b)))";
    let task = Task::parse(domain, problem).unwrap();
    let outcome = task.solve(&task.problem_goal().unwrap(), &Options::new()).unwrap();
    assert_eq!(outcome.plan.unwrap().steps(), ["(a)", "(b)"]);
}

#[test]
fn bounds_count_steps() {
    let table = [
        ("F[4,5] at_lab", Some(4)),
        ("F[0:3] at_depot & F at_lab", Some(5)),
        ("F[0..2] at_depot", None),
        ("G[0,4] !at_depot & F at_depot", Some(5)),
        ("G[3,9] at_pit & F at_hall", Some(1)),
        ("!at_pit U[5,6] at_depot", Some(5)),
        ("X[4] at_yard", Some(4)),
        ("(next 4 (at yard))", Some(4)),
        ("(until 5 6 (not (at pit)) (at depot))", Some(5)),
        ("F holding_sample & G(at_lab -> F[0,3] at_depot)", Some(5)),
        ("at_dock & O[5,1000] at_lab", Some(7)),
        ("F(at_depot & H[0,1000] !at_yard & Y[2] holding_sample)", Some(5)),
    ];
    assert_shortest(&errand(), &table);
}

#[test]
fn goals_speak_of_actions_even_if_these_change_nothing() {
    let table = [
        ("F did(walk(depot, yard))", Some(4)),
        ("F did(drop) & G !did(drop(sample, lab))", Some(5)),
        ("F (did (walk hall lab)) & F (did pick)", Some(3)),
        ("did(walk) & F true", None),
        ("F at_depot & forall ?p - place: G !did(walk(?p, depot))", None),
    ];
    assert_shortest(&errand(), &table);
    assert_shortest(
        &letters(),
        &[("(eventually (and (did (wait)) (next (did (wait)))))", Some(2))],
    );
}

#[test]
fn quantifiers_reach_as_far_right_as_they_can() {
    let table = [
        ("forall ?p - place: F at(?p)", Some(5)),
        ("(forall ?p - place: F (at ?p))", Some(5)),
        ("F(exists ?t - thing: lies(?t, depot))", Some(6)),
        ("∃ ?p, ?q - place: F at(?p) & F at(?q) & ?p != ?q & ?p != dock & ?q != dock", Some(2)),
    ];
    assert_shortest(&errand(), &table);
}

#[test]
fn the_tasks_own_names_win_and_letters_may_be_run_together() {
    let table = [
        ("Ff & Fa", Some(2)),
        ("Fg & Fx & !Gg", Some(2)),
        ("Fg a", Some(1)),
        ("F n & F did & F next", Some(3)),
        ("F r & (n U a)", None),
        ("F(a & N b) & F r", Some(2)),
        ("& F e F a", Some(2)),
        ("& F a G i a f", Some(2)),
    ];
    assert_shortest(&letters(), &table);
}

#[test]
fn numbers_are_compared_in_infix() {
    let table = [
        ("F(charge(r1) >= 5)", Some(3)),
        ("(eventually (>= (charge r1) 5))", Some(3)),
        ("F (>= (charge r1) 5)", Some(3)),
        ("(always (charge(r1) < 1))", Some(0)),
        ("F (charge(r1) + 1) * top-speed = 2.5", Some(2)),
        ("F(1 + charge(r1) * 2 == 9 & -charge(r2) < -1)", Some(3)),
        ("F(9 - 2 - 3 = (charge r1))", Some(2)),
        ("F(3 < charge(r1) <= 8 / load)", Some(2)),
        ("charge(r1) != 0", Some(1)),
        ("forall ?r: F charge(?r) > 2", Some(3)),
        ("unknown != 0", None),
    ];
    assert_shortest(&battery(), &table);
}

#[test]
fn spellings_without_a_task_give_the_same_automaton() {
    let table = [
        ("F a & F f", "Fa & Ff"),
        ("F(a & F b) & G !c", "eventually (a and eventually b) and always not c"),
        ("G(a -> X b)", "always(a implies next(b))"),
        ("!a U b", "(not a until b)"),
        ("G(a -> O b)", "always (a implies once b)"),
        ("WX a & F n", "N a & F n"),
        ("F a & (F b & G !c)", "& F a & F b G ! c"),
        ("G(a -> X r) | (a U s)", "| G i a X r U a s"),
        ("G(a <-> X b)", "G e a X b"),
        ("X X a | X X X a", "F[2,3] a"),
        ("F did(walk(a, b))", "(eventually (did (walk a b)))"),
        ("G(charge(r1) >= 2 * load)", "(always (>= (charge r1) (* 2 (load))))"),
    ];
    for (one, other) in table {
        assert_eq!(automaton(one), (automaton(other).0, String::new()), "{other}");
    }
}

#[test]
fn what_is_easily_misread_keeps_its_meaning_and_gets_a_warning() {
    let table = [
        ("F a; F b", "F a", "comment"),
        ("(eventually (a)) ; (eventually (b))", "F a ; go there", "comment"),
        ("F(a xor b | c)", "F(a xor (b | c))", "parentheses"),
        ("F(a | b xor c)", "F((a | b) xor c)", "parentheses"),
        ("F(a -> b <-> c)", "F((a -> b) <-> c)", "parentheses"),
        ("F(a -> b -> c)", "F(a -> (b -> c))", "parentheses"),
        ("F(a <-> b <-> c)", "F(a <-> (b <-> c))", "parentheses"),
        ("a R b U c", "a R (b U c) # F d", "parentheses"),
    ];
    for (doubtful, plain, expected) in table {
        let (states, warning) = automaton(doubtful);
        assert_eq!(automaton(plain), (states, String::new()), "{doubtful}");
        assert!(warning.contains("warning") && warning.contains(expected), "{warning}");
    }
}

#[test]
fn malformed_formulas_get_a_place_and_a_hint() {
    let errands = [
        ("F[3] at_lab", 2, "take two bounds"),
        ("F[3,1] at_lab", 2, "lower bound comes first"),
        ("F[0,x] at_lab", 2, "whole number"),
        ("F[0,3) at_lab", 2, "unclosed"),
        ("at_lab W[0,3] at_pit", 9, "take two bounds"),
        ("at_lab & [0,3] at_pit", 10, "bounds follow"),
        ("(eventually 3 (at lab))", 1, "take two bounds"),
        ("F did(wlak)", 7, "did you mean `walk`?"),
        ("F did(walk(hall))", 7, "any instance"),
        ("F did(walk(hall, lab) & at_lab)", 3, "did(walk(hall, lab))"),
        ("F walk(hall, lab)", 3, "did(walk("),
        ("(eventually (did (walk hall lab) (at lab)))", 13, "(did (walk hall lab))"),
        ("forall ?p - plaec: F at(?p)", 13, "did you mean `place`?"),
        ("forall ?p - place F at(?p)", 19, "forall ?p - place:"),
        ("forall p: F at(p)", 8, "forall ?p - place:"),
        ("F at(?p)", 6, "bind it"),
        ("& F at_lab", 11, "prefix form"),
        ("& F at_lab F at_pit at_hall", 21, "prefix form"),
        ("eventually at_lab and", 22, "ends where an operand"),
        ("at_lab and or at_pit", 12, "expected an operand"),
    ];
    let numbers = [
        ("G(chrage(r1) > 1)", 3, "did you mean `charge`?"),
        ("G(charge > 1)", 3, "takes 1 argument"),
        ("G(charge(r1))", 3, "compare it"),
        ("G(load-1 > 0)", 3, "spaces around"),
        ("G(load >)", 9, "a comparison reads like"),
        ("G(r1 < 2)", 6, "objects are not numbers"),
    ];
    for (task, table) in [(errand(), &errands[..]), (battery(), &numbers)] {
        for &(goal, column, expected) in table {
            let error = task.goal(goal).err().unwrap_or_else(|| panic!("`{goal}` was accepted"));
            assert_eq!(error.location(), Some(("goal", 1, column)), "{error}");
            assert!(error.to_string().contains(expected), "{error}");
        }
    }
}

#[test]
fn sizes_past_the_limits_are_refused_at_once() {
    let deep = format!("{}load > 0", "- ".repeat(600));
    for goal in
        ["F[0,100001] load > 0", "X[99999999999999999999] true", "(next 100001 (and))", &deep]
    {
        let error = battery().goal(goal).err().unwrap();
        assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
    }
}
