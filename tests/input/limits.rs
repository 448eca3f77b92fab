//! Input just below each limit is read, used and dropped; input past it is refused by name.

use tide_orchestrate::{Error, ErrorKind, Options, Task};

use crate::{assert_mentions, goal_refusal, is_valid, refusal, solution};

/// Even, so that negations cancel, and just below the limit.
const DEEP: usize = 49_000;
const PROBLEM: &str = "(define (problem p) (:objects o) (:init (s)) (:goal (p)))";

fn domain(precondition: &str, effect: &str) -> String {
    format!(
        "(define (domain d) (:predicates (p) (q) (s) (has ?x))
           (:action go :precondition {precondition} :effect {effect})
           (:action other :effect (q)))"
    )
}

fn task() -> Task {
    Task::parse(&domain("(s)", "(p)"), PROBLEM).unwrap()
}

/// `inner` inside `levels` copies of `opening`, with the parentheses that it opens closed.
fn nest(opening: &str, inner: &str, levels: usize) -> String {
    let open = opening.matches('(').count() - opening.matches(')').count();
    format!("{}{inner}{}", opening.repeat(levels), ")".repeat(open * levels))
}

#[track_caller]
fn assert_limit(error: Error, name: &str) {
    assert_eq!(error.kind(), ErrorKind::Unsupported, "{error}");
    assert_mentions(error.message(), name);
}

const CONNECTIVES: [&str; 6] =
    ["(not ", "(and (s) ", "(or (q) ", "(imply (s) ", "(forall (?x) ", "(exists (?x) "];

#[test]
fn deep_goals_are_read_and_evaluated() {
    let task = task();
    let pddl = [
        "(eventually ",
        "(always ",
        "(weak-next ",
        "(at end ",
        "(until (q) ",
        "(weak-until (q) ",
        "(release (q) ",
        "(once ",
        "(since (q) ",
        "(within 1 ",
        "(sometime-after (s) ",
        "(hold-after 0 ",
    ];
    let infix = [
        "(", "!", "!(", "F ", "G(", "◇", "WX ", "O ", "H(", "WY ", "q U ", "q W (", "q R ", "q S ",
        "s & (", "q | (", "s -> ",
    ];
    for opening in CONNECTIVES.into_iter().chain(pddl).chain(infix) {
        let goal = task.goal(&nest(opening, "(s)", DEEP)).unwrap();
        assert!(is_valid(task.validate(&goal, "(go)")), "{opening}");
    }
    for opening in ["(next ", "X ", "X[!](", "(yesterday ", "Y "] {
        let goal = task.goal(&nest(opening, "(s)", DEEP)).unwrap();
        assert!(!is_valid(task.validate(&goal, "(go)")), "{opening}");
    }
}

#[test]
fn deep_preconditions_and_effects_are_planned_with() {
    for opening in CONNECTIVES {
        let domain = domain(&nest(opening, "(not (p))", DEEP), "(p)");
        assert_eq!(solution(&domain, PROBLEM).unwrap(), ["(go)"], "{opening}");
    }
    for opening in ["(and (q) ", "(when (not (q)) ", "(forall (?x) "] {
        let domain = domain("(s)", &nest(opening, "(p)", DEEP));
        assert_eq!(solution(&domain, PROBLEM).unwrap(), ["(go)"], "{opening}");
    }
}

#[test]
fn a_long_chain_of_derived_predicates_is_read() {
    let predicates: String = (0..=DEEP).map(|n| format!("(d{n})")).collect();
    let rules: String =
        (0..DEEP).map(|n| format!("(:derived (d{n}) (not (d{})))", n + 1)).collect();
    let domain = format!("(define (domain d) (:predicates {predicates}) {rules})");
    let task = Task::parse(&domain, &format!("(define (problem p) (:init (d{DEEP})))")).unwrap();
    assert!(is_valid(task.validate(&task.goal("d0 & !d1").unwrap(), "")));
}

