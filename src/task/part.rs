//! A task with only some of the actions of another, and only the facts that those can make true.

use std::sync::Arc;

use super::action::ActionId;
use super::datalog::Tuples;
use super::expr::FactId;
use super::ground::GroundTask;
use super::numeric::{VariableId, value};
use super::reachability::Reachable;
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::pddl::{GroundAtom, Model, PredicateId, Snapshot};

/// Its plans are plans of the whole, but having none proves nothing.
pub struct Part {
    pub task: GroundTask,
    /// Each action's number in the whole.
    pub originals: Vec<ActionId>,
}

impl Part {
    /// The part with the `kept` actions, which begins in `start`.
    pub fn of(
        whole: &GroundTask,
        kept: &[ActionId],
        start: &[Word],
        control: &Control,
    ) -> Result<Self> {
        let (model, facts) = (&whole.model, &whole.facts);
        let mut actions = vec![Tuples::default(); model.schemas.len()];
        let mut possible = start.to_vec();
        for action in kept.iter().map(|&id| &whole.actions[id]) {
            actions[action.schema].intern(&action.arguments);
            let adds = action.possible_effects().filter(|effect| effect.is_positive());
            adds.for_each(|effect| bits::set(&mut possible, effect.fact().index()));
        }
        let atoms_of = |predicate: PredicateId| {
            if !model.predicates[predicate].fluent {
                return facts.tuples[predicate].clone();
            }
            let mut rows = Tuples::default();
            for fact in
                facts.of_predicate(predicate).filter(|fact| bits::get(&possible, fact.index()))
            {
                rows.intern(facts.atom(fact).1);
            }
            rows
        };
        let atoms = PredicateId::all(model.predicates.len()).map(atoms_of).collect();
        let reachable = Reachable { atoms, actions, rules: whole.rules.clone() };
        let model = Arc::new(Model { init: snapshot(whole, start), ..Model::clone(model) });
        let (records, tallies) = (facts.records.clone(), facts.numbers.tallies.clone());
        let task = GroundTask::instantiate(
            model,
            reachable,
            records,
            tallies,
            whole.extras.clone(),
            control,
        )?;
        // Grounding keeps the order, and drops what has become inapplicable.
        let mut rest = kept.iter().copied();
        let originals = task.actions.iter().filter_map(|own| {
            rest.find(|&id| {
                whole.actions[id].schema == own.schema
                    && whole.actions[id].arguments == own.arguments
            })
        });
        Ok(Self { originals: originals.collect(), task })
    }
}

pub(super) fn snapshot(task: &GroundTask, state: &[Word]) -> Snapshot {
    let (facts, mut snapshot) = (&task.facts, task.model.init.clone());
    snapshot.atoms.retain(|atom| task.model.predicates[atom.predicate].is_static());
    let holding = bits::ones(&state[..task.fact_words()]).map(FactId::new);
    let atoms = holding.filter(|&fact| !facts.is_derived(fact)).map(|fact| facts.atom(fact));
    snapshot
        .atoms
        .extend(atoms.map(|(predicate, own)| GroundAtom { predicate, arguments: own.to_vec() }));
    for variable in VariableId::all(facts.numbers.variable_count()) {
        if let Ok(number) = facts.numbers.registers(state).get(variable) {
            let fluent = facts.numbers.fluent(variable);
            let arguments = fluent.terms.iter().map(|term| term.value(&[])).collect();
            snapshot.values.set(fluent.function, arguments, value::widened(number));
        }
    }
    snapshot
}
