//! Missions: random steps and observations, with verdicts and plans checked after each.

use std::sync::Arc;

use super::exhaustive::{self, Judge, MAX_STATES};
use super::generate::{Features, Generator};
use super::policies::{is_valid, is_won};
use super::space::{Space, State};
use super::trial::{Coverage, Trial, seeds};
use crate::api::{Mission, Options, Status, Verdict};
use crate::base::probe::Probe;
use crate::check::policy::Kind;
use crate::pddl::{Binding, GroundAtom, Number, ObjectId, PredicateId, Snapshot, write};
use crate::tide::Quality;

const EVENTS: usize = 8;

/// A mission, and the same history by the plainest reading.
struct Walk {
    /// Its space and nodes are those from the current state.
    trial: Trial,
    mission: Mission,
    judge: Judge,
    /// Where the judge is before it reads the current state.
    before: Vec<usize>,
    last: Option<(String, Binding)>,
    log: Vec<String>,
}

impl Walk {
    fn now(&mut self, state: &State) -> Vec<usize> {
        let last = self.last.as_ref().map(|(name, arguments)| (&**name, &arguments[..]));
        let letters = self.judge.letters(state, last);
        self.judge.read(&self.before, &letters)
    }

    /// `None` if there is too much to search out from there.
    fn arrive(&mut self, state: State) -> Option<()> {
        let at = self.now(&state);
        self.trial.space = Space::explore(&self.trial.task.model, state, MAX_STATES)?;
        self.trial.nodes = exhaustive::product(&self.trial.space, &mut self.judge, at)?;
        Some(())
    }

    /// Takes the next step of the plan or, now and then, any that applies.
    fn step(&mut self, generator: &mut Generator) -> Option<()> {
        let (model, space) = (&self.trial.task.model, &self.trial.space);
        let planned = self.mission.next_action().filter(|_| generator.rng.usize(..4) > 0);
        let moves = &space.moves[0];
        let taken = moves.iter().find(|own| Some(&*own.text(model)) == planned);
        let taken = taken.or_else(|| generator.rng.choice(moves))?;
        let (text, last) = (taken.text(model), (taken.name.clone(), taken.arguments.clone()));
        let (state, next) = (
            space.states[0].clone(),
            space.states[generator.rng.choice(&taken.outcomes)?.0].clone(),
        );
        self.mission.step(&text).unwrap();
        self.log.push(text);
        // Only as much is told of the outcome as the mission asks for.
        while let Some(asked) = generator.rng.choice(self.mission.awaited()) {
            let name = |(predicate, arguments): &(PredicateId, Binding)| {
                write::call(model, &model.predicates.names()[*predicate], arguments)
            };
            let holds = next.atoms.iter().any(|atom| name(atom) == *asked);
            let fact = if holds { asked.clone() } else { format!("(not {asked})") };
            self.mission.observe([&fact]).unwrap();
            self.log.push(format!("(:observe {fact})"));
        }
        (self.before, self.last) = (self.now(&state), Some(last));
        self.arrive(next)
    }

    /// Changes any atom, a static one too, or a number.
    fn observe(&mut self, generator: &mut Generator) -> Option<()> {
        let (model, rng) = (&self.trial.task.model, &mut generator.rng);
        let State { mut atoms, mut values } = self.trial.space.states[0].clone();
        let (name, arity) = rng.choice([
            ("at", 1),
            ("p", 1),
            ("q", 0),
            ("link", 2),
            ("x", 0),
            ("y", 0),
            ("toll", 1),
        ])?;
        let arguments =
            Vec::from_iter((0..arity).map(|_| ObjectId::new(rng.usize(..model.objects.len()))));
        let text = write::call(model, name, &arguments);
        let fact = match (model.predicate(name), rng.usize(..3)) {
            (Some(predicate), _) if atoms.remove(&(predicate, arguments.clone())) => {
                format!("(not {text})")
            }
            (Some(predicate), _) => atoms.insert((predicate, arguments)).then_some(text)?,
            (None, value) => {
                values.set(model.function(name)?, arguments, Number::from_integer(value.into()));
                format!("(= {text} {value})")
            }
        };
        self.mission.observe([&fact]).unwrap();
        self.log.push(format!("(:observe {fact})"));
        let atoms =
            atoms.into_iter().map(|(predicate, arguments)| GroundAtom { predicate, arguments });
        self.arrive(State::of(model, &Snapshot { atoms: atoms.collect(), values }))
    }

