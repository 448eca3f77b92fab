//! Plans that never end, against a search of the whole product with the tableaus.

use rustc_hash::FxHashMap;

use super::generate::{BOUNDED, Case, FUTURE, Features, Generator, PAST};
use super::space::{Last, Space, State};
use super::tableau::{Cell, Memory, Tableau};
use super::trial::{Coverage, Trial, seeds};
use crate::api::{Options, Past, Run, Status};
use crate::automaton::Vigil;
use crate::base::control::Control;
use crate::check::lasso;
use crate::check::read::Step;
use crate::check::world::World;
use crate::pddl::{Formula, FunctionId, Node};

/// Larger products are skipped.
const MAX_NODES: usize = 3_000;

fn case(seed: u64, numbers: bool) -> Case {
    let features = Features { numbers, whole_language: true, ..Features::default() };
    let generator = &mut Generator::new(seed, features);
    let (domain, init) = (generator.domain(), generator.init());
    let mut operators = [FUTURE, FUTURE, PAST, BOUNDED].concat();
    operators.retain(|own| own.0 != "final");
    let mut conjuncts = String::new();
    for _ in 0..generator.rng.usize(1..4) {
        let [p, q] = [0, 0].map(|_| {
            let depth = generator.rng.usize(..4) / 2;
            generator.formula(&operators, depth)
        });
        conjuncts += &match generator.rng.usize(..8) {
            0 | 1 => format!("(always (eventually {p}))"),
            2 => format!(
                "(always (eventually {0})) (always (eventually (not {0})))",
                generator.fluent()
            ),
            3 => format!("(always (imply {p} (eventually {q})))"),
            4 => format!("(eventually (always {p}))"),
            5 => format!("(always {})", generator.formula(&operators, 2)),
            _ => format!("(next {})", generator.formula(&operators, 3)),
        };
    }
    let metric = if generator.rng.bool() { "(:metric minimize (total-cost))" } else { "" };
    let problem = format!("(define (problem p) (:init {init}) (:goal (and {conjuncts})) {metric})");
    Case { domain, problem }
}

/// Whether some infinite path from node zero of a graph satisfies the tableau. `moves` gives the
/// successors of a node, each with its letter.
fn has_fair_path(
    tableau: &Tableau,
    first: &[bool],
    moves: impl Fn(usize) -> Vec<(usize, Vec<bool>)>,
) -> Option<bool> {
    let mut nodes = Vec::from_iter(tableau.guesses(None, first).into_iter().map(|own| (0, own)));
    let mut numbers = FxHashMap::<(usize, (Memory, u128)), usize>::default();
    let mut edges = Vec::<Vec<usize>>::new();
    while let Some(&(at, (memory, _))) = nodes.get(edges.len()) {
        let mut targets = Vec::new();
        for (to, letter) in moves(at) {
            for guess in tableau.guesses(Some(memory), &letter) {
                targets.push(*numbers.entry((to, guess)).or_insert_with(|| {
                    nodes.push((to, guess));
                    nodes.len() - 1
                }));
            }
        }
        edges.push(targets);
        (nodes.len() <= MAX_NODES).then_some(())?;
    }
    let mut sources = vec![Vec::new(); nodes.len()];
    for (from, targets) in edges.iter().enumerate() {
        targets.iter().for_each(|&to| sources[to].push(from));
    }
    // Emerson and Lei: keep the nodes that lead on to a node where each `until` is not put off.
    let untils = tableau.cells.iter().enumerate().filter_map(|(at, cell)| match cell {
        Cell::Until(_, q) => Some((at, *q)),
        _ => None,
    });
    let mut kept = vec![true; nodes.len()];
    loop {
        let before = kept.clone();
        for (until, q) in untils.clone().chain([(0, 0)]) {
            let is_fair =
                |&at: &usize| nodes[at].1.1 >> until & 1 == 0 || nodes[at].1.1 >> q & 1 == 1;
            let mut pending =
                Vec::from_iter((0..nodes.len()).filter(|&at| kept[at]).filter(is_fair));
            let mut leads = vec![false; nodes.len()];
            while let Some(at) = pending.pop() {
                let new = |&&own: &&usize| kept[own] && !std::mem::replace(&mut leads[own], true);
                pending.extend(sources[at].iter().filter(new));
            }
            kept = leads;
        }
        if kept == before {
            return Some(kept.contains(&true));
        }
    }
}

struct Judge<'a> {
    tableau: Tableau,
    trial: &'a Trial,
}

impl<'a> Judge<'a> {
    fn new(trial: &'a Trial) -> Option<Self> {
        let whole =
            Formula::new(Node::And(trial.goal.formulas().cloned().collect()), Default::default());
        Some(Self { tableau: Tableau::new(&whole, &[], true)?, trial })
    }

