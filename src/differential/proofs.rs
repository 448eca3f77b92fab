//! The provers and the admissible heuristics, each forced on every state of small tasks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use fastrand::Rng;

use super::exhaustive;
use super::generate::{Case, Features};
use super::trial::{Coverage, Trial, seeds};
use crate::api::Options;
use crate::automaton::shape::Shape;
use crate::automaton::{Budget, Product};
use crate::base::bits::Word;
use crate::base::control::{Control, Supervision};
use crate::base::lists::Interner;
use crate::base::probe::Probe;
use crate::logic::Goal;
use crate::pddl::Cost;
use crate::search::{
    Aim, Heuristic, Inquiry, LmCut, Orbits, Prover, Refinement, Relaxation, Saturated,
};
use crate::task::{ActionId, FactId, Literal};
use crate::tide::{Quality, Strategy};

const MAX_STATES: usize = 2_000;
const PLENTY: u64 = 3_000_000;

/// Three blocks and a fuse that burns down, under random constraints. Unlike the generated
/// domains it has overlapping mutex groups, and pairs that are in no group.
fn blocks(seed: u64) -> Option<Trial> {
    let domain = "(define (domain d) (:requirements :adl :action-costs :constraints)
        (:predicates (on ?x ?y) (down ?x) (clear ?x) (held ?x) (free) (fuse) (lit))
        (:functions (total-cost))
        (:action lift :parameters (?x) :precondition (and (clear ?x) (down ?x) (free))
          :effect (and (held ?x) (not (clear ?x)) (not (down ?x)) (not (free)) (increase (total-cost) 2)))
        (:action drop :parameters (?x) :precondition (held ?x)
          :effect (and (not (held ?x)) (clear ?x) (down ?x) (free)))
        (:action stack :parameters (?x ?y) :precondition (and (held ?x) (clear ?y))
          :effect (and (on ?x ?y) (clear ?x) (free) (not (held ?x)) (not (clear ?y)) (increase (total-cost) 3)))
        (:action unstack :parameters (?x ?y) :precondition (and (on ?x ?y) (clear ?x) (free))
          :effect (and (held ?x) (clear ?y) (not (on ?x ?y)) (not (clear ?x)) (not (free)) (increase (total-cost) 1)))
        (:action light :precondition (and (fuse) (free))
          :effect (and (lit) (not (fuse)) (increase (total-cost) 1))))";
    let mut rng = Rng::with_seed(seed);
    let atoms = [
        "on a b", "on b a", "on b c", "on c a", "on c b", "down a", "clear b", "held a", "held c",
        "fuse", "lit",
    ];
    let mut constraint = || {
        let [p, q, r] = [(); 3].map(|()| format!("({})", atoms[rng.usize(..atoms.len())]));
        match rng.usize(..9) {
            0 => format!("(sometime (and {p} {q}))"),
            1 => format!("(sometime (and {p} {q} {r}))"),
            2 => format!("(at end (and {p} (not {q})))"),
            3 => format!("(within {} {p})", rng.usize(1..6)),
            4 => format!("(at-most-once {p})"),
            5 => format!("(sometime-before {p} {q})"),
            6 => format!("(sometime-after {p} {q})"),
            7 => format!("(always (imply {p} {q}))"),
            _ => format!("(sometime (and {p} (next (sometime (and {q} {r})))))"),
        }
    };
    let goal = [(); 3].map(|()| constraint()).concat();
    let problem = format!(
        "(define (problem p) (:domain d) (:objects a b c)
           (:init (on a b) (down b) (down c) (clear a) (clear c) (free) (fuse) (= (total-cost) 0))
           (:goal (and {goal})) (:metric minimize (total-cost)))"
    );
    Trial::of(seed, Case { domain: domain.into(), problem })
}

/// A robot with two hands and three balls, of which the constraints may single some out.
fn balls(seed: u64) -> Option<Trial> {
    let domain = "(define (domain d) (:requirements :adl :action-costs) (:types room ball hand)
        (:predicates (in ?r) (at ?b ?r) (holds ?h ?b) (free ?h) (slippery ?b))
        (:functions (total-cost) (weight ?b))
        (:action go :parameters (?r ?s - room) :precondition (in ?r)
          :effect (and (not (in ?r)) (in ?s) (increase (total-cost) 2)))
        (:action pick :parameters (?h - hand ?b - ball ?r - room)
          :precondition (and (in ?r) (at ?b ?r) (free ?h) (or (not (slippery ?b)) (forall (?g - hand) (free ?g))))
          :effect (and (holds ?h ?b) (not (at ?b ?r)) (not (free ?h)) (increase (total-cost) (weight ?b))))
        (:action drop :parameters (?h - hand ?b - ball ?r - room) :precondition (and (in ?r) (holds ?h ?b))
          :effect (and (at ?b ?r) (free ?h) (not (holds ?h ?b)) (increase (total-cost) 1))))";
    let mut rng = Rng::with_seed(seed);
    let odd = ["", "(slippery a)", "(slippery a) (slippery b)"][rng.usize(..3)];
    let goal = [
        "(at end (forall (?b - ball) (at ?b t)))",
        "(at end (and (at a t) (at b t)))",
        "(sometime (and (forall (?b - ball) (at ?b t)) (next (sometime (at c s)))))",
        "(and (sometime (holds l a)) (at end (and (at b t) (at c t))))",
        "(and (at-most-once (in t)) (at end (exists (?b - ball) (at ?b t))))",
    ][rng.usize(..5)];
    let problem = format!(
        "(define (problem p) (:domain d) (:objects s t - room a b c - ball l r - hand)
           (:init (in s) (at a s) (at b s) (at c {}) (free l) (free r) {odd} (= (total-cost) 0)
                  (= (weight a) 1) (= (weight b) {}) (= (weight c) 1))
           (:goal {goal}) (:metric minimize (total-cost)))",
        ["s", "s", "t"][rng.usize(..3)],
        [1, 1, 4][rng.usize(..3)],
    );
    Trial::of(seed, Case { domain: domain.into(), problem })
}