#[test]
fn hundreds_of_nested_visits_are_solved() {
    let task = crate::courier();
    let visits = "F(at-courier_hall & X F(at-courier_yard & X ";
    let goal = task.goal(&nest(visits, "F at-courier_depot", 200)).unwrap();
    let outcome = task.solve(&goal, &Options::new()).unwrap();
    assert_eq!(outcome.plan.unwrap().steps().len(), 800);
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for opening in ["(", "(not ", "!", "F ", "p U ", "p -> ", "FGFG "] {
        assert_limit(goal_refusal(&task(), &nest(opening, "(s)", 50_001)), "nesting");
    }
    assert_limit(goal_refusal(&task(), &format!("{} p", "X".repeat(50_001))), "nesting");
    assert_limit(refusal(&"(".repeat(1_000_000), PROBLEM), "nesting");
    let repeated = domain("(s)", &nest("(forall (?x) (and (has ?x) ", "(p)", 2000));
    assert_limit(refusal(&repeated, PROBLEM), "nesting");
}

#[test]
fn a_goal_that_expands_too_far_is_refused() {
    for opening in ["p <-> ", "⊤ <-> ", "p ^ ", "p M "] {
        assert_limit(goal_refusal(&task(), &nest(opening, "⊤", 40)), "goal atoms");
    }
}

#[test]
fn a_step_number_past_the_limit_is_refused() {
    assert!(task().goal("(within 100000 (p))").is_ok());
    assert_limit(goal_refusal(&task(), "(within 100001 (p))"), "limit of 100000");
}

#[test]
fn a_task_that_grounds_too_large_is_refused() {
    let objects: String = (0..300).map(|n| format!("o{n} ")).collect();
    let problem = format!("(define (problem p) (:objects {objects}))");
    let table = [
        ("?x ?y ?a ?b ?c", "true", "grounding limit"),
        ("?x ?y", "(eventually (exists (?x ?y) (and (p ?x ?y) (next (p ?y ?x)))))", "one conjunct"),
    ];
    for (parameters, goal, name) in table {
        let domain = format!(
            "(define (domain d) (:predicates (p ?x ?y))
               (:action go :parameters ({parameters}) :effect (p ?x ?y)))"
        );
        let task = Task::parse(&domain, &problem).unwrap();
        assert_limit(task.solve(&task.goal(goal).unwrap(), &Options::new()).err().unwrap(), name);
    }
}

#[test]
fn numbers_and_outcomes_past_their_limits_are_refused() {
    let numeric = |condition: &str, effect: &str| {
        domain(condition, effect).replacen("(:action", "(:functions (x)) (:action", 1)
    };
    for number in ["9".repeat(101), "1e100".into(), "1e-99999999999999999999".into()] {
        assert_limit(refusal(&numeric(&format!("(< (x) {number})"), "(p)"), PROBLEM), "100 digits");
    }
    let sum = format!("(< (x) {})", nest("(+ 1 ", "1", 501));
    assert_limit(refusal(&numeric(&sum, "(p)"), PROBLEM), "limit of 500");
    let coins = format!("(and {})", "(oneof (p) (q))".repeat(60));
    assert_limit(refusal(&domain("(s)", &coins), PROBLEM), "1024 outcomes");

    let problem = PROBLEM.replace("(s)", "(s) (= (x) 3)");
    let task = Task::parse(&numeric("(s)", "(scale-up (x) (x))"), &problem).unwrap();
    let squared = task.validate(&task.problem_goal().unwrap(), &"(go)".repeat(60));
    assert_limit(squared.unwrap_err(), "32768 bits");
}

#[test]
fn a_plan_with_too_many_readings_is_not_called_invalid() {
    let twins = "(define (domain d) (:predicates (p) (q) (s))
        (:action go :effect (p)) (:action go :effect (not (p))))";
    let (task, plan) = (Task::parse(twins, PROBLEM).unwrap(), "(go)".repeat(40));
    assert_limit(task.validate(&task.goal("F q").unwrap(), &plan).unwrap_err(), "readings");
    assert!(!is_valid(task.validate(&task.goal("q").unwrap(), &plan)));
}
