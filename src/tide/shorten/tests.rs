//! Plans with one flaw each, and what the rearranging alone makes of them.

use std::sync::Arc;

use super::course::Course;
use super::rearrange::{NEARBY, THROUGHOUT, advance, eliminate};
use crate::automaton::tests::{goal, product};
use crate::base::control::Control;
use crate::base::source::Source;
use crate::pddl;
use crate::task::{ActionId, GroundTask};

/// The steps of a van that has two shelves, and whose every drive names the time.
fn rearranged(formula: &str, plan: &str) -> String {
    let domain = "(define (domain d) (:types place time parcel shelf)
        (:predicates (van ?l) (now ?t) (then ?t ?u) (at ?p ?l) (on ?p ?s) (free ?s))
        (:action drive :parameters (?l ?m - place ?t ?u - time)
          :precondition (and (van ?l) (now ?t) (then ?t ?u))
          :effect (and (not (van ?l)) (van ?m) (not (now ?t)) (now ?u)))
        (:action load :parameters (?p - parcel ?s - shelf ?l - place)
          :precondition (and (van ?l) (at ?p ?l) (free ?s))
          :effect (and (not (at ?p ?l)) (on ?p ?s) (not (free ?s))))
        (:action unload :parameters (?p - parcel ?s - shelf ?l - place)
          :precondition (and (van ?l) (on ?p ?s))
          :effect (and (at ?p ?l) (not (on ?p ?s)) (free ?s))))";
    let problem = "(define (problem p) (:domain d)
        (:objects a b c - place t0 t1 t2 t3 - time p q - parcel r s - shelf)
        (:init (van a) (now t0) (then t0 t1) (then t1 t2) (then t2 t3) (at p a) (at q a) (free r) (free s))
        (:goal (and)))";
    let [domain, problem] = [domain, problem].map(|text| Source::new("test", text).unwrap());
    let (model, control) = (Arc::new(pddl::parse(&domain, &problem).unwrap()), &Control::default());
    let task = GroundTask::ground(model, Default::default(), control).unwrap();
    let goal = goal(&task, formula);
    let product = product(&task, &goal);
    let named =
        |name: &str| ActionId::all(task.actions.len()).find(|&id| task.action_name(id) == name);
    let plan: Vec<_> = plan.split_inclusive(')').map(|name| named(name.trim()).unwrap()).collect();
    let mut course = Course::new(&product, &product.start, &plan);
    eliminate(&mut course, NEARBY, u64::MAX, control).unwrap();
    advance(&mut course, u64::MAX, control).unwrap();
    eliminate(&mut course, THROUGHOUT, u64::MAX, control).unwrap();
    course.plan().iter().map(|&id| task.action_name(id)).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_detour_goes_unless_the_goal_asks_for_it() {
    let plan = "(drive a c t0 t1) (drive c b t1 t2)";
    assert_eq!(rearranged("F van_b", plan), "(drive a b t0 t1)");
    assert_eq!(rearranged("F(van_c & F van_b)", plan), plan);
}

#[test]
fn a_second_trip_goes_if_its_load_fits_into_the_first() {
    let plan = "(load p r a) (drive a b t0 t1) (unload p r b) (drive b a t1 t2) \
                (load q r a) (drive a b t2 t3) (unload q r b)";
    assert_eq!(
        rearranged("F(at_p_b & at_q_b)", plan),
        "(load p r a) (load q s a) (drive a b t0 t1) (unload p r b) (unload q s b)"
    );
    assert_eq!(rearranged("F(at_p_b & at_q_b) & G free_s", plan), plan);
}

#[test]
fn a_step_that_had_to_be_undone_is_taken_last() {
    let plan = "(load p r a) (unload p r a) (drive a b t0 t1) (drive b a t1 t2)";
    assert_eq!(
        rearranged("F on_p_r & F(van_b & at_p_a & X van_a)", plan),
        "(drive a b t0 t1) (drive b a t1 t2) (load p r a)"
    );
}