/// Every state of a product, and what a cheapest plan from each costs.
fn distances(product: &Product<'_>) -> Option<(Interner<Word>, Vec<Option<Cost>>)> {
    let (mut states, mut incoming) = (Interner::default(), vec![Vec::new()]);
    let (mut actions, mut next, mut from) = (Vec::new(), Vec::new(), 0);
    states.intern(&product.start);
    while from < states.len() {
        let state = states.get(from).to_vec();
        product.task.applicable(&state, &mut actions);
        for &action in &actions {
            if product.successor(&state, action, &mut next) {
                let (to, _) = states.intern(&next);
                incoming.resize(states.len(), Vec::new());
                incoming[to].push((from, product.step_cost(&state, action)));
            }
        }
        from += 1;
        if states.len() > MAX_STATES {
            return None;
        }
    }
    let goals = (0..states.len()).filter(|&state| product.is_goal(states.get(state)));
    let mut queue: BinaryHeap<_> = goals.map(|state| Reverse((0, state))).collect();
    let mut found = vec![None; states.len()];
    while let Some(Reverse((distance, state))) = queue.pop() {
        if found[state].is_none() {
            found[state] = Some(distance);
            queue.extend(
                incoming[state].iter().map(|&(from, cost)| Reverse((distance + cost, from))),
            );
        }
    }
    Some((states, found))
}

fn has_plan(trial: &Trial, goal: &Goal) -> Option<bool> {
    let (space, nodes) = exhaustive::whole(&trial.task.model, goal)?;
    Some(exhaustive::cheapest(&trial.task.model, &space, &nodes).is_some())
}

fn check_product(trial: &Trial, product: &Product<'_>, control: &Control) {
    let Some((states, distances)) = distances(product) else { return };
    let about = format!("seed {}\n{}", trial.seed, trial.case);
    assert_eq!(Some(distances[0].is_some()), has_plan(trial, &trial.goal), "{about}");

    if let Some(mut orbits) = Orbits::find(product, u64::MAX, control).unwrap() {
        let mut firsts = Vec::new();
        for (state, distance) in distances.iter().enumerate() {
            match firsts.get(orbits.number(states.get(state))) {
                Some(first) => {
                    assert_eq!(first, distance, "a false symmetry: {about}");
                    control.mark("symmetric states");
                }
                None => firsts.push(*distance),
            }
        }
    }

    // One prover answers for several states, as it does for a policy.
    let (prover, mut rng) = (Prover::default(), Rng::with_seed(trial.seed));
    for state in [rng.usize(..states.len()), 0, rng.usize(..states.len())] {
        let mut inquiry = Inquiry::new(states.get(state));
        let mut turns = (0..14).map(|turn| inquiry.advance(&prover, product, 100 << turn, control));
        let is_proved = turns.any(|turn| turn.unwrap());
        assert!(!is_proved || distances[state].is_none(), "a false proof: {about}");
    }
    if let Some(proof) = prover.why(product, &product.start, PLENTY, control) {
        let conjuncts = proof.origins.iter().map(|&origin| trial.goal.conjuncts[origin].clone());
        let blamed = Goal { conjuncts: conjuncts.collect() };
        assert_ne!(has_plan(trial, &blamed), Some(true), "{proof:?}: {about}");
        control.mark(if blamed.conjuncts.len() < trial.goal.conjuncts.len() {
            "some blamed"
        } else {
            "all blamed"
        });
    }

    let (subject, mut tables) =
        (prover.subject(product, control).unwrap(), Saturated::new(product));
    let (mut refinement, end) =
        (Refinement::new(subject, Aim::Estimates, &product.start), control.work() + PLENTY);
    while let Some(table) = refinement.next(subject, end, control).unwrap() {
        tables.add(table, control).unwrap();
    }
    tables.prepare(&product.start, 10_000, control).unwrap();
    let relaxation = Relaxation::new(product, control).unwrap();
    let cost = |action: ActionId| product.task.actions[action].cost;
    let mut lm_cut = LmCut::with_costs(product, &relaxation, relaxation.acceptance.clone(), cost);
    for (state, &distance) in distances.iter().enumerate() {
        let state = states.get(state);
        let is_dead = prover.dead_ends.contains(product, state, control).unwrap();
        assert!(!is_dead || distance.is_none(), "a false dead end: {about}");
        let literals = FactId::all(product.task.facts.len())
            .map(|fact| Literal::new(fact, Literal::new(fact, true).holds(state)));
        let is_apart =
            |a| literals.clone().any(|b| subject.pairs.is_some_and(|own| own.are_apart(a, b)));
        assert!(!literals.clone().any(is_apart), "a false mutex: {about}");
        let heuristics: [&mut dyn Heuristic; 2] = [&mut tables, &mut lm_cut];
        let estimates = heuristics.map(|heuristic| {
            assert!(heuristic.is_admissible() && heuristic.is_safe());
            heuristic.evaluate(state, control).unwrap().unwrap_or(Cost::MAX)
        });
        assert!(
            estimates.iter().all(|&own| own <= distance.unwrap_or(Cost::MAX)),
            "{estimates:?} {distance:?}: {about}"
        );
        if distance.is_some() && estimates[0] != estimates[1] {
            control.mark(if estimates[0] > estimates[1] { "tables ahead" } else { "LM-cut ahead" });
        }
    }
}

