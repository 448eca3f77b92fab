//! Moore's minimization, on guards instead of letters.

use std::collections::BTreeMap;

use biodivine_lib_bdd::Bdd;
use rustc_hash::FxHashMap;

use super::dfa::{Dfa, DfaState};
use super::guard;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::base::work;

impl Dfa {
    pub fn minimized(&self, control: &Control) -> Result<Self> {
        self.quotient(false, control)
    }

    /// If `reads_empty_word`, it matters whether the initial state accepts.
    pub(super) fn quotient(&self, reads_empty_word: bool, control: &Control) -> Result<Self> {
        let (classes, count) = self.equivalence_classes(control)?;
        // No trace is empty, so a state that differs from the initial one only by accepting can
        // stand in for it.
        let first_edges = self.edges_by_class(0, &classes);
        let is_twin = |&state: &usize| self.edges_by_class(state, &classes) == first_edges;
        let is_entered = self
            .states
            .iter()
            .flat_map(|state| &state.edges)
            .any(|edge| classes[edge.1] == classes[0]);
        let initial = if is_entered || reads_empty_word {
            0
        } else {
            (1..classes.len()).find(is_twin).unwrap_or(0)
        };

        let mut members = vec![0; count];
        classes.iter().enumerate().for_each(|(state, &class)| members[class] = state);
        let quotient = Self::explore(classes[initial], count, control, |&class| {
            let DfaState { accepting, .. } = self.states[members[class]];
            let edges = self.edges_by_class(members[class], &classes);
            Some((accepting, edges.into_iter().map(|(class, guard)| (guard, class)).collect()))
        })?;
        quotient.ok_or_else(|| Error::internal("minimization added states"))
    }

    /// Each state's class, and the number of classes. A round looks only at the states with an edge
    /// to one that has just changed class, so a chain takes linear time.
    fn equivalence_classes(&self, control: &Control) -> Result<(Vec<usize>, usize)> {
        let mut classes: Vec<_> =
            self.states.iter().map(|state| usize::from(state.accepting)).collect();
        let mut sizes = vec![0, 0];
        classes.iter().for_each(|&class| sizes[class] += 1);
        let (sources, mut unsettled) = (self.sources(), Vec::from_iter(0..classes.len()));
        while !unsettled.is_empty() {
            control.charge(work::BDD * unsettled.len())?;
            let mut groups = FxHashMap::<_, Vec<usize>>::default();
            for state in unsettled.drain(..) {
                groups
                    .entry((classes[state], self.edges_by_class(state, &classes)))
                    .or_default()
                    .push(state);
            }
            let mut groups: Vec<_> = groups.into_values().collect();
            groups.sort_unstable_by_key(|group| (group.len(), group[0]));
            // Whatever is left of a class, or else its largest group, keeps its number.
            for group in groups {
                let class = classes[group[0]];
                if group.len() < sizes[class] {
                    sizes[class] -= group.len();
                    for &state in &group {
                        classes[state] = sizes.len();
                        unsettled.extend(sources.get(state));
                    }
                    sizes.push(group.len());
                }
            }
            unsettled.sort_unstable();
            unsettled.dedup();
        }
        // Numbered by first member, so that the result does not depend on the order of the splits.
        let (mut numbers, mut count) = (vec![None; sizes.len()], 0);
        for class in &mut classes {
            *class = *numbers[*class].get_or_insert(count);
            count = count.max(*class + 1);
        }
        Ok((classes, count))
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
