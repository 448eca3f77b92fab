//! Complete DFAs with BDD guards.

use std::collections::VecDeque;
use std::hash::Hash;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::alphabet::{Alphabet, Budget, Cases, Scope};
use super::guard;
use super::progression::Progression;
use super::shape::Shape;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::base::lists::Lists;
use crate::base::work;

/// Guards with more terms than this would swamp the planners.
pub const MAX_TERMS: f64 = 4_096.0;

#[derive(Clone)]
pub struct DfaState {
    pub accepting: bool,
    /// One edge for each successor, the state itself included.
    pub edges: Vec<(Bdd, usize)>,
}

/// State zero is the one before the first letter. Traces are never empty, so whether it accepts
/// matters only if it can be reached again.
#[derive(Clone)]
pub struct Dfa {
    pub states: Vec<DfaState>,
}

impl Dfa {
    /// The minimal DFA of a shape over `letters` letters, or `None` if it exceeds the budget.
    pub fn translate(
        shape: &Shape,
        letters: usize,
        budget: Budget,
        control: &Control,
    ) -> Result<Option<Self>> {
        Self::of(Progression::new(shape), letters, budget, control)
    }

    pub(super) fn of(
        mut progression: Progression,
        letters: usize,
        budget: Budget,
        control: &Control,
    ) -> Result<Option<Self>> {
        let mut alphabet = Alphabet::new(letters, Scope::All(budget), control);
        let states = control.tuned("automaton budget", budget.states, 3);
        let dfa = Self::explore(progression.initial(), states, control, |key| {
            let cases = progression.successors(key, &mut alphabet).ok()?;
            let is_writable = cases.iter().all(|(guard, _)| guard::terms(guard) <= MAX_TERMS);
            is_writable.then(|| (progression.is_accepting(key), cases))
        })?;
        if dfa.is_none() {
            control.check()?;
        }
        dfa.map(|dfa| dfa.quotient(progression.is_under_way(), control)).transpose()
    }

    /// The states reachable from `initial`. `expand` tells whether a state accepts and what
    /// follows it, or gives up.
    pub fn explore<K: Clone + Eq + Hash>(
        initial: K,
        max_states: usize,
        control: &Control,
        mut expand: impl FnMut(&K) -> Option<(bool, Cases<K>)>,
    ) -> Result<Option<Self>> {
        let mut numbers = FxHashMap::from_iter([(initial.clone(), 0)]);
        let (mut queue, mut states) = (VecDeque::from([initial]), Vec::new());
        while let Some(key) = queue.pop_front() {
            let Some((accepting, cases)) = expand(&key).filter(|_| numbers.len() <= max_states)
            else {
                return Ok(None);
            };
            control.charge(work::EDGE * cases.len())?;
            let number = |(guard, key): (Bdd, K)| {
                let count = numbers.len();
                let enqueue = |key: &K| {
                    queue.push_back(key.clone());
                    count
                };
                (guard, *numbers.entry(key).or_insert_with_key(enqueue))
            };
            states.push(DfaState { accepting, edges: cases.into_iter().map(number).collect() });
        }
        Ok(Some(Self { states }))
    }

    /// For each state, those with an edge to it.
    pub(super) fn sources(&self) -> Lists<usize> {
        let edges = self
            .states
            .iter()
            .enumerate()
            .flat_map(|(from, state)| state.edges.iter().map(move |edge| (edge.1, from)));
        Lists::group(self.states.len(), edges)
    }

    /// The fewest letters that lead from each state to acceptance; `None` for a dead state.
    pub fn distances(&self) -> Vec<Option<usize>> {
        let sources = self.sources();
        let mut distances: Vec<_> =
            self.states.iter().map(|state| state.accepting.then_some(0)).collect();
        let mut queue: VecDeque<_> =
            (0..distances.len()).filter(|&state| distances[state].is_some()).collect();
        while let Some(state) = queue.pop_front() {
            for &source in sources.get(state) {
                if distances[source].is_none() {
                    distances[source] = distances[state].map(|distance| distance + 1);
                    queue.push_back(source);
                }
            }
        }
        distances
    }
}
