//! A factor as facts and conditional effects.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::encoding::{Effect, Encoding};
use crate::automaton::{Factor, FactorId, StateId};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::task::{Expr, Literal};

/// How many states of a lazy factor are written down, besides one for each step to acceptance.
const LAZY_STATES: usize = 64;
const MAX_LAZY_STATES: usize = 1_024;

pub struct State {
    moves: Vec<(Expr, usize)>,
    /// The letters that do not kill the factor.
    pub alive: Expr,
    pub dies: Expr,
    /// The letters after which it accepts.
    pub accepts: Expr,
    is_accepting: bool,
}

pub struct Monitor {
    states: Vec<State>,
    start: usize,
}

impl Monitor {
    /// The states that `start` leads to. Of a lazy factor, those on the way to acceptance.
    pub fn new(factor: &Factor, start: StateId, control: &Control) -> Result<Self> {
        let order = choose_states(factor, start, control)?;
        let numbers: FxHashMap<_, _> = order.iter().copied().zip(0..).collect();
        let state = |&id: &StateId| {
            let state = factor.state(id);
            let kept = state.edges.iter().filter(|edge| numbers.contains_key(&edge.target));
            let all =
                kept.clone().map(|edge| (&edge.guard, edge.target)).chain([(&state.stay, id)]);
            let into = |wanted: &dyn Fn(StateId) -> bool| {
                Expr::or(all.clone().filter(|edge| wanted(edge.1)).map(|edge| edge.0.clone()))
            };
            let alive = factor.explicit().map_or_else(|| into(&|_| true), |_| state.alive.clone());
            let always_accepts =
                all.clone().all(|(guard, to)| *guard == Expr::False || factor.is_accepting(to));
            State {
                moves: kept.map(|edge| (edge.guard.clone(), numbers[&edge.target])).collect(),
                accepts: if always_accepts {
                    alive.clone()
                } else {
                    into(&|target| factor.is_accepting(target))
                },
                dies: alive.negated(),
                alive,
                is_accepting: state.accepting,
            }
        };
        Ok(Self { states: order.iter().map(state).collect(), start: 0 })
    }

    pub fn first(&self) -> &State {
        &self.states[0]
    }

    /// Whether the condition is the same in every state.
    pub fn is_uniform(&self, condition: fn(&State) -> &Expr) -> bool {
        self.states.iter().all(|state| condition(state) == condition(self.first()))
    }

    /// Puts a state in front, for a first letter that the factor has read already.
    pub fn skip_first_letter(&mut self) {
        let (moves, accepts) =
            (vec![(Expr::True, self.start)], self.states[self.start].is_accepting);
        self.start = self.states.len();
        self.states.push(State {
            moves,
            alive: Expr::True,
            dies: Expr::False,
            accepts: accepts.into(),
            is_accepting: false,
        });
    }

    /// Returns each condition as it stands in whichever state the monitor is in. Only if that
    /// makes a difference does the monitor get facts, and `effects` that move it.
    pub fn attach<const N: usize>(
        &self,
        id: FactorId,
        conditions: [fn(&State) -> &Expr; N],
        encoding: &mut Encoding,
        effects: &mut Vec<Effect>,
    ) -> [Expr; N] {
        let (first, is_uniform) = (self.first(), |condition| self.is_uniform(condition));
        if conditions.into_iter().all(is_uniform) {
            return conditions.map(|condition| condition(first).clone());
        }
        // With a predicate for each state, Fast Downward would try every set of them as an invariant.
        let declare = |number| {
            let arguments = vec![format!("monitor{}", id.index()), format!("q{number}")];
            encoding.declare("in_state", arguments, number == self.start)
        };
        let facts: Vec<Literal> = (0..self.states.len()).map(declare).collect();
        let when = |number: usize, letter: Expr| Expr::and([facts[number].into(), letter]);

        let mut entries = vec![Vec::new(); facts.len()];
        for (from, state) in self.states.iter().enumerate() {
            state.moves.iter().for_each(|(guard, to)| entries[*to].push(when(from, guard.clone())));
            let leaves = Expr::or(state.moves.iter().map(|(guard, _)| guard.clone()));
            effects.push((when(from, leaves), !facts[from]));
        }
        effects.extend(entries.into_iter().map(Expr::or).zip(facts.iter().copied()));
        effects.retain(|(condition, _)| *condition != Expr::False);

        conditions.map(|condition| {
            if is_uniform(condition) {
                return condition(first).clone();
            }
            let cases = self.states.iter().enumerate();
            Expr::or(cases.map(|(number, state)| when(number, condition(state).clone())))
        })
    }
}

/// Of a lazy factor it takes the path of the easiest edges first, then the paths that leave it
/// least often. The edges that get furthest tend to need more than one action can do.
fn choose_states(factor: &Factor, start: StateId, control: &Control) -> Result<Vec<StateId>> {
    let (limit, work) = match factor.explicit() {
        Some(_) => (usize::MAX, 200),
        None => {
            control.mark("cut-down monitor");
            let usual = (LAZY_STATES + factor.remaining(start) as usize).min(MAX_LAZY_STATES);
            (control.tuned("monitor states", usual, 3), 100_000)
        }
    };
    let (mut order, mut seen) = (Vec::new(), FxHashSet::default());
    let mut queue = BinaryHeap::from([Reverse((0, start))]);
    while let Some(Reverse((detours, id))) = queue.pop().filter(|_| order.len() < limit) {
        if seen.insert(id) {
            control.charge(work)?;
            order.push(id);
            let state = factor.state(id);
            let onward =
                state.edges.iter().filter(|e| factor.remaining(e.target) < state.remaining);
            let easiest = onward.min_by_key(|edge| state.cost(edge)).map(|edge| edge.target);
            let targets = state.edges.iter().map(|edge| edge.target);
            queue.extend(targets.map(|to| Reverse((detours + u32::from(Some(to) != easiest), to))));
        }
    }
    Ok(order)
}