    fn letter(&self, state: usize, last: Last<'_>) -> Vec<bool> {
        self.tableau.letter(&self.trial.space.states[state], last)
    }

    /// The state after each of some moves, which are given by number, and its letter.
    fn follow(&self, taken: &[usize]) -> Vec<(usize, Vec<bool>)> {
        let mut trace = vec![(0, self.letter(0, None))];
        for &number in taken {
            let step = &self.trial.space.moves[trace[trace.len() - 1].0][number];
            trace.push((step.outcomes[0].0, self.letter(step.outcomes[0].0, step.last())));
        }
        trace
    }

    /// Whether some infinite continuation of `taken` satisfies the goal.
    fn is_solvable(&self, taken: &[usize]) -> Option<bool> {
        let (trace, Space { moves, .. }) = (self.follow(taken), &self.trial.space);
        has_fair_path(&self.tableau, &trace[0].1, |at| {
            let Some(state) =
                at.checked_sub(trace.len()).or((at == taken.len()).then(|| trace[at].0))
            else {
                return vec![(at + 1, trace[at + 1].1.clone())];
            };
            let targets = moves[state].iter().map(|own| (own.outcomes[0].0, own.last()));
            targets.map(|(to, last)| (trace.len() + to, self.letter(to, last))).collect()
        })
    }

    fn is_plan(&self, taken: &[usize], loop_start: usize) -> Option<bool> {
        let trace = self.follow(taken);
        if !self.comes_back(trace[loop_start].0, trace[taken.len()].0) {
            return Some(false);
        }
        let next = |at| if at == taken.len() { loop_start + 1 } else { at + 1 };
        has_fair_path(&self.tableau, &trace[0].1, |at| vec![(next(at), trace[next(at)].1.clone())])
    }

    /// The space tells apart states that differ in a tally, which nothing reads.
    fn comes_back(&self, one: usize, other: usize) -> bool {
        let (Trial { goal, space, .. }, model) = (self.trial, &self.trial.task.model);
        let tallies = model.tallies(goal.formulas().flat_map(Formula::fluents));
        let [one, other]: [&State; 2] = [one, other].map(|own| &space.states[own]);
        let functions = FunctionId::all(model.functions.len());
        one.atoms == other.atoms
            && functions
                .filter(|&own| !tallies[own])
                .all(|own| one.values.get(own, &[]) == other.values.get(own, &[]))
    }

    /// The numbers of the moves that these steps are.
    fn numbers(&self, steps: &[String]) -> Vec<usize> {
        let (mut state, Trial { task, space, .. }) = (0, self.trial);
        let number = |step: &String| {
            let number = space.moves[state].iter().position(|own| own.text(&task.model) == *step);
            state = space.moves[state][number.unwrap()].outcomes[0].0;
            number
        };
        steps.iter().filter_map(number).collect()
    }

    fn random_walk(&self, rng: &mut fastrand::Rng, length: usize) -> Vec<String> {
        let (mut state, Trial { task, space, .. }) = (0, self.trial);
        let step = |_| {
            let taken = rng.choice(&space.moves[state])?;
            state = taken.outcomes[0].0;
            Some(taken.text(&task.model))
        };
        (0..length).map_while(step).collect()
    }
}

fn trials(tasks: u64) -> impl Iterator<Item = Trial> {
    seeds(tasks).filter_map(|seed| Trial::of(seed, case(seed, seed % 3 == 0)))
}

/// Tasks with a way that does not lead back, which random ones seldom have where it matters.
fn traps() -> impl Iterator<Item = Trial> {
    let domain = "(define (domain d) (:predicates (at ?a) (link ?a ?b)) (:functions (total-cost))
        (:action move :parameters (?a ?b) :precondition (and (at ?a) (link ?a ?b))
          :effect (and (not (at ?a)) (at ?b))))";
    let tasks = [
        ("(link a d)", "(or (at c) (at d))"),
        ("(link c d) (link d d)", "(at d)"),
        ("(link d a)", "(at d)"),
    ];
    (0..24).filter_map(move |seed| {
        let (links, wanted) = tasks[seed % 3];
        let start = if seed % 3 == 2 { "d" } else { "a" };
        let problem = format!(
            "(define (problem p) (:objects a b c d)
               (:init (at {start}) (link a b) (link b a) (link b c) (link c b) {links})
               (:goal (and (always (eventually (at {start}))) (always (eventually {wanted})))))"
        );
        Trial::of(seed as u64, Case { domain: domain.into(), problem })
    })
}

