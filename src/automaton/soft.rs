//! The automata of preferences. One that dies goes to a sink, and the plan goes on without it.

use super::bank::Bank;
use super::factor::{Factor, FactorId, StateId};
use crate::base::bits::Word;
use crate::pddl::Cost;

#[derive(Default)]
pub struct Soft {
    /// Each has the number of its preference as its origin.
    pub factors: Vec<Factor>,
    pub weights: Vec<Cost>,
    /// The weights of the preferences that are lost at the start.
    pub forfeited: Cost,
    pub(super) bank: Bank,
}

impl Soft {
    pub fn is_empty(&self) -> bool {
        self.factors.is_empty()
    }

    /// `None` once it is lost.
    #[inline]
    pub fn state(&self, state: &[Word], factor: FactorId) -> Option<StateId> {
        Some(self.bank.load(state, factor)).filter(|&at| at != self.bank.sink(factor))
    }

    /// Those that are violated if the plan ends in `state`.
    pub fn violated(&self, state: &[Word]) -> impl Iterator<Item = FactorId> {
        FactorId::all(self.factors.len())
            .filter(|&id| self.state(state, id).is_none_or(|at| !self.factors[id].is_accepting(at)))
    }

    pub(super) fn advance(&self, state: &[Word], next: &mut [Word]) {
        self.bank.each_moved(&self.factors, state, next, |factor, next| {
            if let Some(at) = self.state(state, factor) {
                let target = self.factors[factor].step(at, next);
                self.bank.store(next, factor, target.unwrap_or(self.bank.sink(factor)));
            }
            true
        });
    }
}
