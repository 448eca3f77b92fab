//! Which actions can matter to a goal.

use super::factor::Factor;
use crate::base::lists::Lists;
use crate::task::{ActionId, FactId, GroundTask, Literal};

/// Marks the actions that change what an automaton reads, or that help another such action.
/// Leaving the others out of a plan only removes repeated letters from its trace.
pub fn relevant_actions(task: &GroundTask, factors: &[Factor]) -> Vec<bool> {
    let counts_steps = |factor: &Factor| {
        factor.explicit().is_none_or(|states| states.iter().any(|state| state.restless))
    };
    if factors.iter().any(counts_steps) {
        return vec![true; task.actions.len()];
    }
    let both = |fact: FactId| [Literal::new(fact, true), Literal::new(fact, false)];
    let effects = ActionId::all(task.actions.len())
        .flat_map(|id| task.actions[id].possible_effects().map(move |effect| (effect.index(), id)));
    let achievers = Lists::group(2 * task.facts.len(), effects);
    let rules =
        task.axioms.rules.iter().enumerate().map(|(number, rule)| (rule.head.index(), number));
    let rules = Lists::group(task.facts.len(), rules);

    let mut pending: Vec<_> =
        factors.iter().flat_map(|factor| &factor.facts).flat_map(|&fact| both(fact)).collect();
    let (mut wanted, mut relevant) =
        (vec![false; achievers.len()], vec![false; task.actions.len()]);
    while let Some(literal) = pending.pop() {
        if std::mem::replace(&mut wanted[literal.index()], true) {
            continue;
        }
        for &rule in rules.get(literal.fact().index()) {
            pending
                .extend(task.axioms.rules[rule].body.literals().flat_map(|used| both(used.fact())));
        }
        for &id in achievers.get(literal.index()) {
            if !std::mem::replace(&mut relevant[id], true) {
                let action = &task.actions[id];
                let needed = action.required.iter().copied().chain(action.rest.literals());
                pending.extend(needed.filter(|literal| !wanted[literal.index()]));
                let conditions =
                    action.conditional.iter().flat_map(|effect| effect.condition.literals());
                pending.extend(conditions.flat_map(|condition| both(condition.fact())));
            }
        }
    }
    relevant
}
