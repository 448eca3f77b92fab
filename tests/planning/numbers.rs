//! What the validator makes of numbers, preferences and actions that share a name.

use tide_orchestrate::{Task, Validity};

fn judged(actions: &str, problem: &str, plan: &str) -> Validity {
    let domain = format!(
        "(define (domain d) (:constants a b) (:predicates (p) (q) (on ?o) (near ?o ?u))
           (:functions (x) (y) (size ?o) (spent)) {actions})"
    );
    let task = Task::parse(&domain, &format!("(define (problem p) {problem})")).unwrap();
    task.validate(&task.problem_goal().unwrap(), plan).unwrap()
}

fn worth(validity: Validity) -> (u64, Option<f64>) {
    let Validity::Valid { cost, metric, .. } = validity else { panic!("{validity:?}") };
    (cost, metric)
}

#[test]
fn effects_read_the_state_before_and_are_exact() {
    for (effect, goal) in [
        ("(assign (x) (y)) (assign (y) (x))", "(and (= (x) 3) (= (y) 0.1))"),
        ("(scale-up (x) (y))", "(and (= (x) 0.3) (not (< (x) 0.3)))"),
        ("(scale-down (x) (y))", "(= (* 30 (x)) 1)"),
        ("(increase (y) (y)) (decrease (y) 1)", "(= (y) 5)"),
        ("(assign (size a) 1)", "(and (not (<= (size a) 1)) (next (<= (size a) 1)))"),
        ("(when (q) (increase (x) (size a)))", "(= (x) 0.1)"),
        // Each object counts once, however many ways its condition holds.
        ("(forall (?o) (when (or (p) (exists (?u) (near ?o ?u))) (increase (y) 1)))", "(= (y) 5)"),
    ] {
        let problem =
            format!("(:init (p) (near a a) (near a b) (= (x) 0.1) (= (y) 3)) (:goal {goal})");
        let validity = judged(&format!("(:action go :effect (and {effect}))"), &problem, "(go)");
        assert!(matches!(validity, Validity::Valid { .. }), "{effect}: {validity:?}");
    }
}

#[test]
fn an_undefined_effect_makes_its_action_inapplicable() {
    for (effect, cause) in [
        ("(increase (total-cost) (size b))", "needs (size b), which has no value"),
        ("(increase (y) 1)", "needs (y), which has no value"),
        ("(scale-down (x) (x))", "its effect on (x) divides by zero"),
    ] {
        let validity = judged(
            &format!("(:action go :effect {effect})"),
            "(:init (= (x) 0)) (:goal (and))",
            "(go)",
        );
        assert!(
            matches!(&validity, Validity::Invalid { reason, .. } if reason.contains(cause)),
            "{validity:?}"
        );
    }
}

#[test]
fn the_cost_is_whole_and_the_metric_exact() {
    for (metric, expected) in [
        ("", (3, Some(3.0))),
        ("(:metric minimize (spent))", (2, Some(11.5))),
        ("(:metric maximize (- (spent) (* 2 (total-time))))", (3, Some(5.5))),
        ("(:metric minimize (+ (spent) (y)))", (3, None)),
    ] {
        let problem = format!("(:init (= (spent) 10)) (:goal (and)) {metric}");
        let validity =
            judged("(:action go :effect (increase (spent) 0.5))", &problem, "(go) (go) (go)");
        assert_eq!(worth(validity), expected, "{metric}");
    }
}

#[test]
fn preferences_are_counted_by_instance_and_by_step() {
    let action = "(:action go :parameters (?o) :precondition (preference calm (not (p))) :effect (and (p) (on ?o)))";
    let problem = "(:goal (and (forall (?o) (preference all (on ?o))) (preference kept (p))))
        (:constraints (forall (?o) (preference late (always (not (p))))))
        (:metric minimize (+ (is-violated calm) (* 10 (is-violated all)) (* 0.25 (is-violated late))))";
    let Validity::Valid { metric, violated, .. } = judged(action, problem, "(go a) (go a) (go a)")
    else {
        panic!()
    };
    let found: Vec<_> = violated.iter().map(|own| (&*own.name, own.count, own.cost)).collect();
    assert_eq!(found, [("all", 1, Some(10.0)), ("calm", 2, Some(2.0)), ("late", 2, Some(0.5))]);
    assert_eq!(metric, Some(12.5));
}

#[test]
fn a_plan_is_valid_if_some_reading_of_it_is() {
    let actions = "(:action go :effect (and (p) (increase (total-cost) 1)))
        (:action go :effect (and (q) (increase (total-cost) 5)))
        (:action go :effect (and (q) (on a) (increase (total-cost) 3)))
        (:action end :precondition (q) :effect (on b))";
    let problem = |goal| format!("(:goal {goal}) (:metric minimize (total-cost))");
    assert_eq!(worth(judged(actions, &problem("(on b)"), "(go) (go) (end)")).0, 4);
    assert_eq!(worth(judged(actions, &problem("(always (not (on a)))"), "(go) (end)")).0, 5);
    let both = judged(actions, &problem("(and (p) (on b))"), "(go) (end)");
    assert!(
        matches!(&both, Validity::Invalid { reason, .. } if reason.contains("(p)")),
        "{both:?}"
    );
}
