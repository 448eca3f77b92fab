//! A task with a goal on infinite traces.

use std::cell::OnceCell;

use super::laps::Laps;
use crate::automaton::{Buchi, SetId};
use crate::base::bits::{self, Word};
use crate::base::control::Control;
use crate::base::error::Result;
use crate::logic::Goal;
use crate::pddl::{Cost, Model};
use crate::task::{ActionId, FactId, GroundTask, Mutexes};
use crate::tide::{Engine, Method, Proof, Settings};

#[derive(Clone)]
pub struct Lasso {
    pub prefix: Vec<ActionId>,
    pub cycle: Vec<ActionId>,
    pub method: Method,
}

pub enum Answer {
    Lasso(Lasso),
    Unsolvable(Proof),
    /// The search ended with neither a plan nor a proof.
    Unknown,
}

/// A state of the task, and where each automaton stands after it has read that state.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    pub state: Vec<Word>,
    pub sets: Vec<SetId>,
}

/// Where a way must end: in this state, and with no obligations but those of these Büchi states.
pub type Home = Position;

pub struct Patrol<'a> {
    /// What `task` was grounded from.
    pub model: &'a Model,
    pub task: &'a GroundTask,
    pub goal: &'a Goal,
    pub automata: Vec<Buchi>,
    pub start: Position,
    pub engine: &'a Engine,
    pub settings: &'a Settings,
    /// The facts that record the last step for a `did`. They are no part of what must come back.
    pub records: Vec<FactId>,
    pub mutexes: OnceCell<Mutexes>,
}

impl<'a> Patrol<'a> {
    /// The state as far as it has to come back.
    pub fn place(&self, state: &[Word]) -> Vec<Word> {
        let mut place = state.to_vec();
        self.records.iter().for_each(|fact| bits::clear(&mut place, fact.index()));
        place
    }

    /// The state after an applicable action, unless a number overflows.
    pub fn after(&self, state: &[Word], action: ActionId) -> Option<Vec<Word>> {
        let mut next = state.to_vec();
        self.task.apply(action, state, &mut next).then_some(next)
    }

    /// The position after an applicable action, unless an automaton dies there.
    pub fn step(&self, from: &Position, action: ActionId) -> Result<Option<Position>> {
        let Some(state) = self.after(&from.state, action) else { return Ok(None) };
        let sets = self.automata.iter().zip(&from.sets).map(|(own, &set)| own.step(set, &state));
        Ok(sets.collect::<Result<Option<_>>>()?.map(|sets| Position { state, sets }))
    }

    /// Whether `action` gives a variable a value that does not depend on the state, as a recharge does.
    pub fn resets(&self, action: ActionId) -> bool {
        self.task.actions[action].assignments().iter().any(|own| own.operation.is_none())
    }

    /// The cost and then the length of some steps.
    pub fn measure(&self, from: &[Word], steps: &[ActionId]) -> (Cost, usize) {
        let (mut state, mut cost) = (from.to_vec(), 0);
        for &action in steps {
            cost += self.task.step_cost(action, &state).0;
            state = self.after(&state, action).unwrap_or(state);
        }
        (cost, steps.len())
    }

    /// For each automaton, a state of its set that accepts `cycle` repeated for ever.
    /// `None` unless all have one. The cycle must lead back to the place of `from`.
    pub fn home(
        &self,
        from: &Position,
        cycle: &[ActionId],
        control: &Control,
    ) -> Result<Option<Home>> {
        let mut states = Vec::<Vec<Word>>::new();
        for &action in cycle {
            let Some(next) = self.after(states.last().unwrap_or(&from.state), action) else {
                return Ok(None);
            };
            states.push(next);
        }
        let sets = self.automata.iter().zip(&from.sets).map(|(automaton, &set)| {
            let mut laps = Laps::new(automaton, &states, control);
            let accepts =
                |&state: &SetId| laps.accepts(state).map(|own| own.then_some(state)).transpose();
            automaton.members(set).iter().find_map(accepts).transpose()
        });
        Ok(sets
            .collect::<Result<Option<_>>>()?
            .map(|sets| Home { state: from.state.clone(), sets }))
    }
}
