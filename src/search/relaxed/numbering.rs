//! The states of the automata as literals.

use crate::automaton::{FactorId, Product, StateId};
use crate::task::{FactId, Literal};

/// Numbers the factors' states as further facts, after the task's own.
pub struct Numbering(Vec<usize>);

impl Numbering {
    pub fn new(product: &Product<'_>) -> Self {
        let mut offsets = vec![product.task.facts.len()];
        for factor in &product.factors {
            offsets.push(offsets[offsets.len() - 1] + factor.explicit().map_or(0, <[_]>::len));
        }
        Self(offsets)
    }

    pub fn in_state(&self, factor: FactorId, state: StateId) -> Literal {
        Literal::new(FactId::new(self.0[factor] + state.index()), true)
    }

    pub fn literals(&self) -> usize {
        2 * self.0[self.0.len() - 1]
    }
}
