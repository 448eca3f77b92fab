//! One conjunct's automaton as the planner uses it: live states only, with guards as expressions.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use biodivine_lib_bdd::Bdd;

use super::dfa::Dfa;
use super::guard;
use super::lazy::Lazy;
use super::shape::Letters;
pub use super::state::{Edge, FactorState, StateId};
use crate::base::bits::Word;
use crate::base::ids::ids;
use crate::base::lists::Lists;
use crate::task::{Expr, FactId};

/// Widening goals is cubic in the edges of a state.
const MAX_WIDENED_EDGES: usize = 32;

ids! {
    FactorId;
}

/// The cheapest completion from each state, as its cost and its number of edges.
/// Of equally cheap ones it prefers the longer, as the paper's rank does.
pub fn completions(
    states: &[FactorState],
    mut cost: impl FnMut(StateId, usize) -> u64,
) -> Vec<Option<(u64, u32)>> {
    let edges = StateId::all(states.len()).flat_map(|from| {
        states[from]
            .edges
            .iter()
            .enumerate()
            .map(move |(number, edge)| (edge.target.index(), (from, number)))
    });
    let incoming = Lists::group(states.len(), edges);
    let accepting = StateId::all(states.len()).filter(|&state| states[state].accepting);
    let mut queue: BinaryHeap<_> = accepting.map(|state| (Reverse(0), true, 0, state)).collect();
    let mut found = vec![None; states.len()];
    while let Some((Reverse(total), _, length, state)) = queue.pop() {
        if found[state].is_none() {
            found[state] = Some((total, length));
            let sources = incoming.get(state.index()).iter();
            queue.extend(
                sources.map(|&(from, edge)| {
                    (Reverse(total + cost(from, edge)), false, length + 1, from)
                }),
            );
        }
    }
    found
}

fn measure(states: &mut [FactorState]) {
    let found = completions(states, |from, edge| {
        u64::from(states[from].cost(&states[from].edges[edge]).max(1))
    });
    for (state, completion) in states.iter_mut().zip(found) {
        state.remaining =
            completion.map_or(u32::MAX, |(cost, _)| cost.min(u64::from(u32::MAX - 1)) as u32);
    }
}

/// Whether a state with this self-edge stays where it is on every letter of `guard`.
fn stays_on(guard: &Bdd, self_edge: Option<&Bdd>) -> bool {
    self_edge.is_some_and(|stay| stay.is_true() || guard.and_not(stay).is_false())
}

/// Sets the goal of each edge of one state. `exits` are the same edges, with BDDs for guards.
fn widen_goals(states: &mut [FactorState], id: usize, exits: &[&(Bdd, usize)]) {
    for (number, (guard, target)) in exits.iter().enumerate() {
        let overshoots = |(_, beyond): &&&(Bdd, usize)| {
            states[*beyond].remaining < states[*target].remaining
                && states[*target].edges.iter().any(|edge| edge.target.index() == *beyond)
        };
        let others = exits.iter().take(MAX_WIDENED_EDGES).filter(overshoots);
        let widened = others.fold(guard.clone(), |all, more| all.or(&more.0));
        if widened != *guard {
            states[id].edges[number].goal = guard::to_expr(&widened);
        }
    }
}

/// The states of a DFA with their guards still over letters.
pub struct Template(Vec<FactorState>);

impl Template {
    pub fn new(dfa: &Dfa) -> Self {
        let live = dfa.distances();
        let loops: Vec<_> = (dfa.states.iter().enumerate())
            .map(|(id, state)| state.edges.iter().find(|edge| edge.1 == id).map(|edge| &edge.0))
            .collect();
        let exits = |id: usize| {
            dfa.states[id]
                .edges
                .iter()
                .filter(|edge| live[edge.1].is_some())
                .filter(move |edge| edge.1 != id)
        };
        let edge = |(guard, target): &(Bdd, usize)| {
            let guard = guard::to_expr(guard);
            Edge { target: StateId::new(*target), goal: guard.clone(), guard }
        };
        let state = |id: usize| {
            let fatal = dfa.states[id].edges.iter().find(|edge| live[edge.1].is_none());
            FactorState {
                accepting: dfa.states[id].accepting,
                stay: loops[id].map_or(Expr::False, guard::to_expr),
                edges: exits(id).map(edge).collect(),
                alive: fatal.map_or(Expr::True, |edge| guard::to_expr(&edge.0.not())),
                ..FactorState::default()
            }
        };
        let mut states: Vec<_> = (0..live.len()).map(state).collect();
        measure(&mut states);
        for id in 0..live.len() {
            let exits: Vec<_> = exits(id).collect();
            for (guard, target) in &exits {
                states[*target].restless |= !stays_on(guard, loops[*target]);
            }
            widen_goals(&mut states, id, &exits);
        }
        Self(states)
    }

