//! The course of a mission: steps as they are taken, and observations that correct their states.

use std::collections::BTreeMap;

use super::fault::Fault;
use super::read::Step;
use super::world::{Change, Transition, World};
use crate::base::error::Result;
use crate::pddl::{Model, write};

/// What is known about the last step. The world itself is in the state that fits that best.
#[derive(Clone, Default)]
pub struct Course {
    /// What the step can have led to, as long as that is open.
    outcomes: Vec<Transition>,
    /// All that has been observed since.
    seen: Change,
    /// The atoms and fluents on which the outcomes that fit best still differ.
    awaited: Vec<String>,
    is_outcome: bool,
}

impl Course {
    /// What an observation has to tell before the state is known.
    pub fn awaited(&self) -> &[String] {
        &self.awaited
    }

    /// Whether the last observation spoke of an outcome that was open, and one fits all that was seen.
    pub fn is_outcome(&self) -> bool {
        self.is_outcome
    }

    /// Takes a step from a state that is known. Where actions share a name, `meant` may give the
    /// position in `Model::schemas` of the one that was planned.
    pub fn step(
        &mut self,
        world: &mut World<'_>,
        step: &Step,
        meant: Option<usize>,
    ) -> Result<Option<Fault>> {
        let mut readings = match world.readings(step)? {
            Ok(readings) => readings,
            Err(fault) => return Ok(Some(fault)),
        };
        let is_meant =
            |outcomes: &Vec<Transition>| outcomes.iter().any(|own| Some(own.schema) == meant);
        if readings.iter().any(is_meant) {
            readings.retain(is_meant);
        }
        *self = Self { outcomes: readings.concat(), ..Self::default() };
        if let [only] = &self.outcomes[..] {
            world.take(only)?;
            self.outcomes.clear();
            return Ok(None);
        }
        self.settle(world).map(|()| None)
    }

    /// Corrects the current state. While the last step's outcome is open, that is the outcome which
    /// contradicts the observations least.
    pub fn observe(&mut self, world: &mut World<'_>, seen: &Change) -> Result<()> {
        if self.outcomes.is_empty() {
            self.is_outcome = false;
            return world.correct(seen);
        }
        self.seen = Change {
            atoms: overlaid(&self.seen.atoms, &seen.atoms),
            values: overlaid(&self.seen.values, &seen.values),
        };
        world.rewind(world.now() - 1);
        self.settle(world)
    }

    /// Takes the step anew from the state before it.
    fn settle(&mut self, world: &mut World<'_>) -> Result<()> {
        let misfit = |outcome: &Transition| {
            let Change { atoms, values } = &outcome.change;
            let wrong_atoms = self.seen.atoms.iter().filter(|(atom, value)| {
                let before = || world.chronicle.holds(atom.predicate, &atom.arguments);
                lookup(atoms, atom).copied().unwrap_or_else(before) != *value
            });
            let wrong_values = self.seen.values.iter().filter(|(fluent, value)| {
                let before = || world.values().get(fluent.0, &fluent.1);
                lookup(values, fluent).or_else(before) != Some(value)
            });
            wrong_atoms.count() + wrong_values.count()
        };
        let least = self.outcomes.iter().map(misfit).min();
        let fitting = Vec::from_iter(self.outcomes.iter().filter(|own| Some(misfit(own)) == least));
        self.is_outcome = least == Some(0);
        self.awaited = unsettled(world.model, &fitting, &self.seen);
        world.take(fitting[0])?;
        if self.awaited.is_empty() {
            self.outcomes.clear();
        }
        world.correct(&self.seen)
    }
}

/// The atoms and fluents, unobserved and other than the action cost, on which outcomes differ.
fn unsettled(model: &Model, outcomes: &[&Transition], seen: &Change) -> Vec<String> {
    let (mut names, cost) = (Vec::new(), model.cost_function());
    // Two outcomes differ only where one of them differs from the first.
    let pairs = outcomes.iter().flat_map(|own| [(own, &outcomes[0]), (&outcomes[0], own)]);
    for (Transition { change, .. }, Transition { change: other, .. }) in pairs {
        for (atom, _) in &change.atoms {
            if lookup(&seen.atoms, atom).or(lookup(&other.atoms, atom)).is_none() {
                names.push(write::ground_atom(model, atom));
            }
        }
        for (fluent, value) in change.values.iter().filter(|own| Some(own.0.0) != cost) {
            if lookup(&seen.values, fluent).is_none()
                && lookup(&other.values, fluent) != Some(value)
            {
                names.push(write::call(model, &model.functions.names()[fluent.0], &fluent.1));
            }
        }
    }
    names.sort_unstable();
    names.dedup();
    names
}

fn lookup<'a, K: Ord, V>(sorted: &'a [(K, V)], key: &K) -> Option<&'a V> {
    sorted.binary_search_by(|(own, _)| own.cmp(key)).ok().map(|at| &sorted[at].1)
}

fn overlaid<K: Ord + Clone, V: Clone>(old: &[(K, V)], new: &[(K, V)]) -> Vec<(K, V)> {
    let mut all = BTreeMap::from_iter(old.iter().cloned());
    all.extend(new.iter().cloned());
    Vec::from_iter(all)
}
