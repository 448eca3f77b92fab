//! Random small tasks, with their cheapest plans found by a search that shares no code with the
//! planner.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use fastrand::Rng;

const BASIC: usize = 5;

type Literal = (usize, bool);
/// A bit for each basic atom, then one for the derived atom.
type State = u32;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Formula {
    Literal(Literal),
    /// `and` if the flag is set, else `or`.
    Junction(bool, Vec<Formula>),
    Next {
        strong: bool,
        body: Box<Formula>,
    },
    /// `until` if strong, else `release`.
    Until {
        strong: bool,
        left: Box<Formula>,
        right: Box<Formula>,
    },
}

/// Alternatives, each a set of formulas for the next state with whether it must exist.
type Duties = BTreeSet<BTreeSet<(Formula, bool)>>;

struct Action {
    precondition: Vec<Literal>,
    effects: Vec<(Option<Literal>, Literal)>,
    cost: u64,
}

pub struct RandomTask {
    actions: Vec<Action>,
    /// The derived atom holds if either of these conjunctions does.
    rules: [[Literal; 2]; 2],
    init: State,
    goal: Formula,
}

/// How many tasks a property test tries. `TIDE_RANDOM_TASKS` asks for a longer run.
pub fn task_count() -> u64 {
    std::env::var("TIDE_RANDOM_TASKS").map_or(400, |count| count.parse().unwrap())
}

fn literal(rng: &mut Rng, atoms: usize) -> Literal {
    (rng.usize(..atoms), rng.usize(..3) > 0)
}

fn formula(rng: &mut Rng, depth: usize) -> Formula {
    if depth == 0 {
        return Formula::Literal(literal(rng, BASIC + 1));
    }
    let (kind, strong) = (rng.usize(..8), rng.usize(..4) > 0);
    let mut part = || {
        let depth = rng.usize(..depth).max(rng.usize(..depth));
        formula(rng, depth)
    };
    match kind {
        0..3 => Formula::Junction(strong, vec![part(), part()]),
        3 | 4 => Formula::Next { strong, body: part().into() },
        5 => Formula::Until { strong, left: part().into(), right: part().into() },
        _ => Formula::Until {
            strong,
            left: Formula::Junction(strong, Vec::new()).into(),
            right: part().into(),
        },
    }
}

fn holds(state: State, (atom, value): Literal) -> bool {
    (state >> atom & 1 == 1) == value
}

fn show_literal(&(atom, value): &Literal) -> String {
    if value { format!("(p{atom})") } else { format!("(not (p{atom}))") }
}

fn show(formula: &Formula) -> String {
    match formula {
        Formula::Literal(literal) => show_literal(literal),
        Formula::Junction(all, parts) => format!(
            "({} {})",
            if *all { "and" } else { "or" },
            parts.iter().map(show).collect::<String>()
        ),
        Formula::Next { strong, body } => {
            format!("({} {})", if *strong { "next" } else { "weak-next" }, show(body))
        }
        Formula::Until { strong, left, right } => format!(
            "({} {} {})",
            if *strong { "until" } else { "release" },
            show(left),
            show(right)
        ),
    }
}

fn join(all: bool, parts: impl IntoIterator<Item = Duties>) -> Duties {
    let neutral = if all { [BTreeSet::new()].into() } else { Duties::new() };
    parts.into_iter().fold(neutral, |left: Duties, right| {
        let options: Duties = if all {
            left.iter().flat_map(|a| right.iter().map(move |b| a | b)).collect()
        } else {
            &left | &right
        };
        let is_minimal = |option: &&BTreeSet<_>| {
            !options.iter().any(|other| other != *option && other.is_subset(option))
        };
        options.iter().filter(is_minimal).cloned().collect()
    })
}

fn progress(formula: &Formula, state: State) -> Duties {
    let later = |body: &Formula, strong| Duties::from([[(body.clone(), strong)].into()]);
    match formula {
        Formula::Literal(literal) => join(holds(state, *literal), []),
        Formula::Junction(all, parts) => join(*all, parts.iter().map(|part| progress(part, state))),
        Formula::Next { strong, body } => later(body, *strong),
        Formula::Until { strong, left, right } => join(
            !strong,
            [
                progress(right, state),
                join(*strong, [progress(left, state), later(formula, *strong)]),
            ],
        ),
    }
}

