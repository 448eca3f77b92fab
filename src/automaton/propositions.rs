//! A goal's own propositions, numbered as facts, for automata that belong to no grounding.

use rustc_hash::FxHashMap;

use crate::base::bits::{self, Word};
use crate::base::error::Result;
use crate::pddl::{Leaf, Proposition};
use crate::task::{Expr, FactId, GroundTask, Literal};

#[derive(Default)]
pub struct Propositions {
    all: Vec<Proposition>,
    numbers: FxHashMap<Proposition, FactId>,
}

impl Propositions {
    /// Numbers `leaf` if it is new.
    pub fn literal(&mut self, leaf: Leaf<'_>) -> Expr {
        let fact = self.numbers.entry(leaf.to_proposition()).or_insert_with_key(|own| {
            self.all.push(own.clone());
            FactId::new(self.all.len() - 1)
        });
        Literal::new(*fact, true).into()
    }

    /// The set of those that hold.
    pub fn valuation(&self, mut holds: impl FnMut(&Proposition) -> bool) -> Vec<Word> {
        let mut valuation = vec![0; bits::words_for(self.all.len())];
        let holding = self.all.iter().enumerate().filter(|own| holds(own.1));
        holding.for_each(|(at, _)| bits::set(&mut valuation, at));
        valuation
    }

    /// What each literal is in a task that covers the goal.
    pub fn meanings(&self, task: &GroundTask) -> Result<impl FnMut(Literal) -> Expr + use<>> {
        let meanings = self.all.iter().map(|own| task.facts.resolve(own.as_leaf()));
        let meanings = meanings.collect::<Result<Vec<_>>>()?;
        Ok(move |own: Literal| {
            let meaning = &meanings[own.fact()];
            if own.is_positive() { meaning.clone() } else { meaning.negated() }
        })
    }
}
