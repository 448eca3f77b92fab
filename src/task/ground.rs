//! The ground task, and its states.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::action::{Action, ActionId};
use super::axioms::Axioms;
use super::datalog::Tuples;
use super::expr::Expr;
use super::extras::{Extras, Records};
use super::facts::Facts;
use super::grounder::{Grounded, Grounder};
use super::invariants::{self, Mutexes, Subject};
use super::numeric::Objective;
use super::reachability::{Reachable, explore};
use super::successors::SuccessorGenerator;
use crate::base::bits::{self, Word};
use crate::base::control::{Control, Phase};
use crate::base::error::{Error, Result};
use crate::pddl::{Cost, Model, Proposition, Snapshot, write};

/// A state is a bit set of the facts that hold, derived ones included, and then the numbers.
pub struct GroundTask {
    /// The model that was grounded. If the goal has a `did`, its actions record themselves.
    pub model: Arc<Model>,
    pub facts: Facts,
    pub actions: Vec<Action>,
    pub axioms: Axioms,
    pub objective: Objective,
    pub init: Vec<Word>,
    /// The comparisons and `did`s that a goal may use.
    pub extras: Extras,
    /// The instances of each rule, for grounding a part of the task.
    pub(super) rules: Vec<Tuples>,
    successors: SuccessorGenerator,
    invariants: OnceLock<invariants::Groups>,
}

impl GroundTask {
    pub fn ground(model: Arc<Model>, extras: Extras, control: &Control) -> Result<Self> {
        control.enter(Phase::Ground);
        let (model, records) = extras.recorded_in(model);
        let compared = extras.propositions.iter().filter_map(|own| match own {
            Proposition::Compare(comparison) => Some(comparison.fluents()),
            _ => None,
        });
        let (tallies, reachable) = (model.tallies(compared.flatten()), explore(&model, control)?);
        Self::instantiate(model, reachable, records, tallies, extras, control)
    }

    pub(super) fn instantiate(
        model: Arc<Model>,
        reachable: Reachable,
        records: Records,
        tallies: Vec<bool>,
        extras: Extras,
        control: &Control,
    ) -> Result<Self> {
        let facts = Facts::new(model.clone(), reachable.atoms, records, tallies);
        let Grounded { facts, actions, axioms, objective } = Grounder::new(&model, facts, control)?
            .run(&reachable.actions, &reachable.rules, &extras)?;
        let axioms = Axioms::new(axioms, facts.len());
        let (init, successors, invariants) = Default::default();
        let mut task = Self {
            model,
            facts,
            actions,
            axioms,
            objective,
            init,
            extras,
            rules: reachable.rules,
            successors,
            invariants,
        };
        task.init = task
            .state_of(&task.model.init)?
            .ok_or_else(|| Error::internal("an initial atom was not grounded"))?;
        task.successors = SuccessorGenerator::new(&task.actions, &task.facts, &task.init);
        Ok(task)
    }

    /// The length of a state.
    pub fn words(&self) -> usize {
        self.init.len()
    }

    /// The words at the start of a state that hold its facts.
    pub fn fact_words(&self) -> usize {
        bits::words_for(self.facts.len())
    }

    /// Whether states have numbers. If so, there may be infinitely many.
    pub fn is_numeric(&self) -> bool {
        self.facts.numbers.variable_count() > 0
    }

    /// A state of the lifted model, or `None` if it lies outside what was grounded.
    pub fn state_of(&self, snapshot: &Snapshot) -> Result<Option<Vec<Word>>> {
        let (mut state, mut statics) = (vec![0; self.fact_words()], FxHashSet::default());
        for atom in &snapshot.atoms {
            match self.facts.lookup(atom.predicate, &atom.arguments) {
                Expr::Literal(literal) => bits::set(&mut state, literal.fact().index()),
                Expr::True => _ = statics.insert(atom),
                _ => return Ok(None),
            }
        }
        let grounded: usize = self.facts.tuples.iter().map(Tuples::len).sum();
        let is_covered = statics.len() == grounded - self.facts.atom_count()
            && self.facts.numbers.complete(&mut state, &snapshot.values)?;
        self.axioms.evaluate(&mut state);
        Ok(is_covered.then_some(state))
    }

    /// Replaces `found` with the actions that are applicable in `state`.
    pub fn applicable(&self, state: &[Word], found: &mut Vec<ActionId>) {
        self.successors.applicable(&self.actions, &state[..self.fact_words()], found);
    }

    /// Applies `action` to `next`, which starts as a copy of `state`. False if a number overflows.
    #[inline]
    #[must_use]
    pub fn apply(&self, action: ActionId, state: &[Word], next: &mut [Word]) -> bool {
        let action = &self.actions[action];
        action.apply(state, next);
        let fits =
            action.numeric.as_ref().is_none_or(|own| own.apply(&self.facts.numbers, state, next));
        self.axioms.evaluate(next);
        fits
    }

    /// All outcomes of the action that `action` is one of. They have the same precondition.
    pub fn outcomes(&self, action: ActionId) -> impl Iterator<Item = ActionId> + Clone + use<> {
        let schema = self.actions[action].schema;
        let outcomes = &self.model.schemas[schema].outcomes;
        let first = action.index() - (schema.index() - outcomes.start);
        (first..first + outcomes.len()).map(ActionId::new)
    }

    /// The facts that cannot hold together in any state reachable from `start`.
    pub fn mutexes(&self, start: &[Word]) -> Mutexes {
        let subject = Subject { model: &self.model, facts: &self.facts, actions: &self.actions };
        Mutexes::holding_in(
            self.invariants.get_or_init(|| invariants::synthesize(&subject)),
            start,
            self.facts.len(),
        )
    }

    /// What an action costs in `state`, and whether that is exact.
    #[inline]
    pub fn step_cost(&self, action: ActionId, state: &[Word]) -> (Cost, bool) {
        let action = &self.actions[action];
        let due = action.surcharges().iter().filter(|own| own.condition.holds(state));
        due.fold((action.cost, true), |(total, is_exact), surcharge| {
            let amount = surcharge.amount.evaluate(self.facts.numbers.registers(state));
            let (cost, fits) = amount.map_or((0, false), |amount| self.objective.cost(amount));
            (total + cost, is_exact && fits)
        })
    }

    /// `(name object …)`.
    pub fn action_name(&self, action: ActionId) -> String {
        let action = &self.actions[action];
        write::call(&self.model, &self.model.schemas[action.schema].name, &action.arguments)
    }
}
