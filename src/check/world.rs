//! Executing actions on the lifted model. This shares nothing with the grounder, so it can check it.

use std::sync::Arc;

use super::chronicle::{Chronicle, GroundFluent};
use super::query::Query;
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::evaluate::{Timeline, Trace};
use crate::pddl::{
    Binding, FunctionId, GroundAtom, Leaf, Model, Number, ObjectId, Snapshot, Values,
};

/// The current state, and the execution that led to it.
#[derive(Clone)]
pub struct World<'a> {
    pub model: &'a Model,
    pub control: &'a Control,
    pub chronicle: Chronicle,
}

/// The atoms and fluents that get another value, each once and in order.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Change {
    pub atoms: Vec<(GroundAtom, bool)>,
    pub values: Vec<(GroundFluent, Number)>,
}

/// One outcome of one action, worked out for the current state.
#[derive(Clone, Debug)]
pub struct Transition {
    /// The outcome's position in `Model::schemas`.
    pub schema: usize,
    pub arguments: Vec<ObjectId>,
    pub change: Change,
    /// The name of each instance of a preference in the precondition that is violated.
    pub lapses: Vec<Arc<str>>,
}

impl<'a> World<'a> {
    pub fn new(model: &'a Model, init: &Snapshot, control: &'a Control) -> Result<Self> {
        let mut chronicle = Chronicle::new(model, init.values.clone());
        init.atoms.iter().for_each(|atom| _ = chronicle.set(atom, true));
        let mut world = Self { model, control, chronicle };
        world.derive()?;
        Ok(world)
    }

    /// The number of the current state, which is the number of steps.
    pub fn now(&self) -> usize {
        self.chronicle.now()
    }

    pub fn values(&self) -> &Values {
        self.chronicle.values()
    }

    /// Whether it holds in the current state.
    pub fn is_true(&self, leaf: Leaf<'_>) -> bool {
        self.chronicle.was_true(self.model, self.now(), leaf)
    }

    /// The current state, derived atoms aside.
    pub fn snapshot(&self) -> Snapshot {
        self.chronicle.snapshot(self.model)
    }

    /// The part of the current state that actions can change. Equal states give equal results.
    pub fn changeable(&self) -> Snapshot {
        let mut atoms = self.chronicle.atoms(|predicate| self.model.predicates[predicate].fluent);
        atoms.sort_unstable();
        let mut values = Values::default();
        let functions = &self.model.functions;
        for function in FunctionId::all(functions.len()).filter(|&id| functions[id].fluent) {
            for (arguments, value) in self.values().of_function(function) {
                values.set(function, arguments.to_vec(), value.clone());
            }
        }
        Snapshot { atoms, values }
    }

    /// Moves on to the next state.
    pub fn take(&mut self, transition: &Transition) -> Result<()> {
        let Transition { schema, arguments, change, lapses } = transition;
        self.chronicle.advance(*schema, arguments, lapses);
        self.correct(change)
    }

    /// Changes the current state, without a step.
    pub fn correct(&mut self, change: &Change) -> Result<()> {
        change.atoms.iter().for_each(|(atom, value)| _ = self.chronicle.set(atom, *value));
        for (fluent, value) in &change.values {
            self.chronicle.set_value(fluent, value.clone());
        }
        self.derive()
    }

    /// Takes back everything after `state`.
    pub fn rewind(&mut self, state: usize) {
        self.chronicle.rewind(state);
    }

    fn derive(&mut self) -> Result<()> {
        let Model { rules, predicates, .. } = self.model;
        rules.iter().for_each(|rule| self.chronicle.clear(rule.head));
        let mut ordered = Vec::from_iter(rules);
        ordered.sort_by_key(|rule| predicates[rule.head].stratum);
        for stratum in
            ordered.chunk_by(|a, b| predicates[a.head].stratum == predicates[b.head].stratum)
        {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for rule in stratum {
                    let (query, mut derived) = (
                        Query::new(Vec::from_iter(&rule.parameters), &rule.body, true),
                        Vec::new(),
                    );
                    self.solutions(
                        &query.variables,
                        &query.parts,
                        &mut Binding::new(),
                        &mut |binding| {
                            derived.push(GroundAtom {
                                predicate: rule.head,
                                arguments: binding[..rule.parameters.len()].to_vec(),
                            });
                            Ok(true)
                        },
                    )?;
                    derived.iter().for_each(|atom| changed |= self.chronicle.set(atom, true));
                }
            }
        }
        Ok(())
    }
}

impl Trace for World<'_> {
    fn states(&self) -> usize {
        self.now() + 1
    }

    fn timeline(&self, leaf: Leaf<'_>) -> Timeline {
        self.chronicle.timeline(self.model, leaf)
    }
}
