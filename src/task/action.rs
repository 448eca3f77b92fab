//! Ground actions.

use super::expr::{Expr, FactId, Literal};
use super::numeric::{Assignment, NumericEffects, Surcharge};
use crate::base::bits::{self, Word};
use crate::pddl::{Cost, ObjectId, SchemaId};

crate::base::ids::ids! {
    /// A ground action of a task.
    ActionId;
}

/// A list that needs no allocation if it is short, as most of a large task's are.
pub type Few<T> = smallvec::SmallVec<[T; 4]>;

pub struct ConditionalEffect {
    pub condition: Expr,
    pub effects: Box<[Literal]>,
}

/// An action or, if it has several outcomes, one of them.
pub struct Action {
    pub schema: SchemaId,
    pub arguments: Few<ObjectId>,
    /// The literals of the precondition, in order.
    pub required: Few<Literal>,
    /// The disjunctions of the precondition.
    pub rest: Expr,
    /// The unconditional effects, in order, at most one for each fact.
    pub effects: Few<Literal>,
    pub conditional: Box<[ConditionalEffect]>,
    pub numeric: Option<Box<NumericEffects>>,
    /// What it costs at least: its [surcharges](Self::surcharges) come on top.
    pub cost: Cost,
}

impl Action {
    #[inline]
    pub fn is_applicable(&self, state: &[Word]) -> bool {
        self.required.iter().all(|literal| literal.holds(state)) && self.rest.holds(state)
    }

    pub fn assignments(&self) -> &[Assignment] {
        self.numeric.as_ref().map_or(&[], |numeric| &numeric.assignments)
    }

    pub fn surcharges(&self) -> &[Surcharge] {
        self.numeric.as_ref().map_or(&[], |numeric| &numeric.surcharges)
    }

    /// The effects that may happen, conditional or not.
    pub fn possible_effects(&self) -> impl Iterator<Item = Literal> + Clone {
        self.effects
            .iter()
            .chain(self.conditional.iter().flat_map(|effect| &effect.effects))
            .copied()
    }

    /// Whether `literal` holds after the action, whatever the state before.
    pub fn ensures(&self, literal: Literal) -> bool {
        let contested = || self.conditional.iter().any(|effect| effect.effects.contains(&!literal));
        self.effects.binary_search(&literal).is_ok() && (literal.is_positive() || !contested())
    }

    pub fn needs(&self, fact: FactId) -> bool {
        self.required.binary_search(&Literal::new(fact, true)).is_ok()
    }

    #[inline]
    pub(super) fn apply(&self, state: &[Word], next: &mut [Word]) {
        // An atom that is both added and deleted ends up true.
        self.apply_conditional(false, state, next);
        for literal in &self.effects {
            let change = if literal.is_positive() { bits::set } else { bits::clear };
            change(next, literal.fact().index());
        }
        self.apply_conditional(true, state, next);
    }

    #[inline]
    fn apply_conditional(&self, adds: bool, state: &[Word], next: &mut [Word]) {
        let change = if adds { bits::set } else { bits::clear };
        for effect in self.conditional.iter().filter(|effect| effect.condition.holds(state)) {
            for literal in effect.effects.iter().filter(|literal| literal.is_positive() == adds) {
                change(next, literal.fact().index());
            }
        }
    }
}