fn force(trial: &Trial, coverage: &mut Coverage) {
    let probe = Arc::new(Probe { seed: Some(trial.seed), ..Probe::default() });
    let control = &Control::start(Supervision { probe: Some(probe.clone()), ..Default::default() });
    let (task, start) = trial.task.grounded(&trial.task.model.init, &trial.goal, control).unwrap();
    // Now and then the larger factors are lazy, which no pattern can hold.
    let budget = |shape: &Shape| match Budget::for_planning(shape) {
        usual if trial.seed.is_multiple_of(5) => Budget { states: 3, ..usual },
        usual => usual,
    };
    if let Ok(product) = Product::within(&task, &trial.goal, &start, budget, control).unwrap() {
        check_product(trial, &product, control);
    }
    probe.reached.lock().unwrap().keys().for_each(|path| coverage.count(path));
}

const ABSTRACTIONS: [&str; 6] = [
    "proof by projection",
    "dead end of a projection",
    "projection suspended",
    "projection cut short",
    "cost partition kept",
    "tables ahead",
];

#[test]
fn abstractions_are_right_about_every_state_of_random_tasks() {
    let mut coverage = Coverage::default();
    for seed in seeds(400) {
        let features = Features {
            numbers: seed % 3 == 0,
            whole_language: seed % 4 == 0,
            ..Features::default()
        };
        Trial::random(seed, features).inspect(|trial| force(trial, &mut coverage));
    }
    coverage.assert_reached(&ABSTRACTIONS);
}

#[test]
fn abstractions_are_right_about_every_state_of_three_blocks() {
    let mut coverage = Coverage::default();
    seeds(150).filter_map(blocks).for_each(|trial| force(&trial, &mut coverage));
    let more = ["proof by pairs", "some blamed", "projection abandoned", "LM-cut ahead"];
    coverage.assert_reached(&[&ABSTRACTIONS[..], &more].concat());
}

#[test]
fn symmetric_states_are_equally_far_and_optima_stay() {
    let mut coverage = Coverage::default();
    for trial in seeds(30).filter_map(balls) {
        force(&trial, &mut coverage);
        trial.check(&Options::new().quality(Quality::Optimal), None, &mut coverage);
        trial.check(&Options::new(), Some(trial.seed), &mut coverage);
    }
    coverage.assert_reached(&[
        "symmetric states",
        "symmetric state dropped",
        "step advanced",
        "step eliminated",
    ]);
}

#[test]
fn runs_with_the_prover_and_the_tables_agree_with_exhaustive_search() {
    let mut coverage = Coverage::default();
    for trial in seeds(150).filter_map(blocks) {
        let strategy = if trial.seed % 2 == 0 { Strategy::Auto } else { Strategy::Product };
        let options = Options::new().strategy(strategy);
        trial.check(&options, Some(trial.seed), &mut coverage);
        trial.check(&options.clone().jobs(2), None, &mut coverage);
        trial.check(&options.clone().quality(Quality::Optimal), Some(!trial.seed), &mut coverage);
        trial.check(&options.quality(Quality::Anytime), None, &mut coverage);
    }
    coverage.assert_reached(&[
        "proof by pairs",
        "proof by projection",
        "dead end of a projection",
        "side by side",
        "traces paused",
        "product search suspended",
        "subproblem posed again",
        "bound met without search",
        "upper bound is the optimum",
        "landmarks inherited",
        "successor beyond the bound",
        "cost partition kept",
    ]);
}
