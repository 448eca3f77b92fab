//! Policies and their proofs, against fixpoints over the whole product.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::exhaustive::Node;
use super::generate::{Case, FUTURE, Features};
use super::trial::{Coverage, Trial, seeds};
use crate::api::{Options, Status};
use crate::base::control::{Control, Supervision};
use crate::base::probe::Probe;
use crate::check::policy::{Branch, Controller, ControllerNode, Judgement, Kind, condition, prove};
use crate::check::world::World;
use crate::pddl::{GroundAtom, write};
use crate::tide::Strategy;

/// The vertices that are `done`, or have a move within `safe` that gets nearer to those: by all its
/// outcomes for a strong policy, else by one.
fn attractor(moves: &[&[Vec<usize>]], done: &[bool], safe: &[bool], kind: Kind) -> Vec<bool> {
    let mut wins = done.to_vec();
    loop {
        let nears = |targets: &Vec<usize>| match kind {
            Kind::Strong => targets.iter().all(|&to| wins[to]),
            Kind::StrongCyclic => {
                targets.iter().all(|&to| safe[to]) && targets.iter().any(|&to| wins[to])
            }
        };
        let more: Vec<_> =
            (0..wins.len()).map(|at| wins[at] || moves[at].iter().any(nears)).collect();
        if more == wins {
            return wins;
        }
        wins = more;
    }
}

/// Whether vertex zero has a policy.
pub fn is_won(moves: &[&[Vec<usize>]], done: &[bool], kind: Kind) -> bool {
    let mut safe = vec![true; done.len()];
    loop {
        let wins = attractor(moves, done, &safe, kind);
        if wins == safe {
            return wins[0];
        }
        safe = wins;
    }
}

/// Follows every execution on the product that is written out.
pub fn is_valid(trial: &Trial, controller: &Controller) -> bool {
    let (model, space) = (&trial.task.model, &trial.space);
    let (mut pairs, mut moves, mut done) = (vec![(controller.start, 0)], Vec::new(), Vec::new());
    let mut numbers = FxHashMap::from_iter([(pairs[0], 0)]);
    while let Some(&(node, at)) = pairs.get(moves.len()) {
        let (Node { state, verdict, moves: targets }, action) =
            (&trial.nodes[at], controller.nodes[node].action.as_ref());
        let taken = space.moves[*state].iter().position(|own| Some(&own.text(model)) == action);
        let mut next = Vec::new();
        for &to in taken.and_then(|taken| targets.get(taken)).into_iter().flatten() {
            let after = &space.states[trial.nodes[to].state];
            let holds = |text: &str| Ok(after.holds(&condition(model, text)?, &[], None));
            let Some(node) = controller.follow(node, holds).unwrap() else { return false };
            next.push(*numbers.entry((node, to)).or_insert_with(|| {
                pairs.push((node, to));
                pairs.len() - 1
            }));
        }
        moves.push(Vec::from_iter((!next.is_empty()).then_some(next)));
        done.push(action.is_none() && verdict.is_some());
    }
    is_won(&Vec::from_iter(moves.iter().map(Vec::as_slice)), &done, controller.kind)
}

/// Changes one thing, which mostly makes the policy invalid or leaves its nodes in doubt.
fn mutate(trial: &Trial, controller: &mut Controller, rng: &mut Rng) {
    let (model, space, count) = (&trial.task.model, &trial.space, controller.nodes.len());
    let state = rng.usize(..space.states.len());
    let atom = rng.choice(&space.states[state].atoms).map(|(predicate, arguments)| {
        write::ground_atom(
            model,
            &GroundAtom { predicate: *predicate, arguments: arguments.clone() },
        )
    });
    let (node, to) = (&mut controller.nodes[rng.usize(..count)], rng.usize(..count));
    match (rng.u8(..7), rng.usize(..node.next.len().max(1))) {
        (0, _) => controller.kind = Kind::Strong,
        (1, _) => *node = ControllerNode { action: None, next: Vec::new() },
        (2, _) if !space.moves[state].is_empty() => {
            node.action = rng.choice(&space.moves[state]).map(|own| own.text(model));
            node.next.push(Branch { when: Vec::new(), to });
        }
        _ if node.next.is_empty() => {}
        (3, at) => node.next[at].to = to,
        (4, at) => node.next[at].when.extend(atom),
        (5, at) => node.next.insert(at, Branch { when: Vec::from_iter(atom), to }),
        (_, at) => {
            let same = Branch { when: Vec::from_iter(atom), to: node.next[at].to };
            node.next.insert(at, same);
        }
    }
}

fn check_proofs(trial: &Trial, controller: &Controller, coverage: &mut Coverage) {
    let (mut rng, model) = (Rng::with_seed(trial.seed), &trial.task.model);
    for _ in 0..4 {
        let mut mutant = controller.clone();
        (0..rng.u8(1..4)).for_each(|_| mutate(trial, &mut mutant, &mut rng));
        let probe = std::sync::Arc::new(Probe::default());
        let control =
            Control::start(Supervision { probe: Some(probe.clone()), ..Default::default() });
        let world = World::new(model, &model.init, &control).unwrap();
        let context = || format!("seed {}\n{}\n{}", trial.seed, mutant.json(), trial.case);
        let judgement = prove(&mutant, mutant.start, &world, &trial.goal);
        let is_accepted = match judgement.unwrap_or_else(|error| panic!("{error}\n{}", context())) {
            Judgement::Valid => true,
            Judgement::Invalid(_) => false,
            Judgement::Undecided(reason) => panic!("{reason}\n{}", context()),
        };
        assert_eq!(is_accepted, is_valid(trial, &mutant), "{}", context());
        coverage.count(if is_accepted { "valid mutant" } else { "invalid mutant" });
        probe.reached.lock().unwrap().keys().for_each(|path| coverage.count(path));
    }
}

