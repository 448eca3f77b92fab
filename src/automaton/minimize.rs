//! Moore's minimization, on guards instead of letters.

use std::collections::BTreeMap;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::dfa::{Dfa, DfaState};
use super::guard;
use crate::base::control::Control;
use crate::base::error::{Error, Result};

impl Dfa {
    pub fn minimized(&self, control: &Control) -> Result<Self> {
        // Equivalent states are equally far from acceptance. Starting from that settles a chain
        // in one round, not in one round for each link.
        let (mut classes, mut count) = number(self.distances().into_iter());
        while count < self.states.len() {
            control.charge(500 * self.states.len())?;
            let signatures = (0..classes.len())
                .map(|state| (classes[state], self.edges_by_class(state, &classes)));
            let (refined, refined_count) = number(signatures);
            if refined_count == count {
                break;
            }
            (classes, count) = (refined, refined_count);
        }
        // No trace is empty, so a state that differs from the initial one only by accepting can
        // stand in for it.
        let first_edges = self.edges_by_class(0, &classes);
        let is_twin = |&state: &usize| self.edges_by_class(state, &classes) == first_edges;
        let is_entered = self
            .states
            .iter()
            .flat_map(|state| &state.edges)
            .any(|edge| classes[edge.1] == classes[0]);
        let initial = if is_entered { 0 } else { (1..classes.len()).find(is_twin).unwrap_or(0) };

        let mut members = vec![0; count];
        classes.iter().enumerate().for_each(|(state, &class)| members[class] = state);
        let quotient = Self::explore(classes[initial], count, control, |&class| {
            let DfaState { accepting, .. } = self.states[members[class]];
            let edges = self.edges_by_class(members[class], &classes);
            Some((accepting, edges.into_iter().map(|(class, guard)| (guard, class)).collect()))
        })?;
        quotient.ok_or_else(|| Error::internal("minimization added states"))
    }

    fn edges_by_class(&self, state: usize, classes: &[usize]) -> BTreeMap<usize, Bdd> {
        let mut merged = BTreeMap::<usize, Bdd>::new();
        for (guard, target) in &self.states[state].edges {
            let widen = |known: &mut Bdd| *known = guard::or(known, guard);
            merged.entry(classes[*target]).and_modify(widen).or_insert_with(|| guard.clone());
        }
        merged
    }
}

/// Gives equal items equal numbers, and counts the distinct ones.
fn number<T: Eq + std::hash::Hash>(items: impl Iterator<Item = T>) -> (Vec<usize>, usize) {
    let mut numbers = FxHashMap::default();
    let class = |item| {
        let count = numbers.len();
        *numbers.entry(item).or_insert(count)
    };
    (items.map(class).collect(), numbers.len())
}
