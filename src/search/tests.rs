//! The parts of the search that small tasks never get to.

use std::sync::Arc;

use fastrand::Rng;

use super::engines::width::Width;
use super::relaxed::graph::NodeId;
use super::{Answer, Exploration, Parking, Relaxation, Subproblem};
use crate::automaton::tests::{goal, product};
use crate::base::control::Control;
use crate::base::source::Source;
use crate::pddl;
use crate::task::GroundTask;

/// Two trucks with a capacity, on a one-way road, so that there are dead ends.
fn haulage(parcels: usize) -> GroundTask {
    let domain = "(define (domain d) (:types truck parcel place size)
        (:predicates (at ?x ?l) (in ?p ?t) (room ?t ?s) (road ?a ?b) (less ?s ?z))
        (:action drive :parameters (?t - truck ?a ?b - place) :precondition (and (at ?t ?a) (road ?a ?b))
          :effect (and (not (at ?t ?a)) (at ?t ?b)))
        (:action load :parameters (?t - truck ?l - place ?p - parcel ?s ?z - size)
          :precondition (and (at ?t ?l) (at ?p ?l) (less ?s ?z) (room ?t ?z))
          :effect (and (not (at ?p ?l)) (in ?p ?t) (room ?t ?s) (not (room ?t ?z))))
        (:action unload :parameters (?t - truck ?l - place ?p - parcel ?s ?z - size)
          :precondition (and (at ?t ?l) (in ?p ?t) (less ?s ?z) (room ?t ?s))
          :effect (and (at ?p ?l) (not (in ?p ?t)) (room ?t ?z) (not (room ?t ?s)))))";
    let each = |text: &dyn Fn(usize) -> String| (0..parcels).map(text).collect::<String>();
    let problem = format!(
        "(define (problem p) (:domain d)
           (:objects t u - truck {} - parcel a b c d e - place s0 s1 s2 s3 s4 - size)
           (:init (at t a) (at u b) (room t s4) (room u s4) {} (road a b) (road b a) (road b c) (road c d) (road d e)
                  (less s0 s1) (less s1 s2) (less s2 s3) (less s3 s4))
           (:goal (and)))",
        each(&|n| format!(" p{n}")),
        each(&|n| format!("(at p{n} {})", ["a", "b"][n % 2])),
    );
    let model =
        pddl::parse(&Source::new("d", domain).unwrap(), &Source::new("p", &problem).unwrap());
    GroundTask::ground(Arc::new(model.unwrap()), Default::default(), &Control::default()).unwrap()
}

#[test]
fn factoring_keeps_every_additive_cost() {
    let (task, control) = (haulage(6), Control::default());
    let goal = goal(&task, "F(at_p0_d & at_p1_c & X F at_p2_e) & G !(in_p0_t & in_p1_t)");
    let product = product(&task, &goal);
    let relaxation = Relaxation::new(&product, &control).unwrap();
    control.charge(1 << 30).unwrap();
    assert!(relaxation.factored_if_due(&product, &control).unwrap().is_some());
    let (mut factored, mut plain) =
        (Exploration::new(&product, &relaxation), Exploration::unfactored(&product, &relaxation));
    let (mut rng, mut actions, mut next, mut verdicts) =
        (Rng::with_seed(1), Vec::new(), Vec::new(), [0, 0]);
    for _ in 0..30 {
        let mut state = product.start.clone();
        for _ in 0..30 {
            let is_viable = plain.survey(&state, &control).unwrap();
            assert_eq!(factored.survey(&state, &control).unwrap(), is_viable);
            assert!(
                NodeId::all(relaxation.graph.node_count())
                    .all(|node| factored.cost(node) == plain.cost(node))
            );
            verdicts[usize::from(is_viable)] += 1;
            product.applicable(&state, &mut actions);
            // The relaxed plan is read back as real actions, and one of them can be taken now.
            if factored.evaluate(&state, &relaxation.acceptance, &control).unwrap().is_some()
                && !factored.relaxed_plan().is_empty()
            {
                assert!(actions.iter().any(|&action| factored.prefers(action)));
            }
            if rng
                .choice(&actions)
                .is_some_and(|&action| product.successor(&state, action, &mut next))
            {
                std::mem::swap(&mut state, &mut next);
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 50), "{verdicts:?}");
}

#[test]
fn the_width_search_resumes_finds_plans_and_exhausts() {
    let (task, control) = (haulage(2), Control::default());
    for (text, is_solvable) in
        [("F(at_p0_e & X F at_p1_d)", true), ("F(at_p0_e & X F at_p0_a)", false)]
    {
        let goal = goal(&task, text);
        let product = &product(&task, &goal);
        let (relaxation, parking) =
            (&Relaxation::new(product, &control).unwrap(), &Parking::default());
        let whole = Subproblem {
            product,
            relaxation,
            start: &product.start,
            leg: None,
            attempt: 0,
            parking,
            dead_ends: &Default::default(),
            end_check: &Default::default(),
            control: &control,
        };
        let mut search = Width::new(&whole, &mut Exploration::new(product, relaxation)).unwrap();
        assert_eq!(search.run(&whole, 1).unwrap(), Answer::Suspended);
        match search.run(&whole, u64::MAX).unwrap() {
            Answer::Plan(plan) => assert!(is_solvable && whole.replay(&plan).is_some()),
            answer => assert_eq!((answer, is_solvable), (Answer::Unsolvable, false)),
        }
    }
}
