//! Which conjunct to work on next. The rank cannot tell, as all orders have the same edges, so
//! the domain decides.

use super::attempt::Context;
use super::costs::Costs;
use super::select::legs_from;
use super::settings::Settings;
use crate::automaton::{FactorId, StateId};
use crate::base::bits::Word;
use crate::search::{Exploration, Leg, UNREACHED, stages};
use crate::task::Literal;

/// Goal orders break the tie between at most this many conjuncts.
const MAX_TIED: usize = 16;

/// Lower comes first, field by field.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Priority {
    /// A conjunct that has failed is tried early, before others get in its way.
    is_untroubled: bool,
    /// What later steps could undo, such as a goal for the last state, comes last.
    is_revocable: bool,
    extra_cost: u32,
    effort: u32,
}

/// An unfinished factor.
pub struct Choice {
    priority: Priority,
    /// Its edges that may be reachable, the most promising first.
    pub legs: Vec<Leg>,
}

/// The unfinished factors of `state`, which `exploration` has just surveyed, the best first.
pub fn choices(
    context: Context<'_>,
    settings: &Settings,
    exploration: &Exploration<'_>,
    costs: &mut Costs<'_>,
    state: &[Word],
) -> Vec<Choice> {
    let product = context.product;
    let choice = |(id, from): (FactorId, StateId)| {
        let factor = &product.factors[id];
        let assess = |leg: Leg| {
            let edge = leg.edge(product);
            let effort = exploration.cost_of(&edge.goal);
            // An explicit factor has lost its impossible edges already.
            if effort == UNREACHED
                || factor.explicit().is_none() && product.mutexes().contradict(edge.goal.required())
            {
                return None;
            }
            let effort = if settings.trace_heuristic { effort } else { 0 };
            Some((
                costs.extra(leg),
                effort.saturating_add(factor.remaining(edge.target)),
                effort,
                leg,
            ))
        };
        let mut legs: Vec<_> = legs_from(product, id, from).filter_map(assess).collect();
        legs.sort_by_key(|&(extra_cost, total, ..)| (extra_cost, total));
        let &(extra_cost, _, effort, first) = legs.first()?;
        let target = factor.state(first.edge(product).target);
        let is_revocable =
            target.accepting && target.edges.iter().any(|edge| !factor.is_accepting(edge.target));
        let priority =
            Priority { is_untroubled: !costs.has_failed(id), is_revocable, extra_cost, effort };
        Some(Choice { priority, legs: legs.into_iter().map(|(.., leg)| leg).collect() })
    };
    let mut choices: Vec<_> = product.unfinished(state).filter_map(choice).collect();
    choices.sort_by_key(|choice| choice.priority);
    let tied = choices
        .iter()
        .take(MAX_TIED)
        .take_while(|choice| choice.priority == choices[0].priority)
        .count();
    if tied > 1 && settings.trace_heuristic {
        sort_by_goal_order(context, &mut choices[..tied]);
    }
    choices
}

/// Of two goals that are equally near, first takes the one that the other would be undone for.
fn sort_by_goal_order(context: Context<'_>, choices: &mut [Choice]) {
    let goals_of = |choice: &Choice| {
        choice.legs[0].edge(context.product).goal.required().filter(|literal| literal.is_positive())
    };
    let mut goals: Vec<Literal> = choices.iter().flat_map(goals_of).collect();
    goals.sort_unstable();
    goals.dedup();
    if goals.len() > 1 {
        let stages = stages(context.product, context.relaxation, &goals);
        choices.sort_by_cached_key(|choice| {
            stages.iter().rposition(|stage| goals_of(choice).any(|goal| stage.contains(&goal)))
        });
    }
}
