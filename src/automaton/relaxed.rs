//! Conditions whose literals may hold at different times.

use super::shape::Letters;
use crate::base::deep;
use crate::task::{Expr, Literal};

/// Holds if every literal that is true at some time from now on counts as true.
///
/// An [`Expr`] speaks of one state, so it takes `p & !p` for false. Here that can hold, and no
/// operation may conclude otherwise.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Relaxed(Expr);

impl Relaxed {
    /// A condition on one state is to hold at some time.
    pub fn sometime(condition: &Expr) -> Self {
        Self(condition.clone())
    }

    /// The conjunction if `all`, else the disjunction. A conjunction that needs a fact both true
    /// and false is weakened to need it true.
    pub fn junction(all: bool, parts: impl IntoIterator<Item = Self>) -> Self {
        if !all {
            return Self(Expr::or(parts.into_iter().map(|part| part.0)));
        }
        let parts = Vec::from_iter(parts);
        let mut required = Vec::from_iter(parts.iter().flat_map(|part| part.0.required()));
        required.sort_unstable();
        let clashes = |own: Literal| !own.is_positive() && required.binary_search(&!own).is_ok();
        let conjuncts = parts.iter().flat_map(|part| part.0.conjuncts());
        Self(Expr::and(conjuncts.filter(|own| !own.literal().is_some_and(clashes)).cloned()))
    }

    /// A condition over letters as one over facts.
    pub fn spelt_out(&self, letters: &Letters) -> Self {
        if self.0.operands().is_empty() {
            return Self(letters.spelt_out(&self.0));
        }
        let spell = |part: &Expr| deep(|| Self(part.clone()).spelt_out(letters));
        Self::junction(matches!(self.0, Expr::And(_)), self.0.operands().iter().map(spell))
    }

    pub fn is_false(&self) -> bool {
        self.0 == Expr::False
    }

    /// For walking its `and`s and `or`s. It must not be joined with another expression.
    pub fn tree(&self) -> &Expr {
        &self.0
    }
}