impl RandomTask {
    pub fn new(seed: u64) -> Self {
        let rng = &mut Rng::with_seed(seed);
        let action = |rng: &mut Rng| Action {
            precondition: (0..rng.usize(..3)).map(|_| literal(rng, BASIC + 1)).collect(),
            effects: (0..rng.usize(1..4))
                .map(|_| {
                    (
                        (rng.usize(..5) == 0).then(|| literal(rng, BASIC + 1)),
                        (rng.usize(..BASIC), rng.bool()),
                    )
                })
                .collect(),
            cost: rng.u64(0..4),
        };
        let eventually = |right: Formula| Formula::Until {
            strong: true,
            left: Formula::Junction(true, Vec::new()).into(),
            right: right.into(),
        };
        Self {
            actions: (0..rng.usize(5..10)).map(|_| action(rng)).collect(),
            rules: [(); 2].map(|()| [(); 2].map(|()| literal(rng, BASIC))),
            init: rng.u32(..1 << BASIC),
            goal: Formula::Junction(
                true,
                vec![eventually(formula(rng, 3)), eventually(formula(rng, 1)), formula(rng, 2)],
            ),
        }
    }

    pub fn pddl(&self) -> (String, String) {
        let all = |literals: &[Literal]| {
            format!("(and {})", literals.iter().map(show_literal).collect::<String>())
        };
        let effect = |(condition, change): &(Option<Literal>, Literal)| match condition {
            Some(condition) => {
                format!("(when {} {})", show_literal(condition), show_literal(change))
            }
            None => show_literal(change),
        };
        let action = |(number, Action { precondition, effects, cost }): (usize, &Action)| {
            let effects: String = effects.iter().map(effect).collect();
            format!(
                "(:action a{number} :precondition {} :effect (and {effects} (increase (total-cost) {cost})))\n",
                all(precondition)
            )
        };
        let atoms = |state: State| {
            (0..=BASIC)
                .map(|atom| (atom, true))
                .filter(|&atom| holds(state, atom))
                .map(|atom| show_literal(&atom))
                .collect::<String>()
        };
        let domain = format!(
            "(define (domain d) (:predicates {}) (:functions (total-cost)) (:derived (p{BASIC}) (or {} {}))\n{})",
            atoms(State::MAX),
            all(&self.rules[0]),
            all(&self.rules[1]),
            self.actions.iter().enumerate().map(action).collect::<String>()
        );
        let (init, goal) = (atoms(self.init), show(&self.goal));
        (
            domain,
            format!(
                "(define (problem p) (:domain d) (:init {init}) (:goal {goal}) (:metric minimize (total-cost)))"
            ),
        )
    }

    fn derive(&self, state: State) -> State {
        let is_derived =
            self.rules.iter().any(|rule| rule.iter().all(|&literal| holds(state, literal)));
        state & ((1 << BASIC) - 1) | State::from(is_derived) << BASIC
    }

    pub fn cheapest_cost(&self) -> Option<u64> {
        let init = self.derive(self.init);
        let (mut queue, mut seen) =
            (BinaryHeap::from([Reverse((0, init, progress(&self.goal, init)))]), HashSet::new());
        while let Some(Reverse((cost, state, duties))) = queue.pop() {
            if duties.iter().any(|option| option.iter().all(|(_, strong)| !strong)) {
                return Some(cost);
            }
            if duties.is_empty() || !seen.insert((state, duties.clone())) {
                continue;
            }
            for action in self
                .actions
                .iter()
                .filter(|action| action.precondition.iter().all(|&literal| holds(state, literal)))
            {
                let changed = |wanted: bool| {
                    let fired = action.effects.iter().filter(|(condition, (_, value))| {
                        *value == wanted && condition.is_none_or(|c| holds(state, c))
                    });
                    fired.fold(0, |bits, (_, (atom, _))| bits | 1 << atom)
                };
                let next = self.derive(state & !changed(false) | changed(true));
                let rest = join(
                    false,
                    duties.iter().map(|option| {
                        join(true, option.iter().map(|(formula, _)| progress(formula, next)))
                    }),
                );
                queue.push(Reverse((cost + action.cost, next, rest)));
            }
        }
        None
    }
}
