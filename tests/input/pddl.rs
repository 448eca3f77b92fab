//! The PDDL that is accepted.

use tide_orchestrate::Task;

use crate::{DOMAIN, PROBLEM, assert_mentions, edited, refusal, solution};

#[test]
fn other_ways_to_write_a_domain_give_the_same_plan() {
    let expected = solution(DOMAIN, PROBLEM);
    assert!(expected.is_some());
    let table = [
        ("(:requirements :strips :typing :negative-preconditions)", ""),
        ("(define", "(in-package \"PDDL\") (define"),
        ("(:types place parcel)", "(:types Place parcel - THING thing - object object - object)"),
        ("(?a ?b - place)", "(?a?b -place)"),
        ("(?p - parcel ?l - place)", "(?p - (either parcel place) ?l - place)"),
    ];
    for (old, new) in table {
        assert_eq!(solution(&edited(DOMAIN, old, new), PROBLEM), expected, "{new}");
    }
}

#[test]
fn quantified_constraints_hold_in_problem_and_domain() {
    let goal = &PROBLEM[PROBLEM.find("(:goal").unwrap()..];
    let problem = edited(PROBLEM, goal, "(:goal (and)))");
    let visit = "(:constraints (forall (?p - parcel) (sometime (carrying ?p))))";
    let in_problem = solution(DOMAIN, &edited(&problem, "(:goal", &format!("{visit} (:goal")));
    let domain = edited(DOMAIN, "(:action", &format!("{visit} (:action"));
    assert_eq!(solution(&domain, &problem), in_problem);
    assert_eq!(in_problem.unwrap().iter().filter(|step| step.starts_with("(take")).count(), 2);

    let never =
        "(:constraints (always (not (at-courier hall))) (sometime (at-courier end))) (:goal";
    assert_eq!(solution(&domain, &edited(&problem, "(:goal", never)), None);
}

#[test]
fn effects_keep_the_variables_and_conditions_around_them() {
    let domain = "(define (domain d) (:predicates (on ?x) (pair ?x ?y) (seen ?x) (done))
        (:action go :effect (and
            (forall (?x) (when (on ?x) (and (forall (?y) (pair ?x ?y)) (seen ?x)))) (done))))";
    let problem = "(define (problem p) (:objects a b) (:init (on a))
        (:goal (and (done) (pair a a) (pair a b) (seen a) (not (seen b)) (not (pair b a)))))";
    assert_eq!(solution(domain, problem).unwrap(), ["(go)"]);
}

fn with_rules(rules: &str) -> String {
    format!(
        "(define (domain d) (:predicates (set) (a) (b) (c) (d))\n{rules}\n(:action go :effect (set)))"
    )
}

#[test]
fn derived_predicates_are_evaluated_in_order() {
    let rules = "(:derived (a) (not (b))) (:derived (b) (c))
        (:derived (c) (or (b) (not (d)))) (:derived (d) (set))";
    let plan = solution(&with_rules(rules), "(define (problem p) (:goal (a)))");
    assert_eq!(plan.unwrap(), ["(go)"]);
}

#[test]
fn the_rule_that_negates_itself_is_the_one_blamed() {
    let rules = "(:derived (a) (not (b)))\n(:derived (b) (c))\n(:derived (c) (not (b)))";
    let error = refusal(&with_rules(rules), "(define (problem p) (:goal (a)))");
    assert_eq!(error.location(), Some(("domain", 4, 1)));
    assert_mentions(error, "depends on its own negation");
}

#[test]
fn slips_that_have_one_meaning_are_read_with_a_warning() {
    let expected = solution(DOMAIN, PROBLEM);
    let in_domain = [
        ("(:types place parcel)", "", "the type `parcel` is not declared"),
        ("(at-courier ?l - place)", "(at-courier ?l - plaec)", "did you mean `place`?"),
        ("(:action take", "(:action fly :parameters (?k - kite)) (:action take", "`kite`"),
        ("(:types place", "(:types place - area area - place", "its own supertype"),
        ("(?a ?b - place)", "(?a,?b - place)", "commas"),
    ];
    let in_problem = [
        ("depot hall lab_2", "depot, hall , lab_2", "commas"),
        ("(at box1 hall)", "(at box1,hall)", "commas"),
        ("(:goal", "(:constraints (not (at-courier hall))) (:goal", "write `(always …)`"),
    ];
    let domains =
        in_domain.map(|(old, new, text)| (edited(DOMAIN, old, new), PROBLEM.into(), text));
    let problems =
        in_problem.map(|(old, new, text)| (DOMAIN.into(), edited(PROBLEM, old, new), text));
    for (domain, problem, text) in domains.into_iter().chain(problems) {
        assert_mentions(Task::parse(&domain, &problem).unwrap().warnings().concat(), text);
        assert_eq!(solution(&domain, &problem), expected, "{text}");
    }
}

#[test]
fn a_name_may_have_a_comma_inside() {
    let problem = PROBLEM.replace("hall", "cell-1,2");
    assert!(Task::parse(DOMAIN, &problem).unwrap().warnings().is_empty());
    assert!(solution(DOMAIN, &problem).unwrap().contains(&"(take box1 cell-1,2)".into()));
}
