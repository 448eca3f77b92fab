//! Finding the applicable actions without testing them all.
//!
//! Each action is filed under the one precondition that is least likely to hold.

use super::{Action, ActionId, Facts};
use crate::base::bits::{self, Word};
use crate::base::lists::Lists;
use crate::pddl::PredicateId;

#[derive(Default)]
pub struct SuccessorGenerator {
    /// By fact, with one more list for actions that need none.
    watching: Lists<ActionId>,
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
        let key = |action: &Action| {
            let needed = action.required.iter().filter(|literal| literal.is_positive());
            needed.map(|literal| literal.fact().index()).min_by_key(|&fact| rarity[fact])
        };
        let keys: Vec<_> =
            actions.iter().map(|action| key(action).unwrap_or(facts.len())).collect();
        let pairs = keys.iter().copied().zip(ActionId::all(actions.len()));
        Self { watching: Lists::group(facts.len() + 1, pairs) }
    }

    pub fn applicable(&self, actions: &[Action], state: &[Word], found: &mut Vec<ActionId>) {
        found.clear();
        bits::ones(state).chain([self.watching.len() - 1]).for_each(|key| {
            found.extend(
                self.watching.get(key).iter().filter(|&&id| actions[id].is_applicable(state)),
            );
        });
    }
}
