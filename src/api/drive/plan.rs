//! A run for a finite plan.

use super::forever;
use super::stage::{Stage, timed};
use crate::api::outcome::{Outcome, Plan, Status};
use crate::automaton::Product;
use crate::base::control::Control;
use crate::base::error::{Error, Result};
use crate::check::read::Step;
use crate::mission::repair;
use crate::tide::{Core, Found, Quality, Record, Verdict, solve_in_focus};

pub fn solve(stage: Stage<'_>, record: &mut Record, outcome: &mut Outcome) -> Result<Status> {
    let status = search(stage, record, outcome)?;
    if status == Status::Unsolvable {
        outcome.hint = forever::hint(stage);
    }
    Ok(status)
}

fn search(stage: Stage<'_>, record: &mut Record, outcome: &mut Outcome) -> Result<Status> {
    let Some(product) = stage.product(outcome)? else { return Ok(Status::Unsolvable) };
    let (core, stats) =
        (Core::new(product, stage.engine, &stage.options.settings), &mut outcome.stats);
    let on_plan = &mut |found: &Found| match &stage.options.on_plan {
        Some(watcher) => watcher(&bounded(validated(stage, found.clone())?, core.product())),
        None => Ok(()),
    };
    let verdict = timed(&mut stats.search_time, || {
        if let Some(found) = repaired(stage, &core)? {
            return Ok(Verdict::Solved(found));
        }
        match solve_in_focus(
            core.product(),
            stage.engine,
            &stage.options.settings,
            stage.control,
            record,
        )? {
            Some(found) => Ok(Verdict::Solved(found)),
            None => core.solve(&core.product().start, stage.control, record, on_plan),
        }
    });
    stats.automaton_states = core.product().automaton_states();
    Ok(match verdict? {
        Verdict::Solved(found) => {
            let plan = timed(&mut stats.validate_time, || validated(stage, found))?;
            outcome.plan = Some(bounded(plan, core.product()));
            Status::Solved
        }
        Verdict::Unsolvable => {
            stage.blame(core.why(&core.product().start, stage.control), outcome);
            Status::Unsolvable
        }
        Verdict::Unknown | Verdict::Suspended => Status::Unknown,
    })
}

fn repaired(stage: Stage<'_>, core: &Core<'_>) -> Result<Option<Found>> {
    let is_quick = matches!(stage.options.settings.quality, Quality::First | Quality::Shortened);
    let Some(earlier) = stage.earlier.filter(|_| is_quick) else { return Ok(None) };
    let plan = repair(core.product(), earlier, stage.control)?;
    stage.control.mark(if plan.is_some() { "repaired" } else { "beyond repair" });
    Ok(plan.map(|plan| Found::whole(plan, "repair")))
}

/// Adds the best metric that any plan can have, as far as the search of `product` has proved that.
pub fn bounded(plan: Plan, product: &Product<'_>) -> Plan {
    let Found { plan: actions, lower_bound, .. } = &plan.found;
    if *lower_bound == 0 || product.cost_doubt().is_some() {
        return plan;
    }
    let gap = product.cost(&product.start, actions).saturating_sub(*lower_bound);
    plan.within(product.task.objective.amount(gap))
}

/// Checks the very text that will be printed. A plan in hand is not lost to a limit.
pub fn validated(stage: Stage<'_>, found: Found) -> Result<Plan> {
    let steps: Vec<_> = found.plan.iter().map(|&action| stage.task.action_name(action)).collect();
    let parsed: Vec<_> = steps.iter().filter_map(|step| Step::from_pddl(step)).collect();
    let unlimited = Control::default();
    let mut world = stage.world(&unlimited)?;
    let schemas = found.plan.iter().map(|&action| stage.task.actions[action].schema.index());
    if world.execute_as(stage.goal, &parsed, schemas)?.is_some() {
        return Err(Error::internal("the plan that was found fails validation, and is withheld"));
    }
    Plan::new(steps, &world, found)
}