    fn check(&mut self, is_optimal: bool, coverage: &mut Coverage) {
        let Trial { seed, case, task, space, nodes, .. } = &self.trial;
        let place = format!("seed {seed}\n{case}\n{}", self.log.join("\n"));
        let least = exhaustive::cheapest(&task.model, space, nodes);
        let verdict = self.mission.verdict();
        assert_eq!(verdict == Verdict::Satisfied, nodes[0].verdict.is_some(), "{place}");
        if verdict == Verdict::Violated {
            assert!(least.is_none() && self.mission.reason().is_some(), "{place}");
            coverage.count("violated");
        }
        let outcome = self.mission.plan().unwrap_or_else(|error| panic!("{error}\n{place}"));
        let is_solvable = least.is_some() && {
            let moves = Vec::from_iter(nodes.iter().map(|node| &node.moves[..]));
            is_won(
                &moves,
                &Vec::from_iter(nodes.iter().map(|node| node.verdict.is_some())),
                Kind::StrongCyclic,
            )
        };
        let expected = if is_solvable { Status::Solved } else { Status::Unsolvable };
        assert_eq!(outcome.status, expected, "{place}");
        coverage.count(match (outcome.is_reused(), is_solvable) {
            (true, _) => "reused",
            (_, true) => "solved",
            (_, false) => "unsolvable",
        });
        if let Some(policy) = &outcome.policy {
            assert!(is_valid(&self.trial, policy.controller()), "{policy}\n{place}");
            coverage.count("policy");
        }
        let Some(plan) = outcome.plan else { return };
        let value = self.trial.metric(plan.steps());
        assert!(value.is_some(), "no plan: {plan}\n{place}");
        if is_optimal || plan.is_optimal() {
            assert_eq!((value, plan.is_optimal()), (least, true), "{plan}\n{place}");
            coverage.count("optimal");
        }
    }
}

fn walk(trial: Trial, features: Features, coverage: &mut Coverage) -> Option<()> {
    let (seed, is_optimal) = (trial.seed, trial.seed.is_multiple_of(3) && !features.outcomes);
    let probe = Arc::new(Probe { seed: Some(seed), ..Probe::default() });
    let mut options =
        Options::new().quality(if is_optimal { Quality::Optimal } else { Quality::Shortened });
    options.supervision.probe = Some(probe.clone());
    let mission = trial.task.mission(&trial.task.problem_goal().unwrap(), &options).unwrap();
    let judge = Judge::new(&trial.task.model, &trial.goal)?;
    let mut walk =
        Walk { before: judge.start(), trial, mission, judge, last: None, log: Vec::new() };
    let generator = &mut Generator::new(!seed, features);
    for _ in 0..EVENTS {
        if generator.rng.usize(..3) > 0 {
            walk.check(is_optimal, coverage);
        }
        let went = if generator.rng.usize(..3) > 0 {
            walk.step(generator)
        } else {
            walk.observe(generator)
        };
        if went.is_none() {
            break;
        }
    }
    probe.reached.lock().unwrap().keys().for_each(|path| coverage.count(path));
    Some(())
}

fn agrees(tasks: u64, features: Features, paths: &[&str]) {
    let mut coverage = Coverage::default();
    // Most random tasks have no plan, or the empty one, and those show little here.
    let is_telling = |Trial { seed, task, space, nodes, .. }: &Trial| {
        seed % 10 == 0
            || nodes[0].verdict.is_none()
                && exhaustive::cheapest(&task.model, space, nodes).is_some()
    };
    for trial in seeds(tasks).filter_map(|seed| Trial::random(seed, features)).filter(is_telling) {
        walk(trial, features, &mut coverage);
    }
    let always = ["solved", "unsolvable", "reused", "grounded again"];
    coverage.assert_reached(&[&always, paths].concat());
}

#[test]
fn missions_agree_with_exhaustive_search() {
    let features = Features { whole_language: true, ..Features::default() };
    agrees(300, features, &["violated", "optimal", "repaired", "beyond repair"]);
}

#[test]
fn missions_with_numbers_agree_with_exhaustive_search() {
    agrees(200, Features { numbers: true, ..Features::default() }, &["optimal", "repaired"]);
}

#[test]
fn missions_with_preferences_agree_with_exhaustive_search() {
    agrees(100, Features { preferences: true, ..Features::default() }, &["optimal"]);
}

#[test]
fn missions_with_outcomes_agree_with_exhaustive_fixpoints() {
    agrees(150, Features { outcomes: true, ..Features::default() }, &["policy"]);
}
