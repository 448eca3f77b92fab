//! Fast Downward, which `planners install` must have fetched, and `compile`.

use std::sync::Arc;

use fastrand::Rng;

use super::exhaustive;
use super::generate::{Case, Features};
use super::trial::{Coverage, Trial, seeds};
use crate::api::{Options, Status};
use crate::base::control::{Control, Supervision};
use crate::base::error::ErrorKind;
use crate::base::probe::Probe;
use crate::external;
use crate::tide::{Quality, Strategy};

const LANGUAGE: Features =
    Features { numbers: false, outcomes: false, preferences: false, whole_language: true };

fn trials(count: u64, features: Features) -> impl Iterator<Item = Trial> {
    seeds(count).filter_map(move |seed| Trial::random(seed, features))
}

/// As [`Trial::check`], except that a run with a cut-down monitor may claim less.
fn check(trial: &Trial, options: &Options, shrinking: Option<u64>, coverage: &mut Coverage) {
    let Trial { seed, case, task, space, nodes, .. } = trial;
    let cuts = |coverage: &Coverage| coverage.0.get("cut-down monitor").copied();
    let (before, result) = (cuts(coverage), trial.run(options, shrinking, coverage));
    let is_cut = cuts(coverage) != before;
    let outcome = match result {
        Err(error) if is_cut && error.kind() == ErrorKind::Unsupported => return,
        result => result.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}")),
    };
    // The answer is right all the same, but a way to mislead the translator has been left open.
    assert!(!coverage.0.contains_key("translator refuted"), "seed {seed}\n{case}");
    if is_cut && outcome.status == Status::Unknown {
        return coverage.count("claims less");
    }
    let least = exhaustive::cheapest(&task.model, space, nodes);
    let expected = if least.is_some() { Status::Solved } else { Status::Unsolvable };
    assert_eq!(outcome.status, expected, "seed {seed}\n{case}");
    if outcome.stats.planner_calls > 0 {
        coverage.count(if least.is_some() { "solved" } else { "unsolvable" });
    }
    let Some(plan) = outcome.plan else { return };
    let value = trial.metric(plan.steps());
    assert!(value.is_some(), "seed {seed}: no plan: {plan}\n{case}");
    if options.settings.quality == Quality::Optimal {
        assert_eq!(value, least, "seed {seed}: {plan}\n{case}");
    }
}

fn options(planner: &str, seed: u64) -> Options {
    let options = Options::new().planner_named(planner);
    match seed % 3 {
        0 => options.strategy(Strategy::Product),
        1 => options.quality(Quality::Optimal),
        _ => options,
    }
}

#[test]
fn the_search_of_fast_downward_agrees() {
    let mut coverage = Coverage::default();
    for trial in trials(450, LANGUAGE) {
        check(&trial, &options("fd-lama-sas", trial.seed), Some(trial.seed), &mut coverage);
    }
    coverage.assert_reached(&["solved", "unsolvable", "cut-down monitor", "costs too large"]);
}

#[test]
fn the_translator_of_fast_downward_agrees() {
    let mut coverage = Coverage::default();
    for trial in trials(120, LANGUAGE) {
        // An optimal search does without the translator.
        let options = options("fd-lama", trial.seed).quality(Quality::First);
        check(&trial, &options, Some(trial.seed), &mut coverage);
    }
    coverage.assert_reached(&["solved", "unsolvable", "veiled delete", "shared effects"]);
}

/// A task that is dense in what Fast Downward misreads, with a goal that leaves it all the work.
fn treacherous(seed: u64) -> Case {
    let mut rng = Rng::with_seed(seed);
    let mut pick = |choices: &[&'static str]| choices[rng.usize(..choices.len())];
    let domain = format!(
        "(define (domain d) (:types none) (:constants a b c)
          (:predicates (at ?x) (link ?x ?y) (rested) (on ?x) (live ?x))
          (:derived (live ?x) {})
          (:action move :parameters (?x ?y) :precondition (and (at ?x) (link ?x ?y))
            :effect (and (not (at ?x)) (at ?y) {}))
          (:action off :parameters (?x) :precondition (and {}) :effect (not (on ?x))))",
        pick(&[
            "(or (on ?x) (exists (?y) (and (link ?y ?x) (live ?y))))",
            "(and (on ?x) (forall (?y) (imply (link ?y ?x) (live ?y))))",
        ]),
        pick(&["(when (at ?y) (rested))", "(when (at ?y) (on ?y))", "(rested)"]),
        pick(&["", "(at ?x)", "(not (exists (?n - none) (and)))", "(forall (?n - none) (or))"]),
    );
    let facts = ["(link a a)", "(link a b)", "(link b b)", "(link b c)", "(on a)", "(on b)"];
    let init = facts.map(|fact| pick(&[fact, fact, ""])).join(" ");
    let wishes = ["(at b)", "(at c)", "(rested)", "(live b)", "(not (live a))", "(not (live b))"];
    let goal = [pick(&wishes), pick(&wishes)].join(" ");
    let problem =
        format!("(define (problem p) (:domain d) (:init (at a) {init}) (:goal (and {goal})))");
    Case { domain, problem }
}

#[test]
fn fast_downward_is_not_misled() {
    let mut coverage = Coverage::default();
    for trial in seeds(80).filter_map(|seed| Trial::of(seed, treacherous(seed))) {
        for planner in ["fd-lama", "fd-lama-sas"] {
            let options = Options::new().planner_named(planner).strategy(Strategy::Product);
            check(&trial, &options, Some(trial.seed), &mut coverage);
        }
    }
    coverage.assert_reached(&["solved", "veiled delete"]);
}

#[test]
fn a_compiled_task_has_the_same_cheapest_plan() {
    let mut coverage = Coverage::default();
    let numeric = Features { numbers: true, ..LANGUAGE };
    for trial in trials(150, LANGUAGE).chain(trials(150, numeric)) {
        let Trial { seed, case, task, goal, space, nodes } = &trial;
        let probe = Arc::new(Probe { seed: Some(*seed), ..Probe::default() });
        let control = Control::start(Supervision { probe: Some(probe), ..Supervision::default() });
        let (ground, _) = task.grounded(&task.model.init, goal, &control).unwrap();
        // A shrunk budget may leave an automaton too large.
        let Ok(files) = external::compile(&ground, goal, seed % 2 == 0, &control) else { continue };
        let compiled = Case { domain: files.domain, problem: files.problem };
        let Some(compiled) = Trial::of(*seed, compiled) else { continue };
        let run = compiled.run(&Options::new().quality(Quality::Optimal), Some(0), &mut coverage);
        let found = run.unwrap().plan.map(|plan| trial.metric(plan.steps()));
        let least = exhaustive::cheapest(&task.model, space, nodes);
        coverage.count(if least.is_some() { "solved" } else { "unsolvable" });
        assert_eq!(found, least.map(Some), "seed {seed}\n{case}\n{}", compiled.case);
    }
    coverage.assert_reached(&["solved", "unsolvable"]);
}