fn check(trial: &Trial, kind: Kind, shrinking: Option<u64>, coverage: &mut Coverage) {
    let Trial { seed, case, nodes, .. } = trial;
    let strategy = if seed % 4 == 0 { Strategy::Product } else { Strategy::Auto };
    let options = Options { strong: kind == Kind::Strong, ..Options::new().strategy(strategy) };
    let outcome = trial.run(&options, shrinking, coverage);
    let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}, {kind:?}: {error}\n{case}"));
    let moves: Vec<_> = nodes.iter().map(|node| &node.moves[..]).collect();
    let done: Vec<_> = nodes.iter().map(|node| node.verdict.is_some()).collect();
    let expected = if is_won(&moves, &done, kind) { Status::Solved } else { Status::Unsolvable };
    assert_eq!(outcome.status, expected, "seed {seed}, {kind:?}\n{case}");
    if let Some(policy) = outcome.policy {
        assert!(is_valid(trial, policy.controller()), "seed {seed}: {policy}\n{case}");
        assert_eq!(policy.is_strong(), kind == Kind::Strong);
        coverage.count(kind.name());
        return check_proofs(trial, policy.controller(), coverage);
    }
    let is_lucky = attractor(&moves, &done, &vec![true; done.len()], Kind::StrongCyclic)[0];
    let blame = outcome.blame.map(|blame| blame.to_string()).unwrap_or_default();
    assert_eq!(
        blame.contains("though a lucky execution"),
        is_lucky,
        "seed {seed}: {blame}\n{case}"
    );
    if is_lucky && kind == Kind::StrongCyclic {
        assert!(blame.contains("has an outcome"), "seed {seed}: {blame}\n{case}");
        coverage.count("only luck");
    }
}

/// A propositional task in which most actions have several outcomes, so that policies have many
/// branches and loops.
fn branching_case(seed: u64) -> Case {
    let rng = &mut Rng::with_seed(seed);
    fn literals(rng: &mut Rng, counts: std::ops::Range<usize>) -> String {
        let mut literal = |_| match (rng.usize(..7), rng.usize(..5)) {
            (atom, 0..3) => format!("(p{atom}) "),
            (atom, _) => format!("(not (p{atom})) "),
        };
        let all: Vec<_> = (0..counts.end).map(&mut literal).collect();
        format!("(and {})", all[..rng.usize(counts)].concat())
    }
    let mut domain =
        String::from("(define (domain d) (:predicates (p0) (p1) (p2) (p3) (p4) (p5) (p6))");
    for action in 0..rng.usize(6..12) {
        let outcomes: String = (0..rng.usize(1..4)).map(|_| literals(rng, 0..3)).collect();
        let [needs, always, condition, then] =
            [0..3, 1..2, 1..2, 0..2].map(|own| literals(rng, own));
        domain += &format!(
            "\n(:action a{action} :precondition {needs} \
             :effect (and {always} (oneof {outcomes} (when {condition} {then}))))"
        );
    }
    let mut goal = format!("(eventually {})", literals(rng, 2..5));
    for _ in 0..rng.usize(..3) {
        let (name, operands) = FUTURE[rng.usize(..FUTURE.len())];
        let operands: String = (0..operands).map(|_| literals(rng, 1..3)).collect();
        goal += &format!("({name} {operands})");
    }
    let init: String = (0..7).filter(|_| rng.bool()).map(|atom| format!("(p{atom})")).collect();
    let problem = format!("(define (problem p) (:domain d) (:init {init}) (:goal (and {goal})))");
    Case { domain: domain + ")", problem }
}

fn agrees(trials: impl Iterator<Item = Trial>, paths: &[&str]) {
    let mut coverage = Coverage::default();
    for trial in trials.filter(|trial| trial.task.model.is_nondeterministic()) {
        for kind in [Kind::StrongCyclic, Kind::Strong] {
            check(&trial, kind, Some(trial.seed), &mut coverage);
            check(&trial, kind, None, &mut coverage);
        }
    }
    let usual = ["strong-cyclic", "strong", "only luck", "valid mutant", "invalid mutant"];
    coverage.assert_reached(&[&usual, paths].concat());
}

const OUTCOMES: Features =
    Features { outcomes: true, whole_language: true, numbers: false, preferences: false };

#[test]
fn policies_agree_with_exhaustive_fixpoints() {
    let paths = [
        "dead end generalized",
        "dead end searched out",
        "dead end spread",
        "directed repair",
        "policy link broken",
        "policy node discarded",
        "policy plan replayed",
        "policy proof refined",
        "strong policy needs another action",
        "policy proof by executions",
    ];
    agrees(seeds(500).filter_map(|seed| Trial::of(seed, branching_case(seed))), &paths);
}

#[test]
fn policies_of_lifted_tasks_agree_with_exhaustive_fixpoints() {
    let trials = seeds(300).filter_map(|seed| Trial::random(seed, OUTCOMES));
    agrees(trials, &["dead end generalized", "policy proof refined"]);
}

#[test]
fn policies_with_numbers_agree_with_exhaustive_fixpoints() {
    let features = Features { numbers: true, ..OUTCOMES };
    agrees(seeds(700).filter_map(|seed| Trial::random(seed, features)), &["dead end generalized"]);
}
