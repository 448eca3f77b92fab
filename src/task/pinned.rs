//! A task in which a goal can ask for the very numbers of one state.

use std::sync::Arc;

use super::expr::Expr;
use super::ground::GroundTask;
use super::numeric::{VariableId, value};
use super::part::snapshot;
use crate::base::bits::Word;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::pddl::{Comparator, Comparison, Model, Proposition, Quantity};

/// It has the actions and facts of the original, under the same numbers, and then some comparisons.
pub struct Pinned {
    pub task: GroundTask,
    /// Holds where each variable that had a value has that value.
    pub condition: Expr,
}

impl Pinned {
    /// `model` is the one that `original` was grounded from, before any `did` was recorded in it.
    pub fn new(
        original: &GroundTask,
        model: &Model,
        state: &[Word],
        control: &Control,
    ) -> Result<Self> {
        let numbers = &original.facts.numbers;
        let pin = |variable| {
            let right =
                Quantity::Constant(value::widened(numbers.registers(state).get(variable).ok()?));
            let left = Quantity::Fluent(numbers.fluent(variable));
            Some(Proposition::Compare(
                Comparison { comparator: Comparator::Equal, left, right }.into(),
            ))
        };
        let pins = Vec::from_iter(VariableId::all(numbers.variable_count()).filter_map(pin));
        let mut extras = original.extras.clone();
        extras.propositions.extend_from_slice(&pins);
        let model = Model { init: original.model.init.clone(), ..model.clone() };
        let task = GroundTask::ground(Arc::new(model), extras, control)?;
        let parts = pins.iter().map(|own| task.facts.resolve(own.as_leaf()));
        Ok(Self { condition: Expr::and(parts.collect::<Result<Vec<_>>>()?), task })
    }

    /// A state of the original, in this task.
    pub fn state(&self, original: &GroundTask, state: &[Word]) -> Result<Vec<Word>> {
        let is_alike = self.task.actions.len() == original.actions.len();
        let own = self.task.state_of(&snapshot(original, state))?.filter(|_| is_alike);
        own.ok_or_else(|| Error::internal("a task was grounded in two ways"))
    }
}
