//! The ground task: facts, actions and axioms, made once for all subproblems.

mod action;
mod axioms;
mod datalog;
mod expr;
mod ground;
mod instantiate;
mod invariants;
mod join;
mod reachability;
mod successors;

use std::sync::{Arc, OnceLock};

pub use action::{Action, ConditionalEffect};
use axioms::Axioms;
use datalog::Tuples;
pub use expr::{Expr, Literal};
pub use instantiate::Instantiator;
pub use invariants::Mutexes;
use successors::SuccessorGenerator;

use crate::base::bits::{self, Word};
use crate::base::ids::ids;
use crate::pddl::{Cost, GroundAtom, Model, ObjectId, PredicateId, write};

ids! {
    /// A ground atom that can change. It is one bit of a state.
    FactId;
    /// A ground action of a task.
    ActionId;
}

/// The atoms that can ever hold, by predicate.
pub struct Facts {
    model: Arc<Model>,
    tuples: Vec<Tuples>,
    /// Each predicate's first fact, then the number of facts. Static predicates have none.
    offsets: Vec<usize>,
    predicates: Vec<PredicateId>,
}

impl Facts {
    fn new(model: Arc<Model>, tuples: Vec<Tuples>) -> Self {
        let (mut offsets, mut predicates) = (vec![0], Vec::new());
        for (predicate, tuples) in tuples.iter().enumerate() {
            let count = if model.predicates[predicate].is_static() { 0 } else { tuples.len() };
            predicates.resize(predicates.len() + count, PredicateId::new(predicate));
            offsets.push(predicates.len());
        }
        Self { model, tuples, offsets, predicates }
    }

    pub fn len(&self) -> usize {
        self.predicates.len()
    }

    pub fn of_predicate(
        &self,
        predicate: PredicateId,
    ) -> impl Iterator<Item = FactId> + Clone + use<> {
        (self.offsets[predicate]..self.offsets[predicate.index() + 1]).map(FactId::new)
    }

    /// A literal, or a constant if the atom is static or can never hold.
    #[inline]
    pub fn lookup(&self, predicate: PredicateId, arguments: &[ObjectId]) -> Expr {
        match self.tuples[predicate].find(arguments) {
            None => Expr::False,
            Some(_) if self.model.predicates[predicate].is_static() => Expr::True,
            Some(row) => Literal::new(FactId::new(self.offsets[predicate] + row), true).into(),
        }
    }

    #[inline]
    pub fn atom(&self, fact: FactId) -> (PredicateId, &[ObjectId]) {
        let predicate = self.predicates[fact];
        (predicate, self.tuples[predicate].get(fact.index() - self.offsets[predicate]))
    }

    pub fn is_derived(&self, fact: FactId) -> bool {
        !self.model.rules.is_empty() && self.model.predicates[self.atom(fact).0].stratum.is_some()
    }

    pub fn name(&self, fact: FactId) -> String {
        let (predicate, arguments) = self.atom(fact);
        write::call(&self.model, &self.model.predicates.names()[predicate], arguments)
    }

    /// The expression in PDDL syntax.
    pub fn show(&self, expr: &Expr) -> String {
        expr.to_pddl(&|fact| self.name(fact))
    }
}

/// A state is a bit set of the facts that hold, derived ones included.
pub struct GroundTask {
    pub model: Arc<Model>,
    pub facts: Facts,
    pub actions: Vec<Action>,
    pub axioms: Axioms,
    pub init: Vec<Word>,
    successors: SuccessorGenerator,
    invariants: OnceLock<invariants::Groups>,
}

impl GroundTask {
    /// The length of a state.
    pub fn words(&self) -> usize {
        self.init.len()
    }

    /// The state in which `atoms` hold, or `None` if it lies outside what was grounded.
    pub fn state_of(&self, atoms: &[GroundAtom]) -> Option<Vec<Word>> {
        let mut state = vec![0; bits::words_for(self.facts.len())];
        let mut statics = rustc_hash::FxHashSet::default();
        for atom in atoms {
            match self.facts.lookup(atom.predicate, &atom.arguments) {
                Expr::Literal(literal) => bits::set(&mut state, literal.fact().index()),
                Expr::True => _ = statics.insert(atom),
                _ => return None,
            }
        }
        self.axioms.evaluate(&mut state);
        let grounded: usize = self.facts.tuples.iter().map(Tuples::len).sum();
        (statics.len() == grounded - self.facts.len()).then_some(state)
    }

    /// Replaces `found` with the actions that are applicable in `state`.
    pub fn applicable(&self, state: &[Word], found: &mut Vec<ActionId>) {
        self.successors.applicable(&self.actions, &state[..self.words()], found);
    }

    /// Applies `action` to `next`, which starts as a copy of `state`.
    #[inline]
    pub fn apply(&self, action: ActionId, state: &[Word], next: &mut [Word]) {
        self.actions[action].apply(state, next);
        self.axioms.evaluate(next);
    }

    /// The facts that cannot hold together in any state reachable from `start`.
    pub fn mutexes(&self, start: &[Word]) -> Mutexes {
        Mutexes::holding_in(
            self.invariants.get_or_init(|| invariants::synthesize(self)),
            start,
            self.facts.len(),
        )
    }

    pub fn cost(&self, plan: &[ActionId]) -> Cost {
        plan.iter().map(|&action| self.actions[action].cost).sum()
    }

    /// `(name object …)`.
    pub fn action_name(&self, action: ActionId) -> String {
        let action = &self.actions[action];
        write::call(&self.model, &self.model.schemas[action.schema].name, &action.arguments)
    }
}