    /// The states over facts, without the edges whose guard is `impossible`.
    pub fn instantiate(
        &self,
        letters: &Letters,
        impossible: &impl Fn(&Expr) -> bool,
    ) -> Vec<FactorState> {
        let spell = |state: &FactorState| {
            let edge = |edge: &Edge| {
                let guard = letters.spelt_out(&edge.guard);
                let goal = if edge.goal == edge.guard {
                    guard.clone()
                } else {
                    letters.spelt_out(&edge.goal)
                };
                Edge { target: edge.target, guard, goal }
            };
            let edges =
                state.edges.iter().map(edge).filter(|edge| !impossible(&edge.guard)).collect();
            FactorState {
                stay: letters.spelt_out(&state.stay),
                alive: letters.spelt_out(&state.alive),
                edges,
                ..*state
            }
        };
        let mut states: Vec<_> = self.0.iter().map(spell).collect();
        measure(&mut states);
        let dead: Vec<_> = states.iter().map(|state| state.remaining == u32::MAX).collect();
        for state in &mut states {
            let doomed: Vec<_> = state
                .edges
                .extract_if(.., |edge| dead[edge.target])
                .map(|edge| edge.guard.negated())
                .collect();
            state.alive = Expr::and(doomed.into_iter().chain([state.alive.clone()]));
        }
        states
    }
}

pub(super) enum States {
    Explicit(Vec<FactorState>),
    Lazy(Box<Lazy>),
}

pub struct Factor {
    pub(super) states: States,
    /// The facts that its guards read.
    pub facts: Vec<FactId>,
    /// The conjuncts of the goal that it comes from.
    pub origins: Vec<usize>,
    /// Whether a path may come back to a state that it has left.
    pub is_cyclic: bool,
}

impl Factor {
    /// All its states, unless it is progressed on demand.
    pub fn explicit(&self) -> Option<&[FactorState]> {
        if let States::Explicit(states) = &self.states { Some(states) } else { None }
    }

    /// For a lazy factor, this lists only the cheapest edges, and its guards may be too narrow.
    #[inline]
    pub fn state(&self, id: StateId) -> &FactorState {
        match &self.states {
            States::Explicit(states) => &states[id],
            States::Lazy(lazy) => lazy.state(id),
        }
    }

    #[inline]
    pub fn is_accepting(&self, id: StateId) -> bool {
        match &self.states {
            States::Explicit(states) => states[id].accepting,
            States::Lazy(lazy) => lazy.summary(id).accepting,
        }
    }

    pub fn remaining(&self, id: StateId) -> u32 {
        match &self.states {
            States::Explicit(states) => states[id].remaining,
            States::Lazy(lazy) => lazy.summary(id).remaining,
        }
    }

    /// For a lazy factor, a condition that every accepting continuation meets when relaxed.
    pub fn relaxed_goal(&self, id: StateId) -> Option<&Expr> {
        let States::Lazy(lazy) = &self.states else { return None };
        Some(lazy.summary(id).relaxed.tree())
    }

    pub fn state_count(&self) -> usize {
        match &self.states {
            States::Explicit(states) => states.len(),
            States::Lazy(lazy) => lazy.state_count(),
        }
    }

    /// The state after reading a domain state, or `None` if that kills the factor.
    #[inline]
    pub fn step(&self, id: StateId, domain_state: &[Word]) -> Option<StateId> {
        match &self.states {
            States::Explicit(states) if states[id].stay.holds(domain_state) => Some(id),
            States::Explicit(states) => states[id]
                .edges
                .iter()
                .find(|edge| edge.guard.holds(domain_state))
                .map(|edge| edge.target),
            States::Lazy(lazy) => lazy.step(id, domain_state),
        }
    }

    /// Drops the states that `start` does not lead to, and makes it state zero.
    pub(super) fn rooted_at(&mut self, start: StateId) -> StateId {
        let States::Explicit(states) = &mut self.states else { return start };
        let (mut order, mut numbers) = (vec![start], vec![None; states.len()]);
        numbers[start] = Some(StateId::new(0));
        let mut kept = Vec::new();
        while let Some(&next) = order.get(kept.len()) {
            let mut state = std::mem::take(&mut states[next]);
            for edge in &mut state.edges {
                edge.target = *numbers[edge.target].get_or_insert_with(|| {
                    order.push(edge.target);
                    StateId::new(order.len() - 1)
                });
            }
            kept.push(state);
        }
        // Every cycle has an edge to a lower number.
        let goes_back = |(from, state): (StateId, &FactorState)| {
            state.edges.iter().any(|edge| edge.target < from)
        };
        self.is_cyclic = StateId::all(kept.len()).zip(&kept).any(goes_back);
        *states = kept;
        StateId::new(0)
    }
}
