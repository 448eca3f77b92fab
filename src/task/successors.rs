//! Finding the applicable actions without testing them all.
//!
//! Each action is filed under the precondition that is least likely to hold, together with the
//! next most unlikely ones, so that most are ruled out without being looked at.

use super::action::{Action, ActionId};
use super::expr::Literal;
use super::facts::Facts;
use crate::base::bits::{self, Word};
use crate::base::lists::Lists;
use crate::pddl::PredicateId;

#[derive(Default)]
pub struct SuccessorGenerator {
    /// By fact.
    watching: Lists<(ActionId, [Literal; 3])>,
    /// The actions that need no fact to be true.
    unfiled: Vec<ActionId>,
}

impl SuccessorGenerator {
    pub fn new(actions: &[Action], facts: &Facts, init: &[Word]) -> Self {
        // The share of a predicate's facts that hold at the start stands in for its likelihood.
        let mut rarity = vec![(0, 0u32); facts.len()];
        for predicate in PredicateId::all(facts.tuples.len()) {
            let members = facts.of_predicate(predicate);
            let holding = members.clone().filter(|fact| bits::get(init, fact.index())).count();
            let share = 64 * holding / members.clone().count().max(1);
            members.for_each(|fact| rarity[fact].0 = share);
        }
        for literal in actions.iter().flat_map(|action| &action.required) {
            rarity[literal.fact()].1 += 1;
        }
        let (mut filed, mut unfiled, mut needed) =
            (Vec::with_capacity(actions.len()), Vec::new(), Vec::new());
        for (id, action) in ActionId::all(actions.len()).zip(actions) {
            needed.clear();
            needed.extend(action.required.iter().copied().filter(|literal| literal.is_positive()));
            needed.sort_by_key(|literal| rarity[literal.fact()]);
            match needed.first() {
                Some(key) => filed.push((
                    key.fact().index(),
                    (id, [1, 2, 3].map(|at| *needed.get(at).unwrap_or(key))),
                )),
                None => unfiled.push(id),
            }
        }
        Self { watching: Lists::group(facts.len(), filed.iter().copied()), unfiled }
    }

    pub fn applicable(&self, actions: &[Action], state: &[Word], found: &mut Vec<ActionId>) {
        found.clear();
        bits::ones(state).for_each(|fact| {
            for &(id, unlikely) in self.watching.get(fact) {
                if unlikely.iter().all(|literal| bits::get(state, literal.fact().index()))
                    && actions[id].is_applicable(state)
                {
                    found.push(id);
                }
            }
        });
        found.extend(self.unfiled.iter().filter(|&&id| actions[id].is_applicable(state)));
    }
}