#[test]
fn verdicts_and_loops_agree_with_exhaustive_search() {
    let mut coverage = Coverage::default();
    for trial in trials(200).chain(traps()) {
        let Trial { seed, case, .. } = &trial;
        let Some(judge) = Judge::new(&trial) else { continue };
        let Some(is_solvable) = judge.is_solvable(&[]) else { continue };
        coverage.count(if is_solvable { "solved" } else { "unsolvable" });
        for shrinking in [Some(*seed), Some(!seed), None] {
            let outcome = trial.run(&Options::new().forever(), shrinking, &mut coverage);
            let outcome = outcome.unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}"));
            let expected = if is_solvable { Status::Solved } else { Status::Unsolvable };
            assert_eq!(outcome.status, expected, "seed {seed}\n{case}");
            if let Some(plan) = outcome.plan {
                let verdict =
                    judge.is_plan(&judge.numbers(plan.steps()), plan.loop_start().unwrap());
                assert_ne!(verdict, Some(false), "seed {seed}: {plan}\n{case}");
            }
        }
    }
    coverage.assert_reached(&[
        "solved",
        "unsolvable",
        "no first round",
        "no second round",
        "no two rounds",
        "closing round",
        "the loop closes by itself",
        "the loop closes by undoing",
        "step taken back",
        "banned step",
        "accepting component",
        "no accepting component",
        "shorter loop",
        "shorter prefix",
        "lazy factor",
    ]);
}

#[test]
fn the_validator_agrees_with_the_tableau_on_random_loops() {
    let (mut coverage, control) = (Coverage::default(), Control::default());
    for trial in trials(150) {
        let Trial { seed, case, task, goal, .. } = &trial;
        let Some(judge) = Judge::new(&trial) else { continue };
        let rng = &mut fastrand::Rng::with_seed(*seed);
        for length in (1..7).cycle().take(24) {
            let walk = judge.random_walk(rng, length);
            let Some(start) = rng.choice(0..walk.len()) else { continue };
            let Some(expected) = judge.is_plan(&judge.numbers(&walk), start) else { continue };
            let steps = Vec::from_iter(walk.iter().filter_map(|own| Step::from_pddl(own)));
            let world = &mut World::new(&task.model, &task.model.init, &control).unwrap();
            let flaw = lasso::check(world, goal, &steps, start).unwrap();
            assert_eq!(flaw.is_none(), expected, "seed {seed}: {walk:?} from {start}\n{case}");
            coverage.count(match flaw {
                None => "valid",
                Some(lasso::Flaw::Open(_)) => "open",
                Some(_) => "unmet",
            });
        }
    }
    coverage.assert_reached(&["valid", "open", "unmet"]);
}

#[test]
fn after_a_history_the_rest_is_planned_exactly_if_there_is_one() {
    let (mut coverage, control) = (Coverage::default(), Control::default());
    for trial in trials(150) {
        let Trial { seed, case, task, goal, .. } = &trial;
        let Some(judge) = Judge::new(&trial) else { continue };
        let history = judge.random_walk(&mut fastrand::Rng::with_seed(*seed), 3);
        let Some(is_solvable) = judge.is_solvable(&judge.numbers(&history)) else { continue };
        let mut world = World::new(&task.model, &task.model.init, &control).unwrap();
        let steps = Vec::from_iter(history.iter().filter_map(|own| Step::from_pddl(own)));
        assert!(world.execute(&Default::default(), &steps).unwrap().is_none());
        let mut vigil = Vigil::new(goal, &control).unwrap();
        for state in 0..=world.now() {
            vigil.read(|own| world.chronicle.was_true(&task.model, state, own.as_leaf())).unwrap();
        }
        assert!(vigil.lost().is_none() || !is_solvable, "seed {seed}: {history:?}\n{case}");
        coverage.count(if vigil.lost().is_some() { "lost" } else { "pending" });

        let (options, mut outcome) = (&Options::new().forever(), Default::default());
        let past = Some(Past { chronicle: &world.chronicle, watch: None, earlier: None });
        let run = Run { task, start: &world.snapshot(), past, goal, options, control: &control };
        run.execute(&mut outcome).unwrap_or_else(|error| panic!("seed {seed}: {error}\n{case}"));
        assert_eq!(outcome.plan.is_some(), is_solvable, "seed {seed}: {history:?}\n{case}");
        if let Some(plan) = outcome.plan {
            let whole = judge.numbers(&[&history[..], plan.steps()].concat());
            let verdict = judge.is_plan(&whole, history.len() + plan.loop_start().unwrap());
            assert_ne!(verdict, Some(false), "seed {seed}: {history:?} {plan}\n{case}");
            coverage.count("solved");
        }
    }
    coverage.assert_reached(&["lost", "pending", "solved"]);
}
