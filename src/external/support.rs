//! Which tasks a planner can be given.

use super::description::{Description, Feature, Input};
use super::encode::sas::MAX_SURCHARGES;
use crate::base::error::{Error, Result};
use crate::pddl::{Cost, Effect};
use crate::task::{Action, GroundTask};

/// Fast Downward's search keeps the cost of a path in 30 signed bits.
pub const MAX_PATH_COST: Cost = (1 << 29) - 1;
/// Planners add up costs in 32 bits, or fewer, so dearer actions are passed on without their costs.
pub const MAX_ACTION_COST: Cost = 10_000_000;

/// Fails, naming the planners that would work, unless this one reads the task.
pub fn check(description: &Description, task: &GroundTask, is_optimal: bool) -> Result<()> {
    let name = &description.name;
    if task.model.is_nondeterministic() {
        return Err(Error::unsupported(format!(
            "the external planner `{name}` cannot be used with `oneof` effects"
        ))
        .help("use an embedded planner, or `compile` the task for a FOND planner"));
    }
    let is_conditional = task.model.schemas.iter().any(|schema| {
        let is_own =
            |effect: &&Effect| !effect.adds.iter().any(|add| task.facts.is_record(add.predicate));
        let effects = schema.effects.iter().filter(is_own).map(|effect| &effect.condition);
        let updates = schema.updates.iter().filter(|_| task.is_numeric()).map(|own| &own.condition);
        effects.chain(updates).any(|condition| !condition.conjuncts().is_empty())
    });
    let features = [
        (task.is_numeric(), Feature::NumericFluents, "numeric fluents"),
        (!task.model.rules.is_empty(), Feature::DerivedPredicates, "derived predicates"),
        (is_conditional, Feature::ConditionalEffects, "conditional effects"),
    ];
    let unread = |planner: &Description| {
        features.iter().find(|&&(is_used, feature, _)| is_used && planner.lacks(feature))
    };
    if let Some((.., feature)) = unread(description) {
        let others = Description::built_in()?.into_iter().filter(|own| unread(own).is_none());
        let others: String = others.map(|own| format!(", `{}`", own.name)).collect();
        return Err(Error::unsupported(format!("the planner `{name}` does not read {feature}"))
            .help(format!("these would work: `native`, `astar`, `bfs`{others}")));
    }
    let limit = if description.input == Input::Sas { MAX_SURCHARGES } else { 0 };
    let is_unpriced = |action: &Action| action.surcharges().len() > limit;
    if is_optimal && !task.is_numeric() && task.actions.iter().any(is_unpriced) {
        return Err(Error::unsupported(format!(
            "the optimal search of `{name}` takes no more than {limit} conditional costs for an action"
        ))
        .help("the embedded planners take any number"));
    }
    Ok(())
}

/// The most that one step can cost, unless that depends on numbers which change.
pub fn dearest_step(task: &GroundTask) -> Cost {
    let most = |action: &Action| {
        let amounts = action.surcharges().iter().filter_map(|own| own.amount.constant());
        amounts.map(|amount| task.objective.cost(amount).0).fold(action.cost, Cost::saturating_add)
    };
    task.actions.iter().map(most).max().unwrap_or_default()
}
