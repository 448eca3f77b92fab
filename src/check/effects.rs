//! What an action does in the current state, in exact arithmetic.

use std::collections::{BTreeMap, BTreeSet};

use super::chronicle::ground;
use super::query::Query;
use super::world::{Change, Transition, World};
use crate::base::error::{Error, Result};
use crate::base::limits::VALUE_BITS;
use crate::pddl::{
    Binding, Fluent, Formula, GroundAtom, Number, ObjectId, Schema, Update, Variable, write,
};

/// Why an effect cannot be worked out, which makes its action inapplicable.
#[derive(Clone, Debug)]
pub enum Undefined {
    /// This fluent has no value.
    Fluent(String),
    /// The new value of this fluent needs a division by zero.
    Division(String),
}

impl World<'_> {
    /// The outcome `Model::schemas[schema]` with these arguments. The precondition is not checked.
    pub fn transition(
        &self,
        schema: usize,
        arguments: &[ObjectId],
    ) -> Result<Result<Transition, Undefined>> {
        let Schema { effects, updates, preferences, .. } = &self.model.schemas[schema];
        let mut atoms = BTreeMap::new();
        for effect in effects {
            for binding in self.instances(&effect.variables, &effect.condition, true, arguments)? {
                for (listed, value) in [(&effect.deletes, false), (&effect.adds, true)] {
                    for atom in listed {
                        let arguments =
                            atom.terms.iter().map(|term| term.value(&binding)).collect();
                        let atom = GroundAtom { predicate: atom.predicate, arguments };
                        // Adding wins over deleting.
                        *atoms.entry(atom).or_default() |= value;
                    }
                }
            }
        }
        let mut values = BTreeMap::new();
        for update in updates {
            for binding in self.instances(&update.variables, &update.condition, true, arguments)? {
                let target = ground(&update.target, &binding);
                let old = values.get(&target).or_else(|| self.values().get(target.0, &target.1));
                let Some(new) = self.updated(update, old, &binding) else {
                    return Ok(Err(self.undefined(update, old.is_some(), &binding)));
                };
                if new.numer().bits().max(new.denom().bits()) > VALUE_BITS {
                    let name = write::fluent(self.model, &update.target, &binding);
                    return Err(Error::unsupported(format!(
                        "the value of {name} outgrows the limit of {VALUE_BITS} bits"
                    )));
                }
                values.insert(target, new);
            }
        }
        let mut lapses = Vec::new();
        for wish in preferences {
            let violated = self.instances(&wish.variables, &wish.formula, false, arguments)?;
            lapses.extend(violated.iter().map(|_| wish.name.clone()));
        }
        atoms.retain(|atom, value| self.chronicle.holds(atom.predicate, &atom.arguments) != *value);
        values.retain(|target, value| self.values().get(target.0, &target.1) != Some(value));
        let change = Change { atoms: Vec::from_iter(atoms), values: Vec::from_iter(values) };
        Ok(Ok(Transition { schema, arguments: arguments.to_vec(), change, lapses }))
    }

    /// Each binding of `variables` for which `condition` has this value, once and in order.
    fn instances(
        &self,
        variables: &[Variable],
        condition: &Formula,
        value: bool,
        arguments: &[ObjectId],
    ) -> Result<BTreeSet<Binding>> {
        let (query, mut found) =
            (Query::new(Vec::from_iter(variables), condition, value), BTreeSet::new());
        let width = variables.iter().map(|own| own.slot + 1).fold(arguments.len(), usize::max);
        self.solutions(&query.variables, &query.parts, &mut arguments.to_vec(), &mut |binding| {
            // The condition's own variables must not tell two solutions apart.
            let mut instance = arguments.to_vec();
            instance.resize(width, ObjectId::default());
            variables.iter().for_each(|own| instance[own.slot] = binding[own.slot]);
            found.insert(instance);
            Ok(!variables.is_empty())
        })?;
        Ok(found)
    }

    fn updated(&self, update: &Update, old: Option<&Number>, binding: &Binding) -> Option<Number> {
        let value = self.values().evaluate(&update.value, binding)?;
        match update.operation {
            Some(operation) => operation.apply(old?.clone(), value),
            None => Some(value),
        }
    }

    fn undefined(&self, update: &Update, has_old: bool, binding: &Binding) -> Undefined {
        let name = |fluent: &Fluent| write::fluent(self.model, fluent, binding);
        match update.value.fluents().find(|own| self.values().of_fluent(own, binding).is_none()) {
            Some(fluent) => Undefined::Fluent(name(fluent)),
            None if !has_old && update.operation.is_some() => {
                Undefined::Fluent(name(&update.target))
            }
            None => Undefined::Division(name(&update.target)),
        }
    }
}
